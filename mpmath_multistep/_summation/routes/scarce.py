"""Where the terms are too few or too costly to look ahead, those that there are make a list."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import takewhile

from ..._core.estimate import Cause, Estimate
from ..._core.numbers import INF
from ..._extrapolation.lists.routes import from_data
from ..._terms.data import Data
from ..grid import HORIZON
from ..task import Task

#: The terms that are taken, by whether they are expensive. The list gains little from more.
FEW_TERMS = 128
MANY_TERMS = 512


def as_list(task: Task, _: Estimate | None) -> Iterator[Estimate]:
    series, outlook, options = task.series, task.outlook, task.options
    is_scarce = outlook.is_cut_short or series.room < HORIZON
    most = FEW_TERMS if series.is_expensive else MANY_TERMS
    count = max(len(outlook.first.values), min(task.affordable, most))
    is_erratic = outlook.start == INF and not outlook.is_cut_short
    if not is_scarce or is_erratic or max(outlook.scan.last_change, *outlook.peaks, 0) > count / 2:
        return
    # The d-transformation may lose more bits than it gains.
    values = (
        series.sample(range(count), min(3 * task.term_bits, options.maxprec))
        or outlook.first.values
    )
    noise = [*takewhile(lambda s: s < INF, map(series.sample_noise, range(len(values))))]
    values, noise = values[: len(noise)], [max(s, task.scale - 3 * task.term_bits) for s in noise]
    if not series.adds_up:
        values = [series.total(range(n + 1), 3 * task.term_bits) for n in range(len(values))]
    data = Data(values, noise, are_members=not series.adds_up)
    estimate = from_data(data, options.with_absolute_tolerance(task.aim), task.term_bits)
    if estimate.cause in (Cause.FEW_DATA, Cause.DATA_PRECISION):
        estimate = estimate._replace(cause=Cause.FAR_TERMS)
    yield estimate
