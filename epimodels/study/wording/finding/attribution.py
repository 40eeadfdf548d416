"""Which of a plan's measures does most of its work, found by leaving out one kind at a time."""

from epimodels.errors import InputError
from epimodels.planning.baseline import without
from epimodels.scenario.canonical import canonical
from epimodels.solver.simulation import run_scenario
from epimodels.study import Study
from epimodels.study.calculations.stake import Comparison, Stake, totals_of
from epimodels.study.wording.counts import about, amount, with_noun

from .effect import hardly_differ
from .plan import planned_measures

_MOST_KINDS = 4  # each costs a run
_MOST_OF_IT = 0.5  # of the plan's benefit, which is lost without the measure
_CLEARLY = 2.0  # times what is lost without any other


def kinds_of(study: Study) -> dict[frozenset[str], str]:
    """The noun of each kind of measure, by the parameters that it acts on; none unless there are a few to compare."""
    kinds = {each.names: each.noun for each in planned_measures(study)}
    return kinds if 1 < len(kinds) <= _MOST_KINDS else {}


def main_measure(study: Study, comparison: Comparison, stake: Stake, work_limit: int) -> str:
    if comparison.baseline is None or not (kinds := kinds_of(study)):
        return ""
    before, after = (getattr(arm.totals, stake) for arm in comparison.arms)
    if after > before or hardly_differ(study, before, after):
        return ""
    try:
        rests = {noun: canonical(without(comparison.plan.scenario, names)) for names, noun in kinds.items()}
        runs = {noun: run_scenario(rest, work_limit) for noun, rest in rests.items()}
        lacking = {noun: getattr(totals_of(study, run), stake) for noun, run in runs.items()}
    except InputError:  # the rest of the plan is not possible without one of its measures
        return ""
    (noun, worst), (_, next_worst), *_ = sorted(lacking.items(), key=lambda entry: -entry[1])
    if worst - after < max(_MOST_OF_IT * (before - after), _CLEARLY * (next_worst - after)):
        return "No one measure does most of the work."
    count = about(with_noun(amount(worst, study.unit, 2), study.unit, "patients" if stake == "beds" else stake))
    otherwise = f"the peak would be {count}" if stake == "beds" else f"there would be {count}"
    return f"{noun.capitalize()} does most of the work: without it {otherwise}."
