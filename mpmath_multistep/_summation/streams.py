"""Keeping the memory of a sum to many digits within bounds."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextvars import copy_context
from typing import Any

from .._core.numbers import Number
from .._core.options import Options
from .._core.progress import Bar

#: The most bits that a route may hold at once: 1 GiB.
MOST_BITS = 2**33

#: A stream of fewer terms is over too soon to be worth a bar.
FEWEST_FOR_BAR = 1024


def refuse_large(count: float, bits: float) -> None:
    """Refuse to hold ``count`` numbers of so many bits, if they exceed the limit."""
    if count * bits > MOST_BITS:
        raise ValueError(
            f"this series would take {count * bits / MOST_BITS:.1f} GiB to sum at this precision, "
            "and the limit is 1 GiB. Lower mp.dps, or loosen tol"
        )


class Stream(Sequence[Number]):
    """Terms that are evaluated as they are read, for weights that keep none of them."""

    def __init__(self, term: Callable[[int], Number], indices: range, options: Options) -> None:
        self._term, self._indices, self._options = term, indices, options
        # The reader is in the middle of its own arithmetic, which the function must not see.
        self._outside = copy_context()

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, i: Any) -> Number:
        ctx = self._options.work
        prec, value = ctx.prec, self._outside.run(self._term, self._indices[i])
        if ctx.prec != prec:
            ctx.prec = prec
        return value

    def __iter__(self) -> Iterator[Number]:
        count = len(self)
        bar = Bar(self._options.verbose and count > FEWEST_FOR_BAR, f"of {count} terms", count)
        for i in range(count):
            bar.show(i + 1)
            yield self[i]
