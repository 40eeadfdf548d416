"""From the optimum to estimates, Wald intervals and warnings.

The model is linearised at the optimum, and the inverse of the Fisher information gives the standard errors. See Bates
and Watts (1988), Nonlinear Regression Analysis and Its Applications, Wiley.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from epimodels.errors import InputError
from epimodels.longrun.start import at_start
from epimodels.notation import Array
from epimodels.scenario import Scenario
from epimodels.scenario.ranges import REPORTING, limits_of
from epimodels.scenario.stratification import mixing_matrix, spectral_radius
from epimodels.scenario.system import System
from epimodels.solver.simulation import Result

from . import quality
from .assumptions import sets_reproduction, supported
from .joint import Joint
from .likelihood import NegativeBinomial
from .observed import Observed, reporting_numbers, with_reporting
from .prediction import predicted, run_over
from .problem import SHARE, FittedRows, Problem, Sensitivity, with_estimates

_CONFOUNDED = 0.99  # the multiple correlation of one parameter's sensitivity with the others'
_INSEPARABLE = 1e3  # a standard error inflated by more than this is dominated by rounding
# With counts, the growth rate is always correlated with the first cases, so warn only above this half-width.
_WIDE = 0.25  # of the box
_FLAT_PRIOR = 12.0  # 1/variance of a uniform distribution on 0 to 1; it keeps the covariance finite


class Estimate(NamedTuple):
    value: float
    low: float  # of an approximate 95% interval, within the bounds
    high: float


class _Fit(NamedTuple):
    scenario: Scenario
    estimates: dict[str, Estimate]
    residuals: Array  # observed minus model; of the increments, where those are fitted
    sum_of_squares: float
    warnings: list[str]


class FittedSeries(NamedTuple):
    observed: Observed  # with the fitted share and delay
    residuals: Array
    explained: float  # R²
    dispersion: float | None  # of errors for counts


class Fit(_Fit):
    """It unpacks as its five fields, and has these besides. With two series, its residuals are the first one's."""

    series: list[FittedSeries]
    observed: Observed  # the first series
    dispersion: float | None  # likewise
    explained: float  # the lowest R² of the series
    log_likelihood: float
    joint: Joint | None  # of the scenario's numbers

    @property
    def assumed(self) -> dict[str, float]:
        """Every number that was held at its given value."""
        numbers = {name: self.scenario.number(name) for name in self.scenario.shown_names}
        numbers |= reporting_numbers([each.observed for each in self.series])
        return {name: value for name, value in numbers.items() if name not in self.estimates}

    @property
    def R_start_estimated(self) -> bool:
        """False if it follows from the values that were held, and so is no finding."""
        return sets_reproduction(self.scenario, self.estimates)

    @property
    def supported(self) -> list[str]:
        """The outcomes that the data measure. The others rest on assumed risks."""
        return supported([each.observed.kind for each in self.series])

    @property
    def R_start(self) -> float:
        """With S, V and the parameters as they are on day 0."""
        return at_start(self.scenario).reproduction

    @property
    def r0_all_susceptible(self) -> float | None:
        """A closed outbreak's ℜ0 is taken at the initial S. This is the textbook one, with S the whole population."""
        scenario = self.scenario
        if not System(scenario).closed:
            return None
        initial = dict.fromkeys(scenario.initial, 0) | {scenario.declaration.susceptible: scenario.population}
        mixing = spectral_radius(mixing_matrix(scenario.groups)) if scenario.stratified else 1.0
        return mixing * float(System(scenario.updated(initial=initial)).r0)


class _WaldIntervals:
    """95% intervals and the covariance, in the unit box's coordinates.

    A standard error is the one that the parameter would have if the others were known, times the square root of its
    variance inflation factor. That factor also shows which parameters are confounded.
    """

    def __init__(self, problem: Problem, curve: Sensitivity) -> None:
        rows, size = len(problem.data), len(curve.jacobian)
        self.deviations = problem.deviations(curve)
        weighted = curve.jacobian / self.deviations
        peaks = np.concatenate([np.full(len(x.data), np.abs(x.data).max() or 1.0) for x in problem.parts])
        effects = np.linalg.norm(curve.jacobian / peaks, axis=1)
        self.insensitive = effects < 1e-4 * max(effects.max(), 1e-2)
        lengths = np.maximum(np.linalg.norm(weighted, axis=1), 1e-100)
        unit = np.where(self.insensitive[:, None], 0, weighted / lengths[:, None])
        inflation = np.sqrt(np.diag(np.linalg.inv(unit @ unit.T + 1e-12 * np.eye(size))))
        t_quantile = stdtrit(rows - size, 0.975)
        self.half_width = np.where(self.insensitive | (inflation > _INSEPARABLE), 1, t_quantile * inflation / lengths)
        self.confounded = (1 - 1 / inflation**2 > _CONFOUNDED**2) & ~self.insensitive
        if any(part.counts for part in problem.parts):
            self.confounded &= self.half_width > _WIDE
        # The covariance of a normal distribution with the same 95% intervals as Student's t gives.
        scales = np.outer(lengths, lengths) * (stdtrit(np.inf, 0.975) / t_quantile) ** 2
        precision = (unit @ unit.T + 1e-12 * np.eye(size)) * scales + _FLAT_PRIOR * np.eye(size)
        self.covariance = np.linalg.inv(precision)


def _identifiability_warnings(
    problem: Problem, title: Callable[[str], str], point: Array, intervals: _WaldIntervals
) -> list[str]:
    def named(mask: Array) -> str:
        return " and ".join(title(name) for name, chosen in zip(problem.box.names, mask, strict=True) if chosen)

    at_bound = (np.abs(point - 0.5) > 0.4999) & ~intervals.insensitive
    at_limit = at_bound & (point > 0.5) & [x.high == limits_of(problem.base, x.name).high for x in problem.box.ranges]
    apart = "apart" if intervals.confounded.sum() > 1 else "apart from the others"
    cautions = (
        (f"The data cannot tell {{}} {apart}: other combinations fit about as well. Fix one.", intervals.confounded),
        ("The data say nothing about {}.", intervals.insensitive),
        ("The best value of {} is at a bound, so widen the bounds.", at_bound & ~at_limit),
        ("The best value of {} is the highest that there can be, so the data may call for more.", at_limit),
    )
    return [words.format(named(mask)) for words, mask in cautions if mask.any()]


def _fitted_series(run: Result, observed: Observed, part: FittedRows, expected: Array, people: float) -> FittedSeries:
    residuals = observed.rows.values - predicted(run, observed, observed.rows, people)
    residuals[part.used] = part.data - expected
    dispersion = part.errors.dispersion(expected) if isinstance(part.errors, NegativeBinomial) else None
    return FittedSeries(observed, residuals, quality.explained(part.data, expected), dispersion)


def _misfit_warnings(problem: Problem, series: list[FittedSeries], deviations: Array, *, rescaled: bool) -> list[str]:
    """A wrong scale or a poor fit is reason enough for a pattern, which then goes unsaid."""

    def named(chosen: list[FittedSeries]) -> str:
        return " and ".join(each.observed.counted.things for each in chosen) if len(series) > 1 else ""

    worst = min(series, key=lambda each: each.explained)
    if worst.explained < quality.POOR:
        return [quality.poor_fit(worst.explained, named([worst]))]
    patterned = [
        each
        for each, part in zip(series, problem.parts, strict=True)
        if not rescaled and quality.is_autocorrelated(each.residuals[part.used], deviations[part.span], part.data)
    ]
    return [quality.patterned(patterned[0].observed, named(patterned))] if patterned else []


def infer(problem: Problem, point: Array, step: float, better_share: float | None, title: Callable[[str], str]) -> Fit:
    """`better_share` is a reported share at which the model fits far better. `title` names a number in warnings."""
    box, numbers = problem.box, problem.box.numbers(point)
    scenario, reported = with_estimates(problem.given, numbers, problem.people), with_reporting(problem.series, numbers)
    check, curve = run_over(scenario, reported, problem.work_limit), problem.accurate_sensitivity(point, step)
    if curve is None:
        raise InputError("fitted", "the best values lie at the edge of what can be solved; narrow the bounds")
    intervals = _WaldIntervals(problem, curve)
    series = [
        _fitted_series(check, observed, part, curve.expected[part.span], problem.people)
        for observed, part in zip(reported, problem.parts, strict=True)
    ]

    warnings = [quality.wrong_scale(better_share, reported[0], title(SHARE))] if better_share else []
    warnings += _misfit_warnings(problem, series, intervals.deviations, rescaled=bool(better_share))
    warnings += _identifiability_warnings(problem, title, point, intervals)
    if dropped := sum(len(each.residuals) for each in series) - len(problem.data):
        warnings.append(f"{dropped} negative count{' was' if dropped == 1 else 's were'} left out of the fit.")
    warnings += [check.warning] if check.warning else []

    triples = box.values(point + np.outer([0, -1, 1], intervals.half_width)).T.tolist()
    estimates = {name: Estimate(*triple) for name, triple in zip(box.names, triples, strict=True)}
    misfit = series[0].residuals[problem.parts[0].used]
    fit = Fit(scenario, estimates, series[0].residuals, float(misfit @ misfit), warnings)
    fit.series, fit.observed, fit.dispersion = series, series[0].observed, series[0].dispersion
    fit.explained, fit.log_likelihood = problem.explained(curve.expected), -problem.errors.cost(curve.expected)
    fit.joint = Joint.of(box, point, intervals.covariance).renamed(lambda name: "" if name in REPORTING else name)
    return fit
