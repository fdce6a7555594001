"""Rutishauser's quotient-difference scheme, and the continued fraction that it gives."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from .._core.numbers import Number


def columns(c: Sequence[Number]) -> Iterator[list[Number]]:
    """q_1, e_1, q_2, e_2, ... for the coefficients c, until they run out or a divisor is 0."""
    try:
        q, e = [b / a for a, b in pairwise(c)], [0] * len(c)
        while q:
            yield q
            if e := [b - a + x for (a, b), x in zip(pairwise(q), e[1:], strict=False)]:
                yield e
            q = [x * b / a for (a, b), x in zip(pairwise(e), q[1:], strict=False)]
    except ZeroDivisionError:
        return


def continued_fraction(c: Sequence[Number]) -> list[Number]:
    """The a with Σ c_n w^n = a_0/(1 − a_1·w/(1 − a_2·w/(1 − ...)))."""
    return [c[0], *(column[0] for column in columns(c))]


def convergents(a: Sequence[Number], w: Number) -> Iterator[Number]:
    """The Padé approximants [0/0], [0/1], [1/1], ... at w, at a fixed cost for each."""
    p0, p, q0, q = 0, a[0], 1, 1
    yield p
    for x in a[1:]:
        step = x * w
        p0, p, q0, q = p, p - step * p0, q, q - step * q0
        yield p / q
