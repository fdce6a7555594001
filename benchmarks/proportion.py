"""Whether the cost follows the work: easy sums beside a plain loop or mpmath, and far bulks."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import mpmath
from mpmath import binomial, cot, e, euler, exp, fac, harmonic, inf, log, mp, mpf, pi, rf, sin, sqrt
from timing import cell, digits, duration, from_tests, race, table, times

import mpmath_multistep as ms

#: The term, its first index and its sum.
FAST_SERIES = {
    "Σ 1/k!": (lambda k: 1 / fac(k), 0, lambda: e),
    "Σ 2^−k/k": (lambda k: 2**-k / k, 1, lambda: log(2)),
    "Σ 1/(k² C(2k, k))": (lambda k: 1 / (k**2 * binomial(2 * k, k)), 1, lambda: pi**2 / 18),
}

#: Terms in doubles, as in a picture that takes one sum for each pixel.
Q = 0.3 + 0.4j
PIXELS = {
    "Σ sin(qⁿ)": lambda n: mpmath.fp.sin(Q**n),
    "Σ qⁿ/(1 − qⁿ)": lambda n: Q**n / (1 - Q**n),
    "Σ q^(n²)": lambda n: Q ** (n * n),
    "Σ 1.7ⁿ/n!": lambda n: 1.7**n / mpmath.fp.fac(n),
}

#: The plain loop works with so many more digits, or its last ones would be wrong.
GUARD_DIGITS = 10

A, B, C, Z = 19.728, -9.3557, -0.69415, -1.5807
POLE = 57929.25

harmonic_by_adding = from_tests("everyday.py")["harmonic_by_adding"]

#: The name of the function, its arguments, the digits and the value.
AWKWARD_TERMS = {
    "Σ 1/`math.factorial(k)`": (
        "nsum",
        (lambda k: 1 / math.factorial(int(k)), [0, inf]),
        15,
        lambda: e,
    ),
    "Σ exp(−exp k)": (
        "nsum",
        (lambda k: exp(-exp(k)), [0, inf]),
        15,
        lambda: mp.fsum(exp(-exp(k)) for k in range(9)),
    ),
    "lim H_n − log n, by a loop": (
        "limit",
        (lambda n: harmonic_by_adding(n) - log(n), inf),
        15,
        lambda: euler,
    ),
    "A divergent ₂F₁, by `rf`": (
        "nsum",
        (lambda k: rf(A, k) * rf(B, k) / rf(C, k) * Z**k / fac(k), [0, inf]),
        30,
        lambda: mp.hyp2f1(A, B, C, Z),
    ),
}

#: The term, its range and its sum.
FAR_BULKS = {
    "Σ 17000^k/k!": (lambda k: 17000**k / fac(k), [0, inf], lambda: exp(17000)),
    "Σ exp(−(k − 679819)²/20000)": (
        lambda k: exp(-((k - 679819) ** 2) / 20000),
        [-inf, inf],
        lambda: sqrt(20000 * pi),
    ),
    "Σ 1/(k² − 57929.25²)": (
        lambda k: 1 / (k * k - POLE**2),
        [1, inf],
        lambda: (1 / mpf(POLE) - pi * cot(pi * POLE)) / (2 * POLE),
    ),
    "Σ sin(k/2000)/k": (lambda k: sin(k / 2000) / k, [1, inf], lambda: (pi - 1 / mpf(2000)) / 2),
    "Σ sin(k/10⁶)/k": (lambda k: sin(k / 10**6) / k, [1, inf], lambda: (pi - mpf(10) ** -6) / 2),
    "Σ 1/k to 10⁹": (lambda k: 1 / k, [1, 10**9], lambda: harmonic(10**9)),
    "Σ 1/k to 10¹⁸": (lambda k: 1 / k, [1, 10**18], lambda: harmonic(10**18)),
}


def by_loop(term: Callable[[Any], Any], start: int) -> Any:
    with mp.extradps(GUARD_DIGITS):
        total, k = mp.zero, mpf(start)
        while abs(x := term(k)) > mp.eps * abs(total):
            total, k = total + x, k + 1
    return +total


def fast_series() -> None:
    precisions = 100, 1000, 3000

    def ratios(term: Callable[[Any], Any], start: int, truth: Callable[[], Any]) -> Iterator[str]:
        for mp.dps in precisions:
            ours, loop = race([partial(ms.nsum, term, [start, inf]), partial(by_loop, term, start)])
            assert digits(ours[1], truth) == digits(loop[1], truth) == mp.dps
            yield f"{duration(ours[0])}, {times(ours[0] / loop[0])}"

    rows = ((name, *ratios(*series)) for name, series in FAST_SERIES.items())
    header = "Series", *(f"{dps:,} digits" for dps in precisions)
    table("Fast series: our time, and its ratio to that of a plain loop", header, rows)


def pixels() -> None:
    def rows() -> Iterator[Sequence[object]]:
        for name, term in PIXELS.items():
            call = partial(mpmath.fp.nsum, term, [1, inf])
            ours, theirs = race([partial(call, method="multistep"), call])
            assert abs(ours[1] / sum(map(term, range(1, 100))) - 1) < 1e-12
            yield name, duration(ours[0]), duration(theirs[0]), times(ours[0] / theirs[0])

    table("Fast series on fp", ("Series", "multistep", "mpmath", "Our time over mpmath's"), rows())


def awkward_terms() -> None:
    def rows() -> Iterator[Sequence[object]]:
        for name, (function, arguments, mp.dps, truth) in AWKWARD_TERMS.items():
            ours, theirs = race(
                [
                    partial(getattr(ms, function), *arguments, full_output=True),
                    partial(getattr(mpmath, function), *arguments),
                ]
            )
            cells = cell((ours[0], ours[1].value), truth), cell(theirs, truth)
            yield name, mp.dps, *cells, times(ours[0] / theirs[0])

    header = "Problem", "Digits", "multistep", "mpmath", "Our time over mpmath's"
    table("Terms that are costly far out", header, rows())


def far_bulks() -> None:
    def cells(term: Callable[[Any], Any], interval: Any, truth: Callable[[], Any]) -> Iterator[str]:
        for mp.dps in (15, 50):
            ((seconds, result),) = race([partial(ms.sum_series, term, interval, strict=True)])
            yield f"{cell((seconds, result.value), truth)}, {result.terms:,} terms"

    rows = ((name, *cells(*series)) for name, series in FAR_BULKS.items())
    table("Sums whose bulk is far away", ("Series", "15 digits", "50 digits"), rows)
