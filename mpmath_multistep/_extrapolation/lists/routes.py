"""The routes that a list tries, in order."""

from __future__ import annotations

from collections.abc import Sequence

from ..._core.estimate import Cause, Estimate, Method, traced
from ..._core.numbers import INF, size, size_of_pair
from ..._core.options import Options
from ..._terms.data import Data
from ..search import Route, solve
from . import epsilon, levin_sidi
from .divergence import approaches, between_two_limits, leaves
from .task import Listed

Routes = Sequence[Route[Listed]]

#: All that a fixed m allows.
TABLE_ROUTES: Routes = (
    epsilon.table,  # alternating or geometric steps
    epsilon.last_member,  # steps that have already vanished
)
ROUTES: Routes = (
    *TABLE_ROUTES,
    levin_sidi.fitted,  # slow steps, or more digits from few members
    levin_sidi.richardson,  # an error that is a series in 1/n
    epsilon.larger_m,  # modes that come in symmetric sets
)
#: For a first impression, without the search for a break among the newest members.
QUICK_ROUTES: Routes = (epsilon.quick, epsilon.last_member)


def from_data(data: Data, options: Options, bits: int, routes: Routes = ROUTES) -> Estimate:
    """The best estimate that ``data`` allows, with rounding kept ``bits`` below its scale."""
    count = len(data.values)
    if not any(data.values):
        error = -INF if count > 2 else INF
        return Estimate(options.work.zero, error, Method.DIRECT, Cause.FEW_DATA, terms=count)
    task = Listed(data, options, bits)
    allowed = [x for x in routes if not options.m or x in (*TABLE_ROUTES, *QUICK_ROUTES)]
    best = solve(task, allowed) or task.unknown(Cause.FEW_DATA)
    if best.cause and task.exact_fit:
        best = _moved_to(task.exact_fit, best)
    if best.cause and not options.m and task.is_unbounded(best):
        best = best._replace(error=INF)
    if best.cause is Cause.FEW_DATA and task.diverges and task.needs_precision:
        best = best._replace(cause=Cause.DATA_PRECISION)
    diverges = not approaches(task, best) if task.diverges else leaves(task, best)
    if (
        not diverges
        and routes is not QUICK_ROUTES
        and (
            mean := between_two_limits(
                task, best, lambda half: from_data(half, options._replace(m=None), bits)
            )
        )
    ):
        best, diverges = mean, True
    return best._replace(
        diverges=diverges,
        exponent=data.exponent,
        terms=count,
        partial_sums=lambda: [(n + 1, task.members[n]) for n in traced(count)],
    )


def _moved_to(fit: Estimate, best: Estimate) -> Estimate:
    """An exact fit is the likeliest value within the error of ``best``, although it is no proof."""
    if best.method is fit.method or (distance := size(fit.value - best.value)) > best.error:
        return best
    return fit._replace(error=size_of_pair(best.error, distance), cause=best.cause)
