"""Terms like λ^n·n^−s with λ so near 1 that the list ends before the factor λ^n takes hold.

They belong to a power series just inside a branch point. A model with powers of n then fits the
part of the function that is analytic there, such as the mean of two branches, and its estimates
agree on that. It misses about the sum of the terms from n = 1/|1 − λ| on. The recurrence that the
terms obey is a witness of another kind, since it gives λ.
"""

from __future__ import annotations

import math
from functools import cache
from operator import itemgetter

from ..._core.numbers import INF, Number, size
from ..._transformations.levin_sidi import ratio_model
from ..levin_sidi_run import Fit, trial_nodes
from ..run import LEAST_JUMP
from .fits import Fits
from .task import Listed

#: λ is not 1 if estimates of λ − 1 share this many bits.
SURE_BITS = 4

#: Bits by which the missed part may exceed the sum of those terms, by a factor like Γ(2 − s).
MISSED_MARGIN = 2


class Damping:
    def __init__(self, task: Listed, fits: Fits) -> None:
        self._task, self._fits = task, fits
        self._by_recurrence = cache(self._damping)
        #: How often the list would have to double for λ^n to take hold, once that has mattered.
        self.doublings = INF

    def allowed_for(self, fit: Fit, p: int) -> Fit:
        """``fit``, of order ``p``, with an error that covers what a factor λ^n would hide."""
        estimate = fit.estimate
        if self._task.pile_up <= 1 and p == 1:  # the terms have no slow part
            return fit
        for highest in range(1, p + 2):
            damping, doubt = min(map(self._by_recurrence, range(1, highest + 1)), key=itemgetter(1))
            missed = self._missed(estimate.value, max(damping, doubt))
            if missed < estimate.error or damping > doubt + LEAST_JUMP:
                break
        if damping > doubt + SURE_BITS and self._doublings(damping) and missed > estimate.error:
            self.doublings = self._doublings(damping)
            return fit._replace(estimate=estimate._replace(error=missed))
        return fit

    def _doublings(self, damping: float) -> float:
        return max(0.0, -damping - math.log2(len(self._fits.terms)))

    def _damping(self, order: int) -> tuple[float, float]:
        """The sizes of λ − 1 and of its doubt, by a recurrence of this order."""
        fits, model = self._fits, ratio_model(order)
        # The newest nodes come first: the ratios of small counts agree by chance.
        damping, doubt = fits.run.steadiest(model, fits.nodes(model, 2 * trial_nodes(model))[::-1])
        return damping, max(doubt, -self._task.prec * 2 / 3)  # rounding can make estimates agree

    def _missed(self, value: Number, damping: float) -> float:
        """The size of the remainder at n = 1/|1 − λ|, if it goes on falling like a power of n."""
        task, kept = self._task, self._task.kept
        quarter, half, last = (
            max(size(value - task.members[n]) for n in kept[: len(kept) >> i][-2:])
            for i in (2, 1, 0)
        )
        # A fall that is getting slower will slow down by as much again.
        fall = max(0.0, half - last - max(0.0, quarter - 2 * half + last))
        doublings = self._doublings(damping)
        # For a whole number s, as in a polylogarithm, every doubling adds as much.
        return last - doublings * fall + math.log2(1 + doublings) + MISSED_MARGIN
