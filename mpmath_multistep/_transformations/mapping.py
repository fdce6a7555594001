"""The mapping z = ρλ/(1 − λ)^α of 0 ≤ λ < 1 onto z ≥ 0, and Weniger's δ-transformation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, repeat
from operator import mul

from .._core.numbers import Context, Number, size


def mapping_matrix(p: Number, alpha: Number, count: int) -> list[list[Number]]:
    """Row n takes the c_k·ρ^k to the coefficient of λ^n in (1 − λ)^(αp)·Σ c_k z^k."""
    columns = [
        [*accumulate(((i - alpha * (p - k)) / (i + 1) for i in range(count - k)), mul, initial=1)]
        for k in range(count)
    ]
    return [[columns[k][n - k] for k in range(n + 1)] for n in range(count)]


def log_odds(ctx: Context, log_ratio: Number, alpha: Number) -> Number:
    """y = log(λ/(1 − λ)) for this log(z/ρ). It keeps the digits of both λ and 1 − λ."""
    # The equation is y + (α − 1)·log(1 + e^y) = log(z/ρ). Its left side rises and bends one way,
    # so Newton's method converges from anywhere.
    y = log_ratio / alpha if log_ratio > 0 else log_ratio
    while True:
        odds = ctx.exp(y)
        miss = y + (alpha - 1) * ctx.log(1 + odds) - log_ratio
        y -= (step := miss * (1 + odds) / (1 + alpha * odds))
        if size(step) < -ctx.prec / 2:
            return y


def times_powers(c: Sequence[Number], x: Number, factor: Number = 1) -> list[Number]:
    """The factor·c_k·x^k."""
    return [*map(mul, c, accumulate(repeat(x), mul, initial=factor))]


class Delta:
    """The ``sums`` of a series, and their δ-transformation, in which ω_j is the next term."""

    def __init__(self, terms: Sequence[Number]) -> None:
        self.terms, self.sums = terms, [*accumulate(terms)]
        # A term that is 0 says nothing about the remainder.
        self._start = start = max((j for j, x in enumerate(terms) if x == 0), default=0)
        self._below = [1 / x for x in terms[start + 1 :]]
        self._above = [*map(mul, self.sums[start:], self._below)]
        self._values: dict[int, Number] = {}

    def value(self, n: int) -> Number:
        """From the terms up to index n."""
        if n not in self._values:
            weights = _weights(n - 1 - self._start, self._start)
            below = sum(map(mul, weights, self._below))
            self._values[n] = sum(map(mul, weights, self._above)) / below if below else self.sums[n]
        return self._values[n]


@lru_cache(maxsize=128)
def _weights(k: int, start: int) -> list[int]:
    """(−1)^j·C(k, j)·(start + j + 1)_(k−1)."""
    rising = (math.prod(range(start + j + 1, start + j + k)) for j in range(k + 1))
    return [(-1) ** j * math.comb(k, j) * x for j, x in enumerate(rising)]
