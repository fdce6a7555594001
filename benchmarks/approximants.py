"""Time Padé approximants beside mpmath, and their roots beside python-flint.

python benchmarks/approximants.py
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import mpmath
from mpmath import fac, mp, mpc, mpf
from timing import duration, race, table

import mpmath_multistep as ms

HEADER = "What", "multistep", "Peer", "Peer's time over ours"

EXACT = {
    "log(1+z)/z": lambda j: Fraction((-1) ** j, j + 1),
    "exp z": lambda j: Fraction(1, math.factorial(j)),
    "arctan z": lambda j: Fraction((-1) ** (j // 2), j) if j % 2 else Fraction(0),
    "Σ (−z)^j j!": lambda j: Fraction((-1) ** j * math.factorial(j)),
    "√(1+z)": lambda j: Fraction(math.comb(2 * j, j), (-4) ** j * (1 - 2 * j)),
}
FLOATING = {name: lambda j, c=c: mp.convert(c(j)) for name, c in EXACT.items()} | {
    "exp((1+2i)z)": lambda j: mpc(1, 2) ** j / fac(j),
    "10 poles, rounded": lambda j: mp.fsum(mp.sin(k) ** j for k in range(1, 11)),
}


def approximants() -> Iterator[Sequence[object]]:
    """Rows under ``HEADER``. A wrong answer raises an AssertionError."""
    for name, c in FLOATING.items():
        with mp.workdps(200):
            seconds = _against_pade([c(j) for j in range(101)])
        yield _row(f"[50/50] of {name} at 200 digits, against `mpmath.pade`", *seconds)
    for name, c in EXACT.items():
        r = ms.pade_approximant([c(j) for j in range(201)], 100, 100)
        for roots, p in ((r.poles, r.denominator), (r.zeros, r.numerator)):
            with mp.workdps(15):
                seconds = _against_flint(roots, p)
            yield _row(
                f"{roots.__name__} of the exact [100/100] of {name}, against FLINT", *seconds
            )


def _row(what: str, ours: float, theirs: float) -> Sequence[object]:
    return what, duration(ours), duration(theirs), f"{theirs / ours:.1f}×"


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


if __name__ == "__main__":
    table("Approximants", HEADER, approximants())
