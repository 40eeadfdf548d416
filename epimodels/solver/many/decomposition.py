"""Each kernel, weight(a)·ψ(a), as a sum of components that are cheap to convolve with a class's past inflow.

Over the ages at which a profile varies, the kernel is *tabulated*: it has convolution weights for each step of age,
found by product integration. See Linz (1985), Analytical and Numerical Methods for Volterra Equations.

At older ages, weight and hazard are constant between knots, so the kernel is *exponential* there. Each such stretch is
one exponential that starts with it, less one that starts at its end. Convolving with an exponential takes only a
running sum (recursive convolution), so a year of immunity costs no more than a day.
"""

from collections.abc import Hashable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from epimodels.ages.kernels import gauss_rule
from epimodels.ages.profiles import Point, Profile
from epimodels.ages.rates import Rate, Term, as_rate
from epimodels.notation import Array
from epimodels.solver.age_mesh import NOBODY_LEFT

from .batch import Batch
from .quadratics import POWERS, ExplicitWeights, lag_weights, made_explicit

_NODES, _WEIGHTS = gauss_rule(6)
_TRIAL_AGES = 2.0 ** np.arange(-2, 18, 0.25)[:, None]
# Two exponentials that should cancel leave rounding errors, which can be larger than a deep trough of infection. So a
# stepwise profile that ends early, as infectiousness does, is tabulated. So is one with too many edges to give each its
# own exponentials.
_EARLY_DAYS, _MOST_EDGES = 60.0, 8
_TALLY_REMAINDER = 1e-7  # the share of a profile that a tally may leave out, since no wave can grow from it


class TabulatedKernel(NamedTuple):
    """profile(a)·ψ(a) from `start` to `end`, which are (members)."""

    over: str
    profile: Profile
    hazard: Rate
    start: Array
    end: Array

    @property
    def numbers(self) -> Array:
        """All that can differ between members, as (numbers, members)."""
        return np.vstack([self.start, self.end, _numbers_of(self.hazard, len(self.end))])

    @property
    def key(self) -> Hashable:
        return self.over, self.profile, tuple(term.profile for term in self.hazard.terms), self.numbers.tobytes()

    def weights(self, step: float) -> ExplicitWeights:
        """The convolution weights at this step. If all members have the same, their axis has length 1."""
        _, distinct, copies = np.unique(self.numbers, axis=1, return_index=True, return_inverse=True)
        hazard, start, end = of_members(self.hazard, distinct), self.start[distinct], self.end[distinct]
        steps, count = int(end.max() / step) + 1, len(distinct)
        knots = [*step * np.arange(steps + 1), *self.profile.knots, *hazard.knots]
        edges = np.minimum(np.maximum(np.sort(stacked([start, *knots], count), axis=0), start), end)
        home = ((edges[1:] + edges[:-1]) / (2 * step)).astype(int)  # (cells, members): the step of age of each
        widths = np.diff(edges, axis=0)
        ages = edges[:-1] + widths * _NODES[:, None, None]
        mass = widths * _WEIGHTS[:, None, None] * self.profile(ages) * np.exp(-hazard.integral(ages))
        position, slots = ages / step - home, (home * count + np.arange(count)).ravel()
        moments = np.empty((steps, POWERS, count))
        for power in range(POWERS):
            moments[:, power] = np.bincount(slots, mass.sum(axis=0).ravel(), steps * count).reshape(steps, count)
            mass *= position
        weights = made_explicit(lag_weights(moments), step)
        return weights if count == 1 else ExplicitWeights(*(array.take(copies, axis=-1) for array in weights))


class ExponentialKernel(NamedTuple):
    """exp(−rate · (a − age)) from `age` on; with no rate, a point mass of area 1 at that age."""

    over: str
    age: Array
    rate: Array | None

    @property
    def key(self) -> Hashable:
        return self.over, self.age.tobytes(), None if self.rate is None else self.rate.tobytes()

    @property
    def shared(self) -> bool:
        """By all members."""
        return not (np.ptp(self.age) or (self.rate is not None and np.ptp(self.rate)))

    def weights(self, step: float) -> tuple[Array, ExplicitWeights]:
        """The first lag that it reads, and the weights of that lag and two more. Lag n is the inflow n steps ago.

        Each later lag has the weights of the one before, times one step's decay.
        """
        home, position = np.divmod(self.age / step, 1)
        moments = np.zeros((4, POWERS, len(home)))
        powers = np.arange(POWERS)[:, None]
        if self.rate is None:
            moments[0] = position**powers * (self.age > 0)  # a delay of 0 needs no history
        else:
            for later in range(len(moments)):
                low = position * (later == 0)
                x = low + (1 - low) * _NODES[:, None]
                mass = step * (1 - low) * _WEIGHTS[:, None] * np.exp(-self.rate * step * (later + x - position))
                moments[later] = (mass * x ** powers[..., None]).sum(axis=1)
        weights = lag_weights(moments)
        height, rest, earlier = made_explicit(weights, step)
        now = home == 0
        earlier = np.where(now, earlier[:, :3], weights[:, :3])
        return np.maximum(home, 1).astype(int), ExplicitWeights(height * now, rest * now, earlier)


def stacked(values: list[Any], members: int) -> Array:
    """Numbers and arrays (members) as the rows of one array."""
    rows = np.empty((len(values), members))
    for row, value in zip(rows, values, strict=True):
        row[:] = value
    return rows


def _numbers_of(rate: Rate, members: int) -> Array:
    return stacked([number for scale, _, start in rate.terms for number in (scale, start)], members)


def of_members(rate: Rate, members: Array) -> Rate:
    def chosen(value: Any) -> Any:
        return value[members] if np.ndim(value) else value

    return Rate(*(Term(chosen(scale), profile, chosen(start)) for scale, profile, start in rate.terms))


def _shaped_until(profile: Profile) -> float:
    """The age up to which a profile makes the kernel tabulated; 0 if exponentials will do throughout."""
    last = max(profile.knots, default=0.0)
    return last if not profile.flat or last <= _EARLY_DAYS or len(profile.knots) > _MOST_EDGES else 0.0


def _zero_from(profile: Profile, remainder: float) -> float:
    """The age from which a profile is zero, or has no more than that share of its area left."""
    last = max(profile.knots, default=0.0)
    if profile(np.array(last + 1)) > 0:
        return np.inf
    ages = np.linspace(0, last, 65)
    areas = profile.integral(ages)
    return float(ages[np.argmax(areas >= (1 - remainder) * areas[-1])]) if remainder else last


class Decomposition:
    """The components of all of a batch's kernels, in all its epochs. One that several share is there once."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self._oldest = {name: self._nobody_left(name) for name in batch.classes}
        decomposition: dict[Hashable, TabulatedKernel | ExponentialKernel] = {}
        gains: dict[tuple[int, Hashable], Array] = {}
        for epoch, (hazards, integrals) in enumerate(zip(batch.hazards, batch.integrals, strict=True)):
            for row, (over, weight, _) in enumerate(integrals.values()):
                for term in as_rate(weight).terms:
                    for component, gain in self._split(over, term, hazards[over]):
                        if np.any(gain):
                            decomposition[key := component.key] = component
                            gains.setdefault((row, key), np.zeros(batch.starts.shape))[epoch] += gain
        exponentials = (component for component in decomposition.values() if isinstance(component, ExponentialKernel))
        self.exponentials = sorted(exponentials, key=lambda kernel: kernel.shared)  # each kind is then one slice
        self.tabulated = [component for component in decomposition.values() if isinstance(component, TabulatedKernel)]
        places = {component.key: place for place, component in enumerate(self.components)}
        # A *link* adds one component, times a gain, to one integral.
        self.link_integral = np.array([row for row, _ in gains], int)
        self.link_component = np.array([places[key] for _, key in gains], int)
        self.gains = np.reshape([*gains.values()], (len(gains), *batch.starts.shape))  # (links, epochs, members)

    @property
    def components(self) -> list[TabulatedKernel | ExponentialKernel]:
        return [*self.exponentials, *self.tabulated]

    def _nobody_left(self, name: str) -> Array:
        """An age (members) that nobody reaches in any epoch."""
        lost = np.full((len(_TRIAL_AGES), len(self.batch)), np.inf)
        for hazards in self.batch.hazards:
            lost = np.minimum(lost, hazards[name].integral(_TRIAL_AGES))
        return np.where(lost > NOBODY_LEFT, _TRIAL_AGES, np.inf).min(axis=0)

    def _split(
        self, over: str, term: Term, hazard: Rate
    ) -> Iterator[tuple[TabulatedKernel | ExponentialKernel, Array]]:
        """One term of a weight as components, each with the *gain* (members) that multiplies it."""
        scale, profile, start = term
        oldest, members = self._oldest[over], len(self.batch)

        def exponential(age: Array, rate: Array | None, height: Array) -> tuple[ExponentialKernel, Array]:
            reached = age < oldest
            return ExponentialKernel(over, np.where(reached, age, 0), rate), height * np.exp(
                -hazard.integral(age)
            ) * reached

        if isinstance(profile, Point):
            age, area = Rate(term).point_masses[0]
            yield exponential(np.full(members, age), None, area)
            return
        zero_from = _zero_from(profile, 0 if over in self.batch.model.names else _TALLY_REMAINDER)
        tabulated_until = min(max(map(_shaped_until, (profile, *(term.profile for term in hazard.terms)))), zero_from)
        if tabulated_until:
            yield (
                TabulatedKernel(over, profile, hazard, np.full(members, start), np.minimum(tabulated_until, oldest)),
                scale,
            )
        if tabulated_until == zero_from:
            return
        knots = np.sort(
            np.maximum(stacked([0, start, *profile.knots, *hazard.knots], members), tabulated_until), axis=0
        )
        for low, high in pairwise(knots):
            rate, height = hazard((low + high) / 2), Rate(term)((low + high) / 2) * (high > low)
            yield exponential(low, rate, height)
            yield exponential(high, rate, -height)
        yield exponential(knots[-1], hazard(knots[-1] + 1), Rate(term)(knots[-1] + 1))

    def hazard_changes(self, name: str) -> bool:
        first, *later = (hazards[name] for hazards in self.batch.hazards)
        return any(
            [term.profile for term in hazard.terms] != [term.profile for term in first.terms]
            or not np.array_equal(_numbers_of(hazard, len(self.batch)), _numbers_of(first, len(self.batch)))
            for hazard in later
        )

    def span(self, name: str) -> Array:
        """The age (members) past which a class's people need not be told apart."""
        ages = [
            component.age if isinstance(component, ExponentialKernel) else component.end
            for component in self.components
            if component.over == name
        ]
        ages += [knot for hazards in self.batch.hazards for knot in hazards[name].knots]
        return np.minimum(stacked(ages, len(self.batch)).max(axis=0), self._oldest[name])

    @property
    def spans(self) -> Array:
        """Of all classes together."""
        return sum(map(self.span, self.batch.classes), np.zeros(len(self.batch)))
