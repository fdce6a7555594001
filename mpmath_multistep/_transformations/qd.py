"""Rutishauser's quotient-difference scheme, and the continued fraction that it gives."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise

from .._core.numbers import Number


def continued_fraction(c: Sequence[Number]) -> Iterator[Number]:
    """The a with Σ c_n w^n = a_0/(1 − a_1·w/(1 − a_2·w/(1 − ...))), until a divisor is 0."""
    yield c[0]
    old: list[Number] = []
    with suppress(ZeroDivisionError):
        for before, after in pairwise(c):
            # A rising diagonal of the scheme holds q_1, e_1, q_2, e_2, ...
            new, left = [x := after / before], 0
            for k, above in enumerate(old):
                new.append(x := left * x / above if k % 2 else x - above + left)
                left = above
            old = new
            yield x


def convergents(a: Iterable[Number], w: Number) -> Iterator[Number]:
    """The Padé approximants [0/0], [0/1], [1/1], ... at w, at a fixed cost for each."""
    rest = iter(a)
    p0, p, q0, q = 0, next(rest), 1, 1
    yield p
    for x in rest:
        step = x * w
        p0, p, q0, q = p, p - step * p0, q, q - step * q0
        yield p / q
