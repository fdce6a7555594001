"""The user's function: evaluated at a chosen precision, counted, timed and checked."""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, NoReturn

from .._core.estimate import Cause, Stop
from .._core.numbers import INF, Context, Number, mantissa_bits, size, whole_boost
from .._core.options import Options
from .._input.reading import read_number
from .failures import RANGE_EXCEPTIONS, is_own, unless_it_fails
from .floats import LITERAL_BITS, FloatUse, conversions
from .pace import HUGE_INDEX, Pace
from .precision import CHECK_BITS, Precision, probing, stated_precision
from .source import Source
from .uncertainty import COMPUTED_SLACK

#: Term n of a series, evaluated with so many more bits than usual.
Term = Callable[[int, int], Number]

#: Terms that are always evaluated. What the function raises here is the user's to see.
FIRST_TERMS = 16

#: Beyond this index, a function that has failed further out is taken to have run out of range.
ORDINARY_INDICES = 256

#: Terms are kept for a second use up to this many bits in all, each counted with the second number.
CACHE_BITS = 2**28
ENTRY_BITS = 2000

#: No term is evaluated with fewer bits than this, however small it is.
LEAST_PREC = 256

#: Unless maxterms is given, a route that is making progress may take this multiple of it. A long
#: period, or a fast wave on a slow one, takes thousands of terms for each digit.
SPARE_FACTOR = 5

#: The most bits added to see whether a term has collapsed, as (1 + 2^−k)^(2^k) does to 1.
COLLAPSE_BITS = 4096

#: Terms get so many further bits, which often spare a second evaluation, while their precision
#: stays low enough for that to cost next to nothing.
HEADROOM_BITS = 96
CHEAP_BITS = 256

#: Bits that an ordinary term may lose without our raising the precision.
TERM_SLACK = 16

#: So many floats with short mantissas, like the 1.0 in ``1.0 if k == 0 else ...``, are exact.
LITERAL_FLOATS = 4

#: Beyond this exponent a float cannot resolve sizes, so the terms are scaled by a power of two.
LARGE_EXPONENT = 2**24


def scaling_exponent(ctx: Context, first: Number) -> int:
    """The power of two in units of which to treat numbers whose first non-zero one is given."""
    exponent = int(ctx.mag(first))
    return exponent if abs(exponent) > LARGE_EXPONENT else 0


class InfiniteTerm(Exception):
    def __init__(self, value: Number) -> None:
        self.value = value


class Restart(Exception):
    """The ``Terms`` in its argument have changed their precision, so work with them is void."""


class Terms:
    """The terms of a source as finite mpf or mpc numbers, in units of 2^exponent.

    A call leaves the context at the precision of its term, so that what is computed from the term
    next loses nothing. Other modules read the attributes, and change them only through methods.
    """

    def __init__(self, source: Source, options: Options) -> None:
        self.ctx, self.options, self.source = options.work, options, source
        self.prec = options.prec
        self.exponent: int | None = None
        #: The most different terms that are evaluated.
        self.budget = options.maxterms * (1 if options.has_maxterms else SPARE_FACTOR)
        #: Set if raising ``prec`` does not improve the terms.
        self.precision = source.precision
        #: The size of the largest error that ``check`` has seen at this precision.
        self.rounding = -INF
        #: Bits of ``prec`` that go to cancellation inside the function.
        self.cancelled = source.index_bits
        self.can_rise = True
        #: The function fails, or is mere noise, somewhere beyond this index.
        self.reach: float = INF
        self.pace = Pace(source, is_patient=options.has_maxterms)
        #: The first exception that the function raised, for a message.
        self.failure = ""
        #: Where terms that enter the value have used floats, and where any have.
        self.floats, self.sampled_floats = FloatUse(), FloatUse()
        self._events = conversions().events
        self._events.clear()
        self._own_failure: Exception | None = None
        self._cache_room = CACHE_BITS
        self._cache: defaultdict[int, dict[int, Number]] = defaultdict(dict)
        self._seen: set[int] = set()
        self._literals = 0

    @property
    def count(self) -> int:
        return len(self._seen)

    @property
    def costly_at(self) -> float:
        return self.pace.costly_at

    def work_at(self, bits: int, headroom: int = HEADROOM_BITS) -> None:
        """Evaluate terms that are good to at least ``bits`` from now on."""
        extra = max(self.cancelled, min(headroom, CHEAP_BITS - bits))
        self.prec = min(max(bits + extra, self.options.workprec), self.options.maxprec)
        self.rounding = -INF
        self._clear_cache()

    def _clear_cache(self) -> None:
        self._cache.clear()
        self._cache_room = CACHE_BITS

    def rescale(self, largest: Number) -> None:
        """Start again in units of the ``largest`` term, if its size is too large to be resolved."""
        if largest and (shift := scaling_exponent(self.ctx, largest)):
            self.exponent = (self.exponent or 0) + shift
            raise Restart(self)

    @cached_property
    def follows_precision(self) -> bool:
        """Whether the function may be asked for fewer bits: one that stores its values must not."""
        n = min(FIRST_TERMS, self.pace.farthest + 1) - 1
        self.ctx.prec = prec = max(LEAST_PREC, self.options.workprec)
        value = unless_it_fails(lambda: self.source.function(n))
        return isinstance(value, (self.ctx.mpf, self.ctx.mpc)) and mantissa_bits(value) <= prec

    def thrift(self, spare_bits: float) -> int:
        """The boost, 0 or less, for a term that can do without so many bits."""
        spare = int(min(spare_bits, self.prec - max(LEAST_PREC, self.options.workprec)))
        is_worth_it = spare > LEAST_PREC and not (self.precision or self.cancelled)
        return -spare if is_worth_it and self.follows_precision else 0

    def boost_for(self, bits: float) -> int:
        """The boost with which terms are good to ``bits``."""
        return max(0, whole_boost(bits + self.cancelled - self.prec))

    def limit_precision(self, precision: Precision) -> None:
        self.precision = precision
        if precision.loss:
            doublings = (precision.bits + precision.spare - LITERAL_BITS) / precision.loss
            self.end_after(2 ** math.ceil(min(doublings, HUGE_INDEX.bit_length())))

    def restart_with(self, precision: Precision) -> NoReturn:
        self.limit_precision(precision)
        raise Restart(self)

    def end_after(self, n: int, least: int = FIRST_TERMS) -> None:
        self.reach = min(self.reach, max(n, least))
        self._clear_cache()

    def noise(self, n: int, term_size: float) -> float:
        """The size of the error that the function's own precision leaves in term n."""
        if self.precision is None:
            return -INF
        scale = 0 if self.source.is_logarithm else term_size
        return scale - self.precision.at(n) + COMPUTED_SLACK

    def __call__(self, n: int, boost: int) -> Number:
        ctx, prec = self.ctx, self.prec + boost
        if ctx.prec != prec:
            if prec > self.options.maxprec + CHECK_BITS:
                raise Stop(Cause.MAXPREC)
            ctx.prec = prec
        cache = self._cache[prec]
        if n in cache:
            return cache[n]
        seen, source, pace = self._seen, self.source, self.pace
        if len(seen) >= self.budget and n not in seen:
            raise Stop(Cause.MAXTERMS)
        if n > pace.costly_at and pace.is_spent and n not in seen:
            raise Stop(Cause.FAR_TERMS)
        if self.precision and n > self.reach:
            raise Stop(self.precision.cause)
        try:
            value = pace.timed(n, prec) if n > pace.farthest else source.function(n)
            if self._events:
                self._note_floats(n)
            if ctx.prec != prec:  # the function has set a precision of its own
                ctx.prec = prec
            # Nearly every value is a finite, non-zero mpf, and needs no more reading.
            if type(value) is not ctx.mpf or not value._mpf_[1]:
                value = self._read(value, n)
            if source.finish:
                value = source.finish(n, value)
        except (Stop, Restart):
            raise
        except Exception as error:
            if isinstance(error, InfiniteTerm) or is_own(error, lambda: self._again(n, prec)):
                self._diagnose(error, n)
            raise
        seen.add(n)
        if self.exponent is None and value:
            self.exponent = scaling_exponent(ctx, value)
        if self.exponent:
            value *= ctx.ldexp(1, -self.exponent)
        if self._cache_room > 0:
            self._cache_room -= prec + ENTRY_BITS
            cache[n] = value
        return value

    def _again(self, n: int, prec: int) -> None:
        self.ctx.prec = prec
        value = read_number(self.ctx, self.source.function(n), self.source.name(n))
        if self.source.finish:
            self.source.finish(n, value)

    def _note_floats(self, n: int) -> None:
        self.sampled_floats.note(n, self._events)
        if not probing.get():
            self.floats.note(n, self._events)
        self._events.clear()

    def _diagnose(self, error: Exception, n: int) -> None:
        """Raise what the function's ``error`` means, if it is not simply the user's to see."""
        self._own_failure = error
        if isinstance(error, ZeroDivisionError) and self._is_cured_by_precision(n):
            self._allow_for_loss(self.prec)
        self.failure = self.failure or f" ({self.source.name(n)} raised {error!r})"
        out_of_range = n >= FIRST_TERMS and isinstance(error, RANGE_EXCEPTIONS)
        if out_of_range or n > max(self.reach, ORDINARY_INDICES):
            raise Stop(Cause.FAR_TERMS) from error

    def is_failure(self, error: Exception) -> bool:
        """Whether ``error`` only says that a term, or a ratio of terms, cannot be had."""
        return error is self._own_failure or isinstance(error, (Stop, ZeroDivisionError))

    def _is_cured_by_precision(self, n: int) -> bool:
        if probing.get() or not self.can_rise or self.precision:
            return False
        self.ctx.prec += self._collapse_boost()
        return unless_it_fails(lambda: self.source.function(n)) is not None

    def _read(self, raw: Any, n: int) -> Number:
        ctx = self.ctx
        if type(raw) is int or (type(raw) is ctx.mpf and not raw):
            return ctx.convert(raw)
        if type(raw) is ctx.mpc and raw._mpc_[0][3] >= 0 and raw._mpc_[1][3] >= 0:
            return raw  # infinities and NaN have a negative count of bits
        value = read_number(ctx, raw, self.source.name(n))
        if not ctx.isfinite(value):
            raise InfiniteTerm(value)
        if value and not self.options.data_bits and (stated := stated_precision(ctx, raw)):
            self._literals += 1
            is_rounded = mantissa_bits(value) > min(stated.bits - 1, LITERAL_BITS / 2)
            if is_rounded or self._literals > LITERAL_FLOATS:
                if self.precision is None:
                    self.restart_with(stated)
                if stated.bits < self.precision.bits:
                    self.precision = stated._replace(loss=self.precision.loss)
        return value

    def probe(self, term: Term, n: int, boost: int = 0) -> Number | None:
        """A term that we can do without; None if it cannot be had."""
        token = probing.set(True)  # as looking_ahead does, at a fraction of its cost
        try:
            return term(n, boost)
        except Exception as error:
            if not self.is_failure(error):
                raise
            return None
        finally:
            probing.reset(token)

    def _collapse_boost(self) -> int:
        """Extra bits with which the latest term recovers, if it has collapsed."""
        room = self.options.maxprec + CHECK_BITS - self.ctx.prec
        return int(min(3 * self.ctx.prec, COLLAPSE_BITS, room))

    def far_error(self, term: Term, n: int) -> float:
        """The size of the rounding error in a term that we can do without; inf if unknown."""
        began = time.perf_counter()
        error = self.probe(lambda n, _: term(n, 0) - term(n, self._collapse_boost()), n)
        self.pace.note_check(n, time.perf_counter() - began, self.ctx.prec)
        return INF if error is None else size(error)

    def check(self, indices: Iterable[int], floor: float, boost: int = 0) -> None:
        """Restart at a higher precision if the error at these indices is much above ``floor``.

        For a sequence this checks the members: their differences can be 0 when they are all wrong.
        """
        for n in () if self.precision else indices:
            value = self(n, boost)
            extra = self._collapse_boost() if self.cancelled else CHECK_BITS
            error = size(self(n, boost + extra) - value)
            if error > floor + TERM_SLACK and self.can_rise:
                self._clear_cache()
                if (scatter := size(self(n, boost) - value)) > floor + TERM_SLACK:
                    bits = max(1, size(value) - max(scatter, error) - 2)
                    self.restart_with(Precision(bits, Cause.UNREPEATABLE))
                self._allow_for_loss(error - floor)
            self.rounding = max(self.rounding, error)

    def check_zeros(self, indices: Iterable[int]) -> None:
        """Restart at a higher precision if cancellation is what makes these terms zero."""
        boost = min(COLLAPSE_BITS, self.options.maxprec - self.prec)
        if self.can_rise and not self.precision and any(self(n, boost) for n in indices):
            self._allow_for_loss(self.prec)

    def _allow_for_loss(self, bits: float) -> NoReturn:
        self.can_rise = self.prec < self.options.maxprec
        self.cancelled += max(self.cancelled, CHECK_BITS, math.ceil(min(bits, self.prec)))
        raise Restart(self)

    def forget(self) -> None:
        """Drop the record of the terms seen, which a long finite range does not need."""
        self._seen.clear()

    def most_consecutive(self) -> int:
        """How many first terms the budget allows, beside the samples further out."""
        limit = self.budget
        while (fitting := self.budget - sum(n >= limit for n in self._seen)) < limit:
            limit = fitting
        return limit

    def first_known(self) -> list[Number]:
        """The terms from 0 on, as far as they have been evaluated without a gap."""
        known = {n: x for _, cache in sorted(self._cache.items()) for n, x in cache.items()}
        return [known[n] for n in range(next(n for n in range(len(known) + 1) if n not in known))]


def differences(members: Terms) -> Term:
    """The series whose partial sums are ``members``."""
    return lambda n, boost: change(members, n - 1, n, boost) if n else members(0, boost)


def change(members: Terms, earlier: int, later: int, boost: int) -> Number:
    """The difference of two members; 0 if it is within their rounding or noise."""
    before = members(earlier, boost)
    step = members(later, boost) - before
    magnitude = size(before)
    rounding = max(magnitude - members.ctx.prec + 1, members.noise(later, magnitude))
    return members.ctx.zero if size(step) < rounding + 2 else step
