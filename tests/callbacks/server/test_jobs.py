"""Jobs give way to a class's edits."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from callbacks import exchange
from callbacks.messages import read_request
from callbacks.server import jobs, turns
from callbacks.server.turns import Dropped, Terms, in_turn
from epimodels.deadline import checkpoint

from .test_turns import take_turn

JOB = Terms(0.5, most_waiting=0.05, is_job=True)


@pytest.fixture(autouse=True)
def uncrowded(monkeypatch):
    monkeypatch.setattr(turns, "TURN", 0.01)
    monkeypatch.setattr(jobs, "_CROWDED_FOR", 60)
    jobs._crowded_until[0] = 0
    yield
    jobs._crowded_until[0] = 0


def test_a_worker_holds_one_job_at_a_time_and_still_takes_edits():
    with ThreadPoolExecutor(1) as pool, in_turn(JOB):
        with pytest.raises(Dropped):
            pool.submit(take_turn, JOB._replace(handicap=-60), pytest.fail).result()
        assert pool.submit(take_turn, Terms(0), lambda: "served").result() == "served"
    assert take_turn(JOB, lambda: "next") == "next"


def test_an_edit_that_waited_long_makes_jobs_rest_between_their_turns(monkeypatch):
    rests = []
    monkeypatch.setattr(turns, "sleep", rests.append)

    def two_turns():
        time.sleep(2 * turns.TURN)
        checkpoint()

    take_turn(JOB, two_turns)
    assert not rests
    monkeypatch.setattr(turns, "_LONG_WAIT", -1)
    take_turn(Terms(0), two_turns)
    assert not rests
    take_turn(JOB, two_turns)
    assert len(rests) == 1


@pytest.mark.parametrize(("giving_way", "handicap"), [(60, 30), (0, 0)])
def test_a_job_that_has_waited_long_earns_no_place_ahead_of_edits(giving_way, handicap, monkeypatch):
    monkeypatch.setattr(turns, "_MOST_GIVING_WAY", giving_way)
    monkeypatch.setattr(turns, "_OVERSTAY", 60)
    with ThreadPoolExecutor(1) as pool, in_turn(Terms(handicap, most_waiting=20, is_job=True)):
        turns._QUEUE._holder._rank -= 600  # as if it had queued for that long
        served = []
        pool.submit(take_turn, Terms(0, most_waiting=20), lambda: served.append("edit"))
        while not turns._QUEUE._waiting:
            time.sleep(0.001)
        time.sleep(2 * turns.TURN)
        checkpoint()
        assert served == ["edit"]


def test_refining_a_draft_waits_for_the_panels_that_have_nothing_to_show():
    def handicap(*panels):
        return exchange._terms_of(read_request({"link": "", "panels": list(panels)})).handicap

    assert handicap("verdict", "result") > handicap("verdict", "series") == handicap("series")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_workers_hear_of_each_other_s_crowding():
    if not (child := os.fork()):
        jobs.note_crowding()
        os._exit(0)
    os.waitpid(child, 0)
    assert jobs.is_crowded()


def test_a_crowded_server_first_shows_fewer_runs_of_a_school_and_says_so():
    request = {"link": "?model=programme&preset=school&view=plan", "ticket": "edit 1"}
    jobs.note_crowding()
    first = exchange.answer(request | {"edits": []})["content"]
    assert first["verdict-body"]["draft"] and "From 250 runs" in str(first["verdict-body"]["children"])
    assert first["result-body"]["draft"] and "All 250 runs" in str(first["result-body"]["children"])
    assert "From 1,000 runs" in str(exchange.answer(request | {"panels": ["verdict"]})["bodies"])
