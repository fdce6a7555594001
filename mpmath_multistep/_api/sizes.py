"""``extrapolate`` for values at given sizes or steps."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._core.estimate import Estimate
from .._core.options import Options
from .._input.sizes import ErrorBars, listed_powers
from .._problems.richardson import MOST_POINTS
from .._problems.sizes import limit_at_sizes
from .._result import Result
from .._terms.entries import SharedItems
from .arrays import Job, from_items
from .inputs import finite_members, is_formula, is_function
from .messages import Kind


def at_sizes(
    values: Any,
    sizes: Any,
    step_sizes: Any,
    powers: Any,
    errors: Any,
    axis: int | None,
    options: Options,
) -> Result:
    if (sizes is None) == (step_sizes is None):
        needing = " with errors" if powers is None else " with powers"
        raise TypeError("give either sizes or step_sizes" + needing * (sizes is None))
    if options.m:
        raise TypeError("m cannot go with sizes or step_sizes: the ε-table takes no sizes")
    name = "step_sizes" if sizes is None else "sizes"
    given = finite_members(name, step_sizes if sizes is None else sizes)
    listed = None if powers is None else listed_powers(powers, MOST_POINTS)
    bars = None if errors is None else ErrorBars.read(errors, len(given), name, axis)
    if is_formula(values):
        values = finite_members("sequence", values)
    elif is_function(values):
        values = [values(x) for x in given]

    def job(items: Any, each: Options, its_bars: ErrorBars | None = bars) -> Estimate:
        return limit_at_sizes(items, its_bars, name, given, listed, each)

    def plan(shared: SharedItems, _: Job, each: Options) -> Callable[[int], Estimate]:
        return lambda i: job(shared.entry(i), each, bars and bars.of_entry(shared.model.shape, i))

    return from_items("sequence", values, job, options, Kind.LIMIT, axis, plan)
