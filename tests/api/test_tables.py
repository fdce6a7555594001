from fractions import Fraction
from itertools import accumulate, count
from random import Random

import mpmath
import pytest
from checks import assert_right, fractions, generic, log2_sums
from hypothesis import given
from hypothesis import strategies as st
from mpmath import fp, isnan, iv, log, mp, mpc, mpf, pi

import mpmath_multistep as ms
from mpmath_multistep import theory
from mpmath_multistep._core import arithmetic

orders = st.integers(1, 4)


def floating(members):
    return [mp.convert(x) for x in members]


@given(orders, st.randoms())
def test_every_entry_is_its_ratio_of_determinants(m, _):
    S = generic(Random(_.random()), 2 * (m + 1) + 1)
    table = ms.multistep_shanks(S, m)
    assert len(table) == 2 * (m + 1)
    for i, row in enumerate(table):
        assert row == [theory.epsilon(S, j + 1, m, i - j) for j in range(i + 1)]


@given(orders, st.integers(0, 3), st.data())
def test_transform_is_the_ratio_of_determinants_wherever_that_exists(m, k, data):
    length = (m + 1) * k + 3
    S = data.draw(st.lists(st.integers(-2, 2), min_size=length, max_size=length))
    ratios = theory.determinant_transform([Fraction(x) for x in S], k, m)
    exact = ms.multistep_transform([Fraction(x) for x in S], k, m)
    real = ms.multistep_transform(S, k, m)
    turned = ms.multistep_transform([x * (1 + 2j) for x in S], k, m)
    for ratio, x, y, z in zip(ratios, exact, real, turned, strict=True):
        if isinstance(ratio, Fraction):
            assert x == ratio
            assert_right(y, lambda r=ratio: mp.convert(r))
            assert_right(z, lambda r=ratio: (1 + 2j) * mp.convert(r))


@given(orders, st.integers(1, 2), fractions.filter(bool), fractions, st.integers())
def test_quasilinearity(m, k, a, b, seed):
    S = generic(Random(seed), (m + 1) * k + 2)
    moved = ms.multistep_transform([a * x + b for x in S], k, m)
    assert moved == [a * x + b for x in ms.multistep_transform(S, k, m)]


def test_nag_table():
    """The example of NAG's routine C06BAF."""
    published = [0.45e-2, -0.14e-2, 0.12e-3, -0.33e-4, 0.35e-5, -0.85e-6, 0.10e-6, -0.23e-7]
    accelerator = ms.multistep(1)
    values = [accelerator.step(mpf(-1) ** (r + 1) / r**2)[0] for r in range(1, 11)]
    assert [float(f"{float(x - pi**2 / 12):.1e}") for x in values[2:]] == published


@pytest.mark.parametrize("dps", [15, 60])
@pytest.mark.parametrize("length", [2, 3, 10, 21])
def test_m_1_is_the_table_of_mpmath(dps, length):
    mp.dps = dps
    for S in (
        floating(log2_sums(length)),
        floating([2**n for n in range(length)]),
        [mpf(1)] * length,
    ):
        assert ms.multistep_shanks(S, 1) == mpmath.shanks(S)


@pytest.mark.parametrize("m", [1, 2, 3])
def test_a_table_is_extended_in_place(m):
    S = floating(log2_sums(18))
    table = ms.multistep_shanks(S[:8], m)
    assert mp.multistep_shanks(S, m, table) is table
    assert table == ms.multistep_shanks(S, m)


@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_the_kernel_gives_its_limit_at_any_order(m):
    S = [7 + Fraction(-1, 2) ** n for n in range(3 * m + 6)]
    assert ms.multistep_shanks(S, m)[-1][-1] == 7
    for members in (S, floating(S)):
        assert ms.multistep_transform(members, 3, m) == [7, 7, 7]
    accelerator = ms.multistep(m)
    assert [accelerator.step_psum(x)[0] for x in S][m + 1 :] == [7] * (2 * m + 5)


def test_nan_stands_where_there_is_no_value():
    assert all(map(isnan, ms.multistep_transform([1, 2, 3, 4], 1, 1)))
    assert ms.multistep_transform([5] * 5, 2, 1) == [5]


def test_floating_transform_is_right_despite_ill_conditioning():
    S = [
        mpf(x.numerator) / x.denominator
        for x in accumulate(Fraction(1, k * k) for k in range(1, 42))
    ]
    exact = [Fraction(int(x.man)) * Fraction(2) ** x.exp for x in S]
    (expected,) = theory.determinant_transform(exact, 20, 1)
    assert_right(ms.multistep_transform(S, 20, 1)[0], lambda: mp.convert(expected))


@pytest.mark.parametrize("m", [1, 2, 3])
def test_the_four_ways_to_feed_an_accelerator_agree(m):
    mp.dps = 30
    terms = [Fraction((-1) ** k, k + 1) for k in range(14)]
    S = list(accumulate(terms))
    k = 13 // (m + 1)
    expected = theory.determinant_transform(S, k, m)[-1]
    a, b, c, d = (mp.multistep(m) for _ in range(4))
    a.update(terms[:5])
    outcomes = [
        a.update(terms),
        b.update_psum(S),
        [*map(c.step, terms)][-1],
        [*map(d.step_psum, S)][-1],
    ]
    for value, error in outcomes:
        assert_right(value, lambda: mp.convert(expected))
        assert abs(value - log(2)) < 100 * error < 1


def test_an_accelerator_passes_through_zero_terms():
    terms = [0 if k % 2 == 0 else mpf(-1) ** (k // 2) / k for k in range(1, 50)]
    assert_right(ms.multistep(1).update(terms)[0], lambda: pi / 4, 14)
    assert ms.multistep(1).update_psum([1, 2, 3, 4]) == (4, 1)


@pytest.mark.parametrize("exponent", [2**27, 2**31, -(2**70)])
def test_exponents_beyond_mpfr(exponent):
    unit = mp.ldexp(1, exponent)
    S = [unit * (3 + mpf(2) ** -n) for n in range(5)]
    assert ms.multistep_shanks(S, 2)[-1][-1] == 3 * unit
    assert ms.multistep_transform(S, 1, 3) == [3 * unit]
    assert ms.multistep(1).update_psum(S[:3])[0] == 3 * unit


def test_other_contexts_get_their_own_numbers():
    clone = mp.clone()
    clone.dps = 40
    S = [1, 3, 3 + mpf(2) / 4]
    assert type(clone.multistep_shanks(S, 1)[-1][-1]) is clone.mpf
    assert clone.multistep(1).update_psum(S)[0] == clone.mpf(11) / 3
    assert fp.multistep_shanks([1, 1j, -1], 1)[-1][-1] == 0j
    assert type(fp.multistep(1).update([1, 0.5, 0.25])[0]) is float
    with pytest.raises(NotImplementedError, match="enclosure"):
        iv.multistep(1)


def test_mpfr_is_used_and_its_context_left_alone(monkeypatch):
    gmpy2 = pytest.importorskip("gmpy2")
    monkeypatch.delattr(arithmetic.MpmathArithmetic, "enter")
    mp.dps = 100
    with gmpy2.context(precision=11, round=gmpy2.RoundUp, trap_inexact=True):
        before = repr(gmpy2.get_context())
        for m in (1, 2, 3):
            got = mp.nsum(lambda k: (-1) ** k / (k + 1), [0, mp.inf], method=f"multistep({m})")
            assert_right(got, lambda: log(2))
        ms.multistep_transform([mpc(1, n) ** -n for n in range(9)], 2, 2)
        assert repr(gmpy2.get_context()) == before


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda: ms.multistep_shanks([1], 1), ValueError, "at least 2"),
        (lambda: ms.multistep_shanks([1, 2, 4], 0), ValueError, "m must"),
        (lambda: ms.multistep_shanks([1, 2, 4], 1.5), TypeError, "m must"),
        (lambda: ms.multistep_shanks([1, 2, 4], 2, [[1], [1, 2]]), ValueError, "table"),
        (lambda: ms.multistep_shanks(count(), 1), ValueError, "endless"),
        (lambda: ms.multistep_transform([1, 2, 4], 1, 2), ValueError, "need 4 members"),
        (lambda: ms.multistep_transform([1, mp.nan, 4], 1, 1), ValueError, r"seq\[1\] is NaN"),
        (lambda: ms.multistep(10**9), ValueError, "m must"),
        (lambda: ms.multistep(1).update([]), ValueError, "empty"),
    ],
)
def test_bad_input(call, error, text):
    with pytest.raises(error, match=text):
        call()
    assert mp.prec == 53


def test_complex_singular_tables():
    assert_right(
        ms.multistep(1).update([0.5j**k for k in range(12)])[0], lambda: 1 / (1 - mpc(0, 0.5))
    )
    members = [1, 0, -1, 1, -1, 1, 0]
    (exact,) = ms.multistep_transform(map(Fraction, members), 3, 1)
    value, _ = ms.multistep(1).update_psum([x * (1 + 2j) for x in members])
    assert_right(value, lambda: mp.convert(exact) * mpc(1, 2))


def test_a_singular_table_with_huge_exponents():
    members = [1, 2, 4, 7, 12]
    (exact,) = ms.multistep_transform(map(Fraction, members), 2, 1)
    (value,) = ms.multistep_transform([mp.ldexp(x, 10**10) for x in members], 2, 1)
    assert_right(value, lambda: mp.ldexp(mp.convert(exact), 10**10))
