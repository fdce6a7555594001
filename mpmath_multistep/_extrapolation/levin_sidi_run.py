"""The estimates of a d-transformation on given terms, and the choice of its model by evidence."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate
from operator import add, itemgetter, sub
from random import Random
from typing import NamedTuple

from .._core import chunks
from .._core.arithmetic import DISTANCE_BITS, Arithmetic, on_fastest
from .._core.estimate import Cause, Estimate, Method, traced
from .._core.numbers import INF, Context, Number, size, size_of_pair
from .._transformations.levin_sidi import RICHARDSON, Model, transform
from .._transformations.weights import LOWER_ORDERS, levin_u
from .run import (
    AMPLE_BITS,
    COPIES,
    ERROR_SLACK,
    LEAST_JUMP,
    amplified_noise,
    perturbations,
    run_error,
)

#: The last node is this multiple of the first. A wider spread costs less precision, and gains
#: fewer digits for each node.
SPREAD = 4

#: The highest order p that is tried: a slow part with four waves on it takes 9.
HIGHEST_ORDER = 9

#: Among waves, this many slow parts are allowed for: a power of n, and one with a logarithm.
SLOW_PARTS_AMONG_WAVES = 2


#: A model that gains fewer bits than this for each node is too small, and its estimates creep.
LEAST_RATE = 0.3

#: Where the terms add up, order p must gain this many, divided by √p.
STEADY_RATE = 1.2

#: A model that gains this many is the right one, and no higher order will do better.
BRISK_RATE = 1.5

#: The bits by which each further node amplifies noise, for a slow series.
NOISE_RATE = 2

#: One trial predicts the next only up to this multiple of its nodes.
LARGEST_GROWTH = 3

#: The nodes are this much more than predicted, since falling just short doubles the cost.
SPARE_NODES = 1.08

_Version = tuple[Sequence[Number], Sequence[Number]]


class Fit(NamedTuple):
    """The outcome of one run."""

    estimate: Estimate
    #: The number of nodes, and the bits gained for each.
    nodes: int
    rate: float
    #: The size of what noise in the terms does to the value.
    noise: float
    #: The number of terms that it took.
    stop: int

    @property
    def is_converging(self) -> bool:
        return self.estimate.error < INF and self.rate >= LEAST_RATE


class LevinSidiRun:
    """Runs on ``terms``. Their ``noise`` is that of the partial sums unless it ``accumulates``."""

    def __init__(
        self,
        ctx: Context,
        terms: Sequence[Number],
        prec: int,
        noise: Sequence[float] = (),
        accumulates: bool = True,
    ) -> None:
        self._ctx, self._terms, self._prec = ctx, terms, prec
        self._noise, self._accumulates = noise, accumulates
        self._versions: dict[tuple[type, int], _Version] = {}

    def fit(self, model: Model, nodes: Sequence[int], enough: float, pile_up: float = 0) -> Fit:
        """``enough`` and ``pile_up`` are as for ``run_error``."""

        def run(arithmetic: Arithmetic) -> Fit:
            estimates_of = partial(self._estimates, arithmetic, model, nodes)
            estimates, effects = estimates_of(0), []
            fit = _judged(arithmetic, model, estimates, nodes, -INF, enough, pile_up)
            for copy in range(1, COPIES + 1) if self._noise else ():
                effects += arithmetic.distances([estimates_of(copy)[-1], estimates[-1]])
                noise = amplified_noise(effects, max(self._noise))
                if noise < fit.estimate.error - 2 * AMPLE_BITS < INF:  # it does not matter
                    return fit._replace(noise=noise)
            if not effects:
                return fit
            return _judged(arithmetic, model, estimates, nodes, noise, enough, pile_up)

        return on_fastest(self._ctx, run)

    def steadiest(self, model: Model, nodes: Sequence[int]) -> tuple[float, float]:
        """The sizes of the estimate that agrees best with the two before it, and of that doubt.

        This is no error bound, but it takes fewer nodes and is enough for a suspicion.
        """

        def run(arithmetic: Arithmetic) -> tuple[float, float]:
            estimates_of = partial(self._estimates, arithmetic, model, nodes)
            x = estimates_of(0)
            others = [[x[0], *x], [x[0], x[0], *x]]
            others += map(estimates_of, range(1, COPIES + 1) if self._noise else ())
            with arithmetic.at(DISTANCE_BITS):
                doubts = [arithmetic.sizes([*map(sub, x, other)]) for other in others]
                pairs = zip(arithmetic.sizes(x), map(max, *doubts), strict=False)
            return min([*pairs][2:], key=itemgetter(1), default=(-INF, INF))

        return on_fastest(self._ctx, run)

    def _estimates(
        self, arithmetic: Arithmetic, model: Model, nodes: Sequence[int], copy: int
    ) -> list[Number]:
        with arithmetic.at(self._prec):
            one = arithmetic.enter(self._ctx.one)
            return transform(model, *self._version(arithmetic, copy), nodes, one)

    def _version(self, arithmetic: Arithmetic, copy: int) -> _Version:
        """The terms and their partial sums; for a ``copy`` other than 0, with perturbations."""

        def moves(start: int, stop: int) -> list[Number]:
            random = Random(copy + start)
            return arithmetic.rounded(perturbations(self._ctx, self._noise[start:stop], random))

        if (key := (type(arithmetic), copy)) not in self._versions:
            count = len(self._terms)
            if copy:
                plain, moved = self._version(arithmetic, 0)[0], chunks.in_chunks(count, moves)
                moved = moved if self._accumulates else chunks.steps(moved)
                terms = chunks.in_chunks(count, lambda i, j: [*map(add, plain[i:j], moved[i:j])])
            else:
                terms = chunks.in_chunks(count, lambda i, j: arithmetic.rounded(self._terms[i:j]))
            self._versions[key] = terms, chunks.partial_sums(terms)
        return self._versions[key]


def weighted_fit(
    ctx: Context, terms: Sequence[Number], model: Model, count: int, prec: int, enough: float
) -> Fit:
    """Levin's u on the last ``count`` of the exact, non-zero ``terms``, in O(count) steps."""
    last = len(terms) - 1

    def run(arithmetic: Arithmetic) -> Fit:
        with arithmetic.at(prec):
            entered = map(arithmetic.enter, terms)
            estimates, growth = levin_u(entered, last + 1 - count, last, arithmetic.integer)
            rounding = sum(arithmetic.sizes([growth, estimates[-1]])) - prec
        nodes = [last - lower for lower in LOWER_ORDERS]
        fit = _judged(arithmetic, model, estimates, nodes, rounding, enough)
        gain = (
            min(size(x) for x in (fit.estimate.value, terms[last - count + 1]) if x)
            - fit.estimate.error
        )
        return fit._replace(nodes=count, rate=max(0, gain / count))

    return on_fastest(ctx, run)


def _judged(
    arithmetic: Arithmetic,
    model: Model,
    estimates: Sequence[Number],
    nodes: Sequence[int],
    noise: float,
    enough: float,
    pile_up: float = 0,
) -> Fit:
    d = arithmetic.distances(estimates)
    t, error = len(d), run_error(d, model.p + (model.p > 1), noise, enough=enough, pile_up=pile_up)
    rate = _rate(d, model.p, noise, enough)
    # Estimates of too low an order creep, and most convincingly so where the terms add up.
    if pile_up > 1 and rate < STEADY_RATE / math.sqrt(model.p):
        rate = 0
    counts = nodes[-len(estimates) :]
    estimate = Estimate(
        arithmetic.leave(estimates[-1]),
        error,
        Method.RICHARDSON if model is RICHARDSON else Method.LEVIN_SIDI,
        Cause.SLOW,
        estimates=lambda: [
            (counts[i] + model.width, arithmetic.leave(estimates[i])) for i in traced(t + 1)
        ],
    )
    return Fit(estimate, len(nodes), rate, noise, nodes[-1] + model.width)


def _rate(distances: Sequence[float], p: int, noise: float, enough: float) -> float:
    """The bits gained for each node in the middle of a run, or before it reaches its floor."""
    envelope = list(accumulate(reversed(distances), max))[::-1]
    floor = max(noise, enough)
    t = sum(d > floor for d in envelope)
    if t <= p:  # the model is exact, unless noise hides everything
        return INF if envelope and envelope[0] > noise + LEAST_JUMP else 0
    first, last = (t // 4, 3 * t // 4) if t == len(envelope) else (t // 4, t)
    return (envelope[first] - max(envelope[last], floor)) / (last - first)


def trial_nodes(model: Model) -> int:
    """The nodes of a first trial: at 15 digits they suffice for most series of that order."""
    return 9 + 7 * model.p


def most_nodes(bits: int) -> int:
    """A model that gains less than 2/3 bit for each node is not the right one."""
    return 100 + 3 * bits // 2


def short_nodes(model: Model) -> int:
    """The nodes of a first trial on inexact terms, where few may be best."""
    return trial_nodes(model) // 2 + 1


def refined(
    fit: Callable[[int], Fit], count: int, most: int, aim: Callable[[Number], float]
) -> Fit:
    """The best run of one model on exact terms, with nodes added for as long as that pays.

    ``fit`` makes a run with a given number of nodes, and ``aim`` tells the error wanted in a value.
    """
    best = fit(min(count, most))
    while best.nodes < most and best.rate >= LEAST_RATE:
        missing = best.estimate.error - aim(best.estimate.value)
        if missing <= 0:
            break
        more = missing / best.rate if missing < INF else best.nodes
        # A brisk rate can be trusted all the way; a poor one may be creeping.
        allowed = most if best.rate >= BRISK_RATE else min(most, LARGEST_GROWTH * best.nodes)
        newer = fit(min(math.ceil(SPARE_NODES * (best.nodes + more)) + 2, allowed))
        gain = best.estimate.error - newer.estimate.error
        if not (newer.is_converging and gain > LEAST_RATE * (newer.nodes - best.nodes)):
            # More nodes were of no use, but they may have shown that the error was too small.
            return best if best.estimate.agrees_with(newer.estimate) else best._replace(rate=0)
        best = newer._replace(rate=max(newer.rate, min(best.rate, BRISK_RATE)))
    return best


def least_noisy(
    fit: Callable[[int], Fit], model: Model, most: int, aim: Callable[[Number], float]
) -> Fit:
    """The best run of one model on inexact terms. Each further node amplifies their noise."""
    count = min(short_nodes(model), most)
    best = newest = fit(count)
    while newest.estimate.error > max(newest.noise + AMPLE_BITS / 2, aim(newest.estimate.value)):
        if count >= most or (not newest.is_converging and count >= trial_nodes(model)):
            return newest  # with noise not yet in the way, fewer nodes did better only by chance
        # Go to where the falling error will meet the rising noise.
        gap = newest.estimate.error - newest.noise
        more = gap / (newest.rate + NOISE_RATE) if newest.is_converging else count
        count = min(most, count + max(2, model.p, int(min(more, LARGEST_GROWTH * count))))
        newest = fit(count)
        best = min(best, newest, key=lambda x: x.estimate.error)
    return best


def bears_out(check: Fit, fit: Fit) -> bool:
    """Whether a short run of the next order is near ``fit``. A false limit is far off."""
    error = size_of_pair(check.estimate.error + ERROR_SLACK, fit.estimate.error)
    return size(check.estimate.value - fit.estimate.value) <= error


def by_rising_order(
    best_fit: Callable[[int], Fit],
    orders: Iterable[int],
    is_borne_out: Callable[[Fit, int], bool],
    diverges: bool = False,
) -> Iterator[Fit]:
    """The converging fits of rising order p, up to the first that is clearly of the right one.

    Near a zero of the terms, real or complex, the estimates converge to the partial sum there. The
    next order has no such zero, and ``is_borne_out`` gets it to check the fit with.

    If the series ``diverges``, any order gains fast on its huge terms, so only the errors decide.
    """
    steady = None
    for p in orders:
        fit = best_fit(p)
        if steady and not fit.estimate.error < steady.estimate.error:
            return
        if fit.is_converging and is_borne_out(fit, p + 1):
            yield fit
            if fit.rate >= BRISK_RATE and not diverges:
                return
            steady = fit if fit.rate >= STEADY_RATE / math.sqrt(p) else None
