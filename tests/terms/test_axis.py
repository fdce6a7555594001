"""The ends of an interval count with all their digits."""

from fractions import Fraction

import numpy as np
import pytest
from checks import assert_converged, assert_right
from known_series import alternating_tail
from mpmath import inf, mp, mpf, pi, sin, zeta

import mpmath_multistep as ms


@pytest.mark.parametrize("start", [Fraction(1, 3), "1/3"])
def test_a_rational_start(start):
    assert_right(ms.nsum(lambda k: k**-200, [start, inf]), lambda: zeta(200, mpf(1) / 3))


def test_a_constant_as_an_end():
    assert_right(ms.nsum(lambda k: (k - 3.14) ** -2, [pi, inf]), lambda: zeta(2, pi - 3.14))
    assert_right(ms.nsum(lambda k: (k - 3.15) ** -2, [-inf, pi]), lambda: zeta(2, 3.15 - pi))
    assert_right(ms.limit(lambda x: sin(3 * pi * x) / (3 * x - 1), Fraction(1, 3)), lambda: -pi)


@pytest.mark.parametrize("exponent", [20, 200])
def test_a_long_integer_start(exponent):
    start = 10**exponent + 1
    result = ms.sum_series(lambda n: (-1) ** (n + 1) / n, [start, inf])
    with mp.workdps(3 * exponent):
        truth = -alternating_tail(start)
    assert_converged(result, lambda: truth)
    assert not result.antilimit


def test_sympy_integers():
    sympy = pytest.importorskip("sympy")
    assert ms.nsum(lambda n: (-1) ** n / n, [sympy.Integer(10**20 + 1), sympy.oo]) < 0


def test_numpy_integers():
    assert mp.nsum(lambda k: k - 2**60, np.array([2**60 + 1, 2**60 + 10]), method="multistep") == 55
