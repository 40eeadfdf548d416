"""Who first? The best orders of the groups beside the user's own, and the buttons that change it."""

from collections.abc import Mapping, Sequence

from dash import html

from epimodels.planning.burden import Burden
from epimodels.planning.priorities import GOALS, Tried
from epimodels.study import Study
from epimodels.study.calculations.draws import unsure_names
from epimodels.study.calculations.orders import Option, Shortlist, Turns, doses_before_today, turns_of, with_turns
from epimodels.study.calculations.stake import overflows
from epimodels.study.edits.ages import ChooseAges
from epimodels.study.edits.order import ApplyOrder, MoveGroup
from epimodels.study.edits.ranges import UsualRanges
from epimodels.study.wording import who_first as wording
from epimodels.study.wording.comparisons import Plan, counted_span, warnings
from epimodels.study.wording.counts import amount, negligible
from epimodels.study.wording.order import order_in_words

from ..charts.groups import orders
from ..controls import error_for
from ..elements import Children, attributes, button, caption, caution, chart, command, heading, row, table

TITLE = "Who first?"


def head(study: Study) -> Children:
    if study.scenario.stratified:
        return [heading(TITLE)]
    words = "This needs people in groups: type a country under Ages, or make groups of your own there."
    return [heading(TITLE), html.P(words), row(command("Go to Ages", f"point:{ChooseAges()}", primary=True))]


def said(answer: wording.Advice) -> Children:
    return [html.P(answer.headline, className="finding"), *[html.P(answer.detail)] * bool(answer.detail)]


def _named(found: Shortlist, goals: Sequence[str]) -> dict[str, Option]:
    """Each order once, under all that it is."""
    best = {f"Best for {goal}": getattr(found, goal) for goal in goals}
    if len(best) == 2 and found.deaths == found.infections:
        best = {"Best for both": found.deaths}
    names: dict[Option, str] = {}
    for name, option in (best | {"Everyone at once": found.at_once}).items():
        names.setdefault(option, name)
    names[found.own] = f"{names[found.own]} (yours)" if found.own in names else "Your order"
    return {name: option for option, name in names.items()}


def _table(study: Study, plans: Sequence[Plan]) -> html.Table:
    beds = any(overflows(study, plan.burden) for plan in plans)

    def cells(plan: Plan) -> Children:
        turns = turns_of(plan.scenario)
        apply = button("Apply", ApplyOrder(), " ".join(map(str, turns)), name=f"Apply: {plan.name}")
        peak = [amount(plan.burden.beds, study.unit)] * beds
        return [plan.name, order_in_words(plan.scenario), *peak, "" if turns == turns_of(study.scenario) else apply]

    return table(["Order", "Vaccinate", *["Peak in hospital"] * beds, "Try it"], map(cells, plans), "orders")


def answered(study: Study, found: Shortlist, tried: Tried, on_draws: Mapping[Turns, Sequence[Burden]]) -> Children:
    answer = wording.answer(study, found, tried)
    plans = [
        Plan(name, with_turns(study.scenario, turns), burden.scaled(study.scale))
        for name, (turns, burden) in _named(found, answer.goals).items()
    ]
    ends = [plan.burden.end for plan in plans]
    notes = [wording.method(study, tried), counted_span(study, max(ends))]
    notes += ["An order whose wave ends sooner is counted until then."] * (min(ends) < max(ends))
    if not answer.goals:
        return [*said(answer), caption(" ".join(notes))]
    shown = said(answer)
    if on_draws:
        shown.append(html.P(wording.sureness(found, answer.goals, on_draws)))
        notes.append("In the draws these orders meet each other, and the best that starts with another group.")
    shown += map(caution, wording.hospital_cautions(study, found, answer.goals[0]))
    # The ends differ on purpose, which is no cause for a warning.
    shown += map(caution, warnings(study, [plan._replace(burden=plan.burden._replace(end=0)) for plan in plans]))
    if doses_before_today(study):
        words = "An order holds from day 0, so it also changes who had the doses given before today."
        shown.append(caution(f"{words} To reorder only those to come, start the run today."))
    totals = {goal: [getattr(plan.burden, goal) for plan in plans] for goal in GOALS}
    totals = {goal: values for goal, values in totals.items() if not negligible(max(values), study.unit)} or totals
    figure = orders([plan.name for plan in plans], totals, study.unit)
    drawn = chart("orders", "Deaths and infections in each order", figure, "Shorter is better.", "short")
    offer = [row(button("How sure is this? Add the usual ranges", UsualRanges())), error_for(UsualRanges())]
    beside = html.Div([drawn, html.Div(_table(study, plans))], className="orders-and-chart")
    return [*shown, beside, error_for(ApplyOrder()), caption(" ".join(notes)), *offer * (not unsure_names(study))]


def _ordinal(turn: int) -> str:
    return f"{turn}{ {1: 'st', 2: 'nd', 3: 'rd'}.get(turn, 'th') }"


def own_order(study: Study) -> Children:
    """The groups keep their places as their turns change, so that a button stays under the finger or the focus."""
    turns = turns_of(study.scenario)

    def mover(index: int, name: str, way: str, last: int) -> html.Button:
        stuck = turns[index] == last and turns.count(last) == 1
        wiring = attributes(
            data_edit=str(MoveGroup(index, way)), aria_label=f"{way.title()}: {name}", aria_disabled=str(stuck).lower()
        )
        return html.Button(way.title(), type="button", **wiring)

    items = [
        html.Li(
            [
                html.Span([html.Strong(_ordinal(turns[index])), " ", group.name]),
                mover(index, group.name, "earlier", 1),
                mover(index, group.name, "later", max(turns)),
            ]
        )
        for index, group in enumerate(study.scenario.groups)
    ]
    return [
        html.P(f"Vaccinate {order_in_words(study.scenario)}.", role="status"),
        html.Ul(items, className="turns"),
        caption("Groups with the same turn share the doses. Doses that one turn does not take go to the next."),
    ]
