"""Sums whose weight lies far from their start, and ranges too long to add."""

import math
import re
from random import Random

import pytest
from checks import Counted, assert_converged, assert_covers
from mpmath import (
    binomial,
    cos,
    cot,
    coth,
    e,
    exp,
    expj,
    fac,
    floor,
    harmonic,
    inf,
    jtheta,
    log,
    loggamma,
    mp,
    mpf,
    pi,
    psi,
    rf,
    sin,
    sqrt,
)  # fmt: skip

import mpmath_multistep as ms

FROM_0, FROM_1, ALL = [0, inf], [1, inf], [-inf, inf]


def poisson(mean):
    return lambda k: exp(k * log(mean) - mean - loggamma(k + 1))


def gaussian(x, random):
    centre, width = random.choice((x, -x)), mpf(float(x) ** random.random())

    def total():
        """By Poisson's summation formula."""
        waves = (exp(-((pi * width * j) ** 2)) * cos(2 * pi * j * centre) for j in range(1, 9))
        return sqrt(pi) * width * (1 + 2 * sum(waves))

    return lambda k: exp(-(((k - centre) / width) ** 2)), ALL, total


def negative_binomial(x, random):
    r, p = 1 + mpf(random.randrange(40)) / 4, 1 / (x + 1)
    return lambda k: k * rf(r, k) / fac(k) * (1 - p) ** k * p**r, FROM_0, lambda: r * (1 - p) / p


def power_sum(x, random):
    s, n = mpf(random.randrange(-24, 24)) / 8 + mpf(1) / 16, 10**6 + int(1000 * x)

    def total():
        """By the Euler–Maclaurin formula."""
        integral = (n ** (1 - s) - 1000 ** (1 - s)) / (1 - s)
        tail = mp.sumem(lambda k: k**-s, [1000, n], integral=integral)
        return mp.fsum(mpf(k) ** -s for k in range(1, 1000)) + tail

    return lambda k: k**-s, [1, n], total


def binomial_sum(x, _):
    n = 10**6 + int(x)
    return lambda k: binomial(n, k) * 2**k, [0, n], lambda: mpf(3) ** n


def family(term, interval, total):
    return lambda x, _: (lambda k: term(k, x), interval, lambda: total(x))


#: Each takes a number x between 1 and 10^9, and gives a term, its range and its sum.
FAMILIES = {
    "Poisson moment": family(lambda k, x: k * k * poisson(x)(k), FROM_0, lambda x: x * (x + 1)),
    "exponential": family(lambda k, x: x**k / fac(k), FROM_0, exp),
    "two Poissons": family(lambda k, x: poisson(x)(k) + poisson(1.25 * x)(k), FROM_0, lambda x: 2),
    "negative binomial": negative_binomial,
    "Gaussian": gaussian,
    "cotangent": family(
        lambda k, x: 1 / (k * k - x * x), FROM_1, lambda x: (1 / x - pi * cot(pi * x)) / (2 * x)
    ),
    "cosecant": family(
        lambda k, x: (-1) ** k / (k * k - x * x), ALL, lambda x: -pi / (x * sin(pi * x))
    ),
    "double pole": family(lambda k, x: 1 / (k - x) ** 2, ALL, lambda x: (pi / sin(pi * x)) ** 2),
    "Matsubara": family(lambda k, x: 1 / (k * k + x * x), ALL, lambda x: pi * coth(pi * x) / x),
    "Lorentzian": family(
        lambda k, x: 1 / ((k - x) ** 2 + 4), ALL, lambda x: -pi * cot(pi * (x + 2j)).imag / 2
    ),
    "sawtooth": family(lambda k, x: sin(k / x) / k, FROM_1, lambda x: (pi - 1 / x) / 2),
    "near the jump": family(lambda k, x: sin(k * (pi - 1 / x)) / k, FROM_1, lambda x: 1 / (2 * x)),
    "square wave": family(
        lambda k, x: sin((2 * k + 1) / x) / (2 * k + 1), FROM_0, lambda x: pi / 4
    ),
    "parabola": family(
        lambda k, x: cos(k / x) / k**2, FROM_1, lambda x: pi**2 / 6 - pi / (2 * x) + 1 / (4 * x * x)
    ),
    "complex wave": family(lambda k, x: expj(k / x) / k, FROM_1, lambda x: -log(1 - expj(1 / x))),
    "two-sided wave": family(
        lambda k, x: expj(k / x) / (k + 0.25), ALL, lambda x: pi * expj((pi - 1 / x) / 4) * sqrt(2)
    ),
    "damped wave": family(
        lambda k, x: exp(-k / x) * sin(3 * k / x) / k,
        FROM_1,
        lambda x: -log(1 - exp((3j - 1) / x)).imag,
    ),
    "binomial": binomial_sum,
    "power sum": power_sum,
}


def check(name, seed, decades):
    random = Random(f"{name} {seed}")
    term, interval, truth = FAMILIES[name](mpf(10 ** random.uniform(*decades)), random)
    assert_converged(ms.nsum(term, interval, full_output=True), truth)


@pytest.mark.parametrize("name", FAMILIES)
def test_one_far_member_of_each_family(name):
    check(name, 0, (5, 7))


@pytest.mark.sweep
@pytest.mark.parametrize("dps", [15, 40])
@pytest.mark.parametrize("decade", range(9))
@pytest.mark.parametrize("name", FAMILIES)
def test_families_over_nine_decades(name, decade, dps):
    mp.dps = dps
    check(name, (decade, dps), (decade, decade + 1))


def finite(call, f, a, b):
    return call(f, [a, b], full_output=True)


@pytest.mark.parametrize(
    ("call", "f", "a", "b", "truth"),
    [
        (ms.nsum, lambda k: 1 / k, 1, 10**18, lambda: harmonic(10**18)),
        (
            ms.nsum,
            lambda k: (-1) ** k / k,
            1,
            10**9,
            lambda: harmonic(10**9 // 2) - harmonic(10**9),
        ),
        (ms.nsum, lambda k: k % 3, 1, 10**12, lambda: 10**12),
        (ms.nsum, lambda k: exp(-k * k), -(10**9), 10**12, lambda: jtheta(3, 0, 1 / e)),
        (ms.nsum, lambda k: exp(-((k - 777777) ** 2)), 1, 10**9, lambda: jtheta(3, 0, 1 / e)),
        (ms.nsum, lambda k: len(str(int(k))), 1, 10**9 - 1, lambda: 8888888889),
        (ms.nsum, lambda k: (k < 31415926) / k, 1, 10**9, lambda: harmonic(31415925)),
        (ms.nsum, lambda k: k**3, -(10**7), 10**7 + 1, lambda: (10**7 + 1) ** 3),
        (ms.nprod, lambda k: k, 1, 10**9, lambda: fac(10**9)),
        (ms.nprod, lambda k: -1 - 1 / k, 1, 10**7 + 1, lambda: -(10**7) - 2),
        (ms.nprod, lambda k: 1 - 5 * 10**6 / k, 1, 10**9, lambda: 0),
    ],
)
def test_long_ranges(call, f, a, b, truth):
    assert_converged(finite(call, f, a, b), truth)


def test_the_cost_grows_like_the_logarithm_of_the_length():
    counts = [finite(ms.nsum, log, 1, 10**digits).terms for digits in (9, 18, 36)]
    assert counts[0] < 5000
    assert counts[2] - counts[1] < 3 * (counts[1] - counts[0])


def is_prime(n):
    return n > 1 and all(pow(a, n - 1, n) == 1 for a in (2, 3, 5, 7) if a % n)


@pytest.mark.parametrize("length", [10**7, 10**12])
@pytest.mark.parametrize(
    "f",
    [
        lambda k: is_prime(int(k)) / k,
        lambda k: (k > 10**5) * is_prime(int(k)),
        lambda k: sum(map(int, str(int(k)))),
        lambda k: ("9" not in str(int(k))) / k,
        lambda k: k * k % 10007,
        lambda k: 1 / k + (math.isqrt(int(k)) ** 2 == k),
        lambda k: int(k % 100000 == 0),
        lambda k: sin(k * k),
        lambda k: (k % 1201 > 0) / k,
        lambda k: int("7777" in str(int(k))),
    ],
)
def test_rough_terms_over_a_long_range_are_never_trusted(f, length):
    result = finite(ms.nsum, f, 1, length)
    assert (result.converged, result.digits) == (False, 0)
    assert f"maxterms={length}" in result.message


def test_a_range_within_maxterms_has_every_term_added():
    term = Counted(lambda k: int(k == 4321))
    assert ms.nsum(term, [1, 20000]) == 1
    assert len(set(term.calls)) == 20000


@pytest.mark.parametrize(
    ("term", "options", "truth"),
    [
        (lambda k: (-1) ** k / (k + 1), {"maxterms": 12}, lambda: log(2)),
        (
            lambda k: k * k % 101 * poisson(3000)(k),
            {"maxterms": 300},
            lambda: mp.fsum(k * k % 101 * poisson(3000)(mpf(k)) for k in range(2000, 4000)),
        ),
    ],
)
def test_an_advised_maxterms_works(term, options, truth):
    message = ms.nsum(term, FROM_0, full_output=True, **options).message
    advised = int(re.search(r"maxterms=(\d+)", message)[1])
    assert_converged(ms.nsum(term, FROM_0, maxterms=advised, full_output=True), truth)


@pytest.mark.parametrize(
    ("term", "truth"),
    [
        (lambda k: binomial(k, 20000) / 2**k, lambda: 2),
        (lambda k: binomial(50, k - 3000), lambda: 2**50),
        (lambda k: 0 if k % 2 else 10 ** (6 * k) / fac(k), lambda: mp.cosh(10**6)),
        (lambda k: (k >= 10**9) / (k + 1) ** 2, lambda: psi(1, 10**9 + 1)),
        (lambda k: exp(-((k - 679819123456) ** 2)), lambda: jtheta(3, 0, 1 / e)),
        (
            lambda k: (-1) ** k / (k - 10**6 - 0.5),
            lambda: -pi + mp.lerchphi(-1, 1, 10**6 + 1.5) * -1,
        ),
    ],
)
def test_far_features(term, truth):
    assert_converged(ms.nsum(term, FROM_0, full_output=True), truth)


@pytest.mark.parametrize(
    ("t", "a"),
    [
        (1, 300.25),
        (1, 5000.25),
        (2, 20000.25),
        pytest.param(1, 10**6 + 0.25, marks=pytest.mark.sweep),
        pytest.param(0.04, 30000.25, marks=pytest.mark.sweep),
    ],
)
def test_a_far_pole_under_a_wave_is_not_passed_over(t, a):
    t, a = mpf(t), mpf(a)
    result = ms.nsum(lambda k: cos(k * t) / (k * k - a * a), FROM_1, full_output=True)
    assert_covers(result, lambda: (1 / a - pi * cos(a * (pi - t)) / sin(pi * a)) / (2 * a))
    assert result.converged or a * t > 10**5


@pytest.mark.parametrize(
    ("t", "step", "factor"),
    [
        (1, 5000, 2),
        (3.05, 543, 2),
        (3, 1978, 0),
        (3.12, 595, -1),
        pytest.param(0.03, 5000, 2, marks=pytest.mark.sweep),
    ],
)
def test_a_step_in_a_wave_is_not_passed_over(t, step, factor):
    def wave(k):
        return sin(k * mpf(t)) / k

    def truth():
        head = mp.fsum(map(wave, range(1, step + 1)))
        return head + factor * ((pi - t) / 2 - head)

    assert_covers(ms.sum_series(lambda k: wave(k) * (factor if k > step else 1), FROM_1), truth)


@pytest.mark.sweep
def test_a_far_pole_under_a_period():
    a = mpf(20000.5)
    result = ms.nsum(lambda k: 1j**k / (k - a), ALL, full_output=True)
    assert_converged(result, lambda: -pi * expj(-pi * a / 2) / sin(pi * a))


def test_the_product_of_the_sine_far_out():
    x = mpf(100001.25)
    result = ms.nprod(lambda k: 1 - x**2 / k**2, FROM_1, full_output=True)
    assert_converged(result, lambda: sin(pi * x) / (pi * x))


@pytest.mark.parametrize(
    ("first", "second"), [(0, 3000), (1000, 3000), (2000, 10000), (1000, 10**6), (10**5, 130000)]
)
def test_a_second_narrow_peak(first, second):
    def term(k):
        return exp(-((k - first) ** 2) / 200) + exp(-((k - second) ** 2) / 200)

    assert_converged(ms.nsum(term, [-500, inf], full_output=True), lambda: 2 * sqrt(200 * pi))


@pytest.mark.parametrize("centre", [6000, 8000, 10000, 12000])
def test_a_flank_that_shows_among_negligible_terms_is_followed(centre):
    result = ms.sum_series(lambda k: 2**-k / k + exp(-((k - centre) ** 2) / 4000), [1, inf])
    assert_converged(result, lambda: log(2) + sqrt(4000 * pi))


def test_a_far_peak_in_a_product():
    result = ms.nprod(lambda k: exp(poisson(10**7)(k)), FROM_0, full_output=True)
    assert_converged(result, lambda: e)


@pytest.mark.sweep
def test_what_cancels_beyond_sampling_is_not_called_zero():
    result = ms.nsum(lambda k: (-1) ** k * poisson(10**5)(k), FROM_0, full_output=True)
    assert not result.converged
    assert_covers(result, lambda: exp(-2 * 10**5))


def test_a_pole_on_a_far_index_is_the_users_to_see():
    with pytest.raises(ZeroDivisionError):
        ms.nsum(lambda k: 1 / (k - 7654321), [1, 10**9])


@pytest.mark.sweep
def test_many_steps_are_flagged_or_right():
    assert_covers(
        finite(ms.nsum, lambda k: floor(k / 1000), 0, 10**8 - 1), lambda: 500 * 10**5 * (10**5 - 1)
    )
