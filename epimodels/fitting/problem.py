"""The fitting problem: the free parameters, and the predictions and their derivatives at any values of them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from epimodels.cache import CACHE
from epimodels.errors import InputError
from epimodels.notation import Array
from epimodels.scenario import Scenario
from epimodels.scenario.ranges import REPORTING, Box, Range
from epimodels.solver.many import Member, solve_batched
from epimodels.solver.simulation import DEFAULT_TOLERANCE, run_scenario

from .likelihood import Independent, LeastSquares, LogLeastSquares, NegativeBinomial
from .observed import Observations, Observed, reporting_numbers, with_reporting
from .prediction import covering, predicted
from .quality import explained

ADAPTIVE = 0.0  # in place of a step: each run goes to the adaptive solver
SHARE = "observed.share"

_FINE_TOLERANCE = 1e-5  # the adaptive solver's tolerance; its noise must lie well below the difference step
_DIFFERENCE_STEP = 1e-5  # of the way between the bounds
# Fitting the first cases changes the model's total population, and with it the scale to people. Least squares ignores a
# change within the solver's tolerance, so that its estimates agree with the released version's.
_SAME_SIZE = DEFAULT_TOLERANCE
_OTHER_SCALES = (1e-5, 1e2)  # times the share given


class Prediction(NamedTuple):
    expected: Array  # (rows)
    error: float  # the solver's estimate, as a share of the peak


class Sensitivity(NamedTuple):
    expected: Array  # (rows)
    jacobian: Array  # (parameters, rows), by the point's coordinates
    error: float


def with_estimates(scenario: Scenario, numbers: Mapping[str, float], people: float) -> Scenario:
    """In a population of a given size, those who are found not to be susceptible are immune."""
    own = {name: x for name, x in numbers.items() if name not in REPORTING}
    return scenario.with_numbers(own | (immune_rest(scenario, own) if people else {}))


def immune_rest(scenario: Scenario, numbers: Mapping[str, float]) -> dict[str, float]:
    """The number recovered at the start that keeps the population's size, when the number susceptible is set."""
    model = scenario.declaration
    susceptible, recovered = f"initial.{model.susceptible}", f"initial.{model.recovered}"
    if susceptible not in numbers or recovered in numbers or model.recovered not in scenario.initial:
        return {}
    removed = scenario.initial[model.susceptible] - numbers[susceptible]
    return {recovered: max(scenario.initial[model.recovered] + removed, 0.0)}


class FittedRows:
    """The rows of one series that are fitted, and their place among all the rows."""

    def __init__(self, observed: Observed, first: int) -> None:
        days, ends, values = observed.rows
        self.used = observed.used
        self.rows = Observations(days[self.used], None if ends is None else ends[self.used], values[self.used])
        self.data, self.span = self.rows.values, slice(first, first + int(self.used.sum()))
        self.counts = observed.errors == "counts"
        self.errors = NegativeBinomial(self.data) if self.counts else LeastSquares(self.data)


class Problem:
    """A *point* holds the free parameters, each scaled to run from 0 to 1 between its bounds (see `Box`).

    A point at which the model cannot be solved gives None in place of a prediction. With two series, the rows of the
    second follow those of the first.
    """

    def __init__(
        self, scenario: Scenario, series: Sequence[Observed], fitted: Sequence[Range], people: float, work_limit: int
    ) -> None:
        if not (series and fitted):
            raise InputError("fit", "needs observed data and at least one parameter")
        self.given, self.series, self.people, self.work_limit = scenario, tuple(series), people, work_limit
        self.base, self.box, self._scale = covering(scenario, series), Box(fitted), scenario.scale_to(people)
        if lacking := [name for name in self.box.names if name in REPORTING.keys() - reporting_numbers(series)]:
            raise InputError(f"fitted.{lacking[0]}", "needs a second series")
        self.parts: list[FittedRows] = []
        for observed in series:
            self.parts.append(FittedRows(observed, sum(len(part.data) for part in self.parts)))
        if (fewest := min(len(part.data) for part in self.parts)) <= len(fitted):
            each = " in each series" * (len(series) > 1)
            raise InputError("fit", f"{len(fitted)} parameters need more than {fewest} observations{each}")
        self.data, spans = np.concatenate([part.data for part in self.parts]), [part.span for part in self.parts]
        self.errors = Independent([part.errors for part in self.parts], spans)
        self.log_errors = Independent([LogLeastSquares(part.data) for part in self.parts], spans)

    def at_any_scale(self) -> "Problem":
        """The same problem, with the first series' reported share free as well, even to be above 1."""
        shares = Range(SHARE, *(self.series[0].share * factor for factor in _OTHER_SCALES))
        return Problem(self.given, self.series, [*self.box.ranges, shares], self.people, self.work_limit)

    @property
    def current(self) -> Array:
        """The point nearest to the values that were given."""
        reporting = reporting_numbers(self.series)
        return self.box.place([reporting[x] if x in reporting else self.base.number(x) for x in self.box.names])

    def explained(self, expected: Array) -> float:
        """R² of the series that is followed least well."""
        return min(explained(part.data, expected[part.span]) for part in self.parts)

    def deviations(self, curve: Sensitivity) -> Array:
        """The standard deviation of each row."""
        return np.concatenate(
            [x.errors.deviation(curve.expected[x.span], curve.jacobian[:, x.span]) for x in self.parts]
        )

    def _runs(self, scenarios: list[Scenario], step: float, tolerance: float) -> Sequence[Member | None]:
        if step != ADAPTIVE:
            return solve_batched(scenarios, keep={observed.counted.column for observed in self.series}, step=step)
        return [self._run(scenario, tolerance) for scenario in scenarios]

    def _run(self, scenario: Scenario, tolerance: float) -> Member | None:
        for wanted in sorted({tolerance, DEFAULT_TOLERANCE}):
            with suppress(InputError):
                if (result := run_scenario(scenario, self.work_limit, wanted)).reached >= scenario.t_end:
                    return result
        return None

    def curves(
        self, points: Sequence[Array], step: float, tolerance: float = DEFAULT_TOLERANCE
    ) -> list[Prediction | None]:
        """The predictions, in one call of the solver. Points that differ only in reporting share a run."""
        numbers = [self.box.numbers(point) for point in points]
        keys = [tuple(x for name, x in own.items() if name not in REPORTING) for own in numbers]
        scenarios = {}
        for key, own in dict(zip(keys, numbers, strict=True)).items():
            with suppress(InputError):  # such as a measure that ends before it starts
                scenarios[key] = with_estimates(self.base, own, self.people)
        runs = dict(zip(scenarios, self._runs(list(scenarios.values()), step, tolerance), strict=True))
        return [self._curve(runs.get(key), own) for key, own in zip(keys, numbers, strict=True)]

    def _curve(self, run: Member | None, numbers: Mapping[str, float]) -> Prediction | None:
        if run is None:
            return None
        same_size = np.clip(self._scale / run.scenario.scale_to(self.people), 1 - _SAME_SIZE, 1 + _SAME_SIZE)
        pairs = zip(with_reporting(self.series, numbers), self.parts, strict=True)
        expected = np.concatenate(
            [predicted(run, each, part.rows, self.people) * (1 if part.counts else same_size) for each, part in pairs]
        )
        return Prediction(expected, run.error) if np.isfinite(expected).all() else None

    def sensitivities(self, points: Sequence[Array], step: float) -> list[Sensitivity | None]:
        """The prediction at each point and its Jacobian, by one-sided differences towards the middle of the box."""
        increments = [np.where(point > 0.5, -_DIFFERENCE_STEP, _DIFFERENCE_STEP) for point in points]
        around = [x for point, by in zip(points, increments, strict=True) for x in (point, *(point + np.diag(by)))]
        curves = iter(self.curves(around, step, _FINE_TOLERANCE))
        found: list[Sensitivity | None] = []
        for by in increments:
            here, *others = solved = [next(curves) for _ in range(len(by) + 1)]
            if here is None or not all(solved):
                found.append(None)
            else:
                changes = np.array([other.expected for other in others if other]) - here.expected
                found.append(Sensitivity(here.expected, changes / by[:, None], here.error))
        return found

    def accurate_sensitivity(self, point: Array, step: float) -> Sensitivity | None:
        """The adaptive solver's prediction, with the Jacobian from the cheaper fixed-step runs.

        An error in the Jacobian moves the optimum by only a fraction of its standard error.
        """
        question = self.base, self.series, self.box.ranges, self.people, self.work_limit
        return CACHE.get((Problem, question, point.tobytes(), step), lambda: self._accurate_sensitivity(point, step))

    def _accurate_sensitivity(self, point: Array, step: float) -> Sensitivity | None:
        (batched,), (exact,) = self.sensitivities([point], step), self.curves([point], ADAPTIVE, _FINE_TOLERANCE)
        if batched is None:
            return self.sensitivities([point], ADAPTIVE)[0] if exact else None
        return batched._replace(expected=exact.expected) if exact else batched
