"""A stretch of a function's first terms, at the precision that the d-transformation takes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from .._core.estimate import Estimate
from .._core.numbers import Number, size, size_of_pair
from .._errors.levin_sidi_run import (
    Fit,
    LevinSidiRun,
    bears_out,
    by_rising_order,
    least_noisy,
    refined,
    trial_nodes,
    weighted_fit,
)
from .._errors.margins import GUARD_BITS
from .._errors.remainders import approach
from .._errors.run import AMPLE_BITS
from .._sources.terms import Term, Terms
from .._transformations.levin_sidi import Model, d_model, spread_nodes
from .streams import Stream, refuse_large

#: Beyond this many nodes, Levin's u is quicker by weights than by elimination.
MOST_ELIMINATED = 32

#: The most nodes: the first number, plus the second for each bit wanted.
MOST_NODES = (100, 1.5)

#: The precision first allows for the loss of this share of the bits, as a plain power law has it.
#: If it must rise again, it allows for this multiple of the loss.
USUAL_LOSS = 3 / 4
SPARE_LOSS = 1.5

#: A run holds each term in two arithmetics, and its partial sum.
HELD_PER_TERM = 3


class Layout(NamedTuple):
    """Where the nodes may lie."""

    #: The earliest node, and the fewest and the most terms that are taken.
    first: int
    least_stop: int
    most_stop: int
    #: Terms that are taken for each node, and the largest ratio of the last node to the first.
    terms_per_node: float = 1
    spread: float = math.inf
    #: Terms for each node if the nodes are consecutive, as weights need; 0 if they must not be.
    terms_per_weight: float = 0
    #: As for ``d_model``.
    highest_power: int | None = None
    #: The look-ahead has shown that the terms have no zero near the nodes.
    is_free_of_zeros: bool = False

    def span(self, count: int, by_weights: bool) -> tuple[int, int]:
        """The first node and the number of terms, for ``count`` nodes."""
        wanted = int(count * (self.terms_per_weight if by_weights else self.terms_per_node))
        stop = min(self.most_stop, max(self.least_stop, self.first + count, wanted))
        first = stop - count if by_weights else min(int(stop / self.spread), stop - count)
        return max(self.first, first), stop


class Stretch:
    """Sums ``term`` to an error of size ``aim(value)``, for terms good to ``bits`` below ``scale``.

    If the terms are the differences of ``members``, their noise is that of the members.
    """

    def __init__(
        self,
        terms: Terms,
        term: Term,
        scale: float,
        bits: int,
        aim: Callable[[Number], float],
        members: Term | None = None,
    ) -> None:
        self._terms, self._term, self._members = terms, term, members
        self._scale, self._bits, self._aim = scale, bits, aim
        self._boost, self._has_begun = 0, False
        self._values: list[Number] = []
        self._run: tuple[int, LevinSidiRun] | None = None

    def fits(self, orders: Iterable[int], layout: Layout) -> Iterator[Fit]:
        """The best run of each order p that converges, until the right p is found."""
        most = min(layout.most_stop - layout.first, int(MOST_NODES[0] + MOST_NODES[1] * self._bits))

        def best_fit(p: int) -> Fit:
            model = d_model(p, layout.highest_power)
            fit = partial(self._fit, model, layout)
            if self._terms.precision:
                return least_noisy(fit, model, most - p, self._aim)
            return refined(fit, trial_nodes(model), most - p, self._aim)

        def is_borne_out(fit: Fit, p: int) -> bool:
            if layout.is_free_of_zeros:
                return True
            model = d_model(p, layout.highest_power)
            check = self._fit(model, layout, min(trial_nodes(model), fit.nodes + 1, most - p))
            return bears_out(check, fit)

        return by_rising_order(best_fit, (p for p in orders if most > 3 * p + 4), is_borne_out)

    def verdict(self, fit: Fit) -> Estimate:
        """The estimate of ``fit``, without a cause if it is good enough."""
        estimate, rounding = fit.estimate, self._scale - self._bits + math.log2(fit.stop)
        estimate = estimate._replace(error=size_of_pair(estimate.error, rounding))
        is_met = estimate.error <= self._aim(estimate.value)
        return estimate._replace(cause=None) if is_met else estimate

    def converges_to(self, fit: Fit) -> bool:
        ctx, prec = self._terms.ctx, self._terms.prec + self._boost
        return approach(ctx, self._read(fit.stop), fit.estimate.value, prec)

    def check(self, fit: Fit, stride: int) -> None:
        """Check the function's precision at some of the indices that ``fit`` took."""
        terms, last = self._terms, fit.stop - 1
        good_bits = terms.prec + self._boost - terms.cancelled - GUARD_BITS
        floor = max(self._scale, size(self._term(last, self._boost))) - good_bits
        terms.check([stride * n for n in (last // 4, last - 1, last)], floor, self._boost)

    def _fit(self, model: Model, layout: Layout, count: int) -> Fit:
        terms, p = self._terms, model.p
        by_weights = p == 1 and count > MOST_ELIMINATED and layout.terms_per_weight > 0
        first, stop = layout.span(count + p - 1, by_weights)
        count = min(count, stop - p - first + 1)
        self._allow_for(self._loss(p, first, stop, count))
        prec = terms.prec + self._boost
        enough, fit = self._aim(terms.ctx.zero) - AMPLE_BITS, None
        if by_weights and not terms.precision:
            with suppress(ZeroDivisionError):  # a zero term, which elimination passes over
                stream = Stream(lambda n: self._term(n, self._boost), range(stop), terms.options)
                fit = weighted_fit(terms.ctx, stream, model, count, prec, enough)
        fit = fit or self._run_on(self._read(stop)).fit(
            model, spread_nodes(first, stop - p, count, p), enough
        )
        terms.options.report(terms.count, fit.estimate.value, fit.estimate.error)
        return fit

    def _loss(self, p: int, first: int, stop: int, count: int) -> float:
        """The bits that a run may lose, as an extrapolation in 1/n from its nodes to 0 does."""
        if self._terms.precision:
            return 0
        root = math.sqrt((stop + 1) / (first + 1))
        growth = max(0.0, size(self._term(stop - 1, self._boost)) - self._scale)
        per_node = math.log2((root + 1) / (root - 1)) + 1
        return growth + count * per_node + (p - 1) * (math.log2(stop) + 1)

    def _allow_for(self, loss: float) -> None:
        """Raise the precision, and with room to spare: all terms must be evaluated again."""
        if not self._has_begun or self._terms.boost_for(self._bits + loss) > self._boost:
            ample = SPARE_LOSS * loss if self._has_begun else max(loss, USUAL_LOSS * self._bits)
            self._has_begun = True
            self._boost = self._terms.boost_for(self._bits + ample)
            self._values, self._run = [], None

    def _read(self, stop: int) -> list[Number]:
        refuse_large(HELD_PER_TERM * stop, self._terms.prec + self._boost)
        self._values += [self._term(n, self._boost) for n in range(len(self._values), stop)]
        return self._values[:stop]

    def _run_on(self, values: list[Number]) -> LevinSidiRun:
        if self._run is None or self._run[0] != len(values):
            terms, members, noise = self._terms, self._members, []
            if terms.precision:
                inexact = [members(n, 0) for n in range(len(values))] if members else values
                noise = [terms.noise(n, size(x)) for n, x in enumerate(inexact)]
            prec = terms.prec + self._boost
            self._run = len(values), LevinSidiRun(terms.ctx, values, prec, noise, not members)
        return self._run[1]
