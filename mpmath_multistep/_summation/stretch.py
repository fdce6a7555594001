"""A stretch of a series' first terms, at the precision that the d-transformation takes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from .._core.estimate import Estimate
from .._core.numbers import INF, Number, size, size_of_pair
from .._extrapolation.levin_sidi_run import (
    Fit,
    LevinSidiRun,
    bears_out,
    by_rising_order,
    least_noisy,
    most_nodes,
    refined,
    trial_nodes,
    weighted_fit,
)
from .._extrapolation.margins import GUARD_BITS
from .._extrapolation.remainders import approach
from .._extrapolation.run import AMPLE_BITS
from .._terms.series import Series
from .._transformations.levin_sidi import Model, d_model, spread_nodes
from .streams import Stream, refuse_large

#: Beyond the first number of nodes, Levin's u is quicker by weights. Beyond the other, elimination
#: takes too long.
MOST_ELIMINATED = 32
LONGEST_ELIMINATION = 512

#: The bits that each node gains on a power in a long run. A first trial does better.
WEIGHTS_RATE = 3.8

#: The precision first allows for the loss of this share of the bits, as a plain power law has it.
#: If it must rise again, it allows for this multiple of the loss.
USUAL_LOSS = 0.85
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
    #: The samples have shown that the terms have no zero near the nodes.
    is_free_of_zeros: bool = False

    def span(self, count: int, by_weights: bool) -> tuple[int, int]:
        """The first node and the number of terms, for ``count`` nodes."""
        wanted = int(count * (self.terms_per_weight if by_weights else self.terms_per_node))
        stop = min(self.most_stop, max(self.least_stop, self.first + count, wanted))
        first = stop - count if by_weights else min(int(stop / self.spread), stop - count)
        return max(self.first, first), stop


class Stretch:
    """Sums to an error of size ``aim(value)``, from terms good to ``bits`` below ``scale``."""

    def __init__(
        self, series: Series, scale: float, bits: int, aim: Callable[[Number], float]
    ) -> None:
        self._series, self._scale, self._bits, self._aim = series, scale, bits, aim
        #: The bits of the terms, with those that a run loses.
        self._prec = 0
        self._values: list[Number] = []
        self._run: tuple[int, LevinSidiRun] | None = None

    def fits(self, orders: Iterable[int], layout: Layout) -> Iterator[Fit]:
        """The best run of each order p that converges, until the right p is found."""
        most = min(layout.most_stop - layout.first, most_nodes(self._bits))

        def best_fit(p: int) -> Fit:
            model = d_model(p, layout.highest_power)
            fit = partial(self._fit, model, layout)
            if not self._series.is_exact:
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
        return approach(self._series.ctx, self._read(fit.stop), fit.estimate.value, self._prec)

    def _fit(self, model: Model, layout: Layout, count: int) -> Fit:
        series, p = self._series, model.p
        by_weights = p == 1 and count > MOST_ELIMINATED and layout.terms_per_weight > 0
        first, stop = layout.span(count + p - 1, by_weights)
        count = min(count, stop - p - first + 1)
        self._allow_for(self._loss(p, first, stop, count))
        enough, fit = self._aim(series.ctx.zero) - AMPLE_BITS, None
        if by_weights and series.is_exact:
            with suppress(ZeroDivisionError):  # a zero term, which elimination passes over
                stream = Stream(series, range(stop), self._prec)
                fit = weighted_fit(series.ctx, stream, model, count, self._prec, enough)
        # Weights give three estimates, which may be too few to judge a slow convergence.
        if fit is None or (fit.estimate.error == INF and count < LONGEST_ELIMINATION):
            fit = self._run_on(stop).fit(model, spread_nodes(first, stop - p, count, p), enough)
        if p == 1 and layout.terms_per_weight and fit.estimate.error - enough > layout.least_stop:
            fit = fit._replace(rate=min(fit.rate, WEIGHTS_RATE))
        series.options.report(series.count_to(stop), fit.estimate.value, fit.estimate.error)
        return fit

    def _loss(self, p: int, first: int, stop: int, count: int) -> float:
        """The bits that a run may lose, as an extrapolation in 1/n from its nodes to 0 does."""
        if not self._series.is_exact:
            return 0
        root = math.sqrt((stop + 1) / (first + 1))
        growth = max(0.0, size(self._series.term(stop - 1, self._prec or self._bits)) - self._scale)
        per_node = math.log2((root + 1) / (root - 1)) + 1
        return growth + count * per_node + (p - 1) * (math.log2(stop) + 1)

    def _allow_for(self, loss: float) -> None:
        """Raise the precision, and with room to spare: all terms must be evaluated again."""
        if self._bits + loss > self._prec:
            ample = SPARE_LOSS * loss if self._prec else max(loss, self._usual_loss())
            self._prec = int(max(self._bits + ample, self._series.bits))
            self._values, self._run = [], None

    def _usual_loss(self) -> float:
        """The loss of a plain power law. Consecutive nodes among the first 128 terms lose more."""
        bits = self._bits - GUARD_BITS
        return USUAL_LOSS * bits + GUARD_BITS * (bits > WEIGHTS_RATE * MOST_ELIMINATED)

    def _read(self, stop: int) -> list[Number]:
        refuse_large(HELD_PER_TERM * stop, self._prec)
        self._values += self._series.terms(range(len(self._values), stop), self._prec)
        return self._values[:stop]

    def _run_on(self, stop: int) -> LevinSidiRun:
        if self._run is None or self._run[0] != stop:
            series, values = self._series, self._read(stop)
            noise = [] if series.is_exact else series.noise(range(stop))
            self._run = stop, LevinSidiRun(series.ctx, values, self._prec, noise, series.adds_up)
        return self._run[1]
