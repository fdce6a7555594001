"""A multiple sum as one series: shell n holds the terms whose largest position is n."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, product
from typing import Any

from .._core.numbers import INF, Context, Number
from .._core.reading import read_number
from .axis import Axis

Point = tuple[Number, ...]


class Lattice:
    """The indices of a multiple sum. Finite axes are summed in full in every shell."""

    def __init__(self, ctx: Context, f: Callable[..., Any], axes: Sequence[Axis]) -> None:
        self._ctx, self._f, self.axes = ctx, f, axes
        self.infinite = [i for i, axis in enumerate(axes) if axis.length == INF]
        self._finite = {
            i: [axis.at(n) for n in range(int(axis.length))]
            for i, axis in enumerate(axes)
            if axis.length < INF
        }

    def count(self, shells: int) -> int:
        """The number of terms in so many first shells, at most."""
        sides = (shells * (1 + self.axes[i].is_two_sided) for i in self.infinite)
        return math.prod(sides) * math.prod(map(len, self._finite.values()))

    def shell(self, n: int) -> Iterator[Point]:
        """Face i of the shell has position n on infinite axis i, and less on those before it."""
        d = len(self.infinite)
        faces = (
            [range(n)] * i + [range(n, n + 1)] + [range(n + 1)] * (d - 1 - i) for i in range(d)
        )
        return chain.from_iterable(map(self.points, faces))

    def corners(self, n: int) -> Iterator[Point]:
        """The points of shell n that lie on the axes and the diagonals."""
        _origin, *corners = product(((0,), (n,)), repeat=len(self.infinite))
        return chain.from_iterable(map(self.points, corners))

    def values(self, points: Iterable[Point]) -> list[Number]:
        ctx, f = self._ctx, self._f
        mpf, values = ctx.mpf, []
        for point in points:
            x = f(*point)
            values.append(x if type(x) is mpf else read_number(ctx, x, "a term"))
        return values

    def points(self, positions: Sequence[Iterable[int]]) -> Iterator[Point]:
        """All points with these positions on the infinite axes."""
        indices = dict(self._finite)
        for i, some in zip(self.infinite, positions, strict=True):
            indices[i] = [k for n in some for k in self.axes[i].indices(n)]
        return product(*(indices[i] for i in range(len(self.axes))))
