"""Thiele's continued fraction, which ends early if the values are those of a rational function."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import zip_longest
from typing import NamedTuple

from .._core.numbers import Number
from .polynomials import Polynomial


class RationalFunction(NamedTuple):
    #: Their leading coefficients may be rounded zeros.
    p: Polynomial
    q: Polynomial
    #: How many points determine it, and those that it does not pass through.
    degrees_of_freedom: int
    misfits: list[int]


def rational_function(
    values: Mapping[int, Number], witnesses: int, tolerance: Number
) -> RationalFunction | None:
    """The function through the last points, if it predicts so many more to a relative tolerance."""
    links: list[tuple[int, Number]] = []
    points = list(values.items())
    while len(points) > witnesses:
        links.append(points.pop())
        x0, y0 = links[-1]
        floor = abs(y0) * tolerance
        # A point that is predicted by chance has no inverse difference, and is left out.
        missed = [(x, (x - x0) / d) for x, y in points if abs(d := y - y0) > floor]
        if len(points) - len(missed) >= witnesses:
            return RationalFunction(*_expanded(links), len(links), [x for x, _ in missed])
        points = missed
    return None


def _expanded(links: list[tuple[int, Number]]) -> tuple[Polynomial, Polynomial]:
    """y₀ + (x − x₀)/(y₁ + (x − x₁)/(y₂ + ...)) as a quotient of polynomials."""
    p, q = [links[-1][1]], [links[-1][1] ** 0]
    for x0, y0 in links[-2::-1]:
        columns = zip_longest(p, q, [0, *q], fillvalue=0)
        p, q = [y0 * a - x0 * b + c for a, b, c in columns], p
    return p, q
