"""Deciding whether an argument lies on a jump, a pole or a cut, and otherwise on which side.

All of these lie on lines where the real or the imaginary part is an integer. Each function below
takes a number to the nearest such lines of one family: (real part, imaginary part), with None for
a part that does not matter there.
"""

from __future__ import annotations

from collections.abc import Callable

from .._core.numbers import Context, Number, is_complex
from .arithmetic import Ball, Balls, Vague, Value

Lines = tuple[Number | None, Number | None]
Critical = Callable[[Context, Number], Lines]

#: Bits beyond the precision for a first evaluation, which settles nearly every argument.
GUARD_BITS = 32

#: A distance is seen, and a radius is small, from this many bits of margin.
MARGIN_BITS = 8

#: An argument that stays on a line for so many more bits is worth a proof, which is slow.
PROOF_BITS = 2**11

#: One that stays there for so many, and has no proof, is given up.
DEEPEST_BITS = 2**15

#: No argument gets more extra bits than this: an evaluation then takes about a second.
MOST_BITS = 2**20


def origin(ctx: Context, z: Number) -> Lines:
    """0 alone, which the larger part decides."""
    return (0, None) if not is_complex(z) or abs(z.real) > abs(z.imag) else (None, 0)


def axes(ctx: Context, z: Number) -> Lines:
    return 0, 0


def negative_axis(ctx: Context, z: Number) -> Lines:
    """The cut of log and of powers."""
    return (0, 0) if z.real < -abs(z.imag) else origin(ctx, z)


def integers(ctx: Context, z: Number) -> Lines:
    return ctx.nint(z.real, prec=0), ctx.nint(z.imag, prec=0)


def gamma_poles(ctx: Context, z: Number) -> Lines:
    return integers(ctx, z) if z.real < 0 and abs(z.imag) < 0.5 else negative_axis(ctx, z)


def real_cuts(ctx: Context, z: Number) -> Lines:
    """Cuts along the real axis that end at 0 or ±1, like those of asin and acosh."""
    return (max(-1, min(ctx.nint(z.real), 1)), 0) if abs(z.imag) <= abs(z.real) else (None, 0)


def imaginary_cuts(ctx: Context, z: Number) -> Lines:
    """Cuts along the imaginary axis that end at ±i, like those of atan."""
    if abs(z.imag) <= abs(z.real):
        return 0, None
    return 0, max(-1, min(ctx.nint(z.imag), 1))


def periodic(ctx: Context, z: Number) -> Lines:
    """No line at all: a phase needs only to be right after the point, however large it is."""
    return None, None


def settled(
    balls: Balls,
    evaluate: Callable[[], Value],
    critical: Critical,
    is_on: Callable[[int, int, bool], bool],
    name: Callable[[], str],
) -> Value:
    """A value that is exactly on its critical lines, or right to the last bit of its distance.

    The precision rises until the distance shows. Only ``is_on(part, integer, thorough)`` can say
    that there is none, since no precision tells 1 from tanh(n) for every n.
    """
    ctx = balls.ctx
    prec, extra, deepest = ctx.prec, GUARD_BITS, MOST_BITS
    proven: dict[int, Number] = {}
    while extra <= deepest:
        with ctx.workprec(prec + extra):
            try:
                x = evaluate()
            except Vague:
                extra *= 4
                continue
            if not isinstance(x, Ball) or not x.radius:
                return x
            parts = [proven.get(0, x.mid.real), proven.get(1, x.mid.imag)]
            is_real = not is_complex(x.mid) or (1 in proven and not proven[1])
            mid = parts[0] if is_real else ctx.make_mpc(tuple(part._mpf_ for part in parts))
            open_parts = [i for i in range(2 - is_real) if i not in proven]
            if not open_parts:
                return balls.exact(mid)
            lines = critical(ctx, mid)
            gaps = [(abs(parts[i] - lines[i]), i) for i in open_parts if lines[i] is not None]
            gap, part = min(gaps, default=(ctx.one, 0))
            if x.radius <= ctx.ldexp(gap, -prec):
                return Ball(mid, x.radius)

            blur = ctx.ldexp(x.radius, MARGIN_BITS)
            if blur < gap or blur > 1:
                wanted = extra + prec + int(ctx.mag(blur / (gap if blur < gap else 1)))
                extra, deepest = 1 << wanted.bit_length(), MOST_BITS
            elif (line := lines[part]) is not None and is_on(part, int(line), extra >= PROOF_BITS):
                proven[part] = ctx.convert(line)
            else:
                extra, deepest = 4 * extra, min(deepest, 4 * extra + DEEPEST_BITS)
    raise OverflowError(
        f"{name()} is too large, or too near a zero or a jump, to be settled with "
        f"{prec + deepest} bits, and SymPy cannot prove that it lies on one"
    )
