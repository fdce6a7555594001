"""Many points in one call."""

import math
import pickle
from fractions import Fraction as F

import pytest
from checks import Counted
from formal import beside, lambert, logarithm, pair, pair_value, tangent, times
from mpmath import e1, exp, expj, fac, inf, lambertw, log, matrix, mp, mpc, mpf, nan, tan
from strong import oscillator

import mpmath_multistep as ms
from mpmath_multistep._continuation.equations.approximants import Approximants
from mpmath_multistep._continuation.mapping.table import Table

#: Out of order, with a repeat.
LINE = [7, 0.25, 3, 0.5, 20, 3, 1.5]


def assert_curve(result, points, truth, digits=15):
    assert result.digits >= digits
    for z, value, error in zip(points, result.value, result.error, strict=True):
        with mp.workdps(50):
            assert abs(value - truth(mp.convert(z))) <= error, z


def euler(z):
    return exp(1 / z) * e1(1 / z) / z


@pytest.mark.parametrize(
    ("coeffs", "options", "truth", "digits"),
    [
        (logarithm(30), {}, lambda z: log(1 + z) / z, 15),
        (iter(logarithm(30)), {}, lambda z: log(1 + z) / z, 15),
        (lambda j: (-j - 1) ** j / fac(j + 1), {}, lambda z: lambertw(z) / z, 15),
        (tangent(40), {}, tan, 0),
        (lambda j: (-1) ** j * fac(j), {"borel": True}, euler, 15),
    ],
)
def test_each_point_is_right(coeffs, options, truth, digits):
    assert_curve(ms.continue_series(coeffs, LINE, **options), LINE, truth, digits)


def test_a_curve_by_differential_approximants():
    points = [2, 2.125, 2.25, 3]
    result = ms.continue_series(times(pair(30), lambert(30)), points)
    assert_curve(result, points, lambda z: pair_value(z) * lambertw(z) / z, 1)


@pytest.mark.parametrize("radius", [1.0625, 3])
def test_a_step_between_points_does_not_cross_a_cut(radius):
    points = [radius * expj(k / 8) for k in range(-25, 26)]
    assert_curve(ms.continue_series(pair(30), points), points, pair_value)


@pytest.mark.parametrize("side", [1, -1])
def test_along_a_cut(side):
    points = [-0.5, -1.5, -2, -2.5, -9]
    result = ms.continue_series(logarithm(30), points, side=side)
    assert_curve(result, points, lambda z: log(1 + beside(z, side)) / z)


def test_lateral_sums():
    points = [0.25, 0.3125, 0.5, 1, 2]
    result = ms.continue_series(fac, points, borel=True, side=1)
    assert_curve(result, points, lambda z: euler(-beside(z, 1)))


def test_each_point_has_its_own_verdict():
    points = [0, 3, -3, -1, mpc(-3, 1)]
    result = ms.continue_series(logarithm(30), points)
    assert "not converged in 2 of 5 entries ([2], [3])" in result.message
    assert [x < 1e-15 for x in result.error] == [True, True, False, False, True]
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(mp.NoConvergence):
        ms.continue_series(logarithm(30), points, strict=True)


@pytest.mark.parametrize(
    ("fit", "coeffs", "options"),
    [
        (Approximants, pair(30), {}),
        (Approximants, [(-1) ** j * math.factorial(j) for j in range(20)], {"borel": True}),
        (Table, oscillator(20), {"at_infinity": (F(1, 3), F(2, 3))}),
    ],
)
def test_the_fit_is_made_once(monkeypatch, fit, coeffs, options):
    fits, make = [], fit.__init__
    monkeypatch.setattr(fit, "__init__", lambda *args: fits.append(make(*args)))
    ms.continue_series(coeffs, [3, 4], **options)
    for_two = len(fits)
    ms.continue_series(coeffs, [3 + k / 16 for k in range(17)], **options)
    assert 0 < len(fits) == 2 * for_two


def test_more_points_ask_for_no_more_coefficients(steady_clock):
    few, many = (Counted(lambda j: (-1) ** j / (j + 1)) for _ in range(2))
    ms.continue_series(few, [5, 9])
    ms.continue_series(many, [5 + k / 8 for k in range(33)])
    assert len(many.calls) == len(few.calls)


def test_the_result_has_the_shape_of_z():
    geometric = [(-1) ** j for j in range(12)]
    assert ms.continue_series(geometric, [[1, 3], [7, "15"]]).value == [
        [0.5, 0.25],
        [1 / 8, 1 / 16],
    ]
    assert ms.continue_series(geometric, matrix([1, 3])).value == matrix([0.5, 0.25])
    assert ms.continue_series(geometric, (1,)).value == (0.5,)


def test_numpy():
    np = pytest.importorskip("numpy")
    z = np.array([[0.5, 2], [3, 40]])
    result = ms.continue_series(logarithm(30), z)
    assert (result.value.dtype, result.error.shape, result.converged) == (float, (2, 2), True)
    assert np.allclose(result.value, np.log1p(z) / z, rtol=1e-15, atol=0)
    mp.dps = 30
    assert isinstance(ms.continue_series(logarithm(30), z).value[0, 0], mpf)


def test_a_formula():
    sympy = pytest.importorskip("sympy")
    j = sympy.Symbol("j", integer=True)
    assert_curve(ms.continue_series((-1) ** j / (j + 1), LINE), LINE, lambda z: log(1 + z) / z)


@pytest.mark.parametrize(
    ("coeffs", "z", "error", "words"),
    [
        ([1, 2, 3], [], ValueError, "z is empty"),
        ([1, 2, 3], [1, nan], ValueError, r"z\[1\]"),
        ([1, 2, 3], [1, inf], ValueError, r"z\[1\] is infinite"),
        ([1, 2, 3], [1, None], TypeError, r"z\[1\]"),
        ([[1, 2], [3, 4], [5, 6]], [1, 2], TypeError, "each coefficient is a number"),
    ],
)
def test_bad_points(coeffs, z, error, words):
    with pytest.raises(error, match=words):
        ms.continue_series(coeffs, z)


def test_a_point_on_the_circle_where_the_series_converges_has_no_antilimit():
    coefficients = [F((-1) ** j, j + 1) for j in range(30)]
    assert not ms.continue_series(coefficients, [0.5, 0.9, 1]).antilimit
    assert ms.continue_series(coefficients, [0.5, 0.9, 1.01]).antilimit
