"""Long lists of numbers that are computed in chunks when they are read, and not all kept."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import lru_cache
from itertools import accumulate, chain
from typing import Any

from .linear import difference
from .numbers import Number

#: Up to so many numbers of one list are kept, which takes a few megabytes.
KEPT = 2**14

#: So many are computed together. Reading a single one costs as much.
CHUNK = 64

#: Gives the numbers from one position up to another.
Part = Callable[[int, int], list[Number]]

#: Gives a block in which to compute, for a list that may be read under another precision.
Precision = Callable[[], AbstractContextManager[Any]]


def in_chunks(length: int, part: Part) -> Sequence[Number]:
    """The list ``part(0, length)``. If that is long, ``part`` is called again for what is read."""
    return part(0, length) if length <= KEPT else _Chunks(length, part)


def partial_sums(terms: Sequence[Number], at: Precision = nullcontext) -> Sequence[Number]:
    before: list[Number] = [None]  # the sum before each chunk

    def part(start: int, stop: int) -> list[Number]:
        with at():
            sums = list(accumulate(terms[start:stop], initial=before[start // CHUNK]))
        return sums[1:] if start else sums

    for start in range(0, len(terms), CHUNK) if len(terms) > KEPT else ():
        before.append(part(start, start + CHUNK)[-1])
    return in_chunks(len(terms), part)


def steps(members: Sequence[Number], at: Precision = nullcontext) -> Sequence[Number]:
    """The terms whose partial sums are ``members``."""

    def part(start: int, stop: int) -> list[Number]:
        with at():
            return difference([members[start - 1] if start else 0, *members[start:stop]])

    return in_chunks(len(members), part)


def picked(values: Sequence[Number], positions: Sequence[int]) -> Sequence[Number]:
    return in_chunks(len(positions), lambda start, stop: [values[n] for n in positions[start:stop]])


class _Chunks(Sequence[Number]):
    def __init__(self, length: int, part: Part) -> None:
        self._length = length
        self._chunk = lru_cache(KEPT // CHUNK)(
            lambda i: part(i * CHUNK, min((i + 1) * CHUNK, length))
        )

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Number]:
        return chain.from_iterable(map(self._chunk, range(-(-self._length // CHUNK))))

    def __getitem__(self, index: Any) -> Any:
        positions = range(self._length)[index]
        if isinstance(positions, range):
            return [self._chunk(n // CHUNK)[n % CHUNK] for n in positions]
        return self._chunk(positions // CHUNK)[positions % CHUNK]
