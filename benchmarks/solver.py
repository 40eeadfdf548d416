"""The solver against jitcdde and against upwind differences, and its growth with the horizon."""

import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

from epimodels import Scenario, simulate
from epimodels.cache import CACHE
from epimodels.notation import Array
from epimodels.solver.simulation import run_scenario

from .delay_form import compiled
from .timing import cpu_ratios, median_seconds, seconds
from .upwind import upwind

CASES = {"combined": "default", "li-wang": "figure-1", "yan-cao": "example-3-hopf"}
_TARGET, _TARGET_RTOL = 7, 1e-5
_UPWIND_SECONDS = 10.0
_TOLERANCES = np.geomspace(1e-3, 1e-9, 49).tolist()


def _ours(scenario: Scenario) -> Array:
    result = simulate(scenario, points=101)
    return np.array([result[name] for name in scenario.initial])


def _error(curves: Array, truth: Array) -> float:
    return float(np.max(np.abs(curves - truth).max(axis=1) / truth.max(axis=1)))


def _best_upwind(scenario: Scenario, times: Array, truth: Array) -> tuple[float, float, float]:
    """(seconds, error, age step) on the finest grid that finishes in time."""
    step, best = 0.5, (0.0, 0.0, 0.0)
    while True:
        start = time.perf_counter()
        curves = upwind(scenario, times, step)
        took = time.perf_counter() - start
        if took > _UPWIND_SECONDS:
            return best
        best = took, _error(curves, truth), step
        step /= max(1.06, min(4, (0.9 * _UPWIND_SECONDS / took) ** 0.5))


def _peak_bytes(scenario: Scenario) -> int:
    CACHE.clear()
    tracemalloc.start()
    _ours(scenario)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def target() -> None:
    """One default run against warm jitcdde, at the loosest power of ten at which that meets our tolerance."""
    warnings.simplefilter("ignore", UserWarning)  # jitcdde's, about sampling more often than it steps
    scenario = Scenario.from_dict({})
    times, jitcdde = np.linspace(0, scenario.t_end, 101), compiled(scenario)
    truth, theirs = jitcdde(times, 1e-11), partial(jitcdde, times, _TARGET_RTOL)
    others: dict[str, Callable[[], object]] = {
        "without its check": partial(run_scenario, scenario, check=False),
        "the COVID-19 preset": partial(_ours, Scenario.from_dict({"preset": "covid-19"})),
        "the programme model": partial(_ours, Scenario.from_dict({"model": "programme"})),
    }
    _, ratio = cpu_ratios([theirs, partial(_ours, scenario)])
    print(
        f"One default run with its check (error {_error(_ours(scenario), truth):.0e}) takes {ratio:.1f} times warm "
        f"jitcdde at rtol {_TARGET_RTOL:g} (error {_error(theirs(), truth):.0e}); the target is at most {_TARGET}"
    )
    for name, share in zip(others, cpu_ratios([partial(_ours, scenario), *others.values()], 11)[1:], strict=True):
        print(f"  {name}: {share:.2f} times that run")


def main() -> None:
    target()
    for model, preset in CASES.items():
        scenario = Scenario.from_dict({"model": model, "preset": preset})
        times, jitcdde = np.linspace(0, scenario.t_end, 101), compiled(scenario)
        truth = jitcdde(times, 1e-11)
        ours, error = median_seconds(partial(_ours, scenario)), _error(_ours(scenario), truth)
        print(f"{model}: {1e3 * ours:.0f} ms, error {error:.0e}")
        equal = min(rtol for rtol in _TOLERANCES if _error(jitcdde(times, rtol), truth) >= error)
        _, ratio = cpu_ratios([partial(jitcdde, times, equal), partial(_ours, scenario)], 21)
        print(f"  {ratio:.1f} times jitcdde at the tightest rtol ({equal:.1e}) at which it is no more accurate")
        took, off, step = _best_upwind(scenario, times, truth)
        print(f"  upwind at Δa = {step:.2g}: {took:.1f} s, error {off:.0e}; ours is {took / ours:.0f} times faster")
        longer = scenario.updated(t_end=10 * scenario.t_end)
        ratios = [seconds(partial(_ours, longer)) / seconds(partial(_ours, scenario)) for _ in range(9)]
        growth = np.median(ratios), _peak_bytes(longer) / _peak_bytes(scenario)
        print("  ten times the horizon: {:.1f} times the time, {:.1f} times the memory".format(*growth))
