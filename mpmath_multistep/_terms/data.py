"""A finite list of terms or members, with what is known about their precision."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, repeat
from operator import mul
from typing import NamedTuple

from .._core.numbers import Number, size


class Data(NamedTuple):
    values: Sequence[Number]
    #: The size of each value's uncertainty.
    noise: Sequence[float]
    #: Both are in units of 2^exponent.
    exponent: int = 0
    #: The values are the members of a sequence, not the terms of a series.
    are_members: bool = False

    def times_powers(self, z: Number) -> Data:
        """The terms c_j z^j for these coefficients, and z ≠ 0."""
        powers, step = accumulate(repeat(z), mul, initial=1), size(z)
        noise = [s + j * step for j, s in enumerate(self.noise)]
        return self._replace(values=list(map(mul, self.values, powers)), noise=noise)
