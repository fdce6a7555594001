"""The value along the straight line from 0, past several branch points."""

import math
from fractions import Fraction
from itertools import count
from random import Random

import pytest
from checks import assert_converged, assert_covers, assert_right, error_of
from formal import (
    HALF,
    beside,
    binomial,
    lambert,
    logarithm,
    pair,
    pair_value,
    partitions,
    plus,
    polynomial,
    power,
    rounded,
    tangent,
    times,
)
from mpmath import asinh, besselj, ellipk, exp, fp, lambertw, legendre, log, mp, mpc, mpf, pi, tan

import mpmath_multistep as ms
from mpmath_multistep._continuation import continued
from mpmath_multistep._core import arithmetic

EQUATION, FAMILY = "differential equation", "differential approximants"
ELLIPTIC = [Fraction(math.comb(2 * j, j) ** 2, 16**j) for j in range(30)]


def legendre_coefficient(j):
    """Of 1/√(1 − 1.8z + z²)."""
    return legendre(j, mpf(9) / 10)


def legendre_iterator():
    a, b = Fraction(1), Fraction(9, 10)
    for k in count(1):
        yield a
        a, b = b, ((2 * k + 1) * Fraction(9, 10) * b - k * a) / (k + 1)


@pytest.mark.parametrize("z", [3, mpc(3, 0.5), mpc(40, -3), mpc(1, 2)])
@pytest.mark.parametrize("dps", [15, 200])
def test_behind_a_conjugate_pair(z, dps):
    mp.dps = dps
    result = ms.continue_series(pair(40), z)
    assert_converged(result, lambda: pair_value(z))
    assert isinstance(result.value, mpf) == (z == 3)


@pytest.mark.parametrize("make", [lambda: legendre_coefficient, legendre_iterator])
@pytest.mark.parametrize("options", [{}, {"maxterms": 20}, {"tol": 1e-3}])
def test_functions_and_iterators_behind_a_pair(make, options):
    result = ms.continue_series(make(), 3, **options)
    assert (result.converged, result.method) == (True, EQUATION)
    assert result.terms <= options.get("maxterms", 1000)
    assert_covers(result, lambda: 1 / pair_value(3))


def test_sympy_behind_a_pair():
    sp = pytest.importorskip("sympy")
    formula = sp.legendre(sp.Symbol("n", integer=True), sp.Rational(9, 10))
    assert_converged(ms.continue_series(formula, 3), lambda: 1 / pair_value(3))


def test_floats_behind_a_pair():
    result = ms.continue_series([*map(float, pair(40))], 3, ctx=fp)
    assert isinstance(result.value, float) and result.converged
    assert_covers(result, lambda: pair_value(3))


def test_without_gmpy2(monkeypatch):
    monkeypatch.setattr(arithmetic, "gmpy2", None)
    assert_converged(ms.continue_series(pair(40), 3), lambda: pair_value(3))
    result = ms.continue_series(times(pair(16), lambert(16)), 0.5)
    assert result.method == FAMILY
    assert_covers(result, lambda: pair_value(0.5) * lambertw(0.5) / 0.5)


@pytest.mark.parametrize("m", [1, 2])
def test_a_fixed_m_gives_the_tables_branch_and_says_so(m):
    result = ms.continue_series(pair(60), 3, m=m)
    assert_right(result.value, lambda: -pair_value(3), 8)
    assert result.digits == 0
    assert "another branch" in result.message


@pytest.mark.parametrize("gap", [Fraction(1, 10**4), Fraction(1, 10**12)])
def test_a_pair_so_close_that_it_looks_like_a_zero(gap):
    assert_converged(ms.continue_series(pair(40, 2 - gap), 3), lambda: pair_value(3, 2 - gap))


def test_a_faint_pair():
    coeffs = plus(logarithm(60), [x / 10**9 for x in pair(60)])
    assert_converged(ms.continue_series(coeffs, 3), lambda: log(4) / 3 + pair_value(3) / 10**9)


@pytest.mark.parametrize(
    ("coeffs", "z"),
    [(logarithm(60), mpc(2, 1)), (lambda j: (-1) ** j / (j + 1), 3), (tangent(60), 3)],
)
def test_what_the_table_settles_takes_no_approximants(coeffs, z, monkeypatch):
    monkeypatch.delattr(continued, "Approximants")
    assert ms.continue_series(coeffs, z).converged


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("coeffs", "z", "f"),
    [
        (ELLIPTIC, 5, lambda z: 2 * ellipk(z) / pi),
        (
            [x / (j + 1) for j, x in enumerate(pair(40, Fraction(0), -HALF))],
            -2j,
            lambda z: asinh(z) / z,
        ),
        (
            times(binomial(40, 1, HALF), binomial(40, "-1/3", "1/3")),
            10,
            lambda z: (1 + z) ** 0.5 * mp.cbrt(1 - z / 3),
        ),
        (
            times(binomial(40, -1, HALF), binomial(40, "-1/3", "1/3")),
            10,
            lambda z: (1 - z) ** 0.5 * mp.cbrt(1 - z / 3),
        ),
        (pair(30, Fraction(6, 5)), mpc(3, 4), lambda z: pair_value(z, Fraction(6, 5))),
    ],
)
def test_either_side_of_any_cut(coeffs, z, f, side):
    mp.dps = 40
    result = ms.continue_series(coeffs, z, side=side)
    assert_converged(result, lambda: f(z * mp.expj(side * mpf(10) ** -60)))
    assert "side=1" in ms.continue_series(coeffs, z).message


@pytest.mark.parametrize("side", [None, 1])
@pytest.mark.parametrize(
    ("factor", "z", "truth"),
    [
        (binomial(40, "-1/2", -1), 3, lambda: -2 * pair_value(3).real),
        (binomial(40, "-1/2", -3), 3, lambda: -8 * pair_value(3).real),
        (polynomial(40, 1, "-1/2"), 3, lambda: -pair_value(3).real / 2),
        (polynomial(40, 1, "-1/2"), 2, lambda: 0),
    ],
)
def test_poles_and_apparent_singularities_on_the_way(factor, z, truth, side):
    result = ms.continue_series(times(pair(40), factor), z, side=side)
    assert_converged(result, truth)
    assert isinstance(result.value, mpf)


def test_at_a_singular_point():
    mp.dps = 30
    both = plus(binomial(40, 1, HALF), binomial(40, "-1/3", "1/3"))
    assert_converged(ms.continue_series(both, 3), lambda: 2)
    for coeffs, z in ((ELLIPTIC, 1), (times(pair(40), binomial(40, "-1/2", -1)), 2)):
        result = ms.continue_series(coeffs, z)
        assert result.digits == 0
        assert "singular point" in result.message


def test_an_equation_reaches_far_out_and_through_cancellation():
    assert_converged(ms.continue_series(ELLIPTIC, -(10**30)), lambda: 2 * ellipk(-(10**30)) / pi)
    exponential = [Fraction(1, math.factorial(j)) for j in range(20)]
    assert_converged(ms.continue_series(exponential, -100), lambda: exp(-100))
    bessel = [Fraction(1, (-4) ** j * math.factorial(j) ** 2) for j in range(20)]
    assert_converged(ms.continue_series(bessel, 2500), lambda: besselj(0, 50))


def test_the_radius_may_be_tiny():
    coeffs = [x * 10 ** (400 * j) for j, x in enumerate(pair(30))]
    assert_converged(ms.continue_series(coeffs, Fraction(3, 10**400)), lambda: pair_value(3))


@pytest.mark.parametrize(("length", "index"), [(40, 20), (40, 35), (40, 39), (70, 60)])
def test_a_list_that_leaves_its_equation(length, index):
    coeffs = pair(length)
    coeffs[index] += Fraction(1, 1000)
    assert_covers(ms.continue_series(coeffs, 3), lambda: pair_value(3) + mpf(3) ** index / 1000)


@pytest.mark.sweep
def test_a_long_list_that_leaves_its_approximants():
    coeffs = plus(pair(150), lambert(150))
    coeffs[140] *= 2
    assert_covers(ms.continue_series(coeffs, 2), lambda: mp.convert(coeffs[140] * 2**139))


def test_a_function_that_leaves_its_equation():
    result = ms.continue_series(lambda j: legendre_coefficient(j) * (j < 300), 3)
    assert_covers(result, lambda: mp.fsum(legendre_coefficient(j) * 3**j for j in range(300)))


@pytest.mark.parametrize(
    ("coeffs", "z", "side", "digits", "f"),
    [
        (lambert(30), 1000, None, 9, lambda z: lambertw(z) / z),
        (
            times(pair(36), lambert(36)),
            mpc(2, 0.5),
            None,
            12,
            lambda z: pair_value(z) * lambertw(z) / z,
        ),
        (
            times(power(logarithm(30), HALF), binomial(30, "-1/2", HALF)),
            5,
            -1,
            10,
            lambda z: (log(1 + z) / z) ** 0.5 * (1 - z / 2) ** 0.5,
        ),
    ],
)
def test_a_family_where_there_is_no_equation(coeffs, z, side, digits, f):
    result = ms.continue_series(coeffs, z, side=side)
    assert (result.method, result.digits >= digits) == (FAMILY, True)
    assert_covers(result, lambda: f(beside(z, side)))


def test_verbose_shows_the_progress_of_a_family(capsys):
    ms.continue_series(lambert(14), 100, verbose=True)
    assert "100% following the approximants" in capsys.readouterr().out


HARD = {
    "pair": (pair(24), 3, pair_value),
    "pair and W": (times(pair(24), lambert(24)), 2, lambda z: pair_value(z) * lambertw(z) / z),
    "pair and poles": (plus(pair(24), tangent(24)), 2, lambda z: pair_value(z) + tan(z)),
    "partitions": (partitions(24), 0.75, lambda z: 1 / mp.qp(z)),
    "confluent": (
        power([x / 2 for x in plus(binomial(24, -1, HALF), binomial(24, -1, "1/4"))], -1),
        2,
        lambda z: 2 / ((1 - z) ** 0.5 + (1 - z) ** 0.25),
    ),
}


@pytest.mark.sweep
@pytest.mark.parametrize("form", [list, rounded])
@pytest.mark.parametrize("name", HARD)
def test_the_error_holds_at_every_length(name, form):
    coeffs, z, f = HARD[name]
    for length in range(7 + (form is rounded), len(coeffs) + 1, 2):
        assert_covers(ms.continue_series(form(coeffs[:length]), z, side=1), lambda: f(beside(z, 1)))


@pytest.mark.sweep
def test_no_claim_beyond_a_natural_boundary():
    thue_morse = [(-1) ** j.bit_count() for j in range(40)]
    for length in range(12, 41, 7):
        for coeffs in (partitions(length), thue_morse[:length]):
            assert not ms.continue_series(coeffs, 1.5).converged


@pytest.mark.sweep
def test_no_value_of_the_table_is_on_another_branch():
    random, claims = Random(0), 0
    for _ in range(200):
        b, p = Fraction(random.randint(20, 199), 100), Fraction(random.choice([1, -1, 3]), 4)
        z = mpc(random.uniform(1, 6), random.choice([0, random.uniform(-2, 2)]))
        result = ms.continue_series(pair(random.randint(10, 50), b, p), z, m=1)
        claims += result.digits > 0
        assert error_of(result, lambda b=b, p=p, z=z: pair_value(z, b, p)) <= 4 * result.error
    assert claims > 10


@pytest.mark.parametrize("length", [10, 16, 25, 32, 46, 64])
@pytest.mark.parametrize("powers", [[k * k for k in range(40)], [2**k for k in range(11)]])
def test_a_series_with_gaps_is_no_polynomial(powers, length):
    coeffs = [int(j in powers) for j in range(length)]
    inside = ms.continue_series(coeffs, "-0.9")
    assert_covers(inside, lambda: sum((mpf(-9) / 10) ** j for j in powers))
    assert ms.continue_series(coeffs, 1.5j).digits == 0
