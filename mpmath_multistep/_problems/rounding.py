"""The value that members settle on, if they leave it only where a rounded constant makes them.

With r = sqrt(2), h/((r + h)² − 2) is 1/√8 down to h = 10^−16, and from there on tends to 0.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product

from .._core.estimate import Cause, Estimate, Method
from .._core.numbers import Number, size, size_of_pair
from .._core.options import Options
from .._extrapolation.epsilon_run import CONVERGING_BITS
from .._extrapolation.lists.routes import TABLE_ROUTES
from .._input.reading import DOUBLE_BITS, read_finite
from .._terms.data import Data
from .._terms.failures import unless_it_fails
from .._terms.precision import looking_ahead
from .._terms.source import Source
from .data import from_reader

#: So many bits beyond a rounding, it has taken over.
ROUNDING_BITS = 16

#: A rounding may grow like these powers of n, as in a first or a second difference quotient.
POWERS = (1, 2)

#: The value before the rounding is extrapolated from so many doublings of n.
DOUBLINGS = 16


def before_rounding(
    source: Source, final: Estimate, depth: float, options: Options
) -> Estimate | None:
    """``final`` is where the members end. A constant has the working precision, or is a double."""
    for bits, power in product(sorted({options.prec, DOUBLE_BITS}), POWERS):
        with looking_ahead():
            settled = _settled(source, bits, power, round(depth), options)
        if settled:
            value = final.at_infinity(options.work).unscaled(options.work).value
            detail = f". Further on it tends to {options.work.nstr(value, 6)}"
            return settled._replace(detail=detail * (not final.cause or bool(final.runaway)))
    return None


def _settled(
    source: Source, bits: int, power: int, shift: int, options: Options
) -> Estimate | None:
    ctx, prec = options.work, 4 * (bits + ROUNDING_BITS + abs(shift)) + options.prec

    def members(doublings: Iterable[int]) -> list[Number]:
        ctx.prec = prec
        values = (source.function(1 << max(0, j + shift)) for j in doublings)
        return [read_finite(ctx, x, "a member") for x in values]

    # The function's own change falls like 1/n, and the two meet here.
    best = bits // (power + 1)
    places = best, (best + bits // power) // 2, (bits + ROUNDING_BITS) // power
    if best + shift < DOUBLINGS / 2 or not (found := unless_it_fails(lambda: members(places))):
        return None
    outer, inner, within = found
    settling, leaving = size(inner - outer), size(within - inner)
    floor = max(settling + CONVERGING_BITS, options.target(size(inner)))
    if settling > size(inner) - CONVERGING_BITS or leaving <= floor:
        return None
    # As n doubles, the function's own change halves and the rounding's share grows. The ε-table
    # removes both.
    values = members(range(max(-shift, best - DOUBLINGS), best))
    data = Data(values, [size(x) - prec / 2 for x in values], are_members=True)
    settled = from_reader(lambda: data, options, TABLE_ROUTES)
    if size_of_pair(settled.error, size(settled.value - outer)) > settling + CONVERGING_BITS:
        settled = Estimate(outer, settling + 1, Method.MEMBER, terms=DOUBLINGS)
    least = max(size(outer) + ROUNDING_BITS / 2 - bits, options.target(size(outer)) + 1)
    return settled._replace(
        error=max(settled.error, least), cause=Cause.ROUNDED_CONSTANT, is_zero=False, diverges=False
    )
