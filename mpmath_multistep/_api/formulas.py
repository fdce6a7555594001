"""Handing SymPy objects to the engine. SymPy is imported only once one has arrived."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from .._core.numbers import (
    INF,
    Context,
    Number,
    checked_context,
    rounded,
    working_context,
)
from .._core.reading import read_number
from .._engine.estimate import Cause, Estimate
from .._engine.options import Options
from .._engine.ranges import Function, limit_over, product_over, sum_over
from .._result import Result
from .inputs import is_formula
from .verdict import computed

if TYPE_CHECKING:
    from .._sympy.formulas import Formula

#: The members of a finite SymPy sequence are evaluated to this multiple of the precision.
EXACT_MEMBER_FACTOR = 4


def as_term(obj: Any) -> Callable[..., Any]:
    """A SymPy object as a function of its index, for mpmath's ``nsum``, ``nprod`` and ``limit``.

    For a ``Sum`` or ``Product`` that is its term or factor; the range is yours to give again. The
    function computes in the context of its argument, at the precision in force.

    >>> from mpmath import inf, nsum
    >>> from sympy import Symbol, factorial
    >>> print(nsum(as_term(1 / factorial(Symbol("n"))), [0, inf]))
    2.71828182845905
    """
    if not is_formula(obj):
        raise TypeError(f"obj must be a SymPy expression or sequence, not {type(obj).__name__}")
    import mpmath

    from .._sympy.formulas import read_formula

    formula = read_formula(obj, several_variables=True)

    def compiled_for(work: Context) -> Callable[..., Number]:
        return formula.compiled(work, lambda *total: _inner_result(*total).value)

    compiled = {mpmath.mp: compiled_for(mpmath.mp)}

    def term(*indices: Any) -> Any:
        ctx = getattr(indices[0], "context", None)
        if function := compiled.get(ctx):
            return function(*indices)
        ctx = checked_context(ctx or (mpmath.fp if type(indices[0]) in (float, complex) else None))
        work = working_context(ctx)
        if work not in compiled:
            compiled[work] = compiled_for(work)
        with work.workprec(ctx.prec):
            return rounded(ctx, compiled[work](*(read_number(work, k, "index") for k in indices)))

    vars(term).update(vars(compiled[mpmath.mp]))  # its breaks
    return term


def _inner_result(
    ctx: Context, function: Function, a: Number, b: Number, is_product: bool
) -> Result:
    """An infinite sum or product inside a SymPy term; ``NoConvergence`` unless it is right."""
    options = Options(ctx=ctx, strict=True)
    over = product_over if is_product else sum_over
    return computed(lambda: over(function, a, b, options), options)


def convergent_total(*total: Any) -> Number:
    """An infinite sum or product inside a SymPy number, where an antilimit would go unnoticed."""
    result = _inner_result(*total)
    if result.antilimit:
        raise ValueError("it holds a Sum or Product that diverges")
    return result.value


def total_of_formula(
    obj: Any, interval: tuple[Number, Number] | None, options: Options
) -> Estimate:
    """The sum or product that a SymPy object stands for, over ``interval`` or its own range."""
    from .._sympy.formulas import read_formula

    return _total(read_formula(obj), interval, options)


def _total(formula: Formula, interval: tuple[Number, Number] | None, options: Options) -> Estimate:
    ctx = options.work
    if interval is None and not formula.range and not formula.expr.free_symbols:
        formula = formula.whole() or formula
    lower, upper = formula.range or (-INF, INF)
    if interval is None and formula.range:
        a, b = ctx.convert(lower), ctx.convert(upper)
    else:
        if interval is None and hasattr(formula.expr, "limits"):
            raise ValueError(
                f"{formula.expr} has the symbolic limit {formula.variables[0]}; substitute a number"
            )
        if interval is None:
            raise TypeError("interval is needed, such as [1, inf], to sum an expression")
        a, b = interval
        if a < lower or b > upper:
            raise ValueError(
                f"interval [{a}, {b}] is outside the object's own range {formula.range}"
            )
    over = product_over if formula.is_product else sum_over
    return of_formula(formula, options, lambda f, exact: over(f, a, b, exact))


def limit_of_formula(
    obj: Any, options: Options, limit_of_data: Callable[[list[Number], Options], Estimate]
) -> Estimate:
    """The limit of a SymPy object's members. A finite sequence goes to ``limit_of_data``."""
    from .._sympy.formulas import read_formula

    formula = read_formula(obj)
    if whole := formula.whole():
        return _total(whole, None, options)
    ctx, (a, b) = options.work, formula.range or (1, INF)

    def limit(f: Function, exact: Options) -> Estimate:
        if b == INF:
            return limit_over(f, 1 if a == -INF else int(a), 1, exact)
        if a == -INF:
            return limit_over(f, int(b), -1, exact)
        with ctx.workprec(EXACT_MEMBER_FACTOR * (options.prec + 32)):
            members = [f(ctx.convert(n)) for n in range(int(a), int(b) + 1)]
        return limit_of_data(members, exact.with_data_bits(EXACT_MEMBER_FACTOR * options.prec))

    return of_formula(formula, options, limit)


def of_formula(
    formula: Formula, options: Options, job: Callable[[Function, Options], Estimate]
) -> Estimate:
    """Run ``job`` on the compiled formula, which is exact at any precision, even for fp."""
    ctx, has_antilimit = options.work, False

    def inner_total(*arguments: Any) -> Number:
        nonlocal has_antilimit
        result = _inner_result(*arguments)
        has_antilimit |= result.antilimit
        return result.value

    try:
        estimate = job(formula.compiled(ctx, inner_total), options.for_formula(()))
    except ctx.NoConvergence:
        return Estimate(ctx.zero, INF, options.ms[0], Cause.INNER_SUM)
    return replace(estimate, diverges=estimate.diverges or has_antilimit)
