"""The algebra that lets a model write `p.mu + p.gamma + after(p.tau2, p.m0)`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from epimodels.errors import InputError
from epimodels.notation import Array

from ..cache import cached_property
from .profiles import Constant, Point, Profile

_ONE = Constant(1.0)
_AT_START = Point(0.0, 1.0)  # marks a term that is a point mass at its own `start`; no file can give age 0


class Term(NamedTuple):
    """scale · profile(a) · 1[a ≥ start]. On a parameter grid, `scale` and `start` are arrays."""

    scale: Any
    profile: Profile = _ONE
    start: Any = 0.0


class Rate:
    """A function of age that is a sum of terms."""

    __array_ufunc__ = None  # so that `array + rate` reaches __radd__

    def __init__(self, *terms: Term) -> None:
        self.terms = terms

    def __add__(self, other: Any) -> "Rate":
        return Rate(*self.terms, *as_rate(other).terms)

    def __mul__(self, factor: Any) -> "Rate":
        return Rate(*[Term(scale * factor, profile, start) for scale, profile, start in self.terms])

    __radd__ = __add__
    __rmul__ = __mul__

    def __call__(self, age: Array) -> Array:
        level, others = self._level_and_others
        terms = [scale * profile(age) * (age >= start) for scale, profile, start in others]
        if len(others) < len(self.terms) or not terms:
            terms.insert(0, level * (age >= 0))
        return np.asarray(sum(terms[1:], terms[0]))

    def integral(self, age: Array) -> Array:
        level, others = self._level_and_others
        total = level * np.maximum(age, 0)
        for scale, profile, start in others:
            total = total + scale * (profile.integral(np.maximum(age, start)) - profile.integral(np.asarray(start)))
        return np.asarray(total)

    @cached_property
    def _level_and_others(self) -> tuple[Any, list[Term]]:
        """The sum of the terms that are the same at every age, as most are, and the remaining terms."""
        level, others = 0.0, []
        for term in self.terms:
            if isinstance(term.profile, Constant) and isinstance(term.start, float) and term.start == 0:
                level = level + term.scale * term.profile.value
            else:
                others.append(term)
        return level, others

    @property
    def on_grid(self) -> bool:
        return any(isinstance(scale, np.ndarray) or isinstance(start, np.ndarray) for scale, _, start in self.terms)

    @property
    def flat(self) -> bool:
        return all(term.profile.flat for term in self.terms)

    @property
    def knots(self) -> list[Any]:
        return [knot for term in self.terms for knot in (term.start, *term.profile.knots)]

    @property
    def jumps(self) -> list[Any]:
        return [jump for term in self.terms for jump in (term.start, *term.profile.jumps)]

    @property
    def point_masses(self) -> list[tuple[Any, Any]]:
        """(age, area) of each point mass, with area 0 where the start age cuts it off. A lag's age may be an array."""
        return [
            (start, scale) if profile is _AT_START else (profile.age, scale * profile.area * (profile.age >= start))
            for scale, profile, start in self.terms
            if isinstance(profile, Point)
        ]


def as_rate(value: Any) -> Rate:
    return value if isinstance(value, Rate) else Rate(Term(value))


def after(age: Any, rate: Any) -> Rate:
    """`rate` from `age` on, and zero before it."""
    return Rate(*[Term(scale, profile, np.maximum(start, age)) for scale, profile, start in as_rate(rate).terms])


def lag(days: Any) -> Rate:
    """The weight whose integral over a class is its density at that age: the inflow `days` ago, less the hazard."""
    return Rate(Term(1.0, _AT_START, days))


def _is_stepped(value: Any) -> bool:
    return value.dtype.kind == "c" if isinstance(value, np.ndarray) else isinstance(value, complex)


def least(first: Any, second: Any) -> Array:
    """The minimum, for arrays too. A complex step follows whichever is less, and `first` if they are equal."""
    if _is_stepped(first) or _is_stepped(second):
        return np.where(first.real <= second.real, first, second)
    return np.minimum(first, second)


def greatest(first: Any, second: Any) -> Array:
    if _is_stepped(first) or _is_stepped(second):
        return np.where(first.real >= second.real, first, second)
    return np.maximum(first, second)


Response = Callable[[Array], Array]


def slope(response: Response, at: Any) -> Array:
    """The derivative, by a complex step."""
    step = 1e-20 * np.abs(at) + 1e-150
    return response(at + 1j * step).imag / step


def saturating(strength: Any, half: Any = 1.0) -> Response | None:
    """x / (half + strength·x), or None where that is simply x."""
    if not np.count_nonzero(strength) and not np.count_nonzero(half != 1):
        return None
    return lambda x: x / (half + strength * x)


@dataclass(frozen=True)
class CustomResponse:
    """A user's own f or g. It sees real numbers only; complex steps pass through a difference quotient."""

    function: Callable[[Any], Any]

    def __call__(self, x: Array) -> Array:
        real = np.abs(np.real(x))
        value = self._on(real)
        if np.iscomplexobj(x):
            step = 1e-6 * real + 1e-9
            gradient = (4 * self._on(real + step) - self._on(real + 2 * step) - 3 * value) / (2 * step)
            return np.sign(x.real) * value + 1j * x.imag * gradient
        return np.sign(x) * value

    def _on(self, x: Array) -> Array:
        try:
            return np.asarray(self.function(x), dtype=float)
        except (TypeError, ValueError):  # written for one number at a time
            return np.vectorize(self.function, otypes=[float])(x)

    def checked(self, field: str, largest: float) -> "CustomResponse":
        """Test Li and Wang's Assumption 2 on a sample of points up to `largest`."""
        x = np.append(0.0, np.geomspace(1e-5, 1, 40) * largest)
        values = self._on(x)
        slopes = np.diff(values) / np.diff(x)
        if values[0] != 0 or not np.all(values[1:] > 0):
            raise InputError(field, "must be 0 at 0 and positive above it")
        if np.any(slopes < 0) or np.any(np.diff(slopes) > 1e-6 * slopes[0]):
            raise InputError(field, "must be increasing and concave")
        return self
