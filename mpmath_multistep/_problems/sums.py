"""Sums and products of a function over one range of indices."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from mpmath.libmp import mpf_log

from .._core.estimate import Estimate, Method, Trace
from .._core.numbers import INF, LARGEST_SIZE, Context, Number, is_complex, size, size_of_pair
from .._core.options import Options
from .._extrapolation.margins import GUARD_BITS
from .._input.reading import read_number
from .._summation.evaluation import evaluate
from .._summation.routes import ROUTES, Routes
from .._terms.axis import Axis
from .._terms.function import FIRST_TERMS, InfiniteTerm
from .._terms.precision import hidden_precision
from .._terms.source import Source
from .finite import sum_finite
from .guessed_ratio import sum_by_ratio

Function = Callable[..., Any]

#: A logarithm that is less sure than this size says nothing about the product.
VAGUE_LOGARITHM = -3


def source_of(f: Function, axis: Axis, options: Options, noun: str) -> Source:
    """The values of ``f`` at the indices of a one-sided ``axis``."""
    index, breaks = axis.at, getattr(f, "breaks", ())

    def function(n: int) -> Any:
        return f(index(n))

    return Source(
        function,
        lambda n: f"{noun} {axis.label(n)}",
        precision=hidden_precision(function, axis.length, options),
        breaks=axis.positions(breaks),
        index_bits=axis.start_bits,
        start=int(axis.start),
        step=axis.step,
        has_endless_breaks=bool(breaks) and not getattr(f, "has_all_breaks", True),
    )


def sum_over(f: Function, axis: Axis, options: Options, routes: Routes = ROUTES) -> Estimate:
    source = source_of(f, axis, options, "the term at")
    if routes is ROUTES and (found := sum_by_ratio(_sides(source, axis), options)):
        return found
    total = _total(_paired(source, axis, options.work, lambda x, y: x + y), axis, options, routes)
    return total.at_infinity(options.work)


def product_over(f: Function, axis: Axis, options: Options) -> Estimate:
    """The exponential of the sum of the factors' logarithms."""
    ctx = options.work
    #: The size of the largest angle of a complex factor; −inf while all are real.
    widest = -INF

    def logarithm(n: int, x: Number) -> Number:
        nonlocal widest
        if (raw := getattr(x, "_mpf_", None)) and raw[1] and not raw[0]:
            return ctx.make_mpf(mpf_log(raw, ctx.prec))
        if not x:
            raise InfiniteTerm(ctx.ninf)
        if is_complex(x):
            widest = max(widest, size((log := ctx.ln(x)).imag), -LARGEST_SIZE)
            return log
        return ctx.mpc(ctx.ln(-x), ctx.pi)  # ctx.ln refuses a negative one under trap_complex

    source = _paired(source_of(f, axis, options, "the factor at"), axis, ctx, lambda x, y: x * y)
    # The absolute error of the logarithm is the relative error of the product.
    wanted = options.with_absolute_tolerance(max(options.rtol, options.full_precision) - 2)
    total = _total(source._replace(finish=logarithm, is_logarithm=True), axis, wanted, ROUTES)
    if total.runaway:
        sign = 1 if abs(ctx.expj(total.value.imag) - 1) < 1 else -1
        if widest == -INF or total.runaway < 0:
            return total.without_limit(sign * ctx.inf if total.runaway > 0 else ctx.zero)
    if ctx.isfinite(total.value):
        return _exponentiated(total.unscaled(ctx), widest, options)
    count = int(min(axis.length, total.terms + FIRST_TERMS))
    return total._replace(value=_degenerate(source, count, total.value, ctx))


def _degenerate(source: Source, count: int, logarithm: Number, ctx: Context) -> Number:
    """A product with a factor of this infinite ``logarithm``. The first such factor decides."""
    value = ctx.one
    for n in range(count):
        factor = read_number(ctx, source.function(n), source.name(n))
        if not (factor or ctx.isinf(value)):
            return ctx.zero
        value *= ctx.sign(factor) or 1 if ctx.isinf(value) else factor
    if ctx.isinf(value) or logarithm == ctx.ninf:
        return value if ctx.isinf(value) else ctx.zero
    raise ValueError("a far factor is infinite, so the sign of the product is not known")


def _total(source: Source, axis: Axis, options: Options, routes: Routes) -> Estimate:
    if not axis.length:
        return Estimate(options.work.zero, -INF, Method.DIRECT)
    if axis.length < INF:
        return sum_finite(source, int(axis.length), options)
    return evaluate(source, options, routes=routes)


def _sides(source: Source, axis: Axis) -> list[Source]:
    """The terms of a two-sided axis as two series, and those of any other as one."""
    if not axis.is_two_sided:
        return [source._replace(length=axis.length)]
    return [source, source._replace(function=lambda n: source.function(-1 - n))]


def _paired(source: Source, axis: Axis, ctx: Context, combine: Function) -> Source:
    """For a two-sided axis, the source whose term n combines those at n and −n."""
    single = source.function

    def read(n: int) -> Any:
        # Floats and mpmath's numbers combine as they are, and so keep their precision's mark.
        x = single(n)
        return (
            x if isinstance(x, (ctx.mpf, float, complex)) else read_number(ctx, x, source.name(n))
        )

    if not axis.is_two_sided:
        return source
    return source._replace(function=lambda n: combine(read(n), read(-n)) if n else single(0))


def _exponentiated(logarithm: Estimate, widest: float, options: Options) -> Estimate:
    ctx, log = options.work, logarithm.value
    whole_bits = max(0, min(size(log), options.maxprec))
    ctx.prec = options.prec + GUARD_BITS + math.ceil(whole_bits)
    value = ctx.exp(log)
    # e^x − 1 < 2x for the x that are not vague.
    error = size(value) + size_of_pair(logarithm.error + 1, -options.prec - GUARD_BITS / 2)
    is_vague = logarithm.error > VAGUE_LOGARITHM
    if is_complex(value) and widest == -INF:
        # Real factors leave more than rounding here only if their signs never settle.
        value, is_vague = value.real, is_vague or size(value.imag) > error
    elif is_complex(value) and not is_vague and size(value.imag) <= error + min(0, widest):
        value = value.real  # the angles of the factors have cancelled

    def exponentials(trace: Trace) -> Trace:
        largest = -INF if is_vague else whole_bits + GUARD_BITS
        return lambda: [(n, ctx.exp(x)) for n, x in trace() if size(x) < largest]

    return logarithm._replace(
        value=value,
        error=INF if is_vague else error,
        is_zero=False,
        estimates=exponentials(logarithm.estimates),
        partial_sums=exponentials(logarithm.partial_sums),
    )
