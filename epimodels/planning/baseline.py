"""Doing nothing: the scenario with only those changes that happen whatever the plan."""

from collections.abc import Collection
from dataclasses import replace

from epimodels.cache import cached
from epimodels.scenario import Change, Scenario
from epimodels.scenario.values import level_of


def _level_under(scenario: Scenario, change: Change, name: str) -> float:
    """A parameter's level if this were the only change."""
    level = level_of(dict(change.values).get(name, scenario.number(name)))
    return level * dict(change.scale).get(name, 1.0) + dict(change.add).get(name, 0.0)


def in_situation(scenario: Scenario, change: Change) -> bool:
    """Is it no part of the plan? Unless the change says, it is one that raises transmission or the vaccine's leak."""
    if change.situation is not None:
        return change.situation
    roles = scenario.declaration.roles
    # Transmission by each route is the contact level times the infectiousness, where those are two parameters.
    profile = [name for name in [roles.infectiousness] if name and name not in roles.contacts]
    alone = [name for name in change.names if name == roles.leak or name.endswith(".contact_level")]
    for factors in [[name, *profile] for name in roles.contacts] + [[name] for name in alone]:
        before = after = 1.0
        for name in factors:
            before, after = before * scenario.number(name), after * _level_under(scenario, change, name)
        if after > before * (1 + 1e-12):
            return True
    return False


def standing_measures(scenario: Scenario) -> list[str]:
    """The parameters whose own value is already part of a plan: doses and isolation from day 0."""
    roles = scenario.declaration.roles
    return [name for name in (roles.doses, roles.isolation) if name and scenario.number(name)]


def without(scenario: Scenario, names: Collection[str]) -> Scenario:
    """The scenario with whatever its plan does to these parameters left out.

    Deliveries of stock stay, since a scenario with none would have no limit on doses at all.
    """
    kept = scenario.by_name.keys() - names | {scenario.declaration.roles.stock or ""}
    changes = (change if in_situation(scenario, change) else change.acting_on(kept) for change in scenario.changes)
    stopped = {name: 0 for name in standing_measures(scenario) if name in names}
    return replace(scenario, changes=tuple(change for change in changes if change.names)).with_numbers(stopped)


@cached
def doing_nothing(scenario: Scenario) -> Scenario:
    """Raises `InputError` in the rare case that the situation takes a parameter past its limits without the plan."""
    return without(scenario, scenario.by_name.keys())
