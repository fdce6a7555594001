"""Estimates that agree with each other and not with the limit."""

from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise
from math import comb, factorial

import pytest
from checks import assert_converged, assert_covers, assert_right, error_of
from mpmath import asin, ellipe, lambertw, log, mp, mpf, pi, polylog, qp, sqrt

import mpmath_multistep as ms


def catalan(n):
    return comb(2 * n, n) // (n + 1)


def motzkin(n):
    return sum(comb(n, 2 * k) * catalan(k) for k in range(n // 2 + 1))


@cache
def fine(n):
    return (catalan(n) - fine(n - 1)) // 2 if n else 1


@cache
def peakless(n):
    """Motzkin paths without a peak, which count the secondary structures of RNA."""
    return (
        peakless(n - 1) + sum(peakless(k) * peakless(n - 2 - k) for k in range(1, n - 1))
        if n
        else 1
    )


@cache
def partitions(n, largest=None):
    parts = range(1, min(n, largest or n) + 1)
    return sum(partitions(n - k, k) for k in parts) if n else 1


def of_catalan(z):
    return (1 - sqrt(1 - 4 * z)) / (2 * z)


#: Coefficient n, the function, and a point at or within 10^−12 of its nearest branch point.
SERIES = {
    "Catalan": (catalan, of_catalan, Fraction(1, 4)),
    "Motzkin": (
        motzkin,
        lambda z: (1 - z - sqrt(1 - 2 * z - 3 * z**2)) / (2 * z**2),
        Fraction(1, 3),
    ),
    "Fine": (fine, lambda z: 1 / (1 - (z * of_catalan(z)) ** 2), Fraction(1, 4)),
    "peakless": (
        peakless,
        lambda z: (1 - z + z**2 - sqrt((1 + z + z**2) * (1 - 3 * z + z**2))) / (2 * z**2),
        Fraction("0.381966011250"),
    ),
    "trees": (
        lambda n: Fraction((n + 1) ** n, factorial(n + 1)),
        lambda z: -lambertw(-z) / z,
        Fraction("0.367879441171"),
    ),
    "dilogarithm": (lambda n: Fraction(1, (n + 1) ** 2), lambda z: polylog(2, z).real / z, 1),
    "logarithm": (lambda n: Fraction(1, n + 1), lambda z: -log(1 - z) / z, 1),
    "ellipse": (
        lambda n: Fraction(comb(2 * n, n) ** 2, 16**n * (1 - 2 * n)),
        lambda z: 2 / pi * ellipe(z),
        1,
    ),
    "arcsine": (lambda n: Fraction(n % 2 and comb(n - 1, n // 2), 2**n * n or 1) * 2, asin, 1),
}


def inside(name, distance, length):
    """The first terms at this relative distance from the branch point, and their series' sum."""
    coefficient, function, branch_point = SERIES[name]
    z = branch_point * (1 - Fraction(distance))
    return [coefficient(n) * z**n for n in range(length)], lambda: function(mp.convert(z))


@pytest.mark.parametrize("name", SERIES)
@pytest.mark.parametrize(("distance", "length"), [("0.002", 41), ("0.0001", 22), ("1e-7", 36)])
def test_the_analytic_part_at_a_branch_point_is_not_the_sum(name, distance, length):
    terms, truth = inside(name, distance, length)
    assert_covers(ms.sum_series(terms), truth)


@pytest.mark.parametrize("name", SERIES)
@pytest.mark.parametrize(("distance", "length"), [("0.002", 41), ("0.0001", 22)])
def test_floats_show_a_branch_point_too(name, distance, length):
    terms, truth = inside(name, distance, length)
    assert_covers(ms.extrapolate([float(x) for x in accumulate(terms)]), truth)


def test_a_map_reaches_what_the_terms_cannot():
    result = ms.continue_series([catalan(n) for n in range(56)], "0.2499")
    assert_right(result.value, lambda: 2 / mpf("1.02"), 14)
    assert_covers(result, lambda: 2 / mpf("1.02"))


def test_a_complex_point_beside_a_branch_point():
    with mp.workdps(60):
        z = mp.expj(mpf("0.0001")) / 4
        terms = [catalan(n) * z**n for n in range(40)]
    assert_covers(ms.sum_series(terms), lambda: of_catalan(z))


@pytest.mark.parametrize("name", ["Catalan", "dilogarithm", "ellipse"])
def test_at_the_branch_point_itself_nothing_is_missed(name):
    terms, truth = inside(name, 0, 40)
    assert_converged(ms.sum_series(terms), truth)


def test_a_factor_that_takes_hold_soon_costs_few_digits():
    def term(n):
        return (mp.binomial(0.5, n) + mp.binomial(0.75, n)) * mpf("-0.97") ** n

    with mp.workdps(60):
        terms = [term(n) for n in range(30)]
    result = ms.sum_series(terms)
    assert result.digits >= 5
    assert_covers(result, lambda: mpf("0.03") ** 0.5 + mpf("0.03") ** 0.75)


@pytest.mark.parametrize("length", range(4, 19))
@pytest.mark.parametrize("name", ["Motzkin", "Fine", "peakless"])
def test_a_block_in_the_pade_table_is_no_exact_fit(name, length):
    terms, truth = inside(name, "0.1", length)
    assert_covers(ms.sum_series(terms), truth)


@pytest.mark.parametrize("length", [9, 14, 15])
def test_partitions_only_begin_like_a_rational_function(length):
    result = ms.sum_series([Fraction(partitions(n), 2**n) for n in range(length)])
    assert_covers(result, lambda: 1 / qp(0.5))


def test_an_exact_fit_gives_the_value_before_it_is_believed():
    terms = [Fraction(1, 2**n) for n in range(6)]
    short = ms.sum_series(terms[:5])
    assert (short.value, short.converged) == (2, False)
    assert_converged(ms.sum_series(terms), lambda: 2)


#: Self-avoiding walks on the square lattice (OEIS A001411). Their connective constant is
#: 2.63815853032790, by Jacobsen, Scullard and Guttmann (2016).
WALKS = (
    1, 4, 12, 36, 100, 284, 780, 2172, 5916, 16268, 44100, 120292, 324932, 881500, 2374444, 6416596,
    17245332, 46466676, 124658732, 335116620, 897697164, 2408806028, 6444560484, 17266613812,
    46146397316, 123481354908, 329712786220, 881317491628, 2351378582244, 6279396229332,
    16741957935348, 44673816630956, 119034997913020, 317406598267076, 845279074648708,
    2252534077759844, 5995740499124412, 15968852281708724, 42486750758210044,
)  # fmt: skip


@pytest.mark.parametrize("length", range(30, len(WALKS)))
def test_ratios_of_counts_pause_by_chance(length):
    ratios = [Fraction(b, a) for a, b in pairwise(WALKS)]
    assert_covers(ms.extrapolate(ratios[:length]), lambda: mpf("2.63815853032790"))


def test_one_small_correction_does_not_end_a_perturbation_series():
    """The lower eigenvalue of [[0, g], [g, 1 + h]], in orders of g and h together."""
    g, h = Fraction(3, 10), Fraction(1, 1000)
    orders = [Fraction(1), -(g**2), g**2 * h, g**4 - g**2 * h**2]
    truth = lambda: 1 + (mpf("1.001") - sqrt(mpf("1.001") ** 2 + mpf("0.36"))) / 2  # noqa: E731
    assert_covers(ms.sum_series(orders), truth)


def test_a_pause_after_a_conformal_map():
    coefficient, function, _ = SERIES["trees"]
    result = ms.continue_series([*map(coefficient, range(10))], "0.3678")
    assert_covers(result, lambda: function(mpf("0.3678")))


@pytest.mark.sweep
@pytest.mark.parametrize("name", SERIES)
def test_errors_at_every_length(name):
    factors = []
    for distance in ("0.01", "0.001", "0.00001"):
        terms, truth = inside(name, distance, 40)
        for length in range(4, len(terms) + 1):
            result = ms.sum_series(terms[:length])
            factors.append(error_of(result.value, truth) / result.error)
    assert max(factors) < 10
    assert sum(x > 1 for x in factors) <= 2
