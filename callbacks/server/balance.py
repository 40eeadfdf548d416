"""Evening out the workers. The kernel deals connections at random, and a browser keeps its own for minutes.

So a worker that is much further behind than another closes a connection after its answer, and that browser is dealt
again. It then misses its cached runs once, which is why this is done sparingly.
"""

import mmap
import time
from typing import Any

_BEHIND = 0.4  # seconds that an edit waits, below which a worker keeps every connection
_FURTHER = 2.0  # times as far behind as the other
_BETWEEN_CLOSINGS = 0.3  # seconds
_PLACES = 512  # for workers, which take them in order of birth

# Each holds a wait's end plus its length, so it counts down by itself, as it must for an idle or dead worker.
_behind_until = memoryview(mmap.mmap(-1, 8 * _PLACES)).cast("d")  # made before the workers fork, so they share it
_own_until = _next_closing = 0.0


def note_wait(seconds: float) -> None:
    global _own_until
    _own_until = max(_own_until, time.monotonic() + seconds)


def close_if_behind(worker: Any, request: Any) -> None:
    """gunicorn's `pre_request`."""
    global _next_closing
    now, _behind_until[worker.age % _PLACES] = time.monotonic(), _own_until
    if _own_until - now < _BEHIND or now < _next_closing:
        return
    nearly_as_far = sum(_FURTHER * (until - now) > _own_until - now for until in _behind_until)
    if nearly_as_far < worker.cfg.workers:
        request.force_close()
        _next_closing = now + _BETWEEN_CLOSINGS
