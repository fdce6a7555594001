"""Telling poles from branch points in a series in w, by the poles of its Padé approximants.

At a pole of the function, one of theirs stays put as their degree rises. Behind a branch point, and
along a natural boundary, they line up and keep moving.
"""

from __future__ import annotations

import math

from ..._core.arithmetic import Arithmetic, on_fastest
from ..._core.numbers import Context, is_complex, size
from ..._extrapolation.lists.task import NOISE_BITS
from ..._problems.data import DATA_GUARD_BITS
from ..._terms.data import Data
from ..._transformations.conformal import zeros_inside
from ..._transformations.laguerre import approximate_roots
from ..._transformations.recurrence import field_step, shortest_recurrence

#: Poles are found from at most this many coefficients. More would take longer than the value does.
MOST_FOR_POLES = 384

#: A spurious pole belongs to one approximant, so one of this many in a row may clear the series.
NEIGHBOURS = 3

#: A branch point at w = ±1 with a large exponent gathers k of d poles within about (k/d)² of
#: itself, some inside the disc. They are excused within twice that, up to this distance.
WIDEST_CLUSTER = 1 / 4


def has_only_poles(ctx: Context, b: Data, radius: float) -> bool:
    """Whether the series with coefficients ``b`` shows nothing but poles in |w| < radius."""
    length = min(len(b.values), MOST_FOR_POLES)
    earlier = None
    for n in range(length, 3 * length // 4, -2)[:NEIGHBOURS]:
        poles, degree = poles_inside(ctx, b, radius, n), n // 2
        cluster = min(2 * ((len(poles) + 2) / degree) ** 2, WIDEST_CLUSTER)
        poles = [w for w in poles if min(abs(w - 1), abs(w + 1)) > cluster]
        if poles and earlier is None:
            earlier = poles_inside(ctx, b, radius, 3 * length // 4)
        # The poles of a cut move least at its end, and there by a few times 1/d².
        if all(any(abs(x / w - 1) < 1 / (2 * degree) ** 2 for x in earlier or ()) for w in poles):
            return True
    return False


def poles_inside(ctx: Context, b: Data, radius: float, length: int) -> list[complex]:
    """The poles within ``radius`` of the least approximant that fits ``length`` coefficients."""
    floor = max(b.noise) + NOISE_BITS
    bits = math.ceil(max(0, max(map(size, b.values)) - floor)) + DATA_GUARD_BITS
    is_real = not any(map(is_complex, b.values))

    def job(arithmetic: Arithmetic) -> list[complex]:
        with arithmetic.at(bits):
            s, one = [arithmetic.enter(x) for x in b.values[:length]], arithmetic.enter(ctx.one)
            q = shortest_recurrence(s, one, field_step, lambda x: arithmetic.size(x) > floor).q
            q = q[: max(k for k, x in enumerate(q) if x != 0) + 1]
            if not zeros_inside(arithmetic, q, one * radius):  # far quicker than finding them
                return []
            return [
                complex(w)
                for w in approximate_roots(arithmetic, q, bits, is_real)
                if abs(w) < radius
            ]

    return on_fastest(ctx, job)
