"""Many outbreaks of one scenario."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from epimodels import limits
from epimodels.notation import Array, checked_count
from epimodels.scenario import Scenario

from .infectivity import lags_of
from .outcomes import AdmissionsAndDeaths
from .schedule import Schedule
from .spread import spread
from .start import scale_of, start_of, whole_totals
from .turnover import ages_held

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("run", "infections", "admissions", "deaths", "last_infection")
_BLOCK_NUMBERS = 4_500_000  # held at once, which is 36 MB
_LARGEST_BLOCK = 2_000  # runs
_CURVE_POINTS, _CURVES = 181, 40


@dataclass(frozen=True, eq=False)
class Outbreaks:
    """Each of the command's columns is an array with an entry for each run."""

    run: Array
    infections: Array  # after day 0, so without the first cases
    admissions: Array
    deaths: Array
    last_infection: Array  # its day, or 0 if there was none
    first_cases: int  # those in E and I on day 0
    t: Array
    curves: Array  # (t, runs): the infections so far in the first few dozen runs

    def to_pandas(self) -> "pd.DataFrame":
        """One row for each run."""
        import pandas as pd  # slow to import

        return pd.DataFrame({name: getattr(self, name) for name in COLUMNS})


def _block(schedule: Schedule, marks: Array, task: tuple[int, np.random.SeedSequence]) -> list[Array]:
    """Infections, admissions, deaths, the last infection and the curves, each with the runs on its last axis."""
    runs, rng = task[0], np.random.default_rng(task[1])
    start = start_of(schedule, runs, rng)
    infections = spread(schedule, start, rng)
    admissions, deaths = AdmissionsAndDeaths(schedule, start, infections, rng).totals()
    by_step = infections.by_step()
    total, last_step = by_step.sum(axis=0), schedule.steps - 1 - (by_step[::-1] > 0).argmax(axis=0)
    # The latest of so many moments that are spread evenly over the step.
    within = rng.random(runs) ** (1 / np.maximum(by_step[last_step, np.arange(runs)], 1))
    so_far = np.vstack([np.zeros(min(runs, _CURVES), np.int64), by_step[:, :_CURVES].cumsum(axis=0)])
    return [total, admissions, deaths, np.where(total, schedule.step * (last_step + within), 0.0), so_far[marks]]


def _block_of(scenario: Scenario, scale: float, marks: Array, task: tuple[int, np.random.SeedSequence]) -> list[Array]:
    """For another process, to which a schedule cannot pass."""
    return _block(Schedule(scenario, scale), marks, task)


def chance(
    scenario: Scenario,
    runs: int = 1000,
    seed: int = 0,
    population: float | None = None,
    *,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Outbreaks:
    """Run a `programme` scenario in whole people, so many times. The same seed gives the same runs.

    The starting totals are scaled to `population` if it is given. `progress` is told the runs done and the runs in all.
    """
    runs, seed = checked_count("runs", runs, 1, limits.CHANCE_RUNS), checked_count("seed", seed, 0, 2**32)
    schedule = Schedule(scenario, scale := scale_of(scenario, population))
    held = (
        len(schedule.groups) * (2 * schedule.steps + 2 * lags_of(schedule) + ages_held(schedule)) + 2 * schedule.steps
    )
    size = int(np.clip(_BLOCK_NUMBERS // held, 1, _LARGEST_BLOCK))
    sizes = [len(part) for part in np.array_split(np.arange(runs), -(-runs // size))]
    tasks = list(zip(sizes, np.random.SeedSequence(seed).spawn(len(sizes)), strict=True))
    marks = np.unique(np.linspace(0, schedule.steps, _CURVE_POINTS).round().astype(int))
    if executor:
        done = executor.map(partial(_block_of, scenario, scale, marks), tasks)
    else:
        done = map(partial(_block, schedule, marks), tasks)
    blocks = []
    for block in done:
        blocks.append(block)
        if progress:
            progress(sum(sizes[: len(blocks)]), runs)
    *columns, curves = (np.concatenate(parts, axis=-1) for parts in zip(*blocks, strict=True))
    totals = whole_totals(scenario, scale)
    first_cases = sum(totals[name] for name in scenario.declaration.with_role("infected"))
    infections, admissions, deaths, last = columns
    t = schedule.times[marks]
    return Outbreaks(np.arange(runs), infections, admissions, deaths, last, first_cases, t, curves[:, :_CURVES])
