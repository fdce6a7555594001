"""∫_0^∞ t^(β−1) e^(−t) B(t) dt for a B that is known only up to an error.

The substitution t = exp(u − e^(−u)) makes the integrand decay doubly exponentially at both ends,
so the trapezoidal rule in u doubles its digits with each halving of the step. The path may be
turned about 0 by less than a right angle, to keep it away from the singularities of B.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

from ..._core.estimate import Cause, Estimate, Method, Stop
from ..._core.numbers import INF, Context, Number, size, size_of_sum

#: The first step, how often it may be halved, and after how many halvings it must show progress.
FIRST_STEP = 0.5
HALVINGS = 7
PATIENT_HALVINGS = 3

#: Bits by which each node must beat the tolerance, since their errors add up.
NODE_MARGIN = 10

#: An integrand that is small before this t, plus twice β, may be yet to reach its peak.
LEAST_T = 8

#: An integrand that still matters at a t this large, and 4 more for each bit, does not decay.
LARGEST_T = 2000


def node_error(B: Estimate) -> float:
    """Without a bound, go by how far the estimates wander, generously."""
    if B.error < INF:
        return B.error
    estimates = B.estimates()
    later = estimates[len(estimates) // 2 : -1]
    return max((size(x - B.value) for _, x in later), default=INF) + NODE_MARGIN


class Node(NamedTuple):
    t: Number
    #: t^(β−1)·dt/du.
    weight: Number


class Integrand:
    """The nodes and the values of B there, kept for the next integral.

    ``B`` gives its value at t, to an error of the given size if possible.
    """

    def __init__(
        self, ctx: Context, B: Callable[[Number, float], Estimate], beta: Callable[[], Number]
    ) -> None:
        self._ctx, self._B, self.beta = ctx, B, beta
        self._nodes: dict[tuple[float, float, int], Node] = {}
        self._values: dict[Node, tuple[Number, float, float]] = {}

    def node(self, u: float, angle: float) -> Node:
        ctx = self._ctx
        if (key := (u, angle, ctx.prec)) not in self._nodes:
            decay = ctx.exp(-u)
            t = ctx.exp(u - decay + (ctx.mpc(0, angle) if angle else 0))
            self._nodes[key] = Node(t, t ** self.beta() * (1 + decay))
        return self._nodes[key]

    def value(self, node: Node, aim: float) -> tuple[Number, float]:
        """B with its error."""
        value, error, tried = self._values.get(node, (0, INF, INF))
        if aim < error <= tried:  # an error above its aim was the best to be had
            with self._ctx.workprec(self._ctx.prec):
                B = self._B(node.t, aim)
            value, error = B.value, node_error(B)
            self._values[node] = value, error, aim
        return value, error


class _Sum:
    def __init__(self, ctx: Context, f: Integrand, rate: Number, aim: float, angle: float) -> None:
        self._ctx, self._f, self._rate, self._aim, self._angle = ctx, f, rate, aim, angle
        self._beta, self._factor = f.beta(), rate ** f.beta()
        self.values: list[Number] = []
        self.errors: list[float] = []
        self._worst = -INF

    @property
    def floor(self) -> float:
        """Once one node has fallen short, more accuracy at the others would be wasted."""
        return max(self._aim, self._worst - NODE_MARGIN)

    def add(self, u: float) -> Number:
        """Evaluate the node at u, and return the real part of its rate·t."""
        node = self._f.node(u, self._angle)
        t = self._rate * node.t
        weight = self._ctx.exp(-t) * node.weight * self._factor
        value, error = self._f.value(node, self.floor - (weight_size := size(weight)))
        if error == INF:
            raise Stop(Cause.BOREL_NODES)
        self.values.append(weight * value)
        self.errors.append(weight_size + error)
        self._worst = max(self._worst, weight_size + error)
        return t.real

    def walk(self, step: float) -> int:
        """Add nodes at multiples of ``step`` until they are negligible; return how many."""
        for i in count(1):
            t = self.add(i * step)
            is_past_peak = step < 0 or t > 2 * self._beta + LEAST_T
            if is_past_peak and size(self.values[-1]) < self.floor + NODE_MARGIN / 2:
                break
            has_grown = is_past_peak and size(self.values[-1]) > self._aim + 2 * self._ctx.prec
            if has_grown or t > LARGEST_T + 4 * self._ctx.prec:
                raise Stop(Cause.BOREL_PATH)
        return i


def laplace_integral(
    ctx: Context, f: Integrand, rate: Number, aim: float, angle: float
) -> Estimate:
    """That of B(t/rate) along arg t = ``angle``, to an error of size ``aim`` if possible."""
    nodes, h = _Sum(ctx, f, rate, aim - NODE_MARGIN, angle), FIRST_STEP
    try:
        nodes.add(0)
        right, left = nodes.walk(h), nodes.walk(-h)
        value, change, cause = h * ctx.fsum(nodes.values), INF, None
        for level in range(1, HALVINGS + 1):
            h /= 2
            for i in range(1 - (left << level), right << level, 2):
                nodes.add(i * h)
            earlier, value = value, h * ctx.fsum(nodes.values)
            earlier_change, change = change, size(value - earlier)
            from_nodes = math.log2(h) + size_of_sum(nodes.errors)
            # The next halving should gain twice what the last one did; count on half of it.
            gain = earlier_change - change
            rule_error = change - gain / 2 if NODE_MARGIN < gain < INF else change
            if level > 1 and rule_error <= max(aim, from_nodes):
                break
            in_reach = change - max(0, gain) * (2 << HALVINGS - level) <= max(aim, from_nodes)
            if level == HALVINGS or (level >= PATIENT_HALVINGS and not in_reach):
                # A pole on the path moves the sum by an erratic multiple of its residue.
                rule_error = rule_error if gain > NODE_MARGIN else max(change, earlier_change) + 4
                cause = Cause.BOREL_PATH
                break
    except Stop as stop:
        return Estimate(h * ctx.fsum(nodes.values), INF, Method.BOREL, stop.cause)
    if from_nodes == -INF and not any(nodes.values):
        return Estimate(value, -INF, Method.BOREL)
    if cause is None and from_nodes > aim:
        cause = Cause.BOREL_NODES
    return Estimate(
        value,
        size_of_sum((rule_error, from_nodes, nodes.floor + NODE_MARGIN / 2)),
        Method.BOREL,
        cause,
    )
