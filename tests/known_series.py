"""Series with independently known sums. Each stands for a kind."""

import math
from typing import NamedTuple

from mpmath import (
    altzeta,
    atan,
    besseli,
    besselj,
    binomial,
    catalan,
    cbrt,
    cos,
    cospi,
    coth,
    csch,
    e,
    e1,
    erf,
    euler,
    exp,
    fac,
    fib,
    floor,
    fsum,
    gamma,
    harmonic,
    hyp2f1,
    inf,
    jtheta,
    khinchin,
    log,
    mp,
    mpc,
    mpf,
    phi,
    pi,
    polylog,
    psi,
    rf,
    sin,
    sinpi,
    sqrt,
    zeta,
)  # fmt: skip


class Series(NamedTuple):
    term: object
    start: object
    value: object = None  # a function, so that it is computed at the precision in force


def head(term, start, stop):
    return fsum(term(mpf(k)) for k in range(start, stop))


def poisson(mean):
    return lambda k: exp(-mean) * mean**k / fac(k)


def log_squared_sum():
    def term(k):
        return 1 / (k * log(k) ** 2)

    cut = 10 * mp.dps
    return head(term, 2, cut) + mp.sumem(term, [cut, inf], integral=1 / log(cut))


def near_one(bits):
    return 1 - mpf(2) ** -bits


def harmonic_by_adding(k):
    return fsum(1 / mpf(j) for j in range(1, int(k) + 1))


def alternating_tail(start):
    """Σ (−1)^k/k from ``start`` on."""
    return (-1) ** start * (psi(0, mpf(start + 1) / 2) - psi(0, mpf(start) / 2)) / 2


def is_square(k):
    return math.isqrt(int(k)) ** 2 == k


# fmt: off
CONVERGENT = {
    # alternating
    "log 2": Series(lambda k: (-1)**k / (k + 1), 0, lambda: log(2)),
    "Catalan": Series(lambda k: (-1)**k / (2*k + 1)**2, 0, lambda: +catalan),
    "eta(1/2)": Series(lambda k: (-1)**k / sqrt(k + 1), 0, lambda: altzeta(0.5)),
    "eta(1/32)": Series(lambda k: (-1)**k / (k + 1)**0.03125, 0, lambda: altzeta(0.03125)),
    "alternating with log": Series(lambda k: (-1)**k * log(k) / k, 1,
                                   lambda: log(2) * (euler - log(2) / 2)),
    "alternating, slow rise": Series(lambda k: (-1)**k * k / (k**2 + 10**12), 1,
                                     lambda: (psi(0, mpc(0.5, 500000))
                                              - psi(0, mpc(1, 500000))).real / 2),
    "signs in pairs": Series(lambda k: (-1)**floor(k / 2) / (floor(k / 2) + 1), 0,
                             lambda: 2 * log(2)),
    # linear
    "dilogarithm": Series(lambda k: 0.5**k / k**2, 1, lambda: pi**2 / 12 - log(2)**2 / 2),
    "ratio 7/8": Series(lambda k: 0.875**k / k, 1, lambda: log(8)),
    "ratio 127/128": Series(lambda k: near_one(7)**k / k**2, 1, lambda: polylog(2, near_one(7))),
    "ratio 1 - 2^-16": Series(lambda k: near_one(16)**k / k, 1, lambda: 16 * log(2)),
    "ratio 1 - 2^-40": Series(lambda k: near_one(40)**k / k, 1, lambda: 40 * log(2)),
    "geometric, ratio 1 - 2^-30": Series(lambda k: near_one(30)**k, 0, lambda: mpf(2)**30),
    "far cut-off": Series(lambda k: near_one(45)**k * binomial(2*k, k) / 4**k / (k + 1), 0,
                          lambda: 2 / (1 + mpf(2)**-22.5)),
    "complex ratio": Series(lambda k: mpc(0.5, 0.75)**k / k, 1, lambda: -log(mpc(0.5, -0.75))),
    "hypergeometric": Series(lambda k: rf(0.5, k) * rf(0.25, k) / rf(1.5, k) / fac(k) * (-0.875)**k,
                             0, lambda: hyp2f1(0.5, 0.25, 1.5, -0.875)),
    "Fibonacci": Series(lambda k: fib(k) / 2**k, 0, lambda: mpf(2)),
    "zeta(k) - 1": Series(lambda k: zeta(k) - 1, 2, lambda: mpf(1)),
    # fast
    "e": Series(lambda k: 1 / fac(k), 0, lambda: +e),
    "exp(-60)": Series(lambda k: (-60)**k / fac(k), 0, lambda: exp(-60)),
    "exp(-700)": Series(lambda k: (-700)**k / fac(k), 0, lambda: exp(-700)),
    "J0(40)": Series(lambda k: (-400)**k / fac(k)**2, 0, lambda: besselj(0, 40)),
    "I0(40)": Series(lambda k: 400**k / fac(k)**2, 0, lambda: besseli(0, 40)),
    "theta": Series(lambda k: exp(-k**2), -inf, lambda: jtheta(3, 0, 1 / e)),
    "doubly exponential": Series(lambda k: 2**k / (2**2**k + 1), 0, lambda: mpf(1)),
    # Fourier
    "sin(k)/k": Series(lambda k: sin(k) / k, 1, lambda: (pi - 1) / 2),
    "cos(2k)/k": Series(lambda k: cos(2*k) / k, 1, lambda: -log(2 * sin(1))),
    "sin(pi k/2)/k": Series(lambda k: sin(pi * k / 2) / k, 1, lambda: pi / 4),
    "cos(pi k/20)/k^2": Series(lambda k: cos(pi * k / 20) / k**2, 1,
                               lambda: pi**2 * (mpf(1) / 6 - mpf(1) / 40 + mpf(1) / 1600)),
    "sin(k/50)/k": Series(lambda k: sin(k / 50) / k, 1, lambda: (pi - mpf(1) / 50) / 2),
    "two frequencies": Series(lambda k: sin(k) * cos(2.5 * k) / k, 1, lambda: mpf(-0.5)),
    # logarithmic
    "zeta(2)": Series(lambda k: 1 / k**2, 1, lambda: zeta(2)),
    "zeta(1.5)": Series(lambda k: k**-1.5, 1, lambda: zeta(1.5)),
    "zeta(65/64)": Series(lambda k: k**-1.015625, 1, lambda: zeta(1.015625)),
    "zeta(1 + 2^-13)": Series(lambda k: k**-(1 + 2**-13), 1, lambda: zeta(1 + 2**-13)),
    "zeta(12)": Series(lambda k: k**-12, 1, lambda: zeta(12)),
    "zeta(2+3i)": Series(lambda k: k**-mpc(2, 3), 1, lambda: zeta(mpc(2, 3))),
    "cos(3 log k)/k^2": Series(lambda k: cos(3 * log(k)) / k**2, 1, lambda: zeta(mpc(2, 3)).real),
    "log(k)/k^2": Series(lambda k: log(k) / k**2, 1, lambda: -zeta(2, derivative=1)),
    "log(k)^3/k^1.25": Series(lambda k: log(k)**3 / k**1.25, 1, lambda: -zeta(1.25, derivative=3)),
    "Euler sum": Series(lambda k: harmonic(k) / (k + 1)**5, 0,
                        lambda: 3 * zeta(6) / 4 - zeta(3)**2 / 2),
    "quadratic Euler sum": Series(lambda k: (harmonic(k) / k)**2, 1, lambda: 17 * zeta(4) / 4),
    "gamma": Series(lambda k: 1 / k - log(1 + 1 / k), 1, lambda: +euler),
    "Stirling": Series(lambda k: (k + 0.5) * log(1 + 1 / k) - 1, 1, lambda: 1 - log(2 * pi) / 2),
    "arcsin(1)": Series(lambda k: binomial(2*k, k) / 4**k / (2*k + 1), 0, lambda: pi / 2),
    "Gauss": Series(lambda k: rf(0.5, k) * rf(0.25, k) / rf(1, k) / fac(k), 0,
                    lambda: gamma(0.25) / gamma(0.5) / gamma(0.75)),
    "plateau": Series(lambda k: 1 / (k**2 + 10**4), 0,
                      lambda: (1 + 100 * pi * coth(100 * pi)) / 20000),
    "long plateau": Series(lambda k: 1 / (k**2 + 10**16), 0,
                           lambda: (1 + 10**8 * pi) / (2 * 10**16)),
    "Khinchin": Series(lambda k: log(1 + 1 / (k * (k + 2))) * log(k, 2), 1, lambda: log(khinchin)),
    "arctangents": Series(lambda k: atan(2 / k**2), 1, lambda: 3 * pi / 4),
    "two-sided": Series(lambda k: 1 / (k**2 + 1), -inf, lambda: pi * coth(pi)),
    "start at 10^6": Series(lambda k: 1 / k**2, 10**6, lambda: psi(1, 10**6)),
    "start at 10^30": Series(lambda k: k**-3, 10**30, lambda: -psi(2, 10**30) / 2),
    "odd k only": Series(lambda k: 1 / k**2 if k % 2 else 0, 1, lambda: pi**2 / 8),
    "every 20th": Series(lambda k: 0 if k % 20 else 1 / k**2, 1, lambda: zeta(2) / 400),
    "coprime to 6": Series(lambda k: 1 / k**2 if k % 6 in (1, 5) else 0, 1, lambda: pi**2 / 9),
    "all but every 24th": Series(lambda k: 1 / k**2 if k % 24 else 0, 1,
                                 lambda: zeta(2) * 575 / 576),
    "asymptotic remainders": Series(lambda k: harmonic(k) - log(k) - euler - 1 / (2*k), 1,
                                    lambda: (1 + euler - log(2 * pi)) / 2),
    "period 3": Series(lambda k: (2 + cos(2 * pi * k / 3)) / k**3, 1, lambda: 14 * zeta(3) / 9),
    "period 7": Series(lambda k: (k % 7) / k**2, 1,
                       lambda: fsum(r * psi(1, mpf(r) / 7) for r in range(1, 7)) / 49),
    "alternating plus slow": Series(lambda k: (-1)**k / k + 1 / k**2, 1, lambda: zeta(2) - log(2)),
    "slow plus faint alternation": Series(lambda k: 1 / k**2 + (-1)**k / k**4, 1,
                                          lambda: zeta(2) - altzeta(4)),
    "fast plus faint slow": Series(lambda k: 2**-k + mpf(10)**-13 * k**-1.0625, 1,
                                   lambda: 1 + mpf(10)**-13 * zeta(1.0625)),
    "telescoping roots": Series(lambda k: 1 / cbrt(k) - 1 / cbrt(k + 1), 1, lambda: mpf(1)),
    "1/(k log(k)^2)": Series(lambda k: 1 / (k * log(k)**2), 2, log_squared_sum),
    "sin(k)^2/k^2": Series(lambda k: sin(k)**2 / k**2, 1, lambda: (pi - 1) / 2),
    "term costs O(k)": Series(lambda k: harmonic_by_adding(k) / k**2, 1, lambda: 2 * zeta(3)),
    "term indexes a list": Series(lambda k: [1 / k**2][int(k) // 500], 1, lambda: zeta(2)),
    # awkward
    "a term is zero": Series(lambda k: (k - 9) / 2**k, 0, lambda: mpf(-16)),
    "even terms are zero": Series(lambda k: sinpi(k / 2) / fac(k), 0, lambda: sin(1)),
    "three in four are zero": Series(lambda k: 0 if k % 4 else cospi(k / 4) / (k + 1), 0,
                                     lambda: (pi + 2 * log(1 + sqrt(2))) / (4 * sqrt(2))),
    "25 leading zeros": Series(lambda k: binomial(k, 25) / 2**k, 0, lambda: mpf(2)),
    "700 leading zeros": Series(lambda k: 0 if k < 700 else (-1)**k / (k - 699), 0, lambda: log(2)),
    "5000 leading zeros": Series(lambda k: 0 if k < 5000 else 2**(5000 - k), 0, lambda: mpf(2)),
    "finitely many": Series(lambda k: binomial(12, k), 0, lambda: mpf(4096)),
    "finitely many, growing": Series(lambda k: 2**k if k < 300 else 0, 0, lambda: mpf(2)**300 - 1),
    "cut short": Series(lambda k: (-1)**k / (k + 1) if k < 2000 else 0, 0,
                        lambda: head(lambda k: (-1)**k / (k + 1), 0, 2000)),
    "one term": Series(lambda k: 5 if k == 333 else 0, 0, lambda: mpf(5)),
    "powers of two only": Series(lambda k: 2**-k if int(k) & int(k - 1) == 0 else 0, 1,
                                 lambda: head(lambda j: 2**-2**j, 0, 12)),
    "all zero": Series(lambda k: 0, 0, lambda: mpf(0)),
    "staircase": Series(lambda k: 2**-floor(k / 2), 1, lambda: mpf(3)),
    "slow staircase": Series(lambda k: 0.96875**floor(k / 5), 0, lambda: mpf(160)),
    "late peak": Series(poisson(100), 0, lambda: mpf(1)),
    "very late peak": Series(poisson(3000), 0, lambda: mpf(1)),
    "narrow late peak": Series(lambda k: exp(-(k - 5000)**2), 0, lambda: jtheta(3, 0, 1 / e)),
    "second peak": Series(lambda k: 2**-k + poisson(400)(k), 0, lambda: mpf(3)),
    "narrow second peak": Series(lambda k: exp(-k**2) + exp(-(k - 150)**2), 0,
                                 lambda: (3 * jtheta(3, 0, 1 / e) + 1) / 2),
    "peak on an alternating series": Series(lambda k: (-1)**k / (k + 1) + poisson(200)(k), 0,
                                            lambda: log(2) + 1),
    "peak on a slow series": Series(lambda k: 1 / (k + 1)**2 + poisson(900)(k), 0,
                                    lambda: zeta(2) + 1),
    "tiny scale": Series(lambda k: mpf(10)**-80 * (-1)**k / (k + 1), 0,
                         lambda: mpf(10)**-80 * log(2)),
    "huge scale": Series(lambda k: mpf(10)**400 / k**3, 1, lambda: mpf(10)**400 * zeta(3)),
    "scale beyond MPFR": Series(lambda k: mpf(2)**(2**70) * (-1)**k / (k + 1), 0,
                                lambda: mpf(2)**(2**70) * log(2)),
    "sum is zero": Series(lambda k: (-1)**k * pi**(2*k + 1) / fac(2*k + 1), 0, lambda: mpf(0)),
    "alternating sum is zero": Series(lambda k: (-1)**k / k if k else log(2), 0, lambda: mpf(0)),
    "slow sum is zero": Series(lambda k: 1 / (k * (k + 1)) if k else -1, 0, lambda: mpf(0)),
    "sum is tiny": Series(lambda k: (-1)**k / (k**2 + 900), -inf, lambda: pi * csch(30 * pi) / 30),
    "terms cancel": Series(lambda k: (-1)**k * ((1 + mpf(10)**-25 / (k + 1)) - 1), 0,
                           lambda: mpf(10)**-25 * log(2)),
    "terms cancel to 0": Series(lambda k: (-1)**k * ((1 + mpf(10)**-400 / (k + 1)) - 1), 0,
                                lambda: mpf(10)**-400 * log(2)),
    "terms collapse": Series(lambda k: 2**k * (log(1 + 2**-k) - 2 * log(1 + 2**(-k - 1))), 0,
                             lambda: log(2) - 1),
    "pairs cancel exactly": Series(lambda k: (-1)**k / (floor(k / 2) + 1), 1, lambda: mpf(-1)),
    "noise grows": Series(lambda k: fib(k) - phi**k / sqrt(5), 0, lambda: -1 / (sqrt(5) * phi)),
    "geometric at first": Series(lambda k: 2**-k if k < 8 else 3**-k, 0,
                                 lambda: 2 - mpf(2)**-7 + mpf(3)**-7 / 2),
    "geometric for long": Series(lambda k: 0.984375**k * (1 if k < 600 else 1.0625), 0,
                                 lambda: 64 + 4 * mpf(0.984375)**600),
    "changes its power": Series(lambda k: k**-2 if k < 3000 else 2 * k**-2, 1,
                                lambda: zeta(2) + psi(1, 3000)),
    "changes its sign": Series(lambda k: k**-2 if k < 3000 else -k**-2, 1,
                               lambda: zeta(2) - 2 * psi(1, 3000)),
    "changes its phase": Series(lambda k: (-1)**(k + (k >= 500)) / k, 1,
                                lambda: -log(2) - 2 * alternating_tail(500)),
    "small step": Series(lambda k: (-1)**k / k * (1 if k < 500 else 1.125), 1,
                         lambda: alternating_tail(500) / 8 - log(2)),
    "float literal first": Series(lambda k: sin(k) / k if k else 1.0, 0, lambda: (pi + 1) / 2),
    "erf": Series(lambda k: (-1)**k * 6**(2*k + 1) / fac(k) / (2*k + 1), 0,
                  lambda: erf(6) * sqrt(pi) / 2),
}

WITH_ANTILIMIT = {
    "Grandi": Series(lambda k: (-1)**k, 0, lambda: mpf(0.5)),
    "(-1)^k k^3": Series(lambda k: (-1)**k * k**3, 0, lambda: mpf(0.125)),
    "(-1)^k k^2": Series(lambda k: (-1)**k * k**2, 0, lambda: mpf(0)),
    "(-1)^k sqrt(k)": Series(lambda k: (-1)**k * sqrt(k), 1, lambda: -altzeta(-0.5)),
    "(-1)^k log(k)": Series(lambda k: (-1)**k * log(k), 1, lambda: log(pi / 2) / 2),
    "1, 0, -1": Series(lambda k: (1, 0, -1)[int(k) % 3], 0, lambda: mpf(2) / 3),
    "sin(k)": Series(sin, 1, lambda: mp.cot(0.5) / 2),
    "3^k": Series(lambda k: 3**k, 0, lambda: mpf(-0.5)),
    "k (1 + 2^-10)^k": Series(lambda k: k * (1 + 2**-10)**k, 0, lambda: mpf(2**20 + 2**10)),
    "fib(k)": Series(fib, 0, lambda: mpf(-1)),
    "(-9)^k/k": Series(lambda k: (-9)**k / k, 1, lambda: -log(10)),
    "(3i)^k/k^2": Series(lambda k: mpc(0, 3)**k / k**2, 1, lambda: polylog(2, mpc(0, 3))),
    "arctan(2)": Series(lambda k: sinpi(k / 2) * 2**k / k, 1, lambda: atan(2)),
    "(-1)^k k!": Series(lambda k: (-1)**k * fac(k), 0, lambda: e * e1(1)),
    "(-1/16)^k k!": Series(lambda k: (-0.0625)**k * fac(k), 0, lambda: 16 * exp(16) * e1(16)),
    "(-1/1024)^k k!": Series(lambda k: (-1024)**-k * fac(k), 0,
                             lambda: 1024 * exp(1024) * e1(1024)),
}

# Either right or flagged; if flagged, the error covers the truth.
HARD = {
    "terms are floats": Series(lambda k: (-1)**int(k) / (int(k) + 1), 0, lambda: log(2)),
    "slow floats": Series(lambda k: float(k)**-1.5, 1, lambda: zeta(1.5)),
    "Vacca": Series(lambda k: (-1)**k * (int(k).bit_length() - 1) / k, 1, lambda: +euler),
    "steps at powers of 10": Series(lambda k: (-1)**k * len(str(int(k))) / k, 1,
                                    lambda: fsum(alternating_tail(10**j) for j in range(30))),
    "long stairs": Series(lambda k: (-1)**k / (floor(k / 99) + 1)**2, 0, lambda: altzeta(2)),
    "slow with steps": Series(lambda k: int(k).bit_length() / (k * (k + 1)), 1, lambda: mpf(2)),
    "squares only": Series(lambda k: 1 / k if is_square(k) else 0, 1, lambda: zeta(2)),
    "rare spikes": Series(lambda k: (1 if k % 100 else 2) / k**2, 1,
                          lambda: zeta(2) * 10001 / 10000),
    "spikes on a fast series": Series(lambda k: 2**-k + (1 / k if is_square(k) else 0), 1,
                                      lambda: 1 + zeta(2)),
    "peak out of reach": Series(poisson(10**7), 0, lambda: mpf(1)),
}

NO_SUM = {
    "1/k": Series(lambda k: 1 / k, 1),
    "1/sqrt(k)": Series(lambda k: 1 / sqrt(k), 1),
    "k^-0.999": Series(lambda k: k**-0.999, 1),
    "k^(-1+i)": Series(lambda k: k**mpc(-1, 1), 1),
    "cos(log k)/k": Series(lambda k: cos(log(k)) / k, 1),
    "cos(3 log k)/k": Series(lambda k: cos(3 * log(k)) / k, 1),
    "1/(k log k)": Series(lambda k: 1 / (k * log(k)), 2),
    "1/k + 1/k^2": Series(lambda k: 1 / k + 1 / k**2, 1),
    "faint 1/k": Series(lambda k: 2**-k + mpf(10)**-70 / k, 1),
    "alternating plus 1/k": Series(lambda k: (2 + (-1)**k) / k, 1),
    "1": Series(lambda k: 1, 0),
    "k": Series(lambda k: k, 0),
    "1 + (-1)^k": Series(lambda k: 1 + (-1)**k, 0),
    "1 + 2^k": Series(lambda k: 1 + 2**k, 0),
    "branch cut": Series(lambda k: 2**k / k, 1),
    "start of a branch cut": Series(lambda k: 1.015625**k / k**2, 1),
    "k!": Series(fac, 0),
    "sin(k^2)": Series(lambda k: sin(k**2), 1),
}
# fmt: on
