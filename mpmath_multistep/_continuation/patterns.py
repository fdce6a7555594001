"""What the coefficients show at a glance: which of them are 0, and how fast they grow."""

from __future__ import annotations

import math
from collections.abc import Sequence

from .._core.numbers import INF, Number, size
from .._terms.data import Data

#: A rounded zero, such as sin(πj), lies within so many bits of the noise of so many neighbours.
ZERO_SLACK = 8
NEIGHBOURS = 4

#: So many coefficients that are not 0 show how they grow.
FEWEST_FOR_GROWTH = 16

#: Coefficients like j!^α show that factor from this |α| on.
LEAST_ALPHA = 0.25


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
    first, second, last = (_slope(points[end // 2 - 1 : end]) for end in (n // 4, n // 2, n))
    # Each doubling of j adds α to the slope. A power of j adds half as much as the time before.
    overall = min(last - second, 2 * (last - second) - (second - first))
    # A sum of two geometric laws bends once, where a factorial bends to the end.
    middle, end = points[n // 3 : 2 * n // 3 + 1], points[2 * n // 3 - 1 :]
    late = (_slope(end) - _slope(middle)) / math.log2(_centre(end) / _centre(middle))
    return min(overall, late, key=abs) if overall * late > 0 else 0


def late_growth(values: Sequence[Number]) -> float:
    """The bits by which the later half of the values grow at each step."""
    points = [(j, size(x)) for j, x in enumerate(values) if x]
    return _slope(points[(len(points) - 1) // 2 :]) if len(points) > 1 else 0


def _centre(points: Sequence[tuple[int, float]]) -> float:
    return (points[0][0] + points[-1][0]) / 2


def _slope(points: Sequence[tuple[int, float]]) -> float:
    """That of a ruler laid on the points from above, since cancellation only makes dips."""
    centre = _centre(points)
    left, right = [x for x in points if x[0] <= centre], [x for x in points if x[0] > centre]
    # Turning the ruler about one point of contact finds the other, and raises it at the centre.
    j, s = left[-1]
    for _ in left:
        k, t = max(right, key=lambda x: (x[1] - s) / (x[0] - j))
        contact = min(left, key=lambda x: (t - x[1]) / (k - x[0]))
        if contact == (j, s):
            break
        j, s = contact
    return (t - s) / (k - j)
