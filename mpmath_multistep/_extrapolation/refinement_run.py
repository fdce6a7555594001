"""The error of the newest of a run of estimates, each of which took one finer step.

The steps may be uneven, so the run is followed in t = −log₂ h. If its error falls like h^q, the
changes to come add up to the latest one over 2^(q·Δt) − 1.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from .._core.numbers import INF
from .run import LEAST_JUMP

#: So many estimates show how fast a run settles, and whether its last change is small by chance.
RUN_LENGTH = 4

#: The share of the power q that we count on, and the least power: a logarithm falls no slower.
TRUSTED_SHARE = 0.5
LEAST_POWER = 0.1

#: Bits by which the latest change may fall below the trend of those before it.
SPEED_UP = 1.0

#: Added to the sum of the changes to come, in bits.
SAFETY = 1.5

#: The error is never put more than so many bits below the latest change, since a faint part that
#: the powers miss may be about to show.
MOST_CREDIT = 2.0


def refinement_error(
    changes: Sequence[float], t: Sequence[float], noise: float, expected: float, fastest: float
) -> float:
    """The size of the truncation error, from the sizes of the changes between estimates at ``t``.

    ``expected`` is the q to assume while the run is too short to show one. A q above ``fastest``
    means only that the estimates are turning round.
    """
    if changes[-1] <= noise:
        if len(changes) == 1:
            return INF  # two equal values say nothing
        if not noise < changes[-2] < noise + LEAST_JUMP:
            return noise  # the powers account for the values: twice, or too suddenly for chance
    widths = [b - a for a, b in pairwise(t)]
    strides = [(a + b) / 2 for a, b in pairwise(widths)]
    slopes = [max(x, noise) - math.log2(width) for x, width in zip(changes, widths, strict=True)]
    powers = [
        min(fastest, (a - b) / x) for (a, b), x in zip(pairwise(slopes), strides, strict=True)
    ]
    slope = slopes[-1]
    if powers:
        trend = max(0.0, powers[-2]) if len(powers) > 1 else min(expected, fastest)
        slope = max(slope, slopes[-2] - trend * strides[-1] - SPEED_UP)
    q = max(LEAST_POWER, TRUSTED_SHARE * min(powers, default=expected / 2))
    credit = math.log2(2 ** min(q * widths[-1], 2 * (MOST_CREDIT + SAFETY)) - 1)
    return slope + math.log2(widths[-1]) - min(credit - SAFETY, MOST_CREDIT)
