"""Compiling a Sum or Product that is part of a larger expression."""

from __future__ import annotations

from functools import cache
from typing import Any

import sympy

from . import jumps
from .breaks import Breaks, with_breaks
from .exact import point
from .nodes import Node, Scope, Summand, Values
from .power_sums import power_sum

#: A longer inner sum is worth a closed form, or the engine.
LONG_INNER_SUM = 256


def outermost(total: sympy.Sum | sympy.Product) -> tuple[Any, Any, Any, Any]:
    """The term, the variable and the limits of the outermost level of a Sum or Product."""
    *inner, (variable, lower, upper) = total.limits
    if lower.is_infinite and lower == upper:
        raise ValueError(f"the range of {total} holds no index")
    return total.func(total.function, *inner) if inner else total.function, variable, lower, upper


def is_long_sum(total: sympy.Sum | sympy.Product) -> bool:
    """Whether this is a sum without symbols that a plain loop would be slow over, or never end."""
    _, lower, upper = total.limits[-1]
    if not isinstance(total, sympy.Sum) or total.free_symbols:
        return False
    if lower.is_Integer and upper.is_Integer:
        return bool(abs(upper - lower) > LONG_INNER_SUM)
    return bool(lower.is_infinite or upper.is_infinite)


def inner_total(compiler: Scope, expr: sympy.Sum | sympy.Product) -> Node:
    """SymPy follows Karr: a reversed range undoes the terms between its limits."""
    term, k, lower, upper = outermost(expr)
    ctx, arithmetic, is_product = compiler.ctx, compiler.arithmetic, isinstance(expr, sympy.Product)
    is_infinite = bool(lower.is_infinite or upper.is_infinite)
    plain = compiler.scope(compiler.variables, plain=True)
    first, last = (plain.settled(x, jumps.integers) for x in (lower, upper))
    span = plain.settled(upper - lower, jumps.integers)
    is_handed_over = is_infinite or is_long_sum(expr)
    inside = compiler.scope((*compiler.variables, k), plain=is_handed_over)
    body = inside.term(term)
    is_simple = compiler.closed_forms and not (is_product or expr.limits[1:])
    shortcut = cache(lambda: _shortcut(compiler, expr) if is_simple else None)
    breaks = cache(lambda: Breaks(term, k, inside))
    combine = arithmetic.product if is_product else arithmetic.sum
    undo = arithmetic.div if is_product else arithmetic.sub

    def total(values: Values) -> Any:
        length = span(values)
        if not (is_infinite or ctx.isint(length)):
            raise ValueError(f"the limits of {expr} do not differ by an integer")
        if length > LONG_INNER_SUM and (node := shortcut()) and (value := node(values)) is not None:
            return value
        a, b, is_reversed = first(values), last(values), length < -1
        if is_reversed:
            a, b = ctx.fadd(b, 1, exact=True), ctx.fsub(a, 1, exact=True)
        if is_handed_over:
            outer = point(ctx, compiler.variables, values)
            function = with_breaks(lambda j: body((*values, j)), [breaks()], outer)
            vars(function)["summand"] = Summand(term, k, compiler.variables, values)
            value = arithmetic.rounded(compiler.total(ctx, function, a, b, is_product))
        else:
            value = combine(body((*values, a + j)) for j in range(abs(int(length) + 1)))
        return undo(combine(()), value) if is_reversed else value

    return total


def _shortcut(compiler: Scope, expr: sympy.Sum) -> Node | None:
    """A quicker way to a long simple sum, which gives None where it does not hold."""
    ((variable, lower, upper),) = expr.limits
    factor, rest = expr.function.as_independent(variable, as_Add=False)
    if factor.free_symbols:  # what is left may be a constant
        outer, inner = compiler.compile(factor), compiler.compile(sympy.Sum(rest, *expr.limits))
        return lambda values: compiler.arithmetic.mul(outer(values), inner(values))
    if lower.is_infinite or not (found := power_sum(expr.function, variable, lower, upper)):
        return None
    node, holds = compiler.compile(found[0]), compiler.condition(found[1])

    def closed_form(values: Values) -> Any:
        try:
            return node(values) if holds(values) else None
        except ZeroDivisionError:  # partial fractions can have poles of their own
            return None

    return closed_form
