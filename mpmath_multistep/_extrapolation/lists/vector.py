"""The limit of a list of vectors whose entries share their modes, as those of an iteration do.

For x ↦ Ax + b the error of an estimate is (I − A)⁻¹ times its residual. The earlier estimates
show by how much that matrix magnifies.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from operator import sub
from typing import NamedTuple

from ..._core.estimate import Cause, Estimate, Method
from ..._core.linear import difference
from ..._core.numbers import INF, Context, Number, is_complex, size, size_of_pair, size_of_sum
from ..._terms.data import Data
from ..._transformations.least_squares import dot
from ..._transformations.reduced_rank import combinations, gram_matrix, length, whole_size
from ..run import run_error
from .choice import as_last_member, has_digits
from .divergence import LEAVING_MEMBERS, moves_away
from .task import NOISE_BITS, diverges

#: Fewer steps give too few estimates to judge an error by. The cost grows like the square of the
#: number that are combined.
FEWEST_STEPS = 5
MOST_STEPS = 48

#: Bits of the fixed point below the noise of the data.
GUARD_BITS = 16

#: Added to the size of the magnified residual: the slowest mode is the last to show.
SAFETY = 2.0

#: A residual that is not so many bits below the later steps may hold modes that have not shown yet.
LEAST_FALL = 3

#: Estimates that have not settled so many bits below their distance from the last member may be
#: creeping on like a power of n. The bits that they lack are added to their error, up to a limit.
SETTLED_BITS = 7
MOST_DOUBT = 3

#: The last, fourth last and seventh last estimates show how the error is spread over the entries.
LATEST = slice(-1, -8, -3)


class _Part(NamedTuple):
    """The real or imaginary part of an entry, in fixed point."""

    #: Those that some window takes, in units of 2^unit.
    members: list[int]
    unit: int


class VectorLimit:
    """From the data of ``count`` items for each entry. Those given as None are left out."""

    def __init__(self, ctx: Context, entries: Iterable[Data | None], count: int, bits: int) -> None:
        self._ctx, self._count, self._bits = ctx, count, bits
        windows = _windows(count)
        self._kept = sorted({n for window in windows for n in window})
        #: For each member, the size of the largest error in an entry.
        self._noise = [-INF] * len(self._kept)
        self._entries = [self._fixed(data) if data else [] for data in entries]
        parts = [part for entry in self._entries for part in entry if any(part.members)]
        self._unit = max((part.unit for part in parts), default=0)
        noise = [max(s - self._unit, math.log2(count)) for s in self._noise]
        rows = [[self._kept.index(n) for n in window] for window in windows if parts]
        self._run = min(
            (_Run(ctx, parts, self._unit, x, noise, bits) for x in rows),
            key=lambda run: (run.error, run.magnified),
            default=None,
        )
        #: The size of the root mean square of the errors.
        self.error = self._run.error + self._unit if self._run else INF

    def _fixed(self, data: Data) -> list[_Part]:
        own = data.noise if data.are_members else [*accumulate(data.noise, size_of_pair)]
        noise = [own[n] + data.exponent for n in self._kept]
        self._noise = [*map(max, self._noise, noise)]
        top = max(map(size, data.values))
        unit = math.floor(max(top - self._bits, own[-1] - GUARD_BITS)) if top > -INF else 0
        parts = []
        for name in ("real", "imag")[: 1 + any(map(is_complex, data.values))]:
            values = [_in_units(getattr(x, name), unit) for x in data.values]
            members = values if data.are_members else [*accumulate(values)]
            parts.append(_Part([members[n] for n in self._kept], unit + data.exponent))
        return parts

    def estimate(self, position: int) -> Estimate | None:
        if not ((run := self._run) and (parts := self._entries[position])):
            return None
        steps = [run.steps(part.members) for part in parts]

        def change(weights: Sequence[int]) -> Number:
            unit = parts[0].unit - self._bits
            real, *imag = (self._ctx.mpf((dot(weights, x), unit)) for x in steps)
            return self._ctx.mpc(real, *imag) if imag else real

        def trace() -> list[tuple[int, Number]]:
            ends = (self._kept[n] + 1 for n in run.rows[1:])
            return [(n, value + change(x)) for n, x in zip(ends, run.changes, strict=False)]

        last, move = self._member(position, -1), change(run.weights)
        value = last + move
        # An entry that has changed by more than the others is further off than they are.
        latest = [*zip(run.changes, run.distances, strict=True)][LATEST]
        shares = [size(change(x)) - s - self._unit for x, s in latest if s > -INF]
        is_noise = run.error < run.noise + 2 * NOISE_BITS
        own_steps = [max(map(whole_size, x)) for x in zip(*steps, strict=True)]
        error = self.error + max([0.0, *shares])
        if is_noise and any(map(run.leaves_unexplained, steps)):
            error = INF
        newest = (self._member(position, j) for j in run.rows[-LEAVING_MEMBERS:])
        estimate = Estimate(
            value,
            error,
            Method.VECTOR,
            Cause.DATA_PRECISION if is_noise else Cause.FEW_DATA,
            diverges=run.grows
            and (diverges(own_steps, GUARD_BITS) or moves_away([*newest], value, error)),
            terms=self._count,
            estimates=trace,
            partial_sums=lambda: [
                (n + 1, self._member(position, j)) for j, n in enumerate(self._kept)
            ],
        )
        return (
            as_last_member(estimate, last) if run.is_wild and not has_digits(estimate) else estimate
        )

    def _member(self, position: int, j: int) -> Number:
        real, *imag = (self._ctx.mpf((x.members[j], x.unit)) for x in self._entries[position])
        return self._ctx.mpc(real, *imag) if imag else real


def _in_units(x: Number, unit: int) -> int:
    sign, mantissa, exponent, _ = x._mpf_
    whole = int(mantissa << exponent - unit if exponent > unit else mantissa >> unit - exponent)
    return -whole if sign else whole


def _windows(count: int) -> list[range]:
    """Which members to combine.

    Early ones may not yet be linear in their errors, and close ones differ by little but noise.
    """
    spans = {count - 1, (count - 1) * 3 // 4, (count - 1) // 2, min(count - 1, MOST_STEPS)}
    strides = {span: math.ceil(span / MOST_STEPS) for span in spans if span >= FEWEST_STEPS}
    return [range(count - 1, count - 2 - n, -h)[::-1] for n, h in sorted(strides.items())]


class _Run:
    """The estimates from ever more of the members in ``rows``.

    Lengths are sizes of root mean squares, in units of 2^unit.
    """

    def __init__(
        self,
        ctx: Context,
        parts: list[_Part],
        unit: int,
        rows: list[int],
        noise: list[float],
        bits: int,
    ) -> None:
        self.rows = rows
        by_part = ([x >> unit - part.unit for x in self.steps(part.members)] for part in parts)
        gram, mean = gram_matrix([*zip(*by_part, strict=True)]), math.log2(len(parts)) / 2
        noise = [max(noise[a], noise[b]) for a, b in pairwise(rows)]
        # Rounding errors are mostly a quarter of their bound.
        found = combinations(ctx, gram, [1 << max(0, int(s + mean - 2)) for s in noise], bits)
        *earlier, weights = (x.weights + [0] * (len(gram) - len(x.weights)) for x in found)
        #: The weights of the steps that lead from the last member to the estimate, and those that
        #: lead from there to the earlier estimates.
        self.weights = [w - (1 << bits) for w in weights]
        self.changes = [[*map(sub, x, weights)] for x in earlier]
        moved, *self.distances = (
            length(gram, x) - bits - mean for x in (self.weights, *self.changes)
        )
        residuals = [x.residual - mean for x in found]
        steps = [whole_size(row[-1]) / 2 - mean for row in gram]
        self._bits, self._of_residual = bits, difference([*weights, 0])
        shares = zip(self._of_residual, noise, strict=True)
        self.noise = size_of_sum(whole_size(w) - bits + s for w, s in shares)

        self.magnified = residuals[-1] + max([0.0, *map(sub, self.distances, residuals)]) + SAFETY
        settling = run_error(self.distances, 1, self.noise)
        if settling > self.noise + NOISE_BITS:
            settling += max(0.0, min(settling - moved + SETTLED_BITS, MOST_DOUBT))
        self.error = max(self.magnified, settling)
        recent = max(steps[(len(steps) - 1) // 2 :])
        if residuals[-1] > max(recent - LEAST_FALL, noise[-1] + NOISE_BITS):
            self.error = INF
        #: The estimate may be further off than the last member.
        self.is_wild = self.magnified > moved
        self.grows = max(steps[3 * len(steps) // 4 :]) >= max(steps[: len(steps) // 2])

    def leaves_unexplained(self, steps: Sequence[int]) -> bool:
        """Whether an entry has a mode of its own, which the noise of larger entries has hidden."""
        noise = whole_size(sum(map(abs, self._of_residual))) + GUARD_BITS + NOISE_BITS
        last = whole_size(steps[-1]) + self._bits - LEAST_FALL
        return whole_size(dot(self._of_residual, steps)) > max(noise, last)

    def steps(self, members: Sequence[int]) -> list[int]:
        return difference([members[n] for n in self.rows])
