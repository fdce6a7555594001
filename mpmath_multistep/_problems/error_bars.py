"""The limit of values with error bars: the simplest fit that χ² supports.

The *order* of a fit counts its powers, a leading power that is fitted, and the stages in which
coarse steps were left out. It rises for as long as that lowers χ² by more than chance would. The
error reaches over all fits up to the next order that the values allow.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from .._core.numbers import INF, Context, Number
from .power_search import PATTERNS
from .weighted_fits import LOWEST, Sample, WeightedFit

#: One more order must lower χ² by this much, as it does by chance in one case of 370. A
#: needless power multiplies the standard error, and a faint one that is missed adds little to it.
SIGNIFICANT = 9

#: Added to χ² for each step that is left out, as in Akaike's criterion, and for leading powers
#: that are neither 1 nor 2.
DOUBT = 2

#: Up to half of the steps are left out, in at most so many stages.
STAGES = 6

MOST_POWERS = 12

#: The error spans so many standard errors of the chosen fit, and so many of any rival.
OWN_SIGMAS = 3
RIVAL_SIGMAS = 2.2

#: A χ² that is so many standard deviations too large, as in one case of 700, refutes a model.
MISFIT_SIGMAS = 3

#: The leading powers that are tried if none are given.
USUAL_POWERS = (1, 2, 0.5, 1.5, 3, 4)


class Choice(NamedTuple):
    fit: WeightedFit
    error: Number
    is_misfit: bool = False


def chosen_fit(ctx: Context, sample: Sample, powers: Sequence[Number] | None) -> Choice:
    if len(sample.steps) < (2 if powers else 3):
        mean = sample.fit([], len(sample.steps) - 1)
        assert mean
        return Choice(mean, ctx.inf)
    search = _Search(ctx, sample, powers)
    choice = search.choice()
    if powers and (choice.is_misfit or search.order > 2):
        # Enough of the wrong powers imitate the right one, but not up to the limit.
        other = (free := _Search(ctx, sample, None)).choice()
        if other.fit.dof and free.score() < search.score() - SIGNIFICANT:
            reach = abs(other.fit.value - choice.fit.value) + other.error
            is_refuted = abs(other.fit.value - choice.fit.value) > choice.error
            return Choice(choice.fit, max(choice.error, reach), choice.is_misfit or is_refuted)
    return choice


class _Search:
    def __init__(self, ctx: Context, sample: Sample, powers: Sequence[Number] | None) -> None:
        self._ctx, self._sample, self._given = ctx, sample, powers
        half = len(sample.steps) // 2
        self._drops = range(0, half + 1, math.ceil(half / STAGES))
        self._fits = cache(lambda order: [*filter(None, self._of_order(order))])
        self.order = 1
        while gain := next((j for j in (1, 2) if self._gains(j)), 0):
            self.order += gain

    def _of_order(self, order: int) -> Iterator[WeightedFit | None]:
        sample, given = self._sample, self._given
        for count, dropped in zip(range(order, 0, -1), self._drops, strict=False):
            if count > MOST_POWERS:
                continue
            if given:  # one power beyond them is guessed, for the error alone
                powers = [*given, given[-1] + given[0]]
                yield sample.fit(powers[:count], dropped) if count <= len(powers) else None
                continue
            patterns = PATTERNS[: min(count, 2)]
            usual = (tuple(f(self._ctx.mpf(p), count)) for p in USUAL_POWERS for f in patterns)
            yield from (sample.fit(powers, dropped) for powers in dict.fromkeys(usual))
            if count > 1 and (simpler := self._best(order - 1)):
                for f in PATTERNS[: min(count - 1, 2)]:
                    yield sample.free_fit(f, count - 1, dropped, simpler.powers[0])

    def _misses(self, fit: WeightedFit) -> Number:
        is_unusual = not (self._given or fit.is_free or fit.powers[0] in USUAL_POWERS[:2])
        return fit.chi_square + DOUBT * (fit.dropped + is_unusual)

    def _best(self, order: int) -> WeightedFit | None:
        most = len(self._given) if self._given else INF
        fits = [x for x in self._fits(order) if len(x.powers) <= most and (x.dof or not x.dropped)]
        return min(fits, key=self._misses, default=None)

    @property
    def _fit(self) -> WeightedFit:
        fit = self._best(self.order)
        assert fit
        return fit

    def _gains(self, orders: int) -> bool:
        """Whether so many more lower χ² enough. Scatter that remains could do that as well."""
        if self._misses(self._fit) <= SIGNIFICANT * orders:
            return False
        if not (higher := self._best(self.order + orders)) or (orders > 1 and not higher.dof):
            return False
        gain = self._misses(self._fit) - self._misses(higher)
        return bool(gain > SIGNIFICANT * orders * higher.scatter)

    def score(self) -> Number:
        return self._misses(self._fit) + SIGNIFICANT * self.order

    def choice(self) -> Choice:
        fit, ctx = self._fit, self._ctx
        error = OWN_SIGMAS * fit.sigma * ctx.sqrt(fit.scatter)
        for rival in (x for order in range(1, self.order + 2) for x in self._fits(order)):
            # The worse a rival fits, the less room it has to move.
            excess = max(0, self._misses(rival) - self._misses(fit))
            if (room := RIVAL_SIGMAS**2 * fit.scatter - excess) > 0:
                error = max(error, abs(rival.value - fit.value) + rival.sigma * ctx.sqrt(room))
        if not any(x.dropped == fit.dropped for x in self._fits(self.order + 1)):
            # Nothing shows what is left, so it is taken to be as much as the last order removed.
            lower = self._best(self.order - 1)
            error += abs(fit.value - (lower.value if lower else self._sample.means[-1]))
        has_no_limit = fit.is_free and fit.powers[0] == LOWEST
        return Choice(fit, ctx.inf if has_no_limit else error, _is_misfit(fit))


def _is_misfit(fit: WeightedFit) -> bool:
    """The cube root of χ²/dof is nearly normal, as Wilson and Hilferty found."""
    variance = 2 / (9 * max(1, fit.dof))
    return bool(fit.scatter > (1 - variance + MISFIT_SIGMAS * math.sqrt(variance)) ** 3)
