"""The adaptive step loop, with breakpoint tracking.

A polynomial cannot follow a jump or a kink inside a step, so steps end on *breakpoints*: the times at which a curve is
known not to be smooth. A delay propagates each discontinuity to a later time, which is then a breakpoint too. See
Bellen and Zennaro (2003), Numerical Methods for Delay Differential Equations.
"""

import math
from bisect import bisect_right, insort
from copy import copy
from typing import Self

import numpy as np

from epimodels.notation import Array

from .basis import basis_of
from .control import ErrorControl, resize, shrink
from .epochs import Epoch, breakpoints_in, resolution
from .kinks import kinks_in
from .stepper import Stepper, StepSolution, gauss_points
from .trends import Trends

# Most of a step's cost is overhead, so few long steps of high degree are cheapest. With more nodes than this, the
# monomials used in the quadrature lose too many digits.
_NODES = 16
_FIRST_WIDTH = 8.0  # days; about one generation of an infection
_STRETCH = 1.1  # a step may grow by this factor to reach a breakpoint, so that no tiny step is left over
# In units of `resolution`. A step this narrow that still fails must hold a true jump, so it is accepted.
_NARROW = 100
# The infection may be expected to grow by this many factors of e in one step. In a longer step, the peak of a wave can
# fall unseen between two nodes.
_MOST_GROWTH = 5.0
_KINK_TRIES = 4  # each shortened step locates the kink better, since less of it lies past the kink
_KINK_MARGIN = 1e-3  # times √tolerance, of the width: a kink so near an end is not why a step failed


class AdaptiveIntegrator:
    """Adaptive steps. They take no account of `t_end`, so that a day's value does not depend on it."""

    stepper_type: type[Stepper] = Stepper
    control_type: type[ErrorControl] = ErrorControl

    def __init__(self, epochs: list[Epoch], local_tolerance: float) -> None:
        self.epochs, self.local_tolerance, self.basis = epochs, local_tolerance, basis_of(_NODES)
        self.stepper = self.stepper_type(epochs[0], self.basis, gauss_points(local_tolerance))
        self.control = self.control_type(self.stepper, local_tolerance)
        self.t, self.h = 0.0, _FIRST_WIDTH  # h is the width to try next
        self.on_breakpoint = True  # whether t is one
        self.propagated_kinks: list[float] = []  # the later times at which delays repeat the kinks found so far
        self.mesh, self.rows = [0.0], list[Array]()  # of the accepted steps, as in `Curves`
        self._enter(0)

    def fork(self) -> Self:
        """At the end of an epoch, a copy that can go on with other epochs."""
        other = copy(self)
        other.stepper, other.epochs = self.stepper.fork(), []
        other.control = self.control.fork(other.stepper)
        other.mesh, other.rows = self.mesh.copy(), self.rows.copy()
        other.breakpoints, other.propagated_kinks = self.breakpoints.copy(), self.propagated_kinks.copy()
        return other

    @property
    def nbytes(self) -> int:
        return self.stepper.nbytes + sum(row.nbytes for row in self.rows)

    def run(self, epochs: list[Epoch], until: float, work_limit: float) -> None:
        """Take steps until one ends at that time or later, or the work runs out."""
        self.epochs = epochs
        while self.t < until and (step := self._advance(work_limit)):
            self.mesh.append(self.t)
            self.rows.append(np.concatenate([step.inputs, step.unknowns]))

    def _enter(self, index: int) -> None:
        """Start an epoch: list its breakpoints, and forget the trends, which new parameters make stale."""
        self.epoch_index = index
        self.breakpoints = breakpoints_in(self.epochs, index)
        self.breakpoints = sorted(
            self.breakpoints + [time for time in self.propagated_kinks if time < self.breakpoints[-1]]
        )
        self.trends = Trends(*np.zeros((2, *self.stepper.latest.shape)))
        self._tried: tuple[float, float, Array] | None = None  # the start, end and unknowns of the furthest solved step
        compartments = self.stepper.system.model.names
        self.has_discrete_delay = any(
            submesh.point_masses for submesh in self.epochs[index].submeshes if submesh.name in compartments
        )
        self.first_width = math.inf  # of the epoch's first step; infinite until that is accepted

    def _advance(self, work_limit: float) -> StepSolution | None:
        """Try ever shorter steps until one is accepted. None if the work runs out, or no step is short enough."""
        stepper, t = self.stepper, self.t
        while t >= self.breakpoints[-1] - resolution(t) and stepper.work < work_limit:
            stepper.switch(self.epochs[self.epoch_index + 1])
            self._enter(self.epoch_index + 1)
        rejections, kink = 0, None
        while stepper.work < work_limit:
            end, at_breakpoint = (kink, True) if kink else self._next_end()
            width = end - t
            step = self._try(end)
            error = (
                self.control.error_norm(step, t, width, first_in_epoch=self.first_width == math.inf)
                if step.converged
                else None
            )
            if error is not None and (error <= 1 or width <= _NARROW * resolution(t)):
                stepper.accept(step.unknowns, step.convolution)
                self._choose_next_width(step, width, error, at_breakpoint)
                if kink:
                    self._propagate_kink(kink)
                self.t, self.on_breakpoint = end, at_breakpoint
                return step
            if width <= resolution(t):
                break
            rejections += 1
            kink = self._first_kink(step, width) if rejections <= _KINK_TRIES else None
            if not kink:
                self.h = width * shrink(error, rejections, from_breakpoint=self.on_breakpoint)
        return None

    def _try(self, end: float) -> StepSolution:
        """Newton's method starts from a rejected step if one covers this, and otherwise from the curves' trends."""
        stepper, t, tolerance = self.stepper, self.t, self.control.newton_tolerance
        if self._tried and end <= self._tried[1]:
            start, stop, unknowns = self._tried
            guess = unknowns @ self.basis.sampling((t - start + (end - t) * self.basis.nodes) / (stop - start))
            return stepper.solve(t, end, guess, tolerance)._replace(easy=False)  # such a guess is close in any case
        guess = self.trends.continued(stepper.latest, stepper.follows, self.basis, end - t)
        if (step := stepper.solve(t, end, guess, tolerance)).converged:
            self._tried = t, end, step.unknowns
        return step

    def _first_kink(self, step: StepSolution, width: float) -> float | None:
        """The first time in a rejected step at which a min or max in the flows switches, as when doses run out."""
        if self.stepper.flows.quadratic:
            return None
        margin = _KINK_MARGIN * math.sqrt(self.local_tolerance) * width + _NARROW * resolution(self.t)
        kinks = kinks_in(self.stepper.flows, self.basis, step.inputs, self.t, width)
        return next((kink for kink in kinks if self.t + margin < kink < self.t + width - margin), None)

    def _propagate_kink(self, kink: float) -> None:
        """A discrete delay repeats a kink that much later, so add a breakpoint there."""
        for submesh in self.epochs[self.epoch_index].submeshes:
            for _, age, _ in submesh.point_masses:
                self.propagated_kinks.append(kink + age)
                if kink + age < self.breakpoints[-1]:
                    insort(self.breakpoints, kink + age)

    def _next_end(self) -> tuple[float, bool]:
        """Where the next try ends, and whether that is a breakpoint.

        If the breakpoint is between one and two steps away, go halfway, so that the second step is not tiny.
        """
        target = self.breakpoints[
            min(bisect_right(self.breakpoints, self.t + resolution(self.t)), len(self.breakpoints) - 1)
        ]
        if self.t + _STRETCH * self.h >= target:
            return target, True
        return self.t + min(self.h, (target - self.t) / 2), False

    def _infection_growth(self) -> float:
        return float(self.trends.growth[self.control.infected[0]])

    def _choose_next_width(self, step: StepSolution, width: float, error: float, at_breakpoint: bool) -> None:
        """After an accepted step, note each curve's trend and choose the next width."""
        self.trends = Trends.at_end(step.unknowns, self.basis, width)
        if self.first_width == math.inf:
            self.first_width = width
        proposed = width * resize(error, easy=step.easy)
        # A step that was shortened to land on a breakpoint is no reason to go on with short ones.
        self.h = max(proposed, self.h) if at_breakpoint else proposed
        # Limit the infection's growth in the next step. A curve that starts near 0 seems to grow very fast, so this
        # limit never asks for less than half the last width.
        if (growth := self._infection_growth()) > 0:
            self.h = min(self.h, max(_MOST_GROWTH / growth, width / 2))
        if at_breakpoint and self.has_discrete_delay:
            # A discrete delay repeats here what happened at the epoch's start. If that was a fast transient, a long
            # step could miss it, so use a step no longer than the one that resolved it then.
            self.h = min(self.h, self.first_width)
