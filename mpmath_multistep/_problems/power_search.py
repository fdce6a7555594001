"""Finding the powers of the step in the error of values."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from .._core.numbers import INF, Context, Number, size
from .._extrapolation.refinement_run import RUN_LENGTH
from .richardson import MOST_POINTS, SPREADS, Fit, Point, judged, spread, table, with_powers

#: Gives so many powers for a leading one.
Pattern = Callable[[Number, int], list[Number]]

#: The points in a table while sets of powers are compared.
TRIAL_POINTS = 12

#: A leading power is fitted to so many points: the fewer if the values are noisy.
FREE_POINTS = (6, 10)

#: The range in which a leading power is looked for.
LOWEST, HIGHEST = 2**-5, 16

#: The secant method converges in fewer steps than this, or not at all.
MOST_STEPS = 12

#: A leading power is also tried as a fraction that is this near, with at most this denominator.
NEAR_FRACTION = 0.02
LARGEST_DENOMINATOR = 4

#: Bits added to an error for having picked the best of several sets of powers. So many again are
#: added if the leading power was rounded to a fraction, which can make a change small by chance.
CHOICE_BITS = 2


def _multiples(p: Number, count: int) -> list[Number]:
    return [p * (j + 1) for j in range(count)]


PATTERNS: tuple[Pattern, ...] = (
    _multiples,
    lambda p, count: [p + j for j in range(count)],
    lambda p, count: [p + 2 * j for j in range(count)],
    # The trapezoid rule, if the integrand is singular at one end.
    lambda p, count: sorted({*(p + j for j in range(count)), *range(2, 2 * count, 2)})[:count],
)


def searched(ctx: Context, points: Sequence[Point]) -> Iterator[Fit]:
    """Fits with whole, even and half powers, and with a leading power that the values show."""
    doubt = CHOICE_BITS if len(points) >= RUN_LENGTH else INF
    doubts = {tuple(_multiples(ctx.mpf(p), MOST_POINTS)): doubt for p in (2, 1, 0.5)}
    for pattern, free in _free_fits(ctx, points):
        yield from _doubted(free, doubt)
        leading = min(free, key=lambda fit: fit.error).powers[0]
        if abs((simple := _simple(ctx, leading)) - leading) < NEAR_FRACTION:
            doubts.setdefault(tuple(pattern(simple, MOST_POINTS)), 2 * doubt)
    least = {}
    for powers, bits in doubts.items():
        found = _doubted([*with_powers(ctx, points, powers, TRIAL_POINTS)], bits)
        least[powers] = min(fit.error for fit in found)
        yield from found
    if len(points) > TRIAL_POINTS:
        powers = min(least, key=least.__getitem__)
        yield from _doubted([*with_powers(ctx, points, powers)], doubts[powers])
    if len(points) >= RUN_LENGTH and _are_faster_than_powers(points):
        run = [point.value for point in points[-RUN_LENGTH:]]
        yield judged(run, points, points[-1].noise + 1, ())


def _doubted(found: list[Fit], bits: float) -> list[Fit]:
    return [fit._replace(error=fit.error + bits) for fit in found]


def _are_faster_than_powers(points: Sequence[Point]) -> bool:
    """Whether the apparent power is high and rising, as for an exponential of the size."""
    earlier, later = _apparent_power(points[:-1]), _apparent_power(points)
    return earlier > HIGHEST / 4 and later >= earlier


def _free_fits(ctx: Context, points: Sequence[Point]) -> Iterator[tuple[Pattern, list[Fit]]]:
    wide = spread(points, SPREADS[1], FREE_POINTS[-1])
    if len(wide) < sum(FREE_POINTS) / 2:
        wide = list(points[-FREE_POINTS[-1] :])
    if len(wide) < RUN_LENGTH or not LOWEST < (start := _apparent_power(wide)) < HIGHEST:
        return
    for pattern in PATTERNS:
        lengths = sorted({min(len(wide), length) for length in FREE_POINTS})
        found = [_with_free_power(ctx, wide[-length:], pattern, start) for length in lengths]
        if any(found):
            yield pattern, [fit for fit in found if fit]


def _apparent_power(points: Sequence[Point]) -> float:
    """The p for which the last three values are a + b·h^p, by bisection within its range."""
    (x, a, _), (y, b, _), (z, c, noise) = points[-3:]
    if size(b - c) <= noise + 1:
        return HIGHEST
    ratio = ((a - b) / (b - c)).real

    def is_beyond(p: float) -> bool:
        return bool((x / y) ** p - 1 > ratio * (1 - (z / y) ** p))

    low, high = LOWEST, float(HIGHEST)
    if not is_beyond(high):
        return high
    while high - low > LOWEST / 4:
        middle = (low + high) / 2
        low, high = (low, middle) if is_beyond(middle) else (middle, high)
    return low


def _simple(ctx: Context, p: Number) -> Number:
    fraction = Fraction(max(float(p), 1 / LARGEST_DENOMINATOR)).limit_denominator(
        LARGEST_DENOMINATOR
    )
    return ctx.mpf(fraction.numerator) / fraction.denominator


def _with_free_power(
    ctx: Context, points: Sequence[Point], pattern: Pattern, start: float
) -> Fit | None:
    """The fit through all points whose leading power is one of the unknowns.

    The power is found anew as each point is added, so the run shows what its error does.
    """
    run, p, found = [], ctx.mpf(start), None
    for count in range(len(points) - RUN_LENGTH + 1, len(points) + 1):
        found = _solved(ctx, points[:count], pattern, p) if count > 2 else None
        p, value, noise = found or (p, points[count - 1].value, INF)
        run.append(value)
    fit = judged(run, points, noise, pattern(p, len(points) - 2))
    return fit._replace(powers=[p]) if found else None  # the values may not need the others


def _solved(
    ctx: Context, points: Sequence[Point], pattern: Pattern, p: Number
) -> tuple[Number, Number, float] | None:
    """The power near ``p`` with which the last two estimates agree; their value and its noise."""

    def last_column(p: Number) -> tuple[Number, Number, Number]:
        column = table(ctx, points, pattern(p, len(points) - 2))[-1]
        (*_, before, value), (*_, its_noise, noise) = column
        return value, value - before, abs(noise) + abs(its_noise)

    step = p / 64
    earlier, earlier_gap, _ = last_column(p - step)
    for _ in range(MOST_STEPS):
        value, gap, noise = last_column(p)
        if gap == earlier_gap:
            return None
        # Noise moves the gap, which moves the power, which moves the value.
        leverage = abs((value - earlier) / (gap - earlier_gap))
        step = (-gap * step / (gap - earlier_gap)).real
        if size(step) < -ctx.prec / 6:
            return p, value, size(noise + (noise + abs(gap)) * leverage)
        p, earlier, earlier_gap = p + step, value, gap
        if not LOWEST < p < HIGHEST:
            return None
    return None
