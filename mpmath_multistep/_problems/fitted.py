"""From values with error bars to an ``Estimate``, with the words and the picture of its fit."""

from __future__ import annotations

from collections.abc import Sequence

from .._core.estimate import Cause, Estimate, Method
from .._core.numbers import INF, Context, Number, from_size, size
from .._core.options import Options
from .._terms.data import Data
from .error_bars import Choice, chosen_fit
from .richardson import Point
from .weighted_fits import Sample, WeightedFit

CURVE_POINTS = 60

#: A value whose error is so many bits below the largest has probably been given without one.
EXACT_BITS = 24


def fitted(
    steps: list[Number], data: Data, powers: Sequence[Number] | None, name: str, options: Options
) -> Estimate:
    """The noise of ``data`` is their standard error, and ``name`` is "sizes" or "step_sizes"."""
    ctx, unit = options.work, "1/size" if name == "sizes" else "the step"
    # An exact value gets a finite weight, which the normal equations square.
    least = max(*map(size, data.values), *data.noise) - ctx.prec / 2
    ctx.prec *= 2
    noise = [max(s, least if least > -INF else -ctx.prec) for s in data.noise]
    points = sorted(map(Point, steps, data.values, noise), key=lambda x: x.step, reverse=True)
    sample = Sample(ctx, points)
    choice = chosen_fit(ctx, sample, powers)
    fit, scale = choice.fit, ctx.ldexp(1, data.exponent)
    cause = Cause.MISFIT if choice.is_misfit else Cause.ERROR_BARS
    if ctx.isinf(choice.error) and not choice.is_misfit:
        cause = Cause.SLOW if fit.powers else Cause.FEW_DATA
    return Estimate(
        fit.value,
        size(choice.error) if choice.error < INF else INF,
        Method.LEAST_SQUARES,
        cause,
        exponent=data.exponent,
        detail=_described(ctx, choice, unit, scale) + _exact_values(noise) if fit.powers else "",
        terms=len(points),
        picture=(unit.removeprefix("the "), *_drawn(ctx, fit, points, sample, scale)),
    )


def _described(ctx: Context, choice: Choice, unit: str, scale: Number) -> str:
    fit = choice.fit
    powers = ", ".join(f"{float(p):.4g}" for p in fit.powers)
    text = f". Fitted the power{'s' * (len(fit.powers) > 1)} {powers} of {unit}"
    if fit.dropped:
        coarse = "smallest size" if unit == "1/size" else "largest step"
        text += f", without the {coarse if fit.dropped == 1 else f'{fit.dropped} {coarse}s'}"
    text += f": standard error {ctx.nstr(fit.sigma * scale, 2, min_fixed=0, max_fixed=0)}, "
    if not fit.dof:
        return f"{text}and no degree of freedom is left for χ² to test the model"
    text += f"χ²/dof = {float(fit.chi_square / fit.dof):.3g} with {fit.dof} dof"
    return text + ". The model does not fit, so the error is widened" * choice.is_misfit


def _exact_values(noise: Sequence[float]) -> str:
    exact = [str(i) for i, s in enumerate(noise) if s < max(noise) - EXACT_BITS]
    return f". Taken as exact, for lack of an error bar: value {', '.join(exact)}" * bool(exact)


def _drawn(
    ctx: Context, fit: WeightedFit, points: Sequence[Point], sample: Sample, scale: Number
) -> tuple[tuple[tuple[float, float, float, bool], ...], tuple[tuple[float, float], ...]]:
    def height(y: Number) -> float:
        return float(y.real * scale)

    end = sample.steps[fit.dropped]
    values = [(float(h), height(y), height(from_size(ctx, s)), h <= end) for h, y, s in points]
    with ctx.workprec(64):  # a picture needs no more
        grid = [end * j**2 / CURVE_POINTS**2 for j in range(CURVE_POINTS + 1)]
        return tuple(values), tuple((float(h), height(fit.at(h))) for h in grid)
