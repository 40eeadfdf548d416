"""The slow events: births, other deaths, and protection or immunity that fades."""

import math

import numpy as np
from numpy.random import Generator

from epimodels.notation import Array

from .schedule import Schedule

_LONGEST_STRIDE = 2.0  # days between two rounds of slow events
_LARGEST_CHANCE = 0.05  # of any such event for one person in a round
_MOST_AGES = 2000  # older people are lumped


class _ExpectedAges:
    """How a run's people in an age class are expected to be spread over ages, as (ages, groups, runs).

    The last age holds everyone past the hazard's last knot.
    """

    def __init__(self, schedule: Schedule, name: str, width: float, people: Array) -> None:
        hazards = [system.hazards[name] for system in schedule.systems]
        last_knot = max(float(knot) for hazard in hazards for knot in (0, *hazard.knots))
        ages = width * (np.arange(min(math.ceil(last_knot / width) + 2, _MOST_AGES) + 1) + 0.5)
        natural = np.array([system.p.mu for system in schedule.systems])[:, None]
        met = np.array([hazard.integral(np.append(0, ages)) for hazard in hazards])
        # Per day, without other deaths: in the half-round of entry, and then from each age to the next.
        self._rates = np.maximum(np.diff(met) / np.diff(np.append(0, ages)) - natural, 0)
        spread, stay = width * np.exp(-met[0, 1:-1]), float(getattr(schedule.systems[0].masses, name))
        spread[-1] = max(stay - spread[:-1].sum(), 0.0)
        spread = spread / spread.sum() if stay < 1e50 and spread.sum() else np.eye(1, len(spread))[0]
        self.people = spread[:, None, None] * people

    def advance(self, entering: Array, epoch: int, days: float, surviving: float) -> Array:
        """Ages everyone by one round, and gives those who leave."""
        people, rates = self.people, self._rates[epoch]
        staying, entrants = np.exp(-days * rates[1:]), entering * math.exp(-days / 2 * rates[0])
        leaving = np.tensordot(1 - staying, people, 1) + entering - entrants
        people *= (surviving * staying)[:, None, None]
        people[-1] += people[-2]
        people[1:-1] = people[:-2].copy()
        people[0] = entrants
        return leaving


class Turnover:
    """Acts on the `people` of the runs, by compartment (groups, runs). There, "past" holds I and R together.

    Each past case loses immunity at the average hazard of its run's cohorts. So the numbers are whole and random, and
    no draw is needed for each age.
    """

    def __init__(self, schedule: Schedule, start: dict[str, Array], rng: Generator) -> None:
        self._schedule, self._rng = schedule, rng
        self._mu, self._fading = schedule.of(lambda p: p.mu), schedule.of(lambda p: p.w)
        self._births = schedule.scale * schedule.of(lambda p: p.A)
        self._born_protected = schedule.take * schedule.of(lambda p: p.birth_cover)
        waning = max(then.number("m0") for _, then in schedule.scenario.epochs())
        fastest = max(waning, self._mu.max(), self._fading.max(), 1e-100)
        self._stride = max(int(min(_LONGEST_STRIDE, _LARGEST_CHANCE / fastest) / schedule.step + 1e-6), 1)
        self.active = bool(fastest > 1e-100 or self._births.any())
        width = self._stride * schedule.step
        self._classes = [_ExpectedAges(schedule, name, width, start[name]) for name in "IR"] if waning else []
        self._onsets = np.zeros(start["S"].shape)

    def after(self, step: int, people: dict[str, Array], onsets: Array) -> None:
        if self._classes:
            self._onsets += onsets
        if not self.active or (step + 1) % self._stride:
            return
        rng, span, days = self._rng, slice(step + 1 - self._stride, step + 1), self._stride * self._schedule.step
        surviving = math.exp(-days * self._mu[span].mean())
        if fading := -math.expm1(-days * self._fading[span].mean()):
            unprotected = rng.binomial(people["V"], fading)
            people["V"] -= unprotected
            people["S"] += unprotected
        if self._classes:
            self._wane(step, people, days, surviving)
        if surviving < 1:
            for count in people.values():
                count -= rng.binomial(count, 1 - surviving)
        if births := days * self._births[span].mean():
            expected, protected = births * self._schedule.shares[:, None], self._born_protected[step]
            people["V"] += rng.poisson(expected * protected, people["V"].shape)
            people["S"] += rng.poisson(expected * (1 - protected), people["S"].shape)

    def _wane(self, step: int, people: dict[str, Array], days: float, surviving: float) -> None:
        (infectious, immune), epoch = self._classes, int(self._schedule.epoch[step])
        everyone = infectious.people.sum(axis=0) + immune.people.sum(axis=0) + self._onsets
        recovering = infectious.advance(self._onsets, epoch, days, surviving)
        expected = immune.advance(recovering, epoch, days, surviving)
        self._onsets = np.zeros_like(self._onsets)
        waning = self._rng.binomial(people["past"], np.clip(expected / np.maximum(everyone, 1e-100), 0, 1))
        dosed = self._schedule.protected_by_dose[step + 1][:, None] - people["V"]
        protected = self._rng.binomial(waning, np.clip(dosed / np.maximum(people["E"] + people["past"], 1), 0, 1))
        people["past"] -= waning
        people["V"] += protected
        people["S"] += waning - protected

    def keep(self, runs: Array) -> None:
        self._onsets = self._onsets[:, runs]
        for each in self._classes:
            each.people = each.people.compress(runs, axis=-1)


def ages_held(schedule: Schedule) -> int:
    """At most so many numbers for each group and run."""
    if not any(then.number("m0") for _, then in schedule.scenario.epochs()):
        return 0
    knots = [float(knot) for system in schedule.systems for name in "IR" for knot in system.hazards[name].knots]
    return 2 * min(math.ceil(max(knots, default=0) / schedule.step) + 2, _MOST_AGES)
