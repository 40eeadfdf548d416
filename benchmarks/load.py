"""A class of users against the shipped gunicorn settings, on loopback. LOAD_SECONDS shortens each try."""

import os
import random
import threading
import time
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
import psutil

from epimodels.notation import Array
from tests.harness import Server, Visitor, chromium, settle

from .baseline import COMMIT, baseline_checkout
from .move import SLIDERS
from .page import opened

SECONDS = float(os.environ.get("LOAD_SECONDS", 40))
TRIES = 3 if SECONDS >= 40 else 1
PAUSE = 2.0
LIMIT_MB = 512
_NOT_WAITING = """() => [...document.querySelectorAll("[data-shown]:not([data-state=waiting])")].map(({ id }) => id)"""


class Class(NamedTuple):
    server: Server
    users: int
    drawn: Collection[str] | None  # the panels that its page redraws after a move; None for all


def in_view(server: Server) -> list[str]:
    with chromium() as browser:
        page = opened(browser, server.url)
        page.locator("#slider-parameter-tau1").press("ArrowRight")  # which every chart depends on
        settle(page, whole=False)
        return list(page.evaluate(_NOT_WAITING))


def _user(group: Class, ready: threading.Barrier, index: int) -> list[tuple[float, float]]:
    """For each move, seconds from when it was due to the verdict and time series, and to the last chart."""
    rng, times = random.Random(), []  # values that no cache has seen
    time.sleep(index * 0.15)
    visitor = Visitor(group.server.port)
    visitor.draw_the_rest()
    usual = {name: float(visitor.values[f"parameter:{name}"]["text"]) for name in SLIDERS}
    ready.wait(120)
    start = time.monotonic() + rng.uniform(0, PAUSE)
    while (due := start + PAUSE * max(0, np.ceil((time.monotonic() - start) / PAUSE))) < start + SECONDS:
        time.sleep(max(0, due - time.monotonic()))
        name = rng.choice(SLIDERS)
        visitor.edit(f"parameter:{name}", repr(usual[name] * rng.uniform(0.8, 1.2)))
        first = time.monotonic() - due
        visitor.draw_the_rest(group.drawn)
        times.append((first, time.monotonic() - due))
    return times


def waits_of(group: Class) -> Array:
    """(moves, 2), in milliseconds."""
    with ThreadPoolExecutor(group.users) as pool:
        each = pool.map(partial(_user, group, threading.Barrier(group.users)), range(group.users))
        return 1e3 * np.concatenate(list(each))


def _in_words(waits: Array) -> str:
    (first, whole), (first_95, whole_95) = np.percentile(waits, [50, 95], axis=0)
    return (
        f"{len(waits)} moves; verdict and series: median {first:.0f} ms, 95% {first_95:.0f} ms; "
        f"last chart: median {whole:.0f} ms, 95% {whole_95:.0f} ms"
    )


def proportional_megabytes(server: Server) -> float:
    """Proportional set size. It is quick enough to take while the server is under load."""
    master = psutil.Process(server.process.pid)
    return float(sum(process.memory_full_info().pss for process in (master, *master.children()))) / 1e6


def megabytes(server: Server) -> tuple[float, float]:
    """Proportional set size; and the same with the libraries counted whole, which other programs here may share."""
    master = psutil.Process(server.process.pid)
    maps = [area for process in (master, *master.children()) for area in process.memory_maps()]
    proportional = proportional_megabytes(server)
    files = {area.path for area in maps if area.path.startswith("/")}
    copies = ([area for area in maps if area.path == path] for path in files)
    others = sum(max(0, max(area.rss for area in same) - sum(area.pss for area in same)) for same in copies)
    return proportional, proportional + others / 1e6


def _keep_working(port: int, job: str, stop: threading.Event) -> None:
    visitor = Visitor(port, "?view=uncertainty")
    visitor.edit("usual-ranges")
    while not stop.is_set():
        visitor.edit("parameter:gamma", repr(random.uniform(0.1, 0.2)))
        visitor.edit("set:view", "stability" if job == "regimes" else "uncertainty")
        wanted = set(range(next(plan["count"] for plan in visitor.plans if plan["name"] == job)))
        while wanted and not stop.is_set():
            wanted -= set(map(int, visitor.ask("work-1", job=job, wanted=sorted(wanted)[:12])["parts"]))


def _beside(port: int, job: str, measure: Callable[[], Array]) -> Array:
    """While one more user runs a job without pause, on both of the page's lanes."""
    stop = threading.Event()
    with ThreadPoolExecutor(2) as pool:
        lanes = [pool.submit(_keep_working, port, job, stop) for _ in range(2)]
        try:
            return measure()
        finally:
            stop.set()
            for lane in lanes:
                lane.result()


def main() -> None:
    """The tries alternate between the two servers, so that a slow spell of the machine falls on both."""
    with (
        baseline_checkout() as folder,
        Server(EPIMODELS_MEMORY_MB=str(LIMIT_MB)) as ours,
        Server(folder=folder) as theirs,
    ):
        groups = {"50 users": Class(ours, 50, in_view(ours)), f"25 users at {COMMIT}": Class(theirs, 25, None)}
        waits: dict[str, list[Array]] = {title: [] for title in groups}
        memory = []
        for _ in range(TRIES):
            for title, group in groups.items():
                waits[title].append(waits_of(group))
                print(f"{title}: {_in_words(waits[title][-1])}", flush=True)
            memory.append((megabytes(ours), megabytes(theirs)))
        own, old = (np.percentile(np.concatenate(tries), [50, 95], axis=0) for tries in waits.values())
        (first, whole), (first_95, whole_95) = own / old
        print(
            f"ratio of the waits (target: at most 1): verdict and series: median {first:.2f}, 95% {first_95:.2f}; "
            f"last chart: median {whole:.2f}, 95% {whole_95:.2f}"
        )
        (held, alone), (before, _) = np.max(memory, axis=0)
        print(
            f"memory in all, sized for {LIMIT_MB} MB (target: under 450): {held:.0f} MB, "
            f"or {alone:.0f} MB if nothing else shared its libraries; "
            f"{COMMIT} {before:.0f} MB; ratio {held / before:.2f}"
        )


def beside_jobs() -> None:
    with Server() as server:
        group = Class(server, 10, in_view(server))
        for job in ("ensemble", "regimes"):
            print(f"10 users beside one {job} job: {_in_words(_beside(server.port, job, partial(waits_of, group)))}")
