"""Everything that a link or a scenario file holds: the scenario, and the work built around it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import Any, NamedTuple

from . import limits
from .declaration import Model
from .errors import InputError, one_of, quoted, record, sequence, text
from .notation import checked_count, checked_number
from .scenario import Scenario

VIEWS = ("explore", "plan", "uncertainty", "stability", "data", "lessons", "papers", "brief")
MEASURES = ("new_infections", "R_effective", "cumulative_infections", "disease_deaths", "vaccinations")
OBSERVED_KINDS = ("prevalence", "incidence", "cumulative")
_DEFAULT_PEOPLE = 1_000_000


class Pin(NamedTuple):
    name: str
    scenario: Scenario


class Range(NamedTuple):
    name: str
    low: float
    high: float


class Observed(NamedTuple):
    name: str
    kind: str
    t: tuple[float, ...]
    values: tuple[float, ...]


@dataclass(frozen=True)
class Study:
    """An empty name or None means "choose for me"."""

    scenario: Scenario
    view: str = "explore"
    population: float | None = None  # 0 shows the model's own units
    log: bool = False
    measure: str = "new_infections"
    heat_log: bool = False
    age_day: float | None = None
    map_x: str = ""
    map_y: str = ""
    regime_x: str = ""
    regime_y: str = ""
    vary: str = ""
    vary_with: str = ""
    vary_from: float | None = None
    vary_to: float | None = None
    delayed: int = 0  # which change the cost of delay moves
    draws: int = 200
    seed: int = 1
    lesson: str = ""
    figure: str = ""
    title: str = ""
    note: str = ""
    pins: tuple[Pin, ...] = ()
    ranges: tuple[Range, ...] = ()
    observed: Observed | None = None
    fitted: tuple[Range, ...] = ()

    @classmethod
    def from_dict(cls, given: Mapping[str, Any]) -> "Study":
        study = cls(Scenario.from_dict(given))
        return study.updated(**record("study", given.get("study", {}), SETTINGS))

    def to_dict(self) -> dict[str, Any]:
        settings = self.settings()
        return self.scenario.to_dict() | ({"study": settings} if settings else {})

    def settings(self) -> dict[str, Any]:
        """What differs from the defaults, as it is written in a file."""
        changed = (f.name for f in fields(self)[1:] if getattr(self, f.name) != f.default)
        return {name: self.written(name) for name in changed}

    def written(self, name: str) -> Any:
        value = getattr(self, name)
        if name == "pins":
            return [{"name": pin.name, "scenario": pin.scenario.to_dict()} for pin in value]
        if name in ("ranges", "fitted"):
            return [bounds._asdict() for bounds in value]
        if isinstance(value, Observed):
            return value._asdict() | {"t": list(value.t), "values": list(value.values)}
        return value

    def updated(self, **settings: Any) -> "Study":
        """A copy with settings replaced, each given as it is written in a file."""
        read = {name: SETTINGS[one_of("study", name, SETTINGS)](name, x, self.scenario) for name, x in settings.items()}
        return replace(self, **read)

    def with_scenario(self, scenario: Scenario) -> "Study":
        """Another model has other parameters, so whatever names them is dropped."""
        if scenario.model == self.scenario.model:
            return replace(self, scenario=scenario)
        cleared: dict[str, Any] = {f.name: f.default for f in fields(self) if f.name in _NAMING_PARAMETERS}
        return replace(self, scenario=scenario, **cleared)

    @property
    def model(self) -> Model:
        return self.scenario.declaration

    @property
    def people(self) -> float:
        """The population that results are scaled to, or 0. Shares of a whole are shown per million."""
        if self.population is not None:
            return self.population
        return _DEFAULT_PEOPLE if 0.5 <= self.scenario.population <= 1.5 else 0

    @property
    def scale(self) -> float:
        return scale_to(self.people, self.scenario)

    @property
    def unit(self) -> str:
        return "people" if self.people or self.scenario.population >= 100 else "population units"

    def axes(self, kind: str) -> tuple[str, str]:
        """The two different parameters of the "map" or "regime" chart."""
        usual = getattr(self.model, f"{kind}_axes")
        x, y = getattr(self, f"{kind}_x"), getattr(self, f"{kind}_y")
        x = x or next(name for name in usual if name != y)
        return x, y if y and y != x else next(name for name in reversed(usual) if name != x)

    @property
    def varied(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, (self.vary or self.model.regime_axes[1], self.vary_with))))


def scale_to(people: float, scenario: Scenario) -> float:
    return people / scenario.population if people and scenario.population else 1.0


def checked_range(field: str, scenario: Scenario, name: object, low: object, high: object) -> Range:
    model = scenario.declaration
    known = one_of(field, name, scenario.number_names)
    parameter = model.by_name.get(known)
    most, positive = (parameter.maximum, parameter.positive) if parameter else (limits.LARGEST_NUMBER, False)
    bottom, top = (
        checked_number(f"{field}.{known}.{side}", value, high=most, positive=positive)
        for side, value in (("low", low), ("high", high))
    )
    if bottom >= top:
        raise InputError(f"{field}.{known}", f"the low end ({bottom:g}) must be below the high end ({top:g})")
    return Range(known, bottom, top)


Reader = Callable[[str, Any, Scenario], Any]


def _ranges(most: int) -> Reader:
    def read(field: str, given: Any, scenario: Scenario) -> tuple[Range, ...]:
        entries = (record(field, entry, Range._fields, Range._fields) for entry in sequence(field, given, most))
        ranges = tuple(checked_range(field, scenario, **entry) for entry in entries)
        if len({bounds.name for bounds in ranges}) < len(ranges):
            raise InputError(field, "a parameter is listed twice")
        return ranges

    return read


def _pins(field: str, given: Any, _: Scenario) -> tuple[Pin, ...]:
    pins = []
    for index, entry in enumerate(sequence(field, given, limits.PINS)):
        record(f"{field}[{index}]", entry, Pin._fields, Pin._fields)
        name = text(f"{field}[{index}].name", entry["name"], limits.NAME_LENGTH)
        try:
            pins.append(Pin(name, Scenario.from_dict(entry["scenario"])))
        except InputError as error:
            raise InputError(f"{field}[{index}].{error.field}", error.cause) from None
    return tuple(pins)


def _observed(field: str, given: Any, _: Scenario) -> Observed | None:
    if given is None:
        return None
    record(field, given, Observed._fields, Observed._fields)
    times, values = (
        tuple(checked_number(f"{field}.{key}", x, low, high) for x in sequence(field, given[key], limits.FILE_ROWS))
        for key, low, high in (("t", 0, limits.LONGEST_TIME), ("values", -limits.LARGEST_NUMBER, limits.LARGEST_NUMBER))
    )
    if len(times) != len(values) or len(times) < 2 or any(after <= before for before, after in pairwise(times)):
        raise InputError(field, "needs at least two increasing times, with one value for each")
    name = text(f"{field}.name", given["name"], limits.NAME_LENGTH)
    return Observed(name, one_of(f"{field}.kind", given["kind"], OBSERVED_KINDS), times, values)


def _switch(field: str, given: Any, _: Scenario) -> bool:
    if given not in (0, 1):
        raise InputError(field, f"must be 0 or 1, not {quoted(given)}")
    return bool(given)


def _parameter(field: str, given: Any, scenario: Scenario) -> str:
    return "" if given == "" else one_of(field, given, scenario.declaration.by_name)


def _optional_number(field: str, given: Any, _: Scenario) -> float | None:
    return None if given is None else checked_number(field, given)


def _count(low: int, high: int) -> Reader:
    return lambda field, given, _: checked_count(field, given, low, high)


def _text(longest: int) -> Reader:
    return lambda field, given, _: text(field, given, longest)


_AXES = ("map_x", "map_y", "regime_x", "regime_y", "vary", "vary_with")
_NAMING_PARAMETERS = (*_AXES, "vary_from", "vary_to", "ranges", "fitted")
NUMERIC_SETTINGS: dict[str, Reader] = {
    **dict.fromkeys(("population", "age_day", "vary_from", "vary_to"), _optional_number),
    **dict.fromkeys(("log", "heat_log"), _switch),
    "delayed": _count(0, limits.CHANGES),
    "draws": _count(2, limits.PAGE_DRAWS),
    "seed": _count(0, 2**32),
}
WORD_SETTINGS: dict[str, Reader] = {
    "view": lambda field, given, _: one_of(field, given, VIEWS),
    "measure": lambda field, given, _: one_of(field, given, MEASURES),
    **dict.fromkeys(_AXES, _parameter),
    **dict.fromkeys(("lesson", "figure"), _text(60)),
}
SETTINGS: dict[str, Reader] = {
    **NUMERIC_SETTINGS,
    **WORD_SETTINGS,
    "title": _text(limits.NAME_LENGTH),
    "note": _text(limits.NOTE_LENGTH),
    "pins": _pins,
    "ranges": _ranges(limits.VARIED_PARAMETERS),
    "observed": _observed,
    "fitted": _ranges(limits.FITTED_PARAMETERS),
}
