"""Van Wijngaarden's condensation, which makes a slowly convergent series an alternating one.

Σ_{t≥1} c_t = Σ_{t≥1} (−1)^(t−1) A_t, where A_t = Σ_{i≥0} 2^i c_{2^i·t} and A_{2t} = (A_t − c_t)/2.
"""

from __future__ import annotations

import math
from dataclasses import replace

from .._core.numbers import INF, Number, size, size_of_sum
from .dyadic import CAUTIOUS_DOUBLINGS, Dyadic
from .estimate import Cause, Estimate, Stop
from .smoothness import is_steady
from .terms import Term, Terms
from .window import Effort, sum_tail

#: Bits by which each A_t must beat the aim, since the errors of all of them add up.
INNER_MARGIN = 6

#: The A_t are also wanted this many bits below the first term, so that their table can gain.
INNER_BITS = 24


def condense(terms: Terms, term: Term, stretch: int, aim: float, effort: Effort) -> Estimate:
    """Sum a smooth series, whose term j evaluates the user's function below ``stretch``·(j + 1)."""
    ctx = terms.ctx
    inner_aim = min(aim, size(term(0, 0)) - INNER_BITS) - INNER_MARGIN
    dyadic = Dyadic(terms, lambda t, boost: term(t - 1, boost) * t, stretch, effort.bits, inner_aim)
    if not dyadic.trend.decays:
        return Estimate(ctx.zero, INF, effort.m, _why_not_falling(terms, term, dyadic))

    A: dict[int, Number] = {}
    errors: list[float] = []

    def alternating(j: int, boost: int) -> Number:
        t = j + 1
        if t % 2:
            inner = _inner_sum(terms, dyadic, t, inner_aim + math.log2(t), effort)
            errors.append(inner.error - math.log2(t))
            A[t] = inner.value / t
            return A[t]
        c = dyadic.step(t // 2, 0) / (t // 2)
        A[t] = (A[t // 2] - c) / 2
        return -A[t]

    outer = sum_tail(terms, alternating, 0, aim, replace(effort, thorough=False)).estimate
    # The counts in the trace are those of the A_t; each took about as many terms as the others.
    per_member = terms.count / max(1, len(A))
    trace = tuple((round(t * per_member), x) for t, x in outer.estimates)
    error = size_of_sum((outer.error, size_of_sum(errors) + 1))
    if outer.cause is Cause.SLOW:  # the terms are not as smooth as it takes, so nothing is known
        error = INF
    return replace(outer, error=error, is_dyadic=True, estimates=trace, partial_sums=())


def _inner_sum(terms: Terms, dyadic: Dyadic, t: int, aim: float, effort: Effort) -> Estimate:
    inner = dyadic.sum(t, aim, effort)
    if inner.cause is Cause.SLOW:  # a ratio near 1, as for k^−1.0001, amplifies rounding
        inner = dyadic.sum(
            t, aim, replace(effort, bits=3 * effort.bits, patience=2 * effort.patience)
        )
    if inner.cause is None or (terms.data_bits and inner.error < size(inner.value) - INNER_BITS):
        return inner
    raise Stop(inner.cause)


def _why_not_falling(terms: Terms, term: Term, dyadic: Dyadic) -> Cause:
    if terms.count >= terms.options.maxterms:
        return Cause.MAXTERMS
    if dyadic.is_cut_short and dyadic.reach < CAUTIOUS_DOUBLINGS:
        return Cause.FAR_TERMS
    return Cause.DIVERGES if is_steady(terms, term) else Cause.SLOW
