"""How fast does the number of rooted trees grow with their number of nodes?"""

from mpmath import log10, mp, mpf

from mpmath_multistep import singularities

OTTERS_CONSTANT = "2.9557652856519949747148175241"


def rooted_trees(count: int) -> list[int]:
    """The numbers of unlabelled rooted trees with 0, 1, ..., ``count`` nodes."""
    a, s = [0, 1], [0]
    for n in range(1, count):
        s.append(sum(d * a[d] for d in range(1, n + 1) if n % d == 0))
        a.append(sum(s[k] * a[n + 1 - k] for k in range(1, n + 1)) // n)
    return a


mp.dps = 25
counts = rooted_trees(70)
found = singularities(counts)
print(found)
point, exponent = found[0].point, found[0].exponent
correct = int(-log10(abs(point * mpf(OTTERS_CONSTANT) - 1)))
print(f"last ratio: {counts[-1] / counts[-2]:.6f}")
print(
    f"growth:     {mp.nstr(1 / point, point.digits)}^n n^{mp.nstr(-exponent - 1, exponent.digits)}"
)
print(f"{point.digits} digits claimed, {correct} agree with Otter's constant")
