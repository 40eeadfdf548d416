"""Local error estimation and step size control.

A smooth curve's Legendre coefficients fall quickly, so the last two, its *tail*, estimate what the polynomial leaves
out; see Trefethen (2013), Approximation Theory and Approximation Practice. The next width follows from the error by a
power law with a safety factor, as in Hairer, Nørsett and Wanner (1993), Solving Ordinary Differential Equations I.
"""

from copy import copy
from typing import Self

import numpy as np

from epimodels.ages.profiles import Steps, Table
from epimodels.notation import Array
from epimodels.scenario.system import RunSystem

from .epochs import dose_tally
from .flows import Flows
from .segments import instant_in
from .stepper import EXTINCT, RELATIVE_FLOOR, Stepper, StepSolution

FINEST_LOCAL_TOLERANCE = 1e-10  # near the rounding of the polynomial basis
# The value at a step's end is far more accurate than the tail suggests, and only that value is passed on. So the error
# relative to a curve's least value may be this many times the local tolerance.
_TROUGH_SLACK = 30.0
_SLACK_KEPT = 0.97  # errors add up, so the slack shrinks by this factor a step, and is gone after about 100
_NEWTON_SHARE = 1e-3  # of the local tolerance; small, since all of Newton's error is passed to the next step
# Fits take finite differences of runs at tolerances below this. Newton's error is not a smooth function of the
# parameters, so there it gets no slack.
_SMOOTH_BELOW = 1e-4
NEGLIGIBLE = 1e-9  # of the largest infected compartment: a curve this small cannot affect the outbreak
SLIGHT_OUTCOME = 1e-6  # of the same: the least scale for errors in deaths and admissions, which start at 0
_EXPECTED_DAYS = 1.0  # a tally, such as patients, comes to hold at least about this many days of its inflow
RIPPLE_SHARE = 1e-2  # of a curve's range within a step; enough to tell whether oscillations grow or fade
_FAINTEST_RIPPLE = 1e-4  # of the local tolerance; following fainter ones would keep steps short at a steady state
# If a profile is infinite at age 0, a rate rises like a root of the time after a jump. Its Legendre coefficients then
# fall slowly, and the true error at the step's start is about as many tails as there are nodes. So the first step of an
# epoch counts the rates' tails this many times.
ONSET_WEIGHT = 16.0
# No node lies at a step's very ends. An inflow's error in the gap there is weighted by this many times the gap's share
# of the step.
_GAP_WEIGHT = 10.0
_GAP_WEIGHT_OF_DOSES = 0.5  # only their total is reported, and past a kink the error grows in a straight line from 0

_SAFETY = 0.85  # aims well below the limit, since a rejected step costs a whole one
_ORDER = 20  # the error grows about as this power of the width: the degree, and more as the curve's range widens
# Just after a breakpoint the curves are less smooth, and the error falls more slowly as the step is shortened.
_ROUGH_SAFETY, _ROUGH_ORDER = 0.65, 9
_LEAST_FACTOR, _GREATEST_FACTOR = 0.2, 3.0  # the power law holds only near the width that was tried
# An easy step (see `resize`) with less than this error grows by at least this factor. That is safe for an error that
# grows as any power of the width up to the sixth.
_EASY_FACTOR, _EASY_ERROR = 2.0, 1e-2
_FALLBACK_FACTOR = 0.4  # on the width, after Newton's method fails or a step is rejected again


def _expected_flows(system: RunSystem, flows: Flows) -> Array:
    """How large each flow will become when the first cases reach the top of a stepped or tabulated weight.

    Admissions, for one, start at 0. Relative to their own size so far, each early kink of such a weight would look like
    a large error and take several steps. Their expected size is a fairer scale.
    """
    added = np.zeros((len(system.inputs), *np.shape(system.shares), 2))
    for name, (over, weight, _) in system.integrals.items():
        tops = [scale * profile.level for scale, profile, _ in weight.terms if isinstance(profile, Steps | Table)]
        added[system.inputs.index(name), ..., 1] = system.past.cohorts.get(over, 0) * sum(tops)
    if not added.any():
        return np.zeros((len(system.names) + len(flows.rates), *added.shape[1:-1]))
    start = np.array([system.start.get(name, 0.0 * system.shares) for name in system.inputs], float)
    return np.abs(np.diff(flows(start[..., None] + added, np.zeros(2))))[..., 0]


class ErrorControl:
    """Estimates a step's error, as a multiple of what the local tolerance allows.

    There are only a dozen curves, so Python loops over them are quicker than array operations.
    """

    def __init__(self, stepper: Stepper, local_tolerance: float) -> None:
        system, basis = stepper.system, stepper.basis
        self._stepper, self._local_tolerance = stepper, local_tolerance
        self._count, self._compartments = len(system.names), len(system.model.names)
        self.infected = [system.names.index(name) for name in system.model.with_role("infected")]
        self._plain = np.flatnonzero(~system.aged).tolist()
        # A relative error means nothing for a curve that rises from exactly 0, so each curve's scale has a floor: a
        # tiny share of the infection. The susceptibles (row 0) get none unless they start at 0, since a later wave
        # depends on their level, however low.
        totals = [self._count + row for row in range(self._compartments) if system.aged[row]]
        self._floor_shares = dict.fromkeys([*range(self._compartments), *totals], NEGLIGIBLE)
        self._floor_shares[0] *= system.start[system.model.susceptible] == 0
        self._faintest_ripple = max(_FAINTEST_RIPPLE * local_tolerance, FINEST_LOCAL_TOLERANCE)
        # Doses are a tally, and only as smooth as its tolerance asks. What they leave in the vaccinated is no ripple.
        doses = dose_tally(system)
        self._filled_by_doses = system.names.index(system.model.vaccinated) if doses else None
        self._gap_weights = np.array([_GAP_WEIGHT_OF_DOSES if name == doses else _GAP_WEIGHT for name in system.names])
        # If new infections enter an age class directly, no compartment smooths their kinks. The whole error is then
        # passed on, so there is no slack.
        self._slack = 1.0 if system.aged[self.infected[0]] else _TROUGH_SLACK
        self._instant = instant_in(system.past)  # the spike in a step this brief must not count as a rate's peak
        expected = _expected_flows(system, stepper.flows)
        self._rate_peaks = (expected[self._count :] + EXTINCT).tolist()
        self._least_peaks = (_EXPECTED_DAYS * expected[: self._count]).tolist()
        self._to_tail_and_start = np.array([*basis.to_legendre[-2:], basis.at_start])
        self._to_ends = np.array([basis.at_start, basis.at_end]).T

    def fork(self, stepper: Stepper) -> Self:
        """A copy for a fork of its stepper."""
        other = copy(self)
        other._stepper = stepper
        return other

    @property
    def newton_tolerance(self) -> float:
        return _NEWTON_SHARE * self._local_tolerance * (self._slack if self._local_tolerance >= _SMOOTH_BELOW else 1)

    def error_norm(self, step: StepSolution, t: float, h: float, *, first_in_epoch: bool) -> float:
        """The worst ratio of a curve's error to what it is allowed. A step is accepted if that is at most 1."""
        count, tally_peaks = self._count, self._stepper.peaks
        flows, end_errors = self._flows(step, t, h)
        curves = np.concatenate((step.unknowns, step.inputs[:count], flows[count:]))  # unknowns, totals, rates
        errors = self._errors(curves, end_errors)
        least, most = curves.min(axis=1).tolist(), curves.max(axis=1).tolist()
        infection = max(0, *[most[count + row] for row in self.infected])

        ratios = [
            errors[row] / self._allowance(row, least[row], most[row], floor_share * infection + EXTINCT)
            for row, floor_share in self._floor_shares.items()
        ]
        for row in range(self._compartments, count):
            peak = max(tally_peaks[row], most[row], self._least_peaks[row])
            ratios.append(errors[row] / self._local_tolerance / (peak + SLIGHT_OUTCOME * infection))
        # Rates, such as new infections, are rougher than the compartments that they fill. Peaks set their scale.
        rate_peaks = []
        for n, peak in enumerate(self._rate_peaks):
            rate_peaks.append(max(peak, most[2 * count + n], (SLIGHT_OUTCOME if n else NEGLIGIBLE) * infection))
            ratios.append(
                errors[2 * count + n] / self._local_tolerance / rate_peaks[n] * (ONSET_WEIGHT if first_in_epoch else 1)
            )

        worst = float(max(ratios))
        if worst <= 1 and h > self._instant:
            self._rate_peaks = rate_peaks
            self._use_up_slack()
        return worst

    def _use_up_slack(self) -> None:
        self._slack = max(1.0, self._slack * _SLACK_KEPT)

    def _errors(self, curves: Array, end_errors: list[float]) -> list[float]:
        """Each curve's absolute error. The unknowns come first, and `end_errors` are added to theirs."""
        second_highest, highest, starts = self._to_tail_and_start.dot(curves.T).tolist()
        errors = [abs(one) + abs(other) for one, other in zip(second_highest, highest, strict=True)]
        latest = self._stepper.latest.tolist()
        for row in self._plain:  # these are continuous, so a jump at the start is error; an inflow may truly jump
            errors[row] = max(errors[row], abs(starts[row] - latest[row]))
        for row, error in enumerate(end_errors):
            errors[row] += error
        return errors

    def _flows(self, step: StepSolution, t: float, h: float) -> tuple[Array, list[float]]:
        """F at the nodes, and each unknown's error from a kink between an end of the step and the nearest node.

        No node sees such a kink. It shows as a difference between F at the end and F extrapolated from the nodes.
        """
        flows, nodes = self._stepper.flows, self._stepper.basis.nodes
        if flows.quadratic:
            return flows(step.inputs, t + h * nodes), []
        inputs = np.concatenate([step.inputs, step.inputs @ self._to_ends], axis=-1)
        values = flows(inputs, t + h * np.append(nodes, (0, 1)))
        at_nodes, at_ends = values[..., :-2], values[..., -2:]
        missed = np.abs(at_ends - at_nodes @ self._to_ends)[: self._count].max(axis=-1)
        return at_nodes, (missed.T * nodes[0] * np.where(self._stepper.system.aged, self._gap_weights, h)).T.tolist()

    def _allowance(self, row: int, least: float, most: float, floor: float) -> float:
        """The error that a compartment's curve may have. Its least value counts, to keep troughs right."""
        size = max(min(self._slack * least, most), RELATIVE_FLOOR * most, 0) + floor
        if row == self._filled_by_doses:
            return self._local_tolerance * size
        # Small ripples on a steady state must be followed too: they may be the start of waves.
        ripple = RIPPLE_SHARE * (most - least) + self._faintest_ripple * size
        return min(self._local_tolerance * size, ripple + self._local_tolerance * floor)


def resize(error: float, *, easy: bool = False) -> float:
    """The factor from the width of a step with this error to the width of the next try.

    In an `easy` step Newton's first guess was close, so the curves are near exponentials. What error it has then comes
    from faint kinks, and grows far more slowly with the width.
    """
    least = _EASY_FACTOR if easy and error < _EASY_ERROR else _LEAST_FACTOR
    return min(_GREATEST_FACTOR, max(least, _SAFETY * (error + 1e-30) ** (-1 / _ORDER)))


def shrink(error: float | None, rejections: int, *, from_breakpoint: bool) -> float:
    """The factor after a rejection; `error` is None if Newton's method failed.

    Several rejections in a row mean a kink, which a small cut does not cure.
    """
    if rejections == 1 and error is not None:
        if from_breakpoint:
            return max(_LEAST_FACTOR, _ROUGH_SAFETY * error ** (-1 / _ROUGH_ORDER))
        return resize(error)
    return _FALLBACK_FACTOR / max(1, rejections - 1)
