"""A value that is no limit is called an antilimit, converged or not; and no other value is."""

from fractions import Fraction
from itertools import accumulate, pairwise

import pytest
from checks import assert_converged, assert_covers
from mpmath import exp, fac, frac, inf, log, mp, mpf, sin, sqrt

import mpmath_multistep as ms


def power_iteration(count, second):
    """Ratios of the sums of a vector that starts almost without its leading eigenvector."""
    sums = [1 + 1e-6 * second**n + 0.7 * 0.3**n for n in range(count + 1)]
    return [b / a for a, b in pairwise(sums)]


def convergents(count):
    def convergent(n):
        tail = Fraction(0)
        for k in range(n, 0, -1):
            tail = k**3 / (1 + tail)
        return tail

    return [convergent(n) for n in range(1, count + 1)]


@pytest.mark.parametrize(
    "members",
    [
        [(1 + 2e-4 * 1.2**n) / (1 + 1e-4 * 1.2**n) for n in range(40)],
        *(power_iteration(count, second) for count in (18, 25) for second in (1.3, -1.3)),
        [1 + (-1) ** n * (Fraction(1, 100) + Fraction(1, n)) for n in range(1, 41)],
        [1 + (-1) ** n * (Fraction(1, 1000) + Fraction(1, n + 1)) for n in range(1, 41)],
        [1 + (-1) ** n * (0.01 + 1 / n) for n in range(1, 41)],
    ],
)
def test_members_that_do_not_tend_to_the_value(members):
    result = ms.extrapolate(members)
    assert result.antilimit
    assert result.message.startswith("diverges")
    assert abs(result.value - 1) < 1e-5


def test_convergents_with_two_limits_have_one_antilimit():
    short, long = (ms.extrapolate(convergents(count)) for count in (40, 60))
    assert short.antilimit
    assert long.antilimit
    assert abs(short.value - long.value) <= short.error + long.error


@pytest.mark.parametrize("length", range(16, 90, 7))
@pytest.mark.parametrize(
    "term",
    [
        lambda k: (-1) ** k / (2 * k - 1),
        lambda k: (-1) ** k / sqrt(k),
        lambda k: (-1) ** k / log(k + 2),
        lambda k: (-1) ** k * log(k) / k,
        lambda k: (-1) ** k / k + 1 / k**2,
        lambda k: sin(k) / k,
        lambda k: sin(k / 2) / k**2,
    ],
)
def test_a_limit_is_not_called_an_antilimit(term, length):
    with mp.workdps(40):
        members = list(accumulate(term(mpf(k)) for k in range(1, length + 1)))
    assert not ms.extrapolate(members).antilimit


@pytest.mark.parametrize("z", [-100, 60j])
def test_an_entire_function_does_not_diverge(z):
    result = ms.continue_series(lambda j: 1 / fac(j), z)
    assert_converged(result, lambda: exp(z))
    assert not result.antilimit


def test_bounded_members_do_not_tend_to_infinity():
    result = ms.limit(lambda n: frac(sqrt(n)), inf, full_output=True)
    assert (mp.isfinite(result.value), result.converged) == (True, False)
    assert_covers(result, lambda: 0.5)


@pytest.mark.parametrize("rate", [0.999, mp.mpf(1) - 2**-12])
def test_a_slow_geometric_approach_has_a_limit(rate):
    result = ms.extrapolate([1 - rate**n for n in range(20)])
    assert abs(result.value - 1) <= result.error < 1e-6
    assert not result.antilimit
