"""Time mpmath-multistep beside its peers, check every answer, and print Markdown tables.

    python benchmarks/run.py [section ...]

The peers need ``pip install -r benchmarks/requirements.txt``. All sections take about 15 minutes.
"""

from __future__ import annotations

import argparse
import os
import platform
import warnings

import mpmath
from against_mpmath import bare_table, everyday, lists_and_ranges, ordinary, sympy_input
from approximants import approximants
from arrays import arrays
from continuation import continuation
from integrals import integrals
from many_digits import from_functions, many_digits
from proportion import awkward_terms, far_bulks, fast_series, pixels
from scaling import scaling, start_up
from specialists import libraries, specialists
from verdicts import verdicts

import mpmath_multistep as ms

SECTIONS = {
    section.__name__: section
    for section in (
        verdicts,
        libraries,
        everyday,
        ordinary,
        awkward_terms,
        pixels,
        far_bulks,
        fast_series,
        many_digits,
        from_functions,
        scaling,
        specialists,
        continuation,
        integrals,
        lists_and_ranges,
        arrays,
        bare_table,
        approximants,
        sympy_input,
        start_up,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="section", help=", ".join(SECTIONS))
    chosen = parser.parse_args().sections or SECTIONS
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(f"unknown section {', '.join(unknown)}")
    warnings.simplefilter("error", ms.ConvergenceWarning)
    print(
        f"Python {platform.python_version()}, mpmath {mpmath.__version__} "
        f"({mpmath.libmp.BACKEND} backend), {platform.machine()}, {os.cpu_count()} cores"
    )
    for name in chosen:
        with mpmath.workdps(15):
            SECTIONS[name]()


if __name__ == "__main__":
    main()
