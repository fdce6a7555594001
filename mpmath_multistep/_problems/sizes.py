"""The limit of values that were computed at given sizes or steps."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from .._core.estimate import Cause, Estimate, Method
from .._core.numbers import INF, Context, Number, size, size_of_pair, size_of_sum
from .._core.options import Options
from .._extrapolation.lists.choice import with_smaller_error
from .._extrapolation.lists.routes import TABLE_ROUTES
from .._extrapolation.margins import GUARD_BITS
from .._extrapolation.refinement_run import RUN_LENGTH, refinement_error
from .._extrapolation.run import ERROR_SLACK
from .._input.containers import is_collection
from .._input.sizes import ErrorBars, read_powers, read_steps
from .._input.text import has_error_bar
from .._terms.data import Data
from .._terms.feed import Feed
from .data import from_reader
from .error_bars import OWN_SIGMAS
from .fitted import fitted
from .power_search import searched
from .richardson import Fit, Point, with_powers

#: So few values cannot refute the powers that the user gives, nor fill an ε-table.
FEW_POINTS = 5

#: A fit whose error is within so many bits of the least may as well be the right one.
RIVAL_BITS = 2

#: Values with error bars are interpolated only if that lowers the error by so many bits, which
#: noise alone hardly does.
CLEAR_GAIN_BITS = 4

#: Three values show one power. Above this one, they may instead be about to turn round.
HIGHEST_OF_THREE = 2

#: Differences or ratios of sizes are constant if they are so to this many bits.
EVEN_BITS = 40

#: A slope against log(size) that falls more slowly than this power of the size may be constant.
FLAT_POWER = 0.02

_NAMED_POWERS = {"whole ": [1, 2, 3], "even ": [2, 4, 6]}


def limit_at_sizes(
    values: Any,
    errors: ErrorBars | None,
    name: str,
    sizes: list[Any],
    powers: list[Any] | None,
    options: Options,
) -> Estimate:
    """``name`` is "sizes" or "step_sizes", and ``powers`` are as ``listed_powers`` gives them."""
    ctx = options.work
    ctx.prec = 3 * options.prec + 2 * GUARD_BITS  # a high order loses more bits than it gains
    steps = read_steps(ctx, name, sizes)
    given = None if powers is None else read_powers(ctx, powers)
    data, has_bars = _read_values(values, errors, name, len(sizes), options)
    if not has_bars:
        return _interpolated(steps, data, given, name, sizes, options)
    with ctx.workprec(ctx.prec):
        fit = fitted(steps, data, given, name, options)
    if given or fit.cause is Cause.DIVERGES or len(set(steps)) < len(steps):
        return fit
    # Very precise values can show powers that no fit tries, an exponential, or growth.
    bounded = data._replace(noise=[s + math.log2(OWN_SIGMAS) for s in data.noise])
    other = _interpolated(steps, bounded, None, name, sizes, options)
    if other.cause is Cause.DIVERGES:
        return other
    return with_smaller_error(fit, other) if other.error < fit.error - CLEAR_GAIN_BITS else fit


def _interpolated(
    steps: list[Number],
    data: Data,
    given: Sequence[Number] | None,
    name: str,
    sizes: list[Any],
    options: Options,
) -> Estimate:
    """The noise of ``data`` is a bound."""
    ctx = options.work
    points = _ordered(ctx, steps, data, name, sizes)
    if given:
        found = [*with_powers(ctx, points, given)]
        estimate = _estimate(_with_further_powers(_best(found), found), points, options)
    else:
        found = [fit] if (fit := _aitken(points)) else [*searched(ctx, points)]
        if (best := _best(found)).powers:  # without a leading power, the next is a mere guess
            best = _with_further_powers(best, found)
        estimate = _estimate(best, points, options)._replace(detail=_found(best, name))
    if _runs_away(points, estimate.error) and not (given and len(points) <= FEW_POINTS):
        estimate = estimate._replace(error=INF, cause=Cause.DIVERGES, detail="")
    elif not given and estimate.cause and _are_evenly_spaced(points):
        estimate = _or_by_table(estimate, points, options)
    return estimate._replace(terms=len(points), exponent=data.exponent)


def _read_values(
    values: Any, errors: ErrorBars | None, name: str, count: int, options: Options
) -> tuple[Data, bool]:
    """The values, and whether their noise is a standard error. An error of 0 states nothing."""
    feed = Feed("sequence", values, options._replace(maxterms=count + 1, has_maxterms=False))
    feed.read(count + 1)
    if (found := len(feed.items)) != count:
        amount = found if found < count or is_collection(values) else "more"
        raise ValueError(f"there are {count} {name}, but {amount} values")
    data = feed.data()
    if errors is None:
        return data, options.data_bits is None and any(map(has_error_bar, feed.items))
    stated = errors.sizes(options.work)
    noise = [s - data.exponent if s > -INF else x for s, x in zip(stated, data.noise, strict=True)]
    return data._replace(noise=noise), max(stated) > -INF


def _estimate(fit: Fit, points: Sequence[Point], options: Options) -> Estimate:
    estimate = Estimate(fit.value, fit.error, Method.RICHARDSON)
    if estimate.shortfall(options) <= 0:
        return estimate
    if size(fit.value) <= fit.error < max(size(x.value) for x in points) - 2 * options.prec:
        return estimate._replace(value=options.work.zero, error=fit.error + 1, is_zero=True)
    is_noise = fit.change < fit.noise + ERROR_SLACK
    return estimate._replace(cause=Cause.DATA_PRECISION if is_noise else Cause.FEW_DATA)


def _are_evenly_spaced(points: Sequence[Point]) -> bool:
    """Whether the sizes have a constant difference or a constant ratio."""
    differences = [1 / b.step - 1 / a.step for a, b in pairwise(points)]
    ratios = [a.step / b.step for a, b in pairwise(points)]
    return len(points) > FEW_POINTS and (_is_constant(differences) or _is_constant(ratios))


def _is_constant(gaps: Sequence[Number]) -> bool:
    return all(size(x / gaps[0] - 1) < -EVEN_BITS for x in gaps)


def _aitken(points: Sequence[Point]) -> Fit | None:
    """a + b·h^p through three values at a constant ratio of steps, if they draw together.

    Nothing checks p, so the error is that of the finest value plus the distance from it.
    """
    if len(points) != 3 or not _is_constant(
        ratios := [a.step / b.step for a, b in pairwise(points)]
    ):
        return None
    first, second = (b.value - a.value for a, b in pairwise(points))
    noise = max(x.noise for x in points)
    if size(second) <= noise + 1 or size(first) <= size_of_pair(size(second), noise + 2):
        return None
    rate, width = second / first, size(ratios[0])
    move = second * rate / (1 - rate)
    noise += 2 * size((1 + abs(rate)) / (1 - rate))
    changes, t = [size(first), size(second)], [0, width, 2 * width]
    left = refinement_error(changes, t, -INF, HIGHEST_OF_THREE, HIGHEST_OF_THREE)
    error = size_of_sum((left, size(move), noise)) if rate.real > 0 else INF
    return Fit(points[-1].value + move, error, noise, [-size(rate) / width], size(second))


def _or_by_table(estimate: Estimate, points: Sequence[Point], options: Options) -> Estimate:
    """The ε-table removes what powers do not: exponentials of the size, or logarithms."""
    data = Data([x.value for x in points], [x.noise for x in points], are_members=True)
    other = from_reader(lambda: data, options, TABLE_ROUTES)
    if other.diverges:
        return estimate
    return with_smaller_error(estimate, other)


def _ordered(
    ctx: Context, steps: list[Number], data: Data, name: str, sizes: list[Any]
) -> list[Point]:
    """The points from the coarsest to the finest, each once. The finest step is 1."""
    unit, rounding = min(steps), max(map(size, data.values)) - ctx.prec + GUARD_BITS
    points: dict[Number, Point] = {}
    for step, value, noise, given in zip(steps, data.values, data.noise, sizes, strict=True):
        point = Point(step / unit, value, max(noise, rounding))
        twin = points.setdefault(step, point)
        if size(twin.value - value) > size_of_pair(twin.noise, point.noise):
            raise ValueError(
                f"{name} holds {given} twice, with the different values {ctx.nstr(twin.value, 17)} "
                f"and {ctx.nstr(value, 17)}. Keep one of them, or give errors"
            )
    return [points[step] for step in sorted(points, reverse=True)]


def _runs_away(points: Sequence[Point], error: float) -> bool:
    """Whether the values rise or fall no slower than log(size), and no fit accounts for that."""
    slopes = []
    for a, b in pairwise(points[-RUN_LENGTH:]):
        change, ratio = b.value - a.value, a.step / b.step
        if size(change) <= max(a.noise, b.noise) + ERROR_SLACK:
            return False
        slopes.append(change / ratio.context.log(ratio))
    if len(slopes) < 2 or error < size(change) - ERROR_SLACK:
        return False
    return all((b / a).real > ratio**-FLAT_POWER for a, b in pairwise(slopes))


def _best(found: Sequence[Fit]) -> Fit:
    """The fit with the least error, widened to reach those that contradict it or are as good."""
    best = min(found, key=lambda fit: (fit.error, -len(fit.powers)))
    error = best.error
    for fit in found:
        gap = size(fit.value - best.value)
        if gap > size_of_pair(fit.error, best.error) or fit.error < best.error + RIVAL_BITS:
            error = max(error, gap + 1)
    return best._replace(error=error)


def _with_further_powers(best: Fit, found: Sequence[Fit]) -> Fit:
    """A further power improves the value, even where too few points are left to show it."""
    further = [
        (fit, gap)
        for fit in found
        if fit.powers[:-1] == best.powers
        and fit.noise < (gap := size(fit.value - best.value)) < best.error
    ]
    if not further:
        return best
    fit, gap = further[0]
    return _with_further_powers(fit._replace(error=size_of_pair(best.error, gap)), found)


def _found(fit: Fit, name: str) -> str:
    if not fit.powers or abs(fit.error) == INF:
        return ""
    unit, powers = "1/size" if name == "sizes" else "the step", [*map(float, fit.powers[:3])]
    if len(powers) == 1:
        return f". Found the leading power {powers[0]:.6g} of {unit}"
    kind = next((word for word, run in _NAMED_POWERS.items() if powers == run[: len(powers)]), "")
    return f". Found the {kind}powers {', '.join(f'{p:.6g}' for p in powers)}, ... of {unit}"
