"""The conventions of OSMnx's tables of edges, which come as files and as data frames."""

from __future__ import annotations

import math
import re

import numpy as np

from ..tables.columns import keyword
from ..tables.sheet import Sheet
from ..tables.table import Table

OSMNX_RULES = (
    "each direction has its own row, lanes are those of both, and travel_time is in seconds"
)


def is_of_osmnx(sheet: Sheet) -> bool:
    return sheet.has("osmid", "oneway") or sheet.has("u", "v", "key")


def follow_osmnx(table: Table, per_hour: float) -> None:
    """`per_hour` are the network's units of time in an hour."""
    time = table.headings.get("free_flow_time")
    if time and keyword(time.heading) == "traveltime":
        seconds = table.amounts("free_flow_time", default=math.nan, infinite=True)
        table.fill("free_flow_time", seconds * per_hour / 3600)
    if table.has("lanes"):
        # Where it has joined ways that differ, OSMnx lists their values. The narrowest binds.
        fewest = table.mapped(
            "lanes", lambda c: min(re.findall(r"\d+(?:\.\d+)?", c), key=float, default="")
        )
        table.fill("lanes", fewest.tolist())
        lanes = table.amounts("lanes", default=math.nan)
        one_way = table.flags("one_way", default=True)
        table.fill("lanes", np.where(one_way, lanes, np.maximum(lanes / 2, 1)))
