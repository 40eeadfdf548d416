"""The step loop for several groups."""

from epimodels.solver.integrator import AdaptiveIntegrator

from .control import GroupedErrorControl
from .stepper import GroupedStepper


class GroupedIntegrator(AdaptiveIntegrator):
    stepper_type = GroupedStepper
    control_type = GroupedErrorControl

    def _infection_growth(self) -> float:
        """Of all groups together: one that the infection has only just reached seems to grow very fast."""
        row = self.control.infected[0]
        infected = self.stepper.latest[row]
        return float(self.trends.growth[row] @ infected / (infected.sum() or 1))
