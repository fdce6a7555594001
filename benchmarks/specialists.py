"""Our method beside those that are made for one kind of series, and beside other libraries."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from mpmath import altzeta, catalan, coth, euler, inf, log, mp, nsum, pi, sin, sqrt, zeta
from timing import Job, cell, digits, duration, race, table, times

import mpmath_multistep as ms

#: Each is summed from k = 1. Its name, with "k" for the index, is what PARI is given.
SERIES: dict[str, tuple[Callable[[Any], Any], Job]] = {
    "(-1)^k/k": (lambda k: (-1) ** k / k, lambda: -log(2)),
    "(-1)^k/(2*k-1)^2": (lambda k: (-1) ** k / (2 * k - 1) ** 2, lambda: -catalan),
    "(-1)^k/sqrt(k)": (lambda k: (-1) ** k / sqrt(k), lambda: -altzeta(0.5)),
    "(-1)^k*log(k)/k": (lambda k: (-1) ** k * log(k) / k, lambda: log(2) * (euler - log(2) / 2)),
    "1/k^2": (lambda k: 1 / k**2, lambda: zeta(2)),
    "1/k^3": (lambda k: 1 / k**3, lambda: zeta(3)),
    "1/(k^2+1)": (lambda k: 1 / (k**2 + 1), lambda: (pi * coth(pi) - 1) / 2),
    "k^-1.5": (lambda k: k**-1.5, lambda: zeta(1.5)),
    "k^-1.25": (lambda k: k**-1.25, lambda: zeta(1.25)),
    "log(k)/k^2": (lambda k: log(k) / k**2, lambda: -zeta(2, derivative=1)),
    "sin(k)/k": (lambda k: sin(k) / k, lambda: (pi - 1) / 2),
    "sin(k)^2/k^2": (lambda k: sin(k) ** 2 / k**2, lambda: (pi - 1) / 2),
}
ALTERNATING = [name for name in SERIES if name.startswith("(-1)^k")]


def by_nsum(method: str, name: str) -> Job:
    return partial(nsum, SERIES[name][0], [1, inf], method=method)


def by_pari(function: str, name: str) -> Job:
    from cypari import PariError, pari

    pari.allocatemem(2**28, silent=True)
    pari.default("realprecision", mp.dps + 2)
    # sumnum must be told a rate of decay that is slower than 1/k².
    start = f"[1, {name[2:]}]" if function == "sumnum" and name.startswith("k^-") else 1

    def job() -> str | None:
        with suppress(PariError):
            return str(pari(f"{function}(k = {start}, {name})")).replace(" ", "")

    return job


def specialists() -> None:
    rational, powers = ["1/k^2", "1/k^3", "1/(k^2+1)"], ["k^-1.5", "k^-1.25"]
    contests = [
        (ALTERNATING, 300, "`nsum`, alternating", partial(by_nsum, "alternating")),
        (ALTERNATING, 1000, "`nsum`, alternating", partial(by_nsum, "alternating")),
        (ALTERNATING, 300, "PARI `sumalt`", partial(by_pari, "sumalt")),
        (rational, 300, "`nsum`, richardson", partial(by_nsum, "richardson")),
        (rational, 300, "PARI `sumnum`", partial(by_pari, "sumnum")),
        (powers, 300, "PARI `sumnum`", partial(by_pari, "sumnum")),
        (["log(k)/k^2"], 100, "PARI `sumnum`", partial(by_pari, "sumnum")),
        (["log(k)/k^2"], 300, "PARI `sumnum`", partial(by_pari, "sumnum")),
        (["log(k)/k^2"], 300, "PARI `sumpos`", partial(by_pari, "sumpos")),
    ]

    def rows() -> Iterator[Sequence[object]]:
        for names, mp.dps, peer, by_peer in contests:
            for name in names:
                ours, theirs = race([by_nsum("multistep", name), by_peer(name)])
                cells = (cell(outcome, SERIES[name][1]) for outcome in (ours, theirs))
                yield f"`{name}`", mp.dps, peer, *cells, times(theirs[0] / ours[0])

    header = "Term", "Digits", "Peer", "multistep", "Peer's time", "Its time over ours"
    table("Specialised methods", header, rows())


def libraries() -> None:
    """Each library's general method, at the precision of a double."""
    import numpy
    from scipy import integrate

    def by_scipy(name: str) -> Job:
        code = compile(name.replace("^", "**"), name, "eval")

        def job() -> Any:
            result = integrate.nsum(lambda k: eval(code, {**vars(numpy), "k": k}), 1, numpy.inf)
            return float(result.sum) if result.success else None

        return job

    def by_us(name: str) -> Job:
        def job() -> Any:
            result = ms.nsum(SERIES[name][0], [1, inf], full_output=True)
            return result.value if result.converged else None

        return job

    def shown(outcome: tuple[float, Any], name: str) -> str:
        seconds, value = outcome
        if value is None:
            return "says that it failed"
        correct = digits(value, SERIES[name][1])
        return f"{correct} digit{'s' * (correct != 1)}, {duration(seconds)}"

    def rows() -> Iterator[Sequence[object]]:
        mp.dps = 15
        for name in ("(-1)^k/k", "1/k^2", "k^-1.5", "log(k)/k^2", "sin(k)/k", "sin(k)^2/k^2"):
            pari = by_pari("sumalt" if name in ALTERNATING else "sumnum", name)
            with numpy.errstate(all="ignore"):
                outcomes = race([by_us(name), by_nsum("r+s", name), by_scipy(name), pari])
            yield f"`{name}`", *(shown(outcome, name) for outcome in outcomes)

    table("Libraries at 15 digits", ("Term", "multistep", "mpmath", "SciPy", "PARI"), rows())
