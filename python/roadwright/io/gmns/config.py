"""The units and settings of a network: the user's, those of a config.csv, or its producer's."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...errors import InputError
from ...model.geometry import is_in_degrees
from ...model.producers import Producer
from ...model.units import (
    METRES,
    METRES_PER_HOUR,
    PER_HOUR,
    time_per_unit,
    unit_named,
    units_that_fit,
)
from ...support.arrays import Floats
from ...support.messages import option, warn
from ...tables.columns import number, text
from ...tables.opening import open_table
from ...tables.source import Source
from ...tables.table import Table
from ..options import NetworkOptions

# These columns and `time_unit` are our own, so that a written network keeps its equilibrium.
FACTORS = {"toll_factor": 0.0, "distance_factor": 0.0, "demand_multiplier": 1.0}

_COLUMNS = (
    *map(text, ("dataset_name", "long_length", "speed", "crs", "time_unit")),
    *map(number, FACTORS),
)


class Config:
    """`links` is given if a config.csv beside it counts.

    Attributes:
        is_stated: Whether the unit of length is more than what the producer usually has.
    """

    def __init__(
        self, links: Source | None, name: str, options: NetworkOptions, producer: Producer
    ) -> None:
        source = links.beside("config.csv") if links else None
        self._table = open_table(source, _COLUMNS) if source else Table.of_rows("", [(1, [])], {})
        if len(self._table) > 1:
            raise self._table.error(1, None, "expected one row of settings, found more")
        self._name, self._is_given = name, bool(options.length_unit)
        stated = options.length_unit or self._declared("long_length", METRES)
        self.is_stated, self.length_unit = bool(stated), stated or producer.length_unit
        self.speed_unit = (
            options.speed_unit or self._declared("speed", METRES_PER_HOUR) or producer.speed_unit
        )
        self.time_unit = options.time_unit or self._declared("time_unit", PER_HOUR) or "minute"
        self.crs = self._table.texts("crs")[0] or None

    def factors(self) -> dict[str, Any]:
        return {
            name: float(self._table.amounts(name, default=default)[0])
            for name, default in FACTORS.items()
        }

    def time_per_unit(self, length: Floats, ends: tuple[Floats, Floats], crs: str | None) -> float:
        """What turns length over speed into time. The links' end points check the unit."""
        length_unit, speed_unit = self.length_unit, self.speed_unit
        if not (length_unit and speed_unit):
            wanted = [] if length_unit else [option("length_unit", "|".join(METRES))]
            wanted += [] if speed_unit else [option("speed_unit", "|".join(METRES_PER_HOUR))]
            raise InputError(
                f"{self._name}: times come from length and speed, but no config.csv gives "
                f"their units. Give {' and '.join(wanted)}"
            )
        placed = ends[0][~np.isnan(ends[0]).any(axis=1)]
        fitting = units_that_fit(length, *ends, degrees=is_in_degrees(crs, placed))
        if not self._is_given and length_unit not in fitting:
            likely = f"they fit {' or '.join(reversed(fitting))}" if fitting else "no unit fits"
            place = (
                self._table.place(0, "long_length")
                if self._table.has("long_length")
                else self._name
            )
            warn(
                f"{place}: lengths are read in the unit "
                f"{length_unit}, but by the coordinates {likely}. Name the true unit, "
                f"as in {option('length_unit', fitting[-1] if fitting else length_unit)}"
            )
        return time_per_unit(self.time_unit, length_unit, speed_unit)

    def _declared(self, column: str, units: dict[str, float]) -> str | None:
        cell = self._table.texts(column)[0]
        return unit_named(cell, units, self._table.place(0, column)) if cell else None
