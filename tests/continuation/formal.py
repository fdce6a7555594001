"""Exact arithmetic on the first coefficients of power series, and some that the tests share."""

import math
from fractions import Fraction

from mpmath import mp, mpc, mpf, sqrt

HALF = Fraction(1, 2)


def polynomial(count, *c):
    return [*map(Fraction, c), *[Fraction(0)] * count][:count]


def plus(a, b):
    return [x + y for x, y in zip(a, b, strict=True)]


def times(a, b):
    return [sum(a[i] * b[n - i] for i in range(n + 1)) for n in range(len(a))]


def power(a, p):
    """a^p, where a starts with 1."""
    b = [Fraction(1)]
    for n in range(1, len(a)):
        b.append(sum((p * i - n + i) * a[i] * b[n - i] for i in range(1, n + 1)) / n)
    return b


def binomial(count, a, p):
    """(1 + a·z)^p."""
    return power(polynomial(count, 1, a), Fraction(p))


def pair(count, b=Fraction(9, 5), p=HALF):
    """(1 − b·z + z²)^p."""
    return power(polynomial(count, 1, -b, 1), p)


def pair_value(z, b=Fraction(9, 5), p=HALF):
    """Each factor has its cut along a ray, so this is the branch of the straight line."""
    b, p = (mpf(x.numerator) / x.denominator for x in (b, Fraction(p)))
    r = mpc(b, sqrt(4 - b * b)) / 2
    return (1 - z * r) ** p * (1 - z * r.conjugate()) ** p


def logarithm(count):
    """log(1 + z)/z."""
    return [Fraction((-1) ** j, j + 1) for j in range(count)]


def lambert(count):
    """W(z)/z, which satisfies no linear differential equation."""
    return [Fraction((-j - 1) ** j, math.factorial(j + 1)) for j in range(count)]


def tangent(count):
    taylor = [Fraction((-1) ** (j // 2), math.factorial(j)) for j in range(count)]
    sin, cos = ([x * (j % 2 == odd) for j, x in enumerate(taylor)] for odd in (1, 0))
    return times(sin, power(cos, -1))


def partitions(count):
    p = [1] + [0] * (count - 1)
    for part in range(1, count):
        for n in range(part, count):
            p[n] += p[n - part]
    return p


def rounded(coeffs, digits=8):
    return [f"{float(x):.{digits - 1}e}" if x else "0" for x in coeffs]


def beside(z, side):
    """A point so near z·e^(i0·side) that no digit tells them apart."""
    return mp.convert(z) * mpc(1, (side or 0) * mpf(10) ** -200)
