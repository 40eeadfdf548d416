"""The read-only view for whoever receives a link."""

from collections.abc import Mapping, Sequence

from dash import html

from epimodels import Result
from epimodels.notation import duration, readable
from epimodels.planning.interventions import describe
from epimodels.planning.levers import in_words
from epimodels.study import Study

from .charts import series
from .elements import Children, bullets, caption, chart, command, heading, row, view_link

_MOST_LISTED = 4  # so that the brief keeps to two pages
_LIMITS = (
    "This is a teaching and planning model, not a forecast. Trust the direction and rough size of a difference, not its digits.",
    "It has no chance events, seasons, variants or changes in behaviour beyond the interventions listed.",
)


def title(study: Study, subject: str | None) -> Children:
    note = [html.P(study.note, className="note")] if study.note else []
    scope = [caption(f"The verdict and the assumptions are those of “{subject}”.")] if subject else []
    actions = row(view_link("Open in the explorer", "plan" if study.pins else "explore", "button"), command("Print", "print"), kind="unprinted")
    return [html.H2(study.title or "Epidemic brief", className="title"), *note, actions, *scope]


def totals(study: Study, runs: Sequence[tuple[str, Result]]) -> Children:
    figure = series.overlay(study, runs, "cumulative_infections", "Infections")
    return [chart("totals", "Infections so far", figure, "All infections since day 0, counting reinfections.", "short")]


def _shortened(items: Sequence[str]) -> list[str]:
    kept = [item if len(item) < 330 else f"{item[:328]}…" for item in items[:_MOST_LISTED]]
    return kept + [f"And {len(items) - len(kept)} more, listed in the explorer."] * (len(items) > len(kept))


def notes(study: Study, names: Sequence[str], differing: Mapping[str, Sequence[str]], generation_time: float | None) -> Children:
    scenario, model = study.scenario, study.model
    values = [
        f"{model.by_name[name].label.lower()}: {in_words(scenario, name, scenario.number(name), study.scale, study.unit)}"
        for name in model.headline
        if model.by_name[name].kind == "number"
    ]
    infected = study.scale * sum(scenario.initial[name] for name in model.with_role("infected"))
    start = f"The run starts with {readable(study.scale * scenario.population)} {study.unit}, {readable(infected)} of them infected, and lasts {duration(scenario.t_end)}."
    timing = f" One infection leads to the next after {duration(generation_time)} on average." if generation_time else ""
    assumed = [start + timing, f"{'; '.join(values).capitalize()}.", *_shortened([f"{describe(scenario, change)}." for change in scenario.changes])]
    short = [name if len(name) < 32 else f"{name[:30]}…" for name in names]
    contrasts = [f"{setting}. {'; '.join(f'{name}: {value}' for name, value in zip(short, column, strict=True))}." for setting, column in differing.items()]
    return [
        *([heading("How the scenarios differ"), bullets(_shortened(contrasts))] if contrasts else []),
        heading("Assumptions"),
        bullets([*assumed, f"Starting values: {model.presets[scenario.preset].note}"]),
        heading("Limits of the model"),
        bullets([*_LIMITS, " ".join(model.about.assumptions)]),
        caption(f"Model: {model.title}. {model.about.citation}"),
    ]
