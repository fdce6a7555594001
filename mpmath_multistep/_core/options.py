"""The options of one call, as every layer sees them."""

from __future__ import annotations

from typing import NamedTuple

from .numbers import BITS_PER_DIGIT, INF, LARGEST_SIZE, Context, Number, size

#: The bits of a given maxprec that are left for guard digits, when all the rest is used.
SPARE_PREC = 128


class Options(NamedTuple):
    """Checked once, and then fixed. Tolerances are sizes, and −inf where none was given."""

    ctx: Context
    #: The context in which we compute: ``ctx``, unless its precision is fixed.
    work: Context
    prec: int
    dps: int
    #: The order of the multistep transformation, if the user has fixed it.
    m: int | None
    tol: float
    rtol: float
    #: The least relative error that a number of ``ctx`` can be returned with.
    full_precision: float
    #: The relative accuracy to start with, in bits.
    bits: int
    maxterms: int
    has_maxterms: bool
    workprec: int
    maxprec: int
    has_maxprec: bool
    #: How many bits of the terms are good, if the user has said so.
    data_bits: float | None
    strict: bool
    verbose: bool

    def tolerance(self, value_size: float, exponent: int = 0) -> float:
        """The error that the caller allows in a value of this size, both in units of 2^exponent."""
        shift = max(-LARGEST_SIZE, min(exponent, LARGEST_SIZE))
        return max(self.tol - shift, self.rtol + value_size)

    def target(self, value_size: float, exponent: int = 0) -> float:
        """The error to work for: more than full precision cannot be returned."""
        return max(self.tolerance(value_size, exponent), self.full_precision + value_size)

    def zero_depth(self, usual: float) -> int:
        """The bits beyond the precision by which a sum must cancel to count as 0."""
        return int(max(usual, self.maxprec - self.prec - SPARE_PREC if self.has_maxprec else 0))

    def with_absolute_tolerance(self, tol: float) -> Options:
        """The options for a value of which only the absolute error matters."""
        return self._replace(tol=tol, rtol=-INF, full_precision=-INF)

    def for_part(self, tol: float) -> Options:
        """The options for one of many values to be added up, with an error of size ``tol``."""
        return self.with_absolute_tolerance(tol)._replace(m=self.m or 1, verbose=False)

    def report(self, terms: int, value: Number, error: float, note: str = "") -> None:
        if self.verbose:
            digits = max(0.0, (size(value) - error) / BITS_PER_DIGIT) if value else 0.0
            state = f"{terms} terms, {digits:.0f} digits, working at {self.work.prec} bits"
            print(f"multistep: {state}{note}")
