"""Binary splitting: many terms with a rational ratio, for the price of a few long products.

A block of steps from n = a to b is held as three integers: h(b)/h(a) = P/Q, and the terms
a + 1 to b add up to h(a)·T/Q. Neighbouring blocks merge exactly. Once they are as long as the
precision they are joined from the last to the first, with only the bits that each place needs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import accumulate, pairwise, repeat
from operator import add, itemgetter, mul, sub
from typing import Any, NamedTuple

from .._core.arithmetic import gmpy2
from .._core.numbers import Number, size_of_pair
from .._input.fields import Gaussian
from .hypergeometric import SHORT_BITS, Hypergeometric, integer_size
from .polynomials import Polynomial, evaluate

#: Up to so many steps are merged level by level, in loops that run in C.
LEAF_STEPS = 8192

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
    top = _by_parts(lambda part: part >> excess, x.numerator)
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
    T = P if series.a == [1] else P * _values(series.a, a + 1, b + 1)
    while len(Q) > 1 and Q[0].bit_length() < SHORT_BITS:
        P, Q, T = _merged(P, Q, T)
    if gmpy2:
        P, Q, T = (_by_parts(lambda c: _Column(map(gmpy2.mpz, c)), x) for x in (P, Q, T))
    while len(Q) > 1:
        P, Q, T = _merged(P, Q, T)
    return _by_parts(itemgetter(0), P), Q[0], _by_parts(itemgetter(0), T)


def _merged(P: Any, Q: Any, T: Any) -> Block:
    """Columns of blocks, merged in pairs. An odd one out is paired with an empty block."""
    if len(Q) % 2:
        P, Q, T = _padded(P, 1), _padded(Q, 1), _padded(T, 0)
    (P1, Q1, T1), (P2, Q2, T2) = ([_every_other(x, first) for x in (P, Q, T)] for first in (0, 1))
    return P1 * P2, Q1 * Q2, _by_parts(Q2.__mul__, T1) + P1 * T2


class _Column(list):  # type: ignore[type-arg]
    """Integers with arithmetic entry by entry. Two of them are the parts of a ``Gaussian``."""

    def __add__(self, other: Any) -> _Column:
        return _Column(map(add, self, other))

    def __sub__(self, other: Any) -> _Column:
        return _Column(map(sub, self, other))

    def __mul__(self, other: Any) -> _Column:
        return _Column(map(mul, self, other))


def _by_parts(function: Callable[[Any], Any], x: Any) -> Any:
    return Gaussian(function(x.real), function(x.imag)) if isinstance(x, Gaussian) else function(x)


def _every_other(x: Any, first: int) -> Any:
    return _by_parts(lambda column: _Column(column[first::2]), x)


def _padded(x: Any, last: int) -> Any:
    if isinstance(x, Gaussian):
        return Gaussian(_padded(x.real, last), _padded(x.imag, 0))
    return _Column([*x, last])


def steps(p: Polynomial, a: int, b: int) -> list[Number]:
    """p(a), ..., p(b − 1), for a polynomial over the integers or the Gaussian integers."""
    column = _values(p, a, b)
    return [*map(Gaussian, column.real, column.imag)] if isinstance(column, Gaussian) else column


def _values(p: Polynomial, a: int, b: int) -> Any:
    """The column p(a), ..., p(b − 1), by summing its differences."""
    if isinstance(p[0], Gaussian):
        return Gaussian(_values([x.real for x in p], a, b), _values([x.imag for x in p], a, b))
    row = [evaluate(p, n) for n in range(a, min(b, a + len(p)))]
    differences = []
    while row:
        differences.append(row[0])
        row = [y - x for x, y in pairwise(row)]
    values: Iterable[Number] = repeat(differences.pop(), b - a - len(differences))
    for first in reversed(differences):
        values = accumulate(values, initial=first)
    return _Column(values)
