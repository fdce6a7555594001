import cmath
import math
from random import Random

import mpmath
import pytest
from checks import Counted, assert_converged, assert_covers, assert_right
from known_integrals import FAMILIES, HALF, LINE, drawn
from mpmath import (
    ci,
    cos,
    coth,
    e,
    euler,
    exp,
    expj,
    fp,
    inf,
    log,
    mp,
    mpf,
    pi,
    si,
    sin,
    sqrt,
)

import mpmath_multistep as ms
from mpmath_multistep._transformations.gauss_legendre import gauss_legendre


def integral(f, interval=HALF, **options):
    wave = {} if {"omega", "period", "zeros"} & set(options) else {"omega": 1}
    return ms.quadosc(f, interval, full_output=True, **wave, **options)


def sinc(x):
    return sin(x) / x


KNOWN = {
    "a singular end": (lambda x: cos(x) / sqrt(x), HALF, 1, lambda: sqrt(pi / 2)),
    "a logarithm": (lambda x: log(x) * sinc(x), HALF, 1, lambda: -euler * pi / 2),
    "a mean": (lambda x: sin(x) ** 2 / x**1.5, HALF, 1, lambda: sqrt(pi)),
    "cancellation": (lambda x: cos(50 * x) / (1 + x**2), HALF, 50, lambda: pi / 2 / e**50),
    "a slow wave": (
        lambda x: cos(x / 1000) / (1 + x**2),
        LINE,
        0.001,
        lambda: pi / mp.root(e, 1000),
    ),
    "a narrow part beside a slow wave": (
        lambda x: sin(x / 10**6) * (x * exp(-x) + 1 / x),
        HALF,
        1e-6,
        lambda: pi / 2 + 2 * mpf(10) ** 18 / (10**12 + 1) ** 2,
    ),
    "a steep fall within a slow wave": (
        lambda x: cos(x / 10**6) * exp(-(x**2)),
        HALF,
        1e-6,
        lambda: sqrt(pi) / 2 / exp(mpf(10) ** -12 / 4),
    ),
    "a faint mean": (lambda x: (cos(x) - cos(2 * x)) / x, HALF, 1, lambda: log(2)),
    "two frequencies": (lambda x: sinc(x) * (1 + cos(sqrt(2) * x)), HALF, 1, lambda: pi / 2),
    "a far bump": (lambda x: cos(x) / (1 + (x - 900) ** 2), LINE, 1, lambda: pi / e * cos(900)),
    "a far bump on a wave": (
        lambda x: sinc(x) + cos(x) * exp(-((x - 150) ** 2) / 4),
        HALF,
        1,
        lambda: pi / 2 + 2 * sqrt(pi) / e * cos(150),
    ),
    "complex values": (lambda x: expj(x) / (x - 1j), LINE, 1, lambda: 2j * pi / e),
    "the left half": (lambda x: cos(x) / x, [-inf, -2], 1, lambda: ci(2)),
    "a reversed interval": (sinc, [inf, -7], 1, lambda: -pi / 2 - si(7)),
    "a far start": (lambda x: cos(x) / x, [10**12, inf], 1, lambda: -ci(10**12)),
    "kinks at the zeros": (lambda x: abs(sin(x)) * exp(-x), HALF, 1, lambda: coth(pi / 2) / 2),
    "a jump": (lambda x: sinc(x) * (x > 10), HALF, 1, lambda: pi / 2 - si(10)),
    "a wrong frequency": (sinc, HALF, 1.37, lambda: pi / 2),
    "a tiny integrand": (lambda x: sinc(x) / 10**400, HALF, 1, lambda: pi / 2 / 10**400),
    "a loss inside": (lambda x: (1 - cos(x)) / x**2.5, HALF, 1, lambda: sqrt(8 * pi) / 3),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_integrals(name):
    f, interval, omega, truth = KNOWN[name]
    result = integral(f, interval, omega=omega)
    assert_converged(result, truth)
    assert not result.antilimit


@pytest.mark.sweep
@pytest.mark.parametrize(("dps", "count"), [(15, 4), (40, 1)])
@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_fourier_hankel_and_fresnel_integrals(family, dps, count):
    mp.dps, random = dps, Random(f"{family.__name__} {dps}")
    for _ in range(count):
        f, interval, wave, truth = drawn(family, random)
        assert_converged(integral(f, interval, **wave), truth)


@pytest.mark.parametrize(
    "zeros",
    [
        lambda n: pi * n,
        lambda n: pi * abs(n),
        lambda n: -pi * n,
        lambda n: -pi * sqrt(n) ** 2 if n > 0 else 1 / 0,
        lambda n: math.pi * int(n),
    ],
)
def test_zeros_on_the_left(zeros):
    assert_converged(integral(sinc, [-inf, 0], zeros=zeros), lambda: pi / 2)


def test_zeros_that_start_before_the_interval():
    result = integral(lambda x: x * sin(x**2) / x**2, [30, inf], zeros=lambda n: sqrt(pi * n))
    assert_converged(result, lambda: (pi / 2 - si(900)) / 2)


def test_zeros_that_grow_geometrically():
    result = integral(lambda x: sin(log(x)) / x**2, [1, inf], zeros=lambda n: exp(pi * n))
    assert_converged(result, lambda: mpf(0.5))


def test_whole_periods_spare_pieces():
    assert integral(lambda x: sinc(x) + 1 / (1 + x) ** 3).terms < 500


def test_an_odd_integrand():
    result = integral(lambda x: sin(x) * exp(-(x**2)), LINE)
    assert result.converged
    assert result.value == 0


def test_a_value_that_may_be_zero_needs_a_tol():
    def f(x):
        return (cos(x) - sin(x)) * exp(-x)

    result = integral(f)
    assert not result.converged
    assert "tol" in result.message
    result = integral(f, tol=1e-20)
    assert result.converged
    assert abs(result.value) <= result.error <= 1e-20


@pytest.mark.parametrize(("f", "value"), [(sin, 1), (lambda x: x * cos(x), -1)])
def test_an_antilimit_is_the_limit_of_the_damped_integral(f, value):
    result = integral(f)
    assert_converged(result, lambda: mpf(value))
    assert result.antilimit


@pytest.mark.parametrize(
    ("f", "omega"),
    [
        (lambda x: sin(x) ** 2 / x, 1),
        (lambda x: sin(x) ** 2, 1),
        (lambda x: cos(x) / x, 1),
        (lambda x: cos(x) / x**1.5, 1),
        (lambda x: cos(x) / (x - 5), 1),
    ],
)
def test_a_divergent_integral_is_flagged(f, omega):
    result = integral(f, omega=omega)
    assert (result.converged, result.error) == (False, inf)


def test_whole_periods_do_not_hide_a_divergence():
    result = integral(lambda x: sin(2 * x) + exp(-x))
    assert not result.converged or (result.antilimit and result.value == 1.5)


def in_floats(random):
    w, a, s = 10 ** random.uniform(-1, 1), 10 ** random.uniform(-1, 0.3), random.uniform(0.2, 0.9)
    W, A, S = map(mpf, (w, a, s))
    return w, [
        (lambda x: math.sin(w * x) / x, lambda: pi / 2),
        (lambda x: math.cos(w * x) / (a * a + x * x), lambda: pi / 2 / A * exp(-A * W)),
        (lambda x: math.cos(w * x) * x**s / x, lambda: mp.gamma(S) * mp.cospi(S / 2) / W**S),
        (lambda x: (math.sin(w * x) / x) ** 2, lambda: pi * W / 2),
        (lambda x: cmath.exp(complex(-a, w) * float(x)), lambda: 1 / (A - 1j * W)),
        (lambda x: sin(w * x) * math.exp(-a * x), lambda: W / (A**2 + W**2)),
    ]


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(x, marks=pytest.mark.sweep) for x in range(1, 7))]
)
def test_integrands_in_floats(seed):
    mp.dps = 30 if seed % 2 else 15
    w, cases = in_floats(Random(seed))
    for f, truth in cases:
        result = integral(f, omega=w)
        assert_covers(result, truth)
        assert result.error < 1e-9
        assert result.converged or "floats" in result.message


@pytest.mark.parametrize(
    ("f", "truth"),
    [
        (lambda x: (1 - math.cos(x)) / x**2, lambda: pi / 2),
        (lambda x: math.sin(x) / (math.exp(x) - 1), lambda: (pi * coth(pi) - 1) / 2),
    ],
)
def test_floats_that_cancel_at_the_end(f, truth):
    result = integral(f)
    assert_covers(result, truth)
    assert result.error < 1e-6


@pytest.mark.parametrize("p", [2.5, 2.75, 2.97])
def test_what_floats_lose_at_a_singular_end_is_in_the_error(p):
    result = integral(lambda x: (1 - math.cos(x)) / float(x) ** p, omega=1)
    assert_covers(result, lambda: -pi / 2 / mp.gamma(p) / mp.cospi(mp.mpf(p) / 2))


def test_floats_do_not_hide_a_pole_at_the_end():
    assert integral(lambda x: (1 - math.cos(x)) / x**3, omega=1).error == inf


def test_cancellation_of_a_high_order_at_the_end():
    def j3(x):
        return (15 / x**4 - 6 / x**2) * sin(x) - (15 / x**3 - 1 / x) * cos(x)

    assert_converged(integral(lambda x: j3(x) / x**3, omega=1), lambda: pi / 96)


def test_an_integrand_with_a_precision_of_its_own():
    mp.dps = 40
    result = integral(mp.workdps(25)(sinc))
    assert_covers(result, lambda: pi / 2)
    assert "precision of its own" in result.message


def test_a_cloned_context():
    ctx = mp.clone()
    ctx.dps = 25
    value = ctx.quadosc(lambda x: ctx.cos(x) / ctx.sqrt(x), HALF, omega=1, method="multistep")
    assert type(value) is ctx.mpf
    assert (value, ctx.dps, mp.dps) == (+value, 25, 15)
    assert_right(value, lambda: sqrt(pi / 2), 25)


@pytest.mark.parametrize("calls", [1, 30, 300, 1500])
def test_an_interrupt_restores_the_precision(calls):
    def f(x):
        if len(counted.calls) == calls:
            raise KeyboardInterrupt
        return sinc(x)

    with pytest.raises(KeyboardInterrupt):
        integral(counted := Counted(f))
    assert mp.prec == 53


def test_fp():
    value = fp.quadosc(lambda x: fp.sin(x) / x, [0, fp.inf], omega=1, method="multistep")
    assert type(value) is float
    assert_right(value, lambda: pi / 2, 13)


def test_an_array_of_integrands():
    result = integral(lambda x: mp.matrix([sinc(x), cos(x) / (1 + x**2)]))
    assert result.converged
    assert_right(result.value[1], lambda: pi / 2 / e)


def test_the_options_of_nsum():
    full, loose = Counted(sinc), Counted(sinc)
    assert_converged(integral(full), lambda: pi / 2)
    assert_covers(integral(loose, tol=1e-5), lambda: pi / 2)
    assert len(loose.calls) < len(full.calls) < 2500
    assert integral(sinc, m=2).m == 2
    with pytest.warns(ms.ConvergenceWarning):
        ms.quadosc(sinc, HALF, omega=1, maxterms=5)
    with pytest.raises(mp.NoConvergence):
        ms.quadosc(lambda x: sin(x) ** 2 / x, HALF, omega=1, strict=True)


def test_mpmaths_quadosc_reaches_ours_only_by_name():
    def f(x):
        return cos(x) / sqrt(x)

    assert_right(mpmath.quadosc(f, HALF, period=2 * pi, method="multistep"), lambda: sqrt(pi / 2))
    theirs = mpmath.quadosc(f, HALF, 1)
    ms.unregister()
    try:
        assert mpmath.quadosc(f, HALF, 1) == theirs
        with pytest.raises(TypeError):
            mpmath.quadosc(f, HALF, 1, method="multistep")
    finally:
        ms.register()


@pytest.mark.parametrize(
    ("f", "interval", "options", "text"),
    [
        (sinc, HALF, {}, "exactly one of"),
        (sinc, HALF, {"omega": 1, "period": 2}, "exactly one of"),
        (sinc, HALF, {"omega": 0}, "omega must be"),
        (sinc, HALF, {"period": 1j}, "period must be"),
        (sinc, HALF, {"zeros": [1, 2]}, "zeros must be a function"),
        (sinc, HALF, {"zeros": lambda n: 1 / n}, "zeros must rise"),
        (sinc, [5, inf], {"zeros": lambda n: 1 - 1 / n}, "zeros must"),
        (sinc, [0, 1], {"omega": 1}, "infinite interval"),
        (sinc, HALF, {"omega": 1, "method": "levin"}, "only the method"),
        (3, HALF, {"omega": 1}, "f must be a function"),
        (lambda x: mp.nan, HALF, {"omega": 1}, "the integrand"),
    ],
)
def test_bad_input(f, interval, options, text):
    with pytest.raises((TypeError, ValueError), match=text):
        ms.quadosc(f, interval, **options)
    assert mp.prec == 53


@pytest.mark.parametrize("order", [8, 30])
def test_the_rule_is_exact_for_polynomials(order):
    bits, nodes, weights, end_weights = gauss_legendre(order, 200)
    mp.prec = bits

    def applied(row, degree):
        return mp.fdot(row, [mp.ldexp(x, -bits) ** degree for x in nodes]) / 2**bits

    assert abs(applied(weights, 2 * order - 2) - mpf(2) / (2 * order - 1)) < 2**-170
    assert abs(applied(end_weights, order - 1) - 1) < 2**-170
