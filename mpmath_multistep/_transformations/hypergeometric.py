"""A series whose terms have a rational ratio: the sizes of its terms, and a bound for its tail."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from functools import reduce
from itertools import zip_longest
from typing import NamedTuple

from .._core.numbers import INF, Context, Number, size_of_pair, size_of_sum
from .._input.fields import Gaussian, rational, without_denominators
from .polynomials import Polynomial, evaluate

#: No machine adds more terms than this.
MOST_TERMS = 2**40

#: A ratio of a size above this is too near 1 for floats to tell that it is below.
LARGEST_RATIO = -(2.0**-30)

#: The count of terms may exceed the least that suffices by this share.
SPARE_TERMS = 2**-8

#: Next to a number that is so many times larger, an index is lost in a difference of floats.
DOMINANT = 2**24

#: Up to this length Python's own integers are quicker than GMP's.
SHORT_BITS = 200

_ZERO, _ONE = Gaussian(rational(0), rational(0)), Gaussian(rational(1), rational(0))


class Cut(NamedTuple):
    """Where a series may be cut off."""

    terms: float
    #: About the size of the largest term.
    peak: float
    #: About the bits by which that exceeds the first.
    rise: float


class Hypergeometric:
    """Σ A(n)·h(n) over n < length, where h(n) = zⁿ·Π(α)ₙ/Π(β)ₙ·B(0)/B(n).

    No h(n) in that range may be 0 or infinite. The attributes are polynomials over the integers or
    the Gaussian integers: h(n + 1)/h(n) = p(n)/q(n) with a real q, and A = a/``denominator``.
    Sizes are those of the series of a(n)·h(n).
    """

    def __init__(
        self,
        p: Polynomial,
        q: Polynomial,
        alphas: Sequence[Gaussian],
        betas: Sequence[Gaussian],
        length: float,
        A: Sequence[Gaussian] = (_ONE,),
        B: Sequence[Gaussian] = (_ONE,),
    ) -> None:
        """The α and β only steer the work, and may be rounded."""
        self.z = p[-1] / q[-1]
        if any(x.imag for x in q):
            conjugate = [Gaussian(x.real, -x.imag) for x in q]
            p, q = _times(p, conjugate), _times(q, conjugate)
        (p, q, self.a, self._b), self.denominator = _whole(p, q, A, B)
        is_real = not any(x.imag for x in (*p, *self.a))
        self.p, self.q = [x.real for x in p] if is_real else p, [x.real for x in q]
        self.a = [x.real for x in self.a] if is_real else self.a
        self.length = length
        self.is_geometric = len(p) == len(q) == 1
        # A factor keeps its sign if its zero lies outside the range, as in binomial(N, n).
        roots = [x.real for x in (*alphas, *betas)]
        keeps_signs = is_real and all(
            x > 0 or (length < INF and x + int(length) - 1 <= 0) for x in roots
        )
        self.is_positive = keeps_signs and (self.z.real > 0) == (
            sum(x <= 0 for x in roots) % 2 == 0
        )
        self._z = integer_size(p[-1]) - integer_size(q[-1])
        self._roots = [(sign, _Root.of(x)) for sign, xs in ((1, alphas), (-1, betas)) for x in xs]

    @classmethod
    def of_parameters(
        cls,
        z: Gaussian,
        alphas: Sequence[Gaussian],
        betas: Sequence[Gaussian],
        A: Sequence[Gaussian],
        B: Sequence[Gaussian],
        length: float,
    ) -> Hypergeometric:
        p = reduce(_times, ([x, _ONE] for x in alphas), [z * x for x in B])
        q = reduce(_times, ([x, _ONE] for x in betas), shifted(B, 1))
        return cls(p, q, alphas, betas, length, A, B)

    @property
    def largest_root(self) -> float:
        return max((abs(root.x) for _, root in self._roots), default=0)

    @property
    def is_power(self) -> bool:
        """Whether the size of the terms is like a power of n."""
        return len(self.p) == len(self.q) and abs(self._z) <= -LARGEST_RATIO

    @property
    def converges(self) -> bool:
        """For A = B = 1 and as many α as β, where the terms are like zⁿ·n^s."""
        if not self.is_power:
            return self._z < 0
        s = sum(sign * root.x.real for sign, root in self._roots)
        return s < LARGEST_RATIO - (not self.z - 1)

    def size(self, n: int) -> float:
        """About log₂|h(n)|. It only steers the work, and no error rests on it."""
        rising = sum(sign * x.rising_size(n) for sign, x in self._roots)
        divisor = integer_size(evaluate(self._b, n)) - integer_size(self._b[0])
        return n * self._z + rising - divisor

    def tail(self, n: int) -> float:
        """A bound for the size of all that follows term n, in units of h(n).

        If the coefficients of q(n + x) have one sign, then |p/q| ≤ ρ = max |pᵢ/qᵢ| for all x ≥ 0.
        And Σ xⁱρˣ over x ≥ 1 is at most ρ·i!/(1 − ρ)ⁱ⁺¹.
        """
        if n + 1 >= self.length:
            return -INF
        q = shifted(self.q, n)
        if len(self.p) > len(q) or not (min(q) > 0 or max(q) < 0):
            return INF
        pairs = zip(shifted(self.p, n), q, strict=False)
        rho = max(integer_size(x) - integer_size(y) for x, y in pairs)
        if rho > LARGEST_RATIO:
            return INF
        gap = math.log2(1 - 2.0**rho)
        return rho + size_of_sum(
            integer_size(x) + math.log2(math.factorial(i)) - (i + 1) * gap
            for i, x in enumerate(shifted(self.a, n))
        )

    def cut(self, bits: float) -> Cut:
        """How many terms leave a tail that lies ``bits`` below the largest; inf if none do."""

        def suffices(n: int) -> bool:
            room = peak - bits - self.size(n)
            return n + 1 >= self.length or self.tail(n) <= room

        peak = first = self._term_size(0)
        low, high = -1, 0
        if self.length == INF and (len(self.p) - len(self.q), self._z) > (0, LARGEST_RATIO):
            return Cut(INF, peak, 0)
        while not suffices(high):
            if high > MOST_TERMS:
                return Cut(INF, peak, 0)
            low, high = high, int(min(2 * high + 8, self.length - 1))
            peak = max(peak, self._term_size(high))
        while high - low > max(1, SPARE_TERMS * high):
            middle = (low + high) // 2
            low, high = (low, middle) if suffices(middle) else (middle, high)
        return Cut(high + 1, peak, peak - first)

    def exact_sizes(self, terms: int) -> tuple[float, list[float]]:
        """The size of the last h(n), and those of all terms, found by looking at each."""
        h, sizes = 0.0, [integer_size(self.a[0])]
        for n in range(terms - 1):
            h += integer_size(evaluate(self.p, n)) - integer_size(evaluate(self.q, n))
            sizes.append(h + integer_size(evaluate(self.a, n + 1)))
        return h, sizes

    def _term_size(self, n: int) -> float:
        """About the size of the terms near n, even if a(n) happens to be 0."""
        weights = (integer_size(x) + i * math.log2(n + 1) for i, x in enumerate(self.a))
        return self.size(n) + max(weights)


def as_number(ctx: Context, x: Number) -> Number:
    """An integer or Gaussian integer as an mpf or mpc."""
    return ctx.mpc(int(x.real), int(x.imag)) if isinstance(x, Gaussian) else ctx.mpf(int(x))


def integer_size(x: Number) -> float:
    """log₂|x| of an integer or Gaussian integer of any length."""
    if isinstance(x, Gaussian):
        return size_of_pair(2 * integer_size(x.real), 2 * integer_size(x.imag)) / 2
    excess = max(0, x.bit_length() - 64)
    return float(math.log2(abs(x >> excess)) + excess) if x else -INF


def shifted(p: Sequence[Number], n: int) -> Polynomial:
    """The polynomial p(n + x), by repeated Horner steps."""
    c = list(p)
    for lowest in range(len(c) - 1):
        for i in range(len(c) - 2, lowest - 1, -1):
            c[i] = c[i] + c[i + 1] * n
    return c


def _times(p: Polynomial, q: Polynomial) -> Polynomial:
    product: Polynomial = []
    for i, y in enumerate(q):
        row = [_ZERO] * i + [x * y for x in p]
        product = [u + v for u, v in zip_longest(product, row, fillvalue=_ZERO)]
    return product


def _whole(
    p: Polynomial, q: Polynomial, A: Sequence[Gaussian], B: Sequence[Gaussian]
) -> tuple[tuple[Polynomial, ...], Number]:
    """The four without denominators, p and q by the same factor; and the factor of A."""

    def cleared(c: Sequence[Gaussian]) -> tuple[Polynomial, Number]:
        parts, factor = without_denominators([y for x in c for y in (x.real, x.imag)])
        parts = [int(x) if x.bit_length() < SHORT_BITS else x for x in parts]
        return list(map(Gaussian, parts[::2], parts[1::2])), int(factor)

    (both, _), (a, factor) = cleared(p + q), cleared(A)
    return (both[: len(p)], both[len(p) :], a, cleared(B)[0]), factor


class _Root(NamedTuple):
    """A parameter x in floats, with what those may lose: how near x + ``nearest`` is to 0."""

    x: complex
    nearest: int
    #: The bits by which that factor is smaller than an integral over its neighbourhood says.
    dip: float

    @classmethod
    def of(cls, x: Gaussian) -> _Root:
        nearest = int((1 - 2 * x.real) // 2)
        square = (x.real + nearest) ** 2 + x.imag**2
        gap = (integer_size(square.numerator) - integer_size(square.denominator)) / 2
        return cls(complex(x.real, x.imag), nearest, min(0, gap + math.log2(2 * math.e)))

    def rising_size(self, n: int) -> float:
        """About log₂|(x)ₙ|, as the integral of log₂|x + t| from −½ to n − ½."""
        x = self.x
        if abs(x) > DOMINANT * (n + 1):
            return n * math.log2(abs(x))
        start, end = ((w * cmath.log(w) - w).real if w else 0.0 for w in (x - 0.5, x + n - 0.5))
        return (end - start) / math.log(2) + (self.dip if 0 <= self.nearest < n else 0)
