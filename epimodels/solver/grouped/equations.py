"""The equations of one step for several groups. They are those of `solver.equations`, for each group."""

from itertools import compress

import numpy as np

from epimodels.notation import Array
from epimodels.scenario.grouped_system import GroupedSystem
from epimodels.solver.basis import Basis
from epimodels.solver.history import Convolution
from epimodels.solver.quadrature import Nonlinear

from .elimination import BlockLU, Row, Weights, add_block
from .flows import GroupedFlows
from .stages import Entry, Stage, stages_of


class GroupedEquations:
    """D·(u − u₀) = g·F(z), with z = k + M·u. The sums across groups follow the unknowns, and the inputs, as rows."""

    def __init__(self, system: GroupedSystem, flows: GroupedFlows, basis: Basis) -> None:
        self._count = count = len(system.names)
        self._plain, self._differentiation = np.flatnonzero(~system.aged), basis.differentiation
        self._derivatives = [None if aged else basis.differentiation for aged in system.aged]
        self._weights = {count + k: Weights.of(system.weights[name]) for k, name in enumerate(flows.sums)}
        self._integrals = [row for row, name in enumerate(system.inputs) if name in system.integrals]
        self._sources, sources = np.array(system.sources), [*system.sources, *self._weights]
        self._readers = [[m for m, j in enumerate(sources) if j == i] for i in range(count + len(flows.sums))]
        self._columns, places = flows.columns, zip(flows.rows.tolist(), flows.columns.tolist(), strict=True)
        self._entries = [Entry(place, i, m, sources[m]) for place, (i, m) in enumerate(places)]
        self._adding = np.equal.outer(range(len(self._readers)), flows.rows).astype(float)
        self._of_plain = np.isin(flows.rows, self._plain)[:, None, None]
        self._known = np.zeros((len(system.inputs), len(system.shares), basis.size))
        self._coupling = np.tile(np.eye(basis.size), (len(system.inputs), 1, 1))  # Mᵀ (inputs, nodes, nodes)

    def set_up(self, h: float, latest: Array, convolution: Convolution | None, nonlinear: dict[int, Nonlinear]) -> None:
        assert not nonlinear, "no model with groups has a saturating integral"
        self._h, self._start = h, latest[self._plain, :, None]
        if convolution:
            self._known = convolution.known[..., :-1]
            self._coupling[self._integrals] = convolution.matrix[self._integrals, :-1].swapaxes(1, 2)
        # The entries whose input u can move at all: in a step that is shorter than its delay, it cannot.
        self._reached = np.append(self._coupling.any(axis=(1, 2)), [True] * len(self._weights))[self._columns]

    def inputs(self, unknowns: Array) -> Array:
        return self._known + unknowns[self._sources] @ self._coupling

    def residual(self, unknowns: Array, flows: Array) -> Array:
        """g·F − D·(u − u₀), as (unknowns, groups, nodes)."""
        residual, plain = flows[: self._count] - unknowns, self._plain
        residual[plain] = self._h * flows[plain] - (unknowns[plain] - self._start) @ self._differentiation.T
        return residual

    def factorise(self, jacobian: Array, sizes: Array | None = None) -> None:
        """`jacobian` is that of `GroupedFlows`. No pivot mixes two curves, so their `sizes` do not matter."""
        self._jacobian = jacobian * np.where(self._of_plain, self._h, 1.0)
        acting = tuple(compress(self._entries, (jacobian.any(axis=(1, 2)) & self._reached).tolist()))
        self._stages = stages_of(acting, self._count, len(self._readers))
        self._factored: dict[int, BlockLU] = {}  # by stage, from when it first needs a correction

    def _factors(self, stage: Stage) -> BlockLU:
        rows: dict[int, Row] = {i: {} for i in stage.variables}
        for place, i, m, j in stage.inner:
            slope = self._jacobian[place]
            add_block(rows[i], j, slope[..., None] * self._coupling[m].T if m in self._integrals else slope)
        # Inflows go first, since most are explicit in the others and so need no inverse. The rest go in reverse, since
        # the later compartments of a model tend to have rates of leaving that all groups share.
        unknowns = [i for i in reversed(stage.variables) if i < self._count]
        derivatives = {
            i: self._derivatives[i] for i in sorted(unknowns, key=lambda i: self._derivatives[i] is not None)
        }
        return BlockLU(rows, derivatives, {k: self._weights[k] for k in stage.variables if k >= self._count})

    def correction(self, residual: Array, offset: Array | None = None) -> Array:
        """δ (unknowns, groups, nodes), from the last factors. `offset` is a change in z that comes on top of M·δ."""
        moved = np.zeros((len(self._sources) + len(self._weights), *residual.shape[1:]))  # z and the sums, so far
        values = np.zeros((len(self._readers), *residual.shape[1:]))  # right-hand sides, which become the solution
        values[: self._count] = residual
        if offset is not None:
            moved[: len(offset)] = offset
            values += self._effects(self._adding, slice(None), moved)
        for order, stage in enumerate(self._stages):
            right = values[stage.variables]
            if len(stage.outer):
                right += self._effects(stage.adding, stage.outer, moved)
            if not np.count_nonzero(right):
                continue
            for i, solved in self._solved(order, dict(zip(stage.variables, right, strict=True))).items():
                values[i] = solved
                for m in self._readers[i]:
                    moved[m] = solved.dot(self._coupling[m]) if m in self._integrals else solved
        return values[: self._count]

    def _solved(self, order: int, right: dict[int, Array]) -> dict[int, Array]:
        stage = self._stages[order]
        i = stage.variables[0]
        if not stage.inner and i < self._count and self._derivatives[i] is None:  # an inflow that is explicit
            return right
        if order not in self._factored:
            self._factored[order] = self._factors(stage)
        return self._factored[order].solve(right)

    def _effects(self, adding: Array, places: Array | slice, moved: Array) -> Array:
        """Some of the Jacobian's entries times a change in the inputs, added up by equation."""
        products = moved.take(self._columns[places], axis=0)
        products *= self._jacobian[places]
        return np.asarray(adding.dot(products.reshape(len(products), -1)).reshape(-1, *moved.shape[1:]))
