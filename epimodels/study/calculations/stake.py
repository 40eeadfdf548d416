"""A study's plan beside doing nothing, and which outcome is at stake between them."""

from dataclasses import replace
from typing import Literal, NamedTuple

from epimodels import limits
from epimodels.cache import cached
from epimodels.errors import InputError
from epimodels.planning.baseline import doing_nothing
from epimodels.planning.burden import Burden, burden_of
from epimodels.planning.horizon import Outlook, first_overflow, looked_ahead, outlook, until
from epimodels.scenario import Scenario
from epimodels.scenario.canonical import canonical
from epimodels.solver.simulation import Result, run_scenario
from epimodels.study import Study
from epimodels.study.state.typed import is_typed

Stake = Literal["beds", "deaths", "infections"]

NOTABLE_DEATHS = 9.5  # "about ten"; fewer are mostly chance
_LEAST_PATIENTS = 1.0  # a fraction of a patient overflows no ward


class Arm(NamedTuple):
    """One side of the comparison, as in a trial."""

    scenario: Scenario  # up to the comparison's end
    totals: Burden  # from today on, in the study's unit
    outlook: Outlook
    first_overflow: float | None  # from today on


class Comparison(NamedTuple):
    plan: Arm
    baseline: Arm | None  # None where the plan is to do nothing
    end: float  # the horizon, or a later day if a wave is not over by then
    checked: bool  # False for the draft that is shown while a slider is dragged

    @property
    def arms(self) -> list[Arm]:
        return [arm for arm in (self.baseline, self.plan) if arm]


def baseline_of(scenario: Scenario) -> Scenario | None:
    """For running, not for showing. None where there is no plan, or where the situation is not possible without it."""
    try:
        baseline = doing_nothing(scenario)
    except InputError:
        return None
    return None if baseline == scenario else canonical(baseline)


def totals_of(study: Study, run: Result) -> Burden:
    if run.reached < run.scenario.t_end:
        raise InputError("t_end", str(run.warning))
    return burden_of(run, since=min(study.today, run.reached)).scaled(study.scale)


@cached
def _outlook(arm: Study, work_limit: int, check: bool) -> Outlook:
    one_person = 1 / arm.scale if arm.unit == "people" else 0.0
    return outlook(run_scenario(arm.scenario, work_limit, check=check), one_person, work_limit, check=check)


@cached
def _arm(arm: Study, end: float, work_limit: int, check: bool) -> Arm:
    run = run_scenario(until(arm.scenario, end), work_limit, check=check)
    overflow = first_overflow(run, min(arm.today, end))
    return Arm(run.scenario, totals_of(arm, run), _outlook(arm, work_limit, check), overflow)


@cached
def _compared(study: Study, work_limit: int, check: bool) -> Comparison:
    """Each arm is cached by itself, since most edits leave doing nothing as it was."""
    arms = [study, *(replace(study, scenario=each) for each in filter(None, [baseline_of(study.scenario)]))]
    end = looked_ahead([_outlook(arm, work_limit, check) for arm in arms])
    plan, *baseline = (_arm(arm, end, work_limit, check) for arm in arms)
    return Comparison(plan, baseline[0] if baseline else None, end, check)


def comparison_of(study: Study, work_limit: int = limits.PAGE_SOLVER_WORK, *, check: bool = True) -> Comparison:
    """Raises `InputError` if a run cannot reach its horizon."""
    return _compared(Study(study.scenario, population=study.people, today=study.today), work_limit, check)


def _borrowed_beds(study: Study) -> bool:
    """A fit describes a real place, of which the preset's beds say nothing."""
    name = study.model.roles.beds
    return bool(name and study.joint and not is_typed(study, name))


def overflows(study: Study, totals: Burden) -> bool:
    if totals.days_over <= 0 or _borrowed_beds(study):
        return False
    # A country's beds, scaled down to a school, come to a fraction of one.
    return study.unit != "people" or (totals.beds >= _LEAST_PATIENTS and totals.beds / totals.load >= 0.5)


def stake_in(study: Study, comparison: Comparison) -> Stake:
    """Beds if they overflow in either arm; else deaths, if about ten or more are expected; else infections."""
    totals = [arm.totals for arm in comparison.arms]
    if any(overflows(study, each) for each in totals):
        return "beds"
    deadly = study.unit == "people" and max(each.deaths for each in totals) >= NOTABLE_DEATHS
    return "deaths" if deadly else "infections"


def at_stake(study: Study) -> Stake:
    try:
        return stake_in(study, comparison_of(study))
    except InputError:
        return "infections"


def horizon_of(study: Study) -> float:
    """The day up to which the finding counts."""
    try:
        return comparison_of(study).end
    except InputError:
        return study.scenario.t_end
