"""What the summation knows of a series, whether that is the user's own or is made from it."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

from .._core.estimate import Stop
from .._core.numbers import INF, Context, Number, size_of_sum
from .._core.options import Options
from .precision import probing

#: As the bits to spare, this asks for no more than the size and the sign of a term.
LEADING_ONLY = INF


class Series(ABC):
    """Terms at the positions n = 0, 1, ..., as finite mpf or mpc numbers.

    Reading a term leaves the context at its precision, so that what is computed from it next loses
    nothing. A term that cannot be had raises ``Stop``.
    """

    ctx: Context
    options: Options
    #: False if the terms are differences, whose errors cancel in a sum. Any sum is then cheap too.
    adds_up = True

    @abstractmethod
    def terms(self, positions: Sequence[int], bits: float = 0, spare: float = 0) -> list[Number]:
        """Terms that are good to ``bits``, or to ``self.bits`` if that is more.

        They may have up to ``spare`` bits less, where that saves time.
        """

    @abstractmethod
    def noise(self, positions: Sequence[int]) -> list[float]:
        """The sizes of the errors in these terms that no higher precision would mend."""

    @abstractmethod
    def verify(self, n: int, before: int, floor: float) -> bool:
        """False if a surprising term is only rounding. The term at ``before`` was no surprise.

        If it is off by more than ``floor``, the work restarts with better knowledge of the terms.
        """

    @abstractmethod
    def rescale(self, largest: Number) -> None:
        """Restart in units of the ``largest`` term, if its size is too large to be resolved."""

    @abstractmethod
    def is_failure(self, error: Exception) -> bool:
        """Whether ``error`` only says that a term cannot be had."""

    @property
    @abstractmethod
    def bits(self) -> float:
        """The bits to which terms are good without asking, apart from their noise."""

    @property
    @abstractmethod
    def most_bits(self) -> float:
        """The bits that the noise leaves of a term at best; inf if there is no noise."""

    @property
    @abstractmethod
    def tolerance(self) -> float:
        """The size of the absolute error that the user allows, in the units of the terms."""

    @property
    @abstractmethod
    def cheap_reach(self) -> float:
        """The position at which the terms have got so slow that few more should be sampled."""

    @property
    @abstractmethod
    def reach(self) -> float:
        """The last position that can be sampled, as far as is known."""

    @property
    @abstractmethod
    def room(self) -> int:
        """How many first terms can be had."""

    @property
    @abstractmethod
    def breaks(self) -> Sequence[int]:
        """The positions of known poles and changes of formula."""

    @property
    def is_exact(self) -> bool:
        return self.most_bits == INF

    @property
    def is_expensive(self) -> bool:
        return self.cheap_reach < INF

    @property
    def has_endless_breaks(self) -> bool:
        return False

    @property
    def origin(self) -> int:
        """How far the user's first index lies from 0, in positions."""
        return 0

    def count_to(self, n: int) -> int:
        """How many of the user's terms lie before position n."""
        return n

    def term(self, n: int, bits: float = 0) -> Number:
        return self.terms((n,), bits)[0]

    def sample(
        self, positions: Sequence[int], bits: float = 0, spare: float = 0
    ) -> list[Number] | None:
        """Terms that we can do without; None if they cannot be had."""
        token = probing.set(True)  # as looking_ahead does, at a fraction of its cost
        try:
            return self.terms(positions, bits, spare)
        except Exception as error:
            if not self.is_failure(error):
                raise
            return None
        finally:
            probing.reset(token)

    def sample_noise(self, n: int) -> float:
        """The noise of a term that has been sampled; inf if nothing else is left of it."""
        try:
            return self.noise((n,))[0]
        except Stop:
            return INF

    def round_to(self, bits: float) -> None:
        """Give the context room for sums of terms that have so many bits."""
        if self.ctx.prec < bits:
            self.ctx.prec = math.ceil(bits)

    def total(self, positions: range, bits: float = 0, spare: float = 0) -> Number:
        return self.ctx.fsum(self.terms(positions, bits, spare))

    def noise_of_total(self, positions: range) -> float:
        return size_of_sum(self.noise(positions))
