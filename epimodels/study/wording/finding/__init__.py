"""The words that lead Plan and the brief: the situation, the plan, what it changes, and how sure that is."""

from typing import NamedTuple

from epimodels import limits
from epimodels.planning.burden import runs_a_second
from epimodels.planning.course import course
from epimodels.solver.simulation import run_scenario
from epimodels.study import Study
from epimodels.study.calculations.draws import unsure_names
from epimodels.study.calculations.fit import report_of
from epimodels.study.calculations.outbreaks import OutbreakSample, sampled_outbreaks
from epimodels.study.calculations.stake import Comparison, Stake, comparison_of, overflows, stake_in
from epimodels.study.wording import fit
from epimodels.study.wording.contrasts import capitalised
from epimodels.study.wording.counts import listed
from epimodels.study.wording.verdict import headline

from . import outbreaks
from .attribution import kinds_of, main_measure
from .cautions import care_assumed, cautions, looking_ahead, of_the_fit
from .effect import also, effect, unplanned
from .place import place
from .plan import happening_anyway, lowered, planned_measures, subject, supply, who_first
from .sureness import PairedDraws, paired_draws, risk_of_overflow, sureness

__all__ = ["Finding", "finding"]

_MOST_LISTED = 4  # measures
_FEWEST_DRAWS = 20  # fewer say nothing about nine in ten
_LIKELY = 0.25  # a chance of taking off that is no reassurance
_ONE_RUN = "This is one run, with no allowance for values that are unsure."
_TOO_SLOW = "These runs are too slow to try the ranges here; see Uncertainty."


class Finding(NamedTuple):
    headline: str
    situation: str
    detail: str  # the other outcomes, and the measure that does most
    sureness: str
    cautions: list[str]
    stake: Stake
    alarming: bool  # the plan leaves hospitals over capacity, or makes things worse
    final: bool  # no slow part is missing

    @property
    def words(self) -> str:
        return " ".join(filter(None, (self.headline, self.situation, self.detail, self.sureness)))


class _Parts(NamedTuple):
    headline: str
    detail: str
    sureness: str
    alarming: bool


def _opening(study: Study) -> str:
    return "With this plan" if planned_measures(study) else f"With nothing{' more' * bool(study.today)} done"


def _lead(study: Study, comparison: Comparison, stake: Stake, work_limit: int, check: bool) -> str:
    plan, baseline = comparison.plan, comparison.baseline
    cut = any(arm.totals.unfinished for arm in comparison.arms) or comparison.end > study.scenario.t_end
    day = study.calendar.day
    since = f" between {day(study.today)} and {day(comparison.end)}"  # or it reads as the whole epidemic's
    by = (since if study.today else f" by {day(comparison.end)}" * cut) * (stake != "beds")
    if baseline:
        return f"{capitalised(subject(study))} would {effect(study, baseline, plan, stake)}{by}."
    if study.planning or study.today:
        return f"{_opening(study)}, {unplanned(study, plan, stake)}{by}."
    run = run_scenario(study.scenario, work_limit, check=check)
    return " ".join(filter(None, headline(study, run, course(run))))


def _the_rest_of_the_plan(study: Study) -> str:
    """The measures that the headline had no room for."""
    measures = planned_measures(study)
    shown = [each.doing for each in measures[:_MOST_LISTED]] + ["more"] * (len(measures) > _MOST_LISTED)
    return f"The plan is {listed(shown)}." * subject(study).startswith("this plan of")


def _on_the_smooth_curve(study: Study, comparison: Comparison, work_limit: int, quick: bool, check: bool) -> _Parts:
    stake = stake_in(study, comparison)
    before, after = (getattr(arm.totals, stake) for arm in (comparison.arms[0], comparison.plan))
    detail = []
    if study.planning or comparison.baseline:
        most = "" if quick else main_measure(study, comparison, stake, work_limit)
        detail = [also(study, comparison, stake), care_assumed(study, comparison), most]
    lead = _lead(study, comparison, stake, work_limit, check)
    return _Parts(lead, _joined(*detail), _ONE_RUN, after > before or not comparison.baseline)


def _by_chance(
    study: Study, comparison: Comparison, arms: list[OutbreakSample], work_limit: int, quick: bool
) -> _Parts:
    stake = stake_in(study, comparison)
    if len(arms) > 1:
        lead = f"{capitalised(subject(study))} would {outbreaks.effect_on_chance(study, *arms)}."
    else:
        lead = f"{_opening(study)}, {outbreaks.unplanned_chance(study, arms[0])}."
    if overflows(study, comparison.plan.totals):
        lead += f" If it takes off, {unplanned(study, comparison.plan, 'beds')} on the smooth curve."
    most = "" if quick else main_measure(study, comparison, stake, work_limit)
    smooth = f"On the smooth curve, {lowered(most)}" * bool(most)
    detail = _joined(outbreaks.if_it_takes_off(study, arms), care_assumed(study, comparison), smooth)
    return _Parts(lead, detail, outbreaks.basis(study, arms), arms[-1].share >= _LIKELY)


def _draws(study: Study, comparison: Comparison, work_limit: int, seconds: float | None) -> PairedDraws | None:
    """None if too few fit in the time."""
    most = study.draws
    if seconds:
        most = min(most, int(seconds * runs_a_second(comparison.plan.scenario) / len(comparison.arms)))
    draws = paired_draws(study, comparison, most, work_limit) if most >= min(_FEWEST_DRAWS, study.draws) else None
    return draws if draws and draws.plan else None


def finding(
    study: Study,
    work_limit: int = limits.PAGE_SOLVER_WORK,
    *,
    quick: bool = False,
    check: bool = True,
    seconds: float | None = None,
) -> Finding:
    """A `quick` finding leaves out what takes more runs. Given `seconds`, it uses only the draws that fit in them.

    Raises `InputError` if a run cannot reach its horizon.
    """
    comparison = comparison_of(study, work_limit, check=check)
    stake, unsure = stake_in(study, comparison), bool(unsure_names(study))
    if arms := sampled_outbreaks(study, comparison):
        lead, detail, sure, alarming = _by_chance(study, comparison, arms, work_limit, quick)
    else:
        lead, detail, sure, alarming = _on_the_smooth_curve(study, comparison, work_limit, quick, check)
    if unsure:
        draws = None if quick else _draws(study, comparison, work_limit, seconds)
        ranged = sureness(study, comparison, stake, draws) if draws else "Trying the ranges…" if quick else _TOO_SLOW
        sure = f"{sure} On the smooth curve: {lowered(ranged)}" if arms else ranged
        if draws and (risk := risk_of_overflow(study, comparison, draws)):
            risk = risk.replace("But ", "On the smooth curve, ") if arms else risk
            lead, alarming = f"{lead.replace(' would keep hospitals ', ' might keep hospitals ')} {risk}", True
    if report := report_of(study):
        lead, sure = _joined(lead, fit.proviso(study, report, stake)), _joined(sure, fit.support(study, report))
    return Finding(
        lead,
        _joined(
            place(study, report), _the_rest_of_the_plan(study), who_first(study), supply(study), happening_anyway(study)
        ),
        _joined(detail, looking_ahead(study, comparison)),
        sure,
        cautions(study, comparison, work_limit, check, by_chance=bool(arms))
        + of_the_fit(study, report, work_limit, check),
        stake,
        alarming or overflows(study, comparison.plan.totals),
        not (quick and (unsure or kinds_of(study))),
    )


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))
