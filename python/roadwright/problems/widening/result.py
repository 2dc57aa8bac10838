"""What a search for a widening returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...design.result import Result, finite_or_none
from ...support.arrays import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class WideningResult(Result):
    """A `Result` whose design holds amounts.

    Attributes:
        cost_factor: What one unit of cost added to the objective.
    """

    cost_factor: float

    @property
    def added(self) -> Floats:
        """The capacity added, for each row of the expansions."""
        return np.asarray(self.design, dtype=np.float64)

    @property
    def travel_time(self) -> float:
        """The objective without the cost."""
        return self.objective - self.cost_factor * self.cost

    def to_dict(self) -> dict[str, Any]:
        told = {
            "added" if key == "design" else key: value for key, value in super().to_dict().items()
        }
        return told | {"travel_time": finite_or_none(self.travel_time)}
