"""Steps, bumps and poles at random places in five kinds of series. They must not pass unnoticed."""

from random import Random

import pytest
from checks import assert_converged, error_of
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
