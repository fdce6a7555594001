"""The keyword options that all summing functions share."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterable
from copy import copy
from typing import Any

from .._core.numbers import (
    BITS_PER_DIGIT,
    INF,
    LARGEST_SIZE,
    Context,
    Number,
    checked_context,
    index_maker,
    is_complex,
    size,
    working_context,
)
from .._core.reading import read_count, read_finite, read_m

#: Doubles cannot be summed to their last bit; mpmath's fp settles for eps·2^10 too.
FP_TOLERANCE = -42

#: The default maxprec is this plus 8·prec: enough for the Taylor series of exp(−10000).
BASE_MAXPREC = 2**15

#: The default maxterms is this, and so many for each digit: condensation takes up to 150.
BASE_MAXTERMS = 60_000
TERMS_PER_DIGIT = 200

#: The values of m that compete when none is given. Larger ones win on contrived sequences only.
CANDIDATE_MS = (1, 2, 3, 4)


class Options:
    def __init__(
        self,
        *,
        m: int | None = None,
        tol: Any = None,
        rtol: Any = None,
        maxterms: int | None = None,
        workprec: int | None = None,
        maxprec: int | None = None,
        data_dps: int | None = None,
        ctx: Context = None,
        strict: bool = False,
        verbose: bool = False,
        **unknown: Any,
    ) -> None:
        if unknown:
            raise TypeError(f"unknown option {', '.join(unknown)}")
        self.ctx = checked_context(ctx)
        self.work = working_context(self.ctx)
        #: Makes an index into the number that the user's function receives.
        self.index: Callable[[Any], Number] = (
            index_maker(self.ctx) if self.ctx is self.work else float
        )
        self.prec: int = self.ctx.prec
        self.dps: int = self.ctx.dps
        self.ms = CANDIDATE_MS if m is None else (read_m(m),)
        self.strict, self.verbose = strict, verbose
        #: One of many like series, which gets only the quick routes.
        self.is_part = False
        #: Indices at which the terms are known to change their formula.
        self.breaks: tuple[int, ...] = ()
        #: Whether a Result will want the estimates on the way, for its plot.
        self.keeps_trace = True

        self.full_precision = -self.dps * BITS_PER_DIGIT if self.ctx is self.work else FP_TOLERANCE
        self.tol = read_tolerance(self.work, "tol", tol)
        self.rtol = read_tolerance(self.work, "rtol", rtol)
        if self.tol == self.rtol == -INF:
            self.rtol = self.full_precision

        #: The relative accuracy to start with, in bits.
        self.bits = math.ceil(-max(self.rtol, self.full_precision))

        maxterms = sys.maxsize if maxterms == INF else maxterms
        self.has_maxterms = maxterms is not None
        self.maxterms = _count("maxterms", maxterms) or BASE_MAXTERMS + TERMS_PER_DIGIT * self.dps
        self.workprec = _count("workprec", workprec)
        self.maxprec = _count("maxprec", maxprec) or BASE_MAXPREC + max(
            8 * self.prec, self.workprec
        )
        if self.maxprec < max(self.prec, self.workprec):
            raise ValueError(f"maxprec = {maxprec} bits is below the working precision")
        self.data_bits = _count("data_dps", data_dps) * BITS_PER_DIGIT or None

    def tolerance(self, value_size: float, exponent: int = 0) -> float:
        """The error that the caller allows in a value of this size, both in units of 2^exponent."""
        shift = max(-LARGEST_SIZE, min(exponent, LARGEST_SIZE))
        return max(self.tol - shift, self.rtol + value_size)

    def target(self, value_size: float, exponent: int = 0) -> float:
        """The error to work for: more than full precision cannot be returned."""
        return max(self.tolerance(value_size, exponent), self.full_precision + value_size)

    def but(self, **changes: Any) -> Options:
        options = copy(self)
        vars(options).update(changes)
        return options

    def for_formula(self, breaks: Iterable[int]) -> Options:
        """The options for terms that we compute ourselves, and so not in doubles even for fp."""
        return self.but(index=index_maker(self.work), breaks=tuple(breaks))

    def for_part(self, tol: float) -> Options:
        """The options for one of many values to be added up, with an error of size ``tol``."""
        return self.but(
            tol=tol, rtol=-INF, full_precision=-INF, ms=self.ms[:1], verbose=False, is_part=True
        )

    def with_data_bits(self, bits: float) -> Options:
        return self.but(data_bits=self.data_bits or bits)

    def for_logarithm(self) -> Options:
        """The options for the logarithm of a product, whose absolute error is what counts."""
        return self.but(tol=max(self.rtol, self.full_precision) - 2, rtol=-INF, full_precision=-INF)

    def report(self, terms: int, value: Number, error: float) -> None:
        if self.verbose:
            digits = max(0.0, (size(value) - error) / BITS_PER_DIGIT) if value else 0.0
            print(
                f"multistep: {terms} terms, {digits:.0f} digits, working at {self.work.prec} bits"
            )


def read_tolerance(ctx: Context, name: str, given: Any) -> float:
    """The size of a tolerance; −inf for None."""
    if given is None:
        return -INF
    value = read_finite(ctx, given, name)
    if is_complex(value) or value < 0:
        raise ValueError(f"{name} must be a non-negative real number, not {given}")
    return size(value)


def _count(name: str, given: Any) -> int:
    """A positive count, or 0 for None. Like mpmath, this takes 1e4 for 10000."""
    if given is None:
        return 0
    if isinstance(given, float) and given.is_integer():
        given = int(given)
    return read_count(name, given, 1)
