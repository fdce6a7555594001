"""A multiple sum as one series: shell n holds the terms whose largest position is n."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice, permutations, product, starmap
from typing import Any

from .._core.numbers import INF, Context, Number
from .._input.reading import read_number
from .axis import Axis

Point = tuple[Number, ...]

#: So many terms of a shell are held at a time.
BATCH = 4096


class Lattice:
    """The indices of a multiple sum. Finite axes are summed in full in every shell."""

    def __init__(self, ctx: Context, f: Callable[..., Any], axes: Sequence[Axis]) -> None:
        self._ctx, self._f, self._axes = ctx, f, axes
        self.infinite = [i for i, axis in enumerate(axes) if axis.length == INF]
        #: For each axis, all its indices if it is finite, and those at position 0 if not.
        self._origin: list[Sequence[Number]] = [
            axis.indices(0) if axis.length == INF else [*map(axis.at, range(int(axis.length)))]
            for axis in axes
        ]

    @property
    def width(self) -> int:
        """The number of combinations of the finite indices."""
        return math.prod(int(axis.length) for axis in self._axes if axis.length < INF)

    def count(self, shells: int) -> int:
        """The number of terms in so many first shells, at most."""
        sides = (shells * (1 + self._axes[i].is_two_sided) for i in self.infinite)
        return math.prod(sides) * self.width

    def point(self, n: int) -> Point:
        """Point n of shell 0, which is the whole of a finite lattice."""
        point = []
        for indices in reversed(self._origin):
            n, position = divmod(n, len(indices))
            point.append(indices[position])
        return tuple(point[::-1])

    def lines(self) -> list[Callable[[int], Any]]:
        """The terms along the diagonal, where they are often special, and on either side of it."""

        def along(slopes: Sequence[int], sign: int) -> Callable[[int], Any]:
            def index(axis: Axis, n: int) -> Number:
                return axis.at(sign * n if axis.is_two_sided else int(n % axis.length))

            pairs = [*zip(self._axes, slopes, strict=True)]
            return lambda n: self._f(*(index(axis, n + i * (n + 1) // 2) for axis, i in pairs))

        slopes = range(len(self._axes))
        return [along([0] * len(slopes), 1), along(slopes, 1), along(slopes[::-1], -1)]

    def shell(self, n: int) -> Iterator[Point]:
        """Face i of the shell has position n on infinite axis i, and less on those before it."""
        indices, faces = list(self._origin), []
        for i in self.infinite[1:]:
            indices[i] = self._up_to(i, n + 1)
        for i in self.infinite:
            indices[i] = self._axes[i].indices(n)
            faces.append(product(*indices))
            indices[i] = self._up_to(i, n) if i != self.infinite[-1] else ()
        return chain.from_iterable(faces) if faces else product(*indices)

    def corners(self, n: int) -> Iterator[Point]:
        """The points of shell n that lie on the axes and the diagonals."""
        choices = [
            (indices, axis.indices(n)) if axis.length == INF else (indices,)
            for indices, axis in zip(self._origin, self._axes, strict=True)
        ]
        _origin, *corners = product(*choices)
        return chain.from_iterable(starmap(product, corners))

    def between_corners(self, n: int) -> Iterator[Point]:
        """Points along the edges of shell n that lead from an axis to a diagonal."""
        for i, j in permutations(self.infinite, 2):
            indices = list(self._origin)
            indices[i] = self._axes[i].indices(n)
            indices[j] = [k for part in (1, 2, 3) for k in self._axes[j].indices(part * n // 4)]
            yield from product(*indices)

    def values(self, points: Iterable[Point]) -> list[Number]:
        ctx, plain = self._ctx, (self._ctx.mpf, self._ctx.mpc)
        values = [self._f(*point) for point in points]
        return [x if type(x) in plain else read_number(ctx, x, "a term") for x in values]

    def batches(self, n: int) -> Iterator[list[Number]]:
        """The terms of shell n, a few at a time."""
        points = self.shell(n)
        while batch := self.values(islice(points, BATCH)):
            yield batch

    def total(self, n: int) -> Number:
        """The sum of shell n."""
        first, *others = map(self._ctx.fsum, self.batches(n))
        return sum(others, first)

    def _up_to(self, i: int, stop: int) -> list[Number]:
        return [k for n in range(stop) for k in self._axes[i].indices(n)]
