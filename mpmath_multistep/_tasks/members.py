"""The task of finding a limit from far members, before any survey."""

from __future__ import annotations

from functools import cached_property

from .._core.estimate import Cause, Estimate
from .._sources.terms import Terms
from .kinds import SeriesKind
from .plan import Plan, unknown


class Members:
    """The task of finding the limit of ``terms`` to ``bits``, before anything is known of them."""

    kind = SeriesKind.LIMIT

    def __init__(self, terms: Terms, bits: int) -> None:
        self.terms, self.options, self.bits = terms, terms.options, bits

    @cached_property
    def plan(self) -> Plan:
        """The plan for the series of differences."""
        return Plan(self.terms, self.bits, is_limit=True)

    @property
    def has_plan(self) -> bool:
        return "plan" in vars(self)

    def is_spent(self, best: Estimate) -> bool:
        return self.has_plan and self.plan.is_spent(best)

    def unknown(self, cause: Cause) -> Estimate:
        return unknown(self.terms, True, cause)
