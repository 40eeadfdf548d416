"""Where each curve is heading at the end of a step. Newton's method starts the next step from that."""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from epimodels.notation import Array

from .basis import Basis
from .stepper import EXTINCT

_RANGE = (-14, 1.5)  # factors of e over a step; Newton's method recovers better from too low a guess


class Trends(NamedTuple):
    """Of each unknown, per day."""

    growth: Array  # y′ / y
    slowing: Array  # y″ / y′, or 0 if that is positive

    @classmethod
    def at_end(cls, unknowns: Array, basis: Basis, width: float) -> "Trends":
        """By differences over the last three nodes."""
        early, middle, late = basis.nodes[-3:].tolist()
        before, last = width * (middle - early), width * (late - middle)
        magnitude = np.abs(unknowns[..., -3:]) + EXTINCT
        first, second, third = magnitude[..., 0], magnitude[..., 1], magnitude[..., 2]
        slopes = (np.abs(third - second) * (before / last) + EXTINCT) / (np.abs(second - first) + EXTINCT)
        return cls(np.log(third / second) / last, np.log(np.minimum(slopes, 1)) * (2 / (before + last)))

    def continued(self, latest: Array, follows: Array, basis: Basis, width: float) -> Array:
        """Values (unknowns, nodes) in the next step. A curve goes on exponentially at its latest rate.

        But one that only `follows` the infection or the doses rises in a straight line, or levels off if it is slowing.
        """
        least, most = _RANGE
        exponent = np.minimum(np.maximum(self.growth * width, least), most)
        factors = np.exp(exponent[..., None] * basis.nodes)
        if np.count_nonzero(rising := follows & (self.growth > 0)):
            growth, slowing, elapsed = self.growth[rising], self.slowing[rising], width * basis.nodes
            factors[rising] = 1 + growth[:, None] * elapsed * exprel(slowing[:, None] * elapsed)
        return np.asarray(latest[..., None] * factors)
