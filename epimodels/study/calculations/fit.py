"""A study that was fitted: what the fit was, and how well a scenario follows the data."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epimodels import limits
from epimodels.cache import cached
from epimodels.fitting.observed import Observations, Observed, end_of
from epimodels.fitting.prediction import is_counted, predicted, run_over
from epimodels.fitting.quality import explained
from epimodels.fitting.report import FitReport
from epimodels.notation import Array
from epimodels.scenario import Scenario
from epimodels.scenario.ranges import REPORTING
from epimodels.solver.simulation import Result
from epimodels.study import Study

FITTED_PIN = "As fitted"

_CURVE_POINTS = 400


class Agreement(NamedTuple):
    """One series beside the scenario's prediction of it."""

    observed: Observed
    curve: tuple[Array, Array]  # days and values
    explained: float  # R²
    warning: str | None  # the solver's


def _curve(result: Result, observed: Observed, people: float) -> tuple[Array, Array]:
    """From day 0 to the last row. Where rows count over uneven spans, each point takes the span of its row."""
    rows, ends = observed.rows, None
    days = np.linspace(0, rows.days[-1], _CURVE_POINTS)
    if rows.ends is not None:
        ends = np.minimum(np.interp(days, rows.days, rows.ends - rows.days) + days, rows.last_day)
    return days, predicted(result, observed, Observations(days, ends, days), people)


def _explained(result: Result, observed: Observed, people: float) -> float:
    rows, used = observed.rows, observed.used
    expected = predicted(result, observed, rows, people)
    return explained(rows.values[used], expected[used]) if used.any() else 0.0


def _counted(study: Study) -> tuple[Observed, ...]:
    return tuple(observed for observed in study.series if is_counted(study.scenario, observed))


@cached
def _agreements(scenario: Scenario, series: tuple[Observed, ...], people: float) -> list[Agreement]:
    result = run_over(scenario, series, limits.PAGE_SOLVER_WORK)
    return [Agreement(x, _curve(result, x, people), _explained(result, x, people), result.warning) for x in series]


def agreements(study: Study) -> list[Agreement]:
    """For each series that the model counts."""
    return _agreements(study.scenario, series, study.people) if (series := _counted(study)) else []


def shares_explained(study: Study, run: Result | None = None) -> list[tuple[Observed, float]]:
    """R² of each such series. A `run` of the study's scenario that covers the data saves making one."""
    series = _counted(study)
    if series and run and run.scenario == study.scenario and run.reached >= end_of(series):
        return [(observed, _explained(run, observed, study.people)) for observed in series]
    return [(each.observed, each.explained) for each in agreements(study)]


def as_fitted(study: Study) -> Study:
    """A plan that replays the past departs from the data on purpose, and has the fitted scenario pinned."""
    pinned = [pin.scenario for pin in study.pins if pin.name == FITTED_PIN and not study.today]
    return replace(study, scenario=pinned[0]) if pinned else study


def report_of(study: Study) -> FitReport | None:
    """A link with a fit's uncertainty and no report gets what its data and its estimates show."""
    if study.fit_report or not (study.joint and (found := agreements(as_fitted(study)))):
        return study.fit_report
    reporting = [name for name, _, _ in study.fitted if name in REPORTING]
    return FitReport(tuple((x.observed.kind, x.explained) for x in found), (*study.joint.names, *reporting), ())


def last_day_of_data(study: Study) -> float:
    return max(observed.last_day_seen for observed in study.series)
