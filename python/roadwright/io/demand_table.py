"""Demand as a table with one row for each pair of zones."""

from __future__ import annotations

from ..demand import Demand
from .columns import DESTINATION, ORIGIN, VOLUME
from .source import Source
from .table import open_table


def read_demand_table(source: Source) -> Demand:
    table = open_table(source, (ORIGIN, DESTINATION, VOLUME))
    with table.locating():
        return Demand(
            origin=table.ids("origin"),
            destination=table.ids("destination"),
            volume=table.numbers("volume"),
        )
