"""What a search for a programme returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...design.result import Result, finite_or_none


@dataclass(frozen=True, eq=False, kw_only=True)
class ProgrammeResult(Result):
    """A `Result` whose design holds 0 for a project left out, else its stage's number from 1.

    Attributes:
        ranking_net_present_value: That of the method `ranking`, if the search came to know it.
    """

    ranking_net_present_value: float | None = None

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
        }
