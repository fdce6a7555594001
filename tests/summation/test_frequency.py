"""Waves whose frequency drifts, and passes a multiple of 2π far from the start."""

import pytest
from checks import assert_converged, assert_covers
from mpmath import altzeta, cos, erfc, expj, fsum, inf, log, mpf, sqrt, zeta

import mpmath_multistep as ms


@pytest.mark.parametrize("t", [30, 700, 1000, 1500, 3000])
@pytest.mark.parametrize(
    ("term", "truth"),
    [
        (lambda k, t: -((-1) ** k) / k ** (0.5 + t * 1j), lambda t: altzeta(0.5 + t * 1j)),
        (lambda k, t: k ** -(2 + t * 1j), lambda t: zeta(2 + t * 1j)),
        (
            lambda k, t: -((-1) ** k) * cos(t * log(k)) / sqrt(k),
            lambda t: altzeta(0.5 + t * 1j).real,
        ),
    ],
)
def test_dirichlet_series_far_up_the_line(term, truth, t):
    assert_converged(ms.sum_series(lambda k: term(k, t), [1, inf]), lambda: truth(t))


def test_a_drift_on_top_of_a_steady_wave():
    def term(k):
        return expj(k) / mpf(k) ** (1 + 300j)

    def smoothly_cut_off():
        return fsum(term(k) * erfc(mpf(k - 2000) / 40) / 2 for k in range(1, 2500))

    assert_converged(ms.sum_series(term, [1, inf]), smoothly_cut_off)


@pytest.mark.sweep
def test_a_drift_beyond_reach_is_flagged():
    s = 0.5 + 100000j
    assert_covers(ms.sum_series(lambda k: -((-1) ** k) / k**s, [1, inf]), lambda: altzeta(s))


def test_a_wave_that_dies_out_does_not_make_a_series_converge():
    result = ms.sum_series(lambda k: k ** -(0.5 + 100j), [1, inf], maxterms=2000)
    assert (result.converged, result.digits) == (False, 0)
