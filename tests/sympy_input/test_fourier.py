"""A Fourier series at a point adds up to its function there."""

import pytest
from checks import assert_converged
from mpmath import mp, mpf

import mpmath_multistep as ms

sp = pytest.importorskip("sympy")

from sympy import Subs, fourier_series, pi  # noqa: E402

x = sp.Symbol("x")


@pytest.fixture(scope="module")
def sawtooth():
    return fourier_series(x, (x, -pi, pi))


@pytest.mark.parametrize(
    ("at", "truth"),
    [
        (lambda s: Subs(s, x, 1), lambda: 1),
        (lambda s: s.xreplace({x: 1}), lambda: 1),
        (lambda s: sp.Lambda(x, s)(4), lambda: 4 - 2 * mp.pi),
        (lambda s: Subs(s, x, 0.7), lambda: mpf(7) / 10),
        (lambda s: Subs(s, x, pi / 2), lambda: mp.pi / 2),
        (lambda s: Subs(s, x, pi), lambda: 0),
        (lambda s: Subs(s.scale(2).shift(3).shiftx(1), x, 1), lambda: 7),
        (lambda s: Subs(s + s.scalex(2), x, 1), lambda: 3),
        (lambda s: Subs(x * s + 1, x, 2), lambda: 5),
        (lambda s: [Subs(s, x, 1) / 2**j for j in range(8)], lambda: 2),
    ],
)
def test_ways_to_give_the_point(sawtooth, at, truth):
    assert_converged(ms.sum_series(at(sawtooth)), truth)


def test_a_series_with_a_mean_and_both_kinds_of_wave():
    step = fourier_series(sp.Piecewise((0, x < 0), (1, True)), (x, -1, 2))
    assert_converged(ms.sum_series(Subs(step, x, sp.S.Half)), lambda: 1)


def test_a_finite_series():
    series = fourier_series(sp.sin(x) ** 2 + sp.sin(3 * x + 1), (x, -pi, pi))
    for at in (Subs(series, x, 2), series.xreplace({x: 2})):
        assert_converged(ms.sum_series(at), lambda: mp.sin(2) ** 2 + mp.sin(7))


def test_a_series_without_a_point_says_what_to_do(sawtooth):
    for obj in (sawtooth, sawtooth.subs(x, 1), 2 * sawtooth, fourier_series(sp.sin(x) ** 2)):
        for function in (ms.sum_series, ms.extrapolate):
            with pytest.raises(ValueError, match=r"Subs\(series, x, 1\)"):
                function(obj)
