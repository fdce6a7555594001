"""Series with a rational ratio of terms, to many digits, beside SymPy's evalf, Arb and PARI.

We and ``evalf`` get the same SymPy expression. Arb and PARI get the parameters of the same series
as a pFq, for their general hypergeometric functions. No one is asked for a constant by name, though
PARI turns some pFq into elementary functions. Each answer is checked against a closed form, outside
the timing. Arb takes its parameters as balls, so it gets only series whose parameters are exact in
binary: any other would slow it down unfairly.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple

from mpmath import binomial, fac, inf, mp
from timing import Job, cell, race, table, times

import mpmath_multistep as ms

#: The peers get these extra digits, since they do not aim at the last one.
GUARD_DIGITS = 10

#: Beyond this ``evalf`` takes minutes, and PARI is no quicker.
MOST_DIGITS_FOR_ALL = 100_000

RIVALS = "multistep", "Arb", "`evalf`", "PARI"


class Problem(NamedTuple):
    name: str
    #: The series as SymPy reads it.
    expression: str
    #: The same value as factor·pFq(above; below; z), in this order.
    pfq: tuple[str, str, str, str] | None
    #: Its closed form, in python-flint's ``arb``.
    truth: Any
    digits: Sequence[int] = (100_000,)


# fmt: off
PROBLEMS = [
    Problem("e = Σ 1/k!", "Sum(1/factorial(k), (k, 0, oo))",
            ("1", "", "", "1"), lambda arb: arb.const_e(), (10_000, 100_000)),
    Problem("π/2, by Euler", "Sum(2**k*factorial(k)**2/factorial(2*k + 1), (k, 0, oo))",
            ("1", "1 1", "3/2", "1/2"), lambda arb: arb.pi() / 2),
    Problem("π/3, by Newton", "Sum(binomial(2*k, k)/(16**k*(2*k + 1)), (k, 0, oo))",
            ("1", "1/2 1/2", "3/2", "1/4"), lambda arb: arb.pi() / 3),
    Problem("log 2 = Σ 1/(k 2^k)", "Sum(1/(k*2**k), (k, 1, oo))",
            ("1/2", "1 1", "2", "1/2"), lambda arb: arb.const_log2()),
    Problem("π, by the Chudnovskys",
            "426880*sqrt(10005)/Sum((-1)**k*factorial(6*k)*(13591409 + 545140134*k)"
            "/(factorial(3*k)*factorial(k)**3*640320**(3*k)), (k, 0, oo))",
            None, lambda arb: arb.pi()),
    Problem("ζ(3), by Apéry", "5*Sum((-1)**(k - 1)/(k**3*binomial(2*k, k)), (k, 1, oo))/2",
            ("5/4", "1 1 1 1", "2 2 3/2", "-1/4"), lambda arb: arb(3).zeta(),
            (10_000, 100_000, 1_000_000)),
]
# fmt: on


def by_arb(problem: Problem) -> Any:
    from flint import arb, fmpq

    def numbers(text: str) -> list[Any]:
        return [arb(fmpq(*Fraction(x).as_integer_ratio())) for x in text.split()]

    (factor,), above, below, (z,) = map(numbers, problem.pfq)
    return factor * z.hypgeom(above, below)


def by_pari(problem: Problem) -> Any:
    from cypari import pari

    factor, above, below, z = (x.replace(" ", ",") for x in problem.pfq)
    call = f"{factor} * hypergeom([{above}], [{below}], {z})"
    return pari(f"localprec({mp.dps + GUARD_DIGITS}); {call}")


def as_mpf(value: Any) -> Any:
    """Any rival's answer with all its bits."""
    if hasattr(value, "mid"):
        mantissa, exponent = map(int, value.mid().man_exp())
    elif type(value).__module__.startswith("cypari"):
        exponent = -2 * mp.prec
        mantissa = int(value.real().shift(-exponent).truncate(True)[0])
    else:
        return mp.make_mpf(value._mpf_)
    return mp.ldexp(mantissa, exponent)


def many_digits() -> None:
    import flint
    import sympy
    from cypari import pari

    pari.allocatemem(2**30, silent=True)

    def row(problem: Problem) -> Sequence[object]:
        flint.ctx.dps = mp.dps + GUARD_DIGITS
        series = sympy.sympify(problem.expression)
        jobs: dict[str, Job] = {"multistep": partial(ms.sum_series, series, strict=True)}
        if problem.pfq:
            jobs["Arb"] = partial(by_arb, problem)
        if mp.dps <= MOST_DIGITS_FOR_ALL:
            jobs["`evalf`"] = partial(series.evalf, mp.dps + GUARD_DIGITS)
        if mp.dps <= MOST_DIGITS_FOR_ALL and problem.pfq:
            jobs["PARI"] = partial(by_pari, problem)
        outcomes = dict(zip(jobs, race(list(jobs.values())), strict=True))
        truth = cache(lambda: as_mpf(problem.truth(flint.arb)))
        cells = dict.fromkeys(RIVALS, "not run")
        for name, (seconds, value) in outcomes.items():
            cells[name] = cell((seconds, as_mpf(value)), truth)
            if name != "multistep":
                cells[name] += f", {times(seconds / outcomes['multistep'][0])}"
        return problem.name, f"{mp.dps:,}", *cells.values()

    def rows() -> Iterator[Sequence[object]]:
        for problem in PROBLEMS:
            for mp.dps in problem.digits:
                yield row(problem)

    header = "Series", "Digits", *RIVALS
    table("Many digits: each peer's time, and its ratio to ours", header, rows())


# fmt: off
#: A term, its first index, PARI's call for the same sum, and the value.
FUNCTIONS = {
    "Σ 1/(k² C(2k, k))": (lambda k: 1 / (k**2 * binomial(2 * k, k)), 1,
                          "suminf(k=1, 1./(k^2*binomial(2*k, k)))", lambda: mp.pi**2 / 18),
    "ζ(3), by Apéry": (lambda k: 5 * (-1) ** (k - 1) / (2 * k**3 * binomial(2 * k, k)), 1,
                       "suminf(k=1, 5.*(-1)^(k-1)/(2*k^3*binomial(2*k, k)))", lambda: +mp.apery),
    "1/π, by Ramanujan": (
        lambda k: fac(4 * k) * (1103 + 26390 * k) / (fac(k) ** 4 * 396 ** (4 * k)), 0,
        "suminf(k=0, 1.*(4*k)!*(1103 + 26390*k)/(k!^4*396^(4*k)))",
        lambda: 9801 / mp.sqrt(8) / mp.pi),
    "log 2 = Σ 1/(k 2^k)": (lambda k: 1 / (k * 2**k), 1,
                            "suminf(k=1, 1./(k*2^k))", lambda: +mp.ln2),
    "e = Σ 1/k!": (lambda k: 1 / fac(k), 0, "suminf(k=0, 1./k!)", lambda: +mp.e),
    "Σ (−1)^k/(2k + 1)": (lambda k: (-1) ** k / (2 * k + 1), 0,
                          "sumalt(k=0, (-1)^k/(2*k + 1))", lambda: mp.pi / 4),
}
# fmt: on


def from_functions() -> None:
    """We get a Python function. PARI gets the same formula, and Arb the parameters of the pFq."""
    import flint
    from cypari import pari

    pari.allocatemem(2**30, silent=True)
    as_pfq = {problem.name: problem for problem in PROBLEMS if problem.pfq}

    def row(name: str, peer: str, job: Job) -> Sequence[object]:
        term, start, _, truth = FUNCTIONS[name]
        flint.ctx.dps = mp.dps + GUARD_DIGITS
        ours, (seconds, value) = race([partial(ms.nsum, term, [start, inf]), job])
        cells = cell(ours, truth), f"{peer}: {cell((seconds, as_mpf(value)), truth)}"
        return name, f"{mp.dps:,}", *cells, times(ours[0] / seconds)

    def rows() -> Iterator[Sequence[object]]:
        for name, (_, _, call, _) in FUNCTIONS.items():
            function = call.split("(")[0]
            for mp.dps in (10_000,) if function == "sumalt" else (3000, 6000):
                job = partial(pari, f"localprec({mp.dps + GUARD_DIGITS}); {call}")
                yield row(name, f"`{function}`", job)
            if name in as_pfq:
                mp.dps = 100_000
                yield row(name, "Arb", partial(by_arb, as_pfq[name]))

    header = "Series", "Digits", "multistep", "Peer", "Our time over the peer's"
    table("Many digits from a function", header, rows())
