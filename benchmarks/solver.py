"""The solver against jitcdde and against upwind differences, and its growth with the horizon."""

import time
import tracemalloc
import warnings
from functools import partial

import numpy as np

from epimodels import Scenario, simulate
from epimodels.cache import CACHE
from epimodels.notation import Array

from .delay_form import compiled
from .timing import median_seconds, seconds
from .upwind import upwind

CASES = {"combined": "default", "li-wang": "figure-1", "yan-cao": "example-3-hopf"}
_UPWIND_SECONDS = 10.0
_TOLERANCES = np.geomspace(1e-4, 1e-9, 41).tolist()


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


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)  # jitcdde's, about sampling more often than it steps
    for model, preset in CASES.items():
        scenario = Scenario.from_dict({"model": model, "preset": preset})
        times, jitcdde = np.linspace(0, scenario.t_end, 101), compiled(scenario)
        truth = jitcdde(times, 1e-11)
        ours, error = median_seconds(partial(_ours, scenario)), _error(_ours(scenario), truth)
        print(f"{model}: {1e3 * ours:.0f} ms, error {error:.0e}")
        # The tightest setting at which jitcdde is still no more accurate than we are, and a usual one.
        equal = min(rtol for rtol in _TOLERANCES if _error(jitcdde(times, rtol), truth) >= error)
        for name, rtol in (("equal error", equal), ("its usual setting", 1e-6)):
            pairs = [(seconds(partial(_ours, scenario)), seconds(partial(jitcdde, times, rtol))) for _ in range(21)]
            own, theirs = np.median(pairs, axis=0)
            print(
                f"  jitcdde at {name} (rtol {rtol:.1e}): {1e3 * theirs:.1f} ms, "
                f"error {_error(jitcdde(times, rtol), truth):.0e}; ours takes {own / theirs:.1f} times as long"
            )
        took, off, step = _best_upwind(scenario, times, truth)
        print(f"  upwind at Δa = {step:.2g}: {took:.1f} s, error {off:.0e}; ours is {took / ours:.0f} times faster")
        longer = scenario.updated(t_end=10 * scenario.t_end)
        ratios = [seconds(partial(_ours, longer)) / seconds(partial(_ours, scenario)) for _ in range(9)]
        growth = np.median(ratios), _peak_bytes(longer) / _peak_bytes(scenario)
        print("  ten times the horizon: {:.1f} times the time, {:.1f} times the memory".format(*growth))
