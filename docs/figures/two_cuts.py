"""The argument of √(1 − z + z²) from 21 coefficients, by Padé and along the straight line."""

import cmath
import math
from fractions import Fraction

import matplotlib.pyplot as plt

import mpmath_multistep as ms

COEFFICIENTS = [Fraction(1), Fraction(-1, 2)]
for n in range(2, 21):
    before, last = COEFFICIENTS[-2:]
    COEFFICIENTS.append(((n - Fraction(3, 2)) * last - (n - 3) * before) / n)

STEP = 1 / 8
XS = [(i + 0.5) * STEP for i in range(-6, 24)]
YS = [(i + 0.5) * STEP for i in range(16)]

PANELS = {
    "Padé approximant [10/10]": ms.pade_approximant(COEFFICIENTS, 10, 10),
    "continue_series": lambda z: ms.continue_series(COEFFICIENTS, z, rtol=1e-2).value,
}

figure, axes = plt.subplots(1, 2, figsize=(7.6, 3.6), sharey=True, layout="constrained")
for ax, (title, f) in zip(axes, PANELS.items(), strict=True):
    upper = [[cmath.phase(complex(f(complex(x, y)))) for x in XS] for y in YS]
    rows = upper[::-1] + [[-angle for angle in row] for row in upper]
    image = ax.imshow(rows, extent=(-0.75, 3, -2, 2), cmap="twilight", vmin=-math.pi, vmax=math.pi)
    ax.plot([0.5, 0.5], [-(0.75**0.5), 0.75**0.5], "o", color="white", markeredgecolor="black")
    ax.set(title=title, xlabel="Re z")
axes[0].set_ylabel("Im z")
figure.colorbar(image, ax=axes, label="argument", shrink=0.8)
