"""The d-transformation and its relatives on a list. The newest term is always a node."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import pairwise

from ..._core.estimate import Cause, Estimate
from ..._core.numbers import is_negative, size, size_of_pair
from ..._transformations.levin_sidi import (
    LEVIN_T,
    LEVIN_V,
    RICHARDSON,
    Model,
    d_model,
    damped_model,
)
from ..breaks import has_late_break
from ..epsilon_run import CONVERGING_BITS
from ..levin_sidi_run import (
    HIGHEST_ORDER,
    SLOW_PARTS_AMONG_WAVES,
    Fit,
    bears_out,
    by_rising_order,
)
from ..run import AMPLE_BITS
from .damping import Damping
from .epsilon import longest_table
from .fits import Fits
from .task import Listed

#: With fewer nodes than this for each order, and as many again, agreement is mere chance.
FEWEST_NODES = 3

#: A model without powers of n converges if a factor λ^n takes hold within so many doublings of n.
DAMPED_REACH = 3

#: Added to the error where the terms come in waves. Each time that they pass close to 0 they hold
#: the estimates back for a while.
WAVE_BITS = 3


def fitted(task: Listed, best: Estimate | None) -> Iterator[Estimate]:
    # For alternating terms the newest have next to no weight, so a break in them would not show.
    has_break = best is not None and best.cause is Cause.BREAK
    if has_break or (task.diverges and not _can_be_checked(task, best)):
        return
    fits = Fits(task)
    damping = Damping(task, fits)
    general = partial(d_model, highest_power=SLOW_PARTS_AMONG_WAVES if task.has_waves else None)
    for p, fit in _converging(task, fits, general, _relatives(task)):
        yield _judged(task, damping.allowed_for(fit, p))
    if damping.doublings < DAMPED_REACH:
        for _, fit in _converging(task, fits, damped_model, []):
            yield _judged(task, fit)


def richardson(task: Listed, _: Estimate | None) -> Iterator[Estimate]:
    """Its model converges by construction, and no zero of the terms can mislead it."""
    if task.pile_up > 1 and not task.diverges and len(task.kept) >= 2 * (FEWEST_NODES + 1):
        fits = Fits(task)
        if (fit := fits.best(RICHARDSON)).is_converging:
            yield _judged(task, Damping(task, fits).allowed_for(fit, 1))


def _can_be_checked(task: Listed, best: Estimate | None) -> bool:
    """Growing terms must alternate, or the ε-table must vouch for the branch of the antilimit."""
    signs = [is_negative(task.terms[n]) for n in task.kept[len(task.kept) // 2 :]]
    if None not in signs and all(a != b for a, b in pairwise(signs)):
        return True
    return best is not None and best.error < size(best.value) - CONVERGING_BITS


def _relatives(task: Listed) -> list[Model]:
    """Where terms are what is lacking, these may need one or two fewer than Levin's u."""
    if task.pile_up > 1:
        return [LEVIN_V]
    return [LEVIN_T, LEVIN_V] if task.diverges else [LEVIN_T]


def _converging(
    task: Listed, fits: Fits, model: Callable[[int], Model], relatives: list[Model]
) -> Iterator[tuple[int, Fit]]:
    """The fits of rising order that the next order and the members bear out, with their orders."""
    of_order, trial = cache(lambda p: fits.best(model(p))), cache(lambda p: fits.trial(model(p)))

    def is_borne_out(fit: Fit, p: int) -> bool:
        return bears_out(trial(p), fit)

    orders = range(1, min(HIGHEST_ORDER, len(fits.terms) // (FEWEST_NODES + 1) - 1) + 1)
    for fit in by_rising_order(of_order, orders, is_borne_out, task.diverges):
        p = next(p for p in orders if of_order(p) is fit)
        if _is_approached(task, fits, fit.estimate):
            yield p, fit
        if p == 1 and fit.estimate.error > fit.noise + AMPLE_BITS:
            for other in map(fits.best, relatives):
                is_sound = other.is_converging and is_borne_out(other, 2)
                if is_sound and _is_approached(task, fits, other.estimate):
                    yield p, other


def _is_approached(task: Listed, fits: Fits, estimate: Estimate) -> bool:
    """Whether the members, up to the newest, are on their way to this value."""
    if task.pile_up <= 1:  # the newest terms may have gone unheeded
        members = task.kept_members[-longest_table(task.options) :]
        floor = max(estimate.error, task.least_noise)
        if has_late_break(members, estimate.value, floor, task.gap):
            return False
    return task.diverges or fits.lead_to(estimate.value)


def _judged(task: Listed, fit: Fit) -> Estimate:
    estimate = fit.estimate._replace(error=fit.estimate.error + WAVE_BITS * task.has_waves)
    return task.judged(estimate, size_of_pair(fit.noise, task.jitter))
