"""Clocks for the benchmarks."""

import statistics
import time
from collections.abc import Callable

from epimodels.cache import CACHE


def seconds(action: Callable[[], object]) -> float:
    """With nothing cached."""
    CACHE.clear()
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def median_seconds(action: Callable[[], object], repeats: int = 9) -> float:
    action()
    return statistics.median(seconds(action) for _ in range(repeats))
