"""What the floats that a function uses do to its precision: no harm, or a measured one."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from .._core.estimate import Cause, Stop
from .._core.numbers import INF, Number, size
from .._core.options import Options
from .._input.reading import DOUBLE_BITS, read_finite
from .._sources.failures import unless_it_fails
from .._sources.floats import LITERAL_BITS, conversions
from .._sources.precision import CHECK_BITS, Precision, looking_ahead
from .._sources.source import Source
from .._sources.terms import FIRST_TERMS, InfiniteTerm, Restart, Terms
from .._sources.uncertainty import SINGLE_BITS
from .noise import LEVEL_BITS, WINDOW, noise_levels

#: Steps of the index between integers. Even single precision feels the first, and the square of a
#: small index stays exact; the second is for fast waves. Powers of two would not make floats round.
SHIFTS = (17 * 2.0**-22, 17 * 2.0**-38)

#: The noise is measured again so many times further out, to see whether it grows.
LOSS_SPAN = 120

#: At such steps, the differences of a smooth function fall by more bits than this.
HARMLESS_BITS = 160


def review_floats(terms: Terms, floor: float, is_limit: bool = False) -> None:
    """Restart with less precise terms, if floats have put errors above ``floor`` into them.

    The members of a limit that are only sampled decide its value too.
    """
    use, known = terms.sampled_floats if is_limit else terms.floats, terms.precision
    if terms.options.data_bits or (known and known.cause is not Cause.DOUBLES):
        return
    suspects = sorted((use.suspects() or set(use.made if known else ())) - use.cleared)
    sizes = {n: size(x) for n in suspects if (x := terms.probe(terms, n))}
    if not sizes:
        return
    n = suspects[0] if is_limit else max(sizes, key=sizes.__getitem__)
    if terms.source.is_logarithm or sizes.get(n, INF) - DOUBLE_BITS + LITERAL_BITS > floor:
        use.cleared.update(suspects)
        bits = _between_integers(terms, n, use.made[n]) if n in use.made else _at_integers(terms, n)
        if bits == INF:
            return
        bits = min(bits, SINGLE_BITS) if use.singles() else bits
        loss = known.loss if known else 0
        found = Precision(bits + loss * math.log2(n + 1), Cause.DOUBLES, loss)
        if n in use.made and not (is_limit or found.loss):
            found = _with_loss(terms, n, use.made[n], found)
        if not known or found.bits < known.bits - 1 or found.loss > known.loss:
            terms.restart_with(found._replace(bits=min(found.bits, known.bits)) if known else found)


def _with_loss(terms: Terms, n: int, rounds_argument: bool, found: Precision) -> Precision:
    """What was ``found`` at n, with a bit lost in each octave if the noise grows, as k·a's does."""
    further = n + LOSS_SPAN * (n + 1)
    if further + 1 >= terms.source.length:
        return found
    if _between_integers(terms, further, rounds_argument) >= found.bits - LEVEL_BITS:
        return found
    at_start = min(found.bits + math.log2(n + 1), max(found.bits, DOUBLE_BITS))
    return found._replace(bits=at_start, loss=1)


def _at_integers(terms: Terms, n: int) -> float:
    """The bits that floats of an integer index leave in term n; inf if no noise follows."""
    values = [terms.probe(terms, i, CHECK_BITS) for i in range(n, n + WINDOW)]
    is_smooth = (
        all(values) and -noise_levels(terms.ctx, values, terms.prec + CHECK_BITS)[1] > HARMLESS_BITS
    )
    return INF if is_smooth else DOUBLE_BITS


def _between_integers(terms: Terms, n: int, rounds_argument: bool) -> float:
    """The bits that floats leave in term n, by its noise just beside n; inf if they do no harm.

    If the floats that the function makes at n are exact, as float(n) is, they are kept so.
    """
    ctx, source, record = terms.ctx, terms.source, conversions()
    prec, inwards = terms.prec + CHECK_BITS, 1 if n + 1 < source.length else -1

    def value(position: Number) -> tuple[Number, tuple[Any, ...]]:
        ctx.prec = prec
        record.events.clear()
        raw = source.function(position)
        floats = (*(x for x in record.events if type(x) is tuple), isinstance(raw, float) and raw)
        return read_finite(ctx, raw, "a term"), floats

    for shift in SHIFTS:
        ctx.prec = prec
        step = ctx.sqrt(shift * shift * 2) if rounds_argument else ctx.mpf(shift)
        with looking_ahead():
            found = [
                unless_it_fails(partial(value, n + inwards * j * step))
                for j in range(1, WINDOW + 1)
            ]
        record.events.clear()
        values = [x[0] for x in found if x and x[0]]
        if len(values) < WINDOW or len({x[1] for x in found if x}) < WINDOW / 2:
            break  # its floats do not follow the index between the integers
        lower, higher = noise_levels(ctx, values, prec)
        if -higher > min(terms.prec, HARMLESS_BITS):
            return INF
        if abs(lower - higher) < LEVEL_BITS and -higher > LITERAL_BITS / 2:
            bits = -max(lower, higher) - 1
            return DOUBLE_BITS if abs(bits - DOUBLE_BITS) < LEVEL_BITS else bits
    return DOUBLE_BITS


def with_float_precision(source: Source, options: Options) -> Source:
    """``source`` with the precision that floats leave in its first terms, for several readers."""
    terms = Terms(source, options._replace(has_maxterms=True))
    while True:
        terms.work_at(options.prec)
        try:
            for n in range(min(FIRST_TERMS, options.maxterms)):
                terms(n, 0)
            review_floats(terms, -INF)
        except Restart:
            continue
        except (Stop, InfiniteTerm):  # the summation meets these itself
            pass
        return source._replace(precision=terms.precision)
