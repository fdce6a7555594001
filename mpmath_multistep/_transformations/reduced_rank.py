"""Reduced rank extrapolation, the vector form of Shanks' transformation.

The estimate is Σ γ_j x_{j+1}, with the weights that sum to 1 and make the residual Σ γ_j Δx_j
shortest. Vectors are in fixed point, since Python adds up products of integers quickly and exactly.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from .._core.arithmetic import Arithmetic, on_fastest
from .._core.numbers import Context, size
from .least_squares import dot, nested_solutions


class Combination(NamedTuple):
    #: The estimate is x_0 + Σ w_j Δx_j / 2^bits.
    weights: list[int]
    #: The size of the residual's length.
    residual: float


def whole_size(n: int) -> float:
    return math.log2(abs(n)) if n else -math.inf


def gram_matrix(vectors: Sequence[Sequence[int]]) -> list[list[int]]:
    """The lower rows."""
    return [[dot(u, v) for v in vectors[: j + 1]] for j, u in enumerate(vectors)]


def length(gram: Sequence[Sequence[int]], weights: Sequence[int]) -> float:
    """The size of the length of a combination of the vectors."""
    square = sum(
        w * (2 * dot(row, weights) - row[-1] * w) for w, row in zip(weights, gram, strict=True)
    )
    return whole_size(square) / 2


def combinations(
    ctx: Context, gram: Sequence[Sequence[int]], noise: Sequence[int], bits: int
) -> list[Combination]:
    """The estimates from the first 1, 2, ... steps Δx_j, whose errors have the lengths ``noise``.

    The noise counts in the residual, which keeps the weights from amplifying it.
    """
    rows = [[*row[:-1], row[-1] + x**2] for row, x in zip(gram, noise, strict=True)]
    prec = 2 * max(row[-1] for row in rows).bit_length() + bits

    def solved(arithmetic: Arithmetic) -> list[Combination]:
        found = []
        with arithmetic.at(prec):
            matrix = [arithmetic.rounded([*map(ctx.convert, row)]) for row in rows]
            for x, total, _ in nested_solutions(matrix, [1] * len(rows)):
                later = [*accumulate(reversed(x))][::-1]
                weights = [int(w / later[0] * 2**bits) for w in later]
                found.append(Combination(weights, -size(arithmetic.leave(total)) / 2))
        return found

    return on_fastest(ctx, solved)
