"""Finding a map that holds, and as many coefficients as the value takes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..._core.estimate import Cause, Estimate
from ..._core.numbers import size
from ..._extrapolation.margins import SHORT_WINDOW
from ..._problems.data import DATA_GUARD_BITS
from ..._terms.data import Data
from ..coefficients import Coefficients, most_coefficients
from ..equations.approximants import FIRST_FITTED, LONG_LIST, Approximants
from ..sides import ROUNDING_ROOM
from .mapped import MAP_LOSS, TABLE_LOSS, MappedSeries
from .rays import Ray

#: Up to this many coefficients, poles may still be taking shape and the table may be yet to settle.
PATIENCE = 256

#: The coefficients that the rate of convergence calls for are increased by this factor. One step
#: multiplies them by no more than the second, since the first rates are poor guides.
SPARE = 1.15
MOST_GROWTH = 6

#: Outside this radius lie the w of the points that are close beside the cut, or very far out.
INNER_RADIUS = 0.9


class Stage(NamedTuple):
    """Where the search along one ray has ended. That for the next point starts there."""

    series: MappedSeries
    taken: int
    least: int | None


Stages = dict[Ray, Stage]


def by_map(
    fit: Approximants,
    stages: Stages,
    candidates: Iterable[Ray],
    holds: Callable[[MappedSeries], bool],
    value_of: Callable[[MappedSeries], Estimate],
) -> Estimate | None:
    """What ``value_of`` makes of the series after the first map that ``holds``."""
    for ray in candidates:
        outcome = _refined(fit, stages, ray, holds, value_of)
        if not isinstance(outcome, MappedSeries):
            return outcome
        # Another map cannot mend a branch point beside the cut, but it could overlook it.
        if outcome.has_only_poles(INNER_RADIUS):
            break
    return None


def _refined(
    fit: Approximants,
    stages: Stages,
    ray: Ray,
    holds: Callable[[MappedSeries], bool],
    value_of: Callable[[MappedSeries], Estimate],
) -> Estimate | MappedSeries | None:
    """The value from ever more coefficients, or the series if its map does not hold.

    None means that the coefficients are too few, or change too late, for any map.
    """
    coefficients, options, stride = fit.coefficients, fit.options, ray.stride
    most = FIRST_FITTED if fit.grows_factorially else most_coefficients(options)
    count = min(max(FIRST_FITTED, coefficients.given // stride), most)
    if count >= LONG_LIST * FIRST_FITTED and fit.is_law_of_first(FIRST_FITTED):
        count = FIRST_FITTED
    least, best, stage = None, None, stages.get(ray)
    if stage:
        _, count, least = stage
    while True:
        if stage and stage.taken == count:
            series = stage.series
            options.work.prec = series.prec
        else:
            data = _precise_enough(coefficients, ray, count + fit.offset // stride)
            if not any(data.values[: len(data.values) // stride * stride]):
                return None
            series = MappedSeries(data, ray, options, least or FIRST_FITTED)
            stages[ray] = Stage(series, count, least)
        imprecision = Cause.MAXPREC if options.work.prec >= options.maxprec else None
        if series.length < (SHORT_WINDOW if ray.is_mapped else 2):
            return None
        is_all = coefficients.is_complete and coefficients.given < fit.offset + stride * (count + 1)
        has_more = series.length == count < most and not is_all
        if not holds(series):
            # Near w = ±1 a pole may pass through the disc, so a map that has held is tried again.
            if not has_more or (count * stride >= PATIENCE and best is None):
                return series
            count, best = min(count + (count // 4 if best else count), most), None
            continue
        if least is None:
            # A change in the coefficients counts once as many have come after it as before.
            onset = max(
                [
                    fit.last_break / stride,
                    *(coefficients.settled(stride, r, ray.singularity) for r in series.offsets),
                ]
            )
            if 2 * onset > most:
                return None
            if (least := max(FIRST_FITTED, math.ceil(2 * onset))) > count:
                count = least
                continue
        elif series.length < least and least > FIRST_FITTED:
            return None

        stages[ray] = Stage(series, count, least)
        estimate = value_of(series)._replace(exponent=series.exponent)
        options.report(count * stride, estimate.value, estimate.error)
        shortfall = estimate.shortfall(options) + ROUNDING_ROOM
        if shortfall <= 0 or estimate.cause not in (None, Cause.BOREL_NODES):
            return estimate
        has_stalled = best is not None and count >= PATIENCE and estimate.error >= best.error
        if has_stalled or not has_more:
            cause = (
                coefficients.shortage if is_all or series.length < count else Cause.NEAR_SINGULARITY
            )
            return estimate._replace(
                cause=(imprecision or coefficients.imprecision) if series.is_cut_short else cause
            )
        # The bits gained grow in proportion to the coefficients.
        gain = size(estimate.value) - estimate.error
        growth = SPARE * (1 + shortfall / gain) if gain > ROUNDING_ROOM else 2
        growth = max(growth, 2) if stage else growth  # a new series should last for many points
        count, best = min(math.ceil(min(growth, MOST_GROWTH) * count), most), estimate


def _precise_enough(coefficients: Coefficients, ray: Ray, count: int) -> Data:
    """The coefficients for ``count`` terms in w, at the precision that it leaves in force."""
    options, ctx = coefficients.options, coefficients.options.work
    bits = options.bits + 2 * DATA_GUARD_BITS + math.ceil((MAP_LOSS + TABLE_LOSS) * count)
    ctx.prec = min(bits, options.maxprec)
    data, unit = coefficients.first(count * ray.stride), size(ray.singularity) / ray.stride
    sizes = [size(x) + j * unit for j, x in enumerate(data.values) if x]
    if not sizes or (growth := max(sizes) - sizes[0]) < DATA_GUARD_BITS / 2:
        return data
    ctx.prec = min(bits + math.ceil(growth), options.maxprec)
    return coefficients.first(count * ray.stride)
