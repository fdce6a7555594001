"""The Padé approximant [L/M] in lowest terms.

Its denominator q is the solution of least degree of Σ_i q_i c_{j−i} = 0 for L < j ≤ L + M. With
that choice p and q have no common factor but a power of z, whatever the degeneracy.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence

from .._core.linear import Elimination, Matrix
from .._core.numbers import INF, Number, size
from .polynomials import Polynomial, trimmed, valuation


def exact_pade(c: Sequence[Number], L: int, M: int, one: Number) -> tuple[Polynomial, Polynomial]:
    elimination = Elimination(_equations(c, L, M, L + M, one * 0))
    degree = next(i for i in range(M + 1) if not elimination.reduce(i))
    q = [x * -1 for x in elimination.combination(degree, one * 0)] + [one]
    return _lowest_terms([_product_coefficient(q, c, j) for j in range(L + 1)], q)


def floating_pade(
    c: Sequence[Number], L: int, M: int, one: Number, tolerance: float
) -> tuple[Polynomial, Polynomial] | None:
    """The least type that fits ``c`` up to relative changes of size ``tolerance``.

    There is always one for L + M + 1 coefficients; for more, there may be none.
    """
    fit = _Fit(c, len(c) - 1, one, tolerance)
    if (q := fit.denominator(L, M)) is None:
        return None
    # Noise hides a rational function of lower type behind pole–zero pairs: lower both degrees.
    excess = 0
    if min(L, M) and fit.denominator(L - 1, M - 1):
        lower = range(1, min(L, M) + 1)
        excess = bisect_left(lower, True, key=lambda d: not fit.denominator(L - d, M - d))
        q = fit.denominator(L - excess, M - excess) or q
    p = [fit.significant(q, j) for j in range(L - excess + 1)]
    return _lowest_terms(p, q)


class _Fit:
    def __init__(self, c: Sequence[Number], last: int, one: Number, tolerance: float) -> None:
        self._last, self._one, self._tolerance = last, one, tolerance
        # A coefficient that should be 0 has the noise of its neighbours.
        s = [size(x) for x in c]
        around = [-INF, *((a + b) / 2 for a, b in zip(s, s[2:], strict=False)), -INF]
        self._sizes = [max(pair) for pair in zip(s, around, strict=False)]
        self._c = [
            x if size(x) > level + tolerance else x * 0 for x, level in zip(c, around, strict=False)
        ]

    def _scale(self, q: Sequence[Number], j: int) -> float:
        return max(size(x) + self._sizes[j - i] for i, x in enumerate(q[: j + 1]))

    def significant(self, q: Sequence[Number], j: int) -> Number:
        """Coefficient j of q·c, or 0 if that is within the noise."""
        value = _product_coefficient(q, self._c, j)
        return value if size(value) > self._scale(q, j) + self._tolerance else value * 0

    def denominator(self, L: int, M: int) -> Polynomial | None:
        """The q of least degree, up to M, for which q·c has no significant term after z^L."""
        zero = self._one * 0
        rows = _equations(self._c, L, M, self._last, zero)
        # With columns and rows of like size, pivoting picks the equations that say the most.
        present = [(j, s) for j, s in enumerate(self._sizes) if s > -INF] or [(0, 0.0)]
        growth = (present[-1][1] - present[0][1]) / max(1, present[-1][0] - present[0][0])
        units = [(2 * self._one) ** round(i * growth) for i in range(M + 1)]
        rows = [[x * unit for x, unit in zip(row, units, strict=True)] for row in rows]
        elimination = Elimination(
            [[x / top for x in row] for row in rows if (top := max(map(abs, row)))]
        )
        indices = range(self._last, L, -1)
        for degree in range(M + 1):
            weights = [-x for x in elimination.combination(degree, zero)] + [self._one]
            top = max(map(size, weights))
            q = [
                x * unit if size(x) > top + self._tolerance - 8 else zero
                for x, unit in zip(weights, units, strict=False)
            ]
            if not any(self.significant(q, j) for j in indices):
                return q
            if not elimination.reduce(degree):
                return [x * unit for x, unit in zip(weights, units, strict=False)]
        return None


def _equations(c: Sequence[Number], L: int, M: int, last: int, zero: Number) -> Matrix:
    return [[c[j - i] if i <= j else zero for i in range(M + 1)] for j in range(L + 1, last + 1)]


def _product_coefficient(q: Sequence[Number], c: Sequence[Number], j: int) -> Number:
    return sum((q[i] * c[j - i] for i in range(1, min(j + 1, len(q)))), q[0] * c[j])


def _lowest_terms(p: Polynomial, q: Polynomial) -> tuple[Polynomial, Polynomial]:
    shift = valuation(q)
    if not any(p[shift:]):
        return [q[shift] * 0], [q[shift] / q[shift]]
    return trimmed([x / q[shift] for x in p[shift:]]), trimmed([x / q[shift] for x in q[shift:]])
