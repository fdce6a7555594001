"""Looking ahead: the terms are scanned as they are, and else in groups or mode by mode."""

from __future__ import annotations

import math
from collections.abc import Callable

from .._core.numbers import INF, size
from .._extrapolation.margins import ACCELERATION_BITS, MARGIN_BITS
from .._terms.cost import HUGE_INDEX
from .._terms.derived import Envelope, Grouped
from .._terms.series import Series
from .first_terms import FirstTerms
from .grid import DENSE_HORIZON, HORIZON
from .modes import Modes, far_position, isolated, modes_at, period_at
from .outlook import EARLY, Outlook
from .peaks import climb
from .regularity import FAR_HORIZON, PEAK_HORIZON, Scan

#: Terms that end before this position are added, whatever they are made of.
SOON = 128
#: If every sample is zero, the search goes on in steps of this share of the position.
SEARCH_SHARE = 1 / 256
#: Inexact terms are negligible so many bits below the noise of the largest.
BELOW_NOISE = 3


def survey(series: Series, bits: int, may_group: bool = True) -> Outlook:
    """The outlook of a series that is wanted to ``bits`` below its largest term."""
    first = FirstTerms(series, min(bits, series.most_bits - MARGIN_BITS))
    if first.spacing > 1 and may_group:
        return survey(Grouped(series, first.spacing), bits, may_group=False)
    scan = _scanned(series, first, bits)
    if scan.top == -INF:
        _search(series, scan)
    outlook = Outlook(series, first, scan)
    is_regular = first.have_pattern and (scan.is_settled or outlook.start < outlook.end < INF)
    if outlook.end <= SOON or len(scan.sizes) < 2 or (is_regular and not first.have_outlier()):
        return outlook

    modes = modes_at(series, far_position(series, scan.positions[-1]))
    if modes.suit_the_table and (scans := _mode_scans(outlook, modes)):
        return Outlook(series, first, scan, modes, scans)
    decays = modes.height < max(first.sizes + scan.sizes) - 1  # never group 1 − 1 + 1 − ...
    period = (
        period_at(series, modes.position)
        if may_group and decays and outlook.end > DENSE_HORIZON
        else 0
    )
    if period > 1:
        return survey(Grouped(series, period), bits, may_group=False)
    if modes.has_slow_part and (scans := _mode_scans(outlook, modes)):
        return Outlook(series, first, scan, modes, scans)
    scan.run(patience=max(FAR_HORIZON, scan.last_far_surprise**2))
    return Outlook(series, first, scan, modes)


def glance(series: Series, bits: int, count: int) -> Outlook:
    """The outlook by sizes alone, from ``count`` first terms and the samples."""
    first = FirstTerms(series, bits, count)
    return Outlook(series, first, _scanned(series, first, bits))


def _scanned(series: Series, first: FirstTerms, bits: int) -> Scan:
    aim, top = _aim(series, bits), max(first.sizes)
    if first.width > 1:
        scan = Scan(Envelope(series, first.width), aim, top)
    else:
        scan = Scan(series, aim, top, 0, first.turn, first.values, first.are_geometric)
    scan.run()
    return scan


def _aim(series: Series, bits: float) -> Callable[[float], float]:
    """Gives the size of what is negligible, from that of the largest term."""
    bits, tolerated = min(bits, series.most_bits + BELOW_NOISE), series.tolerance - MARGIN_BITS
    return lambda top: max(top - bits, min(tolerated, top - ACCELERATION_BITS))


def _search(series: Series, scan: Scan) -> None:
    """Look harder for terms that are not 0, and note the highest of the first as a peak."""
    low = n = DENSE_HORIZON
    height = series.ctx.zero
    while n < HUGE_INDEX and series.room > DENSE_HORIZON and not series.is_expensive:
        high = n + (int(n * SEARCH_SHARE) | 1)
        if not (found := series.sample([high])):
            return
        if height and abs(found[0]) <= height:
            n = climb(lambda n: abs(series.term(n)), low, n, high)
            scan.peaks[n] = scan.top = size(series.term(n))
            return
        low, n, height = n, high, abs(found[0])


def _mode_scans(outlook: Outlook, modes: Modes) -> list[Scan]:
    """A scan of each mode alone; none unless all of them settle."""
    is_real, scans = not any(x.imag for x in outlook.first.values), []
    aim = outlook.scan.aim(outlook.scan.top)
    for i, ratio in enumerate(modes.ratios):
        if is_real and ratio.imag < 0:  # its conjugate stands for it
            continue
        mode, gap = isolated(outlook.series, modes.ratios, i)
        first = int(EARLY * 2**-gap)  # modes cannot be told apart before they have beaten
        scan = Scan(mode, lambda _: aim, first=first, turn=math.pi * (ratio.real < 0))
        scan.run(patience=max(PEAK_HORIZON, first * HORIZON))
        if len(scan.sizes) < 2 or not (scan.start < INF or scan.is_over()):
            return []
        scans.append(scan)
    return scans
