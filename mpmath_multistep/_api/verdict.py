"""From the engine's ``Estimate`` to the user's ``Result``: rounding, judging and wording."""

from __future__ import annotations

from collections.abc import Callable

from .._core.numbers import BITS_PER_DIGIT, INF, from_size, rounded, size, size_of_pair
from .._engine.estimate import Estimate, Trace
from .._engine.options import Options
from .._result import Progress, Result, trusted_digits


def computed(job: Callable[[], Estimate], options: Options) -> Result:
    """Run ``job`` with the caller's precision kept safe, and report on its estimate."""
    with options.work.workprec(options.prec):
        estimate = job()
    result = judge(estimate, options)
    if options.strict and not result.converged:
        raise options.ctx.NoConvergence(result.message)
    return result


def judge(estimate: Estimate, options: Options) -> Result:
    ctx, work, exponent = options.ctx, options.work, estimate.exponent
    if not work.isfinite(estimate.value):
        message = "a term is infinite"
        value = rounded(ctx, estimate.value)
        return Result(
            value, ctx.zero, True, False, estimate.m, estimate.terms, message, options.dps
        )

    unit = work.ldexp(1, exponent)
    value = rounded(
        ctx, work.fmul(estimate.value, unit, exact=True) if exponent else estimate.value
    )
    value_size = size(estimate.value)
    error_size = size_of_pair(estimate.error, value_size - options.prec)
    converged = estimate.is_zero or error_size <= options.tolerance(value_size, exponent)
    if ctx is not work and estimate.value and not 0 < abs(value) < INF:  # beyond a double's range
        converged, error_size = False, INF
    error = rounded(ctx, from_size(work, error_size) * unit)
    digits = trusted_digits(value, error, options.dps)
    antilimit = estimate.diverges and (converged or digits > 0)
    return Result(
        value,
        error,
        converged,
        antilimit,
        estimate.m,
        estimate.terms,
        _message(estimate, converged, antilimit, digits),
        options.dps,
        _progress((*estimate.estimates, (estimate.terms, estimate.value)), estimate, options),
        _progress(estimate.partial_sums, estimate, options),
    )


def _message(estimate: Estimate, converged: bool, antilimit: bool, digits: int) -> str:
    terms = _counted(estimate.terms, "term")
    if converged:
        outcome = "diverges; converged to its antilimit" if antilimit else "converged"
        zero = ", which is zero within the error" if antilimit else " to zero within the error"
        return f"{outcome}{zero * estimate.is_zero}, {terms}, m = {estimate.m}"
    trust = f"trust {_counted(digits, 'digit')}" if digits else "trust no digits"
    reason = (
        estimate.cause.value
        if estimate.cause
        else "tol is finer than the working precision. Raise mp.dps"
    )
    return f"not converged after {terms}, {trust}: {reason}{estimate.failure}"


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _progress(trace: Trace, estimate: Estimate, options: Options) -> Progress:
    """The digits to which each value of ``trace`` agrees with the final one, within its error."""
    scale = size(estimate.value) if estimate.value else 0
    floor = size_of_pair(estimate.error, scale - options.prec)
    errors = ((n, max(size(x - estimate.value), floor)) for n, x in trace)
    return tuple((n, max(0.0, scale - error) / BITS_PER_DIGIT) for n, error in errors)
