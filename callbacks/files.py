"""Files coming in and going out. A file stays in the browser, and is sent again with each choice made about it."""

import base64
import binascii
from collections.abc import Mapping
from typing import Any, NamedTuple

from epimodels import InputError, limits
from epimodels.data.generation import ImpossibleTimingError, with_generation_time
from epimodels.data.grid import NeedsChoiceError
from epimodels.data.series import Series, read_profile_file, read_series, thinned
from epimodels.data.table import DATE_ORDERS, DECIMAL_MARKS, Options
from epimodels.data.text import checked_size, read_json
from epimodels.errors import one_of, record, text
from epimodels.export import python_script, results_csv, scenario_json
from epimodels.notation import duration, percent
from epimodels.planning.interventions import rebased
from epimodels.planning.uncertainty import usual_range
from epimodels.simulation import run_scenario
from epimodels.study import Study
from layouts import data
from layouts.elements import Children, button

from .values import in_plain_words

_CHOICES = (*Options._fields, "kind", "target", "meaning")


class Imported(NamedTuple):
    study: Study
    preview: Children  # empty once the file is in use
    choices: Mapping[str, str]


def _contents(draft: Mapping[str, Any]) -> bytes:
    if "text" in draft:
        return checked_size(text("pasted cells", draft["text"], limits.FILE_BYTES).encode())
    try:
        return checked_size(base64.b64decode(text("file", draft.get("data"), limits.REQUEST_BYTES), validate=True))
    except (binascii.Error, ValueError) as error:
        raise (
            error if isinstance(error, InputError) else InputError("file", "did not arrive whole; choose it again")
        ) from None


def _with_series(study: Study, name: str, series: Series, choices: Mapping[str, str]) -> Study:
    if not choices.get("kind"):
        raise InputError("The values are", "choose what they count")
    label = name if series.column.startswith("column ") else series.column
    observed = {"name": label[: limits.NAME_LENGTH], "kind": choices["kind"], "t": series.t, "values": series.values}
    usual = [usual_range(study.scenario, study.model.roles.contacts[0], wide=True)._asdict()]
    return study.updated(observed=observed, fitted=study.written("fitted") or usual)


def _with_profile(
    study: Study,
    table: dict[str, Any],
    choices: Mapping[str, str],
    notes: list[str],
    remedy: Mapping[str, float] | None = None,
) -> Study:
    target = one_of("Use for", choices["target"], study.model.by_name)
    table, departure = thinned(target, table)
    if departure:
        notes.append(
            f"A profile holds {limits.PROFILE_POINTS:,} points, so this one is thinned, "
            f"which moves it by up to {percent(departure)} of its peak."
        )
    if target == study.model.roles.infectiousness and not choices.get("meaning"):
        raise InputError(
            "The values are",
            "choose one. A generation time or serial interval is not infectiousness, and is converted to it",
        )
    if target == study.model.roles.infectiousness and choices["meaning"] == "generation":
        conversion = with_generation_time(study.scenario, table, remedy)
        notes += [f"As a generation time its mean is {duration(conversion.mean)}.", *conversion.notes]
        return study.with_scenario(rebased(study.scenario, conversion.scenario))
    if table["values"][-1] > 0:
        notes.append(f"The last value, {table['values'][-1]:.3g}, holds for all later ages.")
    return study.with_scenario(rebased(study.scenario, study.scenario.updated(parameters={target: table})))


def imported(study: Study, purpose: str, draft: Any) -> Imported:
    """Preview a file, or with `use` put it into the study."""
    record("file", draft, ("name", "data", "text", "choices", "use"))
    contents, name = _contents(draft), text("file name", draft.get("name", ""), 1_000)[: limits.NAME_LENGTH]
    if one_of("file", purpose, ("scenario", "series", "profile")) == "scenario":
        return Imported(Study.from_dict(read_json(contents)), [], {})
    choices = {
        key: text(key, value, 1_000) for key, value in record("choices", draft.get("choices", {}), _CHOICES).items()
    }
    profiles = [p.name for p in study.model.parameters if p.kind != "number"]
    if choices.get("target") not in profiles:
        choices["target"] = study.model.roles.infectiousness or next(iter(profiles), "")
    options = Options(*(choices.get(key) or None for key in Options._fields))
    asked: dict[str, list[str]] = {
        key: list(known) for key, known in (("dates", DATE_ORDERS), ("decimal", DECIMAL_MARKS)) if choices.get(key)
    }
    series, notes, problem, changed, label = (
        None,
        list[str](),
        "",
        None,
        f"Use {'these data' if purpose == 'series' else 'this profile'}",
    )
    consent = "plain"  # the parameters may have moved since the preview, and a remedy must not be applied unseen
    try:
        table, series = (
            read_profile_file(contents, options) if purpose == "profile" else ({}, read_series(contents, options))
        )
        notes += series.notes
        asked |= {"column": series.choices} if len(series.choices) > 1 else {}
        try:
            changed = (
                _with_profile(study, table, choices, notes) if table else _with_series(study, name, series, choices)
            )
        except ImpossibleTimingError as error:
            problem, label, consent = in_plain_words(study, error), "Use it, with those values", "remedied"
            changed = _with_profile(study, table, choices, notes, error.remedy)
    except NeedsChoiceError as error:
        asked[error.field], problem = error.options, f"Choose below: {error.question}."
    except InputError as error:
        if series is None and not asked and not any(options):
            raise
        problem = in_plain_words(study, error)
    if changed and draft.get("use") == consent:
        return Imported(changed, [], {})
    parts = data.reading(purpose, series, notes) if series else []
    questions = data.questions(
        study, purpose, asked, may_be_generation=choices["target"] == study.model.roles.infectiousness
    )
    action = button(label, f"use:{purpose}:{consent}", primary=True) if changed else None
    return Imported(
        study, data.preview(purpose, name, parts, problem, questions, action), dict.fromkeys(_CHOICES, "") | choices
    )


def saved(study: Study, what: str) -> dict[str, str]:
    """A file for the browser to save, or for Python, to show."""
    if one_of("save", what, ("scenario", "results", "python")) == "scenario":
        return {"name": "scenario.json", "text": scenario_json(study)}
    if what == "python":
        return {"name": "reproduce.py", "text": python_script(study)}
    result = run_scenario(
        study.scenario, limits.PAGE_SOLVER_WORK, points=min(max(round(study.scenario.t_end), 500), 10_000) + 1
    )
    return {"name": "results.csv", "text": results_csv(result), "warning": result.warning or ""}
