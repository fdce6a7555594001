"""What every route of the engine returns, and the reasons it can give for falling short."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum

from .._core.numbers import INF, LARGEST_SIZE, Context, Number, size, size_of_pair, size_of_sum
from .options import Options

#: Pairs of a count of terms and the value reached with them.
Trace = tuple[tuple[int, Number], ...]


class Cause(Enum):
    """Why an estimate is no better, and what to try."""

    SLOW = (
        "the estimates settle too slowly or not at all, as on a branch cut or for terms without a "
        "regular pattern. Try a looser tol, splitting the series into regular parts, or "
        "continue_series(..., borel=True) if the terms grow like a factorial"
    )
    DIVERGES = (
        "it diverges and has no antilimit, or is a product that tends to 0. Check the formula"
    )
    ORDER = (
        "m = 1 does not confirm the value, and a larger m can settle on another branch of the "
        "function. Try m = 1, or leave m open"
    )
    MAXTERMS = "maxterms was reached. Raise maxterms or loosen tol"
    MAXPREC = (
        "cancellation needs more precision than the cap. Loosen tol, or give sum_series a maxprec"
    )
    IRREGULAR = (
        "the terms peak or change their behaviour further out than can be followed. Raise "
        "maxterms, or start after the change"
    )
    FAR_TERMS = (
        "convergence is slow, and the terms are too costly or undefined at the huge indices that "
        "would speed it up. Give them in closed form, set maxterms to wait longer, or try "
        "method='multistep+richardson'"
    )
    NOISY_TERMS = (
        "a term changes when it is evaluated again, however high the precision. Make the function "
        "depend on its index alone"
    )
    DATA_PRECISION = (
        "the data's own precision allows no more. Supply exact or more precise numbers (mpf in "
        "place of float), or loosen tol"
    )
    FEW_DATA = "the data allow no more. Supply more of them or a function, or loosen tol"
    BREAK = "the newest data break with those before. Check them, or supply more"
    INNER_SUM = "an inner infinite sum or product does not converge. Try it alone to see why"
    BOREL_NODES = (
        "the Borel transform cannot be continued along the whole path of integration. Supply more "
        "coefficients or check alpha; if it has a branch point there, try a z off this ray"
    )
    BOREL_PATH = (
        "the Borel transform is singular on or near the path of integration, so the series is not "
        "Borel summable there. Try a z off this ray"
    )


class Stop(Exception):
    """No further term can be had."""

    def __init__(self, cause: Cause) -> None:
        self.cause = cause


@dataclass(frozen=True)
class Estimate:
    value: Number
    error: float
    m: int
    #: None if the route reached the accuracy that it was asked for.
    cause: Cause | None = None
    #: The sequence of partial sums has no limit.
    diverges: bool = False
    #: Found from terms at huge indices, by condensation or doubling.
    is_dyadic: bool = False
    #: The terms cancel so deeply that the value is taken to be exactly 0.
    is_zero: bool = False
    #: Value, error and traces are in units of 2^exponent.
    exponent: int = 0
    #: The relative precision of the terms, if it was limited.
    data_bits: float | None = None
    #: What to add to the wording of the cause.
    failure: str = ""
    terms: int = 0
    estimates: Trace = ()
    partial_sums: Trace = ()

    def shortfall(self, options: Options) -> float:
        """The bits by which the error exceeds its target."""
        if self.error == -INF:
            return -INF
        return self.error - options.target(size(self.value), self.exponent)

    def unscaled(self, ctx: Context) -> Estimate:
        """This estimate in units of 1, without its traces if that changes it."""
        if not self.exponent:
            return self
        value = ctx.fmul(self.value, ctx.ldexp(1, self.exponent), exact=True)
        error = self.error + max(-LARGEST_SIZE, min(self.exponent, LARGEST_SIZE))
        return replace(self, value=value, error=error, exponent=0, estimates=(), partial_sums=())

    def plus(self, ctx: Context, head: Number, *errors: float) -> Estimate:
        """This estimate of a tail, added to the sum ``head`` of what comes before it."""
        return replace(
            self,
            value=ctx.fadd(self.value, head),
            error=size_of_sum((self.error, *errors)),
            estimates=tuple((n, x + head) for n, x in self.estimates),
            partial_sums=tuple((n, x + head) for n, x in self.partial_sums),
        )


def vouched(estimate: Estimate, shanks: Estimate, is_telling: bool) -> Estimate:
    """An estimate with m > 1, its error widened unless a telling one with m = 1 bears it out.

    For m > 1 the modes λ and 1 + ω(λ − 1), ω^m = 1, look alike, and the estimates can converge to a
    wrong value: they do for Σ sin(k/10)/k, and on a branch cut.
    """
    gap = size(estimate.value - shanks.value)
    if is_telling and gap <= size_of_pair(estimate.error, shanks.error):
        return estimate
    error = size_of_pair(gap, shanks.error)
    return replace(estimate, error=error, cause=Cause.ORDER) if error > estimate.error else estimate


def better(first: Estimate | None, second: Estimate) -> Estimate:
    return first if first is not None and first.error < second.error else second
