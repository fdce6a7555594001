"""The direct sum of a series' first terms."""

from __future__ import annotations

import math

from .._core.numbers import INF, Number, size, size_of_sum, whole_boost
from .._sources.terms import TERM_SLACK
from .._tasks.plan import Plan


class Head:
    """A running sum whose terms are all good to ``bits`` below the scale of the series.

    If the series diverges, terms that outgrow the scale get the extra precision that this takes,
    and ``term`` gives them so to the rest of the series too. Otherwise they raise the scale.
    """

    def __init__(self, plan: Plan, bits: int) -> None:
        self.values: list[Number] = []
        self.sizes: list[float] = []
        self.total = plan.terms.ctx.zero
        #: The size of the rounding error in a term, and the boost that keeps it so.
        self.floor, self.boost = plan.scale - bits, plan.terms.boost_for(bits)
        self._plan, self._bits = plan, bits
        self._ceiling = plan.scale + TERM_SLACK / 2

    def __len__(self) -> int:
        return len(self.values)

    def term(self, n: int, boost: int) -> Number:
        plan = self._plan
        value = plan.term(n, self.boost + boost)
        s = size(value)
        if plan.survey.decays:
            self._raise_scale(s)
        elif s > self._ceiling and not plan.terms.precision:
            self._ceiling += whole_boost(s - self._ceiling)
            self.boost = plan.terms.boost_for(self._ceiling - self.floor)
            value = plan.term(n, self.boost + boost)
        return value

    def extend(self, stop: float) -> None:
        """Add the terms before index ``stop``."""
        plan, added, values = self._plan, len(self.values), self.values
        # Terms that tend to 0 need no watching one by one.
        term, boost = (plan.term, self.boost) if plan.survey.decays else (self.term, 0)
        try:
            for n in range(added, int(stop)):
                values.append(term(n, boost))
        finally:
            if len(values) > added:
                self.sizes += map(size, values[added:])
                self.total = plan.terms.ctx.fsum([self.total, *values[added:]])
                if plan.survey.decays:
                    self._raise_scale(max(self.sizes))
                plan.options.report(plan.terms.count, self.total, self.sizes[-1])

    def _raise_scale(self, s: float) -> None:
        if s > self._ceiling:
            self.floor, self._ceiling = s - self._bits, s

    def error(self, stop: int) -> float:
        """The rounding error in the terms before ``stop``, after checking a sample of them."""
        terms, sizes = self._plan.terms, self.sizes
        largest = sizes.index(max(sizes)) if sizes else 0
        sample = {largest, stop // 2, stop - 2, stop - 1}
        terms.check(sorted(n for n in sample if n >= 0), self.floor, self.boost)
        error = max(terms.rounding, self.floor) + math.log2(max(1, stop))
        if not terms.precision:
            return error
        if self._plan.is_limit:  # the errors of all but the last member cancel
            # Steps within the noise count as 0, and n of them may still have been to come.
            hidden = math.log2(len(sizes) - sizes.count(-INF) + 1) + 2 if -INF in sizes else 0
            return size_of_sum((error, terms.noise(len(self), size(self.total)) + hidden))
        noise = list(map(terms.noise, range(len(sizes)), sizes))
        if terms.source.is_logarithm:  # every factor adds as much, so chance evens them out
            return size_of_sum((error, size_of_sum(2 * s for s in noise) / 2 + 1))
        return size_of_sum((error, *noise))
