"""Which value to report: that of one method or another, or the last member."""

from __future__ import annotations

import math

from ..._core.estimate import Cause, Estimate, Method
from ..._core.numbers import Number, size, size_of_pair
from ..._core.options import Options

#: An error that is not so many bits below the value leaves no digit to trust.
ONE_DIGIT = math.log2(10)


def with_smaller_error(a: Estimate, b: Estimate) -> Estimate:
    """The better of two estimates, with an error that covers both if they contradict each other."""
    best, rest = sorted((a, b), key=lambda x: x.error)
    return best if best.agrees_with(rest) else best.covering(rest)._replace(cause=Cause.FEW_DATA)


def has_digits(estimate: Estimate) -> bool:
    return estimate.is_zero or estimate.error <= size(estimate.value) - ONE_DIGIT


def unless_wild(estimate: Estimate, before: Number, last: Number, options: Options) -> Estimate:
    """The last member in place of a value that has no digit to trust, and may be further off.

    A value stands if it is within a step of that member, or if its error shows it to be nearer to
    the limit. Members that diverge are wilder than any smaller value.
    """
    distance = size(estimate.value - last)
    if (
        has_digits(estimate)
        or estimate.shortfall(options) <= 0
        or distance <= size(last - before)
        or estimate.error < distance - 1
        or (estimate.diverges and size(estimate.value) <= size(last))
    ):
        return estimate
    return as_last_member(estimate, last)


def as_last_member(estimate: Estimate, last: Number) -> Estimate:
    error = size_of_pair(estimate.error, size(estimate.value - last))
    return estimate._replace(value=last, error=error, method=Method.MEMBER, m=1, estimates=tuple)
