"""Whether coefficients beyond those that were fitted keep to the same law."""

from __future__ import annotations

from itertools import islice

from ..._core.arithmetic import Arithmetic, on_fastest
from ..._core.numbers import INF, Number, size
from ..._terms.data import Data
from .fitting import CLEAR_BITS, Approximant

#: The sizes of the relative errors that floats leave in a far coefficient, as (−1j)**n has beyond
#: n = 100. They are no change of law.
FLOAT_ERRORS = (-60, -36)

#: An approximant misses so many coefficients after its last before the misses show a level.
FIRST_MISSES = 2


def first_miss(exact: Approximant, samples: dict[int, tuple[Number, float]]) -> int:
    """The first index whose sample, a value with its noise, the equation does not predict; or 0."""

    def job(arithmetic: Arithmetic) -> list[list[Number]]:
        with arithmetic.at(exact.prec):
            count, one = max(samples, default=0) + 1, arithmetic.enter(exact.ctx.one)
            equations = (x.equation.converted(arithmetic.enter) for x in (exact, *exact.copies))
            series = ([jet[0] for jet in islice(x.about_origin(one), count)] for x in equations)
            return [[arithmetic.leave(c[n]) for n in samples] for c in series]

    try:
        predicted, *copies = on_fastest(exact.ctx, job)
    except ZeroDivisionError:  # the equation leaves a later coefficient open
        return max(samples)
    for i, (n, (value, noise)) in enumerate(samples.items()):
        doubt = max(noise, *(size(copy[i] - predicted[i]) for copy in copies))
        miss = size(value - predicted[i])
        if miss > doubt + CLEAR_BITS and not FLOAT_ERRORS[0] < miss - size(value) < FLOAT_ERRORS[1]:
            return n
    return 0


def first_jump(approximant: Approximant, g: Data, start: int) -> int:
    """The first index at which a list fits suddenly worse than since ``start``; or 0."""

    def job(arithmetic: Arithmetic) -> int:
        with arithmetic.at(approximant.prec):
            equation = approximant.equation._replace(c=g.values).converted(arithmetic.enter)
            worst = -INF
            for n, terms in enumerate(equation.balances(start), start):
                residual, largest = arithmetic.sizes([sum(terms), max(map(abs, terms))])
                if n >= start + FIRST_MISSES and residual - largest > worst + CLEAR_BITS:
                    return n
                worst = max(worst, residual - largest)
        return 0

    return on_fastest(approximant.ctx, job)
