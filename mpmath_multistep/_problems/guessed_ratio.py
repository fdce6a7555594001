"""Many digits from a function whose terms turn out to have a rational ratio.

The ratio is a guess, so the function is held to it. If a check fails, the engine gets the series.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial

from .._core.estimate import Estimate, Stop
from .._core.numbers import INF, Context, Number, size, size_of_pair
from .._core.options import Options
from .._extrapolation.margins import MARGIN_BITS
from .._input.fields import Gaussian
from .._summation.grid import between
from .._summation.survey import survey
from .._terms.cost import least_seconds
from .._terms.derived import Grouped, Residues
from .._terms.function import InfiniteTerm, Restart
from .._terms.precision import CHECK_BITS
from .._terms.ratio import GUESS_BITS, Guess, Ratio, guess_ratio
from .._terms.series import Series
from .._terms.source import Source
from .._terms.terms import ASKED_AGAIN, Terms
from .._transformations.hypergeometric import Hypergeometric
from .._transformations.polynomials import Polynomial, evaluate
from .._transformations.roots import roots
from .finite import LONGEST_RANGE
from .ratio_checks import ROUGH_BITS, RoughTerms, predicts, sampled, spaced, steps_agree
from .slow_ratio import SlowPart
from .splitting import ROUNDING_BITS, Declined, Part, added, as_fraction, refined

#: Below so many bits, or with fewer terms that matter, the terms cost less than looking does.
LEAST_BITS = 1650
FEWEST_TERMS = 256

#: The terms that show a ratio of degree 16 over 16, and those that are read of a residue class.
GUESS_TERMS = 41
CLASS_TERMS = 25
LONGEST_PERIOD = 4

#: Up to so many bits all terms are checked if they are cheap, and some as precisely as they matter.
THOROUGH_BITS = 17_000
#: Up to this position terms are checked at full precision in any case. Later ones cost far more.
EARLY = 40

#: Adding beats the weighted mean up to so many terms for each bit.
ADDED_PER_BIT = 2
#: The mean's cost is quadratic, so splitting may take one more term a bit for every so many bits.
SPLITTING_STEP_BITS = 4096

#: With rounded parameters, the weighted mean takes the time of so many long divisions for a term.
STEP_DIVISIONS = 8

#: The engine's look ahead may ask for checks up to this multiple of the terms in the sum.
CHECK_ROOM = 8

GUESSED = "; the ratio of the terms was guessed and checked, so the error is not proved"

#: Makes a residue class, or the groups, from the series of all terms.
View = Callable[[Series], Series]


def sum_by_ratio(sources: Sequence[Source], options: Options) -> Estimate | None:
    """The sum of all terms of the ``sources``; None for what the engine should have."""
    if options.bits < LEAST_BITS or options.m or any(x.precision or x.breaks for x in sources):
        return None
    functions = [_Function(source, options) for source in sources]
    try:
        return _summed(functions, options)
    except (Declined, Restart, InfiniteTerm):
        return None
    except Exception as error:  # the engine meets a failure of the function again, and words it
        if isinstance(error, Stop) or any(x.is_failure(error) for x in functions):
            return None
        raise


def _summed(functions: Sequence[_Function], options: Options) -> Estimate:
    ctx = options.work
    classes = [x for function in functions for x in function.classes()]

    def enclosure(bits: int) -> tuple[Estimate, float]:
        parts, heads = [x.part(bits) for x in classes], [x.head(bits) for x in classes]
        ctx.prec = bits + ROUNDING_BITS
        estimate, cancellation = added(parts, bits, options)
        terms = sum(x.terms for x in classes)
        estimate = estimate.plus(ctx.fsum(x for x, _ in heads), *(error for _, error in heads))
        return estimate._replace(terms=terms), cancellation

    estimate = refined(enclosure, options)
    for x in classes:
        x.check(estimate.error)
    return estimate._replace(detail=GUESSED, estimates=tuple)  # there is no progress to plot


class _Function:
    """The user's function twice: at the precision of the sum, and at a low one."""

    def __init__(self, source: Source, options: Options) -> None:
        self.options, self.length = options, source.length
        if source.length < INF:  # as in the engine, maxterms does not cut a finite range short
            options = options._replace(maxterms=int(source.length), has_maxterms=True)
        self.precise, self.rough = Terms(source, options), RoughTerms(source, options)

    def is_failure(self, error: Exception) -> bool:
        return self.precise.is_failure(error) or self.rough.is_failure(error)

    def classes(self) -> list[_Class]:
        """Series with a rational ratio that together hold every term."""
        rough = self.rough
        if not self._is_worth_a_look():
            raise Declined
        for period, views in _views(self.length):
            found: list[_Class] = []
            count = GUESS_TERMS if period == 1 else CLASS_TERMS
            for i, view in enumerate(views):
                if not (x := guess_ratio(view(rough), count)):
                    break
                length = INF if self.length == INF else (self.length - i + period - 1) // period
                found.append(_Class(self, view, x, length - x.start))
            else:
                rough.review_floats(-INF)
                return found
        raise Declined

    def _is_worth_a_look(self) -> bool:
        precise, rough, top = self.precise, self.rough, -INF
        if self.length < FEWEST_TERMS * LONGEST_PERIOD:
            return False
        # A function that stores its values shows it by these terms, and is not asked for few bits.
        precise.work_at(self.options.prec + CHECK_BITS)
        if not (precise.sample(ASKED_AGAIN) and precise.follows_prec):
            return False
        rough.work_at(ROUGH_BITS, headroom=0)
        for n in between(1, FEWEST_TERMS + 1):
            if -INF < (s := size(rough.term(n))) < top - self.options.bits or rough.is_expensive:
                return False
            top = max(top, s)
        return not (rough.exponent or precise.exponent)

    @cached_property
    def has_costly_terms(self) -> bool:
        terms, ctx = self.precise, self.options.work
        terms.work_at(self.options.prec + ROUNDING_BITS)
        seconds = least_seconds(*(partial(terms.term, EARLY + i) for i in (1, 2, 3)))
        division = partial(ctx.fdiv, ctx.sqrt(2), ctx.sqrt(3))
        return seconds > STEP_DIVISIONS * least_seconds(division, division)

    def regular_from(self, is_power: bool) -> float:
        """The position after which the engine's samples see no change that matters."""
        if self.length < INF:
            return self.length
        outlook = survey(self.rough, self.options.bits + MARGIN_BITS)
        if not outlook.decays or (outlook.is_cut_short and is_power):
            return INF
        n = outlook.onset if is_power else min(outlook.start, outlook.end)
        return n if n == INF else outlook.series.count_to(int(n) + 1)


def _views(length: float) -> Iterator[tuple[int, list[View]]]:
    """Each period with the ways to have one term for it: in groups, or class by class."""
    yield 1, [lambda series: series]
    for period in range(2, LONGEST_PERIOD + 1):
        if length == INF or length % period == 0:
            yield period, [partial(Grouped, period=period)]
        yield period, [partial(Residues, stride=period, offset=i) for i in range(period)]


class _Class:
    """A series of ``length`` terms with a ratio, after a head that has none."""

    def __init__(self, function: _Function, view: View, guess: Guess, length: float) -> None:
        self._function, self._options, self.guess = function, function.options, guess
        self._precise, self._rough = view(function.precise), view(function.rough)
        self._ctx, self._length = self._rough.ctx, length
        self._width = self._rough.count_to(1) if isinstance(self._rough, Grouped) else 1
        self._ratio = self._fitted(self._rough, GUESS_BITS // 2)
        self._series = self._as_series(self._ratio)
        self._is_slow = self._needs_weights()
        #: The latest part.
        self._part: Part

    @property
    def terms(self) -> int:
        """How many of the user's terms are in the latest sum."""
        return (self.guess.start + int(self._part.cut.terms)) * self._width

    def head(self, bits: int) -> tuple[Number, float]:
        """The sum of the terms before the ratio sets in, and the size of its error."""
        if not (positions := range(self.guess.start)):
            return self._ctx.zero, -INF
        coarse, value = (self._at(bits + i * ROUNDING_BITS).total(positions) for i in (1, 2))
        return value, size_of_pair(size(value - coarse), size(value) - bits - ROUNDING_BITS)

    def part(self, bits: int) -> Part:
        """The series as its early terms have it at this precision."""
        ctx, start, prec = self._ctx, self.guess.start, bits + ROUNDING_BITS
        early = spaced(int(min(EARLY, self._length - 1)))
        first = self._at(prec + ROUNDING_BITS).term(start)

        def holds(series: Hypergeometric) -> bool:
            # At another precision than that of the first term, so that cancellation shows.
            return predicts(
                self._at(bits), start, first, series, early, [bits + MARGIN_BITS] * len(early)
            )

        ratio, series = self._ratio, self._series
        if not ((ratio.is_exact or prec < GUESS_BITS // 2) and holds(series)):
            ratio = self._fitted(self._at(prec), prec)
            if not holds(series := self._as_series(ratio)):
                raise Declined
        ctx.prec = prec
        part = Part(ctx, first, series, ratio.is_exact, bits)
        most = self._rough.room
        if self._is_slow:
            if not (ratio.is_exact or self._function.has_costly_terms):
                raise Declined
            part = SlowPart(ctx, part, bits, min(most, LONGEST_RANGE + 2 * bits))
        elif part.cut.terms > most and self._length == INF:
            raise Declined
        self._part = part
        return part

    def check(self, error: float) -> None:
        """Decline unless the later terms obey the ratio, as far as it matters for ``error``."""
        part, start, rough = self._part, self.guess.start, self._rough
        regular = self._function.regular_from(self._is_slow and part.series.is_power)
        per_term = rough.count_to(2) - rough.count_to(1)
        count = min(self._length - 1, max(part.cut.terms, regular / per_term))
        is_thorough = self._options.bits <= THOROUGH_BITS
        if count > CHECK_ROOM * part.cut.terms + (LONGEST_RANGE if self._length < INF else 0):
            raise Declined
        are_cheap = is_thorough and start + count <= rough.cheap_reach
        for positions in [range(int(count))] if are_cheap else sampled(int(count)):
            if not steps_agree(rough, start, part.series, positions):
                raise Declined
        # A change after one of these positions matters as much as the largest later term.
        later = spaced(int(part.cut.terms) - 1)
        heights = [part.series.size(n) + size(part.first) for n in (0, *later)]
        most = self._options.maxprec if is_thorough else GUESS_BITS // 2
        wanted = (max(heights[i:]) - error - MARGIN_BITS / 2 for i in range(len(later)))
        bits = [int(max(0, min(x, most))) for x in wanted]
        if not predicts(rough, start, part.first, part.series, later, bits):
            raise Declined
        self._function.rough.review_floats(-INF)

    def _at(self, prec: int) -> Series:
        self._function.precise.work_at(prec, headroom=0)
        return self._precise

    def _fitted(self, terms: Series, bits: int) -> Ratio:
        positions = range(self.guess.start, self.guess.start + self.guess.points + 2)
        values = terms.terms(positions, bits + self.guess.loss)
        if not (ratio := self.guess.ratio(self._ctx, values, bits)):
            raise Declined
        return ratio

    def _as_series(self, ratio: Ratio) -> Hypergeometric:
        ctx = self._ctx
        z, *c = (
            x if isinstance(x, Gaussian) else as_fraction(ctx, x)
            for x in (ratio.z, *ratio.p, *ratio.q)
        )
        p, q = c[: len(ratio.p)], c[len(ratio.p) :]
        (alphas, zero), (betas, pole) = self._parameters(p), self._parameters(q)
        length = min(self._length, zero + 1)
        if pole + 1 < length or pole == zero + 1 < self._length:  # a term of 0, and then others
            raise Declined
        return Hypergeometric([z * x for x in p], q, alphas, betas, length)

    def _parameters(self, p: Polynomial) -> tuple[list[Gaussian], float]:
        """The rounded roots of ``p`` with the other sign, and the first position that is one."""
        ctx = self._ctx
        with ctx.workprec(ROUGH_BITS):
            found = roots(ctx, [_approximation(ctx, x) for x in p])
            nearest = (int(ctx.nint(x.real)) for x in found)
            zeros = [n for n in nearest if n >= 0 and not evaluate(p, n)]
            return [as_fraction(ctx, -x) for x in found], min(zeros, default=INF)

    def _needs_weights(self) -> bool:
        """Whether the terms fall too slowly to be added. A series without a sum is declined."""
        series, bits = self._series, self._options.bits
        if series.is_geometric:  # the ε-table is exact at once
            raise Declined
        affordable = bits * (ADDED_PER_BIT + self._ratio.is_exact * bits / SPLITTING_STEP_BITS)
        if (terms := series.cut(bits).terms) <= affordable:
            return False
        if series.length == INF and series.converges and len(series.p) == len(series.q):
            return True
        if terms > LONGEST_RANGE:
            raise Declined
        return False


def _approximation(ctx: Context, x: Gaussian) -> Number:
    """Short real fractions stay exact, so that multiple roots are found at once."""
    if not x.imag and x.real.denominator.bit_length() < GUESS_BITS // 2:
        return x.real
    return ctx.mpc(*(ctx.fdiv(int(y.numerator), int(y.denominator)) for y in (x.real, x.imag)))
