"""Where a formula changes, and whether all such places are known."""

import pytest

import mpmath_multistep as ms

sp = pytest.importorskip("sympy")

from sympy import I, Piecewise, S, Sum, exp, floor, log, oo, sin, sqrt  # noqa: E402
from sympy import KroneckerDelta as Delta  # noqa: E402

n, k = sp.symbols("n k")
FAR = 10**18 - 11


def step(condition):
    return Piecewise((1, condition), (0, True))


@pytest.mark.parametrize(
    ("term", "places"),
    [
        (exp(-n) * sin(n), []),
        (1 / (n**2 + 1), []),
        (1 / (n - FAR) ** 2, [FAR]),
        (1 / (n**2 - FAR**2), [-FAR, FAR]),
        (1 / (n**2 - 2 * 10**34), [-141421356237309504, 141421356237309504]),
        (1 / (I * n - I * FAR), [FAR]),
        (1 / (sqrt(n) - 10**9), [0, 10**18]),
        (1 / sp.factorial(FAR - n), [FAR + 1]),
        (Delta(n, FAR) + Delta(n, -7), [-7, FAR]),
        (Delta(n**3, FAR**3), [FAR]),
        (step((n > 10**17) & (n <= FAR)), [10**17, FAR]),
        (step(log(n) > 41), [0, 639843493530054949]),
        (step(2**n > 10**30), [100]),
        (sp.Max(n, FAR), [FAR]),
        (abs(n - FAR - S.Half), [FAR]),
        (step(n < oo), []),
    ],
    ids=str,
)
def test_all_breaks_are_listed(term, places):
    f = ms.as_term(sp.Lambda(n, term))
    assert f.has_all_breaks
    assert all(any(abs(b - place) <= 1 for b in f.breaks) for place in places)
    assert all(any(abs(b - place) <= 1 for place in places) for b in f.breaks)


@pytest.mark.parametrize(
    "term",
    [
        floor(n / 1000),
        sp.Mod(n, 2),
        floor(sqrt(n)),
        sp.SeqPer((1, 2, 3), (n, 0, oo)),
        step(sin(n / 1000) > 0),
        abs(sin(n)),
        step(n > 99 * log(n)),
        step(exp(exp(n)) > 10**9),
        sp.totient(n),
        sp.Lambda(n, Sum(Delta(n, k**2), (k, 1, 1000))),
    ],
    ids=str,
)
def test_breaks_that_never_end_or_cannot_be_listed(term):
    assert not ms.as_term(term).has_all_breaks


def test_a_far_pole_is_not_passed_over():
    result = ms.sum_series(Sum((-1) ** n / (n - 10**6 - S.Half), (n, 1, oo)))
    assert not result.converged or abs(abs(result.value) - 3.14159) < 1e-4
