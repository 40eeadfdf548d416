"""What a comparison of orders finds, in sentences."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from epimodels.notation import plural, rough_percent
from epimodels.planning.burden import Burden
from epimodels.planning.paired import wins
from epimodels.planning.priorities import GOALS, Tried, is_searched
from epimodels.study import Study
from epimodels.study.calculations.orders import Option, Shortlist, Turns, supply_falls_short, with_turns
from epimodels.study.calculations.stake import overflows

from .counts import amount, negligible, with_noun
from .order import AT_ONCE, order_in_words

_SLIGHT = 0.02  # relative; orders that are closer than this hardly differ
_WORTH_A_WORD = 0.1  # relative, between deaths that are too few to differ by a whole person
_TURNS_IN_A_SENTENCE = 3


class Advice(NamedTuple):
    headline: str
    detail: str
    goals: Sequence[str] = ()  # those to which the order matters


def needs_no_order(study: Study, takers: Sequence[str]) -> Advice:
    """For a plan in which fewer than two groups take doses."""
    if takers:
        return Advice(
            f"Only {takers[0]} can take doses, so the order makes no difference.",
            "The others are not eligible, or all who are willing have had a dose.",
        )
    since, doses = " from today on" * bool(study.today), str(study.model.roles.doses)
    offered = any(then.number(doses) for _, then in study.scenario.epochs())
    hint = "Check the campaign's dates and stock, and that the uptake is above the share already vaccinated."
    return Advice(
        f"No doses are given{since}, so the order makes no difference.",
        hint if offered else "Add a vaccination campaign to the plan, to see who should have it first.",
    )


def _count(study: Study, burden: Burden, goal: str, noun: bool = False) -> str:
    count = amount(study.scale * getattr(burden, goal), study.unit)
    return with_noun(count, study.unit, goal) if noun else count


def _exceeds(study: Study, goal: str, more: Burden, less: Burden) -> bool:
    high, low = getattr(more, goal), getattr(less, goal)
    visible = not negligible(study.scale * (high - low), study.unit)
    return visible and high - low > _SLIGHT * high and _count(study, more, goal) != _count(study, less, goal)


def _words(study: Study, option: Option) -> str:
    scenario = with_turns(study.scenario, option.turns)
    short = order_in_words(scenario, _TURNS_IN_A_SENTENCE)
    return short if short == order_in_words(scenario) else f"{short} as below"


def _headline(study: Study, found: Shortlist, goal: str, worst: Burden) -> str:
    best: Option = getattr(found, goal)
    words, total = _words(study, best), _count(study, best.burden, goal, noun=True)
    opening = f"For the fewest {goal}, vaccinate {words}"
    if _exceeds(study, goal, found.own.burden, best.burden):
        own = AT_ONCE if found.own == found.at_once else "your order"
        return f"{opening}: {total}, against {_count(study, found.own.burden, goal)} with {own}."
    other, name = found.at_once.burden, AT_ONCE
    if not _exceeds(study, goal, other, best.burden):
        other, name = worst, "the worst order"
    yours = ", as you do" if best == found.own else ""
    close = " Your order does almost as well." * (best != found.own)
    return f"{opening}{yours}: {total}, against {_count(study, other, goal)} with {name}.{close}"


def _other_goal(study: Study, found: Shortlist, goals: Sequence[str], worst: Mapping[str, Burden]) -> str:
    deaths, infections = found.deaths.burden, found.infections.burden
    if "deaths" not in goals and infections.deaths > (1 + _WORTH_A_WORD) * deaths.deaths:
        few = f"Deaths are few in any order ({_count(study, worst['deaths'], 'deaths')} at worst)"
        return f"{few}, but the risk of one is lowest with {_words(study, found.deaths)}."
    if len(goals) == 1:
        (other,) = set(GOALS) - set(goals)
        about = _count(study, getattr(found, goals[0]).burden, other)
        return f"The order hardly changes {other} ({about})." if getattr(worst[other], other) else ""
    if not _exceeds(study, "infections", deaths, infections):
        return f"That order also gives {'about ' * (found.deaths != found.infections)}the fewest infections."
    instead = f"{_count(study, infections, 'infections', True)} instead of {_count(study, deaths, 'infections')}"
    words = _words(study, found.infections)
    if not _exceeds(study, "deaths", infections, deaths):
        return f"Vaccinating {words} gives about as few deaths, and {instead}."
    cost = f"{_count(study, infections, 'deaths', True)} instead of {_count(study, deaths, 'deaths')}"
    return f"The two goals disagree. For the fewest infections, vaccinate {words}: {instead}, but {cost}."


def answer(study: Study, found: Shortlist, tried: Tried) -> Advice:
    burdens = [*tried.values(), *(option.burden for option in found)]
    worst = {goal: burdens[int(np.argmax([getattr(burden, goal) for burden in burdens]))] for goal in GOALS}
    goals = [goal for goal in GOALS if _exceeds(study, goal, worst[goal], getattr(found, goal).burden)]
    if goals:
        return Advice(
            _headline(study, found, goals[0], worst[goals[0]]), _other_goal(study, found, goals, worst), goals
        )
    totals = " and ".join(_count(study, found.own.burden, goal, True) for goal in GOALS if getattr(worst[goal], goal))
    detail = f"Yours gives {totals}, and no order does much better or worse." if totals else "Nobody is infected."
    if not supply_falls_short(study):
        return Advice("The supply meets everyone at once, so the order makes no difference.", detail)
    return Advice("The order hardly matters here.", detail)


def hospital_cautions(study: Study, found: Shortlist, goal: str) -> list[str]:
    """The order that saves the most lives can fill the wards the most."""
    best, own = getattr(found, goal).burden, found.own.burden
    if not (overflows(study, best.scaled(study.scale)) and _exceeds(study, "beds", best, own)):
        return []
    peaks = f"from {_count(study, own, 'beds')} to {_count(study, best, 'beds')}"
    return [f"The best order for {goal} raises the peak in hospital {peaks}, which is over capacity."]


def sureness(found: Shortlist, goals: Sequence[str], on_draws: Mapping[Turns, Sequence[Burden]]) -> str:
    """In how many draws each goal's best order wins."""
    count, said = len(on_draws[found.own.turns]), list[str]()
    for goal in goals:
        shares = wins([np.array([getattr(burden, goal) for burden in draws]) for draws in on_draws.values()])
        won, tied = dict(zip(on_draws, shares, strict=True))[getattr(found, goal).turns], 1 - sum(shares)
        ties = f" ({rough_percent(tied)} are a tie)" * (tied * count > 0.5)
        draws = round(won * count) if said else f"{round(won * count)} of {plural(count, 'draws')}"
        said.append(f"the best for {goal} {'wins ' * (not said)}in {draws}{ties}")
    return f"Within your ranges, {', and '.join(said)}."


def method(study: Study, tried: Tried) -> str:
    if is_searched(study.scenario):
        return (
            f"{len(study.scenario.groups)} groups have too many orders to try, so this is the best that a search "
            f"found among {len(tried):,}. A better one may exist."
        )
    return "Both orders were tried." if len(tried) == 2 else f"All {len(tried)} orders were tried."
