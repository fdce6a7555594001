"""Time mpmath-multistep beside its peers, check every answer, and print Markdown tables.

    python benchmarks/run.py [section ...]

The peers need ``pip install -r benchmarks/requirements.txt``. All sections take about five minutes,
and ``scaling`` needs Linux.
"""

from __future__ import annotations

import argparse
import math
import os
import platform
import runpy
import subprocess
import sys
import warnings
from collections.abc import Iterable, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

import mpmath
from mpmath import cos, inf, log, mp, mpc, mpf, nsum, pi, sin, zeta
from timing import Job, duration, race, table

import mpmath_multistep as ms

SERIES = {
    "Σ (−1)^k/(k+1)": (lambda k: (-1) ** k / (k + 1), 0, lambda: log(2)),
    "Σ 2^−k/k²": (lambda k: 2**-k / k**2, 1, lambda: pi**2 / 12 - log(2) ** 2 / 2),
    "Σ cos(2k)/k": (lambda k: cos(2 * k) / k, 1, lambda: -log(2 * sin(1))),
    "Σ (−2)^k/k": (lambda k: (-2) ** k / k, 1, lambda: -log(3)),
    "Σ (i/2)^k/k": (lambda k: mpc(0, 0.5) ** k / k, 1, lambda: -log(1 - mpc(0, 0.5))),
}
SLOW_SERIES = {
    "Σ 1/k²": (lambda k: 1 / k**2, 1, lambda: zeta(2)),
    "Σ log k/k²": (lambda k: log(k) / k**2, 2, lambda: -zeta(2, derivative=1)),
}
ALL_SERIES = SERIES | SLOW_SERIES
ALTERNATING, LOGARITHMIC = "Σ (−1)^k/(k+1)", "Σ log k/k²"

#: Runs in a process of its own, so that peak memory is its own. It prints seconds and megabytes.
CHILD = """
import sys, time
dps, method, hide_gmpy2 = int(sys.argv[1]), sys.argv[2], sys.argv[3] == "True"
if hide_gmpy2:
    sys.modules["gmpy2"] = None
from mpmath import inf, log, mp, nsum
import mpmath_multistep
def run():
    began = time.perf_counter()
    value = nsum(lambda k: (-1) ** k / (k + 1), [0, inf], method=method)
    return time.perf_counter() - began, value
run()
mp.dps = dps
seconds, value = min(run() for _ in range(5 if dps <= 300 else 1))
mp.dps += 20
assert abs(value / log(2) - 1) < mp.mpf(10) ** -dps
with open("/proc/self/status") as status:  # getrusage would count the parent's memory too
    print(seconds, next(int(line.split()[1]) for line in status if "VmHWM" in line) / 1024)
"""

IMPORT_CHILD = """
import time, mpmath
began = time.perf_counter()
import mpmath_multistep
imported = time.perf_counter()
mpmath.nsum(lambda k: 2**-k, [0, mpmath.inf], method="multistep")
print(imported - began, time.perf_counter() - imported)
"""


def digits(value: Any, truth: Job) -> int:
    """Correct digits, up to the working precision."""
    dps = mp.dps
    with mp.extradps(20):
        error = abs(mp.convert(value) / truth() - 1)
        return dps if not error else max(0, min(dps, int(-mp.log10(error))))


def cell(outcome: tuple[float, Any], truth: Job) -> str:
    seconds, value = outcome
    correct = digits(value, truth)
    return duration(seconds) + (f" (only {correct} digits)" if correct < mp.dps else "")


def by_nsum(name: str, method: str) -> Job:
    term, start, _ = ALL_SERIES[name]
    return lambda: nsum(term, [start, inf], method=method)


def by_pari(command: str) -> Job:
    from cypari import pari

    pari.allocatemem(2**28, silent=True)
    pari.default("realprecision", mp.dps + 2)
    return lambda: str(pari(command)).replace(" ", "")


def by_sympy(name: str) -> Job:
    import sympy

    k = sympy.Symbol("k", integer=True)
    term = {ALTERNATING: (-1) ** k / (k + 1), "Σ 1/k²": 1 / k**2}[name]
    return lambda: sympy.Sum(term, (k, ALL_SERIES[name][1], sympy.oo)).evalf(mp.dps + 2)


def child(code: str, *arguments: object) -> list[float]:
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return [float(x) for x in subprocess.check_output(command, text=True).split()]


def against_nsum() -> None:
    def rows() -> Iterable[Sequence[object]]:
        for mp.dps in (15, 50, 300):
            ratios = []
            for name, (_, _, truth) in SERIES.items():
                ours, *theirs = race([by_nsum(name, m) for m in ("multistep", "r+s", "shanks")])
                faster = min(theirs, key=lambda outcome: outcome[0])
                ratios.append(faster[0] / ours[0])
                yield mp.dps, name, cell(ours, truth), cell(faster, truth), f"{ratios[-1]:.1f}×"
            yield mp.dps, "**geometric mean**", "", "", f"**{math.prod(ratios) ** 0.2:.1f}×**"

    header = "Digits", "Series", "multistep", "Faster of default and shanks", "Ratio"
    table("Against nsum", header, rows())


def scaling() -> None:
    def measured(
        dps: int, method: str = "multistep", hide_gmpy2: bool = False
    ) -> tuple[float, str]:
        seconds, megabytes = child(CHILD, dps, method, hide_gmpy2)
        return seconds, f"{duration(seconds)}, {megabytes:.0f} MB"

    def rows() -> Iterable[Sequence[object]]:
        for dps in (300, 1000, 3000):
            seconds, ours = measured(dps)
            if dps > 1000:
                yield dps, ours, "not run", "not run", ""
                continue
            theirs = min(measured(dps, method) for method in ("r+s", "shanks"))
            yield (
                dps,
                ours,
                measured(dps, hide_gmpy2=True)[1],
                theirs[1],
                f"{theirs[0] / seconds:.0f}×",
            )

    header = "Digits", "multistep", "Without gmpy2", "Faster of default and shanks", "Ratio"
    table(f"Time and peak memory for {ALTERNATING}", header, rows())


def tables() -> None:
    mp.dps = 300
    S = list(accumulate(mpf(-1) ** k / (k + 1) for k in range(301)))
    jobs = [lambda m=m: ms.multistep(m).update_psum(S)[0] for m in range(1, 6)]
    outcomes = race([lambda: mpmath.shanks(S)[-1][-1], *jobs])
    names = ["`mpmath.shanks`", *(f"`multistep({m}).update_psum`" for m in range(1, 6))]
    rows = [
        (name, duration(seconds), f"{seconds / outcomes[1][0]:.1f}×", digits(value, lambda: log(2)))
        for name, (seconds, value) in zip(names, outcomes, strict=True)
    ]
    header = "Table", "Time", "Relative to m = 1", "Correct digits"
    table("The table of 301 members at 300 digits", header, rows)


def peers() -> None:
    def rivals(name: str) -> dict[str, Job]:
        methods = ("levin", "alternating") if name == ALTERNATING else ("levin", "euler-maclaurin")
        jobs = {f"`nsum`, {method}": by_nsum(name, method) for method in methods}
        if name == ALTERNATING:
            jobs["PARI `sumalt`"] = by_pari("sumalt(k = 0, (-1)^k/(k+1))")
        else:
            term = "log(k)/k^2" if name == LOGARITHMIC else "1/k^2"
            jobs |= {f"PARI `{f}`": by_pari(f"{f}(k = 1, {term})") for f in ("sumpos", "sumnum")}
        return jobs if name == LOGARITHMIC else jobs | {"SymPy `evalf`": by_sympy(name)}

    def rows() -> Iterable[Sequence[object]]:
        for name, dps in (
            (ALTERNATING, 300),
            ("Σ 1/k²", 100),
            (LOGARITHMIC, 100),
            (LOGARITHMIC, 300),
        ):
            mp.dps = dps
            jobs = {"multistep": by_nsum(name, "multistep")} | rivals(name)
            if dps > 100 and name == LOGARITHMIC:  # these take minutes here
                jobs = {peer: job for peer, job in jobs.items() if "nsum" not in peer}
            outcomes = race(list(jobs.values()))
            for peer, outcome in zip(jobs, outcomes, strict=True):
                ratio = f"{float(f'{outcome[0] / outcomes[0][0]:.2g}'):g}×"
                yield name, dps, peer, cell(outcome, ALL_SERIES[name][2]), ratio

    header = "Series", "Digits", "Method", "Time", "Relative to multistep"
    table("Specialised peers", header, rows())


def reliability() -> None:
    """The series of the test suite, which are chosen to be awkward."""
    known = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "known_series.py"))
    cases = [
        s
        for kind in ("CONVERGENT", "WITH_ANTILIMIT", "HARD", "NO_SUM")
        for s in known[kind].values()
    ]
    mp.dps = 15

    def verdict(series: Any, options: dict[str, Any]) -> str:
        try:
            value = nsum(series.term, [series.start, inf], **options)
        except (ms.ConvergenceWarning, mp.NoConvergence, ArithmeticError):
            return "flagged"
        with mp.extradps(40):
            truth = series.value() if series.value else mp.nan
            return "right" if abs(value - truth) <= 1e-15 * (abs(truth) or 1) else "wrong"

    def row(name: str, **options: Any) -> Sequence[object]:
        verdicts = [verdict(series, options) for series in cases]
        return name, *map(verdicts.count, ("right", "flagged", "wrong"))

    rows = (
        row("multistep", method="multistep"),
        row("default"),
        row("default, `strict`", strict=True),
    )
    header = "`nsum` method", "Right", "Warning or exception", "Silently wrong"
    table(f"Verdicts on {len(cases)} series at 15 digits", header, rows)


def overheads() -> None:
    import sympy

    mp.dps = 50
    k = sympy.Symbol("k")
    rows: list[Sequence[object]] = []
    for name, expr in ((ALTERNATING, (-1) ** k / (k + 1)), (LOGARITHMIC, sympy.log(k) / k**2)):
        term, start, truth = ALL_SERIES[name]
        series = sympy.Sum(expr, (k, start, sympy.oo))
        jobs = [lambda a=a: ms.sum_series(*a) for a in ((series,), (term, [start, inf]))]
        symbolic, plain = race(jobs)
        text = f"{cell(symbolic, truth)}, against {cell(plain, truth)} for a lambda"
        rows.append((f"{name} as a SymPy `Sum`, 50 digits", text))
    imported, first_call = min(child(IMPORT_CHILD) for _ in range(9))
    rows.append(("Importing the package after mpmath", duration(imported)))
    rows.append(("The first call, which loads the rest of it", duration(first_call)))
    table("Overheads", ("What", "Time"), rows)


def main() -> None:
    sections = {
        f.__name__: f for f in (reliability, against_nsum, scaling, tables, peers, overheads)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="section", help=", ".join(sections))
    chosen = parser.parse_args().sections or sections
    if unknown := set(chosen) - set(sections):
        parser.error(f"unknown section {', '.join(unknown)}")
    warnings.simplefilter("error", ms.ConvergenceWarning)
    print(
        f"Python {platform.python_version()}, mpmath {mpmath.__version__} "
        f"({mpmath.libmp.BACKEND} backend), {platform.machine()}, {os.cpu_count()} cores"
    )
    for name in chosen:
        sections[name]()


if __name__ == "__main__":
    main()
