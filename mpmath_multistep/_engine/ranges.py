"""Sums, products and limits of a function over a range of indices."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from .._core.numbers import INF, Number, is_complex, size, size_of_pair
from .._core.reading import read_number
from .driver import evaluate
from .estimate import Cause, Estimate
from .finite import sum_finite
from .options import Options
from .terms import Source

Function = Callable[[Number], Any]

#: Bits beyond the precision with which a product is formed from its logarithm.
PRODUCT_GUARD = 32

#: Bits by which the rounding errors of float factors may exceed their typical sum.
ROUNDING_SPREAD = 2

#: A logarithm that is less sure than this size says nothing about the product.
VAGUE_LOGARITHM = -3


def sum_over(f: Function, a: Number, b: Number, options: Options) -> Estimate:
    """Σ f(k) over the indices that ``nsum`` takes for the interval [a, b]."""
    return _over(f, a, b, options, logarithms=False)


def logarithm_over(f: Function, a: Number, b: Number, options: Options) -> Estimate:
    """Σ log f(k) likewise."""
    return _over(f, a, b, options, logarithms=True)


def product_over(f: Function, a: Number, b: Number, options: Options) -> Estimate:
    return exponentiated(logarithm_over(f, a, b, options.for_logarithm()), options)


def limit_over(f: Function, start: int, step: int, options: Options) -> Estimate:
    """The limit of f(start), f(start + step), ..."""
    index, options = options.index, options.but(breaks=getattr(f, "breaks", ()))
    source = Source(
        lambda n: f(index(start + step * n)),
        lambda n: f"the member at {start + step * n}",
        position=lambda k: (k - start) * step,
    )
    return evaluate(source, options, is_limit=True)


def _over(f: Function, a: Number, b: Number, options: Options, logarithms: bool) -> Estimate:
    ctx, index = options.work, options.index
    options = options.but(breaks=getattr(f, "breaks", ()))
    if b < a:
        return Estimate(ctx.zero, -INF, options.ms[0])
    is_finite, is_two_sided = ctx.isfinite(a) and ctx.isfinite(b), a == -INF and b == INF
    start, step = (0, 1) if is_two_sided else (b, -1) if a == -INF else (a, 1)
    start = int(start) if is_finite or ctx.isint(start) else start

    def name(n: int) -> str:
        return f"the {'factor' if logarithms else 'term'} at {'±' * is_two_sided}{start + step * n}"

    def single(n: int) -> Any:
        return f(index(start + step * n))

    def pair(n: int) -> Any:
        if not n:
            return single(0)
        both = single(n), single(-n)
        # Floats and mpmath's numbers combine as they are, and so keep their precision's mark.
        x, y = (
            v if isinstance(v, (float, complex)) else read_number(ctx, v, name(n)) for v in both
        )
        return x * y if logarithms else x + y

    finish = (lambda n, x: ctx.ln(x)) if logarithms else None
    position = abs if is_two_sided else lambda k: int(k - start) * step
    source = Source(pair if is_two_sided else single, name, finish, position)
    estimate = (
        sum_finite(source, int(b) - start + 1, options) if is_finite else evaluate(source, options)
    )
    if logarithms and estimate.data_bits:  # a factor's relative error is absolute here, and random
        noise = ROUNDING_SPREAD + math.log2(estimate.terms) / 2 - estimate.data_bits
        if estimate.is_dyadic:  # it magnifies the factors that differ from 1 by half their bits
            noise = max(noise, ROUNDING_SPREAD - estimate.data_bits / 2)
        error = size_of_pair(estimate.error, noise)
        return replace(estimate, error=error, cause=estimate.cause or Cause.DATA_PRECISION)
    return estimate


def exponentiated(logarithm: Estimate, options: Options) -> Estimate:
    """A product, from the sum of the logarithms of its factors."""
    ctx, logarithm = options.work, logarithm.unscaled(options.work)
    if not ctx.isfinite(logarithm.value):
        return replace(logarithm, value=ctx.exp(logarithm.value.real))
    whole_bits = max(0, min(size(logarithm.value), options.maxprec))
    ctx.prec = options.prec + PRODUCT_GUARD + math.ceil(whole_bits)
    value = ctx.exp(logarithm.value)
    if logarithm.error > VAGUE_LOGARITHM:
        return replace(logarithm, value=value, error=INF, estimates=(), partial_sums=())
    # e^x − 1 < 2x for the x that remain.
    error = size(value) + size_of_pair(logarithm.error + 1, -options.prec - PRODUCT_GUARD / 2)
    if is_complex(value) and size(value.imag) <= error:  # what negative factors leave
        value = value.real
    estimates, partial_sums = (
        tuple((n, ctx.exp(x)) for n, x in trace if size(x) <= whole_bits + PRODUCT_GUARD)
        for trace in (logarithm.estimates, logarithm.partial_sums)
    )
    return replace(
        logarithm,
        value=value,
        error=error,
        is_zero=False,
        estimates=estimates,
        partial_sums=partial_sums,
    )
