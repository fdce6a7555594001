"""SymPy sums whose terms have a rational ratio, and numbers that are made of such sums.

Each function gives None for what the engine should have: there is no such ratio, the series
diverges, a term has a pole, or extrapolation takes fewer operations.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from .._core.estimate import Cause, Estimate, Method
from .._core.numbers import INF, Context, Number, size, size_of_sum
from .._core.options import Options
from .._core.progress import Bar
from .._extrapolation.margins import MARGIN_BITS, ZERO_BITS
from .._input.fields import Gaussian, rational
from .._sympy.arithmetic import Balls
from .._sympy.compiler import Compiler
from .._sympy.nodes import Summand
from .._sympy.ratios import NoRatio, gaussian
from .._sympy.stretches import Stretch, number, stretches
from .._transformations.hypergeometric import Hypergeometric, integer_size, shifted
from .._transformations.splitting import split

#: An operation is a step of one coefficient of the ratio. For a slow series the engine takes the
#: time of about the first number of them, and the second for each entry of a table of bits × bits.
ENGINE_OPERATIONS = (60_000, 4)

#: The ε-table sums a geometric series from a few terms, in so many more operations for each bit.
GEOMETRIC_OPERATIONS = 64

#: Above so many bits, a first pass with few finds out cheaply how deeply the terms cancel.
TRIAL_ABOVE, TRIAL_BITS = 2048, 32

#: Extra bits for what is rounded. An irrational parameter passes its error on at each step.
ROUNDING_BITS = 64

#: An irrational parameter of a size beyond this is too long as a fraction.
LARGEST_PARAMETER = 2**16

#: For so many bits below the largest part: an estimate, and by how many bits it may cancel.
Enclosure = Callable[[int], tuple[Estimate, float]]


class _Declined(Exception):
    """The engine is the better way."""


#: The engine meets a pole or a number out of range again, and words the error.
_LEFT_TO_ENGINE = (_Declined, NoRatio, ArithmeticError)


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
        return _refined(lambda bits: _added(parts, bits, most, judged), options)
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
            raise _Declined
        found.append(part)
        return part.value

    def enclosure(bits: int) -> tuple[Estimate, float]:
        found.clear()
        node = Compiler(balls, (), total, closed_forms=False).compile(expr)
        with ctx.workprec(bits):
            value, radius = balls.ball(node(()))
        if not found or not ctx.isfinite(value):
            raise _Declined
        terms = sum(part.terms for part in found)
        return Estimate(value, size(radius), found[0].method, terms=terms), 0

    try:
        return None if options.m else _refined(enclosure, options)
    except _LEFT_TO_ENGINE:
        return None


def _refined(enclosure: Enclosure, options: Options) -> Estimate:
    """Raise the bits until the error meets the target, or the value is 0 to a great depth."""
    is_trial = options.bits > TRIAL_ABOVE or options.tol > -INF
    bits = (min(TRIAL_BITS, options.bits) if is_trial else options.bits) + MARGIN_BITS
    while True:
        estimate, cancellation = enclosure(bits)
        shortfall = estimate.shortfall(options) + MARGIN_BITS / 2
        if shortfall <= 0:
            return estimate._replace(is_zero=not estimate.value)
        if size(estimate.value) > estimate.error + 1:
            wanted = bits + shortfall + MARGIN_BITS
        else:
            depth = options.prec + options.zero_depth(1.5 * cancellation + ZERO_BITS)
            if bits >= depth:
                zero, error = options.work.zero, estimate.error + 2
                return estimate._replace(value=zero, error=error, is_zero=True)
            wanted = min(depth, max(3 * bits, bits + 1.125 * cancellation))
        if bits >= options.maxprec:
            return estimate._replace(cause=Cause.MAXPREC)
        bits = min(math.ceil(wanted), options.maxprec)


def _added(
    parts: list[Stretch], bits: int, most_terms: float, options: Options
) -> tuple[Estimate, float]:
    ctx = options.work
    with ctx.workprec(bits + ROUNDING_BITS):
        planned = [x for part in parts if (x := _Planned(ctx, part, bits)).first]
        terms = sum(x.cut.terms for x in planned)
        if max((x.cut.terms for x in planned), default=0) > most_terms:
            raise _Declined
        if not _pays(planned, max(bits, options.bits)):
            raise _Declined
        is_exact = all(x.is_exact for x in planned)
        bar, done = Bar(options.verbose, f"of {terms} terms, to {bits} bits", terms), 0

        def advance(count: int) -> None:
            nonlocal done
            done += count
            bar.show(done)

        sums = [x.total(bits, advance) for x in planned]
        value, error = ctx.fsum(x for x, _ in sums), size_of_sum(error for _, error in sums)
    method = Method.SPLITTING if is_exact else Method.DIRECT
    # Terms that rise by so many bits, like those of exp(−x), leave as many below 1. And a finite
    # sum that is not 0 can be as small as 1 over its denominator.
    rise = max((x.cut.rise for x in planned), default=0)
    denominator = min(sum(x.denominator_size() for x in planned), options.maxprec / 2)
    return Estimate(value, error, method, terms=int(terms)), max(2 * rise, denominator)


def _pays(planned: list[_Planned], bits: float) -> bool:
    """Whether adding the terms takes fewer operations than the engine would."""
    flat, for_each_entry = ENGINE_OPERATIONS
    bits += max((2 * x.cut.rise for x in planned if not x.series.is_positive), default=0)
    is_geometric = all(x.series.is_geometric for x in planned)
    engine = flat + bits * (GEOMETRIC_OPERATIONS if is_geometric else for_each_entry * bits)
    return sum(x.operations for x in planned) <= engine


class _Planned:
    """A stretch in numbers, with the place at which it can be cut off."""

    def __init__(self, ctx: Context, stretch: Stretch, bits: int) -> None:
        self._ctx, self.is_exact = ctx, True
        ratio, start = stretch.ratio, stretch.start
        self.first = stretch.first(ctx) if ratio.weight != [0] else ctx.zero
        if not ctx.isfinite(self.first):
            raise _Declined
        # A first term of 0 speaks for the rest only if no parameter hides a zero or a pole of the
        # ratio, as log(8)/log(2) does. Reading them finds that out.
        roots = [(self._root(r) + start, e) for r, e in ratio.roots.items() if e]
        z = self._number(ratio.z)
        if not self.first:
            return
        alphas, betas = ([r for r, e in roots for _ in range(sign * e)] for sign in (1, -1))
        A, B = (shifted(list(map(self._number, p)), start) for p in (ratio.weight, ratio.divisor))
        series = Hypergeometric(z, alphas, betas, A, B, stretch.length)
        self.series, self.cut = series, series.cut(bits)
        self.operations = self.cut.terms * (len(series.p) + len(series.q) + len(series.a))

    def total(self, bits: int, advance: Callable[[int], None]) -> tuple[Number, float]:
        """The sum, and the size of its error."""
        ctx, series, terms = self._ctx, self.series, int(self.cut.terms)
        top, bottom, error = split(series, terms, self.cut.peak - bits, advance)
        if not self.is_exact:  # term n has n times the relative errors of the parameters
            count = terms**2 * (len(series.p) + len(series.q))
            error = size_of_sum(
                (error + 1, series.largest(terms) + math.log2(count) + 4 - ctx.prec)
            )
        above = (
            ctx.mpc(int(top.real), int(top.imag))
            if isinstance(top, Gaussian)
            else ctx.mpf(int(top))
        )
        unit = self.first / series.denominator
        value = above / ctx.mpf(int(bottom)) * unit
        return value, size_of_sum((error + size(unit), size(value) + MARGIN_BITS - ctx.prec))

    def denominator_size(self) -> float:
        """About the size of the common denominator, if every term is added; otherwise 0."""
        n = int(self.cut.terms)
        if n < self.series.length:
            return 0
        return n * max(integer_size(x) + i * math.log2(n) for i, x in enumerate(self.series.q))

    def _root(self, r: Any) -> Gaussian:
        """A rounded r keeps its distance from the nearest integer, and so that of each j + r."""
        whole = 0 if gaussian(r) else int(self._ctx.nint(number(self._ctx, r).real))
        return self._number(r - whole) + whole

    def _number(self, x: Any) -> Gaussian:
        if parts := gaussian(x):
            return Gaussian(*(rational(y.p, y.q) for y in parts))
        self.is_exact, value = False, number(self._ctx, x)
        parts = value.real, value.imag
        if not value or any(y and abs(size(y)) > LARGEST_PARAMETER for y in parts):
            raise _Declined
        return Gaussian(
            *(rational(int(self._ctx.ldexp(y, -y.exp))) * rational(2) ** int(y.exp) for y in parts)
        )
