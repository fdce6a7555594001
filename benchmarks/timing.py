"""Timing rivals, checking their answers, and printing the results as Markdown tables."""

from __future__ import annotations

import runpy
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from time import perf_counter
from typing import Any

from mpmath import mp

Job = Callable[[], Any]

#: A race ends after the first round that brings it to this many seconds, or after so many rounds.
SECONDS = 1.5
ROUNDS = 40


def race(jobs: Sequence[Job]) -> list[tuple[float, Any]]:
    """The best time and the result of each job.

    The jobs take turns of a single call, so none finds the processor's caches as it left them.
    """
    best, results, start = [float("inf")] * len(jobs), [None] * len(jobs), perf_counter()
    for round_ in range(ROUNDS):
        for i, job in enumerate(jobs):
            began = perf_counter()
            results[i] = job()
            best[i] = min(best[i], perf_counter() - began)
        # The first round pays for imports and cached constants, which only a long one drowns.
        if perf_counter() - start > (SECONDS if round_ else 10 * SECONDS):
            break
    return list(zip(best, results, strict=True))


def digits(value: Any, truth: Job) -> int:
    """Correct digits, up to the working precision."""
    dps = mp.dps
    with mp.extradps(20):
        error = abs(mp.convert(value) / truth() - 1)
        return dps if not error else max(0, min(dps, int(-mp.log10(error))))


def cell(outcome: tuple[float, Any], truth: Job) -> str:
    seconds, value = outcome
    correct = digits(value, truth)
    return duration(seconds) + (
        f" (only {correct} digit{'s' * (correct != 1)})" if correct < mp.dps else ""
    )


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def times(ratio: float) -> str:
    return f"{float(f'{ratio:.2g}'):g}×"


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def from_tests(name: str) -> dict[str, Any]:
    """The names in one of the test suite's collections of problems."""
    return runpy.run_path(str(Path(__file__).parents[1] / "tests" / name))
