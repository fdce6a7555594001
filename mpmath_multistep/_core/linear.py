"""Gaussian elimination and finite differences, over any field."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from operator import mul, sub

from .arithmetic import Arithmetic
from .numbers import INF, Number

Matrix = list[list[Number]]


def difference(u: Sequence[Number], order: int = 1) -> list[Number]:
    """Δ^order u."""
    result = list(u)
    for _ in range(order):
        result = list(map(sub, result[1:], result))
    return result


class Elimination:
    """Row reduction of a matrix, one column at a time."""

    def __init__(self, rows: Sequence[Sequence[Number]]) -> None:
        self.rows: Matrix = [list(row) for row in rows]
        self.pivots: list[int] = []
        self.swaps = 0

    def reduce(self, column: int) -> bool:
        """Clear ``column`` below a new pivot; False if the earlier columns span it."""
        rows, top = self.rows, len(self.pivots)
        candidates = (i for i in range(top, len(rows)) if rows[i][column])
        best = next(candidates, None)
        if best is None:
            return False
        if hasattr(rows[best][column], "context"):  # mpmath's numbers round: take the largest
            best = max((best, *candidates), key=lambda i: abs(rows[i][column]))
        rows[top], rows[best] = rows[best], rows[top]
        self.swaps += best != top
        pivot, *rest = rows[top][column:]
        for row in rows[top + 1 :]:
            if row[column]:
                factor = row[column] / pivot
                pairs = zip(row[column + 1 :], rest, strict=True)
                row[column:] = [pivot * 0, *(x - factor * y for x, y in pairs)]
        self.pivots.append(column)
        return True

    def reduce_all(self) -> Iterator[bool]:
        return map(self.reduce, range(len(self.rows[0])))

    def combination(self, column: int, zero: Number) -> list[Number]:
        """The weights with which the earlier columns give ``column`` in the pivot rows."""
        weights = [zero] * column
        for row, pivot in reversed(list(zip(self.rows, self.pivots, strict=False))):
            known = sum((row[j] * weights[j] for j in range(pivot + 1, column)), zero)
            weights[pivot] = (row[column] - known) / row[pivot]
        return weights


class PivotedColumns:
    """The LU factors of a floating matrix that grows by columns, with scaled partial pivoting."""

    def __init__(self, arithmetic: Arithmetic, row_sizes: Sequence[float]) -> None:
        self._arithmetic, self._row_sizes = arithmetic, row_sizes
        self._pivots: list[int] = []
        self._others = [i for i, s in enumerate(row_sizes) if s > -INF]
        self._lower: Matrix = [[] for _ in row_sizes]
        self._upper: Matrix = []

    def forward(self, column: Sequence[Number]) -> list[Number]:
        """The head of ``column``: its entries in the pivot rows after the elimination."""
        head: list[Number] = []
        for i in self._pivots:
            head.append(column[i] - sum(map(mul, self._lower[i], head)))
        return head

    def cancelling(self, head: Sequence[Number]) -> list[Number]:
        """The weights with which the columns so far cancel a column in the pivot rows."""
        weights: list[Number] = []
        for row, x in zip(self._upper[::-1], head[::-1], strict=True):
            weights.append(-sum(map(mul, weights, reversed(row)), x) / row[0])
        return weights[::-1]

    def append(self, column: Sequence[Number], head: Sequence[Number]) -> bool:
        """Add ``column``, unless the columns so far span it."""
        rest = [column[i] - sum(map(mul, self._lower[i], head)) for i in self._others]
        sizes = self._arithmetic.sizes(rest)
        scaled = [s - self._row_sizes[i] for s, i in zip(sizes, self._others, strict=True)]
        if max(scaled, default=-INF) == -INF:
            return False
        best = scaled.index(max(scaled))
        self._pivots.append(self._others.pop(best))
        pivot = rest.pop(best)
        for row, x in zip(self._upper, head, strict=True):
            row.append(x)
        self._upper.append([pivot])
        inverse = 1 / pivot
        for i, x in zip(self._others, rest, strict=True):
            self._lower[i].append(x * inverse)
        return True


def pivot_sizes(rows: Sequence[Sequence[complex]]) -> list[float]:
    """The sizes of the pivots in complete pivoting, which fall as the singular values do."""
    elimination, sizes = Elimination(rows), [-INF] * len(rows)
    matrix = elimination.rows
    for k in range(len(matrix)):
        heights = [max(map(abs, row[k:])) for row in matrix[k:]]
        if not (top := max(heights)):
            break
        # The largest entry that is left goes to (k, k), where the elimination takes its pivot.
        matrix.insert(k, matrix.pop(k + heights.index(top)))
        j = k + [*map(abs, matrix[k][k:])].index(top)
        for row in matrix:
            row.insert(k, row.pop(j))
        elimination.reduce(k)
        sizes[k] = math.log2(top)
    return sizes


def determinant(rows: Sequence[Sequence[Number]], one: Number) -> Number:
    elimination = Elimination(rows)
    if rows and not all(elimination.reduce_all()):
        return one * 0
    product = one * (-1) ** elimination.swaps
    for i, row in enumerate(elimination.rows):
        product = product * row[i]
    return product


def kernel_system(S: Sequence[Number], k: int, m: int, one: Number) -> Matrix:
    """The equations a_1 Δ^m S_n + ... + a_k Δ^{km} S_n + S = S_n for every n that S allows."""
    columns = [list(S)]
    for _ in range(k):
        columns.append(difference(columns[-1], m))
    return [[*rest, one, member] for member, *rest in zip(*columns, strict=False)]


def solve_kernel(rows: Matrix, one: Number) -> list[Number] | None:
    """A solution a_1, ..., a_k, S of a ``kernel_system``, if there is one and all share its S."""
    elimination = Elimination(rows)
    *_, limit_is_determined, is_inconsistent = elimination.reduce_all()
    if is_inconsistent or not limit_is_determined:
        return None
    return elimination.combination(len(rows[0]) - 1, one * 0)
