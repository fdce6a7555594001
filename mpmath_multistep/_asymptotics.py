"""``Asymptotics``: the law of a sequence, which prints as a formula and a table."""

from __future__ import annotations

import html
from dataclasses import dataclass
from typing import Any

import mpmath

from ._result import Result
from ._storage import check_version
from ._tables import Rows, html_table, text_table

FORMAT_VERSION = 1

#: The formula is for reading. The table below it has all digits.
FORMULA_DIGITS = 10


@dataclass(frozen=True, repr=False)
class Asymptotics:
    """a(n) ≈ amplitude · (n!)^factorial_power · growth^n · n^exponent · (1 + c1/n + c2/n² + ...).

    Each constant is a :class:`Result`. Its error is infinite if the members do not show it.

    >>> law = asymptotics([5 * (-2) ** n * (n + 3) for n in range(30)])
    >>> print(law.amplitude.value, law.growth.value, law.exponent.value, law.corrections[0].value)
    5.0 -2.0 1.0 3.0
    """

    #: The constant factor.
    amplitude: Result
    #: The power of n!, which is 0 for the coefficients of a series with a finite radius.
    factorial_power: Result
    #: The base of the exponential. It is negative if the signs alternate.
    growth: Result
    #: The power of n.
    exponent: Result
    #: c1 to c6.
    corrections: list[Result]
    #: For which n the law holds, which constants were fixed, or why no law was found.
    message: str

    def _formula(self) -> str:
        if not mpmath.isfinite(self.amplitude.error):
            return "no complete law found"
        factors = [_short(self.amplitude)]
        if (power := _short(self.factorial_power)) != "0":
            factors.append("n!" if power == "1" else f"(n!)^{_grouped(power)}")
        if (growth := _short(self.growth)) != "1":
            factors.append(f"{_grouped(growth)}^n")
        if (exponent := _short(self.exponent)) != "0":
            factors.append("n" if exponent == "1" else f"n^{_grouped(exponent)}")
        return f"a(n) ≈ {' · '.join(factors)} · (1 + c1/n + c2/n² + ...)"

    def _rows(self) -> Rows:
        names = "amplitude", "factorial_power", "growth", "exponent"
        named = [(name, getattr(self, name)) for name in names]
        named += [
            (f"c{j}", c) for j, c in enumerate(self.corrections, 1) if mpmath.isfinite(c.error)
        ]
        cells = [(name, x._shown()) for name, x in named]
        return [("constant", "value"), *cells]

    def __repr__(self) -> str:
        return f"{self._formula()}\n{text_table(self._rows())}\n{self.message}"

    def _repr_html_(self) -> str:
        formula, message = html.escape(self._formula()), html.escape(self.message)
        return f"<code>{formula}</code>{html_table(self._rows())}<small>{message}</small>"

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (FORMAT_VERSION, dict(vars(self)))


def _short(x: Result) -> str:
    if abs(x.value) <= x.error:
        return "0"
    text = str(mpmath.nstr(mpmath.mp.convert(x.value), min(x.digits + 1, FORMULA_DIGITS)))
    return text.removesuffix(".0").replace("(0.0 + ", "(").replace("(0.0 - ", "(-")


def _grouped(number: str) -> str:
    return f"({number})" if number[0] == "-" or "e" in number else number


def restore(version: int, state: dict[str, Any]) -> Asymptotics:
    """Open a pickled ``Asymptotics``. Pickles name this function: it must keep name and module."""
    check_version("Asymptotics", version, FORMAT_VERSION)
    return Asymptotics(**state)
