"""What a reader must know before acting on a finding."""

from epimodels.fitting.report import FitReport
from epimodels.notation import plural, readable
from epimodels.solver.simulation import run_scenario
from epimodels.study import Study
from epimodels.study.calculations.stake import Comparison, overflows
from epimodels.study.wording.fit import drift, is_poor
from epimodels.study.wording.verdict.cautions import run_cautions, trough, trough_caution

from .plan import planned_measures


def looking_ahead(study: Study, comparison: Comparison) -> str:
    """What lies past the horizon: a wave that the finding follows to its end, or a later one that it leaves out."""
    day, horizon, ahead = study.calendar.day, study.scenario.t_end, comparison.plan.outlook
    if comparison.end > horizon:
        return (
            f"The outbreak is not over at your horizon, {day(horizon)}, so this looks ahead to {day(comparison.end)}."
        )
    if ahead.next_peak is None:
        return ""
    beds = f", and overflow the beds from {day(ahead.next_overflow)}" if ahead.next_overflow else ""
    return f"Not counted: after {day(horizon)}, another wave would peak on {day(ahead.next_peak)}{beds}."


def care_assumed(study: Study, comparison: Comparison) -> str:
    """What the deaths take for granted about patients with no bed, if there are any in either arm."""
    name, arms = study.model.roles.overflow, comparison.arms
    full = [arm for arm in arms if arm.totals.days_over > 0 and arm.totals.deaths]
    if not (name and full):
        return ""
    least, *others = sorted({then.number(name) for arm in full for _, then in arm.scenario.epochs()})
    if least == 1 and not others:
        return "Deaths assume care for all, even with the beds full." * any(overflows(study, x.totals) for x in full)
    times = readable(least) + (f" to {readable(others[-1])}" if others else "")
    return f"Deaths assume that a patient with no bed is {times} times as likely to die."


def cautions(study: Study, comparison: Comparison, work_limit: int, check: bool, *, by_chance: bool) -> list[str]:
    plan, *baseline = (run_scenario(arm.scenario, work_limit, check=check) for arm in reversed(comparison.arms))
    found = run_cautions(study, plan) + ([] if by_chance else trough_caution(study, trough(study, plan), plan.reached))
    found += [f"Doing nothing: {run.warning}" for run in baseline if run.warning]
    if planned_measures(study) and not baseline:
        found.append("Without the plan, the other changes take a value past its limits, so the two are not compared.")
    return found


def of_the_fit(study: Study, report: FitReport | None, work_limit: int, check: bool) -> list[str]:
    """The brief gives the warnings in full, beside the data."""
    if not report:
        return []
    where = "below" if study.view == "brief" else "in “Your data”"
    warned = [f"The fit has {plural(len(report.warnings), 'warnings')}, {where}, so this is less sure than it looks."]
    poor = ["The model does not fit the data, so do not rely on these figures."]
    drifted = drift(study, report, run_scenario(study.scenario, work_limit, check=check))
    return (poor if is_poor(report) else warned * bool(report.warnings)) + drifted
