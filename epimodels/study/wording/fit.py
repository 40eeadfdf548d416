"""A fit in words: how good it is, what it estimated, what it assumed, and which outcomes rest on the data."""

from epimodels import limits
from epimodels.fitting.assumptions import depends_on, sets_reproduction, supported
from epimodels.fitting.observed import KINDS, reporting_numbers
from epimodels.fitting.prediction import run_over
from epimodels.fitting.quality import POOR, in_words
from epimodels.fitting.report import FitReport
from epimodels.longrun.analysis import mean_generation_time
from epimodels.longrun.start import at_start
from epimodels.notation import duration, near_one, percent
from epimodels.scenario import CHANGES, INITIAL, change_part
from epimodels.scenario.ranges import SERIES
from epimodels.solver.simulation import Result
from epimodels.study import Study
from epimodels.study.calculations.fit import as_fitted, last_day_of_data, shares_explained
from epimodels.study.calculations.stake import Stake

from .counts import listed
from .measures import title_of
from .quantities import quantity

_OUTCOMES = {"infections": "infections", "admissions": "admissions", "in_hospital": "patients", "deaths": "deaths"}
_RISKS = {"infections": (), "admissions": ("admission",), "in_hospital": ("admission", "stay"), "deaths": ("death",)}
_DRIFT = 0.05  # of R²


def is_poor(report: FitReport) -> bool:
    return min(share for _, share in report.explained) < POOR


def fitted_to(report: FitReport) -> str:
    return listed([KINDS[kind].things for kind, _ in report.explained])


def quality(report: FitReport) -> str:
    if is_poor(report):
        return "The model does not fit these data."
    (kind, share), *other = report.explained
    second = "".join(f", and {in_words(share)} of that in {KINDS[kind].things}" for kind, share in other)
    return f"The fitted model explains {in_words(share)} of the variation in {KINDS[kind].things}{second}."


def reproduction(study: Study, report: FitReport) -> str:
    """ℜ at the start, and at the end of the data if the fit has something to say of that."""
    at_first = near_one(at_start(study.scenario).reproduction, 1)
    if estimated := sets_reproduction(study.scenario, report.estimated):
        words = f"At the start each case infects an estimated {at_first} others."
    else:
        words = f"That each case infects {at_first} others at the start was assumed, not estimated."
    if study.series and (estimated or any(name.startswith(CHANGES) for name in report.estimated)):
        day = last_day_of_data(study)
        at_last = float(run_over(study.scenario, study.series, limits.PAGE_SOLVER_WORK).at(day, "R_effective"))
        words += f" By {study.calendar.day(day)} the fit puts it at {near_one(at_last, 1)}."
    return words


def _measured(report: FitReport) -> list[str]:
    return supported(kind for kind, _ in report.explained)


def _premise(study: Study, name: str) -> str:
    value = study.scenario.number(name)
    if name == "stay":
        return f"patients stay {duration(value)}"
    return f"{percent(value, 2)} of infections {'are fatal' if name == 'death' else 'need a hospital'}"


def _premises(study: Study, report: FitReport, outcome: str) -> list[str]:
    """What was assumed on the way from the data to an outcome. There is nothing for one that they measure."""
    measured = _measured(report)
    if outcome in measured and outcome != "infections":
        return []
    # One series whose link to infections was held gives their number. The other's link may then be estimated.
    anchor = next((x for x in measured if not set(_RISKS[x]) & set(report.estimated) and _RISKS[x]), None)
    names = dict.fromkeys([*_RISKS[outcome], *(_RISKS[anchor] if anchor else ())])
    if anchor and "admission" in _RISKS[anchor] and "admission" in _RISKS[outcome]:
        del names["admission"]  # admissions and patients differ only by the stay
    words = [_premise(study, name) for name in names if name in study.model.by_name and name not in report.estimated]
    for name, observed in zip(SERIES, study.series, strict=False):
        if supported([observed.kind]) == ["infections"] and f"{name}.share" not in report.estimated:
            share = "all" if observed.share == 1 else f"{percent(observed.share, 2)} of"
            words.append(f"{share} {observed.counted.things} are reported")
    return words


def rests_on_data(report: FitReport, outcome: str) -> bool:
    return ("in_hospital" if outcome == "beds" else outcome) in _measured(report)


def support(study: Study, report: FitReport) -> str:
    """Which outcomes the data measure, and what the others take for granted."""
    outcomes = list(_OUTCOMES) if study.planning else ["infections"]
    others = [x for x in outcomes if x not in _measured(report)]
    premises = list(dict.fromkeys(words for x in outcomes for words in _premises(study, report, x)))
    words = f"The data support the figures for {listed([_OUTCOMES[x] for x in _measured(report)])}"
    if not others:
        return words + f", if {listed(premises)}" * bool(premises) + "."
    words += f". Those for {listed([_OUTCOMES[x] for x in others])} were not checked against data"
    return words + f", and assume that {listed(premises)}" * bool(premises) + "."


def proviso(study: Study, report: FitReport, stake: Stake) -> str:
    """For a headline about an outcome that the data do not measure."""
    outcome = "in_hospital" if stake == "beds" else stake
    if rests_on_data(report, outcome):
        return ""
    premises = _premises(study, report, outcome)
    return f"The fit had no data on {_OUTCOMES[outcome]}{f': this assumes that {listed(premises)}' * bool(premises)}."


def assumed_names(study: Study, report: FitReport) -> list[str]:
    """Of all that was held, the numbers on which the estimates depend most."""
    scenario, model = study.scenario, study.model
    fitted_changes = {change_part(name)[0] for name in report.estimated if name.startswith(CHANGES)}
    timed = [x for x in scenario.number_names if x.startswith(CHANGES) and change_part(x)[0] in fitted_changes]
    risks = [name for outcome in _measured(report) for name in _RISKS[outcome] if name in model.by_name]
    reporting = [name for name, value in reporting_numbers(study.series).items() if value]
    names = [model.roles.contacts[0], INITIAL + model.infectious, *timed, *risks, *reporting]
    return [name for name in dict.fromkeys(names) if name not in report.estimated]


def _in_a_list(study: Study, report: FitReport, name: str) -> str:
    """The estimates of one measure are named together."""
    if not name.startswith(CHANGES):
        return quantity(study, name).phrase
    index = change_part(name)[0]
    keys = (change_part(x)[1] for x in report.estimated if x.startswith(f"{CHANGES}{index}."))
    parts = dict.fromkeys({"from": "start", "until": "end"}.get(key, "size") for key in keys)
    return f"the {title_of(study.scenario, study.scenario.changes[index]).lower()} ({', '.join(parts)})"


def estimated_and_assumed(study: Study, report: FitReport) -> str:
    names = listed(list(dict.fromkeys(_in_a_list(study, report, name) for name in report.estimated)))
    days = mean_generation_time(study.scenario)
    held = not depends_on(mean_generation_time, study.scenario, report.estimated)
    such = f", such as {duration(days)} from one infection to the next" if days and held else ""
    return f"Estimated: {names or 'nothing that is still in the scenario'}. All else was assumed{such}."


def drift(study: Study, report: FitReport, run: Result | None = None) -> list[str]:
    """A caution, if edits since the fit have taken the scenario away from the data. `run` is one that is at hand."""
    fitted = dict(report.explained)
    for observed, now in shares_explained(as_fitted(study), run):
        if now < fitted.get(observed.kind, now) - _DRIFT:
            was, things = in_words(fitted[observed.kind]), observed.counted.things
            return [
                f"The values now explain {in_words(now)} of the variation in {things}, where the fit explained {was}. "
                "Fit again in “Your data”, or undo what changed the past."
            ]
    return []
