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


@pytest.mark.parametrize("dps", [15, 40])
@pytest.mark.parametrize(
    ("point", "f", "truth"),
    [
        (lambda: pi / 2, lambda x, a: (x - a) * mp.tan(x), lambda: -1),
        (lambda: +pi, lambda x, a: sin(x) / (x - a), lambda: -1),
        (lambda: sqrt(2), lambda x, a: (x * x - 2) / (x - a), lambda: 2 * sqrt(2)),
        (lambda: 0.1, lambda x, a: (10 * x - 1) / (x - a), lambda: 10),
    ],
)
def test_a_rounded_point(point, f, truth, dps):
    mp.dps = dps
    a = point()
    with pytest.warns(ms.ConvergenceWarning, match="rounding of the point"):
        assert_right(ms.limit(lambda x: f(x, a), a), truth, 10)


def test_a_rounded_point_that_does_no_harm():
    a = pi / 3
    assert_right(ms.limit(lambda x: (sin(x) - sin(a)) / (x - a), a), lambda: cos(a))


@pytest.mark.parametrize(
    ("call", "f", "where", "value"),
    [
        (ms.nsum, lambda k: 1 / k, [1, inf], inf),
        (ms.nsum, lambda k: 10 / k**2 - 1 / sqrt(k), [1, inf], -inf),
        (ms.nsum, mp.fac, [1, inf], inf),
        (ms.nprod, lambda k: 1 + 1 / k, [1, inf], inf),
        (ms.nprod, lambda k: 1 / k - 1.5 if k == 1 else 1 + 1 / k, [1, inf], -inf),
        (ms.nprod, lambda k: 1 - 1 / k, [2, inf], 0),
        (ms.limit, lambda n: -log(n), inf, -inf),
        (ms.limit, exp, inf, inf),
        (ms.limit, lambda x: 1 / (x - 1), 1, inf),
    ],
)
def test_what_plainly_runs_away_has_that_value(call, f, where, value):
    with pytest.warns(ms.ConvergenceWarning):
        assert call(f, where) == value


@pytest.mark.parametrize(
    "f",
    [lambda n: cos(log(n)), lambda n: sin(log(n)), lambda n: (-1) ** n * n, lambda n: n * sin(n)],
)
def test_what_swings_has_no_infinite_value(f):
    assert mp.isfinite(ms.limit(f, inf, full_output=True).value)


@pytest.mark.parametrize("dps", [15, 40])
@pytest.mark.parametrize(
    ("f", "x", "truth"),
    [
        (lambda h, r: h / ((r + h) ** 2 - 2), 0, lambda: 1 / sqrt(8)),
        (lambda h, r: ((r + h) ** 2 - 2) / h, 0, lambda: sqrt(8)),
        (lambda h, r: (cos(h) - r * r / 2) / h**2, 0, lambda: -0.5),
        (lambda n, r: sqrt(2 * n * n + n) - r * n, inf, lambda: 1 / sqrt(8)),
    ],
)
@pytest.mark.parametrize("root", [sqrt, lambda x: x**0.5])
def test_a_rounded_constant(root, f, x, truth, dps):
    mp.dps = dps
    r = mpf(root(2))
    with pytest.warns(ms.ConvergenceWarning, match="of a constant"):
        assert_right(ms.limit(lambda h: f(h, r), x), truth, 7)


def test_a_sum_that_diverges_by_a_rounding():
    c = 1 / sqrt(2 * pi)
    with pytest.warns(ms.ConvergenceWarning, match="rounding error"):
        ms.nsum(lambda n: n**n * exp(-n) / gamma(n + 1) - c / sqrt(n), [1, inf])
