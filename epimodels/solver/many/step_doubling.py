"""Each member's global error, by step doubling: the difference from a second integration with twice the step.

This is Richardson's error estimate. See Hairer, Nørsett and Wanner (1993), Solving Ordinary Differential Equations I.
"""

import numpy as np

from epimodels.notation import Array
from epimodels.solver.outputs import RATE_COLUMNS
from epimodels.solver.stepper import EXTINCT

from .batch import Batch
from .quadratics import NODES, at_positions, basis
from .runge_kutta import Interpolant

# On smooth curves, halving the step divides the error by 16, so the difference is 15 times the finer run's error.
# Between nodes it is 7 times, and just after a jump in a kernel or a flow about 3 times.
_DIFFERENCE_PER_ERROR = 4.0
# At a kink both runs can make the same error, so their difference misses it. It shows as a gap between one step's
# quadratic and the next. If the kink is in the middle of a step, the error is 1.5 times that gap.
_ERROR_PER_GAP = 1.5
_ON_HALVES = basis(np.array([0.25, 0.5, 0.75, 1])).T.copy()  # the middle and the end of each half
_TOO_RARE = 1e6 * EXTINCT


class StepDoubling:
    """Keeps each curve's largest difference and its peak.

    A member is compared at the same times whether or not others cut the step, so its error does not depend on them.
    """

    def __init__(self, batch: Batch) -> None:
        infected = batch.model.with_role("infected")
        self._infected = np.array([batch.curves.index(name) for name in infected])
        self._seeded = sum(batch.totals[name] for name in infected) > 0
        self._trough = np.full(len(batch), np.inf)
        self._difference = np.zeros((len(NODES) - 1, len(batch.curves), len(batch)))
        self._later_nodes = np.outer(NODES[1:], np.ones(len(batch)))
        self._peak = np.zeros(self._difference.shape[1:])
        # These curves are projected onto quadratics step by step, and so have gaps. The others are continuous.
        fitted = (*(name for name in batch.classes if name in batch.model.names), *RATE_COLUMNS.values())
        self._fitted = np.array([row for row, name in enumerate(batch.curves) if name in fitted])
        self._gap = np.zeros((len(self._fitted), len(batch)))
        self._last_ends = np.array([batch.totals.get(batch.curves[row], self._gap[0]) for row in self._fitted])
        self._rates = sum(name in RATE_COLUMNS.values() for name in batch.curves)  # they are the last rows
        self._transient = np.zeros((self._rates, len(batch)))

    def compare(self, coarse: list[Interpolant], fine: list[Interpolant]) -> None:
        """The interpolants of one coarse step, and of the two fine steps that it spans."""
        infected = fine[0].values[-1].take(self._infected, 0).max(axis=0)
        np.minimum(self._trough, infected, out=self._trough, where=fine[0].width > 0)
        if isinstance(coarse[0].start, float) and all(isinstance(interpolant.start, float) for interpolant in fine):
            halves = np.vecmat(_ON_HALVES, coarse[0].values.reshape(len(NODES), -1))
            for expected, interpolant in zip(halves.reshape(2, *self._difference.shape), fine, strict=True):
                expected -= interpolant.values[1:]
                self._note(interpolant, expected, True)
            return
        for interpolant in fine:
            days = interpolant.start + interpolant.width * self._later_nodes
            difference = np.zeros(self._difference.shape)
            for start, width, values, _ in coarse:
                within = (interpolant.width > 0) & (start <= days[0]) & (days[0] < start + width)
                if len(found := np.flatnonzero(within)):
                    some = slice(found[0], found[-1] + 1)  # those with like days are neighbours
                    expected = at_positions(values[..., some], ((days - start) / width)[:, some])
                    np.subtract(
                        expected, interpolant.values[1:, :, some], out=difference[..., some], where=within[some]
                    )
            self._note(interpolant, difference, interpolant.width > 0)

    def _note(self, interpolant: Interpolant, difference: Array, counted: Array | bool) -> None:
        starts, ends = interpolant.values[0], interpolant.values[-1]
        np.maximum(self._difference, np.abs(difference, out=difference), out=self._difference)
        np.maximum(self._peak, np.abs(ends), out=self._peak, where=counted)
        if interpolant.jumps is not None:
            self._last_ends[-len(interpolant.jumps) :] += interpolant.jumps
        gap = np.abs(starts.take(self._fitted, 0) - self._last_ends)
        np.maximum(self._gap, gap, out=self._gap, where=counted)
        np.copyto(self._last_ends, ends.take(self._fitted, 0), where=counted)

    def end_transient(self) -> None:
        """Keep the rates' errors so far apart from the rest.

        First cases make the rates bend sharply in the first days, but hardly affect the totals' accuracy. A caller who
        reads no rate should not pay for a retry.
        """
        self._transient = self._errors()[-self._rates :]
        self._difference[:, -self._rates :] = self._gap[-self._rates :] = 0

    def _errors(self) -> Array:
        errors = self._difference.max(axis=0) / _DIFFERENCE_PER_ERROR
        errors[self._fitted] = np.maximum(errors[self._fitted], _ERROR_PER_GAP * self._gap)
        return errors

    @property
    def transient_error(self) -> Array:
        """The rates' error in the first days, as a share of their peaks."""
        return np.asarray((self._transient / (self._peak[-self._rates :] + EXTINCT)).max(axis=0))

    @property
    def error(self) -> Array:
        """Every other error, as a share of its curve's peak. Infinite after an overflow, or a trough too deep."""
        error = (self._errors() / (self._peak + EXTINCT)).max(axis=0)
        return np.where(np.isnan(error) | (self._seeded & (self._trough < _TOO_RARE)), np.inf, error)
