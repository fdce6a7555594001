"""From an ``Estimate`` to the user's ``Result``: rounding and judging."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from .._core.estimate import Cause, Estimate
from .._core.numbers import BITS_PER_DIGIT, INF, Number, from_size, rounded, size, size_of_pair
from .._core.options import Options
from .._result import Progress, Result, trusted_digits
from .._terms.floats import watched
from .messages import Kind, describe

T = TypeVar("T")


def estimated(job: Callable[[], T], options: Options) -> T:
    """Run ``job`` with the caller's precision and context variables kept safe."""
    work = options.work
    prec = work.prec
    try:
        try:
            work.prec = options.prec
            return watched(job)
        finally:
            work.prec = prec
    finally:  # an interrupt may strike the first restoring itself
        work.prec = prec


def computed(job: Callable[[], Estimate], options: Options, kind: Kind) -> Result:
    return demanded(judge(estimated(job, options), options, kind), options)


def demanded(result: Result, options: Options) -> Result:
    """``result``, unless it falls short and ``strict`` is set."""
    if options.strict and not result.converged:
        raise options.ctx.NoConvergence(result.message)
    return result


def rounded_value(estimate: Estimate, options: Options) -> Any:
    return rounded(options.ctx, estimate.unscaled(options.work).value)


def returned_error(estimate: Estimate, value: Any, options: Options) -> float:
    """The size of the error once the estimate has been rounded to ``value``."""
    if not options.work.isfinite(estimate.value):
        return INF if estimate.cause else -INF  # without a cause, a term was infinite
    if options.ctx is not options.work and estimate.value and not 0 < abs(value) < INF:
        return INF  # beyond the range of a double
    return size_of_pair(estimate.error, size(estimate.value) - options.prec)


def is_converged(estimate: Estimate, error: float, options: Options) -> bool:
    if estimate.is_zero or error == -INF:
        return True
    return error <= options.tolerance(size(estimate.value), estimate.exponent)


def judge(estimate: Estimate, options: Options, kind: Kind) -> Result:
    ctx, work = options.ctx, options.work
    value = rounded_value(estimate, options)
    error_size = returned_error(estimate, value, options)
    converged = is_converged(estimate, error_size, options)
    error = rounded(ctx, from_size(work, error_size) * work.ldexp(1, estimate.exponent))
    digits = trusted_digits(value, error, options.dps)
    has_value = converged or digits > 0 or (error_size < INF and estimate.cause is not Cause.ON_CUT)
    antilimit = estimate.diverges and has_value
    message = f"a term is infinite, {estimate.method.value}"
    estimates: Progress = ()
    partial_sums: Progress = ()
    is_finite = work.isfinite(estimate.value)
    if is_finite or estimate.cause:
        message = describe(estimate, options, kind, converged, antilimit, digits)
    if is_finite:
        with work.workprec(2 * options.prec):
            trace = (*estimate.estimates(), (estimate.terms, estimate.value))
            estimates = _progress(trace, estimate, error_size)
            partial_sums = _progress(estimate.partial_sums(), estimate, error_size)
    return Result(
        value=value,
        error=error,
        converged=converged,
        antilimit=antilimit,
        m=options.m or estimate.m,
        terms=estimate.terms,
        message=message,
        method=estimate.method.value,
        _dps=options.dps,
        _estimates=estimates,
        _partial_sums=partial_sums,
        _fit=estimate.picture,
    )


def _progress(trace: Iterable[tuple[int, Number]], estimate: Estimate, error: float) -> Progress:
    """The digits to which each value of ``trace`` agrees with the final one, within its error."""
    scale = size(estimate.value) if estimate.value else 0
    errors = ((n, max(size(x - estimate.value), error)) for n, x in trace)
    return tuple((n, max(0.0, scale - s) / BITS_PER_DIGIT if s > -INF else 0.0) for n, s in errors)
