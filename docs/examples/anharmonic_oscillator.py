"""The ground state of p² + x² + g·x⁴ from its perturbation series, which diverges for every g."""

from collections import defaultdict
from fractions import Fraction

from mpmath import log10, mp, mpf

import mpmath_multistep as ms

# Energies found by shooting on the differential equation, with no use of the series.
ENERGIES = {
    "0.1": "1.065285509543717688857091628789093084304",
    "1": "1.3923516415302918556575078766099341846",
    "10": "2.449174072118386918268793906187730426220",
}


def perturbation_coefficients(count: int) -> list[Fraction]:
    """E_0, E_1, ... by the Bender–Wu recursion.

    With ψ = exp(−x²/2)·Σ g^n Σ_j A[n, j]·x^(2j), the coefficient of g^n x^(2j) in Schrödinger's
    equation gives A[n, j] from the top down, and the one of x^0 gives E_n.
    """
    E = [Fraction(1)]
    A: defaultdict[tuple[int, int], Fraction] = defaultdict(Fraction, {(0, 0): Fraction(1)})
    for n in range(1, count):
        for j in range(2 * n, 0, -1):
            mixing = sum(E[i] * A[n - i, j] for i in range(1, n) if j <= 2 * (n - i))
            raised = (2 * j + 2) * (2 * j + 1) * A[n, j + 1]
            A[n, j] = (raised - A[n - 1, j - 2] + mixing) / (4 * j)
        E.append(-2 * A[n, 1])
    return E


def correct_digits(value: mpf, g: str) -> str:
    return f"{float(-log10(abs(value / mpf(ENERGIES[g]) - 1))):4.1f} correct"


def main() -> None:
    mp.dps = 40
    coefficients = perturbation_coefficients(61)
    print("coefficients:", *coefficients[:5], "...")
    pade = ms.pade_approximant(coefficients, 30, 30)
    for g in ENERGIES:
        print(f"g = {g:3} Padé [30/30]: {correct_digits(pade(mpf(g)), g)}")
        for borel in (False, True):
            result = ms.continue_series(coefficients, Fraction(g), borel=borel)
            correct = correct_digits(result.value, g)
            print(f"g = {g:3} {borel=!s:6}: {correct}, {result.digits} digits claimed")


if __name__ == "__main__":
    main()
