"""What a compiled expression is, and what the parts of the compiler may ask of the whole."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import sympy

from .._core.numbers import Context, Number
from .jumps import Critical

Values = tuple[Number, ...]

#: A compiled expression: it takes the values of the variables.
Node = Callable[[Values], Any]

#: Computes a long or infinite sum or product: (ctx, function, lower, upper, is_product) to its
#: value. The function carries its ``breaks`` and its ``summand``.
Total = Callable[[Context, Callable[[Number], Number], Number, Number, bool], Number]


class Summand(NamedTuple):
    """The term of a sum over ``k``, at these values of the variables around the sum."""

    term: sympy.Expr
    k: sympy.Symbol
    variables: tuple[sympy.Symbol, ...] = ()
    values: Values = ()


class Scope(Protocol):
    """Compiles expressions in its ``variables``. ``Compiler`` describes the methods."""

    ctx: Context
    arithmetic: Any
    variables: tuple[sympy.Symbol, ...]
    total: Total
    closed_forms: bool

    def scope(self, variables: Sequence[sympy.Symbol], plain: bool = False) -> Scope: ...

    def term(self, expr: sympy.Expr) -> Node: ...

    def compile(self, expr: sympy.Expr) -> Node: ...

    def settled(self, expr: sympy.Expr, critical: Critical) -> Node: ...

    def condition(self, condition: Any) -> Callable[[Values], bool]: ...
