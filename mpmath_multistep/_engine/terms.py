"""The user's function: evaluated at a chosen precision, counted, timed and checked."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from time import perf_counter
from typing import Any, NamedTuple

from .._core.numbers import INF, Context, Number, mantissa_bits, size
from .._core.reading import read_number, stated_bits
from .clock import Clock
from .estimate import Cause, Stop
from .options import Options

#: Term n of a series, evaluated with so many more bits than usual.
Term = Callable[[int, int], Number]

#: Terms that are always evaluated. What the function raises here is the user's to see.
FIRST_TERMS = 16

#: From here on, a function that has failed further out is taken to have run out of range.
ORDINARY_INDICES = 256

#: These mean the same at any index past the first terms: a table, or a type, is too small.
RANGE_EXCEPTIONS = (IndexError, OverflowError, RecursionError, MemoryError)

#: Added for a second evaluation. Cancellation of this depth hides nothing from it.
CHECK_BITS = 256

#: A term that has collapsed, like (1 + 2^−k)^(2^k) to 1, must recover for this to be seen: it is
#: evaluated again with this multiple of its precision more, up to a limit.
NOISE_FACTOR = 3
LARGEST_NOISE_BOOST = 4096

#: Bits that an ordinary term may lose without our raising the precision.
TERM_SLACK = 16

#: So many floats with mantissas this short, like the 1.0 in ``1.0 if k == 0 else ...``, are exact.
LITERAL_FLOATS = 4
LITERAL_BITS = 8

#: Beyond this exponent a float cannot resolve sizes, so the terms are scaled by a power of two.
LARGE_EXPONENT = 2**24

#: True while a term is evaluated only to look ahead. A sum nested in it must then not warn.
probing: ContextVar[bool] = ContextVar("probing", default=False)


def scaling_exponent(ctx: Context, first: Number) -> int:
    """The power of two in units of which to treat numbers whose first non-zero one is given."""
    exponent = int(ctx.mag(first))
    return exponent if abs(exponent) > LARGE_EXPONENT else 0


def _is_plain(ctx: Context, x: Any) -> bool:
    """Whether ``x`` is an mpf or mpc of ``ctx`` whose parts are finite. Infinities have no bits."""
    if type(x) is ctx.mpf:
        return bool(x._mpf_[3] >= 0)
    return type(x) is ctx.mpc and x._mpc_[0][3] >= 0 and x._mpc_[1][3] >= 0


def _stated_bits(ctx: Context, x: Any) -> float | None:
    """As ``stated_bits``. A number of another context has only that context's precision."""
    other: Context = getattr(x, "context", ctx)
    return stated_bits(x) if other is ctx or callable(x) else min(other.prec, ctx.prec)


class InfiniteTerm(Exception):
    def __init__(self, value: Number) -> None:
        self.value = value


class Imprecise(Exception):
    """The terms lose ``bits`` more than was allowed for."""

    def __init__(self, bits: float) -> None:
        self.bits = bits


class Source(NamedTuple):
    """Where term n = 0, 1, ... comes from, and what to call it in a message."""

    function: Callable[[int], Any]
    name: Callable[[int], str]
    #: Makes the term of n and the function's value, once that has been seen to be a float or not.
    finish: Callable[[int, Number], Number] | None = None
    #: The n at which the function has a given index.
    position: Callable[[int], int] = int


class Terms:
    """The terms of a source as finite mpf or mpc numbers, in units of 2^exponent.

    A call leaves the context at the precision of its term, so that what is computed from the term
    next loses nothing.
    """

    def __init__(self, source: Source, options: Options) -> None:
        self.ctx = options.work
        self.options = options
        self._function, self.name, self._finish, position = source
        #: The n at which the terms are known to change their formula, in descending order.
        self.breaks = sorted((n for n in map(position, options.breaks) if n > 0), reverse=True)
        self.prec = options.prec
        #: Bits of ``prec`` that go to cancellation inside the function.
        self.spare = 0
        self.exponent: int | None = None
        #: The relative precision of the terms, if raising ``prec`` does not improve it.
        self.data_bits = options.data_bits
        #: The size of the largest error that ``check`` has seen at this precision.
        self.noise = -INF
        self.can_rise = True
        #: The function failed somewhere beyond this index.
        self.reach: float = INF
        self.clock = Clock(is_patient=options.has_maxterms)
        #: The first exception that the function raised, for a message.
        self.failure = ""
        self._cache: dict[tuple[int, int], Number] = {}
        self._seen: set[int] = set()
        self._literals = 0

    @property
    def count(self) -> int:
        return len(self._seen)

    def restart(self, bits: int) -> None:
        """Evaluate terms that are good to ``bits`` from now on."""
        self.prec = min(max(bits + self.spare, self.options.workprec), self.options.maxprec)
        self.noise = -INF
        self._cache.clear()

    def __call__(self, n: int, boost: int) -> Number:
        ctx, prec = self.ctx, self.prec + boost
        if ctx.prec != prec:
            ctx.prec = prec
        value = self._cache.get((n, prec))
        if value is not None:
            return value
        seen, maxterms = self._seen, self.options.maxterms
        if prec > self.options.maxprec + CHECK_BITS:
            raise Stop(Cause.MAXPREC)
        if len(seen) >= maxterms and n not in seen:
            raise Stop(Cause.MAXTERMS)
        if n > self.clock.deadline:
            raise Stop(Cause.FAR_TERMS)

        began = perf_counter()
        try:
            value = self._function(n)
            # Nearly every term is a finite, non-zero mpf, and needs no more reading.
            if self._finish or type(value) is not ctx.mpf or not value._mpf_[1]:
                value = self._read(value, n)
        except Exception as error:
            if isinstance(error, ZeroDivisionError) and self._is_cured_by_precision(n):
                raise Imprecise(prec) from None
            self.failure = self.failure or f" ({self.name(n)} raised {error!r})"
            out_of_range = n >= FIRST_TERMS and isinstance(error, RANGE_EXCEPTIONS)
            if out_of_range or n > max(self.reach, ORDINARY_INDICES):
                raise Stop(Cause.FAR_TERMS) from error
            raise
        self.clock.record(n, perf_counter() - began)
        seen.add(n)

        if self.exponent is None and value:
            self.exponent = scaling_exponent(ctx, value)
        if self.exponent:
            value *= ctx.ldexp(1, -self.exponent)
        if n < maxterms:  # those further out are seldom wanted twice
            self._cache[n, prec] = value
        return value

    def _is_cured_by_precision(self, n: int) -> bool:
        if probing.get() or not self.can_rise or self.data_bits:
            return False
        self.ctx.prec += self._hard_look()
        try:
            self._function(n)
        except Exception:
            return False
        return True

    def _read(self, raw: Any, n: int) -> Number:
        value = raw
        if not _is_plain(self.ctx, raw):
            value = read_number(self.ctx, raw, self.name(n))
            if self.options.data_bits is None and self.ctx.isfinite(value):
                self._note_precision(value, _stated_bits(self.ctx, raw))
        if self._finish:
            value = self._finish(n, value)
        if not _is_plain(self.ctx, value) and not self.ctx.isfinite(value):
            raise InfiniteTerm(value)
        return value

    def _note_precision(self, value: Number, bits: float | None) -> None:
        if bits is None or (bits and not value):
            return
        self._literals += 1
        if self._literals > LITERAL_FLOATS or mantissa_bits(value) > min(bits - 1, LITERAL_BITS):
            self.data_bits = max(1, min(bits, self.data_bits or INF))

    def probe(self, term: Term, n: int, boost: int = 0) -> float | None:
        """The size of a term that we can do without; None if it cannot be had."""
        token = probing.set(True)
        try:
            return size(term(n, boost))
        except Exception:
            return None
        finally:
            probing.reset(token)

    def _hard_look(self) -> int:
        """Extra bits for evaluating the latest term again, if it may have collapsed."""
        room = self.options.maxprec + CHECK_BITS - self.ctx.prec
        return int(min(NOISE_FACTOR * self.ctx.prec, LARGEST_NOISE_BOOST, room))

    def far_error(self, term: Term, n: int) -> float:
        """The size of the rounding error in a term that we can do without; inf if unknown."""

        def change(n: int, boost: int) -> Number:
            value = term(n, boost)
            return value - term(n, boost + self._hard_look())

        error = self.probe(change, n)
        return INF if error is None else error

    def check(self, indices: Iterable[int], floor: float, boost: int = 0) -> None:
        """Raise ``Imprecise`` if the function's error at these indices is much above ``floor``.

        For a sequence this checks the members: their differences can be 0 when they are all wrong.
        """
        for n in indices if self.data_bits is None else ():
            value = self(n, boost)
            extra = self._hard_look() if self.spare else CHECK_BITS
            error = size(self(n, boost + extra) - value)
            if error > floor + TERM_SLACK and self.can_rise:
                raise Imprecise(error - floor)
            self.noise = max(self.noise, error)
