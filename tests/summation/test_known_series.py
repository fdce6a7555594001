"""Every answer is right to the last digit, or says that it is not."""

import pytest
from checks import Counted, assert_converged, assert_covers, assert_right
from hypothesis import given
from hypothesis import strategies as st
from known_series import CONVERGENT, HARD, NO_SUM, WITH_ANTILIMIT, poisson
from mpmath import beta, cos, exp, fac, inf, log, mp, mpc, mpf, nsum, pi, psi, rf, sin, zeta

import mpmath_multistep as ms

SUMMABLE = CONVERGENT | WITH_ANTILIMIT


def summed(series, **options):
    return ms.sum_series(series.term, [series.start, inf], **options)


@pytest.mark.parametrize("dps", [15, pytest.param(50, marks=pytest.mark.sweep)])
@pytest.mark.parametrize("name", SUMMABLE)
def test_series_is_summed(name, dps):
    mp.dps = dps
    result = summed(SUMMABLE[name])
    assert_converged(result, SUMMABLE[name].value)
    assert result.antilimit == (name in WITH_ANTILIMIT)
    assert mp.dps == dps


@pytest.mark.parametrize("name", SUMMABLE)
@pytest.mark.sweep
def test_fixed_m_is_as_honest(name):
    result = summed(SUMMABLE[name], m=2, maxterms=20000)
    assert result.m == 2
    (assert_converged if result.converged else assert_covers)(result, SUMMABLE[name].value)


#: These need the d-transformation.
BEYOND_THE_TABLE = {"1/(k log(k)^2)", "sin(k)^2/k^2", "term costs O(k)", "term indexes a list"}


@pytest.mark.parametrize("name", sorted(SUMMABLE.keys() - BEYOND_THE_TABLE))
@pytest.mark.sweep
def test_the_table_alone_sums_it(name):
    assert_converged(summed(SUMMABLE[name], m=1), SUMMABLE[name].value)


@pytest.mark.parametrize("name", HARD)
def test_hard_series_is_right_or_flagged(name):
    mp.dps = 20
    result = summed(HARD[name], maxterms=6000)
    (assert_converged if result.converged else assert_covers)(result, HARD[name].value)


@pytest.mark.parametrize("name", NO_SUM)
def test_series_without_a_sum_is_flagged(name):
    with pytest.warns(ms.ConvergenceWarning, match="trust no digits"):
        nsum(NO_SUM[name].term, [NO_SUM[name].start, inf], method="multistep")


def test_a_larger_m_on_the_wrong_branch_is_caught():
    terms = [sin(mpf(k) / 10) / k for k in range(1, 41)]
    assert_covers(ms.sum_series(terms, m=2), lambda: (pi - mpf(1) / 10) / 2)


sixteenths = st.integers(-48, 48).map(lambda n: mpf(n) / 16)
positive = st.integers(1, 80).map(lambda n: mpf(n) / 16)
points = st.builds(mpc, sixteenths, sixteenths).filter(lambda z: abs(z.imag) > 0.5 or z.real < 0.9)
families = st.one_of(
    points.filter(bool).map(lambda z: (lambda k: z ** (k + 1) / (k + 1), lambda: -log(1 - z))),
    st.tuples(positive, points).map(
        lambda p: (lambda k: rf(p[0], k) / fac(k) * p[1] ** k, lambda: (1 - p[1]) ** -p[0])
    ),
    st.tuples(positive, positive).map(
        lambda p: (lambda k: (k + p[1]) ** (-1 - p[0]), lambda: zeta(1 + p[0], p[1]))
    ),
    st.tuples(positive, positive).map(
        lambda p: (lambda k: rf(1 - p[1], k) / fac(k) / (k + p[0]), lambda: beta(*p))
    ),
    positive.map(
        lambda a: (lambda k: (-1) ** k / (k + a), lambda: (psi(0, (a + 1) / 2) - psi(0, a / 2)) / 2)
    ),
    positive.map(
        lambda t: (
            lambda k: cos(t * (k + 1)) / (k + 1) ** 2,
            lambda: pi**2 / 6 - pi * t / 2 + t**2 / 4,
        )
    ),
    sixteenths.map(lambda x: (lambda k: (40 * x) ** k / fac(k), lambda: exp(40 * x))),
    st.integers(20, 900).map(lambda c: (lambda k: (-3) ** -k + poisson(c)(k), lambda: mpf(1.75))),
)


@given(families, st.sampled_from([10, 15, 25]), st.integers(-500, 500))
def test_families_with_closed_forms(family, dps, exponent):
    mp.dps = dps
    term, truth = family
    unit = mp.ldexp(1, exponent)
    assert_converged(ms.sum_series(lambda k: unit * term(k), [0, inf]), lambda: unit * truth())


@pytest.mark.parametrize(
    ("name", "dps", "most"),
    [
        ("log 2", 15, 100),
        ("log 2", 50, 150),
        ("log 2", 300, 450),
        ("dilogarithm", 50, 250),
        ("cos(2k)/k", 50, 310),
        ("(-9)^k/k", 50, 290),
        ("e", 300, 260),
        ("log(k)/k^2", 50, 700),
    ],
)
def test_evaluations_stay_within_budget(name, dps, most):
    mp.dps = dps
    series = SUMMABLE[name]
    term = Counted(series.term)
    assert_right(nsum(term, [series.start, inf], method="multistep"), series.value)
    assert len(term.calls) <= most
