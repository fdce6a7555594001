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
        ("(-1)^k sqrt(k)", "Chebyshev weights", 500),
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


def test_a_fast_series_is_added_and_its_small_terms_get_few_bits():
    mp.dps = 3000
    precisions = []
    result = ms.sum_series(
        lambda k: precisions.append(mp.prec) or 1 / mp.fac(k) + 999**-k, [0, inf]
    )
    assert_converged(result, lambda: mp.e + mp.mpf(999) / 998)
    assert result.method == "direct summation"
    assert sum(precisions) < 0.8 * 1143 * mp.prec  # 1/1143! is the first term below 10^−3000


@pytest.mark.parametrize(
    ("term", "truth"),
    [
        (lambda k: mp.log(1 + 16**-k) - mp.log(1 + 16 ** -(k + 1)), lambda: mp.log(2)),
        (lambda k: (1 + 16**-k) - 1 + 81**-k, lambda: mp.mpf(16) / 15 + mp.mpf(81) / 80),
        (
            lambda k: (((1 + 16**-k) - 1) if k % 2 else 16**-k) / (k + 1),
            lambda: -16 * mp.log(0.9375),
        ),
    ],
)
def test_small_terms_that_cancel_keep_their_bits(term, truth):
    mp.dps = 600
    assert_converged(ms.sum_series(term, [0, inf]), truth)


@pytest.mark.parametrize("dps", [15, 300])
@pytest.mark.parametrize(
    ("late", "added"),
    [
        (lambda k: (k >= 5000) / mp.mpf(k + 1) ** 2, lambda: mp.psi(1, 5001)),
        (lambda k: mp.exp(-3000) * 3000**k / mp.fac(k), lambda: 1),
    ],
)
def test_what_comes_after_deep_terms_is_still_found(late, added, dps):
    mp.dps = dps
    options = {"rtol": 1e-15}
    result = ms.sum_series(lambda k: 1 / mp.fac(k) + late(k), [0, inf], **options)
    assert result.converged
    assert_covers(result, lambda: mp.e + added())


def test_a_long_job_shows_a_bar(capsys):
    ms.nsum(lambda k: 1 / k, [1, 20000], verbose=True)
    assert "100% of 20000 terms" in capsys.readouterr().out
