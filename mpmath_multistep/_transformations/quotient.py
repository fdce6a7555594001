"""e_{k,m}(S_n(z)) for the partial sums of a power series, as a quotient of two polynomials."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

from .._core.linear import determinant, kernel_system
from .._core.numbers import Number
from .polynomials import Polynomial, interpolate


def multistep_quotient(
    c: Sequence[Number], k: int, m: int, n: int, one: Number
) -> tuple[Polynomial, Polynomial]:
    """Numerator and denominator over an exact field, not yet in lowest terms.

    Both are determinants of the kernel's linear system, which are found at enough integers z and
    interpolated. If the denominator vanishes for every z, k is lowered until it does not.
    """
    # Both determinants have the factor z^common, and these bounds on their degrees without it.
    common = k * (n + 1) + k * (k - 1) // 2
    points = range(1, n + m * k * (k + 1) // 2 + 2)
    numerators, denominators = [], []
    for z in points:
        S = list(accumulate(x * z**j for j, x in enumerate(c[: n + (m + 1) * k + 1])))[n:]
        rows = kernel_system(S, k, m, one)[: k + 1]
        numerators.append(determinant([row[:k] + row[-1:] for row in rows], one) / z**common)
        denominators.append(determinant([row[:-1] for row in rows], one) / z**common)
    if not any(denominators):
        return multistep_quotient(c, k - 1, m, n + m + 1, one)
    return interpolate(points, numerators), interpolate(points, denominators)
