import pytest
from checks import assert_converged, assert_covers, assert_right
from mpmath import fp, mp, mpf

import mpmath_multistep as ms

sp = pytest.importorskip("sympy")

from sympy import Product, Rational, S, SeqFormula, SeqPer, Sum, factorial, oo  # noqa: E402
from sympy.series.sequences import RecursiveSeq, SeqAdd, SeqMul  # noqa: E402

n, k, x, q = sp.symbols("n k x q")
y = sp.Function("y")
ALL = (n, 1, oo)


@pytest.fixture(autouse=True)
def _fifty_digits(_default_precision):
    mp.dps = 50


# fmt: off
SUMS = {
    "Khinchin": (Sum(sp.log(1 + 1/(n*(n + 2))) * sp.log(n, 2), ALL), lambda: mp.log(mp.khinchin)),
    "two-sided": (Sum(1/(1 - 4*k**2)**2, (k, -oo, oo)), lambda: mp.pi**2 / 8),
    "from -oo": (Sum(3**n, (n, -oo, 1)), lambda: mpf(9) / 2),
    "finite": (Sum(1/(n*(n + 1)), (n, 1, 999)), lambda: mpf(999) / 1000),
    "reversed": (Sum(n, (n, 6, 2)), lambda: -12),
    "floor": (Sum(2**-sp.floor(n/2), ALL), lambda: 3),
    "floor of thirds": (Sum(2**-sp.floor((n + 1)/3), ALL), lambda: 4),
    "floor of a log": (Sum(sp.floor(sp.log(n, 3)), (n, 1, 243)), lambda: 6 + 36 + 162 + 648 + 5),
    "rational power": (Sum(n**Rational(-4, 3), ALL), lambda: mp.zeta(mpf(4) / 3)),
    "Fourier": (Sum(sp.sin(n)/n, ALL), lambda: (mp.pi - 1) / 2),
    "Float": (Sum(0.1**n, (n, 0, oo)), lambda: mpf(10) / 9),
    "constants": (Sum(sp.I*sp.pi*sp.EulerGamma*sp.E**-n, ALL),
                  lambda: 1j * mp.pi * mp.euler / (mp.e - 1)),
    "Abs": (Sum(2**-sp.Abs(n), (n, -oo, oo)), lambda: 3),
    "Piecewise": (Sum(sp.Piecewise((1/n**2, sp.Eq(sp.Mod(n, 2), 1)), (0, True)), ALL),
                  lambda: mp.pi**2 / 8),
    "factorial": (Sum(1/factorial(n - 3), ALL), lambda: mp.e),
    "binomial": (Sum(1/(n**2 * sp.binomial(2*n, n)), ALL), lambda: mp.pi**2 / 18),
    "harmonic": (Sum(sp.harmonic(n)/n**2, ALL), lambda: 2 * mp.zeta(3)),
    "harmonic of order 2": (Sum(sp.harmonic(n, 2)/n**2, ALL), lambda: 7 * mp.zeta(4) / 4),
    "fibonacci": (Sum(sp.fibonacci(n)/3**n, ALL), lambda: mpf(3) / 5),
    "not in mpmath": (Sum(sp.totient(n)/(2**n - 1), ALL), lambda: 2),
    "nested": (Sum(1/(k * 2**n), (k, 1, n), ALL), lambda: 2 * mp.log(2)),
    "nested and slow": (Sum(1/(k * n**3), (k, 1, n), ALL), lambda: mp.pi**4 / 72),
    "nested infinite": (Sum(1/factorial(k), (k, n, oo), ALL), lambda: mp.e),
    "slow in both": (Sum(1/(n*k*(n + k)), (k, 1, oo), ALL), lambda: 2 * mp.zeta(3)),
    "slow tails": (Sum(1/(n*k)**2, (k, n, oo), ALL), lambda: 7 * mp.zeta(4) / 4),
    "separable": (Sum(sp.log(k)/(k*n)**2, (k, 1, oo), (n, 1, 9)),
                  lambda: -mp.zeta(2, 1, 1) * (mp.zeta(2) - mp.zeta(2, 10))),
    "a multiple of a Sum": (6 * Sum(1/n**2, ALL) + 1, lambda: mp.pi**2 + 1),
    "Mod of large numbers": (Sum(sp.Mod(10**n, 7), (n, 1, 600)), lambda: 21 * 100),
    "binomial below its range": (Sum(sp.binomial(2*n - 1, n - 1)/8**n, (n, 0, oo)),
                                 lambda: (mp.sqrt(2) - 1) / 2),
    "on a cut": (Sum(sp.arg(sp.exp(sp.I*sp.pi*n))/2**n, ALL), lambda: 2 * mp.pi / 3),
    "a late spike": (Sum(sp.KroneckerDelta(n, 700) + 2**-n, ALL), lambda: 2),
    "a late hole": (Sum(sp.Piecewise((0, sp.Eq(n, 250)), ((-1)**n/n, True)), ALL),
                    lambda: -mp.log(2) - mpf(1) / 250),
    "a break that is too late to matter": (Sum(sp.Piecewise((2**-n, n < 10**6), (0, True)), ALL),
                                           lambda: 1),
    "SeqFormula": (SeqFormula(1/n**2, (n, 2, oo)), lambda: mp.zeta(2) - 1),
    "SeqPer": (SeqPer((1, -1), (n, 3, oo)), lambda: 0.5),
    "SeqMul": (SeqMul(SeqPer((1, 0, -1, 0), ALL), SeqFormula(1/k, (k, 1, oo))), lambda: mp.pi / 4),
    "SeqAdd": (SeqAdd(SeqFormula(2**-n, (n, 0, oo)), SeqFormula(3**-k, (k, 1, oo)), evaluate=False),
               lambda: 1.5),
    "RecursiveSeq": (RecursiveSeq(y(n - 1)/n, y(n), n, [1]), lambda: mp.e),
    "Wallis": (Product(4*n**2/(4*n**2 - 1), ALL), lambda: mp.pi / 2),
    "q-product": (Product(1/(1 - 4**-n), ALL), lambda: 1 / mp.qp(0.25)),
    "negative factor": (Product(1 - Rational(9, 4)/n**2, ALL), lambda: -2 / (3 * mp.pi)),
    "zero factor": (Product(1 - 9/n**2, ALL), lambda: 0),
    "finite product": (Product(n, (n, 1, 20)), lambda: mp.fac(20)),
    "list": ([sp.pi * Rational(-1, 2)**j for j in range(9)], lambda: 2 * mp.pi / 3),
}

LIMITS = {
    "expression": ((1 + 1/n)**n, lambda: mp.e),
    "Lambda": (sp.Lambda(x, x * sp.sin(2/x)), lambda: 2),
    "with a finite Sum": (Sum(1/k, (k, 1, n)) - sp.log(n), lambda: mp.euler),
    "with a sum of powers": (Sum(1/(n + k), (k, 1, n)), lambda: mp.log(2)),
    "slow partial sums": (Sum(sp.log(k)/k**2, (k, 1, n)), lambda: -mp.zeta(2, 1, 1)),
    "partial products": (Product(4*k**2/(4*k**2 - 1), (k, 1, n)), lambda: mp.pi / 2),
    "partial sums": (Sum((-1)**k/factorial(k), (k, 0, n)), lambda: 1 / mp.e),
    "SeqFormula": (SeqFormula(n*sp.log(1 + 3/n), (n, 5, oo)), lambda: 3),
    "finite sequence": (SeqFormula(2 + sp.sqrt(3)**-n, (n, 0, 9)), lambda: 2),
    "golden ratio": (RecursiveSeq(1 + 1/y(n - 1), y(n), n, [1]), lambda: mp.phi),
    "second order": (RecursiveSeq((y(n - 1) + y(n - 2))/2, y(n), n, [0, 3], 5), lambda: 2),
}
# fmt: on


@pytest.mark.parametrize("name", SUMS)
def test_sums(name):
    assert_converged(ms.sum_series(SUMS[name][0]), SUMS[name][1])


@pytest.mark.parametrize("name", LIMITS)
def test_limits(name):
    assert_converged(ms.extrapolate(LIMITS[name][0]), LIMITS[name][1])


def test_published_product():
    value = ms.sum_series(SUMS["q-product"][0]).value
    assert_right(value, lambda: mpf("1.452353642449597015834713022485274873361"), 39)


def test_expressions_take_an_interval():
    assert_converged(ms.sum_series(1 / n**3, [1, oo]), lambda: mp.zeta(3))
    assert_converged(ms.sum_series(sp.Lambda(n, 2**-n), [2, mp.inf]), lambda: 0.5)


def test_divergence_is_reported():
    assert not ms.sum_series(Sum(1 / sp.sqrt(n), ALL)).converged
    assert "inner" in ms.sum_series(Sum(2**-n / k, (k, 1, oo), ALL)).message
    assert ms.sum_series(Sum(2**k / 3**n, (k, 1, oo), (n, 1, 3))).antilimit


@pytest.mark.parametrize("at", [5000, 10**6, 10**12])
def test_what_begins_at_a_far_break_counts(at):
    slow_tail = sp.Piecewise((2**-n, n < at), (1 / (n - at + 1) ** 2, True))
    assert_converged(ms.sum_series(Sum(slow_tail, ALL)), lambda: 1 + mp.zeta(2))
    short_tail = sp.Piecewise((1 / n**2, n < at), (sp.Rational(9, 10) ** (n - at), True))
    assert_converged(ms.sum_series(Sum(short_tail, ALL)), lambda: mp.zeta(2) - mp.psi(1, at) + 10)


def test_a_short_tail_beyond_all_samples_is_not_missed():
    term = sp.Piecewise((1 / n**2, n < 10**30), (sp.Rational(9, 10) ** (n - 10**30), True))
    assert_covers(ms.sum_series(Sum(term, ALL)), lambda: mp.zeta(2) - mp.psi(1, 10**30) + 10)


def test_coefficients_that_start_far_out():
    result = ms.continue_series(SeqFormula(1 / n, (n, 10**6, oo)), -1)
    assert_converged(result, lambda: (mp.psi(0, 500000.5) - mp.psi(0, 500000)) / 2)


@pytest.mark.sweep
def test_changes_out_of_reach_are_reported():
    assert_covers(
        ms.sum_series(Sum(sp.Mod(2**n, 3) / n**2, ALL), maxterms=3000), lambda: 7 * mp.pi**2 / 24
    )


def test_a_pole_names_its_index():
    with pytest.raises(ZeroDivisionError, match="pole at n = 5"):
        ms.sum_series(Sum(1 / (n - 5) ** 2, ALL))


def test_as_term_serves_mpmath_in_the_callers_context():
    term = ms.as_term(sp.pi / 3**n)
    assert_right(mp.nsum(term, [1, mp.inf]), lambda: mp.pi / 2)
    assert_right(mp.limit(ms.as_term(sp.sin(x) / x), 0), lambda: 1)
    assert_right(mp.nprod(ms.as_term(SUMS["Wallis"][0]), [1, mp.inf]), lambda: mp.pi / 2)
    assert mp.nsum(ms.as_term(sp.Lambda((n, k), n * k)), [1, 2], [1, 3]) == 18
    clone = mp.clone()
    clone.dps = 90
    assert term(clone.mpf(0)) == +clone.pi
    assert term(0.0) == fp.pi
    assert type(ms.sum_series(Sum(1 / n**2, ALL), ctx=fp).value) is float


def test_a_recursion_has_no_depth_limit():
    assert ms.as_term(RecursiveSeq(y(n - 1) + 2, y(n), n, [0]))(20000) == 40000


@pytest.mark.parametrize("m", [1, 2, 3])
def test_tables_stay_symbolic(m):
    members = [x + q**j for j in range(2 * m + 3)]
    assert ms.multistep_shanks(members, m)[-1][-1] == x
    assert ms.multistep_transform(members, 2, m) == [x]
    assert ms.multistep_transform(SeqFormula(x + q**n, (n, 0, m + 1)), 1, m) == [x]
    numbers = [S(3), *[3 + S.Half**j for j in range(1, m + 3)]]
    assert ms.multistep_transform(numbers, 1, m)[1] is S(3)


@pytest.mark.parametrize("c", [0.1, 1 / 3, 0.1 + 0.2, 1 + 2**-52, 1e-30])
def test_a_float_among_symbols_is_its_shortest_decimal(c):
    members = [c * x + q**j for j in range(3)]
    assert ms.multistep_transform(members, 1, 1) == [Rational(repr(c)) * x]


def test_a_difference_that_vanishes_after_simplification():
    one = sp.sin(x) ** 2 + sp.cos(x) ** 2
    assert ms.multistep_transform([1, one, 1], 1, 1) == [1]
    members = [x + 1, x + one / 2, x + S(1) / 4, x + one / 8, x + S(1) / 16]
    assert ms.multistep_transform(members, 2, 1) == [x]
    assert ms.multistep_transform([x + q ** (n + j) for j in range(7)], 2, 2) == [x]
    assert ms.multistep_transform([1 + sp.sqrt(2) ** j for j in range(7)], 3, 1) == [1]


def test_sympify_keeps_the_precision():
    result = ms.sum_series(Sum((sp.I / 2) ** n / n, ALL))
    mp.dps = 15
    assert abs((sp.sympify(result) + sp.log(1 - sp.I / 2)).evalf(60)) < 1e-50


def test_coefficients():
    truth = lambda: mp.log(4) / 3  # noqa: E731
    assert_converged(ms.continue_series(sp.fps(sp.log(1 + x) / x), 3), truth)
    assert_converged(ms.continue_series((-1) ** n / (n + 1), 3), truth)
    assert_converged(ms.continue_series(sp.fps(sp.atan(x)), S(2)), lambda: mp.atan(2))
    assert_converged(ms.continue_series(SeqFormula(1 / n, ALL), -3), lambda: -mp.log(4))
    assert_converged(ms.continue_series(sp.fps(1 + x + sp.log(1 + x)), 2), lambda: 3 + mp.log(3))
    assert_converged(ms.continue_series(sp.fps(sp.exp(x) + x**200), 1), lambda: mp.e + 1)
    geometric = sp.series(1 / (1 - x), x, 0, 8)
    for coefficients in (geometric, geometric.removeO(), sp.Poly(geometric.removeO())):
        assert_converged(ms.continue_series(coefficients, 5), lambda: -0.25)
    assert ms.pade_approximant(sp.fps(sp.sin(x)), 2, 3).as_expr(x) == x / (1 + x**2 / 6)
    assert ms.pade_approximant(sp.series(sp.cos(x), x, 0, 4), 1, 2).denominator == [1, 0, S.Half]
    assert ms.pade_approximant([1, q, q**2], 1, 1)(x) == 1 / (1 - q * x)


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda: ms.sum_series(Sum(x**n, ALL)), "free symbol x"),
        (lambda: ms.sum_series(SeqFormula(x**n, ALL)), "free symbol x"),
        (lambda: ms.sum_series(Sum(1 / n, (n, 1, k))), "symbolic limit k"),
        (lambda: ms.sum_series(Sum(1 / n**2, (n, k, oo))), "symbolic limit k"),
        (lambda: ms.sum_series(Sum(y(n), ALL)), "undefined function y"),
        (lambda: ms.sum_series([1, x]), r"terms\[1\] has the free symbol x"),
        (lambda: ms.sum_series(SeqFormula(n, ALL), [0, 5]), "own range"),
        (lambda: ms.extrapolate(x / n), "free symbols n, x"),
        (lambda: ms.extrapolate(RecursiveSeq(y(n - 1) / 2, y(n), n)), "free symbol"),
        (lambda: ms.multistep_transform(SeqFormula(n, ALL), 1, 1), "finite"),
        (lambda: ms.continue_series(sp.fps(sp.exp(x) / x), 1), "no power series"),
        (lambda: ms.pade_approximant(sp.series(sp.exp(x), x, 0, 4), 2, 2), "needs 5"),
        (lambda: ms.continue_series(sp.tan(x), 1), "function of x or a formula"),
        (lambda: ms.as_term("1/n**2"), "SymPy"),
        (lambda: ms.sum_series("1/n**2", [1, oo]), "iterable|function"),
    ],
)
def test_errors_name_their_cause(call, text):
    with pytest.raises((ValueError, TypeError), match=text):
        call()
