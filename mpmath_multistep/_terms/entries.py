"""Arrays of one shape, as a source of numbers for each entry in turn."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from typing import Any

from .._input.arrays import Array, split

#: Every entry takes milliseconds and keeps a result of its own, so this many take minutes.
MOST_ENTRIES = 100_000


class Misfit(BaseException):
    """A change of shape. It must pass the engine, which forgives errors in far terms."""


class Entries:
    """Arrays that must all have the shape of ``model``."""

    def __init__(self, model: Array) -> None:
        if not len(model.entries):
            raise ValueError(f"an array of the shape {model.shape} has no entries")
        if len(model.entries) > MOST_ENTRIES:
            raise ValueError(
                f"an array of the shape {model.shape} has more than {MOST_ENTRIES:,} entries, and "
                "each takes milliseconds. Pass it in parts"
            )
        self.model = model
        #: NumPy's letters for the types of the arrays so far.
        self.numpy_kinds: set[str] = set()
        self._raised: set[tuple[type, str]] = set()

    def has_raised(self, error: Exception) -> bool:
        """Whether ``error`` comes from the user's own code, and is thus no fault of one entry."""
        return (type(error), str(error)) in self._raised

    def _note(self, error: Exception) -> None:
        self._raised.add((type(error), str(error)))

    def _fitted(self, array: Array, name: Callable[[], str]) -> Array:
        self.numpy_kinds.add(array.numpy_kind)
        if array.shape == self.model.shape:
            return array
        try:
            return array.shaped_like(self.model, name())
        except ValueError as error:
            raise Misfit(str(error)) from None


def _plain(x: Any) -> Any:
    return float(x) if isinstance(x, float) else x  # Python's are read quicker than NumPy's


class SharedItems(Entries):
    """Reads a collection or an iterator of arrays once, and no further than some entry asks."""

    def __init__(self, name: str, first: list[Any], rest: Iterator[Any] | None = None) -> None:
        arrays = [split(x, f"{name}[{i}]") for i, x in enumerate(first)]
        super().__init__(next(array for array in arrays if array.shape))
        self.name, self._rest = name, rest
        self._rows: list[Any] = []
        for array in arrays:
            self._append(array)

    def entry(self, position: int) -> Any:
        """A list if the arrays are all known, and otherwise an iterator."""
        return self._numbers(position) if self._rest else self.known(position)

    @property
    def count(self) -> int:
        """How many arrays have been read."""
        return len(self._rows)

    def known(self, position: int) -> list[Any]:
        """One entry of the arrays that have been read."""
        return [_plain(row[position]) for row in self._rows]

    def _numbers(self, position: int) -> Iterator[Any]:
        for n in itertools.count():
            if n == len(self._rows) and not self._read_next():
                return
            yield _plain(self._rows[n][position])

    def _read_next(self) -> bool:
        try:
            for item in self._rest or ():
                self._append(split(item, f"{self.name}[{len(self._rows)}]"))
                return True
        except (ValueError, ArithmeticError) as error:
            self._note(error)
            raise
        return False

    def _append(self, array: Array) -> None:
        self._rows.append(self._fitted(array, lambda: f"{self.name}[{len(self._rows)}]").entries)
