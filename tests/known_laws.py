"""Sequences with known asymptotic laws. The constants are evaluated at the precision in force."""

from fractions import Fraction
from functools import cache
from math import comb, factorial, prod
from typing import Any, NamedTuple

from mpmath import mp, mpf


class Known(NamedTuple):
    member: Any
    #: Gives amplitude, factorial_power, growth, exponent and the first corrections. None stands for
    #: a constant that does not exist.
    constants: Any


@cache
def rooted_trees(n):
    if n < 2:
        return n
    return sum(_divisor_sum(k) * rooted_trees(n - k) for k in range(1, n)) // (n - 1)


@cache
def _divisor_sum(k):
    return sum(d * rooted_trees(d) for d in range(1, k + 1) if k % d == 0)


@cache
def partitions(n):
    """Euler's recurrence over the divisor sums."""
    sigma = cache(lambda k: sum(d for d in range(1, k + 1) if k % d == 0))
    return sum(sigma(k) * partitions(n - k) for k in range(1, n + 1)) // n if n else 1


@cache
def indecomposable_permutations(n):
    return factorial(n) - sum(
        factorial(n - k) * indecomposable_permutations(k) for k in range(1, n)
    )


@cache
def involutions(n):
    return 1 if n < 2 else involutions(n - 1) + (n - 1) * involutions(n - 2)


def catalan(n):
    return comb(2 * n, n) // (n + 1)


def franel(n):
    return sum(comb(n, k) ** 3 for k in range(n + 1))


def harmonic(n):
    return sum(Fraction(1, k) for k in range(1, n + 1))


def q(a, b):
    return mpf(a) / b


# The constants of rooted trees are Otter's, A187770 and A051491 in the OEIS.
LAWS = {
    "Catalan": Known(
        catalan, lambda: (1 / mp.sqrt(mp.pi), 0, 4, -1.5, q(-9, 8), q(145, 128), q(-1155, 1024))
    ),
    "Franel": Known(
        franel, lambda: (2 / mp.pi / mp.sqrt(3), 0, 8, -1, q(-1, 3), q(1, 27), q(1, 81))
    ),
    "Motzkin": Known(
        lambda n: sum(comb(n, 2 * k) * catalan(k) for k in range(n // 2 + 1)),
        lambda: (mp.sqrt(27 / mp.pi) / 2, 0, 3, -1.5, q(-39, 16), q(2665, 512)),
    ),
    "Apéry": Known(
        lambda n: sum((comb(n, k) * comb(n + k, k)) ** 2 for k in range(n + 1)),
        lambda: (
            (1 + mp.sqrt(2)) ** 2 / (2 ** q(9, 4) * mp.pi**1.5),
            0,
            (1 + mp.sqrt(2)) ** 4,
            -1.5,
        ),
    ),
    "rooted trees": Known(
        rooted_trees,
        lambda: (mpf("0.43992401257102530404"), 0, mpf("2.95576528565199497471"), -1.5),
    ),
    "Fibonacci": Known(
        lambda n: sum(comb(n - 1 - k, k) for k in range((n + 1) // 2)),
        lambda: (1 / mp.sqrt(5), 0, mp.phi, 0, 0, 0),
    ),
    "derangements": Known(
        lambda n: sum((-1) ** k * (factorial(n) // factorial(k)) for k in range(n + 1)),
        lambda: (1 / mp.e, 1, 1, 0, 0, 0),
    ),
    "indecomposable permutations": Known(
        indecomposable_permutations, lambda: (1, 1, 1, 0, -2, -1, -5, -32, -253, -2381)
    ),
    "labelled trees": Known(
        lambda n: n ** max(n - 2, 0), lambda: (1 / mp.sqrt(2 * mp.pi), 1, mp.e, -2.5, q(-1, 12))
    ),
    "square root": Known(
        lambda n: Fraction((-1) ** n * comb(2 * n, n), 4**n * (1 - 2 * n)),
        lambda: (-1 / mp.sqrt(4 * mp.pi), 0, -1, -1.5, q(3, 8), q(25, 128)),
    ),
    "closed walks in the plane": Known(
        lambda n: 0 if n % 2 else comb(n, n // 2) ** 2, lambda: (2 / mp.pi, 0, 4, -1, -0.5, q(1, 8))
    ),
    "Bernoulli": Known(lambda n: Fraction(*mp.bernfrac(n)), lambda: (-2, 1, 0.5j / mp.pi, 0, 0)),
    "Bessel": Known(
        lambda n: Fraction((-1) ** n, 4**n * factorial(n) ** 2), lambda: (1, -2, -0.25, 0, 0, 0)
    ),
    "perfect matchings": Known(
        lambda n: 0 if n % 2 else factorial(n) // factorial(n // 2) // 2 ** (n // 2),
        lambda: ((2 / mp.pi) ** 0.25, 0.5, 1, -0.25, q(-1, 8)),
    ),
    "a slowly fading pole": Known(lambda n: 10**n + 3 * 9**n, lambda: (1, 0, 10, 0, 0, 0)),
    "a slowly fading negative pole": Known(
        lambda n: 5**n * catalan(n) + (-19) ** n // (n + 1) ** 2,
        lambda: (1 / mp.sqrt(mp.pi), 0, 20, -1.5, q(-9, 8)),
    ),
    "an exponent near a fraction": Known(
        lambda n: Fraction(
            prod(range(50001, 50001 + 10**5 * n, 10**5)), 10 ** (5 * n) * factorial(n)
        ),
        lambda: (1 / mp.gamma(q(50001, 10**5)), 0, 1, q(-49999, 10**5)),
    ),
}

OUTSIDE = {
    "partitions": Known(partitions, lambda: (None, 0, 1, None, None)),
    "involutions": Known(involutions, lambda: (None, 0.5, 1, None, None)),
    "Stirling cycles": Known(lambda n: factorial(n) * harmonic(n), lambda: (None, 1, 1, 0, None)),
    "labelled graphs": Known(lambda n: 2 ** comb(n, 2), lambda: (None,) * 5),
    "two equal poles": Known(lambda n: 3 * 2**n + (-2) ** n, lambda: (None, 0, 2, 0, None)),
    "a pair of complex poles": Known(
        lambda n: sum((-4) ** k * comb(n, 2 * k) for k in range(n // 2 + 1)),
        lambda: (None, 0, None, None, None),
    ),
    "half-integer corrections": Known(
        lambda n: sum(factorial(n) // factorial(k) * n**k for k in range(n + 1)),
        lambda: (0.5, 1, mp.e, 0, None),
    ),
    "central binomials": Known(lambda n: comb(n, n // 2), lambda: (mp.sqrt(2 / mp.pi), 0, 2, -0.5)),
}
