"""The indices at which later terms are sampled, and the precision that those take."""

from __future__ import annotations

from collections.abc import Sequence

from .._core.numbers import whole_boost
from .._sources.pace import HUGE_INDEX
from .._sources.terms import Terms
from .trend import PER_OCTAVE, octave_grid

#: Later terms are sampled up to here, or to this multiple of the precision or of a known break.
HORIZON = 2**14
HORIZON_FACTOR = 16

#: Where the terms have not settled by then, they are sampled as densely up to here.
FAR_HORIZON = 2**64

#: How far consecutive terms are read where samples would not do, as in a search for non-zero ones.
DENSE_HORIZON = 1024

#: Beyond the horizon the index grows by this many bits from one sample to the next. A term whose
#: cost grows with its index is then noticed before it takes more than a second.
FAR_STRIDE = 3

#: Extra bits for each bit of a far index: one holds the index, the others are for cancellation.
FAR_BOOST = 3

#: The share of a given maxterms that may go to looking ahead.
PROBE_SHARE = 1 / 4


def near_grid(terms: Terms, width: int = 1, horizon: int = HORIZON) -> Sequence[int]:
    """The indices up to the horizon at which terms are sampled."""
    options = terms.options
    last_break = max(terms.source.breaks, default=0)
    grid = octave_grid(3, max(horizon, HORIZON_FACTOR * max(options.prec, last_break)))
    return grid[: int(PROBE_SHARE * options.maxterms / width) + PER_OCTAVE * 2]


def far_grid(start: int) -> list[int]:
    """Indices from ``start`` towards the huge ones, alternately odd and even."""
    strides = (HUGE_INDEX // start).bit_length() // FAR_STRIDE if start >= HORIZON else 0
    return [(start << FAR_STRIDE * j) + j for j in range(1, strides + 1)]


def far_boost(n: int) -> int:
    return whole_boost(FAR_BOOST * n.bit_length()) if n > 2 * HORIZON else 0
