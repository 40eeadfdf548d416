"""Evening out the workers. The kernel deals connections at random, and a browser keeps its own for minutes.

So a worker whose queue is clearly longer than another's turns an edit away and closes its connection. The browser sends
the edit again at once, and is dealt afresh. That costs it a round trip and perhaps its cached runs, hence the margin.
"""

import mmap
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from .turns import TURN

_WORTH_MOVING = 0.2  # seconds of waiting that another worker would save
_LATEST = 0.1  # the weight of each edit in the usual time that one takes
_PLACES = 512  # for workers, which take them in order of birth

# When each worker expects to have done its edits. Being a time, it runs out by itself if the worker is dead.
_free_at = memoryview(mmap.mmap(-1, 8 * _PLACES)).cast("d")  # made before the workers fork, so they share it
_serving: ContextVar[tuple[Any, Any] | None] = ContextVar("serving", default=None)


class _Backlog:
    """This worker's edits, waiting or under way. Other requests give way to edits, and so do not count."""

    def __init__(self) -> None:
        self._lock, self._edits, self._usual = threading.Lock(), 0, 0.0

    def arrive(self, place: int) -> None:
        with self._lock:
            self._edits += 1
            self._publish(place)

    def leave(self, place: int, worked: float) -> None:
        with self._lock:
            self._edits -= 1
            self._usual += _LATEST * (min(worked, TURN) - self._usual)  # after one turn, a newer edit goes first
            self._publish(place)

    def _publish(self, place: int) -> None:
        _free_at[place] = time.monotonic() + self._edits * self._usual


_BACKLOG = _Backlog()


def note_request(worker: Any, request: Any) -> None:
    """gunicorn's `pre_request`, which runs in the thread that will answer."""
    _serving.set((worker, request))


def pass_on() -> bool:
    """Whether another worker would come to an edit much sooner. If so, this connection closes after its answer."""
    if not (serving := _serving.get()):
        return False
    worker, request = serving
    much_sooner = _free_at[worker.age % _PLACES] - _WORTH_MOVING
    if much_sooner <= time.monotonic() or sum(free >= much_sooner for free in _free_at) >= worker.cfg.workers:
        return False
    request.force_close()
    return True


@contextmanager
def in_backlog() -> Iterator[None]:
    """Around an edit, from its arrival to its answer."""
    place, cpu = serving[0].age % _PLACES if (serving := _serving.get()) else 0, time.thread_time()
    _BACKLOG.arrive(place)
    try:
        yield
    finally:
        _BACKLOG.leave(place, time.thread_time() - cpu)
