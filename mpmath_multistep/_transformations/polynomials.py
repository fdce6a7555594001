"""Polynomials as lists of ascending coefficients."""

from __future__ import annotations

import inspect
from collections.abc import Sequence

from .._core.numbers import Context, Number, size

Polynomial = list[Number]

#: Each attempt at the roots doubles the precision and the steps. A root of multiplicity μ needs
#: μ times the precision.
ROOT_ATTEMPTS = 6


def evaluate(p: Sequence[Number], z: Number) -> Number:
    value = p[-1]
    for coefficient in p[-2::-1]:
        value = value * z + coefficient
    return value


def trimmed(p: Sequence[Number]) -> Polynomial:
    """``p`` without zero leading coefficients; the zero polynomial keeps one."""
    return list(p[: max((i for i, x in enumerate(p) if x), default=0) + 1])


def valuation(p: Sequence[Number]) -> int:
    """The order of the zero at 0."""
    return next((i for i, x in enumerate(p) if x), len(p))


def _divide(p: Sequence[Number], q: Sequence[Number]) -> tuple[Polynomial, Polynomial]:
    """Quotient and remainder, for a ``trimmed`` q."""
    rest, quotient = list(p), []
    while len(rest) >= len(q):
        quotient.append(factor := rest.pop() / q[-1])
        for i, x in enumerate(q[:-1], len(rest) - len(q) + 1):
            rest[i] = rest[i] - factor * x
    return quotient[::-1] or [q[0] * 0], trimmed(rest)


def cancelled(p: Polynomial, q: Polynomial) -> tuple[Polynomial, Polynomial]:
    """p/q over an exact field in lowest terms, with 1 as the first non-zero coefficient of q."""
    divisor, rest = q, p
    while any(rest):  # Euclid's algorithm; monic remainders keep the numbers small
        divisor, rest = [x / rest[-1] for x in rest], _divide(divisor, rest)[1]
    p, q = _divide(p, divisor)[0], _divide(q, divisor)[0]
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


def roots(ctx: Context, p: Sequence[Number]) -> list[Number]:
    """The roots of a polynomial of mpf or mpc numbers, nearest to 0 first."""
    at_origin = valuation(p)
    p = p[at_origin:]
    degree = len(p) - 1
    if degree < 1:
        return [ctx.zero] * at_origin * bool(p)
    # polyroots starts near the unit circle and has an absolute tolerance.
    shift = round((size(p[0]) - size(p[-1])) / degree)
    scaled = [ctx.fmul(x, ctx.ldexp(1, i * shift), exact=True) for i, x in enumerate(p)]
    spread = int(max(map(size, scaled)) - size(scaled[0]))
    order = {"asc": False} if "asc" in inspect.signature(ctx.polyroots).parameters else {}
    with ctx.extraprec(spread):
        for attempt in range(ROOT_ATTEMPTS):
            extra = (ctx.prec + 2 * degree) << attempt
            try:
                found = ctx.polyroots(scaled[::-1], extra + 10 * degree, extraprec=extra, **order)
            except ctx.NoConvergence:
                continue
            found = [ctx.convert(x) * ctx.ldexp(1, shift) for x in found]
            return [ctx.zero] * at_origin + sorted(found, key=abs)
    raise ctx.NoConvergence("the roots of the polynomial could not be found")
