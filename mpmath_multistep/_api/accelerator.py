"""A running accelerator with the interface of ``mp.levin()``."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

from .._core.numbers import Context, Number, checked_context, rounded, size, working_context
from .._input.reading import read_all, read_m
from .._transformations.running import RunningTable, passing_precision
from .inputs import finite_members

#: Keeps the table's own rounding well below that of the data.
GUARD_BITS = 48


class Accelerator:
    """A growing ε-table, made by :func:`multistep`.

    Each method returns ``(value, error)``: the newest entry of the highest estimate column, and
    its distance from the value one member earlier. That distance is a hint and no bound; for an
    error to rely on, use :func:`sum_series` or :func:`extrapolate`.

    >>> multistep(1).update([1, 0.5, 0.25])
    (mpf('2.0'), mpf('0.5'))
    """

    def __init__(self, m: int, *, ctx: Context = None) -> None:
        self._ctx = checked_context(ctx)
        self._work = working_context(self._ctx)
        self._table = RunningTable(self._work, read_m(m))
        self._jitter: int | None = None
        self._value = self._error = self._work.zero

    def update(self, X: Sequence[Any]) -> tuple[Any, Any]:
        """Take the list of all terms so far; those seen before are skipped.

        >>> multistep(1).update([1, -3, 9])[0]
        mpf('0.25')
        """
        return self._take(finite_members("X", X)[len(self._table) :], "X", are_terms=True)

    def update_psum(self, S: Sequence[Any]) -> tuple[Any, Any]:
        """Take the list of all partial sums so far; those seen before are skipped.

        >>> multistep(1).update_psum([1, -2, 7])[0]
        mpf('0.25')
        """
        return self._take(finite_members("S", S)[len(self._table) :], "S", are_terms=False)

    def step(self, x: Any) -> tuple[Any, Any]:
        """Take the next term.

        >>> accelerator = multistep(1)
        >>> [accelerator.step(x)[0] for x in (1, -3, 9)]
        [mpf('1.0'), mpf('-2.0'), mpf('0.25')]
        """
        return self._take([x], "x", are_terms=True)

    def step_psum(self, s: Any) -> tuple[Any, Any]:
        """Take the next partial sum.

        >>> accelerator = multistep(1)
        >>> [accelerator.step_psum(s)[0] for s in (1, -2, 7)]
        [mpf('1.0'), mpf('-2.0'), mpf('0.25')]
        """
        return self._take([s], "s", are_terms=False)

    def _take(self, items: list[Any], name: str, are_terms: bool) -> tuple[Any, Any]:
        known = self._table.members
        if not items and not known:
            raise ValueError(f"{name} is empty")
        prec = self._ctx.prec + GUARD_BITS
        with self._work.workprec(prec):
            members = read_all(self._work, items, name, len(known))
            if are_terms:
                members = list(accumulate(members, initial=known[-1] if known else 0))[1:]
            # The last member goes in alone, so that the error compares it with the one before.
            for batch in filter(None, (members[:-1], members[-1:])):
                earlier, self._value = self._value, self._extend(batch, prec)
                self._error = abs(self._value - earlier)
        return rounded(self._ctx, self._value), rounded(self._ctx, self._error)

    def _extend(self, members: list[Number], prec: int) -> Number:
        """Add members, and return the newest entry of the highest finite estimate column."""
        table = self._table
        if self._jitter is None:
            table.extend(members, prec)
            estimates = table.newest_estimates()
            if table.is_complete and not _has_settled(estimates, prec):
                return estimates[-1]
            if not any(table.members):
                return self._work.zero
            # Singular, or all but: start again with a tiny perturbation, which passes through.
            members = table.members
            self._jitter = int(min(size(x) for x in members if x)) - prec
            table = self._table = RunningTable(self._work, table.m, self._jitter)

        scale = max(map(size, table.members + members))
        table.extend(members, passing_precision(int(scale - self._jitter), table.m))
        # The perturbation turns an infinite entry into one near its reciprocal, and 0 into itself.
        value = [x for x in table.newest_estimates() if size(x) < scale + prec / 2][-1]
        return value if size(value) > self._jitter + GUARD_BITS / 2 else self._work.zero


def _has_settled(estimates: list[Number], prec: int) -> bool:
    """Whether a column has reached the table's rounding level, so that those above it are noise."""
    noise = prec - GUARD_BITS / 2
    return any(size(b - a) < size(b) - noise for a, b in pairwise(estimates))


def multistep(m: int, *, ctx: Context = None) -> Accelerator:
    """A running accelerator for the multistep ε-algorithm, like ``mp.levin()``.

    >>> from mpmath import log, mpf
    >>> accelerator = multistep(1)
    >>> for k in range(25):
    ...     value, error = accelerator.step(mpf(-1) ** k / (k + 1))
    >>> abs(value - log(2)) < 1e-15
    True
    """
    return Accelerator(m, ctx=ctx)
