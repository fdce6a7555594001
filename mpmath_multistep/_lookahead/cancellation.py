"""Leaving out the samples in which cancellation has left nothing but rounding error."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import takewhile

from .._core.numbers import INF, size
from .._sources.terms import Terms
from .grids import far_boost
from .trend import (
    ROUGH_RISE,
    Sample,
    rebounds,
)

#: A sample that is not sure to this many bits is noise.
SURE_BITS = 12


def without_noise(terms: Terms, samples: list[Sample]) -> list[Sample]:
    """The samples up to the first in which cancellation has left only rounding error.

    Such noise shows in one of three places, so only those are evaluated again.
    """
    if terms.precision:
        pairs = zip(samples, [INF, *(s for _, s in samples)], strict=False)
        return [
            x for x, _ in takewhile(lambda pair: _is_above_noise(terms, *pair[0], pair[1]), pairs)
        ]
    for suspect in (_rebound, _collapse):
        if (j := suspect([s for _, s in samples], terms.prec)) and _is_noise(terms, *samples[j]):
            if suspect is _collapse:
                terms.end_after(samples[j - 1][0])
            samples = samples[:j]
    # Noise that only grows more slowly than the terms fall is at the end.
    for j in reversed([j for j, (_, s) in enumerate(samples) if s > -INF]):
        if samples[j][0] > terms.costly_at / 2 or not _is_noise(terms, *samples[j]):
            break
        samples = samples[:j]
    return samples


def _rebound(sizes: Sequence[float], prec: int) -> int:
    """Where the sizes first rise after a fall, as growing noise makes them; else 0."""
    return next(rebounds(sizes), 0)


def _collapse(sizes: Sequence[float], prec: int) -> int:
    """Where terms that still matter turn to 0 for good, as (exp(2^−k) − 1)·2^k does; else 0."""
    j = max((j + 1 for j, s in enumerate(sizes) if s > -INF), default=0)
    return j if 0 < j < len(sizes) and sizes[j - 1] > max(sizes) - prec / 2 else 0


def _is_noise(terms: Terms, n: int, s: float) -> bool:
    return terms.far_error(lambda n, boost: terms(n, boost + far_boost(n)), n) > s - SURE_BITS


def _is_above_noise(terms: Terms, n: int, s: float, before: float) -> bool:
    """Whether a sample of an inexact function is more than noise, or has plunged into it."""
    noise = terms.noise(n, size(terms(n, far_boost(n))))
    return s > noise + SURE_BITS or s < before - ROUGH_RISE or s == before == -INF
