"""Richardson's extrapolation to the step 0, with given powers of the step in the error."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from .._core.numbers import INF, Context, Number, from_size, size, size_of_pair
from .._extrapolation.refinement_run import RUN_LENGTH, refinement_error
from .._extrapolation.run import ERROR_SLACK
from .._transformations.e_algorithm import e_columns

#: The most points in one table, whose cost grows like their cube.
MOST_POINTS = 48

#: Close steps amplify noise, so points are also picked with at least these ratios between steps.
SPREADS = (1.02, 1.1, 1.25, 1.5, 1.99)

#: An estimate is compared with those that remove up to so many further powers.
FURTHER = 3


class Point(NamedTuple):
    """A value, the size of its uncertainty, and its step. Lists of points end with the finest."""

    step: Number
    value: Number
    noise: float


class Fit(NamedTuple):
    value: Number
    error: float
    #: The part of the error that the values' uncertainty makes.
    noise: float
    #: The powers that were removed.
    powers: Sequence[Number]
    #: How much the finest point changed the value.
    change: float


def table(
    ctx: Context, points: Sequence[Point], powers: Sequence[Number]
) -> list[list[list[Number]]]:
    """For each order, the estimates from neighbouring points, and what noise can do to them."""
    # The weights of the values alternate in sign, so this noise is the worst.
    worst = [(-1) ** j * from_size(ctx, point.noise) for j, point in enumerate(points)]
    g = [[point.step**p for point in points] for p in powers[: len(points) - 1]]
    columns = e_columns([[point.value for point in points], worst], g)
    # Two powers that are all but equal can make the algorithm break down.
    return list(takewhile(lambda column: all(x is not None for x in column[0]), columns))


def with_powers(
    ctx: Context, points: Sequence[Point], powers: Sequence[Number], most: int = MOST_POINTS
) -> Iterator[Fit]:
    """Fits of each order to the finest points; and, while noise limits them, to fewer."""
    picked = list(points[-most:])
    found = list(fits(ctx, picked, powers))
    yield from found
    for ratio in SPREADS:
        if found[-1].noise < min(fit.error for fit in found) - 2 * ERROR_SLACK:
            return
        if len(fewer := spread(points, ratio, most)) >= RUN_LENGTH and fewer != picked:
            picked, found = fewer, list(fits(ctx, fewer, powers))
            yield from found


def spread(points: Sequence[Point], ratio: float, most: int) -> list[Point]:
    """At most so many of the finest points, with at least this ratio between their steps."""
    picked = [points[-1]]
    for point in reversed(points[:-1]):
        if point.step >= ratio * picked[-1].step and len(picked) < most:
            picked.append(point)
    return picked[::-1]


def fits(ctx: Context, points: Sequence[Point], powers: Sequence[Number]) -> Iterator[Fit]:
    """The estimate from the finest points, for each number of powers from 0 on."""
    columns = table(ctx, points, powers)
    ends = range(len(points))[-RUN_LENGTH:]
    for k, (_, noises) in enumerate(columns):
        # Without the finest points, the order is kept for as long as coarser ones are left.
        run = [columns[min(k, end)][0][end - min(k, end)] for end in ends]
        fastest = float(powers[k]) if k + 1 < len(columns) and k <= ends[1] else INF
        fit = judged(run, points, size(noises[-1]), powers[:k], fastest)
        # What further powers change beyond their noise, this estimate has left.
        left = [abs(x[-1] - fit.value) - abs(noise[-1]) for x, noise in columns[k + 1 :][:FURTHER]]
        yield fit._replace(error=max([fit.error, *(size(x) + 1 for x in left if x > 0)]))


def judged(
    run: Sequence[Number],
    points: Sequence[Point],
    noise: float,
    powers: Sequence[Number],
    fastest: float = INF,
) -> Fit:
    """The last of a run of estimates, which took the finest of ``points`` one by one."""
    if len(run) < 2:
        return Fit(run[-1], INF, noise, powers, INF)
    changes, finest = [size(b - a) for a, b in pairwise(run)], points[-1].step
    t = [-float(finest.context.log(point.step / finest, 2)) for point in points[-len(run) :]]
    expected = float(powers[-1] + powers[0]) if powers else 0
    truncation = refinement_error(changes, t, noise, expected, fastest)
    return Fit(run[-1], size_of_pair(truncation, noise), noise, powers, changes[-1])
