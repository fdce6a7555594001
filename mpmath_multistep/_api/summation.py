"""``sum_series`` and ``extrapolate``."""

from __future__ import annotations

from typing import Any

from .._core.estimate import Estimate, Method
from .._core.numbers import INF
from .._input.keywords import read_options
from .._problems.data import from_feed, limit_of_data
from .._problems.limits import limit_of_sequence
from .._problems.sums import sum_over
from .._result import Result
from .._sources.axis import integers, read_axis
from .._sources.feed import Feed
from .formulas import limit_of_formula, total_of_formula
from .inputs import is_formula, is_function
from .messages import Kind
from .verdict import computed


def sum_series(terms: Any, interval: Any = None, *, m: int | None = None, **options: Any) -> Result:
    """The sum of a series, or its antilimit if it diverges, as a :class:`Result`.

    ``terms`` is a function of the index with an ``interval`` as for ``nsum``, an iterable of the
    series' first terms, or a SymPy object. ``m`` fixes the order of the transformation; the other
    :ref:`options <options>` are common to all functions that return a ``Result``.

    >>> from mpmath import inf, zeta
    >>> result = sum_series(lambda k: k**-1.5, [1, inf])
    >>> result.converged, result.value == zeta(1.5)
    (True, True)
    >>> sum_series([(-1) ** k / (k + 1) for k in range(12)]).digits
    12
    """
    settings = read_options(m=m, **options)
    if is_formula(terms):
        return total_of_formula(terms, interval, settings)
    if is_function(terms) or (interval is not None and callable(terms)):
        axis = read_axis(settings, interval)
        return computed(lambda: sum_over(terms, axis, settings), settings, Kind.SUM)
    if interval is not None:
        raise TypeError("interval goes with a function; terms is an iterable of the first terms")
    return computed(lambda: _sum_of_data(Feed("terms", terms, settings)), settings, Kind.SUM)


def extrapolate(sequence: Any, *, m: int | None = None, **options: Any) -> Result:
    """The limit of a sequence, or its antilimit if it diverges, as a :class:`Result`.

    ``sequence`` is an iterable, a function of n = 1, 2, ..., or a SymPy object. The
    :ref:`options <options>` are those of :func:`sum_series`.

    >>> from mpmath import e
    >>> extrapolate(lambda n: (1 + 1 / n) ** n).value == +e
    True
    >>> result = extrapolate([3 + (-2) ** n for n in range(8)])
    >>> result.value, result.antilimit
    (mpf('3.0'), True)
    """
    settings = read_options(m=m, **options)
    if is_formula(sequence):
        return limit_of_formula(sequence, settings)
    if is_function(sequence):
        axis = integers(settings, 1)
        return computed(lambda: limit_of_sequence(sequence, axis, settings), settings, Kind.LIMIT)
    return computed(lambda: limit_of_data(sequence, settings), settings, Kind.LIMIT)


def _sum_of_data(feed: Feed) -> Estimate:
    try:
        return from_feed(feed)
    except ValueError as error:  # extrapolation refuses an infinite item, but a sum may have one
        refusal = error
    if (infinity := feed.infinite_sum()) is None:
        raise refusal
    return Estimate(infinity, -INF, Method.DIRECT, terms=len(feed.items))
