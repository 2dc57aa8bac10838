"""What the traffic of one period and forecast year costs in a year, and whom."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..evaluation.measures import TRAVEL_TIME, Measures
from ..support.arrays import Floats
from .calendar import growth_rates

Known = Callable[[str], Floats]  # an outcome by its name, with a row for each set of open projects
Item = tuple[str, ...]  # a line of the accounts, such as ("area", "town", "Ash")

# All that checkpoints of version 1 say of tolls and distance.
TRANSFERS = "transfers"


class Valuation:
    """Drivers weigh time, running costs and tolls. A *transfer* is what they weigh but society does
    not lose: a toll, as a rule. Every figure is by set and by one of the model's `growth_rates`.

    With induced traffic a class's cost is that with nothing built, less the gain by the rule of a
    half. Running costs, tolls and effects are those of all traffic, and time is what is left.

    Attributes:
        worth: By class: the money that a unit of its time is worth.
        rates: By class, in money: what it weighs for a unit of toll and of length, and what a unit
            of length costs it.
        grows_at: By class and rate of growth: 1 at that of its value of time.
        names: The outcomes that every solve gives.
        names_of_breakdown: Those and any that are too slow to find for more than a few sets.
    """

    def __init__(self, measures: Measures) -> None:
        self.measures, self.weight = measures, measures.states.part.weight
        self._model, weights = measures.case.model, measures.case.cost_weights
        kinds, self._growth = list(self._model.classes.values()), growth_rates(self._model)
        per_hour = self._model.units.per_hour
        self.worth = np.array([kind.value_of_time for kind in kinds], dtype=float) / per_hour
        self.rates: Floats = np.column_stack(
            [
                self.worth * weights.toll_factors * measures.tolls.any(),
                self.worth * weights.distance_factors,
                [kind.cost_per_length for kind in kinds],
            ]
        )
        self.grows_at = np.array([self._strand(kind.value_of_time_growth) for kind in kinds])
        # Only time grows in value, so it must then be told from the rest of what drivers weigh.
        self._parts_differ = bool(self.rates[:, :2].any() and self.grows_at[:, 1:].any())
        # As single floats, so that the rounding of a value of time plays no part.
        traits = np.hstack([self.rates, self.grows_at * self._parts_differ]).astype(np.float32)
        is_split = measures.differ_within_layers([row.tobytes() for row in traits])
        self._by = "class" if is_split else "layer"
        self._members = measures.members(self._by)
        self.names = (
            *("class_cost", "class_trips", f"{self._by}_distance", f"{self._by}_toll"),
            *(effect.outcome for effect in measures.effects.values()),
            *(area.outcome("cost") for area in measures.areas.values()),
        )
        # Also without growth, so that giving one later solves nothing again.
        if self.rates[:, :2].any():
            surcharges = (area.outcome("surcharges") for area in measures.areas.values())
            self.names += ("class_surcharges", *surcharges)
        self._needs_split = self._parts_differ and len(measures.members("layer")) < len(kinds)
        split = ("class_toll", "class_distance") * self._needs_split
        self.names_of_breakdown = tuple(dict.fromkeys((*self.names, *split)))

    def width(self, name: str) -> int:
        return 1 if name in (TRANSFERS, TRAVEL_TIME) else self.measures.measure(name).width

    def cost(self, known: Known) -> Floats:
        """To society, with the effects. It is infinite where trips are stranded."""
        travel = self.travel_cost(known)
        if not self._model.effects:
            return travel
        with np.errstate(invalid="ignore"):
            whole = travel + self.weight * sum(self._effects(known).values())
        return np.where(np.isinf(travel), travel, whole)

    def travel_cost(self, known: Known) -> Floats:
        weighed = known("class_cost") * self.worth
        if len(self._growth) == 1 and not self.rates.any():
            # Drivers weigh time alone.
            return np.asarray(self.weight * weighed.sum(axis=1, keepdims=True))
        with np.errstate(invalid="ignore"):
            costs = self._time(known) + self._constant(self._operating(known))
            if not self._parts_differ and np.isnan(costs[:, 0]).any():
                stored = weighed @ self.grows_at - self._constant(known(TRANSFERS)[:, 0])
                costs = np.where(np.isnan(costs), stored, costs)
        return np.asarray(
            self.weight * np.where(np.isinf(weighed).any(axis=1)[:, None], np.inf, costs)
        )

    def hours(self, known: Known) -> Floats:
        return self.weight * self._constant(known(TRAVEL_TIME)[:, 0] / self._model.units.per_hour)

    @property
    def items(self) -> list[Item]:
        """What the last axis of a `breakdown` stands for."""
        return list(self._lines(lambda name: np.zeros((0, self.width(name)))))

    def breakdown(self, known: Known) -> Floats:
        with np.errstate(invalid="ignore"):
            lines = self.weight * np.stack(list(self._lines(known).values()), axis=2)
        return np.where(np.isinf(known(TRAVEL_TIME))[..., None], np.inf, lines)

    def _lines(self, known: Known) -> dict[Item, Floats]:
        lines: dict[Item, Floats] = {
            ("kind", "time"): self._time(known),
            ("kind", "operating"): self._constant(self._operating(known)),
            **{("kind", name): money for name, money in self._effects(known).items()},
            ("revenue",): self._constant(known(f"{self._by}_toll").sum(axis=1)),
            ("total", "hours"): self.hours(known) / self.weight,
            ("total", "distance"): self._constant(known(f"{self._by}_distance").sum(axis=1)),
        }
        for name, effect in self.measures.effects.items():
            lines["effect", name] = self._constant(known(effect.outcome)[:, 0])
        by_class = self._to_drivers(known, "class_cost", "class_surcharges")
        lines |= {
            ("class", name): by_class[:, at, 0] for at, name in enumerate(self._model.classes)
        }
        for column, area in self.measures.areas.items():
            by_area = self._to_drivers(known, area.outcome("cost"), area.outcome("surcharges"))
            by_area = by_area.sum(axis=1)
            lines |= {("area", column, name): by_area[:, at] for at, name in enumerate(area.names)}
        return lines

    def _time(self, known: Known) -> Floats:
        weighed, surcharges = known("class_cost") * self.worth, self._surcharges(known, self._by)
        return np.asarray(weighed @ self.grows_at - surcharges @ self.grows_at[self._members])

    def _surcharges(self, known: Known, by: str) -> Floats:
        """By set, and by layer or class: the money that drivers weigh beside their time."""
        per_toll, per_length, _ = self.rates[self.measures.members(by)].T
        tolls, distances = known(f"{by}_toll"), known(f"{by}_distance")
        return np.asarray(tolls * per_toll + distances * per_length)

    def _operating(self, known: Known) -> Floats:
        return np.asarray(known(f"{self._by}_distance") @ self.rates[self._members, 2])

    def _effects(self, known: Known) -> dict[str, Floats]:
        return {
            name: known(self.measures.effects[name].outcome)
            * (effect.value * self._strand(effect.value_growth))
            for name, effect in self._model.effects.items()
        }

    def _to_drivers(self, known: Known, cost: str, surcharges: str) -> Floats:
        """By set, class, group of origins and rate of growth."""
        shape = -1, len(self.worth), self.width(cost) // len(self.worth)
        costs = known(cost).reshape(shape) * self.worth[:, None]
        money = costs[..., None] * self.grows_at[:, None]
        if self._parts_differ:
            paid = known(surcharges).reshape(shape) * self.worth[:, None]
            if self._needs_split:
                # The core shares an origin's surcharges among the classes of a layer by their
                # costs. The split knows each class's total, and the areas bear the difference.
                by_area = paid.sum(axis=1, keepdims=True)
                whole = by_area.sum(axis=2, keepdims=True)
                missing = self._surcharges(known, "class") - paid.sum(axis=2)
                paid += missing[..., None] * by_area / np.where(whole > 0, whole, 1)
            money += paid[..., None] * (self._strand(0) - self.grows_at)[:, None]
        return np.asarray(money)

    def _strand(self, rate: float) -> Floats:
        return np.equal(self._growth, rate).astype(np.float64)

    def _constant(self, figures: Floats) -> Floats:
        spread = np.zeros((len(figures), len(self._growth)))
        spread[:, 0] = figures
        return spread
