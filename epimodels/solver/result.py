"""Reading a finished run."""

from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epimodels.errors import InputError, one_of
from epimodels.models.declaration import LEDGER, Names
from epimodels.notation import Array, readable
from epimodels.scenario import Scenario
from epimodels.scenario.groups import GROUPS, group_part

from ..cache import cached_property
from .curves import Curves
from .outputs import RATE_COLUMNS
from .run import Run
from .segments import instant_in
from .stepper import EXTINCT

if TYPE_CHECKING:
    import pandas as pd

_BLOCK = 20_000  # times evaluated at once
_PARTS_OF_A_STEP = 128  # a straight line across one is within about 1e-4 of the curve


class Outcome(NamedTuple):
    """What a run comes to by `t_end`, in the scenario's own units."""

    peak: float
    peak_day: float
    infections: float
    deaths: float
    vaccinations: float


class Hospital(NamedTuple):
    """What a run asks of the hospitals by `t_end`, in the scenario's own units."""

    peak: float
    peak_day: float
    days_over: float  # with more in hospital than there are beds; a day with 0 beds has no limit
    admissions: float


def checked_times(times: ArrayLike, reached: float) -> Array:
    when = np.asarray(times, dtype=float)
    if not np.all((when >= 0) & (when <= reached * (1 + 1e-12))):
        raise InputError("times", f"must lie between 0 and {reached:g}, the end of the run")
    return when


class Result:
    """A finished run: `result["I"]` is a column at the times `result.t`, and `result.at` reads any times."""

    def __init__(self, scenario: Scenario, run: Run, tolerance: float, points: int = 501) -> None:
        self.scenario, self.tolerance, self.error = scenario, tolerance, run.error
        self.checked = run.checked  # if not, `error` is 0 and `warning` knows only of the work limit and lost troughs
        self._run, self._points = run, points
        self._model = scenario.declaration
        self._outputs = outputs = run.outputs
        self._curves = outputs.curves.summed()
        self.reached = min(scenario.t_end, float(run.curves.mesh[-1]))
        # What each column is in the model: a total, a rate, or a rate's running total.
        self._totals = {name: name for name in self._model.names}
        self._totals |= {tally.column: tally.name for tally in self._model.tallies if tally.column}
        self._rates = {column: name for name, column in RATE_COLUMNS.items() if name in outputs.rates}
        self._running = {LEDGER[name]: name for name in outputs.rates}

    @property
    def t(self) -> Array:
        return np.linspace(0, self.reached, self._points)

    @property
    def steps(self) -> int:
        return len(self._curves.values)

    @cached_property
    def columns(self) -> tuple[str, ...]:
        first = (*self._model.names, "new_infections", "R_effective", *self._running)
        return (*first, *(column for column in (*self._totals, *self._rates) if column not in first))

    @cached_property
    def group_columns(self) -> tuple[str, ...]:
        """`groups.0.S` and so on, for each column that is a count. The usual columns are their totals."""
        counts = [column for column in self.columns if column != "R_effective"]
        return tuple(f"{GROUPS}{index}.{column}" for index in range(len(self.scenario.groups)) for column in counts)

    def __getitem__(self, column: str) -> Array:
        return self.t if column == "t" else self.at(self.t, column)

    def at(self, times: ArrayLike, column: str) -> Array:
        """One column at any times within the run."""
        if column not in self.group_columns:
            one_of("column", column, (*self.columns, *self.group_columns))
        when = checked_times(times, self.reached)
        flat = when.ravel()
        blocks = [self._column(flat[i : i + _BLOCK], column) for i in range(0, max(len(flat), 1), _BLOCK)]
        return np.concatenate(blocks).reshape(when.shape)

    def _column(self, times: Array, column: str) -> Array:
        group, column = group_part(column) if column.startswith(GROUPS) else (None, column)
        if column in self._totals:
            return self._total(times, self._totals[column], group)
        if column in self._rates:
            return np.maximum(self._of(group).at(times, self._outputs.rates[self._rates[column]]), 0)
        if column == "R_effective":
            return self._effective_reproduction(times)
        totals = self._of(group).integral_at(times, self._outputs.rates[self._running[column]])
        return totals if column == "births" else np.maximum(totals, 0)  # logistic growth can be negative

    def _of(self, group: int | None) -> Curves:
        return self._curves if group is None else self._outputs.curves.of_group(group)

    def _total(self, times: Array, name: str, group: int | None = None) -> Array:
        values = np.maximum(self._of(group).at(times, self._outputs.totals[name]), 0)
        if times.all():
            return values
        start = np.atleast_1d(self._run.epochs[0].system.start[name])
        return np.where(times == 0, start.sum() if group is None else start[group], values)

    def _effective_reproduction(self, times: Array) -> Array:
        """ℜ0's formula at each moment's S, V, tallies and parameters."""
        read = (*self._model.with_role("susceptible"), *(tally.name for tally in self._model.tallies))
        totals = {name: self._by_group(times, name) for name in read}
        starts = [epoch.start for epoch in self._run.epochs if epoch.start <= self.reached]
        in_force, values = np.searchsorted(starts, times, "right") - 1, np.zeros_like(times)
        for index in np.unique(in_force):
            then = in_force == index
            totals_then = Names(**{name: total[..., then] for name, total in totals.items()})
            values[then] = self._run.epochs[index].system.reproduction(totals_then, times[then])
        return values

    def _by_group(self, times: Array, name: str) -> Array:
        """A total as (groups, times), or as (times,) if everyone is alike."""
        if not self.scenario.stratified:
            return self._total(times, name)
        return np.array([self._total(times, name, group) for group in range(len(self.scenario.groups))])

    def age_density(self, name: str, ages: ArrayLike, times: ArrayLike) -> Array:
        """x(a,t) of an age class, as (ages, times). A point cohort that starts at age 0 is not in it."""
        one_of("age class", name, (compartment.name for compartment in self._model.age_classes))
        age, when = (
            np.atleast_1d(np.asarray(ages, dtype=float))[:, None],
            np.atleast_1d(checked_times(times, self.reached)),
        )
        birth = when - age
        row = self._outputs.inflows[name]
        epochs = self._run.epochs
        stay = float(epochs[0].system.kernels[name].mass)
        inflow = np.full(birth.shape, self.scenario.initial[name] / stay if stay < 1e100 else 0.0)
        inflow[birth > 0] = np.maximum(self._curves.at(birth[birth > 0], row), 0)
        # Each change of hazard adds the difference that it makes to the rest of a cohort's life so far.
        lost = epochs[0].system.hazards[name].integral(age)
        for before, epoch in pairwise(epochs):
            old, new = before.system.hazards[name], epoch.system.hazards[name]
            if epoch.start < self.reached and new.terms != old.terms:
                age_then = np.clip(epoch.start - birth, 0, age)
                lost = (
                    lost + (new.integral(age) - new.integral(age_then)) - (old.integral(age) - old.integral(age_then))
                )
        return inflow * np.exp(-lost)

    @cached_property
    def _nodes(self) -> Array:
        """The times of the nodes, except in the instants when a cohort reaches a delay and a rate is a spike."""
        has_width = np.diff(self._curves.mesh) > instant_in(self._run.epochs[0].system.past)
        return self._curves.node_times[has_width].ravel()

    def resolving_times(self, count: int = 500) -> Array:
        """Even times, with more where the solver needed them, so that a chart misses no spike."""
        nodes = self._nodes[self._nodes < self.reached]
        return np.union1d(np.linspace(0, self.reached, count), nodes[:: 1 + len(nodes) // (4 * count)])

    def extreme(self, column: str, start: float = 0.0, *, lowest: bool = False) -> tuple[float, float]:
        """(time, value) of a column's greatest or least value from `start` on."""
        nodes = self._nodes
        times = np.concatenate([[start], nodes[(nodes > start) & (nodes < self.reached)], [self.reached]])
        for _ in range(3):
            values = self._column(times, column)
            best = int(np.argmin(values) if lowest else np.argmax(values))
            found = float(times[best]), float(values[best])
            times = np.linspace(times[max(best - 1, 0)], times[min(best + 1, len(times) - 1)], 41)
        return found

    @cached_property
    def outcome(self) -> Outcome:
        day, peak = self.extreme(self._model.infectious)
        columns = (LEDGER[name] for name in ("infections", "deaths", "vaccinations"))
        return Outcome(peak, day, *(float(self.at(self.reached, c)) if c in self.columns else 0.0 for c in columns))

    @cached_property
    def hospital(self) -> Hospital | None:
        """None for a model that has no hospitals."""
        if self._model.patients not in self.columns:
            return None
        day, peak = self.extreme(self._model.patients)
        return Hospital(peak, day, self._days_over(day, peak), float(self.at(self.reached, LEDGER["admissions"])))

    def _days_over(self, peak_day: float, peak: float) -> float:
        """Timed changes may alter the beds. Each crossing is placed by a straight line between close times."""
        if not self._model.roles.beds:
            return 0.0
        starts = np.array([epoch.start for epoch in self._run.epochs])
        beds = np.array([getattr(epoch.system.p, self._model.roles.beds) for epoch in self._run.epochs])
        if not np.any((beds > 0) & (beds < peak)):
            return 0.0
        mesh = self._curves.mesh
        close = np.interp(np.arange((len(mesh) - 1) * _PARTS_OF_A_STEP) / _PARTS_OF_A_STEP, np.arange(len(mesh)), mesh)
        times = np.unique(np.minimum(np.append(close, [peak_day, self.reached]), self.reached))
        limit = beds[starts.searchsorted((times[:-1] + times[1:]) / 2, "right") - 1]
        occupied = self.at(times, self._model.patients)
        first, last = occupied[:-1] - limit, occupied[1:] - limit
        share_over = (np.maximum(first, 0) + np.maximum(last, 0)) / (np.abs(first) + np.abs(last) + EXTINCT)
        return float(np.diff(times) @ (share_over * (limit > 0)))

    @cached_property
    def warning(self) -> str | None:
        """Why the curves cannot be trusted to the tolerance, or None if they can."""
        if self.reached < self.scenario.t_end:
            return (
                f"The solver reached its work limit on day {readable(self.reached)} of {readable(self.scenario.t_end)}"
                ", so the results stop there. Shorten the horizon, or use milder rates or simpler profiles."
            )
        if self.error > self.tolerance:
            size = (
                f"about {readable(100 * self.error, 2)}% of their peak" if self.error < 1 else "as much as their peak"
            )
            return (
                f"The curves may be off by {size}: the solver could not meet the tolerance of {self.tolerance:g} "
                "within its work limit. Shorten the horizon."
            )
        return self._lost_trough()

    def _lost_trough(self) -> str | None:
        """A warning if the infection fell to the limit of floating point, and could later have grown again."""
        rows = [self._model.names.index(name) for name in self._model.with_role("infected")]
        infected = self._curves.values[:, rows].max(axis=(1, 2))
        gone = self._curves.mesh[:-1][infected < 1e6 * EXTINCT]
        if infected[0] > 0 and len(gone) and self.extreme("R_effective", float(gone[0]))[1] > 1:
            return (
                f"By day {readable(gone[0])} the infection is too rare for the solver to follow, so any later wave "
                "is mistimed or missing. In a real population it would have died out."
            )
        return None

    @property
    def accurate(self) -> bool:
        return self.warning is None

    def to_pandas(self) -> "pd.DataFrame":
        """One row for each time, with `t` first."""
        import pandas as pd  # slow to import, and most runs do without it

        return pd.DataFrame({column: self[column] for column in ("t", *self.columns)})
