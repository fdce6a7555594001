"""A double sum as a series of series, for terms that alternate or fall fast along each row."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from time import perf_counter
from typing import Any

from .._core.numbers import INF, Number, size
from .estimate import Estimate
from .options import Options
from .ranges import sum_over

DoubleTerm = Callable[[Number, Number], Any]
Intervals = Sequence[Sequence[Number]]

#: Bits by which the rows must bear out the shells, since the order of summation can matter.
AGREEMENT_BITS = 8

#: Unless maxterms is given, a warning after this long is better than a value after minutes.
ALLOWANCE_SECONDS = 8


class _SlowRow(BaseException):
    """Ends the whole attempt, even from a row that is only looked at as a precaution."""


def by_rows(f: DoubleTerm, intervals: Intervals, shells: Estimate, options: Options) -> Estimate:
    """The sum by rows or by columns, if those are quick and it fits ``shells``; else ``shells``."""
    scale = size(shells.value)
    if scale == -INF or shells.exponent or options.ctx is not options.work:
        return shells
    for g, ranges in ((f, intervals), (lambda k, j: f(j, k), intervals[::-1])):
        with suppress(_SlowRow):
            rows = _sum_of_rows(g, ranges, scale, options)
            fits = size(rows.value - shells.value) <= min(shells.error, scale - AGREEMENT_BITS)
            return rows if fits and rows.cause is None else shells
    return shells


def _sum_of_rows(f: DoubleTerm, intervals: Intervals, scale: float, options: Options) -> Estimate:
    ctx, ((a, b), (c, d)) = options.work, intervals
    deadline = INF if options.has_maxterms else perf_counter() + ALLOWANCE_SECONDS

    def row(j: Number) -> Number:
        if perf_counter() > deadline:
            raise _SlowRow
        part = options.for_part(scale - ctx.prec).but(bits=ctx.prec, keeps_trace=False)
        with ctx.workprec(ctx.prec):
            estimate = sum_over(lambda k: f(j, k), c, d, part).unscaled(ctx)
        if estimate.cause or estimate.diverges:
            raise _SlowRow
        return estimate.value if size(estimate.value) > estimate.error else ctx.zero

    return sum_over(row, a, b, options)
