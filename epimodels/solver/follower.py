"""The steps of the check's second run, which stays close to the first and so needs no iteration."""

import numpy as np
from scipy.linalg.lapack import dgesv

from epimodels.deadline import checkpoint
from epimodels.notation import Array

from .basis import Basis
from .epochs import Epoch
from .equations import constant_matrices, stages_of
from .stepper import EXTINCT, State


class Follower(State):
    """The same steps with other nodes and a lower degree, carrying its own errors forward.

    It lies close to the first run (u₁, z₁), so its flows are F(z₁) + J·(z − z₁). Each step is then one linear system
    for δ = u − u₁, and all of that but k and u₀ can be set up for several steps at once:

        (D − g·J·M)·δ = g·(F + J·(M·u₁ − z₁)) − D·u₁  +  g·J·k + D·u₀
    """

    def __init__(self, epoch: Epoch, basis: Basis, points: int) -> None:
        super().__init__(epoch, basis, points)
        self.constants, self._stages = constant_matrices(self.system, basis), stages_of(self.system)

    def follow(self, mesh: Array, first: Array) -> Array:
        """The inputs and unknowns (steps, rows, nodes) on some steps, from the first run's at the same nodes."""
        checkpoint()
        constants, size, steps = self.constants, self.basis.size, len(first)
        inputs, unknowns = first[:, : -constants.count], first[:, -constants.count :]
        coupling, offset = self._coupling(mesh, unknowns)  # M (steps, inputs, nodes, unknowns · nodes)
        flows, jacobian = self._linearised(mesh, inputs)  # times g: (steps, nodes, unknowns) and (…, inputs)
        flat = unknowns.reshape(steps, -1)
        moved = np.matvec(coupling, flat[:, None]) + offset - inputs
        scale = 1 / (np.abs(unknowns).max(axis=2)[:, None] + EXTINCT)  # as in the first run, for tiny curves
        constant = (
            flows + np.matvec(jacobian, moved.transpose(0, 2, 1)) - np.matvec(constants.derivative, flat[:, None])
        )
        stages = [(stage, self._block(stage, jacobian, coupling, scale)) for stage in self._stages]
        from_start = constants.derivative.reshape(size, constants.count, -1, size).sum(axis=(2, 3)) * ~self.system.aged

        solved = np.empty_like(unknowns)
        for step in range(steps):
            convolution = self.history.convolve() if self.history else None
            right = constant[step] + from_start * self.latest
            if convolution:
                offset[step] += convolution.known[:, :-1]
                right += np.matvec(jacobian[step], convolution.known[:, :-1].T)
            correction = np.zeros_like(unknowns[step])
            for order, (stage, matrices) in enumerate(stages):
                own = right[:, stage]
                if order:  # the earlier stages' corrections move z
                    own = own + np.matvec(jacobian[step, :, stage], (coupling[step] @ correction.ravel()).T)
                correction[stage] = dgesv(matrices[step], (own * scale[step, :, stage]).ravel())[2].reshape(-1, size)
            solved[step] = unknowns[step] + correction
            self.accept(solved[step], convolution)
        return np.concatenate([offset + np.matvec(coupling, solved.reshape(steps, 1, -1)), solved], axis=1)

    def _block(self, stage: slice, jacobian: Array, coupling: Array, scale: Array) -> Array:
        """A stage's own block of D − g·J·M in each step, with its equations scaled."""
        columns = slice(stage.start * self.basis.size, stage.stop * self.basis.size)
        matrices = jacobian[:, :, stage] @ coupling[..., columns].transpose(0, 2, 1, 3)
        np.subtract(self.constants.derivative[:, stage, columns], matrices, out=matrices)
        matrices *= scale[:, :, stage, None]
        return matrices.reshape(len(matrices), -1, matrices.shape[-1])

    def _coupling(self, mesh: Array, unknowns: Array) -> tuple[Array, Array]:
        """M, and what must be added to M·u (steps, inputs, nodes) where M is the tangent to a response."""
        constants, steps = self.constants, len(unknowns)
        coupling = np.repeat(constants.plain_coupling[None], steps, axis=0)
        offset = np.zeros(coupling.shape[:3])
        if self.history:
            quadrature = self.history.prepare(mesh)
            coupling[:, constants.integrals, :, constants.sources] = quadrature.matrix[
                :, constants.integrals, :-1
            ].swapaxes(0, 1)
            for step in range(steps if self.history.age_mesh.responding else 0):
                for row, evaluate in quadrature.own_responses(step).items():
                    source = self.system.sources[row]
                    value, gradient = evaluate(unknowns[step, source])
                    coupling[step, row, :, source] = gradient[:-1]
                    offset[step, row] = (value - gradient @ unknowns[step, source])[:-1]
        return coupling.reshape(*offset.shape, -1), offset

    def _linearised(self, mesh: Array, inputs: Array) -> tuple[Array, Array]:
        """g·F and g·J at the first run's inputs."""
        steps, count, widths = len(inputs), self.constants.count, np.diff(mesh)[:, None]
        times = (mesh[:-1, None] + widths * self.basis.nodes).ravel()
        flows, jacobian = self.flows.linearised(inputs.transpose(1, 0, 2).reshape(-1, len(times)), times)
        gain = np.where(self.system.aged, 1.0, widths)[:, None]
        flows, jacobian = flows[:count].T.reshape(steps, -1, count), jacobian[:, :count]
        return gain * flows, gain[..., None] * jacobian.reshape(*flows.shape, -1)
