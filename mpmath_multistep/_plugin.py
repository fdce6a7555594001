"""Joining mpmath. This file and ``_method`` are the only ones that know its internals.

``nsum``, ``nprod`` and ``limit`` all end in ``ctx.adaptive_extrapolation``. That method is looked
up at each call, so wrapping it also reaches names that were imported before us. The rest of the
package is loaded on first use.
"""

from __future__ import annotations

import functools
import sys
from typing import Any

import mpmath
from mpmath.calculus import calculus, extrapolation

_HOOK = "adaptive_extrapolation"
_HOOK_PARAMETERS = 4


def _multistep_shanks(ctx: Any, seq: Any, m: int, table: Any = None) -> Any:
    """The table of :func:`mpmath_multistep.multistep_shanks`, in this context."""
    from ._api.tables import multistep_shanks

    return multistep_shanks(seq, m, table, ctx=ctx)


def _multistep(ctx: Any, m: int) -> Any:
    """The accelerator of :func:`mpmath_multistep.multistep`, in this context."""
    from ._api.accelerator import multistep

    return multistep(m, ctx=ctx)


_CONTEXT_METHODS = {"multistep_shanks": _multistep_shanks, "multistep": _multistep}


def _names_us(options: dict[str, Any]) -> bool:
    method = options.get("method")
    return isinstance(method, str) and "multist" in method.lower()


def _reach_finite_sums() -> None:
    """``nsum`` adds up a finite range itself, whatever cancels. Pass ours off as infinite."""
    original = getattr(extrapolation, "standardize", None)
    if original is None:
        return

    @functools.wraps(original)
    def standardize(ctx: Any, f: Any, intervals: Any, options: dict[str, Any]) -> Any:
        is_infinite, g = original(ctx, f, intervals, options)
        if is_infinite or not _names_us(options):
            return is_infinite, g
        return True, lambda k: ctx.zero if k else g()

    standardize._without_multistep = original  # type: ignore[attr-defined]
    extrapolation.standardize = standardize


def register() -> None:
    """Make ``method="multistep"`` known to mpmath. Importing the package has done so already.

    This also gives every context the methods ``multistep_shanks`` and ``multistep``.

    >>> register()
    >>> print(mpmath.nsum(lambda k: 1 / k**2, [1, mpmath.inf], method="multistep"))
    1.64493406684823
    """
    methods = getattr(calculus, "CalculusMethods", None)
    original: Any = getattr(methods, _HOOK, None)
    if hasattr(original, "_without_multistep"):
        return
    code = getattr(getattr(original, "__wrapped__", original), "__code__", None)
    if code is None or code.co_argcount != _HOOK_PARAMETERS:
        raise RuntimeError(
            f"mpmath {mpmath.__version__} lacks CalculusMethods.{_HOOK}(update, emfun, options), "
            "through which mpmath-multistep joins nsum. Upgrade mpmath-multistep or use mpmath 1.4."
        )

    @functools.wraps(original)
    def hook(ctx: Any, update: Any, emfun: Any, kwargs: dict[str, Any]) -> Any:
        if not _names_us(kwargs):
            return original(ctx, update, emfun, kwargs)
        from ._method import Call

        return Call(original, ctx, update, emfun, kwargs, sys._getframe(1)).run()

    hook._without_multistep = original  # type: ignore[attr-defined]
    for name, function in {_HOOK: hook, **_CONTEXT_METHODS}.items():
        setattr(methods, name, function)
    _reach_finite_sums()


def unregister() -> None:
    """Restore mpmath, which then sums directly, and silently, when given our method's name.

    >>> unregister()
    >>> print(mpmath.nsum(lambda k: 1 / k**2, [1, mpmath.inf], method="multistep"))
    1.6382895730215
    >>> register()
    """
    methods = calculus.CalculusMethods
    for owner, name in ((methods, _HOOK), (extrapolation, "standardize")):
        if original := getattr(getattr(owner, name, None), "_without_multistep", None):
            setattr(owner, name, original)
    for name in _CONTEXT_METHODS.keys() & vars(methods).keys():
        delattr(methods, name)
