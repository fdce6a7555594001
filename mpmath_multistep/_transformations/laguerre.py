"""Approximations to all roots of a polynomial, by Laguerre's method with deflation.

The roots of an approximant lie along curves, so each is a good start for the next. That takes a few
steps for a root, where a simultaneous iteration takes dozens. Nothing is certified here.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from .._core.arithmetic import Arithmetic
from .._core.numbers import Number
from .polynomials import Polynomial, evaluate

#: A step that does not lower |p| is multiplied by this. Turning it leads off a saddle.
RETREAT = 0.4 + 0.3j


def approximate_roots(
    arithmetic: Arithmetic, p: Polynomial, bits: int, is_real: bool
) -> list[Number]:
    """The roots of p, where p(0) ≠ 0, in a block that rounds to ``bits``."""
    found: list[Number] = []
    z = p[-1] / p[-1]
    while len(p) > 1:
        sizes = arithmetic.sizes(p)
        z = _descend(arithmetic, p, sizes, _start(arithmetic, sizes, z), bits)
        terms = term_sizes(sizes, arithmetic.size(z))
        if is_real and z.imag and arithmetic.size(evaluate(p, z.real)) <= rounding(terms, bits):
            z = z.real
        found.append(z)
        p = _deflated(p, z, terms)
        if is_real and z.imag:
            if len(p) > 1:
                found.append(z.conjugate())
                p = _deflated(p, found[-1], term_sizes(arithmetic.sizes(p), arithmetic.size(z)))
            p = [x.real for x in p]
    return found


def term_sizes(sizes: Sequence[float], modulus: float) -> list[float]:
    """The size of each p_k z^k, given those of the coefficients and of z."""
    return [sizes[0], *(s + k * modulus for k, s in enumerate(sizes[1:], 1))]


def rounding(terms: Sequence[float], bits: int) -> float:
    """A bound on the error of Horner's rule: each of n terms is rounded fewer than 8n times."""
    return max(terms) + math.log2(8 * len(terms) ** 2) - bits


def _start(arithmetic: Arithmetic, sizes: Sequence[float], previous: Number) -> Number:
    """``previous``, moved along its ray if it is outside the annulus of the smallest root."""
    radius = min((sizes[0] - s) / k for k, s in enumerate(sizes[1:], 1))
    modulus = arithmetic.size(previous)
    if radius - 1 <= modulus <= radius + math.log2(len(sizes)):
        return previous
    return previous * arithmetic.from_size(radius - modulus)


def _descend(
    arithmetic: Arithmetic, p: Polynomial, sizes: Sequence[float], z: Number, bits: int
) -> Number:
    """Laguerre's steps from z, each lowering |p|, until rounding hides its value."""
    n, size = len(p) - 1, arithmetic.size
    value, slope, bend = _expansion(p, z)
    # Even a multiple root gives more than a bit of |p| for each step.
    for _ in range(bits):
        height = size(value)
        if height <= rounding(term_sizes(sizes, size(z)), bits):
            break
        root = arithmetic.sqrt((n - 1) * ((n - 1) * slope * slope - 2 * n * value * bend))
        divisor = slope + root if (slope.conjugate() * root).real >= 0 else slope - root
        reach = (height - sizes[-1]) / n  # the geometric mean of the distances to the roots
        if height + math.log2(n) - size(divisor) <= reach + 1:
            step = n * value / divisor
        else:
            step = arithmetic.from_size(reach)
        for _ in range(bits):
            trial = _expansion(p, z - step)
            if size(trial[0]) < height and z != step:
                break
            step *= RETREAT
        else:
            break
        z, (value, slope, bend) = z - step, trial
    return z


def _expansion(p: Polynomial, z: Number) -> tuple[Number, Number, Number]:
    """p(z), p′(z) and p″(z)/2."""
    value = p[-1]
    slope = bend = value * 0
    for x in p[-2::-1]:
        bend = bend * z + slope
        slope = slope * z + value
        value = value * z + x
    return value, slope, bend


def _deflated(p: Polynomial, z: Number, terms: list[float]) -> Polynomial:
    """p over its factor at the root z.

    Dividing from both ends leaves the remainder in the largest term, where it does the least harm.
    """
    largest, inverse = terms.index(max(terms)), 1 / z
    low, high = [z * 0], [z * 0]
    for x in p[:largest]:
        low.append((low[-1] - x) * inverse)
    for x in p[:largest:-1]:
        high.append(high[-1] * z + x)
    return low[1:] + high[:0:-1]
