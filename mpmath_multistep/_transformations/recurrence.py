"""The shortest linear recurrence of a sequence, by the Berlekamp–Massey algorithm."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import mul
from typing import NamedTuple

from .._core.numbers import Number
from .._input.fields import common_divisor
from .polynomials import Polynomial


class Recurrence(NamedTuple):
    #: q with q_0 ≠ 0 and Σ q_i s_{t−i} = 0; its length is one more than the order.
    q: Polynomial
    #: For each order on the way, the discrepancy that ruled out all lower ones.
    pivots: dict[int, Number]


def field_step(
    q: Polynomial, discrepancy: Number, other: Polynomial, pivot: Number, shift: int
) -> Polynomial:
    """q − (discrepancy/pivot) z^shift · other."""
    return _subtracted(q, discrepancy / pivot, other, shift)


def integer_step(
    q: Polynomial, discrepancy: Number, other: Polynomial, pivot: Number, shift: int
) -> Polynomial:
    """The multiple of ``field_step`` whose coefficients are coprime integers."""
    common = common_divisor(discrepancy, pivot)
    factor = pivot // common
    q = _subtracted([x * factor for x in q], discrepancy // common, other, shift)
    content = common_divisor(*q)
    return [x // content for x in q]


def _subtracted(q: Polynomial, factor: Number, other: Polynomial, shift: int) -> Polynomial:
    end = shift + len(other)
    changed = (x - factor * y for x, y in zip(q[shift:end], other, strict=True))
    return [*q[:shift], *changed, *q[end:]]


def shortest_recurrence(
    s: Sequence[Number],
    one: Number,
    step: Callable[..., Polynomial],
    is_nonzero: Callable[[Number], bool] = bool,
) -> Recurrence:
    """The recurrence that holds furthest, among those of at most half the length of ``s``."""
    zero = one * 0
    q, pivots = [one], {}
    previous: Polynomial = []
    pivot, changed = one, -1
    for t in range(len(s)):
        order = len(q) - 1
        discrepancy = sum(map(mul, reversed(q), s[t - order : t + 1]), zero)
        if not is_nonzero(discrepancy):
            continue
        needed = max(order, t + 1 - order)
        if 2 * needed > len(s):
            break
        updated = step(q + [zero] * (needed - order), discrepancy, previous, pivot, t - changed)
        if needed > order:
            previous, pivot, changed = q, discrepancy, t
            pivots[needed] = discrepancy
        q = updated
    return Recurrence(q, pivots)
