"""The ε-table finds the leading digits, and weights that take O(N) steps the rest."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..._core.arithmetic import Arithmetic, on_fastest
from ..._core.estimate import Cause, Estimate, Method
from ..._errors.run import AMPLE_BITS, run_error
from ..._sums.head import Head
from ..._sums.streams import Stream
from ..._sums.window import effort
from ..._tasks.plan import MANY_DIGITS, Plan
from ..._transformations.weights import LOWER_ORDERS, chebyshev
from . import epsilon, levin_sidi

#: The bits that the table is asked for: before many digits, and where each bit takes many terms.
LEADING_BITS = 64
DEAR_LEADING_BITS = 20

#: Growing terms take the table many members for each digit, unless they alternate and grow by
#: fewer bits than this from one to the next.
MILD_GROWTH = 4

#: Chebyshev weights gain log₂(3 + √8) bits for each term.
CHEBYSHEV_RATE = 2.54

#: If they fall short, they are tried again with more terms, this many times at most.
CHEBYSHEV_ATTEMPTS = 3


def after_the_table(plan: Plan, _: Estimate | None) -> Iterator[Estimate]:
    """For many digits or fast divergence, where a table for all the digits would be long."""
    if plan.terms.precision or plan.is_far(plan.settled):
        return
    wants_many = plan.digits >= MANY_DIGITS
    if not (wants_many or _diverges_badly(plan)) or plan.may_have_steps:
        return
    leading = plan.relaxed(LEADING_BITS if wants_many else DEAR_LEADING_BITS)
    trial = effort(leading, 0)
    estimate, tail = epsilon.window(leading, Head(leading, trial.bits), leading.start(0), trial)
    if estimate.cause or tail.is_in_kernel:  # in its kernel the table is exact at once
        return
    yield estimate._replace(cause=Cause.SLOW)
    if plan.is_power_law and plan.survey.alternates:
        yield from _by_chebyshev(plan)
    else:
        yield from levin_sidi.consecutive(plan, [1])


def _diverges_badly(plan: Plan) -> bool:
    if plan.survey.decays or plan.is_geometric:
        return False
    n, s = plan.trend.samples[-1]
    return plan.survey.alternates is None or (plan.survey.alternates and s > MILD_GROWTH * n)


def _by_chebyshev(plan: Plan) -> Iterator[Estimate]:
    head, start = Head(plan, plan.term_bits), int(plan.settled)
    head.extend(start)

    def run(arithmetic: Arithmetic) -> Estimate:
        terms = Stream(lambda n: head.term(n, 0), range(start, stop), plan.options)
        with arithmetic.at(plan.term_bits + head.boost):
            estimates = chebyshev(map(arithmetic.enter, terms), stop - start, arithmetic.integer)
        distances = arithmetic.distances(estimates)
        error = run_error(distances, 1, head.floor, enough=plan.aim - AMPLE_BITS)
        cause = None if error <= plan.aim else Cause.SLOW
        return Estimate(arithmetic.leave(estimates[-1]), error, Method.CHEBYSHEV, cause)

    stop, missing = start, plan.scale - plan.aim
    for _ in range(CHEBYSHEV_ATTEMPTS):
        stop += LOWER_ORDERS[1] + math.ceil(missing / CHEBYSHEV_RATE)
        if stop > plan.affordable():
            return
        tail, rounding = on_fastest(plan.terms.ctx, run), head.error(stop)
        yield tail.plus(head.total, rounding)
        missing = 2 * (tail.error - plan.aim)
