"""Z(g) = ∫ exp(−x² − g·x⁴) dx at a negative g, where the integral and its series both diverge."""

from mpmath import exp, expjpi, factorial, gamma, inf, log10, mp, mpf, quad

from mpmath_multistep import continue_series


def coefficient(j: int) -> mpf:
    """Of g^j, from expanding exp(−g·x⁴) under the integral."""
    return (-1) ** j * gamma(2 * j + 0.5) / factorial(j)


def along_turned_path(g: mpf, side: int) -> mpf:
    """An independent value: the integral converges again once x is turned by 30 degrees."""
    turn = expjpi(mpf(side) / 6)
    return 2 * turn * quad(lambda u: exp(-((turn * u) ** 2) - g * (turn * u) ** 4), [0, 2, 4, inf])


mp.dps = 20
g = mpf(-1) / 4
print(continue_series(coefficient, g, borel=True).message)
for side in (1, -1):
    result = continue_series(coefficient, g, borel=True, side=side)
    with mp.extradps(10):
        correct = -log10(abs(result.value / along_turned_path(g, side) - 1))
    print(f"side = {side:2}: {result.value}, {int(correct)} digits correct")
