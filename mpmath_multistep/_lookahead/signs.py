"""The signs of the terms, and how they turn."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from itertools import compress, islice, pairwise

from .._core.numbers import INF, Number, is_complex
from .._sources.terms import Term, Terms
from .grids import HORIZON, far_boost, far_grid
from .trend import (
    RECURRING_SIGNS,
    Trend,
)

#: Terms turn slowly if the angle between neighbours is below this, in radians.
SLOW_TURN = 0.3

#: So many of the farthest samples decide the sign. They span more than half a turn of sin(log k).
LAST_SIGNS = 8


def is_calm(values: Sequence[Number]) -> bool:
    """Whether the later values turn slowly, except perhaps where they pass through 0."""
    later = values[len(values) // 2 :]
    turns = (abs(cmath.phase(complex(b / abs(b) / (a / abs(a))))) for a, b in pairwise(later))
    return len([*islice((x for x in turns if x > SLOW_TURN), 2)]) < 2


def is_negative(x: Number) -> bool | None:
    """None for zero and for a complex number."""
    raw = getattr(x, "_mpf_", None)
    return bool(raw[0]) if raw and raw[1] else None


def far_sign(terms: Terms, term: Term) -> int:
    """The sign that the farthest terms share, zeros aside; 0 if there is none to be seen."""
    signs = []
    for n in (n + i for n in far_grid(HORIZON) for i in (0, 1)):
        x = None if n > terms.costly_at else terms.probe(term, n, far_boost(n))
        if x is None or is_complex(x):
            return 0
        signs.append(is_negative(x))
    last = set(signs[-LAST_SIGNS:]) - {None}
    return (-1 if last.pop() else 1) if len(last) == 1 else 0


def sign_change(term: Term, trend: Trend, seen: int, alternates: bool) -> float:
    """Where real terms that start out with one sign, or alternating, settle on either pattern."""
    indices = [seen - 1, *(n for n in trend.indices if n >= seen)]
    signs = [(n, sign) for n in indices if (sign := is_negative(term(n, far_boost(n)))) is not None]
    for pattern in (alternates, not alternates):
        changes = [(a != b) != (pattern and (n - i) % 2 == 1) for (i, a), (n, b) in pairwise(signs)]
        if not trend.recurs(changes, RECURRING_SIGNS):
            return max((n for n, _ in compress(signs[1:], changes)), default=0)
    return INF
