"""A few sums beside their closed forms."""

from mpmath import inf, log, mp, zeta

from mpmath_multistep import nsum

mp.dps = 100
print("sum of (-1)^k/(k+1), to 100 digits")
for m in (1, 2, 3):
    print(f"  m = {m}     ", nsum(lambda k: (-1) ** k / (k + 1), [0, inf], m=m))
print("  log 2     ", log(2))

mp.dps = 40
print("sum of k^-1.5, which converges slowly")
print("  multistep ", nsum(lambda k: k**-1.5, [1, inf]))
print("  zeta(1.5) ", zeta(1.5))

print("sum of (-9)^k/k, which diverges")
print("  multistep ", nsum(lambda k: (-9) ** k / k, [1, inf]))
print("  -log 10   ", -log(10))

print("sum of 1/k, which has no value")
print(" ", nsum(lambda k: 1 / k, [1, inf], full_output=True).message)
