"""Iterations on vectors of floats, with limits from linear algebra or from far more steps."""

import numpy as np


def iterated(step, start, count):
    members = [start]
    while len(members) < count:
        members.append(step(members[-1]))
    return members


def linear(A, b, count, start=None):
    start = np.zeros(len(b)) if start is None else start
    limit = np.linalg.solve(np.eye(len(b)) - A, b)
    for _ in range(2):  # iterative refinement, so that the limit is right to its last bit
        rest = b + A.astype(np.result_type(A, np.longdouble)) @ limit - limit
        limit = limit + np.linalg.solve(np.eye(len(b)) - A, rest.astype(limit.dtype))
    return iterated(lambda x: A @ x + b, start, count), limit


def laplacian(size):
    return 2 * np.eye(size) - np.eye(size, k=1) - np.eye(size, k=-1)


def relaxation(part, load, count):
    K = laplacian(len(load))
    M = np.linalg.inv(part(K))
    return linear(np.eye(len(load)) - M @ K, M @ load, count)


def gauss_seidel(size, count, random=None):
    load = np.ones(size) if random is None else random.random(size)
    return relaxation(np.tril, load / (size + 1) ** 2, count)


def jacobi(size, count, random):
    return relaxation(lambda K: np.diag(np.diag(K)), random.normal(size=size), count)


def heated_end(size, count, random):
    """Entries stay 0 until the heat has reached them."""
    return relaxation(lambda K: np.diag(np.diag(K)), np.eye(size)[0] * random.random(), count)


def pagerank(size, count, random):
    """Each page has three links, mostly to its neighbours."""
    links = (np.arange(size) + random.geometric(0.1, (3, size)) - 5) % size

    def step(x):
        return 0.15 / size + 0.85 / 3 * sum(np.bincount(to, x, size) for to in links)

    start = np.full(size, 1 / size)
    return iterated(step, start, count), iterated(step, start, 300)[-1]


def chandrasekhar(size, count, random):
    mu, albedo = (np.arange(size) + 0.5) / size, 1 - 10 ** random.uniform(-4, -1)
    kernel = albedo / (2 * size) * mu[:, None] / (mu[:, None] + mu)
    members = iterated(lambda h: 1 / (1 - kernel @ h), np.ones(size), 3000)
    return members[:count], members[-1]


def dense(size, count, random):
    """Modes that fill a disc, whose radius may exceed 1."""
    A = random.normal(size=(size, size))
    A *= random.uniform(0.5, 1.05) / max(abs(np.linalg.eigvals(A)))
    return linear(A, random.normal(size=size), count)


def few_slow_modes(size, count, random):
    modes = random.uniform(-0.6, 0.6, size)
    modes[:3] = 1 - 10 ** random.uniform(-3, -1, 3)
    Q = np.linalg.qr(random.normal(size=(size, size)))[0]
    return linear(Q * modes @ Q.T, random.normal(size=size), count)


def logarithms(size, count, random):
    """Each entry has a mode of its own."""
    x = random.uniform(-0.95, 1, size)
    return [*np.cumsum([-((-x) ** k) / k for k in range(1, count + 1)], axis=0)], np.log1p(x)


def powers(size, count, random):
    """No geometric modes at all."""
    x = random.uniform(0, 2, size)
    return [(1 + x / n) ** n for n in range(1, count + 1)], np.exp(x)


KINDS = (
    gauss_seidel,
    jacobi,
    heated_end,
    pagerank,
    chandrasekhar,
    dense,
    few_slow_modes,
    logarithms,
    powers,
)
