"""Computations at given sizes, with their exact limits and the powers of 1/size in their errors."""

from mpmath import atan, cos, exp, fsum, log, mp, mpf, pi, sin, sqrt, tan, zeta

SIZES = {
    "doubling": [2**j for j in range(1, 10)],
    "consecutive": list(range(2, 22)),
    "even": list(range(8, 32, 2)),
    "uneven": [4, 6, 8, 10, 12, 16, 20, 24, 32, 48],
    "Bulirsch": [2, 3, 4, 6, 8, 12, 16, 24, 32, 48],
    "erratic": [3, 7, 8, 15, 26, 29, 50, 51, 90],
}


def trapezoid(f, n):
    return (fsum(f(mpf(j) / n) for j in range(int(n) + 1)) - (f(mpf(0)) + f(mpf(1))) / 2) / n


def at_singular_end(a):
    return sorted([1 + a, *range(2, 30, 2)])


def problems(a):
    """By name: the value at size n, the limit and the powers, for a parameter from 0 to 1.

    The powers are None where the error has no expansion in powers.
    """
    c = 1 + 3 * a
    return {
        "trapezoid": (lambda n: trapezoid(lambda x: exp(c * x), n), (exp(c) - 1) / c, 2),
        "Runge": (lambda n: trapezoid(lambda x: 1 / (1 + (c * x) ** 2), n), atan(c) / c, 2),
        "wave": (lambda n: trapezoid(lambda x: cos(2 * c * x), n), sin(2 * c) / (2 * c), 2),
        "root": (lambda n: trapezoid(lambda x: x**a, n), 1 / (1 + a), at_singular_end(a)),
        "Euler": (lambda n: (1 + c / n) ** n, exp(c), 1),
        "difference": (lambda n: n * (sin(c + mpf(1) / n) - sin(c)), cos(c), 1),
        "polygon": (lambda n: n * tan(c / (2 * n) / 2), c / 4, 2),
        "chain": (lambda n: -2 / (n * sin(pi * (1 + a) / (4 * n))), -8 / (pi * (1 + a)), 2),
        "zeta": (
            lambda n: zeta(c + 0.3) - zeta(c + 0.3, n + 1),
            zeta(c + 0.3),
            [c - 0.7 + j for j in range(30)],
        ),
        "harmonic": (lambda n: mp.harmonic(n) - log(n + a), +mp.euler, 1),
        "half powers": (lambda n: 1 / (1 + a / sqrt(n)) + mpf(1) / n, 1, 0.5),
        "free power": (lambda n: exp(n ** -(a + 0.4)), 1, a + 0.4),
        "basis set": (lambda n: -76 + (n + a) ** -3, -76, list(range(3, 30))),
        "complex": (lambda n: (1 + 1j * c / n) ** n, exp(1j * c), 1),
        "gapped": (lambda n: 1 + exp(-n * (a + 0.2) / 2) / sqrt(n), 1, None),
        "logarithm": (lambda n: 1 + (log(n) + c) / n**2, 1, None),
        "two powers": (lambda n: 1 + n ** -(a + 0.5) + 2 * n ** -(1.7 * a + 1), 1, None),
    }
