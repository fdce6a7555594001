"""Taking the items out of lists, arrays, frames, polynomials and files, with their precision."""

from __future__ import annotations

import array
import os
import re
import reprlib
import struct
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Set, Sized
from fractions import Fraction
from itertools import chain, islice, repeat
from typing import Any

import mpmath

from .arrays import is_array, shape_of, split
from .files import numbers_in
from .foreign import MISSING, ShortFloat, flint_type, is_instance, plain
from .lines import is_file, is_printed_list
from .text import is_number, visible

#: More blank lines in a row than this are not waited out: their source may have no end.
MOST_BLANK_LINES = 100_000

#: The bits of the mantissas of ``struct``'s formats for floats shorter than a double.
SHORT_FORMATS = {"e": 11, "f": 24}

_READY = frozenset((int, float, complex, Fraction, mpmath.mpf, mpmath.mpc))

_AXIS_HINT = (
    ". Select a row or a column; sum_series and extrapolate also take axis, the index that counts "
    "the terms"
)


class ItemsAreArrays(TypeError):
    """An error where numbers are needed. ``first`` holds the items that have left the iterator."""

    def __init__(self, message: str, first: list[Any], rest: Iterator[Any]) -> None:
        super().__init__(message)
        self.first, self.rest = first, rest

    def __reduce__(self) -> tuple[Any, ...]:
        return TypeError, self.args  # an iterator cannot leave a worker process


def iterate(name: str, data: Any) -> Iterator[Any]:
    """The items of an ordered collection with one row or column, or lazily of an iterator."""
    if type(data) in (list, tuple) and _READY.issuperset(map(type, data)):
        ready: Iterable[Any] = data
        return iter(ready)
    return _without_last_blanks(_cells(name, iter(_entries(name, data))))


def is_polynomial(x: object) -> bool:
    """Whether ``x`` is a polynomial or a series of NumPy or flint: callable, and yet data."""
    return (
        flint_type(x).endswith(("_poly", "_series"))
        or is_instance(x, "numpy", "poly1d")
        or (hasattr(x, "coef") and hasattr(x, "mapparms"))
    )


def is_collection(data: Any) -> bool:
    """Whether ``data`` is known to end, so that all of it can be read."""
    is_on_disk = hasattr(data, "seekable") and data.seekable()
    return is_on_disk or isinstance(data, (Sized, os.PathLike)) or bool(flint_type(data))


def described(x: object) -> str:
    return f"{type(x).__name__} ({reprlib.repr(x)})"


def _entries(name: str, data: Any) -> Any:
    """What ``data`` holds, where plain iteration would give labels, hide gaps or widen floats."""
    if isinstance(data, str) and is_printed_list(data):
        return numbers_in(name, [data])
    if is_file(data):
        return numbers_in(name, data)
    if isinstance(data, (str, bytes, bytearray, Mapping, Set)):
        hint = "; pass Path(name) for a file, or text.split()" * isinstance(data, str)
        raise TypeError(
            f"{name} must be an ordered collection of numbers, not {described(data)}{hint}"
        )
    if is_polynomial(data):
        return _ascending(name, data)
    if sum(length > 1 for length in shape_of(data)) > 1:
        raise TypeError(
            f"{name} must be a vector, not a matrix of shape {shape_of(data)}{_AXIS_HINT}"
        )
    if flint_type(data).endswith("_mat"):
        return data.entries()
    if is_instance(data, "pandas", "DataFrame"):  # by columns, since each has its own type
        if len(data.columns) == 1 or data.empty:
            check_labels(name, data, is_sure=True)
        return chain.from_iterable(_column(column) for _, column in data.items())
    if hasattr(data, "isna") and hasattr(data, "to_numpy"):
        check_labels(name, data, is_sure=False)  # it may have been chosen by that label
        return _column(data)
    if isinstance(data, (array.array, memoryview)) or is_instance(data, "ctypes", "Array"):
        return _unpacked(name, memoryview(data))
    if hasattr(data, "toarray"):  # a sparse matrix, whose rows are matrices again
        data = data.toarray()
    if is_instance(data, "numpy", "ndarray") and data.ndim:
        is_double = data.dtype == float and not hasattr(data, "mask")
        return map(float, data.flat) if is_double else data.flat  # Python's are read quicker
    try:
        return iter(data)
    except TypeError:
        raise TypeError(f"{name} must be an iterable of numbers, not {described(data)}") from None


def _ascending(name: str, p: Any) -> Iterable[Any]:
    """The coefficients of 1, z, z², ... in a polynomial or series."""
    if flint_type(p):
        known = list(p.coeffs())  # without the zeros at the end, which a series does know
        return chain(known, repeat(0, getattr(p, "prec", 0) - len(known)))
    if is_instance(p, "numpy", "poly1d"):
        return list(p.coeffs[::-1])
    if not is_instance(p, "numpy.polynomial", "Polynomial"):
        cause = f"is a {type(p).__name__} series"
    elif tuple(p.mapparms()) != (0, 1):
        cause = "has a domain that differs from its window"
    else:
        return list(p.coef)
    raise ValueError(
        f"{name} {cause}, so its coefficients are ambiguous: pass its .coef for those that it "
        "holds, or .convert(kind=numpy.polynomial.Polynomial) for those of the powers of z"
    )


def _column(column: Any) -> Iterator[Any]:
    """The entries of a Series, Index or array of pandas, by position and in their own type."""
    stored: Any = getattr(column.dtype, "numpy_dtype", None)
    is_nullable = stored is not None and stored.kind in "iuf"
    values = column.to_numpy(dtype=stored, na_value=0) if is_nullable else column.to_numpy()
    return (MISSING if gap else x for x, gap in zip(values, column.isna(), strict=True))


def _unpacked(name: str, view: memoryview) -> Any:
    if is_instance(view.obj, "numpy", "ndarray"):  # it has formats that struct lacks
        return _entries(name, sys.modules["numpy"].asarray(view))
    code, content, owner = view.format, view.tobytes(), view.obj
    if code == "B" and isinstance(owner, (bytes, bytearray)):
        raise TypeError(f"{name} is a view of raw bytes; cast it to the type of its numbers")
    try:
        values = [x for (x,) in struct.iter_unpack(code, content)]
    except (struct.error, ValueError):
        raise TypeError(f"{name} must hold numbers, not items of the format {code!r}") from None
    bits = SHORT_FORMATS.get(code[-1])
    return (ShortFloat(x, bits) for x in values) if bits else values


def check_labels(name: str, data: Any, is_sure: bool) -> None:
    """Say so if the labels of a frame or a Series look like a row of its data."""
    if not is_instance(data, "pandas", "DataFrame", "Series"):
        return
    labels = list(data.columns) if data.ndim == 2 else [data.name]
    if labels and all(isinstance(x, str) and re.search(r"\d", x) and is_number(x) for x in labels):
        message = (
            f"{name} has the number {labels[0]!r} for a label, so its first term has probably been "
            "taken for a heading. Read the file with header=None; or, if the label is right, pass "
            "its .to_numpy()"
        )
        if is_sure:
            raise ValueError(message)
        warnings.warn(message, stacklevel=2)


def _cells(name: str, entries: Iterator[Any]) -> Iterator[Any]:
    """The entries, taken out of their rows if they form a single row or a single column."""
    are_zeros = True
    for i, x in enumerate(entries):
        if type(x) in _READY:
            are_zeros = are_zeros and not x
            yield x
            continue
        if not is_array(x):
            yield plain(x)
        elif len((array := split(x, f"{name}[{i}]")).entries) <= 1 or _is_blank(x):
            yield from list(iterate(f"{name}[{i}]", x)) or [""]
        elif i and not are_zeros:
            raise TypeError(
                f"{name}[{i}] has the shape {array.shape}, but those before it are single numbers"
            )
        else:
            yield from _only_row(name, x, [*[0] * i, array], entries)
        are_zeros = False


def _only_row(name: str, row: Any, first: list[Any], rest: Iterator[Any]) -> list[Any]:
    """The cells of ``row``, if it is all the data. ``first`` holds the items up to that one."""
    shape = first[-1].shape
    is_vector = sum(length > 1 for length in shape) == 1
    cells = list(iterate(f"{name}[0]", row)) if is_vector else []
    later = (split(x, name) for x in rest if not _is_blank(x))
    first += islice(later, 1)
    if len(first) == 1 and is_vector:
        return cells
    message = f"{name} must be a vector, not a matrix: its items have the shape {shape}"
    # Two lists are too few to extrapolate along, and are more likely the rows of a table.
    if isinstance(row, (list, tuple)) and is_vector:
        first += islice(later, 1)
        if len(first) < 3:
            raise TypeError(message + _AXIS_HINT)
    raise ItemsAreArrays(message, first, rest)


def _without_last_blanks(items: Iterator[Any]) -> Iterator[Any]:
    """Blank entries are held back until something follows; reading them is then an error."""
    for x in items:
        if not _is_blank(x):
            yield x
            continue
        held = [x]
        for y in islice(items, MOST_BLANK_LINES):
            held.append(y)
            if not _is_blank(y):
                break
        if not _is_blank(held[-1]) or len(held) > MOST_BLANK_LINES:
            yield from held


def _is_blank(x: Any) -> bool:
    if type(x) in (list, tuple):
        return all(map(_is_blank, x))
    return isinstance(x, (str, bytes)) and not visible(x)
