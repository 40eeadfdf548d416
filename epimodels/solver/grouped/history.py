"""The history of several groups' inflows. They are columns of one convolution."""

import numpy as np

from epimodels.notation import Array
from epimodels.solver.history import Convolution, History


class GroupedHistory(History):
    """Masses are (classes, segments, groups), and k is (inputs, groups, times). M is the same for every group."""

    def convolve(self) -> Convolution:
        quadrature, step = self._quadrature, self._step
        pairs = slice(quadrature.bounds[step], quadrature.bounds[step + 1])
        segment, groups = quadrature.segment[pairs], self._segments.mass.shape[-1]
        mass, coefficients = self._segments.mass.reshape(-1, groups), self._segments.coefficients
        integrated = coefficients.reshape(len(mass), groups, -1)[segment] @ quadrature.moments[pairs].swapaxes(1, 2)
        decay = quadrature.decay[step]  # (cohorts, times)
        decayed = mass[self._source.ravel(), :, None] * decay[:, None]  # (cohorts, groups, times)
        known = quadrature.exponential_level[:, step].dot(decayed.reshape(len(decay), -1))
        known += quadrature.level[:, pairs].dot(integrated.reshape(len(segment), -1))
        known = known.reshape(len(known), groups, -1)
        mass_at_end = (mass * decay[: len(mass), -1:]).ravel()
        places = (groups * segment[:, None] + np.arange(groups)).ravel()
        mass_at_end += np.bincount(places, (integrated[..., -1] * quadrature.counted[pairs, None]).ravel(), mass.size)
        if self._point_cohorts or self._tally_cohorts:
            self._add_point_cohorts(known)
        return Convolution(known, quadrature.matrix[step], mass_at_end)

    def _own_mass(self, convolution: Convolution, inflows: Array) -> Array:
        return np.matvec(inflows, convolution.matrix[self._total_rows, -1])
