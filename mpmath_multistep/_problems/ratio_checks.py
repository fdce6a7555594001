"""Holding a function to the ratio that was guessed from its first terms."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from random import Random

from .._core.arithmetic import Arithmetic, on_fastest
from .._core.numbers import Context, Number, size
from .._terms.series import Series
from .._terms.terms import Terms
from .._transformations.horner import entered, ratios
from .._transformations.hypergeometric import SHORT_BITS, Hypergeometric, integer_size
from .._transformations.polynomials import evaluate
from .._transformations.splitting import steps

#: Neighbours must have their ratio to so many bits.
AGREED_BITS = 48
#: They are computed with so many, which leaves room for the function's own rounding.
ROUGH_BITS = 88

#: Terms are compared in batches of so many, and then dropped.
BATCH = 1024

#: Where not all terms are compared, so many first ones are, and half as many scattered ones.
SAMPLES = 96

#: Each precise check lies this factor beyond the last.
CHECK_SPACING = 3

#: Short steps are multiplied exactly until their product has so many bits.
PRODUCT_BITS = 4096


class RoughTerms(Terms):
    """Terms with few bits, of a sum that is wanted to many."""

    def verify(self, n: int, before: int, floor: float) -> bool:
        found = self.sample([n])
        return super().verify(n, before, size(found[0]) - AGREED_BITS if found else floor)


def steps_agree(terms: Series, start: int, series: Hypergeometric, positions: range) -> bool:
    """Whether each of these terms, counted from ``start``, leads to the next by the ratio."""
    ctx = terms.ctx

    def agree(arithmetic: Arithmetic) -> bool:
        with arithmetic.at(ROUGH_BITS):
            a, share = arithmetic.rounded(values), arithmetic.from_size(-AGREED_BITS)
            rows = zip(pairwise(a), ratios(arithmetic, series, batch), strict=True)
            return all(abs((u := y * q) - x * p) <= abs(u) * share for (x, y), (p, q) in rows)

    for i in range(0, len(positions), BATCH):
        batch = positions[i : i + BATCH]
        values = terms.terms(range(start + batch.start, start + batch.stop + 1))
        if not on_fastest(ctx, agree):
            return False
    return True


def sampled(count: int) -> Iterator[range]:
    """The steps that stand for ``count`` of them."""
    yield range(min(count, SAMPLES))
    for n in sorted(Random(count).sample(range(count), min(count, SAMPLES // 2))):
        yield range(n, n + 1)


def spaced(count: int) -> list[int]:
    """Growing positions up to ``count``, odd and even in turn."""
    positions = [1]
    while positions[-1] < count:
        positions.append(CHECK_SPACING * positions[-1] + 1)
    return [min(n, count) for n in positions if count]


def predicts(
    terms: Series,
    start: int,
    first: Number,
    series: Hypergeometric,
    positions: Sequence[int],
    bits: Sequence[int],
) -> bool:
    """Whether the ratio leads from the ``first`` term to those at the positions, to their ``bits``.

    Any change that lasts shows in this way, wherever it began.
    """
    ctx, predicted, reached = terms.ctx, first, 0
    for i, n in enumerate(positions):
        with ctx.workprec(max(bits[i:]) + AGREED_BITS):
            predicted *= _product(ctx, series, reached, n)
        reached, value = n, terms.term(start + n, bits[i] + AGREED_BITS)
        if size(value - predicted) > size(predicted) - bits[i]:
            return False
    return True


def _product(ctx: Context, series: Hypergeometric, a: int, b: int) -> Number:
    """h(b)/h(a)."""
    step_bits = max(1, *(integer_size(evaluate(c, b)) for c in (series.p, series.q)))
    length, prec = int(PRODUCT_BITS / step_bits) + 1, ctx.prec

    def factors(arithmetic: Arithmetic) -> Iterator[tuple[Number, Number]]:
        if step_bits > SHORT_BITS:
            yield from ratios(arithmetic, series, range(a, b))
            return
        for n in range(a, b, length):
            (P, *p), (Q, *q) = (steps(c, n, min(b, n + length)) for c in (series.p, series.q))
            yield entered(arithmetic, math.prod(p, start=P)), math.prod(q, start=Q)

    def run(arithmetic: Arithmetic) -> Number:
        with arithmetic.at(prec):
            product = arithmetic.enter(ctx.one)
            for p, q in factors(arithmetic):
                product = product * p / q
        return arithmetic.leave(product)

    return on_fastest(ctx, run)
