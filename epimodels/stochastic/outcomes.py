"""Admissions and deaths. They do not act back on the epidemic, so they are drawn once its infections are known."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from epimodels.deadline import checkpoint
from epimodels.notation import Array

from .schedule import Schedule
from .spread import Infections
from .start import StartOfRuns

_POOLED_STEPS = 16  # at most; cases this close in time have nearly the same chance of an outcome by the horizon
_POOLED_CHANGE = 0.01  # in that chance, which starts a new pool


class _Cohort(NamedTuple):
    """Cases who were infected at one time, as (groups, runs)."""

    time: float
    cases: Array
    risk: Array  # (groups, 1), relative to the profile


class _Outcome:
    """Admission or death: when it comes to a case, by the profile in force on each day."""

    def __init__(self, schedule: Schedule, integral: str, multiple: str) -> None:
        self._schedule, self._weights = schedule, schedule.weights(integral)
        self.multiples = schedule.multiples(multiple)[:, None]
        self.span = max(float(knot) for weight in self._weights for knot in (0, *weight.knots)) + schedule.step

    def chance_by(self, infected: Array, day: Array | float) -> Array:
        """That a case infected at these times has had it between day 0 and `day`."""
        total, bounds = np.zeros(np.broadcast(infected, day).shape), self._schedule.epoch_bounds
        for weight, first, last in zip(self._weights, bounds, bounds[1:], strict=False):
            since, until = (np.maximum(np.minimum(end, day) - infected, 0) for end in (first, last))
            total += weight.integral(until) - weight.integral(since)
        return total

    def by_step(self, infected: float) -> tuple[slice, Array]:
        """The steps in which a case infected then can have it, and its chance in each."""
        step = self._schedule.step
        steps = slice(int(infected / step), min(math.ceil((infected + self.span) / step), self._schedule.steps))
        ends = self._schedule.times[steps.start : steps.stop + 1]
        return steps, np.maximum(np.diff(self.chance_by(np.array(infected), ends)), 0)

    def owed(self, days: Array) -> Array:
        """What a steady past of one case a day has brought about by these days."""
        past = self._schedule.step * (np.arange(math.ceil(self.span / self._schedule.step)) + 0.5)
        return self._schedule.step * self.chance_by(-past[:, None], days).sum(axis=0)


class AdmissionsAndDeaths:
    def __init__(self, schedule: Schedule, start: StartOfRuns, infections: Infections, rng: Generator) -> None:
        self._schedule, self._start, self._infections, self._rng = schedule, start, infections, rng
        self._admission = _Outcome(schedule, "admitted", "admission")
        self._death = _Outcome(schedule, "dying", "death")
        self._severity = start.severity[:, None]
        self._if_vaccinated = schedule.of(lambda p: p.sigma_severe)
        system, first = schedule.systems[0], start.compartments
        stay = float(system.masses.I)
        onsets = first["I"] / stay if stay < 1e50 else np.zeros(first["I"].shape)
        self._steady_past = self._severity * onsets * (1 + system.p.mu / system.p.omega)
        beyond = np.maximum(first["E"] - onsets / system.p.omega, 0)
        self._first_cases = np.floor(beyond + rng.random(beyond.shape)).astype(np.int64)

    def totals(self) -> tuple[Array, Array]:
        """Each run's admissions and deaths up to the horizon."""
        if any(system.p.overflow != 1 and system.p.beds for system in self._schedule.systems):
            admitted = self._admissions_by_step()
            return admitted.sum(axis=0), self._deaths_under(self._crowding(admitted))
        return self._pooled(self._admission), self._pooled(self._death)

    def _drawn(self, cases: Array, chance: Array) -> Array:
        return self._rng.binomial(cases, np.minimum(chance, 1.0)).sum(axis=0)

    def _pooled(self, outcome: _Outcome) -> Array:
        """Where the day of an outcome does not matter, the cases of several steps share one draw."""
        schedule, end = self._schedule, self._schedule.scenario.t_end
        first = outcome.multiples * self._severity * outcome.chance_by(np.zeros(1), end)
        owed = outcome.multiples * self._steady_past * outcome.owed(np.array([end]))
        total = self._drawn(self._first_cases, first) + self._rng.poisson(owed.sum(axis=0))
        by_horizon = outcome.chance_by(schedule.middles, end)
        for cases, chances in zip(self._infections, (by_horizon, by_horizon * self._if_vaccinated), strict=True):
            if cases is None:
                continue
            level = np.floor(chances / (_POOLED_CHANGE * chances.max() or 1) + 0.5)
            starts = np.flatnonzero((np.diff(level, prepend=-1) != 0) | (np.arange(len(level)) % _POOLED_STEPS == 0))
            means = np.add.reduceat(chances, starts) / np.diff(starts, append=len(chances))
            pools = np.array([pool.sum(axis=0) for pool in np.split(cases, starts[1:])])
            total += self._drawn(pools, outcome.multiples * means[:, None, None]).sum(axis=0)
        return total

    def _cohorts(self) -> Iterator[_Cohort]:
        yield _Cohort(0.0, self._first_cases, self._severity)
        for step, time in enumerate(self._schedule.middles):
            checkpoint()
            for cases, risk in zip(self._infections, (1.0, self._if_vaccinated[step]), strict=True):
                if cases is not None and cases[step].any():
                    yield _Cohort(time, cases[step], np.full_like(self._severity, risk))

    def _owed_by_step(self, outcome: _Outcome) -> Array:
        """Expected (steps, runs), for as long as the steady past owes any."""
        times = self._schedule.times[: math.ceil(outcome.span / self._schedule.step) + 1]
        return np.outer(
            np.maximum(np.diff(outcome.owed(times)), 0), (outcome.multiples * self._steady_past).sum(axis=0)
        )

    def _admissions_by_step(self) -> Array:
        admitted = np.zeros((self._schedule.steps, self._first_cases.shape[1]), np.int64)
        owed = self._owed_by_step(self._admission)
        admitted[: len(owed)] = self._rng.poisson(owed)
        for time, cases, risk in self._cohorts():
            steps, chances = self._admission.by_step(time)
            if area := chances.sum():
                count = self._drawn(cases, self._admission.multiples * risk * area)
                runs = np.flatnonzero(count)
                admitted[steps, runs] += self._rng.multinomial(count[runs], chances / area).T
        return admitted

    def _crowding(self, admitted: Array) -> Array:
        """The factor on deaths (steps, runs), from each run's own patients."""
        schedule = self._schedule
        excess, beds = schedule.of(lambda p: (p.overflow - 1) * (p.beds > 0)), schedule.of(lambda p: p.beds)
        discharge = schedule.step * schedule.of(lambda p: 1 / p.stay)
        patients, factor = np.full(admitted.shape[1], self._start.patients), np.empty(admitted.shape)
        for step, arriving in enumerate(admitted):
            staying = self._rng.binomial(patients, math.exp(-discharge[step]))
            after = staying + self._rng.binomial(arriving, -math.expm1(-discharge[step]) / discharge[step])
            without_bed = [np.maximum(x - schedule.scale * beds[step], 0) / np.maximum(x, 1) for x in (patients, after)]
            patients, factor[step] = after, 1 + excess[step] * (without_bed[0] + without_bed[1]) / 2
        return factor

    def _deaths_under(self, crowding: Array) -> Array:
        owed = self._owed_by_step(self._death)
        deaths = self._rng.poisson((owed * crowding[: len(owed)]).sum(axis=0))
        for time, cases, risk in self._cohorts():
            steps, chances = self._death.by_step(time)
            deaths += self._drawn(cases, self._death.multiples * risk * (chances @ crowding[steps]))
        return deaths
