"""A scenario on an even time grid: what is the same in every run."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from epimodels import limits
from epimodels.ages.rates import Rate
from epimodels.errors import InputError
from epimodels.models.programme import seasonal
from epimodels.notation import Array
from epimodels.scenario import Group, Scenario
from epimodels.scenario.groups import column, shares_of
from epimodels.scenario.stratification import mixing_matrix
from epimodels.scenario.system import RunSystem
from epimodels.solver.simulation import run_scenario

from ..cache import cached_property

# Each step in days, and the time that it needs to pass before a tenth of a case's infections have happened.
_STEPS = {1.0: 10.0, 0.5: 2.5, 0.25: 1.25, 0.125: 0.625, 0.0625: 0.0}
_NEGLIGIBLE = 1e-4  # of a case's infections; ages past which fewer happen are dropped
_OLDEST_CASE = 3650.0  # days of age on day 0
_EVERYONE = Group("Everyone", 1.0, (1.0,))


def _age_grid(oldest: float) -> Array:
    return np.append(0.0, np.geomspace(0.01, oldest, 2000))


def weighted_survival(system: RunSystem, integral: str, ages: Array) -> Array:
    """∫ weight(a) ψ(a) da between each two of these ages, which must be close."""
    over, weight, _ = system.integrals[integral]
    survival = np.exp(-system.hazards[over].integral((ages[1:] + ages[:-1]) / 2))
    return np.maximum(np.diff(weight.integral(ages)), 0) * survival


class Schedule:
    """Arrays have the steps on their first axis. A step that holds a timed change takes the average of both sides."""

    def __init__(self, scenario: Scenario, scale: float) -> None:
        self.scenario, self.scale = scenario, scale
        epochs = [(day, then) for day, then in scenario.epochs() if day < scenario.t_end]
        self.groups = scenario.groups or (_EVERYONE,)
        self.systems = [RunSystem(then.without_groups()) for _, then in epochs]
        self.mixing = np.array([mixing_matrix(then.groups or self.groups) for _, then in epochs])
        self.epoch_bounds = np.array([*(day for day, _ in epochs), scenario.t_end])
        step, self.infectious_for = self._step_and_span()
        self.steps = math.ceil(scenario.t_end / step - 1e-9)
        if self.steps > limits.CHANCE_STEPS:
            longest = f"{limits.CHANCE_STEPS * step:,.0f}"
            raise InputError("t_end", f"in whole people this infection can be followed for at most {longest} days")
        self.step = scenario.t_end / self.steps
        self.times = self.step * np.arange(self.steps + 1)
        self.middles = self.times[:-1] + self.step / 2
        within = np.clip(self.epoch_bounds, self.times[:-1, None], self.times[1:, None])
        self.epoch_shares = np.diff(within) / self.step  # (steps, epochs)
        self.epoch = self.epoch_shares.argmax(axis=1)  # the one that has most of each step

    def _step_and_span(self) -> tuple[float, float]:
        """A step that is short beside the generation time, and the age at which cases have stopped infecting."""
        ages = _age_grid(self.scenario.t_end + _OLDEST_CASE * bool(self.scenario.initial["I"]))
        early, span = math.inf, 1.0
        for system in self.systems:
            if (infected := np.cumsum(weighted_survival(system, "force", ages)))[-1] > 0:
                tenth, last = ages[1:][infected.searchsorted(infected[-1] * np.array([0.1, 1 - _NEGLIGIBLE]))]
                early, span = min(early, tenth + 1 / system.p.omega), max(span, last)
        return next(step for step, needed in _STEPS.items() if early >= needed), span

    def of(self, value: Callable[[Any], Any]) -> Array:
        """A function of the parameters, in each step."""
        return self.epoch_shares @ np.array([value(system.p) for system in self.systems], float)

    def weights(self, integral: str) -> list[Rate]:
        """An integral's weight in each epoch."""
        return [system.integrals[integral].weight for system in self.systems]

    def multiples(self, name: str) -> Array:
        return column(self.groups, name)

    @cached_property
    def shares(self) -> Array:
        return shares_of(self.groups)

    @cached_property
    def season(self) -> Array:
        return np.sum(self.epoch_shares.T * [seasonal(system.p, self.middles) for system in self.systems], axis=0)

    @cached_property
    def take(self) -> float:
        """The share of doses that take."""
        return 1 - self.scenario.number("failure")

    @cached_property
    def _rollout(self) -> tuple[Array, Array]:
        """The covered and the population (steps + 1, groups), from the equations: no infection acts on either."""
        # The page has made this run already. No error grows in a rollout, so each step's own control is enough.
        result = run_scenario(self.scenario, limits.PAGE_SOLVER_WORK, check=False)
        if result.warning:
            result = run_scenario(self.scenario.with_numbers({"beta_scale": 0.0}))
        if result.warning:
            raise InputError("t_end", result.warning)
        prefixes = [f"groups.{index}." for index in range(len(self.scenario.groups))] or [""]
        times = np.minimum(self.times, result.reached)
        covered = np.array([result.at(times, prefix + "covered") for prefix in prefixes]).T
        people = sum(result.at(times, name) for name in self.scenario.declaration.people)
        return self.scale * covered, self.scale * np.outer(people, self.shares)

    @cached_property
    def protected_by_dose(self) -> Array:
        """k C (steps + 1, groups): those who have had a dose that took, whether or not they were infected."""
        return self.take * self._rollout[0]

    @cached_property
    def protection(self) -> Array:
        """The hazard k P / (N − k C) at which a susceptible is protected, integrated over each step (steps, groups)."""
        if not any(system.p.doses for system in self.systems):
            return np.zeros((self.steps, len(self.groups)))
        covered, people = self._rollout
        lost = self.of(lambda p: p.mu + p.w)[:, None] * (covered[1:] + covered[:-1]) / 2
        born = self.scale * np.outer(self.of(lambda p: p.birth_cover * p.A), self.shares)
        due = np.maximum(np.diff(covered, axis=0) + self.step * (lost - born), 0)
        unprotected = people - self.protected_by_dose
        hazard = self.take * due / np.maximum((unprotected[1:] + unprotected[:-1]) / 2, 1e-9 * people[1:] + 1e-100)
        return np.where(hazard > 1e-7, hazard, 0.0)  # less is the solver's rounding
