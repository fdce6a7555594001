"""Transformations that are a weighted mean of partial sums, and so take O(N) steps for N terms.

The first two return the estimates of three orders, a few apart, so that their error can be judged.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import accumulate, islice, tee

from .._core.numbers import Number

#: The orders that are given, counted back from the highest.
LOWER_ORDERS = (12, 6, 0)


def levin_u(
    terms: Iterable[Number], first: int, last: int, integer: Callable[[int], Number]
) -> tuple[list[Number], Number]:
    """Levin's u on the consecutive nodes from ``first`` to ``last``, which index ``terms``.

    For N + 1 nodes the weight of S_n at node j is (−1)^j·C(N, j)·n^(N−2)/a_n, where n counts from
    1. The second result is the factor by which these weights amplify errors in the partial sums.
    """
    orders = [last - first - lower for lower in LOWER_ORDERS]
    binomials = [integer(1)] * len(orders)
    numerators: list[Number] = [0] * len(orders)
    denominators, magnitude = list(numerators), 0
    own, added = tee(terms)
    nodes = islice(zip(own, accumulate(added), strict=True), first, last + 1)
    for j, (a, S) in enumerate(nodes):
        n = integer(first + j + 1)
        # The costly part of the weight is common to all orders; the rest is a short integer.
        common = n ** (orders[0] - 2) / a
        weighted = common * S
        for i, N in enumerate(orders):
            factor = binomials[i] * n ** (N - orders[0])
            weight = common * factor
            numerators[i] += weighted * factor
            denominators[i] += weight
            binomials[i] = binomials[i] * (j - N) // (j + 1)
        magnitude += abs(weight)
    estimates = [x / y for x, y in zip(numerators, denominators, strict=True)]
    return estimates, magnitude / abs(denominators[-1])


def chebyshev(
    terms: Iterable[Number], count: int, integer: Callable[[int], Number]
) -> list[Number]:
    """The sum of an alternating series from ``count`` terms, by Cohen, Rodriguez Villegas, Zagier.

    The weights of the partial sums S_0 = 0, S_1, ..., S_N are the coefficients of T_N(1 + 2x).
    """
    orders = [count - lower for lower in LOWER_ORDERS]
    # Each weight is a small ratio times the one before, so Horner's rule needs no long product.
    means: list[Number] = [0] * len(orders)
    for j, S in enumerate(accumulate(islice(terms, count))):
        for i, N in enumerate(orders):
            if j < N:
                means[i] = S + (j and means[i] * ((2 * j + 1) * (j + 1)) / (2 * (N + j) * (N - j)))
    # The last weight is 2^(2N−1), and all together are T_N(3).
    pairs = zip(means, orders, strict=True)
    return [x * integer(2) ** (2 * N - 1) / _chebyshev_at_3(N, integer) for x, N in pairs]


def factorial_u(ratios: Iterable[tuple[Number, Number]], head: int, N: int, one: Number) -> Number:
    """Levin's u with a factorial series in place of powers of 1/n, in units of the first term.

    The N + 1 nodes follow ``head`` terms, and ``ratios`` gives a_(n+1)/a_n as pairs p, q from
    n = head + N − 1 down to 0. The weight of S_n at node j is (−1)^j·C(N, j)·(n + 1)_(N−2)/a_n. Its
    ratio is as short as that of the terms, so Horner's rule needs no long product.
    """
    numerator = denominator = one
    ratios = iter(ratios)
    for j, (p, q) in zip(range(N - 1, -1, -1), ratios, strict=False):
        above, below = (j - N) * (head + j + N - 1), (j + 1) * (head + j + 1)
        denominator = 1 + denominator * (above * q) / (below * p)
        numerator = denominator + numerator * above / below
    tail = numerator / denominator
    for p, q in ratios:
        tail = 1 + tail * p / q
    return tail


def _chebyshev_at_3(N: int, integer: Callable[[int], Number]) -> Number:
    """T_N(3), by doubling the pair T_n, T_{n+1}."""
    a, b = integer(1), integer(3)
    for bit in f"{N:b}":
        middle = 2 * a * b - 3
        a, b = (middle, 2 * b * b - 1) if bit == "1" else (2 * a * a - 1, middle)
    return a
