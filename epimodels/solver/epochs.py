"""A run's *epochs*, the stretches between timed changes, and the breakpoints in each that are known beforehand.

A jump at an epoch's start comes back after each delay, as a propagated discontinuity. See Bellen and Zennaro (2003),
Numerical Methods for Delay Differential Equations.
"""

import math
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from epimodels.ages.profiles import Density
from epimodels.models.declaration import Integral
from epimodels.scenario import Scenario
from epimodels.scenario.canonical import canonical_epochs
from epimodels.scenario.grouped_system import GroupedSystem, run_system
from epimodels.scenario.system import RunSystem, System

from ..cache import CACHE, cached_property
from .age_mesh import AgeMesh, Submesh, grouped, integrals_over, memory_span
from .flows import Flows
from .grouped.flows import GroupedFlows
from .segments import INSTANT

# How many multiples of a discrete delay are breakpoints. If the delayed value drives a derivative, as in a retarded
# equation, a jump is one order smoother each time, and soon does not matter. If it sets an inflow directly, as in a
# neutral equation, the jump never smooths out.
_TRIPS_OF_RETARDED = 4
_TRIPS_OF_NEUTRAL = 5_000  # later ones are left to the step control
BYTES_PER_EPOCH = 30_000  # measured, without its age mesh
_FEW_LAGS = 2  # up to this many lags, their pairwise sums are breakpoints too; more cost more than they save
_MOST_KINKS = 40  # a table with more is close to smooth, and is left to the step control
_NARROW_SD = 2.0  # days; a narrower density could pass unseen between nodes, as could a skewed one's spike at 0


def _submesh(system: System, name: str, span: float, integrals: dict[int, Integral]) -> Submesh:
    """Epochs and runs share those that are the same."""
    if any(integral.response for integral in integrals.values()):  # no two systems have the same function
        return Submesh(system, name, span, integrals)
    weights = ((row, integral.weight.terms) for row, integral in integrals.items())
    key = ("submesh", system.model.key, name, span, system.hazards[name].terms, *weights)
    return CACHE.get(key, lambda: Submesh(system, name, span, integrals))


class Epoch:
    """A stretch of time with constant parameters. Its flows and age mesh are built only if the run reaches it."""

    def __init__(self, start: float, system: RunSystem, spans: Mapping[str, float]) -> None:
        self.start, self.system, self._spans = start, system, spans

    @cached_property
    def flows(self) -> Flows:
        return GroupedFlows(self.system) if isinstance(self.system, GroupedSystem) else Flows(self.system)

    @cached_property
    def age_mesh(self) -> AgeMesh | None:
        """None in a model with no age class."""
        by_class = [
            [_submesh(self.system, name, span, each) for each in grouped(integrals_over(self.system, name))]
            for name, span in self._spans.items()
        ]
        return AgeMesh(by_class) if by_class else None

    @property
    def submeshes(self) -> Sequence[Submesh]:
        return self.age_mesh.submeshes if self.age_mesh else ()

    @cached_property
    def key(self) -> Hashable:
        """All that the steps within it depend on, apart from its end and the epochs before it."""
        return self.start, replace(self.system.scenario, t_end=math.inf), *self._spans.values()


def epochs_of(scenario: Scenario) -> list[Epoch]:
    systems = {start: run_system(in_force) for start, in_force in canonical_epochs(scenario)}
    spans = {name: memory_span(list(systems.values()), name) for name in systems[0].hazards}
    doses, epochs = dose_tally(systems[0]), []
    for start, system in systems.items():
        if doses and system.scenario.number(str(system.model.roles.doses)):
            doses = None
        # Until the first dose there are none to remember, so plans with any wait for protection begin alike.
        epochs.append(Epoch(start, system, spans | {doses: 0.0} if doses else spans))
    return epochs


def resolution(t: float) -> float:
    """Times near t that are closer than this count as one. It is a few thousand times the rounding error of t."""
    return 1e-12 * t + 1e-15


def breakpoints_in(epochs: list[Epoch], index: int) -> list[float]:
    """The times in one epoch at which a curve has a known kink or jump, then the epoch's end."""
    start = epochs[index].start
    end = epochs[index + 1].start if index + 1 < len(epochs) else math.inf
    outcomes, doses = epochs[0].system.past.inflows, dose_tally(epochs[0].system)
    lags, waits = _lags(epochs[index], outcomes, doses), _waits(epochs[index], outcomes, doses)
    times = {earlier.start + lag for earlier in epochs[: index + 1] for lag in lags}
    times |= {day + wait for wait in waits for day in _rollout_changes(epochs[: index + 1])}
    times |= _cohort_breakpoints(epochs[index], epochs[0].system.past.cohorts)
    return [*sorted(time for time in times if start < time < end), end]


def _cohort_breakpoints(epoch: Epoch, cohorts: Mapping[str, float]) -> set[float]:
    """First cases all have age t at time t, so each kink or jump of a weight in age is one in time too."""
    times: set[float] = set()
    for over, weight, _ in epoch.system.integrals.values():
        if np.any(cohorts.get(over, 0)):
            times |= {age - INSTANT for age, _ in weight.point_masses}
            for _, profile, _ in weight.terms:
                wide = isinstance(profile, Density) and _NARROW_SD <= profile.sd <= profile.mean
                times.update(profile.jumps if wide or len(profile.knots) > _MOST_KINKS else profile.knots)
    return times


def _lags(epoch: Epoch, outcomes: Collection[str], doses: str | None) -> set[float]:
    """The delays after which a jump in an inflow, as at an epoch's start, makes a kink or jump in the flows.

    `outcomes` are the tallies that infections fill. A discrete delay on one of them, such as to admission, repeats
    every kink in new infections, so it is added to each of the other lags.
    """
    system = epoch.system.alike
    submeshes = [submesh for submesh in epoch.submeshes if submesh.name != doses]
    lags = {age for submesh in submeshes for age in submesh.jumps}
    if len(lags) <= _FEW_LAGS:
        lags |= {first + second for first in lags for second in lags}
    lags |= {age + lag for s in submeshes if s.name in outcomes for _, age, _ in s.point_masses for lag in lags}
    for submesh in submeshes:
        for row, age, _ in submesh.point_masses:
            feeds_an_inflow = system.linearised(np.ones(len(system.inputs)))[1][system.aged, row].any()
            trips = _TRIPS_OF_NEUTRAL if feeds_an_inflow else _TRIPS_OF_RETARDED
            lags |= {age * trip for trip in range(1, trips + 1)}
    return lags


def dose_tally(system: RunSystem) -> str | None:
    """The tally of doses by time since the dose, if there is one. Infections fill any other tally that has ages."""
    tallies = (tally.name for tally in system.model.tallies if tally.name in system.hazards)
    return next((name for name in tallies if name not in system.past.inflows), None)


def _waits(epoch: Epoch, outcomes: Collection[str], doses: str | None) -> set[float]:
    """The delays after which a jump in doses makes a kink: the wait for protection, and then the delay to an outcome.

    Multiples of the wait are no breakpoints, since protection acts back on the doses only through two integrations.
    """
    waits = {age for s in epoch.submeshes if s.name == doses for age in s.jumps}
    later = {age for s in epoch.submeshes if s.name in outcomes for _, age, _ in s.point_masses}
    return waits | {wait + age for wait in waits for age in later}


def _rollout_changes(epochs: list[Epoch]) -> list[float]:
    """The starts of those epochs at which the doses that are given may jump."""

    def rollout(scenario: Scenario) -> list[float]:
        roles = scenario.declaration.roles
        doses, *bounds = (scenario.number(str(name)) for name in (roles.doses, roles.uptake, roles.stock))
        return [doses, *bounds, *(group.uptake for group in scenario.groups)] if doses else []

    rollouts = pairwise([[], *(rollout(epoch.system.scenario) for epoch in epochs)])
    return [epoch.start for epoch, (before, after) in zip(epochs, rollouts, strict=True) if before != after]
