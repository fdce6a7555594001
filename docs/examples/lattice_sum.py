"""The Madelung constant of rock salt: the potential at one ion due to all the others."""

from mpmath import fsum, inf, log10, mpf, pi, sech, sqrt

from mpmath_multistep import nsum


def potential(x: mpf, y: mpf, z: mpf) -> mpf:
    return (-1) ** (x + y + z) / sqrt(x**2 + y**2 + z**2)


everywhere = [-inf, inf]
# ignore=True leaves out the ion at the origin, whose term divides by zero.
result = nsum(potential, everywhere, everywhere, everywhere, ignore=True, full_output=True)
print(result)

# Benson's formula gives the same number from terms that fall exponentially.
odd = range(1, 40, 2)
benson = -12 * pi * fsum(sech(pi / 2 * sqrt(j**2 + k**2)) ** 2 for j in odd for k in odd)
print(f"Benson's formula: {benson}, the same to {int(-log10(abs(result / benson - 1)))} digits")
