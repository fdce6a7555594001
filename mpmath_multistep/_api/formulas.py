"""Handing SymPy objects to the engine. SymPy is imported only once one has arrived."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from .._core.estimate import Cause, Estimate, Method
from .._core.numbers import INF, Context, Number, checked_context, rounded, working_context
from .._core.options import Options
from .._input.foreign import is_instance
from .._input.keywords import read_options
from .._input.reading import read_number
from .._problems.data import limit_of_data
from .._problems.limits import limit_at, limit_of_sequence, two_sided
from .._problems.sums import Function, product_over, sum_over
from .._result import Result
from .._terms.axis import integers, read_axis, read_ends
from .inputs import is_formula
from .messages import Kind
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
        return formula.compiled(work, lambda *total: inner_result(*total).value)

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


def inner_result(ctx: Context, function: Any, a: Number, b: Number, is_product: bool) -> Result:
    """A long sum or product inside a SymPy term; ``NoConvergence`` unless it is right."""
    from .._problems.symbolic_sums import split_sum

    options = read_options(ctx=ctx, strict=True)
    over, kind = (product_over, Kind.PRODUCT) if is_product else (sum_over, Kind.SUM)

    def estimated() -> Estimate:
        split = None if is_product else split_sum(function.summand, a, b, options)
        return split or over(function, read_axis(options, (a, b)), options)

    return computed(estimated, options, kind)


def total_of_formula(obj: Any, interval: Any, options: Options) -> Result:
    """The sum or product that a SymPy object stands for, over ``interval`` or its own range."""
    from .._sympy.formulas import read_formula

    if is_instance(obj, "sympy", "Limit") and interval is None:
        return limit_of_formula(obj, options)
    return _total(read_formula(obj), interval, options)


def _total(formula: Formula, interval: Any, options: Options) -> Result:
    if interval is None and not formula.range and not formula.expr.free_symbols:
        formula = formula.whole() or formula
    if interval is None and not formula.range and hasattr(formula.expr, "limits"):
        raise ValueError(
            f"{formula.expr} has the symbolic limit {formula.variables[0]}; substitute a number"
        )
    if interval is not None or not formula.range:
        (raw_a, a), (raw_b, b) = read_ends(options.work, interval)
        interval, (lower, upper) = (raw_a, raw_b), formula.range or (-INF, INF)
        if a < lower or b > upper:
            raise ValueError(
                f"interval [{a}, {b}] is outside the object's own range {formula.range}"
            )
    over, kind = (product_over, Kind.PRODUCT) if formula.is_product else (sum_over, Kind.SUM)

    def job(f: Function, exact: Options) -> Estimate:
        return over(f, read_axis(exact, interval or formula.range), exact)

    return of_formula(formula, options, kind, job, lambda: _split(formula, interval, options))


def _split(formula: Formula, interval: Any, options: Options) -> Estimate | None:
    """The total by binary splitting, where that is possible and pays."""
    from .._problems.symbolic_sums import split_number, split_sum
    from .._sympy.nodes import Summand

    if formula.is_product or len(formula.variables) > 1:  # a recursion has more
        return None
    if formula.is_number_with_sums():
        return split_number(formula.expr, options)
    (_, a), (_, b) = read_ends(options.work, interval or formula.range)
    return split_sum(Summand(formula.expr, formula.variables[0]), a, b, options)


def limit_of_formula(obj: Any, options: Options) -> Result:
    """The limit of a SymPy object's members."""
    from .._sympy.formulas import read_formula

    if is_instance(obj, "sympy", "Limit"):
        return _limit(obj, options)
    formula = read_formula(obj)
    if whole := formula.whole():
        return _total(whole, None, options)
    ctx, (a, b) = options.work, formula.range or (1, INF)

    def job(f: Function, exact: Options) -> Estimate:
        if b == INF:
            return limit_of_sequence(f, integers(exact, 1 if a == -INF else int(a)), exact)
        if a == -INF:
            return limit_of_sequence(f, integers(exact, int(b), -1), exact)
        bits = EXACT_MEMBER_FACTOR * options.prec
        with ctx.workprec(bits + 128):
            members = [f(ctx.convert(n)) for n in range(int(a), int(b) + 1)]
        return limit_of_data(members, exact._replace(data_bits=exact.data_bits or bits))

    return of_formula(formula, options, Kind.LIMIT, job)


def _limit(limit: Any, options: Options) -> Result:
    """SymPy's ``Limit``, by our own means. Two sides must agree."""
    from .._sympy.formulas import read_limit

    formula, point, directions = read_limit(limit)
    if point.is_infinite and point.is_extended_positive and (whole := formula.whole()):
        return _total(whole, None, options)

    def job(f: Function, exact: Options) -> Estimate:
        first, *others = (limit_at(f, point, direction, exact) for direction in directions)
        return two_sided(first, others[0], exact) if others else first

    return of_formula(formula, options, Kind.LIMIT, job)


def of_formula(
    formula: Formula,
    options: Options,
    kind: Kind,
    job: Callable[[Function, Options], Estimate],
    shortcut: Callable[[], Estimate | None] = lambda: None,
) -> Result:
    """Run ``job`` on the compiled formula, which is exact at any precision, even for fp.

    If the ``shortcut`` gives an estimate, nothing is compiled.
    """
    ctx, has_antilimit = options.work, False

    def inner_total(*arguments: Any) -> Number:
        nonlocal has_antilimit
        result = inner_result(*arguments)
        has_antilimit |= result.antilimit
        return result.value

    def estimated() -> Estimate:
        try:
            if split := shortcut():
                return split
            # A pole on the way changes a sum, but not a limit.
            f = formula.compiled(ctx, inner_total, poles=kind is not Kind.LIMIT)
            estimate = job(f, options._replace(ctx=ctx))
        except ctx.NoConvergence:
            return Estimate(ctx.zero, INF, Method.DIRECT, Cause.INNER_SUM)
        return estimate._replace(diverges=estimate.diverges or has_antilimit)

    return computed(estimated, options, kind)
