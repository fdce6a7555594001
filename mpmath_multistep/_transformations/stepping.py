"""The solution of an ``Equation`` along a path, by Taylor steps."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from .._core.arithmetic import Arithmetic
from .._core.estimate import Cause, Stop
from .._core.numbers import INF, Number
from .equation import Equation, Jet

#: The size of the share of the way to the nearest singular point that a step takes. About 0.4
#: needs the fewest terms for a given distance.
STEP = math.log2(0.4)

#: Terms are added so many at a time, and a step ends with a batch that is negligible throughout.
BATCH = 6

#: Bits for rounding in the recurrence, beyond those wanted of each step.
ROUNDING_BITS = 48

#: A shortcut keeps clear of a singular point from which it is seen under at most this angle.
WIDEST_ANGLE = math.pi / 2


class Walk:
    """A point that leaves 0 along straight lines, with the values of f, θf, ... there.

    ``roots`` are those of Q_r. Each step is good to ``bits``, and all together take at most
    ``budget`` terms. The caller holds the precision of the equation in force.
    """

    def __init__(
        self,
        arithmetic: Arithmetic,
        equation: Equation,
        roots: Sequence[Number],
        bits: int,
        budget: int,
    ) -> None:
        self._arithmetic, self._equation, self._roots = arithmetic, equation, roots
        self._bits, self._budget, self._full_budget = bits, budget, budget
        self._z: Number = 0
        self._values: Jet = []
        #: The last path that ``along`` has completed.
        self._path: Sequence[Number] = ()

    def along(self, path: Sequence[Number]) -> Number:
        """f at the end of a path from 0 with these corners, by a shortcut if there is one."""
        corners, self._budget = path[-1:], self._full_budget
        if not self._has_shortcut(path):
            corners, self._z, self._values = path, 0, []
        self._path = ()  # until we have arrived
        value = [*map(self.to, corners)][-1]
        self._path = path
        return value

    def _has_shortcut(self, path: Sequence[Number]) -> bool:
        """Whether the step from the last path's end keeps clear of the roots, on the same side."""
        if not self._path or self._z != self._path[-1]:
            return False
        step = self._z, path[-1]
        if any(abs(_turn(step, x)) > WIDEST_ANGLE for x in (0, *self._roots)):
            return False
        loop = 0, *self._path, *path[::-1], 0
        return all(abs(_turn(loop, x)) < math.pi for x in self._roots)

    def to(self, end: Number) -> Number:
        """Go to ``end``, and return f there."""
        arithmetic = self._arithmetic
        while self._z != end:
            z = self._z
            # In terms of θ the origin is a singular point too, once it has been left.
            distances = arithmetic.sizes(
                [x - z for x in self._roots] + ([z] if self._values else [])
            )
            share = min(distances, default=INF) + STEP - arithmetic.size(end - z)
            target = end if share >= 0 else z + (end - z) * arithmetic.from_size(share)
            if target == z:
                raise Stop(Cause.NEAR_SINGULARITY)
            if self._values:
                self._values = self._sum(self._terms(target - z))
            else:
                self._values = self._sum(self._equation.about_origin(target), len(self._equation.c))
            self._z = target
        return self._values[0]

    def terms(self, end: Number, count: int) -> list[Number]:
        """The first terms of the Taylor series of f about the present point, at ``end``."""
        return [jet[0] for jet in islice(self._terms(end - self._z), count)]

    def _terms(self, h: Number) -> Iterator[Jet]:
        # The polynomials cancel where they are shifted to, so that takes the full precision.
        return self._equation.recentred(self._z).about(self._z, self._values, h)

    def _sum(self, terms: Iterator[Jet], least: int = 0) -> Jet:
        arithmetic, equation = self._arithmetic, self._equation
        # The recurrence reaches this far back, so it may revive after as many small terms.
        least = max(least, *map(len, (equation.P, *equation.Q)))
        with arithmetic.at(self._bits + ROUNDING_BITS):
            total, taken = next(terms), 1
            while taken < self._budget:
                columns = [*zip(*islice(terms, BATCH), strict=True)]
                total = [sum(column, x) for column, x in zip(columns, total, strict=True)]
                taken += BATCH
                # The highest derivative converges last.
                newest = max(arithmetic.sizes([*columns[-1]]))
                if taken > least and newest <= max(arithmetic.sizes(total)) - self._bits:
                    self._budget -= taken
                    return total
        raise Stop(Cause.NEAR_SINGULARITY)


def _turn(corners: Sequence[Number], centre: Number) -> float:
    """The angle through which a path turns about a point."""
    ratios = ((b - centre) / (a - centre) for a, b in pairwise(corners))
    return sum(cmath.phase(complex(x / abs(x))) for x in ratios)
