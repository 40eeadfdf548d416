"""Functions of age: the shapes that infectiousness or a hazard can take."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
from scipy import optimize, special

from epimodels.notation import Array

from ..cache import cached_property


@dataclass(frozen=True)
class Profile(ABC):
    """A non-negative function of age that is smooth between its knots and constant after the last."""

    kind: ClassVar[str]
    flat: ClassVar[bool] = False  # constant between knots
    level_field: ClassVar[str]

    @abstractmethod
    def __call__(self, age: Array) -> Array: ...

    @abstractmethod
    def integral(self, age: Array) -> Array:
        """The area from 0 to `age`."""

    @property
    @abstractmethod
    def knots(self) -> tuple[float, ...]: ...

    @property
    def jumps(self) -> tuple[float, ...]:
        return ()

    @property
    def level(self) -> float:
        """The one number that stands for the profile's size: its greatest value, or its area."""
        size = getattr(self, self.level_field)
        return float(max(size) if isinstance(size, tuple) else size)

    def at_level(self, level: float) -> "Profile":
        old = getattr(self, self.level_field)
        new: Any = level
        if isinstance(old, tuple):
            largest = self.level
            new = tuple(level * (value / largest) if largest else level for value in old)
        return replace(self, **{self.level_field: new})

    def to_json(self) -> Any:
        parts = {field.name: getattr(self, field.name) for field in fields(self)}
        return {"kind": self.kind} | {k: list(v) if isinstance(v, tuple) else v for k, v in parts.items()}


@dataclass(frozen=True)
class Constant(Profile):
    value: float
    kind = "constant"
    flat = True
    level_field = "value"

    def __call__(self, age: Array) -> Array:
        return np.full(np.shape(age), self.value)

    def integral(self, age: Array) -> Array:
        return self.value * age

    @property
    def knots(self) -> tuple[float, ...]:
        return ()

    def to_json(self) -> Any:
        return self.value


@dataclass(frozen=True)
class Steps(Profile):
    edges: tuple[float, ...]
    values: tuple[float, ...]
    kind = "steps"
    flat = True
    level_field = "values"

    def __call__(self, age: Array) -> Array:
        return np.array(self.values)[np.searchsorted(self.edges, age, "right")]

    def integral(self, age: Array) -> Array:
        starts, values = np.array((0.0, *self.edges)), np.array(self.values)
        areas = np.append(0.0, np.cumsum(np.diff(starts) * values[:-1]))
        step = np.searchsorted(self.edges, age, "right")
        return areas[step] + values[step] * (age - starts[step])

    @property
    def knots(self) -> tuple[float, ...]:
        return self.edges

    @property
    def jumps(self) -> tuple[float, ...]:
        return self.edges


@dataclass(frozen=True)
class Table(Profile):
    ages: tuple[float, ...]
    values: tuple[float, ...]
    kind = "table"
    level_field = "values"

    @cached_property
    def _points(self) -> tuple[Array, Array]:
        return np.array((0.0, *self.ages)), np.array((self.values[0], *self.values))

    def __call__(self, age: Array) -> Array:
        return np.interp(age, *self._points)

    def integral(self, age: Array) -> Array:
        ages, values = self._points
        areas = np.append(0.0, np.cumsum(np.diff(ages) * (values[1:] + values[:-1]) / 2))
        row = np.searchsorted(ages[1:], age, "right")
        return areas[row] + (age - ages[row]) * (values[row] + self(age)) / 2

    @property
    def knots(self) -> tuple[float, ...]:
        return self.ages


@dataclass(frozen=True)
class Density(Profile):
    """`area` times a probability density with the given mean and standard deviation."""

    mean: float
    sd: float
    area: float
    level_field = "area"

    # Knots sit at these quantiles, so that every stretch between two is well resolved.
    _QUANTILES: ClassVar[Array] = np.array(
        [1e-12, 1e-7, 1e-3, 0.1, 0.7, 1 - 1e-2, 1 - 1e-5, 1 - 1e-9, 1 - 1e-14],
    )
    _WIDEST_RATIO: ClassVar[float] = 5.0

    @abstractmethod
    def _log_density(self, age: Array) -> Array: ...

    @abstractmethod
    def _cumulative(self, age: Array) -> Array: ...

    @abstractmethod
    def _quantile(self, share: Array) -> Array: ...

    @cached_property
    def knots(self) -> tuple[float, ...]:
        return _knots_of(replace(self, area=1.0))

    def _placed_knots(self) -> tuple[float, ...]:
        ages = np.unique(np.maximum(self._quantile(self._QUANTILES), 1e-8 * self.mean))
        filled = [
            np.geomspace(low, high, 1 + math.ceil(math.log(high / low, self._WIDEST_RATIO)))[1:]
            for low, high in pairwise(ages)
        ]
        return tuple(np.concatenate([ages[:1], *filled]).tolist())

    def __call__(self, age: Array) -> Array:
        first, last = self.knots[0], self.knots[-1]
        density = np.exp(self._log_density(np.minimum(np.maximum(age, first), last)))
        return self.area * np.where(age < first, self._sliver, density * (age < last))

    @cached_property
    def _sliver(self) -> float:
        """The density may be infinite at 0, so up to the first knot it is taken to be its exact mean there."""
        return float(self._cumulative(np.array(self.knots[0]))) / self.knots[0]

    def integral(self, age: Array) -> Array:
        return self.area * self._cumulative(np.minimum(np.maximum(age, 1e-300), self.knots[-1]))


# Every edit of a scenario reads its profiles afresh, and their quantiles are slow to find.
_knots_of = lru_cache(maxsize=64)(Density._placed_knots)


@dataclass(frozen=True)
class Gamma(Density):
    kind = "gamma"

    @property
    def _shape_scale(self) -> tuple[float, float]:
        return (self.mean / self.sd) ** 2, self.sd**2 / self.mean

    def _log_density(self, age: Array) -> Array:
        shape, scale = self._shape_scale
        scaled = age / scale
        return (shape - 1) * np.log(scaled) - scaled - (math.lgamma(shape) + math.log(scale))

    def _cumulative(self, age: Array) -> Array:
        shape, scale = self._shape_scale
        return np.asarray(special.gammainc(shape, age / scale))

    def _quantile(self, share: Array) -> Array:
        shape, scale = self._shape_scale
        return scale * special.gammaincinv(shape, share)


@dataclass(frozen=True)
class Weibull(Density):
    kind = "weibull"

    @cached_property
    def _shape_scale(self) -> tuple[float, float]:
        spread = math.log1p((self.sd / self.mean) ** 2)
        shape = optimize.brentq(lambda k: math.lgamma(1 + 2 / k) - 2 * math.lgamma(1 + 1 / k) - spread, 0.05, 1e4)
        return shape, self.mean / math.gamma(1 + 1 / shape)

    def _log_density(self, age: Array) -> Array:
        shape, scale = self._shape_scale
        return math.log(shape / scale) + (shape - 1) * np.log(age / scale) - (age / scale) ** shape

    def _cumulative(self, age: Array) -> Array:
        shape, scale = self._shape_scale
        return -np.expm1(-((age / scale) ** shape))

    def _quantile(self, share: Array) -> Array:
        shape, scale = self._shape_scale
        return scale * (-np.log1p(-share)) ** (1 / shape)


@dataclass(frozen=True)
class Lognormal(Density):
    kind = "lognormal"

    @property
    def _centre_width(self) -> tuple[float, float]:
        variance = math.log1p((self.sd / self.mean) ** 2)
        return math.log(self.mean) - variance / 2, math.sqrt(variance)

    def _log_density(self, age: Array) -> Array:
        centre, width = self._centre_width
        log_age = np.log(age)
        return -(((log_age - centre) / width) ** 2) / 2 - log_age - math.log(width * math.sqrt(2 * math.pi))

    def _cumulative(self, age: Array) -> Array:
        centre, width = self._centre_width
        return np.asarray(special.ndtr((np.log(age) - centre) / width))

    def _quantile(self, share: Array) -> Array:
        centre, width = self._centre_width
        return np.exp(centre + width * special.ndtri(share))


@dataclass(frozen=True)
class Logistic(Profile):
    top: float
    shape: float
    rate: float
    kind = "logistic"
    level_field = "top"

    def __call__(self, age: Array) -> Array:
        return self.top / (1 + self.shape * np.exp(-self.rate * age))

    def integral(self, age: Array) -> Array:
        if not self.knots:
            return self.top / (1 + self.shape) * age
        rising = np.minimum(age, self.knots[-1])
        return self.top * (np.log1p(np.expm1(self.rate * rising) / (1 + self.shape)) / self.rate + age - rising)

    @cached_property
    def knots(self) -> tuple[float, ...]:
        if self.shape == 0 or self.rate == 0:
            return ()
        # At 30 units past the midpoint the curve is within 1e-13 of its top.
        ages = (math.log(self.shape) + np.array([-20, -12, -6, -2, 2, 6, 12, 20, 30])) / self.rate
        return tuple(ages[ages > 0].tolist())


@dataclass(frozen=True)
class Point(Profile):
    """A point mass. As a function it is zero; integrals treat it apart."""

    age: float
    area: float
    kind = "point"
    flat = True
    level_field = "area"

    def __call__(self, age: Array) -> Array:
        return np.zeros(np.shape(age))

    def integral(self, age: Array) -> Array:
        return self.area * (age >= self.age)

    @property
    def knots(self) -> tuple[float, ...]:
        return (self.age,)

    @property
    def jumps(self) -> tuple[float, ...]:
        return (self.age,)


KINDS: dict[str, type[Profile]] = {
    shape.kind: shape for shape in (Constant, Steps, Table, Gamma, Weibull, Lognormal, Logistic, Point)
}
