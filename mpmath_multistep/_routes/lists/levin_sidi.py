"""The d-transformation and its relatives on a list. The newest term is always a node."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial
from itertools import pairwise

from ..._core.estimate import Cause, Estimate
from ..._core.linear import difference
from ..._core.numbers import INF, size, size_of_pair
from ..._errors.breaks import has_late_break
from ..._errors.epsilon_run import CONVERGING_BITS
from ..._errors.levin_sidi_run import (
    BRISK_RATE,
    HIGHEST_ORDER,
    SLOW_PARTS_AMONG_WAVES,
    SPREAD,
    Fit,
    LevinSidiRun,
    bears_out,
    by_rising_order,
    least_noisy,
    refined,
    short_nodes,
    trial_nodes,
)
from ..._errors.margins import GUARD_BITS
from ..._errors.remainders import approach
from ..._errors.run import AMPLE_BITS
from ..._lookahead.survey import is_negative
from ..._sums.stretch import MOST_NODES
from ..._tasks.listed import Listed
from ..._transformations.levin_sidi import (
    LEVIN_T,
    LEVIN_V,
    RICHARDSON,
    Model,
    d_model,
    spread_nodes,
)

#: With fewer nodes than this for each order, and as many again, agreement is mere chance.
FEWEST_NODES = 3


def fitted(task: Listed, best: Estimate | None) -> Iterator[Estimate]:
    # For alternating terms the newest have next to no weight, so a break in them would not show.
    has_break = best is not None and best.cause is Cause.BREAK
    if has_break or (task.diverges and not _can_be_checked(task, best)):
        return
    series = _Series(task)
    orders = range(1, min(HIGHEST_ORDER, len(series.terms) // (FEWEST_NODES + 1) - 1) + 1)
    for fit in by_rising_order(series.of_order, orders, series.is_borne_out, task.diverges):
        yield from series.verdict(fit)
        # Where terms are what is lacking, a relative of Levin's u may need one or two fewer.
        if fit is series.of_order(1) and fit.estimate.error > fit.noise + AMPLE_BITS:
            relatives = [LEVIN_T] * (task.pile_up <= 1) + [LEVIN_V] * (
                task.pile_up > 1 or task.diverges
            )
            for other in map(series.best_fit, relatives):
                if other.is_converging and series.is_borne_out(other, 2):
                    yield from series.verdict(other)


def richardson(task: Listed, _: Estimate | None) -> Iterator[Estimate]:
    """Its model converges by construction, and no zero of the terms can mislead it."""
    if task.pile_up > 1 and not task.diverges and len(task.kept) >= 2 * (FEWEST_NODES + 1):
        fit = _Series(task).best_fit(RICHARDSON)
        if fit.is_converging:
            yield task.judged(fit.estimate, size_of_pair(fit.noise, task.jitter))


def _can_be_checked(task: Listed, best: Estimate | None) -> bool:
    """Growing terms must alternate, or the ε-table must vouch for the branch of the antilimit."""
    signs = [is_negative(task.terms[n]) for n in task.kept[len(task.kept) // 2 :]]
    if None not in signs and all(a != b for a, b in pairwise(signs)):
        return True
    return best is not None and best.error < size(best.value) - CONVERGING_BITS


class _Series:
    """The terms of a list without its evenly spaced zeros."""

    def __init__(self, task: Listed) -> None:
        self._task, data = task, task.data
        kept = task.kept if task.gap == 0 and len(task.kept) * 2 <= len(task.terms) + 2 else None
        self.terms, noise = task.terms, list(data.noise)
        if kept:
            members = [task.members[n] for n in kept]
            self.terms, noise = [members[0], *difference(members)], [noise[n] for n in kept]
        self._highest_power = SLOW_PARTS_AMONG_WAVES if task.has_waves else None
        signs = [is_negative(x) for x in self.terms[int(data.are_members) :]]
        flips = [a != b for a, b in pairwise(signs)]
        #: The position of the last change in the pattern of the signs.
        self._last_zero = max((n for n, flip in enumerate(flips) if flip != flips[-1]), default=0)
        self.of_order, self.trial = cache(self._of_order), cache(self._trial)
        # More bits than the data have would not help.
        least_noise = min((s for s in noise if s > -INF), default=task.jitter)
        self._run = LevinSidiRun(
            task.options.work,
            self.terms,
            task.prec
            if task.is_exact
            else min(task.prec, int(max(task.sizes) - least_noise) + GUARD_BITS),
            () if self._task.is_exact else noise,
            accumulates=not data.are_members,
        )

    def _of_order(self, p: int) -> Fit:
        return self.best_fit(d_model(p, self._highest_power))

    def _trial(self, p: int) -> Fit:
        model = d_model(p, self._highest_power)
        return self._fit(model, trial_nodes(model) if self._task.is_exact else short_nodes(model))

    def is_borne_out(self, fit: Fit, p: int) -> bool:
        return bears_out(self.trial(p), fit)

    def best_fit(self, model: Model) -> Fit:
        task, fit = self._task, partial(self._fit, model)
        most = len(self.terms) - model.width - self._earliest(model) + 1
        most = min(most, int(MOST_NODES[0] + MOST_NODES[1] * task.bits))
        if not self._task.is_exact:
            return least_noisy(fit, model, most, task.wanted)
        trial = trial_nodes(model)
        best = refined(fit, most if most <= 2 * trial else trial, most, task.wanted)
        if (best.rate >= BRISK_RATE and best.nodes == most) or most < 2 * trial:
            return best
        # A part that dies out geometrically, as in most counting sequences, acts like noise that is
        # worst at the early nodes. Then few and late ones serve best.
        count, previous = short_nodes(model), INF
        while best.estimate.error > task.wanted(best.estimate.value) and count <= most // 2:
            late = self._fit(model, count, spread=2)
            if not (late.is_converging and late.estimate.error < previous):
                break
            if late.estimate.error < best.estimate.error or not best.is_converging:
                best = late
            count, previous = count + count // 3, late.estimate.error
        return best

    def _earliest(self, model: Model) -> int:
        """The first node that suits ``model``."""
        if model is RICHARDSON:
            return 0
        # The first member is no difference, so it follows no law that the differences follow.
        earliest = int(self._task.data.are_members)
        if model.p > 1:
            return earliest
        return min(max(earliest, 2 * self._last_zero), len(self.terms) - model.width)

    def _fit(self, model: Model, count: int, spread: int = SPREAD) -> Fit:
        task, last = self._task, len(self.terms) - model.width
        first = min(last // spread, last + 1 - count) if self._task.is_exact else 0
        nodes = spread_nodes(max(first, self._earliest(model)), last, count, model.p)
        enough = -INF if task.diverges else task.wanted(task.members[-1]) - AMPLE_BITS
        return self._run.fit(model, nodes, enough, task.pile_up)

    def verdict(self, fit: Fit) -> Iterator[Estimate]:
        task, estimate = self._task, fit.estimate
        if task.pile_up <= 1 and estimate.error < INF:  # the newest terms may have gone unheeded
            members, floor = (
                [task.members[n] for n in task.kept],
                max(estimate.error, task.least_noise),
            )
            if has_late_break(members, estimate.value, floor, task.gap):
                return
        if task.diverges or approach(task.options.work, self.terms, estimate.value, task.prec):
            yield task.judged(estimate, size_of_pair(fit.noise, task.jitter))
