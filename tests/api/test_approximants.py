import math
import pickle
from fractions import Fraction
from itertools import accumulate
from random import Random

import mpmath
import pytest
from checks import assert_right, fractions, generic
from hypothesis import given
from hypothesis import strategies as st
from mpmath import fac, fp, mp, mpc, mpf, pi

import mpmath_multistep as ms
from mpmath_multistep._core import arithmetic
from mpmath_multistep._transformations.square_free import PRIME


def log_coefficients(count):
    return [Fraction((-1) ** j, j + 1) for j in range(count)]


def product(factors):
    result = [1]
    for factor in factors:
        terms = [(i + j, x * y) for i, x in enumerate(result) for j, y in enumerate(factor)]
        result = [sum(x for k, x in terms if k == n) for n in range(terms[-1][0] + 1)]
    return result


def zeros_of(p):
    return ms.Approximant(p, [1]).zeros()


def assert_roots(found, truth):
    """The roots of ``truth()`` to the last digit, nearest first, and mpf just where real."""
    assert [abs(x) for x in found] == sorted(abs(x) for x in found)
    rest, eps = list(found), +mp.eps
    with mp.extradps(40):
        for z in map(mp.convert, truth()):
            x = min(rest, key=lambda x, z=z: abs(x - z))
            assert abs(x - z) <= eps * abs(z)
            assert isinstance(x, mpc) == bool(z.imag)
            rest.remove(x)
    assert not rest


@pytest.fixture(params=["fastest", "mpmath"])
def each_arithmetic(request, monkeypatch):
    if request.param == "mpmath":
        monkeypatch.setattr(arithmetic, "fastest", arithmetic.MpmathArithmetic)


@pytest.mark.parametrize(("L", "M"), [(0, 3), (3, 1), (4, 4), (2, 6)])
@pytest.mark.parametrize("c", [lambda j: 1 / fac(j), lambda j: mpc(0.5, 1) ** j / (j + 1)])
def test_agreement_with_mpmaths_pade(c, L, M):
    mp.dps = 40
    coefficients = [c(mpf(j)) for j in range(L + M + 1)]
    r = ms.pade_approximant(coefficients, L, M)
    p, q = mpmath.pade(coefficients, L, M)
    for ours, theirs in zip(r.numerator + r.denominator, p + q, strict=True):
        assert abs(ours - theirs) <= 1e-30 * abs(theirs)


@pytest.mark.parametrize("number", [Fraction, mp.convert])
@pytest.mark.parametrize(
    ("coeffs", "L", "M", "p", "q"),
    [
        ([1] * 5, 2, 2, [1], [1, -1]),
        ([0, 1, 0, Fraction(-1, 6), 0, Fraction(1, 120)], 2, 3, [0, 1], [1, 0, Fraction(1, 6)]),
        ([3, 1], 0, 0, [3], [1]),
        ([1, 0, 1], 1, 1, [1], [1]),
        ([0, 0, 1], 1, 1, [0], [1]),
        ([0] * 5, 2, 2, [0], [1]),
        ([1, 2, 3, 0, 0, 0, 0], 3, 3, [1, 2, 3], [1]),
    ],
)
def test_degenerate_cases_are_reduced(coeffs, L, M, p, q, number):
    r = ms.pade_approximant([number(x) for x in coeffs], L, M)
    assert (r.numerator, r.denominator) == ([number(x) for x in p], [number(x) for x in q])
    assert type(r.numerator[0]) is type(number(1))


def test_plain_integers_are_exact_data():
    r = ms.pade_approximant([(-1) ** j * math.factorial(j) for j in range(21)], 10, 10)
    assert str(r(1)) == "0.596378883801044"


@pytest.mark.parametrize("order", [8, 40])
def test_noise_leaves_no_spurious_poles(order):
    c = [mpf(3) ** -j + mpf(-7) ** -j for j in range(2 * order + 1)]
    r = ms.pade_approximant(c, order, order)
    assert [float(x) for x in r.poles() + r.zeros()] == pytest.approx([3, -7, 10.5], rel=1e-12)
    assert len(ms.pade_approximant(c, 8, 8, tol=0).poles()) == 8


def test_the_clean_up_takes_a_tolerance():
    random = Random(1)
    c = [(2.0**-j + (-3.0) ** -j) * (1 + 1e-8 * random.uniform(-1, 1)) for j in range(13)]
    assert len(ms.pade_approximant(c, 6, 6).poles()) > 2
    assert len(ms.pade_approximant(c, 6, 6, tol=1e-6).poles()) == 2


@given(st.integers(1, 3), st.integers(0, 3), st.integers(0, 2), st.integers())
def test_the_approximant_is_the_entry_of_the_table(m, k, n, seed):
    c, z = generic(Random(seed), n + (m + 1) * k + 1), Fraction(3, 7)
    r = ms.multistep_approximant(c, k, m, n)
    partial_sums = list(accumulate(x * z**j for j, x in enumerate(c)))
    assert r(z) == ms.multistep_transform(partial_sums, k, m)[n]
    assert len(r.denominator) - 1 <= k + (m - 1) * k * (k + 1) // 2
    product = [
        sum(q * c[j - i] for i, q in enumerate(r.denominator[: j + 1]))
        for j in range(n + 2 * k + 1)
    ]
    assert product == (r.numerator + [0] * len(c))[: n + 2 * k + 1]


@pytest.mark.parametrize("m", [1, 2, 3])
def test_floating_approximants_agree_with_the_table(m):
    mp.dps = 40
    c, z = [mpc(1, 1) ** j / (j + 1) for j in range(2 * m + 3)], mpc(0.25, 0.5)
    (entry,) = ms.multistep_transform(accumulate(x * z**j for j, x in enumerate(c)), 2, m)
    assert_right(ms.multistep_approximant(c, 2, m)(z), lambda: entry, 33)
    r = ms.multistep_approximant([Fraction(1)] * 13, 3, m)
    assert (r.numerator, r.denominator) == ([1], [1, -1])


def test_roots_of_any_scale_and_multiplicity():
    for pole in (Fraction(2), Fraction(1, 10**30), Fraction(10**30)):
        r = ms.pade_approximant([math.comb(j + 2, 2) / pole**j for j in range(4)], 0, 3)
        assert len(r.poles()) == 3
        for x in r.poles():
            assert_right(x, lambda pole=pole: mp.convert(pole))
    assert r.zeros() == []
    with pytest.raises(ZeroDivisionError, match="pole"):
        r(pole)


def test_approximants_follow_their_context():
    r = ms.pade_approximant(lambda j: 1 / fp.fac(j), 1, 1, ctx=fp)
    assert (r(1), type(r(1)), r.poles()) == (3, float, [2])
    assert pickle.loads(pickle.dumps(r)) == r
    exact = ms.pade_approximant(log_coefficients(3), 1, 1)
    mp.dps = 60
    assert_right(exact(pi), lambda: (6 + pi) / (6 + 4 * pi))


@pytest.mark.parametrize(("k", "m"), [(4, 2), (3, 3)])
def test_rounding_leaves_no_spurious_poles_for_a_larger_m(k, m):
    c = [mpf(3) ** -j + mpf(-7) ** -j for j in range(13)]
    assert [float(x) for x in ms.multistep_approximant(c, k, m).poles()] == pytest.approx([3, -7])


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda: ms.pade_approximant([1, 2, 3], 2, 2), "needs 5 coefficients, but coeffs has 3"),
        (lambda: ms.multistep_approximant([1] * 7, 2, 2, 1), "needs 8"),
        (lambda: ms.pade_approximant([1], -1, 1), "L must"),
    ],
)
def test_bad_input(call, text):
    with pytest.raises(ValueError, match=text):
        call()


def exp_numerator(L, M):
    return [Fraction(math.comb(L, j), math.perm(L + M, j)) for j in range(L + 1)]


@pytest.mark.parametrize(("L", "M"), [(100, 100), (30, 7), (7, 30)])
def test_exact_approximants_of_exp(L, M):
    r = ms.pade_approximant([Fraction(1, math.factorial(j)) for j in range(L + M + 1)], L, M)
    assert r.numerator == exp_numerator(L, M)
    assert r.denominator == [x * (-1) ** j for j, x in enumerate(exp_numerator(M, L))]
    assert {type(x.numerator) for x in r.numerator + r.denominator} == {int}


@given(
    st.lists(fractions, min_size=1, max_size=4), st.sets(fractions, max_size=4), st.integers(0, 3)
)
def test_an_exact_rational_function_is_recovered(polynomial, rates, spare):
    rates = rates - {0}
    L, M = len(polynomial) + len(rates) + spare, len(rates) + spare
    c = [x + sum(a**j for a in rates) for j, x in enumerate(polynomial + [0] * (L + M))]
    r = ms.pade_approximant(c, L, M)
    assert r.denominator == product([1, -a] for a in rates)
    assert product([r.denominator, c])[: L + 1] == (r.numerator + [0] * L)[: L + 1]


@pytest.mark.usefixtures("each_arithmetic")
@pytest.mark.parametrize("scale", [1, mpc(0.5, 1), mpf(2) ** 70, mpf(2) ** -70])
@pytest.mark.parametrize(("L", "M"), [(20, 20), (25, 4), (4, 25)])
def test_floating_approximants_of_exp_at_any_scale(L, M, scale):
    mp.dps = 80
    r = ms.pade_approximant([scale**j / fac(j) for j in range(L + M + 1)], L, M)
    for ours, exact, unit in (
        (r.numerator, exp_numerator(L, M), scale),
        (r.denominator, exp_numerator(M, L), -scale),
    ):
        for j, (x, y) in enumerate(zip(ours, exact, strict=True)):
            assert abs(x / (mp.convert(y) * unit**j) - 1) < 1e-50


@pytest.mark.parametrize(
    "c",
    [
        lambda j: mpf(-1) ** j / (j + 1),
        lambda j: fac(j) / 3,
        lambda j: mpf(j % 2) / (j + 1),
        lambda j: (mpf(2) ** -315 if j % 2 else mpf(-1) ** (j // 2)) / (j + 1),
        lambda j: mpf(3) ** -j + (mpf(1) / j if j > 5 else 0),
    ],
)
def test_a_floating_approximant_is_the_exact_one_of_its_data_rounded(c):
    mp.dps = 100
    values = [c(j) for j in range(41)]
    rationals = [Fraction(*map(int, mpmath.libmp.to_rational(x._mpf_))) for x in values]
    r, exact = ms.pade_approximant(values, 20, 20), ms.pade_approximant(rationals, 20, 20)
    for x, y in zip(r.numerator + r.denominator, exact.numerator + exact.denominator, strict=True):
        assert_right(x, lambda y=y: mp.convert(y))


@pytest.mark.usefixtures("each_arithmetic")
@pytest.mark.parametrize("unit", [1, mpc(0.6, 0.8)])
@pytest.mark.parametrize("count", [1, 4, 12])
def test_a_noisy_rational_function_keeps_just_its_poles(count, unit):
    mp.dps = 60
    poles = [unit * (-1) ** k * (1 + mpf(k) / 3) for k in range(count)]
    r = ms.pade_approximant([mp.fsum(x**-j for x in poles) for j in range(41)], 20, 20)
    for found, pole in zip(r.poles(), poles, strict=True):
        assert abs(found - pole) < 1e-40


def test_floating_data_without_noise_give_an_ill_conditioned_denominator_exactly():
    mp.dps = 100
    rates = range(100, 112)
    r = ms.pade_approximant([mpf(sum(a**j for a in rates)) for j in range(31)], 15, 15)
    assert r.denominator == product([1, -a] for a in rates)


def test_a_tiny_first_coefficient():
    tiny = mpf(2) ** -60
    r = ms.pade_approximant([tiny, 1] + [0] * 7, 0, 8)
    assert (r.numerator, r.denominator) == ([tiny], [(-tiny) ** -j for j in range(9)])


@pytest.mark.parametrize("dps", [15, 60])
def test_the_roots_of_a_large_approximant_of_a_square_root(dps):
    mp.dps = dps
    c = accumulate(range(200), lambda x, j: x * Fraction(1 - 2 * j, 2 * j + 2), initial=1)
    r, k = ms.pade_approximant(c, 100, 100), range(1, 101)
    assert_roots(r.poles(), lambda: [-(mp.sec(pi * i / 201) ** 2) for i in k])
    assert_roots(r.zeros(), lambda: [-(mp.csc(pi * i / 201) ** 2) for i in k])
    assert mp.dps == dps


@pytest.mark.usefixtures("each_arithmetic")
@pytest.mark.parametrize(
    ("factors", "truth"),
    [
        ([[-k, 1] for k in range(1, 31)], lambda: range(1, 31)),
        ([[1] * 24], lambda: [mp.expjpi(mpf(k) / 12) for k in range(1, 24)]),
        ([[0, 0, -1, 0, 0, 0, 0, 0, 1]], lambda: [0, 0, *mp.unitroots(6)]),
        ([[1, 0, 1], [-4, 0, 1], [1, 0, 1]], lambda: [1j, -1j, 1j, -1j, 2, -2]),
        ([[3, -1]] * 40 + [[1, 1]] * 3 + [[5, 1]], lambda: [3] * 40 + [-1] * 3 + [-5]),
        ([[10**k, 1] for k in range(0, 900, 100)], lambda: [-(10**k) for k in range(0, 900, 100)]),
        ([[1, PRIME], [1, PRIME], [2, 1]], lambda: [mpf(-1) / PRIME] * 2 + [-2]),
        ([[Fraction(1, PRIME), 1], [2, 1]], lambda: [mpf(-1) / PRIME, -2]),
        ([[1, 1], [PRIME + 1, 1]], lambda: [-1, -PRIME - 1]),
        ([[1j, 1], [1j, 1], [2.0, 1], [1 + 1j, 2]], lambda: [-1j, -1j, -2, -0.5 - 0.5j]),
    ],
)
def test_roots_in_closed_form(factors, truth):
    assert_roots(zeros_of(product(factors)), truth)


def test_close_roots_are_real_only_if_they_are():
    tiny = Fraction(1, 2**300)
    assert zeros_of([1 + tiny**2, -2, 1]) == [mpc(1, -(2.0**-300)), mpc(1, 2.0**-300)]
    assert [(x, type(x)) for x in zeros_of([1 - tiny**2, -2, 1])] == [(1, mpf)] * 2


@given(st.lists(st.tuples(fractions, fractions, st.integers(1, 3)), max_size=6))
def test_roots_of_random_products(parts):
    parts = [(a, b) for a, b, multiplicity in parts for _ in range(multiplicity)]
    p = product([a * a + b * b, -2 * a, 1] if b else [-a, 1] for a, b in parts)
    assert_roots(
        zeros_of(p), lambda: [mpc(*map(mp.convert, (a, y))) for a, b in parts for y in {b, -b}]
    )


def test_multiple_roots_of_irrational_coefficients():
    sympy = pytest.importorskip("sympy")
    p = product([[-sympy.sqrt(2), 1]] * 3 + [[sympy.pi, 1]])
    assert_roots(zeros_of(p), lambda: [mp.sqrt(2)] * 3 + [-pi])
    assert_roots(zeros_of([sympy.pi * x for x in (1, -2, 1)]), lambda: [1, 1])


def test_exponents_beyond_mpfr():
    huge = mp.ldexp(1, 2**31)
    r = ms.pade_approximant([huge**j * (2 ** (j + 1) - 1) for j in range(5)], 2, 2)
    assert r.poles() == [0.5 / huge, 1 / huge]
    huge = mp.ldexp(1, 2**70 + 1)
    assert zeros_of([1, -3 * huge, 2 * huge**2]) == [0.5 / huge, 1 / huge]


def test_a_quotient_whose_series_is_badly_scaled():
    mp.dps = 30
    c = [Fraction(1, 3**j) + (Fraction(1, j) if j > 6 else 0) for j in range(13)]
    exact, floating = (ms.multistep_approximant(x, 3, 2, 1) for x in (c, map(mp.convert, c)))
    assert_right(floating(0.125), lambda: exact(0.125), 25)


@pytest.mark.parametrize("L", [4, 8, 14])
def test_noise_in_the_last_coefficient_adds_no_pole(L):
    mp.dps = 60
    r = ms.pade_approximant([mp.cos(pi * j / 2) / (j + 1) for j in range(L + 4)], L, 3)
    assert_roots(r.poles(), lambda: [s * mp.sqrt(mpf(L + 3) / (L + 1)) for s in (1j, -1j)])


@pytest.mark.parametrize(
    "make",
    [
        lambda c: ms.pade_approximant(c, 1000, 1000),
        lambda c: ms.multistep_approximant(c, 1000, 1),
        lambda c: ms.multistep_approximant([Fraction(x) for x in c], 600, 2),
    ],
)
def test_a_degree_beyond_the_limit_is_refused(make):
    with pytest.raises(ValueError, match=r"limit .*500"):
        make([1 / (j + 1) for j in range(2001)])


def test_exact_coefficients_may_have_any_degree_while_the_numbers_stay_short(monkeypatch):
    monkeypatch.setattr("mpmath_multistep._api.approximation.MOST_DIGITS", 1000)
    double_pole = ms.pade_approximant([Fraction(j + 1) for j in range(2001)], 1000, 1000)
    assert double_pole.denominator == [1, -2, 1]
    with pytest.raises(ValueError, match="limit of 1,000 digits"):
        ms.pade_approximant([Fraction(1, j + 1) for j in range(2001)], 1000, 1000)


def test_a_list_of_points():
    r = ms.pade_approximant([Fraction(1), 1], 0, 1)
    assert r([[2, 3], [Fraction(1, 2), 0.75]]) == [[-1, Fraction(-1, 2)], [2, 4]]
    assert type(r([3])[0]) is Fraction
    with pytest.raises(ZeroDivisionError, match="pole at 1"):
        r([0, 1])
    with pytest.raises(ValueError, match="empty"):
        r([])


def test_an_array_of_points():
    np = pytest.importorskip("numpy")
    r = ms.pade_approximant([Fraction(1), 1], 0, 1)
    for z in (np.array([[0.5], [3]]), np.array([2, 3]), np.array([1j, 2])):
        assert r(z).dtype == (1 / (1 - z)).dtype
        assert np.array_equal(r(z), 1 / (1 - z))
