"""The mesh in age for composite Gauss quadrature: *cells* within which every hazard and weight is smooth.

It only divides the integrals. Nobody is moved from cell to cell, so it causes no numerical diffusion. See Davis and
Rabinowitz (1984), Methods of Numerical Integration.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from epimodels.ages.kernels import GAUSS_NODES, GAUSS_WEIGHTS, gauss_rule
from epimodels.ages.profiles import Density
from epimodels.ages.rates import Rate, Response, Term, slope
from epimodels.deadline import checkpoint
from epimodels.models.declaration import Integral
from epimodels.notation import Array
from epimodels.scenario.system import System

from ..cache import cached_property

FOREVER = 1e7  # days; beyond any horizon
_HAZARD_PER_CELL = 6.0  # cumulative; eight Gauss points then integrate survival to 1e-11
_HAZARD_PER_RESPONDING_CELL = 2.0  # a saturating response bends within a few factors of e
NOBODY_LEFT = 120.0  # a cumulative hazard that leaves 1e-52 of a cohort
_RESPONSE_LINEAR = 40.0  # one that leaves 4e-18, so thin that any response is linear
_PAST_A_POINT = 1e-3  # keep history this share longer than a discrete delay, so that rounding cannot lose it
_MOST_SAMPLES = 1_000  # of a varying hazard, in placing cells; with this many knots, the knots alone will do
_AREA_MISSED = 1e-8  # by eight Gauss points on one cell of a density, as a share of its area
# Their starts and ends, as shares of the cell. On the whole cell alone, the error could be 0 by luck.
_TRIAL_STRETCHES = np.array([[0, 0, 0, 0.1, 0.25], [1, 0.9, 0.75, 1, 1]])
_BYTES_PER_CELL = 600  # measured, with its part of an age mesh
_MOST_JUMPS = 12  # more than these are left for the step control to find


def _distinct(ages: Sequence[float]) -> Array:
    return np.array(sorted(set(ages)), float)


def _ages_at(hazard: Rate, levels: Array) -> Array:
    """Roughly where the cumulative hazard reaches each level; exactly, if the hazard is flat."""
    knots = _distinct([*hazard.knots, FOREVER])
    parts = 1 if hazard.flat else max(1, min(16, _MOST_SAMPLES // len(knots)))
    ages = knots if parts == 1 else np.unique(np.linspace(knots[:-1], knots[1:], parts + 1))
    return np.interp(levels, hazard.integral(ages), ages)


@lru_cache(maxsize=64)
def _needed_knots(density: Density) -> list[float]:
    """Its knots allow for any shape. Most densities have tails so smooth that several cells there can be one.

    The first and the last stay. It jumps there, and however slightly, the finest tolerances would see that.
    """
    (nodes, weights), kept = gauss_rule(8), [density.knots[0]]
    for knot, following in pairwise(density.knots[1:]):
        low, high = kept[-1] + (following - kept[-1]) * _TRIAL_STRETCHES
        summed = (high - low) * (density(low[:, None] + (high - low)[:, None] * nodes) @ weights)
        if np.abs(density.integral(high) - density.integral(low) - summed).max() > _AREA_MISSED:
            kept.append(knot)
    return [*kept, density.knots[-1]]


def _knots_of_weight(term: Term) -> Sequence[float]:
    """If the term starts late, its tail is all of it."""
    _, profile, start = term
    whole = isinstance(profile, Density) and start < profile.mean
    return (start, *(_needed_knots(profile.at_level(1.0)) if whole else profile.knots))


def integrals_over(system: System, name: str) -> dict[int, Integral]:
    """A class's integrals, by their rows among the inputs of the flows. The first is its total."""
    return {system.inputs.index(key): integral for key, integral in system.integrals.items() if integral.over == name}


def memory_span(systems: Sequence[System], name: str) -> float:
    """The age past which hazard and weights are constant, or nobody is left, in all these systems.

    Older members of the class can be lumped into one number.
    """
    span = reach = 0.0
    for system in systems:
        checkpoint()
        hazard = system.hazards[name]
        linear, nobody = _ages_at(hazard, np.array([_RESPONSE_LINEAR, NOBODY_LEFT]))
        span, reach = max(span, *hazard.knots), max(reach, nobody)
        for _, weight, response in integrals_over(system, name).values():
            span = max(span, *weight.knots, *(age + _PAST_A_POINT * (age or 1) for age, _ in weight.point_masses))
            if response and weight(np.array(FOREVER)) > 0:
                span = max(span, linear)
    return float(min(span, reach))


def grouped(integrals: dict[int, Integral]) -> list[dict[int, Integral]]:
    """A class's integrals, by submesh. Those with a stepwise constant weight and no response share the first."""
    plain = {row: i for row, i in integrals.items() if i.weight.flat and not i.response}
    return [plain, *({row: i} for row, i in integrals.items() if row not in plain)]


class Submesh:
    """The cells on which some integrals over one class are summed. A point mass is a cell of no width.

    low, high : (cells,)           the ages between which hazard and weights are smooth
    rate, intercept : (cells,)     a flat hazard has the cumulative hazard H(a) = intercept + rate·a
    level : (inputs, cells)        each weight w in the cell's middle, or a point mass's area; 0 for other inputs
    exponential_until : (cells,)   the age up to which hazard and weights stay constant, or −∞ if they are not
    """

    def __init__(self, system: System, name: str, span: float, integrals: dict[int, Integral]) -> None:
        self.name, self.span, self.hazard, self.integrals = name, span, system.hazards[name], integrals
        self.responds = any(integral.response for integral in integrals.values())
        self.point_masses = [
            (row, age, area) for row, i in integrals.items() for age, area in i.weight.point_masses if age < span
        ]
        self._rates = [self.hazard, *(integral.weight for integral in self.integrals.values())]
        self.low = self._edges()
        self.high = np.concatenate((self.low[1:], (np.inf,)))

        inside = (self.low + np.minimum(self.high, 2 * self.low[-1] + 1)) / 2
        self.rate = self.hazard(inside)
        self.intercept = self.hazard.integral(self.low) - self.rate * self.low
        self.level = np.zeros((len(system.inputs), len(inside)))
        for row, integral in self.integrals.items():
            self.level[row] = integral.weight(inside) * (self.low < self.high)
        for row, age, area in self.point_masses:
            self.level[row, self.low.searchsorted(age)] += area
        self.exponential_until = self._exponential_limits()

    @property
    def nbytes(self) -> int:
        return _BYTES_PER_CELL * len(self.low)

    def _edges(self) -> Array:
        """Every knot, more where survival falls fast, and each point mass's age a second time."""
        spacing = _HAZARD_PER_RESPONDING_CELL if self.responds else _HAZARD_PER_CELL
        resolving = _ages_at(self.hazard, np.arange(spacing, NOBODY_LEFT + 1, spacing))
        of_weights = (
            knot for i in self.integrals.values() for term in i.weight.terms for knot in _knots_of_weight(term)
        )
        knots = {knot for knot in (*self.hazard.knots, *of_weights) if knot < self.span}
        edges = {0.0, self.span, *knots, *resolving[resolving < FOREVER].tolist()}
        return np.array(sorted([*edges, *{age for _, age, _ in self.point_masses}]))

    def _exponential_limits(self) -> Array:
        """For each cell, the age up to which hazard and weights keep the values that they have in it."""
        plain = self.low < self.high
        for rate in self._rates:
            for _, profile, start in rate.terms:
                if not profile.flat:
                    plain &= (self.low >= max(profile.knots, default=0)) | (self.high <= start)
        for row, integral in self.integrals.items():
            if integral.response:
                plain &= self.level[row] == 0
        forgotten = self.low >= self.span
        plain |= forgotten
        same = (self.rate[1:] == self.rate[:-1]) & (self.level[:, 1:] == self.level[:, :-1]).all(axis=0) & plain[1:]
        goes_on = np.concatenate((same | forgotten[:-1], (False,)))
        limits = np.minimum.accumulate(np.where(goes_on, np.inf, self.high)[::-1])[::-1]
        return np.where(plain, limits, -np.inf)

    @cached_property
    def jumps(self) -> list[float]:
        """The ages at which the hazard or a weight jumps most, counting those who live to reach them."""
        sizes = {age: 1.0 for _, age, _ in self.point_masses if age > 0}
        for rate in self._rates:
            ages = _distinct([age for age in rate.jumps if 0 < age <= self.span])
            if len(ages):
                sides = rate(ages * np.array([[1 - 1e-12], [1]]))
                relative = np.abs(sides[1] - sides[0]) / (sides.max() + 1e-300) * np.exp(-self.hazard.integral(ages))
                for age, size in zip(ages.tolist(), relative.tolist(), strict=True):
                    if size > sizes.get(age, 0):
                        sizes[age] = size
        return sorted(sizes, key=sizes.__getitem__, reverse=True)[:_MOST_JUMPS]

    @cached_property
    def mean_stay(self) -> tuple[float, float]:
        """The mean time in the class, ∫ψ, and the part of that integral beyond the memory span."""
        edges = self.low[self.low <= self.span, None]
        widths = edges[1:] - edges[:-1]
        body = np.sum(widths * GAUSS_WEIGHTS * np.exp(-self.hazard.integral(edges[:-1] + widths * GAUSS_NODES)))
        last_rate = self.hazard(np.array(2 * max(self.hazard.knots) + 1))
        tail = float(np.exp(-self.hazard.integral(edges[-1, 0])) / last_rate) if last_rate > 0 else np.inf
        return float(body + tail), tail


class AgeMesh:
    """The cells of all submeshes in one array, so that one quadrature serves them all.

    Each class's first submesh, which gives its total, comes before all others. A *shaped* rate is one that is not
    stepwise constant.

    table : (4, cells)                     low, high, rate and intercept
    flat_weight : (inputs, cells)          the submeshes' levels
    level : (inputs, cells)                the moments' factor: a flat weight, 1 if it is shaped, 0 with a response
    exponential_level : (inputs, cells)    what a member of an exponential cohort adds to each integral
    counted : (cells,)                     whether the moments on it count a class's members
    shaped_hazards, shaped_weights         by submesh: those that must be evaluated at every age
    responding                             by submesh: (row, weight, response) of an integral with a response
    """

    def __init__(self, by_class: Sequence[Sequence[Submesh]]) -> None:
        self.classes = [submeshes[0] for submeshes in by_class]
        others = [(k, submesh) for k, submeshes in enumerate(by_class) for submesh in submeshes[1:]]
        self.submeshes = submeshes = [*self.classes, *(submesh for _, submesh in others)]
        self.class_of_submesh = np.array([*range(len(by_class)), *(k for k, _ in others)])
        self.submesh_of_cell = np.arange(len(submeshes)).repeat([len(submesh.low) for submesh in submeshes])
        self.table = np.concatenate([[s.low, s.high, s.rate, s.intercept] for s in submeshes], axis=1)
        low, high, self.rate, _ = self.table
        self.counted = (low < high) & (self.submesh_of_cell < len(by_class))
        self.has_points = any(submesh.point_masses for submesh in submeshes)
        self.exponential_until = np.concatenate([submesh.exponential_until for submesh in submeshes])
        # Complex numbers sort by their real part first, so submesh + i·age orders the cells of all submeshes.
        self._submesh, self._ends = (
            np.arange(len(submeshes))[:, None],
            self.submesh_of_cell + 1j * np.minimum(high, 1e300),
        )

        self.flat_weight = np.concatenate([submesh.level for submesh in submeshes], axis=1)
        self.level, self.exponential_level = self.flat_weight.copy(), self.flat_weight.copy()
        self.shaped_hazards = {
            index: submesh.hazard for index, submesh in enumerate(submeshes) if not submesh.hazard.flat
        }
        self.shaped_weights: dict[int, Rate] = {}
        self.responding: dict[int, tuple[int, Rate, Response]] = {}
        for index, (_, submesh) in enumerate(others, len(by_class)):
            [(row, (_, weight, response))] = submesh.integrals.items()
            if response:
                self.responding[index], self.level[row] = (row, weight, response), 0
                self.exponential_level[row] *= slope(response, 0.0)  # at low density the response is linear
            else:
                self.shaped_weights[index], self.level[row] = weight, self.submesh_of_cell == index

    @property
    def nbytes(self) -> int:
        return sum(submesh.nbytes for submesh in self.submeshes)

    def cell_of(self, ages: Array) -> Array:
        """The cell in which each age (…, submeshes, segments) lies. It is never a point mass."""
        return self._ends.searchsorted(self._submesh + 1j * ages, "right")
