"""Finite data and iterators."""

from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, count
from math import comb

import numpy as np
import pytest
from checks import assert_converged, assert_covers, assert_right, error_of, log2_sums, saddle
from mpmath import inf, log, matrix, mp, mpf, nstr, pi, sqrt, zeta

import mpmath_multistep as ms


def written(x, digits):
    with mp.workdps(60):
        return nstr(mp.convert(x), digits)


@pytest.mark.parametrize(
    ("convert", "digits"),
    [
        (lambda S: [float(x) for x in S], 13),
        (lambda S: tuple(complex(x) for x in S), 13),
        (lambda S: np.array(S, dtype=float), 13),
        (lambda S: np.array(S, dtype=np.float32), 4),
        (lambda S: [written(x, 12) for x in S], 9),
        (lambda S: [f"{float(x):.6f}" for x in S], 4),
        (lambda S: [Decimal(written(x, 25)) for x in S], 22),
        (lambda S: [f"({written(x, 20)} + 0j)" for x in S], 17),
        (lambda S: matrix([mp.convert(x) for x in S]), 46),
        (lambda S: [str(x) for x in S], 46),
        (iter, 46),
    ],
)
def test_the_error_allows_for_the_precision_of_the_data(convert, digits):
    mp.dps = 50
    result = ms.extrapolate(convert(log2_sums(41)))
    assert_covers(result, lambda: log(2))
    assert digits <= result.digits <= digits + 3
    assert not result.converged


def test_precision_can_be_stated_or_seen():
    rough = [mp.convert(x) for x in log2_sums(60)]
    mp.dps = 50
    assert 13 <= ms.extrapolate(rough).digits <= 15
    assert 4 <= ms.extrapolate(log2_sums(60), data_dps=8).digits <= 7


@pytest.mark.parametrize("length", [6, 9, 14, 25, 40, 61])
@pytest.mark.parametrize("number", [float, mpf])
@pytest.mark.parametrize(
    ("term", "truth"),
    [
        (lambda k: 1 / k**2, lambda: zeta(2)),
        (lambda k: k**-1.125, lambda: zeta(1.125)),
        (lambda k: 0.96875**k / k, lambda: log(32)),
        (lambda k: (-3) ** k / k, lambda: -log(4)),
        (lambda k: mp.sin(k) / k, lambda: (pi - 1) / 2),
        (lambda k: 1 / mp.fac(k), lambda: mp.e - 1),
    ],
)
def test_the_error_covers_the_truth(term, truth, number, length):
    mp.dps = 30
    terms = [term(mpf(k)) for k in range(1, length + 1)]
    assert_covers(ms.sum_series([number(x) for x in terms]), truth)
    assert_covers(ms.extrapolate([number(x) for x in accumulate(terms)]), truth)


def test_tolerances_decide_convergence():
    S = log2_sums(20)
    assert not ms.extrapolate(S[:10]).converged
    assert ms.extrapolate(S[:10], tol=1e-4).converged
    assert not ms.extrapolate([10**6 * x for x in S[:10]], tol=1e-4).converged
    assert ms.extrapolate([10**6 * x for x in S[:10]], rtol=1e-4).converged
    with pytest.raises(mp.NoConvergence, match="trust"):
        ms.extrapolate(S[:10], strict=True)


@pytest.mark.parametrize("length", [10, 11])
def test_the_newest_member_counts(length):
    errors = [error_of(ms.extrapolate(log2_sums(n)), lambda: log(2)) for n in (length - 1, length)]
    assert errors[1] < errors[0] / 2


def test_a_late_change_is_not_ignored():
    members = [1 - Fraction(1, 2**n) for n in range(30)]
    assert not ms.extrapolate([*members, 5]).converged
    assert_converged(ms.extrapolate([*members, *(x + 1 for x in members[:12])]), lambda: 2)
    moved = [x + (n >= 85) for n, x in enumerate(log2_sums(120))]
    assert_covers(ms.extrapolate(moved), lambda: log(2) + 1)


def test_m_is_chosen_by_evidence():
    mp.dps = 30
    result = ms.extrapolate(saddle(40, 37))
    assert (result.m, result.antilimit) == (2, True)
    assert_right(result, lambda: 40, 13)
    assert_covers(result, lambda: 40)
    assert error_of(ms.extrapolate(saddle(40, 37), m=1), lambda: 40) > 1e-9
    assert ms.extrapolate(log2_sums(25)).m == 1


def test_faster_than_geometric_convergence():
    newton = list(accumulate(range(6), lambda x, _: (x + 2 / x) / 2, initial=Fraction(1)))
    assert_converged(ms.extrapolate(newton), lambda: sqrt(2))


def test_exact_kernels():
    assert_converged(ms.extrapolate([Fraction(1, 2**n) for n in range(8)]), lambda: 0)
    assert_converged(ms.extrapolate([7, 7, 7, 7, 7]), lambda: 7)
    assert_converged(ms.sum_series([1, 0, -1] * 5), lambda: mpf(2) / 3)
    assert not ms.extrapolate(range(20)).converged
    assert not ms.extrapolate([1]).converged


def test_endless_iterators():
    mp.dps = 40
    assert_converged(ms.sum_series(mpf(-1) ** k / (k + 1) for k in count()), lambda: log(2))
    floats = ms.sum_series((-1) ** k / (k + 1) for k in count())
    assert not floats.converged
    assert_covers(floats, lambda: log(2))
    assert not ms.sum_series(count()).converged
    source = count(1)
    assert ms.sum_series((Fraction(1, k * k) for k in source), maxterms=40).terms == 40
    assert next(source) == 41


def test_an_infinite_term_gives_that_infinity():
    assert ms.sum_series([1, -inf, 3]).value == -inf
    assert ms.sum_series(lambda k: inf if k == 4 else 2**-k, [0, inf]).value == inf


def test_finite_ranges():
    assert_converged(ms.sum_series(lambda k: k, [1, 100]), lambda: 5050)
    assert_converged(ms.sum_series(abs, [1, 10**12]), lambda: 10**12 * (10**12 + 1) // 2)
    assert_converged(
        ms.sum_series(lambda k: (-1) ** k * mp.binomial(200, k) / (k + 1), [0, 200]),
        lambda: 1 / mpf(201),
    )
    assert ms.sum_series(lambda k: k, [5, 1]).value == 0


def test_a_term_that_changes_is_flagged():
    noise = count()
    result = ms.sum_series(lambda k: 2**-k * (1 + mpf(next(noise) % 7) / 10**9), [0, inf])
    assert not result.converged
    assert "evaluated again" in result.message


def test_maxprec_caps_the_precision():
    result = ms.sum_series(lambda k: (-300) ** k / mp.fac(k), [0, inf], maxprec=400)
    assert not result.converged
    assert "maxprec" in result.message


@pytest.mark.parametrize(
    ("arguments", "options", "error", "text"),
    [
        ([[]], {}, ValueError, "terms is empty"),
        ([[1, float("nan")]], {}, ValueError, r"terms\[1\] is NaN"),
        ([[1, "__import__('os')"]], {}, ValueError, r"terms\[1\] is not a number"),
        ([[1, "1+1"]], {}, ValueError, "not a number"),
        ([[1, None]], {}, TypeError, r"terms\[1\] must be a number"),
        (["123"], {}, TypeError, "terms must"),
        ([{1, 2}], {}, TypeError, "ordered"),
        ([5], {}, TypeError, "iterable"),
        ([np.ones((3, 3))], {}, TypeError, "matrix"),
        ([matrix(3, 3)], {}, TypeError, "matrix"),
        ([[1, 2], [0, inf]], {}, TypeError, "interval"),
        ([abs], {}, TypeError, "interval"),
        ([abs, [1]], {}, ValueError, "interval"),
        ([lambda k: {k}, [3, inf]], {}, TypeError, "term at 3 must be a number"),
        ([lambda k: mp.nan if k == 9 else 2**-k, [3, inf]], {}, ValueError, "term at 9 is NaN"),
        ([[1, 2]], {"m": 2.5}, TypeError, "m must"),
        ([[1, 2]], {"m": 10**6}, ValueError, "m must"),
        ([[1, 2]], {"tol": -1}, ValueError, "tol must"),
        ([[1, 2]], {"maxterms": 0}, ValueError, "maxterms must"),
        ([[1, 2]], {"ctx": "mp"}, TypeError, "ctx must"),
        ([[1, 2]], {"tolerance": 1}, TypeError, "tolerance"),
    ],
)
def test_bad_input(arguments, options, error, text):
    with pytest.raises(error, match=text):
        ms.sum_series(*arguments, **options)
    assert mp.prec == 53


@pytest.mark.parametrize("last", [7, Fraction(1, 1000)])
@pytest.mark.parametrize(
    "term", [lambda k: Fraction(1, 2**k), lambda k: Fraction((-1) ** k, k + 1)]
)
def test_a_break_in_the_newest_term_counts(term, last):
    terms = [*map(term, range(60))]
    result = ms.sum_series([*terms, last])
    assert not result.converged
    assert result.error > float(abs(last - term(60)))


def test_a_generator_may_begin_with_many_zeros():
    terms = (Fraction(comb(k, 70), 2**k) for k in count())
    assert_converged(ms.sum_series(terms), lambda: 2)


def test_long_rounded_lists_of_slow_series():
    assert_covers(ms.sum_series([1 / k**2 for k in range(1, 20000)]), lambda: mp.zeta(2))
    assert_covers(ms.sum_series([f"{1 / k**2:g}" for k in range(1, 201)]), lambda: mp.zeta(2))


def test_integers_among_decimals_have_dropped_their_zeros():
    members = [f"{3.0000004 - 0.5**n:g}" for n in range(5, 60)]
    assert_covers(ms.extrapolate(members), lambda: mpf("3.0000004"))


def test_terms_with_huge_exponents():
    scale = mpf(2) ** 2**40
    result = ms.sum_series([scale / (-2) ** k for k in range(20)])
    assert abs(result.value / scale - mpf(2) / 3) < 1e-14


def test_infinities_of_opposite_sign_are_refused():
    with pytest.raises(ValueError, match="opposite sign"):
        ms.sum_series([1, mp.inf, -mp.inf])


def test_a_generator_that_shows_no_progress_is_not_read_to_the_end():
    result = ms.sum_series(Fraction(k * k % 101, k * k) for k in range(1, 10**6))
    assert not result.converged
    assert result.terms <= 1024
