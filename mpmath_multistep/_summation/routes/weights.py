"""The ε-table finds the leading digits, and weights that take O(N) steps the rest."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..._core.arithmetic import Arithmetic, on_fastest
from ..._core.estimate import Cause, Estimate, Method
from ..._extrapolation.run import AMPLE_BITS, run_error
from ..._transformations.weights import LOWER_ORDERS, chebyshev
from ..grid import DENSE_HORIZON
from ..head import Head
from ..streams import Stream
from ..task import Task
from . import epsilon, levin_sidi

#: From this many digits on, the table's quadratic cost exceeds that of weights.
MANY_DIGITS = 120

#: The bits that the table is asked for: before many digits, and where each bit takes many terms.
LEADING_BITS = 64
FEW_LEADING_BITS = 20

#: Growing terms take the table many members for each digit, unless they alternate and grow by
#: fewer bits than this from one to the next.
MILD_GROWTH = 4

#: Chebyshev weights gain log₂(3 + √8) bits for each term.
CHEBYSHEV_RATE = 2.54

#: If they fall short, they are tried again with more terms, this many times at most.
CHEBYSHEV_ATTEMPTS = 3


def after_the_table(task: Task, _: Estimate | None) -> Iterator[Estimate]:
    """For many digits or fast divergence, where a table for all the digits would be long."""
    outlook, wants_many = task.outlook, task.digits >= MANY_DIGITS
    if not task.series.is_exact or outlook.is_wave or outlook.start > DENSE_HORIZON:
        return
    if task.is_geometric or not (wants_many or _diverges_badly(task)):
        return
    if outlook.alternates and outlook.is_power and outlook.decays:
        yield from _by_chebyshev(task)
        return
    leading = task.relaxed(LEADING_BITS if wants_many else FEW_LEADING_BITS)
    estimate, tail = epsilon.from_position(leading, leading.start(0), epsilon.effort(leading, 0))
    if estimate.cause or tail.is_in_kernel:  # in its kernel the table is exact at once
        return
    yield estimate._replace(cause=Cause.SLOW)
    if outlook.alternates and outlook.is_power:
        yield from _by_chebyshev(task)
    else:
        yield from levin_sidi.consecutive(task, [1])


def _diverges_badly(task: Task) -> bool:
    outlook = task.outlook
    if outlook.decays or outlook.keeps_direction:
        return False
    return (
        not outlook.alternates or outlook.scan.sizes[-1] / MILD_GROWTH > outlook.scan.positions[-1]
    )


def _by_chebyshev(task: Task) -> Iterator[Estimate]:
    head, start = Head(task, task.term_bits), int(task.outlook.start)
    head.extend(start)

    def run(arithmetic: Arithmetic) -> Estimate:
        bits = math.ceil(task.bits_at(stop, task.term_bits))
        terms = Stream(task.series, range(start, stop), bits)
        with arithmetic.at(bits):
            estimates = chebyshev(map(arithmetic.enter, terms), stop - start, arithmetic.integer)
        rounding = task.scale - task.term_bits + math.log2(stop)
        error = run_error(
            arithmetic.distances(estimates), 1, rounding, enough=task.aim - AMPLE_BITS
        )
        cause = None if error <= task.aim else Cause.SLOW
        return Estimate(arithmetic.leave(estimates[-1]), error, Method.CHEBYSHEV, cause)

    stop, missing = start + LOWER_ORDERS[1], float(task.bits + AMPLE_BITS)
    for _ in range(CHEBYSHEV_ATTEMPTS):
        stop += LOWER_ORDERS[1] + math.ceil(missing / CHEBYSHEV_RATE)
        if stop > task.series.room:
            return
        tail = on_fastest(task.ctx, run)
        task.series.round_to(task.term_bits)
        yield tail.plus(head.total, head.error)
        missing = min(task.bits, 2 * (tail.error - task.aim))
