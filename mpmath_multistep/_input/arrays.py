"""Taking arrays, matrices and nested lists apart, and putting entries together in the same way."""

from __future__ import annotations

import importlib
import math
from collections.abc import Sequence, Sized
from enum import Enum
from itertools import chain
from typing import Any, NamedTuple

import mpmath

from .foreign import flint_type, is_instance


class Holder(Enum):
    """What holds the entries. Pickles store these values."""

    LIST = "list"
    TUPLE = "tuple"
    NUMPY = "numpy"
    NUMPY_MATRIX = "numpy matrix"
    MPMATH_MATRIX = "mpmath matrix"
    SYMPY_MATRIX = "sympy matrix"
    SYMPY_IMMUTABLE = "sympy immutable matrix"
    SYMPY_ARRAY = "sympy array"

    @property
    def is_matrix(self) -> bool:
        """Whether ``*`` is the product of matrices."""
        return self.value.endswith("matrix")


class Array(NamedTuple):
    """A copy of an array's entries, row by row. A number has the shape ()."""

    holder: Holder
    shape: tuple[int, ...]
    entries: Sequence[Any]

    @property
    def numpy_kind(self) -> str:
        """The letter of NumPy for the type of the entries; empty for other holders."""
        return str(getattr(getattr(self.entries, "dtype", None), "kind", ""))

    def label(self, position: int) -> str:
        """An entry's indices, as the user would write them."""
        strides = (math.prod(self.shape[i + 1 :]) for i in range(len(self.shape)))
        return str([position // s % n for s, n in zip(strides, self.shape, strict=True)])

    def shaped_like(self, other: Array, name: str) -> Array:
        """This array, if it has the shape of ``other``. A plain 0 has any shape."""
        if self.shape == other.shape:
            return self
        if not self.shape and self.entries[0] == 0:
            return other._replace(entries=[self.entries[0]] * len(other.entries))
        found = f"has the shape {self.shape}" if self.shape else "is a single number"
        raise ValueError(f"{name} {found}, but others have the shape {other.shape}")

    def along(self, axis: int) -> list[Array]:
        """The arrays, of one dimension less, that the index ``axis`` counts."""
        count, run = self.shape[axis], math.prod(self.shape[axis + 1 :])
        shape, holder = self.shape[:axis] + self.shape[axis + 1 :], _SLICES.get(self.holder)

        def part(n: int) -> Sequence[Any]:
            if self.numpy_kind:
                stored: Any = self.entries
                return stored.reshape(self.shape).take([n], axis).ravel()  # type: ignore[no-any-return]
            starts = range(n * run, len(self.entries), count * run)
            return [x for start in starts for x in self.entries[start : start + run]]

        return [Array(holder or self.holder, shape, part(n)) for n in range(count)]

    def nested(self, kind: type = list) -> Any:
        """The entries in lists or tuples, one level for each dimension."""
        rows = list(self.entries)
        for length in reversed(self.shape):
            rows = [kind(rows[i : i + length]) for i in range(0, len(rows), length)]
        return rows[0]

    def built(self) -> Any:
        """The user's kind of array with these entries. One index makes a matrix a column."""
        holder = self.holder
        if holder in (Holder.LIST, Holder.TUPLE):
            return self.nested(list if holder is Holder.LIST else tuple)
        if holder is Holder.MPMATH_MATRIX:
            return getattr(self.entries[0], "context", mpmath.fp).matrix(self.nested())
        module, name = _CONSTRUCTORS[holder]
        return getattr(importlib.import_module(module), name)(self.nested())


_SLICES = {Holder.NUMPY_MATRIX: Holder.NUMPY}
_CONSTRUCTORS = {
    Holder.NUMPY: ("numpy", "array"),
    Holder.NUMPY_MATRIX: ("numpy", "asmatrix"),
    Holder.SYMPY_MATRIX: ("sympy", "Matrix"),
    Holder.SYMPY_IMMUTABLE: ("sympy", "ImmutableMatrix"),
    Holder.SYMPY_ARRAY: ("sympy", "Array"),
}


def shape_of(x: Any) -> tuple[int, ...]:
    """The shape of an array or matrix; () for anything else, lists included."""
    if flint_type(x).endswith("_mat"):
        return x.nrows(), x.ncols()
    if not isinstance(x, Sized):  # SymPy's indexed symbols have a shape too
        return ()
    if hasattr(x, "shape"):
        return tuple(map(int, x.shape))
    return (x.rows, x.cols) if hasattr(x, "cols") else ()  # type: ignore[attr-defined]


def is_array(x: Any) -> bool:
    return isinstance(x, (list, tuple)) or bool(shape_of(x))


def split(x: Any, name: str) -> Array:
    """``x`` as an ``Array``. Its entries stay as they are, and so keep their precision."""
    if isinstance(x, Array):
        return x
    if isinstance(x, (list, tuple)):
        return _split_rows(x, name)
    if not (shape := shape_of(x)):
        return Array(Holder.LIST, (), [x])
    if hasattr(x, "converged"):  # the Result of an array, whose entries have errors of their own
        return split(x._parts, name)
    if flint_type(x):
        return Array(Holder.MPMATH_MATRIX, shape, x.entries())
    if hasattr(x, "ctx"):
        return Array(Holder.MPMATH_MATRIX, shape, list(x))
    if is_instance(x, "sympy", "MatrixBase"):
        is_immutable = is_instance(x, "sympy", "Basic")
        return Array(Holder.SYMPY_IMMUTABLE if is_immutable else Holder.SYMPY_MATRIX, shape, [*x])
    if is_instance(x, "sympy", "NDimArray"):
        return _split_rows(x.tolist(), name)._replace(holder=Holder.SYMPY_ARRAY)
    numpy = importlib.import_module("numpy")
    if isinstance(x, numpy.matrix):
        return Array(Holder.NUMPY_MATRIX, shape, numpy.asarray(x).flatten())
    dense = x.toarray() if hasattr(x, "toarray") else numpy.asanyarray(x)
    return Array(Holder.NUMPY, shape, dense.flatten())


def _split_rows(rows: Sequence[Any], name: str) -> Array:
    holder = Holder.LIST if isinstance(rows, list) else Holder.TUPLE
    if not any(map(is_array, rows)):
        return Array(holder, (len(rows),), list(rows))
    parts = [split(row, f"{name}[{i}]") for i, row in enumerate(rows)]
    model = next(part for part in parts if part.shape)
    runs = [part.shaped_like(model, f"{name}[{i}]").entries for i, part in enumerate(parts)]
    shape = (len(rows), *model.shape)
    if not model.numpy_kind:
        return Array(holder, shape, list(chain.from_iterable(runs)))
    numpy = importlib.import_module("numpy")
    join = numpy.ma.concatenate if any(hasattr(run, "mask") for run in runs) else numpy.concatenate
    return Array(Holder.NUMPY, shape, join(runs))
