"""Where the terms are too few or too costly to look ahead, those that there are make a list."""

from __future__ import annotations

from collections.abc import Iterator

from ..._core.estimate import Cause, Estimate
from ..._core.numbers import INF
from ..._extrapolation.lists.routes import from_data
from ..._terms.data import Data
from ..grid import DENSE_HORIZON, HORIZON
from ..task import Task


def as_list(task: Task, _: Estimate | None) -> Iterator[Estimate]:
    series, outlook, options = task.series, task.outlook, task.options
    is_scarce = outlook.is_cut_short or series.room < HORIZON
    count = max(len(outlook.first), min(task.affordable, DENSE_HORIZON // 2))
    has_later_change = (
        max(outlook.scan.last_surprise, *outlook.peaks, 0) > count / 2 and not outlook.is_wave
    )
    if (
        not is_scarce
        or (has_later_change and count > len(outlook.first))
        or count < outlook.start < INF
    ):
        return
    # The d-transformation may lose more bits than it gains.
    values = series.sample(range(count), min(3 * task.term_bits, options.maxprec)) or outlook.first
    noise = [max(s, task.scale - 3 * task.term_bits) for s in series.noise(range(len(values)))]
    if not series.adds_up:
        values = [series.total(range(n + 1), 3 * task.term_bits) for n in range(len(values))]
    data = Data(values, noise, are_members=not series.adds_up)
    estimate = from_data(data, options.with_absolute_tolerance(task.aim), task.term_bits)
    if estimate.cause in (Cause.FEW_DATA, Cause.DATA_PRECISION):
        estimate = estimate._replace(cause=Cause.FAR_TERMS)
    yield estimate
