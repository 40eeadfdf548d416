"""Many runs at once, against warm jitcdde and against one run at a time. All times are CPU times."""

import math
import statistics
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np

from epimodels import Scenario, ensemble
from epimodels.cache import CACHE
from epimodels.planning.uncertainty import sample
from epimodels.scenario.ranges import Range
from epimodels.solver.many import LONG_FIRST_STEP, Member, run_many
from epimodels.solver.simulation import Result, run_scenario
from epimodels.study import Study
from epimodels.study.calculations.outcome_map import map_burdens, map_side, points_a_second

from .delay_form import compiled

_DRAWS, _SIDE, _REPEATS, _ROUNDS, _COMPARED = 200, 30, 5, 15, 12
_RANGES = {"phi": (0.001, 0.003), "sigma": (0.1, 0.3), "tau1": (0, 2), "tau2": (60, 180), "beta_scale": (0.75, 1.25)}
_PROGRAMME_RANGES = {"sigma": (0.1, 0.3), "tau3": (7, 21), "beta_scale": (0.85, 1.15), "changes.0.from": (20, 70)}


def _draws(base: Scenario, ranges: dict[str, tuple[float, float]]) -> list[Member]:
    """The runs behind `ensemble`, which does not give them, for their errors."""
    numbers = sample([Range(name, *ends) for name, ends in ranges.items()], _DRAWS, seed=1)
    return run_many([base.with_numbers(draw) for draw in numbers], keep=[base.declaration.infectious])


def _outcome_map(base: Scenario) -> list[Member]:
    days, doses = np.linspace(0, 180, _SIDE).tolist(), np.linspace(0, 0.02, _SIDE).tolist()
    cells = [{"changes.0.from": day, "changes.0.add.doses": dose} for day in days for dose in doses]
    return run_many([base.with_numbers(cell) for cell in cells], keep=(), first_step=LONG_FIRST_STEP)


def _page_map(study: Study) -> None:
    """In parts, as the page asks for it."""
    points = map_side(study) ** 2
    for places in np.array_split(range(points), math.ceil(points / points_a_second(study))):
        map_burdens(study, range(places[0], places[-1] + 1))


def _cpu_seconds(action: Callable[[], object]) -> float:
    CACHE.clear()
    start = time.process_time()
    action()
    return time.process_time() - start


def _error(member: Member) -> float:
    truth, times = run_scenario(member.scenario, tolerance=1e-6), np.linspace(0, member.reached, 2001)
    pairs = [(member.at(times, column), truth.at(times, column)) for column in member.columns]
    return max(float(np.abs(ours - true).max() / true.max()) for ours, true in pairs if true.any())


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)  # jitcdde's, about sampling more often than it steps
    default, programme = Scenario.from_dict({}), Scenario.of_preset("programme").updated(t_end=365)
    jitcdde = partial(compiled(default), np.linspace(0, default.t_end, 101), 1e-5)

    def peer() -> float:
        """Timed on both sides of each round, since the machine's speed changes between rounds."""
        return statistics.median(map(_cpu_seconds, [jitcdde] * 9))

    # What is timed, and the runs that it makes.
    cases: dict[str, tuple[Callable[[], object], Callable[[], list[Member]]]] = {
        f"{_DRAWS}-draw ensemble, {name}": (
            partial(ensemble, base, ranges, draws=_DRAWS),
            partial(_draws, base, ranges),
        )
        for name, base, ranges in [("default scenario", default, _RANGES), ("programme", programme, _PROGRAMME_RANGES)]
    }
    cases[f"{_SIDE}×{_SIDE} outcome map, programme"] = (partial(_outcome_map, programme),) * 2
    for name, (case, runs) in cases.items():
        members = runs()
        tracemalloc.start()
        case()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        before, own, after = np.array([(peer(), _cpu_seconds(case), peer()) for _ in range(_ROUNDS)]).T
        took, ratio = np.median(own), np.median(own / len(members) / ((before + after) / 2))
        some = members[:: len(members) // _COMPARED]
        alone = statistics.mean(_cpu_seconds(partial(run_scenario, member.scenario)) for member in some)
        each = took / len(members)
        print(f"{name}: {took:.2f} s, {peak / 2**20:.0f} MB at most")
        print(f"  a member: {1e3 * each:.2f} ms, {alone / each:.0f} times faster than alone")
        if members[0].scenario.model == default.model:
            print(f"  against jitcdde at rtol 1e-5 ({1e3 * np.median(after):.1f} ms): {ratio:.2f} (target: at most 1)")
        print(
            f"  {sum(isinstance(member, Result) for member in members)} handed back; largest estimated error "
            f"{max(member.error for member in members):.0e}, true error of {len(some)} {max(map(_error, some)):.0e}"
        )
    on_page = statistics.median(_cpu_seconds(partial(_page_map, Study(programme))) for _ in range(_REPEATS))
    print(f"The page's own outcome map, all parts together: {on_page:.2f} s")


if __name__ == "__main__":
    main()
