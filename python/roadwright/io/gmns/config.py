"""The units and settings of a network: the user's, those of a config.csv, or its producer's."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from ...errors import InputError
from ...model.geometry import is_in_degrees
from ...model.units import (
    METRES,
    METRES_PER_HOUR,
    PER_HOUR,
    time_per_unit,
    typical_detour,
    unit_named,
    units_that_fit,
)
from ...support.arrays import Floats
from ...support.messages import assume, option, quoted, warn
from ...tables.columns import keyword, number, text
from ...tables.dialects.producer import Producer
from ...tables.opening import open_table
from ...tables.source import Source
from ...tables.table import Table
from ..options import NetworkOptions

# These columns and `time_unit` are our own, so that a written network keeps its equilibrium.
FACTORS = {"toll_factor": 0.0, "distance_factor": 0.0, "demand_multiplier": 1.0}

_COLUMNS = (
    *map(text, ("dataset_name", "long_length", "speed", "crs", "time_unit", "currency")),
    *map(number, FACTORS),
)

_HUNDREDTHS = re.compile(r"cents?|pence|penny|¢")
_MULTIPLES = re.compile(r"thousand|mill|hundred|tenth|00")
_CURRENCIES = {
    "USD": r"^(\$|dollars?)$|usd|^us|u\.s",
    "EUR": "eur|€",
    "GBP": "gbp|pound|£|pence|penny",
}
# Plane coordinates below this may be those of a sketch.
_LEAST_MAP_COORDINATE = 10_000
# A unit that the user names is doubted for too long links only beyond this detour.
_WILD_DETOUR = 3.0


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
        self._name, self._options = name, options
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

    def convert_tolls(self, table: Table) -> None:
        """From cents to the model's currency. Any other difference is for the user to settle."""
        stated, wanted = self._table.texts("currency")[0], self._options.currency
        tolls = [name for name in table if name.partition("_")[0] == "toll"]
        if not stated or not any(table.numbers(name, default=0.0).any() for name in tolls):
            return
        is_cents, wants_cents = (bool(_HUNDREDTHS.search(c.lower())) for c in (stated, wanted))
        is_same = keyword(stated) in ("cent", "cents") or _currency(stated) == _currency(wanted)
        place = self._table.place(0, "currency")
        if wanted and is_same and is_cents and not wants_cents:
            for name in tolls:
                table.fill(name, table.numbers(name, default=math.nan) / 100)
            assume(f"{place}: the links' tolls are converted from {stated} to {wanted}")
        elif wanted and not (is_same and is_cents == wants_cents):
            warn(
                f"{place}: the tolls are in {quoted(stated)}, but are read as the model's "
                f"{quoted(wanted)}. Give both the same currency"
            )
        elif is_cents and not wanted and self._options.uses:
            warn(
                f"{place}: the tolls are in {quoted(stated)}, so values of time are read as that "
                "too. State the model's currency under [units] in a model file"
            )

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
        self._check_length_unit(length_unit, length, ends, crs)
        return time_per_unit(self.time_unit, length_unit, speed_unit)

    def _check_length_unit(
        self, unit: str, length: Floats, ends: tuple[Floats, Floats], crs: str | None
    ) -> None:
        placed = np.concatenate(ends)
        placed = placed[~np.isnan(placed).any(axis=1)]
        degrees = is_in_degrees(crs, placed)
        fitting = units_that_fit(length, *ends, degrees=degrees)
        if unit in fitting:
            return
        detour = METRES[unit] * (typical_detour(length, *ends, degrees=degrees) or 1.0)
        if self._options.length_unit:
            # The user's word holds against a sketch, and against roads that only wind.
            is_map = (placed % 0.5).any() if degrees else abs(placed).max() > _LEAST_MAP_COORDINATE
            if not (crs or is_map) or (1 < detour < _WILD_DETOUR and not fitting):
                return
        is_declared = self._table.has("long_length") and not self._options.length_unit
        size = "short" if detour < 1 else "long"
        advice = (
            f"by the coordinates they fit {' or '.join(reversed(fitting))}. Name the true unit, as "
            f"in {option('length_unit', fitting[-1])}"
            if fitting
            else f"they are far too {size} for the coordinates, and no unit fits. Check both"
        )
        place = self._table.place(0, "long_length") if is_declared else self._name
        warn(f"{place}: lengths are read in the unit {unit}, but {advice}")

    def _declared(self, column: str, units: dict[str, float]) -> str | None:
        cell = self._table.texts(column)[0]
        return unit_named(cell, units, self._table.place(0, column)) if cell else None


def _currency(name: str) -> str:
    """Its code, or else its name without any cents. Thousands of it are another currency."""
    codes = (code for code, marks in _CURRENCIES.items() if re.search(marks, name.lower()))
    if _MULTIPLES.search(name.lower()):
        return keyword(name)
    return next(codes, keyword(_HUNDREDTHS.sub("", name.lower())) or name)
