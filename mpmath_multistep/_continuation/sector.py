"""How far a path from 0 can be turned without crossing a singular point of an approximant."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import median_low
from typing import NamedTuple

from .._core.numbers import Context, Number

#: A point is on the line if its angle is within this multiple of what other approximants make of
#: it differently, and within so many radians.
DOUBT_FACTOR = 4
WIDEST_DOUBT = 1 / 32

#: Bits of a z that rounding may have spoilt, if it is meant to lie on a slanting ray.
SPOILT_BITS = 4

#: A path is turned within so many radians of its line.
WIDEST_TURN = 1.0


class Sector(NamedTuple):
    """The angles from the line to the nearest points beside it, and between them any on it."""

    below: float
    above: float
    #: The least and the greatest angle of the points that count as on the line.
    blocked: tuple[float, float] | None

    def middle(self, side: int, widest: float = WIDEST_TURN) -> float:
        """The angle of a path that keeps well clear, on ``side`` of whatever is on the line."""
        low, high = max(self.below, -widest), min(self.above, widest)
        if self.blocked:
            low, high = (self.blocked[1], high) if side > 0 else (low, self.blocked[0])
        return (low + high) / 2


def detour(ctx: Context, z: Number, angle: float) -> list[Number]:
    """The corners of a path from 0 to z that sets out at ``angle`` and stays within |z|."""
    return [z * ctx.expj(angle) * math.cos(angle), z] if angle else [z]


def logarithms(ctx: Context, points: Sequence[Number], z: Number) -> list[complex]:
    """log(x/z) for each point. Floats keep the digits of either part, however small it is."""
    return [complex(ctx.log(x / z)) for x in points]


def rounding_angle(z: Number, prec: int) -> float:
    """By how much rounding its parts to ``prec`` bits may have turned z. On an axis that is 0."""
    return math.ldexp(float(min(abs(z.real), abs(z.imag)) / abs(z)), SPOILT_BITS - prec)


def free_sector(
    points: Sequence[complex], peers: Sequence[Sequence[complex]], reach: float, width: float
) -> Sector:
    """The sector for those ``logarithms`` whose real part is below ``reach``.

    ``peers`` has the points of other approximants, and ``width`` is the doubt in the line itself.
    """
    nearer = sorted((x for x in points if x.real < reach), key=lambda x: abs(x.imag))
    on_line = []
    for x in nearer:
        matches = [min(others, key=lambda y: abs(y - x)) for others in peers if others]
        doubt = median_low([abs(y.imag - x.imag) for y in matches] or [0])
        if abs(x.imag) > min(DOUBT_FACTOR * doubt, WIDEST_DOUBT) + width:
            break
        on_line.append(x.imag)
    beside = [x.imag for x in nearer[len(on_line) :]]
    return Sector(
        max((x for x in beside if x < 0), default=-math.pi),
        min((x for x in beside if x > 0), default=math.pi),
        (min(on_line), max(on_line)) if on_line else None,
    )
