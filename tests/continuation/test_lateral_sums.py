"""Borel sums whose transforms have many singularities on or near the path."""

import math
from fractions import Fraction

import pytest
from checks import assert_converged, assert_covers
from formal import lambert, pair, pair_value
from mpmath import bernoulli, exp, expj, lambertw, log, loggamma, mp, mpc, pi, quad, sin
from strong import cubic_oscillator, oscillator, resonance

import mpmath_multistep as ms


def along(angle, B):
    """∫ e^(−t) B(t) dt on a turned ray."""
    turn = expj(angle)
    with mp.workdps(20):
        return turn * quad(lambda s: exp(-s * turn) * B(s * turn), [0, 1, 3, 8, 20, 70])


@pytest.mark.parametrize("side", [1, -1])
def test_a_row_of_double_poles_on_the_path(side):
    """The Borel transform is (t/sin t)², as for a field that creates pairs."""
    coeffs = [(1 - 2 * j) * (-4) ** j * Fraction(*mp.bernfrac(2 * j)) for j in range(30)]
    result = ms.continue_series(coeffs, 1, borel=True, alpha=2, side=side)
    assert result.digits >= 7
    assert_covers(result, lambda: along(side * 0.7, lambda t: (t / sin(t)) ** 2))
    assert "lateral" in ms.continue_series(coeffs, 1, borel=True, alpha=2).message


def test_a_cut_on_the_path_and_another_behind_0():
    b = [x * (-1) ** j + Fraction((-1) ** j, j + 1) for j, x in enumerate(lambert(30))]
    coeffs = [x * math.factorial(j) for j, x in enumerate(b)]
    result = ms.continue_series(coeffs, 0.125, borel=True, side=1)
    assert result.digits >= 5
    assert_covers(result, lambda: along(0.7, lambda t: (log(1 + t / 8) - lambertw(-t / 8)) * 8 / t))


@pytest.mark.parametrize("z", [0.0625, 0.125, 1])
def test_the_path_runs_between_a_pair_of_branch_points(z):
    coeffs = [x * math.factorial(j) for j, x in enumerate(pair(30, Fraction(1)))]
    result = ms.continue_series(coeffs, z, borel=True)
    assert_covers(result, lambda: along(0, lambda t: pair_value(z * t, Fraction(1))))


@pytest.mark.parametrize(("z", "side"), [(mpc(2**-10, -0.25), None), (mpc(0, -0.5), 1)])
def test_stirlings_series_near_the_imaginary_axis(z, side):
    def truth():
        return loggamma(1 / z) + (1 / z - 0.5) * log(z) + 1 / z - log(2 * pi) / 2

    def coefficient(j):
        return bernoulli(j + 1) / (j * (j + 1)) if j % 2 else 0

    assert_converged(ms.continue_series(coefficient, z, borel=True, side=side), truth)


def test_too_small_an_alpha_is_named():
    result = ms.continue_series(lambda j: (-1) ** j * mp.fac(2 * j), 1, borel=True)
    assert "alpha" in result.message
    assert_covers(result, lambda: -(exp(1j) * mp.e1(1j)).imag)


def test_many_leading_zeros():
    result = ms.continue_series(lambda j: (-1) ** j * mp.fac(j) * (j >= 70), 1, borel=True)
    assert_converged(result, lambda: mp.fac(70) * mp.e * mp.gammainc(-70, 1))


@pytest.mark.parametrize("coeffs", [[0, 0, 1], [1, -1, 2, -6, 24, -121], [1, 1, 0, 0, 0, 5]])
def test_the_last_coefficient_counts(coeffs):
    assert ms.continue_series(coeffs, 1, borel=True).digits < 5


def assert_resonance(g, power, count, digits=0):
    pytest.importorskip("numpy")
    coeffs, z = (cubic_oscillator(40), g * g) if power == 3 else (oscillator(40), g)
    result = ms.continue_series(coeffs[:count], z, borel=True, side=1)
    truth = resonance(g, power)
    assert result.digits >= digits
    assert abs(result.value - mpc(truth.real, -abs(truth.imag))) <= result.error + 1e-11


@pytest.mark.parametrize(("g", "power"), [(0.5, 3), (-0.25, 4)])
def test_resonances_claim_most_of_their_digits(g, power):
    assert_resonance(g, power, 40, digits=5)


@pytest.mark.sweep
@pytest.mark.parametrize(("g", "power"), [(0.25, 3), (0.5, 3), (1, 3), (-0.125, 4), (-0.5, 4)])
def test_resonances_at_every_length(g, power):
    for count in range(7, 41):
        assert_resonance(g, power, count)
