"""What TAPLite and GMNS Plus add to GMNS: their link columns, settings.csv and mode_type.csv."""

from __future__ import annotations

import math
from typing import NamedTuple

from ...errors import InputError
from ...model.parts import VehicleClass
from ...model.producers import follow_taplite
from ...model.units import METRES
from ...support.messages import assume
from ...tables.columns import Column, number
from ...tables.opening import open_table
from ...tables.sheet import watching
from ...tables.source import Source
from ...tables.table import Table
from .config import Config

_START, _END = "demand_period_starting_hours", "demand_period_ending_hours"
_SETTINGS = (number(_START), number(_END), number("first_through_node_id"))
_MODES = (
    Column("mode_type"),
    Column("demand_file"),
    *(number("vot"), number("pce"), number("operating_cost")),
)
# What it assumes without mode_type.csv.
_USUAL_VALUE_OF_TIME = 10.0


class Settings(NamedTuple):
    hours: float
    first_through_node: int | None


def read_settings(links: Source) -> Settings:
    source = links.beside("settings.csv")
    if source is None:
        return Settings(1.0, None)
    table = open_table(source, _SETTINGS, watch=watching("delay|basedemand|odmemode"))
    if len(table) > 1:
        raise table.error(1, None, "expected one row of settings, found more")
    for column in (_START, _END):
        is_clock_time = table.amounts(column, default=0.0) > 48
        table.refuse(is_clock_time, column, "expected hours, such as 7.5 for half past seven")
    start, end, first = (float(table.numbers(c.name, default=math.nan)[0]) for c in _SETTINGS)
    # A period may run past midnight.
    hours = 1.0 if math.isnan(end - start) else (end - start) % 24 or 24.0
    return Settings(hours, int(first) if first > 0 else None)


def apply(links: Source, table: Table, config: Config) -> None:
    follow_taplite(table, str(config.length_unit), str(config.speed_unit))
    hours = read_settings(links).hours
    if hours != 1:
        table.fill("capacity_factor", hours * table.amounts("capacity_factor", default=1.0))
        assume(
            f"{links.name}: capacity is for an hour, and settings.csv makes the period {hours:g} "
            "hours"
        )


def read_modes(links: Source, metres: float) -> dict[str, tuple[VehicleClass, Source]]:
    """Each class with its demand. `metres` are those of the network's unit of length."""
    source = links.beside("mode_type.csv")
    if source is None:
        trips = links.beside("demand.csv")
        return {"auto": (VehicleClass(value_of_time=_USUAL_VALUE_OF_TIME), trips)} if trips else {}
    table, modes = open_table(source, _MODES, watch=watching("cost|toll|factor")), {}
    value = table.amounts("vot", default=_USUAL_VALUE_OF_TIME)
    pce, per_mile = table.amounts("pce", default=1.0), table.amounts("operating_cost", default=0.0)
    for row, (name, file) in enumerate(
        zip(table.texts("mode_type"), table.texts("demand_file"), strict=True)
    ):
        trips = links.beside(file.lower()) or links.like(links.path.parent / file)
        if not name or name in modes:
            raise table.error(row, "mode_type", "expected a name that no other row has")
        if not trips.path.is_file():
            raise table.error(row, "demand_file", f"there is no file {file!r}")
        try:
            cost = float(per_mile[row]) * metres / METRES["mile"]
            kind = VehicleClass(
                pce=float(pce[row]), value_of_time=float(value[row]), cost_per_length=cost
            )
        except InputError as error:
            raise table.error(row, None, str(error)) from None
        modes[name] = kind, trips
    return modes
