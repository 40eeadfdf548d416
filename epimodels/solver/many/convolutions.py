"""The discrete convolution of a batch's past inflows with the components of its kernels.

The weights come from product integration, in `decomposition`. See Linz (1985), Analytical and Numerical Methods for
Volterra Equations.
"""

from collections.abc import Sequence

import numpy as np

from epimodels.notation import Array

from .decomposition import ExponentialKernel, TabulatedKernel
from .quadratics import at_each_node

EXPONENTIAL_LAGS = 3  # an exponential reads two past steps one by one, and all older ones as a running sum
_ROUNDING = 1e-14
_FITS_IN_CACHE = 10_000  # numbers; a past this small is quicker to read whole at each step
_AHEAD = 8  # steps for which shared weights read the older past at once, in one large matrix product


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

    def convolve(self, past: Array, steps_taken: int, out: Array) -> None:
        """`out` is (3, members), and `past` (steps, 3, members) ends with the latest step."""
        inflow = past[-self._lags :].reshape(3 * self._lags, -1)
        if not self._own.size:
            out[...] = self._shared_part(inflow, steps_taken)
            return
        np.einsum("iln,ln->in", self._own, inflow[self._first_own :], out=out)
        if self._first_own:
            out += self._shared_part(inflow, steps_taken)

    def _shared_part(self, inflow: Array, steps_taken: int) -> Array:
        if inflow.size <= _FITS_IN_CACHE:
            return self._shared.dot(inflow)
        since = steps_taken - self._ahead_from
        if since >= _AHEAD:
            self._ahead, self._ahead_from, since = self._later.dot(inflow).reshape(_AHEAD, 3, -1), steps_taken, 0
        recent = slice(3 * max(self._lags - since, 0), self._first_own)
        if recent.start >= recent.stop:
            return np.asarray(self._ahead[since])
        return np.asarray(self._ahead[since] + self._shared[:, recent].dot(inflow[recent]))


class RecursiveConvolution:
    """Convolves some exponentials and point masses with the history. `heads` is where each one's buffer ends in it.

    If all members share their weights, one matrix product serves them all.
    """

    def __init__(self, kernels: Sequence[ExponentialKernel], heads: Array, step: float) -> None:
        first_lags, weights = zip(*(kernel.weights(step) for kernel in kernels), strict=True)
        self._kernels, self._step, self._first_lag = kernels, step, np.array(first_lags)
        self.heights, self.rests, earlier = (np.array(field) for field in zip(*weights, strict=True))
        count, members = self._first_lag.shape
        earlier = earlier.reshape(count, 3, 3 * EXPONENTIAL_LAGS, members)
        decay = [np.zeros(members) if kernel.rate is None else np.exp(-kernel.rate * step) for kernel in kernels]
        self._decay = at_each_node(decay)
        self._inflow = np.zeros((EXPONENTIAL_LAGS, 3, count, members))
        # Views, made once.
        self._by_lag, self._lags = self._inflow.reshape(-1, count, members).swapaxes(0, 1), tuple(self._inflow)
        self._shared = all(kernel.shared for kernel in kernels)
        self._weights = (earlier[..., 0] if self._shared else earlier).copy()
        rows = 3 * (heads[:, None] - self._first_lag - np.arange(2)[:, None, None, None]) + np.arange(3)[:, None, None]
        self._places = rows[..., 0] if self._shared else rows * members + np.arange(members)  # whole rows copy faster
        self.forget()

    def forget(self) -> None:
        """Read both steps afresh, since the history has been rewritten."""
        self._unread = slice(2)

    def restart(self, place: int, members: Array, past: Array, kept: Array, oldest: Array) -> None:
        """Work out one kernel's running sum from the `past` (steps, 3, members), latest first, and not by recursion."""
        if (rate := self._kernels[place].rate) is not None:
            lags = np.arange(1, len(past) + 1)[:, None]
            first, per_step = self._first_lag[place, members] + 2, rate[members] * self._step
            decay = np.exp(-per_step * np.maximum(lags - first, 0)) * ((lags >= first) & (lags < kept))
            beyond = oldest * np.exp(-per_step * (kept - first))
            self._inflow[2, :, place][:, members] = np.einsum("ln,lin->in", decay, past) + beyond

    def convolve(self, past: Array, out: Array) -> None:
        """`out` is (kernels, 3, members). `past` holds all buffers, shifted so that each ends at its head."""
        places, inflow = self._places[self._unread], self._inflow[self._unread]
        if self._shared:
            past.reshape(-1, past.shape[-1]).take(places, 0, inflow, "clip")
            np.matmul(self._weights, self._by_lag, out=out)
        else:
            past.take(places, out=inflow, mode="clip")
            np.einsum("tiln,tln->tin", self._weights, self._by_lag, out=out)

    def advance(self) -> None:
        """What was read is a step older."""
        first, second, older = self._lags
        older *= self._decay
        older += second
        second[...], self._unread = first, slice(1)
