"""Values with Gaussian noise at several sizes, and least squares with their true powers."""

import numpy as np

SIZES = (
    [4, 6, 8, 12, 16, 24, 32],
    [8, 16, 32, 64, 128],
    [4, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64],
    [8, 8, 12, 12, 16, 16, 24, 24, 32, 32],
    list(range(10, 50, 2)),
)


def noisy(random, powers):
    """Sizes, values that tend to 1, and their errors. A power's term may drown in the noise."""
    sizes = np.array(SIZES[random.integers(len(SIZES))])
    errors = 10 ** random.uniform(-5, -2) * random.uniform(0.7, 1.4, len(sizes))
    terms = (
        random.choice([-1, 1]) * random.uniform(0.3, 1) * (4 / sizes) ** p / 2**j
        for j, p in enumerate(powers)
    )
    return sizes, 1 + sum(terms) + random.normal(0, errors), errors


def least_squares(sizes, values, errors, powers):
    """The limit, its standard error, and χ²."""
    design = np.array([np.array(sizes, float) ** -p / errors for p in (0, *powers)]).T
    inverse = np.linalg.pinv(design)
    x = inverse @ (scaled := np.array(values) / errors)
    return x[0], np.linalg.norm(inverse[0]), np.sum((design @ x - scaled) ** 2)
