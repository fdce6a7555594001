"""Binary splitting: many terms with a rational ratio, for the price of a few long products.

A block of steps from n = a to b is held as three integers: h(b)/h(a) = P/Q, and the terms
a + 1 to b add up to h(a)·T/Q. Neighbouring blocks merge exactly. Once they are as long as the
precision they are joined from the last to the first, with only the bits that each place needs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import accumulate, pairwise, repeat
from operator import add, mul
from typing import NamedTuple

from .._core.arithmetic import gmpy2
from .._core.numbers import Number, size_of_pair
from .._input.fields import Gaussian
from .hypergeometric import Hypergeometric, integer_size
from .polynomials import Polynomial, evaluate

#: Up to so many steps are merged level by level, in loops that run in C.
LEAF_STEPS = 2048

#: Up to this length Python's own integers are quicker than GMP's.
SHORT_BITS = 200

#: A block has at least so many bits, or the bookkeeping would cost more than its products.
LEAST_BLOCK_BITS = 2**14

#: Bits kept beyond the aim, for the errors of many blocks and for sizes that are only estimates.
GUARD_BITS = 48

Block = tuple[Number, Number, Number]


class Quotient(NamedTuple):
    numerator: Number
    denominator: Number
    #: The size of a proved bound for the distance to the whole sum.
    error: float


def split(
    series: Hypergeometric, terms: int, aim: float, advance: Callable[[int], None]
) -> Quotient:
    """Σ a(n)·h(n) from its first ``terms``, with rounding errors below the size ``aim``.

    ``advance`` is told of each batch of terms that is done.
    """
    # What follows term b, in units of h(b).
    b, rest = terms - 1, Quotient(series.p[0] * 0, 1, series.tail(terms - 1))
    bits = 0.0
    while b:
        step_bits = max(1, *(integer_size(evaluate(x, b - 1)) for x in (series.p, series.q)))
        a = max(0, b - 1 - int(max(bits, LEAST_BLOCK_BITS) / step_bits))
        P, Q, T = _block(series, a, b, advance)
        numerator, denominator, error = rest
        error += integer_size(P) - integer_size(Q)
        bits = max(0, series.size(a) - aim) + GUARD_BITS
        joined = Quotient(T * denominator + P * numerator, Q * denominator, error)
        b, rest = a, _shortened(joined, bits)
    advance(1)
    # The extra bit covers the rounding of the floats in which the bound was carried.
    return Quotient(
        series.a[0] * rest.denominator + rest.numerator, rest.denominator, rest.error + 1
    )


def _shortened(x: Quotient, bits: float) -> Quotient:
    """``x`` with no more than it takes to keep so many bits after the point."""
    length = integer_size(x.denominator)
    whole = max(0, integer_size(x.numerator) - length)
    excess = int(length - whole - bits)
    if excess <= 0:
        return x
    top = x.numerator
    top = (
        Gaussian(top.real >> excess, top.imag >> excess)
        if isinstance(top, Gaussian)
        else top >> excess
    )
    # The numerator moves by less than √2, and the denominator by less than 1.
    return Quotient(
        top, x.denominator >> excess, size_of_pair(x.error, whole + 2 - (length - excess))
    )


def _block(series: Hypergeometric, a: int, b: int, advance: Callable[[int], None]) -> Block:
    if b - a <= LEAF_STEPS:
        advance(b - a)
        return _leaf(series, a, b)
    middle = (a + b) // 2
    (P1, Q1, T1), (P2, Q2, T2) = (
        _block(series, a, middle, advance),
        _block(series, middle, b, advance),
    )
    return P1 * P2, Q1 * Q2, T1 * Q2 + P1 * T2


def _leaf(series: Hypergeometric, a: int, b: int) -> Block:
    P, Q = _values(series.p, a, b), _values(series.q, a, b)
    T = P if series.a == [1] else list(map(mul, P, _values(series.a, a + 1, b + 1)))
    is_short = True
    while True:
        if is_short and (len(P) == 1 or Q[0].bit_length() > SHORT_BITS):
            P, Q, T, is_short = _long(P), _long(Q), _long(T), False
        if len(P) == 1:
            return P[0], Q[0], T[0]
        paired = len(P) & -2  # an odd one out waits for the next level
        P1, Q2 = P[::2], Q[1::2]
        T = [*map(add, map(mul, T[::2], Q2), map(mul, P1, T[1::2])), *T[paired:]]
        P = [*map(mul, P1, P[1::2]), *P[paired:]]
        Q = [*map(mul, Q[::2], Q2), *Q[paired:]]


def _long(values: list[Number]) -> list[Number]:
    """Integers or Gaussian integers in the type that is quickest for long products."""
    integer = gmpy2.mpz if gmpy2 else int
    if isinstance(values[0], Gaussian):
        return [Gaussian(integer(x.real), integer(x.imag)) for x in values]
    return list(map(integer, values))


def _values(p: Polynomial, a: int, b: int) -> list[Number]:
    """p(a), ..., p(b − 1), by summing its differences."""
    row = [evaluate(p, n) for n in range(a, min(b, a + len(p)))]
    differences = []
    while row:
        differences.append(row[0])
        row = [y - x for x, y in pairwise(row)]
    values: Iterable[Number] = repeat(differences.pop(), b - a - len(differences))
    for first in reversed(differences):
        values = accumulate(values, initial=first)
    return list(values)
