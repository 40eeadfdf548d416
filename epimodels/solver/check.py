"""Estimating the global error, by a second run of lower degree on the same steps.

The second run carries its own errors from step to step, so the difference includes their growth, as when a small error
in a trough mistimes the next wave.
"""

import math
from copy import copy
from itertools import pairwise
from typing import Self

import numpy as np

from epimodels.notation import Array

from .basis import basis_of
from .control import FINEST_LOCAL_TOLERANCE
from .curves import Curves
from .epochs import Epoch, resolution
from .follower import Follower
from .grouped.follower import GroupedFollower
from .outputs import RATE_COLUMNS, Outputs
from .resuming import resumed
from .stepper import EXTINCT, gauss_points

_NODES = 14  # none is a node of the first run, and the degree is enough lower that this run's error dominates
_LEAST_TOTAL = 1e-7  # of the population; a total that should be 0 can hold rounding errors of a millionth of this
_LEAST_OF_GROUP = 0.01  # a group's peak counts as at least this share of everyone's, for each head
_BLOCK_STEPS = 5  # set up at once; more would spill out of the processor's cache
_BLOCK_CELLS = 350  # steps times cells in a block; larger arrays are slow to allocate


def estimated_error(
    epochs: list[Epoch], curves: Curves, outputs: Outputs, local_tolerance: float, t_end: float
) -> float:
    """The greatest error up to `t_end` in a reported curve, as a share of that curve's peak."""
    second = resumed(
        epochs,
        float(curves.mesh[-1]),
        ("check", local_tolerance),
        lambda: _SecondRun(epochs[0], local_tolerance),
        lambda second, until: second.follow(epochs, curves, until),
    )
    return _difference(epochs, outputs, Outputs(epochs, Curves(curves.mesh, np.concatenate(second.blocks))), t_end)


class _SecondRun:
    """The first run's steps, taken again a few at a time."""

    def __init__(self, epoch: Epoch, local_tolerance: float) -> None:
        kind = GroupedFollower if epoch.system.scenario.stratified else Follower
        self._follower = kind(epoch, basis_of(_NODES), gauss_points(local_tolerance) - 1)
        self.blocks: list[Array] = []  # of steps, as in `Curves.values`

    def fork(self) -> Self:
        other = copy(self)
        other._follower, other.blocks = self._follower.fork(), self.blocks.copy()
        return other

    @property
    def nbytes(self) -> int:
        return self._follower.nbytes + sum(block.nbytes for block in self.blocks)

    def follow(self, epochs: list[Epoch], curves: Curves, until: float) -> None:
        """Through each epoch that starts before that time. One too brief to have a step is passed over."""
        follower, mesh, done = self._follower, curves.mesh, sum(map(len, self.blocks))
        to_nodes = curves.basis.sampling(follower.basis.nodes)
        firsts = mesh[:-1].searchsorted([epoch.start - resolution(epoch.start) for epoch in epochs]).tolist()
        for epoch, (first, stop) in zip(epochs, pairwise([*firsts, len(mesh) - 1]), strict=True):
            if not done <= first < stop or mesh[first] >= until:
                continue
            if epoch.system is not follower.system:
                follower.switch(epoch)
            size = min(_BLOCK_STEPS, max(1, _BLOCK_CELLS // (len(epoch.age_mesh.rate) if epoch.age_mesh else 1)))
            for step in range(first, stop, size):
                end = min(step + size, stop)
                self.blocks.append(follower.follow(mesh[step : end + 1], curves.values[step:end] @ to_nodes))


def _compared(epochs: list[Epoch], outputs: Outputs) -> Array:
    """The reported curves (steps, curves, nodes).

    Running totals are compared only in a model with tallies. Otherwise they are as accurate as the compartments.
    """
    model = epochs[0].system.model
    rows = [outputs.totals[name] for name in (*model.names, *(tally.name for tally in model.tallies if tally.column))]
    rows += [row for name, row in outputs.rates.items() if name in RATE_COLUMNS]
    values = outputs.curves.values[:, rows]
    if not model.tallies:
        return values
    running = outputs.curves.integrals_at_nodes(list(outputs.rates.values()))
    # Added to both runs, this leaves their difference alone, but keeps a total of 0 from being its own scale.
    floor = _LEAST_TOTAL * epochs[0].system.scenario.population * np.asarray(epochs[0].system.shares)
    return np.concatenate([values, running + floor[..., None]], axis=1)


def _relative_error(one: Array, other: Array, least_peaks: Array | float = 0.0) -> Array:
    peaks = np.maximum(np.abs(one).max(axis=(0, -1)), least_peaks) + EXTINCT / FINEST_LOCAL_TOLERANCE
    return np.max(np.abs(one - other).max(axis=(0, -1)) / peaks)


def _difference(epochs: list[Epoch], first: Outputs, second: Outputs, t_end: float) -> float:
    """Compare the two at the first run's nodes; in the last step, at as many points before `t_end`."""
    nodes, (start, end) = first.curves.basis.nodes, first.curves.mesh[-2:]
    fractions = np.append(nodes, nodes * min(1, (t_end - start) / (end - start)))
    sampled = []
    for outputs in (first, second):
        values = _compared(epochs, outputs)
        whole, last = np.split(outputs.curves.basis.sampling(fractions), 2, axis=1)
        sampled.append(np.concatenate([values[:-1] @ whole, values[-1:] @ last]))
    one, other = sampled
    if one.ndim == 3:
        error = _relative_error(one, other)
    else:  # the totals count too, and lend a scale to a group's curve that stays near 0
        totals = one.sum(axis=2)
        least = _LEAST_OF_GROUP * np.abs(totals).max(axis=(0, 2))[:, None] * epochs[0].system.shares
        error = np.maximum(_relative_error(one, other, least), _relative_error(totals, other.sum(axis=2)))
    return float(error) if np.isfinite(error) else math.inf
