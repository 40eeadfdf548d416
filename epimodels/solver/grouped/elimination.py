"""The linear system of one step for several groups, by sparse block Gaussian elimination.

The variables are each unknown's correction δᵢ, and the change cₖ in each sum across the groups. With a block
(nodes, nodes) for each group wherever one variable acts on another, the equations are

    Dᵢ·δᵢ = rᵢ + Σⱼ Bᵢⱼ·xⱼ,      cₖ = Wₖ·(rₖ + Σⱼ Bₖⱼ·xⱼ),      where x is δ or c.

Most blocks are 0, so the system is block triangular, and its `stages` are solved in turn. Within a stage the unknowns
are eliminated in all groups at once. That leaves the Schur complement on the sums, the only matrix that spans groups.
See Duff, Erisman and Reid (2017), Direct Methods for Sparse Matrices.
"""

from contextlib import suppress
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetri, dgetrs

from epimodels.notation import Array
from epimodels.solver.stepper import EXTINCT

from ...cache import cached_property

# With one sum over more groups than this, fixed-point iteration is tried first, since it is cheaper than factorising.
_FEW_GROUPS = 8
_ROUNDS, _SWEEPS = 5, 4  # convergence is judged after each round of sweeps
_SETTLED = 1e-7  # of a Newton correction, which is itself small by the last iteration

Row = dict[int, Array]  # blocks by column: (groups, nodes, nodes), or (groups, nodes) for a diagonal one


class Weights(NamedTuple):
    """W = distinct[row_of]. A sum over everyone has one distinct row, and a sum by priority has one for each rank."""

    distinct: Array  # (rows, groups)
    row_of: Array  # (groups,)

    @classmethod
    def of(cls, matrix: Array) -> "Weights":
        places: dict[bytes, int] = {}
        row_of = np.array([places.setdefault(row.tobytes(), len(places)) for row in matrix])
        distinct = np.empty((len(places), len(matrix)))
        distinct[row_of] = matrix
        return cls(distinct, row_of)


def _product(left: Array, right: Array) -> Array:
    if left.ndim == 2:
        return left * right if right.ndim == 2 else left[..., None] * right
    return left * right[:, None] if right.ndim == 2 else left @ right


def _applied(block: Array, vector: Array) -> Array:
    return block * vector if block.ndim == 2 else np.matvec(block, vector)


@lru_cache
def _identity(size: int) -> Array:
    return np.eye(size)


def _full(block: Array) -> Array:
    return block[..., None] * _identity(block.shape[-1]) if block.ndim == 2 else block


def add_block(row: Row, column: int, block: Array) -> None:
    if (old := row.get(column)) is not None:
        block = old + block if old.ndim == block.ndim else _full(old) + _full(block)
    row[column] = block


def _alike(block: Array) -> bool:
    """In every group, but for rounding. The first number alone rules most out."""
    rounding = 1e-14 * abs(first := block.item(0))
    return abs(block[-1].item(0) - first) <= rounding and bool(np.abs(block - block[0]).max() <= rounding)


def _inverse(derivative: Array | None, own: Array | None) -> Array:
    """Of D − Bᵢᵢ. Where that is the same in every group, as for a plain rate of leaving, one inverse does for all."""
    if derivative is None:
        assert own is not None
        derivative = _identity(own.shape[-1])
    if own is None or _alike(own):
        matrix = derivative if own is None else derivative - _full(own[:1])[0]
        inverse, singular = dgetri(*dgetrf(matrix)[:2])  # with less overhead than numpy's
        if not singular:
            return inverse[None]
    else:
        with suppress(np.linalg.LinAlgError):
            return np.linalg.inv(derivative - _full(own))
    return np.full((1, *derivative.shape), np.nan)  # an overflow in a trial step, which is then rejected


def _iterated(terms: dict[int, Array], k: int, block: Array, weights: Array) -> dict[int, Array] | None:
    """c = W·(r + T·c) by fixed-point iteration, or None if that is slow to converge, as it is in a long step."""
    total = change = weights.dot(terms[k])
    for _ in range(_ROUNDS):
        before = np.abs(change).max()
        for _ in range(_SWEEPS):
            change = weights.dot(np.matvec(block, change))
            total = total + change
        sizes = np.abs(change).max(axis=1)
        if (sizes <= _SETTLED * np.abs(total).max(axis=1)).all():
            return {k: total}
        if not sizes.max() < before:
            break
    return None


class _Schur:
    """The equations y = W·(r + T·y) that are left for a stage's sums. y has only the distinct rows that act back."""

    def __init__(self, rows: dict[int, Row], weights: dict[int, Weights], felt: dict[int, Array], size: int) -> None:
        self._gather, self._spread, self._size = {}, {}, size
        for k, (distinct, row_of) in weights.items():
            members = row_of == np.arange(len(distinct))[:, None]
            active = members @ felt[k] & distinct.any(axis=1)
            self._gather[k], self._spread[k] = distinct[active], members[active].T.astype(float)
        bounds = list(accumulate(map(len, self._gather.values()), initial=0))
        self._places = {k: slice(*ends) for k, ends in zip(weights, pairwise(bounds), strict=True)}
        matrix = np.zeros((bounds[-1], size, bounds[-1], size))
        for k, gather in self._gather.items():
            for other, block in rows[k].items():
                links = gather[:, None] * self._spread[other].T  # (rows of k, rows of the other, groups)
                summed = -links @ _full(block).reshape(links.shape[-1], -1)
                target = matrix[self._places[k], :, self._places[other]].swapaxes(1, 2)
                target[:] = summed.reshape(target.shape)
        self._matrix = matrix.reshape(bounds[-1] * size, bounds[-1] * size)
        self._matrix.flat[:: len(self._matrix) + 1] += 1
        self._factors: tuple[Array, Array] | None = None

    def _factorise(self, right: Array) -> tuple[Array, Array]:
        """Each equation is divided by its size, so that rounding cannot seed an outbreak in a group that has none."""
        sizes = np.abs(right).max(axis=1)
        if not sizes.all():  # those that the others act on will not stay 0
            links = np.abs(self._matrix).reshape(len(sizes), self._size, len(sizes), -1).max(axis=(1, 3))
            while (reached := (sizes == 0) * (links @ sizes)).max() > 0:
                sizes += reached
        self._scale = np.repeat(1 / (sizes + EXTINCT), self._size)
        return dgetrf(np.multiply(self._matrix, self._scale[:, None], order="F"), overwrite_a=True)[:2]

    def solve(self, terms: dict[int, Array]) -> dict[int, Array]:
        """Each sum (groups, nodes), in the groups where it acts back."""
        solved = right = np.concatenate([gather @ terms[k] for k, gather in self._gather.items()])
        if right.any():
            self._factors = self._factors or self._factorise(right)
            solved = dgetrs(*self._factors, right.ravel() * self._scale)[0].reshape(right.shape)
        return {k: spread @ solved[self._places[k]] for k, spread in self._spread.items()}


class BlockLU:
    """The block LU factors of variables that all depend on one another.

    `rows` holds their blocks B, and is used up. `derivatives` has each unknown's D, which is None for an inflow, in the
    order of elimination. `weights` has each sum's W.
    """

    def __init__(self, rows: dict[int, Row], derivatives: dict[int, Array | None], weights: dict[int, Weights]) -> None:
        self._weights, self._pivots = weights, []
        self._acting = [(j, block) for row in rows.values() for j, block in row.items() if j in weights]
        for pivot, derivative in derivatives.items():
            upper = rows.pop(pivot)
            own, inverse = upper.pop(pivot, None), None
            if derivative is not None or own is not None:
                inverse = _inverse(derivative, own)
                upper = {j: _product(inverse, block) for j, block in upper.items()}
            lower = {i: row.pop(pivot) for i, row in rows.items() if pivot in row}
            for i, left in lower.items():
                for j, right in upper.items():
                    add_block(rows[i], j, _product(left, right))
            self._pivots.append((pivot, inverse, lower, upper))
        self._terms = rows
        self._iterating = bool(self._acting) and len(weights) == 1 and len(self._acting[0][1]) > _FEW_GROUPS

    @cached_property
    def _schur(self) -> _Schur:
        acting = {k: np.hstack([block for j, block in self._acting if j == k]) for k in self._weights}
        felt = {k: np.asarray(blocks.any(axis=1)) for k, blocks in acting.items()}
        return _Schur(self._terms, self._weights, felt, self._acting[0][1].shape[-1])

    def _sums(self, terms: dict[int, Array]) -> dict[int, Array]:
        if self._iterating:
            [(k, (distinct, row_of))] = self._weights.items()
            if sums := _iterated(terms, k, _full(self._terms[k][k]), distinct[row_of]):
                return sums
            self._iterating = False
        return self._schur.solve(terms) if self._acting else {}

    def solve(self, x: dict[int, Array]) -> dict[int, Array]:
        """Turns each variable's right-hand side (groups, nodes) into its solution."""
        for pivot, inverse, lower, _ in self._pivots:
            if inverse is not None:
                x[pivot] = np.matvec(inverse, x[pivot])
            for i, block in lower.items():
                x[i] = x[i] + _applied(block, x[pivot])
        sums = self._sums(x)
        for k, (distinct, row_of) in self._weights.items():
            term = sum((_applied(block, sums[j]) for j, block in self._terms[k].items()), x[k])
            x[k] = (distinct @ term)[row_of]
        for pivot, _, _, upper in reversed(self._pivots):
            for j, block in upper.items():
                x[pivot] = x[pivot] + _applied(block, sums[j] if j in sums else x[j])
        return x
