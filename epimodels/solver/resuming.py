"""Going on from where an earlier run stood at a timed change.

Up to the first change in which two scenarios differ, their runs are the same to the last bit. A slider that moves one
measure, or the efficacy of a vaccine that is not yet in use, therefore leaves all the steps before it as they were.
"""

from collections.abc import Callable, Hashable
from typing import Protocol, Self, TypeVar

from epimodels.cache import CACHE

from .epochs import Epoch, resolution

_MOST_STOPS = 4  # in a run; each takes room in the cache, and the latest save most


class Forkable(Protocol):
    def fork(self) -> Self: ...


Solver = TypeVar("Solver", bound=Forkable)


def resumed(
    epochs: list[Epoch],
    end: float,
    settings: Hashable,
    start: Callable[[], Solver],
    go: Callable[[Solver, float], None],
) -> Solver:
    """A solver that has been taken to `end` by `go`, from the latest stop that the cache holds or else from `start`.

    `settings` is all that its state depends on besides the epochs.
    """

    def taken_to(time: float, stops: list[int]) -> Solver:
        solver = stopped(stops).fork() if stops else start()
        go(solver, time)
        return solver

    def stopped(stops: list[int]) -> Solver:
        *earlier, index = stops
        time = epochs[index].start
        key = (settings, time, *(epoch.key for epoch in epochs[:index]))
        return CACHE.get(key, lambda: taken_to(time - resolution(time), earlier).fork())  # a fork has no work arrays

    return taken_to(end, [index for index, epoch in enumerate(epochs) if 0 < epoch.start < end][-_MOST_STOPS:])
