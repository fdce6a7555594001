"""Terms that may be arrays. Each entry then goes through the scalar engine alone.

A job is first run as if the terms were numbers, so that those pay nothing for any of this.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import mpmath

from .._array_result import ArrayResult, gathered
from .._core.estimate import Estimate, Method, Stop
from .._core.numbers import INF, Number, is_complex, rounded, size
from .._core.options import Options
from .._core.progress import Bar
from .._input.arrays import Array, Holder, split
from .._input.containers import ItemsAreArrays, is_collection
from .._input.reading import DOUBLE_BITS
from .._input.tables import items_along
from .._problems.sums import Function
from .._result import Result
from .._terms.entries import Entries, Misfit, SharedItems
from .._terms.index_types import AnyIndex, is_refusal
from .._terms.shared_function import SharedFunction
from .messages import Kind
from .verdict import computed, demanded, estimated, judge

#: Computes with a function of numbers, or with a collection or iterator of them.
Job = Callable[[Any, Options], Estimate]

#: Says how the entries of a list of arrays get their estimates, given the job for one alone.
Plan = Callable[[SharedItems, Job, Options], Callable[[int], Estimate]]

#: A function that has given no array in so many calls gives numbers. A plain 0 may be either.
TRIAL_CALLS = 32


def from_function(f: Function, job: Job, options: Options, kind: Kind) -> Result:
    """The result of ``job`` for a function whose values are numbers or arrays."""
    try:
        return computed(lambda: job(f, options), options, kind)
    except (TypeError, ValueError) as error:
        if not (found := array_behind(error, f, job, options)):
            raise
    return demanded(of_array_function(*found, job, options, kind), options)


def _entry_by_entry(shared: SharedItems, job: Job, options: Options) -> Callable[[int], Estimate]:
    return lambda position: job(shared.entry(position), options)


def from_items(
    name: str,
    data: Any,
    job: Job,
    options: Options,
    kind: Kind,
    axis: Any = None,
    plan: Plan = _entry_by_entry,
) -> Result:
    """The result of ``job`` for items that are numbers or arrays, or for a table and an axis."""
    first, rest = None if axis is None else items_along(name, data, axis), None
    if first is None:
        try:
            return computed(lambda: job(data, options), options, kind)
        except ItemsAreArrays as arrays:
            first, rest = arrays.first, arrays.rest
        if is_collection(data):
            first, rest = [*first, *rest], None
    with _misfit_as_error():
        shared = SharedItems(name, first, rest)
    results = _Results(shared, options, kind)
    estimate = plan(shared, job, results.options)
    for i in range(len(shared.model.entries)):
        results.compute(i, partial(estimate, i))
    return demanded(results.whole(), options)


def from_formulas(
    array: Any, result_of: Callable[[Any, Options], Result], options: Options
) -> Result:
    """The results for the entries of a SymPy matrix or array, which share only their index."""
    if len(array.free_symbols) > 1:  # each entry alone would take its own for the index
        names = ", ".join(sorted(map(str, array.free_symbols)))
        raise ValueError(f"the matrix has the free symbols {names}; only its index may be one")
    parts, each = split(array, "the matrix"), options._replace(strict=False)
    results = [result_of(formula, each) for formula in parts.entries]
    return demanded(gathered(parts._replace(entries=results)), options)


class _TrialEnded(BaseException):
    """Ends a trial run, with the first array that the function gave, if any."""

    def __init__(self, array: Array | None) -> None:
        self.array = array


def array_behind(
    error: Exception, f: Function, job: Job, options: Options
) -> tuple[AnyIndex, Array] | None:
    """If ``job`` has failed because ``f`` gives arrays: how to call ``f``, and one of them."""
    if not is_refusal(error):
        return None
    function, calls = AnyIndex(f), iter(range(TRIAL_CALLS))

    def spy(*indices: Number) -> Any:
        array = function(*indices)
        if array.shape:
            raise _TrialEnded(array)
        if array.entries[0] != 0 and next(calls, None) is None:
            raise _TrialEnded(None)
        return array.entries[0]

    try:
        estimated(lambda: job(spy, options._replace(verbose=False)), options)
    except _TrialEnded as trial:
        return trial.array and (function, trial.array)
    return None


def of_array_function(
    function: Callable[..., Array], model: Array, job: Job, options: Options, kind: Kind
) -> ArrayResult:
    shared = SharedFunction(function, model, options)
    results = _Results(shared, options, kind)
    zero = Estimate(options.work.zero, -INF, Method.DIRECT)
    with shared.noting_overflow():
        for i in shared.zeros.order():
            if shared.zeros.is_zero(i):
                results.keep(i, judge(zero, options, kind))
            else:
                results.compute(i, partial(job, shared.entry(i), results.options))
    return results.whole()


class _Results:
    """The results of an array's entries, as they come in."""

    def __init__(self, shared: Entries, options: Options, kind: Kind) -> None:
        self._shared, self._kind, self._count = shared, kind, len(shared.model.entries)
        #: Those for one entry.
        self.options = options._replace(verbose=False, strict=False)
        self._bar = Bar(options.verbose, f"of {self._count} entries", self._count)
        self._results: dict[int, Result] = {}
        self._faults: set[int] = set()
        self._worst = (True, INF, 0)

    def compute(self, position: int, job: Callable[[], Estimate]) -> None:
        """An entry that is no number gets a NaN, unless all are such."""
        with _misfit_as_error():
            try:
                result = computed(job, self.options, self._kind)
            except Stop:
                result = _undefined("the terms have become too costly", self.options)
            except (ValueError, ArithmeticError) as fault:
                self._faults.add(position)
                if self._shared.has_raised(fault) or len(self._faults) == self._count:
                    raise
                result = _undefined(str(fault), self.options)
        self.keep(position, result)

    def keep(self, position: int, result: Result) -> None:
        # Only the worst entry is plotted, and the points of the others would fill the memory.
        shown = self._as_returned(result)
        if (rank := (shown.converged, shown.digits, position)) <= self._worst:
            self._worst = rank
        else:
            result = result._without_plot()
        self._results[position] = result
        self._bar.show(len(self._results))

    def whole(self) -> ArrayResult:
        results = [self._as_returned(self._results.pop(i)) for i in range(self._count)]
        return gathered(self._shared.model._replace(entries=results))

    def _as_returned(self, result: Result) -> Result:
        is_float = _gives_floats(self._shared, self.options)
        return _in_doubles(result, self.options) if is_float else result


@contextmanager
def _misfit_as_error() -> Iterator[None]:
    try:
        yield
    except Misfit as misfit:
        raise ValueError(str(misfit)) from None


def _undefined(reason: str, options: Options) -> Result:
    nan, inf = (rounded(options.ctx, x) for x in (options.work.nan, options.work.inf))
    return Result(nan, inf, False, False, 1, 0, reason, Method.DIRECT.value, options.dps)


def _gives_floats(shared: Entries, options: Options) -> bool:
    """NumPy's floats give floats, its objects give mpf, and the rest floats if those suffice."""
    kinds = shared.numpy_kinds
    if shared.model.holder not in (Holder.NUMPY, Holder.NUMPY_MATRIX) or "O" in kinds:
        return False
    return bool(kinds & {"f", "c"}) or options.prec <= DOUBLE_BITS


def _in_doubles(result: Result, options: Options) -> Result:
    """``result`` as a float or a complex, with the error that this adds."""
    exact = mpmath.mp.convert(result.value)
    value = complex(exact) if is_complex(exact) else float(exact)
    lost = abs(exact - value) if mpmath.isfinite(exact) else 0
    error = mpmath.mp.convert(result.error) + lost
    if (
        lost
        and result.converged
        and not (error < INF and size(error) <= options.tolerance(size(exact)))
    ):
        message = "a float of NumPy cannot hold the value to the tolerance. Use dtype=object"
        result = replace(result, converged=False, message=message)
    return replace(result, value=value, error=max(float(error), math.ulp(0)) if error else 0.0)
