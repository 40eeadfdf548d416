"""The validated, immutable description of one run."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from types import MappingProxyType
from typing import Any

from epimodels import limits
from epimodels.ages.profiles import Profile
from epimodels.ages.rates import CustomResponse
from epimodels.deadline import checkpoint
from epimodels.errors import InputError, one_of, quoted, record, sequence
from epimodels.models import DEFAULT_MODEL, MODELS
from epimodels.models.declaration import NONE_ALLOWED, Model, Names, Parameter
from epimodels.notation import checked_number

from ..cache import cached_property, size_of
from .changes import Change, in_force, read_change
from .groups import GROUPS, Groups, declared_with, read_groups, with_group_numbers
from .stratification import check_groups
from .values import Value, Values, at_level, level_of, read_value, written

VERSION = 1
INITIAL = "initial."  # `initial.I` names a starting total wherever a parameter's name is expected
CHANGES = "changes."  # and `changes.0.from` one of the numbers of a timed change
_ROUNDING = 1e-8  # of the population; a start that was written with ten digits must still be accepted
_BYTES_PER_NUMBER = 200  # with its name, and its places in the tables that are cached
_KEYS = ("version", "model", "preset", "parameters", "initial", "t_end", "changes", "groups", "study")


@dataclass(frozen=True, repr=False)
class Scenario:
    """A model with its parameters, initial state, horizon and timed changes. Build one with `from_dict`."""

    model: str
    _parameters: Values
    _initial: tuple[tuple[str, float], ...]
    t_end: float
    changes: tuple[Change, ...]
    preset: str = field(compare=False)
    _incidence: tuple[CustomResponse | None, CustomResponse | None] = (None, None)
    groups: Groups = ()  # none if everyone is alike

    @classmethod
    def from_dict(cls, given: Mapping[str, Any]) -> "Scenario":
        """Read the contents of a scenario file. Raises `InputError`, a `ValueError`."""
        if isinstance(given, Mapping):
            check_version("version", given.get("version", VERSION))
        record("scenario", given, _KEYS)
        model = MODELS[one_of("model", given.get("model", DEFAULT_MODEL), MODELS)]
        preset_name = one_of("preset", given.get("preset", model.default_preset), model.presets)
        preset = model.presets[preset_name]
        own = record("parameters", given.get("parameters", {}), model.by_name)
        parameters = {**model.defaults, **preset.parameters, **own}
        initial = {**preset.initial, **record("initial", given.get("initial", {}), model.initial_names)}
        present = [name for name in model.initial_names if name in model.names or initial.get(name) is not None]
        # A file that names no preset borrows only values from the default one, never its story.
        usual_changes, usual_groups = (preset.changes, preset.groups) if "preset" in given else ((), ())
        groups = read_groups(model, given.get("groups", usual_groups))
        declared = declared_with(model, len(groups))
        changes = sequence("changes", given.get("changes", usual_changes), limits.CHANGES)
        return cls(
            model.key,
            tuple((p.name, read_value(f"parameters.{p.name}", p, parameters[p.name])) for p in model.parameters),
            tuple((name, checked_number(INITIAL + name, initial[name])) for name in present),
            checked_number("t_end", given.get("t_end", preset.t_end), 1e-6, limits.LONGEST_TIME, positive=True),
            tuple(read_change(f"changes[{index}]", declared, change) for index, change in enumerate(changes)),
            preset_name,
            groups=groups,
        )._checked()

    @staticmethod
    @cache
    def of_preset(model: str, preset: str | None = None) -> "Scenario":
        """A preset with its timed changes; the model's default one unless another is named."""
        usual = MODELS[one_of("model", model, MODELS)].default_preset
        return Scenario.from_dict({"model": model, "preset": usual if preset is None else preset})

    @property
    def original(self) -> "Scenario":
        """The preset that this scenario started from."""
        return Scenario.of_preset(self.model, self.preset)

    def _checked(self) -> "Scenario":
        """Refuses a start that cannot be, and changes that together take a parameter past its limits."""
        for name, (least, most) in self.start_limits.items():
            slack = _ROUNDING * self.population
            if not least - slack <= (total := self.initial.get(name, least)) <= most + slack:
                cause = f"must be from {least:.6g} to {most:.6g} to agree with the rest of the start, but is {total:g}"
                raise InputError(INITIAL + name, f"{cause}; change it, or leave it out")
        if self.changes:
            self.epochs()
        if self.groups:
            in_turn = [(day, then.parameters) for day, then in self.epochs()]
            check_groups(self.declaration, self.groups, self.initial, in_turn)
        return self

    @property
    def start_limits(self) -> dict[str, tuple[float, float]]:
        """The least and the most that the rest of the start allows an optional entry of `initial` to be."""
        model = self.declaration
        if not model.start_limits:
            return {}
        return model.start_limits(Names(**self._values), model.named_initial(dict(self._initial)))

    def to_dict(self) -> dict[str, Any]:
        """The contents of a scenario file that holds every value, but for defaults that no preset overrides."""
        if any(self._incidence):
            raise InputError("scenario", "a Python f or g cannot be written to a file or a link")
        preset = self.declaration.presets[self.preset]
        implied = {name: x for name, x in self.declaration.defaults.items() if name not in preset.parameters}
        removed = {name: None for name in preset.initial if name not in self.initial}
        return {
            "version": VERSION,
            "model": self.model,
            "preset": self.preset,
            "parameters": written(tuple((name, x) for name, x in self._parameters if implied.get(name) != x)),
            "initial": dict(self._initial) | removed,
            "t_end": self.t_end,
            "changes": [change.to_json() for change in self.changes],
            **({"groups": [group.to_json() for group in self.groups]} if self.groups or preset.groups else {}),
        }

    def __repr__(self) -> str:
        return f"Scenario.from_dict({replace(self, _incidence=(None, None)).to_dict()})"

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self._parameters, self._initial, self.t_end, self.changes, self.groups))

    def __getstate__(self) -> dict[str, Any]:
        """Text hashes differently in another process."""
        return {name: value for name, value in vars(self).items() if name != "_hash"}

    def __sizeof__(self) -> int:
        return self._size

    @cached_property
    def _size(self) -> int:
        """Found once, since one scenario is in the keys of many cached results."""
        profiles = [value for _, value in self._parameters if not isinstance(value, float)]
        each = _BYTES_PER_NUMBER * (len(self._parameters) + len(self._initial))
        return each * len(self.epochs()) + size_of([profiles, self.changes, self.groups])

    @property
    def declaration(self) -> Model:
        return MODELS[self.model]

    @property
    def stratified(self) -> bool:
        """Whether there is more than one group."""
        return len(self.groups) > 1

    @property
    def by_name(self) -> Mapping[str, Parameter]:
        """What is declared of each parameter, and of each group's numbers."""
        return declared_with(self.declaration, len(self.groups))

    @property
    def parameters(self) -> Mapping[str, Value]:
        return MappingProxyType(self._values)

    @cached_property
    def _values(self) -> dict[str, Value]:
        return dict(self._parameters)

    @property
    def initial(self) -> Mapping[str, float]:
        return MappingProxyType(dict(self._initial))

    @cached_property
    def population(self) -> float:
        return sum(self.initial[name] for name in self.declaration.people)

    def scale_to(self, people: float) -> float:
        """People per unit of the model, in a population of that size; 1 for a size of 0."""
        return people / self.population if people and self.population else 1.0

    @property
    def profile_points(self) -> int:
        """Most of the cost of any computation grows with this."""
        return sum(len(value.knots) for _, value in self._parameters if isinstance(value, Profile))

    @cached_property
    def _group_numbers(self) -> dict[str, float]:
        return {f"{GROUPS}{n}.{key}": x for n, group in enumerate(self.groups) for key, x in group.numbers.items()}

    @cached_property
    def _numbers(self) -> dict[str, float]:
        timed = {f"{CHANGES}{n}.{key}": x for n, change in enumerate(self.changes) for key, x in change.numbers.items()}
        own = {name: level_of(value) for name, value in self._parameters}
        return own | {INITIAL + name: total for name, total in self._initial} | self._group_numbers | timed

    @property
    def number_names(self) -> list[str]:
        """What `number` and `with_numbers` take."""
        return list(self._numbers)

    @property
    def shown_names(self) -> list[str]:
        """Those of them that the page may offer."""
        hidden = {parameter.name for parameter in self.declaration.parameters if parameter.hidden}
        return [name for name in self._numbers if name not in hidden | self.idle_names and not name.startswith(GROUPS)]

    @cached_property
    def idle_names(self) -> set[str | None]:
        """The way in which the vaccine does not fail, and the risk with no bed where beds have no limit."""
        roles, idle = self.declaration.roles, set[str | None]()
        if roles.failure and roles.leak and not (self.number(roles.failure) and self.number(roles.leak)):
            idle.add(roles.leak if self.number(roles.failure) else roles.failure)
        if roles.beds and not any(then.number(roles.beds) for _, then in self.epochs()):
            idle.add(roles.overflow)
        return idle

    def number(self, name: str) -> float:
        """A parameter as one number: for a profile, its greatest value or its area."""
        if name in self._values:  # the usual case, which need not work out every other number
            return level_of(self._values[name])
        return self._numbers[one_of("parameter", name, self._numbers)]

    def at_number(self, name: str, number: float) -> Any:
        """What a file would hold for `name` at that number; a profile keeps its shape."""
        value = self.parameters[one_of("parameter", name, self.parameters)]
        return value.at_level(number).to_json() if isinstance(value, Profile) else number

    def with_numbers(self, numbers: Mapping[str, float]) -> "Scenario":
        """A copy with some parameters, `initial.X` or `changes.0.from` and the like at other numbers.

        Entries of `initial` that are not named follow where the model ties them to those that are.
        """
        checkpoint()  # a map or an ensemble makes hundreds in a row
        model, parameters, initial = self.declaration, dict(self._parameters), dict(self._initial)
        timed: dict[int, dict[str, float]] = {}
        for name, number in numbers.items():
            if one_of("parameter", name, self._numbers) in parameters:
                parameters[name] = at_level(f"parameters.{name}", model.by_name[name], parameters[name], number)
            elif name.startswith(INITIAL):
                initial[name.removeprefix(INITIAL)] = checked_number(name, number)
            elif name.startswith(CHANGES):
                index, key = change_part(name)
                timed.setdefault(index, {})[key] = number
        if model.restart:
            named = [name.removeprefix(INITIAL) for name in numbers if name.startswith(INITIAL)]
            before, after = Names(**self._values), Names(**parameters)
            initial |= model.restart(before, after, model.named_initial(initial), named)
        changes = tuple(
            change.with_numbers(f"changes[{index}]", self.by_name, timed[index]) if index in timed else change
            for index, change in enumerate(self.changes)
        )
        groups = with_group_numbers(self.groups, {name: x for name, x in numbers.items() if name.startswith(GROUPS)})
        return replace(
            self, _parameters=tuple(parameters.items()), _initial=tuple(initial.items()), changes=changes, groups=groups
        )._checked()

    def updated(self, **parts: Any) -> "Scenario":
        """A copy with keys of the file format replaced; `parameters` and `initial` are merged.

        None in `initial` removes an optional entry.
        """
        current = replace(self, _incidence=(None, None)).to_dict()
        merged = {key: current[key] | dict(parts.get(key, {})) for key in ("parameters", "initial")}
        return replace(Scenario.from_dict(current | parts | merged), _incidence=self._incidence)

    def with_incidence(
        self, f: Callable[[Any], Any] | None = None, g: Callable[[Any], Any] | None = None
    ) -> "Scenario":
        """A copy that uses your own increasing, concave f(S) or g(i) in place of the saturating ones."""
        if not self.declaration.custom_incidence:
            raise InputError("model", f"{self.model} has no f or g")
        size = self.population or 1.0
        own_f, own_g = (CustomResponse(h).checked(name, size) if h else None for name, h in (("f", f), ("g", g)))
        return replace(self, _incidence=(own_f, own_g))

    def without_changes(self) -> "Scenario":
        return replace(self, changes=())

    def on_day(self, day: float) -> "Scenario":
        """A copy with no timed changes, whose parameters are those in force on that day."""
        timed = {name for change in self.changes for name in change.names if name.startswith(GROUPS)}
        own = (*self._parameters, *((name, self._group_numbers[name]) for name in timed))
        values, count = in_force(self.by_name, own, self.changes, day), len(self._parameters)
        groups = with_group_numbers(self.groups, {name: level_of(x) for name, x in values[count:]})
        return self._with_constant(values[:count], groups)

    def without_groups(self) -> "Scenario":
        """Everyone alike, with the scenario's own risks and uptake. What a change does to a group is left out."""
        changes = (change.acting_on(self.parameters) for change in self.changes)
        return replace(self, groups=(), changes=tuple(change for change in changes if change.names))

    def ignoring_changes(self) -> "Scenario":
        """The scenario's own parameters. Unlike in `without_changes`, a limit that a change names stays a limit."""
        return self._with_constant(self._parameters, self.groups) if self.changes else self

    def _with_constant(self, values: Values, groups: Groups) -> "Scenario":
        if timed := self._timed_limits:
            values = tuple((name, NONE_ALLOWED if name in timed and not x else x) for name, x in values)
        return replace(self, _parameters=values, changes=(), groups=groups)

    @cached_property
    def _timed_limits(self) -> set[str]:
        return {name for change in self.changes for name in change.names if self.by_name[name].limit}

    def unlimited_at_zero(self, name: str) -> bool:
        """Whether this number is a limit, such as a stock of doses, that 0 would lift."""
        parameter = self.declaration.by_name.get(name)
        return bool(parameter and parameter.limit and name not in self._timed_limits)

    def epochs(self) -> list[tuple[float, "Scenario"]]:
        """Each time at which the parameters change, from 0 on, with the parameters in force from then."""
        return list(self._epochs) if self.changes else [(0.0, self)]

    @cached_property
    def _epochs(self) -> list[tuple[float, "Scenario"]]:
        times = {0.0, *(t for change in self.changes for t in (change.start, change.until) if math.isfinite(t))}
        epochs: list[tuple[float, Scenario]] = []
        for time in sorted(times):
            then = self.on_day(time)
            if not epochs or then != epochs[-1][1]:
                epochs.append((time, then))
        return epochs

    def with_permanent_changes(self) -> "Scenario":
        """The parameters that hold for ever, once every change that ends has ended."""
        return self.epochs()[-1][1]

    lasting = property(with_permanent_changes)  # its released name


def change_part(name: str) -> tuple[int, str]:
    """`changes.0.scale.A` is part `scale.A` of change 0."""
    index, _, key = name.removeprefix(CHANGES).partition(".")
    return int(index), key


def check_version(name: str, version: object) -> None:
    if isinstance(version, bool) or version != VERSION:
        later = isinstance(version, int | float) and version > VERSION
        cause = "comes from a later release, so update this one to open it" if later else "is not a format version"
        cause = "is text, so write it with no quotation marks" if version == str(VERSION) else cause
        raise InputError(name, f"{quoted(version)} {cause}; this release reads version {VERSION}")
