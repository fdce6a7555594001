"""Reading SymPy's sequences, sums and expressions as a formula for member n, with its range."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.series.formal import FormalPowerSeries
from sympy.series.sequences import RecursiveSeq, SeqAdd, SeqBase, SeqFormula, SeqMul, SeqPer

from .._core.numbers import INF, Context, Number
from .arithmetic import Floats
from .breaks import Breaks, deciders, with_breaks
from .compiler import Compiler
from .exact import exact, refuse_unchecked
from .fourier import fourier_as_sums
from .inner_totals import is_long_sum, outermost
from .nodes import Total

#: An index, or ±inf for an open end.
Bound = int | float

#: A recursion with jumps runs exactly until a member has more parts, or more bits, than this.
EXACT_PARTS = 32
EXACT_BITS = 4096


@dataclass(frozen=True)
class Formula:
    """Member n is ``expr`` at ``variables`` = (n,). Without a range of its own, that is None."""

    expr: sympy.Expr
    variables: tuple[sympy.Symbol, ...]
    range: tuple[Bound, Bound] | None = None
    #: The object is a Sum or Product, and stands for the total of the members.
    is_total: bool = False
    is_product: bool = False

    def compiled(self, ctx: Context, total: Total, poles: bool = True) -> Callable[..., Number]:
        """Member n as a function of numbers of ``ctx``, which carries its ``breaks``."""
        compiler = Compiler(Floats(ctx), self.variables, total)
        found = [Breaks(self.expr, n, compiler, poles) for n in self._indices()]
        return with_breaks(self._member(compiler), found, {})

    def _indices(self) -> tuple[sympy.Symbol, ...]:
        return self.variables

    def _member(self, compiler: Compiler) -> Callable[..., Number]:
        node = compiler.term(self.expr)

        def member(*values: Number) -> Number:
            try:
                return node(values)
            except ZeroDivisionError as error:
                place = compiler.place(values) if self.expr.free_symbols else ""
                raise ZeroDivisionError(f"{self.expr} has a pole{place}") from error

        return member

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

    def is_number_with_sums(self) -> bool:
        """Whether this is a single number, the work for which lies in its sums."""
        is_single = self.is_total and self.range == (0, 0) and not self.expr.free_symbols
        return is_single and any(map(is_long_sum, self.expr.atoms(sympy.Sum)))

    def members(self, start: int, stop: int) -> list[sympy.Expr]:
        """The exact members from ``start`` up to ``stop``."""
        return [self.expr.subs(self.variables[0], n).doit() for n in range(start, stop)]


@dataclass(frozen=True)
class Recursion(Formula):
    """``variables`` are n and the members before n, oldest first. ``initial`` starts them off."""

    initial: tuple[sympy.Expr, ...] = ()

    def _indices(self) -> tuple[sympy.Symbol, ...]:
        return self.variables[:1]

    def _member(self, compiler: Compiler) -> Callable[..., Number]:
        assert self.range
        ctx, start, degree = compiler.ctx, int(self.range[0]), len(self.initial)
        step, constants = compiler.term(self.expr), compiler.scope(())
        by_precision: dict[int, list[Number]] = {}
        # A rounded member can fall on the wrong side of a jump that the exact one lies on.
        tests = chain.from_iterable(map(deciders, sympy.preorder_traversal(self.expr)))
        has_jumps = any(x.has(*self.variables[1:]) for x in tests)
        exact_members = list(self.initial)

        def member(n: Number) -> Number:
            if not ctx.isint(n) or n < start:
                raise ValueError(f"the recursive sequence has no member {n}")
            known = by_precision.setdefault(ctx.prec, [])
            for j in range(len(known), int(n) - start + 1):
                if has_jumps and j == len(exact_members) and _is_short(exact_members[-1]):
                    exact_members.append(self._next(exact_members))
                if j < len(exact_members):
                    known.append(constants.compile(exact_members[j])(()))
                else:
                    known.append(step((ctx.convert(start + j), *known[j - degree :])))
            return known[int(n) - start]

        return member

    def _next(self, known: list[sympy.Expr]) -> sympy.Expr:
        assert self.range
        j = len(known)
        values = (sympy.Integer(int(self.range[0]) + j), *known[j - len(self.initial) :])
        return self.expr.xreplace(dict(zip(self.variables, values, strict=True))).doit()

    def members(self, start: int, stop: int) -> list[sympy.Expr]:
        assert self.range
        first, known = int(self.range[0]), list(self.initial)
        while len(known) < stop - first:
            known.append(self._next(known))
        return known[start - first : stop - first]


def _is_short(member: sympy.Expr) -> bool:
    parts = list(sympy.preorder_traversal(member))
    lengths = (max(abs(x.p), x.q).bit_length() for x in parts if x.is_Rational)
    return len(parts) <= EXACT_PARTS and max(lengths, default=0) <= EXACT_BITS


def read_formula(obj: Any, several_variables: bool = False, parameters: bool = False) -> Formula:
    """The formula of a SymPy object. Other symbols than its index need ``parameters``."""
    formula = _read(obj)
    if len(formula.variables) != 1 and not (several_variables or isinstance(formula, Recursion)):
        raise ValueError(f"{obj} must have one variable, not {_names(formula.variables)}")
    parts = sympy.Tuple(formula.expr, *getattr(formula, "initial", ()))
    if not parameters:
        refuse_unchecked(formula.expr)
        if undefined := {f.func for f in parts.atoms(AppliedUndef)}:
            raise ValueError(f"{obj} has the undefined function {_names(undefined)}")
        if free := parts.free_symbols - set(formula.variables):
            raise ValueError(f"{obj} has the free symbol {_names(free)}; substitute a number")
    return formula


def read_limit(limit: sympy.Limit) -> tuple[Formula, sympy.Expr, list[int]]:
    """The formula of a ``Limit``, its point, and the directions from which that is approached."""
    expr, x, point, side = limit.args
    if point.free_symbols:
        raise ValueError(
            f"{limit} has the free symbol {_names(point.free_symbols)}; substitute a number"
        )
    directions = [{"+": 1, "-": -1}[sign] for sign in str(side)]
    return read_formula(sympy.Lambda(x, fourier_as_sums(expr))), exact(point), directions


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
    obj = fourier_as_sums(obj)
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
    term, n, lower, upper = outermost(total)
    expr = exact(term)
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
