"""Reading SymPy's sequences, sums and expressions as a formula for member n, with its range."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.series.formal import FormalPowerSeries
from sympy.series.sequences import RecursiveSeq, SeqAdd, SeqBase, SeqFormula, SeqMul, SeqPer

from .._core.numbers import INF, Context, Number
from .._core.symbolic import exact
from .compiler import Compiler, Total

#: An index, or ±inf for an open end.
Bound = int | float


@dataclass(frozen=True)
class Formula:
    """Member n is ``expr`` at ``variables`` = (n,). Without a range of its own, that is None."""

    expr: sympy.Expr
    variables: tuple[sympy.Symbol, ...]
    range: tuple[Bound, Bound] | None = None
    #: The object is a Sum or Product, and stands for the total of the members.
    is_total: bool = False
    is_product: bool = False

    def compiled(self, ctx: Context, total: Total) -> Callable[..., Number]:
        node = Compiler(ctx, self.variables, total).compile(self.expr)

        def member(*values: Number) -> Number:
            try:
                return node(values)
            except ZeroDivisionError as error:
                place = ", ".join(
                    f"{x.name} = {ctx.nstr(v, 15)}"
                    for x, v in zip(self.variables, values, strict=False)
                )
                raise ZeroDivisionError(f"{self.expr} has a pole at {place}") from error

        return member

    def breaks(self) -> set[int]:
        """The indices at which a condition or a sign in ``expr`` is seen to change."""
        n = self.variables[0]
        tests = {x.args[0] for x in self.expr.atoms(sympy.Abs, sympy.sign, sympy.Heaviside)}
        for x in self.expr.atoms(Relational, sympy.KroneckerDelta, sympy.Max, sympy.Min):
            tests |= {a - b for a, b in combinations(x.args, 2)}
        polynomials = (
            sympy.Poly(x, n) for x in tests if x.free_symbols == {n} and x.is_polynomial(n)
        )
        return {
            int(root)
            for p in polynomials
            if p.domain in (sympy.ZZ, sympy.QQ)
            for root in p.real_roots()
        }

    def whole(self) -> Formula | None:
        """The total that the members tend to, if they are its partial sums or all equal to it."""
        (n, *_), expr = self.variables, self.expr
        if self.is_total:
            return self
        if not expr.free_symbols and expr.has(sympy.Sum, sympy.Product):
            return Formula(expr, (n,), (0, 0), is_total=True)
        if isinstance(expr, (sympy.Sum, sympy.Product)) and (self.range or (1, INF))[1] == INF:
            *inner, (k, lower, upper) = expr.limits
            total = expr.func(expr.function, *inner, (k, lower, sympy.oo))
            if (upper - n).is_Integer and not total.free_symbols:
                return _read_total(total)
        return None

    def members(self, start: int, stop: int) -> list[sympy.Expr]:
        """The exact members from ``start`` up to ``stop``."""
        return [self.expr.subs(self.variables[0], n).doit() for n in range(start, stop)]


@dataclass(frozen=True)
class Recursion(Formula):
    """``variables`` are n and the members before n, oldest first. ``initial`` starts them off."""

    initial: tuple[sympy.Expr, ...] = ()

    def compiled(self, ctx: Context, total: Total) -> Callable[..., Number]:
        assert self.range
        start, degree = int(self.range[0]), len(self.initial)
        compiler = Compiler(ctx, self.variables, total)
        step, initial = compiler.compile(self.expr), [compiler.compile(x) for x in self.initial]
        by_precision: dict[int, list[Number]] = {}

        def member(n: Number) -> Number:
            if not ctx.isint(n) or n < start:
                raise ValueError(f"the recursive sequence has no member {n}")
            known = by_precision.get(ctx.prec) or by_precision.setdefault(
                ctx.prec, [x(()) for x in initial]
            )
            for j in range(len(known), int(n) - start + 1):
                known.append(step((ctx.convert(start + j), *known[j - degree :])))
            return known[int(n) - start]

        return member

    def members(self, start: int, stop: int) -> list[sympy.Expr]:
        assert self.range
        first, known = int(self.range[0]), list(self.initial)
        for j in range(len(known), stop - first):
            values = (sympy.Integer(first + j), *known[j - len(self.initial) :])
            known.append(self.expr.xreplace(dict(zip(self.variables, values, strict=True))).doit())
        return known[start - first : stop - first]


def read_formula(obj: Any, several_variables: bool = False, parameters: bool = False) -> Formula:
    """The formula of a SymPy object. Other symbols than its index need ``parameters``."""
    formula = _read(obj)
    if len(formula.variables) != 1 and not (several_variables or isinstance(formula, Recursion)):
        raise ValueError(f"{obj} must have one variable, not {_names(formula.variables)}")
    parts = sympy.Tuple(formula.expr, *getattr(formula, "initial", ()))
    if not parameters:
        if undefined := {f.func for f in parts.atoms(AppliedUndef)}:
            raise ValueError(f"{obj} has the undefined function {_names(undefined)}")
        if free := parts.free_symbols - set(formula.variables):
            raise ValueError(f"{obj} has the free symbol {_names(free)}; substitute a number")
    return formula


def _read(obj: Any) -> Formula:
    if isinstance(obj, RecursiveSeq):
        return _read_recursion(obj)
    if isinstance(obj, FormalPowerSeries):
        raise ValueError(
            f"the power series has the free symbol {obj.x}; give it a value with continue_series"
        )
    if obj is sympy.S.EmptySequence:
        return Formula(sympy.S.Zero, (sympy.Dummy(),), (1, 0))
    if isinstance(obj, SeqBase):
        n = sympy.Dummy("n", integer=True)
        return Formula(exact(_member(obj, n)), (n,), _sequence_range(obj))
    if isinstance(obj, sympy.Lambda):
        return Formula(exact(obj.expr), tuple(obj.variables))
    if isinstance(obj, (sympy.Sum, sympy.Product)) and not _is_partial(obj):
        return _read_total(obj)
    if isinstance(obj, sympy.Poly):
        obj = obj.as_expr()
    if not isinstance(obj, sympy.Expr):
        raise TypeError(f"a SymPy {type(obj).__name__} describes no sequence of numbers")
    if obj.has(sympy.Order):
        raise ValueError(f"{obj} is a truncated power series; evaluate it with continue_series")
    if len(obj.free_symbols) > 1:
        raise ValueError(
            f"{obj} has the free symbols {_names(obj.free_symbols)}; only its index may be one"
        )
    return Formula(exact(obj), tuple(obj.free_symbols) or (sympy.Dummy(),))


def _is_partial(total: sympy.Sum | sympy.Product) -> bool:
    """Whether this is a finite total whose limit is its one symbol: a member of a sequence."""
    limits = sympy.Tuple(*total.limits[-1][1:])
    is_finite = not limits.has(sympy.oo, -sympy.oo)
    return is_finite and len(total.free_symbols) == 1 and bool(limits.free_symbols)


def _read_total(total: sympy.Sum | sympy.Product) -> Formula:
    *inner_limits, (n, lower, upper) = total.limits
    expr = exact(total.func(total.function, *inner_limits) if inner_limits else total.function)
    a, b = _bound(lower, total), _bound(upper, total)
    is_product = isinstance(total, sympy.Product)
    if b < a - 1:  # Karr's convention, which SymPy follows
        expr, a, b = 1 / expr if is_product else -expr, b + 1, a - 1
    return Formula(expr, (n,), (a, b), True, is_product)


def _read_recursion(seq: RecursiveSeq) -> Recursion:
    earlier = {seq.y(seq.n - shift): sympy.Dummy() for shift in range(seq.degree, 0, -1)}
    expr = exact(seq.recurrence.rhs.xreplace(earlier))
    initial = tuple(map(exact, seq.initial))
    bounds = (_bound(seq.start, seq), INF)
    return Recursion(expr, (seq.n, *earlier.values()), bounds, initial=initial)


def _member(seq: SeqBase, n: sympy.Symbol) -> sympy.Expr:
    if isinstance(seq, SeqFormula):
        return seq.formula.subs(seq.variables[0], n)
    if isinstance(seq, SeqPer):
        place = sympy.Mod(seq.stop - n if seq.start == -sympy.oo else n - seq.start, seq.period)
        *pieces, last = (x.subs(seq.variables[0], n) for x in seq.periodical)
        return sympy.Piecewise(
            *((x, sympy.Eq(place, i)) for i, x in enumerate(pieces)), (last, True)
        )
    if isinstance(seq, (SeqAdd, SeqMul)):
        combine = sympy.Add if isinstance(seq, SeqAdd) else sympy.Mul
        return combine(*(_member(part, n) for part in seq.args))
    raise TypeError(f"a {type(seq).__name__} cannot be read as a formula here")


def _sequence_range(seq: SeqBase) -> tuple[Bound, Bound]:
    if isinstance(seq, (SeqAdd, SeqMul)):
        lowers, uppers = zip(*map(_sequence_range, seq.args), strict=True)
        return max(lowers), min(uppers)
    _, lower, upper = seq.args[1]
    return _bound(lower, seq), _bound(upper, seq)


def _bound(limit: sympy.Expr, owner: Any) -> Bound:
    if limit.free_symbols:
        raise ValueError(f"{owner} has the symbolic limit {limit}; substitute a number")
    if limit in (sympy.oo, -sympy.oo):
        return float(limit)
    if not exact(limit).is_Integer:
        raise ValueError(f"{owner} has the limit {limit}, which is no integer")
    return int(limit)


def _names(symbols: Any) -> str:
    return ", ".join(sorted(map(str, symbols)))
