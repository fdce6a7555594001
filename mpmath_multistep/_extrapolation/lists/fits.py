"""The nodes at which a model is best fitted to a list. The newest term is always among them."""

from __future__ import annotations

from functools import partial
from itertools import islice, pairwise

from ..._core import chunks
from ..._core.numbers import INF, Number, is_negative
from ..._transformations.levin_sidi import RICHARDSON, Model, spread_nodes
from ..levin_sidi_run import (
    BRISK_RATE,
    SPREAD,
    Fit,
    LevinSidiRun,
    least_noisy,
    most_nodes,
    refined,
    short_nodes,
    trial_nodes,
)
from ..margins import GUARD_BITS
from ..remainders import approach
from ..run import AMPLE_BITS
from .task import Listed

#: About so many members are enough to show how the remainders fall.
SAMPLED_MEMBERS = 2048


class Fits:
    """Fits to the terms of a list, without its evenly spaced zeros."""

    def __init__(self, task: Listed) -> None:
        self._task, data = task, task.data
        self.terms, self._members, noise = task.terms, task.members, data.noise
        if task.gap == 0 and len(task.kept) * 2 <= len(task.terms) + 2:
            self._members, noise = task.kept_members, [noise[n] for n in task.kept]
            self.terms = chunks.steps(self._members, task.at_prec)
        signs = [is_negative(x) for x in islice(self.terms, int(data.are_members), None)]
        flips = [a != b for a, b in pairwise(signs)]
        #: The position of the last change in the pattern of the signs.
        self._last_zero = max((n for n, flip in enumerate(flips) if flip != flips[-1]), default=0)
        prec = task.prec
        if not task.is_exact:  # more bits than the data have would not help
            least_noise = min((s for s in noise if s > -INF), default=task.jitter)
            prec = min(prec, int(max(task.sizes) - least_noise) + GUARD_BITS)
        noise = () if task.is_exact else noise
        self.run = LevinSidiRun(task.options.work, self.terms, prec, noise, not data.are_members)

    def lead_to(self, value: Number) -> bool:
        """Whether the members approach ``value``. A sample of a long list shows that as well."""
        task, terms = self._task, self.terms
        if (stride := len(terms) // SAMPLED_MEMBERS | 1) > 1:  # an odd one keeps alternating signs
            terms = chunks.steps(self._members[(len(terms) - 1) % stride :: stride])
        return approach(task.options.work, terms, value, task.prec)

    def trial(self, model: Model) -> Fit:
        return self._fit(model, trial_nodes(model) if self._task.is_exact else short_nodes(model))

    def best(self, model: Model) -> Fit:
        task, fit = self._task, partial(self._fit, model)
        most = len(self.terms) - model.width - self._earliest(model) + 1
        most = min(most, most_nodes(task.bits))
        if not task.is_exact:
            return least_noisy(fit, model, most, task.wanted)
        trial = trial_nodes(model)
        best = refined(fit, most if most <= 2 * trial else trial, most, task.wanted)
        if (best.rate >= BRISK_RATE and best.nodes == most) or most < 2 * trial:
            return best
        return self._or_late(best, model, most // 2)

    def _or_late(self, best: Fit, model: Model, most: int) -> Fit:
        """``best``, or a better fit at up to ``most`` nodes in the newer half.

        A part that dies out geometrically, as in most counting sequences, acts like noise that is
        worst at the early nodes.
        """
        count, previous = short_nodes(model), INF
        while best.estimate.error > self._task.wanted(best.estimate.value) and count <= most:
            late = self._fit(model, count, spread=2)
            if not (late.is_converging and late.estimate.error < previous):
                # More nodes were of no use, but they may show that fewer agreed by chance.
                if previous < INF and not best.estimate.agrees_with(late.estimate):
                    return best._replace(estimate=best.estimate.covering(late.estimate))
                break
            if late.estimate.error < best.estimate.error or not best.is_converging:
                best = late
            count, previous = count + count // 3, late.estimate.error
        return best

    def nodes(self, model: Model, count: int, spread: int = SPREAD) -> list[int]:
        last = len(self.terms) - model.width
        first = min(last // spread, last + 1 - count) if self._task.is_exact else 0
        return spread_nodes(max(first, self._earliest(model)), last, count, model.p)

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
        task = self._task
        enough = -INF if task.diverges else task.wanted(task.members[-1]) - AMPLE_BITS
        return self.run.fit(model, self.nodes(model, count, spread), enough, task.pile_up)
