"""The singular points of a function whose equation is known, with their exponents.

The equation has others, at which only its other solutions are singular. So we go to each along its
line from 0, and look at the Taylor series of the function just before it.
"""

from __future__ import annotations

import math

from ..._core.arithmetic import Arithmetic
from ..._core.estimate import Estimate, Method
from ..._core.numbers import INF, Number, from_size, size
from ..._transformations.polynomials import coefficient
from ..._transformations.stepping import Walk
from ..sector import detour, free_sector, logarithms
from .agreed_points import SingularPoint
from .consensus import SPREAD_BITS
from .fitting import VISIBLE_BITS, Approximant, significance

#: We stop so many bits nearer to a point than any other is. Terms that reach as far as the point
#: then fall by nearly as many bits each, unless it is singular.
NEAR_BITS = 3

#: So many terms are looked at, beyond those that a positive exponent leaves regular.
TERMS = 24

#: From so many bits nearer still, the leading one of several exponents outweighs the others.
DEEP_BITS = 32

#: The accuracy of a walk, and the most terms that it takes for each bit of that.
WALK_BITS = 96
TERMS_PER_BIT = 400


def exact_points(exact: Approximant) -> list[SingularPoint] | None:
    """The nearest to 0 first. None if we cannot get to a point that may be the nearest."""
    left, found = sorted(exact.roots, key=abs), list[SingularPoint]()
    is_real = not any(x.imag for x in exact.equation.c)
    while left:
        # Noise splits a multiple root by about as much as it moves the parts.
        z = left[0]
        doubt = max(min(size(x - z) for x in copy.roots) for copy in exact.copies) + SPREAD_BITS
        count = sum(size(x - z) <= doubt for x in left)
        left = [x for x in left if size(x - z) > doubt]
        site = _Site(exact, z, count)
        mirror = [x for x in found if size(x.point.value.conjugate() - site.point.value) <= doubt]
        if is_real and mirror:
            image = (x._replace(value=x.value.conjugate()) for x in mirror[0])
            found.append(SingularPoint(*image))
        elif site.point.error < size(z) - NEAR_BITS:
            if is_singular := site.is_singular():
                found.append(SingularPoint(site.point, site.exponent(doubt)))
            elif is_singular is None and not found:
                return None
    return found


class _Site:
    """A root of Q_r of multiplicity ``count``, in the equation and in each of its copies."""

    def __init__(self, exact: Approximant, z: Number, count: int) -> None:
        self._ctx, self._count, self._versions = exact.ctx, count, [exact, *exact.copies]
        ranked = [sorted(x.roots, key=lambda root: abs(root - z)) for x in self._versions]
        self._centres = [sum(roots[:count]) / count for roots in ranked]
        self._others = [roots[count:] for roots in ranked]
        self.point, self._bits = _from_copies(self._centres), WALK_BITS
        self._gap = min([0, *(size(x / z - 1) for x in self._others[0])])
        self._candidates = self._possible_exponents() if self._is_regular_singular() else []
        # A power that falls below the precision halfway there cannot show beside a regular part.
        powers = [x.value.real for x in self._candidates if x.value.real < exact.prec]
        self._highest = math.ceil(max([0, *powers]))

    def _is_regular_singular(self) -> bool:
        """Fuchs's criterion. Where it fails, solutions are like exp(1/x) and have no exponent."""
        pairs = zip(self._versions, self._centres, strict=True)
        Qs = [x.equation.recentred(z).Q for x, z in pairs]
        return all(
            significance(size, [coefficient(Q[k], i) for Q in Qs]) <= VISIBLE_BITS + SPREAD_BITS
            for k in range(len(Qs[0]) - 1)
            for i in range(self._count - (len(Qs[0]) - 1) + k)
        )

    def _possible_exponents(self) -> list[Estimate]:
        pairs = zip(self._versions, self._centres, strict=True)
        own, *copies = (x.exponents(z, self._count) for x, z in pairs)
        return [
            _from_copies([x, *(min(others, key=lambda y: abs(y - x)) for others in copies)])
            for x in own
        ]

    def _terms(self, version: int, depth: float, count: int) -> list[Number] | None:
        """The Taylor terms at the point, about one that is ``depth`` bits nearer than the gap."""
        ctx, z = self._ctx, self._centres[version]
        start = z * (1 - from_size(ctx, self._gap - depth))
        own, *peers = (logarithms(ctx, self._others[version - i], z) for i in (0, 1))
        angle = free_sector(own, peers, 0, 0).middle(1)
        path = [*detour(ctx, z * (1 - from_size(ctx, self._gap - NEAR_BITS)), angle), start]

        def job(walk: Walk, arithmetic: Arithmetic) -> list[Number]:
            for corner in path:
                walk.to(arithmetic.enter(corner))
            return [*map(arithmetic.leave, walk.terms(arithmetic.enter(z), count))]

        # Each version has other errors of truncation, so those too show as disagreement.
        bits = self._bits + math.ceil((depth - self._gap) * self._highest) - TERMS * (version > 0)
        return self._versions[version].walked(job, bits, TERMS_PER_BIT * bits)

    def is_singular(self) -> bool | None:
        """None if the walk does not get there, or not with any digits."""
        series = []
        for version in range(len(self._versions)):
            terms = self._terms(version, NEAR_BITS, TERMS + 2 * self._highest)
            if terms is None:
                return None
            late, early = (max(map(size, terms[i:][:2])) for i in (-2, -2 - TERMS // 3))
            if late <= early - TERMS // 3 * NEAR_BITS / 2:
                return False
            series.append(terms)
        if significance(size, [x[-1] for x in series]) > VISIBLE_BITS:
            return True
        if significance(size, [x[0] for x in series]) > VISIBLE_BITS:
            return False
        # Other solutions have swamped even the value on the way, so the terms tell nothing.
        self._bits *= 2
        return self.is_singular() if self._bits <= self._versions[0].prec else None

    def exponent(self, doubt: float) -> Estimate:
        """The one that the function shows, among those that the equation allows."""
        if len(self._candidates) == 1:
            return self._candidates[0]
        depth = min(DEEP_BITS, size(self.point.value) + self._gap - doubt - SPREAD_BITS)
        n = self._highest + 2
        series = [self._terms(0, x, n + 1) for x in (depth / 2, depth) if self._candidates]
        # The terms of (1 − x)^λ at 1 have the ratio (n − 1 − λ)/n.
        seen = [n - 1 - n * terms[n] / terms[n - 1] for terms in series if terms and terms[n - 1]]
        if len(seen) < 2 or depth < 2 * NEAR_BITS:
            return Estimate(self._ctx.zero, INF, Method.EQUATION)
        whole = Estimate(self._ctx.nint(seen[1].real), -INF, Method.EQUATION)  # one that P brings
        # A regular part that outweighs the singular one has the ratio 0, and so looks like n − 1.
        may_be_whole = any(self._versions[0].equation.P) and whole.value < n - 1
        options = [*self._candidates, whole] if may_be_whole else self._candidates
        best = min(options, key=lambda x: abs(x.value - seen[1]))
        early, late = (size(x - best.value) for x in seen)
        # An exponent that is being left behind is outweighed by a lesser one further in.
        if late > max(early, best.error, -depth / 2) or late > -1:
            spread = max(size(x.value - best.value) for x in self._candidates)
            return best._replace(error=max(spread, late, best.error) + 1)
        return best


def _from_copies(values: list[Number]) -> Estimate:
    """The equation may miss the coefficients by more than their noise, as long as none shows it."""
    error = max(size(x - values[0]) for x in values[1:]) + VISIBLE_BITS + SPREAD_BITS
    return Estimate(values[0], error, Method.EQUATION)
