"""Differential equations that fit the coefficients: an exact one, or a family of approximants.

Whether a number is zero is told by copies of the computation on perturbed coefficients. It is if
the copies differ from it by nearly as much as it differs from 0.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from operator import add
from random import Random
from statistics import median
from typing import NamedTuple, TypeVar

from ..._core.arithmetic import Arithmetic, on_fastest
from ..._core.estimate import Stop
from ..._core.numbers import INF, Context, Number, is_complex, size
from ..._extrapolation.run import perturbations
from ..._terms.data import Data
from ..._transformations.equation import Equation
from ..._transformations.laguerre import approximate_roots
from ..._transformations.order_basis import OrderBasis, Row
from ..._transformations.polynomials import trimmed, valuation
from ..._transformations.stepping import Walk

T = TypeVar("T")

#: A number stands out of its noise from so many bits on, and clearly so from so many.
VISIBLE_BITS = 4
CLEAR_BITS = 16

#: Exact coefficients are perturbed by so many bits more than their rounding. One copy is then
#: enough, since it is never that close by chance.
EXACT_EXCESS = 32

#: An equation is taken to be exact if it predicts so many coefficients that it was not fitted to.
SPARE = 6

#: Every shape is run on so many coefficients, twice as many as are ever fitted.
FIRST_CHECKED = 256


class Shape(NamedTuple):
    order: int
    has_P: bool


class Approximant:
    """One equation in mpmath's numbers, and the ``copies`` that perturbed coefficients give."""

    def __init__(self, ctx: Context, equation: Equation, copies: Sequence[Equation] = ()) -> None:
        self.ctx, self.prec, self.equation = ctx, ctx.prec, equation
        self.copies = [Approximant(ctx, copy) for copy in copies]
        self._walks: dict[tuple[type, int], Walk] = {}

    @cached_property
    def roots(self) -> list[Number]:
        """The singular points of the equation. Most of them need not be those of the function."""
        return roots_of(self.ctx, self.equation.Q[-1], self.prec)

    def exponents(self, z: Number, multiplicity: int) -> list[Number]:
        """Those that a solution may have at a root of this multiplicity, the least first."""
        r, P = self.equation.order, self.equation.P
        found = roots_of(self.ctx, self.equation.recentred(z).indicial(z, multiplicity), self.prec)
        if any(P) and multiplicity > r:
            found.append(self.ctx.mpf(r - multiplicity))
        return sorted(found, key=lambda x: x.real)

    def walked(
        self, job: Callable[[Walk, Arithmetic], T], bits: int, budget: int, resumes: bool = False
    ) -> T | None:
        """What ``job`` makes of a ``Walk``; None if that cannot go where it should.

        The walk is at 0, unless it ``resumes`` the last one.
        """

        def on(arithmetic: Arithmetic) -> T:
            with arithmetic.at(self.prec):
                key = type(arithmetic), bits
                if not (resumes and key in self._walks):
                    equation = self.equation.converted(arithmetic.enter)
                    roots = [*map(arithmetic.enter, self.roots)]
                    self._walks[key] = Walk(arithmetic, equation, roots, bits, budget)
                return job(self._walks[key], arithmetic)

        try:
            return on_fastest(self.ctx, on)
        except (Stop, ZeroDivisionError):
            return None


def roots_of(ctx: Context, p: Sequence[Number], prec: int) -> list[Number]:
    """The roots of p, as good as ``prec`` bits make them."""
    zeros = valuation(p := trimmed(p))

    def job(arithmetic: Arithmetic) -> list[Number]:
        with arithmetic.at(prec):
            q, is_real = [*map(arithmetic.enter, p[zeros:])], not any(map(is_complex, p))
            return [*map(arithmetic.leave, approximate_roots(arithmetic, q, prec, is_real))]

    return [ctx.zero] * zeros + on_fastest(ctx, job) if any(p) else []


class Run(NamedTuple):
    """What the equations of one shape make of the coefficients."""

    #: Each makes the next approximant, or None if that is singular at 0.
    approximants: Sequence[Callable[[], Approximant | None]]
    #: How many coefficients the last approximant predicts, beyond all doubt from noise.
    spare: int
    #: The last index at which the coefficients left an equation that had seemed exact; else 0.
    last_break: int
    #: How many coefficients were taken up by equations that held for a while and then failed.
    misled: int
    #: The last coefficients were predicted within their noise.
    is_at_noise: bool = False
    #: The last coefficients contradict an equation, but are too few to replace it.
    ends_in_block: bool = False

    def newest(self) -> Iterator[Approximant]:
        return filter(None, (make() for make in reversed(self.approximants)))


class Fitter:
    """Fits the first ``count`` of ``data`` at the precision in force. The others are a check."""

    def __init__(self, ctx: Context, data: Data, count: int, is_exact: bool) -> None:
        self._ctx, self._prec, self._count = ctx, ctx.prec, count
        noise = [s + EXACT_EXCESS * is_exact for s in data.noise]
        moves = [perturbations(ctx, noise, Random(seed)) for seed in range(1 if is_exact else 2)]
        # Approximants that merely converge fast also end in the noise, but they use it all up.
        bits = [size(x) - s for x, s in zip(data.values, noise, strict=True) if x]
        self._unused = max(CLEAR_BITS, median(bits or [0]) / 2)
        self._series = [data.values, *([*map(add, data.values, x)] for x in moves)]

    def run(self, shape: Shape) -> Run:
        """Only an equation that has held so far is checked against the rest of a long list."""
        total = len(self._series[0])
        run = on_fastest(self._ctx, partial(self._run, shape, min(total, FIRST_CHECKED)))
        if total > FIRST_CHECKED and (run.spare or run.is_at_noise or run.ends_in_block):
            return on_fastest(self._ctx, partial(self._run, shape, total))
        return run

    def _run(self, shape: Shape, total: int, arithmetic: Arithmetic) -> Run:
        count = self._count
        with arithmetic.at(self._prec):
            bases = [self._basis(arithmetic, c[:total], shape) for c in self._series]
            rows, makers = bases[0].rows, []
            # The best row has stood since this index, and all before it failed at least so clearly.
            since, weakest, last_break, block_end, misled = 0, INF, 0, 0, 0
            for n in range(total + 1):
                ranking = sorted(range(len(rows)), key=lambda k: len(rows[k]))
                if n == since <= count:
                    best = [basis.rows[ranking[0]] for basis in bases]
                    makers.append(partial(self._approximant, arithmetic, shape, best, n))
                if n == total or since >= count:
                    break
                residuals, clarity = _residuals(
                    arithmetic, bases, ranking if n < count else ranking[:1], n
                )
                if ranking[0] in residuals:
                    if n - since > 1 and weakest > self._unused and clarity > CLEAR_BITS:
                        block_end, misled = 2 * n - since, misled + n + 1 - since
                        last_break = n if n - since >= SPARE else last_break
                    since, weakest = n + 1, min(weakest, clarity)
                for i, basis in enumerate(bases if residuals else ()):
                    # Rounding alone can leave the same last bit in a copy, so that rounds coarser.
                    with arithmetic.at(self._prec - CLEAR_BITS * (i > 0)):
                        basis.advance({k: values[i] for k, values in residuals.items()})
        if since < count and weakest > self._unused:
            exact = partial(self._approximant, arithmetic, shape, best, count, is_exact=True)
            return Run([exact], total - since, last_break, misled)
        return Run(makers, 0, last_break, misled, since < count, block_end >= total)

    def _basis(self, arithmetic: Arithmetic, values: Sequence[Number], shape: Shape) -> OrderBasis:
        c, one = [*map(arithmetic.enter, values)], arithmetic.enter(self._ctx.one)
        series = [[x * n**k for n, x in enumerate(c)] for k in range(shape.order, -1, -1)]
        return OrderBasis(series + [[-one] + [one * 0] * (len(c) - 1)] * shape.has_P, one)

    def _approximant(
        self, arithmetic: Arithmetic, shape: Shape, rows: list[Row], n: int, is_exact: bool = False
    ) -> Approximant | None:
        width = shape.order + 1 + shape.has_P
        with arithmetic.at(self._prec):
            if is_exact:
                columns = zip(*rows, strict=True)
                kept = [significance(arithmetic.size, x) > VISIBLE_BITS for x in columns]
                rows = [[x * is_kept for x, is_kept in zip(row, kept, strict=True)] for row in rows]
            padded = [[*map(arithmetic.leave, row), *[self._ctx.zero] * width] for row in rows]
        if not all(row[0] for row in padded):
            return None
        equations = [
            Equation(
                [trimmed(row[k::width]) for k in range(shape.order, -1, -1)],
                trimmed(row[width - 1 :: width]) if shape.has_P else [self._ctx.zero],
                c[:n],
            )
            for row, c in zip(padded, self._series, strict=True)
        ]
        with self._ctx.workprec(self._prec):
            return Approximant(self._ctx, equations[0], equations[1:])


def _residuals(
    arithmetic: Arithmetic, bases: list[OrderBasis], ranking: list[int], n: int
) -> tuple[dict[int, list[Number]], float]:
    """What the rows leave at z^n in each copy, from the first that fails, and how clearly."""
    residuals = {k: [basis.residual(basis.rows[k], n) for basis in bases] for k in ranking}
    for k in ranking:
        if (clarity := significance(arithmetic.size, residuals[k])) > VISIBLE_BITS:
            return residuals, clarity
        del residuals[k]
    return {}, -INF


def significance(size_of: Callable[[Number], float], values: Sequence[Number]) -> float:
    """The bits by which the first value exceeds the distance to its perturbed copies."""
    value, *copies = values
    if any(x == 0 for x in values):
        return -INF
    return size_of(value) - max(size_of(x - value) for x in copies)
