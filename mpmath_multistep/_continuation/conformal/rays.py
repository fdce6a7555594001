"""The cuts that a conformal map may have, going by the singular points of the approximants.

These are candidates only. Whether a map that is built on one holds is for ``mapped.py`` to find.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..._core.estimate import Estimate
from ..._core.numbers import INF, Context, Number, from_size, is_complex, size, size_of_pair
from ..equations.agreed_points import SingularPoint
from ..equations.approximants import Approximants
from ..sector import SPOILT_BITS

#: Up to so many rays at equal angles are tried, beside those that zero coefficients call for.
MOST_RAYS = 4

#: A cut starts at least this many bits short of its singularity. From the very point the series
#: in w can be even or odd, and its ε-table singular.
CLEARANCE_BITS = 48


class Ray(NamedTuple):
    """A cut in the plane of z^stride, which makes ``stride`` cuts at equal angles in that of z."""

    stride: int
    singularity: Number
    #: The size of the relative distance from the singularity to the start of the cut.
    clearance: float
    #: The size of the angle within which the two sides cannot be told apart.
    width: float
    #: The exponent is that of a pole, so there may be no cut at all.
    is_pole: bool
    #: If not, there is no cut and no map, and the singularity is only a unit for z^stride.
    is_mapped: bool = True

    def start(self, ctx: Context) -> Number:
        return self.singularity * (1 - from_size(ctx, self.clearance))

    def holds(self, z: Number) -> bool:
        """Whether z is on the cut."""
        return self.points_at(z) and bool(abs(z**self.stride) > abs(self.singularity))

    def points_at(self, z: Number) -> bool:
        ratio = z**self.stride / self.singularity
        return bool(ratio.real > 0) and size(ratio.imag) <= size(ratio) + self.width

    def starts_at(self, z: Number) -> bool:
        return size(z**self.stride / self.singularity - 1) <= self.clearance


def rays(fit: Approximants) -> Iterator[Ray]:
    """The candidates, those with the fewest cuts first. The ε-table passes poles without a map."""
    with fit.ctx.workprec(fit.prec):
        points = fit.singular_points
        branch_points = [x.point for x in points if not _is_pole(x)]
        cut = branch_points or [x.point for x in points[:1]]
        found = [
            _ray(cut[0], n, fit.stride, not branch_points, fit.options.prec)
            for n in range(1, MOST_RAYS + 1)
            if cut and all(_share_a_ray(cut[0], x, n) for x in cut)
        ]
    yield from found


def lie_on_one_line(fit: Approximants) -> bool:
    """Whether there are singular points, and all are on one line through 0."""
    points = [x.point for x in fit.singular_points]
    with fit.ctx.workprec(fit.prec):
        return bool(points) and all(_share_a_ray(points[0], x, 2) for x in points)


def no_cut(fit: Approximants) -> Ray:
    """What leaves the series as it is, in a unit that gives its first and last terms one size."""
    sizes = [(j, size(x)) for j, x in enumerate(fit.g.values[: fit.count]) if x]
    unit = min(((sizes[0][1] - s) / j for j, s in sizes[len(sizes) // 2 :] if j), default=0)
    return Ray(fit.stride, from_size(fit.ctx, unit), -INF, -INF, True, is_mapped=False)


def _is_pole(x: SingularPoint) -> bool:
    value, error = x.exponent.value, x.exponent.error
    return error < -1 and value.real < -1 / 2 and size(value - round(value.real)) <= error


def _share_a_ray(a: Estimate, b: Estimate, n: int) -> bool:
    """Whether the n-th powers of two points may lie on one ray."""
    ratio = (b.value / a.value) ** n
    doubt = size_of_pair(a.error - size(a.value), b.error - size(b.value)) + math.log2(n)
    return bool(ratio.real > 0) and size(ratio.imag) <= size(ratio) + doubt


def _ray(point: Estimate, n: int, stride: int, is_pole: bool, prec: int) -> Ray:
    doubt = point.error - size(point.value) + math.log2(n)
    power = point._replace(value=point.value**n, error=n * size(point.value) + doubt)
    z0, rounding = power.without_noise().value, SPOILT_BITS - prec
    is_on_axis = not is_complex(z0) or (not z0.real and doubt < rounding)
    # A z can lie exactly on an axis, and so be told from one beside it.
    width = -INF if is_on_axis and n * stride <= 2 else max(rounding, -INF if is_on_axis else doubt)
    return Ray(n * stride, z0, max(doubt, -CLEARANCE_BITS), width, is_pole)
