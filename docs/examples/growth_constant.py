"""How fast does the number of rooted trees grow with their number of nodes?"""

from fractions import Fraction
from itertools import pairwise

from mpmath import log10, mp, mpf

from mpmath_multistep import extrapolate

OTTERS_CONSTANT = "2.9557652856519949747148175241"


def rooted_trees(count: int) -> list[int]:
    """The numbers of unlabelled rooted trees with 1, 2, ..., ``count`` nodes."""
    a, s = [0, 1], [0]
    for n in range(1, count):
        s.append(sum(d * a[d] for d in range(1, n + 1) if n % d == 0))
        a.append(sum(s[k] * a[n + 1 - k] for k in range(1, n + 1)) // n)
    return a[1:]


mp.dps = 25
# As Fractions the ratios are exact. Floats would lose most of the digits to rounding.
ratios = [Fraction(b, a) for a, b in pairwise(rooted_trees(150))]
result = extrapolate(ratios)
correct = int(-log10(abs(result / mpf(OTTERS_CONSTANT) - 1)))
print(f"last ratio:   {float(ratios[-1]):.6f}")
print(f"extrapolated: {mp.nstr(result.value, result.digits)} ({result.method})")
print(f"{result.digits} digits claimed, {correct} agree with Otter's constant")
