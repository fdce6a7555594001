"""Very few coefficients, and very many."""

import math
from fractions import Fraction as F

import pytest
from checks import Counted, assert_converged, assert_covers
from formal import lambert
from mpmath import lambertw, log, mp, mpf, sqrt
from strong import KNOWN, oscillator

import mpmath_multistep as ms
from mpmath_multistep._continuation import power_series

#: 1/ν of the Ising model in powers of ε. At ε = 1 the conformal bootstrap gives 1.58737.
SIX_LOOPS = ["2", "-0.333333", "-0.117284", "0.124527", "-0.306850", "0.951240", "-3.572660"]


def catalan(count):
    c = [1]
    for n in range(count - 1):
        c.append(c[-1] * (4 * n + 2) // (n + 2))
    return c


@pytest.mark.parametrize("borel", [False, True])
def test_six_loops(borel):
    result = ms.continue_series(SIX_LOOPS, 1, borel=borel)
    assert abs(result.value - mpf("1.58737")) <= result.error < 0.02
    assert "Quote the value with its error" in result.message
    assert "more of them" not in result.message


def test_known_powers_are_suggested_only_where_they_are_missing():
    coeffs = oscillator(40)[:20]
    assert "at_infinity" in ms.continue_series(coeffs, 100).message
    assert "at_infinity" not in ms.continue_series(coeffs, 100, at_infinity=(1 / 3, 2 / 3)).message


@pytest.mark.sweep
@pytest.mark.parametrize("name", [x for x in KNOWN if x not in ("Debye", "erf")])
def test_short_series_are_honest_at_every_length(name):
    known = KNOWN[name]
    for z in (0.125, 0.5, 2):
        for count in range(5, 18):
            assert_covers(ms.continue_series(known.first(count), z), lambda z=z: known.value(z))


@pytest.mark.parametrize(
    ("coeffs", "z", "truth"),
    [(catalan(3000), -1, lambda: (sqrt(5) - 1) / 2), (lambert(600), 1, lambda: lambertw(1))],
)
def test_only_the_start_of_a_long_list_is_transformed(monkeypatch, coeffs, z, truth):
    lengths, transform = [], power_series.from_feed

    def noted(feed, shape):
        lengths.append(len(feed.items))
        return transform(feed, shape)

    monkeypatch.setattr(power_series, "from_feed", noted)
    result = ms.continue_series(coeffs, z)
    assert_converged(result, truth)
    assert result.terms == len(coeffs)
    assert max(lengths, default=0) <= 128


@pytest.mark.parametrize(("at", "factor"), [(100, 1 + F(1, 10**12)), (199, 1 + F(1, 10**4))])
@pytest.mark.parametrize("coeffs", [catalan(200), lambert(200)], ids=["catalan", "lambert"])
def test_the_rest_of_a_long_list_counts(coeffs, at, factor):
    z = -math.copysign(1, coeffs[1])
    changed = [x * factor if j == at else x for j, x in enumerate(coeffs)]
    result, before = (ms.continue_series(c, z) for c in (changed, coeffs))
    change = (changed[at] - coeffs[at]) * F(z) ** at
    assert (
        abs(result.value - before.value - mpf(int(change))) <= result.error + abs(change) / 10**14
    )


def test_many_digits_take_few_coefficients():
    mp.dps = 1000
    c = Counted(lambda j: (-1) ** j / (j + 1))
    assert_converged(ms.continue_series(c, 10), lambda: log(11) / 10)
    assert len(set(c.calls)) < 200


def test_a_change_that_an_equation_for_the_whole_list_absorbs():
    c = catalan(300)
    extra, c[60] = c[60], 2 * c[60]
    assert_converged(ms.continue_series(c, -2), lambda: extra * 2**60 + mpf(0.5))
