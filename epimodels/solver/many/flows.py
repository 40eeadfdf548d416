"""A model's flows for a whole batch, compiled to a few array operations by tracing (operator overloading).

The model's own function is called once, on symbols in place of the state. That leaves each flow as a sum of *terms*
with constant coefficients. Evaluating them takes one operation for each product or other function of the state, and
one matrix product for all the sums. What depends on the parameters alone is worked out beforehand.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from epimodels.models.coupling import ALIKE, Coupled
from epimodels.models.declaration import Names
from epimodels.notation import Array

from .batch import Batch
from .groups import BatchGroups, SumAcross, as_columns

_ONE = "1"


class _Constant(NamedTuple):
    """A number (epochs, members) that is not the same for all. It is held as bytes, so that it can be hashed."""

    data: bytes


class _Call(NamedTuple):
    """A function of terms. A term is one of these, an input's name, a `_Constant` or a float."""

    function: Callable[..., Any]
    operands: tuple[Hashable, ...]


def _simplest(number: Any) -> Any:
    return number.flat[0] if np.ndim(number) and np.all(number == number.flat[0]) else number


class _Sum(NDArrayOperatorsMixin):
    """A symbol: terms, each with a coefficient that is a float or (epochs, members)."""

    dtype = np.dtype(float)

    def __init__(self, terms: dict[Hashable, Any]) -> None:
        self.terms = terms

    def __array_ufunc__(self, function: np.ufunc, method: str, *operands: Any) -> Any:
        first, last = operands[0], operands[-1]
        if function is np.negative:
            return _scaled(first, -1.0)
        if function in (np.add, np.subtract):
            terms = dict(_terms(first))
            for term, coefficient in _terms(last).items():
                terms[term] = function(terms.get(term, 0.0), coefficient)
            return _tidied(terms)
        if function is np.multiply and not isinstance(first, _Sum):
            return _scaled(last, first)
        if function in (np.multiply, np.divide):
            if not isinstance(last, _Sum):
                return _scaled(first, function(1.0, last))
            left, size = _factored(first)
            right, other_size = _factored(last) if function is np.multiply else (_term(last), 1.0)
            return _tidied({_Call(function, (left, right)): size * other_size})
        return _Sum({_Call(function, tuple(map(_term, operands))): 1.0})

    def __array_function__(self, function: Callable[..., Any], types: Any, operands: Any, options: Any) -> Any:
        if function is np.where and not isinstance(operands[0], _Sum) and not np.ndim(_simplest(operands[0])):
            return operands[1 if _simplest(operands[0]) else 2]
        return _Sum({_Call(partial(function, **options) if options else function, tuple(map(_term, operands))): 1.0})


def _terms(value: Any) -> dict[Hashable, Any]:
    return value.terms if isinstance(value, _Sum) else {_ONE: value}


def _tidied(terms: dict[Hashable, Any]) -> Any:
    """Without the terms that are 0 for everyone. With no symbol left, it is a plain number."""
    terms = {term: _simplest(coefficient) for term, coefficient in terms.items() if np.any(coefficient)}
    return _Sum(terms) if terms.keys() - {_ONE} else terms.get(_ONE, np.float64(0))


def _scaled(value: Any, factor: Any) -> Any:
    return _tidied({term: coefficient * factor for term, coefficient in _terms(value).items()})


def _factored(value: Any) -> tuple[Hashable, Any]:
    """As one term and its coefficient."""
    terms = _terms(value)
    return next(iter(terms.items())) if len(terms) == 1 else (_term(value), 1.0)


def _times(term: Hashable, coefficient: Any) -> Hashable:
    number = _Constant(np.asarray(coefficient, float).tobytes()) if np.ndim(coefficient) else float(coefficient)
    return number if term == _ONE else term if number == 1 else _Call(np.multiply, (term, number))


def _term(value: Any) -> Hashable:
    """As one term."""
    first, *others = (_times(term, _simplest(coefficient)) for term, coefficient in _terms(value).items())
    for other in others:
        first = _Call(np.add, (first, other))
    return first


def _bound(function: Callable[..., Any], operands: list[Array], out: Array) -> Callable[[], object]:
    """A call that writes into `out`."""
    by_position = function in (np.add, np.multiply, np.divide) or isinstance(function, SumAcross)
    if by_position:
        return partial(function, *operands, out)  # a keyword would cost half as much again
    if isinstance(function, np.ufunc):
        return partial(function, *operands, out=out)
    return lambda: np.copyto(out, function(*operands))


class BatchFlows:
    """Fill in `inputs` (inputs, columns), then call this with an array (outputs, columns) for the flows."""

    def __init__(self, members: Batch, inputs: Sequence[str], outputs: Sequence[str]) -> None:
        batch = members.by_group
        self._shape = batch.starts.shape
        self._across: dict[str, SumAcross] = {}
        groups = self._coupled(members.groups) if members.groups else ALIKE
        symbols = Names(**{name: _Sum({name: 1.0}) for name in inputs})
        flows = batch.model.flows(batch.parameters(batch.numbers.swapaxes(0, 1), batch.shapes[0], groups), symbols)

        # A coefficient that all members share goes in the matrix. Any other becomes part of its term.
        entries = []
        for output, name in enumerate(outputs):
            for term, coefficient in _terms(flows[name]).items():
                if np.ndim(coefficient := _simplest(coefficient)):
                    sign = np.sign(coefficient[coefficient != 0][0])  # so that an outflow and its inflow share a term
                    term, coefficient = _times(term, sign * coefficient + 0.0), sign
                entries.append((output, term, coefficient))
        terms = [*dict.fromkeys(term for _, term, _ in entries if term not in inputs), *inputs]
        summed = 1 + max(terms.index(term) for _, term, _ in entries)  # the last inputs may be in no sum
        self._matrix = np.zeros((len(outputs), summed))
        for output, term, coefficient in entries:
            self._matrix[output, terms.index(term)] += coefficient

        self._values = np.ones((len(terms), len(batch)))
        self.inputs, self._summed = self._values[-len(inputs) :], self._values[:summed]
        self._rows: dict[Hashable, Array] = dict(zip(terms, self._values, strict=True))
        self._planned: set[Hashable] = set()
        self._calls: list[Callable[[], object]] = []
        self._constants: list[tuple[Array, Array]] = []
        for term in terms:
            self._plan(term)
        self.use(np.zeros(len(batch), int))

    def _coupled(self, groups: BatchGroups) -> Coupled:
        """A sum across the groups is traced as one more function of the state."""
        self._across = {name: SumAcross(weights) for name, weights in groups.weights.items()}
        risks = {name: np.broadcast_to(as_columns(risk), self._shape) for name, risk in groups.risks.items()}
        return Coupled(
            lambda name, x: _Sum({_Call(self._across[name], (_term(x),)): 1.0}), risks["admission"], risks["death"]
        )

    def _plan(self, term: Hashable) -> Array:
        """The array that will hold a term's value, after the calls listed so far."""
        row = self._rows.setdefault(term, np.ones(self._shape[1]))
        if term not in self._planned:
            self._planned.add(term)
            if isinstance(term, _Call):
                self._calls.append(_bound(term.function, [self._plan(operand) for operand in term.operands], row))
            elif isinstance(term, _Constant):
                self._constants.append((row, np.frombuffer(term.data).reshape(self._shape)))
            elif isinstance(term, float):
                row[:] = term
        return row

    def use(self, epoch: Array) -> None:
        """Switch each member to the parameters of its `epoch` (members)."""
        for row, by_epoch in self._constants:
            row[:] = np.take_along_axis(by_epoch, epoch[None], axis=0)[0]
        for across in self._across.values():
            across.use(epoch)

    def __call__(self, out: Array) -> None:
        for call in self._calls:
            call()
        self._matrix.dot(self._summed, out)
