"""Finding the top of a peak, or a pole, that lies between samples."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from .._core.numbers import Number, size

#: The golden section, as the thousandths of the longer side at which the next term is tried.
SECTION = 382

#: A peak whose flanks are within this many bits of its highest sample has nothing more to show.
FLAT_BITS = 1 / 8


def summits(heights: Sequence[Number]) -> Iterator[int]:
    """The places of the samples that are higher than both neighbours."""
    for j in range(1, len(heights) - 1):
        if heights[j - 1] < heights[j] > heights[j + 1]:
            yield j


def climb(height: Callable[[int], Number], low: int, top: int, high: int) -> int:
    """The index of the largest term between ``low`` and ``high``, whose terms are below ``top``'s.

    However narrow the peak, the sizes of its flanks lead to it.
    """
    left, best, right = height(low), height(top), height(high)
    while high - low > 2 and best and size(min(left, right) / best) < -FLAT_BITS:
        if high - top > top - low:
            n = top + max(1, (high - top) * SECTION // 1000)
        else:
            n = top - max(1, (top - low) * SECTION // 1000)
        x = height(n)
        if x > best:
            n, top, x, best = top, n, best, x
        if n < top:
            low, left = n, x
        else:
            high, right = n, x
    return top
