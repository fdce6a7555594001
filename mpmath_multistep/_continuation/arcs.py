"""Whether the line from 0 to z may cross one of the arcs along which Padé approximants jump.

The approximants do not converge on such an arc, and behind it they converge to another branch.
Elsewhere they usually get worse all the way out. So a point on the way at which they are worse than
further out is a warning. This costs less than the table did.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import chain, tee
from operator import add
from random import Random

from .._core.arithmetic import Arithmetic, on_fastest
from .._core.numbers import INF, Context, Number, size
from .._extrapolation.run import perturbations
from .._terms.data import Data
from .._transformations.qd import continued_fraction, convergents
from .._transformations.running import passing_precision
from .equations.fitting import CLEAR_BITS, VISIBLE_BITS
from .patterns import pattern

#: The sizes of the least and the greatest ratio between two points on the way.
SPACINGS = (1 / 16, 1 / 2)

#: An arc may be just before z, so these shares of the way are looked at too.
LAST_SHARES = (7 / 8, 31 / 32)

#: An error on the way is a warning if it exceeds one further out by so many bits.
WARNING_BITS = 1

#: The convergents from which the newest is judged. Neighbours can be the same in a block.
LAGS = (2, 3, 4)


def worst_on_the_way(ctx: Context, terms: Data, value: Number, error: float) -> float | None:
    """The size of the largest error that is a warning, for terms that sum to ``value ± error``."""
    offset, stride = pattern(terms.values)
    t = terms.values[offset::stride]
    if not any(t):
        return None
    sizes, jitter = [size(x) for x in t], error - 2 * CLEAR_BITS
    moves, bits = perturbations(ctx, [jitter] * len(t), Random(0)), max(0, int(max(sizes) - jitter))

    def job(arithmetic: Arithmetic) -> float | None:
        # Only a block in the table needs the higher precision, and spoils the value without it.
        for prec in (bits + 2 * CLEAR_BITS, passing_precision(bits, 1)):
            with arithmetic.at(prec):
                c = [*map(add, map(arithmetic.enter, t), map(arithmetic.enter, moves))]
                a, values = _fraction(arithmetic, c, error)
                if arithmetic.size(values[-1] - arithmetic.enter(value)) <= error + WARNING_BITS:
                    break
        if len(a) <= max(LAGS):
            return None
        with arithmetic.at(prec):
            rate = (sizes[0] - _error(arithmetic, values)) / len(a)
            points = map(arithmetic.from_size, _way(sizes[: len(a)], rate))
            runs = chain([values], ([*convergents(a, x)] for x in points))
            return _loudest([_progress(arithmetic, run, jitter + CLEAR_BITS) for run in runs])

    try:
        return on_fastest(ctx, job)
    except ZeroDivisionError:  # a convergent has a pole at one of the points
        return INF


def _fraction(
    arithmetic: Arithmetic, c: list[Number], error: float
) -> tuple[list[Number], list[Number]]:
    """The continued fraction as far as ``error`` takes it, and its convergents at z.

    Higher orders would hide a short arc below the noise.
    """
    a, values = [], []
    coefficients, again = tee(continued_fraction(c))
    for x, value in zip(coefficients, convergents(again, 1), strict=True):
        a.append(x)
        values.append(value)
        if len(a) > max(LAGS) and _error(arithmetic, values) < error - VISIBLE_BITS:
            break
    return a, values


def _error(arithmetic: Arithmetic, values: Sequence[Number]) -> float:
    """A median, since one convergent may have a spurious pole."""
    return sorted(arithmetic.sizes([values[-1] - values[-1 - lag] for lag in LAGS]))[1]


def _progress(arithmetic: Arithmetic, values: list[Number], floor: float) -> tuple[float, float]:
    """The error of the newest convergent, and the bits that the later half of them has gained."""
    error, half = max(_error(arithmetic, values), floor), len(values) // 2
    return error, max(arithmetic.sizes([x - values[-1] for x in values[half - 2 : half]])) - error


def _way(sizes: Sequence[float], rate: float) -> list[float]:
    """The sizes of shares of the way, from z back into the disc. Slow convergence takes more."""
    spacing = max(SPACINGS[0], min(rate / 2, SPACINGS[1]))
    growth = max((s - sizes[0]) / j for j, s in enumerate(sizes) if j)
    count = min(math.ceil(max(growth, 0) / spacing) + 1, 2 * len(sizes))
    spacing = max(spacing, growth / count)
    return sorted({*map(math.log2, LAST_SHARES), *(-spacing * k for k in range(1, count + 1))})[
        ::-1
    ]


def _loudest(way: Sequence[tuple[float, float]]) -> float | None:
    """From z inwards, the largest error that is worse and falls more slowly than one further out.

    Beside a pole the error is large too, but it falls as fast as elsewhere.
    """
    (least, its_gain), found = way[0], []
    for error, gain in way:
        if error > least + WARNING_BITS and gain < its_gain - WARNING_BITS:
            found.append(error)
        least, its_gain = min((least, its_gain), (error, gain))
    return max(found, default=None)
