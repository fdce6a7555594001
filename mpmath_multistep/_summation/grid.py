"""Where a series is sampled, and the weights that predict each sample from those before."""

from __future__ import annotations

import decimal
import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from .._core.linear import Elimination

#: So many first terms are all read.
FIRST_READ = 32
#: Where a reason has shown, such as a run of zeros, all terms are read up to here.
DENSE_HORIZON = 1024
#: The grid of two samples an octave goes at least so far.
HORIZON = 2**14
#: The far samples, by their number on that grid. They lie a factor of 32 apart up to 2^39, where
#: a cost that grows with the index has shown, and are then squared up to 2^4096.
FAR_SAMPLES = (37, 46, 57, 66, 77, 126, 255, 510, 1023, 2046, 4095, 8190)

#: The samples that predict the next: one for each function of the basis, or of that for powers.
STENCIL = 7
POWER_STENCIL = 5

#: The weights are computed with so many digits, and with more for samples that lie close together.
DIGITS = 40

_FIRST_POSITIONS = (1, 2, 3, 5, 7, 10, 15, 22)


@lru_cache(maxsize=1024)
def position(j: int) -> int:
    """The position of sample j, about 2^(1 + j/2). From 31 on they are odd and even in turn."""
    if j < len(_FIRST_POSITIONS):
        return _FIRST_POSITIONS[j]
    return math.isqrt(4 << j) // 2 * 2 + j % 2 - 1


def first_sample(n: float) -> int:
    """The number of the first sample at position n or beyond."""
    j = max(0, 2 * int(n).bit_length() - 6)
    while position(j) < n:
        j += 1
    return j


def between(start: float, stop: float) -> Iterator[int]:
    return map(position, range(first_sample(start), first_sample(stop)))


class Predictor(NamedTuple):
    weights: list[float]
    #: The factor by which errors in the samples grow.
    gain: float
    #: By how much 1/log n is missed. So slow a correction is the worst that a power may have.
    slowest_miss: float


@lru_cache(maxsize=2048)
def predictor(shift: int, *positions: int) -> Predictor:
    """Weights that give a size at the last position from the sizes at the others.

    They are exact for 1/n², 1/n, 1, log n and log log n, and in a full stencil for n and n·log n.
    Here n is the position plus ``shift``.
    """
    digits = DIGITS + STENCIL * len(str(shift))
    positions = tuple(n + shift for n in positions)
    # The system is too ill-conditioned for floats, and mpmath's contexts are the user's.
    with decimal.localcontext(decimal.Context(prec=digits)):
        rows = []
        for n in positions:
            x = (+decimal.Decimal(n + 1)) / (positions[0] + 1)
            log = _logarithms(n + 1, digits)
            basis = (1 / x**2, 1 / x, x / x, *log, x, x * log[0])
            rows.append(basis[: len(positions) - 1])
        elimination = Elimination([*zip(*rows, strict=True)])
        for column in range(len(positions) - 1):
            elimination.reduce(column)
        weights = elimination.combination(len(positions) - 1, decimal.Decimal(0))
        slowest = sum(
            w / _logarithms(n + 1, digits)[0]
            for w, n in zip([*weights, -1], positions, strict=True)
        )
        return Predictor(
            [*map(float, weights)], 1 + float(sum(map(abs, weights))), abs(float(slowest))
        )


@lru_cache(maxsize=1024)
def _logarithms(n: int, digits: int) -> tuple[decimal.Decimal, decimal.Decimal]:
    context = decimal.Context(prec=digits)
    log = context.ln(context.create_decimal(n))
    return log, context.ln(log)
