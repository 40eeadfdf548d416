"""How bad input and doubtful results are reported."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any

__all__ = ["AccuracyWarning", "InputError"]


class InputError(ValueError):
    """Input that cannot be used. The message names the field and the cause."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(field, cause)
        self.field = field
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.field}: {self.cause}"


class AccuracyWarning(UserWarning):
    """A run did not meet its tolerance."""


def quoted(value: object) -> str:
    """A user's value, short enough and plain enough for a one-line message."""
    if isinstance(value, Mapping | list | tuple):
        return "an object" if isinstance(value, Mapping) else "a list"
    if value is None:
        return "null"
    text = "".join(c if c.isprintable() else "?" for c in str(value)[:41])
    return f"'{text[:40]}…'" if len(text) > 40 else f"'{text}'"


def suggestion(name: object, known: Iterable[str]) -> str:
    by_case = {option.lower(): option for option in known}
    close = get_close_matches(str(name)[:40].lower(), by_case, n=1, cutoff=0.55)
    if close:
        return f"did you mean '{by_case[close[0]]}'?"
    return f"choose from {', '.join(list(by_case.values())[:16])}{' and others' * (len(by_case) > 16)}"


def one_of(field: str, value: object, known: Iterable[str]) -> str:
    options = list(known)
    if not isinstance(value, str) or value not in options:
        raise InputError(field, f"{quoted(value)} is not known; {suggestion(value, options)}")
    return value


def record(field: str, value: object, allowed: Iterable[str], required: Iterable[str] = ()) -> Mapping[str, Any]:
    """Check that `value` is an object with the right keys."""
    if not isinstance(value, Mapping):
        raise InputError(field, f"must be an object with named entries, not {quoted(value)}")
    keys = list(allowed)
    for key in value:
        one_of(field, key, keys)
    for key in required:
        if key not in value:
            raise InputError(f"{field}.{key}", "is missing")
    return value


def sequence(field: str, value: Any, longest: int) -> list[Any]:
    if getattr(value, "ndim", None) == 1:
        value = value.tolist()
    if not isinstance(value, list | tuple):
        raise InputError(field, f"must be a list, not {quoted(value)}")
    if len(value) > longest:
        raise InputError(field, f"has {len(value):,} entries; the limit is {longest:,}")
    return list(value)


def text(field: str, value: object, longest: int) -> str:
    if not isinstance(value, str):
        raise InputError(field, f"must be text, not {quoted(value)}")
    if len(value) > longest:
        raise InputError(field, f"has {len(value):,} characters; the limit is {longest:,}")
    # Half a surrogate pair cannot be written to a link or a file.
    return value.encode("utf-8", "replace").decode()
