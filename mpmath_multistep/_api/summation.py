"""``sum_series`` and ``extrapolate``."""

from __future__ import annotations

from typing import Any

from .._core.numbers import (
    INF,
    Context,
    Number,
    is_complex,
)
from .._core.reading import iterate, read_number
from .._engine.data import Data
from .._engine.estimate import Estimate
from .._engine.feeds import Feed, first_infinity, from_feed
from .._engine.options import Options
from .._engine.ranges import limit_over, sum_over
from .._result import Result
from .formulas import limit_of_formula, total_of_formula
from .inputs import is_formula, is_function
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
    7
    """
    settings = Options(m=m, **options)
    if is_formula(terms):
        ends = None if interval is None else _read_interval(settings.work, interval)
        return computed(lambda: total_of_formula(terms, ends, settings), settings)
    if callable(terms):
        bounds = _read_interval(settings.work, interval)
        return computed(lambda: sum_over(terms, *bounds, settings), settings)
    if interval is not None:
        raise TypeError("interval goes with a function; terms is an iterable of the first terms")
    return computed(lambda: _sum_data(Feed("terms", terms, settings)), settings)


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
    settings = Options(m=m, **options)
    if is_formula(sequence):
        return computed(lambda: limit_of_formula(sequence, settings, _limit_of_data), settings)
    if is_function(sequence):
        return computed(lambda: limit_over(sequence, 1, 1, settings), settings)
    return computed(lambda: _limit_of_data(sequence, settings), settings)


def _read_interval(ctx: Context, interval: Any) -> tuple[Number, Number]:
    if interval is None:
        raise TypeError("interval is needed, such as [1, inf], to sum a function or an expression")
    ends = [read_number(ctx, x, "an end of interval") for x in iterate("interval", interval)]
    if len(ends) != 2 or any(map(is_complex, ends)):
        raise ValueError(f"interval must be two real numbers, such as [1, inf], not {interval}")
    if ends[0] == ctx.inf == ends[1] or ends[0] == ctx.ninf == ends[1]:
        raise ValueError(f"interval {interval} holds no index")
    return ends[0], ends[1]


def _sum_data(feed: Feed) -> Estimate:
    if (infinity := first_infinity(feed)) is not None:
        return Estimate(infinity, -INF, feed.options.ms[0], terms=len(feed.items))
    return from_feed(feed, lambda values, noise: Data(values, noise, are_terms=True))


def _limit_of_data(members: Any, options: Options) -> Estimate:
    feed = Feed("sequence", members, options)
    return from_feed(feed, lambda values, noise: Data(values, noise, are_terms=False))
