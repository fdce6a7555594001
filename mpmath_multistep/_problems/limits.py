"""Limits of sequences, and of functions at a point."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from .._core.estimate import Cause, Estimate, Method
from .._core.numbers import INF, Number, is_complex, mantissa_bits, rounded, size, size_of_pair
from .._core.options import Options
from .._extrapolation.epsilon_run import CONVERGING_BITS
from .._extrapolation.lists.routes import TABLE_ROUTES
from .._input.reading import DOUBLE_BITS, read_finite, read_number
from .._summation.evaluation import evaluate
from .._summation.grid import DENSE_HORIZON
from .._terms.axis import Axis, exactly, integers
from .._terms.data import Data
from .._terms.failures import is_from_signal, unless_it_fails
from .._terms.precision import looking_ahead
from .data import from_reader
from .sums import Function, source_of

#: A point is approached in steps of this over n. It is no simple ratio, so that a function like
#: cos(2π/x) does not keep time with it.
OFF_GRID = 0.7390851332151607

#: A point whose mantissa is within so many bits of a precision has been rounded to it. A function
#: that misses the point by its rounding does so by more than this many bits below that.
ROUNDING_BITS = 16

#: The value before that rounding is extrapolated from so many halvings of the distance.
HALVINGS = 16


def limit_of_sequence(f: Function, axis: Axis, options: Options) -> Estimate:
    """The limit of ``f`` along ``axis``. Members that are undefined on the way do not matter."""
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


class _AtPoint:
    def __init__(self, f: Function, x: Any, direction: Any, options: Options) -> None:
        self._f, self._options = _without_breaks(f), options
        self._x = exactly(options.work, x, "x")
        self._direction = exactly(options.work, direction, "direction")
        self._point = self._x()

    def limit(self) -> Estimate:
        off_grid = self._along(OFF_GRID)
        if off_grid.is_far and self._point and (settled := self._before_rounding()):
            return settled
        if off_grid.cause is Cause.FAR_TERMS:  # costly members show no more than the leading bits
            doubt = min(off_grid.error, size(off_grid.value) - 2 * CONVERGING_BITS)
        else:
            doubt = off_grid.error
        if off_grid.cause in (None, Cause.DIVERGES) or off_grid.diverges or doubt == INF:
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
        return limit_of_sequence(self._f, axis, self._options)

    def _before_rounding(self) -> Estimate | None:
        """The value that the members settle on, if they leave it within the point's rounding."""
        options, ctx = self._options, self._options.work
        length = mantissa_bits(self._point)
        bits = options.prec if 0 <= options.prec - length < ROUNDING_BITS else DOUBLE_BITS
        prec = 4 * (bits + ROUNDING_BITS) + options.prec

        def members(depths: Iterable[int]) -> list[Number]:
            ctx.prec = prec
            unit = abs(self._point / self._direction())
            arguments = (self._argument(ctx.ldexp(unit, -depth)) for depth in depths)
            return [read_finite(ctx, self._f(x), "a member") for x in arguments]

        with looking_ahead():
            found = unless_it_fails(
                lambda: members((bits // 2, 3 * bits // 4, bits + ROUNDING_BITS))
            )
        if not found:
            return None
        outer, inner, within = found
        settling, leaving = size(inner - outer), size(within - inner)
        floor = max(settling + CONVERGING_BITS, options.target(size(inner)))
        if settling > size(inner) - CONVERGING_BITS or leaving <= floor:
            return None
        # As the distance halves, so does the function's own change, and the rounding's share
        # doubles. The ε-table removes both.
        halvings = members(range(bits // 2 - HALVINGS, bits // 2))
        data = Data(halvings, [size(x) - prec / 2 for x in halvings], are_members=True)
        settled = from_reader(lambda: data, options, TABLE_ROUTES)
        if size_of_pair(settled.error, size(settled.value - outer)) > settling + CONVERGING_BITS:
            settled = Estimate(outer, settling + 1, Method.MEMBER, terms=HALVINGS)
        error = max(
            settled.error, size(outer) + ROUNDING_BITS / 2 - bits, options.target(size(outer)) + 1
        )
        return settled._replace(
            error=error, cause=Cause.ROUNDED_POINT, is_zero=False, diverges=False
        )


def _without_breaks(f: Function) -> Callable[[Number], Any]:
    return lambda x: f(x)


class _Approach(Axis):
    def label(self, n: int) -> str:
        return str(self.at(n))
