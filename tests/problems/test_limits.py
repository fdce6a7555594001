import pytest
from checks import Counted, assert_converged, assert_right
from everyday import harmonic_by_adding
from mpmath import (
    binomial,
    cos,
    e,
    euler,
    exp,
    floor,
    fsum,
    gamma,
    harmonic,
    inf,
    log,
    mp,
    mpf,
    pi,
    sin,
    sqrt,
)  # fmt: skip

import mpmath_multistep as ms


def by_recurrence(n):
    """Wallis' partial product."""
    x = mpf(2)
    for k in range(1, int(n) + 1):
        x *= mpf(4 * k * k) / (4 * k * k - 1)
    return x


def trapezoids(h):
    n = int(1 / h + 0.5)
    return (fsum(exp(mpf(j) / n) for j in range(n + 1)) - (1 + e) / 2) / n


@pytest.mark.parametrize("dps", [15, 30])
@pytest.mark.parametrize(
    ("f", "x", "truth"),
    [
        (lambda n: harmonic_by_adding(n) - log(n), inf, lambda: euler),
        (by_recurrence, inf, lambda: pi),
        (trapezoids, 0, lambda: e - 1),
        (lambda n: 1 + 1 / log(n), inf, lambda: 1),
        (lambda n: harmonic(n) / log(n), inf, lambda: 1),
        (lambda n: 2 + 1 / sqrt(log(n)), inf, lambda: 2),
        (lambda n: 1 + n**-0.015625, inf, lambda: 1),
        (lambda n: mpf(10) ** -100 + 1 / n, inf, lambda: mpf(10) ** -100),
        (lambda n: (n * n - 1) / (n * n - 4), inf, lambda: 1),
        (lambda n: (harmonic_by_adding(n) - log(n)) * n / (n - 7), inf, lambda: euler),
        (lambda n: gamma(n - 5) * n / gamma(n - 4), inf, lambda: 1),
        (lambda x: sin(x) / (4 * x - 1) / x, 0, lambda: -1),
        (lambda x: x * floor(1 / x), 0, lambda: 1),
        (lambda x: x * sin(pi / x), 0, lambda: 0),
    ],
)
def test_limits(f, x, truth, dps):
    mp.dps = dps
    assert_converged(ms.limit(f, x, full_output=True), truth)


def test_a_sequence_may_begin_with_a_pole():
    assert_converged(ms.extrapolate(lambda n: 1 + 1 / log(n)), lambda: 1)


def test_a_function_that_always_fails_shows_its_first_exception():
    with pytest.raises(ValueError, match="2"):
        ms.limit(lambda n: int(f"{int(n)}x"), inf)


@pytest.mark.parametrize(
    "f", [lambda x: cos(2 * pi / x), lambda x: sin(pi / x), lambda x: 1 / x - floor(1 / x)]
)
def test_a_limit_at_a_point_must_hold_between_the_reciprocals_of_integers(f):
    with pytest.warns(ms.ConvergenceWarning):
        ms.limit(f, 0)


def test_a_limit_of_zero_takes_few_members():
    f = Counted(lambda x: sin(x) * 16**x / (x * binomial(2 * x, x)) ** 2)
    assert_right(ms.limit(f, inf), lambda: 0)
    assert len(f.calls) < 80


def test_a_complex_infinity_is_refused():
    with pytest.raises(ValueError, match="x must be"):
        ms.limit(exp, mp.mpc(0, inf))
