"""``sum_series`` and ``extrapolate``."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from .._core.numbers import (
    INF,
    Context,
    Number,
    checked_context,
    is_complex,
    rounded,
    working_context,
)
from .._core.reading import iterate, read_number
from .._engine.data import Data
from .._engine.estimate import Cause, Estimate
from .._engine.feeds import Feed, first_infinity, from_feed
from .._engine.options import Options
from .._engine.ranges import Function, limit_over, product_over, sum_over
from .._result import Result
from .inputs import is_formula, is_function
from .verdict import computed

if TYPE_CHECKING:
    from .._sympy.formulas import Formula

#: The members of a finite SymPy sequence are evaluated to this multiple of the precision.
EXACT_MEMBER_FACTOR = 4


def sum_series(terms: Any, interval: Any = None, *, m: int | None = None, **options: Any) -> Result:
    """The sum of a series, or its antilimit if it diverges, as a :class:`Result`.

    ``terms`` is a function of the index with an ``interval`` as for ``nsum``, an iterable of the
    series' first terms, or a SymPy object. ``m`` fixes the order of the transformation; the other
    :ref:`options <options>` are common to all functions that return a ``Result``.

    >>> from mpmath import inf, zeta
    >>> result = sum_series(lambda k: k**-1.5, [1, inf])
    >>> result.converged, result.value == zeta(1.5)
    (True, True)
    >>> sum_series([(-1) ** k / (k + 1) for k in range(12)]).digits
    7
    """
    settings = Options(m=m, **options)
    if is_formula(terms):
        from .._sympy.formulas import read_formula

        return computed(lambda: _total(read_formula(terms), interval, settings), settings)
    if callable(terms):
        bounds = _read_interval(settings.work, interval)
        return computed(lambda: sum_over(terms, *bounds, settings), settings)
    if interval is not None:
        raise TypeError("interval goes with a function; terms is an iterable of the first terms")
    return computed(lambda: _sum_data(Feed("terms", terms, settings)), settings)


def extrapolate(sequence: Any, *, m: int | None = None, **options: Any) -> Result:
    """The limit of a sequence, or its antilimit if it diverges, as a :class:`Result`.

    ``sequence`` is an iterable, a function of n = 1, 2, ..., or a SymPy object. The
    :ref:`options <options>` are those of :func:`sum_series`.

    >>> from mpmath import e
    >>> extrapolate(lambda n: (1 + 1 / n) ** n).value == +e
    True
    >>> result = extrapolate([3 + (-2) ** n for n in range(8)])
    >>> result.value, result.antilimit
    (mpf('3.0'), True)
    """
    settings = Options(m=m, **options)
    if is_formula(sequence):
        from .._sympy.formulas import read_formula

        return computed(lambda: _limit_of_formula(read_formula(sequence), settings), settings)
    if is_function(sequence):
        return computed(lambda: limit_over(sequence, 1, 1, settings), settings)
    return computed(lambda: _limit_of_data(sequence, settings), settings)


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
    compiled: dict[Context, Callable[..., Number]] = {}

    def term(*indices: Any) -> Any:
        ctx = getattr(indices[0], "context", None)
        if function := compiled.get(ctx):
            return function(*indices)
        ctx = checked_context(ctx or (mpmath.fp if type(indices[0]) in (float, complex) else None))
        work = working_context(ctx)
        if work not in compiled:
            compiled[work] = formula.compiled(work, lambda *total: _inner_result(*total).value)
        with work.workprec(ctx.prec):
            return rounded(ctx, compiled[work](*(read_number(work, k, "index") for k in indices)))

    return term


def _inner_result(
    ctx: Context, function: Function, a: Number, b: Number, is_product: bool
) -> Result:
    """An infinite sum or product inside a SymPy term; ``NoConvergence`` unless it is right."""
    options = Options(ctx=ctx, strict=True)
    over = product_over if is_product else sum_over
    return computed(lambda: over(function, a, b, options), options)


def _read_interval(ctx: Context, interval: Any) -> tuple[Number, Number]:
    if interval is None:
        raise TypeError("interval is needed, such as [1, inf], to sum a function or an expression")
    ends = [read_number(ctx, x, "an end of interval") for x in iterate("interval", interval)]
    if len(ends) != 2 or any(map(is_complex, ends)):
        raise ValueError(f"interval must be two real numbers, such as [1, inf], not {interval}")
    if ends[0] == ctx.inf == ends[1] or ends[0] == ctx.ninf == ends[1]:
        raise ValueError(f"interval {interval} holds no index")
    return ends[0], ends[1]


def _sum_data(feed: Feed) -> Estimate:
    if (infinity := first_infinity(feed)) is not None:
        return Estimate(infinity, -INF, feed.options.ms[0], terms=len(feed.items))
    return from_feed(feed, lambda values, noise: Data(values, noise, are_terms=True))


def _limit_of_data(members: Any, options: Options) -> Estimate:
    feed = Feed("sequence", members, options)
    return from_feed(feed, lambda values, noise: Data(values, noise, are_terms=False))


def _total(formula: Formula, interval: Any, options: Options) -> Estimate:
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
        a, b = _read_interval(ctx, interval)
        if a < lower or b > upper:
            raise ValueError(
                f"interval {interval} is outside the object's own range {formula.range}"
            )
    over = product_over if formula.is_product else sum_over
    return of_formula(formula, options, lambda f, exact: over(f, a, b, exact))


def _limit_of_formula(formula: Formula, options: Options) -> Estimate:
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
        return _limit_of_data(members, exact.with_data_bits(EXACT_MEMBER_FACTOR * options.prec))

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
        estimate = job(formula.compiled(ctx, inner_total), options.for_formula(formula.breaks()))
    except ctx.NoConvergence:
        return Estimate(ctx.zero, INF, options.ms[0], Cause.INNER_SUM)
    return replace(estimate, diverges=estimate.diverges or has_antilimit)
