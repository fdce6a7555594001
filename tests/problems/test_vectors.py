"""Lists of vectors whose entries share their modes."""

from fractions import Fraction

import numpy as np
import pytest
import vector_iterations as iterations
from mpmath import eye, lu_solve, matrix, mp

import mpmath_multistep as ms
from mpmath_multistep._api import summation

VECTOR = "vector Shanks transformation"


def true_errors(result, limit):
    """Beyond the rounding of the limit."""
    return np.maximum(0, abs(result.value - limit) - 2e-16 * abs(limit))


def test_gauss_seidel():
    members, limit = iterations.gauss_seidel(50, 41)
    result = ms.extrapolate(members)
    assert result.method == VECTOR
    assert all(true_errors(result, limit) <= np.minimum(result.error, 3e-3))
    assert max(result.error) < max(abs(members[-1] - limit))


def test_a_large_array_is_not_taken_entry_by_entry(monkeypatch):
    calls, alone = [], summation.limit_of_data
    monkeypatch.setattr(summation, "limit_of_data", lambda *x: calls.append(1) or alone(*x))
    members, limit = iterations.pagerank(500, 41, np.random.default_rng(1))
    result = ms.extrapolate(members)
    assert (result.method, len(calls) < 20) == (VECTOR, True)
    assert all(true_errors(result, limit) <= result.error)
    assert max(true_errors(result, limit)) < max(abs(members[-1] - limit)) / 100


def test_entries_with_modes_of_their_own_are_taken_alone():
    x = np.linspace(-0.9, 0.9, 70)
    result = ms.sum_series([x**k for k in range(9)])
    assert result.value == pytest.approx(1 / (1 - x), rel=1e-12)


def test_exact_members_give_any_precision():
    """With 8 modes an entry alone needs 17 members."""
    mp.dps, random = 60, np.random.default_rng(2)
    A, b = random.integers(-9, 10, (8, 8)).astype(object), random.integers(1, 9, 8).astype(object)
    members = iterations.iterated(lambda x: A @ x * Fraction(1, 32) + b, 0 * b, 14)
    result = ms.extrapolate(members)
    assert (result.method, result.converged) == (VECTOR, True)
    with mp.extradps(20):
        limit = lu_solve(eye(8) - matrix(A.tolist()) / 32, matrix(b.tolist()))
        assert all(abs(result.value[i] - limit[i]) <= result.error[i] for i in range(8))


def test_complex_members_terms_and_iterators():
    random = np.random.default_rng(3)
    A = (random.normal(size=(70, 70)) + 1j * random.normal(size=(70, 70))) / 20
    members, limit = iterations.linear(A, np.ones(70, complex), 24)
    for result in (
        ms.extrapolate(members),
        ms.extrapolate(iter(members)),
        ms.sum_series(np.diff(members, axis=0), axis=0),
    ):
        assert result.method == VECTOR
        assert all(true_errors(result, limit) <= result.error)
        assert max(result.error) < 1e-2


@pytest.mark.parametrize("count", [20, 45])
def test_entries_that_have_not_felt_the_far_end_are_not_trusted_alone(count):
    members, limit = iterations.heated_end(30, count, np.random.default_rng(1))
    result = ms.extrapolate(members)
    assert all(true_errors(result, limit) <= result.error)


def test_a_nan_spoils_no_other_entry():
    members, limit = iterations.pagerank(70, 30, np.random.default_rng(1))
    result = ms.extrapolate([np.append(x, np.nan) for x in members])
    assert np.isnan(result.value[-1])
    assert result.value[:-1] == pytest.approx(limit, rel=1e-5)


def test_a_value_without_digits_is_not_wilder_than_the_last_member():
    members, limit = iterations.gauss_seidel(50, 41)
    for i in range(0, 50, 5):
        result = ms.extrapolate([x[i] for x in members])
        assert result.digits or abs(result - limit[i]) <= 1.1 * abs(members[-1][i] - limit[i])


@pytest.mark.sweep
@pytest.mark.parametrize("kind", iterations.KINDS)
def test_errors_are_seldom_too_small(kind):
    random, factors = np.random.default_rng(4), []
    for size, count in [(70, n) for n in (7, 10, 14, 20, 30, 45, 70)] + [(12, 16), (12, 30)]:
        members, limit = kind(size, count, random)
        result = ms.extrapolate(members)
        factors += [*true_errors(result, limit) / np.maximum(result.error, 1e-300)]
    assert max(factors) <= 10
    assert np.mean(np.array(factors) > 1) <= 0.01


def test_a_small_entry_with_a_slow_mode_of_its_own():
    rates, limit = np.full(65, 0.5), np.ones(65)
    rates[3], limit[3] = 0.999, 1e-12
    result = ms.extrapolate([limit * (1 - rates**n) for n in range(20)])
    assert all(true_errors(result, limit) <= result.error)
    assert result.error[2] < 1e-13


@pytest.mark.parametrize("count", [6, 8, 12])
def test_a_repelling_fixed_point_is_an_antilimit(count):
    members = [x := np.array([1e-4, 2e-4])]
    members += [x := x + np.array([0.3, 0.15]) * x * (1 - x * x) for _ in range(count - 1)]
    result = ms.extrapolate(members)
    assert result.antilimit
    assert "where the value is the antilimit" in result.message
