"""A slow wave, as the series of its sums over blocks: a fast wave, which the ε-table can sum."""

from __future__ import annotations

from collections.abc import Iterator

from ..._core.estimate import Cause, Estimate
from ..._core.numbers import INF, Number
from ..._errors.margins import GUARD_BITS, MARGIN_BITS
from ..._sources.terms import Source, Terms
from ..._sums.panels import SmoothSum
from ..._tasks.plan import Plan
from . import epsilon, levin_sidi

#: A wave on a slow part is first tried on so many blocks.
FIRST_BLOCKS = 128


def summed(plan: Plan, _: Estimate | None) -> Iterator[Estimate]:
    blocks = _plan_of_blocks(plan)
    if not blocks.can_settle:
        yield plan.unknown(Cause.IRREGULAR)
        return
    ctx, exponent = plan.terms.ctx, blocks.terms.exponent or 0

    def of_terms(estimate: Estimate) -> Estimate:
        estimate = estimate._replace(exponent=exponent, estimates=tuple).unscaled(ctx)
        return estimate._replace(diverges=not blocks.survey.decays)

    yield of_terms(best := epsilon.at_level(blocks, 0))
    if blocks.survey.decays and not plan.options.m:
        yield from map(of_terms, levin_sidi.dense(blocks, best, FIRST_BLOCKS))
    yield from map(of_terms, epsilon.further(blocks, best))


def _plan_of_blocks(plan: Plan) -> Plan:
    terms, length, ctx = plan.terms, plan.block_length, plan.terms.ctx

    def block(j: int) -> Number:
        """The sum over block j, at the precision in force."""
        prec, start = ctx.prec, int(j) * length
        bits = min(prec, terms.precision.bits + MARGIN_BITS if terms.precision else INF)
        smooth = SmoothSum(terms, plan.term, bits - MARGIN_BITS, -INF, terms.boost_for(prec))
        total, _ = smooth.over(start, start + length, (), is_first=not start)
        ctx.prec = prec
        return +total

    source = Source(
        block,
        lambda j: f"block {j}",
        terms.precision and terms.precision._replace(bits=terms.precision.bits - 2),
        tuple({n // length + 1 for n in terms.source.breaks}),
    )
    blocks = Terms(source, plan.options)
    blocks.work_at(plan.term_bits, headroom=0)
    return Plan(blocks, plan.term_bits - GUARD_BITS, is_limit=False)
