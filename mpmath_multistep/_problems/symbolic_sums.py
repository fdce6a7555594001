"""SymPy sums whose terms have a rational ratio, and numbers that are made of such sums.

Each function gives None for what the engine should have: there is no such ratio, the series
diverges, a term has a pole, or extrapolation takes fewer operations.
"""

from __future__ import annotations

from typing import Any

from .._core.estimate import Estimate
from .._core.numbers import INF, Context, Number, size
from .._core.options import Options
from .._input.fields import Gaussian, rational
from .._sympy.arithmetic import Balls
from .._sympy.compiler import Compiler
from .._sympy.nodes import Summand
from .._sympy.ratios import NoRatio, gaussian
from .._sympy.stretches import Stretch, number, stretches
from .._transformations.hypergeometric import Hypergeometric, shifted
from .splitting import ROUNDING_BITS, Declined, Part, added, as_fraction, refined

#: An operation is a step of one coefficient of the ratio. For a slow series the engine takes the
#: time of about the first number of them, and the second for each entry of a table of bits × bits.
ENGINE_OPERATIONS = (60_000, 4)

#: The ε-table sums a geometric series from a few terms, in so many more operations for each bit.
GEOMETRIC_OPERATIONS = 64

#: The engine meets a pole or a number out of range again, and words the error.
_LEFT_TO_ENGINE = (Declined, NoRatio, ArithmeticError)


def split_sum(
    summand: Summand, a: Number, b: Number, options: Options, final_bits: int = 0
) -> Estimate | None:
    """The sum from a to b. A trial for a later sum to ``final_bits`` pays if that one does."""
    ctx = options.work
    if options.m or a > b or a == INF or b == -INF:
        return None
    if not all(abs(x) == INF or ctx.isint(x) for x in (a, b)):
        return None
    ends = [float(x) if abs(x) == INF else int(x) for x in (a, b)]
    try:
        parts = list(stretches(ctx, summand, *ends))
        # As in the engine, maxterms does not cut a finite range short.
        most = options.maxterms if options.has_maxterms and b - a == INF else INF
        judged = options._replace(bits=max(options.bits, final_bits))
        return refined(lambda bits: _added(parts, bits, most, judged), options)
    except _LEFT_TO_ENGINE:
        return None


def split_number(expr: Any, options: Options) -> Estimate | None:
    """An expression without symbols, if all the long sums in it can be split."""
    ctx, balls = options.work, Balls(options.work)
    found: list[Estimate] = []

    def total(_: Context, f: Any, a: Number, b: Number, is_product: bool) -> Number:
        bits = ctx.prec
        exact = options._replace(prec=bits, bits=bits, tol=-INF, rtol=-bits, full_precision=-bits)
        part = None if is_product else split_sum(f.summand, a, b, exact, options.bits)
        if not part or part.cause or (part.is_zero and part.error > -INF):
            raise Declined
        found.append(part)
        return part.value

    def enclosure(bits: int) -> tuple[Estimate, float]:
        found.clear()
        node = Compiler(balls, (), total, closed_forms=False).compile(expr)
        with ctx.workprec(bits):
            value, radius = balls.ball(node(()))
        if not found or not ctx.isfinite(value):
            raise Declined
        terms = sum(part.terms for part in found)
        return Estimate(value, size(radius), found[0].method, terms=terms), 0

    try:
        return None if options.m else refined(enclosure, options)
    except _LEFT_TO_ENGINE:
        return None


def _added(
    found: list[Stretch], bits: int, most_terms: float, options: Options
) -> tuple[Estimate, float]:
    ctx = options.work
    with ctx.workprec(bits + ROUNDING_BITS):
        parts = [part for x in found if (part := _part(ctx, x, bits))]
        if max((x.cut.terms for x in parts), default=0) > most_terms:
            raise Declined
        if not _pays(parts, max(bits, options.bits)):
            raise Declined
        return added(parts, bits, options)


def _pays(parts: list[Part], bits: float) -> bool:
    """Whether adding the terms takes fewer operations than the engine would."""
    flat, for_each_entry = ENGINE_OPERATIONS
    bits += max((2 * x.cut.rise for x in parts if not x.series.is_positive), default=0)
    is_geometric = all(x.series.is_geometric for x in parts)
    engine = flat + bits * (GEOMETRIC_OPERATIONS if is_geometric else for_each_entry * bits)
    steps = (x.cut.terms * (len(x.series.p) + len(x.series.q) + len(x.series.a)) for x in parts)
    return sum(steps) <= engine


def _part(ctx: Context, stretch: Stretch, bits: int) -> Part | None:
    """A stretch in numbers; None if its terms are 0."""
    ratio, start, is_exact = stretch.ratio, stretch.start, True

    def parameter(x: Any) -> Gaussian:
        nonlocal is_exact
        if parts := gaussian(x):
            return Gaussian(*(rational(y.p, y.q) for y in parts))
        is_exact, value = False, number(ctx, x)
        if not value:
            raise Declined
        return as_fraction(ctx, value)

    def root(r: Any) -> Gaussian:
        """A rounded r keeps its distance from the nearest integer, and so that of each j + r."""
        whole = 0 if gaussian(r) else int(ctx.nint(number(ctx, r).real))
        return parameter(r - whole) + whole

    first = stretch.first(ctx) if ratio.weight != [0] else ctx.zero
    if not ctx.isfinite(first):
        raise Declined
    # A first term of 0 speaks for the rest only if no parameter hides a zero or a pole of the
    # ratio, as log(8)/log(2) does. Reading them finds that out.
    roots = [(root(r) + start, e) for r, e in ratio.roots.items() if e]
    z = parameter(ratio.z)
    if not first:
        return None
    alphas, betas = ([r for r, e in roots for _ in range(sign * e)] for sign in (1, -1))
    A, B = (shifted(list(map(parameter, p)), start) for p in (ratio.weight, ratio.divisor))
    series = Hypergeometric.of_parameters(z, alphas, betas, A, B, stretch.length)
    return Part(ctx, first, series, is_exact, bits)
