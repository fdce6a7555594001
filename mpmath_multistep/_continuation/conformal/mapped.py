"""A power series in the variable w of a conformal map, summed by the ε-table.

The map takes the plane without a cut onto the disc |w| < 1, and the two sides of the cut onto the
circle. If the function has only poles within |w| < r, the table converges there, and to the value
that is reached along the straight line from 0. A branch point in that disc could put the value on
another branch, so a map is used only while the series in w shows none.

In the plane of 1/z that disc is the outside of an ellipse. The cuts of Padé approximants in z stay
within the convex hull of the branch points there, so the map never changes their branch.
"""

from __future__ import annotations

import math
from functools import cached_property
from itertools import accumulate, islice, repeat
from operator import gt, mul

from ..._core.arithmetic import DISTANCE_BITS, Arithmetic, on_fastest
from ..._core.estimate import Estimate, Method
from ..._core.numbers import INF, Number, is_complex, size, size_of_sum
from ..._core.options import Options
from ..._extrapolation.epsilon_run import EpsilonRun, confirmed
from ..._extrapolation.margins import SHORT_WINDOW
from ..._extrapolation.run import COPIES
from ..._problems.data import DATA_GUARD_BITS
from ..._terms.data import Data
from ..._terms.terms import TERM_SLACK
from ..._transformations.conformal import from_disc, mapped_coefficients, to_disc
from .fraction import ContinuedFraction
from .poles import MOST_FOR_POLES, has_only_poles, poles_inside
from .rays import Ray

#: Bits that each coefficient costs: 2·log₂(1 + √2) in the map, and half as many in the table.
TABLE_LOSS = math.log2(1 + math.sqrt(2))
MAP_LOSS = 2 * TABLE_LOSS

#: Poles beyond this share of a radius are on the circle, as those on the cut are up to rounding.
RIM = 1 - 2**-20

#: Without a map, poles count out to this multiple of the radius of convergence.
FARTHEST_POLE = 2.0**20

#: A table with an aim takes this many members between two looks at its error.
BATCH = 12


class MappedSeries:
    """f(z) = Σ_r z^r·h_r(z^stride), with each *section* h_r as a series in w.

    No value is taken from fewer than ``least`` coefficients of a section, if it has so many.
    """

    def __init__(self, data: Data, ray: Ray, options: Options, least: int) -> None:
        self._poles: dict[int, list[Number]] = {}
        self._least, self._bits = least, options.bits + DATA_GUARD_BITS
        if not ray.is_mapped:  # w is then large, and the bits that the map would cost go there
            self._bits += math.ceil(MAP_LOSS * len(data.values) / ray.stride)
        ctx = self._ctx = options.work
        self.ray, self.exponent = ray, data.exponent
        self._m, self.prec, self._z0 = options.m or 1, ctx.prec, ray.start(ctx)
        self.is_real = not any(map(is_complex, (self._z0, *data.values)))
        sections = {r: self._mapped(x) for r, x in _sections(data, ray).items()}
        #: The r whose sections are more than rounded zeros.
        self.offsets = [
            r for r, b in sections.items() if any(map(gt, map(size, b.values), b.noise))
        ]
        unit = size(self._z0) / ray.stride
        # The first coefficients in w set the scale: later ones may grow with a pole.
        scale = max(
            size(x) + r * unit
            for r, b in sections.items()
            for x in [*filter(None, b.values)][:SHORT_WINDOW]
        )
        self._scales = {r: scale - r * unit for r in sections}
        #: How many coefficients of each section stand out of their noise far enough to be of use.
        self.length = min(_useful(b, self._scales[r]) for r, b in sections.items())
        self._sections = {
            r: Data(b.values[: self.length], b.noise[: self.length]) for r, b in sections.items()
        }
        # A series in w can be all but even or odd, as that of log(1 − z) is. Its estimates repeat.
        self._gap = int(ray.is_mapped or not all(all(b.values) for b in sections.values()))
        #: Noise has made some of the coefficients useless.
        self.is_cut_short = self.length < min(len(b.values) for b in sections.values())

    def _mapped(self, section: Data) -> Data:
        if not self.ray.is_mapped:
            return section.times_powers(self._z0)

        def job(arithmetic: Arithmetic) -> Data:
            with arithmetic.at(self.prec):
                c = [arithmetic.enter(x) for x in section.values]
                b = mapped_coefficients(c, arithmetic.enter(self._z0))
                values = [arithmetic.leave(x) for x in b]
            with arithmetic.at(DISTANCE_BITS):
                noise = [arithmetic.from_size(s) for s in section.noise]
                bounds = mapped_coefficients(noise, -arithmetic.from_size(size(self._z0)))
                return Data(values, arithmetic.sizes(bounds))

        return on_fastest(self._ctx, job)

    def radius(self, z: Number) -> float:
        """|w| at z."""
        with self._ctx.workprec(self.prec):
            return float(abs(to_disc(self._ctx, z**self.ray.stride / self._z0)))

    def has_only_poles(self, radius: float = 1) -> bool:
        """Whether no branch point shows in |w| < radius."""
        return all(has_only_poles(self._ctx, b, RIM * radius) for b in self._sections.values())

    @cached_property
    def holds_everywhere(self) -> bool:
        return self.has_only_poles()

    def poles(self, earlier: int) -> list[Number]:
        """The z^stride at the poles off the cut, of an approximant so many degrees ``earlier``."""
        length = max(min(self.length, MOST_FOR_POLES) - 2 * earlier, min(self.length, 3))
        radius = RIM if (is_mapped := self.ray.is_mapped) else FARTHEST_POLE
        if length not in self._poles:
            found = (poles_inside(self._ctx, b, radius, length) for b in self._sections.values())
            self._poles[length] = [w for poles in found for w in poles]
        return [self._z0 * (from_disc(w) if is_mapped else w) for w in self._poles[length]]

    def at(self, z: Number, side: int = 0, aim: float = -INF) -> Estimate:
        """The value at z ≠ 0. One of many values has an ``aim``, the size of a sufficient error."""
        ctx = self._ctx
        ctx.prec = self.prec
        w = z**self.ray.stride / self._z0
        w = to_disc(ctx, w, side) if self.ray.is_mapped else w
        parts = [(z**r, self._summed(r, w, aim - r * size(z))) for r in self._sections]
        factor, first = parts[0]

        def estimates() -> list[tuple[int, Number]]:
            return [(n * self.ray.stride, factor * x) for n, x in first.estimates()]

        return first._replace(
            value=ctx.fsum(power * part.value for power, part in parts),
            error=size_of_sum(size(power) + part.error for power, part in parts),
            estimates=estimates if len(parts) == 1 else tuple,
        )

    def _summed(self, r: int, w: Number, aim: float) -> Estimate:
        if self._m == 1 and aim > -INF:
            return self._fractions[r].at(w, aim, self._least, self._gap)
        shanks, run = self._table(r, w, aim, 1)
        if self._m == 1:
            return shanks
        is_converging = run.is_converging(shanks.error, self._scales[r])
        return confirmed(self._table(r, w, aim, self._m)[0], shanks, is_converging)

    def _jitter(self, r: int) -> float:
        return self._scales[r] - self._bits - TABLE_LOSS * self.length

    @cached_property
    def _fractions(self) -> dict[int, ContinuedFraction]:
        return {
            r: ContinuedFraction(self._ctx, b, self._scales[r], self._jitter(r), self._bits)
            for r, b in self._sections.items()
        }

    def _table(self, r: int, w: Number, aim: float, m: int) -> tuple[Estimate, EpsilonRun]:
        b, length, step = self._sections[r], self.length, size(w)
        jitter = self._jitter(r)
        noise = [s + n * step for n, s in enumerate(b.noise)]
        run = EpsilonRun(self._ctx, m, jitter, m > 1, COPIES if max(noise) > jitter else 0)
        powers = accumulate(repeat(w), mul, initial=self._ctx.one)
        members = accumulate(map(mul, b.values, powers))
        for stop in (*(range(self._least, length, BATCH) if aim > -INF else ()), length):
            start = len(run)
            run.extend([*islice(members, stop - start)], noise[start:stop], accumulates=True)
            if (error := run.error(self._gap)) <= aim:
                break
        trace = run.trace(range(1, length + 1))
        return Estimate(run.value(), error, Method.CONFORMAL, None, m, estimates=trace), run


def _sections(data: Data, ray: Ray) -> dict[int, Data]:
    """The coefficients of each h_r that is not zero, by r."""
    stride, unit = ray.stride, size(ray.singularity) / ray.stride
    count = len(data.values) // stride * stride
    values, noise = data.values[:count], list(data.noise[:count])
    for row in range(0, count, stride):
        indices = range(row, row + stride)
        rounding = max(data.noise[j] + j * unit for j in indices) + TERM_SLACK
        for j in indices:
            if size(values[j]) + j * unit < rounding:  # a rounded zero, such as sin(πj)
                noise[j] = max(noise[j], size(values[j]) + 1)
    # Leading zeros would start the table with a block, so they go into the power z^r.
    first = next((j for j, x in enumerate(values) if x), 0) // stride * stride
    sections = {r: Data(values[r::stride], noise[r::stride]) for r in range(first, first + stride)}
    return {r: section for r, section in sections.items() if any(section.values)}


def _useful(b: Data, scale: float) -> int:
    """How many coefficients come before the table would amplify their noise to ``scale``."""
    useless = (n for n, s in enumerate(b.noise) if s + TABLE_LOSS * n > scale)
    return next(useless, len(b.values))
