"""A whole run: integrate, estimate the global error, and start again at a finer local tolerance if it is too large.

The *local* tolerance bounds the error that one step adds. The caller's tolerance bounds that of the whole run.
"""

from typing import NamedTuple

import numpy as np

from epimodels.errors import InputError
from epimodels.scenario import Scenario

from .check import estimated_error
from .control import FINEST_LOCAL_TOLERANCE
from .curves import Curves
from .epochs import BYTES_PER_EPOCH, Epoch, epochs_of
from .grouped.integrator import GroupedIntegrator
from .integrator import AdaptiveIntegrator
from .outputs import Outputs
from .resuming import resumed

_COARSEST_LOCAL_TOLERANCE = 1e-3  # any coarser, and troughs could go negative
_TIGHTENING = 30.0  # of the local tolerance after a failed check; it costs about a fifth more steps
# The estimate must be under this share of the tolerance. It is the difference between two runs, and at a kink both make
# much the same error, so it can be too low.
_TRUSTED = 0.7


class Run(NamedTuple):
    epochs: list[Epoch]
    curves: Curves  # the inputs z of the flows, then the unknowns u
    outputs: Outputs
    local_tolerance: float  # on the error that one step adds
    work: float  # spent on the steps, in the units of `work.py`
    checked: bool = False
    error: float = 0.0  # as the check estimates it, as a fraction of each curve's peak

    @property
    def nbytes(self) -> int:
        reached = [epoch for epoch in self.epochs if epoch.start < self.curves.mesh[-1]]
        age_mesh = reached[-1].age_mesh  # a resumed run has not built the earlier ones
        arrays = self.curves.values.nbytes + self.outputs.curves.values.nbytes
        return int(arrays) + BYTES_PER_EPOCH * len(self.epochs) + len(reached) * (age_mesh.nbytes if age_mesh else 0)


def first_run(scenario: Scenario, tolerance: float, work_limit: float) -> Run:
    """Run to `t_end`, or as far as the work limit allows."""
    epochs, local_tolerance = epochs_of(scenario), min(tolerance, _COARSEST_LOCAL_TOLERANCE)
    curves, work = _integrate(epochs, scenario.t_end, local_tolerance, work_limit)
    if not len(curves.values):
        cause = "the rates are too large for even one step; use smaller values"
        if work >= work_limit:
            cause = "even one step is past the solver's work limit; use smaller rates, or profiles with fewer points"
        raise InputError("parameters", cause)
    return Run(epochs, curves, Outputs(epochs, curves), local_tolerance, work)


def verified(run: Run, t_end: float, tolerance: float, work_limit: float) -> Run:
    """The run with its error estimated; or, if that is too large, the finest that the work limit allows."""
    work_left = work_limit - run.work
    while True:
        with np.errstate(all="ignore"):
            error = estimated_error(run.epochs, run.curves, run.outputs, run.local_tolerance, t_end)
        run = run._replace(checked=True, error=error)
        can_improve = (
            run.curves.mesh[-1] >= t_end and run.local_tolerance > FINEST_LOCAL_TOLERANCE and run.work <= work_left
        )
        if run.error <= _TRUSTED * tolerance or not can_improve:
            return run
        finer = max(run.local_tolerance / _TIGHTENING, FINEST_LOCAL_TOLERANCE)
        curves, work = _integrate(run.epochs, t_end, finer, work_left)
        if curves.mesh[-1] < t_end:
            return run
        run, work_left = Run(run.epochs, curves, Outputs(run.epochs, curves), finer, work), work_left - work


def _integrate(epochs: list[Epoch], t_end: float, local_tolerance: float, work_limit: float) -> tuple[Curves, float]:
    kind = GroupedIntegrator if epochs[0].system.scenario.stratified else AdaptiveIntegrator
    with np.errstate(all="ignore"):  # a trial step may overflow; it is then rejected
        integrator = resumed(
            epochs,
            t_end,
            ("run", local_tolerance, work_limit),
            lambda: kind(epochs, local_tolerance),
            lambda integrator, until: integrator.run(epochs, until, work_limit),
        )
    return Curves(np.array(integrator.mesh), np.array(integrator.rows)), integrator.stepper.work
