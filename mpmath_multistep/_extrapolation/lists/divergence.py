"""Members that have no limit, or another one than the value, though their steps hide that."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise

from ..._core.estimate import Cause, Estimate
from ..._core.linear import difference
from ..._core.numbers import INF, Number, is_negative, size, size_of_pair
from ..._terms.data import Data
from ..._transformations.levin_sidi import d_model
from ..epsilon_run import CONVERGING_BITS
from .fits import Fits
from .task import NOISE_BITS, POWER_LAW_RATIO, Listed

#: So many newest members show whether they leave a value.
LEAVING_MEMBERS = 5

#: A beat also rises for a while, but each step gains less than this share of the gain before it.
STEADY_GAIN = 0.98

#: The fewest members whose odd and even ones can be extrapolated apart.
FEWEST_ALTERNATING = 16


def leaves(task: Listed, best: Estimate) -> bool:
    return moves_away(task.kept_members, best.value, max(best.error, task.least_noise))


def moves_away(members: Sequence[Number], value: Number, error: float) -> bool:
    """Whether the newest members move away from ``value`` ever faster, as with a growing mode."""
    S, floor = members[-LEAVING_MEMBERS:], error + NOISE_BITS
    distances, steps = [size(x - value) for x in S], difference(S)
    if len(S) < LEAVING_MEMBERS or min(distances) <= floor:
        return False
    gains, sizes = difference(distances), [*map(size, steps)]
    if min(gains) <= 0 or sizes != sorted(sizes):
        return False
    is_one_way = len({is_negative(x) for x in steps}) == 1 and is_negative(steps[0]) is not None
    return is_one_way or all(b > STEADY_GAIN * a for a, b in pairwise(gains))


def approaches(task: Listed, best: Estimate) -> bool:
    """Whether shrinking steps lead straight to ``best``, as those of 0.999ⁿ do, however slowly."""
    S = task.kept_members[-LEAVING_MEMBERS:]
    steps, rest = difference(S), best.value - S[-1]
    if size(rest) <= best.error or {is_negative(x) for x in (*steps, rest)} not in (
        {False},
        {True},
    ):
        return False
    return all(abs(b) < abs(a) for a, b in pairwise(steps))


def between_two_limits(
    task: Listed, best: Estimate, limit_of: Callable[[Data], Estimate]
) -> Estimate | None:
    """The antilimit of members whose odd and even ones have different limits; else None."""
    if not _alternates_slowly(task):
        return None
    noise = [task.data.noise[n] if task.data.are_members else task.least_noise for n in task.kept]
    halves = [Data(task.kept_members[i::2], noise[i::2], task.data.exponent, True) for i in (0, 1)]
    trial = Fits(Listed(halves[0], task.options, task.bits)).trial(d_model(1)).estimate
    if size(trial.value - best.value) <= size_of_pair(trial.error, best.error) < INF:
        return None  # the usual case, found at little cost
    even, odd = map(limit_of, halves)
    error = size_of_pair(even.error, odd.error)
    if size(even.value - odd.value) < error + CONVERGING_BITS:
        return None
    mean = even._replace(value=(even.value + odd.value) / 2, error=error, cause=Cause.FEW_DATA)
    return best if best.error < error and best.agrees_with(mean) else mean


def _alternates_slowly(task: Listed) -> bool:
    """Whether the steps alternate, and fall steadily and no faster than a power."""
    kept, n = task.kept, len(task.kept)
    if n < FEWEST_ALTERNATING:
        return False
    signs = [is_negative(task.terms[i]) for i in kept[-FEWEST_ALTERNATING // 2 :]]
    if None in signs or any(a == b for a, b in pairwise(signs)):
        return False
    newer = [task.sizes[i] for i in kept[n // 2 :]]
    if newer != sorted(newer, reverse=True):  # a break would mislead the odd or the even members
        return False
    quarter, half, last = (task.sizes[kept[i - 1]] for i in (n // 4, n // 2, n))
    return (
        half - last < POWER_LAW_RATIO * (quarter - half)
        and last > task.least_noise + CONVERGING_BITS
    )
