"""The units that the page shows: people as people, and for a planner, shares in per cent."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from epimodels import limits
from epimodels.ages.profiles import Constant, Density, Point
from epimodels.cache import cached
from epimodels.errors import InputError
from epimodels.models.declaration import Names, Parameter
from epimodels.notation import agreeing, parse_number, roughly, rounded
from epimodels.scenario import GROUPS, Scenario
from epimodels.scenario.groups import group_part
from epimodels.scenario.ranges import Limits
from epimodels.scenario.system import System
from epimodels.study import Study

from .counts import amount, per_day

_TYPED_DIGITS, _BOX_DIGITS = 8, 4  # a number with more digits than the first is shown to so many
_DIGITS = 12  # a change of unit leaves noise beyond these


class Quantity(NamedTuple):
    """What is shown is `offset` + `factor` · what the scenario holds."""

    title: str
    unit: str
    factor: float = 1.0
    offset: float = 0.0

    def shown(self, stored: float) -> float:
        if (self.factor, self.offset) == (1, 0):
            return stored
        value = self.offset + self.factor * stored
        return rounded(round(value, _DIGITS - 2) if self.offset else value, _DIGITS) + 0.0

    def in_a_box(self, stored: float) -> float:
        """A number that was computed, by a fit or a change of unit, would fill the box with idle digits."""
        shown = self.shown(stored)
        if rounded(shown, _TYPED_DIGITS) == shown or float(shown).is_integer():
            return shown
        if self.factor == 1 and float(Fraction(shown).limit_denominator(100_000)) == shown:
            return shown  # it was typed as a fraction, such as 20/9008
        return float(round(shown)) if abs(shown) >= 10**_BOX_DIGITS else rounded(shown, _BOX_DIGITS)

    def stored(self, shown: float) -> float:
        if (self.factor, self.offset) == (1, 0):
            return shown
        return rounded((shown - self.offset) / self.factor, _DIGITS + 2) + 0.0

    def read(self, typed: str, within: Limits) -> float:
        """What was typed, as the scenario holds it. A refusal speaks in the unit that it was typed in."""
        typed = typed.strip().removesuffix("%") if self.unit.startswith("%") else typed
        number = parse_number(self.title, typed, people=self.unit.startswith("people"))
        least, most = sorted(self.shown(end) for end in within[:2])
        if np.isfinite(number) and self.factor != 1 and not least <= number <= most:
            bound = f"at most {most:g}" if number > most else f"at least {least:g}"
            cause = "must not be negative" if number < least == 0 else f"must be {bound}"
            raise InputError(self.title, f"{cause}, but is {number:g}")
        return min(self.stored(number), within.high) if least <= number <= most else self.stored(number)

    def in_words(self, stored: float) -> str:
        value = self.shown(stored)
        if self.unit == "day":
            return f"day {value:g}"
        if self.unit == "people a day":
            return per_day(value, "people", "people", 3)
        if self.unit in ("people", "days"):
            written = amount(value, self.unit)
            return f"{written} {agreeing(written, self.unit)}"
        return f"{roughly(value, 3)}{' ' * (not self.unit.startswith('%'))}{self.unit}".strip()

    @property
    def phrase(self) -> str:
        """The title, for the middle of a sentence."""
        return self.title if self.title.startswith("ℜ") else self.title[0].lower() + self.title[1:]

    @property
    def axis_title(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


EFFICACY = Quantity("Vaccine efficacy", "%", 100.0)


def _efficacy(other: float) -> Quantity:
    """Efficacy is (1 − failure)(1 − sigma). This is one of the two, with the other held."""
    most = rounded(100 * (1 - other), _DIGITS)
    return EFFICACY._replace(factor=-most, offset=most)


def label_of(study: Study, parameter: Parameter) -> str:
    """For the middle of a sentence. A group's number says whose it is."""
    group = study.scenario.groups[group_part(parameter.name)[0]] if parameter.name.startswith(GROUPS) else None
    return parameter.label.lower() + (f" of {group.name}" if group else "")


def of_parameter(study: Study, parameter: Parameter, *, permanent: bool = False) -> Quantity:
    if parameter.name.startswith(GROUPS):
        label = label_of(study, parameter)
        return Quantity(
            label[0].upper() + label[1:], *(("%", 100.0) if parameter.unit == "share" else (parameter.unit, 1.0))
        )
    roles, value = study.model.roles, study.scenario.parameters[parameter.name]
    title = parameter.label if study.planning else parameter.title
    if parameter.unit.startswith("population"):
        unit = parameter.unit.replace("population", study.unit).replace("per day", "a day")
        return Quantity(title, unit, study.scale)
    if study.planning:
        if parameter.name == roles.leak:
            return _efficacy(study.scenario.number(str(roles.failure)))
        if parameter.name == study.efficacy_name:  # a variant adds a leak
            then = study.scenario.with_permanent_changes() if permanent else study.scenario
            if (leak := then.number(str(roles.leak))) < 1:
                return _efficacy(leak)
        if parameter.name in roles.contacts and (per_unit := _spread_per_unit(_timing(study.scenario))):
            return Quantity("ℜ with nobody immune", "cases per case", per_unit)
        if parameter.unit == "share":
            return Quantity(title, "%", 100.0)
        if parameter.share_of_cases and isinstance(value, Density | Point):
            return Quantity(title, "% of infections", 100.0)
    if isinstance(value, Density | Point):
        return Quantity(title, "total area")
    return Quantity(title, parameter.unit + ", at its peak" * (not isinstance(value, float | Constant)))


@cached
def _timing(scenario: Scenario) -> Scenario:
    """The scenario at a contact level of 1, with nobody isolated."""
    roles = scenario.declaration.roles
    numbers = dict.fromkeys(roles.contacts, 1.0) | ({roles.isolation: 0.0} if roles.isolation else {})
    return scenario.without_changes().without_groups().with_numbers(numbers)


@cached
def _spread_per_unit(scenario: Scenario) -> float:
    """ℜ in a wholly susceptible population, averaged over the seasons; 0 if that is no usable number."""
    system = System(scenario)
    everyone = system.held.get("N", 1.0)
    spread = float(
        system.reproduction(
            Names(**dict.fromkeys(scenario.initial, 0.0) | {scenario.declaration.susceptible: everyone})
        )
    )
    return spread if 1e-6 < spread < limits.LARGEST_NUMBER else 0.0
