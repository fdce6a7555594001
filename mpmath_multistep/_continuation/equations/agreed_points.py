"""The singular points on which a family of approximants agrees, with their exponents."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..._core.estimate import Estimate, Method
from ..._core.numbers import INF, Number, size
from .consensus import QUORUM, SPREAD_BITS, consensus
from .fitting import Approximant

#: Bits added to the errors. Weaker powers and logarithms at the same point mislead all approximants
#: alike, by up to so much more than a value.
CONFLUENCE_BITS = 3

#: A point is listed if it is known to so many bits, relative to its distance from 0 and from better
#: known points. The roots with which approximants trace a cut are not.
POINT_BITS = 4


class SingularPoint(NamedTuple):
    point: Estimate
    exponent: Estimate


def agreed_points(family: Sequence[Approximant]) -> list[SingularPoint]:
    members = [x for x in family if x.roots]
    if len(members) <= QUORUM:
        return []
    found: list[SingularPoint] = []
    for z, spread, roots in sorted(_candidates(members), key=lambda x: x[1] - size(x[0])):
        error = spread + CONFLUENCE_BITS
        distances = [size(z), *(size(z - other.point.value) for other in found)]
        if error < min(distances) - POINT_BITS:
            pairs = zip(members, roots, strict=True)
            near = [x for x, root in pairs if size(root - z) <= spread]
            point = Estimate(z, error, Method.APPROXIMANTS)
            found.append(SingularPoint(point, _exponent(near, z, spread)))
    return found


def _candidates(members: Sequence[Approximant]) -> list[tuple[Number, float, list[Number]]]:
    """Points that many roots are near, with their errors and each member's nearest root."""
    # Floats are quick to compare, and in units of a typical nearest root they are in range.
    unit = sorted(min(map(abs, x.roots)) for x in members)[len(members) // 2]
    floats = [[complex(z / unit) for z in x.roots] for x in members]
    groups = set()
    for z in (z for row in floats for z in row):
        nearest = [min((abs(x - z), i) for i, x in enumerate(row)) for row in floats]
        if sorted(nearest)[QUORUM][0] < abs(z) / 2 ** (SPREAD_BITS + CONFLUENCE_BITS + POINT_BITS):
            groups.add(tuple(i for _, i in nearest))
    candidates = []
    for group in sorted(groups):
        roots = [x.roots[i] for x, i in zip(members, group, strict=True)]
        z, spread, centre = consensus(roots)
        # Members that are the same equation still have the noise of the data.
        copies, root = members[centre].copies, roots[centre]
        noise = max(min((size(x - root) for x in copy.roots), default=INF) for copy in copies)
        candidates.append((z, max(spread, noise + SPREAD_BITS), roots))
    return candidates


def _exponent(members: Sequence[Approximant], z: Number, spread: float) -> Estimate:
    """The leading one. Roots that are within the ``spread`` of z count as one multiple root."""

    def leading(member: Approximant, count: int) -> Number:
        cluster = sorted(member.roots, key=lambda x: abs(x - z))[:count]
        return member.exponents(sum(cluster) / count, count)[0]

    counts = [sum(size(root - z) <= spread for root in x.roots) for x in members]
    values = [*map(leading, members, counts)]
    value, spread, centre = consensus(values)
    noise = max(size(leading(x, counts[centre]) - values[centre]) for x in members[centre].copies)
    error = max(spread, noise + SPREAD_BITS) + CONFLUENCE_BITS
    return Estimate(value, error if error < 0 else INF, Method.APPROXIMANTS)
