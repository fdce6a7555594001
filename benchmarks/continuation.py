"""Power series far outside their discs, at one point and along a curve."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from mpmath import cbrt, lambertw, log, log10, mp, mpc, mpf, sqrt
from timing import duration, table, times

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

#: Those of ∫ exp(−x² − z·x⁴) dx/√π, whose series converges nowhere.
QUARTIC = [
    Fraction((-1) ** j * math.factorial(4 * j), 16**j * math.factorial(2 * j) * math.factorial(j))
    for j in range(COUNT)
]

#: The coefficients and the options.
CURVES: dict[str, tuple[list[Fraction], dict[str, Any]]] = {
    "√(1 − 1.8z + z²)": (PAIR, {}),
    "Lambert's W(z)/z": (LAMBERT, {}),
    "∫ exp(−x² − z·x⁴) dx": (QUARTIC, {}),
    "The same, with `borel=True`": (QUARTIC, {"borel": True}),
    "The same, with `at_infinity`": (QUARTIC, {"at_infinity": (-0.25, 0.5)}),
}
POINTS = [k / 20 for k in range(1, 201)]

#: Separate calls are timed at one point in so many.
SAMPLING = 10


def continuation() -> None:
    _far_points()
    _curves()


def _curves() -> None:
    rows = []
    for name, (coeffs, options) in CURVES.items():
        began = time.process_time()
        ms.continue_series(coeffs, POINTS, **options)
        together = time.process_time() - began
        for z in POINTS[SAMPLING // 2 :: SAMPLING]:
            ms.continue_series(coeffs, z, **options)
        apart = SAMPLING * (time.process_time() - began - together)
        rows.append((name, duration(together), duration(apart), times(apart / together)))
    header = "Function", "One call", "A call for each point", "Gain"
    table(f"{len(POINTS)} points from 0 to {POINTS[-1]:g}", header, rows)


def _far_points() -> None:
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
