"""What trips cost, by the area in which they start."""

from __future__ import annotations

import numpy as np

from ..assignment.cases import Case
from ..model.zones import areas_of
from ..support.arrays import Floats
from .digests import digest


class AreaGrouping:
    """The areas of one column of the zones.

    Attributes:
        names: The column's values.
    """

    def __init__(self, column: str, case: Case) -> None:
        assert case.model.zones is not None
        roads, self._column = case.roads, column
        self.names, self._area_of = areas_of(case.model.zones, column, roads.zone_ids(roads.zones))
        self._digest = digest(self._area_of, len(self.names))[:12]

    def outcome(self, what: str) -> str:
        """The name under which the sums of something are stored."""
        return f"{what} by {self._column} {self._digest}"

    def sums(self, by_zone: Floats) -> Floats:
        """Over the last axis."""
        totals = np.zeros((len(self.names), *by_zone.shape[:-1]))
        np.add.at(totals, self._area_of, np.moveaxis(by_zone, -1, 0))
        return np.moveaxis(totals, 0, -1)
