"""Local error estimation for several groups: the rules of `solver.control`, on arrays, for each group's curves."""

import numpy as np

from epimodels.notation import Array
from epimodels.solver import control
from epimodels.solver.stepper import EXTINCT, RELATIVE_FLOOR, StepSolution

from .stepper import GroupedStepper


class GroupedErrorControl(control.ErrorControl):
    _stepper: GroupedStepper

    def __init__(self, stepper: GroupedStepper, local_tolerance: float) -> None:
        super().__init__(stepper, local_tolerance)
        system = stepper.system
        self._shares, self._rows = system.shares, list(self._floor_shares)
        self._floors = np.array([floor * np.ones(len(self._shares)) for floor in self._floor_shares.values()])
        self._follows = stepper.follows[np.array(self._rows) % self._count]
        self._peaks = np.array(self._rate_peaks)
        self._least_rates = np.array([[control.NEGLIGIBLE], *[[control.SLIGHT_OUTCOME]] * (len(self._peaks) - 1)])

    def _at_least_everyones(self, sizes: Array) -> Array:
        return np.maximum(sizes, self._stepper.least_sizes(sizes))

    def error_norm(self, step: StepSolution, t: float, h: float, *, first_in_epoch: bool) -> float:
        count, tallies, tolerance = self._count, slice(self._compartments, self._count), self._local_tolerance
        flows, end_errors = self._flows(step, t, h)
        curves = np.concatenate((step.unknowns, step.inputs[:count], flows[count:]))
        second_highest, highest, starts = (curves @ self._to_tail_and_start.T).transpose(2, 0, 1)
        errors, plain = np.abs(second_highest) + np.abs(highest), self._plain
        errors[plain] = np.maximum(errors[plain], np.abs(starts[plain] - self._stepper.latest[plain]))
        errors[:count] += end_errors
        most = curves.max(axis=2)
        infection = max(0, most[count:][self.infected].sum(axis=1).max()) * self._shares

        low, high = curves[self._rows].min(axis=2), most[self._rows]
        floor = self._floors * infection + self._follows * self._stepper.least_sizes(high).clip(0) + EXTINCT
        size = np.maximum(np.minimum(self._slack * low, high), RELATIVE_FLOOR * high).clip(0) + floor
        ripple = control.RIPPLE_SHARE * (high - low) + self._faintest_ripple * size
        tally_peaks = np.maximum(np.maximum(self._stepper.peaks, most[:count]), self._least_peaks)[tallies]
        rate_peaks = np.maximum(np.maximum(self._peaks, most[2 * count :]), self._least_rates * infection)
        ratios = (
            errors[self._rows] / np.minimum(tolerance * size, ripple + tolerance * floor),
            errors[tallies] / tolerance / (self._at_least_everyones(tally_peaks) + control.SLIGHT_OUTCOME * infection),
            errors[2 * count :]
            / tolerance
            / self._at_least_everyones(rate_peaks)
            * control.ONSET_WEIGHT**first_in_epoch,
        )
        worst = float(np.concatenate(ratios).max())
        if worst <= 1 and h > self._instant:
            self._peaks = rate_peaks
            self._use_up_slack()
        return worst
