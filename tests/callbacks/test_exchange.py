"""What the server says about each edit, so that the browser need not know."""

import base64
import json

import pytest

from callbacks import editing, exchange
from callbacks.panel import Draft, Job, Panel, run
from callbacks.server import turns
from callbacks.views import PANELS, VIEWS, places
from epimodels import limits
from epimodels.deadline import checkpoint

SCENARIO_FILE = {"name": "a.json", "data": base64.b64encode(b"{}").decode()}


def ask(link="?view=papers", **request):
    return exchange.answer({"link": link, "ticket": "edit 1", **request})


@pytest.mark.parametrize(
    ("name", "value", "facts"),
    [
        ("parameter:phi", "0.01", set()),
        ("reset", "", {"jump"}),
        ("model", "sirs", {"jump", "drops_drafts"}),
        ("model", "unknown", set()),
        ("open", "http://127.0.0.1/?view=papers", {"opened", "drops_drafts"}),
        ("file:scenario", SCENARIO_FILE, {"jump", "opened", "drops_drafts"}),
    ],
)
def test_the_reply_states_the_facts_of_an_edit(name, value, facts):
    reply = ask(edits=[[name, value]])
    assert {fact for fact in ("jump", "opened", "drops_drafts") if reply[fact]} == facts


def test_an_edit_that_cannot_be_read_costs_only_itself():
    reply = ask(edits=[["unknown", ""], ["parameter:phi", 3], ["parameter:sigma", "0.5"]])
    assert list(reply["errors"]) == ["unknown", "parameter:phi"] and "sigma=0.5" in reply["link"]


def test_a_link_does_not_grow_past_what_browsers_hold_but_a_long_one_still_works(monkeypatch):
    monkeypatch.setattr(limits, "MADE_LINK_CHARACTERS", 100)
    monkeypatch.setattr(editing, "_SMALL_GROWTH", 20)
    words = " ".join(map(str, range(100)))
    assert "in every browser" in ask(edits=[["set:note", words]])["errors"]["set:note"]
    reply = ask(edits=[["open", f"?view=papers&note={words}"], ["parameter:phi", "0.01"]])
    assert reply["errors"] == {} and reply["values"]["set:note"]["text"] == words


@pytest.mark.parametrize("final", [True, False])
def test_a_draft_comes_first_and_the_body_on_request(final, monkeypatch):
    monkeypatch.setitem(PANELS, "paper", Panel(None, lambda _: ["slow"], draft=lambda _: Draft(["quick"], final)))
    content = ask(edits=[])["content"]["paper-body"]
    assert (content["children"], content["draft"]) == (["quick"], not final)
    assert ask(panels=["paper"])["bodies"] == {"paper": ["slow"]}


@pytest.mark.parametrize("dragging", [True, False])
def test_runs_go_unchecked_only_during_a_drag(dragging, monkeypatch):
    monkeypatch.setitem(PANELS, "paper", Panel(None, lambda study: [run(study.scenario).checked], first=True))
    content = ask("?view=papers&t_end=9", edits=[], dragging=dragging)["content"]["paper-body"]
    assert (content["children"], content["unchecked"]) == ([not dragging], dragging)
    assert ask("?t_end=9", panels=["paper"], dragging=dragging)["bodies"]["paper"] == [not dragging]


def test_endless_work_ends_with_an_explanation(monkeypatch):
    def endless(*_):
        while True:
            checkpoint()

    monkeypatch.setitem(PANELS, "paper", Panel(None, Job(lambda _: 1, endless, endless, sequential=True)))
    monkeypatch.setattr(exchange, "_JOB", turns.Terms(0, most_computing=0.01))
    assert "takes too long" in ask(job="paper", wanted=[0])["body"][0].children


def test_a_dropped_request_is_answered_as_busy(monkeypatch):
    monkeypatch.setattr(turns, "_client_has_gone", lambda: True)
    assert json.dumps(ask(edits=[])) == '{"busy": true, "ticket": "edit 1"}'


def test_the_page_holds_each_view_s_panels_in_its_order():
    for names in VIEWS.values():
        placed = sorted((place for place in places() if place.name in names), key=lambda place: place.region)
        assert [place.name for place in placed] == sorted(names, key=lambda name: PANELS[name].region)
