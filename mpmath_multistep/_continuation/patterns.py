"""What the coefficients show at a glance: which of them are 0, and how fast they grow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import linear_regression

from .._core.numbers import INF, Number, size
from .._sources.data import Data

#: A rounded zero, such as sin(πj), lies within so many bits of the noise of so many neighbours.
ZERO_SLACK = 8
NEIGHBOURS = 4

#: So many coefficients that are not 0 show how they grow.
FEWEST_FOR_GROWTH = 16


def pattern(values: Sequence[Number]) -> tuple[int, int]:
    """The offset and the stride of the values that are not 0."""
    present = [j for j, x in enumerate(values) if x] or [0]
    return present[0], math.gcd(*(j - present[0] for j in present)) or 1


def without_rounded_zeros(data: Data) -> Data:
    values, noise = list(data.values), list(data.noise)
    for j, x in enumerate(data.values):
        after = max(data.noise[j + 1 : j + 1 + NEIGHBOURS], default=-INF)
        before = max(data.noise[max(0, j - NEIGHBOURS) : j], default=-INF)
        if x and size(x) < min(before, after) + ZERO_SLACK:
            values[j], noise[j] = x * 0, max(noise[j], size(x) + 1)
    end = None if values == data.values else -NEIGHBOURS  # the last ones cannot be judged
    return data._replace(values=values[:end], noise=noise[:end])


def factorial_power(data: Data) -> float:
    """The α of a factor j!^α in the coefficients; 0 if they are too few to show it."""
    points = [(j, size(x)) for j, x in enumerate(data.values) if x]
    if (n := len(points)) < FEWEST_FOR_GROWTH:
        return 0
    octaves = (points[end // 2 - 1 : end] for end in (n // 4, n // 2, n))
    first, second, last = (linear_regression(*zip(*x, strict=True)).slope for x in octaves)
    # Each doubling of j adds α to the slope. A power of j adds half as much as the time before.
    return min(last - second, 2 * (last - second) - (second - first))
