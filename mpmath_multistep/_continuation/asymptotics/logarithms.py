"""The logarithms of the last members of a sequence, on one branch, and fits through them."""

from __future__ import annotations

import math
from functools import cache, partial

from ..._core.numbers import Context, Number, from_size, phase, size
from ..._terms.data import Data
from ..._transformations.asymptotic_fit import AsymptoticFits, Row
from ..patterns import pattern, without_rounded_zeros


class Logarithms:
    def __init__(self, ctx: Context, data: Data, count: int) -> None:
        self._ctx, self._count = ctx, count
        self._data = data = without_rounded_zeros(data)
        half = len(data.values) // 2
        offset, self.period = pattern(data.values[half:])
        #: The n of the last members between regular zeros, from the end back to any other zero.
        self.indices: list[int] = []
        for n in range((half + offset) % self.period, len(data.values), self.period)[::-1]:
            if not (n and data.values[n]):
                break
            self.indices.append(n)
        self._turns = self._unwrapped()
        self._row = cache(self._uncached_row)
        self.fits = cache(self._uncached_fits)

    def _unwrapped(self) -> dict[int, int]:
        """The whole turns to add to each argument, so that it changes by nearly equal steps."""
        turns: dict[int, int] = {}
        last = step = 0.0
        for i, n in enumerate(self.indices):
            angle = phase(self._data.values[n]) / math.tau
            # Of the two ways to change sign, the first step takes that of log(−1).
            turns[n] = math.ceil(last + step - angle - 1 / 2) if i else 0
            step, last = (angle + turns[n] - last if i else 0), angle + turns[n]
        return turns

    def _uncached_row(self, n: int) -> Row:
        ctx, turns = self._ctx, self._turns[n]
        logarithm = ctx.log(self._data.values[n]) + self._data.exponent * ctx.ln2
        if turns:
            logarithm += ctx.mpc(0, 2 * turns) * ctx.pi
        return ctx.loggamma(n + 1), ctx.mpf(n), ctx.log(n), logarithm

    def _uncached_fits(self, stride: int, start: int, disturbed: bool) -> AsymptoticFits:
        """Fits through ``indices[start::stride]``, if wanted with their noise at its worst."""
        row = partial(self._disturbed_row, stride * self.period) if disturbed else self._row
        return AsymptoticFits(self._ctx, self.indices[start::stride], row, self._count)

    def _disturbed_row(self, step: int, n: int) -> Row:
        *basis, logarithm = self._row(n)
        noise: Number = from_size(self._ctx, self._data.noise[n] - size(self._data.values[n]))
        # The weights of a fit alternate in sign.
        return *basis, logarithm + (-1) ** (n // step) * noise
