import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from flask import Flask

from callbacks.server import turns
from callbacks.server.turns import Dropped, RequestTimeoutError, Terms, in_turn
from epimodels.deadline import checkpoint


@pytest.fixture(autouse=True)
def short_turns(monkeypatch):
    monkeypatch.setattr(turns, "TURN", 0.01)
    monkeypatch.setattr(turns, "_OVERSTAY", 60)


def take_turn(terms, then=lambda: None):
    with in_turn(terms):
        return then()


def work_until(done=lambda: False):
    give_up = time.monotonic() + 20
    while not done():
        assert time.monotonic() < give_up
        checkpoint()


def test_endless_work_is_stopped():
    with pytest.raises(RequestTimeoutError):
        take_turn(Terms(0, most_computing=0.05), work_until)


def test_long_work_lets_others_go_at_its_checkpoints():
    with ThreadPoolExecutor(1) as pool, in_turn(Terms(0.5)):
        other = pool.submit(take_turn, Terms(0, most_waiting=20), lambda: "served")
        work_until(other.done)
        assert other.result() == "served"


@pytest.mark.parametrize(("handicap", "expected"), [(30, ["edit"]), (0, [])])
def test_only_less_urgent_work_gives_way_before_its_turn_is_over(handicap, expected, monkeypatch):
    monkeypatch.setattr(turns, "TURN", 30)
    served = []
    with ThreadPoolExecutor(1) as pool, in_turn(Terms(handicap)):
        pool.submit(take_turn, Terms(0), lambda: served.append("edit"))
        while not turns._QUEUE._waiting:
            time.sleep(0.001)
        checkpoint()
        assert served == expected


def test_an_edit_goes_ahead_of_a_job_that_came_first():
    served = []
    with ThreadPoolExecutor(2) as pool, in_turn(Terms(0)):
        for count, (name, handicap) in enumerate((("job", 30), ("edit", 0)), 1):
            pool.submit(take_turn, Terms(handicap, most_waiting=20), lambda name=name: served.append(name))
            while len(turns._QUEUE._waiting) < count:
                time.sleep(0.001)
    assert served == ["edit", "job"]


def test_work_that_has_begun_keeps_its_place_ahead_of_later_requests():
    with ThreadPoolExecutor(1) as pool, in_turn(Terms(0)):
        turns._QUEUE._holder._rank -= 60  # as if it had queued for that long
        later = pool.submit(take_turn, Terms(0, most_waiting=20))
        for _ in range(5):
            time.sleep(2 * turns.TURN)
            checkpoint()
        assert not later.done()


def test_a_request_that_waits_too_long_is_dropped_undone():
    started = threading.Event()
    with ThreadPoolExecutor(1) as pool, in_turn(Terms(0)), pytest.raises(Dropped):
        pool.submit(take_turn, Terms(0, most_waiting=0.05), started.set).result()
    assert not started.is_set()


def test_work_with_no_checkpoints_holds_nobody_up_for_long(monkeypatch):
    monkeypatch.setattr(turns, "_OVERSTAY", 0.05)
    with ThreadPoolExecutor(1) as pool, in_turn(Terms(0)):
        assert pool.submit(take_turn, Terms(0), lambda: "served").result() == "served"


def test_work_is_dropped_once_its_browser_has_gone():
    ours, theirs = socket.socketpair()
    with ours, Flask(__name__).test_request_context(environ_base={"gunicorn.socket": ours}):
        with pytest.raises(Dropped), in_turn(Terms(0)):
            checkpoint()
            theirs.close()
            work_until()
        assert theirs.fileno() == -1  # it was not dropped while the browser was there
        with pytest.raises(Dropped):
            take_turn(Terms(0), pytest.fail)
