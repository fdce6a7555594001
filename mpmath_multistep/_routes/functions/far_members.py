"""The limit of a sequence that is cheap at huge indices: a member far enough out is the limit."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from ..._core.estimate import Estimate, Method
from ..._core.numbers import INF, Number, size
from ..._errors.margins import GUARD_BITS, LEAST_DOUBLINGS, MARGIN_BITS, ZERO_BITS
from ..._lookahead.floats import review_floats
from ..._lookahead.grids import far_boost, far_grid, near_grid
from ..._lookahead.noise import PLACES, noise_near, unresponsive
from ..._lookahead.power_law import HUGE_GRID
from ..._lookahead.trend import PER_OCTAVE, ROUGH_RISE
from ..._tasks.members import Members


def read_off(task: Members, _: Estimate | None) -> Iterator[Estimate]:
    """Yields nothing unless the members settle without a surprise."""
    terms, options = task.terms, task.options
    if terms.precision or options.has_maxterms or terms.source.breaks:
        return
    ladder, near = _Ladder(task), near_grid(terms)
    if not (ladder.climb(near) and ladder.climb([*far_grid(near[-1]), *HUGE_GRID[:-1]])):
        return
    review_floats(terms, ladder.scale - task.bits, is_limit=True)
    doublings, deepest = LEAST_DOUBLINGS, ZERO_BITS + options.prec
    while ladder.climb([(1 << doublings) + 1]):
        n, value = ladder.indices[-1], ladder.members[-1]
        is_vanishing = value and size(value) < size(ladder.members[-2]) - MARGIN_BITS
        if is_vanishing and doublings < deepest and options.tol == -INF:
            doublings = deepest
            continue
        # One companion has the other parity, and one lies well beyond.
        others = [terms.probe(terms, i, far_boost(n)) for i in (n + 1, 3 * n + 2)]
        if any(x is None for x in others):
            return
        # For convergence as slow as 1/log n, the error is that many times the last step.
        error = max(size(x - value) for x in others) + math.log2(doublings) + 2
        if doublings == deepest and size(value) <= error < ladder.scale - task.bits:
            yield Estimate(terms.ctx.zero, error + 2, Method.MEMBER, is_far=True, is_zero=True)
            return
        error = max(error, size(value) - task.bits - GUARD_BITS)
        estimate = Estimate(value, error, Method.MEMBER, is_far=True, exponent=terms.exponent or 0)
        if estimate.shortfall(options) + MARGIN_BITS <= 0:
            yield estimate
        if doublings == deepest:
            return
        doublings = min(2 * doublings, deepest)


class _Ladder:
    """Members at growing indices, for as long as the steps between them die down."""

    def __init__(self, task: Members) -> None:
        self._terms, self._bits = task.terms, task.bits + GUARD_BITS
        self.indices = list(range(PER_OCTAVE))
        self.members: list[Number] = [task.terms(n, 0) for n in self.indices]
        self.scale = max(map(size, self.members))
        if self.scale == -INF:
            task.terms.check_zeros([0])
        task.terms.check([0], self.scale - self._bits)
        review_floats(task.terms, self.scale - task.bits, is_limit=True)
        self._steps: list[float] = []

    def climb(self, grid: Iterable[int]) -> bool:
        terms, steps = self._terms, self._steps
        for n in grid:
            if (
                terms.pace.has_grown_dear
                or n > terms.costly_at
                or (x := terms.probe(terms, n, far_boost(n))) is None
            ):
                return False
            # Rounding is no step.
            step = max(size(x - self.members[-1]), size(x) - self._bits)
            recent = max(steps[-PER_OCTAVE:], default=INF)
            if step > recent + ROUGH_RISE and recent < max(steps) - 2 * ROUGH_RISE:
                self._look_for_noise()
                return False
            steps.append(step)
            self.indices.append(n)
            self.members.append(x)
        return steps[-1] <= size(x) - self._bits or steps[-1] < max(steps[-PER_OCTAVE:-1])

    def _look_for_noise(self) -> None:
        """Far members that contradict the near ones may be those of a function that has collapsed.

        Its noise then shows on the way there.
        """
        for n in self.indices[-PER_OCTAVE:]:
            if n >= PLACES[0] and (bits := noise_near(self._terms, n)):
                self._terms.restart_with(unresponsive(bits + math.log2(n), loss=1))
