"""The map z = −4z₀·w/(1 − w)² of the unit disc onto the plane cut from z₀ outwards."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

from .._core.arithmetic import Arithmetic
from .._core.numbers import Context, Number
from .polynomials import Polynomial


def mapped_coefficients(c: Sequence[Number], z0: Number) -> list[Number]:
    """The first coefficients in w of Σ c_k z^k. Each depends on those up to its own index."""
    b: list[Number] = []
    for k in reversed(range(len(c))):  # Horner's rule; a division by 1 − w is a running sum
        b = [c[k] * (-4 * z0) ** k, *accumulate(accumulate(b))]
    return b


def to_disc(ctx: Context, ratio: Number, side: int = 0) -> Number:
    """The w of z = ratio·z₀. On the cut, ``side`` picks the limit from z·e^(i0·side)."""
    root = ctx.sqrt(ctx.mpc(1 - ratio) if ratio.real > 1 else 1 - ratio)
    if side * root.imag > 0:
        root = -root
    return -ratio / (1 + root) ** 2


def from_disc(w: Number) -> Number:
    """z/z₀ at w."""
    return -4 * w / (1 - w) ** 2


def zeros_inside(arithmetic: Arithmetic, p: Polynomial, radius: Number) -> int:
    """How many zeros p has in |w| < radius, by the Schur–Cohn recursion. p(0) is not 0."""
    p = [x * radius**k for k, x in enumerate(p)]
    count, sign = 0, 1
    while len(p) > 1:
        # On the circle p and its reflection have one modulus, so Rouché's theorem applies.
        reflected = [x.conjugate() for x in reversed(p)]
        if arithmetic.size(p[-1] / p[0]) > 0:
            count, sign = count + sign * (len(p) - 1), -sign
            p, reflected = reflected, p
        factor = p[-1] / reflected[-1]
        p = [x - factor * y for x, y in zip(p[:-1], reflected, strict=False)]
        if p[0] == 0:  # the recursion breaks down, so count all that remain
            return count + (len(p) if sign > 0 else 0)
    return count
