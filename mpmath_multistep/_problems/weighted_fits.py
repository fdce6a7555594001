"""Weighted least squares: a limit and powers of the step, through values with error bars."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import groupby
from typing import NamedTuple

from .._core.numbers import Context, Number, from_size
from .._transformations.least_squares import nested_solutions
from .power_search import Pattern
from .richardson import Point

#: The range of a leading power that is fitted. Below it, values are like a logarithm.
LOWEST, HIGHEST = 1 / 8, 12

#: The Gauss–Newton iteration for that power ends after so many steps, or with one this small.
MOST_STEPS = 12
LEAST_STEP = 1e-9


class WeightedFit(NamedTuple):
    powers: Sequence[Number]
    #: The limit, and a coefficient for each power.
    coefficients: Sequence[Number]
    #: The standard error of the limit.
    sigma: Number
    chi_square: Number
    #: The degrees of freedom.
    dof: int
    #: How many of the coarsest steps were left out.
    dropped: int
    #: The leading power was fitted too.
    is_free: bool = False

    @property
    def value(self) -> Number:
        return self.coefficients[0]

    @property
    def scatter(self) -> Number:
        """By how much the values scatter more than their error bars say, in variance."""
        return max(1, self.chi_square / self.dof) if self.dof else 1

    def at(self, step: Number) -> Number:
        terms = zip(self.coefficients[1:], self.powers, strict=False)
        return self.value + sum(a * step**p for a, p in terms)


class Sample:
    """Points whose noise is a standard error. Those at one step count as their weighted mean."""

    def __init__(self, ctx: Context, points: Sequence[Point]) -> None:
        self._ctx = ctx
        self.steps: list[Number] = []
        self.means: list[Number] = []
        self._roots: list[Number] = []  # of the weights
        self._spread, self._repeats = ctx.zero, 0
        for step, same in groupby(points, lambda point: point.step):
            pairs = [(from_size(ctx, -x.noise) ** 2, x.value) for x in same]
            weight = ctx.fsum(w for w, _ in pairs)
            self.steps.append(step)
            self.means.append(mean := ctx.fdot(pairs) / weight)
            self._roots.append(ctx.sqrt(weight))
            self._spread += ctx.fsum(w * abs(y - mean) ** 2 for w, y in pairs)
            self._repeats += len(pairs) - 1
        self._logs = [*map(ctx.log, self.steps)]
        self._values = [r * y for r, y in zip(self._roots, self.means, strict=True)]
        self._column = cache(self._weighted_powers)

    def _weighted_powers(self, p: Number) -> list[Number]:
        return [r * self._ctx.exp(p * t) for r, t in zip(self._roots, self._logs, strict=True)]

    def fit(
        self, powers: Sequence[Number], dropped: int, is_free: bool = False
    ) -> WeightedFit | None:
        """None if the steps are too few. A free power adds the derivative h^p·log h."""
        ctx, values = self._ctx, self._values[dropped:]
        columns = [self._column(p)[dropped:] for p in (0, *powers)]
        if is_free:
            columns.append([x * t for x, t in zip(columns[1], self._logs[dropped:], strict=True)])
        if (spare := len(values) - len(columns)) < 0:
            return None
        gram = [[ctx.fdot(u, v) for v in columns[: j + 1]] for j, u in enumerate(columns)]
        *_, (x, explained, variance) = nested_solutions(
            gram, [ctx.fdot(u, values) for u in columns]
        )
        if len(x) < len(columns):
            return None
        rest = abs(ctx.fsum(values, absolute=True, squared=True) - explained) if spare else 0
        chi_square, dof = rest + self._spread, spare + self._repeats
        return WeightedFit(powers, x, ctx.sqrt(variance), chi_square, dof, dropped, is_free)

    def free_fit(self, pattern: Pattern, count: int, dropped: int, p: Number) -> WeightedFit | None:
        """The fit of so many powers whose leading one is found, starting from ``p``."""
        for _ in range(MOST_STEPS):
            fit = self.fit(pattern(p, count), dropped, is_free=True)
            if not (fit and fit.coefficients[1]):
                break
            step = (fit.coefficients[-1] / fit.coefficients[1]).real
            before, p = p, self._ctx.mpf(max(LOWEST, p / 2, min(p + step, 2 * p, HIGHEST)))
            if abs(p - before) < LEAST_STEP:
                break
        return fit
