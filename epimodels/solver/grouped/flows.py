"""The flows of several groups, and their Jacobian in a form that keeps the groups apart.

Each sum across the groups, cₖ = Wₖ·qₖ, is treated as one more input of the flows, and its *term* qₖ as one more output.
Every output of a group then depends only on that group's inputs, so one complex step differentiates all groups at once.
Inputs that no output shares are stepped together too, as in Curtis, Powell and Reid (1974), On the estimation of sparse
Jacobian matrices.
"""

from itertools import count

import numpy as np

from epimodels.notation import Array
from epimodels.scenario.grouped_system import GroupedSystem
from epimodels.solver.flows import Flows

_MOST_SUMS = 12  # that a model's flows may ask for


def _colours(pattern: Array) -> Array:
    """A number for each column, such that columns with the same number share no row."""
    clash, colours = (pattern.T @ pattern).tolist(), list[int]()
    for clashes in clash:
        taken = {colour for colour, clashing in zip(colours, clashes, strict=False) if clashing}
        colours.append(next(colour for colour in count() if colour not in taken))
    return np.array(colours)


def _step(values: Array) -> Array:
    return 1e-20 * np.abs(values) + 1e-200


class GroupedFlows(Flows):
    """F(z, t), from inputs (inputs, groups, times) to (outputs, groups, times).

    sums : the name of each Wₖ, in the order in which the flows ask for them
    rows, columns : (entries,)   where the Jacobian (unknowns + sums, inputs + sums) may be other than 0
    """

    _system: GroupedSystem

    def __init__(self, system: GroupedSystem) -> None:
        self._system, self.quadratic = system, False
        self.sums: list[str] = []
        pattern = self._sparsity()
        self.rows, self.columns = pattern.nonzero()
        self._colours = _colours(pattern)
        self._unequal = np.linspace(1, 2, len(system.shares))

    def _sparsity(self) -> Array:
        """Each input in turn is made NaN, which spreads to all that reads it, whichever way a min or max goes."""
        system, inputs, terms = self._system, len(self._system.inputs), []
        probes = np.where(np.eye(inputs + _MOST_SUMS), np.nan, 1.0)[:, None]

        def across(name: str, term: Array) -> Array:
            self.sums.append(name)
            terms.append(term)
            return np.asarray(probes[inputs + len(terms) - 1])

        flows = system.flows(probes[:inputs], across=across)
        self._name_outputs(flows)
        outputs = [*(flows[name] for name in system.names), *terms]
        return np.array([np.isnan(output[0, : inputs + len(terms)]) for output in outputs])

    def merged(self, inputs: Array, times: Array) -> Array:
        """The weights differ, or a kink at which doses pass from one group to the next would cancel."""
        return self._unequal @ self(inputs, times)

    def linearised(self, inputs: Array, times: Array) -> tuple[Array, Array]:
        """F, and the Jacobian's entries (entries, groups, times)."""
        system, colours, own = self._system, self._colours, len(inputs)
        steps = np.empty((len(colours), *inputs.shape[1:]))
        stepped = np.empty((len(colours), colours.max() + 1, *inputs.shape[1:]), complex)
        stepped[:own], steps[:own] = inputs[:, None], _step(inputs)
        stepped.imag[range(own), colours[:own]] = steps[:own]
        terms: list[Array] = []

        def across(name: str, term: Array) -> Array:
            column = own + len(terms)
            terms.append(term)
            stepped[column] = total = system.weights[name] @ term[0].real
            stepped.imag[column, colours[column]] = steps[column] = _step(total)
            return np.asarray(stepped[column])

        flows = system.flows(stepped[:own], times, across)
        outputs = np.array([*(flows[name] for name in system.names), *terms])
        values = np.array([flows[name][0] for name in self._outputs]).real
        return values, outputs[self.rows, colours[self.columns]].imag / steps[self.columns]
