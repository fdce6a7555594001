"""The constants of a_n ≈ A·(n!)^α·μ^n·n^θ·(1 + c_1/n + ...), each with an error.

A fit passes through the last members, and each order adds an earlier one. If they follow the model,
each changes the fit much less than the one before. If they do not, as with a factor log n or a
correction 1/√n, the fit's error falls at best like a power of Σ n, the sum of its indices. It is
then about Σ n/n times the change that member n made, which we take as the error in either case.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..._core.estimate import Cause, Estimate, Method
from ..._core.numbers import INF, Number, size, size_of_sum
from ..._core.options import Options
from ..._extrapolation.margins import GUARD_BITS
from ..._transformations.asymptotic_fit import LEADING, exponential
from ..coefficients import Coefficients, most_coefficients
from .logarithms import Logarithms

#: The constants in the order of their weight in log a_n. The corrections follow.
NAMES = ("factorial_power", "growth", "exponent", "amplitude")
GROWTH, AMPLITUDE = 1, 3
CORRECTIONS = 6

#: The error rests on the changes over at least so many orders, since one may be small by chance.
#: At a high order k they change sign more slowly, so log₂ k of them count.
WINDOW = 2

#: Bits added to the error. With a factor log n, that of θ is larger by a further log Σ n.
SAFETY_BITS = 4

#: Orders stop rising when so many in a row have gained nothing.
PATIENCE = 6

#: The members for the lowest order with an error, and one for a second fit beside it.
FEWEST_MEMBERS = LEADING + WINDOW + 2

#: A function or an iterator is first asked for so many members, and then for twice as many in turn.
FIRST_COUNT = 64

#: A fit may take every s-th member, for s = 2, 3, 4, 6, 12, 24, 48, ... That amplifies noise less,
#: and damps a second singularity whose signs have a period that divides this.
PERIOD = 12

#: α, μ and θ are taken for a fraction p/q if q² times their likely error is below these, which is
#: about the chance of a coincidence. α is nearly always a simple fraction, the others less often.
PLAIN = (1 / 10, 1 / 1000, 1 / 1000)
LARGEST_DENOMINATOR = 100


class Law(NamedTuple):
    constants: list[Estimate]
    #: Those of α, μ and θ that the later constants take for granted, by their names.
    fractions: dict[str, Fraction]
    #: It holds for the n with this remainder by this period. The other members are 0.
    remainder: int
    period: int


class Fit(NamedTuple):
    """α, log μ, θ, log A, c_1, c_2, ..., and the sizes of their errors."""

    values: list[Number]
    errors: Sequence[float]
    order: int
    is_noisy: bool = False


def find_law(members: Coefficients) -> Law:
    options, count = members.options, max(members.given, FIRST_COUNT)
    ctx, orders = options.work, _most_orders(options)
    while True:
        # Each order may amplify rounding errors by n, and each further constant too.
        lost = (min(orders, count) + len(NAMES) + CORRECTIONS) * count.bit_length()
        with ctx.workprec(min(2 * options.prec + GUARD_BITS + lost, options.maxprec)):
            data = members.first(count)
            search = Search(Logarithms(ctx, data, 1 + CORRECTIONS), members)
            has_more = len(data.values) == count and not members.is_complete
            is_last = not has_more or count >= most_coefficients(options)
            if (usable := len(search.logarithms.indices)) >= FEWEST_MEMBERS:
                law = search.law(len(data.values), Cause.SLOW if has_more else members.shortage)
                if is_last or not any(x.cause for x in law.constants):
                    return law
            elif is_last:
                raise ValueError(
                    f"the sequence must end with at least {FEWEST_MEMBERS} members after n = 0 "
                    f"that are not 0, next to each other or at equal distances. It ends with "
                    f"{usable}; drop any zeros that pad it"
                )
        count *= 2


def _most_orders(options: Options) -> int:
    """An order gains about a digit or more where it is worth having."""
    return 32 + 3 * options.dps // 2


class Search:
    """The best fit among all orders and strides, for one length of the sequence."""

    def __init__(self, logarithms: Logarithms, members: Coefficients) -> None:
        self.logarithms, self.members, self.options = logarithms, members, members.options
        self.ctx = self.options.work
        self.fixed: dict[int, Number] = {}

    def law(self, terms: int, shortage: Cause) -> Law:
        """Fix each leading constant that is plainly a fraction, if that sharpens the rest."""
        fit, fractions = self._best_fit(), {}
        for i in range(LEADING):
            if self._suffices(fit) or (fraction := self._plain_fraction(fit, i)) is None:
                continue
            x, exact = fit.values[i], self.ctx.mpf(fraction.numerator) / fraction.denominator
            # The logarithm must stay on its branch.
            self.fixed[i] = x + self.ctx.log(exact / self.ctx.exp(x)) if i == GROWTH else exact
            sharper = self._best_fit()
            if sharper.errors[AMPLITUDE] > fit.errors[AMPLITUDE]:
                del self.fixed[i]
                continue
            # A fixed constant keeps the error within which the members bear it out.
            errors = [
                (fit if j in self.fixed else sharper).errors[j] for j in range(len(fit.errors))
            ]
            errors[i] = size_of_sum((errors[i], size(x - self.fixed[i])))
            fit, fractions[NAMES[i]] = sharper._replace(errors=errors), fraction
        cause = self.members.imprecision if fit.is_noisy else shortage
        estimates = list(self._estimates(fit))
        constants = []
        for x in estimates:
            is_unknown = INF in (x.error, estimates[AMPLITUDE].error)
            why = None if self._is_accurate(x) else Cause.MISFIT if is_unknown else cause
            constants.append(x._replace(terms=terms, cause=why))
        period = self.logarithms.period
        return Law(constants, fractions, self.logarithms.indices[0] % period, period)

    def _plain_fraction(self, fit: Fit, i: int) -> Fraction | None:
        estimate = list(self._estimates(fit))[i]
        if estimate.error == INF or abs(size(estimate.value or self.ctx.one)) > self.options.prec:
            return None
        fraction = Fraction(str(estimate.value.real))
        likely_error = estimate.error - SAFETY_BITS
        for most in range(1, LARGEST_DENOMINATOR + 1):
            if likely_error > math.log2(PLAIN[i] / most**2):
                break
            p, q = fraction.limit_denominator(most).as_integer_ratio()
            if size(estimate.value - self.ctx.mpf(p) / q) <= likely_error and (p or i != GROWTH):
                return Fraction(p, q)
        return None

    def _estimates(self, fit: Fit) -> Iterator[Estimate]:
        """The constants themselves. Where one is unknown, those of less weight mean nothing."""
        is_known = True
        for i, (value, error) in enumerate(zip(fit.values, fit.errors, strict=True)):
            estimate = Estimate(value, error if is_known else INF, Method.RICHARDSON)
            if i in (GROWTH, AMPLITUDE):
                value = self.ctx.exp(value if size(value) < self.options.maxprec else 0)
                estimate = estimate._replace(value=value, error=estimate.error + size(value))
                estimate = estimate.unless_vague(size(value) - 1)
            elif size(value) <= estimate.error <= self.options.full_precision:
                estimate = estimate._replace(value=self.ctx.zero, error=error + 1, is_zero=True)
            else:
                estimate = estimate.unless_vague(0)
            is_known = estimate.error < INF
            yield estimate.without_noise()

    def _is_accurate(self, x: Estimate) -> bool:
        """Whether it meets the tolerance, with a bit to spare for rounding."""
        return x.is_zero or x.shortfall(self.options) <= -1

    def _suffices(self, fit: Fit) -> bool:
        return all(map(self._is_accurate, self._estimates(fit)))

    def _best_fit(self) -> Fit:
        best = None
        for stride in _strides(len(self.logarithms.indices)):
            fit = self._best_order(stride)
            if best is None or self._rank(fit) < self._rank(best):
                fit = self._confirmed(fit, stride)
                best = min(best or fit, fit, key=self._rank)
                if self._suffices(best):
                    break
        assert best is not None
        return best

    def _rank(self, fit: Fit) -> tuple[float, int]:
        """Once the amplitude is far better than needed, a higher order gives more corrections."""
        return max(fit.errors[AMPLITUDE], -2 * self.options.prec), -fit.order

    def _values(self, k: int, stride: int, start: int = 0, disturbed: bool = False) -> list[Number]:
        values = self.logarithms.fits(stride, start, disturbed).fit(k, self.fixed)
        return [*values[: len(NAMES)], *exponential(self.ctx, values[len(NAMES) :])]

    def _best_order(self, stride: int) -> Fit:
        indices, free = self.logarithms.indices, LEADING - len(self.fixed)
        top = min((len(indices) - (stride == 1)) // stride - 1 - free, _most_orders(self.options))
        last, changes, best = self._values(0, stride), [], None
        for k in range(1, top + 1):
            values = self._values(k, stride)
            nodes = indices[::stride][: k + 1 + free]
            margin = SAFETY_BITS + math.log2(sum(nodes) / nodes[-1])
            changes.append([size(x - y) + margin for x, y in zip(values, last, strict=True)])
            last = values
            if k < WINDOW:
                continue
            window = changes[-max(WINDOW, k.bit_length()) :]
            errors = [max(x) for x in zip(*window, strict=True)]
            # c_j enters at order j, so it has been through a window only if j ≤ k + 1 − WINDOW.
            tested = len(NAMES) + k + 1 - WINDOW
            errors[tested:] = [INF] * len(errors[tested:])
            fit = Fit(values, errors, k)
            best = min(best or fit, fit, key=self._rank)
            if self._suffices(best) or k > best.order + PATIENCE:
                break
        assert best is not None
        return best

    def _confirmed(self, fit: Fit, stride: int) -> Fit:
        """``fit`` with errors that cover the members that it skips, and the noise of all."""
        others = [self._values(fit.order, stride, i) for i in range(1, min(max(stride, 2), PERIOD))]
        others.append(self._values(fit.order, stride, disturbed=True))
        gaps = [[size(x - y) for x, y in zip(z, fit.values, strict=True)] for z in others]
        errors = [size_of_sum((e, max(x) + 1)) for e, *x in zip(fit.errors, *gaps, strict=True)]
        # Noise also enters the changes between orders, where it is multiplied by their margin.
        margin = 2 * (SAFETY_BITS + math.log2(fit.order))
        return fit._replace(
            errors=errors, is_noisy=gaps[-1][AMPLITUDE] + margin > errors[AMPLITUDE]
        )


def _strides(count: int) -> list[int]:
    strides = [s for s in range(2, PERIOD) if PERIOD % s == 0]
    strides += [PERIOD << i for i in range(count.bit_length())]
    return [1, *(s for s in strides if count // s >= FEWEST_MEMBERS - 1)]
