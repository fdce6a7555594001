"""Fitting log a_n = α·log n! + λ·n + θ·log n + d_0 + d_1/n + ... + d_k/n^k through given members.

In x = 1/n the sum over d_j is a polynomial, which divided differences of the orders above k remove.
The next three orders are thus equations for α, λ and θ alone. What remains of log a_n is then
interpolated, and expanded about x = 0.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from .._core.linear import Elimination
from .._core.numbers import Context, Number

#: The constants α, λ and θ, which come first in a fit.
LEADING = 3

#: log n!, n, log n and log a_n.
Row = Sequence[Number]


class AsymptoticFits:
    """The fits of all orders k through the first ``nodes``, each with d_0 .. d_{count−1}."""

    def __init__(
        self, ctx: Context, nodes: Sequence[int], row: Callable[[int], Row], count: int
    ) -> None:
        self._ctx, self._nodes, self._row = ctx, nodes, row
        self._columns: list[list[Number]] = [[] for _ in range(LEADING + 1)]
        #: The weights of the newest divided difference.
        self._weights: list[Number] = []
        #: By order, each column's divided difference and the expansion of its polynomial.
        self._differences: list[Row] = []
        self._expansions: list[list[Row]] = []
        #: The expansion of ∏ (x − x_i) over the nodes so far.
        self._product = [ctx.one] + [ctx.zero] * (count - 1)

    def fit(self, k: int, fixed: dict[int, Number]) -> list[Number]:
        """α, λ, θ, d_0, d_1, ..., where the leading constants in ``fixed`` are given."""
        ctx, free = self._ctx, [i for i in range(LEADING) if i not in fixed]
        while len(self._differences) <= k + len(free):
            self._add_node()

        def rest(row: Row, known: dict[int, Number]) -> Number:
            return row[-1] - ctx.fdot((row[i], x) for i, x in known.items())

        rows = self._differences[k + 1 : k + 1 + len(free)]
        equations = Elimination([[*(row[i] for i in free), rest(row, fixed)] for row in rows])
        for column in range(len(free)):
            equations.reduce(column)
        known = fixed | dict(zip(free, equations.combination(len(free), ctx.zero), strict=True))
        return [*map(known.get, range(LEADING)), *(rest(x, known) for x in self._expansions[k])]

    def _add_node(self) -> None:
        ctx, order = self._ctx, len(self._weights)
        n = self._nodes[order]
        # 1/(1/m − 1/n) = m·n/(n − m)
        pairs = zip(self._weights, self._nodes, strict=False)
        self._weights = [w * (m * n) / (n - m) for w, m in pairs]
        self._weights.append(-ctx.fsum(self._weights) if order else ctx.one)
        for column, x in zip(self._columns, self._row(n), strict=True):
            column.append(x)
        differences = [ctx.fdot(self._weights, column) for column in self._columns]
        self._differences.append(differences)
        before = self._expansions[-1] if order else [[0] * len(differences)] * len(self._product)
        self._expansions.append(
            [
                [x + p * difference for x, difference in zip(row, differences, strict=True)]
                for row, p in zip(before, self._product, strict=True)
            ]
        )
        self._product = [
            q - p / n for q, p in zip([0, *self._product], self._product, strict=False)
        ]


def exponential(ctx: Context, d: Sequence[Number]) -> list[Number]:
    """c_1, c_2, ... in exp(d_1·x + d_2·x² + ...) = 1 + c_1·x + c_2·x² + ..., from d_1, d_2, ..."""
    c, derivative = [ctx.one], [j * x for j, x in enumerate(d, 1)]
    for j in range(1, len(d) + 1):
        c.append(ctx.fdot(zip(derivative, c[::-1], strict=False)) / j)
    return c[1:]
