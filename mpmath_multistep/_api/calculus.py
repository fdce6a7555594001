"""mpmath's ``nsum``, ``nprod``, ``limit`` and ``quadosc``, with our method as their default."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from .._array_result import ArrayResult
from .._core.estimate import Cause, Estimate
from .._core.numbers import INF, Context, checked_context, size
from .._core.options import Options
from .._extrapolation.run import ERROR_SLACK
from .._input.arrays import Array
from .._input.foreign import FreeSymbol
from .._input.keywords import read_options
from .._problems.limits import limit_at
from .._problems.multiple import sum_over_lattice
from .._problems.sums import Function, product_over, sum_over
from .._result import ConvergenceWarning, Result
from .._terms.axis import Axis, read_axis
from .._terms.failures import is_from_signal
from .._terms.function import FIRST_TERMS
from .._terms.index_types import is_refusal
from .._terms.precision import probing
from .arrays import Job, array_behind, of_array_function
from .formulas import as_term
from .inputs import is_formula
from .matrix_products import ordered_product
from .messages import NO_LIMIT, Kind
from .method_names import parse_method
from .verdict import estimated, is_converged, judge, returned_error, rounded_value

#: Options that mean something only to mpmath's own methods, and those that both kinds take.
THEIR_OPTIONS = ("steps", "skip", "levin_variant")
SHARED_OPTIONS = ("tol", "maxterms", "workprec", "verbose")

#: mpmath's methods would return a value for such series, and it would mean nothing.
_HOPELESS = (Cause.DIVERGES, Cause.LATE_CHANGE, Cause.IRREGULAR)

_WITH_ANTILIMIT = (Kind.SUM, Kind.INTEGRAL)


def nsum(f: Function, *intervals: Any, ignore: bool = False, **options: Any) -> Any:
    """The sum of ``f`` over one or more intervals, or its antilimit if it diverges.

    The arguments are those of ``mpmath.nsum``, and all our :ref:`options <options>`. A
    :class:`ConvergenceWarning` comes with a value that may not be right to its last digit.

    >>> from mpmath import inf, zeta
    >>> nsum(lambda k: k**-1.5, [1, inf]) == zeta(1.5)
    True

    With ``full_output=True`` it returns a :class:`Result`, and does not warn:

    >>> result = nsum(lambda j, k: 1 / (j * k) ** 2, [1, inf], [1, inf], full_output=True)
    >>> result.converged, result.value == zeta(2) ** 2
    (True, True)
    """
    if not intervals:
        raise TypeError("nsum needs an interval, such as [1, inf]")
    f = _callable(f)

    def ours(term: Function, settings: Options) -> Estimate:
        axes = [read_axis(settings, interval) for interval in intervals]
        g = _ignoring(term, 0, axes) if ignore else term
        return (
            sum_over(g, axes[0], settings)
            if len(axes) == 1
            else sum_over_lattice(g, axes, settings)
        )

    def theirs(ctx: Context, **given: Any) -> Any:
        return ctx.nsum(f, *intervals, ignore=ignore, **given)

    return _run(Kind.SUM, f, ours, theirs, options, intervals)


def nprod(
    f: Function, interval: Any, nsum: bool = False, *, ignore: bool = False, **options: Any
) -> Any:
    """The product of ``f`` over an interval, with the arguments and the warning of :func:`nsum`.

    As in mpmath, ``tol`` bounds the error of the logarithm, and so the relative error.

    >>> from mpmath import inf, pi
    >>> nprod(lambda k: 4 * k**2 / (4 * k**2 - 1), [1, inf]) == pi / 2
    True
    """

    f = _callable(f)

    def ours(factor: Function, settings: Options) -> Estimate:
        axis = read_axis(settings, interval)
        return product_over(_ignoring(factor, 1, [axis]) if ignore else factor, axis, settings)

    def of_matrices(factor: Function, model: Array, settings: Options) -> ArrayResult:
        axis = read_axis(settings, interval)
        g = _ignoring(factor, 1, [axis]) if ignore else factor
        return ordered_product(g, model, axis, settings)

    def theirs(ctx: Context, **given: Any) -> Any:
        extra = {"ignore": True} if ignore else {}
        return ctx.nprod(f, interval, nsum or ignore, **extra, **given)

    return _run(Kind.PRODUCT, f, ours, theirs, options, [interval], of_matrices)


def limit(f: Function, x: Any, direction: Any = 1, exp: bool = False, **options: Any) -> Any:
    """The limit of ``f`` at ``x``, with the options and the warning of :func:`nsum`.

    A finite ``x`` is approached from x + ``direction``, and an infinite one along the integers.
    ``exp`` matters only to mpmath's own methods.

    >>> from mpmath import e, inf, sin
    >>> limit(lambda n: (1 + 1 / n) ** n, inf) == +e
    True
    >>> limit(lambda x: sin(x) / x, 0)
    mpf('1.0')
    """

    f = _callable(f)
    options.pop("ignore", None)  # members that cannot be computed are passed over in any case

    def theirs(ctx: Context, **given: Any) -> Any:
        return ctx.limit(f, x, direction, exp, **given)

    return _run(
        Kind.LIMIT, f, lambda g, settings: limit_at(g, x, direction, settings), theirs, options
    )


def quadosc(
    f: Function,
    interval: Any,
    omega: Any = None,
    period: Any = None,
    zeros: Function | None = None,
    **options: Any,
) -> Any:
    """The integral of an oscillating ``f`` over an infinite interval, or its antilimit.

    As for ``mpmath.quadosc``, give the angular frequency ``omega``, the ``period``, or a function
    ``zeros`` of n = 1, 2, ... The options and the warning are those of :func:`nsum`.

    >>> from mpmath import cos, inf, pi, sqrt
    >>> print(quadosc(lambda x: cos(x) / sqrt(x), [0, inf], omega=1), sqrt(pi / 2))
    1.2533141373155 1.2533141373155
    >>> print(quadosc(lambda x: cos(x**2), [-inf, inf], zeros=lambda n: sqrt(pi * n)))
    1.2533141373155
    """
    from .._problems.integrals import integral_over  # sums need not load it

    if not callable(f) or is_formula(f):
        raise TypeError(f"f must be a function of x, not {type(f).__name__}")

    def ours(integrand: Function, settings: Options) -> Estimate:
        return integral_over(integrand, interval, omega, period, zeros, settings)

    def theirs(ctx: Context, **given: Any) -> Any:
        raise ValueError("quadosc has only the method 'multistep', since mpmath's offers no choice")

    return _run(Kind.INTEGRAL, f, ours, theirs, options)


def _run(
    kind: Kind,
    f: Function,
    ours: Job,
    theirs: Callable[..., Any],
    given: dict[str, Any],
    intervals: Sequence[Any] = (),
    of_matrices: Callable[[Function, Array, Options], ArrayResult] | None = None,
) -> Any:
    method, full_output = (
        parse_method(given.pop("method", "multistep")),
        given.pop("full_output", 0),
    )
    if not method.is_ours:
        if full_output:
            raise ValueError("full_output needs our method: mpmath's give no error estimate")
        return theirs(checked_context(given.pop("ctx", None)), method=method.theirs, **given)
    for_mpmath = {name: given.pop(name) for name in THEIR_OPTIONS if name in given}
    if method.m and given.setdefault("m", method.m) != method.m:
        raise ValueError(f"m = {given['m']} contradicts the m = {method.m} in the method's name")
    options = read_options(**given)
    if kind is Kind.PRODUCT and options.tol > -INF:
        options = options._replace(tol=-INF, rtol=max(options.tol, options.rtol))

    try:
        estimate, found = estimated(lambda: ours(f, options), options), None
    except (TypeError, ValueError) as error:
        is_symbolic = isinstance(error, FreeSymbol) and intervals and not full_output
        if is_symbolic and all(read_axis(options, x).length < INF for x in intervals):
            return theirs(options.ctx)
        if not (found := array_behind(error, f, ours, options)):
            raise
    if found:
        if of_matrices and found[1].holder.is_matrix:
            return _delivered(of_matrices(*found, options), options, full_output)
        whole = of_array_function(*found, ours, options, kind)
        if whole.antilimit and kind not in _WITH_ANTILIMIT:
            whole = whole._with_each(_without_antilimit)
        return _delivered(whole, options, full_output)

    value = rounded_value(estimate, options)
    is_right = is_converged(estimate, returned_error(estimate, value, options), options)
    lacks_limit = estimate.diverges and kind not in _WITH_ANTILIMIT
    if is_right and not lacks_limit:
        return judge(estimate, options, kind) if full_output else value

    if method.theirs and not (full_output or lacks_limit or estimate.cause in _HOPELESS):
        for_mpmath |= {name: given[name] for name in SHARED_OPTIONS if given.get(name)}
        other = _by_mpmath(theirs, options.ctx, method=method.theirs, **for_mpmath)
        work, own = options.work, estimate.unscaled(options.work)
        slack = max(own.error + ERROR_SLACK, size(own.value) - options.prec + 1)
        if other is not None and size(work.convert(other) - own.value) <= slack:
            return other
    result = judge(estimate, options, kind)
    return _delivered(_without_antilimit(result), options, full_output)


def _callable(f: Any) -> Function:
    function: Function = as_term(f) if is_formula(f) else f
    if not callable(function):
        raise TypeError(f"f must be a function, not {type(f).__name__}; sum_series takes data too")
    return function


def _without_antilimit(result: Result) -> Result:
    """A sum may have an antilimit for its value, but a limit or a product may not."""
    is_antilimit = result.converged and result.antilimit
    return replace(result, converged=False, message=NO_LIMIT) if is_antilimit else result


def _delivered(result: Result, options: Options, full_output: bool) -> Any:
    """The result or its value, with the warning or the exception that is due."""
    if not result.converged:
        message = f"multistep: {result.message}."
        if options.strict or (probing.get() and not full_output):
            raise options.ctx.NoConvergence(message)
        if not full_output:
            warnings.warn(message, ConvergenceWarning, stacklevel=_callers_level())
    return result if full_output else result.value


def _by_mpmath(theirs: Callable[..., Any], ctx: Context, **given: Any) -> Any:
    try:
        return theirs(ctx, strict=True, **given)
    except (ctx.NoConvergence, ValueError, ZeroDivisionError):  # as Levin's does on a zero term
        return None


def _callers_level() -> int:
    """The ``stacklevel`` of the first caller outside this package and mpmath."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _LIBRARIES:
        level, frame = level + 1, frame.f_back
    return level


_LIBRARIES = ("mpmath", "mpmath_multistep")


def _ignoring(f: Function, neutral: int, axes: list[Axis]) -> Function:
    """``f`` as mpmath's ``ignore`` has it: a term that cannot be computed is left out.

    Well inside a single endless range, an overflow shows where the function ends, and passes.
    """
    is_endless, start = len(axes) == 1 and axes[0].length == INF, axes[0].start

    def safe(*k: Any) -> Any:
        try:
            return f(*k)
        except (ArithmeticError, ValueError) as error:
            if is_from_signal(error):
                raise
            if is_endless and isinstance(error, OverflowError) and abs(k[0] - start) >= FIRST_TERMS:
                raise
            if is_refusal(error):  # the term can be computed, with another type of index
                raise
            return neutral

    vars(safe).update({x: getattr(f, x) for x in ("breaks", "has_all_breaks") if hasattr(f, x)})
    return safe
