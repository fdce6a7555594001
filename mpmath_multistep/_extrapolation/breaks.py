"""A break among the newest members of a list, which the top of the ε-table would absorb unseen."""

from __future__ import annotations

from collections.abc import Sequence

from .._core.arithmetic import Arithmetic, on_fastest
from .._core.numbers import INF, Number
from .._transformations.epsilon import EpsilonTable, top_column

#: Estimates of these orders look at few members each, and so answer to a break at once.
ORDERS = 4

#: An estimate is compared with so many before it, and with one more for each repeated member.
MEMORY = 4

#: Bits by which estimates of two orders must move away from the value. One order may do so by
#: chance, on a spurious pole; unless it was down at the noise, and then moves by the larger amount.
JUMP_BITS = 8
LONE_JUMP_BITS = 12


def has_late_break(members: Sequence[Number], value: Number, noise: float, gap: int) -> bool:
    """Whether, in the newer half, estimates of low order abruptly leave ``value`` for good."""
    ctx, memory = value.context, MEMORY + gap
    newer = members[max(0, len(members) // 2 - 2 * ORDERS - memory) :]

    def errors_by_order(arithmetic: Arithmetic) -> list[list[float]]:
        with arithmetic.at(ctx.prec):
            table, limit = (
                EpsilonTable(1, arithmetic.enter(ctx.one), 2 * ORDERS),
                arithmetic.enter(value),
            )
            diagonals = [table.push(x) for x in arithmetic.rounded(newer)]
        # A zero difference leaves a diagonal short; its highest estimate stands in.
        return [
            arithmetic.distances([*(d[min(2 * k, top_column(d, 1))] for d in diagonals), limit])
            for k in range(ORDERS + 1)
        ]

    all_errors = on_fastest(ctx, errors_by_order)

    def jumps(k: int) -> dict[int, float]:
        """For each member, the bits by which order k is worse from there on; inf if decisive."""
        errors = [max(noise, error) for error in all_errors[k]]
        found = {}
        for t in range(2 * k + memory, len(errors)):
            before = errors[t - memory : t]
            growth = max(0.0, before[-1] - before[0])  # as in a divergent series
            jump = min(errors[t], errors[-1]) - max(before) - growth
            found[t] = INF if max(before) == noise and jump > LONE_JUMP_BITS else jump
        return found

    lower: dict[int, float] = {}
    for k in range(1, ORDERS + 1):
        higher = jumps(k)
        if any(x == INF or min(x, lower.get(t, 0)) > JUMP_BITS for t, x in higher.items()):
            return True
        lower = higher
    return False
