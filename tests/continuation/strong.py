"""Series whose powers at infinity are known, with values that owe nothing to the series."""

import math
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction as F
from functools import cache
from typing import NamedTuple

from formal import binomial, plus, polynomial, power, times
from mpmath import atan, erfc, exp, findroot, gamma, hyp2f1, hyperu, inf, mp, mpf, pi, quad, sqrt


class Known(NamedTuple):
    #: Gives so many coefficients.
    first: Callable
    powers: tuple
    #: Gives the value at z, and b_0 at infinity.
    value: Callable


def real(x):
    return mpf(x.numerator) / x.denominator


@cache
def oscillator(count, k=2, odd=0):
    """The lowest even or odd level of p² + x² + g·x^(2k), by the recursion of Bender and Wu."""
    E, A = [F(1 + 2 * odd)], defaultdict(F, {(0, 0): F(1)})
    for n in range(1, count):
        for j in range(k * n, 0, -1):
            mixing = sum(E[i] * A[n - i, j] for i in range(1, n) if j <= k * (n - i))
            raised = (2 * j + 2 + odd) * (2 * j + 1 + odd) * A[n, j + 1]
            A[n, j] = (raised - A[n - 1, j - k] + mixing) / (4 * j)
        E.append(-(2 + odd) * (1 + odd) * A[n, 1])
    return E


@cache
def level(g, k=2, odd=0):
    """The same level to 30 digits: the E at which the wave function vanishes at a far wall."""
    with mp.workdps(90):
        unit = 1 if g == inf else (1 + mpf(g)) ** (mpf(1) / (k + 1))
        a, b = (0, 1) if g == inf else (unit**-2, g / unit ** (k + 1))
        wall = min((45 * (k + 1) / sqrt(b)) ** (mpf(1) / (k + 1)), sqrt(90 / sqrt(a)) if a else inf)

        def at_wall(E):
            c = [0] * k + [mpf(1)]
            for n in range(odd + 2, 1200, 2):
                step = -E * c[-1] + a * wall**2 * c[-2] + b * wall ** (2 * k) * c[-1 - k]
                c.append(wall**2 * step / (n * (n - 1)))
            return mp.fsum(c) / exp(45)

        return unit * findroot(at_wall, (1 + 2 * odd, 1.2 + 2.6 * odd), tol=1e-70, verify=False)


def _level(k, odd):
    powers = F(1, k + 1), F(2, k + 1)
    return Known(lambda n: oscillator(max(n, 40), k, odd)[:n], powers, lambda g: level(g, k, odd))


def _each(c):
    return lambda count: [c(j) for j in range(count)]


def _rising(a, j):
    return math.prod((a + i for i in range(j)), start=F(1))


def _integral(k):
    """∫ exp(−x² − g·x^(2k)) dx/√π, a field theory in no dimensions."""

    def value(g):
        if g == inf:
            return 2 * gamma(1 + mpf(1) / (2 * k)) / sqrt(pi)
        s = (1 + mpf(g)) ** (-mpf(1) / (2 * k))
        points = [0, 1, 2, 4, 12]
        return (
            2 * s * quad(lambda x: exp(-((s * x) ** 2) - g * (s * x) ** (2 * k)), points) / sqrt(pi)
        )

    first = _each(lambda j: (-1) ** j * _rising(F(1, 2), k * j) / math.factorial(j))
    return Known(first, (F(-1, 2 * k), F(1, k)), cache(value))


def _hypergeometric(a, b, c, q):
    """₂F₁(a, b; c; −z), or ₂F₀ without c. q divides 1 and b − a."""

    def coefficient(j):
        return (
            (-1) ** j * _rising(a, j) * _rising(b, j) / _rising(c or 1, j * bool(c)) / _rising(1, j)
        )

    def value(z):
        A, B, C = real(a), real(b), c and real(c)
        if z == inf:
            return gamma(B - A) / gamma(B) * (gamma(C) / gamma(C - A) if c else 1)
        return hyp2f1(A, B, C, -z) if c else hyperu(A, 1 + A - B, 1 / mpf(z)) / mpf(z) ** A

    return Known(_each(coefficient), (-a, q), value)


def _closed(first, p, q, f, b0):
    return Known(first, (F(p), F(q)), lambda z: b0() if z == inf else f(mpf(z)))


def _exponential(count):
    """exp(z/(1 + z))."""
    b = [F(1)]
    for n in range(1, count):
        b.append(sum(-i * (-1) ** i * b[n - i] for i in range(1, n + 1)) / n)
    return b


def _sum_of_roots(count):
    return plus(binomial(count, 1, "1/2"), binomial(count, F(1, 10), "-1/2"))


KNOWN = {
    "quartic": _level(2, 0),
    "quartic, odd": _level(2, 1),
    "sextic": _level(3, 0),
    "octic": _level(4, 0),
    "quartic integral": _integral(2),
    "sextic integral": _integral(3),
    "2F0": _hypergeometric(F(1, 3), F(2, 3), None, F(1, 3)),
    "2F0, late": _hypergeometric(F(3, 2), F(4), None, F(1, 2)),
    "2F1": _hypergeometric(F(1, 4), F(3, 4), F(5, 3), F(1, 2)),
    "2F1, growing": _hypergeometric(F(-1, 3), F(1, 3), F(1, 2), F(1, 3)),
    "arctan": _closed(
        _each(lambda j: F((-1) ** j, 2 * j + 1)),
        "-1/2",
        "1/2",
        lambda z: atan(sqrt(z)) / sqrt(z),
        lambda: pi / 2,
    ),
    "cubic equation": _closed(
        _each(lambda j: F((-1) ** j * math.comb(3 * j, j), 2 * j + 1)),
        "-1/3",
        "1/3",
        lambda z: findroot(lambda y: y + z * y**3 - 1, 1 / mp.cbrt(1 + z)),
        lambda: 1,
    ),
    "pair": _closed(
        lambda n: power(polynomial(n, 1, 1, 1), F(1, 2)),
        1,
        1,
        lambda z: sqrt(1 + z + z * z),
        lambda: 1,
    ),
    "two scales": _closed(
        _sum_of_roots, "1/2", 1, lambda z: sqrt(1 + z) + 1 / sqrt(1 + z / 10), lambda: 1
    ),
    "essential": _closed(_exponential, 0, 1, lambda z: exp(z / (1 + z)), lambda: exp(1)),
    "essential, with a root": _closed(
        lambda n: times(_exponential(n), binomial(n, 3, "1/3")),
        "1/3",
        1,
        lambda z: exp(z / (1 + z)) * mp.cbrt(1 + 3 * z),
        lambda: exp(1) * mp.cbrt(3),
    ),
    "Debye": _closed(
        _each(lambda j: F(2 * (-1) ** j, math.factorial(j + 2))),
        -1,
        1,
        lambda z: 2 * (exp(-z) - 1 + z) / z**2,
        lambda: 2,
    ),
    "erf": _closed(
        _each(lambda j: F((-1) ** j, math.factorial(j) * (2 * j + 1))),
        "-1/2",
        1,
        lambda z: sqrt(pi / z) / 2 * (1 - erfc(sqrt(z))),
        lambda: sqrt(pi) / 2,
    ),
}


@cache
def cubic_oscillator(count):
    """The ground state of p² + x² + g·x³, in powers of g²."""
    E, A = [F(1)], defaultdict(F, {(0, 0): F(1)})
    for n in range(1, 2 * count - 1):
        for j in range(3 * n, 0, -2):
            mixing = sum(E[i] * A[n - i, j] for i in range(2, n, 2))
            A[n, j] = ((j + 2) * (j + 1) * A[n, j + 2] - A[n - 1, j - 3] + mixing) / (2 * j)
        E.append(-2 * A[n, 2])
    return E[::2]


@cache
def resonance(g, power):
    """The ground state of p² + x² + g·x^power, to 11 digits, by diagonalising with x turned."""
    import numpy as np

    count, unit = 160, np.exp(1j * np.pi / (10 if power == 3 else 6)) / (1 + abs(g)) ** 0.25
    up = np.diag(np.sqrt(np.arange(1, count + power) / 2), -1)
    x, d = unit * (up + up.T), (up - up.T) / unit
    H = x @ x - d @ d + g * np.linalg.matrix_power(x, power)
    return complex(min(np.linalg.eigvals(H[:count, :count]), key=abs))
