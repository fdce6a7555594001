"""Many sums, spread over the cores of the machine."""

from concurrent.futures import ProcessPoolExecutor

from mpmath import inf, mp, zeta

from mpmath_multistep import Result, nsum


def power_sum(s: int) -> Result:
    with mp.workdps(50):  # a worker does not inherit the precision on every system
        return nsum(lambda k: k**-s, [1, inf], full_output=True)


if __name__ == "__main__":
    mp.dps = 50
    with ProcessPoolExecutor() as pool:
        for s, result in enumerate(pool.map(power_sum, range(2, 10)), 2):
            assert abs(result - zeta(s)) < 1e-49
            print(f"zeta({s}) to {result.digits} digits")
