"""Assertions and sequences that several test files share."""

from fractions import Fraction
from itertools import accumulate

from hypothesis import strategies as st
from mpmath import mp, mpf

fractions = st.fractions(-9, 9, max_denominator=9)


def error_of(value, truth):
    """The absolute error against ``truth()``, which is computed with 40 more digits."""
    with mp.extradps(40):
        return abs(mp.convert(value) - truth())


def assert_right(value, truth, digits=None):
    """Right to the last digit, or to ``digits``; absolutely so if the truth is 0."""
    tolerance = mpf(10) ** -(digits or mp.dps)
    with mp.extradps(40):
        exact = truth()
        assert abs(mp.convert(value) - exact) <= tolerance * (abs(exact) or 1)


def assert_converged(result, truth):
    assert result.converged, result.message
    assert_right(result.value, truth)
    assert_covers(result, truth)


def assert_covers(result, truth):
    is_zero = result.converged and not result.value
    # The error of a 0 may lie far below the rounding of ``truth()``.
    slack = mpf(10) ** -(mp.dps + 30) if is_zero else 0
    assert error_of(result.value, truth) <= result.error + slack


def log2_sums(count):
    return list(accumulate(Fraction((-1) ** k, k + 1) for k in range(count)))


def generic(random, count):
    """Rationals so varied that no determinant of them vanishes."""
    return [Fraction(random.randint(-(10**6), 10**6), random.randint(1, 99)) for _ in range(count)]


def saddle(modes, count):
    """Σ x_i of an iteration that spirals away from x_i = 1, y_i = 2."""
    rates = [(1 + Fraction(i, modes)) / 4 for i in range(modes)]
    points, members = [(Fraction(0), Fraction(0))] * modes, []
    for _ in range(count):
        members.append(sum(x for x, _ in points))
        points = [
            (x - r * (y - 2), y + r * (x - 1)) for (x, y), r in zip(points, rates, strict=True)
        ]
    return members


class Counted:
    """A function that records its arguments."""

    def __init__(self, function):
        self.function, self.calls = function, []

    def __call__(self, k):
        self.calls.append(k)
        return self.function(k)
