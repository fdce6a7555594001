"""Continuation far from the disc, beside a branch cut and onto it."""

import math
from fractions import Fraction
from random import Random

import pytest
from checks import assert_converged, assert_covers, assert_right
from formal import beside
from mpmath import (
    atan,
    e,
    e1,
    ei,
    exp,
    expj,
    fac,
    fp,
    gamma,
    hyp2f1,
    log,
    mp,
    mpc,
    mpf,
    pi,
    rf,
    sinpi,
)

import mpmath_multistep as ms

MAPPED = "epsilon table after a conformal map"
LOG_LIST = [Fraction((-1) ** j, j + 1) for j in range(121)]


def log_coefficient(j):
    return (-1) ** j / (j + 1)


def arctan_coefficient(j):
    return sinpi(j / 2) / j if j else 0


def log_truth(z, side=None):
    return lambda: log(1 + beside(z, side)) / z


@pytest.mark.parametrize(
    ("z", "side", "dps"),
    [(1000, None, 50), (mpc(-3, 0.125), None, 50), (-3, 1, 50), (-3, -1, 50), (10**6, None, 15)],
)
def test_the_logarithm_in_the_whole_plane(z, side, dps):
    mp.dps = dps
    result = ms.continue_series(log_coefficient, z, side=side)
    assert_converged(result, log_truth(z, side))
    assert (result.method, result.antilimit) == ("differential equation", True)
    mapped = ms.continue_series(log_coefficient, z, side=side, m=1)
    assert_converged(mapped, log_truth(z, side))
    assert (mapped.method, mapped.antilimit) == (MAPPED, True)


@pytest.mark.parametrize(("z", "side", "digits"), [(1000, None, 16), (-3, 1, 40), (-3, -1, 40)])
def test_a_list_gains_the_same(z, side, digits):
    mp.dps = 50
    result = ms.continue_series(LOG_LIST, z, side=side)
    assert result.digits >= digits
    assert_covers(result, log_truth(z, side))


@pytest.mark.parametrize(("z", "side"), [(50, None), (3j, 1), (3j, -1), (mpc(0.01, -4), None)])
def test_a_symmetric_pair(z, side):
    mp.dps = 30
    result = ms.continue_series(arctan_coefficient, z, side=side)
    assert_converged(result, lambda: atan(beside(z, side)))


@pytest.mark.parametrize("coeffs", [log_coefficient, LOG_LIST])
def test_a_point_on_the_cut_asks_for_a_side(coeffs):
    result = ms.continue_series(coeffs, -3)
    assert (result.converged, result.digits) == (False, 0)
    assert "side=1" in result.message


@pytest.mark.parametrize("z", [0.5, -0.5, 3, 1000, mpc(-3, 0.125)])
def test_off_the_cut_side_changes_nothing(z):
    values = {ms.continue_series(log_coefficient, z, side=side).value for side in (None, 1, -1)}
    assert len(values) == 1


@pytest.mark.sweep
@pytest.mark.parametrize("side", [None, 1])
def test_a_natural_boundary_stays_flagged(side):
    squares = [int(math.isqrt(j) ** 2 == j) for j in range(200)]
    for coeffs in (squares, lambda j: int(math.isqrt(int(j)) ** 2 == j)):
        result = ms.continue_series(coeffs, -2, side=side, maxterms=5000)
        assert (result.converged, result.digits) == (False, 0)


def test_factorial_growth_needs_no_borel():
    mp.dps = 50
    assert_converged(ms.continue_series(lambda j: (-1) ** j * fac(j), 1), lambda: e * e1(1))


@pytest.mark.parametrize("side", [1, -1])
def test_lateral_borel_sums(side):
    mp.dps = 30
    result = ms.continue_series(fac, 1, borel=True, side=side)
    assert_converged(result, lambda: (ei(1) + side * 1j * pi) / e)


def test_the_map_serves_the_borel_plane():
    result = ms.continue_series(lambda j: gamma(2 * j + 0.5) / fac(j), -8, borel=True)
    assert_converged(result, lambda: exp(mpf(1) / 64) * mp.besselk(0.25, mpf(1) / 64) / mp.sqrt(32))


@pytest.mark.parametrize("seed", range(36))
@pytest.mark.sweep
def test_gauss_function(seed):
    random = Random(seed)
    a, b, c = (mpf(2 * random.randint(-320, 450) + 1) / 256 for _ in range(3))
    z, side = [
        (10 ** random.uniform(1, 3) * expj(random.uniform(0.3, 6)), None),
        (mpc(random.uniform(1.2, 8), random.choice([-1, 1]) / 10 ** random.uniform(1, 6)), None),
        (mpf(random.uniform(1.2, 20)), random.choice([-1, 1])),
    ][seed % 3]

    def coefficient(j):
        return rf(a, j) * rf(b, j) / (rf(c, j) * fac(j))

    def truth():
        return hyp2f1(a, b, c, beside(z, side))

    assert_converged(ms.continue_series(coefficient, z, side=side), truth)
    with mp.workdps(60):
        first = [coefficient(mpf(j)) for j in range(60)]
        result = ms.continue_series(first, z, side=side)
        assert_covers(result, truth)
        if side:
            assert_right(result.value, truth, 6)


@pytest.mark.parametrize("side", [0, 2, True, "above", 1j])
def test_bad_side(side):
    with pytest.raises(ValueError, match="side must be 1, -1 or None"):
        ms.continue_series(log_coefficient, -3, side=side)


@pytest.mark.parametrize(
    ("digits", "count", "z", "side"), [(12, 40, -100, None), (12, 20, -10, None), (8, 40, 2, 1)]
)
def test_rounded_coefficients_of_a_series_that_is_odd_in_w(digits, count, z, side):
    coeffs = ["0", *(mp.nstr(1 / mpf(j), digits) for j in range(1, count))]
    result = ms.continue_series(coeffs, z, side=side, tol=1e-3)
    assert_covers(result, lambda: -log(1 - beside(z, side)))


@pytest.mark.parametrize("side", [None, 1, -1])
@pytest.mark.parametrize(
    ("coeffs", "z", "truth"),
    [
        (lambda j: mp.zeta(j + 2), 5.5, lambda: -(mp.psi(0, -4.5) + mp.euler) / 5.5),
        ([(j + 1) * (1 + Fraction(-1, 2) ** j) for j in range(40)], 3, lambda: mpf(41) / 100),
    ],
)
def test_poles_make_no_cut(coeffs, z, truth, side):
    assert_converged(ms.continue_series(coeffs, z, side=side), truth)


@pytest.mark.parametrize("side", [None, -1])
def test_a_pole_just_beside_the_path_of_a_borel_sum(side):
    def euler_sum(z):
        return -exp(-1 / z) * e1(-1 / z) / z

    z = mpc(1, 1e-7)
    result = ms.continue_series(lambda j: fac(j) * ((-1) ** j + 2**-j), z, borel=True, side=side)
    assert_converged(result, lambda: euler_sum(-z) + euler_sum(z / 2))


def test_two_values_that_contradict_each_other_bound_nothing():
    result = ms.continue_series(lambda j: 1 / j if j else 0, -1e6, ctx=fp)
    assert_covers(result, lambda: -log(10**6 + 1))


def test_side_reaches_one_of_three_cuts():
    def coefficient(j):
        return (1 + 2 * (mpc(1, 2) ** -j).real) / (j + 1)

    with mp.workdps(100):
        coeffs = [coefficient(mpf(j)) for j in range(60)]
    assert_converged(
        ms.continue_series(coeffs, 9, side=1),
        lambda: -mp.fsum(x * log(1 - beside(9, 1) / x) for x in (1, mpc(1, 2), mpc(1, -2))) / 9,
    )


def test_a_change_in_the_coefficients_is_not_mapped_away():
    result = ms.continue_series(lambda j: log_coefficient(j) * (1 + (j > 80)), 30)
    assert_covers(
        result, lambda: 2 * log(31) / 30 - mp.fsum(mpf(-30) ** j / (j + 1) for j in range(81))
    )


def test_maxterms_bounds_the_coefficients_of_all_attempts():
    assert ms.continue_series(log_coefficient, 10**6, maxterms=150).terms <= 150


def test_coefficients_in_floats_are_named():
    result = ms.continue_series(lambda j: (-1) ** int(j) / float(j + 1), -3, side=1)
    assert "floats" in result.message
    assert_covers(result, log_truth(-3, 1))


def test_a_fixed_m_works_after_the_map_and_under_the_borel_integral():
    assert_converged(ms.continue_series(log_coefficient, 100, m=2), log_truth(100))
    coeffs = [(-1) ** j * math.factorial(j) / Fraction(j + 1) for j in range(16)]
    assert_covers(
        ms.continue_series(coeffs, 0.25, m=2, borel=True),
        lambda: 4 * mp.quad(lambda t: exp(-t) * log(1 + t / 4) / t, [0, 1, 10, mp.inf]),
    )


def test_a_short_list_has_two_lateral_sums():
    result = ms.continue_series([math.factorial(j) for j in range(12)], 1, borel=True)
    assert "lateral" in result.message


@pytest.mark.parametrize("start", [300, 3000])
def test_coefficients_that_end_late_are_a_polynomial(start):
    result = ms.continue_series(lambda j: log_coefficient(j) * (j < start), 30, maxprec=4096)
    assert_covers(result, lambda: mp.fsum(mpf(-30) ** j / (j + 1) for j in range(start)))


@pytest.mark.parametrize(("z", "side"), [(3j, 1), (3j, -1), (mpc(1e-20, 3), 1)])
def test_a_cut_along_the_imaginary_axis(z, side):
    result = ms.continue_series(lambda j: (-1j) ** int(j) / (j + 1), z, side=side)
    assert_converged(result, lambda: log(1 + 1j * beside(mp.convert(z), side)) / (1j * z))


def test_poles_on_both_sides_of_the_path_of_a_borel_sum_are_flagged():
    def coefficient(j):
        return fac(j) * ((-1) ** j + 2 * (mpc(2, 2**-22) ** -j).real)

    assert ms.continue_series(coefficient, 1, borel=True, side=1).digits == 0
