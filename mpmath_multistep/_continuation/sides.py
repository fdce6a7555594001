"""The value at a point that may be on a cut, if the user has not chosen a side."""

from __future__ import annotations

from .._core.estimate import Cause, Estimate
from .._core.numbers import size, size_of_pair
from .._core.options import Options

#: Bits by which a value aims to beat the tolerance, which leaves room for rounding it.
ROUNDING_ROOM = 2


def is_met(estimate: Estimate, options: Options) -> bool:
    return estimate.is_zero or estimate.shortfall(options) < -ROUNDING_ROOM


def from_either_side(above: Estimate, below: Estimate | None, options: Options) -> Estimate:
    """The mean of the values on the two sides of a cut; None stands for the conjugate."""
    if below is None:
        mean, jump, error = above.value.real, size(above.value.imag) + 1, above.error
    else:
        mean, jump = (above.value + below.value) / 2, size(above.value - below.value)
        error = max(above.error, below.error)
    estimate = above._replace(value=mean, error=size_of_pair(error, jump), estimates=tuple)
    has_jump = jump > error + 1 and estimate.shortfall(options) > -ROUNDING_ROOM
    return estimate._replace(cause=Cause.ON_CUT) if has_jump else estimate
