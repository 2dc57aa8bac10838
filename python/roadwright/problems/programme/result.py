"""What a search for a programme returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ...appraisal.accounts import KEYS, Accounts
from ...design.result import finite_or_none
from ..projects.plans import PLAN as PLAN
from ..projects.plans import PlanResult


@dataclass(frozen=True, eq=False, kw_only=True)
class ProgrammeResult(PlanResult):
    """A `Result` whose design holds 0 for a project left out, else its stage's number from 1.

    Attributes:
        ranking_net_present_value: That of the method `ranking`, if the search came to know it.
        plan: By the name of each project that is built: the year in which it is paid for.
        accounts: Its costs and benefits by kind, year and area. `None` if it strands trips, and
            after a search from a checkpoint of version 1: `Programme.value` then gives them.
    """

    ranking_net_present_value: float | None = None
    plan: dict[str, int] = field(default_factory=dict)
    accounts: Accounts | None = field(default=None, repr=False)

    @property
    def net_present_value(self) -> float:
        """The present value of the benefits less that of the costs."""
        return self.baseline - self.objective

    def _outcome(self) -> dict[str, float | None]:
        return {
            "Net present value": finite_or_none(self.net_present_value),
            "By ranking": finite_or_none(self.ranking_net_present_value),
        }

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "net_present_value": finite_or_none(self.net_present_value),
            "ranking_net_present_value": finite_or_none(self.ranking_net_present_value),
            **(self.accounts.to_dict() if self.accounts else dict.fromkeys(KEYS)),
        }
