"""The history of the age classes' inflows, and its convolution with the kernels.

Each integral splits into a lag term over earlier steps, which is known, and a term over the present step, which depends
on the unknowns. See Brunner (2004), Collocation Methods for Volterra Integral and Related Functional Differential
Equations.
"""

from copy import copy
from typing import NamedTuple, Self

import numpy as np

from epimodels.models.declaration import Past
from epimodels.notation import Array

from .age_mesh import AgeMesh
from .basis import Basis
from .quadrature import Quadrature, rule_of
from .segments import (
    LONG_AGO,
    Segments,
    declared_past,
    point_cohort_integrals,
    refitted,
    steady_past,
    survivors,
    tally_cohort_integrals,
)

_SPARE_STEPS = 14  # empty segments allocated at once; more slow each step, and fewer mean more copying


class Convolution(NamedTuple):
    """The integrals z at the *times* of one step, which are its nodes and its end: z = known + matrix @ b.

    b (nodes,) is the step's own inflow into the class that an integral is over. Rows are those of the flows' inputs.
    """

    known: Array  # k (inputs, times): what earlier cohorts give
    matrix: Array  # M (inputs, times, nodes); zero for an integral with a response
    mass_at_end: Array  # (classes · segments,), of the earlier segments


class History:
    """The `Segments` of every age class, in arrays with a row for each class.

    For each step, call `prepare`, then `convolve`, and `advance` if the step is accepted. Unused places in the arrays
    hold segments born LONG_AGO with no mass, which add nothing to any integral.
    """

    _segments: Segments
    _newest: int  # the place of the last accepted step's segment
    _births: Array  # (2, classes · segments): the ends and starts of `_segments`, as one array
    _source: Array  # (submeshes, segments): each cohort's place among the segments of all classes

    def __init__(self, age_mesh: AgeMesh, basis: Basis, points: int, totals: Array, past: Past) -> None:
        """Start as if each inflow had always been constant or, if nobody ever leaves, with everyone at age 0.

        A tally that the model gives a `past` starts with that.
        """
        self.age_mesh, self.basis, self._rule = age_mesh, basis, rule_of(points)
        stays = [c.mean_stay[0] if total.any() else 1.0 for c, total in zip(age_mesh.classes, totals, strict=True)]
        self.first_inflows = [total / stay for total, stay in zip(totals, stays, strict=True)]
        self._point_cohorts = {k: totals[k, ..., None].copy() for k, stay in enumerate(stays) if stay == np.inf}
        self._total_rows = np.array([next(iter(c.integrals)) for c in age_mesh.classes])
        classes = [steady_past(c, basis, b) for c, b in zip(age_mesh.classes, self.first_inflows, strict=True)]
        for k, submesh in enumerate(age_mesh.classes):
            if (inflow := np.asarray(past.inflows.get(submesh.name, 0.0))).any():
                self.first_inflows[k], classes[k] = inflow, declared_past(submesh, basis, inflow)
        self._tally_cohorts = {name: np.asarray(size)[..., None] for name, size in past.cohorts.items() if np.any(size)}
        self._store(classes)

    def fork(self) -> Self:
        """Between two steps, a copy that can go its own way."""
        other = copy(self)
        vars(other).pop("_quadrature", None)  # large, and of no more use
        other._births, other._point_cohorts = self._births.copy(), self._point_cohorts.copy()
        end, start = other._births.reshape(2, *self._segments.start.shape)
        other._segments = Segments(start, end, *(array.copy() for array in self._segments[2:]))
        return other

    @property
    def nbytes(self) -> int:
        return self.age_mesh.nbytes + sum(array.nbytes for array in self._segments)

    def prepare(self, mesh: Array, *, bounded: bool = False) -> Quadrature:
        """Set up the quadrature of the next steps, at most _SPARE_STEPS, which run between the times of `mesh`."""
        if self._newest + len(mesh) > self._segments.mass.shape[1]:
            self._store(self._by_class(mesh[0]))
        coming = slice(self._newest + 1, self._newest + len(mesh))
        self._segments.start[:, coming], self._segments.end[:, coming] = mesh[:-1], mesh[1:]
        self._mesh, self._step = mesh, 0
        self._quadrature = Quadrature(
            self.age_mesh,
            self.basis,
            self._rule,
            self._source,
            self._births,
            self._segments.log_scale,
            mesh,
            bounded=bounded,
        )
        return self._quadrature

    def convolve(self) -> Convolution:
        """The integrals during the next prepared step."""
        quadrature, step, mass = self._quadrature, self._step, self._segments.mass
        pairs = slice(quadrature.bounds[step], quadrature.bounds[step + 1])
        segment = quadrature.segment[pairs]
        coefficients = self._segments.coefficients.reshape(-1, self.basis.size)  # the step's own are still zero
        integrated = np.matvec(quadrature.moments[pairs], coefficients.take(segment, axis=0))  # (pairs, times)
        decayed = mass.take(self._source).reshape(-1, 1) * quadrature.decay[step]  # (cohorts, times)
        known = quadrature.level[:, pairs].dot(integrated) + quadrature.exponential_level[:, step].dot(decayed)
        mass_at_end = decayed[: mass.size, -1] + np.bincount(
            segment, integrated[:, -1] * quadrature.counted[pairs], mass.size
        )

        if self.age_mesh.responding:
            for row, values in quadrature.past_responses(step, coefficients).items():
                known[row] += values
        if self._point_cohorts or self._tally_cohorts:
            self._add_point_cohorts(known)
        return Convolution(known, quadrature.matrix[step], mass_at_end)

    def _add_point_cohorts(self, known: Array) -> None:
        start, end = self._mesh[self._step : self._step + 2]
        times = start + (end - start) * self.basis.nodes_and_end
        for submesh, k in zip(self.age_mesh.submeshes, self.age_mesh.class_of_submesh, strict=True):
            if k in self._point_cohorts:
                for row, values in point_cohort_integrals(submesh, self._point_cohorts[k], start, times).items():
                    known[row] += values
            if (size := self._tally_cohorts.get(submesh.name)) is not None:
                for row, values in tally_cohort_integrals(submesh, size, times).items():
                    known[row] += values

    def advance(self, convolution: Convolution, inflows: Array) -> None:
        """Add the step that was last convolved to the history, with its inflows (classes, nodes)."""
        segments, own = self._segments, self._newest + 1
        segments.mass.ravel()[:] = convolution.mass_at_end
        segments.mass[:, own] = self._own_mass(convolution, inflows)
        segments.coefficients[:, own] = inflows.dot(self.basis.to_powers.T)
        for k, size in self._point_cohorts.items():
            start, end = self._mesh[self._step : self._step + 2]
            self._point_cohorts[k] = survivors(self.age_mesh.classes[k], size, start, end)
        self._newest, self._step = own, self._step + 1

    def _own_mass(self, convolution: Convolution, inflows: Array) -> Array:
        return np.vecdot(convolution.matrix[:, -1].take(self._total_rows, axis=0), inflows)

    def switch(self, t: float, age_mesh: AgeMesh) -> None:
        """Take on new parameters at time t, with every cohort as large as it is now."""
        changes = list(zip(self.age_mesh.classes, age_mesh.classes, strict=True))
        if any(old.hazard.terms != new.hazard.terms for old, new in changes):
            self._store(
                [
                    segments if old.hazard.terms == new.hazard.terms else refitted(segments, self.basis, t, old, new)
                    for segments, (old, new) in zip(self._by_class(t), changes, strict=True)
                ]
            )
        self.age_mesh = age_mesh
        self._index_cohorts()

    def _index_cohorts(self) -> None:
        start = self._segments.start
        self._source = np.arange(start.size).reshape(start.shape)[self.age_mesh.class_of_submesh]

    def _by_class(self, t: float) -> list[Segments]:
        """Each class's own segments, with those that are wholly past its memory span lumped into one."""
        classes, count = [], self._newest + 1
        for k, age_class in enumerate(self.age_mesh.classes):
            last_old = int(self._segments.end[k, :count].searchsorted(t - age_class.span, "right")) - 1
            segments = Segments(*[array[k, last_old:count].copy() for array in self._segments])
            segments.start[0] = segments.end[0] = LONG_AGO
            segments.mass[0] = self._segments.mass[k, : last_old + 1].sum(axis=0)
            classes.append(segments)
        return classes

    def _store(self, classes: list[Segments]) -> None:
        count = max(len(segments.mass) for segments in classes)
        shape = (len(classes), count + _SPARE_STEPS)
        self._newest = count - 1
        self._births = np.full((2, shape[0] * shape[1]), LONG_AGO)
        end, start = self._births.reshape(2, *shape)
        mass = np.zeros(shape + classes[0].mass.shape[1:])
        self._segments = Segments(start, end, np.zeros(shape), mass, np.zeros((*mass.shape, self.basis.size)))
        for k, segments in enumerate(classes):
            for store, array in zip(self._segments, segments, strict=True):
                store[k, count - len(array) : count] = array
        self._index_cohorts()
