"""Oscillatory integrals, as the series of the integrals between neighbouring zeros.

A singular end is a series too: that of the integrals over pieces which halve towards it.
"""

from __future__ import annotations

import math
from contextlib import suppress
from functools import cache, cached_property, partial
from typing import Any

from .._core.estimate import Cause, Estimate, Method, Stop
from .._core.numbers import INF, Number, size, size_of_sum, whole_steps
from .._core.options import Options
from .._extrapolation.margins import GUARD_BITS, MARGIN_BITS
from .._summation.evaluation import SLOW_ZERO_BITS
from .._terms.axis import exactly, integers, read_ends
from .._terms.function import InfiniteTerm, Restart
from .._terms.noise import SOUGHT
from .._terms.precision import CHECK_BITS
from .._terms.quadrature import Integrand, Piece, Quadrature, end_loss, halved
from .._terms.terms import Terms
from .._terms.zeros import Zeros, first_index, read_zeros
from .pieces import QUADRATURE_MARGIN, Part, Pieces
from .sums import Function, source_of

#: Pieces are halved towards a singular end so many times, and twice more for each bit.
HALVINGS = 256

#: The last half period that is sampled. A period that was rounded to a double puts the cuts out of
#: step with the wave, and from here on that would look like a change in the terms.
LAST_PIECE = 2**30

#: An interval that starts far out is sampled up to this multiple of its start, to see the decay.
START_FACTOR = 64

#: The cuts lie near the crests if this piece cancels by so many bits.
TRIAL_PIECE = 31
CREST_BITS = 2

#: After so many halvings a function shows its power at the end, and floats have not yet cancelled.
CLEAN_HALVINGS = 8
#: Bits by which the last piece that floats can show may exceed the error that they show.
LOST_MARGIN = 2

#: A share of a piece that bears no simple relation to the wave.
GENERIC_SHARE = (math.sqrt(5) - 1) / 2


def integral_over(
    f: Function, interval: Any, omega: Any, period: Any, zeros: Any, options: Options
) -> Estimate:
    """The integral, repeated with more bits for as long as cancellation is what spoils it."""
    ctx = options.work
    sign, ends = _read_interval(interval, options)
    is_periodic = zeros is None
    halves = [
        _HalfLine(
            f, end, side, read_zeros(options, omega, period, zeros, side), is_periodic, options
        )
        for end, side in ends
    ]
    # Until the scale is known, a tol is taken to be meant for an integral near 1.
    bits = math.ceil(min(options.bits, max(-options.tol, MARGIN_BITS))) + QUADRATURE_MARGIN
    scale = -INF
    deepest = options.prec + options.zero_depth(SLOW_ZERO_BITS)
    most_bits = (options.maxprec - GUARD_BITS) // 2
    while True:
        parts = [part for half in halves for part in half.parts(bits, scale)]
        ctx.prec = 2 * bits + GUARD_BITS
        scale, total = max(x.scale for x in parts), _total([x.estimate for x in parts], options)
        total = total._replace(value=sign * total.value)
        options.report(total.terms, total.value, total.error)
        if (shortfall := total.shortfall(options) + 1) <= 0:
            return total._replace(cause=None)
        if bits < options.bits:
            bits = options.bits + QUADRATURE_MARGIN
            continue
        if total.cause:
            return total.unless_vague(scale - MARGIN_BITS)
        if inexact := next(filter(None, (half.integrand.precision for half in halves)), None):
            return total._replace(cause=inexact.cause)
        if not total.value and 2 * bits + GUARD_BITS > options.prec + SLOW_ZERO_BITS:  # by symmetry
            return total._replace(is_zero=True)
        if bits >= most_bits:
            return total._replace(cause=Cause.MAXPREC)
        if size(total.value) > total.error + 1:
            wanted = bits + math.ceil(shortfall) + QUADRATURE_MARGIN
        elif bits < deepest:  # how much it cancels is not known yet
            by_tol = bits + total.error - options.tol + QUADRATURE_MARGIN
            wanted = math.ceil(min(5 * bits / 2, deepest, by_tol))
        else:  # Fourier integrals are often that small, so unlike a sum this is not taken for 0
            detail = f" if it may be 0, or maxprec={4 * deepest} to go deeper"
            return total._replace(cause=Cause.CANCELS, detail=detail)
        bits = min(wanted, most_bits)


def _read_interval(interval: Any, options: Options) -> tuple[int, list[tuple[Any, int]]]:
    """Its orientation, and the finite end and the direction of each half line in it."""
    if interval is None:
        raise TypeError("quadosc needs an interval, such as [0, inf]")
    (raw_a, a), (raw_b, b) = read_ends(options.work, interval)
    if a == b or INF not in (abs(a), abs(b)):
        raise ValueError(f"quadosc needs an infinite interval, not {interval}; use quad")
    if abs(a) == abs(b):
        ends = [(0, 1), (0, -1)]
    else:
        ends = [(raw_a, 1 if b > 0 else -1) if abs(b) == INF else (raw_b, 1 if a > 0 else -1)]
    return 1 if a < b else -1, ends


def _total(parts: list[Estimate], options: Options) -> Estimate:
    """The sum, with the cause of the worst part that has one, and the method of the last."""
    ctx = options.work
    worst = max(parts, key=lambda x: (x.cause is not None, x.error))
    return parts[-1]._replace(
        value=ctx.fsum(x.value for x in parts),
        error=size_of_sum(x.error for x in parts),
        cause=worst.cause,
        detail=worst.detail,
        diverges=any(x.diverges for x in parts),
        is_zero=False,
        terms=sum(x.terms for x in parts),
    )


class _HalfLine:
    """The integral of f from ``end`` towards side·∞, as that of f(side·x) towards +∞."""

    def __init__(
        self, f: Function, end: Any, side: int, zeros: Zeros, is_periodic: bool, options: Options
    ) -> None:
        ctx = options.work
        self._options, self._zeros, self._side = options, zeros, side
        self._end = exactly(ctx, end, "an end of interval")
        ctx.prec = options.prec + CHECK_BITS
        self._first = first_index(ctx, zeros, side * self._end(), is_periodic)
        if options.ctx is not ctx:
            self._f: Function = lambda x: f(side * float(x))
        else:
            self._f = f if side > 0 else lambda x: f(-x)

    def parts(self, bits: int, scale: float) -> list[Part]:
        """The integrals up to the first zero and beyond it, to ``bits`` below their ``scale``."""
        zero = cache(lambda n: self._zero(n, bits))
        quadrature = Quadrature(self.integrand, self._options, bits, size(zero(1) - zero(0)))
        head = self._head(quadrature, zero(0), scale)
        if head.estimate.error == INF:
            return [head]
        return [head, self._tail(quadrature, zero, max(scale, head.scale))]

    def _zero(self, n: int, bits: int) -> Number:
        with self._options.work.workprec(self._cut_prec(n, bits)):
            return self._zeros(self._first + n)

    def _cut_prec(self, n: int, bits: int) -> int:
        return whole_steps(2 * bits + GUARD_BITS + (abs(self._first) + n).bit_length())

    def _name(self, x: Number) -> str:
        return f"the integrand at {self._side * float(x):g}"

    @cached_property
    def integrand(self) -> Integrand:
        """The function, with what the tests for terms find in its values on the first piece."""
        options = self._options
        a, b = (self._zero(n, options.prec) for n in (0, 1))

        def value(n: Number) -> Any:
            return self._f(a + (b - a) * n / (n + options.work.e))

        source = source_of(value, integers(options, 1), options, "sample")
        terms = Terms(source._replace(name=lambda _: "the integrand"), options)
        while True:
            terms.work_at(options.bits + MARGIN_BITS + GUARD_BITS)
            try:
                terms.check_first()
                terms.sample([SOUGHT[-1]])  # noise is sought only as far as terms have been read
                terms.seek_noise()
            except Restart:
                continue
            except (Stop, InfiniteTerm):  # the quadrature meets these itself
                pass
            found = Integrand(self._f, self._name, terms.precision, terms.cancelled)
            if terms.precision:
                return found
            return found._replace(
                end_loss=end_loss(options.work, self._f, self._side * self._end(), a)
            )

    def _head(self, quadrature: Quadrature, b: Number, scale: float) -> Part:
        """The integral from the finite end to b."""
        ctx, reach = self._options.work, HALVINGS + 2 * quadrature.bits
        ctx.prec = 2 * reach + self._first.bit_length()
        a = self._side * self._end()
        points, inexact = quadrature.graded(a, b), self.integrand.precision

        def at_once() -> Part:
            whole = quadrature.over(points, scale - quadrature.bits)
            cause = None if whole.is_resolved else inexact.cause if inexact else Cause.QUADRATURE
            estimate = Estimate(whole.value, whole.error, Method.DIRECT, cause, terms=1)
            return Part(estimate, whole.norm)

        def piece(n: int, floor: float) -> Piece:
            return quadrature.over([halved(ctx, a, b, n + 1), halved(ctx, a, b, n)], floor)

        def with_lost_part(part: Part) -> Part:
            """Near the end floats have cancelled to 0. What is lost there is a geometric series."""
            outer, inner = (piece(n, -INF).norm for n in (CLEAN_HALVINGS, CLEAN_HALVINGS + 1))
            rest = -math.log2(1 - 2 ** (inner - outer)) if inner < outer else INF
            error = part.estimate.error + (rest + LOST_MARGIN if inner > -INF else 0)
            return part._replace(estimate=part.estimate._replace(error=error))

        try:
            if (first := quadrature.over(points[:2], bisections=1)).is_resolved:  # a regular end
                return with_lost_part(at_once()) if inexact and first.norm == -INF else at_once()
            head = Pieces(piece, reach, quadrature, self._options, scale).total()
            if head.estimate.diverges:  # its antilimit would hide a pole
                pole = head.estimate._replace(error=INF, cause=Cause.DIVERGES, detail=_AT_THE_END)
                return head._replace(estimate=pole)
            # In floats, what looks like a singularity may be noise.
            return with_lost_part(at_once()) if inexact and head.estimate.error == INF else head
        except Stop as stop:
            return Part(Estimate(ctx.zero, INF, Method.DIRECT, stop.cause), scale)

    def _tail(self, quadrature: Quadrature, zero: Zeros, scale: float) -> Part:
        """The integral from zero(0) on."""

        def shifted(cut: Zeros, share: float) -> Zeros:
            return cache(lambda n: cut(n) + (cut(n + 1) - cut(n)) * share if n else cut(0))

        def piece(cut: Zeros, n: int, floor: float = -INF, bisections: int = 0) -> Piece:
            self._options.work.prec = self._cut_prec(n, quadrature.bits)
            if (b := cut(n + 1)) <= (a := cut(n)):
                raise ValueError(f"zeros must rise, but do not after zeros({self._first + n})")
            return quadrature.over([a, b], floor, bisections)

        def between(cut: Zeros) -> Pieces:
            each, reach = partial(piece, cut), max(LAST_PIECE, START_FACTOR * abs(self._first))
            return Pieces(each, reach, quadrature, self._options, scale, self._first)

        # Between the crests of a wave its integral cancels, and the rounding of the period shows.
        with suppress(Stop):
            quadrature = quadrature.fitted_to(zero(TRIAL_PIECE), zero(TRIAL_PIECE + 1))
            plain = piece(zero, TRIAL_PIECE, bisections=1)
            if size(plain.value) < plain.norm - CREST_BITS:
                moved = piece(halfway := shifted(zero, 0.5), TRIAL_PIECE, bisections=1)
                if not moved.bisections and size(moved.value) > size(plain.value) + CREST_BITS:
                    zero = halfway
        pieces = between(zero)
        tail, scale = pieces.total()
        if tail.error == INF or not (tail.diverges or pieces.do_not_fall()):
            return Part(tail, scale)
        # A wave that does not die out is invisible if each piece holds whole periods of it. An
        # antilimit must not depend on where the cuts lie.
        other = between(shifted(zero, GENERIC_SHARE)).total().estimate
        cause = tail.cause or other.cause
        if other.error == INF or not tail.agrees_with(other):
            cause, detail = (cause, tail.detail) if cause else (Cause.DIVERGES, _BY_THE_CUTS)
            return Part(tail._replace(error=INF, cause=cause, detail=detail), scale)
        error, diverges = max(tail.error, other.error), tail.diverges or other.diverges
        return Part(tail._replace(error=error, cause=cause, diverges=diverges), scale)


_AT_THE_END = " near the finite end of the interval"
_BY_THE_CUTS = ", and that the period is the shortest in the integrand"
