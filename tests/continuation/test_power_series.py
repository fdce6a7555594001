import math
import runpy
from fractions import Fraction
from pathlib import Path

import pytest
from checks import assert_converged, assert_covers, assert_right, error_of
from mpmath import atan, cospi, e, e1, exp, fac, log, mp, mpc, mpf, pi, sinpi, sqrt

import mpmath_multistep as ms


def log_coefficients(count):
    return [Fraction((-1) ** j, j + 1) for j in range(count)]


def euler(j):
    return (-1) ** j * fac(j)


@pytest.mark.parametrize(
    ("coeffs", "z", "truth"),
    [
        (lambda j: (-1) ** j / (j + 1), mpc(-3, 4), lambda: log(mpc(-2, 4)) / mpc(-3, 4)),
        (lambda j: sinpi(j / 2) / j if j else 0, 2, lambda: atan(2)),
        (lambda j: cospi(j / 2) / (j + 1), 3, lambda: atan(3) / 3),
        (lambda j: 1 / (j + 1) ** 2, 1, lambda: pi**2 / 6),
        (lambda j: 1 / fac(j), "0.1", lambda: exp(mpf(1) / 10)),
        (lambda j: pi + j, 0, lambda: pi),
        ([7, 1], 0, lambda: 7),
        (log_coefficients(80), Fraction(1, 2), lambda: 2 * log(1.5)),
    ],
)
def test_continuation(coeffs, z, truth):
    mp.dps = 50
    assert_converged(ms.continue_series(coeffs, z), truth)


@pytest.mark.parametrize(
    ("coeffs", "z"),
    [(lambda j: 1 / (j + 1), 3), (log_coefficients(60), -3), (lambda j: 2**j, 0.5), ([1] * 20, 1)],
)
def test_no_claim_on_a_cut_or_at_a_pole(coeffs, z):
    result = ms.continue_series(coeffs, z)
    assert (result.converged, result.digits) == (False, 0)


@pytest.mark.parametrize("count", [12, 21, 40, 60])
@pytest.mark.parametrize("z", [0.5, 3, 10, mpc(-3, 4)])
def test_the_error_for_a_list_is_safe_but_not_timid(count, z):
    mp.dps = 80
    result = ms.continue_series(log_coefficients(count), z)
    error = error_of(result, lambda: log(1 + mp.convert(z)) / z)
    assert error <= result.error <= 1000 * error


def test_borel_sum_of_eulers_series():
    mp.dps = 50
    result = ms.continue_series(euler, 1, borel=True)
    assert_converged(result, lambda: e * e1(1))
    assert result.antilimit


@pytest.mark.parametrize(
    ("coeffs", "z", "options", "truth"),
    [
        ([(-1) ** j * math.factorial(j) for j in range(12)], 2, {}, lambda: sqrt(e) * e1(0.5) / 2),
        (euler, 1j, {}, lambda: -1j * exp(-1j) * e1(-1j)),
        (lambda j: (-1) ** j * mp.gamma(j + 0.5), 1, {}, lambda: pi * e * mp.erfc(1)),
        (lambda j: (-1) ** j * mp.gamma(j + 0.5), 1, {"beta": 0.5}, lambda: pi * e * mp.erfc(1)),
        (lambda j: (-1) ** j * fac(2 * j), 1, {"alpha": 2}, lambda: -(exp(1j) * e1(1j)).imag),
        (lambda j: 1, -3, {}, lambda: 0.25),
    ],
)
def test_borel_sums(coeffs, z, options, truth):
    assert_converged(ms.continue_series(coeffs, z, borel=True, **options), truth)


@pytest.mark.parametrize("coeffs", [fac, lambda j: mp.gamma(j + 0.5), lambda j: 2**j])
def test_a_singularity_on_the_path_is_reported(coeffs):
    result = ms.continue_series(coeffs, 1, borel=True)
    assert not result.converged
    assert "Borel" in result.message


def test_a_spurious_pole_on_the_path_does_not_spoil_the_sum():
    """The Borel transform is cos(t/2)/√(1 + t/3), regular for t > 0."""

    def truth():
        w = mpc(1, 0.5)
        return (sqrt(3 * pi / w) * exp(3 * w) * mp.erfc(sqrt(3 * w))).real

    mp.dps = 30
    b = mp.taylor(lambda t: mp.cos(t / 2) / sqrt(1 + t / 3), 0, 40)
    count = next(
        n
        for n in range(41, 20, -2)
        if any(
            not p.imag and 0 < p.real < 60 for p in ms.pade_approximant(b, n // 2, n // 2).poles()
        )
    )
    result = ms.continue_series([x * fac(j) for j, x in enumerate(b[:count])], 1, borel=True)
    assert_right(result, truth, 6)
    assert_covers(result, truth)


@pytest.mark.parametrize(("g", "plain", "borel"), [("0.1", 33, 33), ("1", 14, 16), ("10", 6, 8)])
@pytest.mark.sweep
def test_anharmonic_oscillator(g, plain, borel):
    example = runpy.run_path(
        str(Path(__file__).parents[2] / "docs/examples/anharmonic_oscillator.py")
    )
    coefficients = example["perturbation_coefficients"](61)
    assert [str(x) for x in coefficients[:5]] == ["1", "3/4", "-21/16", "333/64", "-30885/1024"]
    mp.dps = 40
    for use_borel, digits in ((False, plain), (True, borel)):
        result = ms.continue_series(coefficients, g, borel=use_borel)
        assert_right(result, lambda: mpf(example["ENERGIES"][g]), digits)
        assert_covers(result, lambda: mpf(example["ENERGIES"][g]))


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda: ms.continue_series([1, 2], mp.nan), "z is NaN"),
        (lambda: ms.continue_series([], 1), "coeffs is empty"),
        (lambda: ms.continue_series(euler, 1, borel=True, alpha=0), "alpha must"),
        (lambda: ms.continue_series(euler, 1, beta=2), "borel=True"),
    ],
)
def test_bad_input(call, text):
    with pytest.raises(ValueError, match=text):
        call()


@pytest.mark.parametrize("m", [None, 2])
def test_a_larger_m_does_not_settle_on_the_middle_of_a_cut(m):
    faint = [c / 10**8 + Fraction(1, 7**j) for j, c in enumerate(log_coefficients(90))]
    for coeffs in (log_coefficients(256), faint, lambda j: (-1) ** j / (j + 1)):
        result = ms.continue_series(coeffs, -3, m=m)
        assert not result.converged
    assert_covers(ms.continue_series(log_coefficients(100), -3, m=m), lambda: -log(-2) / 3)


@pytest.mark.parametrize("z", [-100, -150])
def test_cancellation_in_exact_coefficients(z):
    coeffs = [Fraction(1, math.factorial(j)) for j in range(600)]
    assert_converged(ms.continue_series(coeffs, z), lambda: exp(z))


def test_signs_that_begin_to_alternate_late():
    assert_converged(ms.continue_series(lambda j: mp.binomial(20.5, j), 3), lambda: 2**41)


def test_estimates_without_a_common_digit_bound_nothing():
    result = ms.continue_series(lambda j: (-1) ** j / (j + 1) + 1 / fac(j), 30)
    assert_covers(result, lambda: log(31) / 30 + exp(30))


def test_the_error_follows_convergence_that_speeds_up():
    result = ms.continue_series([Fraction(1, math.factorial(j)) for j in range(20)], 5)
    assert 1 <= result.error / error_of(result.value, lambda: exp(5)) < 10**4


def test_a_table_of_coefficients_may_end():
    assert_covers(ms.continue_series(lambda j: ([1] * 20)[int(j)], 0.5, borel=True), lambda: 2)


def test_arrays_as_coefficients():
    np = pytest.importorskip("numpy")
    rows = [np.array([x, 2**j], dtype=object) for j, x in enumerate(log_coefficients(30))]
    for coeffs in (rows, lambda j: mp.matrix([(-1) ** j / (j + 1), 2**j])):
        result = ms.continue_series(coeffs, -3, side=1)
        assert result.converged
        assert error_of(result.value[0], lambda: mpc(log(2), -pi) / -3) <= result.error[0]
        assert error_of(result.value[1], lambda: mpf(1) / 7) <= result.error[1]
