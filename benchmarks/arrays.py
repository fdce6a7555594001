"""Time and peak memory for large arrays, each in a process of its own. Needs Linux."""

from __future__ import annotations

from pathlib import Path

from scaling import child
from timing import duration, table

#: Runs a setup, which defines ``job`` and ``truth``. Prints the seconds, those of them that were
#: spent in ``timed`` functions, the megabytes, and the largest true and claimed errors.
CHILD = """
import sys, time
sys.path.append(sys.argv[1])
import numpy as np
from mpmath import expm, fac, inf, matrix
from mpmath_multistep import extrapolate, sum_series
from vector_iterations import gauss_seidel, pagerank
n, random, inside = int(sys.argv[3]), np.random.default_rng(1), []
def timed(f):
    def call(k):
        began = time.process_time()
        value = f(k)
        inside.append(time.process_time() - began)
        return value
    return call
exec(sys.argv[2])
sum_series(lambda k: [2**-k], [0, inf])
began = time.process_time()
result = job()
print(time.process_time() - began, sum(inside))
with open("/proc/self/status") as status:
    print(next(int(line.split()[1]) for line in status if "VmHWM" in line) / 1024)
value, error = (np.array(x.tolist(), float) for x in (result.value, result.error))
off = abs(value - truth)
assert (off <= error + 4e-16 * abs(truth)).all()  # the truth is in doubles
print(off.max(), error.max())
"""

EXPONENTIALS = """
x = np.linspace(0, 3, n)
job, truth = lambda: sum_series(timed(lambda k: x**k / fac(k)), [0, inf]), np.exp(x)
"""

MATRIX = """
A = matrix({}(random.normal(size=(n, n)) / n**0.5).tolist())
job = lambda: sum_series(timed(lambda k: A**k / fac(k)), [0, inf])
truth = np.array(expm(A).tolist(), float)
"""

ITERATION = """
members, truth = {}
job = lambda: extrapolate(members)
"""


def arrays() -> None:
    tests = Path(__file__).parents[1] / "tests"

    def row(name: str, setup: str, n: int, entries: int) -> list[str]:
        seconds, inside, megabytes, off, claimed = child(CHILD, tests, setup, n)
        times = duration(seconds), duration(seconds / entries), duration(inside) if inside else ""
        return [name, f"{entries:,}", *times, f"{megabytes:.0f} MB", f"{off:.0e}", f"{claimed:.0e}"]

    cases = [
        *(("`x**k / fac(k)`", EXPONENTIALS, n, n) for n in (100, 1000, 40_000)),
        ("`A**k / fac(k)`, 5×5", MATRIX.format(""), 5, 25),
        ("The same, triangular", MATRIX.format("np.triu"), 5, 25),
        ("The same, 40×40 and full", MATRIX.format(""), 40, 1600),
        ("Gauss–Seidel, 40 steps", ITERATION.format("gauss_seidel(n, 41)"), 50, 50),
        *(
            ("PageRank, 40 steps", ITERATION.format("pagerank(n, 41, random)"), n, n)
            for n in (100, 1000, 40_000)
        ),
    ]
    header = "Problem", "Entries", "Time", "For each entry", "In the function", "Peak memory"
    table("Arrays", (*header, "True error", "Claimed"), (row(*case) for case in cases))
