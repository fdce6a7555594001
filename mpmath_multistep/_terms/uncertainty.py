"""How far the numbers in a user's list can be trusted."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from .._core.numbers import BITS_PER_DIGIT, INF, Number, mantissa_bits, size
from .._input.reading import DOUBLE_BITS, is_sympy, stated_bits, stated_radius
from .._input.text import TEXT, Part, Written, marked_radius, parse, written_digits

#: Computed numbers are seldom right to half a unit in their last place; allow this many bits.
COMPUTED_SLACK = 1

#: Rounded mantissas end within this many bits of their precision; exact dyadic ones need not.
MANTISSA_SPREAD = 4

#: Mantissas shorter than this are exact numbers, not a precision that anybody works at.
LOWEST_PRECISION = 16

SINGLE_BITS = 24

#: The spacing of half and single floats near 0, by their bits: ordinary data underflow in these.
UNDERFLOW_SIZES: dict[float | None, float] = {11: -24, SINGLE_BITS: -149}

#: Any decimal of up to this many digits is a rounded double; a longer one seldom is by chance.
DOUBLE_DIGITS = 15

_EXACT = frozenset((int, Fraction))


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
    if data_bits is not None:
        return [size(x) - data_bits + BITS_PER_DIGIT - 1 for x in values]
    kinds = set(map(type, items))
    if kinds <= _EXACT:
        return [-INF] * len(items)
    if kinds <= {float, complex, int}:
        offset = COMPUTED_SLACK - (_original_bits(values, SINGLE_BITS) or DOUBLE_BITS)
        if kinds == {float}:  # the commonest data, whose sizes need no mpf
            return [math.log2(abs(x)) - exponent + offset if x else -INF for x in items]
        pairs = zip(items, values, strict=True)
        return [-INF if type(x) is int else size(value) + offset for x, value in pairs]
    if len(kinds) == 1 and _is_mpmath(items[0]):
        offset = COMPUTED_SLACK - _common_precision(items, prec)
        return [size(x) + offset for x in values]
    return _mixed_uncertainties(items, values, exponent, prec)


def _mixed_uncertainties(
    items: Sequence[Any], values: Sequence[Number], unit: int, prec: int
) -> list[float]:
    sizes = [size(x) for x in values]
    mpmath_bits = _common_precision([*filter(_is_mpmath, items)], prec)
    written = _written_uncertainties(items, sizes, unit)
    noise, binary = [], []
    for i, (x, s) in enumerate(zip(items, sizes, strict=True)):
        if type(x) in _EXACT:
            noise.append(-INF)
        elif i in written:
            noise.append(written[i])
        elif _is_mpmath(x):
            noise.append(s - mpmath_bits + COMPUTED_SLACK)
        elif stated := stated_radius(x):
            noise.append(stated[1] - unit)
            binary.append(i)
        elif (bits := stated_bits(x)) is None:
            noise.append(-INF)
        else:
            underflow = UNDERFLOW_SIZES.get(bits, -INF) if s > -INF and not is_sympy(x) else -INF
            noise.append(max(s - bits + COMPUTED_SLACK, underflow - unit))
            binary.append(i)
    if bits := _original_bits([values[i] for i in binary], DOUBLE_BITS):
        for i in binary:
            noise[i] = max(noise[i], sizes[i] - bits + COMPUTED_SLACK)
    return noise


def _is_mpmath(x: Any) -> bool:
    return hasattr(x, "context") and not is_sympy(x)


def _rounded_to(lengths: Sequence[int]) -> int:
    """The precision at which mantissas of these lengths were rounded; 0 if they look exact."""
    longest = max(lengths, default=0)
    rounded = len([length for length in lengths if length > longest - MANTISSA_SPREAD])
    return longest if longest >= LOWEST_PRECISION and 3 * rounded > len(lengths) else 0


def _common_precision(values: Sequence[Number], prec: int) -> int:
    try:
        lengths = [raw[3] for x in values if (raw := x._mpf_)[1]]
    except AttributeError:  # some are complex
        lengths = [mantissa_bits(x) for x in values if x]
    if longest := _rounded_to(lengths):
        return prec if 0 <= prec - longest < MANTISSA_SPREAD else int(longest)
    return int(max([prec, *lengths]))


def _original_bits(values: Sequence[Number], widest: int) -> int | None:
    """The bits of singles or doubles, up to ``widest``, if the values are these in a wider type."""
    lengths = []
    for x in values:
        if x.context.isint(x, gaussian=True):  # whole numbers may be exact at any length
            continue
        if (length := mantissa_bits(x)) > widest:
            return None
        lengths.append(length)
    longest = _rounded_to(lengths)
    return next((b for b in (SINGLE_BITS, DOUBLE_BITS) if 0 <= b - longest < MANTISSA_SPREAD), None)


def _written_uncertainties(
    items: Sequence[Any], sizes: Sequence[float], unit: int
) -> dict[int, float]:
    """Half a unit in the last place of each decimal that has no precision mark.

    Integers are exact if all are; among decimals they have had their zeros dropped.
    """
    written: dict[int, Written] = {}
    for i, x in enumerate(items):
        if isinstance(x, TEXT) and isinstance(parts := parse(x), tuple):
            written[i] = parts
    digits = {
        i: count
        for i, parts in written.items()
        if marked_radius(parts) is None and (count := written_digits(parts))
    }
    if not digits:
        return {}
    places = {  # a complex number goes by its larger part
        i: sizes[i] - (count - 1) * BITS_PER_DIGIT
        if len(written[i]) > 1
        else written[i][0].last_place - unit
        for i, count in digits.items()
    }
    most, finest = max(digits.values()), min(places.values())
    # Among 20-digit numbers, "0.5" has had its trailing zeros dropped.
    for i, parts in written.items():
        if all(part.is_integer for part in parts) or 2 * digits.get(i, most) <= most:
            full_length = max(finest, sizes[i] - (most - 1) * BITS_PER_DIGIT)
            places[i] = min(places.get(i, INF), full_length)
    if _are_printed_doubles([part for i in digits for part in written[i]]):
        return {i: max(x, sizes[i] - DOUBLE_BITS + COMPUTED_SLACK) for i, x in places.items()}
    return places


def _are_printed_doubles(parts: Sequence[Part]) -> bool:
    """Whether decimals are doubles with more digits than those have, as ``savetxt`` writes them."""
    has_full_mantissa = False
    for part in parts:
        if part.digits <= DOUBLE_DIGITS:
            continue
        if abs(part.size) > -sys.float_info.min_exp:  # beyond the range of doubles
            return False
        unit = Fraction(10) ** part.exponent
        double = Fraction(float(part.numerator * unit))
        if 2 * abs(double - part.numerator * unit) > unit:
            return False
        is_long = double.numerator.bit_length() > DOUBLE_BITS - MANTISSA_SPREAD
        has_full_mantissa |= is_long and double.denominator > 1
    return has_full_mantissa
