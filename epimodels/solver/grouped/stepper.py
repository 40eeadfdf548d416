"""Newton's method on one step of several groups."""

import numpy as np

from epimodels.notation import Array
from epimodels.scenario.grouped_system import GroupedSystem
from epimodels.solver.epochs import Epoch
from epimodels.solver.stepper import Stepper

from ...cache import cached_property
from .equations import GroupedEquations
from .flows import GroupedFlows
from .history import GroupedHistory

# One group's doses, and all that follows from them, start from 0 at a kink when its turn comes. So a curve that cannot
# grow into a wave is judged as if it were, for each head, at least this share of everyone's.
_LEAST_SHARE = 0.1


class GroupedStepper(Stepper):
    system: GroupedSystem
    flows: GroupedFlows
    history_type = GroupedHistory

    @cached_property
    def _equations(self) -> GroupedEquations:
        return GroupedEquations(self.system, self.flows, self.basis)

    def switch(self, epoch: Epoch) -> None:
        super().switch(epoch)
        self._forget_equations()  # a change of contacts alters the weights

    def least_sizes(self, sizes: Array) -> Array:
        """What everyone's curves lend as a scale to each group's. Both are (curves, groups)."""
        return np.asarray(_LEAST_SHARE * self.system.shares * sizes.sum(axis=1, keepdims=True))

    def _scales(self, unknowns: Array) -> tuple[Array, Array]:
        sizes, scale = super()._scales(unknowns)
        return sizes, scale + (self.follows * self.least_sizes(sizes))[..., None]
