"""The discrete convolution of a batch's past inflows with the components of its kernels.

The weights come from product integration, in `decomposition`. See Linz (1985), Analytical and Numerical Methods for
Volterra Equations.
"""

import numpy as np

from epimodels.notation import Array

from .decomposition import TabulatedKernel

_ROUNDING = 1e-14
_FITS_IN_CACHE = 30_000  # numbers; a past this small is quicker to read whole at each step
_AHEAD = 16  # steps for which shared weights read the older past at once, in one large matrix product


class DiscreteConvolution:
    """Convolves a tabulated kernel with the history.

    Members' weights often differ only in the first few lags, as with a latent delay. The other lags then take one
    matrix product for the whole batch.
    """

    def __init__(self, kernel: TabulatedKernel, step: float) -> None:
        self.height, self.rest, weights = kernel.weights(step)
        differing = np.ptp(weights, axis=-1).max(axis=(0, 2)) > _ROUNDING * np.abs(weights).max(axis=(0, 2, 3))
        self._lags, own_lags = weights.shape[1], np.flatnonzero(differing).max(initial=-1) + 1
        weights = weights[:, ::-1].reshape(3, 3 * self._lags, -1)  # oldest first, as the past is
        self._first_own = 3 * (self._lags - own_lags)
        self._own, self._shared = weights[:, self._first_own :].copy(), weights[..., 0].copy()
        self._shared[:, self._first_own :] = 0
        padded = np.pad(self._shared, [(0, 0), (3 * _AHEAD, 0)])
        self._later = np.vstack([padded[:, 3 * (_AHEAD - n) :][:, : 3 * self._lags] for n in range(_AHEAD)])
        self._ahead: Array = np.empty(0)
        self.forget()

    def forget(self) -> None:
        """Drop what was worked out for the coming steps, since the history has been rewritten."""
        self._ahead_from = -_AHEAD

    def convolve(self, past: Array, steps_taken: int) -> Array:
        """(3, members), from `past` (steps, 3, members), which ends with the latest step."""
        inflow = past[-self._lags :].reshape(3 * self._lags, -1)
        if not self._first_own:
            return np.einsum("iln,ln->in", self._own, inflow)
        if inflow.size <= _FITS_IN_CACHE:
            convolved = self._shared.dot(inflow)
        else:
            since = steps_taken - self._ahead_from
            if since >= _AHEAD:
                self._ahead, self._ahead_from, since = self._later.dot(inflow).reshape(_AHEAD, 3, -1), steps_taken, 0
            recent = 3 * max(self._lags - since, 0)
            convolved = self._ahead[since] + self._shared[:, recent:] @ inflow[recent:]
        if self._own.size:
            convolved += np.einsum("iln,ln->in", self._own, inflow[self._first_own :])
        return convolved
