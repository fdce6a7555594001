"""The user's function: evaluated at a chosen precision, stored, counted and timed."""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NoReturn

from mpmath.libmp import from_man_exp

from .._core.estimate import Cause, Stop
from .._core.numbers import INF, Context, Number, mantissa_bits, whole_steps
from .._core.options import Options
from .._input.reading import DOUBLE_BITS, read_number
from .cost import ALLOWANCE, Clock
from .failures import RANGE_EXCEPTIONS, is_own, unless_it_fails
from .floats import LITERAL_BITS, FloatUse, conversions
from .precision import CHECK_BITS, Precision, probing, stated_precision
from .source import Source

#: What the function raises among so many first terms is the user's to see.
FIRST_TERMS = 16
#: Beyond this position, a function that has failed further out is taken to have run out of range.
ORDINARY_INDICES = 256
#: Terms are kept for a second use up to so many bits in all. Each takes some for itself, too.
CACHE_BITS = 2**28
ENTRY_BITS = 2000
#: Unless maxterms is given, a route that is making progress may take this multiple of it. A long
#: period, or a far pole under a wave, takes thousands of terms for each digit.
SPARE_FACTOR = 5
#: No more than this share of the budget goes to samples beyond the terms that could be added.
SAMPLE_SHARE = 1 / 8
#: Beyond this position, terms get extra bits for each bit of the index: one holds the index, and
#: the others are for cancellation.
NEAR = 2**15
BITS_PER_INDEX_BIT = 3
#: So many floats with short mantissas, like the 1.0 in ``1.0 if k == 0 else ...``, are exact.
LITERAL_FLOATS = 4
#: Beyond this exponent a float cannot resolve sizes, so the terms are scaled by a power of two.
LARGE_EXPONENT = 2**24


def scaling_exponent(ctx: Context, first: Number) -> int:
    """The power of two in units of which to treat numbers whose first non-zero one is given."""
    exponent = int(ctx.mag(first))
    return exponent if abs(exponent) > LARGE_EXPONENT else 0


def _from_double(x: float) -> Any:
    """As mpmath's own conversion, which is slow while we watch it."""
    fraction, exponent = math.frexp(x)
    return from_man_exp(int(fraction * 2.0**DOUBLE_BITS), exponent - DOUBLE_BITS)


class InfiniteTerm(Exception):
    def __init__(self, value: Number) -> None:
        self.value = value


class Restart(Exception):
    """The terms have changed their precision or their unit, so the work with them is void."""


class Function:
    """The values of a source as finite mpf or mpc numbers, in units of 2^exponent."""

    def __init__(self, source: Source, options: Options) -> None:
        self.ctx, self.options, self.source = options.work, options, source
        self.exponent: int | None = None
        #: Set if a higher working precision does not improve the values.
        self.precision = source.precision
        #: The most different terms that are evaluated.
        self.budget = options.maxterms * (1 if options.has_maxterms else SPARE_FACTOR)
        #: The first exception that the function raised, for a message.
        self.failure = ""
        self._clock = Clock(source, INF if options.has_maxterms else ALLOWANCE)
        #: The function has failed from the first position on, and is noise beyond the other.
        self._fails_at: float = INF
        self._end, self._end_cause = INF, Cause.FAR_TERMS
        self._poles: list[int] = []
        self._near, self._bits_per_index_bit = NEAR, BITS_PER_INDEX_BIT
        self._floats, self._events = FloatUse(), conversions().events
        self._events.clear()
        self._own_failure: Exception | None = None
        self._cache: defaultdict[int, dict[int, Number]] = defaultdict(dict)
        self._cached_bits = self._literals = 0
        self._far_samples: set[int] = set()
        self._seen: set[int] = set()

    @property
    def count(self) -> int:
        return len(self._seen)

    def forget(self) -> None:
        """Drop the record of the terms seen, which a long finite range does not need."""
        self._seen.clear()

    def known(self) -> dict[int, Number]:
        """The values at hand, by their position."""
        return {n: x for _, cache in sorted(self._cache.items()) for n, x in cache.items()}

    def first_known(self) -> list[Number]:
        """The values from position 0 on, as far as they have been evaluated without a gap."""
        known = self.known()
        return [known[n] for n in range(next(n for n in range(len(known) + 1) if n not in known))]

    def is_failure(self, error: Exception) -> bool:
        return error is self._own_failure or isinstance(error, Stop)

    def rescale(self, largest: Number) -> None:
        """Start again in units of the ``largest`` term, if its size is too large to be resolved."""
        if largest and (shift := scaling_exponent(self.ctx, largest)) > 0:
            self.exponent = (self.exponent or 0) + shift
            self._restart()

    def _restart(self) -> NoReturn:
        self._clear_cache()
        raise Restart

    def _clear_cache(self) -> None:
        self._cache.clear()
        self._cached_bits = 0

    def _values(self, positions: Sequence[int], prec: int) -> list[Number]:
        """The values at rising positions, with ``prec`` bits and those that a far index takes."""
        ctx, last, seen = self.ctx, positions[-1], self._seen
        if last > self._near:
            prec += whole_steps(self._bits_per_index_bit * last.bit_length())
        if prec > self.options.maxprec + CHECK_BITS:
            raise Stop(Cause.MAXPREC)
        if last > self._end:
            raise Stop(self._end_cause)
        if (last >= self._fails_at or last > self._clock.reach) and probing.get():
            raise Stop(Cause.FAR_TERMS)
        if last >= self.budget and probing.get():
            if (
                len(self._far_samples) + len(positions) > SAMPLE_SHARE * self.budget
                and last not in seen
            ):
                raise Stop(Cause.MAXTERMS)
            self._far_samples.update(positions)
        if len(seen) + len(positions) > self.budget and len({*seen, *positions}) > self.budget:
            raise Stop(Cause.MAXTERMS)
        if self._cached_bits > CACHE_BITS:
            self._clear_cache()
        if ctx.prec != prec:
            ctx.prec = prec
        values: list[Number] = []
        stored = len(cache := self._cache[prec])
        function, clock, events, mpf = self.source.function, self._clock, self._events, ctx.mpf
        finish, is_unscaled = self.source.finish, self.exponent == 0
        try:
            for n in positions:
                if (x := cache.get(n)) is None:
                    if n <= clock.cheap_to:
                        x = function(n)
                    elif n > clock.cheap_reach and values and probing.get():
                        raise Stop(Cause.FAR_TERMS)  # samples that are expensive come one by one
                    else:
                        x = clock.timed(n, prec)
                    if ctx.prec != prec:  # the function has set a precision of its own
                        ctx.prec = prec
                    # Nearly every value is a finite, non-zero mpf, and needs no more reading.
                    if events or not (is_unscaled and type(x) is mpf and x._mpf_[1]):
                        x, is_unscaled = self._read(x, n), self.exponent == 0
                    elif finish:
                        x = finish(n, x)
                    cache[n] = x
                values.append(x)
        except (Stop, Restart):
            raise
        except Exception as error:
            if isinstance(error, InfiniteTerm) or is_own(error, lambda: self._again(n, prec)):
                self._diagnose(error, n, prec)
            raise
        finally:
            seen.update(positions[: len(values)])
            self._cached_bits += (len(cache) - stored) * (prec + ENTRY_BITS)
        return values

    def _read(self, raw: Any, n: int) -> Number:
        ctx, kind = self.ctx, type(raw)
        if self._events:
            self._floats.note(n, self._events)
            self._events.clear()
            if n >> DOUBLE_BITS and self._floats.made.get(n) and not self.precision:
                raise Stop(Cause.FAR_TERMS)  # the function has rounded its index to a float
        # Infinities and NaN have a negative count of bits.
        if (kind is ctx.mpf and raw._mpf_[3] >= 0) or (
            kind is ctx.mpc and raw._mpc_[0][3] >= 0 and raw._mpc_[1][3] >= 0
        ):
            value = raw
        elif kind is float and self.precision and abs(raw) < INF:
            value = ctx.make_mpf(_from_double(raw))
        elif kind is complex and self.precision and cmath.isfinite(raw):
            value = ctx.make_mpc((_from_double(raw.real), _from_double(raw.imag)))
        else:
            value = ctx.convert(raw) if kind is int else self._read_other(raw, n)
        if self.source.finish:
            value = self.source.finish(n, value)
        if self.exponent is None and value:
            self.exponent = scaling_exponent(ctx, value)
        return value * ctx.ldexp(1, -self.exponent) if self.exponent else value

    def _read_other(self, raw: Any, n: int) -> Number:
        """A value of any type, which may state a precision."""
        ctx = self.ctx
        value = read_number(ctx, raw, self.source.name(n))
        if not ctx.isfinite(value):
            raise InfiniteTerm(value)
        if value and not self.options.data_bits and (stated := stated_precision(ctx, raw)):
            self._literals += 1
            is_rounded = mantissa_bits(value) > min(stated.bits - 1, LITERAL_BITS / 2)
            is_new = self.precision is None or stated.bits < self.precision.bits - 1
            if is_new and (is_rounded or self._literals > LITERAL_FLOATS):
                self._restart_with(stated)
        return value

    def _restart_with(self, precision: Precision) -> NoReturn:
        self.precision = precision
        self._restart()

    def _again(self, n: int, prec: int) -> Number:
        self.ctx.prec = prec
        value = read_number(self.ctx, self.source.function(n), self.source.name(n))
        return self.source.finish(n, value) if self.source.finish else value

    def _diagnose(self, error: Exception, n: int, prec: int) -> None:
        """Raise what the function's ``error`` means, if it is not simply the user's to see."""
        self._own_failure = error
        self.failure = self.failure or f" ({self.source.name(n)} raised {error!r})"
        is_out_of_range = n >= FIRST_TERMS and isinstance(error, RANGE_EXCEPTIONS)
        if is_out_of_range or probing.get():
            later = n + 2 < self.source.length and not is_out_of_range
            if later and unless_it_fails(lambda: self.source.function(n + 2)) is not None:
                self._poles.append(n)
            else:
                self._fails_at = min(self._fails_at, n)
        has_run_out = self._fails_at < INF and not any(n < i < self._fails_at for i in self._seen)
        if is_out_of_range or (has_run_out and n > ORDINARY_INDICES):
            raise Stop(Cause.FAR_TERMS) from error
