"""Many digits from a function whose terms have a rational ratio, or only seem to."""

import math
from fractions import Fraction
from functools import cache
from random import Random

import pytest
from checks import assert_converged
from mpmath import binomial, e, exp, fac, gamma, inf, j, log, mp, mpc, mpf, pi, rf, sin, sqrt

import mpmath_multistep as ms

SPLIT, ADDED, WEIGHTED = "binary splitting", "direct summation", "d-transformation"


def central(k):
    return 1 / (k**2 * binomial(2 * k, k))


def logarithm(k):
    return 1 / (k * 2**k)


# fmt: off
SERIES = {
    "central": (central, [1, inf], lambda: pi**2 / 18, SPLIT),
    "Apéry": (lambda k: (-1) ** k * central(k) / k, [1, inf], lambda: -2 * mp.apery / 5, SPLIT),
    "fractions": (lambda k: Fraction(1, int(k) * 3 ** int(k)), [1, inf], lambda: log(1.5), SPLIT),
    "Gaussian": (lambda k: mpc(20, 1) ** k / fac(k), [0, inf], lambda: exp(mpc(20, 1)), SPLIT),
    "cancelling": (lambda k: (-300) ** k / fac(k), [0, inf], lambda: exp(-300), SPLIT),
    "a sum of four": (
        lambda k: (4 / (8 * k + 1) - 2 / (8 * k + 4) - 1 / (8 * k + 5) - 1 / (8 * k + 6)) / 16**k,
        [0, inf], lambda: +pi, SPLIT),
    "leading zeros": (lambda k: binomial(k, 100) / 9**k, [0, inf], lambda: 9 / mpf(8)**101, SPLIT),
    "an early zero": (lambda k: (k - 5) / 2**k, [0, inf], lambda: -8, SPLIT),
    "a special start": (lambda k: logarithm(k) if k > 1 else 7, [0, inf],
                        lambda: log(2) + 13.5, SPLIT),
    "terms that end": (lambda k: binomial(600, k), [0, inf], lambda: mpf(2) ** 600, SPLIT),
    "a range": (lambda k: binomial(1100, k) ** 2, [0, 1100], lambda: binomial(2200, 1100), SPLIT),
    "a range with classes": (
        lambda k: k / 2**k if k % 2 else k / 3**k, [1, 3001],
        lambda: mpf(10) / 9 + mpf(9) / 32, SPLIT),
    "downwards": (lambda k: 2**k / k, [-inf, -1], lambda: -log(2), SPLIT),
    "two sides": (lambda k: (k + 0.5) / 3 ** abs(k), [-inf, inf], lambda: 1, SPLIT),
    "a fractional start": (lambda k: k / 4**k, [0.5, inf], lambda: mpf(5) / 9, SPLIT),
    "rounded zeros": (lambda k: sin(pi * k / 2) * logarithm(k), [1, inf],
                      lambda: mp.atan(0.5), SPLIT),
    "unlike classes": (lambda k: 1 / gamma(k / 2 + 1), [0, inf], lambda: e * mp.erfc(-1), SPLIT),
    "π in the ratio": (lambda k: k / pi**k, [1, inf], lambda: pi / (pi - 1) ** 2, ADDED),
    "complex and rounded": (lambda k: (j / pi) ** k / k, [1, inf],
                            lambda: -log(1 - j / pi), ADDED),
    "a rounded root": (lambda k: (k + pi) / 2**k, [0, inf], lambda: 2 + 2 * pi, ADDED),
    "Leibniz": (lambda k: (-1) ** k / (2 * k + 1), [0, inf], lambda: pi / 4, WEIGHTED),
    "squares": (lambda k: 1 / k**2, [1, inf], lambda: pi**2 / 6, WEIGHTED),
    "complex poles": (lambda k: 1 / (k**2 + 400), [-inf, inf],
                      lambda: pi * mp.coth(20 * pi) / 20, WEIGHTED),
    "a half power": (lambda k: binomial(2 * k, k) / 4**k / (k + 1), [0, inf], lambda: 2, WEIGHTED),
    "turning": (lambda k: j**k / k, [1, inf], lambda: -log(1 - j), WEIGHTED),
    "near 1": (lambda k: (mpf(99) / 100) ** k / k, [1, inf], lambda: log(100), WEIGHTED),
    "a character": (lambda k: (0, 1, -1)[int(k) % 3] / k, [1, inf],
                    lambda: pi / sqrt(27), WEIGHTED),
}
# fmt: on


@pytest.fixture(autouse=True)
def many_digits():
    mp.dps = 520


def is_guessed(result):
    return "guessed" in result.message


@pytest.mark.parametrize("name", SERIES)
def test_the_ratio_is_found(name):
    term, interval, truth, method = SERIES[name]
    result = ms.nsum(term, interval, full_output=True)
    assert_converged(result, truth)
    assert (result.method, is_guessed(result)) == (method, True)


@pytest.mark.parametrize("dps", [1000, 20000])
def test_few_terms_get_many_digits(dps):
    precisions = []

    def term(k):
        precisions.append(mp.dps)
        return central(k)

    mp.dps = dps
    assert_converged(ms.sum_series(term, [1, inf]), lambda: pi**2 / 18)
    assert sum(x > dps / 2 for x in precisions) < 40
    assert len(precisions) < 2000


def test_everyday_precisions_do_not_look():
    mp.dps = 300
    assert not is_guessed(ms.sum_series(central, [1, inf]))


@pytest.mark.parametrize("offset", [0, 1, -1])
def test_a_rounded_constant_is_not_taken_for_a_fraction(offset):
    x = mpf(1) / 3 + offset * mpf(10) ** -400
    result = ms.sum_series(lambda k: x**k / k, [1, inf])
    assert_converged(result, lambda: -log(1 - x))
    assert result.method == ADDED


def tail(start):
    return log(2) - mp.fsum(logarithm(mpf(k)) for k in range(1, start))


# fmt: off
DEPARTURES = {
    "a faint part": (lambda k: 10**mpf(-450) / 3**k, lambda: 10**mpf(-450) / 2),
    "a faint slow part": (lambda k: 10**mpf(-510) / k**2, lambda: 10**mpf(-510) * pi**2 / 6),
    "a late step": (lambda k: logarithm(k) * (k >= 1500), lambda: tail(1500)),
    "a late and faint step": (lambda k: logarithm(k) * (k >= 700) / 10**200,
                              lambda: tail(700) / 10**200),
    "one term": (lambda k: logarithm(k) * (k == 777), lambda: logarithm(mpf(777))),
    "a sign": (lambda k: -2 * logarithm(k) * (k >= 300), lambda: -2 * tail(300)),
    "an end": (lambda k: -logarithm(k) * (k >= 900), lambda: -tail(900)),
    "a peak beyond the end": (lambda k: exp(-((k - 10000) ** 2) / 4000),
                              lambda: sqrt(4000 * pi)),
}
# fmt: on


@pytest.mark.parametrize("name", DEPARTURES)
def test_terms_that_leave_their_ratio(name):
    extra, total = DEPARTURES[name]
    result = ms.sum_series(lambda k: logarithm(k) + extra(k), [1, inf])
    assert_converged(result, lambda: log(2) + total())


@pytest.mark.parametrize("start", [500, 9000])
def test_a_slow_series_with_a_late_step(start):
    result = ms.sum_series(lambda k: (-1) ** k / k * (1 + (k >= start)), [1, inf])
    assert_converged(
        result, lambda: -2 * log(2) - mp.fsum((-1) ** k / mpf(k) for k in range(1, start))
    )


def test_a_lasting_change_shows_where_terms_are_only_sampled():
    mp.dps = 6000
    result = ms.sum_series(lambda k: logarithm(k) * (1 + (k >= 15000) / mpf(10**50)), [1, inf])
    assert_converged(result, lambda: log(2) + tail(15000) / 10**50)


@pytest.mark.parametrize("term", [lambda k: 1 / k, lambda k: (1, -3, 2)[int(k) % 3] * (1 + 1 / k)])
def test_a_ratio_does_not_make_a_sum_converge(term):
    result = ms.sum_series(term, [1, inf], maxterms=3000)
    assert not is_guessed(result)
    assert result.antilimit or not result.converged


def test_a_constant_that_cancels():
    def term(k):
        return (sqrt(1 + mpf(10) ** -60) - 1) * logarithm(k)

    def truth():
        return log(2) * mpf(10) ** -60 / (sqrt(1 + mpf(10) ** -60) + 1)

    assert_converged(ms.sum_series(term, [1, inf]), truth)


@pytest.mark.parametrize("start", [1, 2, 3])
@pytest.mark.parametrize("dps", [300, 520])
def test_a_function_that_stores_its_values_gets_no_rough_ones(start, dps):
    mp.dps = dps
    assert_converged(ms.sum_series(cache(logarithm), [start, inf]), lambda: tail(start))


def test_the_function_keeps_its_errors_and_the_precision():
    with pytest.raises(ZeroDivisionError):
        ms.nsum(lambda k: logarithm(k) / (k - 200), [1, inf])
    assert mp.dps == 520


def test_a_fixed_m_means_the_table_alone():
    assert not is_guessed(ms.sum_series(logarithm, [1, inf], m=1))


def random_term(random):
    """A term, and the same as a factor and the parameters of a pFq."""

    def fraction():
        return Fraction(random.randint(1, 30), random.choice([1, 2, 3, 4, 7]))

    def real(x):
        return mpf(x.numerator) / x.denominator

    def piece():
        a, m = fraction(), random.randint(1, 9)
        return random.choice(
            [
                (lambda k: fac(k), [1], [], 1),
                (lambda k: rf(real(a), k), [a], [], 1),
                (lambda k: fac(2 * k) / fac(k), [Fraction(1, 2)], [], 4),
                (lambda k: binomial(2 * k, k) * fac(k), [Fraction(1, 2)], [], 4),
                (lambda k: binomial(k + m, k) * fac(k), [m + 1], [], 1),
                (lambda k: (k / real(a) + 1) ** 2 * fac(k), [a + 1, a + 1, 1], [a, a], 1),
            ]
        )

    count = random.randint(1, 2)
    tops, bottoms = [piece() for _ in range(count)], [piece() for _ in range(count)]
    z = Fraction(random.randint(1, 9) * random.choice([1, -1]), random.randint(10, 19))
    above, below, x = [1], [], z
    for (_, a, b, c), (_, d, f, g) in zip(tops, bottoms, strict=True):
        above, below, x = above + a + f, below + b + d, x * g / c

    def term(k):
        return real(x) ** k * mp.fprod(p[0](k) for p in tops) / mp.fprod(p[0](k) for p in bottoms)

    return term, above, below, z


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(x, marks=pytest.mark.sweep) for x in range(3, 40))]
)
def test_random_terms_agree_with_arb(seed):
    flint = pytest.importorskip("flint")
    term, above, below, z = random_term(Random(seed))

    def ball(x):
        return flint.arb(flint.fmpq(*Fraction(x).as_integer_ratio()))

    def truth():
        prec, flint.ctx.prec = flint.ctx.prec, 2 * mp.prec
        try:
            value = ball(z).hypgeom([*map(ball, above)], [*map(ball, below)])
            assert value.rel_accuracy_bits() > mp.prec
            return mp.ldexp(*map(int, value.mid().man_exp()))
        finally:
            flint.ctx.prec = prec

    result = ms.sum_series(term, [0, inf])
    assert_converged(result, truth)
    assert is_guessed(result) or sorted(above) == sorted([1, *below])  # unless it is geometric


def test_exact_terms_that_grow_costly_are_only_sampled():
    mp.dps = 2000
    result = ms.sum_series(lambda k: Fraction(math.comb(2 * int(k), int(k)), 8 ** int(k)), [0, inf])
    assert_converged(result, lambda: sqrt(2))
    assert result.method == SPLIT
