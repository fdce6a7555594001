"""The Padé approximant [L/M] in lowest terms.

Its denominator q is the solution of least degree of Σ_i q_i c_{j−i} = 0 for L < j ≤ L + M. With
that choice p and q have no common factor but a power of z, whatever the degeneracy.
"""

from __future__ import annotations

import numbers
from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from operator import add, mul, sub
from random import Random
from typing import Any

from .._core.arithmetic import Arithmetic, on_fastest
from .._core.linear import PivotedColumns
from .._core.numbers import BITS_PER_DIGIT, INF, Context, Number, size
from .._input.fields import without_denominators
from .polynomials import Polynomial, trimmed, valuation
from .recurrence import Recurrence, field_step, integer_step, shortest_recurrence

#: Bits beyond the noise with which to decide what fits. Rounding then has no say.
GUARD_BITS = 64

#: A number is no noise if random changes of the data, as large as the noise, leave it this many
#: bits. The margin covers changes that conspire, and a lucky draw.
SURE_BITS = 12

#: A weight this many bits below the noise of the largest one is 0.
NEGLIGIBLE_BITS = 8

Pair = tuple[Polynomial, Polynomial]


def exact_pade(c: Sequence[Number], L: int, M: int, one: Number, most_digits: float = INF) -> Pair:
    """A rational denominator on the way may hold ``most_digits`` in all its coefficients."""

    def limited_step(*arguments: Any) -> Polynomial:
        q = integer_step(*arguments)
        if sum(x.bit_length() for x in q) > most_digits * BITS_PER_DIGIT:
            raise ValueError(
                f"the exact denominator passes the limit of {most_digits:,} digits at degree "
                f"{len(q) - 1} of {M}. Lower the degree"
            )
        return q

    scale, first = one, one
    step: Callable[..., Polynomial] = field_step
    if isinstance(one, numbers.Rational):  # fractions would spend their time on gcds
        c, scale = without_denominators(c)
        first, step = one.numerator, limited_step
    q = shortest_recurrence(_diagonal(c, L, M), first, step).q
    p = [_product_coefficient(q, c, j) for j in range(L - M + len(q))]
    unit = one * q[0]
    return trimmed([x / (unit * scale) for x in p] or [one * 0]), trimmed([x / unit for x in q])


def floating_pade(
    ctx: Context, c: Sequence[Number], L: int, M: int, tolerance: float
) -> Pair | None:
    """The least type that fits ``c`` up to relative changes of size ``tolerance``.

    There is always one for L + M + 1 coefficients; for more, there may be none.
    """

    def run(arithmetic: Arithmetic) -> Pair | None:
        with arithmetic.at(ctx.prec):
            pair = _Fit(ctx, arithmetic, c, tolerance).least_type(L, M)
        return pair and ([*map(arithmetic.leave, pair[0])], [*map(arithmetic.leave, pair[1])])

    pair = on_fastest(ctx, run)
    return pair and _lowest_terms(*pair)


class _Fit:
    def __init__(
        self, ctx: Context, arithmetic: Arithmetic, c: Sequence[Number], tolerance: float
    ) -> None:
        self._arithmetic, self._tolerance, self._prec = arithmetic, tolerance, ctx.prec
        self._one, self._zero = arithmetic.enter(ctx.one), arithmetic.enter(ctx.zero)
        # A coefficient that should be 0 has the noise of its neighbours.
        s = [size(x) for x in c]
        around = [-INF, *((a + b) / 2 for a, b in zip(s, s[2:], strict=False)), -INF]
        self._sizes = [max(pair) for pair in zip(s, around, strict=False)]
        self._c = [
            arithmetic.enter(x if own > level + tolerance else x * 0)
            for x, own, level in zip(c, s, around, strict=False)
        ]
        self._own_sizes = arithmetic.sizes(self._c)
        present = [(j, s) for j, s in enumerate(self._sizes) if s > -INF] or [(0, 0.0)]
        growth = (present[-1][1] - present[0][1]) / max(1, present[-1][0] - present[0][0])
        self._units = [round(i * growth) for i in range(len(c))]  # the natural sizes of the q_i
        # Enough bits to tell a fit from a misfit, also in the smallest entries of a scaled row.
        levels = [s - j * growth for j, s in present]
        needed = max(levels) - min(levels) - min(tolerance, 0)
        self._coarse = min(ctx.prec, int(needed) + GUARD_BITS)

    def least_type(self, L: int, M: int) -> Pair | None:
        q, order = self._recurrence(L, M)
        if q is not None:
            q = self._fitting(self._cleaned(q), L - M + order) or self._fitting(q, L - M + order)
        if q is None:
            # Noise hides a function of lower type behind pole–zero pairs: lower both degrees.
            fit = cache(lambda d: self._denominator(L - M + d, d))
            order = _first(lambda d: fit(d) is not None, max(order, M - L), M)
            q = fit(order)
        if q is None:
            return None
        sizes = self._arithmetic.sizes(q)
        return [self._significant(q, sizes, j) for j in range(L - M + order + 1)], q

    def _recurrence(self, L: int, M: int) -> tuple[Polynomial | None, int]:
        """q as for exact data unless noise spoils it, and an order below which nothing fits.

        This takes O(M²) steps, against O(M³) for an elimination, but it cannot choose its pivots.
        A second run, on changed data and with fewer bits, shows which numbers can be trusted.
        """
        arithmetic = self._arithmetic
        with arithmetic.at(self._prec + self._coarse):
            q, pivots = self._walk(self._c, L, M)
        other, others = self._walk(self._shaken(), L, M)

        # A fit of order below d would make the minor of order d singular, within the noise.
        minors, moved = self._minors(pivots), self._minors(others)
        order = max(d for d, s in minors.items() if abs(s - moved.get(d, INF)) < 2**-SURE_BITS)
        if not len(q) == len(other) == order + 1:
            return None, order
        x, y = next(pair for pair in zip(q[::-1], other[::-1], strict=True) if _is_nonzero(pair[0]))
        return q if arithmetic.size(x - y) < arithmetic.size(x) - SURE_BITS else None, order

    def _minors(self, pivots: dict[int, Number]) -> dict[int, float]:
        """The sizes of the leading Hankel determinants that are not 0, by their order."""
        minors = {0: 0.0}
        for below, order in pairwise([0, *pivots]):
            minors[order] = minors[below] + (order - below) * self._arithmetic.size(pivots[order])
        return minors

    def _walk(self, c: Sequence[Number], L: int, M: int) -> Recurrence:
        return shortest_recurrence(_diagonal(c, L, M), self._one, field_step, _is_nonzero)

    def _shaken(self) -> Polynomial:
        """The coefficients with random changes as large as their noise; zeros stay."""
        sizes, draw = list(self._sizes), Random(0).uniform
        # The last coefficient may be noise that stands for 0, as the two before it would show.
        if len(sizes) > 2 and sizes[-3] > -INF:
            sizes[-1] = max(sizes[-1], 2 * sizes[-2] - sizes[-3])
        return [
            x + self._arithmetic.from_size(s + self._tolerance) * draw(-1, 1)
            if _is_nonzero(x)
            else x
            for x, s in zip(self._c, sizes, strict=True)
        ]

    def _significant(self, q: Sequence[Number], sizes: Sequence[float], j: int) -> Number:
        """Coefficient j of q·c, or 0 if that is within the noise; ``sizes`` are those of q."""
        value = _product_coefficient(q, self._c, j)
        scale = max(map(add, sizes, self._sizes[j::-1]))
        return value if self._arithmetic.size(value) > scale + self._tolerance else value * 0

    def _fitting(self, q: Polynomial, L: int) -> Polynomial | None:
        """q, provided that q·c has no significant term after z^L."""
        sizes, indices = self._arithmetic.sizes(q), range(len(self._c) - 1, max(L, -1), -1)
        return None if any(self._significant(q, sizes, j) != 0 for j in indices) else q

    def _cleaned(self, q: Polynomial) -> Polynomial:
        sizes = list(map(sub, self._arithmetic.sizes(q), self._units))
        least = max(sizes) + self._tolerance - NEGLIGIBLE_BITS
        return [x if s > least else self._zero for x, s in zip(q, sizes, strict=True)]

    def _denominator(self, L: int, M: int) -> Polynomial | None:
        """The q of least degree, up to M, for which q·c has no significant term after z^L."""
        arithmetic, zero = self._arithmetic, self._zero
        rows = range(L + 1, len(self._c))
        # With columns and rows of like size, pivoting picks the equations that say the most.
        tops = [max(map(add, self._units[: M + 1], self._own_sizes[j::-1])) for j in rows]
        columns = PivotedColumns(arithmetic, tops)
        with arithmetic.at(self._coarse):
            for degree in range(M + 1):
                column = [self._c[j - degree] if degree <= j else zero for j in rows]
                head = columns.forward(column)
                q = [*columns.cancelling(head), self._one]
                fits = self._fitting(self._cleaned(q), L)
                if fits or not columns.append(column, head):
                    break
            else:
                return None
        q = self._refined(q, columns, rows, tops)
        return self._cleaned(q) if fits else q

    def _refined(
        self, q: Polynomial, columns: PivotedColumns, rows: range, tops: list[float]
    ) -> Polynomial:
        """Iterative refinement at the full precision, for as long as the residual falls."""
        best, least = q, INF
        floor = max(map(sub, self._arithmetic.sizes(q), self._units)) - self._prec
        while True:
            residual = [_product_coefficient(q, self._c, j) for j in rows]
            pairs = zip(self._arithmetic.sizes(residual), tops, strict=True)
            worst = max([floor, *(s - top for s, top in pairs if s > -INF)])
            if worst >= least - 1:
                return best
            with self._arithmetic.at(self._coarse):
                correction = columns.cancelling(columns.forward(residual))
            best, least, q = q, worst, [*map(add, q, correction), self._one]


def _first(holds: Callable[[int], bool], low: int, high: int) -> int:
    """The least of low .. high − 1 from which on ``holds`` is true, else ``high``.

    The steps start small: the answer is likely near ``low``, and higher trials cost more.
    """
    start, trial = low, low
    while trial < high and not holds(trial):
        low, trial = trial + 1, trial + max(1, (trial - start) // 2)
    return low + bisect_left(range(low, min(trial, high)), True, key=holds)


def _is_nonzero(x: Number) -> bool:
    return bool(x != 0)  # gmpy2's complex zero is true


def _diagonal(c: Sequence[Number], L: int, M: int) -> list[Number]:
    """c_{L−M+1} .. c_{L+M}, whose recurrences are the denominators on the diagonal of [L/M]."""
    return [c[j] if j >= 0 else c[0] * 0 for j in range(L - M + 1, L + M + 1)]


def _product_coefficient(q: Sequence[Number], c: Sequence[Number], j: int) -> Number:
    return sum(map(mul, q, c[j::-1]), q[0] * 0)


def _lowest_terms(p: Polynomial, q: Polynomial) -> Pair:
    shift = valuation(q)
    if not any(p[shift:]):
        return [q[shift] * 0], [q[shift] / q[shift]]
    return trimmed([x / q[shift] for x in p[shift:]]), trimmed([x / q[shift] for x in q[shift:]])
