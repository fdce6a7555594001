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
from .._engine.head import whole_boost
from .functions import counterpart
from .power_sums import power_sum

#: A compiled expression: it takes the values of the variables.
Node = Callable[[tuple[Number, ...]], Any]

#: Computes an infinite sum or product: (ctx, function, lower, upper, is_product) to its value.
Total = Callable[[Context, Callable[[Number], Number], Number, Number, bool], Number]

#: A number this many bits from its last place is too near a jump for rounding to decide the side.
DOUBTFUL_BITS = 16

#: A longer inner sum is worth a closed form.
LONG_INNER_SUM = 256

#: A remainder takes as many more bits as its quotient has, up to this limit.
LONGEST_QUOTIENT = 2**20

#: These are exact at multiples of π, where rounding would choose a sign or the side of a cut.
_OF_HALF_TURNS = {
    sympy.sin: ("sinpi", sympy.pi),
    sympy.cos: ("cospi", sympy.pi),
    sympy.exp: ("expjpi", sympy.I * sympy.pi),
}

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
        if isinstance(expr, (sympy.floor, sympy.ceiling)):
            return self._rounding(expr)
        if isinstance(expr, (sympy.frac, sympy.Mod)):
            return self._remainder(*expr.args)
        if type(expr) in _OF_HALF_TURNS:
            name, half_turn = _OF_HALF_TURNS[type(expr)]
            if multiple := expr.args[0].as_coefficient(half_turn):
                return _apply(getattr(ctx, name), self._argument(multiple))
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

    def _remainder(self, x: sympy.Expr, modulus: sympy.Expr = sympy.S.One) -> Node:
        ctx, above, below = self._ctx, self._argument(x), self.compile(modulus)
        whole = self._rounding(sympy.floor(x / modulus, evaluate=False))

        def remainder(values: tuple[Number, ...]) -> Number:
            a, b = above(values), below(values)
            if not b or (bits := size(a) - size(b)) < DOUBTFUL_BITS:
                return a - b * whole(values)
            if bits > LONGEST_QUOTIENT:
                raise OverflowError(f"{x} is too large to take a remainder of")
            with ctx.extraprec(whole_boost(bits)):
                return above(values) - below(values) * whole(values)

        return remainder

    def _rounding(self, expr: sympy.Expr) -> Node:
        ctx, x = self._ctx, expr.args[0]
        function = ctx.floor if isinstance(expr, sympy.floor) else ctx.ceil
        argument = self._argument(x)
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
        if condition in (sympy.true, sympy.false):
            return lambda _: bool(condition)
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

        shortcut = cache(lambda: None if is_product or inner_limits else self._shortcut(expr))

        def total(values: tuple[Number, ...]) -> Number:
            a, b = first(values), last(values)
            is_long = b - a > LONG_INNER_SUM and (ctx.isinf(b - a) or ctx.isint(b - a))
            if is_long and (node := shortcut()) and (value := node(values)) is not None:
                return value
            if ctx.isinf(a) or ctx.isinf(b):
                return self._total(ctx, lambda k: body((*values, k)), a, b, is_product)
            if not ctx.isint(b - a):
                raise ValueError(f"the limits of {expr} do not differ by an integer")
            # SymPy follows Karr: a reversed range undoes the terms between its limits.
            start, count = (a, int(b - a) + 1) if b >= a - 1 else (b + 1, int(a - b) - 1)
            value = combine(body((*values, start + j)) for j in range(count))
            return value if b >= a - 1 else 1 / value if is_product else -value

        return total

    def _shortcut(self, expr: sympy.Sum) -> Node | None:
        """A quicker way to a long simple sum, which gives None where it does not hold."""
        ((variable, lower, upper),) = expr.limits
        factor, rest = expr.function.as_independent(variable, as_Add=False)
        if factor.free_symbols:  # what is left may be a constant
            inner = self.compile(sympy.Sum(rest, *expr.limits))
            return _apply(operator.mul, self.compile(factor), inner)
        if lower.is_infinite or not (found := power_sum(expr.function, variable, lower, upper)):
            return None
        node, holds = self.compile(found[0]), self._condition(found[1])

        def closed_form(values: tuple[Number, ...]) -> Number | None:
            try:
                return node(values) if holds(values) else None
            except ZeroDivisionError:  # partial fractions can have poles of their own
                return None

        return closed_form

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
