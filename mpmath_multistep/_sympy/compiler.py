"""Turning a SymPy expression into nested closures that compute in an mpmath context."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import sympy
from sympy.core.relational import Relational

from .._core.numbers import Context, Number, is_complex
from . import jumps
from .accuracy import accurate
from .arithmetic import Ball, Balls, Floats, Vague, Value
from .exact import checked_evalf, has_part, point, refuse_unchecked, substituted
from .functions import Call, counterpart
from .inner_totals import inner_total
from .jumps import Critical
from .nodes import Node, Total, Values

_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}

#: Lines that a positive number can meet at 0 only.
_NOT_POSITIVE = (jumps.origin, jumps.negative_axis, jumps.gamma_poles)


class Pole(ZeroDivisionError):
    """The function ``source`` is infinite at its arguments, which are finite themselves."""

    def __init__(self, source: sympy.Expr) -> None:
        super().__init__(f"{source} has a pole")
        self.source = source


class Compiler:
    """Nodes take mpmath numbers for the variables, and give a number of the ``arithmetic``."""

    def __init__(
        self,
        arithmetic: Floats | Balls,
        variables: Sequence[sympy.Symbol],
        total: Total,
        closed_forms: bool = True,
    ) -> None:
        #: Whether a long sum may be replaced by a closed form, and so not reach ``total``.
        self.closed_forms = closed_forms
        self.arithmetic: Any = arithmetic
        self.ctx, self.variables, self.total = arithmetic.ctx, tuple(variables), total
        self._is_plain = isinstance(arithmetic, Floats)

    def scope(self, variables: Sequence[sympy.Symbol], plain: bool = False) -> Compiler:
        """A like compiler for other variables; in floating point if ``plain``."""
        arithmetic = Floats(self.ctx) if plain else self.arithmetic
        return Compiler(arithmetic, variables, self.total, self.closed_forms)

    def term(self, expr: sympy.Expr) -> Node:
        """Like ``compile``, but finite where SymPy absorbs a pole, as in 1/(1 + Γ(0)) = 0."""
        node = self.compile(expr)

        def term(values: Values) -> Value:
            try:
                return node(values)
            except Pole as pole:
                try:
                    exact = self._substituted(expr, values)
                except (ValueError, TypeError, OverflowError):
                    raise pole from None
                if exact.has(sympy.nan, sympy.zoo, sympy.AccumBounds):
                    raise
                return self.scope(()).compile(exact)(())

        return term

    def compile(self, expr: sympy.Expr) -> Node:
        if expr.is_Symbol:
            # The last match: an inner sum may use the name of an outer variable again.
            node = operator.itemgetter(-1 - self.variables[::-1].index(expr))
            return node if self._is_plain else _apply(self.arithmetic.exact, node)
        if expr.is_Integer:
            value = self.arithmetic.rational(int(expr))
            return lambda _: value
        if expr.free_symbols:
            return self._operation(expr)
        # A constant may cancel to any depth. Where sums do, the engine finds that out faster.
        if self._is_plain and expr.args and not expr.has(sympy.Sum, sympy.Product):
            return self._constant(_apply(operator.pos, self.settled(expr, jumps.origin)))
        return self._constant(self._operation(expr))

    def settled(self, expr: sympy.Expr, critical: Critical) -> Node:
        """Like ``compile``, but exactly on the critical lines or else on their right side."""
        if expr.is_Symbol or expr.is_Integer:
            return self.compile(expr)
        ctx, balls = self.ctx, Balls(self.ctx)
        enclosure = Compiler(balls, self.variables, self.total, self.closed_forms).compile(expr)

        is_rational = all(map(_is_arithmetic, sympy.preorder_traversal(expr)))

        def settled(values: Values) -> Value:
            with suppress(Vague):
                if is_rational and not isinstance(x := enclosure(values), Ball):
                    return balls.mid(x) if self._is_plain else x
            x = jumps.settled(
                balls,
                lambda: enclosure(values),
                critical,
                lambda *line: has_part(expr, point(ctx, self.variables, values), *line),
                lambda: f"{expr}{self.place(values) if expr.free_symbols else ''}",
            )
            return balls.mid(x) if self._is_plain else x

        return settled if expr.free_symbols else self._constant(settled)

    def place(self, values: Values) -> str:
        """Where the variables are, for a message."""
        pairs = zip(self.variables, values, strict=False)
        return " at " + ", ".join(f"{x.name} = {self.ctx.nstr(v, 15)}" for x, v in pairs)

    def _argument(self, expr: sympy.Expr, critical: Critical | None) -> Node:
        """Like ``settled``, but quick where positive parts only add up, as they mostly do."""
        if critical is None:
            return self.compile(expr)
        careful = self.settled(expr, critical)
        if not (self._is_plain and critical in _NOT_POSITIVE and expr.args and _is_positive(expr)):
            return careful
        quick = self.compile(expr)
        return lambda values: (careful if any(map(_has_sign, values)) else quick)(values)

    def _constant(self, node: Node) -> Node:
        ctx, known = self.ctx, {}

        def constant(values: Values) -> Value:
            if (prec := ctx.prec) not in known:
                known[prec] = node(values)
            return known[prec]

        return constant

    def _operation(self, expr: sympy.Expr) -> Node:
        if expr.is_Rational:
            return lambda _: self.arithmetic.rational(expr.p, expr.q)
        if expr.is_Number or expr is sympy.I:
            value = (
                self.ctx.j if expr is sympy.I else self.ctx.make_mpf(expr._as_mpf_val(_bits(expr)))
            )
            return lambda _: value if self._is_plain else self.arithmetic.exact(value)
        if expr.is_Add:
            return self._sum(expr)
        if expr.is_Mul or expr.is_Pow:
            return self._product(expr)
        if isinstance(expr, sympy.Piecewise):
            return self._piecewise(expr, expr.args)
        if isinstance(expr, sympy.Heaviside):
            x, at_zero = expr.args
            below, on = (test(x, 0, evaluate=False) for test in (sympy.Lt, sympy.Le))
            return self._piecewise(
                expr, [(sympy.S.Zero, below), (at_zero, on), (sympy.S.One, True)]
            )
        if isinstance(expr, (sympy.Sum, sympy.Product)):
            return inner_total(self, expr)
        if isinstance(expr, (sympy.frac, sympy.Mod)):
            return self._remainder(expr)
        if call := counterpart(self.ctx, expr):
            return self._call(expr, call)
        return self._by_sympy(expr)

    def _sum(self, expr: sympy.Expr) -> Node:
        first, *others = sorted(expr.args, key=lambda x: x.could_extract_minus_sign())
        node = self.compile(first)
        for x in others:
            is_negative = x.could_extract_minus_sign() and not x.is_Add
            node = _apply(
                self.arithmetic.sub if is_negative else self.arithmetic.add,
                node,
                self.compile(-x if is_negative else x),
            )
        return node

    def _product(self, expr: sympy.Expr) -> Node:
        """Divide last, as one would by hand: k/3 is then exact wherever it is an integer."""
        above, below = [], []
        for factor in sympy.Mul.make_args(expr):
            base, exponent = factor.args if factor.is_Pow else (factor, sympy.S.One)
            if factor.is_Rational:
                above += [self.compile(sympy.Integer(factor.p))] * (factor.p != 1)
                below += [self.compile(sympy.Integer(factor.q))] * (factor.q != 1)
            elif not (exponent.is_Rational and exponent < 0):
                above.append(self._power(base, exponent))
            elif base.is_Function:
                above.append(self._reciprocal(base, -exponent))
            else:
                below.append(self._power(base, -exponent, is_divisor=True))
        node = above[0] if above else self.compile(sympy.S.One)
        for operation, factors in ((self.arithmetic.mul, above[1:]), (self.arithmetic.div, below)):
            for other in factors:
                node = _apply(operation, node, other)
        return node

    def _reciprocal(self, function: sympy.Expr, exponent: sympy.Expr) -> Node:
        """A negative power of a function, which is 0 at the function's poles."""
        power, rational = self._power(function, exponent, is_divisor=True), self.arithmetic.rational
        zero, one, div = rational(0), rational(1), self.arithmetic.div

        def reciprocal(values: Values) -> Value:
            try:
                return div(one, power(values))
            except Pole as pole:
                if pole.source != function:
                    raise
                return zero

        return reciprocal

    def _power(self, base: sympy.Expr, exponent: sympy.Expr, is_divisor: bool = False) -> Node:
        if exponent.is_Integer:
            # A divisor that cancels must be seen to be 0.
            node = self._argument(
                base, jumps.origin if is_divisor and base.has(sympy.Add) else None
            )
            if exponent == 1:
                return node
            if self._is_plain:
                power = int(exponent)
                return lambda values: node(values) ** power
            return _apply(self.arithmetic.power, node, self.compile(exponent))
        if exponent == sympy.S.Half:
            return self._call(sympy.sqrt(base), Call(self.ctx.sqrt, [base], [jumps.negative_axis]))
        # 0^x jumps at x = 0, and the exponent of a negative base is a phase.
        critical = None if _is_positive(base) else jumps.periodic if base != 0 else jumps.axes
        nodes = self._argument(base, jumps.negative_axis), self._argument(exponent, critical)
        return _apply(self.arithmetic.power, *nodes)

    def _call(self, expr: sympy.Expr, call: Call) -> Node:
        function = call.function
        if call.kind == "smooth" and call.args and not expr.free_symbols:
            function = accurate(self.ctx, function, type(expr).__name__)
        if not self._is_plain:
            function = partial(getattr(self.arithmetic, call.kind), function)
        if call.kind != "smooth":
            pairs = zip(call.args, call.critical, strict=True)
            return _apply(
                function, *(self.settled(x, c) if c else self.compile(x) for x, c in pairs)
            )

        def with_poles(*arguments: Value) -> Value:
            try:
                return function(*arguments)
            except (ZeroDivisionError, ValueError) as error:
                if isinstance(error, ValueError) and "pole" not in str(error):
                    raise
                raise Pole(expr) from None

        return _apply(with_poles, *map(self._argument, call.args, call.critical))

    def _remainder(self, expr: sympy.frac | sympy.Mod) -> Node:
        if self._is_plain:  # the subtraction cancels
            return _apply(operator.pos, self.settled(expr, jumps.origin))
        x, modulus = (*expr.args, sympy.S.One)[:2]
        whole = self.compile(sympy.floor(x / modulus, evaluate=False))
        multiple = _apply(self.arithmetic.mul, self.compile(modulus), whole)
        return _apply(self.arithmetic.sub, self.compile(x), multiple)

    def _piecewise(self, expr: sympy.Expr, pairs: Sequence[Any]) -> Node:
        pieces = [(self.condition(when), self.compile(piece)) for piece, when in pairs]

        def piecewise(values: Values) -> Value:
            for holds, piece in pieces:
                if holds(values):
                    return piece(values)
            raise ValueError(f"no condition of {expr} holds{self.place(values)}")

        return piecewise

    def condition(self, condition: Any) -> Callable[[Values], bool]:
        if condition in (sympy.true, sympy.false):
            return lambda _: bool(condition)
        if isinstance(condition, sympy.Contains) and condition.args[1].is_FiniteSet:
            condition = condition.args[1].as_relational(condition.args[0])
        if isinstance(condition, (sympy.Not, sympy.Xor, sympy.ITE, sympy.Implies)):
            condition = condition.to_nnf(simplify=False)
        if isinstance(condition, (sympy.And, sympy.Or)):
            parts = [self.condition(part) for part in condition.args]
            combine = all if isinstance(condition, sympy.And) else any
            return lambda values: combine(part(values) for part in parts)
        if not isinstance(condition, Relational) or not isinstance(condition.lhs, sympy.Expr):
            return lambda values: bool(self._substituted(condition, values).simplify())
        compare = _COMPARISONS[condition.rel_op]
        critical = jumps.origin if condition.rel_op in ("==", "!=") else jumps.axes
        plain = self.scope(self.variables, plain=True)
        difference = plain.settled(condition.lhs - condition.rhs, critical)
        return lambda values: bool(compare(difference(values), 0))

    def _by_sympy(self, expr: sympy.Expr) -> Node:
        if not isinstance(expr, sympy.Expr):
            raise TypeError(f"{expr} is no numerical expression")
        refuse_unchecked(expr)
        constants, plain = self.scope(()), self.scope((), plain=True)

        def by_sympy(values: Values) -> Value:
            exact = self._substituted(expr, values)
            if exact is sympy.zoo:
                raise Pole(expr)
            if exact.func != expr.func:
                return constants.compile(exact)(())
            value = checked_evalf(self.ctx, exact, lambda x: plain.compile(x)(()))
            return self.arithmetic.rounded(value)

        return by_sympy

    def _substituted(self, expr: Any, values: Values) -> Any:
        return substituted(expr, point(self.ctx, self.variables, values))


def evaluate(ctx: Context, number: sympy.Expr, total: Total) -> Number:
    """An expression without symbols, right to the last bit however deeply it cancels."""
    return +Compiler(Floats(ctx), (), total).settled(number, jumps.origin)(())


def _is_arithmetic(part: sympy.Expr) -> bool:
    """Whether this operation takes rationals to rationals."""
    is_power = part.is_Pow and part.exp.is_Integer
    return bool(part.is_Symbol or part.is_Rational or part.is_Add or part.is_Mul or is_power)


def _is_positive(expr: sympy.Expr) -> bool:
    """Whether ``expr`` is positive for positive variables, by its form and without cancellation."""
    if expr.is_Pow or isinstance(expr, sympy.exp):
        base, exponent = expr.as_base_exp()
        return _is_positive(base) and (_is_positive(exponent) or _is_positive(-exponent))
    if expr.is_Add or expr.is_Mul or isinstance(expr, (sympy.gamma, sympy.factorial)):
        return all(map(_is_positive, expr.args))
    return bool(expr.is_Symbol or (expr.is_Atom and expr.is_positive))


def _has_sign(x: Number) -> bool:
    return is_complex(x) or bool(x._mpf_[0])


def _bits(number: sympy.Number) -> int:
    return int(getattr(number, "_prec", 1))


def _apply(function: Callable[..., Any], *nodes: Node) -> Node:
    if len(nodes) == 1:
        (x,) = nodes
        return lambda values: function(x(values))
    if len(nodes) == 2:
        x, y = nodes
        return lambda values: function(x(values), y(values))
    return lambda values: function(*[node(values) for node in nodes])
