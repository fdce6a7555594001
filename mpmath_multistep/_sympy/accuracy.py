"""Finding the bits that one of mpmath's functions loses at constant arguments.

Hurwitz's ζ stops at an absolute tolerance, and asec rounds 1/x before it takes acos.
"""

from __future__ import annotations

from collections.abc import Callable

from .._core.numbers import Context, Number, mantissa_bits

#: The loss is measured at this precision, since a second value at a million digits would be slow.
TRIAL_PREC = 128

#: A function may lose so many bits unnoticed, and is given up after it has lost the other number.
USUAL_LOSS = 4
MOST_LOSS = 2**14

#: The second precision is at most so many bits higher than twice the first, which keeps it quick.
MOST_HIDDEN = 2048


def accurate(ctx: Context, function: Callable[..., Number], name: str) -> Callable[..., Number]:
    """``function`` with the extra bits at which two precisions agree."""

    def value(arguments: tuple[Number, ...], prec: int) -> Number:
        with ctx.workprec(prec):
            return function(*arguments)

    def checked(*arguments: Number) -> Number:
        extra = 0
        while ctx.isfinite(rough := value(arguments, TRIAL_PREC + extra)):
            # Two precisions may stop at one absolute tolerance, or round one argument alike.
            depth = max(0, -ctx.mag(rough)) if rough else 0
            hidden = min(MOST_HIDDEN, max(depth, *map(mantissa_bits, arguments)))
            fine = value(arguments, 2 * (TRIAL_PREC + extra) + int(hidden))
            if abs(fine - rough) <= ctx.ldexp(abs(fine), USUAL_LOSS - TRIAL_PREC):
                break
            if (extra := 2 * extra + TRIAL_PREC) > MOST_LOSS:
                raise ValueError(f"mpmath's values of {name} do not settle as the precision rises")
        return +value(arguments, ctx.prec + extra)

    return checked
