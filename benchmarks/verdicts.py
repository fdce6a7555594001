"""Right, flagged or wrong, on the awkward series that the library was developed against."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from mpmath import inf, mp, nsum
from timing import from_tests, table

import mpmath_multistep as ms


def verdicts() -> None:
    known = from_tests("known_series.py")
    kinds = ("CONVERGENT", "WITH_ANTILIMIT", "HARD", "NO_SUM")
    cases = [series for kind in kinds for series in known[kind].values()]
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
        found = [verdict(series, options) for series in cases]
        return name, *map(found.count, ("right", "flagged", "wrong"))

    rows = (
        row("multistep", method="multistep"),
        row("default"),
        row("default, `strict`", strict=True),
    )
    header = "`nsum` method", "Right", "Warning or exception", "Silently wrong"
    table(f"Verdicts on {len(cases)} series at 15 digits", header, rows)
