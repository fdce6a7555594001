"""A message is true, and its advice fits the call."""

import math
from random import Random

import pytest
from mpmath import cos, fac, inf, log, mp, mpc, mpf, sin

import mpmath_multistep as ms


def message(call, *arguments, **options):
    result = call(*arguments, full_output=True, **options)
    assert not result.converged
    return result.message


@pytest.mark.parametrize("m", [None, 1])
@pytest.mark.parametrize("excess", ["1e-10", "1e-25"])
def test_a_series_that_barely_converges_is_not_said_to_diverge(excess, m):
    result = ms.nsum(lambda k: k ** -(1 + mpf(excess)), [1, inf], m=m, full_output=True)
    assert "diverges" not in result.message


def test_an_antilimit_is_not_denied():
    text = message(ms.nsum, lambda k: k ** mpc(2, 3), [1, inf])
    assert "diverges" in text
    assert "has no antilimit" not in text


@pytest.mark.parametrize(
    "f", [log, lambda n: sin(n * n), lambda n: log(log(n)), lambda n: math.sin(1 / n) * n]
)
def test_a_limit_gets_no_advice_about_series(f):
    mp.dps = 20
    text = message(ms.limit, f, inf)
    assert not any(word in text for word in ("split", "orel", "series", "product"))


def test_more_terms_are_not_advised_against_noise():
    noise = Random(0).random
    assert "maxterms" not in message(ms.nsum, lambda k: (1 + noise() / 1000) / k**2, [1, inf])
    assert "maxterms" not in message(
        ms.nsum, lambda k: math.log(k) / k**1.125, [1, inf], rtol=1e-17
    )
    assert "maxterms" not in message(ms.nsum, lambda k: cos(k * k) / k**0.25, [1, inf])


def test_the_method_in_use_is_not_advised():
    with pytest.warns(ms.ConvergenceWarning) as caught:
        ms.nsum(fac, [0, inf], method="multistep+richardson")
    assert "richardson" not in str(caught[0].message)
    assert "borel=True" not in ms.continue_series(fac, 1, borel=True).message
