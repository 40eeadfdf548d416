"""Evening out the workers. The kernel deals connections at random, and a browser keeps its own for minutes.

So a worker that is nearly full, and busier than another, closes a connection after its answer, and that browser is
dealt again. It may then miss its cached runs once, which is why this is done sparingly. Workers compare their work and
not their queues: a queue outlasts its cause, so they would pass on too many and take them back in turn.
"""

import mmap
import threading
import time
from collections import deque
from typing import Any, NamedTuple

_LATELY = 2.0  # seconds, over which the following are taken
_NEARLY_FULL = 1.4  # seconds of work, below which a worker keeps every connection
_QUEUEING = 0.15  # seconds that a request waits on average. With less, a missed cache costs more than a move gains
_BUSIER = 0.35  # seconds of work more than another worker
_PLACES = 512  # for workers, which take them in order of birth


class _Served(NamedTuple):
    when: float
    waited: float
    worked: float


# Each holds a time plus the work before it, so it counts down by itself, as it must for an idle or dead worker.
_busy_until = memoryview(mmap.mmap(-1, 8 * _PLACES)).cast("d")  # made before the workers fork, so they share it
_served = deque[_Served](maxlen=1000)
_lock = threading.Lock()


def note_served(waited: float, worked: float) -> None:
    with _lock:
        _served.append(_Served(time.monotonic(), waited, worked))


def close_if_busier(worker: Any, request: Any) -> None:
    """gunicorn's `pre_request`."""
    with _lock:
        now = time.monotonic()
        while _served and _served[0].when < now - _LATELY:
            _served.popleft()
        worked = sum(each.worked for each in _served)
        _busy_until[worker.age % _PLACES] = now + worked
        if worked < _NEARLY_FULL or sum(each.waited for each in _served) < _QUEUEING * len(_served):
            return
        if sum(until - now > worked - _BUSIER for until in _busy_until) < worker.cfg.workers:
            request.force_close()
            _served.pop()  # or this browser's share would go on counting, and another would be passed on for it
