"""The order-dependent mapping of Seznec and Zinn-Justin, along the positive axis.

If f is like z^p·(b_0 + b_1·z^−q + ...), put z = ρλ/(1 − λ)^(1/q). Then (1 − λ)^(p/q)·f is a power
series in λ, and z = ∞ lies at λ = 1. The value does not depend on ρ, but its estimates do. So ρ is
chosen for each order at z = ∞, where that matters most, and serves every z.

Weniger's δ gives the value. With too small a ρ it settles on a wrong one, so its estimates must
agree across ρ as well as along the orders, and with the plain sum or Padé approximants in λ.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from operator import add, mul
from random import Random
from typing import NamedTuple

from ..._core.arithmetic import Arithmetic
from ..._core.estimate import Estimate, Method
from ..._core.numbers import INF, Context, Number, from_size, size, size_of_pair
from ..._extrapolation.run import COPIES, SAFETY, amplified_noise, perturbations
from ..._terms.data import Data
from ..._transformations.mapping import Delta, log_odds, mapping_matrix, times_powers
from ..._transformations.qd import continued_fraction, convergents
from ..patterns import late_growth

#: The values of ρ lie on a grid with so many steps to the octave.
STEPS = 2

#: The plain sum is tried at these steps from the ρ that levels the last terms c_k·ρ^k. Below them
#: those terms hardly count, so that its own are small whatever the function does.
PLAIN_STEPS = range(-1, 14)

#: δ is tried at these steps from the best ρ of the plain sum. Below that it stalls.
DELTA_STEPS = range(13)

#: The best ρ for δ is the middle of the flattest stretch of so many steps to either side.
PLATEAU_STEPS = 2

#: δ is compared with its neighbours in ρ at so many orders.
ORDERS = 3

#: It is also compared with up to so many of the values that the last quarter of the orders gave.
EARLIER_VALUES = 8

#: The remainder of the plain sum at order n is taken as this share of n·(its last terms).
TAIL_SHARE = 1 / 8

#: Where nothing else is fast enough to confirm δ, so many bits are added to the spread of δ.
UNCONFIRMED_BITS = 6


class Choice(NamedTuple):
    """The positions on the grid of the best ρ, for the plain sum and for δ."""

    plain: int
    delta: int


class Table:
    """The estimates for each ρ and order. The precision of ``data`` is to be in force."""

    def __init__(
        self, ctx: Context, arithmetic: Arithmetic, data: Data, p: Number, q: Number, bits: int
    ) -> None:
        self._ctx, self._arithmetic, self._data, self._bits = ctx, arithmetic, data, bits
        self._p, self._alpha, self._unit = p, 1 / q, -late_growth(data.values)
        self._matrix = mapping_matrix(
            arithmetic.enter(p), arithmetic.enter(1 / q), len(data.values)
        )
        moves = (perturbations(ctx, data.noise, Random(seed)) for seed in range(COPIES))
        copies = [data.values, *([*map(add, data.values, x)] for x in moves)]
        self._copies = [[*map(arithmetic.enter, c)] for c in copies]
        self._mapped, self._choice = cache(self._map), cache(self._choose)
        self._at_infinity = self._series_at(ctx.inf)

    def _rho(self, i: int) -> Number:
        return from_size(self._ctx, self._unit + i / STEPS)

    def _map(self, i: int, copy: int) -> list[Number]:
        """The coefficients in λ."""
        scaled = times_powers(self._copies[copy], self._arithmetic.enter(self._rho(i)))
        return [sum(map(mul, row, scaled)) for row in self._matrix]

    def _series_at(self, z: Number) -> Callable[..., Delta]:
        """Gives the series in λ for each ρ and copy. It sums to f(z), or to b_0 at z = ∞."""
        ctx = self._ctx

        @cache
        def mapped(i: int) -> list[Number]:
            if z == ctx.inf:
                return [ctx.one, self._rho(i) ** -self._p]
            with ctx.workprec(self._bits + math.ceil(math.log2(2 + abs(size(z))))):
                odds = ctx.exp(log_odds(ctx, ctx.log(z / self._rho(i)), self._alpha))
                return [odds / (1 + odds), (1 + odds) ** (self._p * self._alpha)]

        @cache
        def series(i: int, copy: int = 0) -> Delta:
            x, factor = map(self._arithmetic.enter, mapped(i))
            return Delta(times_powers(self._mapped(i, copy), x, factor))

        return series

    def _last_terms(self, series: Delta, n: int) -> float:
        return max(self._arithmetic.sizes([*series.terms[n + 1 - ORDERS : n + 1]]))

    def _spread(self, series: Callable[..., Delta], i: int, n: int, steps: int = 1) -> float:
        grid, orders = range(i - steps, i + steps + 1), range(n + 1 - ORDERS, n + 1)
        near = [series(j).value(k) for j in grid for k in orders]
        return max(self._arithmetic.distances([*near, series(i).value(n)]))

    def _choose(self, n: int) -> Choice:
        series = self._at_infinity
        level = math.ceil(-STEPS * (late_growth(self._data.values[: n + 1]) + self._unit))
        plain = min((level + i for i in PLAIN_STEPS), key=lambda i: self._last_terms(series(i), n))
        grid = (plain + i for i in DELTA_STEPS)
        delta = min(grid, key=lambda i: self._spread(series, i, n, PLATEAU_STEPS))
        return Choice(plain, delta)

    def at(self, z: Number, n: int) -> tuple[Estimate, float]:
        """The estimate of order n at 0 < z ≤ ∞, and the part of its error that is due to noise."""
        arithmetic, series, (j, i) = self._arithmetic, self._series_at(z), self._choice(n)
        value, quarter = series(i).value(n), max(2, n // 4)
        orders = range(n - quarter, n, math.ceil(quarter / EARLIER_VALUES))
        earlier = [series(self._choice(k).delta).value(k) for k in orders]
        spread = max(self._spread(series, i, n), *arithmetic.distances([*earlier, value]))
        reach = math.log2(self._reach(z, j, n))
        tail = self._last_terms(series(j), n) + math.log2(TAIL_SHARE * n) + reach
        doubt = arithmetic.size(value - series(j).sums[n])
        if doubt <= tail + SAFETY and (doubt := max(doubt, tail)) > spread:
            # The plain sum is too slow to confirm δ, or to refute it.
            doubt = min(doubt, self._from_pade(series(i), n) + reach, spread + UNCONFIRMED_BITS)
        effects = [series(i, 1 + copy).value(n) - value for copy in range(COPIES)]
        own = arithmetic.size(value) + self._data.noise[0] - size(self._data.values[0])
        noise = amplified_noise(arithmetic.sizes(effects), own)
        rounding = arithmetic.size(value) - self._bits + math.log2(n) + SAFETY
        error = size_of_pair(max(spread, doubt, rounding) + SAFETY, noise)
        trace = [(k + 1, arithmetic.leave(x)) for k, x in zip(orders, earlier, strict=True)]
        return Estimate(
            arithmetic.leave(value), error, Method.MAPPING, estimates=lambda: trace
        ), noise

    def _from_pade(self, series: Delta, n: int) -> float:
        """How far the last Padé approximants in λ are from δ."""
        try:
            pade = [*convergents(continued_fraction(series.terms[: n + 1]), 1)]
        except ZeroDivisionError:
            return INF
        return max(self._arithmetic.distances([*pade[-ORDERS:], series.value(n)]))

    def _reach(self, z: Number, i: int, n: int) -> float:
        """An error in p leaves terms like λ^n/n, whose tail grows like log 1/(n·(1 − λ))."""
        if z == self._ctx.inf:
            return 1
        beyond = (size(z) - size(self._rho(i))) / float(self._alpha) - math.log2(n)
        return 1 + math.log(2) * size_of_pair(0, beyond)
