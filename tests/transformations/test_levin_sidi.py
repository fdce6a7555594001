"""The transformations against the E-algorithm, in exact rationals."""

from fractions import Fraction
from itertools import accumulate
from random import Random

import pytest
from checks import generic
from mpmath import chebyt, mp, taylor

from mpmath_multistep import theory
from mpmath_multistep._transformations.levin_sidi import (
    LEVIN_T,
    RICHARDSON,
    d_model,
    spread_nodes,
    transform,
)
from mpmath_multistep._transformations.weights import LOWER_ORDERS, chebyshev, levin_u

ONE = Fraction(1)


def by_e_algorithm(a, nodes, remainders):
    """``remainders`` are functions of n = 1, 2, ...; the terms are a[n − 1]."""
    S, p = list(accumulate(a)), len(remainders)
    g = [
        [remainders[i % p](j + 1) / Fraction(j + 1) ** (i // p) for j in nodes]
        for i in range(len(nodes) - 1)
    ]
    return theory.e_algorithm([S[j] for j in nodes], g)[0]


def delta(a, k, n):
    return a[n - 1] if k == 0 else delta(a, k - 1, n + 1) - delta(a, k - 1, n)


@pytest.mark.parametrize("p", [1, 2, 3, 6])
@pytest.mark.parametrize("nodes", [range(14), [1, 2, 4, 5, 7, 10, 14, 19, 25]])
def test_every_estimate_is_that_of_the_e_algorithm(p, nodes):
    a = generic(Random(p), 32)
    remainders = [lambda n, k=k: n ** (k + 1) * delta(a, k, n) for k in range(p)]
    expected = [by_e_algorithm(a, nodes[:count], remainders) for count in range(1, len(nodes) + 1)]
    assert transform(d_model(p), a, list(accumulate(a)), nodes, ONE) == expected


def test_the_relatives():
    a, nodes = generic(Random(0), 9), range(9)
    for model, omega in ((LEVIN_T, lambda n: a[n - 1]), (RICHARDSON, lambda n: Fraction(1, n))):
        estimates = transform(model, a, list(accumulate(a)), nodes, ONE)
        assert estimates[-1] == by_e_algorithm(a, nodes, [omega])


def test_zero_terms_and_differences_do_not_end_it():
    a = [Fraction((0, 1, 0, -1)[k % 4], 2**k) for k in range(12)]
    assert transform(d_model(2), a, list(accumulate(a)), range(10), ONE)[-1] == Fraction(2, 5)
    a = [Fraction(k - 3, 2**k) for k in range(1, 12)]
    assert transform(d_model(2), a, list(accumulate(a)), range(10), ONE)[-1] == -1


def test_levins_weights_are_the_e_algorithm():
    a = generic(Random(1), 22)
    expected = [
        by_e_algorithm(a, range(3, 22 - lower), [lambda n: n * a[n - 1]]) for lower in LOWER_ORDERS
    ]
    assert levin_u(a, 3, 21, Fraction)[0] == expected


def test_chebyshev_weights_are_the_coefficients_of_the_polynomial():
    mp.dps = 60
    a = generic(Random(2), 16)
    weights = [int(mp.nint(c)) for c in taylor(lambda x: chebyt(16, 1 + 2 * x), 0, 16)]
    expected = sum(w * S for w, S in zip(weights, accumulate(a, initial=0), strict=True))
    assert chebyshev(a, 16, int)[-1] == expected / sum(weights)


@pytest.mark.parametrize(("first", "last", "count"), [(0, 999, 12), (5, 20, 14), (3, 6, 9)])
def test_nodes_are_distinct_and_end_on_the_last(first, last, count):
    nodes = spread_nodes(first, last, count)
    assert nodes == sorted(set(nodes))
    assert (nodes[0], nodes[-1], len(nodes)) == (first, last, min(count, last - first + 1))
