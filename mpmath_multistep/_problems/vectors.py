"""A list of arrays: each entry's limit from that entry alone, or from the modes that all share."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

from .._core.estimate import Estimate
from .._core.numbers import INF, size
from .._core.options import Options
from .._extrapolation.lists.choice import with_smaller_error
from .._extrapolation.lists.vector import FEWEST_STEPS, VectorLimit
from .._extrapolation.run import LEAST_PROGRESS
from .._terms.data import Data
from .._terms.entries import SharedItems
from .._terms.feed import Feed
from .data import DATA_GUARD_BITS, PATIENCE_ITEMS

#: An entry takes up to 0.1 s alone. With more entries than this, only a few of them are tried so.
LARGE_ARRAY = 64
TRIED_ENTRIES = 9

#: If a third of those gain so many bits alone, as where each has modes of its own, all are tried.
WORTHWHILE_BITS = 10

#: An entry that first changes after this share of the members is late: its effect takes as long
#: again to travel back to the others, and longer to show.
LATE_SHARE = 1 / 3


class Vectors:
    """``alone`` extrapolates the items of one entry."""

    def __init__(
        self,
        shared: SharedItems,
        alone: Callable[[Any, Options], Estimate],
        options: Options,
        are_members: bool,
    ) -> None:
        self._shared, self._job, self._options = shared, alone, options
        self._are_members, self._width = are_members, len(shared.model.entries)
        self._latest: tuple[int, VectorLimit | None] = 0, None
        #: Large weights cancel, so exact data are worth more bits than the result has.
        self._bits = 2 * options.prec + DATA_GUARD_BITS

    def estimate(self, position: int) -> Estimate:
        if self._options.m:
            return self._alone(position)
        if self._width > LARGE_ARRAY:
            is_enough = self._is_enough
            if (together := self._together(position)) and (is_enough or self._is_met(together)):
                return together
        own = self._alone(position)
        is_misled = self._is_spreading and not (self._is_met(own) and self._start(position))
        if (self._is_met(own) and not is_misled) or not (together := self._together(position)):
            return own
        if is_misled:
            return together
        return with_smaller_error(together, own.unscaled(self._options.work))

    def _is_met(self, estimate: Estimate) -> bool:
        return estimate.is_zero or estimate.shortfall(self._options) <= 0

    def _alone(self, position: int) -> Estimate:
        return self._job(self._shared.entry(position), self._options)

    @cached_property
    def _is_enough(self) -> bool:
        """Whether the entries would gain little alone."""
        self._read_on()
        if self._is_spreading:
            return True
        gains = []
        for j in range(TRIED_ENTRIES):
            position = (2 * j + 1) * self._width // (2 * TRIED_ENTRIES)
            if (together := self._together(position)) and not self._is_met(together):
                own = self._alone(position).unscaled(self._options.work)
                error = together.error if together.error < INF else size(own.value - together.value)
                gains.append(own.error < error - WORTHWHILE_BITS)
        return 3 * sum(gains) < TRIED_ENTRIES

    @cached_property
    def _is_spreading(self) -> bool:
        """Whether a change is still crossing the array, as that from the edge of a grid does.

        Until it has come back, an entry alone tends to the limit for an endless array.
        """
        late = max(FEWEST_STEPS - 1, LATE_SHARE * self._shared.count)
        return self._are_members and any(self._start(i) >= late for i in range(self._width))

    def _start(self, position: int) -> int:
        """The first member in which an entry has changed, or 0."""
        members = self._shared.known(position)
        return next((n for n, x in enumerate(members) if x != members[0]), 0)

    def _read_on(self) -> None:
        """Double the items of an iterator for as long as that lowers the error."""
        feed, earlier = Feed(self._shared.name, self._shared.entry(0), self._options), None
        while feed.has_more and len(feed.items) < PATIENCE_ITEMS and (limit := self._limit()):
            if earlier and limit.error > earlier.error - LEAST_PROGRESS:
                return
            earlier = limit
            feed.read(2 * len(feed.items))

    def _together(self, position: int) -> Estimate | None:
        with self._options.work.workprec(2 * self._bits):
            return limit.estimate(position) if (limit := self._limit()) else None

    def _limit(self) -> VectorLimit | None:
        """From all the items that have been read."""
        options, count = self._options, self._shared.count
        count = min(count, options.maxterms) if options.has_maxterms else count
        if count != self._latest[0] and count > FEWEST_STEPS:
            with options.work.workprec(self._bits):
                entries = (self._data(i, count) for i in range(self._width))
                self._latest = count, VectorLimit(options.work, entries, count, self._bits)
        return self._latest[1]

    def _data(self, position: int, count: int) -> Data | None:
        try:
            feed = Feed(self._shared.name, self._shared.known(position)[:count], self._options)
            data = feed.data()._replace(are_members=self._are_members)
        except ValueError:  # alone, the entry says what is wrong with it
            return None
        return data if len(data.values) == count else None
