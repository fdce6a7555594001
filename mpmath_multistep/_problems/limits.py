"""Limits of sequences, and of functions at a point."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._core.estimate import Cause, Estimate
from .._core.numbers import INF, Number, is_complex, rounded, size
from .._core.options import Options
from .._errors.epsilon_run import CONVERGING_BITS
from .._input.reading import read_finite, read_number
from .._lookahead.survey import DENSE_HORIZON
from .._sources.axis import Axis, exactly, integers
from .function import evaluate
from .sums import Function, source_of

#: A point is approached in steps of this over n. It is no simple ratio, so that a function like
#: cos(2π/x) does not keep time with it.
OFF_GRID = 0.7390851332151607


def limit_of_sequence(f: Function, axis: Axis, options: Options) -> Estimate:
    """The limit of ``f`` along ``axis``. Members that are undefined on the way do not matter."""
    whole = source_of(f, axis, options, "the member at", is_limit=True)
    skipped, latest, first_failure = 0, 0, None

    def member(n: int) -> Any:
        nonlocal latest
        latest = n + skipped
        return whole.function(latest)

    while True:
        breaks = tuple(n - skipped for n in whole.breaks if n > skipped)
        source = whole._replace(function=member, name=lambda _: whole.name(latest), breaks=breaks)
        try:
            estimate = evaluate(source, options, is_limit=True)
            if options.work.isfinite(estimate.value):
                return estimate
            raise ValueError(f"{whole.name(latest)} is infinite")
        except (ArithmeticError, ValueError) as failure:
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
        return limit_of_sequence(f, integers(options, 2 * sign, sign), options)
    if not read_finite(ctx, direction, "direction"):
        raise ValueError("direction must not be 0")

    target, offset = exactly(ctx, x, "x"), exactly(ctx, direction, "direction")

    def along(unit: float) -> Estimate:
        def argument(n: int) -> Number:
            near = target() + offset() * unit / (n + 2)
            return near if options.ctx is ctx else rounded(options.ctx, near)

        return limit_of_sequence(_without_breaks(f), _Approach(argument, point), options)

    off_grid = along(OFF_GRID)
    if off_grid.cause in (None, Cause.DIVERGES) or off_grid.diverges or off_grid.error == INF:
        return off_grid
    # A function such as a quadrature rule with round(1/x) nodes is smooth only at x = 1/n.
    on_grid = along(1)
    gap = size(on_grid.value - off_grid.value)
    is_borne_out = gap < off_grid.error + CONVERGING_BITS < size(on_grid.value)
    return on_grid if is_borne_out and on_grid.error < off_grid.error else off_grid


def _without_breaks(f: Function) -> Callable[[Number], Any]:
    return lambda x: f(x)


class _Approach(Axis):
    def label(self, n: int) -> str:
        return str(self.at(n))
