"""Looking ahead: the terms are scanned as they are, and else in groups or mode by mode."""

from __future__ import annotations

import math
from collections.abc import Callable

from .._core.numbers import INF, size
from .._extrapolation.margins import ACCELERATION_BITS, MARGIN_BITS, SHORT_BITS
from .._terms.cost import HUGE_INDEX
from .._terms.derived import Envelope, Grouped
from .._terms.series import Series
from .first_terms import FirstTerms
from .grid import DENSE_HORIZON, HORIZON
from .modes import Modes, far_modes, has_fallen, isolated, period_at
from .outlook import EARLY, Outlook
from .peaks import climb
from .regularity import FAR_HORIZON, PEAK_HORIZON, Scan

#: If every sample is zero, the search goes on in steps of this share of the position.
SEARCH_SHARE = 1 / 256
#: Inexact terms are negligible so many bits below the noise of the largest.
BELOW_NOISE = 3


def survey(series: Series, bits: int, may_group: bool = True) -> Outlook:
    """The outlook of a series that is wanted to ``bits`` below its largest term."""
    first = FirstTerms(series, min(bits, series.most_bits - MARGIN_BITS))
    if first.spacing > 1 and may_group:
        return survey(Grouped(series, first.spacing), bits)
    scan = _scanned(series, first, bits)
    if scan.top == -INF:
        _search(series, scan)
    outlook = Outlook(series, first, scan)
    if len(scan.sizes) < 2:
        return outlook
    # Many digits of a power take these terms at another precision, and would show an outlier then.
    is_read_later = bits > SHORT_BITS and outlook.is_power and outlook.keeps_direction
    if outlook.decays and outlook.end > len(first.values) and not is_read_later:
        first.read_on(min(outlook.end, outlook.reach))
    is_regular = first.have_pattern and (scan.is_settled or outlook.start < outlook.end < INF)
    if is_regular and not first.have_outlier():
        return outlook
    if outlook.end <= DENSE_HORIZON:  # adding so few takes no longer than finding their modes
        return Outlook(series, first, scan, start=INF)
    return _of_several_modes(outlook, bits, may_group)


def _of_several_modes(plain: Outlook, bits: int, may_group: bool) -> Outlook:
    """For terms whose sizes and signs show no pattern, but which may be a sum of some that do."""
    series, first, scan = plain.series, plain.first, plain.scan
    modes = far_modes(series, scan.positions[-1])
    scans = _mode_scans(plain, modes) if modes.suit_the_table else []
    period = 1 if scans else period_at(series, modes.position, plain.end)
    if period > 1 and not has_fallen(series, modes.position, period):
        return Outlook(series, first, scan, Modes(0, 0, ()), start=0)  # never group 1 − 1 + 1 − ...
    if period > 1 and may_group:
        return survey(Grouped(series, period), bits, may_group=False)
    if scans := scans or (_mode_scans(plain, modes) if modes.has_slow_part else []):
        return Outlook(series, first, scan, modes, scans)
    # Erratic terms may factorise their index, so they are followed far only towards a peak.
    if modes.ratios or scan.is_climbing():
        scan.run(patience=max(FAR_HORIZON, scan.last_far_surprise**2))
    else:
        scan.run_near(patience=series.room)
    if period == 1 and not modes.ratios and scan.peaks and not first.are_rough():
        return Outlook(series, first, scan)  # the flank of a narrow peak is no wave
    if period != 1 and first.have_outlier():
        return Outlook(series, first, scan, modes, start=INF)
    return Outlook(series, first, scan, modes)


def survey_of_sizes(series: Series, bits: int, count: int) -> Outlook:
    """The outlook by sizes alone, from ``count`` first terms and the samples."""
    first = FirstTerms(series, bits, count)
    return Outlook(series, first, _scanned(series, first, bits))


def _scanned(series: Series, first: FirstTerms, bits: int) -> Scan:
    negligible, top = _negligible_below(series, bits), max(first.sizes)
    if first.width > 1:
        scan = Scan(Envelope(series, first.width), negligible, top)
    else:
        scan = Scan(series, negligible, top, 0, first.turn, first.values, first.are_geometric)
    if first.have_pattern:
        scan.run()
    else:
        scan.run_near()
    return scan


def _negligible_below(series: Series, bits: float) -> Callable[[float], float]:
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
    floor = outlook.scan.negligible_below(outlook.scan.top)
    for i, ratio in enumerate(modes.ratios):
        if is_real and ratio.imag < 0:  # its conjugate stands for it
            continue
        mode, gap = isolated(outlook.series, modes.ratios, i)
        first = int(EARLY * 2**-gap)  # modes cannot be told apart before they have beaten
        scan = Scan(mode, lambda _: floor, first=first, turn=math.pi * (ratio.real < 0))
        scan.run(patience=max(PEAK_HORIZON, first * HORIZON))
        if len(scan.sizes) < 2 or not (scan.start < INF or scan.is_over()):
            return []
        scans.append(scan)
    return scans
