"""How infectious each run's cases are together, from the cohorts in which they became infectious."""

import math

import numpy as np
from numpy.random import Generator

from epimodels.notation import Array

from .schedule import Schedule, weighted_survival

_PARTS = 8  # of a step, over which β ψ is summed
_LARGEST_EXPONENT = 50.0


def _kernel(schedule: Schedule, epoch: int, lags: int) -> Array:
    """What one case infects in each of the steps after that of its onset.

    Onset is spread evenly over its step, so an age is shared between the two nearest lags. The little that falls in
    the step of onset itself is moved to the next, which keeps ℜ.
    """
    places = np.arange(lags * _PARTS + 1) / _PARTS
    infections = weighted_survival(schedule.systems[epoch], "force", schedule.step * places)
    lag, share = np.divmod((places[1:] + places[:-1]) / 2, 1)
    by_lag = np.bincount(lag.astype(int), infections * (1 - share), lags + 1)
    by_lag[1:] += np.bincount(lag.astype(int), infections * share, lags)
    by_lag[1] += by_lag[0]
    return by_lag[1:]


def lags_of(schedule: Schedule) -> int:
    return math.ceil(schedule.infectious_for / schedule.step) + 1


class Infectivity:
    """Each cohort is the sum of its cases' relative infectiousness ν. They are kept in a ring (lags, groups, runs)."""

    def __init__(self, schedule: Schedule, infectious: Array, rng: Generator) -> None:
        self._schedule, self._rng, lags = schedule, rng, lags_of(schedule)
        self._variance = schedule.scenario.on_day(0).number("superspreading")
        self._variances = schedule.of(lambda p: p.superspreading)
        ages = schedule.step * np.arange(lags + 1)
        self._kernels = np.array([_kernel(schedule, epoch, lags) for epoch in range(len(schedule.systems))])
        self._hazards = np.array([system.hazards["I"].integral(ages) for system in schedule.systems])
        # The hazard that each cohort has met, which is an epoch's own only if recovery never changes.
        self._met = self._hazards[0].copy()
        self._hazard_changes = bool(np.ptp(self._hazards, axis=0).any())
        self._cohorts, self._lags, self._newest = np.zeros((lags, *infectious.shape)), np.arange(lags), 0
        if infectious.any():
            self._add_those_of_day_0(infectious, ages)

    def _add_those_of_day_0(self, infectious: Array, ages: Array) -> None:
        """Their ages are drawn from ψ, and each counts as 1/ψ of a case, being known to have lasted so long."""
        system = self._schedule.systems[0]
        stay, survival = float(system.masses.I), np.exp(-system.hazards["I"].integral((ages[1:] + ages[:-1]) / 2))
        if not stay < 1e50:  # nobody leaves the class, so all are at age 0
            self._cohorts[0] = self._summed(infectious, self._variance)
            return
        left, share_left = infectious, 1.0
        for lag, share in enumerate(survival * self._schedule.step / stay):
            if not left.any() or share < 1e-200:
                break
            cases = self._rng.binomial(left, min(share / max(share_left, 1e-200), 1.0))
            left, share_left = left - cases, share_left - share
            self._cohorts[lag] = self._summed(cases, self._variance) / survival[lag]

    def _summed(self, cases: Array, variance: float) -> Array:
        """A sum of gamma variates is a gamma variate."""
        return self._rng.gamma(cases / variance, variance) if variance > 1e-9 else cases

    def exerted(self, step: int) -> Array:
        """The infections (groups, runs) that the cases would cause in this step if everyone were susceptible."""
        kernels, shares = self._kernels, self._schedule.epoch_shares[step]
        if self._hazard_changes:
            kernels = kernels * np.exp(np.minimum(self._hazards - self._met, _LARGEST_EXPONENT))[:, 1:]
        kernel, cohorts = shares.dot(kernels).take(self._lags - self._newest), self._cohorts  # in the ring's order
        return np.asarray(kernel.dot(cohorts.reshape(len(kernel), -1)).reshape(cohorts.shape[1:]))

    def add(self, step: int, onsets: Array) -> None:
        """Those who became infectious in this step take the place of the oldest cohort."""
        self._newest = (self._newest - 1) % len(self._cohorts)
        self._cohorts[self._newest] = self._summed(onsets, self._variances[step])
        if self._hazard_changes:
            self._met[1:] = self._met[:-1] + self._schedule.epoch_shares[step] @ np.diff(self._hazards)

    def remains(self) -> Array:
        """Whether each run still has a case that may infect."""
        return np.asarray(self._cohorts.any(axis=(0, 1)))

    def keep(self, runs: Array) -> None:
        self._cohorts = self._cohorts.compress(runs, axis=-1)
