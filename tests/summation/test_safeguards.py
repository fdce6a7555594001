"""Each of these problems needs one rule of the routes, and goes wrong without it."""

import math
from fractions import Fraction
from itertools import accumulate
from types import SimpleNamespace

import pytest
from checks import assert_converged, assert_covers, assert_right, saddle
from mpmath import e, exp, fac, fsum, inf, log, mp, mpc, mpf, pi, psi, sin, sqrt, zeta

import mpmath_multistep as ms
from mpmath_multistep._core.estimate import Cause, Estimate, Method
from mpmath_multistep._extrapolation.search import solve


def summed(term, **options):
    return ms.sum_series(term, [1, inf], **options)


def limit(f, **options):
    return ms.limit(f, inf, full_output=True, **options)


def test_routes_that_contradict_each_other_are_both_doubted():
    def route(value, error, cause):
        estimate = Estimate(mpf(value), error, Method.LEVIN_SIDI, cause)
        return lambda task, best: iter([estimate])

    task = SimpleNamespace(suffices=lambda best: False)
    best = solve(task, [route(1, -10, Cause.SLOW), route(2, -60, None)])
    assert best.cause is not None
    assert best.error >= 0


def test_erratic_terms_are_added_to_their_end():
    def term(k):
        return sin(k * k) * mpf(255 / 256) ** k

    result = summed(term)
    assert_converged(result, lambda: fsum(map(term, map(mpf, range(1, 12000)))))


def test_zeros_sum_to_zero_exactly():
    assert summed(lambda k: 0).error == 0


def test_spikes_without_end_are_flagged():
    result = summed(lambda k: 1 / k**2 if int(k) & (int(k) - 1) == 0 else 0, maxterms=3000)
    assert_covers(result, lambda: mpf(4) / 3)


@pytest.mark.parametrize("maxterms", range(150, 400, 10))
def test_a_budget_that_ends_near_the_peak(maxterms):
    assert_covers(summed(lambda k: 150**k / fac(k), maxterms=maxterms), lambda: exp(150) - 1)


def test_a_far_pole_in_floats():
    result = summed(lambda k: 1 / (float(k) ** 2 + 1e12))
    assert result.digits >= 8
    assert_covers(result, lambda: psi(0, mpc(1, 10**6)).imag / 10**6)


def test_the_table_alone_sums_what_barely_converges():
    s = 1 + mpf(2) ** -20
    assert_converged(summed(lambda k: k**-s, m=1), lambda: zeta(s))


def test_the_table_alone_sums_a_slow_wave():
    assert_converged(summed(lambda k: sin(k / 64) / k, m=1), lambda: (pi - 1 / 64) / 2)


def test_the_table_alone_gives_a_few_digits_of_a_slow_table():
    table = [1 / Fraction(k * k) for k in range(1, 2000)]
    result = summed(lambda k: table[int(k) - 1], m=1)
    assert result.digits >= 2
    assert_covers(result, lambda: zeta(2))


def test_a_larger_m_serves_a_function_whose_terms_are_scarce():
    members = saddle(40, 49)
    result = ms.extrapolate(lambda n: members[int(n) - 1])
    assert result.m > 1
    assert_covers(result, lambda: 40)


def test_an_even_series_takes_no_more_members_than_another():
    result = summed(lambda k: mp.sinpi(k / 2) * 3**k / k)
    assert_converged(result, lambda: mp.atan(3))
    assert result.terms < 400


@pytest.mark.parametrize(
    ("result", "text"),
    [
        (lambda: summed(lambda k: k**-1.5 / log(k + 1), maxterms=400, m=1), "maxterms"),
        (lambda: summed(lambda k: [0][int(k) >> 25] + 1 / k), "too costly or undefined"),
        (lambda: limit(lambda n: sin(log(n))), "diverges"),
        (lambda: ms.extrapolate(list(range(20))), "diverges"),
        (lambda: summed(lambda k: (-1) ** k * exp(k * k), maxprec=500), "no digits"),
    ],
)
def test_the_reason_is_the_true_one(result, text):
    assert text in result().message


@pytest.mark.parametrize("m", [None, 1])
@pytest.mark.parametrize(
    "f",
    [
        lambda n: 1 + 1 / log(log(n + 2)),
        lambda n: 1 + 1 / log(n),
        lambda n: 1 + (2 + (-1) ** n) / log(n),
        lambda n: 1 + 1 / math.log(n),
        lambda n: math.exp(-n) + (n > 100),
    ],
)
def test_slow_or_late_limits_are_covered(f, m):
    result = limit(f, m=m)
    assert_covers(result, lambda: 1)
    assert "diverges" not in result.message


@pytest.mark.parametrize(
    ("f", "truth"),
    [
        (lambda n: (1 + (1 + 1 / n) / mpf(10) ** 200 - 1) * 10**200, lambda: 1),
        (lambda n: (1 + 1 / n) ** n + [0][int(n) >> 257], lambda: e),
    ],
)
def test_limits_that_cancel_or_end(f, truth):
    assert_converged(limit(f), truth)


@pytest.mark.parametrize(
    ("term", "truth"),
    [
        (lambda k: 1 / k - log(1 + 1 / k), lambda: mp.euler),
        (
            lambda k: k**6 * (exp(k**-4) - 1 - k**-4),
            lambda: fsum(zeta(4 * j - 6) / fac(j) for j in range(2, 60)),
        ),
        (
            lambda k: (sqrt(k * k + 1) - k) / k,
            lambda: fsum(mp.binomial(0.5, j) * zeta(2 * j, 2) for j in range(1, 99)) + sqrt(2) - 1,
        ),
        (
            lambda k: (exp(2**-k) - 1) * 2**k / k**2,
            lambda: fsum(mp.polylog(2, mpf(2) ** -j) / fac(j + 1) for j in range(50)),
        ),
    ],
)
def test_slow_terms_that_cancel(term, truth):
    assert_converged(summed(term), truth)
    result = summed(term, m=1)
    (assert_converged if result.converged else assert_covers)(result, truth)


@pytest.mark.parametrize("number", [Fraction, float])
@pytest.mark.parametrize("length", [12, 20, 40, 100, 300])
@pytest.mark.parametrize("s", [2, 3, 5])
def test_the_table_alone_does_not_trust_a_slow_list(s, length, number):
    terms = [Fraction(1, k**s) for k in range(1, length + 1)]
    assert_covers(ms.sum_series([*map(number, terms)], m=1), lambda: zeta(s))
    assert_covers(ms.extrapolate([*map(number, accumulate(terms))], m=1), lambda: zeta(s))


def test_a_slow_list_with_zeros_between_its_terms():
    terms = [Fraction(k % 5 == 0, k * k) for k in range(1, 101)]
    assert_right(ms.sum_series(terms).value, lambda: pi**2 / 150, 14)


def test_a_list_that_speeds_up_gains_from_the_d_transformation():
    terms = [Fraction(4**k, math.factorial(k)) for k in range(16)]
    assert_right(ms.sum_series(terms).value, lambda: exp(4), 8)


def test_an_error_that_all_members_share_moves_the_limit():
    members = [f"{1 / 3 + 2**-n:.6f}" for n in range(1, 6)]
    assert_covers(ms.extrapolate(members), lambda: mpf(1) / 3)


@pytest.mark.parametrize(
    "result",
    [
        lambda: summed(lambda k: 1 / fac(k), maxprec=53),
        lambda: ms.sum_series([Fraction(1, k * k) for k in range(1, 30)], maxprec=53),
        lambda: ms.sum_series(lambda k: (-1) ** k * 10**60 + 1 / k, [1, 2], maxprec=100),
    ],
)
def test_a_low_maxprec_is_named(result):
    assert "maxprec" in result().message


def test_infinite_terms_wherever_they_come():
    assert ms.sum_series(inf if k == 40 else 1 / k**2 for k in range(1, 99)).value == inf
    with pytest.raises(ValueError, match="opposite sign"):
        ms.nsum(lambda k: inf if k == 1 else -inf, [1, 2])


@pytest.mark.parametrize("run", [3, 8, 30])
@pytest.mark.parametrize("lone", [40, 100, 500])
def test_a_lone_term_after_a_run_that_seems_to_have_ended(run, lone):
    assert ms.nsum(lambda k: int(k <= run or k == lone), [1, inf]) == run + 1


def test_sparse_terms_beside_ones_that_plunge():
    result = ms.sum_series(lambda k: mp.exp(-k * k) + (k % 7 == 0) / k**2 / 10**8, [1, inf])
    assert_covers(result, lambda: (mp.jtheta(3, 0, 1 / mp.e) - 1) / 2 + mp.zeta(2) / 49 / 10**8)


def test_a_given_maxprec_is_used_up_before_a_sum_counts_as_zero():
    def truth():  # by Jacobi's transformation
        t = -log(mpf("0.999"))
        return 2 * sqrt(pi / t) * exp(-(pi**2) / (4 * t))

    result = ms.sum_series(lambda k: (-1) ** k * mpf("0.999") ** (k * k), [-inf, inf], maxprec=6000)
    assert_converged(result, truth)
    assert (
        ms.nsum(lambda k: (-1) ** k * pi ** (2 * k + 1) / fac(2 * k + 1), [0, inf], maxprec=6000)
        == 0
    )
