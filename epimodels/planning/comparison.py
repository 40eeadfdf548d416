"""Named scenarios side by side."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .. import limits
from ..errors import InputError
from ..notation import checked_number, duration, readable
from ..profiles import Constant, Density, Profile
from ..scenario import Scenario, Value
from ..simulation import Outcome
from ..study import Pin, Study, scale_to
from .interventions import describe, outcome_of, title_of


class Compared(NamedTuple):
    name: str
    outcome: Outcome
    difference: Outcome  # this scenario minus the baseline
    relative: dict[str, float | None]  # the difference over the baseline; None where that is zero
    vaccinations_per_infection_averted: float | None


def compare(
    scenarios: Mapping[str, Scenario] | Sequence[tuple[str, Scenario]],
    *,
    population: float = 0,
    work_limit: int = limits.SOLVER_WORK,
) -> list[Compared]:
    """The first scenario is the baseline. With `population`, counts are people in one of that size."""
    named = list(scenarios.items() if isinstance(scenarios, Mapping) else scenarios)
    if not named:
        raise InputError("scenarios", "give at least one")
    rows: list[Compared] = []
    for name, scenario in named:
        scale, own = scale_to(checked_number("population", population), scenario), outcome_of(scenario, work_limit)
        outcome = Outcome(*(scale * value for value in own))._replace(peak_day=own.peak_day)
        base = rows[0].outcome if rows else outcome
        # A difference far inside the solver's tolerance is noise.
        difference = Outcome(
            *(a - b if abs(a - b) > 1e-6 * max(a, b) else 0.0 for a, b in zip(outcome, base, strict=True))
        )
        relative = {key: d / b if b else None for key, d, b in zip(Outcome._fields, difference, base, strict=True)}
        traded = difference.vaccinations * difference.infections < 0
        rows.append(
            Compared(
                name,
                outcome,
                difference,
                relative,
                -difference.vaccinations / difference.infections if traded else None,
            )
        )
    return rows


def on_show(study: Study) -> list[Pin]:
    """The pinned scenarios, then the current one unless it is among them."""
    pinned = any(pin.scenario == study.scenario for pin in study.pins)
    return [*study.pins, *([] if pinned else [Pin("Current scenario", study.scenario)])]


def suggested_name(study: Study) -> str:
    """For the current scenario, when it is pinned."""
    scenario, taken = study.scenario, {pin.name for pin in study.pins}
    names = [f"{title_of(scenario, change)} from day {change.start:g}" for change in scenario.changes[-1:]]
    names += [f"Scenario {number}" for number in range(len(taken) + 1, 2 * limits.PINS + 2)]
    return next(name for name in names if name not in taken)[: limits.NAME_LENGTH]


def without_vaccination(scenario: Scenario) -> Scenario:
    name = scenario.declaration.roles.vaccination
    if name is None:
        raise InputError("model", "has no vaccination to leave out")
    changes = [change.to_json() for change in scenario.changes]
    for change in changes:
        change["set"].pop(name, None)
    initial = {"S": scenario.initial["S"] + scenario.initial["V"], "V": 0}
    return scenario.updated(parameters={name: 0}, initial=initial, changes=[c for c in changes if c["set"]])


def value_in_words(value: Value) -> str:
    if isinstance(value, Constant) or not isinstance(value, Profile):
        return readable(value.value if isinstance(value, Constant) else value, 4)
    if isinstance(value, Density):
        return f"{value.kind}, mean {readable(value.mean)}, SD {readable(value.sd)}, area {readable(value.area)}"
    parts = {key: x for key, x in value.to_json().items() if key != "kind"}
    if any(isinstance(x, list) and len(x) > 8 for x in parts.values()):
        return f"{value.kind} of {len(parts['values'])} values, up to {readable(value.level)}"
    listed = (f"{key} {', '.join(map(readable, x if isinstance(x, list) else [x]))}" for key, x in parts.items())
    return f"{value.kind}: {'; '.join(listed)}"


def what_differs(scenarios: Sequence[Scenario]) -> dict[str, list[str]]:
    """For each setting that is not the same in all the scenarios, its value in each."""

    def settings(scenario: Scenario) -> dict[str, tuple[object, str]]:
        model = scenario.declaration
        changes = "; ".join(describe(scenario, change) for change in scenario.changes) or "none"
        found: dict[str, tuple[object, str]] = {"Model": (model.key, model.title)}
        for name, value in scenario.parameters.items():
            found[f"{model.by_name[name].title} ({model.by_name[name].unit})"] = value, value_in_words(value)
        for compartment in model.compartments:
            total = scenario.initial[compartment.name]
            found[f"{compartment.label} at the start"] = total, readable(total, 4)
        return found | {
            "Horizon": (scenario.t_end, duration(scenario.t_end)),
            "Interventions": (scenario.changes, changes),
        }

    each = [settings(scenario) for scenario in scenarios]
    columns = {key: [one.get(key, (None, "not in this model")) for one in each] for row in each for key in row}
    return {key: [words for _, words in column] for key, column in columns.items() if len({x for x, _ in column}) > 1}
