"""The ground state of p² + x² + g·x⁴ from 20 coefficients, against diagonalisation."""

import runpy
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np

import mpmath_multistep as ms

# Sphinx runs a figure in its own folder.
EXAMPLE = runpy.run_path("../examples/anharmonic_oscillator.py")
COEFFICIENTS = EXAMPLE["perturbation_coefficients"](20)
STATES = 80


def diagonalised(g: float) -> float:
    """In the basis of a harmonic oscillator that is about as narrow as the state."""
    width = (1 + 6 * g) ** (-1 / 6)
    up = np.diag(np.sqrt(np.arange(1, STATES + 4) / 2), -1)
    x, d = width * (up + up.T), (up - up.T) / width
    H = x @ x - d @ d + g * np.linalg.matrix_power(x, 4)
    return np.linalg.eigvalsh(H[:STATES, :STATES])[0]


g = np.logspace(-2, 4, 193)
energy = ms.continue_series(COEFFICIENTS, g, at_infinity=(Fraction(1, 3), Fraction(2, 3)))
exact, dots = np.array([diagonalised(x) for x in g]), slice(None, None, 8)

figure, (left, right) = plt.subplots(1, 2, figsize=(7.6, 3.4), layout="constrained")
left.loglog(g, energy.value, label="continue_series")
left.loglog(g[dots], exact[dots], "o", color="black", markersize=3, label="diagonalisation")
left.set(xlabel="g", ylabel="energy")
left.set_yticks([1, 2, 5, 10, 20], ["1", "2", "5", "10", "20"])
right.loglog(g, energy.error / exact, label="claimed")
distance = abs(energy.value / exact - 1)
right.loglog(
    g[dots], distance[dots], "o", color="black", markersize=3, label="from diagonalisation"
)
right.set(xlabel="g", ylabel="relative error", ylim=(1e-14, 1e-4))
left.legend()
right.legend()
