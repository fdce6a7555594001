"""Our method beside mpmath's default: on the problems of its manual, and on ordinary series."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import accumulate
from statistics import geometric_mean
from typing import Any

import mpmath
from mpmath import cos, inf, log, mp, mpc, mpf, nsum, pi, sin
from timing import cell, digits, duration, from_tests, race, table, times

import mpmath_multistep as ms

OURS = {"method": "multistep"}

SERIES = {
    "Σ (−1)^k/(k+1)": (lambda k: (-1) ** k / (k + 1), 0, lambda: log(2)),
    "Σ 2^−k/k²": (lambda k: 2**-k / k**2, 1, lambda: pi**2 / 12 - log(2) ** 2 / 2),
    "Σ cos(2k)/k": (lambda k: cos(2 * k) / k, 1, lambda: -log(2 * sin(1))),
    "Σ (−2)^k/k": (lambda k: (-2) ** k / k, 1, lambda: -log(3)),
    "Σ (i/2)^k/k": (lambda k: mpc(0, 0.5) ** k / k, 1, lambda: -log(1 - mpc(0, 0.5))),
}


def everyday() -> None:
    """Each call in the manual counts once, so its loop over 15 geometric series is one problem."""
    collection = from_tests("everyday.py")
    problems = {name: [problem] for name, problem in collection["PROBLEMS"].items()}
    problems["Σ n^k for 15 integers n"] = list(collection["GEOMETRIC"].values())

    def solved(group: list[Any], **method: str) -> list[Any]:
        return [getattr(mp, p.function)(p.f, *p.arguments, **p.options, **method) for p in group]

    def are_right(values: list[Any], group: list[Any]) -> bool:
        return all(digits(x, p.value) == mp.dps for x, p in zip(values, group, strict=True))

    def ratios() -> Iterator[tuple[str, float]]:
        for name, group in problems.items():
            if are_right(solved(group), group):
                ours, theirs = race([partial(solved, group, **OURS), partial(solved, group)])
                assert are_right(ours[1], group), name
                yield name, theirs[0] / ours[0]

    def rows() -> Iterator[Sequence[object]]:
        for mp.dps in (15, 50):
            if mp.dps > 15:
                del problems["Madelung"]  # both take many minutes
            found = dict(ratios())
            worst, best = min(found, key=found.__getitem__), max(found, key=found.__getitem__)
            yield (
                mp.dps,
                f"{len(found)} of {len(problems)}",
                f"**{times(geometric_mean(found.values()))}**",
                sum(ratio > 1 for ratio in found.values()),
                f"{times(found[worst])}, {worst}",
                f"{times(found[best])}, {best}",
            )

    header = "Digits", "Right in mpmath", "Geometric mean", "We are faster on", "Worst", "Best"
    table("The problems of mpmath's manual", header, rows())


def ordinary() -> None:
    def rows() -> Iterator[Sequence[object]]:
        for mp.dps in (15, 50, 300):
            ratios = {}
            for name, (term, start, truth) in SERIES.items():
                methods = ("multistep", "r+s", "shanks")
                ours, *theirs = race([partial(nsum, term, [start, inf], method=m) for m in methods])
                assert digits(ours[1], truth) == mp.dps, name
                ratios[name] = min(seconds for seconds, _ in theirs) / ours[0]
            mean = f"**{times(geometric_mean(ratios.values()))}**"
            yield mp.dps, *map(times, ratios.values()), mean

    table("Ordinary series", ("Digits", *SERIES, "Geometric mean"), rows())


def lists_and_ranges() -> None:
    def rows() -> Iterator[Sequence[object]]:
        mp.dps = 15
        lists = {
            "30 terms of Σ (−1)^k/k": [mpf(-1) ** k / k for k in range(1, 31)],
            "30 terms of Σ 1/k², as Fractions": [Fraction(1, k * k) for k in range(1, 31)],
            "30 terms of Σ 1/k², as floats": [1 / k**2 for k in range(1, 31)],
        }
        for name, terms in lists.items():
            S = list(accumulate(map(mp.convert, terms)))
            (ours, _), (theirs, _) = race(
                [partial(ms.sum_series, terms), partial(mpmath.shanks, S)]
            )
            yield name, "`shanks`", duration(ours), duration(theirs), times(ours / theirs)
        for name, term in {"1/k²": lambda k: 1 / k**2, "sin(k)/k": lambda k: sin(k) / k}.items():
            jobs = [partial(nsum, term, [1, 10**5], **method) for method in (OURS, {})]
            (ours, _), (theirs, _) = race(jobs)
            what = f"10⁵ terms of Σ {name}"
            yield what, "`nsum`", duration(ours), duration(theirs), times(ours / theirs)

    header = "Work", "Against", "multistep", "mpmath", "Our time over mpmath's"
    table("Lists and finite ranges", header, rows())


def bare_table() -> None:
    mp.dps = 300
    S = list(accumulate(mpf(-1) ** k / (k + 1) for k in range(301)))
    jobs = [lambda m=m: ms.multistep(m).update_psum(S)[0] for m in range(1, 6)]
    outcomes = race([lambda: mpmath.shanks(S)[-1][-1], *jobs])
    names = ["`mpmath.shanks`", *(f"`multistep({m}).update_psum`" for m in range(1, 6))]
    rows = [
        (name, duration(seconds), times(seconds / outcomes[1][0]), digits(value, lambda: log(2)))
        for name, (seconds, value) in zip(names, outcomes, strict=True)
    ]
    header = "Table", "Time", "Relative to m = 1", "Correct digits"
    table("The table of 301 members at 300 digits", header, rows)


def sympy_input() -> None:
    import sympy

    mp.dps = 50
    k = sympy.Symbol("k")
    term, start, truth = SERIES["Σ (−1)^k/(k+1)"]
    series = sympy.Sum((-1) ** k / (k + 1), (k, start, sympy.oo))
    outcomes = race([partial(ms.sum_series, series), partial(ms.sum_series, term, [start, inf])])
    table(
        "Σ (−1)^k/(k+1) at 50 digits",
        ("As a SymPy `Sum`", "As a lambda"),
        [[cell(x, truth) for x in outcomes]],
    )
