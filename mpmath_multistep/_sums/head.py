"""The sum of a series' first terms: added one by one, or from samples where they are many."""

from __future__ import annotations

import math
from collections import deque
from functools import cached_property

from .._core.estimate import Cause, Stop
from .._core.numbers import INF, Number, size, size_of_pair, size_of_sum, whole_boost
from .._core.progress import Bar
from .._lookahead.grids import DENSE_HORIZON, far_boost
from .._lookahead.noise import WINDOW
from .._sources.terms import TERM_SLACK
from .._tasks.plan import Plan
from .panels import Rough, SmoothSum

#: Terms are added in batches of so many, and then dropped.
BATCH = 256

#: Panels take about the first number of terms for each bit wanted, and the second for its square.
PANEL_COST = (50, 0.05)

#: Small terms need fewer bits. The precision falls in so many steps, since mpmath keeps tables for
#: each precision that it meets.
THRIFT_STEPS = 12


class Head:
    """A running sum whose terms are all good to ``bits`` below the scale of the series.

    If the series diverges, terms that outgrow the scale get the extra precision that this takes,
    and ``term`` gives them so to the rest of the series too. Otherwise they raise the scale.
    """

    def __init__(self, plan: Plan, bits: int) -> None:
        #: The index after the last term in the sum.
        self.stop = 0
        #: The sizes of the terms that were added one by one, and the latest of those terms.
        self.sizes: list[float] = []
        self.latest: deque[Number] = deque(maxlen=2 * WINDOW)
        self.total = plan.terms.ctx.zero
        #: The size of the rounding error in a term, and the boost that keeps it so.
        self.floor, self.boost = plan.scale - bits, plan.terms.boost_for(bits)
        self._plan, self._bits = plan, bits
        self._ceiling = plan.scale + TERM_SLACK / 2
        self._sampling_error = -INF

    @property
    def is_sampled(self) -> bool:
        return self.stop > len(self.sizes)

    def term(self, n: int, boost: int) -> Number:
        plan, boost = self._plan, boost + far_boost(n) * self.is_sampled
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
        """Include the terms before index ``stop``."""
        plan, stop = self._plan, int(stop)
        if stop <= self.stop:
            return
        must_sample = self.is_sampled or plan.is_far(stop)
        if must_sample or self._pays_to_sample(stop):
            try:
                return self._sample(stop, None if must_sample else (stop - self.stop) // 4)
            except Rough:
                if must_sample and stop >= min(plan.terms.budget, 2 * plan.options.maxterms):
                    raise
                if self.is_sampled:
                    raise Stop(Cause.IRREGULAR) from None
        self.add_each(stop)

    def add_each(self, stop: int) -> None:
        """Include the terms before index ``stop``, every one of them."""
        plan = self._plan
        bar = Bar(plan.options.verbose and stop > DENSE_HORIZON, f"of {stop} terms", stop)
        while self.stop < stop:
            batch = min(BATCH, stop // (2 * THRIFT_STEPS) + 1) if self._is_thrifty else BATCH
            self._add(min(stop, self.stop + batch))
            bar.show(self.stop)
        plan.options.report(plan.terms.count, self.total, self.sizes[-1])

    def _pays_to_sample(self, stop: int) -> bool:
        plan, bits = self._plan, self._plan.bits
        is_long = stop - self.stop > DENSE_HORIZON + bits * (PANEL_COST[0] + PANEL_COST[1] * bits)
        return is_long and plan.survey.decays and not (plan.is_limit or plan.trend.is_rough)

    def _sample(self, stop: int, budget: int | None) -> None:
        plan = self._plan
        bits = plan.scale - plan.aim
        smooth = SmoothSum(plan.terms, plan.term, bits, plan.scale, self.boost, budget)
        total, error = smooth.over(
            self.stop, stop, plan.survey.peaks, 0 if self.is_sampled else DENSE_HORIZON
        )
        self.total, self.stop = self.total + total, stop
        self._sampling_error = size_of_pair(self._sampling_error, error)
        plan.options.report(plan.terms.count, self.total, error)

    def _add(self, stop: int) -> None:
        plan, values = self._plan, []
        # Terms that tend to 0 need no watching one by one.
        term, full = (plan.term, self.boost) if plan.survey.decays else (self.term, 0)
        expected = max(self.sizes[-plan.survey.width - 1 :], default=INF)
        boost = self._boost_for(expected) if self._is_thrifty and math.isfinite(expected) else full
        try:
            for n in range(self.stop, stop):
                x = term(n, boost)
                if boost < full and not -INF < size(x) < expected + TERM_SLACK / 2:
                    x = term(n, full)  # it is not like the terms before it
                values.append(x)
        finally:
            if values:
                self.sizes += (sizes := list(map(size, values)))
                self.latest += values
                plan.terms.ctx.prec = plan.terms.prec + self.boost
                self.total = plan.terms.ctx.fsum([self.total, *values])
                self.stop += len(values)
                if plan.survey.decays:
                    self._raise_scale(max(sizes))

    def _boost_for(self, s: float) -> int:
        """The boost that suffices for a term of size ``s`` or less."""
        step = self._bits / THRIFT_STEPS
        spare = min(self._bits, self._ceiling - TERM_SLACK - s) // step * step
        return self.boost + self._plan.terms.thrift(spare)

    @cached_property
    def _is_thrifty(self) -> bool:
        """Whether small terms need fewer bits. If the function cancels, the samples deny that."""
        plan = self._plan
        if plan.is_limit or plan.terms.source.is_logarithm or not plan.survey.decays:
            return False
        return plan.terms.thrift(self._bits / 2) < 0 and all(
            size(plan.term(n, self._boost_for(s)) - plan.term(n, self.boost))
            < self.floor + TERM_SLACK
            for n, s in plan.trend.samples
            if s > -INF and n <= plan.end
        )

    def _raise_scale(self, s: float) -> None:
        if s > self._ceiling:
            self.floor, self._ceiling = s - self._bits, s

    def error(self, stop: int) -> float:
        """The error in the terms before ``stop``, after checking the rounding of a few."""
        terms, sizes = self._plan.terms, self.sizes
        if self.is_sampled:
            terms.check([stop - 1], self.floor, self.boost + far_boost(stop))
        else:
            largest = sizes.index(max(sizes)) if sizes else 0
            sample = {largest, stop // 2, stop - 2, stop - 1}
            terms.check(sorted(n for n in sample if n >= 0), self.floor, self.boost)
        added = stop - self.stop + len(sizes)
        error = max(terms.rounding, self.floor) + math.log2(max(1, added))
        return size_of_sum((error, self._sampling_error, self._noise()))

    def _noise(self) -> float:
        """The size of what the function's own precision does to the sum."""
        terms, sizes = self._plan.terms, self.sizes
        if not terms.precision:
            return -INF
        if self._plan.is_limit:  # the errors of all but the last member cancel
            # Steps within the noise count as 0, and n of them may still have been to come.
            hidden = math.log2(len(sizes) - sizes.count(-INF) + 1) + 2 if -INF in sizes else 0
            return terms.noise(self.stop, size(self.total)) + hidden
        noise = list(map(terms.noise, range(len(sizes)), sizes))
        if terms.source.is_logarithm:  # every factor adds as much, so chance evens them out
            return size_of_sum(2 * s for s in noise) / 2 + 1
        return size_of_sum(noise)
