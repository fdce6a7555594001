"""The singularities of a power series, from its differential approximants."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..._core.estimate import Cause, Estimate
from ..._core.numbers import Context, size, size_of_pair
from ..._summation.grid import DENSE_HORIZON
from ..coefficients import Coefficients
from ..patterns import LEAST_ALPHA, factorial_power
from .agreed_points import SingularPoint
from .approximants import FIRST_FITTED, MOST_FITTED, Approximants

#: If fewer coefficients show no singularity, that says more about them than about the function.
TELLING_COUNT = 24


def find_singularities(coefficients: Coefficients) -> tuple[list[SingularPoint], str]:
    """Those of f, or why there are none. A ``ValueError`` says why they cannot be looked for."""
    options, ctx = coefficients.options, coefficients.options.work
    first = MOST_FITTED if coefficients.is_complete else FIRST_FITTED
    fit = Approximants(coefficients, first, options.bits)
    has_others = fit.has_more or len(fit.g.values) > fit.count
    if has_others and not (fit.grows_factorially or (fit.exact and fit.is_settled)):
        # A change in a function's coefficients counts once as many have come after it as before.
        change = min(max(fit.last_break / fit.stride, fit.onset), DENSE_HORIZON)
        count = max(MOST_FITTED, math.ceil(2 * change))
        fit = Approximants(coefficients, count, options.bits, takes_newest=True)
    ctx.prec = fit.prec
    if fit.grows_factorially:
        raise ValueError(
            "the coefficients seem to grow like a factorial. If they do, the series converges "
            "nowhere: divide them by j! for the singularities of its Borel transform. If not, "
            "supply more of them, or more digits"
        )
    if not fit.is_settled:
        raise ValueError(
            "the later coefficients break with the law that the earlier ones follow. Check "
            "them, or supply more"
        )
    if fit.is_stiff:
        raise ValueError(
            "the coefficients satisfy a differential equation, but it is too stiff to follow to "
            "its singular points. Supply more of them or more digits, or drop the first ones"
        )
    # Noise keeps approximants from agreeing on any point, however many coefficients there are.
    is_ample = fit.count >= TELLING_COUNT and fit.is_exact
    is_telling = is_ample or factorial_power(fit.g) < -LEAST_ALPHA
    if not (fit.exact or fit.singular_points or (is_telling and fit.family)):
        raise ValueError(
            "the coefficients are too few, or too imprecise, to show the singularities"
        )
    cause = Cause.FEW_DATA if fit.is_exact and not fit.exact else coefficients.imprecision
    cause = Cause.SLOW if cause is Cause.FEW_DATA and fit.has_more else cause
    found = [
        SingularPoint(z.without_noise(), _or_zero(exponent.without_noise(), options.bits))
        for point, exponent in fit.singular_points
        for z in _radicals(ctx, point.without_noise(), fit.stride)
    ]
    listed = [
        SingularPoint(*(x._replace(cause=cause, terms=fit.terms) for x in pair))
        for pair in _in_order(ctx, found)
    ]
    return listed, "" if listed else _why_none(fit)


def _why_none(fit: Approximants) -> str:
    if fit.exact:
        return "the coefficients satisfy a differential equation, and its solution is entire"
    if factorial_power(fit.g) < -LEAST_ALPHA:
        return "the coefficients fall like a factorial, so the function seems to be entire"
    return (
        "the approximants agree on no point. There may be a natural boundary, or singularities "
        "that take more coefficients to locate"
    )


def _in_order(ctx: Context, left: list[SingularPoint]) -> Iterator[SingularPoint]:
    """Of points that are equally far within their errors, the one nearest the positive axis leads.

    That one gives the growth of a counting sequence. The others are moved out to its distance.
    """
    radius = ctx.zero
    while left:
        nearest = _modulus(min((x.point for x in left), key=lambda x: abs(x.value)))
        tied = (x for x in left if _modulus(x.point).agrees_with(nearest))
        first = max(tied, key=lambda x: (float(ctx.sign(x.point.value).real), x.point.value.imag))
        left, point = [x for x in left if x is not first], first.point
        if (gap := radius - abs(point.value)) > 0:
            value, error = ctx.sign(point.value) * radius, size_of_pair(point.error, size(gap))
            point = point._replace(value=value, error=error)
        radius = abs(point.value)
        yield first._replace(point=point)


def _modulus(x: Estimate) -> Estimate:
    return x._replace(value=abs(x.value))


def _radicals(ctx: Context, point: Estimate, n: int) -> list[Estimate]:
    roots = [ctx.root(point.value, n, k) for k in range(n)]
    return [point._replace(value=z, error=point.error + size(z / point.value)) for z in roots]


def _or_zero(exponent: Estimate, bits: int) -> Estimate:
    """That of a logarithm has no leading digits, so it is judged by its absolute error."""
    if size(exponent.value) <= exponent.error < -bits:
        return exponent._replace(value=exponent.value * 0, error=exponent.error + 1, is_zero=True)
    return exponent
