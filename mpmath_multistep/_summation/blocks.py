"""The series of the sums between checkpoints."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from .._core.numbers import INF, Number
from .._extrapolation.margins import MARGIN_BITS
from .._terms.derived import Derived
from .._terms.series import Series
from .grid import DENSE_HORIZON
from .panels import SmoothSum


class Blocks(Derived):
    """Term j is the parent's sum from ``checkpoint(j)`` to before the next.

    Its bits count from the size ``scale``, if that is larger. The ``peaks`` and the
    ``period`` are the parent's.
    """

    def __init__(
        self,
        parent: Series,
        checkpoint: Callable[[int], int],
        scale: float,
        peaks: Sequence[int] = (),
        period: int = 1,
    ) -> None:
        super().__init__(parent, 1)
        self.adds_up = parent.adds_up
        self._checkpoint, self._scale, self._peaks = checkpoint, scale, peaks
        self._period = period
        self._sums: dict[int, tuple[float, Number, float]] = {}

    def parts(self, n: int) -> range:
        return range(self._checkpoint(n), self._checkpoint(n + 1))

    def terms(self, positions: Sequence[int], bits: float = 0, spare: float = 0) -> list[Number]:
        values = [self._block(j, bits)[1] for j in positions]
        self.round_to(bits)
        return values

    def noise(self, positions: Sequence[int]) -> list[float]:
        return [-INF if self.is_exact else self._block(j, 0)[2] for j in positions]

    def _block(self, j: int, bits: float) -> tuple[float, Number, float]:
        """The bits that were asked for, the sum, and the size of its error."""
        if j not in self._sums or self._sums[j][0] < bits:
            parent, parts = self.parent, self.parts(j)
            if not parts:
                found = self.ctx.zero, -INF
            elif parent.adds_up:
                smooth = SmoothSum(
                    parent,
                    min(bits - MARGIN_BITS, self.most_bits),
                    self._scale,
                    period=self._period,
                )
                found = smooth.over(
                    parts.start, parts.stop, self._peaks, 0 if parts.start else DENSE_HORIZON
                )
            else:
                found = parent.total(parts, bits), parent.noise([parts[-1]])[0]
            self._sums[j] = bits, *found
        return self._sums[j]
