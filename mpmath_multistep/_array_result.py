"""The ``Result`` of an array: one for each entry, gathered."""

from __future__ import annotations

import importlib
import operator
import reprlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import mpmath

from ._input.arrays import Array, Holder
from ._result import Result, on_value
from ._storage import check_version

FORMAT_VERSION = 1

#: A message lists so many of the entries that have not converged.
NAMED_ENTRIES = 6


@dataclass(frozen=True, repr=False, eq=False)
class ArrayResult(Result):
    """Made by ``gathered``. It stands in for its value, like any ``Result``."""

    #: The ``Result`` of each entry.
    _parts: Array = Array(Holder.LIST, (), ())  # noqa: RUF009

    @property
    def digits(self) -> int:
        return int(min(part.digits for part in self._parts.entries))

    @property
    def real(self) -> Any:
        return _each(self._parts, lambda part: part.real).built()

    @property
    def imag(self) -> Any:
        return _each(self._parts, lambda part: part.imag).built()

    @property
    def shape(self) -> tuple[int, ...]:
        return self._parts.shape

    def tolist(self) -> Any:
        return _each(self._parts, lambda part: part.value).nested()

    def _with_each(self, change: Callable[[Result], Result]) -> ArrayResult:
        return gathered(_each(self._parts, change))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return importlib.import_module("numpy").array(self.tolist(), dtype)

    def _sympy_(self) -> Any:
        holder = Holder.SYMPY_IMMUTABLE if self._parts.holder.is_matrix else Holder.SYMPY_ARRAY
        return _each(self._parts, Result._sympy_)._replace(holder=holder).built()

    def _shown_value(self) -> str:
        shown = _each(self._parts, lambda part: _Bare(part._shown_value()))
        return _ABRIDGED.repr(shown.nested())

    def _shown_error(self) -> str:
        return str(max(self._parts.entries, key=lambda part: part.error)._shown_error())

    def plot(self, ax: Any = None) -> Any:
        return self._parts.entries[_worst(self._parts.entries)].plot(ax)

    def _state(self) -> dict[str, Any]:
        holder, shape, parts = self._parts
        return {"holder": holder.value, "shape": shape, "parts": list(parts)}

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (FORMAT_VERSION, self._state())

    def __eq__(self, other: object) -> Any:
        return self._state() == other._state() if isinstance(other, Result) else self.value == other

    def __ne__(self, other: object) -> Any:
        return self._state() != other._state() if isinstance(other, Result) else self.value != other

    def __iter__(self) -> Iterator[Any]:
        yield from self.value

    __len__, __getitem__ = on_value(len), on_value(operator.getitem)
    __matmul__, __rmatmul__ = on_value(operator.matmul), on_value(operator.matmul, True)


class _Bare(str):
    __repr__ = str.__str__


_ABRIDGED = reprlib.Repr()
_ABRIDGED.maxlist, _ABRIDGED.maxother = 12, 10**9


def _each(parts: Array, part_of: Callable[[Result], Any]) -> Array:
    return parts._replace(entries=[part_of(part) for part in parts.entries])


def _worst(results: Sequence[Result]) -> int:
    return min(range(len(results)), key=lambda i: (results[i].converged, results[i].digits))


def gathered(parts: Array) -> ArrayResult:
    """The ``Result`` of an array whose entries are ``Result``s. A plot shows the worst of them."""
    results: list[Result] = list(parts.entries)
    worst = results[at := _worst(results)]
    methods = Counter((x.method, x.m) for x in results if x.error or x is worst)
    method, m = methods.most_common(1)[0][0]
    kept = [x if x is worst else x._without_plot() for x in results]
    return ArrayResult(
        value=_each(parts, lambda part: part.value).built(),
        error=_each(parts, lambda part: part.error).built(),
        converged=all(x.converged for x in results),
        antilimit=any(x.antilimit for x in results),
        m=m,
        terms=max(x.terms for x in results),
        message=_message(parts, at, [name for name, _ in methods]),
        method=method,
        _dps=worst._dps,
        _parts=parts._replace(entries=kept),
    )


def _message(parts: Array, worst: int, methods: list[str]) -> str:
    results = parts.entries

    def named(positions: list[int]) -> str:
        labels = ", ".join(map(parts.label, positions[:NAMED_ENTRIES]))
        more = ", ..." * (len(positions) > NAMED_ENTRIES)
        return f"{len(positions)} of {len(results)} entries ({labels}{more})"

    diverging = [i for i, x in enumerate(results) if x.antilimit]
    note = f"; diverges in {named(diverging)}, where the value is the antilimit" * bool(diverging)
    if failed := [i for i, x in enumerate(results) if not x.converged]:
        return (
            f"not converged in {named(failed)}{note}. Entry {parts.label(worst)}: "
            f"{results[worst].message}"
        )
    message = f"converged in every entry, {max(x.terms for x in results)} terms, "
    message += ", ".join(dict.fromkeys(methods)) + note
    if infinite := [i for i, x in enumerate(results) if mpmath.isinf(x.value)]:
        message += f"; a term is infinite in {named(infinite)}"
    return message


def restore(version: int, state: dict[str, Any]) -> ArrayResult:
    """Open a pickled ``Result`` of an array. Pickles name this function and its module."""
    check_version("Result", version, FORMAT_VERSION)
    return gathered(Array(Holder(state["holder"]), state["shape"], state["parts"]))
