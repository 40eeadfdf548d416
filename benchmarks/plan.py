"""Plan: what a move of its efficacy slider costs the server, and a whole class that uses it at once."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import Any

import numpy as np
from playwright.sync_api import Page

from epimodels.notation import Array
from tests.harness import Server, Visitor, chromium, settle

from .baseline import PLAN_COMMIT, baseline_checkout
from .load import LIMIT_MB, PAUSE, SECONDS, TRIES, Class, in_view, proportional_megabytes, waits_of
from .move import cost
from .page import opened

_PLAN = "?model=programme&view=plan&preset="
_PLACES = (("covid-19", ""), ("covid-19", "United Kingdom"), ("school", ""))
_QUESTIONS = ("goal", "delay", "who")
_MOVES, _BETWEEN_QUESTIONS = 12, 30.0
_PLANNERS = 30


def _press(key: str, page: Page, name: str, _: int) -> None:
    page.locator(f"#slider-parameter-{name}").press(key)


def moves() -> None:
    with (
        baseline_checkout(PLAN_COMMIT) as folder,
        Server(WEB_CONCURRENCY="1") as ours,
        Server(folder=folder, WEB_CONCURRENCY="1") as theirs,
        chromium() as browser,
    ):
        # Each screen moves its own way, or the caches would answer.
        for height, key, target, count in ((768, "ArrowLeft", 0.75, _MOVES), (4500, "ArrowRight", 0.25, 3)):
            both = [(server, opened(browser, f"{server.url}/{_PLAN}covid-19")) for server in (ours, theirs)]
            for _, page in both:
                page.set_viewport_size({"width": 1366, "height": height})
                settle(page)
            move = partial(_press, key)
            costs = [[cost(server, page, move, "sigma", turn) for server, page in both] for turn in range(count)]
            own, old = 1e3 * np.mean(costs, axis=0)
            ratio = f"ratio {own / old:.2f} (target: at most {target})"
            print(
                f"a screen {height} px tall: {own:.0f} ms of server CPU; {PLAN_COMMIT} {old:.0f} ms; {ratio}",
                flush=True,
            )
            for _, page in both:
                page.close()


def _answer(port: int, link: str, question: str, deadline: float) -> float | None:
    """Seconds until a question's jobs are done, or None if they are not by the deadline."""
    began, visitor = time.monotonic(), Visitor(port, f"{link}&question={question}")
    visitor.draw_the_rest()
    for panel in (panel for panel in visitor.plans if panel.get("automatic")):
        parts: list[Any] = []
        while len(parts) < panel["count"] and not (panel["sequential"] and parts and parts[-1].get("done")):
            if time.monotonic() > deadline:
                return None
            previous = {"previous": parts[-1]} if panel["sequential"] and parts else {}
            reply = visitor.ask("work-1", job=panel["name"], wanted=[len(parts)], **previous)
            if "parts" not in reply:
                raise RuntimeError(f"{panel['name']} failed on {visitor.link}: {reply['body']}")
            parts += reply["parts"].values()
        cumulative = bool(parts) and panel["sequential"] and "cumulative" in parts[-1]
        visitor.ask("work-1", job=panel["name"], parts=parts[-1:] if cumulative else parts)
    return time.monotonic() - began


def _planner(port: int, ready: threading.Barrier, index: int) -> tuple[list[float], list[float | None]]:
    """The waits for each finding and for each answer. A question is worked on while its user goes on moving."""
    rng, (preset, country) = random.Random(), _PLACES[index % len(_PLACES)]
    time.sleep(index * 0.4)
    visitor = Visitor(port, _PLAN + preset)
    if country:
        visitor.edit("ages", country)
    ready.wait(120)
    start, waits, answers = time.monotonic() + rng.uniform(0, PAUSE), [], []
    question_due = start + _BETWEEN_QUESTIONS * index / ready.parties
    with ThreadPoolExecutor(2) as pool:
        while (due := start + PAUSE * max(0, np.ceil((time.monotonic() - start) / PAUSE))) < start + SECONDS:
            time.sleep(max(0, due - time.monotonic()))
            visitor.edit("parameter:sigma", f"{rng.uniform(70, 97):.3f}")
            waits.append(time.monotonic() - due)
            if due >= question_due:
                question_due += _BETWEEN_QUESTIONS
                answers.append(pool.submit(_answer, port, visitor.link, rng.choice(_QUESTIONS), question_due))
    return waits, [answer.result() for answer in answers]


def _a_class(server: Server) -> Array:
    """Its waits for the finding, in milliseconds."""
    ready, memory = threading.Barrier(_PLANNERS), []
    with ThreadPoolExecutor(_PLANNERS) as pool:
        users = [pool.submit(_planner, server.port, ready, index) for index in range(_PLANNERS)]
        while wait(users, timeout=2).not_done:
            memory.append(proportional_megabytes(server))
    each = [user.result() for user in users]
    waits = 1e3 * np.concatenate([own for own, _ in each])
    answers = [seconds for _, own in each for seconds in own]
    answered = [seconds for seconds in answers if seconds is not None]
    print(f"{_PLANNERS} users on Plan: {_in_words(waits)}")
    usual = np.median(answered or 0)
    print(f"  {len(answered)} of {len(answers)} questions answered before the next, in a median of {usual:.1f} s")
    print(f"  memory in all, sized for {LIMIT_MB} MB: {max(memory):.0f} MB at most (target: under 450)", flush=True)
    return waits


def _in_words(waits: Array) -> str:
    middle, slow = np.percentile(waits, [50, 95])
    return f"{len(waits)} moves; median {middle:.0f} ms, 95% {slow:.0f} ms"


def load() -> None:
    """The tries alternate, so that a slow spell of the machine falls on both. Any refusal or error ends them."""
    with Server(EPIMODELS_MEMORY_MB=str(LIMIT_MB)) as server:
        visitors, landing, planning = Class(server, 50, in_view(server)), [], []
        for _ in range(TRIES):
            landing.append(waits_of(visitors)[:, 0])
            print(f"50 users on the landing page: {_in_words(landing[-1])}")
            planning.append(_a_class(server))
    own, other = (np.percentile(np.concatenate(tries), 95) for tries in (planning, landing))
    print(f"95% in all tries: Plan {own:.0f} ms; landing {other:.0f} ms; ratio {own / other:.1f} (target: at most 2)")
