"""The one callback: it reads a request, waits for its turn and answers it."""

import logging
from typing import Any

from epimodels import InputError

from .drawing import TOO_LONG, draw, work
from .editing import edit, opened
from .messages import Busy, DrawRequest, EditRequest, Refusal, Reply, Request, read_request
from .panel import checking_runs
from .server.balance import in_backlog, pass_on
from .server.turns import Dropped, RequestTimeoutError, Terms, in_turn
from .views import PANELS

# A user watches for the answer to an edit, glances at the other panels, has a draft to read while it is refined, and
# expects a job to take a while.
_EDIT, _DRAW, _REFINING = Terms(handicap=0), Terms(handicap=0.1), Terms(handicap=2.0)
_JOB = Terms(handicap=3.0, most_computing=15.0, is_job=True)
_log = logging.getLogger(__name__)


def _terms_of(request: Request) -> Terms:
    if isinstance(request, DrawRequest):
        return _REFINING if all(PANELS[name].draft for name in request.panels) else _DRAW
    return _EDIT if isinstance(request, EditRequest) else _JOB


def _reply_to(request: Request) -> Reply:
    if not isinstance(request, EditRequest):
        return _worked_out(request)
    if request.movable and pass_on():
        return Busy(busy=True, at_once=True)
    with in_backlog():
        return _worked_out(request)


def _worked_out(request: Request) -> Reply:
    dragging = isinstance(request, EditRequest | DrawRequest) and request.dragging
    with in_turn(_terms_of(request)), checking_runs(not dragging):
        study, problems = opened(request.link)
        if problems:
            raise InputError("link", problems[0])
        match request:
            case EditRequest():
                return edit(study, request)
            case DrawRequest():
                return draw(study, request)
            case _:
                return work(study, request)


def answer(sent: Any) -> dict[str, object]:
    """`ticket` goes back as it came, so that the browser can tell which request this answers."""
    ticket = None
    try:
        ticket = str(sent["ticket"])[:40]
        reply = _reply_to(read_request(sent))
    except Dropped:
        reply = Busy(busy=True)
    except RequestTimeoutError:
        reply = Refusal(refused=TOO_LONG)
    except InputError as error:
        reply = Refusal(refused=str(error))
    except Exception:
        _log.exception("A request failed")
        reply = Refusal(refused="The request was not understood. Reload the page; your link keeps the scenario.")
    return {**reply, "ticket": ticket}
