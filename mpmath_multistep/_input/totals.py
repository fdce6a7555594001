"""The socket through which reading a number reaches the engine, which itself reads numbers.

A SymPy number may hold an infinite Sum or Product, and ``evalf`` is often wrong about those.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._core.numbers import Context, Number


def _through_mpmath(ctx: Context, f: Any, a: Number, b: Number, is_product: bool) -> Any:
    """Serves an unpickled ``Approximant``, which reads numbers before any public function loads."""
    over = ctx.nprod if is_product else ctx.nsum
    if not hasattr(over, "__wrapped__"):
        raise ValueError("it holds a Sum or Product, which needs mpmath_multistep.register()")
    return over(f, [a, b], method="multistep", strict=True, full_output=True)


_engine: Callable[..., Any] = _through_mpmath


def connect(engine: Callable[..., Any]) -> None:
    """``engine(ctx, f, a, b, is_product)`` gives a ``Result``, or raises ``NoConvergence``."""
    global _engine
    _engine = engine


def convergent_total(*total: Any) -> Number:
    """The value of a total inside a number, where an antilimit would go unnoticed."""
    result = _engine(*total)
    if result.antilimit:
        raise ValueError("it holds a Sum or Product that diverges")
    return result.value
