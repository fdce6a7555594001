"""Borel summation: Σ c_j z^j = ∫_0^∞ t^(β−1) e^(−t) B(z·t^α) dt, where B has c_j/Γ(αj + β).

B is continued to each node of the quadrature by the ε-table, which for m = 1 gives its Padé
approximants. A spurious pole thus touches only the nodes next to it, and shows in their errors.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import count

from .._core.numbers import INF, Number, size, size_of_sum
from .._core.reading import read_finite
from .data import Data, from_data, power_terms
from .estimate import Cause, Estimate
from .feeds import GUARD_BITS, Feed
from .options import Options

#: The first step of the trapezoidal rule, and how often it may be halved.
FIRST_STEP = 0.5
HALVINGS = 7

#: Bits by which each node must beat the tolerance, since their errors add up.
NODE_MARGIN = 12

#: A node takes this many coefficients, if there are so many, and then half as many again in turn.
FIRST_COEFFICIENTS = 64

#: The most coefficients for a node: this many, and 8 more for each digit.
MOST_COEFFICIENTS = 256

#: An integrand that still matters at a t this large, and 4 more for each bit, does not decay.
LARGEST_T = 2000


@dataclass(frozen=True)
class Node:
    value: Number
    error: float


class _Integrand:
    """The integrand after t = exp(u − e^(−u)), which makes it decay doubly exponentially in u."""

    def __init__(self, feed: Feed, z: Number, alpha: Number, beta: Number, bits: int) -> None:
        self._feed, self._z, self._alpha, self._beta, self._bits = feed, z, alpha, beta, bits
        self._b: list[Number] = []
        self._noise: list[float] = []
        self._most = MOST_COEFFICIENTS + 8 * feed.options.dps
        self.causes: set[Cause | None] = set()
        self.extend(FIRST_COEFFICIENTS)

    def __len__(self) -> int:
        return len(self._b)

    def extend(self, count: int) -> None:
        if count > len(self._b):
            ctx = self._feed.options.work
            self._feed.read(count)
            c, noise = self._feed.values(count)
            for j in range(len(self._b), len(c)):
                factor = ctx.rgamma(self._alpha * j + self._beta)
                self._b.append(c[j] * factor)
                self._noise.append(noise[j] + size(factor))

    def data(self, w: Number, count: int) -> Data:
        return power_terms(self._b[:count], self._noise[:count], w)

    def t(self, u: Number) -> Number:
        ctx = self._feed.options.work
        return ctx.exp(u - ctx.exp(-u))

    def at(self, u: Number, aim: float) -> Node:
        ctx, t = self._feed.options.work, self.t(u)
        weight = ctx.exp(-t) * t**self._beta * (1 + ctx.exp(-u))
        options = self._feed.options.for_part(aim - size(weight))
        w, count, earlier = self._z * t**self._alpha, FIRST_COEFFICIENTS, INF
        while True:
            B = from_data(self.data(w, count), options, self._bits, 0)
            has_stalled = not B.error < earlier - NODE_MARGIN and count > 2 * FIRST_COEFFICIENTS
            if B.shortfall(options) <= 0 or has_stalled or count >= self._most:
                break
            self.extend(count + count // 2)
            if len(self) <= count:
                break
            count, earlier = len(self._b[: count + count // 2]), B.error
        if B.shortfall(options) > 0:
            self.causes.add(B.cause)
        # Where the estimates do not settle, B is still not far from them, or the others would show it.
        error = B.error
        if error == INF:
            later = B.estimates[len(B.estimates) // 2 :]
            error = max((size(x - B.value) for _, x in later), default=INF) + NODE_MARGIN / 2
        return Node(weight * B.value, size(weight) + error)


def borel_sum(feed: Feed, z: Number, alpha: Number, beta: Number) -> Estimate:
    options = feed.options
    bits = options.bits + NODE_MARGIN
    while True:
        estimate = _integral(feed, z, alpha, beta, bits)
        shortfall = estimate.shortfall(options)
        if shortfall <= 0 or estimate.cause or bits > 4 * options.bits:
            return replace(estimate, cause=estimate.cause or Cause.MAXPREC)
        bits += math.ceil(min(shortfall, bits)) + NODE_MARGIN  # the integral cancels


def _integral(feed: Feed, z: Number, alpha: Number, beta: Number, bits: int) -> Estimate:
    options, ctx = feed.options, feed.options.work
    ctx.prec = 3 * bits + GUARD_BITS
    z, alpha, beta = (read_finite(ctx, x, "z") for x in (z, alpha, beta))
    integrand = _Integrand(feed, z, alpha, beta, bits + GUARD_BITS)
    terms = power_terms(*feed.values(FIRST_COEFFICIENTS), z).values
    scale = next((size(x) for x in terms if x), 0)
    aim = max(scale - bits, options.tolerance(-INF, feed.exponent) - NODE_MARGIN)
    nodes: list[Node] = []

    def add(u: Number) -> Node:
        # Once one node has fallen short, more accuracy at the others would be wasted.
        worst = max((node.error for node in nodes), default=-INF)
        nodes.append(integrand.at(u, max(aim, worst - NODE_MARGIN)))
        return nodes[-1]

    h = ctx.mpf(FIRST_STEP)
    add(ctx.zero)
    ends = []
    for direction in (-1, 1):
        for i in count(1):
            node, t = add(direction * i * h), integrand.t(direction * i * h)
            is_past_peak = direction < 0 or t > 2 * beta + 8
            floor = max(aim, max(node.error for node in nodes[:-1]) - NODE_MARGIN)
            if is_past_peak and max(size(node.value), node.error) < floor:
                break
            if t > LARGEST_T + 4 * bits:
                return Estimate(
                    ctx.zero, INF, options.ms[0], Cause.BOREL_PATH, terms=len(integrand)
                )
        ends.append(direction * i)

    value, changes, cause = h * ctx.fsum(node.value for node in nodes), [INF], None
    for level in range(1, HALVINGS + 1):
        h /= 2
        for i in range((ends[0] << level) + 1, ends[1] << level, 2):
            add(i * h)
        earlier, value = value, h * ctx.fsum(node.value for node in nodes)
        node_error = size(h) + size_of_sum(node.error for node in nodes)
        changes.append(size(value - earlier))
        # The rule doubles its digits at each halving; credit it with a quarter of that.
        gain = min(changes[-2] - changes[-1], size(value) - changes[-1]) if level > 1 else 0
        rule_error = changes[-1] - gain / 2 if gain > NODE_MARGIN else max(changes[-2:]) + 2
        options.report(len(integrand), value, max(rule_error, node_error))
        if min(rule_error, changes[-1]) <= max(aim, node_error) and level > 1:
            rule_error = min(rule_error, changes[-1])
            break
    else:
        cause = Cause.BOREL_PATH

    error = size_of_sum((rule_error, node_error, aim))
    if cause is None and node_error > aim + NODE_MARGIN / 2:
        cause = Cause.BOREL_NODES
    is_divergent = from_data(
        Data(terms, [-INF] * len(terms), True), options.for_part(INF), 64, 0
    ).diverges
    return Estimate(
        value,
        error,
        options.ms[0],
        cause,
        is_divergent,
        exponent=feed.exponent,
        terms=len(integrand),
    )
