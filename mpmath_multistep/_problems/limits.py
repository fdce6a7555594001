"""Limits of sequences, and of functions at a point."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._core.estimate import Cause, Estimate
from .._core.numbers import INF, Number, is_complex, rounded, size
from .._core.options import Options
from .._extrapolation.epsilon_run import CONVERGING_BITS
from .._input.reading import read_finite, read_number
from .._summation.evaluation import evaluate
from .._summation.grid import DENSE_HORIZON
from .._terms.axis import Axis, exactly, integers
from .._terms.failures import is_from_signal
from .rounding import before_rounding
from .sums import Function, source_of

#: A point is approached in steps of this over n. It is no simple ratio, so that a function like
#: cos(2π/x) does not keep time with it.
OFF_GRID = 0.7390851332151607

#: No other approach to a point would change these verdicts.
_SETTLED = (None, Cause.DIVERGES, Cause.ROUNDED_CONSTANT)


def limit_of_sequence(f: Function, axis: Axis, options: Options, depth: float = 0) -> Estimate:
    """The limit of ``f`` along ``axis``. Members that are undefined on the way do not matter.

    A rounded constant may show so many doublings later, by ``depth``, than one of size 1 would.
    """
    whole = source_of(f, axis, options, "the member at")
    skipped, latest, first_failure = 0, 0, None

    def member(n: int) -> Any:
        nonlocal latest
        latest = n + skipped
        return whole.function(latest)

    while True:
        breaks = tuple(n - skipped for n in whole.breaks if n > skipped)
        source = whole._replace(
            function=member, name=lambda _: whole.name(latest), breaks=breaks, are_members=True
        )
        try:
            estimate = evaluate(source, options, is_limit=True)
            if estimate.is_unsettled and (
                settled := before_rounding(source, estimate, depth, options)
            ):
                return settled
            if options.work.isfinite(estimate.value):
                return estimate.at_infinity(options.work)
            raise ValueError(f"{whole.name(latest)} is infinite")
        except (ArithmeticError, ValueError) as failure:
            if is_from_signal(failure):
                raise
            first_failure = first_failure or failure
            if latest > DENSE_HORIZON:
                raise first_failure from None
        skipped = 2 * latest + 1


def limit_at(f: Function, x: Any, direction: Any, options: Options) -> Estimate:
    """The limit of ``f`` at ``x``, which may be infinite, coming from x + ``direction``."""
    ctx = options.work
    point = read_number(ctx, x, "x")
    if ctx.isinf(point):
        if is_complex(point):
            raise ValueError(f"x must be a finite number, inf or -inf, not {x}")
        sign = 1 if point > 0 else -1
        estimate = limit_of_sequence(f, integers(options, 2 * sign, sign), options)
    elif read_finite(ctx, direction, "direction"):
        estimate = _AtPoint(f, x, direction, options).limit()
    else:
        raise ValueError("direction must not be 0")
    return estimate.without_limit(estimate.runaway * ctx.inf) if estimate.runaway else estimate


def two_sided(right: Estimate, left: Estimate, options: Options) -> Estimate:
    """The limit from both sides, if they have the same."""
    ctx = options.work
    right, left, terms = right.unscaled(ctx), left.unscaled(ctx), right.terms + left.terms
    are_finite = ctx.isfinite(right.value) and ctx.isfinite(left.value)
    if right.value != left.value and not (are_finite and right.agrees_with(left)):
        value = right.value if ctx.isfinite(right.value) else ctx.zero
        return Estimate(value, INF, right.method, Cause.SIDES_DIFFER, terms=terms)
    return max(right, left, key=lambda x: x.error)._replace(terms=terms)


class _AtPoint:
    def __init__(self, f: Function, x: Any, direction: Any, options: Options) -> None:
        self._f, self._options = _without_breaks(f), options
        self._x = exactly(options.work, x, "x")
        self._direction = exactly(options.work, direction, "direction")
        self._point = self._x()

    def limit(self) -> Estimate:
        off_grid = self._along(OFF_GRID)
        if off_grid.cause in (Cause.FAR_TERMS, Cause.IRREGULAR) and not off_grid.is_far:
            # Costly members show no more than the leading bits.
            doubt = min(off_grid.error, size(off_grid.value) - 2 * CONVERGING_BITS)
        else:
            doubt = off_grid.error
        if off_grid.cause in _SETTLED or off_grid.diverges or doubt == INF:
            return off_grid
        # A function such as a quadrature rule with round(1/x) nodes is smooth only at x = 1/n.
        on_grid = self._along(1)
        gap = size(on_grid.value - off_grid.value)
        is_borne_out = gap < doubt + CONVERGING_BITS < size(on_grid.value)
        return on_grid if is_borne_out and on_grid.error < off_grid.error else off_grid

    def _argument(self, distance: Number) -> Number:
        near = self._x() + self._direction() * distance
        return near if self._options.ctx is self._options.work else rounded(self._options.ctx, near)

    def _along(self, unit: float) -> Estimate:
        ctx = self._options.work
        axis = _Approach(lambda n: self._argument(ctx.mpf(unit) / (n + 2)), self._point.real)
        # The rounding of a point is in proportion to it.
        depth = -size(self._point / self._direction()) if self._point else 0
        return limit_of_sequence(self._f, axis, self._options, depth)


def _without_breaks(f: Function) -> Callable[[Number], Any]:
    return lambda x: f(x)


class _Approach(Axis):
    def label(self, n: int) -> str:
        return str(self.at(n))
