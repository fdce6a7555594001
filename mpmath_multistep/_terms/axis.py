"""The indices that ``nsum`` takes for an interval."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from typing import Any, NamedTuple

from .._core.numbers import INF, Context, Number, is_complex, working_context
from .._core.options import Options
from .._input.containers import iterate
from .._input.reading import read_number
from .precision import CHECK_BITS

#: The guard bits of any term have room for an index of this length.
FAR_START_BITS = 32


class Axis(NamedTuple):
    """Position n = 0, 1, ... stands for the index start + n·step, and for −n if two-sided."""

    #: Gives the index at position n, as the user's function receives it.
    at: Callable[[int], Number]
    start: Number
    step: int = 1
    #: The number of positions.
    length: float = INF
    is_two_sided: bool = False

    def indices(self, n: int) -> tuple[Number, ...]:
        return (self.at(n), self.at(-n)) if self.is_two_sided and n else (self.at(n),)

    def label(self, n: int) -> str:
        return f"{'±' * self.is_two_sided}{self.start + self.step * n}"

    def positions(self, indices: Iterable[int]) -> tuple[int, ...]:
        """Where these indices lie, as far as they lie after the start."""
        found = (abs(k) if self.is_two_sided else int(k - self.start) * self.step for k in indices)
        return tuple(n for n in found if n > 0)

    @property
    def start_bits(self) -> int:
        """The length of a start so far out that arithmetic on it needs more precision; else 0."""
        bits = int(abs(self.start)).bit_length()
        return bits if bits > FAR_START_BITS else 0


def integers(options: Options, start: int, step: int = 1, length: float = INF) -> Axis:
    return Axis(_integer_indices(options.ctx, start, step), start, step, length)


@lru_cache(maxsize=16)
def _integer_indices(ctx: Context, start: int, step: int) -> Callable[[int], Number]:
    """Every series asks for the same indices, and making one costs as much as a simple term."""
    convert = ctx.convert if ctx is working_context(ctx) else float
    return lru_cache(maxsize=1024)(lambda n: convert(start + step * n))


def exactly(ctx: Context, raw: Any, name: str) -> Callable[[], Number]:
    """Gives a number like π or 1/3 at the precision in force, however high that has become."""
    read = cache(lambda prec: read_number(ctx, raw, name))
    return lambda: read(ctx.prec)


def read_ends(ctx: Context, interval: Any) -> list[tuple[Any, Number]]:
    """Each end as it was given, and as a number: an int if it is an integer, however long."""
    if interval is None:
        raise TypeError("interval is needed, such as [1, inf], to sum a function or an expression")
    if isinstance(interval, (int, float, ctx.mpf)):
        raise TypeError(f"interval must be a pair such as [1, inf], not the number {interval}")
    if hasattr(interval, "_mpi_"):  # mpmath takes an interval of iv for its two ends
        interval = [ctx.make_mpf(end) for end in interval._mpi_]
    raws = interval if type(interval) is list else list(iterate("interval", interval))
    ends = [raw if type(raw) is int else _read_end(ctx, raw) for raw in raws]
    if len(ends) != 2 or any(map(is_complex, ends)):
        raise ValueError(f"interval must be two real numbers, such as [1, inf], not {interval}")
    return list(zip(raws, ends, strict=True))


def _read_end(ctx: Context, raw: Any) -> Number:
    if raw is ctx.inf:  # the usual case
        return INF
    end = read_number(ctx, raw, "an end of interval")
    if ctx.isinf(end):
        return end if is_complex(end) else float(end)
    with ctx.extraprec(max(0, ctx.mag(end)) + CHECK_BITS):
        end = read_number(ctx, raw, "an end of interval")
    return int(end) if not is_complex(end) and ctx.isint(end) else end


def read_axis(options: Options, interval: Any) -> Axis:
    ctx = options.work
    (raw_a, a), (raw_b, b) = read_ends(ctx, interval)
    if b < a or a == INF or b == -INF:
        return integers(options, 0, length=0)
    if a == -INF and b == INF:
        return integers(options, 0)._replace(is_two_sided=True)
    if a > -INF and b < INF:  # as in mpmath, these ends are cut to integers
        return integers(options, int(a), length=int(b) - int(a) + 1)
    raw, start, step = (raw_a, a, 1) if b == INF else (raw_b, b, -1)
    if type(start) is int:
        return integers(options, start, step)
    first, convert = (
        exactly(ctx, raw, "an end of interval"),
        float if options.ctx is not ctx else None,
    )

    def index(n: int) -> Number:
        k = ctx.fadd(first(), step * n, exact=True)
        return convert(k) if convert else k

    return Axis(index, start, step)
