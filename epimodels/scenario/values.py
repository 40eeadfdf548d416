"""A parameter's value: a number, or a profile over age."""

from typing import Any

from epimodels.ages.profiles import Profile
from epimodels.ages.reading import checked_share, read_profile
from epimodels.models.declaration import Parameter
from epimodels.notation import checked_number

Value = float | Profile
Values = tuple[tuple[str, Value], ...]  # by name; a tuple, so that it can be hashed


def read_value(field: str, parameter: Parameter, given: object) -> Value:
    if parameter.kind == "number":
        return checked_number(field, given, high=parameter.maximum, positive=parameter.positive)
    return _checked(field, parameter, read_profile(field, given, hazard=parameter.kind == "hazard"))


def _checked(field: str, parameter: Parameter, profile: Profile) -> Profile:
    return checked_share(field, profile) if parameter.share_of_cases else profile


def level_of(value: Value) -> float:
    """The one number that stands for a value: for a profile, its greatest value or its area."""
    return value if isinstance(value, (float, int)) else value.level


def at_level(field: str, parameter: Parameter, value: Value, level: object) -> Value:
    """The value at another level, checked. A profile keeps its shape."""
    number = checked_number(field, level, high=parameter.maximum, positive=parameter.positive)
    return _checked(field, parameter, value.at_level(number)) if isinstance(value, Profile) else number


def written(values: Values) -> dict[str, Any]:
    return {name: value.to_json() if isinstance(value, Profile) else value for name, value in values}
