"""Values that were computed at given sizes or steps."""

import random
from fractions import Fraction
from itertools import count

import numpy as np
import pytest
from checks import assert_converged, assert_covers, error_of
from mpmath import e, exp, fp, inf, log, mp, mpf, nstr, pi, sin, sqrt
from sized_series import SIZES, problems, trapezoid

import mpmath_multistep as ms

UNEVEN = SIZES["uneven"]


def floats(f, sizes):
    with mp.extradps(25):
        return [float(f(n)) for n in sizes]


def chain(n):
    return -2 / (n * sin(pi / (2 * n)))


@pytest.mark.parametrize(("length", "digits"), [(3, 3), (4, 6), (5, 9)])
def test_a_few_values_with_given_powers_are_rombergs(length, digits):
    column = floats(lambda n: trapezoid(exp, n), [2**j for j in range(length)])
    result = ms.extrapolate(column, step_sizes=[2.0**-j for j in range(length)], powers=2)
    for k in range(1, length):
        column = [(4**k * column[j + 1] - column[j]) / (4**k - 1) for j in range(length - k)]
    assert abs(result.value - column[0]) < 1e-14
    assert_covers(result, lambda: e - 1)
    assert (result.digits >= digits, result.method) == (True, "Richardson extrapolation")


@pytest.mark.parametrize(
    ("f", "limit", "found", "digits"),
    [
        (chain, lambda: -4 / pi, "even powers 2, 4, 6", 13),
        (lambda n: (1 + mpf(1) / n) ** n, lambda: e, "whole powers 1, 2, 3", 8),
        (lambda n: 2 + n ** -mpf(1.5) * exp(mpf(1) / n), lambda: 2, "powers 1.5, 2.5, 3.5", 10),
        (lambda n: 2 + n ** -sqrt(2) * exp(mpf(1) / n), lambda: 2, "leading power 1.41421", 9),
        (lambda n: exp(n ** -mpf(0.875)), lambda: 1, "leading power 0.875", 8),
    ],
)
def test_the_powers_are_found_and_named(f, limit, found, digits):
    result = ms.extrapolate(floats(f, UNEVEN), sizes=UNEVEN)
    assert_covers(result, limit)
    assert found in result.message
    assert result.digits >= digits


def test_evenly_spaced_sizes_also_get_the_epsilon_table():
    sizes = SIZES["even"]
    result = ms.extrapolate(floats(lambda n: 1 + exp(-n / mpf(5)), sizes), sizes=sizes)
    assert_covers(result, lambda: 1)
    assert (result.method, result.digits >= 12) == ("epsilon table", True)


def test_exact_values_give_any_precision():
    mp.dps, sizes = 40, range(10, 70)
    values = [Fraction(n + 1, n) ** n for n in sizes]
    assert_converged(ms.extrapolate(values, sizes=sizes, powers=count(1)), lambda: e)
    assert_converged(ms.extrapolate([Fraction(1, n) for n in UNEVEN], sizes=UNEVEN), lambda: 0)
    assert_converged(ms.extrapolate([0] * 10, sizes=UNEVEN), lambda: 0)


def test_many_close_sizes_do_not_drown_in_noise():
    sizes = range(1, 1501)
    result = ms.extrapolate(floats(lambda n: (1 + mpf(1) / n) ** n, sizes), sizes=sizes, powers=1)
    assert_covers(result, lambda: e)
    assert result.digits >= 13


def test_the_error_includes_the_noise():
    noise = random.Random(1).uniform
    values = [x + noise(-1e-6, 1e-6) for x in floats(chain, UNEVEN)]
    for data, options in (([f"{x:.7f}(10)" for x in values], {}), (values, {"data_dps": 6})):
        result = ms.extrapolate(data, sizes=UNEVEN, powers=2, **options)
        assert_covers(result, lambda: -4 / pi)
        assert 1e-6 < result.error < 1e-3


@pytest.mark.parametrize("f", [log, sqrt, sin])
def test_values_without_a_limit_get_no_digits(f):
    assert ms.extrapolate(floats(f, UNEVEN), sizes=UNEVEN).digits == 0


def test_too_few_values_claim_nothing():
    assert ms.extrapolate([1.5], sizes=[4], powers=1).error == inf
    assert ms.extrapolate([1, 1], sizes=[4, 8], powers=1).error == inf
    assert ms.extrapolate(floats(chain, UNEVEN[:3]), sizes=UNEVEN[:3]).error == inf


def test_a_given_power_is_removed_even_if_the_values_hardly_follow_it():
    helium = [-2.887595, -2.900232, -2.902411, -2.903152, -2.903432]
    result = ms.extrapolate(helium, sizes=[2, 3, 4, 5, 6], powers=[3])
    assert float(result) == pytest.approx((216 * helium[4] - 125 * helium[3]) / 91, abs=1e-12)
    assert_covers(result, lambda: mpf("-2.903724"))


@pytest.mark.parametrize(("c", "is_bounded"), [(1.727, True), (1.76, False)])
def test_three_values_at_a_constant_ratio_give_aitkens(c, is_bounded):
    a, b = 1.859, 1.754
    result = ms.extrapolate([a, b, c], step_sizes=[1, 0.5, 0.25])
    assert float(result) == pytest.approx((a * c - b * b) / (a - 2 * b + c), abs=1e-12)
    assert (result.error < a - b) == is_bounded


@pytest.mark.sweep
def test_the_error_of_three_values_is_seldom_too_small():
    source, factors = random.Random(11), []
    for _ in range(1000):
        start, ratio = source.choice([1, 2, 3, 4, 8, 16]), source.choice([2, 3])
        sizes = [start * ratio**j for j in range(3)]
        with mp.workdps(40):
            f, limit, _ = source.choice([*problems(mpf(source.random())).values()])
            values = [f(mpf(n)) for n in sizes]
        result = ms.extrapolate(values, sizes=sizes)
        factors.append(error_of(result.value, lambda limit=limit: limit) / result.error)
    assert max(factors) <= 10
    assert sum(x > 1 for x in factors) <= 10


def test_forms_that_mean_the_same():
    values = floats(chain, UNEVEN)
    expected = ms.extrapolate(values, sizes=UNEVEN, powers=2)
    order = [3, 0, 9, 1, 3, 2, 8, 7, 4, 6, 5]
    for result in (
        ms.extrapolate([values[i] for i in order], sizes=[UNEVEN[i] for i in order], powers=2),
        ms.extrapolate(iter(values), sizes=np.array(UNEVEN), powers=np.arange(20, 0, -2)),
        ms.extrapolate(values, step_sizes=(Fraction(-1, n) for n in UNEVEN), powers="2"),
        ms.extrapolate(dict(zip(UNEVEN, values, strict=True)).get, sizes=UNEVEN, powers=mpf(2)),
        ms.extrapolate(values, sizes=UNEVEN, powers=2, ctx=fp),
    ):
        assert (result.value, result.terms) == (expected.value, 10)


def test_arrays_at_given_sizes():
    table = np.array([floats(chain, UNEVEN), [1 + 1 / n for n in UNEVEN]])
    result = ms.extrapolate(table, sizes=UNEVEN, powers=1, axis=1)
    assert result.value == pytest.approx([float(-4 / pi), 1], rel=1e-9)
    assert ms.extrapolate(list(table.T), sizes=UNEVEN, powers=1) == result


@pytest.mark.parametrize(
    ("options", "error", "text"),
    [
        ({"sizes": [1, 2]}, ValueError, "2 sizes, but 3 values"),
        ({"step_sizes": [4, 3, 2, 1]}, ValueError, "4 step_sizes, but 3 values"),
        ({"sizes": []}, ValueError, "0 sizes"),
        ({"sizes": [1, 2, 2]}, ValueError, "holds 2 twice"),
        ({"sizes": [0, 1, 2]}, ValueError, r"sizes\[0\] is 0"),
        ({"step_sizes": [1, -1, 2]}, ValueError, "positive"),
        ({"sizes": [1, 2, inf]}, ValueError, "infinite"),
        ({"sizes": 3}, TypeError, "iterable"),
        ({"sizes": [1, 2, 3], "step_sizes": [3, 2, 1]}, TypeError, "either"),
        ({"powers": 2}, TypeError, "with powers"),
        ({"sizes": [1, 2, 3], "powers": -2}, ValueError, "1/size"),
        ({"sizes": [1, 2, 3], "powers": [2, 2]}, ValueError, "twice"),
        ({"sizes": [1, 2, 3], "powers": []}, ValueError, "empty"),
        ({"sizes": [1, 2, 3], "m": 2}, TypeError, "m cannot"),
    ],
)
def test_bad_input(options, error, text):
    with pytest.raises(error, match=text):
        ms.extrapolate([1.0, 0.5, 0.4], **options)
    assert mp.prec == 53


@pytest.mark.sweep
@pytest.mark.parametrize(("are_given", "trials", "shortest"), [(True, 1000, 3), (False, 200, 4)])
def test_errors_are_seldom_too_small(are_given, trials, shortest):
    source, factors = random.Random(11), []
    while len(factors) < trials:
        with mp.workdps(40):
            f, limit, powers = source.choice([*problems(mpf(source.random())).values()])
            sizes = source.choice([*SIZES.values()])
            sizes = sizes[: source.randint(shortest, len(sizes))]
            digits = source.choice([8, 16])
            values = [nstr(f(mpf(n)), digits, strip_zeros=False) for n in sizes]
        if powers or not are_given:
            result = ms.extrapolate(values, sizes=sizes, powers=powers if are_given else None)
            factors.append(error_of(result.value, lambda limit=limit: limit) / result.error)
    assert max(factors) <= 10
    assert sum(x > 1 for x in factors) <= trials / 100
