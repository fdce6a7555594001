"""The sum or limit of a list, or of as many items of an iterator as are useful."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from .._core.estimate import Cause, Estimate
from .._core.numbers import INF, size
from .._core.options import Options
from .._extrapolation.lists.choice import has_digits, unless_wild
from .._extrapolation.lists.routes import ROUTES, Routes, from_data
from .._extrapolation.margins import ZERO_BITS
from .._extrapolation.run import LEAST_PROGRESS, NEAR_ZERO_BITS
from .._summation.grid import DENSE_HORIZON
from .._terms.data import Data
from .._terms.feed import Feed

#: Bits beyond the tolerance with which data are first processed.
DATA_GUARD_BITS = 64

#: An iterator that shows no progress is read no further than this.
PATIENCE_ITEMS = 512

#: Once later items have refuted a value, the next must last for so many more doublings: enough to
#: pass a power of 10. After so many refutations we give up.
LASTING_DOUBLINGS = 3
MOST_REFUTATIONS = 3


def limit_of_data(members: Any, options: Options) -> Estimate:
    return of_items(Feed("sequence", members, options), are_members=True)


def of_items(feed: Feed, are_members: bool) -> Estimate:
    """The limit of members or the sum of terms, with a value that is not wild."""
    estimate = from_feed(feed, lambda data: data._replace(are_members=are_members))
    if has_digits(estimate) or len(feed.items) < 2:
        return estimate
    values = feed.data().values
    last = values[-1] if are_members else feed.options.work.fsum(values)
    return unless_wild(
        estimate, values[-2] if are_members else last - values[-1], last, feed.options
    )


def from_feed(feed: Feed, shape: Callable[[Data], Data] = lambda data: data) -> Estimate:
    """Extrapolate a whole collection, or an iterator until twice the items confirm the result.

    ``shape`` makes the items into the data that are to be extrapolated.
    """
    options = feed.options
    while feed.has_more and len(feed.items) < DENSE_HORIZON and not any(feed.data().values):
        feed.read(2 * len(feed.items))
    estimate, record = from_reader(lambda: shape(feed.data()), options), _Record(options)
    while feed.has_more and record.refutations < MOST_REFUTATIONS:
        options.report(estimate.terms, estimate.value, estimate.error)
        feed.read(2 * len(feed.items))
        earlier, estimate = estimate, from_reader(lambda: shape(feed.data()), options)
        record.note(earlier, estimate)
        if record.is_confirmed or estimate.is_zero or estimate.cause is Cause.DIVERGES:
            return estimate
        if _has_stalled(earlier, estimate, options):
            if earlier.error < estimate.error and estimate.agrees_with(earlier):
                estimate = earlier
            if estimate.cause is Cause.FEW_DATA and feed.has_more:
                estimate = estimate._replace(cause=Cause.SLOW)
            break
    return estimate._replace(error=INF, cause=Cause.IRREGULAR) if record.is_bad else estimate


class _Record:
    """How values that met the tolerance have fared when the items were doubled."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self.refutations = self._confirmations = 0

    def note(self, earlier: Estimate, newer: Estimate) -> None:
        was_met, is_met = (x.shortfall(self._options) <= 0 for x in (earlier, newer))
        agrees = newer.agrees_with(earlier)
        self.refutations += was_met and not agrees
        self._confirmations = self._confirmations + 1 if was_met and is_met and agrees else 0

    @property
    def is_confirmed(self) -> bool:
        # A step that has come once may come again, as those of ⌊log k⌋ do.
        return self._confirmations > (LASTING_DOUBLINGS if self.refutations else 0)

    @property
    def is_bad(self) -> bool:
        """One refutation is forgiven if the next value has held since."""
        return self.refutations > min(1, self._confirmations)


def _has_stalled(earlier: Estimate, newer: Estimate, options: Options) -> bool:
    """Whether twice the items have gained nothing, and still more are unlikely to."""
    if newer.shortfall(options) <= 0 or newer.error < earlier.error - LEAST_PROGRESS:
        return False
    is_noisy = newer.cause is Cause.DATA_PRECISION and newer.agrees_with(earlier)
    return is_noisy or newer.terms >= PATIENCE_ITEMS


def from_reader(read: Callable[[], Data], options: Options, routes: Routes = ROUTES) -> Estimate:
    """Extrapolate what ``read`` gives, at a higher precision if our own rounding is the limit."""
    bits = options.prec + DATA_GUARD_BITS
    while True:
        data, scale = _read_to(bits, read, options)
        estimate = from_data(data, options, bits, routes)
        if estimate.diverges and estimate.cause:
            estimate = estimate.unless_vague(scale - NEAR_ZERO_BITS)
        if estimate.cause is not Cause.DATA_PRECISION or max(data.noise) >= scale - bits:
            return estimate
        if bits >= min(options.prec + options.zero_depth(ZERO_BITS), options.maxprec):
            if size(estimate.value) <= estimate.error < scale - bits / 2:
                return estimate._replace(value=options.work.zero, is_zero=True)
            return estimate._replace(
                cause=Cause.MAXPREC if bits >= options.maxprec else Cause.FEW_DATA
            )
        bits *= 3


def _read_to(bits: int, read: Callable[[], Data], options: Options) -> tuple[Data, float]:
    """Data that are good to ``bits`` below the first that is not 0, and the size of that one."""
    ctx = options.work
    # The d-transformation may lose more bits than it gains.
    ctx.prec = min(3 * bits, bits + options.maxprec)
    data = read()
    sizes = [s for s in map(size, data.values) if s > -INF] or [0.0]
    growth = math.ceil(min(max(sizes) - sizes[0], options.maxprec))
    if growth > DATA_GUARD_BITS / 2:
        ctx.prec += growth
        data = read()
    return data, sizes[0]
