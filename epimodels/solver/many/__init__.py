"""Many runs at once, as one array. docs/many-runs.md gives the method and its limits.

hand_over                               which scenarios go to the solver for single runs instead
batch, block, members                   scenarios as arrays, solving some together, and the results
groups                                  the members' groups, as further columns
runge_kutta, flows                      the steps
history, convolutions                   the integrals over the past inflows
decomposition, quadratics               their kernels and weights
step_doubling                           the error estimate
recorder, outcomes                      what is kept
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from epimodels import limits
from epimodels.models.declaration import LEDGER
from epimodels.notation import Array, checked_number
from epimodels.scenario import Scenario
from epimodels.scenario.groups import GROUPS
from epimodels.solver.simulation import DEFAULT_TOLERANCE, run_scenario

from . import hand_over
from .batch import Batch, batches
from .block import Block
from .decomposition import Decomposition
from .history import SPARE_STEPS
from .members import BatchResult, Member, curves_behind

__all__ = ["FIRST_STEP", "LONG_FIRST_STEP", "Member", "can_batch", "relative_cost", "run_many", "solve_batched"]

FIRST_STEP = 0.5  # days; enough for stages that last a day or more, as those of the disease presets do
LONG_FIRST_STEP = 0.75  # days; at a whole day, the doubled step is too coarse to check the disease presets
_BLOCK_BYTES = 40 * 2**20  # a few hundred members; larger blocks outgrow the cache, and are no faster
_KEPT_BYTES = 32 * 2**20  # up to this size, every curve is kept unless the caller says which
_IN_NO_OUTCOME = ("births", "exits")


def run_many(
    scenarios: Sequence[Scenario],
    work_limit: int = limits.SOLVER_WORK,
    tolerance: float = DEFAULT_TOLERANCE,
    **options: Any,
) -> list[Member]:
    """A result for each scenario, in order: from `solve_batched`, which takes the `options`, or else a single run.

    One that misses the tolerance or stops short has a `warning`.
    """
    solved = solve_batched(scenarios, work_limit, tolerance, **options)
    return [member or run_scenario(one, work_limit, tolerance) for member, one in zip(solved, scenarios, strict=True)]


def solve_batched(
    scenarios: Sequence[Scenario],
    work_limit: int = limits.SOLVER_WORK,
    tolerance: float = DEFAULT_TOLERANCE,
    *,
    keep: Collection[str] | None = None,
    step: float | None = None,
    first_step: float = FIRST_STEP,
    retry_few: bool = True,
) -> list[Member | None]:
    """A result for each scenario, or None where a rule in `hand_over` applies. No result depends on the others.

    `keep` names the columns that will be read; reading any other takes another run. With a fixed `step` in days,
    no member is tried again with a shorter one, so that differences between members are smooth. A `first_step` above
    the usual one is an extra try before it. That pays for hundreds of members, among whom a retry counts for little.
    Without `retry_few`, a few members that fail are handed over, which is quicker but depends on how many they are.
    """
    tolerance = checked_number("tolerance", tolerance, limits.FINEST_TOLERANCE, limits.COARSEST_TOLERANCE)
    # Steps are rounded down to binary fractions, so that the grid's times are exact.
    first_step = math.floor(4 * checked_number("first_step", first_step, FIRST_STEP, 2 * FIRST_STEP)) / 4
    if step is not None:
        step = 2.0 ** math.floor(math.log2(checked_number("step", step, hand_over.SHORTEST_STEP, 2 * FIRST_STEP)))
    if keep is None:
        keep = _worth_keeping(scenarios)
    solved: list[Member | None] = [None] * len(scenarios)
    eligible = np.flatnonzero([not hand_over.custom_incidence(scenario) for scenario in scenarios])
    for among_eligible, batch in batches([scenarios[place] for place in eligible.tolist()]):
        places = eligible[among_eligible]
        behind = curves_behind(batch.model, len(scenarios[places[0]].groups))
        curves = {name for column in keep for name in behind.get(column, ())}
        group_curves = tuple(sorted(name for name in curves if name.startswith(GROUPS)))
        left_out = tuple(rate for rate in _IN_NO_OUTCOME if not any(name.endswith(LEDGER[rate]) for name in curves))
        batch = replace(batch, group_curves=group_curves, left_out=left_out)
        for member, block, row in _solved(batch, curves, tolerance, work_limit, step, first_step, retry_few):
            solved[places[member]] = BatchResult(scenarios[places[member]], block, row, tolerance)
    return solved


def can_batch(scenario: Scenario, work_limit: int = limits.SOLVER_WORK) -> bool:
    """Whether `run_many` would try it at the usual first step. That takes no run, so it may yet miss the tolerance."""
    if hand_over.custom_incidence(scenario):
        return False
    [(_, batch)] = batches([scenario])
    kernels = Decomposition(batch)
    return bool(hand_over.shortest_step(kernels, work_limit)[0] <= FIRST_STEP <= hand_over.longest_step(kernels)[0])


def relative_cost(scenario: Scenario) -> float:
    """About how many times its groups multiply the cost of a member. Half of the work is on its totals alone."""
    return (1 + max(len(scenario.groups), 1)) / 2


def _worth_keeping(scenarios: Sequence[Scenario]) -> Collection[str]:
    models = {scenario.declaration for scenario in scenarios}
    columns = {column for model in models for column in curves_behind(model)}
    steps = sum(scenario.t_end for scenario in scenarios) / FIRST_STEP
    if 3 * 8 * steps * len(columns) <= _KEPT_BYTES:
        return columns
    return {column for model in models for column in (model.infectious, model.patients)}


def _solved(
    batch: Batch,
    keep: Collection[str],
    tolerance: float,
    work_limit: int,
    fixed_step: float | None,
    first_step: float,
    retry_few: bool,
) -> Iterator[tuple[int, Block, int]]:
    """Halve the step until each member passes or is handed over. Gives those that pass, with their block and row."""
    kernels = Decomposition(batch)
    shortest, longest = hand_over.shortest_step(kernels, work_limit), hand_over.longest_step(kernels)
    step, waiting = fixed_step or first_step, np.ones(len(batch), bool)
    last_errors = np.full(len(batch), np.inf)
    while (waiting := waiting & (shortest <= step)).any():
        ready = np.flatnonzero(waiting & (step <= longest))
        if not (retry_few or step >= FIRST_STEP) and hand_over.few_stragglers(batch, waiting, step):
            return
        extra_try = not fixed_step and step > FIRST_STEP  # a member that fails it goes on as if it had not been made
        if not extra_try:
            shortest = np.maximum(shortest, fixed_step or hand_over.costly_retry(batch))
        for members in _in_blocks(ready, kernels, step):
            block = Block(batch.only(members), step, keep)
            errors = np.array(block.errors)
            passed = ~hand_over.far_off_at_fixed_step(errors, tolerance) if fixed_step else errors <= tolerance
            waiting[members[passed]] = False
            if not extra_try:
                halvings_left = np.floor(np.log2(step / shortest[members]))
                hopeless = hand_over.out_of_reach(errors, tolerance, halvings_left)
                with np.errstate(all="ignore"):
                    gain = last_errors[members] / errors
                    hopeless |= hand_over.slow_on_first_cases(block.batch, gain, errors, tolerance, halvings_left)
                waiting[members[hopeless]], last_errors[members] = False, errors
            yield from ((members[row], block, row) for row in np.flatnonzero(passed).tolist())
        step = FIRST_STEP if extra_try else step / 2


def _in_blocks(members: Array, kernels: Decomposition, step: float) -> list[Array]:
    """Equal blocks, each with about `_BLOCK_BYTES` of working arrays at most. Sizes count floats for one column."""
    if not len(members):
        return []
    batch = kernels.batch
    past = 3 * (1.5 * kernels.spans[members].max() / step + 2 * SPARE_STEPS * len(batch.classes))  # at both steps
    unshared = [kernel for kernel in kernels.tabulated if np.ptp(kernel.numbers, axis=1).any()]
    cells = [k.end[members].max() / step + len(k.profile.knots) + len(k.hazard.knots) for k in unshared]
    weights = 14 * sum(cells) + 50 * max(cells, default=0)  # as held, and while those of one kernel are worked out
    exponentials = 80 * len(kernels.exponentials) + kernels.gains[..., 0].size
    stepping = 40 * len(batch.curves) + 1_000  # the stages, the error estimate, and the interpolants for the outcomes
    columns = len(members) * len(batch.by_group) // len(batch)
    count = math.ceil(8 * (past + weights + exponentials + stepping) * columns / _BLOCK_BYTES)
    # A step that is cut for one member costs the whole block, so those with like change days go together. Next come
    # like delays, whose neighbours then read the same part of the history.
    order = np.lexsort([kernels.spans[members], *batch.starts[:, members], batch.t_end[members]])
    return np.array_split(members[order], min(count, len(members)))
