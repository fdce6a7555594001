"""Where the terms are too few or too costly to look ahead, those that there are make a list."""

from __future__ import annotations

from collections.abc import Iterator

from ..._core.estimate import Cause, Estimate
from ..._core.numbers import INF, size
from ..._extrapolation.lists.routes import from_data
from ..._extrapolation.margins import SHORT_WINDOW
from ..._terms.data import Data
from ..grid import HORIZON
from ..task import Task

#: The terms that are taken, by whether they are expensive. The list gains little from more.
FEW_TERMS = 128
MANY_TERMS = 2048

#: Members are taken until their steps are so many bits below their noise.
BELOW_NOISE = 8


def as_list(task: Task, _: Estimate | None) -> Iterator[Estimate]:
    outlook, options = task.outlook, task.options
    is_erratic = outlook.start == INF and not outlook.is_cut_short
    if task.affordable >= HORIZON or is_erratic:
        return
    data = _first_data(task)
    if not data.values or max(outlook.scan.last_change, *outlook.peaks, 0) > len(data.values) / 2:
        return
    estimate = from_data(data, options.with_absolute_tolerance(task.aim), 2 * task.term_bits)
    if estimate.cause in (Cause.FEW_DATA, Cause.DATA_PRECISION):
        estimate = estimate._replace(cause=Cause.FAR_TERMS)
    yield estimate


def _first_data(task: Task) -> Data:
    """The first terms or members, for as long as they can be had and stand out from their noise."""
    series = task.series
    bits = min(4 * task.term_bits, task.options.maxprec)  # the d-transformation loses many
    values, noise = [], []
    for n in range(FEW_TERMS if series.is_expensive else MANY_TERMS):
        if not (found := series.sample([n], bits)) or (s := series.sample_noise(n)) == INF:
            break
        if n > SHORT_WINDOW and not series.adds_up and size(found[0]) < s - BELOW_NOISE:
            break
        values.append(found[0] if series.adds_up else series.total(range(n + 1), bits))
        noise.append(max(s, task.scale - bits))
    return Data(values, noise, are_members=not series.adds_up)
