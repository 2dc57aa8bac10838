"""What the travel of one period and forecast year costs in a year."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..evaluation.measures import TRAVEL_TIME, Measures
from ..support.arrays import Floats

Known = Callable[[str], Floats]  # an outcome by its name, with a row for each set of open projects

# All that checkpoints of version 1 say of tolls and distance.
TRANSFERS = "transfers"


class Valuation:
    """Drivers weigh time, running costs and tolls. A *transfer* is what they weigh but society does
    not lose: a toll, as a rule.

    Attributes:
        worth: By class: the money that a unit of its time is worth.
        names: The outcomes that every solve gives.
    """

    def __init__(self, measures: Measures) -> None:
        self.measures, self.weight = measures, measures.states.part.weight
        model, weights = measures.case.model, measures.case.cost_weights
        kinds = list(model.classes.values())
        self.worth = np.array([kind.value_of_time for kind in kinds], float) / model.units.per_hour
        # By class, in money: what it weighs for a unit of toll and of length; what length costs.
        self.rates: Floats = np.column_stack(
            [
                self.worth * weights.toll_factors * measures.tolls.any(),
                self.worth * weights.distance_factors,
                [kind.cost_per_length for kind in kinds],
            ]
        )
        # As single floats, so that the rounding of a value of time plays no part.
        traits = [row.tobytes() for row in self.rates.astype(np.float32)]
        self._by = "class" if measures.differ_within_layers(traits) else "layer"
        self._members = measures.members(self._by)
        self.names = ("class_cost", "class_trips", f"{self._by}_distance", f"{self._by}_toll")

    def width(self, name: str) -> int:
        return self.measures.named[name].width if name in self.measures.named else 1

    def cost(self, known: Known) -> Floats:
        """Infinite where trips are stranded."""
        weighed = known("class_cost") @ self.worth
        with np.errstate(invalid="ignore"):
            transfers = self._surcharges(known).sum(axis=1) - self._operating(known)
            transfers = np.where(np.isnan(transfers), known(TRANSFERS)[:, 0], transfers)
            costs = np.where(np.isinf(weighed), weighed, weighed - transfers)
        return np.asarray(self.weight * costs)

    def hours(self, known: Known) -> Floats:
        per_hour = self.measures.case.model.units.per_hour
        return np.asarray(self.weight * known(TRAVEL_TIME)[:, 0] / per_hour)

    def _surcharges(self, known: Known) -> Floats:
        """By layer or class: the money that drivers weigh beside time."""
        per_toll, per_length, _ = self.rates[self._members].T
        tolls, distance = known(f"{self._by}_toll"), known(f"{self._by}_distance")
        return np.asarray(tolls * per_toll + distance * per_length)

    def _operating(self, known: Known) -> Floats:
        return np.asarray(known(f"{self._by}_distance") @ self.rates[self._members, 2])
