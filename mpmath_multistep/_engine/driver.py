"""Repeating an attempt at rising precision until its error is small against its value."""

from __future__ import annotations

import math
from dataclasses import replace

from .._core.numbers import INF, size
from .estimate import Cause, Estimate
from .limits import differences
from .options import Options
from .plan import GUARD_BITS, MARGIN_BITS, Plan
from .routes import Attempt
from .terms import Imprecise, InfiniteTerm, Source, Terms

#: Bits of the margin that must be left for the result to stand without another attempt.
LEAST_MARGIN = 6

#: A sum that cancels by this many bits more than the precision is reported as 0. Condensation
#: would take minutes to go so deep.
ZERO_BITS = 2048
CONDENSED_ZERO_BITS = 256


def evaluate(source: Source, options: Options, is_limit: bool = False) -> Estimate:
    """The sum, or the limit, of the terms of ``source``."""
    terms = Terms(source, options)
    try:
        estimate = _refine(terms, is_limit)
    except InfiniteTerm as infinite:
        return Estimate(infinite.value, -INF, options.ms[0], terms=terms.count + 1)
    failure = terms.failure if estimate.cause is Cause.FAR_TERMS else ""
    return replace(estimate, terms=terms.count, data_bits=terms.data_bits, failure=failure)


def _refine(terms: Terms, is_limit: bool) -> Estimate:
    options = terms.options
    bits = options.bits + MARGIN_BITS
    while True:
        plan, estimate = _attempt(terms, is_limit, bits)
        options.report(terms.count, estimate.value, estimate.error)
        shortfall = estimate.shortfall(options) + LEAST_MARGIN
        if shortfall <= 0 or estimate.cause:
            return estimate
        if terms.data_bits:
            return replace(estimate, cause=Cause.DATA_PRECISION)
        if not terms.can_rise:
            return replace(estimate, cause=Cause.NOISY_TERMS)

        # The terms cancel. If they leave nothing, how much they cancel is not known yet.
        room = options.maxprec - GUARD_BITS - terms.spare
        wanted = bits + math.ceil(min(shortfall, 2 * bits)) + MARGIN_BITS
        if size(estimate.value) <= estimate.error + 1:
            # Terms that rise by so many bits, like those of exp(−x), leave as many below the first.
            rise = plan.scale - plan.survey.first if plan.survey.first > -INF else 0
            depth = options.prec + 3 * rise
            depth += CONDENSED_ZERO_BITS if estimate.is_dyadic and not is_limit else ZERO_BITS
            if bits >= depth:
                return replace(
                    estimate, value=terms.ctx.zero, error=estimate.error + 2, is_zero=True
                )
            wanted = math.ceil(min(depth, max(3 * bits, bits + 2 * rise)))
        if bits >= room:
            return replace(estimate, cause=Cause.MAXPREC)
        bits = min(wanted, room)


def _attempt(terms: Terms, is_limit: bool, bits: int) -> tuple[Plan, Estimate]:
    """An attempt, repeated until the terms have the precision that cancellation in them takes."""
    options = terms.options
    while True:
        try:
            plan = Plan(terms, differences(terms) if is_limit else terms, bits, is_limit)
            return plan, replace(Attempt(plan).run(), exponent=terms.exponent or 0)
        except Imprecise as loss:
            terms.can_rise = terms.prec < options.maxprec
            terms.spare += max(terms.spare, math.ceil(min(loss.bits, terms.prec)))
