"""The value that differential approximants reach along the straight line from 0 to z."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..._core.arithmetic import Arithmetic
from ..._core.estimate import Cause, Estimate, Method
from ..._core.numbers import INF, Number, from_size, size, size_of_pair
from ..._core.progress import Bar
from ..._extrapolation.lists.routes import from_data
from ..._terms.data import Data
from ..._transformations.polynomials import evaluate
from ..._transformations.stepping import Walk
from ..sector import detour, free_sector, logarithms, rounding_angle
from ..sides import from_either_side
from .approximants import Approximants
from .consensus import SPREAD_BITS, consensus
from .fitting import CLEAR_BITS, VISIBLE_BITS, Approximant, significance

#: The most terms that a walk takes for each bit: for an exact equation, and for one of a family,
#: where the costly ones are seldom good.
EXACT_TERMS_PER_BIT = 2000
FAMILY_TERMS_PER_BIT = 100

#: The accuracy with which a family is tried first.
FAMILY_BITS = 76

#: A singular point is approached in steps that leave this share of the way, from so many bits
#: nearer than any other is. Roots within so many bits of it are parts of a multiple one.
APPROACH = 5 / 8
APPROACH_BITS = 3
SAME_POINT_BITS = 32


Route = tuple[Approximant, list[Number]]


class Reached(NamedTuple):
    value: Number
    member: Approximant
    path: list[Number]


class Line:
    """The line to z in the plane of z^stride. The precision of ``fit`` is to be in force."""

    def __init__(self, fit: Approximants, z: Number, side: int) -> None:
        self._fit, self._ctx, self._side = fit, fit.ctx, side
        self._factor, x = z**fit.offset, z**fit.stride
        self._x = x if x.imag else x.real
        self._width = fit.stride * rounding_angle(z, fit.options.prec)
        self._members = [fit.exact, *fit.exact.copies] if fit.exact else fit.family

    def value(self, bits: int) -> Estimate:
        """From walks that are good to ``bits``, or to as many as a family turns out to agree on."""
        fit, x = self._fit, self._x
        ends = self._approach(bits) if fit.exact and fit.is_exact and self._is_singular() else [x]
        logs = [logarithms(self._ctx, member.roots, ends[0]) for member in self._members]
        sectors = [
            free_sector(own, [logs[(i + k) % len(logs)] for k in self._peers()], 0, self._width)
            for i, own in enumerate(logs)
        ]

        def on(side: int) -> Estimate:
            paths = [[*detour(self._ctx, ends[0], s.middle(side)), *ends[1:]] for s in sectors]
            if fit.exact:
                return self._of_equation(paths, len(ends), bits)
            return self._of_family(paths, bits)

        estimate = on(self._side or 1)
        if not self._side and any(sector.blocked for sector in sectors) and estimate.error < INF:
            below = None if fit.is_real and not x.imag else on(-1)
            estimate = from_either_side(
                estimate._replace(exponent=fit.exponent), below, fit.options
            )
        return estimate._replace(
            value=estimate.value * self._factor,
            error=estimate.error + size(self._factor),
            exponent=fit.exponent,
        ).without_noise()

    def _peers(self) -> Sequence[int]:
        """How far on in the list to find others to compare roots with: three of other shapes."""
        return range(1, len(self._members)) if self._fit.exact else (2, 4, 6)

    def _is_singular(self) -> bool:
        values = [evaluate(x.equation.Q[-1], self._x) for x in self._members]
        return significance(size, values) <= VISIBLE_BITS

    def _approach(self, bits: int) -> list[Number]:
        """Points at which the values tend to their limit like a sum of geometric sequences."""
        ctx, x, exact = self._ctx, self._x, self._members[0]
        gaps = [s for root in exact.roots if (s := size(root / x - 1)) > -SAME_POINT_BITS]
        first = from_size(ctx, min([0, *gaps]) - APPROACH_BITS)
        # The k-th sequence for each exponent costs the table two members, and gains it k bits.
        count = 4 * math.isqrt((exact.equation.order + 1) * bits)
        return [x * (1 - first * ctx.mpf(APPROACH) ** n) for n in range(count)]

    def _of_equation(self, paths: list[list[Number]], ends: int, bits: int) -> Estimate:
        found = []
        for i, (member, path) in enumerate(zip(self._members, paths, strict=True)):
            # The copies have other errors of truncation than the equation, and larger ones.
            own = bits * min(ends, 2) + CLEAR_BITS // 2 * (i == 0)
            if (values := _along(member, path, own, EXACT_TERMS_PER_BIT, ends)) is None:
                return Estimate(self._ctx.zero, INF, Method.EQUATION, Cause.NEAR_SINGULARITY)
            found.append(values)
        noise = [
            max(size(x) - bits * min(ends, 2), *(size(y - x) for y in copies)) + SPREAD_BITS
            for x, *copies in zip(*found, strict=True)
        ]
        if ends == 1:
            return Estimate(found[0][0], noise[0], Method.EQUATION)
        options = self._fit.options.for_part(size(found[0][0]) - bits)._replace(m=1)
        limit = from_data(Data(found[0], noise, are_members=True), options, 2 * bits)
        if limit.diverges:
            return Estimate(found[0][-1], INF, Method.EQUATION, Cause.AT_SINGULARITY)
        return Estimate(limit.value, limit.error, Method.EQUATION)

    def _of_family(self, paths: list[list[Number]], most: int) -> Estimate:
        # High orders are the likeliest to agree at once, which spares the others.
        left, bits = [*zip(self._members, paths, strict=True)][::-1], min(most, FAMILY_BITS)
        while True:
            reached, left = self._followed(left, bits)
            if not reached:
                return Estimate(self._ctx.zero, INF, Method.APPROXIMANTS)
            value, error, centre = consensus([x.value for x in reached])
            if bits >= most or not _is_at_floor(value, error, bits):
                break
            near = [x for x in reached if _is_at_floor(value, size(x.value - value), bits)]
            left, bits = [(x.member, x.path) for x in near] + left, min(most, 2 * bits)
        # Members that are the same equation agree, and still have the noise of the data.
        noise, (own, member, path) = size(value) - bits, reached[centre]
        for copy in () if self._fit.is_exact or error == INF else member.copies:
            values = _along(copy, path, bits, FAMILY_TERMS_PER_BIT)
            noise = max(noise, size(values[-1] - own) if values else INF)
        return Estimate(value, size_of_pair(error, noise + SPREAD_BITS), Method.APPROXIMANTS)

    def _followed(self, routes: list[Route], bits: int) -> tuple[list[Reached], list[Route]]:
        """The values of as many members as it takes to agree to ``bits``, and the other members."""
        bar = Bar(self._fit.options.verbose, "following the approximants", len(routes))
        reached = []
        for done, (member, path) in enumerate(routes, 1):
            if values := _along(member, path, bits, FAMILY_TERMS_PER_BIT):
                reached.append(Reached(values[-1], member, path))
                if _is_at_floor(*consensus([x.value for x in reached])[:2], bits):
                    bar.show(len(routes))
                    return reached, routes[done:]
            bar.show(done)
        return reached, []


def _is_at_floor(value: Number, error: float, bits: int) -> bool:
    return error < size(value) - bits + 2 * SPREAD_BITS


def _along(
    member: Approximant, path: list[Number], bits: int, effort: int, ends: int = 1
) -> list[Number] | None:
    """The values at the last ``ends`` corners."""

    def job(walk: Walk, arithmetic: Arithmetic) -> list[Number]:
        corners, first = [*map(arithmetic.enter, path)], len(path) + 1 - ends
        values = [walk.along(corners[:first]), *map(walk.to, corners[first:])]
        return [*map(arithmetic.leave, values)]

    return member.walked(job, bits, effort * bits, resumes=ends == 1)
