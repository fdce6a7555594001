"""How far the numbers in a user's list can be trusted."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from .._core.numbers import BITS_PER_DIGIT, INF, Number, mantissa_bits, size
from .._core.reading import is_sympy, stated_bits, written_digits

#: Computed numbers are seldom right to half a unit in their last place; allow this many bits.
COMPUTED_SLACK = 1

#: Rounded mantissas end within this many bits of their precision; exact dyadic ones need not.
MANTISSA_SPREAD = 4

#: Mantissas shorter than this are exact numbers, not a precision that anybody works at.
LOWEST_PRECISION = 16


def uncertainties(
    items: Sequence[Any],
    values: Sequence[Number],
    exponent: int,
    prec: int,
    data_bits: float | None,
) -> list[float]:
    """The size of the possible error in each item, given its value, in units of 2^exponent.

    mpmath numbers are taken to have ``prec`` bits, unless their mantissas tell otherwise.
    """
    sizes = [size(x) for x in values]
    if data_bits is not None:
        return [s - data_bits + BITS_PER_DIGIT - 1 for s in sizes]
    mpmath_bits = _common_precision([x for x in items if hasattr(x, "context")], prec)
    written = _written_uncertainties(items, sizes, exponent)
    noise = []
    for i, (x, s) in enumerate(zip(items, sizes, strict=True)):
        bits = mpmath_bits if hasattr(x, "context") and not is_sympy(x) else stated_bits(x)
        noise.append(written.get(i, -INF if bits is None else s - bits + COMPUTED_SLACK))
    return noise


def _common_precision(values: Sequence[Number], prec: int) -> int:
    lengths = [mantissa_bits(x) for x in values if isinstance(x, numbers.Complex) and x]
    longest = max(lengths, default=0)
    rounded = sum(length > longest - MANTISSA_SPREAD for length in lengths)
    if longest >= LOWEST_PRECISION and 3 * rounded > len(lengths):
        return prec if 0 <= prec - longest < MANTISSA_SPREAD else longest
    return max(longest, prec)


def _written_uncertainties(
    items: Sequence[Any], sizes: Sequence[float], unit: int
) -> dict[int, float]:
    """Half a unit in the last place of each string or Decimal that is not a ratio.

    Integers are exact if all are; among decimals they have had their zeros dropped.
    """
    digits = {i: count for i, x in enumerate(items) if (count := written_digits(x))}
    places = {}
    for i, count in digits.items():
        try:
            exponent = int(Decimal(str(items[i]).strip()).as_tuple().exponent)
            places[i] = exponent * BITS_PER_DIGIT - 1 - unit
        except ArithmeticError:  # complex: go by the larger part
            places[i] = sizes[i] - (count - 1) * BITS_PER_DIGIT
    most, finest = max(digits.values(), default=0), min(places.values(), default=0)
    # Among 20-digit numbers, "0.5" has had its trailing zeros dropped.
    for i, x in enumerate(items if digits else ()):
        is_integer = isinstance(x, (str, Decimal)) and str(x).strip().lstrip("+-").isdigit()
        if is_integer or 2 * digits.get(i, most) <= most:
            full_length = max(finest, sizes[i] - (most - 1) * BITS_PER_DIGIT)
            places[i] = min(places.get(i, INF), full_length)
    return places
