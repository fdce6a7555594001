"""The singularities of a power series, from its differential approximants."""

from __future__ import annotations

from collections.abc import Iterable
from statistics import linear_regression

from .._core.estimate import Cause, Estimate
from .._core.numbers import Context, size
from .._sources.data import Data
from .agreed_points import SingularPoint, agreed_points
from .approximants import FIRST_FITTED, MOST_FITTED, QUORUM, Approximants
from .coefficients import Coefficients
from .exact_points import exact_points

#: Coefficients that grow like j!^α count as factorial from this α on.
LEAST_ALPHA = 0.3

#: So many coefficients that are not 0 show how they grow.
FEWEST_FOR_GROWTH = 8


def singular_points(fit: Approximants) -> Iterable[SingularPoint]:
    """Those of g, the nearest to 0 first. The precision of ``fit`` is to be in force."""
    if fit.exact:
        return exact_points(fit.exact)
    return sorted(agreed_points(fit.family), key=lambda x: abs(x.point.value))


def grows_factorially(fit: Approximants) -> bool:
    if fit.exact or fit.is_singular_at_origin:
        return not fit.exact
    # Slow waves can mimic that growth, but then the approximants find the points behind them.
    return _alpha(fit.g) > LEAST_ALPHA and not agreed_points(fit.family)


def _alpha(data: Data) -> float:
    """The α of a factor j!^α in the coefficients."""
    points = [(j, size(x)) for j, x in enumerate(data.values) if x]
    if (n := len(points)) < FEWEST_FOR_GROWTH:
        return 0
    octaves = (points[end // 2 - 1 : end] for end in (n // 4, n // 2, n))
    first, second, last = (linear_regression(*zip(*x, strict=True)).slope for x in octaves)
    # Each doubling of j adds α to the slope. A power of j adds half as much as the time before.
    return min(last - second, 2 * (last - second) - (second - first))


def find_singularities(coefficients: Coefficients) -> list[SingularPoint]:
    """Those of f. A ``ValueError`` says why the coefficients cannot show them."""
    options, ctx = coefficients.options, coefficients.options.work
    fit = Approximants(coefficients, FIRST_FITTED, options.bits)
    has_others = fit.has_more or len(fit.g.values) > fit.count
    if has_others and not (fit.exact or fit.is_singular_at_origin):
        count = max(MOST_FITTED, 2 * fit.last_break)
        fit = Approximants(coefficients, count, options.bits, takes_newest=True)
    ctx.prec = fit.prec
    if grows_factorially(fit):
        raise ValueError(
            "the coefficients grow like a factorial, so the series converges nowhere. Divide them "
            "by j! for the singularities of its Borel transform"
        )
    if fit.last_break:
        raise ValueError(
            "the later coefficients break with an equation that the earlier ones satisfy. Check "
            "them, or supply more"
        )
    if not fit.exact and len(fit.family) <= QUORUM:
        raise ValueError(
            f"{fit.terms} coefficients are too few, or too imprecise, to show the singularities"
        )
    cause = Cause.FEW_DATA if fit.is_exact and not fit.exact else coefficients.imprecision
    cause = Cause.SLOW if cause is Cause.FEW_DATA and fit.has_more else cause
    found = [
        (z.without_noise(), _or_zero(exponent.without_noise(), options.bits))
        for point, exponent in singular_points(fit)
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
