"""Running a formula of the theory in the field that its input calls for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from .._core.numbers import Context, checked_context, rounded, working_context
from .._input.fields import Field, dyadic_field, exact_field
from .._input.reading import read_finite

#: Input that is no binary number, such as "0.1", is read to twice the precision and this.
GUARD_BITS = 64


@contextmanager
def field_for(ctx: Context | None, items: Sequence[Any]) -> Iterator[Field]:
    """An exact field even for floating input: with rounding, 0/0 would pass for a number."""
    ctx = checked_context(ctx)
    if exact := exact_field(ctx, items):
        yield exact
        return
    work, prec = working_context(ctx), ctx.prec

    def read(x: Any) -> Any:
        return read_finite(work, x, "a member")

    def leave(x: Any) -> Any:
        with work.workprec(prec):
            return rounded(ctx, dyadic.leave(x))

    with work.workprec(2 * prec + GUARD_BITS):
        dyadic = dyadic_field(work, [*map(read, items)])
        yield Field(lambda x: dyadic.enter(read(x)), leave, ctx.nan)


def quotient(field: Field, above: Any, below: Any) -> Any:
    """The caller's form of above/below, which is NaN where that does not exist."""
    return field.leave(above / below) if below else field.undefined
