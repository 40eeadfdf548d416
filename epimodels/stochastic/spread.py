"""The infections of many runs at once: a chain-binomial model, with people counted by cohort.

In each step every susceptible escapes with chance exp(−∫λ), so a million people cost what five hundred do. The
method is in Andersson and Britton (2000), Stochastic Epidemic Models and Their Statistical Analysis.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from epimodels.deadline import checkpoint
from epimodels.notation import Array

from .infectivity import Infectivity
from .schedule import Schedule
from .start import StartOfRuns
from .turnover import Turnover

_FEW_A_RUN = 4  # people, on average
_BETWEEN_COUNTS = 16  # steps, after which the runs that have died out are dropped


class Infections(NamedTuple):
    """Each is (steps, groups, runs)."""

    unvaccinated: Array
    vaccinated: Array


def spread(schedule: Schedule, start: StartOfRuns, rng: Generator) -> Infections:
    first = start.compartments
    people = {name: first[name].copy() for name in "SVE"} | {"past": first["I"] + first["R"]}
    infectivity, turnover = Infectivity(schedule, first["I"], rng), Turnover(schedule, first, rng)
    found = Infections(*(np.zeros((schedule.steps, *people["S"].shape), np.int64) for _ in range(2)))
    leak, imports = schedule.of(lambda p: p.sigma), schedule.scale * schedule.step * schedule.of(lambda p: p.imports)
    exits = schedule.step * schedule.of(lambda p: p.omega)
    # Someone who is infected during a step has, on average, only part of it in which to become infectious.
    onset, onset_at_once = -np.expm1(-exits), 1 + np.expm1(-exits) / exits
    active = np.arange(people["S"].shape[1])
    for step in range(schedule.steps):
        if step % _BETWEEN_COUNTS == 0 and not imports[step:].any():
            checkpoint()
            going = people["E"].any(axis=0) | infectivity.remains()
            if not going.all():
                active, people = active[going], {name: count[:, going] for name, count in people.items()}
                infectivity.keep(going)
                turnover.keep(going)
            if not len(active):
                break
        sizes = np.maximum(people["S"] + people["V"] + people["E"] + people["past"], 1)
        force = schedule.mixing[schedule.epoch[step]].dot(schedule.season[step] * infectivity.exerted(step) / sizes)
        if imports[step]:
            checkpoint()
            force += imports[step] / sizes.sum(axis=0)
        from_s, protected = _leaving(people["S"], force, schedule.protection[step], rng)
        # Those whom a dose protects during the step are vaccinees for half of it.
        from_v = rng.binomial(people["V"] + protected // 2, -np.expm1(-leak[step] * force)) if leak[step] else 0
        infected = from_s + from_v
        onsets = _some_of(people["E"], onset[step], rng) + _some_of(infected, onset_at_once[step], rng)
        people["S"] -= from_s + protected
        people["V"] += protected - from_v
        people["E"] += infected - onsets
        people["past"] += onsets
        found.unvaccinated[step][:, active] = from_s
        if leak[step]:
            found.vaccinated[step][:, active] = from_v
        infectivity.add(step, onsets)
        turnover.after(step, people, onsets)
    return found


def _leaving(susceptible: Array, force: Array, protection: Array, rng: Generator) -> tuple[Array, Array]:
    """Those who are infected and those who are protected. The two compete, in proportion to their hazards."""
    if not np.count_nonzero(protection):
        return rng.binomial(susceptible, -np.expm1(-force)), np.zeros(susceptible.shape, np.int64)
    hazard = force + protection[:, None]
    leaving = rng.binomial(susceptible, -np.expm1(-hazard))
    infected = _some_of(leaving, force / np.maximum(hazard, 1e-300), rng)
    return infected, leaving - infected


def _some_of(people: Array, chance: Array, rng: Generator) -> Array:
    """A binomial draw. In small outbreaks it is quicker to toss a coin for each person."""
    if not (total := people.sum()):
        return people
    if total > _FEW_A_RUN * people.size:
        return rng.binomial(people, chance)
    places = np.arange(people.size).repeat(people.ravel())
    chosen = places[rng.random(total) < (chance.take(places) if chance.ndim else chance)]
    return np.bincount(chosen, minlength=people.size).reshape(people.shape)
