"""Steps, bumps and poles at random places in five kinds of series. They must not pass unnoticed."""

import math
from random import Random

import pytest
from checks import assert_converged, assert_covers, error_of
from known_series import log_squared_sum
from mpmath import cos, exp, fsum, inf, log, mp, mpf, pi, psi, sin, zeta

import mpmath_multistep as ms

#: The share of the sweep that may be wrong without saying so.
MOST_WRONG = 0.02


def power(random):
    s, shift = 1 + mpf(random.randrange(2, 24)) / 8, mpf(random.randrange(8)) / 4
    return (
        lambda k: (k + shift) ** -s,
        lambda: zeta(s, 1 + shift),
        lambda k, a: (k - a) ** -2,
        lambda a: psi(1, 1 - a),
    )


def logarithm(random):
    s = 1 + mpf(random.randrange(4, 20)) / 8
    return lambda k: log(k) / k**s, lambda: -zeta(s, derivative=1), *power(random)[2:]


def alternating(random):
    s = mpf(random.randrange(2, 24)) / 8
    return (
        lambda k: (-1) ** k / k**s,
        lambda: -mp.altzeta(s),
        lambda k, a: (-1) ** k / (k - a),
        lambda a: (psi(0, (1 - a) / 2) - psi(0, 1 - a / 2)) / 2,
    )


def geometric(random):
    q = random.choice((1, -1)) * (1 - mpf(2) ** -random.randrange(5, 10))
    return (
        lambda k: q**k / k,
        lambda: -log(1 - q),
        lambda k, a: q**k / (k - a),
        lambda a: fsum(q**k / (k - a) for k in range(1, int(60 / (1 - abs(q))))),
    )


def wave(random):
    t = mpf(random.randrange(16, 190)) / 64
    return (
        lambda k: sin(k * t) / k,
        lambda: (pi - t) / 2,
        lambda k, a: cos(k * t) * a / (k * k - a * a),
        lambda a: (1 / a - pi * cos(a * (pi - t)) / sin(pi * a)) / 2,
    )


def step(series, place, height, _):
    term, total = series[:2]
    return (
        lambda k: term(k) * (1 + height * (k >= place)),
        lambda: total() + height * (total() - fsum(term(mpf(k)) for k in range(1, place))),
    )


def bump(series, place, height, random):
    term, total = series[:2]
    width = place / mpf(random.uniform(2, 10))
    span = range(max(1, int(place - 8 * width)), int(place + 8 * width))

    def added(k):
        return term(k) * height * exp(-(((k - place) / width) ** 2))

    return lambda k: term(k) + added(k), lambda: total() + fsum(added(mpf(k)) for k in span)


def pole(series, place, height, random):
    term, total, near_pole, total_near_pole = series
    a = place + mpf(random.randrange(1, 8)) / 8
    # A few octaves away, the pole's part is about ``height`` times the term.
    weight = height * abs(term(mpf(place)) / near_pole(mpf(2 * place), a))
    return (
        lambda k: term(k) + weight * near_pole(k, a),
        lambda: total() + weight * total_near_pole(a),
    )


KINDS, CHANGES = (power, logarithm, alternating, geometric, wave), (step, bump, pole)


def changed_series(kind, change, seed):
    random = Random(f"{kind.__name__} {change.__name__} {seed}")
    place, height = int(10 ** random.uniform(2, 3.9)), mpf(10 ** random.uniform(-6, 0))
    return change(kind(random), place, height, random)


def is_silently_wrong(kind, change, seed):
    term, truth = changed_series(kind, change, seed)
    result = ms.sum_series(term, [1, inf])
    return result.converged and error_of(result.value, truth) > result.error


@pytest.mark.sweep
@pytest.mark.parametrize("change", CHANGES)
def test_few_changes_pass_unnoticed(change):
    cases = [(kind, change, seed) for kind in KINDS for seed in range(20)]
    wrong = [case for case in cases if is_silently_wrong(*case)]
    assert len(wrong) <= MOST_WRONG * len(cases), wrong


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("kind", KINDS)
def test_a_plain_change_is_summed(kind, change):
    random = Random(0)
    term, truth = change(kind(random), 700, mpf(1) / 20, random)
    assert_converged(ms.sum_series(term, [1, inf]), truth)


def test_a_step_in_a_wave_that_no_size_shows():
    term, truth = step((lambda k: sin(2 * k) / k, lambda: (pi - 2) / 2), 2000, mpf(-2), None)
    assert_converged(ms.sum_series(term, [1, inf]), truth)


@pytest.mark.parametrize("period", [31, 37, 41, 53, 63])
@pytest.mark.parametrize(
    ("term", "total"),
    [
        (lambda k: (-1) ** k / k, lambda p: -log(2) * (1 - mpf(1) / p)),
        (lambda k: 1 / k**2, lambda p: zeta(2) * (1 - mpf(1) / p**2)),
        (lambda k: 0.875**k / k, lambda p: log(8) + log(1 - mpf(0.875) ** p) / p),
        (lambda k: 0.984375**k, lambda p: 63 - 1 / (mpf(0.984375) ** -p - 1)),
    ],
)
def test_multiples_that_are_left_out(term, total, period):
    result = ms.sum_series(lambda k: term(k) if k % period else 0, [1, inf])
    assert_converged(result, lambda: total(period))


@pytest.mark.parametrize("period", [30, 60, 120])
@pytest.mark.parametrize("q", [0.95, 0.99])
def test_a_staircase_on_a_geometric_series(q, period):
    result = ms.sum_series(lambda k: q**k * 1.02 ** mp.floor(k / period), [0, inf])
    assert_converged(
        result, lambda: (1 - mpf(q) ** period) / (1 - mpf(q)) / (1 - 1.02 * mpf(q) ** period)
    )


@pytest.mark.parametrize("q", [23, 101, 163, pytest.param(1999, marks=pytest.mark.sweep)])
def test_the_long_period_of_a_character(q):
    chi = [0, *(1 if pow(a, q // 2, q) == 1 else -1 for a in range(1, q))]
    result = ms.sum_series(lambda k: chi[int(k) % q] / k, [1, inf])
    assert_converged(result, lambda: -fsum(chi[a] * psi(0, mpf(a) / q) for a in range(1, q)) / q)


def test_a_period_that_does_not_tend_to_zero_has_an_antilimit():
    result = ms.sum_series(lambda k: (1 if k % 11 else -10) * (1 + 1 / k), [1, inf])
    assert_converged(result, lambda: 5 + log(11))
    assert result.antilimit


def test_few_terms_are_not_said_to_diverge():
    assert not ms.sum_series(lambda k: (-1) ** k / k, [1, inf], maxterms=9).antilimit


@pytest.mark.parametrize("first", [10**4, 10**6, 10**9])
def test_a_far_first_index_needs_no_head(first):
    result = ms.sum_series(lambda k: sin(k) / k**2, [first, inf])
    assert result.terms < 400
    assert_converged(result, lambda: (mp.expj(first) * mp.lerchphi(mp.expj(1), 2, first)).imag)


def moebius(n):
    assert n < 2**40, "trial division would take too long"
    factors = [p for p in range(2, math.isqrt(n) + 1) if n % p == 0][:1] or [n]
    return 1 if n == 1 else 0 if n % factors[0] ** 2 == 0 else -moebius(n // factors[0])


@pytest.mark.parametrize(
    ("term", "truth"),
    [
        (lambda k: moebius(int(k)) / k**10, lambda: 1 / zeta(10)),
        (lambda k: moebius(int(k)) / (2**k - 1), lambda: 0.5),
        (lambda k: k ** -mp.mpc(1.03125, 3), lambda: zeta(mp.mpc(1.03125, 3))),
        (lambda k: 1 / (k * log(k) ** 2) if k > 1 else 0, log_squared_sum),
        pytest.param(lambda k: mp.sinc(k) ** 4, lambda: pi / 3 - 0.5, marks=pytest.mark.sweep),
    ],
)
def test_natural_series_that_try_the_look_ahead(term, truth):
    assert_converged(ms.sum_series(term, [1, inf]), truth)


def test_a_far_pole_in_a_weak_mode_is_not_passed_over():
    result = ms.sum_series(lambda k: sin(k) / k + (k - 100000.5) ** -2, [1, inf])
    assert_covers(result, lambda: (pi - 1) / 2 + psi(1, -99999.5))


def test_erratic_terms_that_fall_give_some_digits():
    def term(k):
        return abs(sin(k)) / k**5

    result = ms.sum_series(term, [1, inf], maxterms=2000)
    assert result.digits >= 10
    assert_covers(result, lambda: fsum(term(mpf(k)) for k in range(1, 20000)))
