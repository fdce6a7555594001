"""``at_infinity``: strong coupling, the leading coefficient, and powers that are wrong."""

from fractions import Fraction as F

import pytest
from checks import assert_converged, assert_covers
from formal import binomial, plus, rounded
from mpmath import atan, cbrt, fac, fp, inf, mp, mpc, mpf, nan, pi, sqrt
from strong import KNOWN, level, oscillator

import mpmath_multistep as ms

QUARTIC = F(1, 3), F(2, 3)


def assert_all_covered(known, count, points, powers=None):
    result = ms.continue_series(known.first(count), points, at_infinity=powers or known.powers)
    for z, value, error in zip(points, result.value, result.error, strict=True):
        with mp.workdps(40):
            assert abs(value - known.value(z)) <= error, (count, z)


@pytest.mark.parametrize("g", [100, inf])
@pytest.mark.parametrize(("count", "digits"), [(10, 3), (20, 5), (40, 8)])
def test_the_oscillator_at_strong_coupling(g, count, digits):
    result = ms.continue_series(oscillator(40)[:count], g, at_infinity=QUARTIC)
    assert (result.method, result.converged) == ("order-dependent mapping", False)
    assert result.digits >= digits
    assert_covers(result, lambda: level(g))


@pytest.mark.parametrize("name", ["quartic integral", "2F0", "2F1", "cubic equation", "essential"])
def test_some_lengths_are_honest(name):
    for count in (7, 8, 13, 22):
        assert_all_covered(KNOWN[name], count, [1, 1000, inf])


@pytest.mark.sweep
@pytest.mark.parametrize("name", KNOWN)
def test_every_length_is_honest(name):
    for count in range(7, 41):
        assert_all_covered(KNOWN[name], count, [0.125, 1, 10, 1000, inf])


def test_a_function_gives_full_precision():
    def c(j):
        return (-1) ** j / (2 * j + 1)

    result = ms.continue_series(c, inf, at_infinity=("-0.5", "0.5"))
    assert_converged(result, lambda: pi / 2)
    assert not result.antilimit


def test_a_function_that_grows_like_a_factorial():
    def c(j):
        return (-1) ** j * mp.rf(0.5, 2 * j) / fac(j)

    known = KNOWN["quartic integral"]
    result = ms.continue_series(c, 1000, at_infinity=known.powers)
    assert_converged(result, lambda: known.value(1000))


@pytest.mark.parametrize(("z", "truth"), [(inf, lambda: pi / 2), (-50, lambda: atan(-50))])
def test_an_odd_series(z, truth):
    coeffs = [F((-1) ** (j // 2), j) if j % 2 else 0 for j in range(60)]
    result = ms.continue_series(coeffs, z, at_infinity=(0, 1))
    assert result.digits >= 7
    assert_covers(result, truth)


@pytest.mark.parametrize("z", [mpc(30, 40), mpc(0, 100), mpc(-50, 1)])
def test_off_the_positive_axis(z):
    known = KNOWN["2F1"]
    result = ms.continue_series(known.first(12), z, at_infinity=known.powers)
    assert_covers(result, lambda: known.value(z))


@pytest.mark.parametrize("count", [8, 14, 30])
def test_the_powers_do_not_hide_a_cut(count):
    coeffs, powers = binomial(count, 1, "1/2"), (0.5, 1)
    assert ms.continue_series(coeffs, -5, at_infinity=powers).digits == 0
    for side in (1, -1):
        result = ms.continue_series(coeffs, -5, at_infinity=powers, side=side)
        assert_covers(result, lambda side=side: -side * sqrt(-4))


def test_borel_summation_gains_from_the_powers():
    result = ms.continue_series(oscillator(40)[:20], 100, borel=True, at_infinity=QUARTIC)
    assert result.digits >= 5
    assert_covers(result, lambda: level(100))


@pytest.mark.parametrize("digits", [4, 8, 16])
@pytest.mark.parametrize("count", [7, 15, 30])
def test_rounded_coefficients(digits, count):
    coeffs = rounded(oscillator(40)[:count], digits)
    assert_covers(ms.continue_series(coeffs, inf, at_infinity=QUARTIC), lambda: level(inf))


@pytest.mark.parametrize("count", [7, 12, 20, 40])
@pytest.mark.parametrize("powers", [(0.5, F(2, 3)), (0, F(2, 3)), (F(1, 3), 1), (1, 1)])
def test_wrong_powers_give_no_wrong_digits(powers, count):
    assert_all_covered(KNOWN["quartic"], count, [100, 10**6], powers)


@pytest.mark.parametrize("p", [0.25, 0.5])
def test_a_wrong_leading_power_is_named(p):
    result = ms.continue_series(oscillator(40), inf, at_infinity=(p, F(2, 3)))
    assert result.error == inf
    assert "do not bear out the powers" in result.message


def test_a_late_change_in_a_list_is_not_mapped_away():
    coeffs = binomial(300, 1, "1/3")
    assert_converged(ms.continue_series(coeffs, inf, at_infinity=(F(1, 3), 1)), lambda: 1)
    coeffs[280] *= 1 + F(1, 10**12)
    assert ms.continue_series(coeffs, inf, at_infinity=(F(1, 3), 1)).digits == 0


@pytest.mark.parametrize(("count", "start"), [(12, 9), (20, 19), (40, 30), (120, 100)])
def test_a_part_that_starts_late_is_not_hidden_by_the_mapping(count, start):
    late = [0] * start + binomial(count - start, 1, F(1, 3) - start)
    coeffs = plus(binomial(count, 1, "1/3"), late)
    assert_covers(ms.continue_series(coeffs, inf, at_infinity=(F(1, 3), 1)), lambda: 2)


@pytest.mark.parametrize("coeffs", [[1], [1, 2], [1, -1, 2, -6]])
def test_too_few_coefficients_claim_nothing(coeffs):
    assert ms.continue_series(coeffs, inf, at_infinity=(1, 1)).error == inf


def test_the_context_and_its_precision():
    coeffs = binomial(30, 8, "1/3")
    result = ms.continue_series(coeffs, inf, at_infinity=(F(1, 3), 1), ctx=fp)
    assert (type(result.value), result.value) == (float, 2)
    mp.dps = 40
    result = ms.continue_series(binomial(30, 3, "1/3"), inf, at_infinity=(F(1, 3), 1))
    assert_converged(result, lambda: cbrt(3))
    assert (mp.dps, result.value) == (40, +result.value)


@pytest.mark.parametrize(
    ("powers", "error"),
    [
        *((x, TypeError) for x in (1, (1,), (1, 2, 3), "12")),
        *((x, ValueError) for x in ((1, 0), (1, -1), (1j, 1), (1, 1j), (nan, 1), (1, inf))),
        ((10**9, 1), ValueError),
    ],
)
def test_powers_that_make_no_sense(powers, error):
    with pytest.raises(error, match="at_infinity"):
        ms.continue_series([1, -1, 2], 1, at_infinity=powers)


@pytest.mark.parametrize(
    ("z", "options"),
    [(inf, {}), (-inf, {"at_infinity": QUARTIC}), (mpf(1), {"at_infinity": QUARTIC, "m": 1})],
)
def test_what_does_not_go_together(z, options):
    with pytest.raises(ValueError, match="at_infinity"):
        ms.continue_series([1, -1, 2], z, **options)


@pytest.mark.parametrize("count", [20, 33, 64])
def test_more_floats_lose_no_digits(count):
    floats = [(-1) ** j / (2 * j + 1) for j in range(count)]
    result = ms.continue_series(floats, inf, at_infinity=(-0.5, 0.5))
    assert_covers(result, lambda: pi / 2)
    assert result.digits >= 4
