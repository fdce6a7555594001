"""Levin and Sidi's d-transformation and its relatives, over any field.

For terms a_1, a_2, ... with partial sums S_n, each is the E-algorithm for a model

    S_n = S + Σ_k ω_k(n)·(β_k0 + β_k1/n + β_k2/n² + ...),

and they differ in their p remainder estimates ω_k. The equations may be taken at any indices n,
the nodes.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from itertools import repeat
from operator import mul, sub
from typing import NamedTuple

from .._core.linear import difference
from .._core.numbers import Number


class Model(NamedTuple):
    #: The number of remainder estimates.
    p: int
    #: How many terms, from a_n on, they take.
    width: int
    #: Makes the ω_k(n) from n and those terms, given as numbers of the field.
    remainders: Callable[[Number, Sequence[Number]], list[Number]]
    #: Makes from those terms what stands in the place of S_n, if that is not their partial sum.
    member: Callable[[Sequence[Number]], Number] | None = None


def d_model(p: int, highest_power: int | None = None) -> Model:
    """d^(p), with ω_k = n^(k+1) Δ^k a_n. For p = 1 this is Levin's u.

    Only parts of the terms that do not oscillate need the powers of n, one for each such part. A
    ``highest_power`` thus saves unknowns where most parts are waves.
    """

    def remainders(n: Number, a: Sequence[Number]) -> list[Number]:
        omega, power = [n * a[0]], n
        for k in range(1, p):
            a, power = difference(a), power * n if k < (highest_power or p) else power
            omega.append(power * a[0])
        return omega

    return Model(p, p, remainders)


def damped_model(p: int) -> Model:
    """d^(p) for terms that fall geometrically, with ω_k = Δ^k a_n. For p = 1 this is Levin's t."""
    return Model(p, p, lambda n, a: [difference(a[: k + 1], k)[0] for k in range(p)])


def ratio_model(p: int) -> Model:
    """For terms with a part like λ^n·n^−s and λ near 1, the model whose "limit" is about λ − 1.

    It is their recurrence of order p, solved for Δa_n/a_n. The coefficient of Δa_n is a polynomial
    in 1/n like the others, so that the model is exact for hypergeometric and algebraic series.
    """

    def remainders(n: Number, a: Sequence[Number]) -> list[Number]:
        if a[0] == 0:
            return [a[0]] * (p + 1)
        omega, factor = [1 / n], 1 / (n * a[0])
        for k in range(p):
            a = difference(a)
            omega.append(factor * a[0])
            factor *= n if k else n * n
        return omega

    return Model(p + 1, p + 1, remainders, lambda a: a[1] / a[0] - 1)


LEVIN_T = Model(1, 1, lambda n, a: [a[0]])
LEVIN_V = Model(1, 2, lambda n, a: [a[0] * a[1] / (a[0] - a[1]) if a[0] != a[1] else a[0] * 0])
RICHARDSON = Model(1, 1, lambda n, a: [1 / n])


def transform(
    model: Model, terms: Sequence[Number], sums: Sequence[Number], nodes: Sequence[int], one: Number
) -> list[Number]:
    """The estimates of S from the first 1, 2, ... of the ``nodes``, which index both lists.

    A node at which every ω_k is zero says nothing and is left out.
    """
    rows = []
    for i in nodes:
        n = one * (i + 1)
        omega = model.remainders(n, a := terms[i : i + model.width])
        if omega.count(0) < model.p:
            rows.append((model.member(a) if model.member else sums[i], one / n, *omega))
    if not rows:
        return [sums[nodes[-1]]]
    S, t, *omegas = map(list, zip(*rows, strict=True))
    return _eliminate(S, t, omegas, one)


def _eliminate(
    S: list[Number], t: list[Number], omegas: list[list[Number]], one: Number
) -> list[Number]:
    """Gaussian elimination that keeps only the next p columns, in O(p·N²) steps for N nodes.

    The columns are ω_k·t^i with t = 1/n. Multiplying the pivot column by t − t(pivot) raises i
    and keeps its zeros, so it yields the column p places on, already reduced.
    """
    columns, ones = deque(omegas), [one] * len(S)
    estimates = [S[0]]
    while len(S) > 1 and columns:
        g = columns.popleft()
        row = next((i for i, x in enumerate(g) if x != 0), None)
        if row is None:  # the other columns span this one, and all that would follow from it
            continue
        pivot, t_pivot = g.pop(row), t.pop(row)
        for column in (S, ones, *columns):
            factor = column.pop(row) / pivot
            column[:] = map(sub, column, map(mul, g, repeat(factor)))
        columns.append(list(map(mul, g, map(sub, t, repeat(t_pivot)))))
        if ones[0] != 0:
            estimates.append(S[0] / ones[0])
    return estimates


def spread_nodes(first: int, last: int, count: int, p: int = 1) -> list[int]:
    """Up to ``count`` nodes from ``first`` to ``last``, as near to geometric as integers can be.

    The further apart the nodes, the less they amplify errors in the terms. For p > 1 the steps are
    odd, since nodes of one parity cannot tell an alternating part of the terms from a smooth one.
    """
    nodes = [first]
    for left in range(min(count - 1, last - first), 0, -1):
        n = nodes[-1] + 1
        wanted = n * ((last + 1) / n) ** (1 / left) - n
        step = int(wanted) | 1 if p > 1 else max(1, round(wanted))
        nodes.append(min(nodes[-1] + step, last - left + 1) if left > 1 else last)
    return nodes
