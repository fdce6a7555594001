"""Polynomials as lists of ascending coefficients."""

from __future__ import annotations

from collections.abc import Sequence

from .._core.numbers import Number

Polynomial = list[Number]


def evaluate(p: Sequence[Number], z: Number) -> Number:
    value = p[-1]
    for coefficient in p[-2::-1]:
        value = value * z + coefficient
    return value


def coefficient(p: Sequence[Number], i: int) -> Number:
    return p[i] if i < len(p) else 0


def trimmed(p: Sequence[Number]) -> Polynomial:
    """``p`` without zero leading coefficients; the zero polynomial keeps one."""
    return list(p[: max((i for i, x in enumerate(p) if x), default=0) + 1])


def valuation(p: Sequence[Number]) -> int:
    """The order of the zero at 0."""
    return next((i for i, x in enumerate(p) if x), len(p))


def divide(p: Sequence[Number], q: Sequence[Number]) -> tuple[Polynomial, Polynomial]:
    """Quotient and remainder, for a ``trimmed`` q."""
    rest, quotient = list(p), []
    while len(rest) >= len(q):
        quotient.append(factor := rest.pop() / q[-1])
        for i, x in enumerate(q[:-1], len(rest) - len(q) + 1):
            rest[i] = rest[i] - factor * x
    return quotient[::-1] or [q[0] * 0], trimmed(rest)


def gcd(p: Polynomial, q: Polynomial) -> Polynomial:
    """A greatest common divisor over an exact field, for ``trimmed`` p and q."""
    while any(q):  # Euclid's algorithm; monic remainders keep the numbers small
        monic = [x / q[-1] for x in q]
        p, q = monic, divide(p, monic)[1]
    return p


def cancelled(p: Polynomial, q: Polynomial) -> tuple[Polynomial, Polynomial]:
    """p/q over an exact field in lowest terms, with 1 as the first non-zero coefficient of q."""
    divisor = gcd(q, p)
    p, q = divide(p, divisor)[0], divide(q, divisor)[0]
    unit = q[valuation(q)]
    return [x / unit for x in p], [x / unit for x in q]


def interpolate(points: Sequence[int], values: Sequence[Number]) -> Polynomial:
    """The polynomial through the values, by Newton's divided differences."""
    c = list(values)
    for order in range(1, len(c)):
        for i in range(len(c) - 1, order - 1, -1):
            c[i] = (c[i] - c[i - 1]) / (points[i] - points[i - order])
    for order in range(len(c) - 2, -1, -1):
        for i in range(order, len(c) - 1):
            c[i] = c[i] - c[i + 1] * points[order]
    return trimmed(c)


def taylor(p: Sequence[Number], q: Sequence[Number], count: int) -> Polynomial:
    """The first coefficients of p/q, where q(0) ≠ 0."""
    c: Polynomial = []
    for j in range(count):
        rest = p[j] if j < len(p) else q[0] * 0
        for i in range(1, min(j + 1, len(q))):
            rest = rest - q[i] * c[j - i]
        c.append(rest / q[0])
    return c


def shifted(p: Sequence[Number], z: Number) -> Polynomial:
    """The polynomial p(z + x) in x."""
    q = list(p)
    for low in range(len(q) - 1):
        for i in range(len(q) - 2, low - 1, -1):
            q[i] += z * q[i + 1]
    return q
