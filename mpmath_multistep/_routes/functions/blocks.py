"""A slow wave, as the series of its sums over blocks: a fast wave, which the ε-table can sum."""

from __future__ import annotations

from collections.abc import Iterator

from ..._core.estimate import Cause, Estimate
from ..._core.numbers import INF, Number
from ..._errors.margins import GUARD_BITS, MARGIN_BITS
from ..._lookahead.grids import DENSE_HORIZON
from ..._sources.source import Source
from ..._sources.terms import Restart, Terms
from ..._sums.panels import SmoothSum
from ..._tasks.plan import Plan
from . import epsilon, levin_sidi

#: A wave on a slow part is first tried on so many blocks.
FIRST_BLOCKS = 128

#: Bits of an inexact function that a block loses, because its terms partly cancel.
BLOCK_LOSS = 2


def summed(plan: Plan, _: Estimate | None) -> Iterator[Estimate]:
    blocks = Terms(_source_of_blocks(plan), plan.options._replace(verbose=False))
    while True:
        blocks.work_at(plan.term_bits, headroom=0)
        try:
            waves = Plan(blocks, plan.term_bits - GUARD_BITS, is_limit=False)
            waves.expects_faint_steps = False  # seeking them would take many thousands of blocks
            for estimate in _estimates(waves):
                scaled = estimate._replace(
                    exponent=blocks.exponent or 0, estimates=tuple, is_far=waves.survey.decays
                )
                scaled = scaled.unscaled(blocks.ctx)
                plan.options.report(plan.terms.count, scaled.value, scaled.error)
                yield scaled
            return
        except Restart as restart:
            if blocks not in restart.args:
                raise


def _estimates(plan: Plan) -> Iterator[Estimate]:
    """The routes for waves, without those that would take many thousands of blocks."""
    if not plan.can_settle:
        yield plan.unknown(Cause.IRREGULAR)
        return
    yield (first := epsilon.at_level(plan, 0))
    yield from epsilon.further(plan, first)
    if plan.survey.decays and not plan.options.m:
        yield from levin_sidi.dense(plan, first, FIRST_BLOCKS)


def _source_of_blocks(plan: Plan) -> Source:
    terms, length, ctx = plan.terms, plan.block_length, plan.terms.ctx
    precision = terms.precision

    def block(j: int) -> Number:
        """The sum over block j, at the precision in force."""
        prec, start = ctx.prec, int(j) * length
        bits = min(prec - MARGIN_BITS, precision.bits if precision else INF)
        smooth = SmoothSum(terms, plan.term, bits, -INF, terms.boost_for(prec))
        total, _ = smooth.over(start, start + length, (), 0 if start else DENSE_HORIZON)
        ctx.prec = prec
        return +total

    if precision:  # block j holds the terms around index j·length
        precision = precision._replace(bits=precision.at(length) - BLOCK_LOSS)
    breaks = tuple({n // length + 1 for n in terms.source.breaks})
    return Source(block, lambda j: f"block {j}", precision, breaks)
