"""Within a step every curve is a quadratic, held as its values at the step's start, middle and end.

A curve that is not one is replaced by its L² (Galerkin) projection: the nearest quadratic in least squares. Projecting
a convolution gives weights that are integrals of the kernel against polynomials, as in product integration. See Linz
(1985), Analytical and Numerical Methods for Volterra Equations.
"""

from typing import Any, NamedTuple

import numpy as np

from epimodels.ages.kernels import gauss_rule
from epimodels.notation import Array

NODES = np.array([0.0, 0.5, 1.0])
MEAN = np.array([1, 4, 1]) / 6  # Simpson's rule
POWERS = 6  # two quadratics, multiplied and integrated, give degree five


def basis(position: Any) -> Array:
    """The weights (3, …) that give a quadratic's value at a position from 0 to 1."""
    x = np.asarray(position)
    return np.array([(1 - x) * (1 - 2 * x), 4 * x * (1 - x), x * (2 * x - 1)])


def at_each_node(factor: Any) -> Array:
    """Three copies. On arrays as small as a step's, a product that must broadcast takes three times as long."""
    return np.array([factor] * len(NODES))


def _overlap(low: float, high: float, shift: float) -> Array:
    """The integral from `low` to `high` of basis_i(s) · basis_k(s + shift), as (i, k)."""
    nodes, weights = gauss_rule(3)
    positions = low + (high - low) * nodes
    return (high - low) * (basis(positions) * weights) @ basis(positions + shift).T


_MASS = _overlap(0, 1, 0)
_INVERSE_MASS = np.linalg.inv(_MASS)


def _delays() -> Array:
    """A delay of x steps, under one, moves a step's quadratic partly within the step and partly into the next.

    These are the projections of the two parts, as polynomials in x: (part, node, node of the source, power).
    """
    delays = np.linspace(0, 1, POWERS)
    fits = np.array([[_INVERSE_MASS @ _overlap(x, 1, -x), _INVERSE_MASS @ _overlap(0, x, 1 - x)] for x in delays])
    return np.moveaxis(fits, 0, -1) @ np.linalg.inv(np.vander(delays, increasing=True)).T


_SAME_STEP, _NEXT_STEP = _delays()
_RUNNING_TOTAL = _SAME_STEP @ (1 / np.arange(1, POWERS + 1))  # the weights of a kernel that is 1
# Extrapolates a step's quadratic to the next step as a straight line. Keeping its curvature would magnify a jump in the
# inflow tenfold.
EXTRAPOLATED = MEAN + np.outer(NODES + 0.5, [-1, 0, 1])


def lag_weights(moments: Array) -> Array:
    """The convolution weights on the inflow 0, 1, 2, … steps ago: (node, lag, node of the inflow, members).

    `moments` (ages, POWERS, members) integrates the kernel times xᵖ over each step of age, in which x goes from 0 to 1.
    The weights give the projection of the exact convolution, so a jump in the kernel is not moved to the grid.
    """
    weights = np.zeros((len(moments) + 1, 9, moments.shape[-1]))
    weights[:-1] = _SAME_STEP.reshape(9, POWERS) @ moments
    weights[1:] += _NEXT_STEP.reshape(9, POWERS) @ moments
    return weights.reshape(len(weights), 3, 3, -1).swapaxes(0, 1)


class ExplicitWeights(NamedTuple):
    """Convolution weights that do not need the present step's inflow. See `made_explicit`."""

    height: Array  # (members), for those who have entered in this step so far
    rest: Array  # (node, node of the inflow, members): what that height leaves of lag 0
    earlier: Array  # as `lag_weights`, from lag 1 on


def made_explicit(weights: Array, step: float) -> ExplicitWeights:
    """Remove lag 0, the present step, whose inflow an explicit method does not know until the step ends.

    Over the first step of age the kernel is nearly a constant, `height`. That part of the integral is the height times
    the number who have entered so far, which the Runge–Kutta stages carry as a variable. The small `rest` is applied to
    the last step's inflow, extrapolated, and so joins the weights of lag 1.
    """
    height = MEAN @ weights[:, 0].sum(axis=1) / (step / 2)
    rest = weights[:, 0] - step * height * _RUNNING_TOTAL[..., None]
    earlier = weights[:, 1:].copy()
    earlier[:, 0] += EXTRAPOLATED.T @ rest
    return ExplicitWeights(height, rest, earlier)


def at_positions(values: Array, positions: Array) -> Array:
    """A step's quadratics (3, curves, members) at some positions (positions, members) in it."""
    return np.einsum("kin,kcn->icn", basis(positions), values)


def on_substep(values: Array, first: Array, share: Array) -> Array:
    """A step's quadratics (3, curves, members) on the substep that starts at `first`."""
    return at_positions(values, first + share * NODES[:, None])


def from_substep(values: Array, first: Array, share: Array) -> Array:
    """The projection onto a whole step of curves that are `values` on a substep, and zero elsewhere."""
    weighted = _MASS.dot(values.reshape(len(NODES), -1)).reshape(values.shape)
    overlaps = np.einsum("kin,icn->kcn", share * basis(first + share * NODES[:, None]), weighted)
    return _INVERSE_MASS.dot(overlaps.reshape(len(NODES), -1)).reshape(values.shape)


def pulse_at_end() -> Array:
    """The quadratic nearest to a point mass of area 1 at the end of a unit step."""
    return _INVERSE_MASS[:, -1]


def maxima(values: Array) -> tuple[Array, Array]:
    """The position and the value of the highest point of each quadratic (3, …)."""
    start, middle, end = values
    rise, bend = 4 * middle - 3 * start - end, 2 * (start + end) - 4 * middle
    inside = (rise > 0) & (rise < -2 * bend)
    position = np.where(inside, rise / np.where(inside, -2 * bend, 1), end > start)
    return position, start + position * (rise + position * bend)
