"""Slow convergence, from the first terms."""

import math
from fractions import Fraction
from itertools import count

import pytest
from checks import Counted, assert_converged, assert_covers
from everyday import harmonic_by_adding
from mpmath import besseljzero, cos, coth, inf, log, mp, mpf, pi, psi, sin, sqrt, zeta

import mpmath_multistep as ms


def summed(term, start=1, **options):
    return ms.sum_series(term, [start, inf], **options)


def central(k):
    return mpf(math.comb(2 * int(k), int(k)))


@pytest.mark.parametrize("dps", [15, 30])
@pytest.mark.parametrize(
    ("term", "truth"),
    [
        (lambda k: central(k) ** 2 / (16**k * (k + 1)), lambda: 4 / pi - 1),
        (lambda k: (harmonic_by_adding(k) / k) ** 2, lambda: 17 * zeta(4) / 4),
        (lambda k: (1 - cos(k)) / k**2, lambda: pi / 2 - 0.25),
        (
            lambda k: (sin(k) ** 2 + sin(sqrt(2) * k) ** 2) / k**2,
            lambda: (pi - 1) / 2 + (sqrt(2) * pi - 2) / 2,
        ),
        (lambda k: cos(k / 300) / k, lambda: -log(2 * sin(mpf(1) / 600))),
        (lambda k: k ** -(1 + mpf(10) ** -10), lambda: zeta(1 + mpf(10) ** -10)),
        (lambda k: 1 / (k**2 + 10**8), lambda: (10**4 * pi * coth(10**4 * pi) - 1) / (2 * 10**8)),
        (lambda k: 1 / (k**2 + k**4 / 10**24), lambda: zeta(2) - (10**12 * pi - 1) / (2 * 10**24)),
        (lambda k: (k - 300) / k**3, lambda: zeta(2) - 300 * zeta(3)),
        (lambda k: k**-2 * (1 if k < 700 else 1.001), lambda: zeta(2) + psi(1, 700) * (1.001 - 1)),
        (lambda k: k**-2 + (k == 90) / mpf(10**9), lambda: zeta(2) + mpf(10) ** -9),
    ],
)
def test_full_precision(term, truth, dps):
    mp.dps = dps
    assert_converged(summed(term), truth)


def test_a_very_slow_wave():
    assert_converged(summed(lambda k: sin(k / 1000) / k), lambda: (pi - mpf(1) / 1000) / 2)


def test_an_endless_generator():
    mp.dps = 30
    assert_converged(ms.sum_series(Fraction(1, k * k) for k in count(1)), lambda: zeta(2))


def test_the_first_terms_settle_it():
    term = Counted(lambda k: 1 / besseljzero(0, k) ** 2)
    assert_converged(summed(term), lambda: 0.25)
    assert len(term.calls) < 200
    assert sum(k > 2**42 for k in term.calls) <= 2  # these only look for a cut-off


@pytest.mark.parametrize("end", [10**13, 10**14])
def test_a_sharp_cut_off_far_out_is_seen(end):
    result = summed(lambda k: 1 / k**2 if k <= end else 0)
    assert_covers(result, lambda: zeta(2) - zeta(2, end + 1))


@pytest.mark.parametrize(
    ("term", "truth"),
    [
        (lambda k: k**-2 * (k < 10**6), lambda: zeta(2) - psi(1, 10**6)),
        (lambda k: k**-2 * (1 if k < 10**9 else -1), lambda: zeta(2) - 2 * psi(1, 10**9)),
        (lambda k: k**-1.125 * (k < 10**18), lambda: zeta(1.125) - zeta(1.125, 10**18)),
        (
            lambda k: harmonic_by_adding(k) / k**2 * (1 + (k > 500)),
            lambda: 4 * zeta(3) - mp.fsum(mp.harmonic(k) / k**2 for k in range(1, 501)),
        ),
    ],
)
@pytest.mark.sweep
def test_a_far_change_is_not_missed(term, truth):
    assert_covers(summed(term), truth)


def test_a_step_shortly_before_the_terms_end_is_not_taken_for_a_wave():
    def term(k):
        if k > 6000:
            raise IndexError
        return mp.harmonic(k) / k**2 * (1 + (k > 2000))

    first = [mp.harmonic(k) / k**2 for k in range(1, 2001)]
    assert_covers(summed(term), lambda: 4 * zeta(3) - mp.fsum(first))


@pytest.mark.parametrize(
    "term",
    [
        lambda k: harmonic_by_adding(k) / k**0.75,
        lambda k: sin(k) ** 2 / sqrt(k),
        lambda k: 1 / ((k + 1) * sqrt(log(k + 1))),
    ],
)
@pytest.mark.sweep
def test_no_antilimit_of_a_slow_divergence_is_passed_off_as_a_sum(term):
    result = summed(term)
    assert (result.converged, result.digits) == (False, 0)


def test_a_faint_divergence_beneath_a_wave_is_flagged():
    assert not summed(lambda k: sin(k) / k + mpf(10) ** -9 / sqrt(k)).converged


@pytest.mark.parametrize(
    ("term", "at_least"),
    [
        (lambda k: 1 / (k * log(k) * log(log(k)) ** 2), lambda: 38.4),  # by Euler–Maclaurin
        (lambda k: k**-1.5 + 1 / (k * log(k)), lambda: inf),
    ],
)
def test_estimates_that_creep_bound_nothing(term, at_least):
    result = ms.sum_series(term, [3, inf], maxterms=20000)
    assert result.value + result.error >= at_least()


@pytest.mark.parametrize(("level", "power"), [(40, 2), (1000, 2), (99, 4)])
@pytest.mark.sweep
def test_a_faint_wave_on_a_slow_part(level, power):
    result = summed(lambda k: (level + sin(k)) / k**power)
    assert_converged(result, lambda: level * zeta(power) + mp.clsin(power, 1))


def test_a_late_power_is_summed_from_a_table_that_ends():
    def term(k):
        return [1 / (k**2 + 10**6)][int(k) // 50000]

    assert_converged(summed(term), lambda: (1000 * pi * coth(1000 * pi) - 1) / (2 * 10**6))


@pytest.mark.parametrize("power", [1.5, 2])
def test_a_sign_that_drifts(power):
    result = summed(lambda k: cos(log(k)) / k**power)
    assert_converged(result, lambda: zeta(mp.mpc(power, 1)).real)
