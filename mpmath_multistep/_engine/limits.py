"""Sequences as series, and the limit of a slow sequence from its members at n = 2^j."""

from __future__ import annotations

from dataclasses import replace

from .._core.numbers import INF, Number, size, size_of_pair
from .dyadic import Dyadic
from .estimate import Cause, Estimate, Stop, better
from .terms import InfiniteTerm, Term, Terms
from .window import Effort

#: A difference within this many bits of the members' last place is rounding, and counts as zero.
ROUNDING_BITS = 3

#: Floats cannot be checked, and a function like (1 + 1/n)^n loses a bit for each bit of n. So n
#: gets only this share of their bits.
FLOAT_REACH = 0.4


def _change(terms: Terms, earlier: int, later: int, boost: int) -> Number:
    before = _member(terms, earlier, boost)
    change = _member(terms, later, boost) - before
    if size(change) < size(before) - terms.ctx.prec + ROUNDING_BITS:
        return terms.ctx.zero
    return change


def _member(terms: Terms, n: int, boost: int) -> Number:
    try:
        return terms(n, boost)
    except InfiniteTerm:
        raise ValueError(f"{terms.name(n)} is infinite") from None


def differences(terms: Terms) -> Term:
    """The series whose partial sums are ``terms``."""
    return lambda n, boost: _change(terms, n - 1, n, boost) if n else _member(terms, 0, boost)


def limit_by_doubling(terms: Terms, aim: float, effort: Effort) -> Estimate:
    """The limit of ``terms``, if the members at n = 2^j and at n = 3·2^j + 1 have the same one."""
    first = _along(terms, 1, -1, aim, effort)
    if first.error == INF:
        return first
    second = _along(terms, 3, 0, aim, effort)
    gap = size(first.value - second.value)
    if gap > size_of_pair(first.error, second.error) + 1:
        if first.cause or second.cause:
            return replace(first, error=gap + 2, cause=Cause.SLOW)
        return replace(first, error=INF, cause=Cause.DIVERGES)
    worse = first if better(first, second) is second else second
    return replace(first, error=worse.error, cause=first.cause or second.cause, is_dyadic=True)


def _along(terms: Terms, factor: int, offset: int, aim: float, effort: Effort) -> Estimate:
    def step(t: int, boost: int) -> Number:
        if terms.data_bits and t.bit_length() > FLOAT_REACH * terms.data_bits:
            raise Stop(Cause.DATA_PRECISION)
        return _change(terms, factor * t + offset, 2 * factor * t + offset, boost)

    def member(t: int, boost: int) -> Number:
        return terms(factor * t + offset, boost)

    dyadic = Dyadic(terms, step, 2 * factor, effort.bits, aim, member)
    if not dyadic.trend.decays:
        cause = Cause.FAR_TERMS if dyadic.is_cut_short else Cause.DIVERGES
        return Estimate(terms(0, 0), INF, effort.m, cause)
    # Nothing has to be summed on the way to a far member, so start as far out as we can.
    skip = dyadic.settled if dyadic.is_cut_short else dyadic.reach
    tail = dyadic.sum(1, aim, effort, skip)
    start = member(2**skip, dyadic.boost(2**skip))
    if tail.cause is Cause.SLOW:  # it creeps like 1/log n, or diverges like log log n
        tail = replace(tail, error=INF)
    noise = size(start) - terms.data_bits + 1 if terms.data_bits else -INF
    return tail.plus(terms.ctx, start, noise)
