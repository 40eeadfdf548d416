"""The equations of one step, in the symbols of docs/methods.md.

A plain compartment follows the discontinuous Galerkin method of Brunner and Schötzau (2006), hp-discontinuous Galerkin
time-stepping for Volterra integro-differential equations. An inflow is found by collocation at the Gauss nodes, as in
Brunner (2004), Collocation Methods for Volterra Integral and Related Functional Differential Equations.
"""

from functools import lru_cache
from typing import Protocol

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from epimodels.notation import Array
from epimodels.scenario.system import System

from .basis import Basis
from .history import Convolution
from .quadrature import Nonlinear


def stages_of(system: System) -> list[slice]:
    """The diagonal blocks of the Newton matrix: sets of unknowns that depend only on themselves and earlier sets.

    They are the tallies that the infection does not affect, the compartments, and the tallies that it does affect.
    Factorising each alone is cheaper. If a model declares its tallies in another order, there is one block.
    """
    count, compartments = len(system.names), len(system.model.names)
    if count == compartments:
        return [slice(0, count)]
    _, jacobian = system.linearised(np.linspace(1, 2, len(system.inputs)))
    reached = np.arange(count) < compartments
    for _ in system.model.tallies:
        reached |= jacobian[:, reached[system.sources]].any(axis=1)
    split = compartments + int(np.sum(~reached))
    if not reached[split:].all():
        return [slice(0, count)]
    stages = [slice(compartments, split), slice(0, compartments), slice(split, count)]
    return [stage for stage in stages if stage.start < stage.stop]


class ConstantMatrices:
    """The parts of the equations that no step changes. Equations are ordered (nodes, unknowns).

    derivative : (nodes, unknowns, unknowns · nodes)     D
    plain_coupling : (inputs, nodes, unknowns, nodes)    M, but for the integrals: a plain compartment is its own input
    integrals, sources : (integrals,)                    each integral's row of z, and the row of u that it reads
    """

    def __init__(self, sources: tuple[int, ...], is_aged: tuple[bool, ...], basis: Basis) -> None:
        self.count, size = len(is_aged), basis.size
        derivative = np.zeros((size, self.count, self.count, size))
        self.plain_coupling = np.zeros((len(sources), size, self.count, size))
        identity = np.eye(size)
        for row, aged in enumerate(is_aged):
            derivative[:, row, row] = identity if aged else basis.differentiation
            self.plain_coupling[row, :, row] = 0 if aged else identity
        self.derivative = derivative.reshape(size, self.count, -1)
        self.integrals = np.flatnonzero(np.take(is_aged, sources))
        self.sources = np.take(sources, self.integrals)


_constant_matrices = lru_cache(maxsize=8)(ConstantMatrices)  # they depend only on the model


def constant_matrices(system: System, basis: Basis) -> ConstantMatrices:
    return _constant_matrices(tuple(system.sources), tuple(system.aged.tolist()), basis)


class Equations(Protocol):
    """What Newton's method needs of a step."""

    def set_up(
        self, h: float, latest: Array, convolution: Convolution | None, nonlinear: dict[int, Nonlinear]
    ) -> None: ...
    def inputs(self, unknowns: Array) -> Array: ...
    def residual(self, unknowns: Array, flows: Array) -> Array: ...
    def factorise(self, jacobian: Array, sizes: Array) -> None: ...
    def correction(self, residual: Array) -> Array: ...


class StepEquations:
    """D·(u − u₀) = g·F(z), with z = k + M·u, and the linear algebra of a Newton iteration on them.

    For a plain compartment D differentiates, and g is h. An inflow equals its flow: D and g are 1, and u₀ is 0.
    """

    def __init__(self, system: System, constants: ConstantMatrices, stages: list[slice]) -> None:
        size = len(constants.derivative)
        self._constants, self._count, self._size, self._stages = constants, constants.count, size, stages
        self._sources = system.sources
        self._aged = system.aged[:, None] * np.ones(size)
        self._plain = 1 - self._aged
        self._nonlinear: dict[int, Nonlinear] = {}
        self._known = np.zeros((len(system.inputs), size))
        self._derivative = constants.derivative.transpose(1, 0, 2).reshape(constants.count * size, -1)
        self._coupling = constants.plain_coupling.copy()
        self._flat_coupling = self._coupling.reshape(self._known.size, -1)
        by_node = self._coupling.reshape(*self._known.shape, -1).transpose(1, 0, 2)
        # Each stage's blocks of D and M. Those of M are views, and so follow it from step to step.
        columns = [slice(stage.start * size, stage.stop * size) for stage in stages]
        self._blocks = [
            (constants.derivative[:, stage, own].copy(), by_node[..., own])
            for stage, own in zip(stages, columns, strict=True)
        ]

    def set_up(self, h: float, latest: Array, convolution: Convolution | None, nonlinear: dict[int, Nonlinear]) -> None:
        """Prepare for a step of width h, from the values `latest` (unknowns,) at the end of the last one."""
        self._gain = self._aged + h * self._plain  # g (unknowns, nodes)
        self._start = latest[:, None] * self._plain  # u₀
        self._nonlinear = nonlinear
        if convolution:
            integrals = self._constants.integrals
            self._known = convolution.known[:, :-1].copy()
            self._coupling[integrals, :, self._constants.sources] = convolution.matrix.take(integrals, axis=0)[:, :-1]

    def inputs(self, unknowns: Array) -> Array:
        """z (inputs, nodes). Where an integral has a response, M is also brought up to date as ∂z/∂u."""
        inputs = self._known + self._flat_coupling.dot(unknowns.ravel()).reshape(-1, self._size)
        for row, evaluate in self._nonlinear.items():
            source = self._sources[row]
            value, gradient = evaluate(unknowns[source])
            inputs[row] = self._known[row] + value[:-1]
            self._coupling[row, :, source] = gradient[:-1]
        return inputs

    def residual(self, unknowns: Array, flows: Array) -> Array:
        """g·F − D·(u − u₀), as (unknowns, nodes)."""
        change = self._derivative.dot((unknowns - self._start).ravel())
        return self._gain * flows[: self._count] - change.reshape(-1, self._size)

    def factorise(self, jacobian: Array, sizes: Array) -> None:
        """Take a new J (nodes, outputs, inputs). A stage's factors are found when it first needs a correction.

        Each equation is divided by its size (unknowns,), which keeps the rounding of a large S out of a tiny I.
        """
        self._jacobian = jacobian[:, : self._count] * self._gain[:, :1]
        self._scale, self._factors = 1 / sizes, dict[int, tuple[Array, Array]]()

    def _solved(self, order: int, right: Array) -> Array:
        """By the LU factors of that stage's own block of D − g·J·M. `right` is (nodes, unknowns)."""
        stage = self._stages[order]
        if order not in self._factors:
            derivative, coupling = self._blocks[order]
            matrix = derivative - self._jacobian[:, stage] @ coupling  # its rows are (nodes, unknowns)
            matrix *= self._scale[stage, None]
            self._factors[order] = dgetrf(matrix.reshape(-1, matrix.shape[-1]))[:2]
        return dgetrs(*self._factors[order], (right * self._scale[stage]).ravel())[0].reshape(-1, self._size)

    def correction(self, residual: Array) -> Array:
        """δ (unknowns, nodes), from the last J."""
        if len(self._stages) == 1:
            return self._solved(0, residual.T)
        correction, moving = np.zeros(residual.shape), False
        for order, stage in enumerate(self._stages):
            own = residual[stage].T
            if moving:
                moved = self._flat_coupling.dot(correction.ravel()).reshape(-1, self._size)  # z, by the earlier stages
                own = own + np.matvec(self._jacobian[:, stage], moved.T)
            if moving := moving or bool(np.count_nonzero(own)):
                correction[stage] = self._solved(order, own)
        return correction
