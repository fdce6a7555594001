"""Running a formula of the theory in the field that its input calls for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from .._core.fields import Field, exact_field
from .._core.numbers import Context, checked_context, rounded, working_context
from .._core.reading import read_finite

#: Guard bits for floating input: twice the precision and this, and 4 for each number, since
#: every difference cancels some.
GUARD_BITS = 64


@contextmanager
def field_for(ctx: Context | None, items: Sequence[Any]) -> Iterator[Field]:
    ctx = checked_context(ctx)
    if exact := exact_field(ctx, items):
        yield exact
        return
    work, prec = working_context(ctx), ctx.prec

    def leave(x: Any) -> Any:
        with work.workprec(prec):
            return rounded(ctx, x)

    with work.workprec(2 * prec + GUARD_BITS + 4 * len(items)):
        yield Field(lambda x: read_finite(work, x, "a member"), leave, ctx.nan)


def quotient(field: Field, above: Any, below: Any) -> Any:
    """The caller's form of above/below, which is NaN where that does not exist."""
    return field.leave(above / below) if below else field.undefined
