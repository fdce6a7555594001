"""Time and peak memory at thousands of digits, each in a process of its own. Needs Linux."""

from __future__ import annotations

import subprocess
import sys

from timing import duration, table

#: Prints the seconds and the megabytes, and then checks the value against Arb's.
CHILD = """
import sys, time
term, truth, dps, hide_gmpy2 = sys.argv[1], sys.argv[2], int(sys.argv[3]), sys.argv[4] == "True"
if hide_gmpy2:
    sys.modules["gmpy2"] = None
from mpmath import binomial, inf, mp
from mpmath_multistep import nsum
f = eval("lambda k: " + term)
nsum(f, [1, inf])
mp.dps = dps
began = time.perf_counter()
value = nsum(f, [1, inf])
seconds = time.perf_counter() - began
with open("/proc/self/status") as status:  # getrusage would count the parent's memory too
    print(seconds, next(int(line.split()[1]) for line in status if "VmHWM" in line) / 1024)
from flint import arb, ctx
mp.dps = ctx.dps = dps + 20
truth = mp.ldexp(*map(int, eval(truth).mid().man_exp()))
assert abs(value / truth - 1) < mp.mpf(10) ** -dps
"""

IMPORT_CHILD = """
import time, mpmath
began = time.perf_counter()
import mpmath_multistep
imported = time.perf_counter()
mpmath.nsum(lambda k: 2**-k, [0, mpmath.inf], method="multistep")
print(imported - began, time.perf_counter() - imported)
"""


def child(code: str, *arguments: object) -> list[float]:
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return [float(x) for x in subprocess.check_output(command, text=True).split()]


def scaling() -> None:
    def measured(term: str, truth: str, dps: int, hide_gmpy2: bool = False) -> str:
        seconds, megabytes = child(CHILD, term, truth, dps, hide_gmpy2)
        return f"{duration(seconds)}, {megabytes:.0f} MB"

    rows = (
        (name, measured(*series, 1000), measured(*series, 1000, True), measured(*series, 10000))
        for name, series in {
            "Σ (−1)^k/(k+1)": ("(-1) ** (k - 1) / k", "arb.const_log2()"),
            "Σ 1/k²": ("1 / k**2", "arb(2).zeta()"),
        }.items()
    )
    header = "Series", "1,000 digits", "The same without gmpy2", "10,000 digits"
    table("Time and peak memory", header, rows)
    term = "5 * (-1) ** (k - 1) / (2 * k**3 * binomial(2 * k, k))"
    row = "ζ(3), by Apéry", measured(term, "arb(3).zeta()", 10**6)
    table("Time and peak memory for a function", ("Series", "1,000,000 digits"), [row])


def start_up() -> None:
    seconds = min(child(IMPORT_CHILD) for _ in range(9))
    header = "Importing the package after mpmath", "The first call, which loads the rest"
    table("Start-up", header, [[duration(x) for x in seconds]])
