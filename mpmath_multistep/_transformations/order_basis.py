"""Beckermann and Labahn's order basis: polynomials with Σ_k p_k(z)·f_k(z) = O(z^n), for each n.

A *row* holds such polynomials, interleaved: entry i·s + k is the coefficient of z^i in the k-th of
s. The shortest row is the Hermite–Padé approximant for the coefficients that have been used.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import mul

from .._core.numbers import Number

Row = list[Number]


class OrderBasis:
    def __init__(self, series: Sequence[Sequence[Number]], one: Number) -> None:
        self._width, self._zero = len(series), one * 0
        # With the newest coefficients first, a residual is one scalar product.
        self._table = [x for column in [*zip(*series, strict=True)][::-1] for x in column]
        self.rows: list[Row] = [[self._zero] * k + [one] for k in range(self._width)]

    def residual(self, row: Row, n: int) -> Number:
        """The coefficient of z^n that ``row`` leaves."""
        start = len(self._table) - (n + 1) * self._width
        return sum(map(mul, row, self._table[start : start + len(row)]), self._zero)

    def advance(self, residuals: dict[int, Number]) -> None:
        """Clear the next residuals, given for the rows that have one, the shortest row first."""
        (index, residual), *others = residuals.items()
        pivot = self.rows[index]
        for k, other in others:
            row, factor = self.rows[k], other / residual
            head = [x - factor * y for x, y in zip(row, pivot, strict=False)]
            self.rows[k] = head + row[len(pivot) :]
        self.rows[index] = [self._zero] * self._width + pivot
