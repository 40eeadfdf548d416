"""A worker that is behind passes browsers on to one that is not."""

import mmap
import os
from types import SimpleNamespace

import pytest
from gunicorn.config import Config
from gunicorn.http import RequestParser

from callbacks.server import balance
from callbacks.server.launch import gunicorn_settings

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    clock = SimpleNamespace(now=1000.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(balance, "time", clock)
    monkeypatch.setattr(balance, "_behind_until", memoryview(mmap.mmap(-1, 8 * balance._PLACES)).cast("d"))
    monkeypatch.setattr(balance, "_own_until", 0.0)
    monkeypatch.setattr(balance, "_next_closing", 0.0)
    return clock


def closes(workers=2, age=1):
    """By gunicorn's own settings and request."""
    config = Config()
    config.set("workers", workers)
    config.set("pre_request", gunicorn_settings()["pre_request"])
    request = next(RequestParser(config, [b"GET / HTTP/1.1\r\nHost: here\r\n\r\n"], ("127.0.0.1", 1)))
    config.pre_request(SimpleNamespace(age=age, cfg=config), request)
    return request.should_close()


def in_another_worker(wait):
    if not (child := os.fork()):
        try:
            balance.note_wait(wait)
            closes(age=2)
        finally:
            os._exit(0)
    os.waitpid(child, 0)


@pytest.mark.parametrize(
    ("own", "other", "workers", "expected"),
    [(2, 0, 2, True), (2, 0.8, 2, True), (2, 1.2, 2, False), (2, 1.2, 3, True), (0.3, 0, 2, False), (2, 0, 1, False)],
)
def test_a_connection_is_closed_only_where_another_worker_would_be_much_quicker(own, other, workers, expected):
    in_another_worker(other)
    balance.note_wait(own)
    assert closes(workers) is expected


def test_few_are_closed_at_once_and_none_once_the_worker_has_caught_up(clock):
    balance.note_wait(2)
    assert [closes(), closes()] == [True, False]
    clock.now += 1
    assert closes()
    clock.now += 1
    assert not closes()
