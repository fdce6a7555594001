"""Series with a rational ratio whose terms fall too slowly to be added."""

from __future__ import annotations

import math
from collections.abc import Callable

from .._core.arithmetic import Arithmetic, on_fastest
from .._core.estimate import Method
from .._core.numbers import Context, Number, size, size_of_pair
from .._extrapolation.margins import MARGIN_BITS
from .._transformations.horner import ratios
from .._transformations.hypergeometric import Cut
from .._transformations.weights import factorial_u
from .splitting import ROUNDING_BITS, Declined, Part

#: The head has so many terms for each node. A longer one gains little more than it costs.
HEAD_PER_NODE = 2
#: The terms follow their final law only from this multiple of the largest zero or pole of their
#: ratio on, and of 1/|1 − z|.
ROOT_ROOM = 4

#: The bits that a node gains and loses, as measured for z = 1, and for z on the left half plane.
RIGHT_RATES = 2.75, 4.1
LEFT_RATES = 6.8, 0.5
#: With a smaller gain for each node, as for a z very near 1, a run would confirm nothing.
LEAST_RATE = 1 / 4
#: A run is confirmed by one with so many more nodes, which is far more accurate.
CONFIRMING_NODES = 24
ATTEMPTS = 3


class SlowPart(Part):
    """A part that is summed by a weighted mean of its partial sums. Its error is an estimate."""

    def __init__(self, ctx: Context, part: Part, bits: int, most_terms: float) -> None:
        self._ctx, self.first, self.series = ctx, part.first, part.series
        self.method, self._most_terms = Method.LEVIN_SIDI, most_terms
        self._gain, self._loss = RIGHT_RATES if self.series.z.real > 0 else LEFT_RATES
        gap = self.series.z - 1
        self._onset = max(
            self.series.largest_root,
            1 / max(2**-64, abs(complex(gap.real, gap.imag))) if gap else 0,
        )
        self._plan(bits / self._gain)

    def total(self, bits: int, advance: Callable[[int], None]) -> tuple[Number, float]:
        for _ in range(ATTEMPTS):
            N = self._nodes
            rough, value = (self._mean(n, bits) for n in (N, N + CONFIRMING_NODES))
            error = size_of_pair(size(value - rough), self.cut.peak - bits - MARGIN_BITS)
            if (gained := max(self.cut.peak, size(value)) - error) >= bits:
                advance(int(self.cut.terms))
                return self.first * value, error + size(self.first)
            if gained < LEAST_RATE * N:
                break
            self._plan(N * bits / gained)
        raise Declined

    def _plan(self, nodes: float) -> None:
        self._nodes = math.ceil(nodes) + CONFIRMING_NODES
        N = self._nodes + CONFIRMING_NODES
        if (terms := self._head(N) + N + 1) > self._most_terms:
            raise Declined
        peak = max(
            self.series.size(n) for n in (0, *(terms >> j for j in range(terms.bit_length())))
        )
        self.cut = Cut(terms, peak, peak)

    def _head(self, N: int) -> int:
        # The two runs have different heads, so that they are wrong in different ways.
        return HEAD_PER_NODE * N + math.ceil(ROOT_ROOM * self._onset)

    def _mean(self, N: int, bits: int) -> Number:
        head = self._head(N)

        def run(arithmetic: Arithmetic) -> Number:
            with arithmetic.at(math.ceil(bits + self._loss * N + ROUNDING_BITS)):
                steps = ratios(arithmetic, self.series, range(head + N)[::-1])
                return arithmetic.leave(
                    factorial_u(steps, head, N, arithmetic.enter(self._ctx.one))
                )

        return on_fastest(self._ctx, run)
