"""A worker that is nearly full passes browsers on to one that is not."""

import mmap
import os
from collections import deque
from types import SimpleNamespace

import pytest
from gunicorn.config import Config
from gunicorn.http import RequestParser

from callbacks.server import balance
from callbacks.server.launch import gunicorn_settings
from callbacks.server.turns import Terms, in_turn

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    clock = SimpleNamespace(now=1000.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(balance, "time", clock)
    monkeypatch.setattr(balance, "_busy_until", memoryview(mmap.mmap(-1, 8 * balance._PLACES)).cast("d"))
    monkeypatch.setattr(balance, "_served", deque())
    return clock


def closes(workers=2, age=1):
    """By gunicorn's own settings and request."""
    config = Config()
    config.set("workers", workers)
    config.set("pre_request", gunicorn_settings()["pre_request"])
    request = next(RequestParser(config, [b"GET / HTTP/1.1\r\nHost: here\r\n\r\n"], ("127.0.0.1", 1)))
    config.pre_request(SimpleNamespace(age=age, cfg=config), request)
    return request.should_close()


def serve(edits, waited=0.2):
    """Of a tenth of a second each."""
    for _ in range(edits):
        balance.note_served(waited, 0.1)


def in_another_worker(edits):
    if not (child := os.fork()):
        try:
            serve(edits)
            closes(age=2)
        finally:
            os._exit(0)
    os.waitpid(child, 0)


@pytest.mark.parametrize(
    ("own", "other", "workers", "expected"),
    [(19, 0, 2, True), (19, 15, 2, True), (19, 17, 2, False), (19, 17, 3, True), (12, 0, 2, False), (19, 0, 1, False)],
)
def test_a_connection_is_closed_only_where_another_worker_has_clearly_less_to_do(own, other, workers, expected):
    in_another_worker(other)
    serve(own)
    assert closes(workers) is expected


def test_one_user_who_fills_a_worker_keeps_it():
    serve(19, waited=0)
    assert not closes()


def test_no_more_are_passed_on_than_would_even_the_workers():
    in_another_worker(13)
    serve(19)
    assert [closes() for _ in range(5)] == [True, True, True, False, False]


def test_old_work_is_forgotten_here_and_in_a_worker_that_has_gone_quiet(clock):
    in_another_worker(19)
    serve(19)
    assert not closes()
    clock.now += 1
    assert closes()
    clock.now += 1.5
    assert not closes()


def test_jobs_do_not_count_since_they_fill_any_time_that_is_left():
    for terms in (Terms(0), Terms(3, is_job=True), Terms(0.1)):
        with in_turn(terms):
            pass
    assert len(balance._served) == 2
