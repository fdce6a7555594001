"""Series that are made from another: groups of its terms, its differences, a filtered wave."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from .._core.numbers import INF, Number, size, size_of_pair, size_of_sum
from .._input.reading import DOUBLE_BITS
from .series import Series


class Derived(Series):
    """Term n is made from the parent's ``width`` terms that start at ``stride``·n + ``offset``."""

    def __init__(self, parent: Series, width: int, stride: int = 1, offset: int = 0) -> None:
        self.parent, self.ctx, self.options = parent, parent.ctx, parent.options
        self._width, self._stride, self._offset = width, stride, offset

    def parts(self, n: int) -> range:
        first = self._stride * n + self._offset
        return range(max(0, first), first + self._width)

    def from_parent(self, index: float) -> float:
        """The last position whose parts do not go beyond the parent's ``index``."""
        last = index + 1 - self._width - self._offset
        return INF if index == INF else max(0, last // self._stride)

    def noise(self, positions: Sequence[int]) -> list[float]:
        return [size_of_sum(self.parent.noise(self.parts(n))) for n in positions]

    def verify(self, n: int, before: int, floor: float) -> bool:
        return self.parent.verify(self.parts(n)[-1], self.parts(before)[-1], floor)

    def rescale(self, largest: Number) -> None:
        self.parent.rescale(largest)

    def is_failure(self, error: Exception) -> bool:
        return self.parent.is_failure(error)

    def count_to(self, n: int) -> int:
        return self.parent.count_to(self.parts(n - 1).stop)

    @property
    def bits(self) -> float:
        return self.parent.bits

    @property
    def most_bits(self) -> float:
        return self.parent.most_bits

    @property
    def tolerance(self) -> float:
        return self.parent.tolerance

    @property
    def has_endless_breaks(self) -> bool:
        return self.parent.has_endless_breaks

    @property
    def cheap_reach(self) -> float:
        return self.from_parent(self.parent.cheap_reach)

    @property
    def reach(self) -> float:
        return self.from_parent(self.parent.reach)

    @property
    def room(self) -> int:
        return int(self.from_parent(self.parent.room - 1)) + 1

    @property
    def breaks(self) -> Sequence[int]:
        return [int(self.from_parent(n - 1)) + 1 for n in self.parent.breaks]

    @property
    def origin(self) -> int:
        return self.parent.origin // self._stride


class Grouped(Derived):
    """The sums of ``period`` terms at a time."""

    def __init__(self, parent: Series, period: int) -> None:
        super().__init__(parent, period, period)
        self.adds_up = parent.adds_up

    def terms(self, positions: Sequence[int], bits: float = 0, spare: float = 0) -> list[Number]:
        p, fsum = self._width, self.ctx.fsum
        values = self.parent.terms([*chain.from_iterable(map(self.parts, positions))], bits, spare)
        return [fsum(values[i : i + p]) for i in range(0, len(values), p)]

    def noise(self, positions: Sequence[int]) -> list[float]:
        return [self.parent.noise_of_total(self.parts(n)) for n in positions]

    def total(self, positions: range, bits: float = 0, spare: float = 0) -> Number:
        return self.parent.total(self._span(positions), bits, spare)

    def noise_of_total(self, positions: range) -> float:
        return self.parent.noise_of_total(self._span(positions))

    def _span(self, positions: range) -> range:
        return range(self.parts(positions.start).start, self.parts(positions.stop).start)


class Residues(Derived):
    """Every ``stride``-th term, from position ``offset`` on."""

    def __init__(self, parent: Series, stride: int, offset: int) -> None:
        super().__init__(parent, 1, stride, offset)

    def terms(self, positions: Sequence[int], bits: float = 0, spare: float = 0) -> list[Number]:
        return self.parent.terms([self.parts(n)[0] for n in positions], bits, spare)


class Envelope(Derived):
    """The largest modulus among ``width`` terms, which passes over the zeros between them."""

    def terms(self, positions: Sequence[int], bits: float = 0, spare: float = 0) -> list[Number]:
        return [max(map(abs, self.parent.terms(self.parts(n), bits, spare))) for n in positions]


class Differences(Derived):
    """The series whose partial sums are the parent's terms. Its noise is that of those."""

    adds_up = False

    def __init__(self, members: Series, last_jump: int = 0) -> None:
        """Samples of differences miss a jump between them, which those of the members show."""
        super().__init__(members, width=2, offset=-1)
        self._jumps = [last_jump] if last_jump else []

    @property
    def breaks(self) -> Sequence[int]:
        return [*super().breaks, *self._jumps]

    def terms(self, positions: Sequence[int], bits: float = 0, spare: float = 0) -> list[Number]:
        return [self.total(range(n, n + 1), bits) for n in positions]

    def noise(self, positions: Sequence[int]) -> list[float]:
        return self.parent.noise(positions)

    def total(self, positions: range, bits: float = 0, spare: float = 0) -> Number:
        if not positions.start:
            return self.parent.term(positions[-1], bits)
        earlier, later = self.parent.terms((positions.start - 1, positions[-1]), bits)
        step = later - earlier
        is_rounding = size(step) < size(later) - self.ctx.prec + 3
        return self.ctx.zero if is_rounding else step

    def noise_of_total(self, positions: range) -> float:
        return size_of_pair(*self.parent.noise((max(0, positions.start - 1), positions[-1])))


class Filtered(Derived):
    """Σ_i w_i·a_(n+i), for ``weights`` under which the terms cancel by ``loss`` bits."""

    def __init__(self, parent: Series, weights: Sequence[Number], loss: float) -> None:
        super().__init__(parent, len(weights))
        self._weights, self._loss = weights, loss

    def terms(self, positions: Sequence[int], bits: float = 0, spare: float = 0) -> list[Number]:
        bits = max(bits, DOUBLE_BITS) + self._loss
        dot, read = self.ctx.fdot, self.parent.terms
        return [dot(self._weights, read(self.parts(n), bits, spare)) for n in positions]

    def rescale(self, largest: Number) -> None:
        """Only a term of the series itself may set its unit."""

    def noise(self, positions: Sequence[int]) -> list[float]:
        return [s + self._loss for s in super().noise(positions)]
