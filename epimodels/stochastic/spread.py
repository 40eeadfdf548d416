"""The infections of many runs at once: a chain-binomial model, with people counted by cohort.

In each step every susceptible escapes with chance exp(−∫λ), so a million people cost what five hundred do. The
method is in Andersson and Britton (2000), Stochastic Epidemic Models and Their Statistical Analysis.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from epimodels.deadline import checkpoint
from epimodels.notation import Array

from .infectivity import Infectivity
from .schedule import Schedule
from .start import StartOfRuns
from .turnover import Turnover

_FEW_A_RUN = 12  # people, on average
_BETWEEN_COUNTS = 16  # steps, after which the runs that have died out are dropped


class Infections(NamedTuple):
    """Each is (steps, groups, runs)."""

    unvaccinated: Array
    vaccinated: Array | None  # None if the vaccine never leaks

    def by_step(self) -> Array:
        """(steps, runs)."""
        return np.asarray(reduce(np.add, (cases.sum(axis=1) for cases in self if cases is not None)))


def spread(schedule: Schedule, start: StartOfRuns, rng: Generator) -> Infections:
    first = start.compartments
    people = {name: first[name].copy() for name in "SVE"} | {"past": first["I"] + first["R"]}
    infectivity, turnover = Infectivity(schedule, first["I"], rng), Turnover(schedule, first, rng)
    leak, imports = schedule.of(lambda p: p.sigma), schedule.scale * schedule.step * schedule.of(lambda p: p.imports)
    shape = (schedule.steps, *people["S"].shape)
    found = Infections(np.zeros(shape, np.int64), np.zeros(shape, np.int64) if leak.any() else None)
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
        if turnover.active or step % _BETWEEN_COUNTS == 0:
            sizes = np.maximum(people["S"] + people["V"] + people["E"] + people["past"], 1.0)
        force = schedule.mixing[schedule.epoch[step]].dot(schedule.season[step] * infectivity.exerted(step) / sizes)
        if imports[step]:
            checkpoint()
            force += imports[step] / sizes.sum(axis=0)
        infected, protected = _leaving(people["S"], force, schedule.protection[step], rng)
        found.unvaccinated[step][:, active] = infected
        people["S"] -= infected + protected
        if found.vaccinated is not None and leak[step]:
            # Those whom a dose protects during the step are vaccinees for half of it.
            from_v = rng.binomial(people["V"] + protected // 2, -np.expm1(-leak[step] * force))
            found.vaccinated[step][:, active] = from_v
            people["V"] -= from_v
            infected = infected + from_v
        onsets = _some_of(people["E"], onset[step], rng) + _some_of(infected, onset_at_once[step], rng)
        people["V"] += protected
        people["E"] += infected - onsets
        people["past"] += onsets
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
    ends = people.cumsum()
    if not (total := int(ends[-1])):
        return people
    if total > _FEW_A_RUN * people.size:
        return rng.binomial(people, chance)
    chances = chance.astype(np.float32).repeat(people.ravel()) if chance.ndim else np.float32(chance)
    heads = np.zeros(total + 1, np.int32)  # so far, with the runs' people in one line
    (rng.random(total, np.float32) < chances).cumsum(out=heads[1:])
    by_end = heads.take(ends).astype(np.int64)
    by_end[1:] -= by_end[:-1].copy()
    return by_end.reshape(people.shape)
