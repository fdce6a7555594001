"""Padé approximants beside mpmath's, and their roots beside python-flint's."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from statistics import geometric_mean
from typing import Any

import mpmath
from mpmath import fac, mp, mpc, mpf
from timing import duration, race, table, times

import mpmath_multistep as ms

EXACT = {
    "log(1+z)/z": lambda j: Fraction((-1) ** j, j + 1),
    "exp z": lambda j: Fraction(1, math.factorial(j)),
    "arctan z": lambda j: Fraction((-1) ** (j // 2), j) if j % 2 else Fraction(0),
    "Σ (−z)^j j!": lambda j: Fraction((-1) ** j * math.factorial(j)),
    "cos z": lambda j: Fraction((-1) ** (j // 2) * (1 - j % 2), math.factorial(j)),
    "√(1+z)": lambda j: Fraction(math.comb(2 * j, j), (-4) ** j * (1 - 2 * j)),
}
FLOATING = {name: lambda j, c=c: mp.convert(c(j)) for name, c in EXACT.items()} | {
    "exp((1+2i)z)": lambda j: mpc(1, 2) ** j / fac(j),
    "10 poles, rounded": lambda j: mp.fsum(mp.sin(k) ** j for k in range(1, 11)),
}


def approximants() -> None:
    """A wrong answer raises an AssertionError."""
    with mp.workdps(200):
        pade = {name: _against_pade([c(j) for j in range(101)]) for name, c in FLOATING.items()}
    roots = {}
    for name, c in EXACT.items():
        r = ms.pade_approximant([c(j) for j in range(201)], 100, 100)
        with mp.workdps(15):
            roots[f"poles, {name}"] = _against_flint(r.poles, r.denominator)
            roots[f"zeros, {name}"] = _against_flint(r.zeros, r.numerator)
    rows = [
        _row("[50/50] at 200 digits", "`mpmath.pade`", pade),
        _row("Roots of an exact [100/100]", "python-flint", roots),
    ]
    header = "Work", "Peer", "Our time", "Its time over ours, geometric mean", "Worst"
    table("Approximants", header, rows)


def _row(work: str, peer: str, seconds: dict[str, tuple[float, float]]) -> Sequence[object]:
    ratios = {name: theirs / ours for name, (ours, theirs) in seconds.items()}
    worst = min(ratios, key=ratios.__getitem__)
    typical = duration(geometric_mean(ours for ours, _ in seconds.values()))
    mean = times(geometric_mean(ratios.values()))
    return work, peer, typical, mean, f"{times(ratios[worst])}, {worst}"


def _against_pade(c: list[Any]) -> tuple[float, float]:
    jobs = [partial(pade, c, 50, 50) for pade in (ms.pade_approximant, mpmath.pade)]
    (ours, r), (theirs, (p, q)) = race(jobs)
    z = mpf(1) / 8
    above, below = (mp.fsum(x * z**j for j, x in enumerate(part)) for part in (p, q))
    # mpmath.pade has no guard digits.
    assert abs(r(z) * below / above - 1) < mpf(10) ** (20 - mp.dps)
    return ours, theirs


def _against_flint(roots: Any, p: list[Fraction]) -> tuple[float, float]:
    import flint

    polynomial = flint.fmpq_poly([flint.fmpq(x.numerator, x.denominator) for x in p])
    with flint.ctx.workprec(mp.prec):
        (ours, found), (theirs, balls) = race([roots, polynomial.complex_roots])
    rest, tolerance = list(found), 2 * mp.eps
    with mp.extradps(20):
        for ball in (ball for ball, multiplicity in balls for _ in range(multiplicity)):
            z = mpc(mpf(ball.real.mid()), mpf(ball.imag.mid()))
            x = min(rest, key=lambda x, z=z: abs(x - z))
            assert abs(x - z) <= tolerance * abs(z) and isinstance(x, mpf) == ball.imag.is_zero()
            rest.remove(x)
    assert not rest
    return ours, theirs
