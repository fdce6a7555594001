"""Timing rivals, and printing the results as Markdown tables."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from time import perf_counter
from typing import Any

Job = Callable[[], Any]

#: Each contestant runs until it has used this many seconds or rounds, and keeps its best time.
SECONDS = 1.5
ROUNDS = 40

#: Calls in a row in each round. The first one pays for the caches that the rival has emptied.
CALLS = 3


def race(jobs: Sequence[Job]) -> list[tuple[float, Any]]:
    """The best time and the result of each job. Taking turns evens out the machine's moods."""
    best: list[tuple[float, Any]] = [(math.inf, None)] * len(jobs)
    used = [0.0] * len(jobs)
    for _, i, _ in product(range(ROUNDS), range(len(jobs)), range(CALLS)):
        if used[i] < SECONDS:
            began = perf_counter()
            result = jobs[i]()
            seconds = perf_counter() - began
            used[i] += seconds
            best[i] = (min(best[i][0], seconds), result)
    return best


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
