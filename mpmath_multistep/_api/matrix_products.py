"""Finite products of matrices, whose factors keep their order."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._array_result import ArrayResult
from .._core.estimate import Estimate
from .._core.numbers import INF, Number
from .._core.options import Options
from .._input.arrays import Array, split
from .._input.reading import DOUBLE_BITS, read_finite, stated_bits
from .._problems.finite import refuse_long_range
from .._problems.sums import Function, sum_over
from .._result import Result
from .._terms.axis import Axis, integers
from .._terms.uncertainty import COMPUTED_SLACK
from .arrays import of_array_function
from .messages import Kind
from .verdict import estimated


def ordered_product(
    factor: Callable[[Number], Any], model: Array, axis: Axis, options: Options
) -> ArrayResult:
    """The whole product is taken as the only term of a sum, which finds the precision it needs."""
    if axis.length == INF:
        raise ValueError(
            "a product of matrices must be finite; pass the partial products to extrapolate"
        )
    count, ctx = int(axis.length), options.work
    refuse_long_range(count, options)

    def product(_: Number) -> Array:
        factors = (split(factor(axis.at(n)), "a factor") for n in range(count))
        total, magnitude, noise = ctx.one, ctx.one, 0.0
        for n, array in enumerate(factors):
            name = f"the factor at {axis.label(n)}"
            values = array._replace(entries=[read_finite(ctx, x, name) for x in array.entries])
            matrix = ctx.matrix(values.nested()) if array.shape else values.entries[0]
            total *= matrix
            bits = min(stated_bits(x) or INF for x in array.entries)
            noise += 2.0 ** (COMPUTED_SLACK - bits) if bits <= DOUBLE_BITS else 0
            magnitude *= matrix.apply(abs) if array.shape else abs(matrix)
        whole = split(total, "the product")._replace(holder=model.holder)
        if not noise:
            return whole
        # Relative errors in the factors move an entry by at most this share of the magnitudes'.
        pairs = zip(whole.entries, magnitude, strict=True)
        return whole._replace(
            entries=[Result(x, noise * m, False, False, 1, 0, "") for x, m in pairs]
        )

    def job(entry: Function, each: Options) -> Estimate:
        return sum_over(entry, integers(each, 0, length=1), each)._replace(terms=count)

    first = estimated(lambda: product(0), options)
    return of_array_function(product, first, job, options, Kind.PRODUCT)
