"""The task of finding a limit from far members, before any survey."""

from __future__ import annotations

from .._core.estimate import Cause, Estimate
from .._sources.terms import Terms
from .plan import unknown


class Members:
    """The task of finding the limit of ``terms`` to ``bits``, before anything is known of them."""

    def __init__(self, terms: Terms, bits: int) -> None:
        self.terms, self.options, self.bits = terms, terms.options, bits

    def is_spent(self, best: Estimate) -> bool:
        return False

    def unknown(self, cause: Cause) -> Estimate:
        return unknown(self.terms, True, cause)
