"""The keyword options that all summing functions share."""

from __future__ import annotations

import math
import sys
from typing import Any, NamedTuple

from .numbers import (
    BITS_PER_DIGIT,
    INF,
    LARGEST_SIZE,
    Context,
    Number,
    checked_context,
    is_complex,
    size,
    working_context,
)
from .reading import read_count, read_finite, read_m

#: Doubles cannot be summed to their last bit; mpmath's fp settles for eps·2^10 too.
FP_TOLERANCE = -42

#: The default maxprec is this plus 8·prec: enough for the Taylor series of exp(−10000).
BASE_MAXPREC = 2**15

#: The default maxterms is the first number, plus the second for each digit.
DEFAULT_MAXTERMS = (60_000, 200)


class Options(NamedTuple):
    """Checked once, and then fixed. Tolerances are sizes, and −inf where none was given."""

    ctx: Context
    #: The context in which we compute: ``ctx``, unless its precision is fixed.
    work: Context
    prec: int
    dps: int
    #: The order of the multistep transformation, if the user has fixed it.
    m: int | None
    tol: float
    rtol: float
    #: The least relative error that a number of ``ctx`` can be returned with.
    full_precision: float
    #: The relative accuracy to start with, in bits.
    bits: int
    maxterms: int
    has_maxterms: bool
    workprec: int
    maxprec: int
    #: How many bits of the terms are good, if the user has said so.
    data_bits: float | None
    strict: bool
    verbose: bool

    def tolerance(self, value_size: float, exponent: int = 0) -> float:
        """The error that the caller allows in a value of this size, both in units of 2^exponent."""
        shift = max(-LARGEST_SIZE, min(exponent, LARGEST_SIZE))
        return max(self.tol - shift, self.rtol + value_size)

    def target(self, value_size: float, exponent: int = 0) -> float:
        """The error to work for: more than full precision cannot be returned."""
        return max(self.tolerance(value_size, exponent), self.full_precision + value_size)

    def with_absolute_tolerance(self, tol: float) -> Options:
        """The options for a value of which only the absolute error matters."""
        return self._replace(tol=tol, rtol=-INF, full_precision=-INF)

    def for_part(self, tol: float) -> Options:
        """The options for one of many values to be added up, with an error of size ``tol``."""
        return self.with_absolute_tolerance(tol)._replace(m=self.m or 1, verbose=False)

    def report(self, terms: int, value: Number, error: float) -> None:
        if self.verbose:
            digits = max(0.0, (size(value) - error) / BITS_PER_DIGIT) if value else 0.0
            print(
                f"multistep: {terms} terms, {digits:.0f} digits, working at {self.work.prec} bits"
            )


def read_options(
    *,
    m: int | None = None,
    tol: Any = None,
    rtol: Any = None,
    maxterms: Any = None,
    workprec: int | None = None,
    maxprec: int | None = None,
    data_dps: int | None = None,
    ctx: Context = None,
    strict: bool = False,
    verbose: bool = False,
    **unknown: Any,
) -> Options:
    if unknown:
        known = ", ".join(read_options.__kwdefaults__ or ())
        raise TypeError(f"unknown option {', '.join(unknown)}; the options are {known}")
    ctx = checked_context(ctx)
    work, prec, dps = working_context(ctx), ctx.prec, ctx.dps
    full_precision = -dps * BITS_PER_DIGIT if ctx is work else FP_TOLERANCE
    absolute, relative = read_tolerance(work, "tol", tol), read_tolerance(work, "rtol", rtol)
    if absolute == relative == -INF:
        relative = full_precision
    most_terms = sys.maxsize if maxterms == INF else _count("maxterms", maxterms)
    least_prec = _count("workprec", workprec)
    most_prec = _count("maxprec", maxprec) or BASE_MAXPREC + max(8 * prec, least_prec)
    if most_prec < max(prec, least_prec):
        raise ValueError(f"maxprec = {maxprec} bits is below the working precision")
    return Options(
        ctx=ctx,
        work=work,
        prec=prec,
        dps=dps,
        m=None if m is None else read_m(m),
        tol=absolute,
        rtol=relative,
        full_precision=full_precision,
        bits=math.ceil(-max(relative, full_precision)),
        maxterms=most_terms or DEFAULT_MAXTERMS[0] + DEFAULT_MAXTERMS[1] * dps,
        has_maxterms=bool(most_terms),
        workprec=least_prec,
        maxprec=most_prec,
        data_bits=_count("data_dps", data_dps) * BITS_PER_DIGIT or None,
        strict=strict,
        verbose=verbose,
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
