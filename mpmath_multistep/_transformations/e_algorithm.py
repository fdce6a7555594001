"""The E-algorithm: the S with S_j = S + Σ a_i g_i(j) for k + 1 neighbouring j, over any field."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from .._core.numbers import Number

Row = list[Number]


def e_columns(sequences: Sequence[Row], g: Sequence[Row]) -> Iterator[list[Row]]:
    """For k = 0, 1, ..., the column E_k of each of ``sequences``. None marks a breakdown."""
    rows = [*sequences, *g]
    yield rows[: len(sequences)]
    for _ in g:
        weights = [_weight(*pair) for pair in pairwise(rows.pop(len(sequences)))]
        rows = [[*map(_step, row, row[1:], weights)] for row in rows]
        yield rows[: len(sequences)]


def _weight(g0: Number, g1: Number) -> Number:
    return None if g0 is None or g1 is None or not (change := g1 - g0) else g0 / change


def _step(u0: Number, u1: Number, weight: Number) -> Number:
    return None if u0 is None or u1 is None or weight is None else u0 - weight * (u1 - u0)
