"""Threads that compute at once waste time fighting for the interpreter, so a worker's requests take turns."""

import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from time import sleep
from typing import NamedTuple

from flask import has_request_context, request

from epimodels.deadline import watched

from .jobs import is_crowded, note_crowding, only_job

TURN = 0.2  # seconds, after which a request returns what it has, or lets the others go first
_OVERSTAY = 0.6  # seconds with no checkpoint, after which the next request starts anyway
_SETBACK = 2  # for each second of its turns, so that a long request cannot keep ahead of new edits

_LONG_WAIT = 2 * TURN  # for an edit, which is then behind several others
_REST = 1.0  # seconds between a job's turns on a crowded server
_MOST_GIVING_WAY = 30.0  # seconds, after which a job queues as an edit does, so that it ends before a gateway gives up


class Terms(NamedTuple):
    """All in seconds."""

    handicap: float  # it queues as if it had come this much later
    most_waiting: float = 10.0  # to begin, and as much again for all its later turns
    most_computing: float = 5.0
    is_job: bool = False


class Dropped(BaseException):
    """The worker is too busy, or nobody waits for the answer. Like a cancellation, it passes `except Exception`."""


class RequestTimeoutError(Exception):
    """The work has used up its time, and would again."""


class _Queue:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._waiting: dict[object, float] = {}  # the lowest rank goes first
        self._holder: object = None
        self._since = 0.0

    def enter(self, who: object, rank: float, patience: float) -> None:
        with self._changed:
            arrived = time.monotonic()
            self._waiting[who] = rank
            self.leave(who)  # if it is in its turn now
            try:
                while not self._may_start(who):
                    if time.monotonic() - arrived > patience:
                        raise Dropped
                    self._changed.wait(TURN)
                self._holder, self._since = who, time.monotonic()
            finally:
                del self._waiting[who]

    def _may_start(self, who: object) -> bool:
        free = self._holder is None or time.monotonic() - self._since > _OVERSTAY
        return free and self._waiting[who] == min(self._waiting.values())

    def has_ahead_of(self, rank: float) -> bool:
        with self._changed:
            return any(other < rank for other in self._waiting.values())

    def leave(self, who: object) -> None:
        with self._changed:
            if self._holder is who:
                self._holder = None
            self._changed.notify_all()


_QUEUE = _Queue()
_crowded = ContextVar("crowded", default=False)


def was_crowded() -> bool:
    """As this request began, so that all its panels agree."""
    return _crowded.get()


def _client_has_gone() -> bool:
    """A browser that gives a request up closes its connection, and a proxy passes that on."""
    connection = request.environ.get("gunicorn.socket") if has_request_context() else None
    if type(connection) is not socket.socket:  # one with TLS cannot be peeked at
        return False
    try:
        return not connection.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT)
    except OSError as error:
        return isinstance(error, ConnectionError)


class _Turns:
    """Those of one request."""

    def __init__(self, terms: Terms) -> None:
        self._terms, self._patience = terms, terms.most_waiting
        self._rank = time.monotonic() + terms.handicap
        self._last_cpu = time.thread_time() + terms.most_computing
        self._began = 0.0
        self._gives_way_until = time.monotonic() + _MOST_GIVING_WAY * terms.is_job

    def take(self) -> None:
        _QUEUE.enter(self, self._rank, self._patience)
        self._began = time.monotonic()
        if _client_has_gone():
            raise Dropped

    def check(self) -> None:
        if (paused := time.monotonic()) < self._began + TURN:
            if _QUEUE.has_ahead_of(self._rank):  # an edit does not wait for the end of a turn that began in a lull
                used = paused - self._began
                self.take()
                self._began -= used
            return
        if time.thread_time() > self._last_cpu:
            raise RequestTimeoutError
        if paused < self._gives_way_until:
            self._give_way()
            return
        # A job must not hold up a class for all the time that it still needs. At the very back, anything else would be
        # dropped half done.
        self._rank = paused if self._terms.is_job else self._rank + _SETBACK * (paused - self._began)
        self.take()
        self._patience -= time.monotonic() - paused

    def _give_way(self) -> None:
        """A job queues afresh for each turn, so it runs in the time that edits leave. Other workers share its cores."""
        if is_crowded():
            _QUEUE.leave(self)
            sleep(_REST)
        self._rank = time.monotonic() + self._terms.handicap
        self.take()


@contextmanager
def in_turn(terms: Terms) -> Iterator[None]:
    """Work may be paused, dropped or stopped at any checkpoint within this."""
    arrived = time.monotonic()
    with only_job(terms.most_waiting) if terms.is_job else nullcontext(True) as admitted:
        if not admitted:
            raise Dropped
        turns = _Turns(terms)
        try:
            turns.take()
            if not terms.handicap and time.monotonic() - arrived > _LONG_WAIT:
                note_crowding()
            _crowded.set(is_crowded())
            with watched(turns.check):
                yield
        finally:
            _QUEUE.leave(turns)
