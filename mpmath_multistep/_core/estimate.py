"""What every route returns, and the reasons that it can give for falling short.

Errors, tolerances and magnitudes are *sizes* throughout: binary logarithms, held in floats.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from .numbers import INF, LARGEST_SIZE, Context, Number, size, size_of_pair, size_of_sum
from .options import Options

#: Gives pairs of a count of terms and the value reached with them. Only a plot needs them, so
#: they are computed on demand.
Trace = Callable[[], Sequence[tuple[int, Number]]]

#: The name of the step; for each value its step, itself, its error bar and whether it was used; and
#: points on the fit, from the step 0 on.
FitPicture = tuple[
    str, tuple[tuple[float, float, float, bool], ...], tuple[tuple[float, float], ...]
]

#: The most points that a trace holds.
TRACE_POINTS = 24

#: Estimates that share fewer bits than this say nothing about their error.
SHARED_BITS = 4


class Method(Enum):
    """What gave a value. These names are public, as ``Result.method``."""

    EPSILON = "epsilon table"
    CONFORMAL = "epsilon table after a conformal map"
    EQUATION = "differential equation"
    APPROXIMANTS = "differential approximants"
    LEVIN_SIDI = "d-transformation"
    RICHARDSON = "Richardson extrapolation"
    CHEBYSHEV = "Chebyshev weights"
    DIRECT = "direct summation"
    MEMBER = "last member"
    BOREL = "Borel summation"
    SPLITTING = "binary splitting"
    MAPPING = "order-dependent mapping"
    VECTOR = "vector Shanks transformation"
    LEAST_SQUARES = "least squares"


class Cause(Enum):
    """Why an estimate is no better. ``_api/messages.py`` has the wording of each."""

    #: The estimates do not settle, and nothing more definite is known.
    SLOW = auto()
    DIVERGES = auto()
    UNCONFIRMED = auto()
    MAXTERMS = auto()
    MAXPREC = auto()
    CANCELS = auto()
    LATE_CHANGE = auto()
    ROUGH_RANGE = auto()
    ROUNDED_CONSTANT = auto()
    SIDES_DIFFER = auto()
    IRREGULAR = auto()
    FAR_TERMS = auto()
    UNREPEATABLE = auto()
    DOUBLES = auto()
    UNDERFLOW = auto()
    FIXED_PRECISION = auto()
    DATA_PRECISION = auto()
    FEW_DATA = auto()
    ERROR_BARS = auto()
    MISFIT = auto()
    BREAK = auto()
    INNER_SUM = auto()
    QUADRATURE = auto()
    ON_CUT = auto()
    OTHER_BRANCH = auto()
    AT_SINGULARITY = auto()
    NEAR_SINGULARITY = auto()
    WRONG_POWERS = auto()
    BOREL_NODES = auto()
    BOREL_PATH = auto()


class Stop(Exception):
    """A route cannot go on. ``solve`` turns this into the cause of an estimate."""

    def __init__(self, cause: Cause) -> None:
        self.cause = cause


class Estimate(NamedTuple):
    value: Number
    error: float
    method: Method
    #: None if the route reached the accuracy that it was asked for.
    cause: Cause | None = None
    m: int = 1
    #: The sequence of partial sums has no limit.
    diverges: bool = False
    #: Found from terms at huge indices, which show convergence where the near ones may not.
    is_far: bool = False
    #: Far members of a sequence have not simply settled, so that their differences were summed.
    is_unsettled: bool = False
    #: The terms cancel so deeply that the value is taken to be exactly 0.
    is_zero: bool = False
    #: 1 or −1 if the partial sums plainly tend to that infinity.
    runaway: int = 0
    #: Value, error and traces are in units of 2^exponent.
    exponent: int = 0
    #: What to add to the end of the message.
    detail: str = ""
    terms: int = 0
    estimates: Trace = tuple
    partial_sums: Trace = tuple
    picture: FitPicture | None = None

    def shortfall(self, options: Options) -> float:
        """The bits by which the error exceeds its target."""
        if self.error == -INF:
            return -INF
        return self.error - options.target(size(self.value), self.exponent)

    def agrees_with(self, other: Estimate) -> bool:
        """Whether both errors can be true."""
        return size(self.value - other.value) <= size_of_sum((self.error, other.error))

    def covering(self, other: Estimate) -> Estimate:
        """This estimate with an error that reaches past one that contradicts it."""
        return self._replace(error=size(self.value - other.value) + 1)

    def unless_vague(self, small: float = -INF) -> Estimate:
        """This estimate, with no bound if its error is too near its value to be one.

        An error of size ``small`` or less stands in any case, as that of a value near 0 must.
        """
        is_vague = self.error > max(small, size(self.value) - SHARED_BITS)
        return self._replace(error=INF) if is_vague else self

    def without_noise(self) -> Estimate:
        """This estimate without a real or imaginary part that may be nothing but its error."""
        real = self.value.real
        for kept in (real, self.value - real) if self.value.imag else ():
            if (dropped := size(self.value - kept)) <= self.error < INF:
                return self._replace(value=kept, error=size_of_pair(self.error, dropped))
        return self._replace(value=self.value if self.value.imag else real)

    def unscaled(self, ctx: Context) -> Estimate:
        """This estimate in units of 1, without its traces if that changes it."""
        if not self.exponent:
            return self
        value = ctx.fmul(self.value, ctx.ldexp(1, self.exponent), exact=True)
        error = self.error + max(-LARGEST_SIZE, min(self.exponent, LARGEST_SIZE))
        return self._replace(
            value=value, error=error, exponent=0, estimates=tuple, partial_sums=tuple
        )

    def at_infinity(self, ctx: Context) -> Estimate:
        """This estimate, or the infinity that the partial sums tend to if it knows nothing."""
        if not self.runaway or self.error < INF:
            return self
        return self._replace(value=self.runaway * ctx.inf, exponent=0)

    def without_limit(self, value: Number) -> Estimate:
        """This estimate of a limit or product that runs away to ``value``, antilimit or not."""
        detail = ". It has an antilimit, which extrapolate gives" * (self.error < INF)
        return Estimate(value, INF, self.method, Cause.DIVERGES, detail=detail, terms=self.terms)

    def plus(self, head: Number, *errors: float) -> Estimate:
        """This estimate of a tail, added to the sum ``head`` of what comes before it."""
        return self._replace(
            value=self.value + head,
            error=size_of_sum((self.error, *errors)),
            estimates=lambda: [(n, x + head) for n, x in self.estimates()],
        )


def traced(count: int) -> range:
    """Which of ``count`` points a trace keeps. The last is always among them."""
    return range(count - 1, -1, -(count // TRACE_POINTS + 1))[::-1]
