"""``Singularity``, and the list of them that prints as a table."""

from __future__ import annotations

import html
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ._result import Result
from ._storage import check_version

FORMAT_VERSION = 1


@dataclass(frozen=True, repr=False)
class Singularity:
    """A point near which the singular part of a function is like (1 − z/point)^exponent.

    >>> (pole,) = singularities([2**j for j in range(12)])
    >>> print(pole.point.value, pole.exponent.value)
    0.5 -1.0
    """

    #: Where it lies, as a :class:`Result`.
    point: Result
    #: As a :class:`Result`: −1 for a simple pole, and 0 for a logarithm. Its error is infinite if
    #: the function shows no such power.
    exponent: Result

    def _cells(self) -> tuple[str, str]:
        return _cell(self.point), _cell(self.exponent)

    def __repr__(self) -> str:
        return "Singularity(point={}, exponent={})".format(*self._cells())

    def _repr_html_(self) -> str:
        return Singularities([self])._repr_html_()

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (FORMAT_VERSION, {"point": self.point, "exponent": self.exponent})


class Singularities(list[Singularity]):
    def __init__(self, items: Iterable[Singularity] = (), why_empty: str = "") -> None:
        super().__init__(items)
        self._why_empty = why_empty

    def _rows(self) -> list[tuple[str, str]]:
        return [("point", "exponent"), *(x._cells() for x in self)]

    def __repr__(self) -> str:
        if not self:
            return f"[]  # {self._why_empty}" if self._why_empty else "[]"
        width = max(len(point) for point, _ in self._rows())
        return "\n".join(f"{point:{width}}   {exponent}" for point, exponent in self._rows())

    def _repr_html_(self) -> str:
        if not self:
            return f"<code>{html.escape(repr(self))}</code>"
        head, *body = self._rows()
        rows = [_html_row("th", head), *(_html_row("td", row) for row in body)]
        return f"<table>{''.join(rows)}</table>"

    def __reduce__(self) -> tuple[Any, ...]:
        return restore_list, (FORMAT_VERSION, list(self)), vars(self)


def _cell(x: Result) -> str:
    """The trusted digits, or one for a number that may be 0, and the error."""
    value = x._shown_value()
    if value == "?" and x.error < 1:
        value = f"{float(x.value.real):.2g}"
    return f"{value} ± {x._shown_error()}"


def _html_row(tag: str, cells: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(x)}</{tag}>" for x in cells) + "</tr>"


def restore(version: int, state: dict[str, Any]) -> Singularity:
    """Open a pickled ``Singularity``. Pickles name this function: it must keep name and module."""
    check_version("Singularity", version, FORMAT_VERSION)
    return Singularity(**state)


def restore_list(version: int, items: list[Singularity]) -> Singularities:
    """Open a pickled list of them. This too must keep its name and module."""
    check_version("list of singularities", version, FORMAT_VERSION)
    return Singularities(items)
