"""The integrals over a row of pieces as a series, with the error of their quadrature."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from .._core.estimate import Cause, Estimate, Method, Stop
from .._core.numbers import INF, Number, size, size_of_sum
from .._core.options import Options
from .._summation.evaluation import evaluate
from .._summation.grid import DENSE_HORIZON, FIRST_READ
from .._summation.outlook import EARLY, PEAK_ROOM
from .._terms.floats import conversions
from .._terms.precision import Precision
from .._terms.quadrature import Piece, Quadrature
from .._terms.source import Source

#: Bits by which the quadrature beats the tolerance, for an integral smaller than its pieces.
QUADRATURE_MARGIN = 8

#: Unless maxterms is given, a piece counts as so many terms of a sum.
TERMS_PER_PIECE = 16

#: So many averagings of the first pieces leave about 10⁻¹³ of a wave, and eight values to judge by.
AVERAGINGS = 16

#: A wave below this share of the pieces may be what averaging leaves of a mean. A mean below the
#: second share may be the rounding of doubles.
LEAST_WAVE = 2**-16
LEAST_MEAN = 2**-44

#: The noise of floats grows with x. In a far term with fewer good bits it would look like a change.
FAR_BITS = 24

#: Pieces that fall by fewer bits than this in two octaves do not tend to 0.
LEAST_FALL = 2**-6


class Part(NamedTuple):
    estimate: Estimate
    #: The size of the largest piece that matters.
    scale: float


class _WaveOnMean(Exception):
    """Such pieces are slow to sum, while their pairs, the whole periods, follow a power."""


class Pieces:
    """The series of the integrals over pieces 0, 1, ..., of which none lies beyond ``reach``.

    ``piece`` takes the number of one, and the size of an error that is small enough in any case.
    """

    def __init__(
        self,
        piece: Callable[[int, float], Piece],
        reach: int,
        quadrature: Quadrature,
        options: Options,
        scale: float,
        start: int = 0,
    ) -> None:
        self._piece, self._reach, self._options, self._start = piece, reach, options, start
        self._scale, self._bits = scale, quadrature.bits
        self._inexact = quadrature.integrand.precision
        self._is_past_reach = False
        self._known: dict[int, Piece] = {}
        #: The largest norm so far; that of the last peak, beside which later pieces may be ignored;
        #: and the number of the farthest piece.
        self._top, self._peak, self._farthest = -INF, scale, -1

    def total(self) -> Part:
        try:
            estimate = self._summed(1)
        except _WaveOnMean:
            self._known.clear()  # the clock must see the first pieces at their true cost
            estimate = self._summed(2)
        # Far samples go into no sum. They are large if it diverges, and noisy in floats.
        known = self._known
        peak = max(known, key=lambda n: known[n].norm, default=0)
        stop = FIRST_READ if estimate.diverges else len(known) + PEAK_ROOM * peak
        scale = max((x.norm for n, x in known.items() if n < stop), default=-INF)
        errors = [x.error for n, x in known.items() if n < stop]
        if self._inexact:  # these are noise, which chance evens out
            errors = [size_of_sum(2 * s for s in errors) / 2]
            if estimate.method is Method.LEVIN_SIDI:  # it magnifies the noise of its last pieces
                errors.append(estimate.error + math.log2(len(known)))
        cause = estimate.cause if estimate.error > scale - self._bits + QUADRATURE_MARGIN else None
        if cause is Cause.FAR_TERMS and not estimate.detail and self._is_past_reach:
            cause = Cause.SLOW
        if rough := [x.error for x in known.values() if not x.is_resolved]:
            cause = Cause.QUADRATURE
        if self._inexact and cause in (Cause.DATA_PRECISION, Cause.QUADRATURE):
            cause = self._inexact.cause
        error = size_of_sum((estimate.error, *errors, *rough))
        return Part(estimate._replace(error=error, cause=cause, terms=len(known)), scale)

    def do_not_fall(self) -> bool:
        """Whether the integrals of the modulus fail to tend to 0."""
        earlier = max((n for n in self._known if 4 * n <= self._farthest), default=0)
        before, after = self._known[earlier].norm, self._known[self._farthest].norm
        return after > -INF and before - after < LEAST_FALL

    def _summed(self, group: int) -> Estimate:
        """The sum of the series whose terms are groups of so many pieces."""
        options, bits, inexact = self._options, self._bits, self._inexact

        def term(n: int) -> Number:
            indices = range(group * n, group * (n + 1))
            value = options.work.fsum(map(self._value, indices))
            if group == 1 and n == FIRST_READ - 1 and self._is_wave_on_mean():
                raise _WaveOnMean
            error = self._known[indices[-1]].error
            if inexact and n > DENSE_HORIZON and error + FAR_BITS > size(value):
                raise Stop(inexact.cause)
            return value

        # The noise of floats is measured between the indices, where there are no pieces.
        precision = inexact and Precision(inexact.bits, Cause.DATA_PRECISION)
        source = Source(term, lambda n: f"piece {group * n}", precision, start=self._start // group)
        wanted = options._replace(
            tol=self._scale - bits,
            rtol=-bits,
            full_precision=-bits,
            bits=bits,
            maxterms=max(
                1, options.maxterms // (group if options.has_maxterms else TERMS_PER_PIECE)
            ),
            verbose=False,
        )
        return evaluate(source, wanted).unscaled(options.work)

    def _is_wave_on_mean(self) -> bool:
        """Whether the first pieces fall, and have both an alternating and a steady part."""
        values = [self._value(n) for n in range(EARLY, FIRST_READ)]
        if not size(values[-1]) < size(values[1]) - LEAST_FALL:
            return False
        top = max(map(abs, values))
        row = [complex(x / top) for x in values]
        wave = _steady_part([(-1) ** n * x for n, x in enumerate(row)])
        return wave > LEAST_WAVE * abs(row[-1]) and _steady_part(row) > LEAST_MEAN

    def _value(self, n: int) -> Number:
        if n > self._reach:
            self._is_past_reach = True
            raise Stop(Cause.FAR_TERMS)
        ctx, events = self._options.work, conversions().events
        if not (piece := self._known.get(n)):
            with ctx.workprec(ctx.prec):
                piece = self._known[n] = self._piece(n, self._peak - 2 * self._bits)
            events.clear()  # the integrand has been examined for floats, and the zeros may have any
            if n > self._farthest:
                self._farthest, self._top = n, max(self._top, piece.norm)
                if piece.norm < self._top - 1:
                    self._peak = max(self._peak, self._top)
        # A smooth piece is far better than its error says, so only what is lower still is noise.
        noise = piece.error if self._inexact else piece.norm - 3 * self._bits // 2
        return piece.value if size(piece.value) >= noise else ctx.zero


def _steady_part(row: list[complex]) -> float:
    """The modulus of what averaging leaves of a row; 0 if that still oscillates."""
    for _ in range(AVERAGINGS):
        row = [(x + y) / 2 for x, y in pairwise(row)]
    return abs(row[-1]) if all(abs(x - y) < abs(y) / 2 for x, y in pairwise(row)) else 0
