"""Functions that are less precise than the numbers that they return."""

import cmath
import math

import numpy as np
import pytest
from checks import assert_converged, assert_covers, assert_right
from mpmath import cos, e, euler, exp, inf, log, mp, mpf, pi, sinh, workdps, zeta

import mpmath_multistep as ms

OTHER_CONTEXT = mp.clone()


def compound(n):
    return (1 + 1 / n) ** n


def sets_its_precision(n):
    mp.dps = 50
    return compound(n)


@pytest.mark.parametrize(
    ("call", "f", "where", "truth", "digits"),
    [
        (ms.limit, lambda x: (math.exp(x) - 1) / x, 0, lambda: 1, 7),
        (ms.limit, lambda h: (math.sin(1 + h) - math.sin(1)) / h, 0, lambda: cos(1), 7),
        (ms.limit, lambda x: math.sin(x) / x, 0, lambda: 1, 13),
        (ms.limit, lambda x: (1 - math.cos(x)) / x**2, 0, lambda: 0.5, 7),
        (ms.limit, lambda n: (math.exp(1 / int(n)) - 1) * n, inf, lambda: 1, 7),
        (ms.limit, lambda n: (1 + 1 / float(n)) ** n, inf, lambda: e, 7),
        (ms.limit, lambda n: 2**n * math.sin(pi / 2**n), inf, lambda: pi, 8),
        (ms.limit, lambda n: math.log(1 + exp(-n)) * exp(n), inf, lambda: 1, 5),
        (ms.limit, lambda x: (1 - math.tanh(x)) * exp(2 * x), inf, lambda: 2, 5),
        (ms.limit, lambda x: (math.exp(x**5) - 1) / x**5, 0, lambda: 1, 4),
        (
            ms.nsum,
            lambda k: (-1) ** k / mpf(math.sqrt(int(k))),
            [1, inf],
            lambda: -mp.altzeta(0.5),
            14,
        ),
        (ms.nsum, lambda k: math.exp(-k) / k, [1, inf], lambda: -log(1 - 1 / e), 16),
        (ms.nsum, lambda k: math.exp(-int(k)) / k, [1, inf], lambda: -log(1 - 1 / e), 16),
        (ms.nsum, lambda k: math.sin(k) / k, [1, inf], lambda: (pi - 1) / 2, 14),
        (ms.nsum, lambda k: math.cos(k) / 3**k, [0, inf], lambda: (1 / (1 - exp(1j) / 3)).real, 15),
        (ms.nsum, lambda k: cmath.exp(1j * k) / k, [1, inf], lambda: -log(1 - exp(1j)), 14),
        (ms.nsum, lambda k: math.log(k) / k**2, [1, inf], lambda: -zeta(2, derivative=1), 9),
        (ms.nsum, lambda k: 1 / k - math.log(1 + 1 / k), [1, inf], lambda: euler, 9),
        (ms.nsum, lambda k: k**-2 + math.exp(-k), [1, inf], lambda: zeta(2) + 1 / (e - 1), 13),
        (ms.nsum, lambda k: 1 / (k * np.sqrt(float(k))), [1, inf], lambda: zeta(1.5), 12),
        (ms.nsum, lambda k: math.log(k) / mpf(3), [1, 50], lambda: log(mp.fac(50)) / 3, 15),
        (ms.nprod, lambda k: 1 + 1 / float(k) ** 2, [1, inf], lambda: sinh(pi) / pi, 10),
    ],
)
def test_doubles_are_flagged_with_a_true_error(call, f, where, truth, digits):
    mp.dps = 30
    result = call(f, where, full_output=True)
    assert not result.converged
    assert "math or NumPy" in result.message
    assert_right(result.value, truth, digits)
    assert_covers(result, truth)
    assert result.digits >= digits - 3


@pytest.mark.parametrize("dps", [15, 30])
@pytest.mark.parametrize(
    "f", [workdps(50)(compound), sets_its_precision, lambda n: workdps(50)(compound)(n) / 3 * 3]
)
def test_a_precision_of_its_own_that_suffices(f, dps):
    mp.dps = dps
    assert_converged(ms.limit(f, inf, full_output=True), lambda: e)
    assert mp.dps == dps


def test_a_precision_of_its_own_that_does_not_suffice():
    mp.dps = 60
    result = ms.nsum(workdps(25)(lambda k: 1 / mp.fac(k + 0.5)), [0, inf], full_output=True)
    assert "precision of its own" in result.message
    assert 22 <= result.digits <= 26
    assert_covers(result, lambda: e * mp.erf(1))


@pytest.mark.parametrize(
    ("f", "truth"),
    [
        (lambda k: 2 ** -mpf(math.floor(k / 2)), lambda: 3),
        (lambda k: 2 ** -mpf(math.ceil(k / 2)), lambda: 2),
        (lambda k: math.pow(-1, k) / k, lambda: -log(2)),
        (lambda k: 1 / mpf(math.factorial(int(k))), lambda: e - 1),
        (lambda k: 0.1 * k / 2**k, lambda: 2 * mpf(0.1)),
    ],
)
def test_floats_that_do_no_harm(f, truth):
    mp.dps = 40
    assert_converged(ms.nsum(f, [1, inf], full_output=True), truth)


def test_a_float_that_underflows_is_no_end_of_the_series():
    result = ms.nsum(lambda k: math.exp(-k) * exp(k) / k**2, [1, inf], full_output=True)
    assert_covers(result, lambda: zeta(2))
    assert not result.converged


def test_conversions_to_float_are_left_as_they_were():
    code = mpf.__float__.__code__ if hasattr(mpf.__float__, "__code__") else None
    with pytest.raises(KeyError):
        ms.nsum(lambda k: {}[math.exp(k)], [1, inf])
    assert getattr(mpf.__float__, "__code__", None) is code
    assert float(mpf(1) / 3) == 1 / 3


def test_a_faint_wave_is_not_taken_for_noise():
    result = ms.nsum(lambda k: k**-3 + 1e-17 * mp.sin(3.14 * k) / k, [1, inf], full_output=True)
    assert "precision" not in result.message


@pytest.mark.parametrize(
    ("term", "truth", "digits"),
    [
        # The floats begin only after the terms that are examined first.
        (lambda k: 2**-k / k if k < 12 else 2.0 ** -int(k) / int(k), lambda: log(2), 14),
        (lambda k: (float if k < 12 else np.float32)(1 / (k * 2**k)), lambda: log(2), 6),
        (lambda k: mpf(2.0 ** -int(k) / (int(k) + 10)), lambda: mp.lerchphi(0.5, 1, 11) / 2, 14),
        (lambda k: OTHER_CONTEXT.mpf(2) ** -int(k) / int(k), lambda: log(2), 14),
    ],
)
def test_precision_that_the_values_show(term, truth, digits):
    mp.dps = 30
    result = ms.sum_series(term, [1, inf])
    assert result.digits >= digits
    assert_covers(result, truth)


def test_a_division_by_zero_that_precision_cures():
    tiny = mpf(2) ** -600
    result = ms.sum_series(lambda k: tiny / ((1 + tiny * 2**k) - 1), [1, inf])
    assert_converged(result, lambda: 1)


def test_an_index_turned_into_a_float_does_no_harm():
    mp.dps = 30
    assert_converged(ms.sum_series(lambda k: 1 / mp.fac(float(k)), [0, inf]), lambda: e)


@pytest.mark.parametrize(
    ("term", "start", "truth", "digits"),
    [
        (lambda k: 0 if k % 2 == 0 else math.exp(-k) / k, 1, lambda: mp.atanh(1 / e), 14),
        (lambda k: (math.exp if k >= 12 else exp)(-k) / k, 1, lambda: -log(1 - 1 / e), 14),
        (
            lambda k: (math.exp(k) if k < 0 else exp(-k)) / (1 + abs(k)),
            -inf,
            lambda: -2 * e * log(1 - 1 / e) - 1,
            14,
        ),
        (lambda k: math.cos(int(k)) / 3**k, 0, lambda: (1 / (1 - exp(1j) / 3)).real, 14),
        (lambda k: math.exp(-k - mpf(700) / 3), 0, lambda: exp(-mpf(700) / 3) / (1 - 1 / e), 11),
        (
            lambda k: math.sin(k + mpf(10**6) / 3) / 2**k,
            0,
            lambda: (mp.expj(mpf(10**6) / 3) / (1 - exp(1j) / 2)).imag,
            7,
        ),
        (
            lambda k: (1 - math.cos(k / 1024)) / 2**k,
            1,
            lambda: 2 - (1 / (1 - mp.expj(mpf(1) / 1024) / 2)).real,
            6,
        ),
        (
            lambda k: math.exp(int(k) * math.log(9000) - 9000 - math.lgamma(int(k) + 1)),
            0,
            lambda: 1,
            8,
        ),
        (lambda k: mpf(float(np.float32(1 / int(k)))) / 2**k, 1, lambda: log(2), 6),
        (lambda k: mp.sqrt(math.exp(-2 * k)), 1, lambda: 1 / (e - 1), 14),
    ],
)
def test_floats_in_the_terms_that_decide(term, start, truth, digits):
    mp.dps = 40
    result = ms.nsum(term, [start, inf], full_output=True)
    assert "math or NumPy" in result.message
    assert result.digits >= digits
    assert_covers(result, truth)


@pytest.mark.parametrize("x", np.linspace(0.1, 3, 100)[4::10].tolist())
def test_the_rounding_of_an_argument_grows_with_the_index(x):
    result = ms.nsum(lambda k: math.sin(float(k) * x) / float(k), [1, inf], full_output=True)
    assert result.digits >= 10
    assert_covers(result, lambda: (pi - x) / 2)


def logged(x, log=[]):  # noqa: B006
    log[:] = [float(x)]
    return x


@pytest.mark.parametrize(
    ("call", "f", "where", "truth"),
    [
        (ms.limit, lambda x: 0 if math.isnan(x) else mp.sin(x) / x, 0, lambda: 1),
        (ms.limit, lambda n: logged((1 + 0.1 / n) ** n), inf, lambda: exp(0.1)),
        (ms.nsum, lambda k: exp(-float(k)) / k, [1, inf], lambda: -log(1 - 1 / e)),
        (ms.nsum, lambda k: 1 / mpf(float(k)) ** 2, [1, inf], lambda: zeta(2)),
        (
            ms.nsum,
            lambda k: (0.1, 0.3)[int(k) % 2] / 3**k,
            [0, inf],
            lambda: (9 * mpf(0.1) + 3 * mpf(0.3)) / 8,
        ),
        (
            ms.nsum,
            lambda k: 2**-k * mp.findroot(mp.sin, math.pi * int(k)),
            [1, 60],
            lambda: pi * (2 - 62 * mpf(2) ** -60),
        ),
    ],
)
def test_floats_that_never_reach_the_value(call, f, where, truth):
    mp.dps = 40
    assert_converged(call(f, where, full_output=True), truth)


@pytest.mark.parametrize(
    "term",
    [lambda k: math.exp(-1000 - k) / k, lambda k: k * math.exp(-1000 - int(k)), lambda k: 0.0],
)
def test_zeros_that_may_have_underflowed_are_flagged(term):
    assert "underflows" in ms.nsum(term, [1, inf], full_output=True).message


def test_a_parameter_that_is_zero_is_no_underflow():
    assert ms.nsum(lambda k, x=0.0: mp.sin(k * x) / k, [1, inf]) == 0
