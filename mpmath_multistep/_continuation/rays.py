"""Where a power series may have a branch point, going by the ratios of its coefficients.

These are candidates only. Whether a map that is built on one holds is for ``mapped.py`` to find.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from operator import add
from random import Random
from typing import NamedTuple

from .._core.estimate import Cause, Estimate
from .._core.numbers import INF, Context, Number, from_size, is_complex, size, size_of_pair
from .._core.options import Options
from .._errors.run import SAFETY, perturbations
from .._problems.data import DATA_GUARD_BITS, from_data
from .._sources.data import Data
from .._transformations.qd import columns
from .coefficients import Coefficients

#: The search reads at least this many coefficients for each ray, if it can have them.
SEARCHED = 64

#: Fewer ratios, or non-zero coefficients, than this show no pattern.
FEWEST = 4

#: Up to so many rays at equal angles are tried, beside those that zero coefficients call for.
MOST_RAYS = 4

#: A branch point is found behind up to this many poles.
MOST_POLES = 6

#: Ratios must settle to this many bits, and points that agree to twice as many are the same.
SETTLED_BITS = 2

#: Ratios approach a branch point like 1/n or 1/n². Within this many bits they are those of a pole.
POLE_BITS = 20

#: A cut starts at least this many bits short of its singularity. From the very point the series
#: in w can be even or odd, and its ε-table singular.
CLEARANCE_BITS = 48

#: Bits of a z that rounding may have spoilt, if it is meant to lie on a slanting ray.
SPOILT_BITS = 4


class Ray(NamedTuple):
    """A cut in the plane of z^stride, which makes ``stride`` cuts at equal angles in that of z."""

    stride: int
    singularity: Number
    #: The size of the relative distance from the singularity to the start of the cut.
    clearance: float
    #: The size of the angle within which the two sides cannot be told apart.
    width: float
    #: The ratios converge as fast as those of a simple pole.
    is_pole: bool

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


def rays(coefficients: Coefficients) -> Iterator[Ray]:
    """The candidates, those with the fewest cuts first."""
    options, ctx = coefficients.options, coefficients.options.work
    bits = max(options.prec, CLEARANCE_BITS) + DATA_GUARD_BITS

    def first(count: int) -> Data:
        count = max(count, coefficients.given)
        # Behind a pole, each coefficient takes a few bits more to show the next singularity.
        ctx.prec = min(3 * bits + 4 * min(count, MOST_RAYS * SEARCHED), options.maxprec)
        return coefficients.first(count)

    values = first(SEARCHED).values
    present = [j for j in range(len(values) // 2, len(values)) if values[j]]
    if len(present) < FEWEST:
        return
    spacing = math.gcd(*(b - a for a, b in pairwise(present)))
    for stride in range(spacing, MOST_RAYS * spacing + 1, spacing):
        c, noise, *_ = first(SEARCHED * min(stride, MOST_RAYS))
        offset = max(range(len(c))[-stride:], key=lambda j: size(c[j])) % stride
        yield from _rays_of(Data(c[offset::stride], noise[offset::stride]), stride, options, bits)


def _rays_of(section: Data, stride: int, options: Options, bits: int) -> Iterator[Ray]:
    """Branch points come before poles, which the ε-table passes without a map."""
    ctx, prec = options.work, options.work.prec
    exact = options._replace(m=None, tol=-INF, rtol=DATA_GUARD_BITS - bits, full_precision=-INF)
    found: list[Number] = []
    poles = []
    for ratios in _ratio_columns(ctx, section):
        ctx.prec = prec
        last, earlier = ratios.values[-1], ratios.values[3 * len(ratios.values) // 4 - 1]
        if size(last - earlier) > size(last) - SETTLED_BITS:
            continue
        limit = from_data(ratios, exact, bits)
        scale = size(limit.value)
        if limit.cause is Cause.BREAK:  # the newest coefficients are not those of this function
            return
        if limit.error + SAFETY > scale - 2 * SETTLED_BITS:
            continue
        if any(size(limit.value - x) < scale - 2 * SETTLED_BITS for x in found):
            break  # the columns after that of a branch point all tend to it
        found.append(limit.value)
        ray = _ray(limit, stride, size(last - limit.value) < scale - POLE_BITS, options)
        if ray.is_pole:
            poles.append(ray)
        else:
            yield ray
    yield from poles


def _ray(limit: Estimate, stride: int, is_pole: bool, options: Options) -> Ray:
    z0, doubt = limit.value, limit.error + SAFETY - size(limit.value)
    rounding = SPOILT_BITS - options.prec
    is_on_axis = not is_complex(z0)
    if not is_on_axis and doubt < rounding:
        for part in (z0.real, 1j * z0.imag):
            if size(z0 - part) < size(z0) + rounding:
                z0, is_on_axis = part, True
    # A z can lie exactly on an axis, and so be told from one beside it.
    width = -INF if is_on_axis and stride <= 2 else max(rounding, -INF if is_on_axis else doubt)
    return Ray(stride, z0, max(doubt, -CLEARANCE_BITS), width, is_pole)


def _ratio_columns(ctx: Context, section: Data) -> Iterator[Data]:
    """Sequences that tend to the nearest singularity and, if that is a pole, to the next."""
    start = max((j + 1 for j, x in enumerate(section.values) if not x), default=0)
    c, noise, prec = section.values[start:], section.noise[start:], ctx.prec
    moved = list(map(add, c, perturbations(ctx, noise, Random(0))))
    # All columns are formed at once, since the precision changes between two of them.
    for column, other in list(zip(_ratios(c), _ratios(moved), strict=False)):
        effects = [size(x - y) + SAFETY for x, y in zip(column, other, strict=True)]
        # One perturbation can vanish by chance, so each ratio shares that of its neighbour.
        nearby = map(max, effects, [effects[1], *effects])
        errors = [size_of_pair(s, size(x) - prec) for s, x in zip(nearby, column, strict=False)]
        yield Data(column, errors, are_members=True)


def _ratios(c: Sequence[Number]) -> Iterator[list[Number]]:
    """The reciprocals of the q-columns. The first holds c_n/c_{n+1}."""
    for q in islice(columns(c), 0, 2 * MOST_POLES + 1, 2):
        if len(q) < FEWEST or not all(q):
            return
        yield [1 / x for x in q]
