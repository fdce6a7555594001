"""The roots of a polynomial, certified to the last digit."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Sequence
from functools import partial
from random import Random
from typing import Any

from .._core.arithmetic import Arithmetic, on_fastest
from .._core.numbers import INF, Context, Number, size, size_of_pair
from .._input.fields import Field, dyadic_field, to_rational
from .._input.reading import DOUBLE_BITS, read_all
from .laguerre import approximate_roots, rounding, term_sizes
from .polynomials import Polynomial, evaluate, trimmed, valuation
from .square_free import square_free_factors

#: Roots are certified to this many bits beyond the precision, so that they round correctly.
GUARD_BITS = 32

#: Roots that fill an interval lose about 2.5 bits for each bit of ``_bulge``.
LOSS_FACTOR = 3

#: Each attempt doubles the precision. The last resolves a cluster of a thousand roots.
ATTEMPTS = 12

#: Gives the coefficients of a polynomial as mpf or mpc numbers of the current precision.
Source = Callable[[], Polynomial]


def roots(ctx: Context, coefficients: Sequence[Any]) -> list[Number]:
    """The roots, as often as their multiplicity, nearest to 0 first; real ones are mpf."""
    if not any(coefficients):
        return []
    at_origin = valuation(coefficients)
    p = trimmed(coefficients[at_origin:])
    found = [ctx.zero] * at_origin
    if len(p) > 1:
        stride = math.gcd(*(k for k, x in enumerate(p) if x))  # p is a polynomial in z^stride
        with ctx.extraprec(GUARD_BITS):
            found += [z for w in _roots(ctx, p[::stride]) for z in _radicals(ctx, w, stride)]
    found = [+z if z.imag else +z.real for z in found]
    return sorted(found, key=lambda z: (abs(z), abs(z.imag), z.real, z.imag))


def _roots(ctx: Context, p: Sequence[Any]) -> list[Number]:
    exact = _exactly(ctx, p)
    if exact is None:  # a root of multiplicity μ is then a cluster, and takes μ times the bits
        return _refined(ctx, partial(read_all, ctx, p, "coefficients"), False)
    p, field = exact
    found = []
    for factor, multiplicity in square_free_factors(p):
        found += _refined(ctx, partial(_left, field, factor), True) * multiplicity
    return found


def _exactly(ctx: Context, p: Sequence[Any]) -> tuple[Polynomial, Field] | None:
    """p in rational or Gaussian numbers, if it can be, and the field that leads back to ``ctx``."""
    if all(isinstance(x, numbers.Rational) for x in p):
        return [to_rational(x) for x in p], dyadic_field(ctx, [])
    binary = (int, float, complex, ctx.mpf, ctx.mpc)
    if not all(isinstance(x, binary) for x in p):
        return None
    values = read_all(ctx, p, "coefficients")
    field = dyadic_field(ctx, values)
    try:
        return [field.enter(x) for x in values], field
    except ValueError:  # an exponent too large for a rational
        return None


def _left(field: Field, p: Polynomial) -> Polynomial:
    return [field.leave(x) for x in p]


def _refined(ctx: Context, source: Source, are_simple: bool) -> list[Number]:
    goal = ctx.prec
    p = source()
    # With roots near 1 the sizes stay accurate as floats, however large the exponents were.
    level = ctx.mag(p[0])
    shift = (level - ctx.mag(p[-1])) // (len(p) - 1)

    def scaled(p: Polynomial) -> Polynomial:
        return [x * ctx.ldexp(1, k * shift - level) for k, x in enumerate(p)]

    # Deflation leaves the roots on an arc, which costs up to a bit for each.
    bits = goal + GUARD_BITS + len(p) + LOSS_FACTOR * _bulge(scaled(p))
    for attempt in range(ATTEMPTS):
        with ctx.workprec(bits << attempt):
            found = on_fastest(ctx, partial(_attempt, ctx, scaled(source()), goal, are_simple))
        if found:
            return [z * ctx.ldexp(1, shift) for z in found]
    raise ctx.NoConvergence("the roots of the polynomial could not be found")


def _bulge(p: Polynomial) -> int:
    """The bits by which the middle terms exceed the outer two where those are equal, up to n.

    Crowded roots give about n, as binomial coefficients do. More comes from roots far apart.
    """
    sizes, n = [size(x) for x in p], len(p) - 1
    excess = max(term_sizes(sizes, (sizes[0] - sizes[-1]) / n)) - sizes[0]
    return min(n, math.ceil(excess))


def _attempt(
    ctx: Context, coefficients: Polynomial, goal: int, are_simple: bool, arithmetic: Arithmetic
) -> list[Number] | None:
    """The roots, if the current precision proves ``goal`` bits of each."""
    bits, n = ctx.prec, len(coefficients) - 1
    is_real = not any(x.imag for x in coefficients)
    with arithmetic.at(bits):
        p = [arithmetic.enter(x.real if is_real else x) for x in coefficients]
        centres = approximate_roots(
            arithmetic, p if are_simple else _split(arithmetic, p, bits), bits, is_real
        )
        discs = _discs(arithmetic, p, centres, bits)
    found = []
    for centre, (radius, gap) in zip(centres, discs, strict=True):
        z = arithmetic.leave(centre)
        # Overlapping discs hold as many roots as they are discs, none more than 2n radii away.
        error = radius + math.log2(2 * n)
        # A negligible real part is dropped; an imaginary one tells that the root is not real.
        real = z.real if size(z.real) > max(error, size(z) - goal) else ctx.zero
        imag = z.imag if size(z.imag) > error else ctx.zero
        if error > min((size(x) for x in (real, imag) if x), default=-INF) - goal:
            return None
        # Only a root that is alone near the axis is sure to be its own conjugate.
        if are_simple and error + 2 > gap:
            return None
        found.append(ctx.mpc(real, imag) if imag else real)
    return found


def _split(arithmetic: Arithmetic, p: Polynomial, bits: int) -> Polynomial:
    """p changed by just enough to part its multiple roots: the discs need distinct centres."""
    change, draw = arithmetic.from_size(GUARD_BITS - bits), Random(bits).uniform
    return [x + x * change * draw(-1, 1) for x in p]


def _discs(
    arithmetic: Arithmetic, p: Polynomial, centres: list[Number], bits: int
) -> list[tuple[float, float]]:
    """The sizes of the radius of each inclusion disc, and of the gap to the nearest other centre.

    The radius n|p(z_i)| / |p_n ∏(z_i − z_j)| comes from Gerschgorin's theorem.
    """
    sizes, n = arithmetic.sizes(p), len(centres)
    values = arithmetic.sizes([evaluate(p, z) for z in centres])
    with arithmetic.at(DOUBLE_BITS):
        lower = [arithmetic.sizes([z - w for w in centres[:i]]) for i, z in enumerate(centres)]
    discs = []
    for i, modulus in enumerate(arithmetic.sizes(centres)):
        distances = lower[i] + [row[i] for row in lower[i + 1 :]]
        height = size_of_pair(values[i], rounding(term_sizes(sizes, modulus), bits))
        radius = math.log2(n) + height - sizes[-1] - sum(distances)
        discs.append((radius, min(distances, default=INF)))
    return discs


def _radicals(ctx: Context, w: Number, n: int) -> list[Number]:
    """Every z with z^n = w."""
    if n == 1:
        return [w]
    # The angle must resolve the smaller part of w, or a z near an axis would lose its own.
    with ctx.extraprec(int(size(w) - min(size(x) for x in (w.real, w.imag) if x))):
        modulus, angle = ctx.root(abs(w), n), ctx.arg(w) / ctx.pi
        return [modulus * ctx.expjpi((angle + 2 * k) / n) for k in range(n)]
