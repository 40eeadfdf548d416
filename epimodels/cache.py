"""Caches that never make one thread wait for another's work: one bounded in bytes, and one for a property."""

import functools
import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar, cast

import numpy as np

from .deadline import checkpoint

P = ParamSpec("P")
T = TypeVar("T")

_LONG = 30  # items; a record that starts with a number has fewer
_PLAIN = {float, int, bool, str, type(None)}


def size_of(value: Any) -> int:
    """Bytes held by arrays and by tuples, lists, dicts and objects made of them. What is shared counts once."""
    size, waiting, seen = 0, [value], set()
    while waiting:
        part = waiting.pop()
        if id(part) in seen:
            continue
        seen.add(id(part))
        if type(part) in _PLAIN:
            size += sys.getsizeof(part)
        elif (held := getattr(part, "nbytes", None)) is not None:
            size += int(held) + 128 * isinstance(part, np.ndarray)
        else:
            size += sys.getsizeof(part)
            if isinstance(part, (tuple, list)):
                if len(part) > _LONG and type(part[0]) is float:  # the points of a profile or a series
                    size += len(part) * sys.getsizeof(part[0])
                else:
                    waiting += part
            elif isinstance(part, dict):
                waiting += part.values()
            elif hasattr(part, "__dataclass_fields__") and "__sizeof__" not in vars(type(part)):
                waiting += vars(part).values()
    return size


class Cache:
    """Drops the least recently used entries."""

    def __init__(self, most_bytes: int) -> None:
        self.most_bytes = most_bytes
        self.bytes = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return cast(T, self._entries[key][0])
        checkpoint()
        value = compute()  # outside the lock, so that one slow run holds up nobody
        size = size_of(key) + size_of(value)
        with self._lock:
            if key not in self._entries and size <= self.most_bytes:
                self._entries[key] = value, size
                self.bytes += size
                while self.bytes > self.most_bytes:
                    self.bytes -= self._entries.popitem(last=False)[1][1]
        return value

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self.bytes = 0


CACHE = Cache(48 * 2**20)


def cached(function: Callable[P, T]) -> Callable[P, T]:
    """Keep a function's results in the shared cache. Callers must not change what it returns."""

    @functools.wraps(function)
    def remembering(*args: P.args, **kwargs: P.kwargs) -> T:
        return CACHE.get((function, args, tuple(kwargs.items())), lambda: function(*args, **kwargs))

    return remembering


if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):
        """Python 3.11's holds one lock for all instances, so a request that paused inside it would stall the others."""

        def __get__(self, instance: object, owner: type | None = None) -> Any:
            if instance is None:
                return self
            # It must replace what is there: an override that calls super() has just stored the parent's value.
            vars(instance)[self.attrname] = value = self.func(instance)
            return value
