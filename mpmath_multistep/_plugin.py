"""The method "multistep" of ``nsum``, ``nprod`` and ``limit``. Only this file knows how they work.

All three hand ``ctx.adaptive_extrapolation`` a function that appends partial results to a list.
That method is looked up at each call, so wrapping it also reaches names imported before us.
"""

from __future__ import annotations

import functools
import inspect
import math
import re
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from types import FrameType
from typing import Any

import mpmath
from mpmath.calculus import calculus

from ._core.numbers import INF, Context, Number, rounded, size, size_of_sum
from ._core.reading import LARGEST_M, stated_bits
from ._engine.driver import evaluate
from ._engine.estimate import Cause, Estimate
from ._engine.options import Options
from ._engine.terms import probing
from ._result import ConvergenceWarning
from ._verdict import exponentiated, judge

Update = Callable[[list[Any], list[int]], None]

_HOOK = "adaptive_extrapolation"
_HOOK_PARAMETERS = 4

# hyper() deletes each e from its sum_method before it calls nsum.
_OUR_NAME = re.compile(r"multiste?p(?:\(\s*([0-9]{1,6})\s*\))?")
_THEIR_NAMES = {
    spelling: name
    for name in "r richardson s shanks l levin sidi a alternating e euler-maclaurin d direct".split()
    for spelling in (name.replace("e", ""), name)
    if spelling
}
_OUR_OPTIONS = ("tol", "maxterms", "workprec", "strict", "verbose")

#: Bits of extra precision that nprod asks of the logarithm.
_NPROD_GUARD = 10


def register() -> None:
    """Make ``method="multistep"`` known to mpmath. Importing the package has done so already.

    >>> register()
    >>> print(mpmath.nsum(lambda k: 1 / k**2, [1, mpmath.inf], method="multistep"))
    1.64493406684823
    """
    methods = getattr(calculus, "CalculusMethods", None)
    original: Any = getattr(methods, _HOOK, None)
    if hasattr(original, "_without_multistep"):
        return
    if not callable(original) or len(inspect.signature(original).parameters) != _HOOK_PARAMETERS:
        raise RuntimeError(
            f"mpmath {mpmath.__version__} lacks CalculusMethods.{_HOOK}(update, emfun, options), "
            "through which mpmath-multistep joins nsum. Upgrade mpmath-multistep, or use mpmath 1.4."
        )

    @functools.wraps(original)
    def hook(ctx: Context, update: Update, emfun: Any, kwargs: dict[str, Any]) -> Any:
        method = kwargs.get("method")
        if not isinstance(method, str) or "multist" not in method.lower():
            return original(ctx, update, emfun, kwargs)
        return _extrapolate(original, ctx, update, emfun, kwargs, sys._getframe(1))

    hook._without_multistep = original  # type: ignore[attr-defined]
    setattr(methods, _HOOK, hook)


def unregister() -> None:
    """Restore mpmath, which then sums directly, and silently, when given our method's name.

    >>> unregister()
    >>> print(mpmath.nsum(lambda k: 1 / k**2, [1, mpmath.inf], method="multistep"))
    1.63828957302151
    >>> register()
    """
    hook = getattr(calculus.CalculusMethods, _HOOK, None)
    if original := getattr(hook, "_without_multistep", None):
        setattr(calculus.CalculusMethods, _HOOK, original)


def _parse_method(method: str) -> tuple[int | None, str]:
    """The m in a method's name, if any, and the methods of mpmath that it also names."""
    names = [name.strip() for name in method.split("+")]
    theirs = [_THEIR_NAMES[name] for name in names if name in _THEIR_NAMES]
    ours = [match for name in names if (match := _OUR_NAME.fullmatch(name))]
    if len(ours) == 1 == len(names) - len(theirs):
        if ours[0][1] is None:
            return None, "+".join(theirs)
        if 1 <= int(ours[0][1]) <= LARGEST_M:
            return int(ours[0][1]), "+".join(theirs)
    raise ValueError(
        f"malformed method {method!r}: write 'multistep', or 'multistep(m)' with an integer m from "
        f"1 to {LARGEST_M} as in 'multistep(2)', and add mpmath's methods as in 'multistep+levin'"
    )


class _Nothing:
    """A partial sum that returns the next term untouched, so that a float can be told from an mpf."""

    def __add__(self, term: Any) -> Any:
        return term


def _extrapolate(
    original: Callable[..., Any],
    ctx: Context,
    update: Update,
    emfun: Any,
    kwargs: dict[str, Any],
    caller: FrameType,
) -> Number:
    m, fallback = _parse_method(kwargs["method"])
    options = Options(m=m, ctx=ctx, **{k: kwargs[k] for k in _OUR_OPTIONS if kwargs.get(k)})
    is_limit = emfun is None
    outer = caller.f_back
    is_product = outer is not None and outer.f_code is calculus.CalculusMethods.nprod.__code__
    if not is_limit:
        options.data_bits = _hidden_float_bits(ctx, outer if is_product and outer else caller)
    nothing = _Nothing()

    def term(n: int) -> Any:
        results = [nothing]
        update(results, [n])
        return results[-1]

    with options.work.workprec(options.prec):
        wanted = _for_product(options) if is_product else options
        estimate = evaluate(term, lambda n: f"term {n} (counting from 0)", wanted, is_limit)
        if is_product and options.data_bits:  # a factor's relative error is absolute here
            noise = math.log2(estimate.terms) - options.data_bits
            estimate = replace(estimate, error=size_of_sum((estimate.error, noise)))
        is_right = estimate.is_zero or estimate.shortfall(wanted) <= 0
        shown = estimate if is_right or not is_product else exponentiated(estimate, options)
    value = estimate.unscaled(options.work).value

    if is_right and not (estimate.diverges and (is_limit or is_product)):
        if is_product and options.work.isfinite(value):
            # nsum rounds the logarithm, and nprod restores the precision right after that.
            ctx.prec += max(0, int(min(options.work.mag(value), options.maxprec)))
        return rounded(ctx, value)

    result = judge(shown, options)
    message = result.message
    if is_right:
        message = "there is no limit: the sequence diverges, and the value is its antilimit"
    elif fallback:
        theirs = _try_mpmath(original, ctx, update, emfun, {**kwargs, "method": fallback})
        if theirs is not None and _is_compatible(theirs, value, estimate, is_limit, options):
            return theirs
    _complain(f"multistep: {message}.", options, caller)
    return rounded(ctx, value)


def _for_product(options: Options) -> Options:
    wanted = options.for_logarithm()
    if options.tol > -INF:
        wanted.tol = max(wanted.tol, options.tol)
    elif options.ctx is options.work:
        wanted.tol += _NPROD_GUARD - 4
    return wanted


def _hidden_float_bits(ctx: Context, frame: FrameType) -> float | None:
    """The precision of floats that nprod, or nsum in several dimensions, turns into mpf for us."""
    local = frame.f_locals
    intervals = local.get("intervals", [local.get("interval")])
    if "intervals" in local and len(intervals) == 1:
        return None
    token = probing.set(True)
    try:
        ranges = [ctx._as_points(interval) for interval in intervals]
        # A few steps in, since the first term is often a special case.
        point = [min(a + 3, b) if a > ctx.ninf else min(b - 3, -3) for a, b in ranges]
        return stated_bits(local["f"](*map(ctx.convert, point)))
    except Exception:  # the summation itself will meet this, if it matters
        return None
    finally:
        probing.reset(token)


def _try_mpmath(original: Callable[..., Any], ctx: Context, *arguments: Any) -> Number | None:
    update, emfun, kwargs = arguments
    try:
        return original(ctx, update, emfun, {**kwargs, "strict": True})
    except (ctx.NoConvergence, ValueError, ZeroDivisionError):  # Levin's fails so on a zero term
        return None


def _is_compatible(
    theirs: Number, ours: Number, estimate: Estimate, is_limit: bool, options: Options
) -> bool:
    """Whether what we did find out leaves room for the value from one of mpmath's methods."""
    if estimate.cause in (Cause.DIVERGES, Cause.IRREGULAR) or (is_limit and estimate.diverges):
        return False
    return bool(size(options.work.convert(theirs) - ours) <= estimate.unscaled(options.work).error + 4)


def _complain(message: str, options: Options, caller: FrameType) -> None:
    if options.strict or probing.get():
        raise options.ctx.NoConvergence(message)
    level, frame = 4, caller  # this function, _extrapolate and the hook lie below the caller
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("mpmath."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ConvergenceWarning, stacklevel=level)
