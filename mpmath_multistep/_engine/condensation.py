"""Van Wijngaarden's condensation, which makes a slowly convergent series an alternating one.

Σ_{t≥1} c_t = Σ_{t≥1} (−1)^(t−1) A_t, where A_t = Σ_{i≥0} 2^i c_{2^i·t} and A_{2t} = (A_t − c_t)/2.
"""

from __future__ import annotations

import math
from dataclasses import replace

from .._core.linear import difference
from .._core.numbers import INF, Number, size, size_of_sum
from .dyadic import Dyadic
from .estimate import Cause, Estimate, Stop
from .survey import HORIZON
from .terms import Term, Terms
from .window import Effort, sum_tail

#: The longest period that is looked for in the terms.
LONGEST_PERIOD = 64

#: Differences of a smooth function shrink with each order; this many orders are tried.
SMOOTH_ORDERS = 24

#: Extra bits for that test, in which cancellation must not pass for roughness.
SMOOTH_BOOST = 128

#: Fourth differences of the groups just before the tail must be this many bits below them.
NEAR_SMOOTHNESS = 8

#: Bits by which each A_t must beat the aim, since the errors of all of them add up.
INNER_MARGIN = 10

#: Terms whose ratio is this near 1, in bits, neither oscillate nor grow geometrically.
STEADY_RATIO = 24


def grouped(term: Term, start: int, period: int) -> Term:
    """The series whose term j is the sum of the j-th ``period`` terms from ``start``."""

    def group(j: int, boost: int) -> Number:
        first = start + period * j
        total = term(first, boost)
        for n in range(first + 1, first + period):
            total += term(n, boost)
        return total

    return group


def find_period(terms: Terms, term: Term, bits: int, longest: int) -> int | None:
    """The least period by which far terms must be grouped to become smooth, if there is one."""
    for period in range(1, longest + 1):
        if _is_smooth(terms, grouped(term, HORIZON, period), min(bits, terms.data_bits or bits)):
            return period
    return None


def _is_smooth(terms: Terms, term: Term, bits: float) -> bool:
    diagonal: list[Number] = []  # the newest difference of each order
    sizes: list[float] = []
    for order in range(SMOOTH_ORDERS):
        if terms.probe(term, order, SMOOTH_BOOST) is None:
            return False
        newest = [term(order, SMOOTH_BOOST)]
        for above in diagonal:
            newest.append(newest[-1] - above)
        diagonal = newest
        sizes.append(size(newest[-1]))
        if sizes[0] == -INF:
            return False
        # Rounding errors double with each order.
        if order > 2 and sizes[-1] < sizes[0] - bits + order + 8:
            return True
        if order > 1 and sizes[-1] > max(sizes[-3] - 4, sizes[0] - bits + order + 8):
            return False
    return True


def is_smooth_before(term: Term, stop: int, period: int) -> bool:
    """Whether the terms just before ``stop`` are smooth too: no rare spikes, no longer period."""
    count = stop // (2 * period)
    groups = [grouped(term, stop - count * period, period)(j, 0) for j in range(count)]
    roughness = max(map(size, difference(groups, 4)))
    return roughness <= max(map(size, groups)) - NEAR_SMOOTHNESS


def condense(terms: Terms, term: Term, stretch: int, aim: float, effort: Effort) -> Estimate:
    """Sum a smooth series, whose term j evaluates the user's function below ``stretch``·(j + 1)."""
    ctx = terms.ctx
    inner_aim = min(aim, size(term(0, 0)) - 24) - INNER_MARGIN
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
    return replace(outer, error=error, is_dyadic=True, estimates=trace)


def _inner_sum(terms: Terms, dyadic: Dyadic, t: int, aim: float, effort: Effort) -> Estimate:
    inner = dyadic.sum(t, aim, effort)
    if inner.cause is Cause.SLOW:  # a ratio near 1, as for k^−1.0001, amplifies rounding
        inner = dyadic.sum(
            t, aim, replace(effort, bits=3 * effort.bits, patience=2 * effort.patience)
        )
    if inner.cause is None or (terms.data_bits and inner.error < size(inner.value) - 16):
        return inner
    raise Stop(inner.cause)


def _why_not_falling(terms: Terms, term: Term, dyadic: Dyadic) -> Cause:
    if terms.count >= terms.options.maxterms:
        return Cause.MAXTERMS
    if dyadic.is_cut_short and dyadic.reach < 2 * STEADY_RATIO:
        return Cause.FAR_TERMS
    return Cause.DIVERGES if is_steady(terms, term, dyadic.reach) else Cause.SLOW


def is_steady(terms: Terms, term: Term, doublings: int = 2 * STEADY_RATIO) -> bool:
    """Whether the terms near index 2^doublings neither oscillate nor grow geometrically."""

    def change(j: int, boost: int) -> Number:
        return term(j + 1, boost) / term(j, boost) - 1

    j = 1 << min(doublings, 2 * STEADY_RATIO)
    measured = terms.probe(change, j, SMOOTH_BOOST) if j < terms.costly_at else None
    return measured is not None and measured < -STEADY_RATIO
