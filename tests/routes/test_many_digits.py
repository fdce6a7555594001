"""Weights finish what the ε-table begins."""

import pytest
from checks import Counted, assert_converged, assert_covers
from known_series import CONVERGENT, WITH_ANTILIMIT
from mpmath import inf, mp

import mpmath_multistep as ms

SERIES = CONVERGENT | WITH_ANTILIMIT


@pytest.mark.parametrize(
    ("name", "method", "most"),
    [
        ("log 2", "Chebyshev weights", 450),
        ("alternating with log", "Chebyshev weights", 450),
        ("(-1)^k sqrt(k)", "Chebyshev weights", 480),
        ("zeta(2)", "d-transformation", 500),
        ("zeta(1.5)", "d-transformation", 500),
        ("(-9)^k/k", "d-transformation", 1000),
        ("3^k", "epsilon table", 120),
    ],
)
def test_300_digits_from_few_terms(name, method, most):
    mp.dps = 300
    term = Counted(SERIES[name].term)
    result = ms.sum_series(term, [SERIES[name].start, inf])
    assert_converged(result, SERIES[name].value)
    assert (result.method, len(term.calls) <= most) == (method, True)


@pytest.mark.parametrize(
    "name", ["alternating plus slow", "changes its phase", "small step", "alternating, slow rise"]
)
def test_weights_are_not_fooled(name):
    mp.dps = 130
    assert_covers(ms.sum_series(SERIES[name].term, [SERIES[name].start, inf]), SERIES[name].value)
