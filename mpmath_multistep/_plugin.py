"""Joining mpmath: ``nsum``, ``nprod``, ``limit`` and ``quadosc`` forward to ours for our method.

``from mpmath import nsum`` holds a bound method, which replacing an attribute would not reach. So
each function gets the code of a stub, and a copy with its own code serves all other methods. This
relies only on their documented signatures. The rest of the package is loaded on first use.
"""

from __future__ import annotations

from types import FunctionType
from typing import Any

import mpmath

_NAMES = ("nsum", "nprod", "limit", "quadosc")

#: The keywords that reach our functions. mpmath ignores all others, or rejects them itself.
_FORWARDED = frozenset(
    [
        "f",
        "interval",
        "nsum",
        "x",
        "direction",
        "exp",
        "omega",
        "period",
        "zeros",
        "method",
        "ignore",
        "steps",
        "skip",
        "levin_variant",
        "full_output",
        "m",
        "tol",
        "rtol",
        "maxterms",
        "workprec",
        "maxprec",
        "data_dps",
        "strict",
        "verbose",
    ]
)


def _stub(ctx: Any, /, *args: Any, **kwargs: Any) -> Any:
    # This runs with mpmath's globals, so the context is its only way to us.
    return ctx._multistep_forward("NAME", args, kwargs)


def _forward(ctx: Any, name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    method = kwargs.get("method")
    if not (isinstance(method, str) and "multist" in method.lower()):
        return _function(name).__wrapped__(ctx, *args, **kwargs)
    from ._api import calculus

    given = {k: v for k, v in kwargs.items() if k in _FORWARDED and v is not None}
    # mpmath's own callers leave an option out by giving 0.
    given = {k: v for k, v in given.items() if k not in ("tol", "maxterms", "workprec") or v}
    return getattr(calculus, name)(*args, **given, ctx=ctx)


def _multistep_shanks(ctx: Any, seq: Any, m: int, table: Any = None) -> Any:
    """The table of :func:`mpmath_multistep.multistep_shanks`, in this context."""
    from ._api.tables import multistep_shanks

    return multistep_shanks(seq, m, table, ctx=ctx)


def _multistep(ctx: Any, m: int) -> Any:
    """The accelerator of :func:`mpmath_multistep.multistep`, in this context."""
    from ._api.accelerator import multistep

    return multistep(m, ctx=ctx)


_CONTEXT_METHODS = {
    "_multistep_forward": _forward,
    "multistep_shanks": _multistep_shanks,
    "multistep": _multistep,
}

#: The class from which every context has its ``nsum``.
_OWNER = next(cls for cls in type(mpmath.mp).__mro__ if "nsum" in vars(cls))


def _function(name: str) -> Any:
    return getattr(type(mpmath.mp), name, None)


def register() -> None:
    """Make ``method="multistep"`` known to mpmath. Importing the package has done so already.

    This also gives every context the methods ``multistep_shanks`` and ``multistep``.

    >>> register()
    >>> print(mpmath.nsum(lambda k: 1 / k**2, [1, mpmath.inf], method="multistep"))
    1.64493406684823
    """
    if "_multistep_forward" in vars(_OWNER):
        return
    for name in _NAMES:
        if not isinstance(_function(name), FunctionType) or _function(name).__closure__:
            raise RuntimeError(
                f"{name} of mpmath {mpmath.__version__} is no plain function, so mpmath-multistep "
                "cannot join it. Upgrade mpmath-multistep, or use mpmath 1.4."
            )
    for name, method in _CONTEXT_METHODS.items():
        setattr(_OWNER, name, method)
    for name in _NAMES:
        function, stub = _function(name), _stub.__code__
        original = FunctionType(
            function.__code__, function.__globals__, name, function.__defaults__
        )
        original.__kwdefaults__ = function.__kwdefaults__
        function.__wrapped__ = original  # where help() and inspect find the signature and source
        constants = tuple(name if x == "NAME" else x for x in stub.co_consts)
        function.__code__ = stub.replace(co_name=name, co_consts=constants)


def unregister() -> None:
    """Restore mpmath, which then sums directly, and silently, when given our method's name.

    >>> unregister()
    >>> print(mpmath.nsum(lambda k: 1 / k**2, [1, mpmath.inf], method="multistep"))
    1.6382895730215
    >>> register()
    """
    if "_multistep_forward" in vars(_OWNER):
        for function in map(_function, _NAMES):
            function.__code__ = vars(function).pop("__wrapped__").__code__
        for name in _CONTEXT_METHODS:
            delattr(_OWNER, name)
