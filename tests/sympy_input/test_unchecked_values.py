"""No value is taken from SymPy or mpmath unchecked."""

import pytest
from checks import assert_converged
from mpmath import e, inf, mp, mpf, pi, sqrt

import mpmath_multistep as ms

sp = pytest.importorskip("sympy")
n, k, x = sp.symbols("n k x")
Limit, Sum, oo = sp.Limit, sp.Sum, sp.oo


@pytest.mark.parametrize("call", [ms.extrapolate, ms.sum_series])
@pytest.mark.parametrize(
    ("limit", "truth"),
    [
        (Limit(sp.lucas(n) / sp.fibonacci(n), n, oo), lambda: sqrt(5)),
        (Limit(sp.atan(x), x, -oo), lambda: -pi / 2),
        (Limit(sp.Abs(x) / x, x, 0, "-"), lambda: -1),
        (Limit(sp.Abs(x) / x, x, 0, "+"), lambda: 1),
        (Limit(sp.sin(x) / (x - sp.pi), x, sp.pi, "+-"), lambda: -1),
        (Limit(Sum(1 / k**2, (k, 1, n)), n, oo), lambda: pi**2 / 6),
        (Limit(Sum(1 / k, (k, 1, n)) - sp.log(n), n, oo), lambda: mp.euler),
        (Limit(Sum(x**k / sp.factorial(k), (k, 0, oo)), x, 1), lambda: e),
    ],
)
def test_a_limit_is_ours(limit, truth, call):
    assert_converged(call(limit), truth)


@pytest.mark.parametrize("expr", [sp.Abs(x) / x, 1 / x])
def test_two_sides_must_agree(expr):
    result = ms.extrapolate(Limit(expr, x, 0, "+-"))
    assert (result.converged, "two sides" in result.message) == (False, True)


@pytest.mark.parametrize(
    ("constant", "name"),
    [
        (sp.Integral(sp.exp(-((x - 100) ** 2)), (x, -oo, oo)), "integral"),
        (sp.LaplaceTransform(sp.sin(x), x, 2), "integral"),
        (Limit(sp.lucas(k) / sp.fibonacci(k), k, oo), "Limit"),
    ],
)
def test_what_cannot_be_checked_is_refused(constant, name):
    for terms in (Sum(constant / 2**n, (n, 1, oo)), [constant, 1, 2]):
        with pytest.raises(ValueError, match=name):
            ms.sum_series(terms)


def hurwitz(s, a):
    with mp.extradps(200):
        return mp.zeta(s, a)


@pytest.mark.parametrize("dps", [15, 60])
@pytest.mark.parametrize(
    ("constant", "truth"),
    [
        (sp.zeta(21, sp.Rational(2001, 2)), lambda: hurwitz(21, mpf(1000.5))),
        (sp.asec(1 + sp.Rational(1, 10**40)), lambda: mp.atan(sqrt(2 * 10**40 + 1) / 10**40)),
    ],
)
@pytest.mark.parametrize("weight", [1 / 2**n, 1 / (n * (n + 1))])
def test_a_constant_is_right_to_the_last_digit(weight, constant, truth, dps):
    mp.dps = dps
    assert_converged(ms.sum_series(Sum(constant * weight, (n, 1, oo))), truth)


def test_an_expression_serves_as_the_function():
    assert ms.nsum(1 / n**2, [1, inf]) == mp.zeta(2)
    assert mp.nprod(1 - 1 / n**2, [2, inf], method="multistep") == 0.5
    assert ms.limit(sp.sin(x) / x, 0) == 1
    assert ms.nsum(sp.Lambda((n, k), n / 2**k), [1, 3], [1, inf]) == 6


def test_a_finite_sum_of_symbolic_terms():
    assert ms.nsum(lambda j: x ** int(j), [0, 2]).subs(x, 3) == pytest.approx(13)
    with pytest.raises(ValueError, match="free symbol"):
        ms.nsum(lambda j: x ** int(j), [0, inf])


def test_a_long_positive_sum_is_sampled():
    result = ms.sum_series(Sum(sp.binomial(10**8, n), (n, 0, 10**8)))
    assert result.terms < 10**4
    assert_converged(result, lambda: mpf(2) ** 10**8)


@pytest.mark.parametrize("factor", [lambda p: 1 - 1 / p**2, lambda p: mp.cos(pi / (p + 1))])
def test_a_product_over_the_primes_is_declined(factor):
    primes = list(sp.primerange(6 * 10**6))
    result = ms.nprod(lambda j: factor(mpf(primes[int(j)])), [0, inf], full_output=True)
    assert (result.converged, "floats" in result.message) == (False, False)
    assert result.terms < 40000
