"""``Singularity``, and the list of them that prints as a table."""

from __future__ import annotations

import html
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ._result import Result
from ._storage import check_version
from ._tables import html_table, text_table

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
        return self.point._shown(), self.exponent._shown()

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
        return text_table(self._rows())

    def _repr_html_(self) -> str:
        if not self:
            return f"<code>{html.escape(repr(self))}</code>"
        return html_table(self._rows())

    def __reduce__(self) -> tuple[Any, ...]:
        return restore_list, (FORMAT_VERSION, list(self)), vars(self)


def restore(version: int, state: dict[str, Any]) -> Singularity:
    """Open a pickled ``Singularity``. Pickles name this function: it must keep name and module."""
    check_version("Singularity", version, FORMAT_VERSION)
    return Singularity(**state)


def restore_list(version: int, items: list[Singularity]) -> Singularities:
    """Open a pickled list of them. This too must keep its name and module."""
    check_version("list of singularities", version, FORMAT_VERSION)
    return Singularities(items)
