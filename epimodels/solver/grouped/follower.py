"""The steps of `solver.follower`, for several groups."""

import numpy as np

from epimodels.deadline import checkpoint
from epimodels.notation import Array

from .stepper import GroupedStepper


class GroupedFollower(GroupedStepper):
    """Each step is one Newton correction to the first run, with the flows taken as linear about it."""

    def follow(self, mesh: Array, first: Array) -> Array:
        """The inputs and unknowns (steps, rows, groups, nodes) on some steps, from the first run's at these nodes."""
        checkpoint()
        equations, count, solved = self._equations, len(self.system.names), []
        if self.history:
            self.history.prepare(mesh)
        widths = np.diff(mesh)
        times = (mesh[:-1, None] + widths[:, None] * self.basis.nodes).ravel()
        linearised = self.flows.linearised(np.concatenate(first[:, :-count], axis=-1), times)
        by_step = (np.split(array, len(first), axis=-1) for array in linearised)
        for h, rows, flows, jacobian in zip(widths, first, *by_step, strict=True):
            inputs, unknowns = rows[:-count], rows[-count:]
            convolution = self.history.convolve() if self.history else None
            equations.set_up(h, self.latest, convolution, {})
            equations.factorise(jacobian)
            offset = equations.inputs(unknowns) - inputs
            unknowns = unknowns + equations.correction(equations.residual(unknowns, flows), offset)
            self.accept(unknowns, convolution)
            solved.append(np.concatenate([equations.inputs(unknowns), unknowns]))
        return np.array(solved)
