"""Families of oscillatory integrals with closed forms.

Each takes a random generator, a frequency w and a length a, both doubles, and gives the integrand,
the interval, the keyword that describes the wave, and a function for the value.
"""

from mpmath import (
    airyai,
    besselj,
    besselk,
    cbrt,
    ci,
    cos,
    cosh,
    cospi,
    erfc,
    euler,
    exp,
    expj,
    expjpi,
    gamma,
    inf,
    j0,
    log,
    mpf,
    pi,
    sech,
    sin,
    sinpi,
    sqrt,
)

HALF, LINE = [0, inf], [-inf, inf]

#: Where the zeros are right only to leading order, 16,000 pieces are read unless we say otherwise.
DRIFTING = {"maxterms": 1000}


def power(random, w, a):
    s = mpf(random.uniform(0.05, 0.95))
    f, wave = lambda x: x ** (s - 1) * cos(w * x), {"omega": w}
    return f, HALF, wave, lambda: gamma(s) * cospi(s / 2) / w**s


def logarithm(random, w, a):
    f, wave = lambda x: log(x) * sin(w * x) / x, {"period": 2 * pi / w}
    return f, HALF, wave, lambda: -pi / 2 * (euler + log(w))


def lorentzian(random, w, a):
    c = random.choice([0, random.uniform(-50, 50), random.uniform(-1000, 1000)]) / w
    f, wave = lambda x: cos(w * x) / (a**2 + (x - c) ** 2), {"omega": w}
    return f, LINE, wave, lambda: pi / a * exp(-a * w) * cos(w * c)


def pole(random, w, a):
    f, wave = lambda x: expj(w * x) / (x - 1j * a), {"omega": w}
    return f, LINE, wave, lambda: 2j * pi * exp(-a * w)


def damped(random, w, a):
    phase = random.uniform(0, 6)
    f, wave = lambda x: exp(-x / a) * cos(w * x + phase), {"omega": w}
    return f, HALF, wave, lambda: (expj(phase) / (1 / a - 1j * w)).real


def secant(random, w, a):
    f, wave = lambda x: cos(w * x) / cosh(x / a), {"omega": w}
    return f, HALF, wave, lambda: pi * a / 2 * sech(pi * a * w / 2)


def to_the_left(random, w, a):
    return lambda x: cos(w * x) / x, [-inf, -a], {"omega": w}, lambda: ci(w * a)


def square(random, w, a):
    p = mpf(random.uniform(1.1, 2.9))
    f, wave = lambda x: sin(w * x) ** 2 / x**p, {"omega": w * random.choice([1, 2])}
    return f, HALF, wave, lambda: -gamma(1 - p) * sinpi(p / 2) * (2 * w) ** (p - 1) / 2


def with_a_mean(random, w, a):
    f, wave = lambda x: (2 + cos(w * x)) / (a**2 + x**2), {"omega": w}
    return f, HALF, wave, lambda: pi / a * (1 + exp(-a * w) / 2)


def branch_point(random, w, a):
    f, wave = lambda x: sin(w * x) / sqrt(x**2 - a**2), {"omega": w}
    return f, [a, inf], wave, lambda: pi / 2 * j0(a * w)


def bessel_power(random, w, a):
    n, s = random.randrange(4), mpf(random.uniform(0.1, 1.4))
    f, wave = lambda x: x ** (s - 1) * besselj(n, w * x), {"omega": w}
    return f, HALF, wave, lambda: (2 / w) ** s / 2 * gamma((n + s) / 2) / gamma((n - s) / 2 + 1)


def bessel_lorentzian(random, w, a):
    f, wave = lambda x: x * j0(w * x) / (x**2 + a**2), {"zeros": lambda n: (n - 0.25) * pi / w}
    return f, HALF, wave, lambda: besselk(0, a * w)


def bessel_damped(random, w, a):
    return lambda x: exp(-x / a) * j0(w * x), HALF, {"omega": w}, lambda: 1 / sqrt(w**2 + a**-2)


def bessel_square(random, w, a):
    n = random.randrange(1, 5)
    return lambda x: besselj(n, w * x) ** 2 / x, HALF, {"omega": w}, lambda: mpf(1) / (2 * n)


def fresnel(random, w, a):
    p = mpf(random.uniform(1.2, 4))
    f, wave = lambda x: sin(w * x**p), {"zeros": lambda n: (pi * n / w) ** (1 / p)}
    return f, HALF, wave, lambda: gamma(1 + 1 / p) * sinpi(1 / (2 * p)) / w ** (1 / p)


def fresnel_tail(random, w, a):
    f, wave = lambda x: expj(w * x**2), {"zeros": lambda n: sqrt(pi * n / w)}
    return f, [a, inf], wave, lambda: sqrt(1j * pi / w) / 2 * erfc(a * sqrt(w) * expjpi(-0.25))


def fresnel_shifted(random, w, a):
    b = mpf(random.uniform(0, 2)) / sqrt(w)
    f, wave = lambda x: cos(w * x * (x + 2 * b)), {"zeros": lambda n: sqrt(pi * n / w), **DRIFTING}
    return f, LINE, wave, lambda: sqrt(pi / w) * cos(w * b**2 - pi / 4)


def airy(random, w, a):
    t = random.uniform(-3, 3)
    f, wave = lambda x: cos(x**3 / 3 + t * x), {"zeros": lambda n: cbrt(3 * pi * n), **DRIFTING}
    return f, HALF, wave, lambda: pi * airyai(t)


FOURIER = [power, logarithm, lorentzian, pole, damped, secant, to_the_left, square, with_a_mean]
HANKEL = [branch_point, bessel_power, bessel_lorentzian, bessel_damped, bessel_square]
FRESNEL = [fresnel, fresnel_tail, fresnel_shifted, airy]
FAMILIES = FOURIER + HANKEL + FRESNEL


def drawn(family, random):
    """A member with w from 0.01 to 100, and a·w from 0.001 to 30."""
    w = 10 ** random.uniform(-2, 2)
    return family(random, mpf(w), mpf(10 ** random.uniform(-3, 1.5) / w))
