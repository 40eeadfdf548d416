"""One implicit step, solved by the simplified Newton method.

The Jacobian is factorised once, and again only if the corrections are large or shrink slowly. See Hairer and Wanner
(1996), Solving Ordinary Differential Equations II.
"""

from copy import copy
from typing import NamedTuple, Self

import numpy as np

from epimodels.deadline import checkpoint
from epimodels.notation import Array

from ..cache import cached_property
from . import work
from .basis import Basis
from .epochs import BYTES_PER_EPOCH, Epoch
from .equations import Equations, StepEquations, constant_matrices, stages_of
from .history import Convolution, History
from .quadrature import Quadrature, StepTooLongError

EXTINCT = 1e-250  # below this, floating point can no longer follow a curve
RELATIVE_FLOOR = (
    1e-4  # within one step, values below this share of a curve's greatest are judged as if they were that large
)
# The least scale for a tally's error, as a share of the population. The flows subtract tallies as large as the
# population, so their rounding errors are not far below this.
_LEAST_TALLY = 1e-9
_NEWTON_ITERATIONS = 10  # a step that needs more is cheaper to shorten
_KEEP_JACOBIAN = 1.5  # keep the LU factors after a relative correction up to this size
_SOLVED = 1e-3  # of Newton's tolerance: a smaller relative residual counts as 0
_CLOSE = 0.9  # the starting guess counts as close if no relative correction is larger
_SLOW = 0.3  # factorise again if a correction is more than this share of the one before


class StepSolution(NamedTuple):
    """A step, as values at its nodes. If Newton's method did not converge, they are its last trial."""

    unknowns: Array  # u (unknowns, nodes): the plain compartments, and the age classes' inflows
    inputs: Array  # z (inputs, nodes): every compartment's total, then the named integrals
    convolution: Convolution | None  # None in a model with no age class
    converged: bool
    easy: bool  # the guess was close, and one factorisation was enough


def gauss_points(local_tolerance: float) -> int:
    """Quadrature points for each overlap of a history segment with a cell of the age mesh.

    Eight integrate an inflow's polynomial exactly. Finer tolerances need more, as the kernel multiplies it.
    """
    return 8 if local_tolerance >= 1e-4 else 12


class State:
    """A run between two steps: the parameters in force, the age classes' past, and `latest`, which is u at the end."""

    history_type = History

    def __init__(self, epoch: Epoch, basis: Basis, points: int) -> None:
        self.system, self.flows, self.basis = epoch.system, epoch.flows, basis
        system = self.system
        self.latest = np.array([system.start[name] for name in system.names], float)
        self._classes = np.array([system.names.index(name) for name in system.hazards], int)
        self.history = None
        if epoch.age_mesh:
            self.history = self.history_type(epoch.age_mesh, basis, points, self.latest[self._classes], system.past)
            self.latest[self._classes] = self.history.first_inflows

    def fork(self) -> Self:
        """A copy that can go its own way."""
        other = copy(self)
        other.history = self.history and self.history.fork()
        return other

    @property
    def nbytes(self) -> int:
        return BYTES_PER_EPOCH + (self.history.nbytes if self.history else 0)

    def switch(self, epoch: Epoch) -> None:
        self.system, self.flows = epoch.system, epoch.flows
        if self.history and epoch.age_mesh:
            self.history.switch(epoch.start, epoch.age_mesh)

    def accept(self, unknowns: Array, convolution: Convolution | None) -> None:
        if self.history and convolution:
            self.history.advance(convolution, unknowns.take(self._classes, axis=0))
        self.latest = np.maximum(unknowns.dot(self.basis.at_end), 0)


class Stepper(State):
    """Solves the next step, and counts the work.

    `follows` (as `latest`) marks the curves that cannot grow into a wave: all but the susceptible and infected.
    """

    def __init__(self, epoch: Epoch, basis: Basis, points: int) -> None:
        system = epoch.system
        self._stages = stages_of(system.alike)
        super().__init__(epoch, basis, points)
        self.work = 0.0
        # A tiny compartment can grow into a wave, so its error must stay small relative to itself. Nothing grows from a
        # tally, so its error is taken relative to its peak so far.
        self._is_tally = np.zeros_like(self.latest)
        self._is_tally[len(system.model.names) :] = 1
        self.peaks = self._is_tally * self.latest + EXTINCT
        self.follows = np.ones(self.latest.shape, bool)
        for name in (system.model.susceptible, *system.model.with_role("infected")):
            self.follows[system.names.index(name)] = False
        first = self._stages[0]
        self.peaks[first] += self._is_tally[first] * _LEAST_TALLY * system.scenario.population * system.shares

    @cached_property
    def _equations(self) -> Equations:
        return StepEquations(self.system, constant_matrices(self.system, self.basis), self._stages)

    def _forget_equations(self) -> None:
        vars(self).pop("_equations", None)

    def fork(self) -> Self:
        other = super().fork()
        other._forget_equations()  # each step overwrites their arrays
        return other

    def switch(self, epoch: Epoch) -> None:
        super().switch(epoch)
        self.work += work.of_switch(epoch)

    def solve(self, t: float, end: float, guess: Array, tolerance: float) -> StepSolution:
        """The step from t to `end`, from `guess` (unknowns, nodes), to a relative `tolerance`."""
        checkpoint()
        self.work += work.TRY
        try:
            quadrature, convolution = self._set_up(t, end)
        except StepTooLongError:
            return StepSolution(guess, self._equations.inputs(guess), None, False, False)
        iteration_work = work.of_iteration(len(guess), self.flows.quadratic, quadrature)
        return self._newton(guess, t + (end - t) * self.basis.nodes, tolerance, convolution, iteration_work)

    def _set_up(self, t: float, end: float) -> tuple[Quadrature | None, Convolution | None]:
        """Integrate over the history, and put the resulting k and M into the step's equations."""
        quadrature, convolution, nonlinear = None, None, {}
        if self.history:
            quadrature, convolution = self.history.prepare(np.array((t, end)), bounded=True), self.history.convolve()
            self.work += work.of_quadrature(quadrature)
            if quadrature.age_mesh.responding:
                nonlinear = quadrature.own_responses(0)
        self._equations.set_up(end - t, self.latest, convolution, nonlinear)
        return quadrature, convolution

    def _newton(
        self, guess: Array, times: Array, tolerance: float, convolution: Convolution | None, cost: float
    ) -> StepSolution:
        """Add corrections δ to u until the error that remains is under the tolerance."""
        equations = self._equations
        unknowns, inputs = guess, equations.inputs(guess)
        change = np.inf  # the last correction's size, relative to `scale` (unknowns, nodes)
        refactor, factorisations, close = True, 0, True
        for _ in range(_NEWTON_ITERATIONS):
            self.work += cost
            flows, jacobian = self.flows.linearised(inputs, times) if refactor else (self.flows(inputs, times), None)
            residual = equations.residual(unknowns, flows)
            if not factorisations:  # scale each equation by its curve's size, or by its residual if the curve is 0
                sizes = (np.abs(unknowns) + np.abs(residual)).max(axis=-1) + EXTINCT
            if len(self._stages) > 1:  # a stage that is solved already, as a rollout soon is, can then be left out
                residual *= np.abs(residual) > _SOLVED * tolerance * np.abs(unknowns)
            if jacobian is not None:
                equations.factorise(jacobian, sizes)
                factorisations += 1
            correction = equations.correction(residual)
            unknowns = unknowns + correction
            if refactor:
                sizes, scale = self._scales(unknowns)

            previous, change = change, float(np.abs(correction / scale).max())
            if not change < np.inf:
                break
            inputs, close = equations.inputs(unknowns), close and change <= _CLOSE
            contraction = change if refactor else change / previous  # fresh factors converge quadratically
            if change * min(contraction, 1) < tolerance:  # the error that remains
                return StepSolution(unknowns, inputs, convolution, True, close and factorisations == 1)
            refactor = change > _KEEP_JACOBIAN or (contraction > _SLOW and not refactor)
        return StepSolution(unknowns, inputs, convolution, False, False)

    def _scales(self, unknowns: Array) -> tuple[Array, Array]:
        """Each curve's size (unknowns,), and what a correction at each node is relative to (unknowns, nodes)."""
        magnitude = np.abs(unknowns)
        sizes = magnitude.max(axis=-1) + self.peaks
        return sizes, magnitude + (RELATIVE_FLOOR * sizes + self.peaks)[..., None]

    def accept(self, unknowns: Array, convolution: Convolution | None) -> None:
        super().accept(unknowns, convolution)
        if self.system.model.tallies:
            self.peaks = np.maximum(self.peaks, unknowns.max(axis=-1) * self._is_tally)
