"""The limit of a sequence that is cheap at huge indices: a member far enough out is the limit."""

from __future__ import annotations

import math
from collections.abc import Iterable

from .._core.estimate import Estimate, Method
from .._core.numbers import INF, size
from .._extrapolation.margins import GUARD_BITS, MARGIN_BITS, ZERO_BITS
from .._terms.terms import Terms
from .grid import DENSE_HORIZON, FAR_SAMPLES, HORIZON, between, position

#: The first member that may be the limit lies at 2 to this power.
LEAST_DOUBLINGS = 256

#: For a member that is the limit, every so-manyth sample on the way is enough: a factor of 4 apart.
SPARSE = 4

#: A step is compared with so many before it. Steps that have fallen by twice the other number of
#: bits must not rise by it again.
RECENT_STEPS = 3
REBOUND_BITS = 4


class FarMembers:
    """Members at growing positions, for as long as the steps between them die down."""

    def __init__(self, terms: Terms, bits: int, stride: int = 1) -> None:
        """Every ``stride``-th sample of the grid is taken."""
        self._terms, self._bits = terms, bits
        self._positions, self._members = [0], [terms.term(0)]
        self._steps: list[float] = []
        #: The position of the last member that broke with those before it; 0 if none did.
        self.last_jump = 0
        near = [*between(1, HORIZON)][::-stride][::-1]
        far = (n for n in map(position, FAR_SAMPLES) if n.bit_length() < LEAST_DOUBLINGS)
        self._is_settling = not terms.options.has_maxterms and self._climb([*near, *far])
        self._scale = max(map(size, self._members))

    def limit(self) -> Estimate | None:
        """None unless the members settle without a surprise."""
        terms, options = self._terms, self._terms.options
        if terms.precision or terms.source.breaks or self.last_jump or not self._is_settling:
            return None
        terms.review_floats(self._scale - self._bits)
        doublings, deepest = LEAST_DOUBLINGS, ZERO_BITS + options.prec
        while self._climb([(1 << doublings) + 1]) and not self.last_jump:
            before, value = self._members[-2:]
            is_vanishing = value and size(value) < size(before) - MARGIN_BITS
            if is_vanishing and doublings < deepest and options.tol == -INF:
                doublings = deepest
                continue
            if (
                estimate := self._last_member(doublings, doublings == deepest)
            ) or doublings == deepest:
                return estimate
            doublings = min(2 * doublings, deepest)
        return None

    def contradict(self, estimate: Estimate) -> bool:
        """Whether the farthest member lies much further from ``estimate`` than nearer ones do."""
        pairs = zip(self._positions, self._members, strict=True)
        distances = [size(x - estimate.value) for n, x in pairs if n >= DENSE_HORIZON // 8]
        floor = max(estimate.error, self._scale - self._bits, *distances[:RECENT_STEPS])
        is_telling = self._terms.is_exact and len(distances) > RECENT_STEPS
        return is_telling and distances[-1] > floor + REBOUND_BITS

    def run_towards(self, sign: int) -> bool:
        """Whether the farthest members rise, or fall for a negative ``sign``, beyond all others."""
        if self._terms.options.has_maxterms:  # none were taken
            return True
        heights = [sign * x.real for x in self._members]
        latest = heights[-RECENT_STEPS:]
        return latest == sorted(latest) and latest[-1] == max(heights[len(heights) // 2 :])

    def _last_member(self, doublings: int, is_deepest: bool) -> Estimate | None:
        terms, n, value = self._terms, self._positions[-1], self._members[-1]
        # One companion has the other parity, and one lies well beyond.
        if not (others := terms.sample([n + 1, 3 * n + 2])):
            return None
        # For convergence as slow as 1/log n, the error is that many times the last step.
        error = max(size(x - value) for x in others) + math.log2(doublings) + 2
        if is_deepest and size(value) <= error < self._scale - self._bits:
            return Estimate(terms.ctx.zero, error + 2, Method.MEMBER, is_far=True, is_zero=True)
        error = max(error, size(value) - self._bits - GUARD_BITS)
        estimate = Estimate(value, error, Method.MEMBER, is_far=True, exponent=terms.exponent or 0)
        return estimate if estimate.shortfall(terms.options) + MARGIN_BITS <= 0 else None

    def _climb(self, positions: Iterable[int]) -> bool:
        terms, steps, bits = self._terms, self._steps, self._bits + GUARD_BITS
        for n in positions:
            if n > terms.cheap_reach or not (found := terms.sample([n])):
                return False
            # Rounding and noise are no step.
            floor = max((s := size(found[0])) - bits, terms.sample_noise(n))
            if floor > s - 2 * REBOUND_BITS > -INF:
                return False
            step = max(size(found[0] - self._members[-1]), floor)
            recent = max(steps[-RECENT_STEPS:], default=INF)
            if step > max(recent, floor) + REBOUND_BITS and recent < max(steps) - 2 * REBOUND_BITS:
                if not terms.verify(n, self._positions[-1], step - MARGIN_BITS):  # it has collapsed
                    return False
                self.last_jump = n
            steps.append(step)
            self._positions.append(n)
            self._members.append(found[0])
        return steps[-1] <= size(self._members[-1]) - bits or steps[-1] < max(
            steps[-RECENT_STEPS - 1 : -1]
        )
