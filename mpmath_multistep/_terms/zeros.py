"""The points at which an oscillatory integral is cut, from ``omega``, ``period`` or ``zeros``."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._core.numbers import Context, Number, is_complex
from .._core.options import Options
from .._input.reading import read_finite
from .axis import integers
from .failures import unless_it_fails

#: Gives zero n at the precision in force.
Zeros = Callable[[int], Number]

#: Given zeros that have not passed the start of the interval by this index never will.
LAST_INDEX = 2**256


def read_zeros(options: Options, omega: Any, period: Any, zeros: Any, side: int) -> Zeros:
    """The rising zeros of f(side·x), from n = 1 on."""
    ctx = options.work
    if sum(x is not None for x in (omega, period, zeros)) != 1:
        raise ValueError("quadosc needs exactly one of omega, period and zeros")
    if zeros is None:
        name, raw = ("omega", omega) if period is None else ("period", period)
        if is_complex(value := read_finite(ctx, raw, name)) or not value:
            raise ValueError(f"{name} must be a real number other than 0, not {raw}")
        if period is None:
            return lambda n: n * ctx.pi / abs(read_finite(ctx, raw, name))
        return lambda n: n * abs(read_finite(ctx, raw, name)) / 2
    if not callable(zeros):
        raise TypeError(f"zeros must be a function of n, not {type(zeros).__name__}")
    index = integers(options, 0).at

    def given(n: int) -> Number:
        prec, x = ctx.prec, read_finite(ctx, zeros(index(n)), f"zeros({n})")
        ctx.prec = prec
        if is_complex(x):
            raise ValueError(f"zeros({n}) must be real, not {ctx.nstr(x)}")
        return x

    if side > 0:
        return given
    # Like mpmath we look for the zeros on the left at negative n, if the function takes those.
    # They may be given with either sign.
    step = -1 if unless_it_fails(lambda: given(-2) != given(-1)) else 1
    sign = 1 if given(2 * step) > given(step) else -1
    return lambda n: sign * given(step * n)


def first_index(ctx: Context, zeros: Zeros, a: Number, is_periodic: bool) -> int:
    """The second zero from a on, which keeps a whole piece away from a singularity at a."""
    if is_periodic:
        return int(ctx.ceil(a / zeros(1))) + 1

    def is_beyond(n: int) -> bool:
        if (x := zeros(n)) >= zeros(n + 1):
            raise ValueError(f"zeros must rise, but zeros({n + 1}) is not above zeros({n})")
        return bool(x >= a)

    low, high = 0, 1
    while not is_beyond(high):
        low, high = high, 2 * high
        if high > LAST_INDEX:
            raise ValueError("zeros must tend to infinity, but they do not reach the interval")
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if is_beyond(middle) else (middle, high)
    return high + 1
