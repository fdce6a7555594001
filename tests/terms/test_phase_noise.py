"""Waves that are computed in floats, where the rounding of k·x grows with k."""

import cmath
import math
import random

import pytest
from checks import assert_covers
from mpmath import expj, inf, log, mpf

import mpmath_multistep as ms

WAVES = {
    "real": (lambda k, x: math.sin(k * x) / k, inf, lambda z: -log(1 - z).imag),
    "complex": (lambda k, x: cmath.exp(1j * k * x) / k, inf, lambda z: -log(1 - z)),
    "damped": (
        lambda k, x: 0.9**k * math.cos(k * x),
        inf,
        lambda z: (0.9 * z / (1 - 0.9 * z)).real,
    ),
    "finite": (lambda k, x: math.sin(k * x), 500, lambda z: ((z - z**501) / (1 - z)).imag),
}


@pytest.mark.parametrize("turns", [0, 10, 1000])
@pytest.mark.parametrize("name", WAVES)
def test_the_error_includes_the_rounding_of_the_phase(name, turns):
    term, last, truth = WAVES[name]
    rng = random.Random(turns)
    for x in (2 * math.pi * turns + rng.uniform(0.2, 6) for _ in range(8)):
        result = ms.nsum(lambda k, x=x: term(int(k), x), [1, last], full_output=True)
        assert_covers(result, lambda x=x: truth(expj(x)))
        assert result.error < 1e-10 * (1 + x)


def test_an_exact_phase_costs_no_digits():
    result = ms.nsum(lambda k: math.sin(int(k) * 1000.5) / int(k), [1, inf], full_output=True)
    assert_covers(result, lambda: -log(1 - expj(mpf(1000.5))).imag)
    assert result.error < 1e-14
