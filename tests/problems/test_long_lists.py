"""Lists so long that their numbers are converted in chunks, and lists without a limit."""

import tracemalloc
from fractions import Fraction
from itertools import accumulate, count

import pytest
from checks import assert_covers
from mpmath import log, mp, mpf, pi, zeta

import mpmath_multistep as ms
from mpmath_multistep._core import chunks

LENGTH = 3000


@pytest.fixture(autouse=True)
def few_numbers_are_kept(monkeypatch):
    monkeypatch.setattr(chunks, "KEPT", 8 * chunks.CHUNK)


def test_chunks_read_like_a_list():
    squares = [n * n for n in range(LENGTH)]
    sums = chunks.partial_sums(chunks.in_chunks(LENGTH, lambda i, j: squares[i:j]))
    expected = [n * (n + 1) * (2 * n + 1) // 6 for n in range(LENGTH)]
    assert list(sums) == expected
    assert (sums[-1], sums[100:900:7]) == (expected[-1], expected[100:900:7])
    assert list(chunks.steps(sums)) == squares


@pytest.mark.parametrize(
    ("term", "truth", "digits"),
    [
        (lambda k: 1 / k**2, lambda: zeta(2), 13),
        (lambda k: Fraction((-1) ** k, k), lambda: -log(2), 15),
        (lambda k: k % 2 / k**2, lambda: pi**2 / 8, 13),
        (lambda k: mpf(2) ** 2**40 / k**3, lambda: mpf(2) ** 2**40 * zeta(3), 13),
    ],
)
def test_a_long_list_gives_its_digits(term, truth, digits):
    terms = [*map(term, range(1, LENGTH))]
    result = ms.sum_series(terms)
    assert_covers(result, truth)
    assert result.digits >= digits
    assert mp.prec == 53


def test_long_lists_of_members():
    result = ms.extrapolate([(n + 1) / (n + 0.5) for n in range(LENGTH)])
    assert_covers(result, lambda: 1)
    assert result.digits >= 11


def test_a_bad_item_far_in_is_named():
    with pytest.raises(ValueError, match=r"terms\[2000\] is NaN"):
        ms.sum_series([1 / k**2 if k != 2001 else float("nan") for k in range(1, LENGTH)])


@pytest.mark.sweep
def test_memory_is_a_few_floats_for_each_item():
    terms = [1 / k**2 for k in range(1, 40_000)]
    ms.sum_series(terms[:50])
    tracemalloc.start()
    try:
        ms.sum_series(terms)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 400 * len(terms)


@pytest.mark.parametrize("term", [lambda k: 1 / k, lambda k: k, lambda k: -(k**-0.5), lambda k: 1])
def test_members_that_tend_to_infinity_give_no_digits(term):
    results = [ms.sum_series(map(term, count(1)))]
    for length in (3, 5, 8, 20, 100):
        terms = [*map(term, range(1, length + 1))]
        results += [ms.sum_series(terms), ms.extrapolate([*accumulate(terms, initial=1000)])]
    assert [(x.converged, x.digits) for x in results] == [(False, 0)] * len(results)
