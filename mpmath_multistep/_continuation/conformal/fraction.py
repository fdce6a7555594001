"""One series at many points. Its continued fraction gives the estimates of the ε-table with m = 1,
and once it is known each estimate takes a few operations, not a diagonal of the table."""

from __future__ import annotations

from itertools import islice
from operator import add
from random import Random

from ..._core.arithmetic import Arithmetic, on_fastest
from ..._core.estimate import Estimate, Method, traced
from ..._core.numbers import Context, Number, size, size_of_pair
from ..._extrapolation.run import COPIES, amplified_noise, perturbations, run_error
from ..._terms.data import Data
from ..._transformations.qd import continued_fraction, convergents
from ..._transformations.running import passing_precision

#: So many further convergents are taken between two looks at the error, as a share of those taken.
BATCH_SHARE = 1 / 4


class ContinuedFraction:
    """The fraction of ``b``, whose first coefficients have the size ``scale``.

    A ``jitter`` in the coefficients keeps the divisors from 0. Copies with other jitters, and with
    the noise of the data, show what both do to a value, and what rounding to ``bits`` does.
    """

    def __init__(self, ctx: Context, b: Data, scale: float, jitter: float, bits: int) -> None:
        def job(arithmetic: Arithmetic) -> tuple[Arithmetic, list[list[Number]]]:
            fractions = []
            noise = [size_of_pair(s, jitter) for s in b.noise]
            with arithmetic.at(passing_precision(int(max(map(size, b.values)) - jitter), 1)):
                values = [arithmetic.enter(x) for x in b.values]
                for seed, sizes in enumerate(([jitter] * len(noise), *[noise] * COPIES)):
                    moves = map(arithmetic.enter, perturbations(ctx, sizes, Random(seed)))
                    fractions.append([*continued_fraction([*map(add, values, moves)])])
            # A divisor near 0 leaves a large a_n, which cancels against its neighbours.
            self._prec = bits + 2 * int(max([0, *arithmetic.sizes(fractions[0][1:])]))
            with arithmetic.at(self._prec):
                return arithmetic, [[+x for x in a] for a in fractions]

        self._arithmetic, self._fractions = on_fastest(ctx, job)
        self._floor = scale - bits

    def at(self, w: Number, aim: float, least: int, gap: int) -> Estimate:
        """The first value, after ``least`` convergents, whose error is at most of size ``aim``."""
        arithmetic, (a, *copies) = self._arithmetic, self._fractions
        with arithmetic.at(self._prec):
            w = arithmetic.enter(w)
            stream = convergents(a, w)
            values = [*islice(stream, least)]
            while True:
                error = run_error(arithmetic.distances(values), 2, self._floor, gap=gap)
                if error <= aim or len(values) == len(a):
                    break
                values += islice(stream, int(BATCH_SHARE * len(values)) + 1)
            others = [[*convergents(copy[: len(values)], w)][-1] for copy in copies]
            noise = amplified_noise(arithmetic.sizes([x - values[-1] for x in others]), self._floor)

        def estimates() -> list[tuple[int, Number]]:
            return [(n + 1, arithmetic.leave(values[n])) for n in traced(len(values))]

        value, error = arithmetic.leave(values[-1]), size_of_pair(error, noise)
        return Estimate(value, error, Method.CONFORMAL, estimates=estimates)
