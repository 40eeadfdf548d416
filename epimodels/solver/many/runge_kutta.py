"""A whole batch, advanced by the classical fourth-order Runge–Kutta method with a fixed step and dense output.

See Hairer, Nørsett and Wanner (1993), Solving Ordinary Differential Equations I; and for breakpoints, Bellen and
Zennaro (2003), Numerical Methods for Delay Differential Equations.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epimodels.deadline import checkpoint
from epimodels.notation import Array
from epimodels.scenario.groups import group_part
from epimodels.solver.outputs import RATE_COLUMNS

from .batch import Batch
from .decomposition import Decomposition
from .flows import BatchFlows
from .groups import split_columns
from .history import BatchHistory
from .quadratics import MEAN, NODES, at_positions, from_substep, on_substep

# For each stage: the node at which it is evaluated (0 the start, 1 the middle, 2 the end), and the next stage's.
_STAGES = ((0, 1), (1, 1), (1, 2), (2, None))
# Dense output from the four slopes: the rise by the step's middle and end, per unit width; and the rate at each node.
_RISES = np.array([[5, 4, 4, -1], [4, 8, 8, 4]]) / 24
_NODE_RATES = np.array([[2, 0, 0, 0], [0, 1, 1, 0], [0, 0, 0, 2]]) / 2
# The exposed change fastest just after day 0, and after a jump in new infections. For this long, steps are halved.
TRANSIENT_DAYS = 3.0
_A_JUMP = 1e-9  # relative; less is rounding


class Interpolant(NamedTuple):
    """Dense output: every curve as a quadratic on one step or substep.

    A substep has a start and a width for each member, and the width may be 0.
    """

    start: Any
    width: Any
    values: Array  # (3, curves, members)
    # (rates, members): the jumps in the ledger's rates, if it starts at a breakpoint.
    jumps: Array | None = None


class RungeKutta:
    """The state's rows are the plain totals, those who have entered each age class in this step, and the ledger.

    A member's *breakpoints* are day 0, its timed changes, and each of those again after a discrete delay on a tally. A
    step that holds one is cut there into substeps, for that member alone: the others take substeps of width 0, which
    change nothing.

    It steps the columns of `members.by_group`, whose decomposition it is given, and reports each member's totals.
    """

    def __init__(self, members: Batch, decomposition: Decomposition, step: float) -> None:
        checkpoint()
        self.members = members
        self.batch = batch = decomposition.batch
        self.step, self.history = step, BatchHistory(decomposition, step)
        plain, classes, columns = batch.plain, batch.classes, len(batch)
        rows = [*plain, *classes, *batch.ledger]
        self._aged = slice(len(plain), len(plain) + len(classes))
        self._rates = slice(self._aged.stop, self._aged.stop + sum(name in RATE_COLUMNS for name in batch.ledger))
        both = np.zeros((len(_STAGES) + 1, len(rows), columns))
        self._slopes, self._state, self._slopes_and_state = both[:-1], both[-1], both.reshape(len(both), -1)
        self._state[: len(plain)] = [batch.totals[name] for name in plain]
        self._elapsed = [np.array(step * node) for node in NODES]  # numpy would convert a float at each use
        self._to_nodes = np.column_stack([step * _RISES, np.ones(len(_RISES))])

        integrals = batch.integrals[0]
        entrants = [f"entered {name}" for name in classes]
        self._flows = BatchFlows(members, [*integrals, *plain, *entrants, "t"], rows)
        self._integrals, self._stage = np.split(self._flows.inputs[:-1], [len(integrals)])
        self._day = self._flows.inputs[-1] if batch.model.timed else None
        # Views made once: at these sizes, slicing costs about as much as arithmetic.
        self._read_state = self._state[: self._aged.stop]
        self._stages = [(*nodes, k, k[: self._aged.stop]) for nodes, k in zip(_STAGES, self._slopes, strict=True)]
        self._rated_slopes = self._slopes[:, len(plain) : self._rates.stop].reshape(len(_STAGES), -1, copy=False)
        self._class_rows = np.array([rows.index(integral.over) for integral in integrals.values()], int)

        self._before_start = np.zeros(self._state.shape)  # the flows before day 0, to find the jumps on day 0
        for name, inflow in batch.past.inflows.items():
            self._before_start[rows.index(name)] = inflow
        self._steps_taken = 0
        self._breakpoints = np.vstack([batch.starts, *self.history.delayed_starts])
        self._epoch = np.zeros(columns, int)
        self._last_breakpoint, self._next_breakpoint = np.full(columns, -np.inf), np.zeros(columns)
        self._transient_end = np.full(columns, TRANSIENT_DAYS)
        self._clear_until = 0.0  # no member has a cut before this day
        # The rates on day 0 are exact, since the history is known. The error estimate compares the first step's with
        # them.
        self._first_rates = self._flows_now(self._next_breakpoint, np.zeros(columns), self.history.convolve())[
            self._rates
        ]
        parts = [group_part(name) for name in members.group_curves]
        self._group_rows = [batch.curves.index(name) for _, name in parts], [index for index, _ in parts]

    @property
    def most_interpolants(self) -> int:
        """An upper bound on how many there are until the last member ends, for allocating arrays."""
        last = self.batch.t_end.max()
        steps, breakpoints = (
            math.ceil(last / self.step) + 1,
            len(np.unique(self._breakpoints[self._breakpoints < last])),
        )
        return steps + 2 * breakpoints + min(steps, breakpoints * math.ceil(TRANSIENT_DAYS / self.step + 1))

    @property
    def ledger(self) -> dict[str, Array]:
        """The running totals now."""
        return dict(zip(self.batch.ledger, self.members.summed(self._state[self._aged.stop :]), strict=True))

    def advance(self) -> list[Interpolant]:
        """Take one step."""
        start = self._steps_taken * self.step
        if start < TRANSIENT_DAYS:
            self._predict_inflow(start)
        if start + self.step <= self._clear_until:
            interpolant, entered = self._runge_kutta(start, self.step, self.history.convolve())
            interpolants = [interpolant]
        else:
            interpolants, entered = self._step_in_substeps(start)
        self.history.add(entered)
        self._state[self._aged] = 0
        self._steps_taken += 1
        return list(map(self._of_members, interpolants)) if self.members.groups else interpolants

    def _of_members(self, of_columns: Interpolant) -> Interpolant:
        """With the rows of `members.curves`. A member's groups all have the same substeps."""
        (start, width, values, jumps), members = of_columns, self.members
        if not isinstance(start, float):
            start, width = start[: len(members)], width[: len(members)]
        totals = members.summed(values)
        if members.group_curves:
            totals = np.concatenate([split_columns(values, len(members))[:, *self._group_rows], totals], axis=1)
        return Interpolant(start, width, totals, None if jumps is None else members.summed(jumps))

    def _predict_inflow(self, start: float) -> None:
        """The starting procedure: take the step once on trial, as a predictor of its own inflow.

        A step needs an estimate of that inflow, and usually extrapolates the last step's. The inflows jump on day 0, so
        in the first days that would be poor.
        """
        state = self._state.copy()
        self.history.correct(self._runge_kutta(start, self.step, self.history.convolve())[1])
        self._state[:] = state

    def _evaluate(self, known: Array, slopes: Array, *, anyone_entered: bool = True) -> None:
        """Write the flows at `_stage` into `slopes`. `known` (integrals, members) is what earlier steps add."""
        integrals = self._integrals
        if anyone_entered:
            self._stage.take(self._class_rows, 0, integrals, "clip")
            integrals *= self.history.heights
            integrals += known
        else:
            integrals[...] = known
        self._flows(slopes)
        if self.history.direct is not None:  # a lag of 0 is the inflow that has just been found
            integrals += self.history.direct * slopes[self._class_rows]
            self._flows(slopes)

    def _runge_kutta(self, start: Any, width: Any, known: Array) -> tuple[Interpolant, Array]:
        """Move the state on. Gives the curves, and the inflows (3, buffers, members)."""
        state, slopes, stage, aged = self._state, self._slopes, self._stage, self._aged
        stage[...] = self._read_state
        whole = isinstance(width, float)
        elapsed = self._elapsed if whole else [width * node for node in NODES]
        for node, next_node, slope, read_slope in self._stages:
            if self._day is not None:
                np.add(start, elapsed[node], self._day)
            self._evaluate(known[node], slope, anyone_entered=node > 0 or not whole)
            if next_node:
                np.multiply(read_slope, elapsed[next_node], stage)
                stage += self._read_state

        classes, (rows, members) = aged.stop - aged.start, state.shape
        values = np.empty((3, len(self.batch.curves), members))
        rates = np.vecmat(_NODE_RATES, self._rated_slopes).reshape(3, -1, members)
        values[:, rows:] = rates[:, classes:]
        if not whole:
            slopes *= width / self.step
        values[0, :rows] = state
        np.vecmat(self._to_nodes, self._slopes_and_state, out=values.reshape(3, -1)[1:, : state.size])
        state[:] = values[-1, :rows]
        in_classes = values[:, aged]
        in_classes *= self.history.heights[:classes]
        in_classes += known[:, :classes]
        return Interpolant(start, width, values), self.history.on_buffers(rates[:, :classes])

    def _step_in_substeps(self, start: float) -> tuple[list[Interpolant], Array]:
        """One step, cut at each member's breakpoints and horizon, and at its middle during a transient."""
        history, members = self.history, len(self.batch)
        day, end = np.full(members, start), np.clip(self.batch.t_end, start, start + self.step)
        entered = np.zeros((3, len(self.batch.classes) + len(history.lagged), members))
        known, interpolants, halfway = history.convolve(), [], start + self.step / 2
        while (unfinished := day < end).any():
            position, jumps = (day - start) / self.step, None
            if (arrived := unfinished & (self._next_breakpoint <= day)).any():
                known, jumps = self._pass_breakpoints(arrived, day, position, known, entered)
            cut = np.where(day < halfway, np.minimum(halfway, self._transient_end), self._transient_end)
            until = np.clip(np.minimum(self._next_breakpoint, np.where(day < cut, cut, np.inf)), day, end)
            share = (until - day) / self.step
            interpolant, inflow = self._runge_kutta(day, until - day, on_substep(known, position, share))
            entered += from_substep(inflow, position, share)
            interpolants.append(interpolant._replace(jumps=jumps))
            day = until
        in_transient = self._transient_end.max() > start + self.step
        self._clear_until = start if in_transient else min(self._next_breakpoint.min(), self.batch.t_end.min())
        return interpolants, entered

    def _pass_breakpoints(
        self, arrived: Array, day: Array, position: Array, known: Array, entered: Array
    ) -> tuple[Array, Array]:
        """Apply the changes that are due for the `arrived` members. Gives the new `known`, and the rates' jumps."""
        batch, history = self.batch, self.history
        before = np.where(day > 0, self._flows_now(day, position, known), self._before_start)
        self._last_breakpoint = np.where(arrived, day, self._last_breakpoint)
        self._next_breakpoint = np.where(self._breakpoints > self._last_breakpoint, self._breakpoints, np.inf).min(
            axis=0
        )
        epoch = batch.epoch_on(self._last_breakpoint)
        moved = epoch > self._epoch
        for new in np.unique(epoch[moved]):
            members = np.flatnonzero(moved & (epoch == new))
            for k in history.change_hazards(members, (new - 1, new), position[members], entered):
                self._state[self._aged.start + k, members] = self.step * MEAN @ entered[:, k, members]
        if moved.any():
            self._epoch = epoch
            self._flows.use(epoch)
            history.use(epoch)
        history.restore_jumps(self._last_breakpoint)
        known = history.convolve()

        jumps = np.where(arrived, self._flows_now(day, position, known) - before, 0)
        history.note_jumps(epoch, np.where(moved | (day == 0), jumps[self._aged], 0))
        infections = self._aged.stop + batch.ledger.index("infections")
        jumped = np.abs(jumps[infections]) > _A_JUMP * np.abs(before[infections])
        jumped = np.resize(self.members.summed(jumped), len(batch))  # a member's groups must keep in step
        self._transient_end = np.where(jumped, day + TRANSIENT_DAYS, self._transient_end)
        return known, np.where(day == 0, self._first_rates, jumps[self._rates])

    def _flows_now(self, day: Array, position: Array, known: Array) -> Array:
        """The flows (rows, members) at the present state, which is at `position`, from 0 to 1, in the step."""
        self._stage[...] = self._read_state
        if self._day is not None:
            self._day[...] = day
        self._evaluate(at_positions(known, position[None])[0], self._slopes[0])
        return self._slopes[0].copy()
