"""The parts of a model that its accounts rest on, without the network and the trips."""

from __future__ import annotations

from typing import NamedTuple

from ..model.effects import Effect
from ..model.model import Model
from ..model.parts import Appraisal, Stage, VehicleClass
from ..model.units import Units


class Assumptions(NamedTuple):
    """`per_year` is by period, and `trips` by forecast year: those of a whole year, as given."""

    title: str
    units: Units
    terms: Appraisal
    stages: tuple[Stage, ...]
    classes: dict[str, VehicleClass]
    effects: dict[str, Effect]
    per_year: dict[str, float]
    trips: dict[int | None, float]

    @classmethod
    def of(cls, model: Model) -> Assumptions:
        assert model.appraisal is not None
        per_year = {name: float(period.per_year) for name, period in model.periods.items()}
        forecasts: list[int | None] = [*model.years] or [None]
        trips = dict.fromkeys(forecasts, 0.0)
        for (_, period, given_for), demand in model.demand.items():
            total = demand.total * (1 if demand.has_multiplier else model.network.demand_multiplier)
            for year in trips if given_for is None else [given_for]:
                trips[year] += per_year[period] * total
        parts = model.appraisal, model.stages, model.classes, model.effects
        return cls(model.title, model.units, *parts, per_year, trips)
