"""The items of a table or an array, along the index that ``axis`` names."""

from __future__ import annotations

from collections.abc import Sized
from typing import Any

from .arrays import Array, is_array, split
from .containers import check_labels
from .files import rows_in
from .lines import is_file
from .reading import read_count


def items_along(name: str, data: Any, axis: Any) -> list[Array] | None:
    """The slices of ``data``; None if it has only one index, or can only be read along that."""
    if is_file(data):
        data = rows_in(name, data)
    if not is_array(data):
        read_count("axis", axis, -1 if isinstance(data, Sized) else 0, 0)
        return None
    table = split(data, name)
    dimensions = len(table.shape)
    index = read_count("axis", axis, -dimensions, dimensions - 1) % dimensions
    if not len(table.entries):
        raise ValueError(f"{name} is empty")
    if dimensions == 1:
        return None
    check_labels(name, data, is_sure=False)
    return table.along(index)
