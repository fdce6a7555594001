"""Reading the sizes or steps at which values were computed, and the powers in their error."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import Any

from .._core.numbers import Context, Number, is_complex
from .containers import iterate
from .reading import read_all, read_finite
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


def listed_powers(powers: Any, count: int) -> list[tuple[Any, int]]:
    """The first powers, each as a number that the user gave and the multiple that it stands for."""
    if (
        isinstance(powers, TEXT)
        or not isinstance(powers, Iterable)
        or getattr(powers, "ndim", 1) == 0
    ):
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
