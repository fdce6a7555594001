"""The kernel: sequences with S_n = S + a_1 Δ^m S_n + ... + a_k Δ^(km) S_n."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from math import comb
from operator import pos
from typing import Any, NamedTuple

from .._api.inputs import finite_members
from .._core.linear import Matrix, kernel_system, solve_kernel
from .._core.numbers import INF, Context, Number, checked_context, rounded, size, working_context
from .._extrapolation.margins import GUARD_BITS
from .._input.fields import exact_field
from .._input.reading import read_all, read_count, read_m
from .._terms.uncertainty import uncertainties
from ._field import field_for

#: A relation is confirmed by at least this many members more than it takes to find it.
SPARE_MEMBERS = 1

#: Bits by which a floating relation may miss, beyond the uncertainty of its terms.
MISFIT_BITS = 8

#: Guard bits of the fit for each member, since every difference cancels some.
BITS_PER_MEMBER = 4


class Kernel(NamedTuple):
    """A relation S_n = ``limit`` + Σ ``coefficients``\\ [i−1]·Δ^(im) S_n.

    >>> theory.find_kernel([5, 5, 5], 1)
    Kernel(limit=mpf('5.0'), coefficients=[])
    """

    limit: Any
    coefficients: list[Any]


def kernel_sequence(
    limit: Any,
    coefficients: Sequence[Any],
    start: Sequence[Any],
    m: int,
    count: int,
    *,
    ctx: Context = None,
) -> list[Any]:
    """``count`` members of the sequence with this relation that begins with the km of ``start``.

    >>> theory.kernel_sequence(1, [0.5], [2], 1, 4)
    [mpf('2.0'), mpf('4.0'), mpf('10.0'), mpf('28.0')]
    """
    m, count = read_m(m), read_count("count", count)
    coefficients, start = (
        finite_members("coefficients", coefficients),
        finite_members("start", start),
    )
    order = len(coefficients) * m
    if len(start) != order:
        raise ValueError(f"start must have k·m = {order} members, not {len(start)}")
    with field_for(ctx, [limit, *coefficients, *start]) as field:
        S, a = field.enter(limit), [field.enter(x) for x in coefficients]
        if a and not a[-1]:
            raise ValueError("the last of the coefficients must not be zero")
        # The relation as Σ_j weights[j]·(S_{n+j} − S) = 0.
        weights = [field.enter(-1)] + [field.enter(0)] * order
        for i, a_i in enumerate(a, 1):
            for j in range(i * m + 1):
                weights[j] = weights[j] + a_i * (comb(i * m, j) * (-1) ** (i * m - j))
        errors = [field.enter(x) - S for x in start]
        for n in range(count - order):
            known = sum((w * e for w, e in zip(weights, errors[n:], strict=False)), S * 0)
            errors.append(known / weights[-1] * -1)
        return [field.leave(S + e) for e in errors[:count]]


def find_kernel(seq: Iterable[Any], m: int, *, ctx: Context = None) -> Kernel | None:
    """The relation of least k that all members obey, or None.

    A relation counts only if ``seq`` has more than the (m+1)k + 1 members that determine it.
    Floating members need obey it only to their own precision.

    >>> theory.find_kernel([2, 4, 10, 28], 1)
    Kernel(limit=mpf('1.0'), coefficients=[mpf('0.5')])
    """
    m, items, ctx = read_m(m), finite_members("seq", seq), checked_context(ctx)
    if field := exact_field(ctx, items):
        S, one = [field.enter(x) for x in items], field.enter(1)
        return _least_relation(S, m, one, lambda rows: solve_kernel(rows, one), field.leave)

    work, prec = working_context(ctx), ctx.prec
    with work.workprec(2 * prec + GUARD_BITS + BITS_PER_MEMBER * len(items)):
        S = read_all(work, items, "seq")
        noise = uncertainties(items, S, 0, prec, None)
        found = _least_relation(S, m, work.one, lambda rows: _fit(rows, noise, m, work.one), pos)
    if found is None:
        return None
    return Kernel(rounded(ctx, found.limit), [rounded(ctx, a) for a in found.coefficients])


def _least_relation(
    S: list[Number],
    m: int,
    one: Number,
    solve: Callable[[Matrix], list[Number] | None],
    leave: Callable[[Number], Any],
) -> Kernel | None:
    for k in range((len(S) - 1 - SPARE_MEMBERS) // (m + 1) + 1):
        solution = solve(kernel_system(S, k, m, one))
        if solution is not None and (k == 0 or solution[-2]):
            *a, limit = map(leave, solution)
            return Kernel(limit, a)
    return None


def _fit(rows: Matrix, noise: Sequence[float], m: int, one: Number) -> list[Number] | None:
    """The least-squares solution, if it satisfies every equation within the members' noise."""
    ctx, k = one.context, len(rows[0]) - 2
    floor = max(size(row[-1]) for row in rows) - ctx.prec / 2
    levels = [max(floor, *noise[n : n + k * m + 1]) for n in range(len(rows))]
    if max(levels) == -INF:
        return [0 * one] * (k + 1)
    scaled = [
        [x * ctx.mpf(2) ** -int(level) for x in row]
        for row, level in zip(rows, levels, strict=True)
    ]
    columns = list(zip(*scaled, strict=True))
    normal = [
        [ctx.fdot(other, column, conjugate=True) for other in columns] for column in columns[:-1]
    ]
    solution = solve_kernel(normal, one)
    if solution is None:
        return None
    gain = max([0, *(size(a) + i * m for i, a in enumerate(solution[:-1], 1))])
    misfit = max(size(ctx.fdot(row[:-1], solution) - row[-1]) for row in scaled)
    return solution if misfit <= gain + MISFIT_BITS else None
