"""The identities of the paper, in exact arithmetic."""

from fractions import Fraction
from functools import cache, partial
from itertools import pairwise
from math import prod
from random import Random

import pytest
from checks import assert_right, generic, log2_sums
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import isnan, mp

import mpmath_multistep as ms
from mpmath_multistep import theory

every_m = pytest.mark.parametrize("m", [1, 2, 3, 4])


def seeded(test):
    return every_m(settings(max_examples=6)(given(seed=st.integers())(test)))


def delta(S):
    return [b - a for a, b in pairwise(S)]


@seeded
def test_all_routes_agree(m, seed):
    for k in range(4):
        S = generic(Random(seed), (m + 1) * k + 3)
        expected = theory.determinant_transform(S, k, m)
        assert len(expected) == 3
        assert ms.multistep_transform(S, k, m) == theory.e_transform(S, k, m) == expected
        assert m > 1 or theory.cross_rule_transform(S, k) == expected


@seeded
def test_determinant_lemmas(m, seed):
    S = generic(Random(seed), 30)

    def H(k, i, n):
        return theory.H(S, k, m, n + 1, delta=i)

    def Phi(k, i, n):
        return theory.Phi(S, k, m, n + 1, delta=i)

    # fmt: off
    for k in (1, 2, 3):
        assert (H(k+1, 1, 0) * H(k, m, 1)
                == H(k, m+1, 0) * H(k+1, 0, 1) - H(k, m+1, 1) * H(k+1, 0, 0))
        assert H(k, 1, 0) * H(k, m, 1) == H(k, m+1, 0) * H(k, 0, 1) - H(k+1, 0, 0) * H(k-1, m+1, 1)
        assert (H(k+1, 1, 0) * H(k-1, m+1, 1)
                == H(k, m+1, 1) * H(k, 1, 0) - H(k, m+1, 0) * H(k, 1, 1))
        for i in (0, 1, m):
            assert (H(k, i+1, 0) * H(k-1, i, 1)
                    == H(k-1, i+1, 0) * H(k, i, 1) - H(k-1, i+1, 1) * H(k, i, 0))
            assert (H(k, i, 1) * H(k-1, i+2, 0)
                    == H(k, i+1, 0) * Phi(k, i, 1) - H(k-1, i+1, 1) * Phi(k+1, i, 0))
            assert (H(k, i+2, 0) * H(k, i, 1)
                    == H(k, i+1, 0) * Phi(k+1, i, 1) - H(k, i+1, 1) * Phi(k+1, i, 0))
    # fmt: on


@seeded
def test_bilinear_relations(m, seed):
    S = generic(Random(seed), 30)
    F, G = (cache(partial(lambda f, k, n: f(S, k, m, n + 1), f)) for f in (theory.F, theory.G))

    def bracket(j, k):
        return F(j, 0) * G(k, 1) - F(k, 1) * G(j, 0)

    for k in range(1, 2 * m + 4):
        sign = -1 if k % (m + 1) == 1 else 1
        assert bracket(k, k) == sign * F(k + 1, 0) * F(k - 1, 1)  # bt1, bt2
        assert bracket(k, k - m - 1) == sign * F(k - m, 0) * F(k - 1, 1)  # bt3, bt4
    for k in range(m + 3):
        others = range(k + 1, k + m + 1)
        assert bracket(k + m + 1, k) * prod(bracket(j, j) for j in others) == -F(k + 1, 0) * F(
            k + m, 1
        ) * prod(F(j + 1, 0) * F(j - 1, 1) for j in others)  # rre1
        assert F(k + m + 1, 0) * F(k - 1, 1) == F(k, 0) * F(k + m, 1) - F(k + m, 0) * F(k, 1)


@every_m
def test_the_determinants_give_the_initial_columns(m):
    S = generic(Random(m), 12)
    assert [theory.epsilon(S, k, m, 3) for k in range(-m, 1)] == [0, *[3] * (m - 1), S[3]]


@seeded
def test_the_column_after_an_estimate_inverts_the_transform_of_the_differences(m, seed):
    S = generic(Random(seed), 3 * m + 4)
    table = ms.multistep_shanks(S, m)
    for k in range(3):
        column = (m + 1) * k + 1
        entries = [row[column - 1] for row in table[column - 1 :]]
        assert entries == [1 / x for x in theory.determinant_transform(delta(S), k, m)]


@seeded
def test_kernel_theorem_and_corollary(m, seed):
    random = Random(seed)
    for k in (1, 2):
        limit, *a = generic(random, k + 1)
        S = theory.kernel_sequence(limit, a, generic(random, k * m), m, 2 * k * m + k + 3)
        differences, rest = S, [x - limit for x in S]
        for a_i in a:
            for _ in range(m):
                differences = delta(differences)
            rest = [x - a_i * d for x, d in zip(rest, differences, strict=False)]
        assert set(rest) == {0}
        assert set(theory.determinant_transform(S, k, m)) == {limit}
        assert set(theory.determinant_transform(S, k * m, 1)) == {limit}
        assert theory.find_kernel(S, m) == (limit, a)
        assert theory.find_kernel(S[: (m + 1) * k + 1], m) is None
        assert theory.find_kernel([*S[:-1], S[-1] + 1], m) != (limit, a)
    assert theory.find_kernel(generic(random, 14), m) is None


def test_a_floating_kernel_is_found_to_the_precision_of_the_data():
    mp.dps = 30
    kernel = theory.find_kernel([mp.pi + mp.mpf(3) ** -n + mp.mpf(-5) ** -n for n in range(12)], 1)
    assert len(kernel.coefficients) == 2
    assert_right(kernel.limit, lambda: mp.pi, 28)
    assert theory.find_kernel([mp.convert(x) for x in log2_sums(12)], 1) is None


@seeded
def test_lotka_volterra(m, seed):
    S = generic(Random(seed), 2 * m + 6)
    a = theory.lv_miura(S, m)
    assert theory.lv_evolve([1 / x for x in delta(S)], m) == a
    for k, column in a.items():
        assert column[:3] == [theory.lv_solution(S, k, m, n) for n in range(min(3, len(column)))]
    for k in range(1, 2 * m + 3):
        before, after = (prod(a[k - i][n] for i in range(m)) for n in (0, 1))
        assert after - before == 1 / a[k + 1][0] - 1 / a[k - m][1]

    def H(k, i, n):
        return theory.H(S, k, m, n, delta=i)

    assert a[m + 1][0] == H(1, m + 1, 0) * H(1, m + 1, 1) / (H(2, 1, 0) * H(1, m, 1))
    assert a[m + 2][0] == -H(2, 1, 0) * H(2, 1, 1) / (H(2, 2, 0) * H(1, m + 1, 1))
    for j in range(2, m + 1):
        assert a[m + 1 + j][0] == H(2, j, 0) * H(2, j, 1) / (H(2, j + 1, 0) * H(2, j - 1, 1))


@given(st.integers())
def test_discrete_lotka_volterra(seed):
    u = theory.lv_u(theory.lv_miura(generic(Random(seed), 10), 1))
    for k in range(1, 6):
        assert u[k][1] * (1 + u[k - 1][1]) == u[k][0] * (1 + u[k + 1][0])


def test_e_algorithm_removes_any_given_terms():
    g = [lambda n: Fraction(1, n + 1), [Fraction(n * n, 2**n) for n in range(6)]]
    S = [5 + 3 * g[0](n) - 7 * g[1][n] for n in range(6)]
    assert theory.e_algorithm(S, g) == [5] * 4


def test_large_orders_and_floating_input():
    S = log2_sums(46)
    (exact,) = theory.determinant_transform(S, 15, 2)
    assert ms.multistep_transform(S, 15, 2) == [exact]
    for route in (theory.determinant_transform, theory.e_transform):
        assert_right(route([mp.convert(x) for x in S], 15, 2)[0], lambda: mp.convert(exact), 13)


def test_breakdowns_and_short_input():
    line = [Fraction(n) for n in range(3)]
    routes = theory.determinant_transform(line, 1, 1), theory.e_transform(line, 1, 1)
    assert all(isnan(x) for (x,) in (*routes, theory.cross_rule_transform(line, 1)))
    assert isnan(theory.determinant_transform([1 + 2**n + 3**n for n in range(9)], 4, 1)[0])
    with pytest.raises(ValueError, match="needs 4 members"):
        theory.H(line, 2, 2)
    with pytest.raises(ZeroDivisionError):
        theory.lv_miura(line, 1)


def test_symbols():
    sympy = pytest.importorskip("sympy")
    a, b, c, k, t = sympy.symbols("a b c k t")
    assert theory.H([a, b, c], 2, 1) == a * c - b**2
    for route in (theory.determinant_transform, theory.e_transform):
        assert route([a + b**n for n in range(4)], 1, 2) == [a]
    assert theory.find_kernel([a + b**n for n in range(4)], 1) == (a, [1 / (b - 1)])

    def A(halves):
        return sympy.Function("a")(k + sympy.Rational(halves, 2), t)

    equation = theory.lv_equation(2, -2)
    assert equation.lhs == sympy.Derivative(A(-1) * A(1), t)
    assert equation.rhs == 1 / (A(3) * A(5)) - 1 / (A(-3) * A(-5))
