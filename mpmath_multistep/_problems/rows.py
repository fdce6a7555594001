"""A double sum as a series of series, for terms that alternate or fall fast along each row."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from .._core.estimate import Estimate
from .._core.numbers import INF, Number, size
from .._core.options import Options
from .._summation.routes import QUICK_ROUTES
from .._terms.axis import Axis
from .finite import LONGEST_RANGE
from .sums import Function, sum_over

#: Bits by which the rows must bear out the shells, since the order of summation can matter.
AGREEMENT_BITS = 8


class _SlowRow(BaseException):
    """Ends the whole attempt, even from a row that is only looked at as a precaution."""


def by_rows(f: Function, axes: Sequence[Axis], shells: Estimate, options: Options) -> Estimate:
    """The sum by rows or by columns, if those are quick and it fits ``shells``; else ``shells``."""
    scale = size(shells.value)
    if scale == -INF or shells.exponent:
        return shells
    for g, (outer, inner) in ((f, axes), (lambda k, j: f(j, k), axes[::-1])):
        with suppress(_SlowRow):
            rows = _sum_of_rows(g, outer, inner, scale, options)
            fits = size(rows.value - shells.value) <= min(shells.error, scale - AGREEMENT_BITS)
            return rows if fits and rows.cause is None else shells
    return shells


def _sum_of_rows(f: Function, outer: Axis, inner: Axis, scale: float, options: Options) -> Estimate:
    ctx, spent = options.work, 0

    def row(j: Number) -> Number:
        nonlocal spent
        part = options.for_part(scale - ctx.prec)._replace(bits=ctx.prec)
        with ctx.workprec(ctx.prec):
            estimate = sum_over(lambda k: f(j, k), inner, part, QUICK_ROUTES).unscaled(ctx)
        spent += estimate.terms
        is_too_costly = spent > LONGEST_RANGE / 2 and not options.has_maxterms
        if estimate.cause or estimate.diverges or is_too_costly:
            raise _SlowRow
        return estimate.value if size(estimate.value) > estimate.error else ctx.zero

    return sum_over(row, outer, options)
