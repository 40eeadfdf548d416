"""The members' peaks and totals, worked out during the integration so that no whole curve need be kept."""

import numpy as np

from epimodels.models.declaration import LEDGER
from epimodels.notation import Array
from epimodels.solver.result import Hospital, Outcome
from epimodels.solver.stepper import EXTINCT

from .quadratics import maxima
from .recorder import Recorder
from .runge_kutta import Interpolant, RungeKutta

_INTERPOLANTS_AT_ONCE = 32  # enough to share each operation's overhead, and few enough to stay in the processor's cache
_OVERSHOOT = 0.125  # of the range of a quadratic's three values; it rises no further than this above them


def peaks(mesh: Array, curve: Array) -> Array:
    """The greatest value of each member's curve (interpolants, 3, members), and the first day with it: (2, members)."""
    widths = np.diff(mesh, axis=0)
    position, height = maxima(curve.swapaxes(0, 1))
    height[widths == 0] = -np.inf
    best = height.argmax(axis=0), np.arange(mesh.shape[1])
    return np.array([height[best], mesh[best] + position[best] * widths[best]])


class Outcomes:
    def __init__(self, integrator: RungeKutta) -> None:
        self._integrator, self._batch = integrator, integrator.members
        model = self._batch.model
        self._occupied = [tally.name for tally in model.tallies if tally.column == model.patients]
        self._peaks = {name: np.full((2, len(self._batch)), -np.inf) for name in (model.infectious, *self._occupied)}
        self._recorder = Recorder(self._batch, self._peaks, _INTERPOLANTS_AT_ONCE)
        self._days_over = np.zeros(len(self._batch))

    def add(self, interpolants: list[Interpolant]) -> None:
        for interpolant in interpolants:
            if self._recorder.count == _INTERPOLANTS_AT_ONCE:
                self._update()
            self._recorder.add(interpolant)

    def _update(self) -> None:
        mesh, curves = self._recorder.mesh, self._recorder.curves
        for name, curve in curves.items():
            so_far, values = self._peaks[name], curve.reshape(-1, len(self._batch))
            least, most = values.min(axis=0), values.max(axis=0)
            members = np.flatnonzero(most + _OVERSHOOT * (most - least) > so_far[0])
            if len(members):
                latest = peaks(mesh.take(members, axis=-1), curve.take(members, axis=-1))
                so_far[:, members] = np.where(latest[0] > so_far[0, members], latest, so_far[:, members])
        for name in self._occupied:
            self._days_over += self._over_capacity(mesh, curves[name])
        self._recorder.count = 0

    def _over_capacity(self, mesh: Array, occupied: Array) -> Array:
        """Days with more in hospital than beds. Each crossing is placed by linear interpolation between nodes."""
        batch = self._batch
        if not batch.model.roles.beds:
            return np.zeros(len(batch))
        by_epoch = batch.numbers[:, list(batch.model.by_name).index(batch.model.roles.beds)]
        beds = np.take_along_axis(by_epoch, batch.epoch_on(mesh[:-1]), axis=0)
        excess = occupied - beds[:, None]
        over, size = np.maximum(excess, 0), np.abs(excess)
        shares = (over[:, :-1] + over[:, 1:]) / (size[:, :-1] + size[:, 1:] + EXTINCT)
        return (np.diff(mesh, axis=0) * shares.mean(axis=1)).sum(axis=0, where=(beds > 0) & (mesh[1:] > mesh[:-1]))

    def finish(self) -> tuple[list[Outcome], list[Hospital | None]]:
        """Of each member, once the integration has ended."""
        self._update()
        members = len(self._batch)
        totals = {name: np.maximum(self._integrator.ledger.get(name, np.zeros(members)), 0) for name in LEDGER}
        numbers = [
            *self._peaks[self._batch.model.infectious],
            totals["infections"],
            totals["deaths"],
            totals["vaccinations"],
        ]
        outcomes = [Outcome(*row) for row in np.transpose(numbers).tolist()]
        if not self._occupied:
            return outcomes, [None] * members
        numbers = [*self._peaks[self._occupied[0]], self._days_over, totals["admissions"]]
        return outcomes, [Hospital(*row) for row in np.transpose(numbers).tolist()]
