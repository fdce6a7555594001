"""A floating-point ε-table that is fed members in batches and remembers its estimates."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from .._core.arithmetic import RANGE_ERRORS, Arithmetic, MpmathArithmetic, fastest
from .._core.linear import difference
from .._core.numbers import Context, Number, size
from .epsilon import EpsilonTable, top_column

#: Random bits in a jitter: two members get the same one once in 2^32 times.
JITTER_BITS = 32


def passing_precision(bits: int, m: int) -> int:
    """The precision that takes a table through singularities, for a jitter ``bits`` below it.

    A difference δ in place of 0 magnifies rounding errors by about δ^−(m+1).
    """
    return (m + 2) * bits + JITTER_BITS


class RunningTable:
    """Estimate t is the highest one on the diagonal of member t.

    With ``jitter``, each member is moved by a reproducible pseudo-random amount below 2^jitter.
    That makes the table generic: it has no zero differences, and rounding shows as disagreement
    between estimates instead of as agreement by accident.
    """

    def __init__(self, ctx: Context, m: int, jitter: int | None = None, seed: int = 0) -> None:
        self.m = m
        self.members: list[Number] = []
        self.prec = 0
        self._steps: list[float] = []
        self._ctx = ctx
        self._jitter = jitter
        self._seed = seed
        self._restart(fastest(ctx))

    def _restart(self, arithmetic: Arithmetic) -> None:
        self._arithmetic = arithmetic
        self._random = Random(self._seed).getrandbits
        self._estimates: list[Number] = []
        self._distances: list[float] = []
        self._diagonal: list[Number] = []
        with arithmetic.at(JITTER_BITS):
            self._table = EpsilonTable(self.m, arithmetic.enter(self._ctx.one))

    def extend(self, members: Sequence[Number], prec: int) -> None:
        """Take further mpf or mpc members, computing with ``prec`` bits."""
        self.members += members
        self.prec = prec
        try:
            self._push(members)
        except RANGE_ERRORS:
            self._restart(MpmathArithmetic(self._ctx))
            self._push(self.members)

    def _push(self, members: Sequence[Number]) -> None:
        with self._arithmetic.at(self.prec):
            enter, push, random = self._arithmetic.enter, self._table.push, self._random
            entries = self._arithmetic.rounded(members)
            if self._jitter is not None:
                unit = enter(self._ctx.ldexp(1, self._jitter - JITTER_BITS))
                entries = [x + unit * random(JITTER_BITS) for x in entries]
            for entry in entries:
                self._diagonal = diagonal = push(entry)
                self._estimates.append(diagonal[top_column(diagonal, self.m)])

    def __len__(self) -> int:
        return len(self._estimates)

    @property
    def is_complete(self) -> bool:
        """No zero difference has shortened a diagonal."""
        return len(self._diagonal) == len(self)

    def estimate(self, t: int = -1) -> Number:
        return self._arithmetic.leave(self._estimates[t])

    def steps(self) -> list[float]:
        """The size of each difference of consecutive members."""
        self._steps += map(size, difference(self.members[len(self._steps) :]))
        return self._steps

    def newest_estimates(self) -> list[Number]:
        """The estimates on the newest diagonal, from column 0 upwards."""
        return [self._arithmetic.leave(x) for x in self._diagonal[:: self.m + 1]]

    def newest_distances(self) -> list[float]:
        """The size of the distance from each lower estimate on the newest diagonal to the top."""
        return self._arithmetic.distances(self._diagonal[:: self.m + 1])

    def distances(self) -> list[float]:
        """The size of each earlier estimate's distance from the newest."""
        if len(self._distances) != len(self) - 1:
            self._distances = self._arithmetic.distances(self._estimates)
        return self._distances
