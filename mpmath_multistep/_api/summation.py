"""``sum_series`` and ``extrapolate``."""

from __future__ import annotations

from typing import Any

from .._core.estimate import Estimate, Method
from .._core.numbers import INF
from .._core.options import Options
from .._input.keywords import read_options
from .._problems.data import limit_of_data, of_items
from .._problems.limits import limit_of_sequence
from .._problems.sums import Function, sum_over
from .._problems.vectors import Vectors
from .._result import Result
from .._terms.axis import integers, read_axis
from .._terms.feed import Feed
from .arrays import Plan, from_formulas, from_function, from_items
from .formulas import limit_of_formula, total_of_formula
from .inputs import is_array_of_formulas, is_formula, is_function
from .messages import Kind
from .sizes import at_sizes


def sum_series(
    terms: Any,
    interval: Any = None,
    *,
    m: int | None = None,
    axis: int | None = None,
    **options: Any,
) -> Result:
    """The sum of a series, or its antilimit if it diverges, as a :class:`Result`.

    ``terms`` is a function of the index with an ``interval`` as for ``nsum``, an iterable of the
    series' first terms, or a SymPy object. ``m`` fixes the order of the transformation; the other
    :ref:`options <options>` are common to all functions that return a ``Result``.

    The terms may be :doc:`arrays or matrices </arrays>`. For a table, ``axis`` says which index
    counts them.

    >>> from mpmath import inf, zeta
    >>> result = sum_series(lambda k: k**-1.5, [1, inf])
    >>> result.converged, result.value == zeta(1.5)
    (True, True)
    >>> sum_series([(-1) ** k / (k + 1) for k in range(12)]).digits
    12
    """
    settings = read_options(m=m, **options)
    if is_formula(terms):
        _refuse_axis(axis)
        return total_of_formula(terms, interval, settings)
    if is_array_of_formulas(terms) and interval is not None:
        _refuse_axis(axis)
        return from_formulas(terms, lambda x, each: total_of_formula(x, interval, each), settings)
    if is_function(terms) or (interval is not None and callable(terms)):
        _refuse_axis(axis)
        indices = read_axis(settings, interval)
        return from_function(terms, lambda f, each: sum_over(f, indices, each), settings, Kind.SUM)
    if interval is not None:
        raise TypeError("interval goes with a function; terms is an iterable of the first terms")
    return from_items("terms", terms, _sum_of_data, settings, Kind.SUM, axis, _vectors(False))


def extrapolate(
    sequence: Any,
    *,
    m: int | None = None,
    sizes: Any = None,
    step_sizes: Any = None,
    powers: Any = None,
    errors: Any = None,
    axis: int | None = None,
    **options: Any,
) -> Result:
    """The limit of a sequence, or its antilimit if it diverges, as a :class:`Result`.

    ``sequence`` is an iterable, a function of n = 1, 2, ..., or a SymPy object. The
    :ref:`options <options>` are those of :func:`sum_series`.

    >>> from mpmath import e
    >>> extrapolate(lambda n: (1 + 1 / n) ** n).value == +e
    True
    >>> result = extrapolate([3 + (-2) ** n for n in range(8)])
    >>> result.value, result.antilimit
    (mpf('3.0'), True)

    For values that were computed at :doc:`given sizes or steps </sizes>`, pass ``sizes``, which
    tend to infinity, or ``step_sizes``, which tend to 0. ``powers`` are those of 1/size or of the
    step in the error: a list, or a number p for p, 2p, 3p, ... Without it they are found.

    >>> extrapolate([7 + 3600 // n**2 for n in (2, 3, 5, 12)], sizes=[2, 3, 5, 12], powers=2).value
    mpf('7.0')

    Values with the standard errors ``errors`` are fitted by weighted least squares. One number
    serves for all.

    >>> result = extrapolate([1.26, 1.12, 1.07, 1.03], sizes=[4, 8, 16, 32], powers=1, errors=0.01)
    >>> result.method, round(float(result), 3)
    ('least squares', 0.999)
    """
    settings = read_options(m=m, **options)
    if any(x is not None for x in (sizes, step_sizes, powers, errors)):
        return at_sizes(sequence, sizes, step_sizes, powers, errors, axis, settings)
    if is_formula(sequence):
        _refuse_axis(axis)
        return limit_of_formula(sequence, settings)
    if is_array_of_formulas(sequence) and sequence.free_symbols:
        _refuse_axis(axis)
        return from_formulas(sequence, limit_of_formula, settings)
    if is_function(sequence):
        _refuse_axis(axis)
        return from_function(sequence, _limit_of_function, settings, Kind.LIMIT)
    return from_items(
        "sequence", sequence, limit_of_data, settings, Kind.LIMIT, axis, _vectors(True)
    )


def _vectors(are_members: bool) -> Plan:
    return lambda shared, job, options: Vectors(shared, job, options, are_members).estimate


def _refuse_axis(axis: int | None) -> None:
    if axis is not None:
        raise TypeError("axis goes with a table of numbers, not with a function or a formula")


def _limit_of_function(f: Function, options: Options) -> Estimate:
    return limit_of_sequence(f, integers(options, 1), options)


def _sum_of_data(terms: Any, options: Options) -> Estimate:
    feed = Feed("terms", terms, options)
    try:
        return of_items(feed, are_members=False)
    except ValueError as error:  # extrapolation refuses an infinite item, but a sum may have one
        refusal = error
    if (infinity := feed.infinite_sum()) is None:
        raise refusal
    return Estimate(infinity, -INF, Method.DIRECT, terms=len(feed.items))
