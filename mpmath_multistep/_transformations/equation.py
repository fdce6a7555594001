"""The equation Q_r·θ^r f + ... + Q_1·θf + Q_0·f = P with θ = z·d/dz, and its Taylor series."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, count, zip_longest
from operator import mul
from typing import NamedTuple

from .._core.numbers import Number
from .polynomials import Polynomial, coefficient, evaluate, shifted

#: The values of f, θf, ..., θ^r f at a point, or their Taylor coefficients of one order.
Jet = list[Number]


class Equation(NamedTuple):
    Q: list[Polynomial]
    P: Polynomial
    #: The first coefficients of f, which single it out among the solutions.
    c: Sequence[Number]

    @property
    def order(self) -> int:
        return len(self.Q) - 1

    def converted(self, convert: Callable[[Number], Number]) -> Equation:
        P, c, *Q = ([*map(convert, p)] for p in (self.P, self.c, *self.Q))
        return Equation(Q, P, c)

    def about_origin(self, h: Number) -> Iterator[Jet]:
        """The terms of the series about 0, at z = h."""
        *Q, P = ([x * h**i for i, x in enumerate(p)] for p in (*self.Q, self.P))
        weights, width = _interleaved(Q), len(Q)
        leading, earlier = weights[:width], weights[width:]
        history: list[Number] = []
        for n in count():
            if n < len(self.c):
                term = self.c[n] * h**n
            else:
                rest = coefficient(P, n) - sum(map(mul, earlier, history))
                term = rest / evaluate(leading, n)
            jet = [term * n**k for k in range(width)]
            history = jet + history[: len(earlier)]
            yield jet

    def balances(self, start: int) -> Iterator[list[Number]]:
        """For each power of z from ``start`` on, beyond P, the products that should add up to 0."""
        weights = _interleaved(self.Q)
        history: list[Number] = []
        for n, x in enumerate(self.c):
            history = [x * n**k for k in range(len(self.Q))] + history[: len(weights)]
            if n >= start:
                yield [*map(mul, weights, history)]

    def recentred(self, z: Number) -> Equation:
        """The same polynomials in powers of the distance from z."""
        return Equation([shifted(q, z) for q in self.Q], shifted(self.P, z), ())

    def about(self, z: Number, values: Jet, h: Number) -> Iterator[Jet]:
        """The terms of the series about z, at z + h, for an equation ``recentred`` there."""
        powers = [h**i for i in range(max(map(len, (*self.Q, self.P))))]
        *Q, P = ([*map(mul, p, powers)] for p in (*self.Q, self.P))
        weights, r, ratio = _interleaved(Q), self.order, h / z
        inverse = 1 / weights.pop(r)
        lower, history = values[:r], values[:0]
        for n in count():
            # The equation gives the term of θ^r f, and θ(θ^k f) = θ^(k+1) f the next ones of those.
            rest = coefficient(P, n) - sum(map(mul, weights, lower + history))
            jet = [*lower, rest * inverse]
            yield jet
            history = jet + history[: len(weights)]
            factor = ratio / (n + 1)
            lower = [(jet[k + 1] - n * jet[k]) * factor for k in range(r)]

    def indicial(self, z: Number, multiplicity: int) -> Polynomial:
        """Its roots are the λ of the solutions like (1 − x/z)^λ, at a regular singular point.

        The equation is ``recentred`` at z, a root of Q_r. The powers 0, 1, ... that every such root
        leaves regular are not among them.
        """
        lowest = max(0, self.order - multiplicity)
        p = [z * 0]
        for k in range(self.order, lowest - 1, -1):  # Horner's rule in the falling factorials of λ
            p = [z * (a - k * b) for a, b in zip([0, *p], [*p, 0], strict=True)]
            p[0] += coefficient(self.Q[k], multiplicity - self.order + k)
        return p[:-1]


def _interleaved(Q: Sequence[Polynomial]) -> list[Number]:
    return [*chain.from_iterable(zip_longest(*Q, fillvalue=0))]
