"""Reading the sizes or steps at which values were computed, their errors, and their powers."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain, islice
from typing import Any, NamedTuple

from .._core.numbers import Context, Number, is_complex, size
from .arrays import Array, split
from .containers import ItemsAreArrays, iterate
from .reading import read_all, read_finite
from .tables import items_along
from .text import TEXT


def read_steps(ctx: Context, name: str, given: list[Any]) -> list[Number]:
    """The positive steps for ``step_sizes``, and the reciprocals for ``sizes``."""
    values = read_all(ctx, given, name)
    if not any(map(is_complex, values)) and all(x < 0 for x in values):  # from the other side
        values = [-x for x in values]
    for i, x in enumerate(values):
        if is_complex(x) or x <= 0:
            raise ValueError(f"{name} must be positive, but {name}[{i}] is {given[i]}")
    return [1 / x for x in values] if name == "sizes" else values


def _is_single(x: Any) -> bool:
    """Whether ``x`` is one number, where a list of them may stand."""
    return isinstance(x, TEXT) or not isinstance(x, Iterable) or getattr(x, "ndim", 1) == 0


class ErrorBars(NamedTuple):
    """For each value its standard error: a number, or an array with one for each entry."""

    rows: list[Array]

    @staticmethod
    def read(errors: Any, count: int, name: str, axis: Any) -> ErrorBars:
        """``name`` is that of the ``count`` sizes or steps."""
        if _is_single(errors):
            items = [errors] * count
        elif axis is not None and len(split(errors, "errors").shape) > 1:
            items = items_along("errors", errors, axis) or []
        else:
            try:
                items = [*islice(iterate("errors", errors), count + 1)]
            except ItemsAreArrays as arrays:
                items = [*islice(chain(arrays.first, arrays.rest), count + 1)]
        if len(items) != count:
            amount = len(items) if len(items) < count else "more"
            raise ValueError(f"there are {count} {name}, but {amount} errors")
        return ErrorBars([split(x, f"errors[{i}]") for i, x in enumerate(items)])

    def of_entry(self, shape: tuple[int, ...], position: int) -> ErrorBars:
        """Those of one entry, if the values have this shape."""
        for i, row in enumerate(self.rows):
            if row.shape not in ((), shape):
                found = f"have the shape {shape}" if shape else "are single numbers"
                raise ValueError(f"errors[{i}] has the shape {row.shape}, but the values {found}")
        return ErrorBars([split(x.entries[position], "") if x.shape else x for x in self.rows])

    def sizes(self, ctx: Context) -> list[float]:
        given = [row.entries[0] for row in self.of_entry((), 0).rows]
        errors = read_all(ctx, given, "errors")
        for i, x in enumerate(errors):
            if is_complex(x) or x < 0:
                raise ValueError(
                    f"errors must be real and not negative, but errors[{i}] is {given[i]}"
                )
        return [*map(size, errors)]


def listed_powers(powers: Any, count: int) -> list[tuple[Any, int]]:
    """The first powers, each as a number that the user gave and the multiple that it stands for."""
    if _is_single(powers):
        return [(powers, multiple) for multiple in range(1, count + 1)]
    return [(x, 1) for x in islice(iterate("powers", powers), count)]


def read_powers(ctx: Context, listed: list[tuple[Any, int]]) -> list[Number]:
    """The powers in rising order, at the precision in force."""
    powers = [read_finite(ctx, x, "a power") * multiple for x, multiple in listed]
    if not powers:
        raise ValueError("powers is empty; leave it out to have the powers found")
    for x in powers:
        if is_complex(x) or x <= 0:
            raise ValueError(
                f"powers must be positive, not {ctx.nstr(x)}: they are those of the step, or of "
                "1/size"
            )
        if powers.count(x) > 1:
            raise ValueError(f"powers holds {ctx.nstr(x)} twice")
    return sorted(powers)
