"""The singularities of a power series, from its differential approximants."""

from __future__ import annotations

import math

from .._core.estimate import Cause, Estimate
from .._core.numbers import Context, size
from .._lookahead.survey import DENSE_HORIZON
from .agreed_points import SingularPoint
from .approximants import FIRST_FITTED, LEAST_ALPHA, MOST_FITTED, Approximants
from .coefficients import Coefficients
from .patterns import factorial_power

#: If fewer coefficients show no singularity, that says more about them than about the function.
TELLING_COUNT = 24


def find_singularities(coefficients: Coefficients) -> list[SingularPoint]:
    """Those of f. A ``ValueError`` says why the coefficients cannot show them."""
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
            "the coefficients grow like a factorial, so the series converges nowhere. Divide them "
            "by j! for the singularities of its Borel transform"
        )
    if not fit.is_settled:
        raise ValueError(
            "the later coefficients break with the law that the earlier ones follow. Check "
            "them, or supply more"
        )
    is_telling = fit.count >= TELLING_COUNT or factorial_power(fit.g) < -LEAST_ALPHA
    if not (fit.exact or fit.singular_points or (is_telling and fit.family)):
        raise ValueError(
            f"{fit.terms} coefficients are too few, or too imprecise, to show the singularities"
        )
    cause = Cause.FEW_DATA if fit.is_exact and not fit.exact else coefficients.imprecision
    cause = Cause.SLOW if cause is Cause.FEW_DATA and fit.has_more else cause
    found = [
        (z.without_noise(), _or_zero(exponent.without_noise(), options.bits))
        for point, exponent in fit.singular_points
        for z in _radicals(ctx, point.without_noise(), fit.stride)
    ]
    return [SingularPoint(*(x._replace(cause=cause, terms=fit.terms) for x in xs)) for xs in found]


def _radicals(ctx: Context, point: Estimate, n: int) -> list[Estimate]:
    roots = [ctx.root(point.value, n, k) for k in range(n)]
    return [point._replace(value=z, error=point.error + size(z / point.value)) for z in roots]


def _or_zero(exponent: Estimate, bits: int) -> Estimate:
    """That of a logarithm has no leading digits, so it is judged by its absolute error."""
    if size(exponent.value) <= exponent.error < -bits:
        return exponent._replace(value=exponent.value * 0, error=exponent.error + 1, is_zero=True)
    return exponent
