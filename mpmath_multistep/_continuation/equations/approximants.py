"""The differential approximants of a power series, f(z) = z^offset·g(z^stride)."""

from __future__ import annotations

from functools import cached_property
from itertools import islice

from ..._core.numbers import size
from ..._core.progress import Bar
from ..._problems.data import DATA_GUARD_BITS
from ..._summation.grid import DENSE_HORIZON
from ..._terms.data import Data
from ..coefficients import Coefficients
from ..patterns import LEAST_ALPHA, factorial_power
from .agreed_points import SingularPoint, agreed_points
from .exact_points import exact_points
from .fitting import EXACT_EXCESS, SPARE, Approximant, Fitter, Run, Shape
from .late_breaks import FIRST_MISSES, first_jump, first_miss

#: So many coefficients of g show the nearest singularity, or a simple equation, at little cost.
QUICKLY_FITTED = 24

#: The coefficients of g that are asked of a function first, and the most that are ever fitted.
FIRST_FITTED = 64
MOST_FITTED = 128

#: The first coefficients of a list are tried alone if it has this many times as many.
LONG_LIST = 3

#: Bits that each fitted coefficient may cost.
FIT_LOSS = 6

#: An exact equation is looked for in these, the simplest first. Order 0 is a rational function.
SHAPES = (Shape(0, True), *(Shape(r, has_P) for r in range(1, 7) for has_P in (False, True)))

#: A family has two approximants of each of so many shapes: those of the highest orders up to this
#: one for which the coefficients suffice.
FAMILY_SHAPES = 9
FAMILY_ORDER = 5


class Approximants:
    """Those for ``count`` coefficients of g, and values good to ``bits``. Later ones are a check.

    With ``takes_newest`` they describe the tail of a long list, which has the same singularities.
    """

    def __init__(
        self, coefficients: Coefficients, count: int, bits: int, takes_newest: bool = False
    ) -> None:
        self.coefficients, self.options = coefficients, coefficients.options
        self.ctx, self._runs = self.options.work, dict[Shape, Run]()
        self._laws: dict[int, bool] = {}
        fitted = min(coefficients.given if coefficients.is_complete else count, count, MOST_FITTED)
        self.prec = min(bits + 2 * DATA_GUARD_BITS + FIT_LOSS * fitted, self.options.maxprec)
        with self.ctx.workprec(self.prec):
            wanted = max(count, FIRST_FITTED)
            read = coefficients.section(wanted, max(wanted, coefficients.given))
            g, self.offset, self.stride, self.terms, self.has_more = read
            self.exponent = g.exponent
            if takes_newest and (dropped := len(g.values) - MOST_FITTED) > 0:
                g = Data(g.values[dropped:], g.noise[dropped:])
                self.offset += self.stride * dropped
            self.is_real = not any(x.imag for x in g.values)
            self.g = g._replace(values=[x.real for x in g.values]) if self.is_real else g
            self.count = min(len(g.values), count, MOST_FITTED)
            #: The coefficients have no noise but our own rounding.
            self.is_exact = all(
                s <= size(x) - self.prec + EXACT_EXCESS or not x
                for x, s in zip(g.values, g.noise, strict=True)
            )
            self._fitter = Fitter(self.ctx, self.g, self.count, self.is_exact)

    @cached_property
    def widened(self) -> Approximants:
        """Those for more coefficients; these themselves if there are no more."""
        if self.count >= MOST_FITTED or not (self.has_more or self.count < len(self.g.values)):
            return self
        count = FIRST_FITTED if self.has_more and self.count < FIRST_FITTED else MOST_FITTED
        return Approximants(self.coefficients, count, self.options.bits)

    def run(self, shape: Shape) -> Run:
        if shape not in self._runs:
            self._runs[shape] = self._fitter.run(shape)
        return self._runs[shape]

    @property
    def _misled(self) -> int:
        """Across the gaps of a series like Σ z^(n²), one equation after another holds by chance.

        So an equation has to predict more than all those did together.
        """
        return max((run.misled for run in self._runs.values()), default=0)

    @cached_property
    def _exact_run(self) -> Run | None:
        shapes = [x for x in SHAPES if 2 * (x.order + 1) + SPARE <= self.count + 1]
        bar = Bar(self.options.verbose, "fitting differential equations", len(shapes))
        for done, shape in enumerate(shapes, 1):
            is_exact = self.run(shape).spare >= SPARE + self._misled
            bar.show(len(shapes) if is_exact else done)
            if is_exact:
                return self.run(shape)
        return None

    @cached_property
    def _candidate(self) -> Approximant | None:
        return next(self._exact_run.newest(), None) if self._exact_run else None

    @property
    def exact(self) -> Approximant | None:
        """The equation that all coefficients satisfy, with enough of them to spare."""
        return None if self.last_break else self._candidate

    @cached_property
    def last_break(self) -> int:
        """An index of f at which the coefficients leave an equation, too late for a fit; or 0."""
        n = 0
        if self._candidate and self.has_more:
            with self.ctx.workprec(self.prec):
                samples = self.coefficients.samples(self.terms, self.offset, self.stride)
                n = first_miss(self._candidate, samples)
        elif not self._exact_run and self._runs:
            n = max(run.last_break for run in self._runs.values())
            is_long = len(self.g.values) > self.count
            if is_long and (last := next(self.run(Shape(2, True)).newest(), None)):
                n = max(n, first_jump(last, self.g, self.count))
        return self.offset + self.stride * n if 2 * n > self.count else 0

    @cached_property
    def onset(self) -> float:
        """The index of g from which a function's coefficients keep to one law, going by sizes."""
        if not self.has_more:
            return 0
        points = self.exact.roots if self.exact else [x.point.value for x in self.singular_points]
        with self.ctx.workprec(self.prec):
            radius = min(points, key=abs, default=self.ctx.one)
            return self.coefficients.settled(self.stride, self.offset, radius)

    @property
    def is_settled(self) -> bool:
        """Whether any change of law comes early enough for the fit, or the samples, to see it."""
        return not self.last_break and self.onset <= (DENSE_HORIZON if self.exact else self.count)

    def is_law_of_first(self, count: int) -> bool:
        """Whether all the coefficients of a list keep to the law of the first ``count`` of g."""
        if count not in self._laws:
            # A change shows only beyond the fitted coefficients: an equation for all may absorb it.
            fit = Approximants(
                self.coefficients, min(count, MOST_FITTED) - FIRST_MISSES, self.options.bits
            )
            law = fit.stride, fit.offset, fit.ctx.one, max(count, QUICKLY_FITTED)
            self._laws[count] = bool(fit.exact) or not (
                fit.last_break or self.coefficients.settled(*law)
            )
        return self._laws[count]

    @cached_property
    def family(self) -> list[Approximant]:
        """Approximants of several shapes, if there is no exact equation and they are of use."""
        if self._exact_run or self.last_break:
            return []
        runs = [*map(self.run, _family_shapes(self.count))]
        # An equation that predicts a few coefficients only makes all shapes agree, right or wrong.
        # Those from before it do not, and serve unless equations hold by chance in this series.
        if spare := max((run.spare for run in self._runs.values()), default=0):
            if self._misled:
                return []
            count = len(self.g.values) - spare - 1
            with self.ctx.workprec(self.prec):
                g = Data(self.g.values[:count], self.g.noise[:count])
                runs = [*map(Fitter(self.ctx, g, count, self.is_exact).run, _family_shapes(count))]
        # In a block the newest approximants are ones that the last coefficients contradict.
        runs = [run for run in runs if not (run.spare or run.ends_in_block)]
        return [x for run in runs for x in islice(run.newest(), 2)]

    @property
    def ends_in_block(self) -> bool:
        """Whether Padé approximants would ignore the last coefficients, and so seem exact."""
        return self.run(SHAPES[0]).ends_in_block

    @property
    def is_at_noise(self) -> bool:
        """Whether noise has kept most shapes from using all the coefficients."""
        return not self.is_exact and 2 * sum(x.is_at_noise for x in self._runs.values()) > len(
            self._runs
        )

    @cached_property
    def _points(self) -> list[SingularPoint] | None:
        with self.ctx.workprec(self.prec):
            points = exact_points(self.exact) if self.exact else agreed_points(self.family)
            return points and sorted(points, key=lambda x: abs(x.point.value))

    @property
    def singular_points(self) -> list[SingularPoint]:
        """Those of g, the nearest to 0 first."""
        return self._points or []

    @property
    def is_stiff(self) -> bool:
        """Whether a walk to the singular points of the exact equation takes too much."""
        return self._points is None

    @cached_property
    def grows_factorially(self) -> bool:
        if self._exact_run:  # the equation is then singular at 0
            return self._candidate is None
        # Slow waves can mimic that growth, but then the approximants find the points behind them.
        return factorial_power(self.g) > LEAST_ALPHA and not self.singular_points


def _family_shapes(count: int) -> list[Shape]:
    return [x for x in SHAPES if 0 < x.order <= min(FAMILY_ORDER, (count - 2) / 2)][-FAMILY_SHAPES:]
