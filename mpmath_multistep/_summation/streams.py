"""Keeping the memory of a sum to many digits within bounds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextvars import copy_context
from typing import Any

from .._core.numbers import Number
from .._core.progress import Bar
from .._terms.series import Series

#: The most bits that a route may hold at once: 1 GiB.
MOST_BITS = 2**33

#: A stream of fewer terms is over too soon to be worth a bar.
FEWEST_FOR_BAR = 1024

#: So many terms of a stream are held at a time.
BATCH = 32


def refuse_large(count: float, bits: float) -> None:
    """Refuse to hold ``count`` numbers of so many bits, if they exceed the limit."""
    if count * bits > MOST_BITS:
        raise ValueError(
            f"this series would take {count * bits / MOST_BITS:.1f} GiB to sum at this precision, "
            "and the limit is 1 GiB. Lower mp.dps, or loosen tol"
        )


class Stream(Sequence[Number]):
    """Terms that are evaluated as they are read, for weights that keep none of them."""

    def __init__(self, series: Series, positions: range, bits: float) -> None:
        self._series, self._positions, self._bits = series, positions, bits
        # The reader is in the middle of its own arithmetic, which the function must not see.
        self._outside = copy_context()

    def __len__(self) -> int:
        return len(self._positions)

    def __getitem__(self, i: Any) -> Number:
        return self._read([self._positions[i]])[0]

    def __iter__(self) -> Iterator[Number]:
        count = len(self)
        bar = Bar(
            self._series.options.verbose and count > FEWEST_FOR_BAR, f"of {count} terms", count
        )
        for i in range(0, count, BATCH):
            yield from self._read(self._positions[i : i + BATCH])
            bar.show(i + BATCH)

    def _read(self, positions: Sequence[int]) -> list[Number]:
        ctx = self._series.ctx
        prec, values = ctx.prec, self._outside.run(self._series.terms, positions, self._bits)
        ctx.prec = prec
        return values
