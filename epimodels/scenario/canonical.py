"""One scenario to stand for all those that differ only in parameters that act on nobody."""

from collections.abc import Iterator
from dataclasses import replace

from .scenario import Scenario

# Any fixed values would serve for parameters that act on nobody. These make the least work for the solver.
_WITH_NO_DOSES = {"tau3": 0.0, "uptake": 0.5, "stock": 0.0}
_WITH_NO_VACCINEES = {"sigma": 0.0, "sigma_severe": 0.0, "failure": 0.0, "w": 0.0}


def canonical(scenario: Scenario) -> Scenario:
    """The same epidemic, with fixed values for those of a programme's parameters that act on nobody.

    Scenarios that differ only in these then share one run, as doing nothing does while the efficacy is varied.
    """
    roles, epochs = scenario.declaration.roles, [then for _, then in scenario.epochs()]
    if not roles.doses or any(then.number(roles.doses) for then in epochs):
        return scenario
    at_birth = any(then.number(str(roles.birth_cover)) for then in epochs)
    at_start = scenario.initial[scenario.declaration.vaccinated] or scenario.initial.get("covered")
    idle = _WITH_NO_DOSES if at_birth or at_start else _WITH_NO_DOSES | _WITH_NO_VACCINEES
    changes = (change.acting_on(change.names - idle.keys()) for change in scenario.changes)
    return replace(scenario, changes=tuple(change for change in changes if change.names)).with_numbers(idle)


def canonical_epochs(scenario: Scenario) -> Iterator[tuple[float, Scenario]]:
    """Its epochs, of which those before the first vaccinations are canonical. Plans then share their beginning."""
    roles = scenario.declaration.roles
    begun = not roles.doses
    for start, then in scenario.epochs():
        begun = begun or any(then.number(str(name)) for name in (roles.doses, roles.birth_cover))
        yield start, then if begun else canonical(then)
