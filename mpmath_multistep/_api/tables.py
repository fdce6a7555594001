"""The ε-table and the multistep Shanks transformation of a given list."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from .._core.arithmetic import Arithmetic, on_fastest
from .._core.linear import kernel_system, solve_kernel
from .._core.numbers import Context, Number, checked_context, rounded, working_context
from .._input.fields import Field, dyadic_field, exact_field
from .._input.reading import read_all, read_count, read_m
from .._transformations.epsilon import EpsilonTable
from .inputs import finite_members

#: Bits beyond the result's precision to which two runs of a floating table must agree.
AGREEMENT_BITS = 10

#: How much finer the second of those runs is: its rounding errors are then unrelated.
SECOND_RUN_BITS = 64


def multistep_shanks(
    seq: Iterable[Any], m: int, table: list[list[Any]] | None = None, *, ctx: Context = None
) -> list[list[Any]]:
    """The ε-table of the multistep ε-algorithm, laid out as by ``mpmath.shanks``.

    Row i is the ascending diagonal ε_1^(i), ε_2^(i−1), ..., ε_{i+1}^(0). Every (m+1)-th entry of
    a row is an estimate of the limit, and the table ends on a row whose last entry is one.

    >>> from fractions import Fraction
    >>> S = [5 + Fraction(1, 3) ** n for n in range(4)]
    >>> multistep_shanks(S, 2)[-1][-1]
    Fraction(5, 1)

    Fractions and exact SymPy objects stay exact. Other numbers are processed at the precision of
    ``ctx`` with no guard bits, and for m = 1 give the table of ``mpmath.shanks``. As there, a zero
    difference ends the table; :func:`multistep_transform` goes through it.

    ``table``, the result of an earlier call with the start of ``seq``, is extended in place. Its
    rows are kept but the recurrence is run again: to add members one by one, use :func:`multistep`.
    """
    ctx, m = checked_context(ctx), read_m(m)
    items = finite_members("seq", seq)
    if len(items) < 2:
        raise ValueError(f"seq must have at least 2 members, not {len(items)}")
    table = [] if table is None else table
    if len(table) % (m + 1) or any(len(row) != i + 1 for i, row in enumerate(table)):
        raise ValueError(f"table is not the result of multistep_shanks with m = {m}")

    def new_rows(members: Iterable[Number], one: Number) -> list[list[Number]]:
        rows = []
        for t, diagonal in enumerate(map(EpsilonTable(m, one).push, members)):
            if len(diagonal) <= t:
                break
            rows.append(diagonal[1:])
        return rows[1 + len(table) : 1 + (len(rows) - 1) // (m + 1) * (m + 1)]

    def floating_rows(arithmetic: Arithmetic) -> list[list[Number]]:
        with arithmetic.at(ctx.prec):
            rows = new_rows(map(arithmetic.enter, values), arithmetic.enter(work.one))
        return [[rounded(ctx, arithmetic.leave(x)) for x in row] for row in rows]

    if field := exact_field(ctx, items):
        rows = new_rows(map(field.enter, items), field.enter(1))
        table += [[field.leave(x) for x in row] for row in rows]
    else:
        work = working_context(ctx)
        with work.workprec(ctx.prec):
            values = read_all(work, items, "seq")
        table += on_fastest(work, floating_rows)
    return table


def multistep_transform(seq: Iterable[Any], k: int, m: int, *, ctx: Context = None) -> list[Any]:
    """The multistep Shanks transformation e_{k,m}(S_n) for n = 0, 1, ...

    Entry n takes the members S_n .. S_{n+(m+1)k}. Fractions and exact SymPy objects stay exact.
    For other numbers each entry is the transformation of the data as given, correct to the
    precision of ``ctx``.

    >>> from mpmath import nprint
    >>> nprint(multistep_transform([1, 2, 2, 5, 3, 7], 2, 1))
    [-0.25, 5.85714]

    An entry is the ratio of determinants that defines it, even where the ε-table has an infinite
    entry on the way. Where the denominator vanishes, the entry is the limit S if the members obey
    a shorter kernel relation that fixes S, and NaN otherwise:

    >>> multistep_transform([1, 2, 4, 8, 16], 2, 1), multistep_transform([1, 2, 3], 1, 1)
    ([mpf('0.0')], [mpf('nan')])
    """
    ctx, k, m = checked_context(ctx), read_count("k", k), read_m(m)
    items = finite_members("seq", seq)
    column = require_members(items, k, m) - 1
    if field := exact_field(ctx, items):
        S = [field.enter(x) for x in items]
        one = field.enter(1)
        diagonals = map(EpsilonTable(m, one, column).push, S)
        entries = _column(diagonals, column)
        return [
            _by_elimination(field, S[n : n + column + 1], k, m, one)
            if x is None
            else field.leave(x)
            for n, x in enumerate(entries)
        ]

    work, prec = working_context(ctx), ctx.prec
    with work.workprec(2 * prec + SECOND_RUN_BITS):
        S = read_all(work, items, "seq")
        entries = _floating_column(work, S, m, column, prec)
        field = dyadic_field(work, S)
        for n in [n for n, x in enumerate(entries) if x is None]:
            members = S[n : n + column + 1]
            unit = work.ldexp(1, work.mag(next(filter(None, members), 1)))
            scaled = [field.enter(work.fmul(x, 1 / unit, exact=True)) for x in members]
            entries[n] = unit * _by_elimination(field, scaled, k, m, field.enter(work.one))
    return [rounded(ctx, x) for x in entries]


def require_members(items: Sequence[Any], k: int, m: int) -> int:
    """How many members e_{k,m} takes, after checking that there are so many."""
    needed = (m + 1) * k + 1
    if len(items) < needed:
        raise ValueError(f"k = {k} and m = {m} need {needed} members, but seq has {len(items)}")
    return needed


def _column(diagonals: Iterable[list[Number]], column: int) -> list[Number | None]:
    return [d[column] if len(d) > column else None for d in diagonals][column:]


def _by_elimination(field: Field, S: list[Number], k: int, m: int, one: Number) -> Any:
    solution = solve_kernel(kernel_system(S, k, m, one), one)
    return field.undefined if solution is None else field.leave(solution[-1])


def _floating_column(
    work: Context, S: list[Number], m: int, column: int, prec: int
) -> list[Number | None]:
    """The entries that two precisions agree on, with None for those behind a singularity."""

    def confirmed(arithmetic: Arithmetic) -> Iterator[list[Number]]:
        with arithmetic.at(run_prec):
            one, members = arithmetic.enter(work.one), [arithmetic.enter(x) for x in S]
            tolerance = arithmetic.enter(work.ldexp(1, -prec - AGREEMENT_BITS))
        coarse_table, fine_table = EpsilonTable(m, one, column), EpsilonTable(m, one, column)
        length = 0
        for member in members:
            with arithmetic.at(run_prec + SECOND_RUN_BITS):
                fine = fine_table.push(member)
            with arithmetic.at(run_prec):
                coarse = coarse_table.push(member)
                # Auxiliary entries count too: after a rounded-off zero difference the estimates
                # can agree and be wrong. Whatever follows from a doubtful entry is doubtful.
                pairs = zip(coarse, fine[: length + 1], strict=False)
                agree = [abs(x - y) <= tolerance * abs(y) for x, y in pairs]
            length = [*agree, False].index(False)
            yield fine[:length]

    def run(arithmetic: Arithmetic) -> list[Number | None]:
        entries = _column(confirmed(arithmetic), column)
        return [x if x is None else arithmetic.leave(x) for x in entries]

    run_prec = work.prec
    entries = on_fastest(work, run)
    if any(x is None for x in entries):  # ill-conditioned perhaps, and elimination is slow
        run_prec = 2 * run_prec + 4 * column
        entries = on_fastest(work, run)
    return entries
