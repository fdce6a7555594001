"""SymPy expressions as a field whose zero test sees through simplification."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy

__all__ = ["Symbolic", "is_floating", "sympy"]

#: Digits that a trial value must show to prove an expression non-zero.
TRIAL_DIGITS = 15


def is_floating(items: Sequence[Any]) -> bool:
    """Whether the items are plain numbers, some of them Floats."""
    expressions = sympy.Tuple(*items)
    return not expressions.free_symbols and expressions.has(sympy.Float)


class Symbolic:
    def __init__(self, x: Any) -> None:
        self.expr = sympy.cancel(sympy.sympify(x, strict=True))
        if self.expr.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
            raise ValueError(f"{x} is not finite")

    @classmethod
    def of(cls, x: Any) -> Symbolic:
        return x if isinstance(x, cls) else cls(x)

    def __add__(self, other: Any) -> Symbolic:
        return Symbolic(self.expr + self.of(other).expr)

    def __sub__(self, other: Any) -> Symbolic:
        return Symbolic(self.expr - self.of(other).expr)

    def __mul__(self, other: Any) -> Symbolic:
        return Symbolic(self.expr * self.of(other).expr)

    def __truediv__(self, other: Any) -> Symbolic:
        return Symbolic(self.expr / self.of(other).expr)

    def __bool__(self) -> bool:
        if self._is_canonical():
            return bool(self.expr != 0)
        # Simplification is slow, and one non-zero value settles most cases.
        trial = {
            symbol: 3 + 2 * i if symbol.is_integer else sympy.Rational(10 + i, 37)
            for i, symbol in enumerate(sympy.ordered(self.expr.free_symbols))
        }
        try:
            value = self.expr.xreplace(trial).evalf(TRIAL_DIGITS, strict=True)
        except sympy.PrecisionExhausted:
            value = sympy.S.Zero
        return bool(value.is_number and value.is_zero is False) or not self.expr.equals(0)

    def simplified(self) -> Any:
        return self.expr if self._is_canonical() else sympy.simplify(self.expr)

    def _is_canonical(self) -> bool:
        """Whether this is a rational function of symbols, which ``cancel`` has put in one form."""
        return all(
            node.is_Symbol
            or node.is_Number
            or node.is_Add
            or node.is_Mul
            or (node.is_Pow and node.exp.is_Integer)
            for node in sympy.preorder_traversal(self.expr)
        )
