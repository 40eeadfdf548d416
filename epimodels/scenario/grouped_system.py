"""A scenario's parameters and start, group by group. Both solvers and the chance model begin from these."""

from collections.abc import Callable
from typing import Any

import numpy as np

from epimodels.models.coupling import Coupled
from epimodels.models.declaration import Names, Past
from epimodels.notation import Array

from ..cache import cached_property
from .groups import column, shares_of
from .scenario import Scenario
from .stratification import coupling_matrices, divided_start
from .system import RunSystem


def parameters_by_group(scenario: Scenario) -> dict[str, Array]:
    """The parameters that differ between groups, as (groups,): births go by share, and uptake by its multiple."""
    model, groups = scenario.declaration, scenario.groups
    births, uptake = model.roles.recruitment, str(model.roles.uptake)
    values: Any = scenario.parameters
    return {
        births: values[births] * shares_of(groups),
        uptake: np.minimum(values[uptake] * column(groups, "uptake"), model.by_name[uptake].maximum),
    }


def initial_by_group(scenario: Scenario) -> dict[str, Array]:
    """Every entry of `initial`, the optional ones included, as (groups,).

    A given cover or number of patients is divided in proportion to the groups' default values, or else by share.
    """
    model, groups = scenario.declaration, scenario.groups
    divided = divided_start(model, scenario.initial, groups)
    system, initial = RunSystem(scenario.epochs()[0][1].without_groups()), model.named_initial(divided)
    usual = {**model.start(system.p, initial), **model.past(system.p, initial, system.masses).totals}
    for tally in (tally for tally in model.tallies if tally.optional):
        parts = usual[tally.name] * (column(groups, "admission") if tally.column == model.patients else 1.0)
        if (given := scenario.initial.get(tally.column)) is not None:
            parts = given * (parts / parts.sum() if parts.sum() > 1e-50 else shares_of(groups))
        divided[tally.column] = parts
    return divided


class GroupedSystem(RunSystem):
    """The flows of a run with several groups. Inputs and flows are (…, groups, times), and the start is (groups,)."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        groups = scenario.groups
        self.shares, self.weights = shares_of(groups), coupling_matrices(groups)
        self._own = vars(self.p) | {name: values[:, None] for name, values in parameters_by_group(scenario).items()}
        self._risks = column(groups, "admission")[:, None], column(groups, "death")[:, None]
        self._ties = len({group.priority for group in groups}) < len(groups)

    @cached_property
    def alike(self) -> RunSystem:
        return RunSystem(self.scenario)

    @cached_property
    def _initial(self) -> Names:
        return self.model.named_initial(initial_by_group(self.scenario))

    @cached_property
    def past(self) -> Past:
        return self.model.past(self.p, self._initial, self.masses)

    @cached_property
    def start(self) -> dict[str, Any]:
        totals = {**self.model.starting(self.p, self._initial), **self.past.totals}
        return {name: total + np.zeros_like(self.shares) for name, total in totals.items()}

    def flows(self, inputs: Array, t: Any = 0.0, across: Callable[[str, Any], Any] | None = None) -> dict[str, Any]:
        """`across` stands in for the sums across the groups."""
        coupled = Coupled(across or (lambda name, term: self.weights[name] @ term), *self._risks, ties=self._ties)
        p = Names(**self._own | {"groups": coupled})
        return self.model.flows(p, Names(t=t, **dict(zip(self.inputs, inputs, strict=True))))

    def reproduction(self, totals: Names, t: Any = 0.0) -> Array:
        """The spectral radius of the next-generation matrix, at totals (groups, times)."""
        matrices = super().reproduction(totals, t).T[..., None] * self.weights["contacts"]
        return np.asarray(np.abs(np.linalg.eigvals(matrices)).max(axis=-1))


def run_system(scenario: Scenario) -> RunSystem:
    return GroupedSystem(scenario) if scenario.stratified else RunSystem(scenario)
