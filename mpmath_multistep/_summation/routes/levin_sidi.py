"""The d-transformation on a series' first terms, for what the ε-table cannot accelerate."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..._core.estimate import Estimate
from ..._core.numbers import INF, size
from ..._extrapolation.epsilon_run import CONVERGING_BITS
from ..._extrapolation.levin_sidi_run import (
    HIGHEST_ORDER,
    SLOW_PARTS_AMONG_WAVES,
    SPARE_NODES,
    SPREAD,
)
from ..._extrapolation.margins import ACCELERATION_BITS
from ..grid import DENSE_HORIZON, HORIZON
from ..stretch import Layout, Stretch
from ..task import Task

#: Every term up to here enters a sum, so that a term that is out of line shows.
DENSE_TERMS = 128

#: Consecutive nodes serve best if they are the last two thirds of the terms.
TERMS_PER_WEIGHT = 1.5

#: The orders that are tried on a power law, where log^(p−1) n needs p, and on divergent terms.
POWER_LAW_ORDERS = range(1, 7)
DIVERGENT_ORDERS = range(1, 4)

#: Terms whose far samples fall faster than this power have a sum, even with a few logarithms.
SUMMABLE_EXPONENT = -1.25

#: Of expensive terms only so many are read at first.
EXPENSIVE_SPAN = 256

#: Waves need nodes many periods apart. The span grows by a factor between these while that helps.
LEAST_SPAN_GROWTH = 1.5
MOST_SPAN_GROWTH = 3


def power_law(task: Task, _: Estimate | None) -> Iterator[Estimate]:
    """Terms like a power of the index, perhaps with logarithms. The nodes follow its onset."""
    series, onset, most = task.series, task.outlook.onset, task.affordable
    if onset > min(DENSE_HORIZON, most) / 2:
        return
    first = max(int(onset), not series.adds_up)
    if series.is_exact:
        least = max(SPREAD * first, DENSE_TERMS * series.adds_up // series.count_to(1))
        layout = Layout(
            first,
            least_stop=least,
            most_stop=most,
            terms_per_node=SPREAD,
            spread=SPREAD,
            terms_per_weight=TERMS_PER_WEIGHT,
            is_free_of_zeros=True,
        )
    else:  # nodes as far apart as can be amplify the noise least
        stop = min(most, max(DENSE_HORIZON, SPREAD * first))
        layout = Layout(first, stop, stop)
    yield from _estimates(task, POWER_LAW_ORDERS, layout)


def divergent(task: Task, best: Estimate | None) -> Iterator[Estimate]:
    """Terms that grow, even like a factorial, and turn while they do."""
    outlook = task.outlook
    if outlook.is_wave or outlook.keeps_direction or best is None:
        return
    # Alternating terms are as far from a branch cut as can be. Others may lead the transformation
    # onto another branch, so the ε-table must have found the leading digits to check it.
    if outlook.alternates or best.error < size(best.value) - CONVERGING_BITS:
        yield from consecutive(task, DIVERGENT_ORDERS)


def consecutive(task: Task, orders: Iterable[int]) -> Iterator[Estimate]:
    """Runs on the very first terms, which serve best unless they follow a power."""
    layout = Layout(int(task.outlook.start), 0, task.affordable, terms_per_weight=1)
    return _estimates(task, orders, layout)


def dense(task: Task, _: Estimate | None) -> Iterator[Estimate]:
    """Waves on a slow part, or a power that sets in late: every term of a long span is read."""
    outlook, most = task.outlook, task.affordable
    if (
        not outlook.decays
        or outlook.octave_fall() == 0
        or not (task.series.is_exact or outlook.is_wave)
    ):
        return
    if outlook.is_logarithmic():  # no span of first terms is long enough
        return
    is_short_wave = outlook.is_wave and outlook.is_cut_short and not task.series.is_expensive
    if outlook.onset == INF and not (is_short_wave or outlook.slows_down):
        return
    onset = 0 if outlook.onset == INF else int(outlook.onset)
    first_span = EXPENSIVE_SPAN if task.series.is_expensive else HORIZON
    if outlook.is_cut_short:  # what looks like a wave may be a step, which the span must then hold
        first_span = max(first_span, int(outlook.scan.last_change))
    span, previous = float(max(first_span, SPREAD * onset)), INF
    highest_power = SLOW_PARTS_AMONG_WAVES if outlook.is_wave else None
    while onset <= most / 2:
        stop, least = int(min(span, most)), INF
        layout = Layout(onset, stop, stop, spread=2 * SPREAD, highest_power=highest_power)
        for estimate in _estimates(task, range(1, HIGHEST_ORDER + 1), layout):
            yield estimate
            least = min(least, estimate.error)
        if span >= most or not least < previous - ACCELERATION_BITS:
            return
        # For a slow wave the digits grow in proportion to the span.
        growth = SPARE_NODES * task.bits / max(1, task.scale - least)
        span, previous = min(max(LEAST_SPAN_GROWTH, growth), MOST_SPAN_GROWTH) * span, least


def _estimates(task: Task, orders: Iterable[int], layout: Layout) -> Iterator[Estimate]:
    outlook, stretch = task.outlook, Stretch(task.series, task.scale, task.term_bits, task.wanted)
    # Whether a sum is wanted or an antilimit, and whether there is one, may be plain to see.
    is_summable = (
        outlook.is_power
        and not outlook.is_cut_short
        and outlook.scan.exponent() < SUMMABLE_EXPONENT
    )
    for fit in stretch.fits(orders, layout):
        if is_summable or not outlook.decays or stretch.converges_to(fit):
            yield stretch.verdict(fit)
