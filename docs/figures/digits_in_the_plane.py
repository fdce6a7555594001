"""The digits of log(1 + z)/z that 41 coefficients give, with and without the conformal map."""

from fractions import Fraction

import matplotlib.pyplot as plt
from mpmath import log, log10, mp, mpc

import mpmath_multistep as ms

COEFFICIENTS = [Fraction((-1) ** j, j + 1) for j in range(41)]
MOST_DIGITS = 40
XS = [x + 0.5 for x in range(-16, 16)]
YS = range(9)

pade = ms.pade_approximant(COEFFICIENTS, 20, 20)
PANELS = {
    "Padé approximant [20/20]": pade,
    "ε-table with the conformal map": lambda z: (
        ms.continue_series(COEFFICIENTS, z, m=1, side=-1).value
    ),
}

figure, axes = plt.subplots(1, 2, figsize=(8.4, 2.7), sharey=True, layout="constrained")
for ax, (title, f) in zip(axes, PANELS.items(), strict=True):
    with mp.workdps(MOST_DIGITS):
        points = [[mpc(x, y) for x in XS] for y in YS]
        errors = [[abs(f(z) * z / log(1 + z) - 1) + mp.eps for z in row] for row in points]
        upper = [[float(-log10(error)) for error in row] for row in errors]
    image = ax.imshow(upper[:0:-1] + upper, extent=(-16, 16, -8.5, 8.5), vmin=0, vmax=MOST_DIGITS)
    ax.plot([-16, -1], [0, 0], color="black", linewidth=1)
    ax.set(title=title, xlabel="Re z")
axes[0].set_ylabel("Im z")
figure.colorbar(image, ax=axes, label="correct digits", shrink=0.8)
