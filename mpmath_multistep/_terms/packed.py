"""Entries in little memory. As an object, an mpf takes several times the bytes of its digits."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from copy import copy
from typing import Any

from .._core.numbers import Context, Number

#: The bytes of an entry that is an object, without those of its mantissa.
OBJECT_BYTES = 200


class _Packed:
    """Finite numbers of the type mpf."""

    def __init__(self, ctx: Context, entries: Sequence[Number]) -> None:
        raws = [x._mpf_ for x in entries]
        self._ctx, self._integer = ctx, type(raws[0][1])
        self._width = width = max(bits for *_, bits in raws) // 8 + 1
        self._exponents = array("q", [exponent for _, _, exponent, _ in raws])
        self._mantissas = b"".join([(2 * int(m) + s).to_bytes(width, "big") for s, m, _, _ in raws])
        self.itemsize = width + self._exponents.itemsize

    def __getitem__(self, i: int | slice) -> Any:
        width = self._width
        if isinstance(i, slice):
            part = copy(self)
            part._exponents = self._exponents[i]
            part._mantissas = self._mantissas[i.start * width : i.stop * width]
            return part
        m, sign = divmod(int.from_bytes(self._mantissas[i * width : (i + 1) * width], "big"), 2)
        return self._ctx.make_mpf((sign, self._integer(m), self._exponents[i], m.bit_length()))


def compact(ctx: Context, entries: Any) -> tuple[Any, int]:
    """A copy of ``entries`` that can be indexed and sliced, and the bytes for each."""
    if getattr(getattr(entries, "dtype", None), "kind", "O") != "O":
        return entries.copy(), entries.itemsize  # a view would keep the whole array
    if all(type(x) is ctx.mpf and x._mpf_[3] >= 0 and abs(x._mpf_[2]) < 2**63 for x in entries):
        packed = _Packed(ctx, entries)
        return packed, packed.itemsize
    return list(entries), OBJECT_BYTES + ctx.prec // 8
