"""The error of a slow series covers the truth, and is not much too cautious."""

from fractions import Fraction
from itertools import accumulate, count
from math import factorial
from random import Random

import pytest
from checks import assert_converged, assert_covers, assert_right, error_of
from mpmath import e, e1, euler, fac, hyp2f1, inf, log, mp, mpc, mpf, psi, rf, sqrt, zeta

import mpmath_multistep as ms


def slow_series(random):
    """A term for k = 0, 1, ... and its sum."""
    s, a, b, c = (mpf(random.randint(*x)) / 16 for x in ((18, 80), (4, 64), (4, 48), (4, 64)))
    return random.choice(
        [
            (lambda k: (k + a) ** -s, lambda: zeta(s, a)),
            (lambda k: log(k + a + 1) * (k + a + 1) ** -s, lambda: -zeta(s, a + 1, 1)),
            (lambda k: (k + a) ** -s + c * (k + b) ** -3, lambda: zeta(s, a) + c * zeta(3, b)),
            (lambda k: 1 / ((k + a) ** 2 + b * b), lambda: psi(0, mpc(a, b)).imag / b),
            (
                lambda k: rf(a, k) * rf(b, k) / rf(a + b + s - 1, k) / fac(k),
                lambda: hyp2f1(a, b, a + b + s - 1, 1),
            ),
            (lambda k: (-1) ** k / (k + 1) + c * (k + a) ** -s, lambda: log(2) + c * zeta(s, a)),
            (lambda k: 2**-k + c * (k + 1) ** -s, lambda: 2 + c * zeta(s)),
        ]
    )


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.sweep
def test_no_error_is_too_small(seed):
    random = Random(seed)
    term, truth = slow_series(random)
    mp.dps = random.choice([15, 30])
    assert_converged(ms.sum_series(term, [0, inf]), truth)
    with mp.workdps(200):
        terms = [term(mpf(k)) for k in range(random.randint(10, 40))]
        members = list(accumulate(terms))
    for number in (lambda x: x, float):
        assert_covers(ms.sum_series([number(x) for x in terms]), truth)
        assert_covers(ms.extrapolate([number(x) for x in members]), truth)


def best_of_mpmath(members, truth):
    with mp.workdps(200):
        S = [mp.convert(x) for x in members]
        values = [mp.levin(variant=variant).update_psum(S)[0] for variant in "utv"]
        return min(error_of(x, truth) for x in (*values, mp.richardson(S)[0]))


@pytest.mark.parametrize(
    ("members", "truth"),
    [
        (list(accumulate(Fraction(1, k * k) for k in range(1, 21))), lambda: zeta(2)),
        (list(accumulate(Fraction(1, k**3) for k in range(1, 31))), lambda: zeta(3)),
        ([(1 + Fraction(1, n)) ** n for n in range(1, 31)], lambda: e),
        (list(accumulate(Fraction((-1) ** k, k + 1) for k in range(20))), lambda: log(2)),
        (list(accumulate((-1) ** k * factorial(k) for k in range(20))), lambda: e * e1(1)),
    ],
)
def test_exact_lists_keep_up_with_mpmaths_best(members, truth):
    mp.dps = 60
    result = ms.extrapolate(members)
    error = error_of(result.value, truth)
    assert error <= 10**1.5 * best_of_mpmath(members, truth)
    assert error <= result.error <= 10**4 * error


@pytest.mark.parametrize(
    ("terms", "truth", "digits"),
    [
        ([1 / k**2 for k in range(1, 21)], lambda: zeta(2), 11),
        ([1 / k**2 for k in range(1, 1001)], lambda: zeta(2), 14),
        ([(-1) ** k * factorial(k) for k in range(20)], lambda: e * e1(1), 10),
        ([float(log(k)) / k**2 for k in range(1, 1001)], lambda: -zeta(2, derivative=1), 11),
        ([float(1 / mpf(k) - log(1 + mpf(1) / k)) for k in range(1, 31)], lambda: euler, 10),
    ],
)
def test_digits_of_lists(terms, truth, digits):
    result = ms.sum_series(terms)
    assert_right(result.value, truth, digits)
    assert_covers(result, truth)


@pytest.mark.parametrize("length", [20, 26, 29, 30, 33, 50])
@pytest.mark.parametrize("number", [Fraction, float])
def test_a_zero_of_the_terms_does_not_pin_the_estimates(length, number):
    terms = [number(Fraction(k - 30, k**3)) for k in range(1, length + 1)]
    assert_covers(ms.sum_series(terms), lambda: zeta(2) - 30 * zeta(3))


@pytest.mark.parametrize(
    "term", [lambda k: 1 / sqrt(k), lambda k: 1 / k, sqrt, lambda k: 1 / k**2 + 1 / (200 * sqrt(k))]
)
@pytest.mark.parametrize("length", [20, 60])
def test_a_list_that_diverges_slowly_gets_no_digits(term, length):
    with mp.workdps(100):
        terms = [term(mpf(k)) for k in range(1, length + 1)]
    assert ms.sum_series(terms).digits <= 1


@pytest.mark.parametrize(
    ("term", "length", "truth"),
    [
        (lambda k: (log(k) - 5) * k**-1.125, 200, lambda: -zeta(1.125, 1, 1) - 5 * zeta(1.125)),
        (lambda k: log(k) ** 3 / k**1.125, 100, lambda: -zeta(1.125, derivative=3)),
        (lambda k: (log(k) - 3) * k**-1.5, 24, lambda: -zeta(1.5, 1, 1) - 3 * zeta(1.5)),
        (lambda k: (log(k) - 4) / k**2, 60, lambda: -zeta(2, 1, 1) - 4 * zeta(2)),
        (lambda k: mp.cos(log(k) / 2) / k**1.5, 24, lambda: zeta(1.5 + 0.5j).real),
        (lambda k: 1 / (k * k + 900), 20, lambda: psi(0, mpc(1, 30)).imag / 30),
    ],
)
def test_terms_that_pass_through_zero_or_hardly_fall_bound_nothing(term, length, truth):
    with mp.workdps(30):
        terms = [float(term(mpf(k))) for k in range(1, length + 1)]
    assert_covers(ms.sum_series(terms), truth)


@pytest.mark.parametrize(
    ("term", "truth"),
    [
        (lambda k: Fraction((-1) ** k * (k.bit_length() - 1), k), lambda: euler),
        (lambda k: Fraction(k.bit_length(), k * (k + 1)), lambda: 2),
    ],
)
def test_a_generator_whose_steps_recur_is_flagged(term, truth):
    result = ms.sum_series(map(term, count(1)))
    assert not result.converged
    assert_covers(result, truth)


def test_a_generator_with_one_step_is_summed():
    terms = (Fraction((-1) ** k * (1 + (k > 50)), k) for k in count(1))
    first = sum(Fraction((-1) ** k, k) for k in range(1, 51))
    assert_converged(ms.sum_series(terms), lambda: -2 * log(2) - mp.convert(first))
