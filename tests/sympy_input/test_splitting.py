"""Sums whose terms have a rational ratio. The expected values are closed forms or exact sums."""

from itertools import accumulate
from operator import mul
from random import Random

import pytest
from checks import assert_converged, assert_covers
from mpmath import fp, mp, mpf

import mpmath_multistep as ms

sp = pytest.importorskip("sympy")

from sympy import I, Rational, S, Sum, binomial, factorial, gamma, oo, pi, rf, sqrt  # noqa: E402

k, n = sp.symbols("k n")
j = sp.Symbol("j", integer=True)
ALL, FROM_1 = (k, 0, oo), (k, 1, oo)
THIRD = Rational(1, 3)
E = Sum(1 / factorial(k), ALL)

# fmt: off
CHUDNOVSKY = Sum((-1)**k * factorial(6*k) * (13591409 + 545140134*k)
                 / (factorial(3*k) * factorial(k)**3 * 640320**(3*k + S(3)/2)), ALL)
SPLIT = {
    "e": (E, lambda: mp.e),
    "Apéry": (5*Sum((-1)**(k - 1)/(k**3*binomial(2*k, k)), FROM_1)/2, lambda: mp.zeta(3)),
    "Chudnovsky": (1/(12*CHUDNOVSKY), lambda: mp.pi),
    "BBP": (Sum((4/(8*k + 1) - 2/(8*k + 4) - 1/(8*k + 5) - 1/(8*k + 6))/16**k, ALL), lambda: mp.pi),
    "rising factorials": (Sum(rf(THIRD, k)/factorial(k)/2**k, ALL), lambda: mp.cbrt(2)),
    "gamma": (Sum(gamma(k + THIRD)/gamma(THIRD)/factorial(k)/2**k, ALL), lambda: mp.cbrt(2)),
    "binomial series": (Sum(binomial(S.Half, k)/3**k, ALL), lambda: 2 / mp.sqrt(3)),
    "negative binomial": (Sum(binomial(-3, j)/2**j, (j, 0, oo)), lambda: mpf(8) / 27),
    "double factorial": (Sum(factorial(k)/sp.factorial2(2*k + 1), ALL), lambda: mp.pi / 2),
    "Catalan numbers": (Sum(sp.catalan(k)/8**k, ALL), lambda: 4 - 2 * mp.sqrt(2)),
    "Gaussian base": (Sum((1 + 2*I)**k/factorial(k), ALL), lambda: mp.exp(1 + 2j)),
    "Gaussian offset": (Sum(1/(factorial(k)*rf(1 + I, k)), ALL), lambda: mp.hyp0f1(1 + 1j, 1)),
    "a quadratic divisor": (Sum(1/(factorial(k)*(k**2 + 1)), ALL),
                            lambda: mp.hyper([1j, -1j], [1 + 1j, 1 - 1j], 1).real),
    "a constant inside": (Sum(pi*sqrt(2)/factorial(k), ALL), lambda: mp.pi * mp.sqrt(2) * mp.e),
    "a Float": (Sum(0.1**k/k, FROM_1), lambda: -mp.log(mpf(9) / 10)),
    "two products": (Sum(1/factorial(k) + k**2/3**k, ALL), lambda: mp.e + 1.5),
    "a function of sums": (sp.log(E + Sum(2**-k, ALL)), lambda: mp.log(mp.e + 2)),
    "zeros of the weight": (Sum(k*(k - 1)*(k - 2)/factorial(k), ALL), lambda: mp.e),
    "leading zeros": (Sum(1/factorial(k - 500), ALL), lambda: mp.e),
    "leading zeros of a binomial": (Sum(binomial(k, 7)/2**k, ALL), lambda: 2),
    "terms that end": (Sum(binomial(40, k)*3**k, ALL), lambda: 4**40),
    "a rising factorial that ends": (Sum(rf(-9, k)*(-2)**k/factorial(k), ALL), lambda: 3**9),
    "terms that return": (Sum(binomial(k - 4, 2)/2**k, ALL), lambda: 14),
    "a finite range": (Sum(binomial(600, k)**2, (k, 0, 600)), lambda: mp.binomial(1200, 600)),
    "a multiple of one": (3*Sum(1/(k*(k + 1)), (k, 1, 999)), lambda: mpf(2997) / 1000),
    "a long range": (Sum(1/factorial(k), (k, 0, 10**18)), lambda: mp.e),
    "a far start": (Sum(1/factorial(k - 10**12), (k, 10**12 + 1, oo)), lambda: mp.e - 1),
    "from -oo": (Sum(2**k/factorial(1 - k), (k, -oo, 1)), lambda: 2 * mp.exp(0.5)),
    "two-sided": (Sum(1/(factorial(k + 2)*factorial(k)), (k, -oo, oo)), lambda: mp.besseli(2, 2)),
    "reversed": (Sum(1/factorial(k), (k, oo, 0)), lambda: 1 - mp.e),
    "cancellation": (Sum((-1000)**k/factorial(k), ALL), lambda: mp.exp(-1000)),
    "cancellation between sums": (E - Sum(1/factorial(k), (k, 0, 300)),
                                  lambda: mp.hyp1f1(1, 302, 1) / mp.factorial(301)),
    "a high difference": (Sum((-1)**k*binomial(30, k)/(k + 10**100), (k, 0, 30)),
                          lambda: mp.factorial(30) / mp.fprod(10**100 + i for i in range(31))),
    "a late revival": (Sum(300**k/rf(-S(601)/2, k), ALL), lambda: mp.hyp1f1(1, -300.5, 300)),
    "nearly a pole": (Sum(1/rf(-60 + S(10)**-200, k), ALL), lambda: near_pole(60, 200)),
    "a pole missed by 10^-2000": (Sum(1/rf(-300 + S(10)**-2000, k), ALL),
                                  lambda: near_pole(300, 2000)),
    "half steps of gamma": (Sum(1/gamma(k/2 + 1), ALL), lambda: mp.e * mp.erfc(-1)),
    "both double factorials": (Sum(1/sp.factorial2(k), ALL),
                               lambda: mp.exp(0.5) * (1 + mp.sqrt(mp.pi/2) * mp.erf(mp.sqrt(0.5)))),
    "a root as the base": (Sum(2**(k/2)/factorial(-k), (k, -oo, 0)), lambda: mp.exp(mp.sqrt(0.5))),
    "a period": (Sum(sp.sin(pi*k/3)/factorial(k), ALL),
                 lambda: mp.exp(0.5) * mp.sin(mp.sqrt(0.75))),
    "a period in a short range": (Sum(k*sp.cos(pi*k/2), (k, 2, 4)), lambda: 2),
    "a sequence": (sp.SeqFormula(1/factorial(2*k), ALL), lambda: mp.cosh(1)),
}
IRRATIONAL = {
    "base": (Sum(pi**k/factorial(k), ALL), lambda: mp.exp(mp.pi)),
    "cancellation": (Sum((-100*sqrt(2))**k/factorial(k), ALL), lambda: mp.exp(-100 * mp.sqrt(2))),
    "offset": (Sum(rf(sqrt(2), k)/factorial(k)/2**k, ALL), lambda: 2 ** mp.sqrt(2)),
    "phase": (Sum(sp.exp(I*k)/factorial(k), ALL), lambda: mp.exp(mp.expj(1))),
}
# fmt: on


def near_pole(index, digits):
    with mp.extradps(digits + 50):
        b = mpf(10) ** -digits - index
        return 1 + mp.fsum(1 / x for x in accumulate((b + i for i in range(1500)), mul))


@pytest.mark.parametrize("dps", [15, 700])
@pytest.mark.parametrize("name", SPLIT)
def test_sums(name, dps):
    mp.dps = dps
    result = ms.sum_series(SPLIT[name][0])
    assert_converged(result, SPLIT[name][1])
    assert result.method == "binary splitting"


@pytest.mark.parametrize("dps", [15, 700])
@pytest.mark.parametrize("name", IRRATIONAL)
def test_irrational_parameters(name, dps):
    mp.dps = dps
    result = ms.sum_series(IRRATIONAL[name][0])
    assert_converged(result, IRRATIONAL[name][1])
    assert result.method == "direct summation"


@pytest.mark.parametrize("name", ["e", "Chudnovsky", "BBP", "Gaussian base"])
def test_many_blocks(name):
    mp.dps = 20_000
    assert_converged(ms.sum_series(SPLIT[name][0]), SPLIT[name][1])


@pytest.mark.parametrize(
    "zero",
    [
        Sum((k - 1) / factorial(k), ALL),
        Sum((-1) ** k * binomial(50, k), ALL),
        Sum((-1) ** k * binomial(3000, k), ALL),
        Sum((-1) ** k * pi ** (2 * k + 1) / factorial(2 * k + 1), ALL),
        Sum(1 / factorial(k), (k, -oo, -1)),
        E - sp.E,
    ],
    ids=str,
)
def test_sums_that_are_zero(zero):
    result = ms.sum_series(zero)
    assert result.converged
    assert result.value == 0
    assert result.error < mpf(10) ** -600


def test_other_ways_in():
    result = ms.sum_series(1 / factorial(k), [2, mp.inf])
    assert_converged(result, lambda: mp.e - 2)
    assert result.method == ms.extrapolate(Sum(1 / factorial(k), (k, 0, n))).method
    assert ms.sum_series(E, ctx=fp).value == fp.e
    assert_converged(ms.sum_series(2**-k, [0.5, mp.inf]), lambda: mp.sqrt(2))


def test_inner_sums():
    mp.dps = 3000
    inner = Sum(n**k / factorial(k), ALL)
    assert_converged(ms.sum_series(Sum(inner, (n, 1, 2))), lambda: mp.e + mp.e**2)


def test_options():
    mp.dps = 100
    loose = ms.sum_series(E, tol=1e-20)
    assert loose.converged
    assert loose.terms < ms.sum_series(E).terms / 2
    assert_covers(loose, lambda: mp.e)
    short = ms.sum_series(E, maxterms=20)
    assert not short.converged
    assert short.terms <= 20
    for obj in (E, 2 * E):
        assert ms.sum_series(obj, m=2).method != "binary splitting"
    capped = ms.sum_series(SPLIT["cancellation"][0], maxprec=1000)
    assert not capped.converged
    assert "maxprec" in capped.message
    assert_covers(capped, SPLIT["cancellation"][1])


@pytest.mark.parametrize(
    ("series", "truth"),
    [
        (Sum((-3) ** k / k, FROM_1), lambda: -mp.log(4)),
        (Sum(binomial(2 * k, k) / (4**k * k), FROM_1), lambda: mp.log(4)),
        (Sum((-1 + S(10) ** -6) ** k / k, FROM_1), lambda: -mp.log(2 - mpf(10) ** -6)),
    ],
)
def test_slow_and_divergent_series_are_extrapolated(series, truth):
    result = ms.sum_series(series)
    assert_converged(result, truth)
    assert result.method != "binary splitting"


@pytest.mark.parametrize(
    "term",
    [1 / (factorial(k) * (k**2 - 25)), rf(-4, k) / (k - 5), 1 / rf(-4, k), 1 / binomial(4, k)],
)
def test_a_pole_is_not_cancelled(term):
    with pytest.raises(ZeroDivisionError, match="pole at k = 5"):
        ms.sum_series(Sum(term, ALL))


def test_progress_is_shown(capsys):
    ms.sum_series(2 * E)
    assert not capsys.readouterr().out
    ms.sum_series(2 * E, verbose=True)
    assert "100%" in capsys.readouterr().out


def rational(random):
    return Rational(random.randint(-60, 60), random.choice([2, 3, 7])) + Rational(1, 11)


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_covers_the_tail(seed):
    """A loose tolerance leaves the bound for the tail as nearly all of the error."""
    random = Random(seed)
    a, b, c = rational(random), rational(random), rational(random)
    z = Rational(random.randint(-9, 9) or 1, 10) * (I if seed % 4 == 0 else 1)
    term = rf(a, k) * rf(b, k) / (rf(c, k) * factorial(k)) * z**k
    result = ms.sum_series(Sum(term, ALL), rtol=10.0 ** -random.randint(1, 6))
    assert result.converged
    assert result.method == "binary splitting"
    assert_covers(result, lambda: mp.hyp2f1(*(mp.convert(x.evalf(70)) for x in (a, b, c, z))))


@pytest.mark.parametrize("seed", range(60))
def test_zeros_and_poles_of_gamma_agree_with_exact_terms(seed):
    random = Random(seed)

    def linear():
        return random.choice([1, 1, 2, -1, -2]) * k + random.randint(-6, 6)

    top = random.choice([linear(), S(random.randint(-6, 6))])
    function = random.choice([binomial, rf, sp.ff])
    term = function(top, linear()) * linear() / factorial(linear()) / 3**k
    exact = sum(term.subs(k, i) for i in range(-9, 10))
    if exact.is_finite:
        assert_converged(ms.sum_series(Sum(term, (k, -9, 9))), lambda: mpf(exact.p) / exact.q)
    else:
        with pytest.raises(ZeroDivisionError):
            ms.sum_series(Sum(term, (k, -9, 9)))


THREE = sp.log(8) / sp.log(2)


@pytest.mark.parametrize(
    ("total", "truth"),
    [
        (Sum(1 / gamma(k - THREE), ALL), lambda: mp.e),
        (Sum(1 / gamma(k - THREE), (k, 0, 6)), lambda: 2.5),
        (Sum((THREE - 3) ** (5 - k), (k, 0, 5)), lambda: 1),
    ],
)
def test_a_first_term_that_is_zero_by_a_hidden_integer(total, truth):
    assert_converged(ms.sum_series(total), truth)
