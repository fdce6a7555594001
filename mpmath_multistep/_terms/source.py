"""What the engine is told of a function before it calls it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from .._core.numbers import INF, Number
from .precision import Precision


class Source(NamedTuple):
    """Where term n = 0, 1, ... comes from, and what to call it in a message."""

    function: Callable[[int], Any]
    name: Callable[[int], str]
    #: What is known in advance about the function's precision.
    precision: Precision | None = None
    #: The n at which the terms are known to change their formula.
    breaks: tuple[int, ...] = ()
    #: Makes term n from the function's finite value, after its type has shown its precision.
    finish: Callable[[int, Number], Number] | None = None
    #: The terms are logarithms of the values, whose relative errors thus become absolute.
    is_logarithm: bool = False
    #: The length of the first index, which the function's arithmetic must have room for.
    index_bits: int = 0
    #: Term n has the index start + step·n, give or take a fraction.
    start: int = 0
    step: int = 1
    #: The function must not be called from this n on.
    length: float = INF
    #: The values are the members of a sequence, so that even the smallest may decide.
    are_members: bool = False
    #: The formula goes on changing after the last of the breaks.
    has_endless_breaks: bool = False
