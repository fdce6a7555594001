"""The number that most approximants give, and its error."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from ..._core.numbers import INF, Number, size, size_of_pair

#: Approximants agree on a number if one of them is near so many others. The error is so many bits
#: more than their spread, which was up to 2 bits too small in trials.
QUORUM = 6
SPREAD_BITS = 4


class Consensus(NamedTuple):
    value: Number
    error: float
    #: The position of the value that is nearest to a quorum of others.
    centre: int


def consensus(values: Sequence[Number]) -> Consensus:
    """The median of the tightest cluster. Single approximants, and whole shapes, can be far off."""
    if len(values) <= QUORUM:
        return Consensus(values[0], INF, 0)
    spread, centre = min(
        (sorted(size(x - y) for y in values)[QUORUM], i) for i, x in enumerate(values)
    )
    near = [x for x in values if size(x - values[centre]) <= spread + SPREAD_BITS]
    real, imag = median(x.real for x in near), median(x.imag for x in near)
    value = real + 1j * imag if imag else real
    return Consensus(
        value, size_of_pair(spread + SPREAD_BITS, size(value - values[centre])), centre
    )
