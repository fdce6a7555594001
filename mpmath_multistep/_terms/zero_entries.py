"""Entries of a function's arrays that are 0 for as far as the other entries were followed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from .._core.numbers import Number
from .._input.arrays import Array, Holder

#: Zeros count once they have shown at so many indices, as many as a sum reads in a row and samples.
FEWEST_INDICES = 104


def _is_zero(x: Any) -> bool:
    return bool(x == 0) and not getattr(x, "error", 0)  # a Result may be 0 only within its error


class ZeroEntries:
    def __init__(self, model: Array) -> None:
        self._model = model
        #: The entries that have been 0 except at the index 0, where x^k and A^k are not.
        self._candidates = set(range(len(model.entries)))
        self._with_first_term: set[int] = set()
        self._indices: set[tuple[Number, ...]] = set()
        self._highest_prec = 0
        self._has_no_underflow = self._needs_search = self._is_searched = False

    def note(
        self, indices: tuple[Number, ...], entries: Sequence[Any], prec: int, signals: set[str]
    ) -> None:
        """Take an evaluation, during which floats did what ``signals`` names."""
        if not self._candidates:
            return
        others = {i for i in self._candidates if not _is_zero(entries[i])}
        if "overflow" in signals:  # the product of 0 and an overflow is NaN
            others = {i for i in others if entries[i] == entries[i]}
        if any(indices):
            self._candidates -= others
            self._has_no_underflow |= "underflow" not in signals
        else:
            self._with_first_term |= others
        self._indices.add(indices)
        self._highest_prec = max(self._highest_prec, prec)
        # NumPy reports an underflow. Python's floats do not, and may hide a far peak behind one.
        if self._model.holder in (Holder.LIST, Holder.TUPLE):
            self._needs_search |= "floats" in signals or float in map(type, entries)

    def order(self) -> Iterator[int]:
        """The entries, with those last that may be 0. One of them may come twice."""
        count, waiting = len(self._model.entries), []
        first = next((i for i, x in enumerate(self._model.entries) if not _is_zero(x)), 0)
        for i in chain(range(first, count), range(first)):
            if i == first or i not in self._candidates:
                yield i
            if i in self._candidates:
                waiting.append(i)
        while late := [i for i in waiting if i not in self._candidates]:
            waiting = [i for i in waiting if i in self._candidates]
            yield from late
        for i in waiting:
            if self._has_been_zero(i) and not self._is_searched:
                yield i  # it looks, for all of them, behind underflow and cancellation
                self._is_searched = True
            yield i

    def vanishes(self, position: int, indices: tuple[Number, ...], prec: int) -> bool:
        """Whether an entry can be taken for 0 at these indices, without an evaluation."""
        is_check = prec > self._highest_prec and indices in self._indices
        return position in self._candidates and self._are_sure() and any(indices) and not is_check

    def is_zero(self, position: int) -> bool:
        """Whether an entry is 0 at every index."""
        return self._is_searched and self._has_been_zero(position) and self._are_sure()

    def _has_been_zero(self, position: int) -> bool:
        return position in self._candidates and position not in self._with_first_term

    def _are_sure(self) -> bool:
        return (
            len(self._indices) >= FEWEST_INDICES
            and len(self._candidates) < len(self._model.entries)
            and self._has_no_underflow
            and (self._is_searched or not self._needs_search)
        )
