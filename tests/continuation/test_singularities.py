import math
import pickle
from fractions import Fraction
from pathlib import Path

import pytest
from checks import assert_converged, assert_covers, error_of
from formal import (
    HALF,
    binomial,
    lambert,
    logarithm,
    pair,
    partitions,
    plus,
    polynomial,
    power,
    rounded,
    tangent,
    times,
)
from mpmath import e, fac, fp, harmonic, inf, mp, mpc, mpf, pi, sin, sqrt

import mpmath_multistep as ms

STORED = Path(__file__).parents[1] / "stored"
CATALAN = [math.comb(2 * j, j) // (j + 1) for j in range(16)]
MOTZKIN = [sum(math.comb(n, 2 * k) * CATALAN[k] for k in range(n // 2 + 1)) for n in range(20)]


def apery(count):
    return [
        sum((math.comb(n, k) * math.comb(n + k, k)) ** 2 for k in range(n + 1))
        for n in range(count)
    ]


def conjugates():
    return [(mpc(9, sign * sqrt(19)) / 10, 0.5) for sign in (1, -1)]


def nearest(truth, found):
    return min(truth, key=lambda x: abs(x[0] - found.point.value))


@pytest.mark.parametrize(
    ("coeffs", "truth"),
    [
        (MOTZKIN, lambda: [(mpf(1) / 3, 0.5), (-1, 0.5)]),
        (pair(20), conjugates),
        ([(j + 1) * 2**j + 3 for j in range(20)], lambda: [(0.5, -2), (1, -1)]),
        (plus(binomial(30, -1, -HALF), binomial(30, -1, "-1/3")), lambda: [(1, -0.5)]),
        (plus(binomial(30, -1, HALF), binomial(30, -1, "7/3")), lambda: [(1, 0.5)]),
        ([Fraction(math.comb(2 * j, j) ** 2, 16**j) for j in range(20)], lambda: [(1, 0)]),
        (apery(140), lambda: [(17 - 12 * sqrt(2), 0.5), (17 + 12 * sqrt(2), 0.5)]),
        (lambda j: 1 / (j + 1) ** 2, lambda: [(1, 1)]),
        (harmonic, lambda: [(1, -1)]),
        (lambda j: sin(pi * j / 2) / j if j else 0, lambda: [(1j, 0), (-1j, 0)]),
        (lambda j: mp.binomial(mpc(0.5, 1), j) / mpc(1, 2) ** j, lambda: [(-1 - 2j, 0.5 + 1j)]),
        (iter(CATALAN), lambda: [(0.25, 0.5)]),
        # The equation is singular at the zeros of the polynomial too.
        (times(binomial(30, 1, HALF), polynomial(30, 1, "-5/2", 1)), lambda: [(-1, 0.5)]),
    ],
)
def test_an_exact_equation_gives_every_digit(coeffs, truth):
    mp.dps = 30
    found = ms.singularities(coeffs)
    assert mp.dps == 30
    assert len(found) == len(truth())
    distances = [float(abs(x.point)) for x in found]
    assert distances == sorted(distances)
    for x in found:
        assert_converged(x.point, lambda x=x: nearest(truth(), x)[0])
        assert_converged(x.exponent, lambda x=x: nearest(truth(), x)[1])


def test_a_family_where_there_is_no_equation():
    found = ms.singularities(times(pair(40), lambert(40)))
    assert [x.point.method for x in found] == ["differential approximants"] * 3
    assert isinstance(found[0].point.value, mpf)
    for x in found:
        assert min(x.point.digits, x.exponent.digits) >= 5
        assert_covers(x.point, lambda x=x: nearest([(-1 / e, 0.5), *conjugates()], x)[0])
        assert_covers(x.exponent, lambda: 0.5)


@pytest.mark.parametrize("length", range(20, 26))
def test_of_two_equally_near_points_the_positive_one_is_first(length):
    coeffs = plus(power(logarithm(length), HALF), [abs(x) for x in logarithm(length)])
    first, second = ms.singularities(coeffs)
    assert_covers(first.point, lambda: 1)
    assert_covers(second.point, lambda: -1)
    assert abs(first.point) <= abs(second.point)


def test_sympy_and_fp():
    sp = pytest.importorskip("sympy")
    (found,) = ms.singularities(sp.catalan(sp.Symbol("n", integer=True)), ctx=fp)
    assert (found.point.value, found.exponent.value) == (0.25, 0.5)
    assert isinstance(found.point.value, float)


def test_an_essential_singularity_has_no_exponent():
    coeffs = [
        1,
        *(
            sum(Fraction(math.comb(n - 1, k), math.factorial(k + 1)) for k in range(n))
            for n in range(1, 30)
        ),
    ]
    (found,) = ms.singularities(coeffs)  # of exp(z/(1 − z))
    assert (found.point.value, found.exponent.error) == (1, inf)


def test_entire_functions_have_none():
    bell = [
        sum(Fraction(k**n, math.factorial(k)) for k in range(120)) / math.factorial(n)
        for n in range(30)
    ]
    for coeffs in (lambda j: 1 / fac(j), bell, polynomial(20, 1, 2, 3), [0] * 20):
        assert ms.singularities(coeffs) == []


def test_the_singularities_are_those_of_the_later_coefficients():
    (found,) = ms.singularities(lambda j: 2**j if j < 200 else 3**j)
    assert_converged(found.point, lambda: mpf(1) / 3)


@pytest.mark.parametrize(
    ("coeffs", "text"),
    [
        ([1, 2, 5], "too few"),
        (partitions(12), "too few"),
        ([], "empty"),
        (fac, "factorial"),
        ([x * math.factorial(j) for j, x in enumerate(lambert(30))], "factorial"),
        ([*MOTZKIN[:-1], MOTZKIN[-1] + 1], "break"),
        ([2**j + (j == 297) for j in range(300)], "break"),
    ],
)
def test_refusals(coeffs, text):
    with pytest.raises(ValueError, match=text):
        ms.singularities(coeffs)
    assert mp.dps == 15


@pytest.mark.parametrize("length", [16, 32, 54, 60, 64])
def test_gaps_make_no_equation(length):
    with pytest.raises(ValueError, match=r"too few|break"):
        ms.singularities([int(j.bit_count() == 1) for j in range(length)])


def test_an_equation_that_predicts_too_little_leaves_the_earlier_approximants():
    coeffs = plus(pair(21, 1, Fraction(1, 3)), binomial(21, HALF, -HALF))
    found = ms.singularities(coeffs)
    assert len(found) >= 2
    truth = [(mpc(1, sign * sqrt(3)) / 2, mpf(1) / 3) for sign in (1, -1)] + [(-2, -0.5)]
    for x in found:
        assert_covers(x.point, lambda x=x: nearest(truth, x)[0])


def test_an_equation_that_holds_only_within_the_noise():
    coeffs = plus(pair(30, 1, Fraction(1, 3)), binomial(30, HALF, -HALF))
    with mp.workdps(8):
        coeffs = [mpf(x.numerator) / x.denominator for x in coeffs]
    last = ms.singularities(coeffs)[-1]
    assert_covers(last.point, lambda: -2)
    assert_covers(last.exponent, lambda: -0.5)


def test_a_pole_under_a_large_regular_part():
    coeffs = plus(binomial(30, -1, "1001/2"), binomial(30, 2, -1))
    pole = ms.singularities(coeffs)[0]
    assert_covers(pole.point, lambda: -0.5)
    assert_covers(pole.exponent, lambda: -1)


def test_an_equation_that_cannot_be_followed_is_not_that_of_an_entire_function():
    coeffs = [Fraction(1, j + 1) + {5: -1, 11: 1, 21: 1}.get(j, 0) for j in range(53)]
    with pytest.raises(ValueError, match="stiff"):
        ms.singularities(coeffs)
    assert_converged(ms.singularities(coeffs[22:])[0].point, lambda: 1)


@pytest.mark.parametrize("length", range(16, 40, 3))
def test_slow_waves_with_noise_look_neither_factorial_nor_entire(length):
    with pytest.raises(ValueError, match="too imprecise"):
        ms.singularities(rounded(pair(length, Fraction(19, 10), 3 * HALF), 3))


def test_rounding_gives_a_polynomial_no_far_poles():
    for length, c in ((24, {4: -1, 6: 2, 7: 2, 9: 1}), (50, {1: 1, 2: 1, 13: 2, 15: 1, 16: 2})):
        assert ms.singularities([c.get(j, 0) for j in range(length)]) == []


def test_a_walk_that_loses_its_digits_is_repeated():
    changes = {0: 1, 3: 2, 10: -1, 14: 1, 15: 1}
    (found,) = ms.singularities([Fraction(1, j + 1) + changes.get(j, 0) for j in range(41)])
    assert_converged(found.point, lambda: 1)
    assert_covers(found.exponent, lambda: 0)


def test_options():
    with pytest.raises(TypeError, match="no option m"):
        ms.singularities(MOTZKIN, m=2)
    with pytest.raises(mp.NoConvergence):
        ms.singularities(lambert(12), strict=True)
    assert ms.singularities(lambert(12), tol=1e-3, strict=True)[0].point.converged


def test_it_prints_as_a_table():
    found = ms.singularities(MOTZKIN)
    head, first, second = (line.split() for line in str(found).splitlines())
    assert (head, first[0], second[0]) == (
        ["point", "exponent"],
        "0.333333333333333",
        "-1.00000000000000",
    )
    assert found._repr_html_().count("<tr>") == 3
    assert repr(found[0]).startswith("Singularity(point=0.333333333333333 ± ")


def test_pickles():
    found = ms.singularities(MOTZKIN)
    copy = pickle.loads(pickle.dumps(found))
    assert (copy, repr(copy)) == (found, repr(found))
    stored = pickle.loads((STORED / "singularities-1.pickle").read_bytes())
    assert [(x.point.value, x.exponent.value) for x in stored] == [(mpf(1) / 3, 0.5), (-1, 0.5)]
    assert str(stored).startswith("point")
    for newer in (found, found[0]):
        restore, (version, state) = newer.__reduce__()[:2]
        with pytest.raises(ValueError, match="upgrade"):
            restore(version + 1, state)


COUNT = 34
BERNOULLI = power([Fraction(1, math.factorial(j + 1)) for j in range(COUNT)], -1)
CONFLUENT = plus(binomial(COUNT, -1, -HALF), binomial(COUNT, -1, "-1/3"))
HARD = {
    "logarithmic": (power(logarithm(COUNT), -1), lambda: [(-1, 0)]),
    "confluent": (times(CONFLUENT, BERNOULLI), lambda: [(1, -0.5), (2j * pi, -1), (-2j * pi, -1)]),
    "double poles": (
        times(tangent(COUNT), tangent(COUNT)),
        lambda: [(pi * (k + 0.5), -2) for k in range(-3, 3)],
    ),
    "pair and poles": (
        plus(pair(COUNT), tangent(COUNT)),
        lambda: [*conjugates(), (pi / 2, -1), (-pi / 2, -1)],
    ),
}


@pytest.mark.sweep
@pytest.mark.parametrize("form", [list, rounded])
@pytest.mark.parametrize("name", HARD)
def test_the_errors_hold_at_every_length(name, form):
    (coeffs, truth), claims = HARD[name], 0
    for length in range(6, COUNT + 1):
        try:
            found = ms.singularities(form(coeffs[:length]))
        except ValueError:
            continue
        for x in found:
            claims += 1
            assert_covers(x.point, lambda x=x: nearest(truth(), x)[0])
            assert error_of(x.exponent, lambda x=x: nearest(truth(), x)[1]) <= x.exponent.error
    assert claims > 8


@pytest.mark.sweep
@pytest.mark.parametrize("length", [40, 64, 100])
def test_a_natural_boundary_has_no_exponents(length):
    for x in ms.singularities(partitions(length)):
        assert abs(abs(x.point.value) - 1) <= x.point.error
        assert x.exponent.error == inf


@pytest.mark.parametrize(
    ("coeffs", "reason"),
    [
        ([Fraction(1, math.factorial(j)) for j in range(30)], "its solution is entire"),
        ([Fraction(1, math.factorial(j) + 1) for j in range(40)], "fall like a factorial"),
        (partitions(60), "natural boundary"),
    ],
)
def test_an_empty_list_gives_its_reason(coeffs, reason):
    found = ms.singularities(coeffs)
    assert found == []
    for shown in (repr(found), found._repr_html_(), repr(pickle.loads(pickle.dumps(found)))):
        assert reason in shown
