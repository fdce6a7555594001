"""An error for a short series whose last terms alternate and grow.

A run of estimates this short shows no rate of convergence. But the estimates of an alternating
series fall on both sides of its value, so the spread of several different ones bounds the error.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from operator import add
from random import Random

from .._core.estimate import Cause, Estimate, Method
from .._core.numbers import Context, Number, is_negative, size
from .._extrapolation.run import COPIES, perturbations
from .._problems.data import DATA_GUARD_BITS
from .._transformations.mapping import Delta
from .._transformations.qd import continued_fraction, convergents
from .coefficients import Coefficients, Point
from .patterns import pattern

#: Fewer terms give too few estimates. With more, the ε-table can judge its own error.
COUNTS = range(5, 17)

#: So many last terms must alternate.
ALTERNATING = 4

#: The first terms seldom keep to the law of the others, so Padé approximants start after so many.
HEADS = (1, 2)

#: Added to the spread. On random sums and products of series the error is then too small 1 time in
#: 170, by a factor of at most 5.
SPREAD_BITS = math.log2(1.5)


def of_short_series(coefficients: Coefficients, z: Point) -> Estimate | None:
    """The value of the ε-table with its error, if the list is of this kind."""
    options, ctx = coefficients.options, coefficients.options.work
    if options.m or not coefficients.is_complete:
        return None
    with ctx.workprec(2 * (options.prec + DATA_GUARD_BITS)):
        data = coefficients.first(2 * COUNTS.stop).times_powers(z())
        offset, stride = pattern(data.values)
        terms, noise = data.values[offset::stride], data.noise[offset::stride]
        if coefficients.given > len(data.values) or not _is_of_this_kind(terms):
            return None
        moves = (perturbations(ctx, noise, Random(seed)) for seed in range(COPIES))
        try:
            value = _pade(ctx, terms, 1 - len(terms) % 2)[-1]
            others = [x for move in moves for x in _estimates(ctx, [*map(add, terms, move)])]
        except ZeroDivisionError:
            return None
        error = max(size(x - value) for x in others) + SPREAD_BITS
    estimate = Estimate(value, error, Method.EPSILON, Cause.FEW_DATA, diverges=True)
    return estimate._replace(exponent=data.exponent).unless_vague()


def _is_of_this_kind(terms: Sequence[Number]) -> bool:
    if len(terms) not in COUNTS or not all(terms):
        return False
    signs = [*map(is_negative, terms[-ALTERNATING:])]
    alternate = None not in signs and all(a != b for a, b in pairwise(signs))
    return alternate and size(terms[-1]) > size(terms[-2])


def _estimates(ctx: Context, terms: list[Number]) -> list[Number]:
    """The last two of each kind."""
    delta, n = Delta(terms), len(terms) - 1
    pade = (x for head in HEADS for x in _pade(ctx, terms, head)[-2:])
    return [*pade, delta.value(n - 1), delta.value(n)]


def _pade(ctx: Context, terms: Sequence[Number], head: int) -> list[Number]:
    return [ctx.fsum([*terms[:head], x]) for x in convergents(continued_fraction(terms[head:]), 1)]
