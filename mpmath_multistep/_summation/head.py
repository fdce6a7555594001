"""The sum of a series' first terms: added one by one, or from samples where they are many."""

from __future__ import annotations

import math

from .._core.estimate import Cause, Stop
from .._core.numbers import INF, size, size_of_pair
from .._core.progress import Bar
from .._extrapolation.margins import SHORT_BITS
from .._terms.terms import TERM_SLACK
from .grid import DENSE_HORIZON
from .panels import Rough, SmoothSum
from .task import Task

#: Terms are added in batches of so many, and then dropped.
BATCH = 256

#: Small terms need fewer bits. The precision falls in so many steps, since mpmath keeps tables for
#: each precision that it meets.
PRECISION_STEPS = 12


class Head:
    """A running sum whose terms are good to ``bits`` below the scale of the series."""

    def __init__(self, task: Task, bits: float) -> None:
        #: The position after the last term in the sum.
        self.stop = 0
        #: The sizes of the terms that were added one by one.
        self.sizes: list[float] = []
        self.total = task.ctx.zero
        #: The size of the error that rounding, noise and sampling have left in the total.
        self.error = -INF
        #: The period that sampling has found in the terms.
        self.period = 1
        self._task, self._series, self._bits = task, task.series, bits

    @property
    def is_sampled(self) -> bool:
        return self.stop > len(self.sizes)

    def extend(self, stop: float, must_sample: bool = False) -> None:
        """Include the terms before position ``stop``."""
        series, stop = self._series, int(stop)
        if stop <= self.stop:
            return
        if not series.adds_up and stop > DENSE_HORIZON:
            whole = range(stop)
            self.total, self.stop = series.total(whole, self._bits), stop
            self.error = size_of_pair(self._task.scale - self._bits, series.noise_of_total(whole))
            return
        must_sample |= self.is_sampled or stop > min(series.room, self._task.options.maxterms)
        if must_sample or self._pays_to_sample(stop):
            try:
                return self._sample(stop, None if must_sample else (stop - self.stop) // 4)
            except Rough:
                if self.is_sampled or stop > series.room:
                    raise
        self.add_each(stop)

    def add_each(self, stop: int) -> None:
        """Include the terms before position ``stop``, every one of them."""
        task = self._task
        bar = Bar(task.options.verbose and stop > DENSE_HORIZON, f"of {stop} terms", stop)
        may_spare = self._bits > SHORT_BITS and task.outlook.decays
        batch = min(BATCH, stop // (2 * PRECISION_STEPS) + 1) if may_spare else BATCH
        while self.stop < stop:
            self._add(range(self.stop, min(stop, self.stop + batch)), may_spare)
            bar.show(self.stop)

    def _pays_to_sample(self, stop: int) -> bool:
        outlook, bits = self._task.outlook, self._task.bits
        # Measured: panels take about 50 terms for each bit, and their polynomials the rest.
        is_long = stop - self.stop > DENSE_HORIZON + bits * (50 + bits / 20)
        is_smooth = outlook.start < INF or outlook.first.have_pattern
        return (
            is_long
            and is_smooth
            and outlook.decays
            and (outlook.is_slow_wave or not outlook.is_wave)
        )

    def _sample(self, stop: int, budget: int | None) -> None:
        task = self._task
        if stop > self._series.reach:
            raise Stop(Cause.LATE_CHANGE)
        bits = task.bits_at(stop, task.bits)
        smooth = SmoothSum(self._series, bits, task.aim + bits, budget, self.period)
        dense = 0 if self.is_sampled else DENSE_HORIZON
        total, error = smooth.over(self.stop, stop, task.outlook.peaks, dense)
        self.total, self.stop, self.period = self.total + total, stop, smooth.period
        self.error = size_of_pair(self.error, error)

    def _add(self, positions: range, may_spare: bool) -> None:
        task, series, first = self._task, self._series, self._task.outlook.first.values
        bits = task.bits_at(positions.stop, self._bits)
        if positions.stop <= len(first) and bits <= series.bits:
            values, sizes = (
                first[self.stop : positions.stop],
                task.outlook.first.sizes[self.stop : positions.stop],
            )
        else:
            expected = (
                max(self.sizes[-task.outlook.first.width - 1 :], default=INF) if may_spare else INF
            )
            step = bits / PRECISION_STEPS
            spare = (
                min(bits, task.scale - expected - TERM_SLACK) // step * step
                if math.isfinite(expected)
                else 0
            )
            sizes = [*map(size, values := series.terms(positions, bits, spare))]
            if spare > 0 and not -INF < min(sizes) <= max(sizes) < expected + TERM_SLACK / 2:
                sizes = [
                    *map(size, values := series.terms(positions, bits))
                ]  # they are unlike those before
        series.round_to(bits)
        self.total = task.ctx.fsum([self.total, *values])
        self.stop = positions.stop
        self.sizes += sizes
        rounding = max(*sizes, task.scale) - bits + math.log2(len(sizes))
        if series.adds_up:
            self.error = size_of_pair(
                self.error, size_of_pair(rounding, series.noise_of_total(positions))
            )
        else:
            self.error = size_of_pair(rounding, series.noise_of_total(range(self.stop)))
