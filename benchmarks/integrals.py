"""Oscillatory integrals, beside mpmath's quadosc."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import mpmath
from mpmath import cos, e, euler, exp, expj, inf, j0, log, mp, pi, sin, sqrt
from timing import cell, digits, race, table, times

import mpmath_multistep as ms

HALF, LINE, UNIT = [0, inf], [-inf, inf], {"omega": 1}

#: The integrand, its interval, its wave and the value.
CASES: dict[str, tuple[Callable[[Any], Any], list[Any], dict[str, Any], Callable[[], Any]]] = {
    "sin x/x": (lambda x: sin(x) / x, HALF, UNIT, lambda: pi / 2),
    "cos x/(1 + x²)": (lambda x: cos(x) / (1 + x**2), HALF, UNIT, lambda: pi / e / 2),
    "e^−x·cos x": (lambda x: exp(-x) * cos(x), HALF, UNIT, lambda: mp.mpf(0.5)),
    "e^ix/(x − i), both ways": (lambda x: expj(x) / (x - 1j), LINE, UNIT, lambda: 2j * pi / e),
    "J₀(x)": (j0, HALF, UNIT, lambda: mp.one),
    "sin x²": (lambda x: sin(x**2), HALF, {"zeros": lambda n: sqrt(pi * n)}, lambda: sqrt(pi / 8)),
    "sin²x/x²": (lambda x: (sin(x) / x) ** 2, HALF, UNIT, lambda: pi / 2),
    "cos x/√x": (lambda x: cos(x) / sqrt(x), HALF, UNIT, lambda: sqrt(pi / 2)),
    "log x·sin x/x": (lambda x: log(x) * sin(x) / x, HALF, UNIT, lambda: -euler * pi / 2),
    "sin²x/x^1.5": (lambda x: sin(x) ** 2 / x**1.5, HALF, UNIT, lambda: sqrt(pi)),
    "cos 50x/(1 + x²)": (
        lambda x: cos(50 * x) / (1 + x**2),
        HALF,
        {"omega": 50},
        lambda: pi / 2 * exp(-50),
    ),
}


def integrals() -> None:
    """A value of ours that lacks a digit raises an AssertionError."""
    for dps in (15, 40):
        rows = []
        with mp.workdps(dps):
            for name, (f, interval, wave, truth) in CASES.items():
                jobs = [partial(x.quadosc, f, interval, **wave) for x in (mpmath, ms)]
                theirs, ours = race(jobs)
                assert digits(ours[1], truth) == dps
                rows.append(
                    (name, cell(theirs, truth), cell(ours, truth), times(theirs[0] / ours[0]))
                )
        header = "Integrand", "mpmath", "multistep", "Speed-up"
        table(f"Oscillatory integrals at {dps} digits", header, rows)
