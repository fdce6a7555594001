"""Turning a SymPy expression into nested closures that compute in an mpmath context."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import sympy
from sympy.core.relational import Relational

from .._core.numbers import Context, Number, size
from .._core.reading import read_number
from .functions import counterpart

#: A compiled expression: it takes the values of the variables.
Node = Callable[[tuple[Number, ...]], Any]

#: Computes an infinite sum or product: (ctx, function, lower, upper, is_product) to its value.
Total = Callable[[Context, Callable[[Number], Number], Number, Number, bool], Number]

#: A number this many bits from its last place is too near a jump for rounding to decide the side.
DOUBTFUL_BITS = 16

#: A longer inner sum is worth SymPy's search for a closed form, if its term is rational.
LONG_INNER_SUM = 256

_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Compiler:
    def __init__(self, ctx: Context, variables: Sequence[sympy.Symbol], total: Total) -> None:
        self._ctx, self._variables, self._total = ctx, tuple(variables), total

    def compile(self, expr: sympy.Expr) -> Node:
        if expr.is_Symbol:
            # The last match: an inner sum may use the name of an outer variable again.
            return operator.itemgetter(-1 - self._variables[::-1].index(expr))
        if expr.is_Integer:
            value = self._ctx.convert(int(expr))
            return lambda _: value
        node = self._operation(expr)
        return node if expr.free_symbols else self._constant(node)

    def _constant(self, node: Node) -> Node:
        ctx, known = self._ctx, {}

        def constant(values: tuple[Number, ...]) -> Number:
            if (prec := ctx.prec) not in known:
                known[prec] = node(values)
            return known[prec]

        return constant

    def _operation(self, expr: sympy.Expr) -> Node:
        ctx = self._ctx
        if expr.is_Rational:
            return lambda _: ctx.fdiv(expr.p, expr.q)
        if expr.is_Add:
            return self._sum(expr)
        if expr.is_Mul or expr.is_Pow:
            return self._product(expr)
        if isinstance(expr, sympy.Piecewise):
            return self._piecewise(expr)
        if isinstance(expr, (sympy.Sum, sympy.Product)):
            return self._inner_total(expr)
        if isinstance(expr, (sympy.floor, sympy.ceiling, sympy.frac, sympy.Mod)):
            return self._rounding(expr)
        if isinstance(expr, (sympy.sin, sympy.cos)) and (
            turns := expr.args[0].as_coefficient(sympy.pi)
        ):
            return _apply(
                ctx.sinpi if isinstance(expr, sympy.sin) else ctx.cospi, self._argument(turns)
            )
        if function := counterpart(ctx, expr):
            return _apply(function, *map(self._argument, expr.args))
        return self._by_sympy(expr)

    def _sum(self, expr: sympy.Expr) -> Node:
        first, *others = sorted(expr.args, key=lambda x: x.could_extract_minus_sign())
        node = self.compile(first)
        for x in others:
            is_negative = x.could_extract_minus_sign() and not x.is_Add
            node = _apply(
                operator.sub if is_negative else operator.add,
                node,
                self.compile(-x if is_negative else x),
            )
        return node

    def _product(self, expr: sympy.Expr) -> Node:
        """Divide once, as one would by hand: k/3 is then exact wherever it is an integer."""
        above, below = [], []
        for factor in sympy.Mul.make_args(expr):
            base, exponent = factor.args if factor.is_Pow else (factor, sympy.S.One)
            if factor.is_Rational:
                above += [self.compile(sympy.Integer(factor.p))] * (factor.p != 1)
                below += [self.compile(sympy.Integer(factor.q))] * (factor.q != 1)
            elif exponent == -1 and isinstance(base, (sympy.gamma, sympy.factorial)):
                # 1/Γ is 0 at the poles of Γ.
                argument = base.args[0] + isinstance(base, sympy.factorial) * sympy.S.One
                above.append(_apply(self._ctx.rgamma, self._argument(argument)))
            elif exponent.is_Rational and exponent < 0:
                below.append(self._power(base, -exponent))
            else:
                above.append(self._power(base, exponent))
        node = above[0] if above else self.compile(sympy.S.One)
        for operation, factors in ((operator.mul, above[1:]), (operator.truediv, below)):
            for other in factors:
                node = _apply(operation, node, other)
        return node

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> Node:
        node = self.compile(base)
        if exponent.is_Integer:
            power = int(exponent)
            return node if power == 1 else lambda values: node(values) ** power
        if exponent == sympy.S.Half:
            return _apply(self._ctx.sqrt, node)
        return _apply(operator.pow, node, self._argument(exponent))

    def _argument(self, expr: sympy.Expr) -> Node:
        """Like ``compile``, but (k + 1)/3, kept by SymPy as k/3 + 1/3, is exact at integers."""
        if not (expr.is_Add and _is_rational(expr)):
            return self.compile(expr)
        numerator, denominator = expr.as_numer_denom()
        if denominator == 1:
            return self.compile(expr)
        return _apply(operator.truediv, self.compile(numerator), self.compile(denominator))

    def _rounding(self, expr: sympy.Expr) -> Node:
        ctx, x = self._ctx, expr.args[0]
        if isinstance(expr, (sympy.frac, sympy.Mod)):
            modulus = expr.args[1] if isinstance(expr, sympy.Mod) else sympy.S.One
            whole = self._rounding(sympy.floor(x / modulus, evaluate=False))
            return _apply(
                lambda a, b, n: a - b * n, self._argument(x), self.compile(modulus), whole
            )
        function, argument = (
            ctx.floor if isinstance(expr, sympy.floor) else ctx.ceil,
            self._argument(x),
        )
        if _is_rational(x):
            return _apply(function, argument)
        exactly = self._by_sympy(expr)

        def rounding(values: tuple[Number, ...]) -> Number:
            y = argument(values)
            return exactly(values) if self._is_doubtful(y, ctx.nint(y)) else function(y)

        return rounding

    def _is_doubtful(self, x: Number, y: Number) -> bool:
        return bool(size(x - y) <= size(x) - self._ctx.prec + DOUBTFUL_BITS)

    def _piecewise(self, expr: sympy.Piecewise) -> Node:
        pieces = [(self._condition(when), self.compile(piece)) for piece, when in expr.args]

        def piecewise(values: tuple[Number, ...]) -> Number:
            for holds, piece in pieces:
                if holds(values):
                    return piece(values)
            raise ValueError(f"no condition of {expr} holds at {', '.join(map(str, values))}")

        return piecewise

    def _condition(self, condition: Any) -> Node:
        if condition is sympy.true:
            return lambda _: True
        if isinstance(condition, (sympy.And, sympy.Or)):
            parts = [self._condition(part) for part in condition.args]
            combine = all if isinstance(condition, sympy.And) else any
            return lambda values: combine(part(values) for part in parts)

        def exactly(values: tuple[Number, ...]) -> bool:
            return bool(self._substituted(condition, values).simplify())

        if not isinstance(condition, Relational):
            return exactly
        compare = _COMPARISONS[condition.rel_op]
        left, right = map(self._argument, condition.args)
        if all(map(_is_rational, condition.args)):
            return _apply(compare, left, right)

        def comparison(values: tuple[Number, ...]) -> bool:
            x, y = left(values), right(values)
            return exactly(values) if self._is_doubtful(x, y) else bool(compare(x, y))

        return comparison

    def _inner_total(self, expr: sympy.Sum | sympy.Product) -> Node:
        ctx, is_product = self._ctx, isinstance(expr, sympy.Product)
        *inner_limits, (variable, lower, upper) = expr.limits
        term = expr.func(expr.function, *inner_limits) if inner_limits else expr.function
        body = Compiler(ctx, (*self._variables, variable), self._total).compile(term)
        first, last = self._argument(lower), self._argument(upper)
        combine = ctx.fprod if is_product else ctx.fsum

        @cache
        def closed_form() -> Node | None:
            if is_product or inner_limits or not term.is_rational_function(variable):
                return None
            factor, rest = term.as_independent(variable, as_Add=False)
            closed = factor * sympy.Sum(rest, (variable, lower, upper)).doit()
            is_plain = all(isinstance(f, sympy.harmonic) for f in closed.atoms(sympy.Function))
            return (
                self.compile(closed)
                if is_plain and not closed.has(sympy.Sum, sympy.RootSum)
                else None
            )

        def total(values: tuple[Number, ...]) -> Number:
            a, b = first(values), last(values)
            if ctx.isinf(a) or ctx.isinf(b):
                return self._total(ctx, lambda k: body((*values, k)), a, b, is_product)
            if not ctx.isint(b - a):
                raise ValueError(f"the limits of {expr} do not differ by an integer")
            if b - a > LONG_INNER_SUM and (node := closed_form()):
                return node(values)
            # SymPy follows Karr: a reversed range undoes the terms between its limits.
            start, count = (a, int(b - a) + 1) if b >= a - 1 else (b + 1, int(a - b) - 1)
            value = combine(body((*values, start + j)) for j in range(count))
            return value if b >= a - 1 else 1 / value if is_product else -value

        return total

    def _by_sympy(self, expr: sympy.Expr) -> Node:
        if not isinstance(expr, sympy.Expr):
            raise TypeError(f"{expr} is no numerical expression")
        return lambda values: read_number(self._ctx, self._substituted(expr, values), str(expr))

    def _substituted(self, expr: Any, values: tuple[Number, ...]) -> Any:
        def exact(x: Number) -> sympy.Expr:
            return sympy.Integer(int(x)) if self._ctx.isint(x) else sympy.sympify(x)

        return expr.subs(dict(zip(self._variables, map(exact, values), strict=False))).doit()


def _is_rational(expr: sympy.Expr) -> bool:
    """Whether ``expr`` is made of variables and rationals by arithmetic and rounding alone."""
    return all(
        x.is_Symbol
        or x.is_Rational
        or x.is_Add
        or x.is_Mul
        or (x.is_Pow and x.exp.is_Integer)
        or isinstance(x, (sympy.floor, sympy.ceiling, sympy.Mod))
        for x in sympy.preorder_traversal(expr)
    )


def _apply(function: Callable[..., Any], *nodes: Node) -> Node:
    if len(nodes) == 1:
        (x,) = nodes
        return lambda values: function(x(values))
    if len(nodes) == 2:
        x, y = nodes
        return lambda values: function(x(values), y(values))
    return lambda values: function(*[node(values) for node in nodes])
