"""The answer to "Who first?" against single runs, and every view with groups."""

import re
from dataclasses import replace
from itertools import permutations

import pytest
from dash import dcc

from callbacks.views import VIEWS, panels_of
from callbacks.views.plan import QUESTIONS
from epimodels import InputError, simulate
from epimodels.planning.burden import UNKNOWN, burdens
from epimodels.planning.priorities import with_order
from epimodels.study import Pin
from epimodels.study.calculations import outcome_map
from epimodels.study.calculations.by_group import totals_by_group
from epimodels.study.calculations.draws import draws_of
from epimodels.study.calculations.orders import _contenders, turns_of
from epimodels.study.calculations.stake import comparison_of
from epimodels.study.edits import form_values, parse
from epimodels.study.wording.counts import amount

from .grouped import AGES, PAIR, asking
from .test_questions import body
from .test_views import text_of, within

UNSURE = {"ranges": [{"name": "beta_scale", "low": 0.7, "high": 1.2}], "draws": 20}
CAMPAIGN = {"from": 5, "add": {"doses": 0.005}}


def after_apply(study, children, name):
    (found,) = (vars(part) for part in within(children) if getattr(part, "aria-label", "") == f"Apply: {name}")
    return parse(found["data-edit"]).apply(study, found["data-value"])


def test_each_best_order_is_the_best_of_single_runs_and_agrees_with_the_finding():
    study = asking(three(), today=30)
    shown = body(study, "orders")
    orders = permutations(group.name for group in study.scenario.groups)
    totals = [comparison_of(study.with_scenario(with_order(study.scenario, order))).plan.totals for order in orders]
    for goal in ("deaths", "infections"):
        applied = getattr(comparison_of(after_apply(study, shown, f"Best for {goal}")).plan.totals, goal)
        assert applied <= 1.003 * min(getattr(each, goal) for each in totals)
        stated = re.search(rf"For the fewest {goal}, [^:]+: ([\d,]+) {goal}", text_of(shown))[1]
        assert float(stated.replace(",", "")) == pytest.approx(applied, rel=0.005)
    assert "The two goals disagree" in text_of(shown) and "All 6 orders" in text_of(shown)


def three():
    return [AGES[n] | {"contacts": [AGES[n]["contacts"][k] for k in (1, 2, 4)]} for n in (1, 2, 4)]


def test_an_order_gets_no_credit_for_a_wave_that_falls_past_the_horizon():
    study = asking(PAIR)
    short = study.with_scenario(study.scenario.updated(t_end=100))
    shown = body(short, "orders")
    stated = int(re.search(r": ([\d,]+) deaths", text_of(shown))[1].replace(",", ""))
    best = after_apply(study, shown, "Best for deaths").scenario
    assert stated == pytest.approx(1e6 * simulate(best).outcome.deaths, rel=0.05)
    assert "past the horizon" in text_of(shown)


def test_an_order_that_only_leads_until_the_others_have_ended_is_followed_up_and_loses():
    first, second, third = ("a", "b"), ("b", "a"), ("c",)
    tried = {order: UNKNOWN._replace(deaths=x, infections=x) for order, x in ((first, 1), (second, 2), (third, 9))}
    assert _contenders(tried, ()) == [first]
    tried[first] = UNKNOWN._replace(deaths=5, infections=5)
    assert _contenders(tried, {first}) == [second] and _contenders(tried, {first, second}) == []


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (asking(PAIR, []), "No doses are given, so the order makes no difference.Add a vaccination campaign"),
        (asking(PAIR, [CAMPAIGN | {"until": 20}], today=30), "No doses are given from today on"),
        (asking(PAIR, [{"from": 5, "add": {"doses": 0.15}}]), "The supply meets everyone at once"),
        (asking(PAIR, [CAMPAIGN | {"from": 200}]), "The order hardly matters"),
        (asking([PAIR[0] | {"uptake": 0}, PAIR[1]]), "Only Old can take doses"),
        (asking([PAIR[0] | {"death": 1}, PAIR[1] | {"death": 1}]), "also gives the fewest infections"),
        (asking([PAIR[0] | {"priority": 2}, PAIR[1]]), "vaccinate Old first, then Young, as you do"),
        (asking(PAIR, today=60), "also changes who had the doses given before today"),
        (asking(PAIR), "raises the peak in hospital"),
        (asking(PAIR, population=500), "the risk of one is lowest with Old first"),
    ],
)
def test_it_says_what_kind_of_answer_it_has(study, words):
    assert words in text_of(body(study, "orders"))


def test_a_stock_that_runs_out_is_no_supply_for_everyone():
    study = asking(PAIR, [{"from": 200, "add": {"doses": 0.15}}])
    limited = study.with_scenario(study.scenario.updated(parameters={"stock": 0.2}))
    assert "hardly matters" in text_of(body(limited, "orders"))


def test_with_six_groups_it_says_that_it_searched_and_never_leads_with_the_ineligible():
    groups = [
        {"name": f"G{n}", "share": 1, "contacts": [1] * 6, "death": 2**n / 8, "uptake": int(n < 5)} for n in range(6)
    ]
    study = asking(groups, [CAMPAIGN])
    words = text_of(body(study.with_scenario(study.scenario.updated(t_end=150)), "orders"))
    assert "vaccinate G4 first" in words and "a search found" in words and "G5" not in words


def test_the_wins_are_counted_draw_by_draw():
    study = asking(PAIR, **UNSURE)
    rivals = [
        with_order(study.scenario, ["Old", "Young"]),
        with_order(study.scenario, ["Young", "Old"]),
        study.scenario,
    ]
    runs = burdens([each.with_numbers(draw) for draw in draws_of(study) for each in rivals])
    deaths = [[run.deaths for run in runs[n : n + 3]] for n in range(0, 60, 3)]
    won = sum(first < min(others) for first, *others in deaths)
    assert 0 < won < 20 and f"the best for deaths wins in {won} of 20 draws" in text_of(body(study, "orders"))


def test_a_group_moves_through_ties_to_either_end():
    study, seen = asking(three()), []
    for edit in ("2:earlier", "2:earlier", "0:later", "0:earlier", "0:earlier", "0:earlier", "0:earlier"):
        study = parse(f"move-group:{edit}").apply(study, "")
        seen.append(turns_of(study.scenario))
    assert seen == [(2, 2, 1), (2, 2, 1), (3, 2, 1), (2, 2, 1), (2, 3, 1), (1, 2, 1), (1, 3, 2)]
    with pytest.raises(InputError, match="other groups"):
        parse("order").apply(study, "1 2")


def test_the_groups_add_up_to_the_finding():
    study = asking(AGES, today=60)
    totals, whole = totals_by_group(simulate(study.scenario), 60), comparison_of(study).plan.totals
    for name in ("infections", "admissions", "deaths", "doses"):
        assert study.scale * getattr(totals, name).sum() == pytest.approx(getattr(whole, name), rel=1e-3)
    deaths, rate = study.scale * totals.deaths[-1], 1e5 * totals.deaths[-1] / (3 / 16)
    assert f"{amount(deaths, 'people')} {round(rate, -1):.0f} per 100,000" in text_of(body(study, "by-group"))


def test_names_stay_text_in_the_chart():
    name = "<b>Old</b> %{x}"
    shown = body(asking([PAIR[0], PAIR[1] | {"name": name}]), "by-group")
    (graph,) = (part for part in within(shown) if isinstance(part, dcc.Graph))
    assert graph.figure["data"][1]["name"] == "&lt;b&gt;Old&lt;/b&gt; &#37;{x}"
    assert graph.figure["data"][1]["meta"]["label"] == name


def test_nothing_is_computed_while_it_is_closed_or_everyone_is_alike():
    own = set(QUESTIONS["who"].panels.split())
    assert not own & set(panels_of(replace(asking(PAIR), question="")))
    assert own & set(panels_of(asking([]))) == {"who-needs-groups"}


@pytest.mark.parametrize("view", ["stability", "explore"])
def test_the_long_run_offers_to_switch(view):
    study = replace(asking(PAIR), view=view)
    heads = [panel.head(study) for name, panel in panels_of(study).items() if name.startswith("no-")]
    (offer,) = (vars(part) for part in within(heads) if hasattr(part, "data-edit"))
    assert "needs everyone alike" in text_of(heads)
    assert {"roots", "map"} & set(panels_of(parse(offer["data-edit"]).apply(study, offer["data-value"])))


@pytest.mark.parametrize("groups", [[{"name": "All", "share": 1, "contacts": [5]}], PAIR, AGES], ids=len)
def test_every_panel_of_every_view_draws(groups, monkeypatch):
    monkeypatch.setattr(outcome_map, "_SIDE", 4)
    monkeypatch.setattr("callbacks.views.stability.REGIME_SIDE", 4)
    observed = {"name": "Cases", "kind": "incidence", "t": [1, 2, 3, 4, 5, 6], "values": [9, 12, 14, 19, 22, 30]}
    study = asking(groups, [CAMPAIGN | {"add": {"doses": 0.02}}], observed=observed, **UNSURE)
    study = study.with_scenario(study.scenario.updated(t_end=150))
    study = replace(study, pins=(Pin("Other", study.scenario.with_numbers({"sigma": 0.3})),), rank_by="R0")
    states = [replace(study, view=view) for view in VIEWS if view != "papers"]
    # The goal's search on draws would take as long as all the rest.
    asked = [replace(study, question=name, ranges=study.ranges * (name != "goal")) for name in QUESTIONS]
    drawn = set()
    for state in states + asked:
        form_values(state)
        for name, panel in panels_of(state).items():
            if name not in drawn and name != "fit":
                panel.needs(state)
                shown = [panel.head(state) if panel.head else [], body(state, name) if panel.body else []]
                assert not re.search(r"\bnan\b|\bNone\b", text_of(shown)), name
                assert any(shown) or name == "brief-note", name
        drawn |= set(panels_of(state)) - {"verdict"}
    assert len(drawn) > 30
