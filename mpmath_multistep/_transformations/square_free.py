"""The square-free decomposition of a polynomial with rational or Gaussian coefficients."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from .._core.numbers import Number
from .._input.fields import Gaussian
from .polynomials import Polynomial, divide, gcd, trimmed

#: A prime that fits one digit of a Python int, and a square root of −1 modulo it.
PRIME = 998_244_353
IMAGINARY_UNIT = pow(3, (PRIME - 1) // 4, PRIME)


def square_free_factors(p: Polynomial) -> Iterator[tuple[Polynomial, int]]:
    """Coprime factors with simple roots, each with the power to which it divides p."""
    if _is_square_free_modulo_prime(p):  # nearly always, and Euclid's numbers grow huge
        yield p, 1
        return
    repeated = gcd(p, _derivative(p))
    distinct = divide(p, repeated)[0]
    for multiplicity in count(1):
        if len(distinct) == 1:
            return
        remaining = gcd(distinct, repeated)
        if len(remaining) < len(distinct):
            yield divide(distinct, remaining)[0], multiplicity
        distinct, repeated = remaining, divide(repeated, remaining)[0]


def _derivative(p: Polynomial) -> Polynomial:
    return [x * k for k, x in enumerate(p[1:], 1)]


def _is_square_free_modulo_prime(p: Polynomial) -> bool:
    """True proves that the roots of p are simple; False proves nothing."""
    try:
        a = [_residue(x) for x in p]
    except ValueError:  # the prime divides a denominator
        return False
    if not a[-1]:
        return False
    b = trimmed([x % PRIME for x in _derivative(a)])
    while any(b):
        inverse = pow(b[-1], -1, PRIME)
        while len(a) >= len(b):
            factor, shift = a.pop() * inverse % PRIME, len(a) + 1 - len(b)
            a[shift:] = [(x - factor * y) % PRIME for x, y in zip(a[shift:], b, strict=False)]
        a, b = b, trimmed(a)
    return len(a) == 1


def _residue(x: Number) -> int:
    if isinstance(x, Gaussian):
        return (_residue(x.real) + IMAGINARY_UNIT * _residue(x.imag)) % PRIME
    return int(x.numerator % PRIME) * pow(int(x.denominator % PRIME), -1, PRIME) % PRIME
