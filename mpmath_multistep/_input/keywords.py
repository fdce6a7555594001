"""Reading and checking the keyword options that all summing functions share."""

from __future__ import annotations

import math
import sys
from typing import Any

from .._core.numbers import (
    BITS_PER_DIGIT,
    INF,
    Context,
    checked_context,
    is_complex,
    size,
    working_context,
)
from .._core.options import Options
from .reading import read_count, read_finite, read_m

#: Doubles cannot be summed to their last bit; mpmath's fp settles for eps·2^10 too.
FP_TOLERANCE = -42

#: The default maxprec is this plus 8·prec: enough for the Taylor series of exp(−10000).
BASE_MAXPREC = 2**15

#: The default maxterms is the first number, plus the second for each digit.
DEFAULT_MAXTERMS = (60_000, 200)


def default_maxterms(dps: int) -> int:
    return DEFAULT_MAXTERMS[0] + DEFAULT_MAXTERMS[1] * dps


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
        maxterms=most_terms or default_maxterms(dps),
        has_maxterms=bool(most_terms),
        workprec=least_prec,
        maxprec=most_prec,
        has_maxprec=maxprec is not None,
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
    """A positive count, or 0 for None."""
    return 0 if given is None else read_count(name, given, 1)
