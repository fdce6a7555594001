"""The d-transformation on a function's first terms, for what the ε-table cannot accelerate."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..._core.estimate import Estimate
from ..._core.numbers import INF, Number, size
from ..._errors.epsilon_run import CONVERGING_BITS
from ..._errors.levin_sidi_run import HIGHEST_ORDER, SLOW_PARTS_AMONG_WAVES, SPARE_NODES, SPREAD
from ..._errors.margins import ACCELERATION_BITS
from ..._lookahead.grids import DENSE_HORIZON, HORIZON
from ..._lookahead.smoothness import swings_for_ever
from ..._sums.stretch import Layout, Stretch
from ..._tasks.plan import Plan

#: Every term up to here enters a sum, so that a term that is out of line shows.
DENSE_TERMS = 128

#: Consecutive nodes serve best if they are the last two thirds of the terms.
TERMS_PER_WEIGHT = 1.5

#: The orders that are tried on a power law, where log^(p−1) n needs p, and on divergent terms.
POWER_LAW_ORDERS = range(1, 7)
DIVERGENT_ORDERS = range(1, 4)

#: Terms whose far samples fall faster than this power have a sum, even with a few logarithms.
SUMMABLE_EXPONENT = -1.25

#: Waves need nodes many periods apart. The span grows by such a factor while that helps.
SPAN_GROWTH = (1.5, 3)


def power_law(plan: Plan, _: Estimate | None) -> Iterator[Estimate]:
    """Terms like a power of the index, perhaps with logarithms."""
    series = _Series(plan)
    layout = _against_noise(plan, series) if plan.terms.precision else _after_onset(plan, series)
    if layout:
        yield from series.estimates(POWER_LAW_ORDERS, layout)


def _after_onset(plan: Plan, series: _Series) -> Layout | None:
    """Nodes just after the power has set in. If that is late, condensation takes fewer terms."""
    most = plan.affordable()
    if not plan.is_power_law or plan.onset > min(DENSE_HORIZON, most) / 2:
        return None
    return Layout(
        first=max(series.position(plan.onset), plan.is_limit),
        least_stop=series.position(max(SPREAD * plan.onset, DENSE_TERMS * (not plan.is_limit))),
        most_stop=series.position(most),
        terms_per_node=SPREAD,
        spread=SPREAD,
        terms_per_weight=TERMS_PER_WEIGHT,
        is_free_of_zeros=True,
    )


def _against_noise(plan: Plan, series: _Series) -> Layout | None:
    """Nodes as far apart as can be, which amplify the noise of an inexact function least."""
    stop = min(plan.affordable(), max(DENSE_HORIZON, SPREAD * plan.settled))
    if plan.settled > stop / 2 or (plan.reaches_far and plan.settled < plan.onset):
        return None
    first, stop = series.position(plan.settled) + plan.is_limit, series.position(stop)
    return Layout(first, stop, stop, highest_power=series.highest_power)


def divergent(plan: Plan, best: Estimate | None) -> Iterator[Estimate]:
    """Terms that grow, even like a factorial, and turn while they do."""
    survey = plan.survey
    if plan.trend.is_rough or best is None:
        return
    # Alternating terms are as far from a branch cut as can be. Others may lead the transformation
    # onto another branch, so the ε-table must have found the leading digits to check it.
    is_checked = survey.alternates is None and best.error < size(best.value) - CONVERGING_BITS
    if survey.alternates or is_checked:
        yield from consecutive(plan, DIVERGENT_ORDERS)


def consecutive(plan: Plan, orders: Iterable[int]) -> Iterator[Estimate]:
    """Runs on the very first terms, which serve best unless they follow a power."""
    series = _Series(plan)
    first, most = series.position(plan.settled), series.position(plan.affordable())
    yield from series.estimates(orders, Layout(first, 0, most, terms_per_weight=1))


def dense(plan: Plan, _: Estimate | None, least_span: int = HORIZON) -> Iterator[Estimate]:
    """Waves, or a law that sets in late: every term is read, out to the horizon or further."""
    if plan.terms.precision and not plan.trend.is_rough:
        return
    if plan.reaches_far and swings_for_ever(plan.terms, plan.term):
        return
    onset = plan.settled if plan.end < INF else plan.onset
    series, most = _Series(plan), plan.affordable()
    span, previous = float(max(least_span, SPREAD * onset)), INF
    while onset <= most / 2:
        stop, least = series.position(min(span, most)), INF
        layout = Layout(
            series.position(onset),
            stop,
            stop,
            spread=2 * SPREAD,
            highest_power=series.highest_power,
        )
        for estimate in series.estimates(range(1, HIGHEST_ORDER + 1), layout):
            yield estimate
            least = min(least, estimate.error)
        if span >= most or not least < previous - ACCELERATION_BITS:
            return
        # For a slow wave the digits grow in proportion to the span.
        growth = SPARE_NODES * (plan.scale - plan.aim) / max(1, plan.scale - least)
        span, previous = min(max(SPAN_GROWTH[0], growth), SPAN_GROWTH[1]) * span, least


class _Series:
    """The terms of a plan, each added to the evenly spaced zeros around it."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._stride = plan, plan.survey.even_gap + 1
        self.highest_power = SLOW_PARTS_AMONG_WAVES if plan.trend.is_rough else None
        term = self._term if self._stride > 1 else plan.term
        members = self._member if plan.is_limit else None
        self._stretch = Stretch(plan.terms, term, plan.scale, plan.term_bits, plan.wanted, members)

    def position(self, n: float) -> int:
        return int(n) // self._stride

    def estimates(self, orders: Iterable[int], layout: Layout) -> Iterator[Estimate]:
        plan, stretch = self._plan, self._stretch
        # Whether a sum is wanted or an antilimit, and whether there is one, may be plain to see.
        is_beyond_doubt = not plan.survey.decays or (
            plan.is_power_law and plan.reaches_far and plan.far_law.exponent < SUMMABLE_EXPONENT
        )
        for fit in stretch.fits(orders, layout):
            if is_beyond_doubt or stretch.converges_to(fit):
                stretch.check(fit, self._stride)
                yield stretch.verdict(fit)

    def _term(self, j: int, boost: int) -> Number:
        first, *others = (self._plan.term(self._stride * j + i, boost) for i in range(self._stride))
        return sum(others, first)

    def _member(self, j: int, boost: int) -> Number:
        return self._plan.terms(self._stride * (j + 1) - 1, boost)
