"""Where the terms are too few or too costly to look ahead, those that there are make a list."""

from __future__ import annotations

from collections.abc import Iterator

from ..._core.estimate import Cause, Estimate
from ..._core.numbers import INF, size
from ..._extrapolation.lists.routes import from_data
from ..._extrapolation.margins import SHORT_WINDOW
from ..._terms.data import Data
from ..grid import DENSE_HORIZON, HORIZON
from ..task import Task

#: The terms that are taken, by whether they are exact and cheap. The list gains little from more.
FEW_TERMS = 128
MANY_TERMS = 2048

#: Members are taken until their steps are so many bits above their noise, and again as far below.
NOISE_BITS = 8


def as_list(task: Task, _: Estimate | None) -> Iterator[Estimate]:
    outlook, options = task.outlook, task.options
    is_erratic = outlook.start == INF and (outlook.first.are_rough() or not outlook.is_cut_short)
    if task.affordable >= (HORIZON if task.series.is_exact else DENSE_HORIZON) or is_erratic:
        return
    data = _first_data(task)
    if max(outlook.scan.last_change, *outlook.peaks, 0) > len(data.values) / 2:
        return
    for count in sorted({_clear_of_noise(data, bits) for bits in (-NOISE_BITS, NOISE_BITS)} - {0}):
        first = data._replace(values=data.values[:count], noise=data.noise[:count])
        estimate = from_data(first, options.with_absolute_tolerance(task.aim), 2 * task.term_bits)
        is_short = estimate.cause in (Cause.FEW_DATA, Cause.DATA_PRECISION)
        yield estimate._replace(cause=Cause.FAR_TERMS) if is_short else estimate


def _first_data(task: Task) -> Data:
    """The first terms or members, for as long as they can be had."""
    series = task.series
    bits = min(4 * task.term_bits, task.options.maxprec)  # the d-transformation loses many
    values, noise = [], []
    for n in range(MANY_TERMS if series.is_exact and not series.is_expensive else FEW_TERMS):
        if not (found := series.sample([n], bits)) or (s := series.sample_noise(n)) == INF:
            break
        values.append(found[0] if series.adds_up else series.total(range(n + 1), bits))
        noise.append(max(s, task.scale - bits))
    return Data(values, noise, are_members=not series.adds_up)


def _clear_of_noise(data: Data, bits: float) -> int:
    """The number of first members whose steps stay so many bits above their noise."""
    S, later = data.values, range(SHORT_WINDOW, len(data.values) * data.are_members)
    return next((n for n in later if size(S[n] - S[n - 1]) < data.noise[n] + bits), len(S))
