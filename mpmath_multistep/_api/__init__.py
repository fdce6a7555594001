"""The public functions: they read their arguments, call the layers below and report."""

from typing import Any

from .._input.totals import connect


def _inner_result(*total: Any) -> Any:
    from .formulas import inner_result  # the engine loads only if a number needs it

    return inner_result(*total)


connect(_inner_result)
