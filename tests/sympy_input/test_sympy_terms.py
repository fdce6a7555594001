"""SymPy terms where rounding, sampling or SymPy itself would give a wrong value."""

import math
from random import Random

import pytest
from checks import assert_converged, assert_covers, assert_right
from mpmath import mp, mpf

import mpmath_multistep as ms

sp = pytest.importorskip("sympy")

from sympy import I, Piecewise, Product, Rational, S, Sum, cos, exp, floor, oo, pi  # noqa: E402
from sympy import KroneckerDelta as Delta  # noqa: E402
from sympy.series.sequences import RecursiveSeq  # noqa: E402

n, k, x, q = sp.symbols("n k x q")
ALL = (n, 1, oo)
TIE = cos(pi * n / 3) - S.Half  # 0, −1, −3/2, −1, 0, 1/2
UNSEEN_ZERO = sp.sin(n) ** 2 + cos(n) ** 2 - 1
LOG2 = (-1) ** (n + 1) / n

# fmt: off
SUMS = {
    "floor": (Sum(floor((n + 1)/3*n), (n, 1, 100)),
              lambda: sum((j + 1) * j // 3 for j in range(1, 101))),
    "sign": (Sum(sp.sign(TIE), (n, 1, 6)), lambda: -2),
    "Heaviside": (Sum(sp.Heaviside(TIE), (n, 1, 6)), lambda: 2),
    "delta": (Sum(Delta(TIE, 0), (n, 1, 6)), lambda: 2),
    "condition": (Sum(Piecewise((1, TIE >= 0), (0, True)), (n, 1, 6)), lambda: 3),
    "endless ties": (Sum(sp.sign(TIE)/2**n, ALL), lambda: -mpf(27) / 63),
    "arg of a root": (Sum(sp.arg(1 + sp.sqrt(TIE)), (n, 1, 2)), lambda: mp.pi / 4),
    "atan2": (Sum(sp.atan2(TIE, -1), (n, 5, 5)), lambda: mp.pi),
    "on the cut of log": (Sum(sp.log(-1 + I*UNSEEN_ZERO), (n, 1, 4)), lambda: 4j * mp.pi),
    "power of zero": (Sum(0**sp.Abs(TIE), (n, 1, 6)), lambda: 2),
    "just below a step": (Sum(floor(sp.tanh(n)) + floor(2 - exp(-n)), (n, 295, 300)), lambda: 6),
    "floor of a long number": (Sum(sp.Mod(floor(sp.sqrt(2) * 10**n), 10), (n, 1, 99)),
                               lambda: sum(map(int, str(math.isqrt(2 * 100**99))[1:]))),
    "parity of a long number": (Sum((-1)**(n**90), (n, 1001, 1005)), lambda: -1),
    "binomial at a difference": (Sum(1 + sp.sign(sp.binomial(n/3, n/3 + 1)), (n, 1, 9)), lambda: 9),
    "far denominators": (Sum(sp.log(2**n - 1)/n**3 - sp.log(1 - 2**-n)/n**3, ALL),
                         lambda: mp.ln2 * mp.zeta(2)),
    "a multiple of a spike": (2*Sum(LOG2 + Delta(n, 1000), ALL), lambda: 2 * mp.ln2 + 2),
    "an inner spike that moves": (Sum((-1)**(k + 1)/k + Delta(k, 700*n), (k, 1, oo), (n, 1, 2)),
                                  lambda: 2 * mp.ln2 + 2),
    "a spike at an inner limit": (Sum(LOG2 + Sum(Delta(k, 900), (k, n, n + 1)), ALL),
                                  lambda: mp.ln2 + 2),
    "a spike in a product": (3*Product(1 + Delta(n, 900) - 1/(n + 1)**2, ALL),
                             lambda: 1.5 * (2 - mpf(901)**-2) / (1 - mpf(901)**-2)),
    "a spike at a root": (Sum(LOG2 + Delta(sp.sqrt(n), 31), ALL), lambda: mp.ln2 + 1),
    "a narrow window": (Sum(LOG2 + Piecewise((1, abs(n - 300*pi) < 1), (0, True)), ALL),
                        lambda: mp.ln2 + 2),
    "a binomial spike": (Sum(LOG2 + sp.binomial(1, n - 900), ALL), lambda: mp.ln2 + 2),
    "reversed to -oo": (Sum(2**n, (n, 1, -oo)), lambda: -2),
    "a multiple, reversed to -oo": (3*Sum(2**n, (n, 1, -oo)), lambda: -6),
    "reversed from oo": (3*Sum(2**-n, (n, oo, 1)), lambda: -1.5),
    "reversed twice": (Sum(2**(k - n), (k, 1, -oo), (n, oo, 0)), lambda: 2),
    "reversed on both sides": (2*Sum(2**-abs(n), (n, oo, -oo)), lambda: -6),
    "a reversed product": (3*Product(1 - 1/n**2, (n, oo, 1)), lambda: 6),
    "squared reciprocal": (Sum(1/sp.factorial(n - 1)**2, (n, 0, oo)), lambda: mp.besseli(0, 2)),
    "product of reciprocals": (Sum(1/(sp.gamma(n)*sp.factorial(4 - n))**3, (n, -9, 9)),
                               lambda: mpf(56) / 216),
    "reciprocal root": (Sum(1/sp.sqrt(sp.gamma(n)), (n, -2, 2)), lambda: 2),
    "reciprocal rf": (Sum(1/sp.rf(2, n), (n, -5, 1)), lambda: 2.5),
    "reciprocal factorial2": (Sum(1/sp.factorial2(2*n), (n, -3, oo)), lambda: mp.sqrt(mp.e)),
    "a pole inside a divisor": (Sum(1/(1 + sp.gamma(n)), (n, -1, 2)), lambda: 1),
    "a list that cancels": ([sp.lowergamma(300, 1)/2**j for j in range(10)],
                            lambda: 2 * mp.gammainc(300, 0, 1)),
    "a term that cancels": (Sum(sp.lowergamma(n, 1), (n, 300, 300)),
                            lambda: mp.gammainc(300, 0, 1)),
    "an argument that cancels": ([sp.erfinv(sp.lowergamma(300, 1))/2**j for j in range(10)],
                                 lambda: 2 * mp.erfinv(mp.gammainc(300, 0, 1))),
    "a Sum in a list": ([Sum(sp.sin(n)/n, ALL)/2**j for j in range(10)], lambda: mp.pi - 1),
}
# fmt: on


@pytest.mark.parametrize("name", SUMS)
def test_sums(name):
    assert_converged(ms.sum_series(SUMS[name][0]), SUMS[name][1])


@pytest.mark.parametrize("period", [5, 16, 1000])
def test_periodic_spikes_are_summed_or_reported(period):
    result = ms.sum_series(Sum(LOG2 + Delta(sp.Mod(n, period), 3) / n**2, ALL))
    assert_covers(result, lambda: mp.ln2 + mp.zeta(2, mpf(3) / period) / period**2)


def test_a_periodic_sequence_has_no_breaks():
    signs = sp.SeqPer((1, 2, -1, 3, 1, -2, 4, 1, -1, -2, 1, -3, -1, 2, -4, -1), ALL)
    assert ms.as_term(signs).breaks == ()


def test_as_term_carries_its_breaks():
    term = ms.as_term(LOG2 + Delta(n, 1000))
    assert 1000 in term.breaks
    assert_right(mp.nsum(term, [1, mp.inf], method="multistep"), lambda: mp.ln2 + 1)


def test_a_constant_that_cancels_is_right_at_any_precision():
    assert_right(ms.as_term(sp.lowergamma(300, 1) * n)(1), lambda: mp.gammainc(300, 0, 1))


def test_a_recursion_lands_on_its_jumps():
    y = sp.Function("y")
    term = ms.as_term(RecursiveSeq(sp.frac(3 * y(n - 1)), y(n), n, [Rational(5, 27)]))
    assert [term(j) for j in (3, 4, 200)] == [0, 0, 0]


@pytest.mark.parametrize(
    ("obj", "error", "text"),
    [
        (Sum(floor(sp.erf(n)), (n, 9000, 9000)), OverflowError, "near a zero or a jump"),
        (Sum(TIE / abs(TIE), (n, 1, 2)), ZeroDivisionError, "pole at n = 1"),
        (Sum(sp.gamma(TIE), (n, 1, 1)), ZeroDivisionError, "pole at n = 1"),
        (Sum(1 / (n * sp.gamma(n)), (n, 0, 2)), ZeroDivisionError, "pole at n = 0"),
        (2 * Sum(2**-n, (n, oo, oo)), ValueError, "no index"),
        ([Sum(2**n, ALL), 1, 2], ValueError, "diverges"),
    ],
)
def test_errors_name_their_cause(obj, error, text):
    with pytest.raises(error, match=text):
        ms.sum_series(obj)


@pytest.mark.parametrize(
    "f",
    [
        (1 + x) ** 3,
        1 / (1 - x - x**2),
        1 / (1 + x + x**2),
        (1 + x) ** 3 + exp(x),
        1 / (1 - x - x**2) + sp.sin(x),
        x**3 / (1 - x),
        sp.asin(x),
    ],
    ids=str,
)
def test_an_fps_gives_its_function(f):
    truth = lambda: mp.convert(f.subs(x, Rational(1, 3)).evalf(60))  # noqa: E731
    assert_converged(ms.continue_series(sp.fps(f), "1/3"), truth)


def test_an_fps_keeps_its_parameters():
    assert ms.pade_approximant(sp.fps((q + x) ** 3, x), 3, 0).numerator == [
        q**3,
        3 * q**2,
        3 * q,
        1,
    ]


def test_a_wrong_fps_is_refused():
    wrong = sp.fps(exp(x)).func(sp.tan(x), *sp.fps(sp.sin(x)).args[1:])
    with pytest.raises(ValueError, match="wrong coefficients"):
        ms.continue_series(wrong, 1)


def real_expression(random, depth):
    """Small rationals and special angles make many of these land exactly on a jump."""
    c = Rational(random.randint(-4, 4), random.choice([1, 2, 3, 6]))
    if not depth:
        return random.choice(
            [n / 3 + c, (n + 1) * n / 6, cos(pi * n / 3) + c, sp.sin(pi * n / 6), sp.sqrt(n) / 3, c]
        )
    a, b = (real_expression(random, random.randrange(depth)) for _ in range(2))
    return random.choice(
        [
            lambda: a + b,
            lambda: a * b,
            lambda: random.choice([floor, sp.ceiling, sp.frac, sp.sign, sp.Heaviside, abs])(a - b),
            lambda: sp.Mod(a, c or 1, evaluate=a.is_number),
            lambda: Delta(a, b),
            lambda: random.choice([sp.Max, sp.Min])(a, b, evaluate=False),
            lambda: Piecewise((c, random.choice([sp.Eq, sp.Ne, sp.Lt, sp.Ge])(a, b)), (n, True)),
        ]
    )()


def expression(random):
    a, b = real_expression(random, 2), real_expression(random, 1)
    unary = [sp.sqrt, sp.cbrt, sp.log, sp.arg, sp.acot, sp.acos, sp.acosh]
    return random.choice(
        [
            lambda: a,
            lambda: random.choice(unary)(a, evaluate=False),
            lambda: random.choice([sp.sqrt, sp.log, sp.arg, floor, sp.sign])(
                a + I * b, evaluate=False
            ),
            lambda: sp.atan2(a, b, evaluate=False),
            lambda: 1 / sp.gamma(a) ** 2,
            lambda: random.choice([sp.binomial, sp.rf, sp.ff])(a, floor(b), evaluate=False),
        ]
    )()


@pytest.mark.parametrize("seed", range(60))
def test_compiled_terms_agree_with_exact_substitution(seed):
    expr = expression(Random(seed))
    term = ms.as_term(sp.Lambda(n, expr))
    for j in range(1, 8):
        exact = expr.subs(n, j).doit().evalf(40)
        if exact.is_finite:
            with mp.workdps(30):
                truth = mp.convert(exact)
                assert abs(term(j) - truth) <= 1e-25 * max(1, abs(truth)), (expr, j)
