"""The sums, products and limits that mpmath's manual shows, each with an independent value.

Left out is Σ n^(2+3i), which has no antilimit in our sense. For the product from −∞ the manual
shows the value of another one. The benchmark uses these problems too.
"""

from typing import NamedTuple

from mpmath import (
    altzeta,
    besselk,
    cos,
    cosh,
    coth,
    csch,
    e,
    e1,
    euler,
    exp,
    fac,
    fsum,
    gamma,
    hyp2f1,
    inf,
    jtheta,
    log,
    mp,
    mpf,
    pi,
    qp,
    quad,
    rf,
    sech,
    sin,
    sinh,
    sqrt,
    tanh,
    zeta,
)  # fmt: skip


class Problem(NamedTuple):
    function: str
    f: object
    arguments: tuple
    value: object  # a function, so that it is computed at the precision in force
    options: dict = {}  # noqa: RUF012


FROM_0, FROM_1, FROM_2, ALL = [0, inf], [1, inf], [2, inf], [-inf, inf]


def sum_of(f, *intervals, value, **options):
    return Problem("nsum", f, intervals, value, options)


def product_of(f, interval, value):
    return Problem("nprod", f, (interval,), value)


def limit_of(f, x, value, **options):
    return Problem("limit", f, (x,), value, options)


def benson(x, y):
    return -12 * pi * sech(0.5 * pi * sqrt((2 * x + 1) ** 2 + (2 * y + 1) ** 2)) ** 2


def madelung():
    return fsum(benson(x, y) for x in range(mp.dps) for y in range(mp.dps))


def erdos_borwein():
    """Clausen's series, whose terms fall like 2^(−n²)."""
    return fsum(mpf(2) ** -(n * n) * (2**n + 1) / (2**n - 1) for n in range(1, 60))


def alternating_logs():
    """Σ (−1)^k/log k by the Abel–Plana formula."""
    integral = quad(lambda t: (1 / log(2 + 1j * t)).imag / sinh(pi * t), [0, 1, 4, 16, 64, inf])
    return 1 / (2 * log(2)) - integral


def harmonic_by_adding(n):
    return sum(mpf(1) / k for k in range(1, int(n) + 1))


def third(n):
    return mpf(n) / 3


# fmt: off
GEOMETRIC = {
    f"Σ ({n})^k": sum_of(lambda k, n=n: n**k, FROM_0, value=lambda n=n: 1 / mpf(1 - n))
    for n in range(-8, 8) if n != 1
}

PROBLEMS = {
    "Σ 1/n!": sum_of(lambda n: 1 / fac(n), FROM_0, value=lambda: +e),
    "Σ 1/n²": sum_of(lambda n: 1 / n**2, FROM_1, value=lambda: zeta(2)),
    "Σ 1/k to 6": sum_of(lambda k: 1 / k, [1, 6], value=lambda: mpf(49) / 20),
    "Σ 1/k² from −∞": sum_of(lambda k: 1 / k**2, [-inf, -1], value=lambda: zeta(2)),
    "Σ 1/(1+k²)": sum_of(lambda k: 1 / (1 + k**2), ALL, value=lambda: pi * coth(pi)),
    "Σ (½+¼i)^k": sum_of(lambda k: (0.5 + 0.25j)**k, FROM_0, value=lambda: (8 + 4j) / mpf(5)),
    "Σ ±k²/(2k)!": sum_of(lambda k: -(-1)**k * k**2 / fac(2*k), FROM_1,
                          value=lambda: (cos(1) + sin(1)) / 4),
    "Σ 1/k³": sum_of(lambda k: 1 / k**3, FROM_1, value=lambda: zeta(3)),
    "Σ (n+3)/(n³+n²)": sum_of(lambda n: (n + 3) / (n**3 + n**2), FROM_1,
                              value=lambda: pi**2 / 2 - 2),
    "Σ ±1/k³": sum_of(lambda k: (-1)**k / k**3, FROM_1, value=lambda: -3 * zeta(3) / 4),
    "Σ ±1/k": sum_of(lambda k: -(-1)**k / k, FROM_1, value=lambda: log(2)),
    "Σ 0.995^k": sum_of(lambda k: mpf("0.995")**k, FROM_0, value=lambda: mpf(200)),
    "Σ ±k^−1.5": sum_of(lambda k: (-1)**(k + 1) / k**1.5, FROM_1, value=lambda: altzeta(1.5)),
    "Σ ±1/log k": sum_of(lambda k: (-1)**k / log(k), FROM_2, value=alternating_logs),
    "Σ n^−(1+10^−10)": sum_of(lambda n: n**-(1 + mpf(10)**-10), FROM_1,
                              value=lambda: zeta(1 + mpf(10)**-10)),
    "Σ ±n!/10^n": sum_of(lambda n: (-1)**n * fac(n) * mpf(10)**-n, FROM_0,
                         value=lambda: 10 * exp(10) * e1(10)),
    "quartic integral": sum_of(lambda n: (-2)**n * fac(4*n) / (fac(n) * fac(2*n) * 4**n), FROM_0,
                               value=lambda: exp(mpf(1) / 64) * besselk(0.25, mpf(1) / 64)
                               / (4 * sqrt(2 * pi))),
    "₂F₁ at 2+i": sum_of(lambda n: rf(third(2), n) * rf(third(4), n) * (2 + 1j)**n
                         / (rf(third(1), n) * fac(n)), FROM_0,
                         value=lambda: hyp2f1(third(2), third(4), third(1), 2 + 1j)),
    "Σ ±n log n": sum_of(lambda n: (-1)**n * log(n) * n, FROM_1,
                         value=lambda: -log(2) / 3 - 3 * zeta(-1, derivative=1)),
    "Σ log k/k^2.5": sum_of(lambda k: log(k) / k**2.5, FROM_1,
                            value=lambda: -zeta(2.5, derivative=1)),
    "Σ ±9^k/k": sum_of(lambda k: -(-9)**k / k, FROM_1, value=lambda: log(10)),
    "ΣΣ x+y": sum_of(lambda x, y: x + y, [2, 3], [4, 5], value=lambda: mpf(28)),
    "ΣΣ x/2^y": sum_of(lambda x, y: x / 2**y, [1, 3], FROM_1, value=lambda: mpf(6)),
    "ΣΣ y/2^x": sum_of(lambda x, y: y / 2**x, FROM_1, [1, 3], value=lambda: mpf(6)),
    "ΣΣΣ z/2^(x+y)": sum_of(lambda x, y, z: z / (2**x * 2**y), FROM_1, FROM_1, [3, 4],
                            value=lambda: mpf(7)),
    "ΣΣΣ y/2^(x+z)": sum_of(lambda x, y, z: y / (2**x * 2**z), FROM_1, [3, 4], FROM_1,
                            value=lambda: mpf(7)),
    "ΣΣΣ x/2^(y+z)": sum_of(lambda x, y, z: x / (2**z * 2**y), [3, 4], FROM_1, FROM_1,
                            value=lambda: mpf(7)),
    "ΣΣ 2^−mn": sum_of(lambda m, n: 1 / 2**(m * n), FROM_1, FROM_1, value=erdos_borwein),
    "Σ 1/(2^n−1)": sum_of(lambda n: 1 / (2**n - 1), FROM_1, value=erdos_borwein),
    "ΣΣ ±1/(i²+j²)": sum_of(lambda i, j: (-1)**(i + j) / (i**2 + j**2), FROM_1, FROM_1,
                            value=lambda: pi * (pi - 3 * log(2)) / 12),
    "ΣΣ ±1/(i+j)²": sum_of(lambda i, j: (-1)**(i + j) / (i + j)**2, FROM_1, FROM_1,
                           value=lambda: altzeta(2) - altzeta(1)),
    "ΣΣ ±1/(i+j)³": sum_of(lambda i, j: (-1)**(i + j) / (i + j)**3, FROM_1, FROM_1,
                           value=lambda: altzeta(3) - altzeta(2)),
    "ΣΣ to 9/32": sum_of(lambda m, n: m**2 * n / (3**m * (n * 3**m + m * 3**n)), FROM_1, FROM_1,
                         value=lambda: mpf(9) / 32),
    "ΣΣ beta": sum_of(lambda i, j: fac(i - 1) * fac(j - 1) / fac(i + j), FROM_1, FROM_1,
                      value=lambda: zeta(2)),
    "Madelung": sum_of(lambda x, y, z: (-1)**(x + y + z) / (x*x + y*y + z*z)**0.5, ALL, ALL, ALL,
                       value=madelung, ignore=True),
    "Benson's formula": sum_of(benson, FROM_0, FROM_0, value=madelung),
    "Madelung in the plane": sum_of(lambda x, y: (-1)**(x + y) / (x**2 + y**2), ALL, ALL,
                                    value=lambda: -pi * log(2), ignore=True),
    "Eisenstein": sum_of(lambda m, n: (m + n * 1j)**-4, ALL, ALL,
                         value=lambda: gamma(0.25)**8 / (960 * pi**2), ignore=True),
    "Π k to 4": product_of(lambda k: k, [1, 4], lambda: mpf(24)),
    "Wallis' product": product_of(lambda k: 4 * k**2 / (4 * k**2 - 1), FROM_1, lambda: pi / 2),
    "Π (1+1/k)²/(1+2/k)": product_of(lambda k: (1 + 1/k)**2 / (1 + 2/k), FROM_1, lambda: mpf(2)),
    "Π (k³−1)/(k³+1)": product_of(lambda k: (k**3 - 1) / (k**3 + 1), FROM_2, lambda: third(2)),
    "Π (1−1/k²)": product_of(lambda k: 1 - 1 / k**2, FROM_2, lambda: mpf(0.5)),
    "Π exp(1/k²)": product_of(lambda k: exp(1 / k**2), FROM_1, lambda: exp(zeta(2))),
    "Π (k²−1)/(k²+1)": product_of(lambda k: (k**2 - 1) / (k**2 + 1), FROM_2,
                                  lambda: pi * csch(pi)),
    "Π (k⁴−1)/(k⁴+1)": product_of(lambda k: (k**4 - 1) / (k**4 + 1), FROM_2,
                                  lambda: pi * sinh(pi) / (cosh(sqrt(2) * pi) - cos(sqrt(2) * pi))),
    "Π of quadratics": product_of(lambda k: (1 + 1/k + 1/k**2)**2 / (1 + 2/k + 3/k**2), FROM_1,
                                  lambda: 3 * sqrt(2) * cosh(pi * sqrt(3) / 2)**2
                                  * csch(pi * sqrt(2)) / pi),
    "Π (1−1/k⁴)": product_of(lambda k: 1 - 1 / k**4, FROM_2, lambda: sinh(pi) / (4 * pi)),
    "Π (1−1/k⁶)": product_of(lambda k: 1 - 1 / k**6, FROM_2,
                             lambda: (1 + cosh(pi * sqrt(3))) / (12 * pi**2)),
    "Π (1+1/k²)": product_of(lambda k: 1 + 1 / k**2, FROM_2, lambda: sinh(pi) / (2 * pi)),
    "Π with γ": product_of(lambda n: (1 + 1/n)**n * exp(1 / (2*n) - 1), FROM_1,
                           lambda: exp(1 + euler / 2) / sqrt(2 * pi)),
    "Π for ϑ₄": product_of(lambda k: (1 - pi**-k) / (1 + pi**-k), FROM_1,
                           lambda: jtheta(4, 0, 1 / pi)),
    "Π tanh": product_of(lambda k: tanh(k * log(pi) / 2), FROM_1, lambda: jtheta(4, 0, 1 / pi)),
    "Π (1−2^−k)": product_of(lambda k: 1 - 1 / 2**k, FROM_1, lambda: qp(0.5)),
    "Π (1−k^−3) from −∞": product_of(lambda k: 1 - k**-3, [-inf, -2],
                                     lambda: cosh(pi * sqrt(3) / 2) / (2 * pi)),
    "Π exp(1/(1+k²))": product_of(lambda k: exp(1 / (1 + k**2)), ALL, lambda: exp(pi * coth(pi))),
    "Π (1−k^−2.5)": product_of(lambda k: 1 - 1 / k**2.5, FROM_2,
                               lambda: exp(-fsum(zeta(2.5 * j, 2) / j for j in range(1, 200)))),
    "lim (x−sin x)/x³": limit_of(lambda x: (x - sin(x)) / x**3, 0, lambda: mpf(1) / 6),
    "lim (1+3/n)^n": limit_of(lambda n: (1 + 3/n)**n, inf, lambda: exp(3)),
    "Wallis' limit": limit_of(lambda n: 2**(4*n + 1) * fac(n)**4 / (2*n + 1) / fac(2*n)**2, inf,
                              lambda: +pi),
    "Stirling's limit": limit_of(lambda n: fac(n) / (sqrt(n) * (n / e)**n), inf,
                                 lambda: sqrt(2 * pi)),
    "lim H_n − log n": limit_of(lambda n: harmonic_by_adding(n) - log(n), inf, lambda: +euler),
    "lim of roots": limit_of(lambda x: sqrt(x**3 + x**2) / (sqrt(x**3) + x), inf, lambda: mpf(1),
                             exp=True),
}
# fmt: on
