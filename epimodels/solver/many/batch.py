"""Scenarios of one model, as arrays with the members on the last axis."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache, lru_cache
from typing import Any, TypeVar

import numpy as np

from epimodels.ages.profiles import Constant, Profile, Steps, Table
from epimodels.ages.rates import Rate, Term, as_rate
from epimodels.deadline import checkpoint
from epimodels.models import MODELS
from epimodels.models.coupling import ALIKE, Alike
from epimodels.models.declaration import LEDGER, Integral, Model, Names, Past
from epimodels.notation import Array
from epimodels.scenario import Scenario
from epimodels.scenario.system import RunSystem, masses_of
from epimodels.solver.outputs import RATE_COLUMNS

from ...cache import cached_property
from .groups import BatchGroups, as_columns, split_columns

_SHAPE_DIGITS = 13  # a profile that is scaled and scaled back differs in the last digits, and is the same shape
_FLAT = Constant(1.0)

T = TypeVar("T")
Shapes = tuple[Profile, ...]  # of a model's profiles, each at level 1


@dataclass(frozen=True, eq=False)
class Batch:
    """A member with fewer epochs than the others repeats its last one, from a day that never comes."""

    key: str  # of the model
    shapes: tuple[Shapes, ...]  # in each epoch
    numbers: Array  # (epochs, parameters, members); a profile's is its level
    starts: Array  # (epochs, members)
    initial: Array  # (the model's initial names, members); NaN where one is not given
    t_end: Array  # (members)
    groups: BatchGroups | None = None
    group_curves: tuple[str, ...] = ()  # recorded beside the totals, and named as `groups.0.S` is
    left_out: tuple[str, ...] = ()  # LEDGER rates that are not integrated, since nobody will read their totals

    def __len__(self) -> int:
        return len(self.t_end)

    def __reduce__(self) -> tuple[type["Batch"], tuple[Any, ...]]:
        """What is cached holds a model's functions, which cannot pass to another process."""
        return Batch, tuple(getattr(self, field.name) for field in fields(self))

    @property
    def model(self) -> Model:
        return MODELS[self.key]

    def only(self, members: Array) -> "Batch":
        arrays = ("numbers", "starts", "initial", "t_end")
        chosen = {name: getattr(self, name).take(members, axis=-1) for name in arrays}
        return replace(self, **chosen, groups=self.groups and self.groups.only(members))

    @property
    def by_group(self) -> "Batch":
        """With a column for each group of each member. This is what is integrated."""
        return self._columns or self

    @cached_property
    def _columns(self) -> "Batch | None":
        if not self.groups:
            return None
        initial = np.array([self.groups.initial[name] for name in self.model.initial_names])
        numbers, starts, t_end = (np.tile(x, initial.shape[1]) for x in (self.numbers, self.starts, self.t_end))
        for name, values in self.groups.parameters.items():
            numbers[:, list(self.model.by_name).index(name)] = as_columns(values)
        return Batch(self.key, self.shapes, numbers, starts, as_columns(initial), t_end, left_out=self.left_out)

    def summed(self, array: Array) -> Array:
        """(…, columns of `by_group`) added up over each member's groups."""
        return split_columns(array, len(self)).sum(axis=-2) if self.groups else array

    def parameters(self, numbers: Array, shapes: Shapes, groups: Alike = ALIKE) -> Names:
        """What a model's functions call `p`. `numbers` is (parameters, …, members)."""
        values = dict(zip(self.model.by_name, numbers, strict=True))
        rates = {name: Rate(Term(values[name], shape)) for name, shape in zip(self.model.profiles, shapes, strict=True)}
        return Names(f=None, g=None, groups=groups, **values | rates)

    @cached_property
    def _epochs(self) -> list[Names]:
        return [self.parameters(numbers, shapes) for numbers, shapes in zip(self.numbers, self.shapes, strict=True)]

    @cached_property
    def hazards(self) -> list[dict[str, Rate]]:
        """Of each age class, in each epoch."""
        return [{name: as_rate(hazard) for name, hazard in self.model.hazards(p).items()} for p in self._epochs]

    @cached_property
    def integrals(self) -> list[dict[str, Integral]]:
        """In each epoch: the total of each age class, then the model's own."""
        totals = {name: Integral(name, 1.0) for name in self.classes}
        return [totals | self.model.integrals(p) for p in self._epochs]

    @property
    def classes(self) -> list[str]:
        return list(self.hazards[0])

    @cached_property
    def totals(self) -> dict[str, Array]:
        """Each compartment and tally on day 0."""
        if self.groups:
            return {name: self.summed(total) for name, total in self.by_group.totals.items()}
        start = {**self.model.starting(self._epochs[0], self._named_initial), **self.past.totals}
        return {name: np.broadcast_to(total, len(self)) for name, total in start.items()}

    @cached_property
    def past(self) -> Past:
        masses = masses_of(self.integrals[0], self.hazards[0], (len(self),))
        return self.model.past(self._epochs[0], self._named_initial, masses)

    @cached_property
    def first_cases(self) -> dict[str, Array]:
        """Those who enter an age class all at once on day 0, by its name."""
        return {name: self.summed(cohort) for name, cohort in self.by_group.past.cohorts.items()}

    @property
    def _named_initial(self) -> Names:
        return Names(**dict(zip(self.model.initial_names, self.initial, strict=True)))

    @property
    def plain(self) -> list[str]:
        return [name for name in self.totals if name not in self.hazards[0]]

    @cached_property
    def ledger(self) -> list[str]:
        """The ledger rates that are integrated, those in RATE_COLUMNS first."""
        return [name for name in RATE_COLUMNS | LEDGER if name in ledger_of(self.model) and name not in self.left_out]

    @cached_property
    def curves(self) -> list[str]:
        """What is recorded: `group_curves`, plain totals, age classes' totals, the ledger's totals, and its rates."""
        rates = [RATE_COLUMNS[name] for name in self.ledger if name in RATE_COLUMNS]
        return [*self.group_curves, *self.plain, *self.classes, *(LEDGER[name] for name in self.ledger), *rates]

    def epoch_on(self, days: Array) -> Array:
        """The epoch in force on `days` (…, members)."""
        return sum((start <= days for start in self.starts[1:]), np.zeros(days.shape, int))


@cache
def ledger_of(model: Model) -> list[str]:
    """The LEDGER rates that a model reports."""
    system = RunSystem(Scenario.of_preset(model.key))
    return [name for name in LEDGER if name in system.flows(np.ones(len(system.inputs)))]


@lru_cache(maxsize=256)
def _level_and_shape(profile: Profile) -> tuple[float, Profile]:
    shape = profile.at_level(1.0)
    if isinstance(shape, Steps | Table):
        shape = replace(shape, values=tuple(float(f"{value:.{_SHAPE_DIGITS}g}") for value in shape.values))
    return profile.level, shape


def _numbers_and_shapes(scenario: Scenario) -> tuple[list[float], Shapes]:
    numbers, shapes = [], []
    for _, value in scenario._parameters:
        if isinstance(value, (float, int)):
            numbers.append(value)
        else:
            level, shape = (value.value, _FLAT) if type(value) is Constant else _level_and_shape(value)
            numbers.append(level)
            shapes.append(shape)
    return numbers, tuple(shapes)


def _initial_of(scenario: Scenario) -> list[float]:
    given = dict(scenario._initial)
    return [given.get(name, np.nan) for name in scenario.declaration.initial_names]


def batches(scenarios: Sequence[Scenario]) -> list[tuple[Array, Batch]]:
    """Scenarios that share a model, the shapes of its profiles and a number of groups, each set with its places."""
    alike: dict[Hashable, list[int]] = {}
    starts, numbers, shapes = [], [], []
    for place, scenario in enumerate(scenarios):
        checkpoint()
        days, in_force = zip(*scenario.epochs(), strict=True)
        own_numbers, own_shapes = zip(*map(_numbers_and_shapes, in_force), strict=True)
        while len(own_shapes) > 1 and own_shapes[-1] == own_shapes[-2]:
            own_shapes = own_shapes[:-1]
        alike.setdefault((scenario.model, own_shapes, len(scenario.groups)), []).append(place)
        starts.append(days)
        numbers.append(own_numbers)
        shapes.append(own_shapes)

    def batch(places: list[int]) -> Batch:
        epochs = max(len(starts[place]) for place in places)
        members, groups = [scenarios[place] for place in places], None
        if members[0].groups:
            groups = BatchGroups.of(members, [_padded(tuple(x for _, x in one.epochs()), epochs) for one in members])
        return Batch(
            members[0].model,
            _padded(shapes[places[0]], epochs),
            np.moveaxis(np.array([_padded(numbers[place], epochs) for place in places], float), 0, -1),
            np.array([_padded((*starts[place], np.inf), epochs) for place in places]).T,
            np.array([_initial_of(member) for member in members], float).T,
            np.array([member.t_end for member in members]),
            groups,
        )

    return [(np.array(places), batch(places)) for places in alike.values()]


def _padded(items: tuple[T, ...], length: int) -> tuple[T, ...]:
    return (items + items[-1:] * (length - len(items)))[:length]
