"""Calling an array-valued function with indices of a type that it can take.

An mpf is no exponent for a matrix of mpmath, and NumPy's ``sin`` refuses the array that it makes.
"""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

from .._core.numbers import Context, Number, is_complex
from .._input.arrays import Array, split
from .._input.foreign import is_instance


def is_refusal(error: Exception) -> bool:
    """Whether ``error`` may come from nothing but the type of an index."""
    return isinstance(error, TypeError) or "only integer exponents" in str(error)


@cache
def _whole_type(ctx: Context, for_matrices: bool) -> Any:
    """An mpf that is fit to be an exponent. An int would make floats of 1 / k and 0.3**k.

    A matrix refuses every exponent but an int. Python asks the exponent first if its type derives
    from that of the base, so ``for_matrices`` it does, and has none of a matrix's own behaviour.
    """

    def power(x: Any, y: Any) -> Any:
        return x ** (int(y) if isinstance(x, ctx.matrix) and ctx.isint(y) else y)

    def floor_division(x: Any, y: Any) -> Any:
        return ctx.floor(x / y)

    def staying_whole(operation: Callable[..., Any], order: int = 1) -> Callable[..., Any]:
        def method(*operands: Any) -> Any:
            plain = [ctx.make_mpf(x._mpf_) if hasattr(x, "_mpf_") else x for x in operands]
            return _whole(operation(*plain[::order]), for_matrices)

        return method

    members: dict[str, Any] = {}
    binary = {name: getattr(operator, name) for name in ("add", "sub", "mul", "truediv", "mod")}
    for name, operation in (binary | {"pow": power, "floordiv": floor_division}).items():
        members[f"__{name}__"] = staying_whole(operation)
        members[f"__r{name}__"] = staying_whole(operation, -1)
    members |= {f"__{name}__": staying_whole(getattr(operator, name)) for name in ("neg", "abs")}
    members["__index__"] = ctx.mpf.__int__
    if not for_matrices:
        return type("mpf", (ctx.mpf,), members)
    members |= dict.fromkeys(("__len__", "__iter__", "__getitem__"))
    members["__array__"] = property()  # unreadable, so that NumPy finds none
    return type("mpf", (ctx.mpf, ctx.matrix), members)


def _whole(k: Any, for_matrices: bool = True) -> Any:
    if not (hasattr(k, "_mpf_") and k.context.isint(k)):
        return k
    whole: Any = object.__new__(_whole_type(k.context, for_matrices))
    whole._mpf_ = k._mpf_
    return whole


def _unchanged(k: Number) -> Number:
    return k


def _double(x: Number) -> complex:
    return complex(x) if is_complex(x) or x.imag else float(x)


def _extended(k: Number) -> Any:
    """The rounding of k·x in a double is noise that grows with k. A long double all but ends it."""
    numpy, x = sys.modules.get("numpy"), _double(k)
    return x if numpy is None else numpy.longdouble(1) * x


def _in_doubles(array: Array) -> Array:
    """Entries that were computed in floats, out of any longer type that would hide their noise."""
    kind, entries = array.numpy_kind, array.entries
    if kind in ("f", "c"):
        stored: Any = entries
        is_long = stored.dtype.char in "gG"
        return (
            array._replace(entries=stored.astype(float if kind == "f" else complex))
            if is_long
            else array
        )
    if kind not in ("", "O"):
        return array
    entries = [_double(x) if hasattr(x, "context") or _is_long(x) else x for x in entries]
    return array._replace(entries=sys.modules["numpy"].array(entries) if kind else entries)


def _is_long(x: Any) -> bool:
    return is_instance(x, "numpy", "longdouble", "clongdouble")


def _whole_for_numpy(k: Number) -> Any:
    """Tried before an int, whose powers wrap around in an array of integers."""
    return _whole(k, for_matrices=False)


def _integer(k: Number) -> complex:
    return int(k) if not k.imag and k == int(k.real) else _double(k)


class AnyIndex:
    """Gives a function's values as ``Array``s, and keeps to the first type of index that works."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._types: list[Callable[[Number], Any]] = [
            _unchanged,
            _whole,
            _extended,
            _double,
            _whole_for_numpy,
            _integer,
        ]

    def __call__(self, *indices: Number) -> Array:
        try:
            return self._with(self._types[0], indices)
        except (TypeError, ValueError) as error:
            if is_refusal(error) and (array := self._with_later_type(indices)):
                return array
            raise

    def _with_later_type(self, indices: tuple[Number, ...]) -> Array | None:
        for i, convert in enumerate(self._types[1:], 1):
            try:
                array = self._with(convert, indices)
            except (TypeError, ValueError) as error:
                if is_refusal(error) or convert is _extended:
                    continue
                raise
            # What NumPy has computed from a whole number, it has computed in floats.
            if array.shape and not (convert is _whole and array.numpy_kind):
                del self._types[:i]
                return array
        return None

    def _with(self, convert: Callable[[Number], Any], indices: tuple[Number, ...]) -> Array:
        array = split(self._function(*map(convert, indices)), "the function's value")
        return array if convert in (_unchanged, _whole) else _in_doubles(array)
