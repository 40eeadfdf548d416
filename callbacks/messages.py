"""What the browser and the server say to each other. assets/page/messages.js has the same types."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, NotRequired, TypedDict

from epimodels import InputError, limits
from epimodels.errors import one_of, sequence, text
from epimodels.study.edits import Edit, FieldValue, parse
from layouts.elements import Children

from .panel import Job
from .views import PANELS

_MOST_ITEMS = 50  # edits, panels or parts in one request
_LONGEST_NAME = 200


class FieldEdit(NamedTuple):
    name: str  # the control's, under which an error goes back
    edit: Edit
    typed: str


class Open(NamedTuple):
    name: str
    address: str  # exactly as the browser has it
    jump: bool = False  # it gets a history entry


class Save(NamedTuple):
    name: str
    what: str


class Upload(NamedTuple):
    name: str
    purpose: str
    draft: Any  # callbacks/files.py reads it


class Unusable(NamedTuple):
    """It costs only itself: the other actions of its request go ahead."""

    name: str
    error: InputError


Action = FieldEdit | Open | Save | Upload | Unusable


class EditRequest(NamedTuple):
    link: str
    actions: list[Action]
    shown: Mapping[str, object]  # by slot, the key of what the browser holds
    dragging: bool  # another value follows at once, so runs go unchecked
    glance: bool  # the browser is a phone, and wants the small curve
    movable: bool = False  # the browser would send it again at once, to reach a worker with less to do


class DrawRequest(NamedTuple):
    link: str
    panels: list[str]
    dragging: bool


class PartsRequest(NamedTuple):
    link: str
    job: Job
    wanted: Sequence[Any]  # indices, which only the job can check
    previous: Any


class FinishRequest(NamedTuple):
    link: str
    job: Job
    parts: Any
    panel: str


Request = EditRequest | DrawRequest | PartsRequest | FinishRequest


class PanelSpec(TypedDict):
    """A panel of the view. The last three are for a job."""

    name: str
    key: str | None  # a hash of what its body depends on, if it has one
    count: NotRequired[int]
    sequential: NotRequired[bool]
    automatic: NotRequired[bool]


class Content(TypedDict):
    key: str
    children: Children
    draft: bool  # it stands in for a slow body, which the browser asks for once the sliders rest
    unchecked: bool  # it was drawn during a drag, whose end replaces it


class EditReply(TypedDict):
    link: str
    view: str
    title: str
    tabs: dict[str, str]  # the link of each view
    values: dict[str, FieldValue]
    errors: dict[str, str]  # by action
    problems: list[str]  # with a link that was opened
    jump: bool  # it gets a history entry
    opened: bool  # a link or a file replaced the study, so old notices no longer apply
    drops_drafts: bool  # files being previewed no longer apply
    previews: dict[str, Children]  # by purpose; empty once the file is in use
    saved: Mapping[str, str] | None  # `name`, `text`, and perhaps a `warning`, or a `title` to show it under
    panels: list[PanelSpec]
    content: dict[str, Content]  # by slot
    glance: Children


class DrawReply(TypedDict):
    bodies: dict[str, Children]  # those that fitted in one turn


class PartsReply(TypedDict):
    parts: dict[str, Any]  # likewise, by index


class FinishReply(TypedDict):
    body: Children
    link: NotRequired[str]  # of the study that the job has made, which the browser goes on to
    key: NotRequired[str]  # the panel's key there, under which the body is shown


class Refusal(TypedDict):
    refused: str


class Busy(TypedDict):
    busy: Literal[True]  # nothing was done, and the browser may ask again
    at_once: NotRequired[bool]  # since another worker is less busy


Reply = EditReply | DrawReply | PartsReply | FinishReply | Refusal | Busy


def _action(name: str, value: Any) -> Action:
    try:
        match name.split(":"):
            case ["open" | "go-to" as verb]:
                return Open(name, text("link", value, limits.REQUEST_BYTES), jump=verb == "go-to")
            case ["save", what]:
                return Save(name, what)
            case ["file", purpose]:
                return Upload(name, purpose, value)
            case _:
                return FieldEdit(name, parse(name), text(name, value, 4 * limits.NOTE_LENGTH))
    except InputError as error:
        return Unusable(name, error)


def _job(name: Any) -> Job:
    job = PANELS[one_of("panel", name, PANELS)].body
    if not isinstance(job, Job):
        raise InputError("panel", "has no job")
    return job


def read_request(sent: Mapping[str, Any]) -> Request:
    """Raises `InputError`, or any other error if this is not a request of the page's."""
    link, dragging = text("link", sent["link"], limits.REQUEST_BYTES), sent.get("dragging") is True
    if "edits" in sent:
        edits = sequence("edits", sent["edits"], _MOST_ITEMS)
        actions = [_action(text("edit", name, _LONGEST_NAME), value) for name, value in edits]
        glance, movable = sent.get("glance") is True, sent.get("movable") is True
        return EditRequest(link, actions, dict(sent.get("shown", {})), dragging, glance, movable)
    if "panels" in sent:
        names = sequence("panels", sent["panels"], _MOST_ITEMS)
        return DrawRequest(link, [one_of("panel", name, PANELS) for name in names], dragging)
    if "parts" in sent:
        return FinishRequest(link, _job(sent["job"]), sent["parts"], sent["job"])
    return PartsRequest(link, _job(sent["job"]), sequence("parts", sent["wanted"], _MOST_ITEMS), sent.get("previous"))
