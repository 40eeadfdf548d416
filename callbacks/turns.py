"""Threads that compute at once waste time fighting for the interpreter, so requests take turns."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

TURN = 0.2  # seconds, after which a request returns what it has
_OVERSTAY = 0.6  # seconds, after which the others stop waiting for it

_computing = threading.Lock()
_since = 0.0


@contextmanager
def in_turn() -> Iterator[None]:
    global _since
    acquired = _computing.acquire(blocking=False)
    while not acquired and (patience := _since + _OVERSTAY - time.monotonic()) > 0:
        acquired = _computing.acquire(timeout=patience)
    if acquired:
        _since = time.monotonic()
    try:
        yield
    finally:
        if acquired:
            _computing.release()
