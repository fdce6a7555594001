"""Power series far outside their discs: the ε-table alone, and with m left open."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from mpmath import cbrt, lambertw, log, log10, mp, mpc, mpf, sqrt
from timing import duration, table

import mpmath_multistep as ms

COUNT, DIGITS = 40, 30


def _product(a: list[Fraction], b: list[Fraction]) -> list[Fraction]:
    return [sum((a[i] * b[n - i] for i in range(n + 1)), Fraction(0)) for n in range(COUNT)]


def _power(a: list[Any], p: Fraction) -> list[Fraction]:
    """Of a series that starts with 1."""
    a, b = a + [0] * COUNT, [Fraction(1)]
    for n in range(1, COUNT):
        b.append(sum(((p * i - n + i) * a[i] * b[n - i] for i in range(1, n + 1)), Fraction(0)) / n)
    return b


PAIR = _power([1, Fraction(-9, 5), 1], Fraction(1, 2))
LAMBERT = [Fraction((-j - 1) ** j, math.factorial(j + 1)) for j in range(COUNT)]
LOGARITHM = [Fraction((-1) ** j, j + 1) for j in range(COUNT)]
EDGES = _product(_power([1, 1], Fraction(1, 2)), _power([1, Fraction(-1, 3)], Fraction(1, 3)))

#: The coefficients, the point and the value there, from above if that is on a cut.
CASES: dict[str, tuple[list[Fraction], int, Callable[[], Any]]] = {
    "√(1 − 1.8z + z²)": (PAIR, 3, lambda: sqrt(mpf(23) / 5)),
    "√(1 + z)·∛(1 − z/3)": (EDGES, 10, lambda: sqrt(11) * cbrt(mpc(-7) / 3).conjugate()),
    "z/log(1 + z)": (_power(LOGARITHM, Fraction(-1)), 30, lambda: 30 / log(31)),
    "Lambert's W(z)/z": (LAMBERT, 1000, lambda: lambertw(1000) / 1000),
    "√(1 − 1.8z + z²)·W(z)/z": (
        _product(PAIR, LAMBERT),
        3,
        lambda: sqrt(mpf(23) / 5) * lambertw(3) / 3,
    ),
}


def continuation() -> None:
    """An error that is too small raises an AssertionError."""
    rows = []
    with mp.workdps(DIGITS):
        for name, (coeffs, z, truth) in CASES.items():
            alone = ms.continue_series(coeffs, z, side=1, m=1)
            began = time.process_time()
            result = ms.continue_series(coeffs, z, side=1)
            seconds = time.process_time() - began
            digits = (_digits(x, truth) for x in (alone, result))
            rows.append((name, z, *digits, result.method, duration(seconds)))
    header = "Function", "z", "Digits with m = 1", "With m open", "Method", "Time"
    table(f"Continuation from {COUNT} coefficients", header, rows)


def _digits(result: ms.Result, truth: Callable[[], Any]) -> str:
    """The correct ones, and in brackets those that are claimed."""
    with mp.extradps(DIGITS):
        error = abs(result.value - truth())
        assert error <= result.error
        correct = -log10(error / abs(truth()) + mpf(10) ** -DIGITS / 2)
    return f"{max(0, int(correct))} ({result.digits})"
