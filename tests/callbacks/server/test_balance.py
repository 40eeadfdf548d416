"""A worker with a long queue passes an edit on to one with a short queue."""

import http.client
import json
import mmap
import os
import sys
from contextlib import ExitStack, closing
from contextvars import copy_context
from types import SimpleNamespace

import pytest
from gunicorn.config import Config
from gunicorn.http import RequestParser

from callbacks.server import balance
from tests.harness import GUNICORN, ROOT, Server, callback_body

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    clock = SimpleNamespace(now=1000.0, cpu=0.0, monotonic=lambda: clock.now, thread_time=lambda: clock.cpu)
    monkeypatch.setattr(balance, "time", clock)
    monkeypatch.setattr(balance, "_free_at", memoryview(mmap.mmap(-1, 8 * balance._PLACES)).cast("d"))
    monkeypatch.setattr(balance, "_BACKLOG", balance._Backlog())
    return clock


def in_worker(action, workers=2, age=1):
    """With gunicorn's own settings and request. Gives the action's result, and whether the connection will close."""
    config = Config()
    config.set("workers", workers)
    request = next(RequestParser(config, [b"GET / HTTP/1.1\r\nHost: here\r\n\r\n"], ("127.0.0.1", 1)))
    context = copy_context()
    context.run(balance.note_request, SimpleNamespace(age=age, cfg=config), request)
    return context.run(action), request.should_close()


def queue(clock, edits, each=0.09, age=1):
    """After many that took so long, some arrive. Closing what this gives answers them."""

    def arrive():
        for _ in range(100):
            with balance.in_backlog():
                clock.cpu += each
        waiting = ExitStack()
        for _ in range(edits):
            waiting.enter_context(balance.in_backlog())
        return waiting

    return in_worker(arrive, age=age)[0]


def in_another_worker(clock, edits):
    if not (child := os.fork()):
        try:
            with queue(clock, edits, age=2):
                os._exit(0)
        finally:
            os._exit(1)
    os.waitpid(child, 0)


@pytest.mark.parametrize(
    ("own", "other", "workers", "expected"),
    [(3, 0, 2, True), (2, 0, 2, False), (7, 4, 2, True), (7, 5, 2, False), (7, 5, 3, True), (7, 0, 1, False)],
)
def test_an_edit_is_passed_on_only_where_another_worker_is_clearly_sooner(clock, own, other, workers, expected):
    in_another_worker(clock, other)
    with queue(clock, own):
        assert in_worker(balance.pass_on, workers) == (expected, expected)


def test_one_slow_edit_drives_nobody_away_since_it_gives_way(clock):
    with queue(clock, 1, each=3):
        assert in_worker(balance.pass_on) == (False, False)


def test_a_queue_stops_counting_once_it_is_answered_or_its_worker_has_died(clock):
    in_another_worker(clock, 6)
    with queue(clock, 6):
        assert not in_worker(balance.pass_on)[0]
    clock.now += 1
    with queue(clock, 6):
        assert in_worker(balance.pass_on)[0]
    assert not in_worker(balance.pass_on)[0]


def test_nothing_is_passed_on_under_another_server(clock):
    with queue(clock, 9):
        assert not balance.pass_on()


FIRST_IS_SWAMPED = """
def post_fork(server, worker):
    from callbacks.server import balance
    if worker.age == 1:
        balance._free_at[1], balance._BACKLOG._publish = 1e18, lambda place: None
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux deals connections among the workers")
def test_a_real_worker_turns_away_only_an_edit_that_may_move_and_closes_its_connection(tmp_path):
    def answers(connection, **more):
        edit = {"link": "", "edits": [["open", "?t_end=10"]], **more}
        body, headers = json.dumps(callback_body("edit", edit)), {"Content-Type": "application/json"}
        connection.request("POST", "/_dash-update-component", body, headers)
        response = connection.getresponse()
        reply = json.load(response)["response"]["edit-reply"]["data"]
        return "link" in reply, reply.get("at_once", False), response.will_close

    (settings := tmp_path / "settings.py").write_text((ROOT / "gunicorn.conf.py").read_text() + FIRST_IS_SWAMPED)
    found = set()
    with Server((*GUNICORN, "-c", str(settings)), WEB_CONCURRENCY="2") as server:
        for _ in range(200):
            with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)) as connection:
                assert answers(connection) == (True, False, False)
                found.add(answers(connection, movable=True))
            if len(found) > 1:
                break
    assert found == {(True, False, False), (False, True, True)}
