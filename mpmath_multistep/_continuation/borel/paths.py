"""The ray along which to take a Borel integral.

It runs in the middle of the sector in which the approximant of B has no poles. Beside a cut the far
poles often fan out, and the approximant is good only beyond them. The ray may then be turned past
them. What they could contribute is added to the error, unless B is known to be singular on the line
of the cut alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from ..._core.estimate import Estimate
from ..._core.numbers import INF, Context, Number, size, size_of_sum
from ..._core.options import Options
from ..._extrapolation.run import SAFETY
from ..conformal.mapped import MappedSeries
from ..conformal.poles import NEIGHBOURS
from ..sector import free_sector, logarithms, rounding_angle
from .quadrature import node_error

#: The angle within which a pole of an approximant is on the path in any case: it is known only to
#: the precision of floats.
POLE_WIDTH = 2.0**-40

#: The quadrature is slow in a gap of fewer radians than this.
NARROWEST_GAP = 1 / 8

#: The |t| at which the error along a ray is sampled. Round ones would hit poles.
SAMPLES = tuple(math.exp(k / 1.5) for k in range(1, 8))


class Path(NamedTuple):
    angle: float
    #: The size of what the poles that it has been turned past could add to the integral.
    crossed: float = -INF


class Paths:
    """Those for ∫ t^(β−1) e^(−t) B(z·t^α) dt. Poles are held as the logarithms of their t^turns."""

    def __init__(
        self,
        series: MappedSeries,
        z: Number,
        alpha: Number,
        beta: Number,
        options: Options,
        has_one_line: Callable[[], bool],
    ) -> None:
        self._series, self._z, self._alpha, self._beta = series, z, alpha, beta
        self._has_one_line = has_one_line
        self._ctx: Context = options.work
        ray, x = series.ray, z**series.ray.stride
        self._turns = float(ray.stride * alpha)
        cut = logarithms(self._ctx, [ray.singularity] if ray.is_mapped else [], x)
        cut = [complex(y.real) if ray.points_at(z) else y for y in cut]
        logs = [cut + logarithms(self._ctx, series.poles(i), x) for i in range(NEIGHBOURS)]
        width = POLE_WIDTH + ray.stride * rounding_angle(z, options.prec)
        versions = [(own, logs[:i] + logs[i + 1 :]) for i, own in enumerate(logs)]
        # A spurious pole belongs to one approximant, so the one with the most room counts.
        self._sector, (self._poles, self._peers) = max(
            ((free_sector(*version, INF, width), version) for version in versions),
            key=lambda x: (not x[0].blocked, min(x[0].above, -x[0].below)),
        )
        self.is_blocked = self._sector.blocked is not None

    def best(self, side: int, aim: float) -> Path:
        """The one that promises the least error, or an error of size ``aim``."""
        sector, turns = self._sector, self._turns
        if not self.is_blocked and min(sector.above, -sector.below) > turns * math.pi / 4:
            return Path(0)  # the real axis is the cheapest
        best = Path(sector.middle(side, turns * math.pi / 2) / turns)  # e^(−t) must decay
        least = self._error(best, aim)
        for sign in (side,) if self.is_blocked else (1, -1):
            for path in self._further(sign, aim) if least > aim + SAFETY else ():
                if (error := self._error(path, aim)) < least - SAFETY:
                    best, least = path, error
        return best

    def _further(self, sign: int, aim: float) -> Iterator[Path]:
        """The middles of the gaps beyond the sector, on one side."""
        edge = self._sector.above if sign > 0 else -self._sector.below
        limit = min(self._turns * math.pi / 2, math.pi)
        poles = [x for x in self._poles if edge <= sign * x.imag < limit]
        poles.sort(key=lambda x: abs(x.imag))
        ends = [*(abs(x.imag) for x in poles), limit]
        for count, (low, high) in enumerate(pairwise(ends), 1):
            if high - low > NARROWEST_GAP * self._turns:
                angle = sign * (low + high) / 2 / self._turns
                passed = (x for x in poles[:count] if not self._may_be_on_cut(x))
                yield Path(angle, size_of_sum(self._residue(x, angle, aim) for x in passed))

    def _may_be_on_cut(self, pole: complex) -> bool:
        moves = (min((abs(x - pole) for x in others), default=0) for others in self._peers)
        return self.is_blocked and (abs(pole.imag) < max(moves) or self._has_one_line())

    def _residue(self, pole: complex, angle: float, aim: float) -> float:
        """The size of 2π·t^β·e^(−t)·B at a pole, with B from as far out on the ray."""
        ctx, log_t = self._ctx, pole / self._turns
        weight, B = self._weight(ctx.exp(log_t)), self._at(ctx.exp(ctx.mpc(log_t.real, angle)), aim)
        return weight + size(B.value) + math.log2(2 * math.pi)

    def _error(self, path: Path, aim: float) -> float:
        points = [t * self._ctx.expj(path.angle) for t in SAMPLES]
        return max(path.crossed, *(self._weight(t) + node_error(self._at(t, aim)) for t in points))

    def _weight(self, t: Number) -> float:
        return float(self._beta * size(t) - t.real * math.log2(math.e))

    def _at(self, t: Number, aim: float) -> Estimate:
        with self._ctx.workprec(self._ctx.prec):
            return self._series.at(self._z * t**self._alpha, aim=aim - self._weight(t))
