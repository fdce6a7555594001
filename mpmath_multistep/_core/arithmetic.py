"""The two floating-point arithmetics that we compute in: gmpy2's MPFR and MPC, and mpmath's."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any, TypeVar

from .numbers import INF, Context, Number, from_size, size

try:
    import gmpy2 as gmpy2
except ImportError:
    gmpy2 = None

T = TypeVar("T")

#: MPFR's exponents end at 2^30. Up to here there is room for the reciprocals of differences;
#: whatever leaves the range all the same is trapped.
MPFR_EXPONENT_LIMIT = 2**28

#: Errors that mean "repeat this in mpmath's numbers, whose exponents are unbounded".
RANGE_ERRORS: tuple[type[Exception], ...] = (OverflowError,) + (
    (gmpy2.OverflowResultError, gmpy2.UnderflowResultError) if gmpy2 else ()
)


#: Only the leading bits of a distance count, and a short difference is quick to form.
DISTANCE_BITS = 32


class Arithmetic(ABC):
    #: The type of integer that is quickest to compute with.
    integer: Callable[[int], Number] = int

    def rounded(self, values: Sequence[Number]) -> list[Number]:
        """Many mpf or mpc as numbers of this arithmetic, which may round them to its precision."""
        return [self.enter(x) for x in values]

    def distances(self, values: Sequence[Number]) -> list[float]:
        """The size of the distance from each value but the last to that one."""
        with self.at(DISTANCE_BITS):
            return self.sizes([x - values[-1] for x in values[:-1]])

    @abstractmethod
    def at(self, prec: int) -> AbstractContextManager[Any]:
        """A block in which operations round to ``prec`` bits."""

    @abstractmethod
    def enter(self, x: Number) -> Number:
        """An mpf or mpc as a number of this arithmetic, without rounding."""

    @abstractmethod
    def scaled(self, n: Number, exponent: int) -> Number:
        """The integer n times 2^exponent."""

    @abstractmethod
    def leave(self, x: Number) -> Number:
        """A number of this arithmetic as an mpf or mpc, without rounding."""

    @abstractmethod
    def sizes(self, values: list[Number]) -> list[float]:
        """log₂|x| of each."""

    @abstractmethod
    def size(self, x: Number) -> float:
        """log₂|x|."""

    @abstractmethod
    def from_size(self, s: float) -> Number:
        """The positive number of size ``s``."""

    @abstractmethod
    def sqrt(self, x: Number) -> Number:
        """The principal square root, complex for a negative number."""


class MpmathArithmetic(Arithmetic):
    def __init__(self, ctx: Context) -> None:
        self._ctx = ctx

    def at(self, prec: int) -> AbstractContextManager[Any]:
        block: AbstractContextManager[Any] = self._ctx.workprec(prec)
        return block

    def enter(self, x: Number) -> Number:
        return x

    def scaled(self, n: Number, exponent: int) -> Number:
        return self._ctx.mpf((int(n), exponent))

    def leave(self, x: Number) -> Number:
        return x

    def sizes(self, values: list[Number]) -> list[float]:
        return [size(x) for x in values]

    def size(self, x: Number) -> float:
        return size(x)

    def from_size(self, s: float) -> Number:
        return from_size(self._ctx, s)

    def sqrt(self, x: Number) -> Number:
        return self._ctx.sqrt(x)


class MpfrArithmetic(Arithmetic):
    def __init__(self, ctx: Context) -> None:
        self._ctx = ctx
        #: Serves outside a block of ``at``, where the caller's context is in force.
        self._short = gmpy2.context()
        self._prec = 0
        self.integer = gmpy2.mpz
        self._integer = type(ctx.one._mpf_[1])  # int or mpz, as mpmath's backend has it

    def at(self, prec: int) -> AbstractContextManager[Any]:
        self._prec = prec
        # A new context: the caller's keeps its settings and flags, and has no say in ours.
        block: AbstractContextManager[Any] = gmpy2.context(
            precision=prec, trap_overflow=True, trap_underflow=True, trap_divzero=True
        )
        return block

    def enter(self, x: Number) -> Number:
        try:
            return self._enter_real(x._mpf_)
        except AttributeError:
            real, imag = map(self._enter_real, x._mpc_)
            return gmpy2.mpc(real, imag, (real.precision, imag.precision))

    def scaled(self, n: Number, exponent: int) -> Number:
        return gmpy2.div_2exp(n, -exponent) if exponent < 0 else gmpy2.mul_2exp(n, exponent)

    def rounded(self, values: Sequence[Number]) -> list[Number]:
        try:
            raws = [x._mpf_ for x in values]
        except AttributeError:
            return super().rounded(values)
        times, over = gmpy2.mul_2exp, gmpy2.div_2exp
        return [
            over(-man if sign else man, -exp) if exp < 0 else times(-man if sign else man, exp)
            for sign, man, exp, _ in raws
        ]

    def _enter_real(self, raw: tuple[int, int, int, int]) -> Number:
        negative, mantissa, exponent, bits = raw
        if abs(exponent) > MPFR_EXPONENT_LIMIT:
            raise OverflowError
        exact = gmpy2 if bits <= self._prec else gmpy2.context(precision=bits)
        mantissa = gmpy2.mpz(-mantissa if negative else mantissa)
        if exponent < 0:
            return exact.div_2exp(mantissa, -exponent)
        return exact.mul_2exp(mantissa, exponent)

    def leave(self, x: Number) -> Number:
        if isinstance(x, gmpy2.mpc):
            with gmpy2.context(precision=max(x.precision)):  # the caller's may round the parts
                return self._ctx.make_mpc((self._leave_real(x.real), self._leave_real(x.imag)))
        return self._ctx.make_mpf(self._leave_real(x))

    def _leave_real(self, x: Number) -> Any:
        if not x:
            return self._ctx.zero._mpf_
        mantissa, exponent = x.as_mantissa_exp()
        zeros = mantissa.bit_scan1()
        odd = self._integer(abs(mantissa) >> zeros)
        return int(mantissa < 0), odd, int(exponent) + zeros, odd.bit_length()

    def sizes(self, values: list[Number]) -> list[float]:
        parts = map(self._short.frexp, map(self._short.abs, values))
        return [
            math.log2(fraction) + exponent if fraction else -INF for exponent, fraction in parts
        ]

    def size(self, x: Number) -> float:
        return self.sizes([x])[0]

    def from_size(self, s: float) -> Number:
        return self.enter(from_size(self._ctx, s))

    def sqrt(self, x: Number) -> Number:
        return gmpy2.sqrt(gmpy2.mpc(x) if not isinstance(x, gmpy2.mpc) and x < 0 else x)


def fastest(ctx: Context) -> Arithmetic:
    return MpfrArithmetic(ctx) if gmpy2 else MpmathArithmetic(ctx)


def on_fastest(ctx: Context, job: Callable[[Arithmetic], T]) -> T:
    """Run ``job`` on the fastest arithmetic whose exponents suffice."""
    try:
        return job(fastest(ctx))
    except RANGE_ERRORS:
        return job(MpmathArithmetic(ctx))
