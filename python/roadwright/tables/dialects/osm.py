"""Tables that come from OpenStreetMap: its speed limits, and the rules of OSMnx and osm2gmns."""

from __future__ import annotations

import math
import re

import numpy as np

from ...support.arrays import Floats
from ...support.messages import assume
from ..columns import keyword, text
from ..sheet import Sheet
from ..table import Table
from .producer import Producer, Scales

MAXSPEED = text("maxspeed")
_SPEED = re.compile(r"(?<![\w:.,])(\d+(?:[.,]\d+)?) *(mph|km/?h|kph)?(?![\w.])", re.IGNORECASE)
_UNIT = re.compile(r"\d *(mph|km/?h|kph)", re.IGNORECASE)


def producer_of(sheet: Sheet) -> Producer | None:
    if sheet.has("osmid", "oneway") or sheet.has("u", "v", "key"):
        return OSMNX
    if sheet.has("osm_way_id"):
        is_early = sheet.has("link_type_name") or sheet.has("from_biway")
        return EARLY_OSM2GMNS if is_early else OSM2GMNS
    return None


def _follow_osmnx(table: Table, scales: Scales) -> None:
    time = table.headings.get("free_flow_time")
    if time and keyword(time.heading) == "traveltime":
        seconds = table.amounts("free_flow_time", default=math.nan, infinite=True)
        table.fill("free_flow_time", seconds * (3600 * scales.second) / 3600)
    if table.has("lanes"):
        # Where it has joined ways that differ, OSMnx lists their values. The narrowest binds.
        fewest = table.mapped(
            "lanes", lambda c: min(re.findall(r"\d+(?:\.\d+)?", c), key=float, default="")
        )
        table.fill("lanes", fewest.tolist())
        lanes = table.amounts("lanes", default=math.nan)
        one_way = table.flags("one_way", default=True)
        table.fill("lanes", np.where(one_way, lanes, np.maximum(lanes / 2, 1)))


def names_speed_units(table: Table) -> bool:
    """Whether any speed is written with its unit, as `30 mph` is."""
    return _has_units(table, "free_speed") or _has_units(table, "maxspeed")


def convert_written_speeds(table: Table, scales: Scales) -> None:
    if _has_units(table, "free_speed"):
        is_limit = keyword(table.headings["free_speed"].heading) == "maxspeed"
        table.fill("free_speed", _speeds(table, "free_speed", scales, bare_is_kph=is_limit))


def fill_from_speed_limits(table: Table, scales: Scales, producer: Producer) -> None:
    """The limit is the speed of a link that has neither a speed nor a time."""
    if not table.has("maxspeed"):
        return
    times = (table.numbers(name, default=math.nan) for name in ("free_flow_time", "VDF_fftt1"))
    is_gap = np.isnan(np.fmax(*times))
    if is_gap.any():
        speeds = table.numbers("free_speed", default=math.nan)
        is_gap &= ~(speeds > 0)
    if not is_gap.any():
        table.set_aside("maxspeed")
        return
    is_of_osm = producer in (OSMNX, OSM2GMNS, EARLY_OSM2GMNS) or _has_units(table, "maxspeed")
    limits = _speeds(table, "maxspeed", scales, bare_is_kph=is_of_osm)
    if (unknown := is_gap & ~(limits > 0)).any() and "free_speed" not in table:
        advice = "as the link has no other speed (a lookup can give a free_speed by link type)"
        table.refuse(unknown, "maxspeed", f"expected a speed, {advice}")
    table.fill("free_speed", np.where(is_gap, limits, speeds))
    unit = ", in km/h unless it says mph" * is_of_osm
    assume(f"{table.name}: a link with no other speed has its maxspeed{unit}")


def _has_units(table: Table, column: str) -> bool:
    return any(map(_UNIT.search, table.distinct_texts(column)))


def _speeds(table: Table, column: str, scales: Scales, *, bare_is_kph: bool) -> Floats:
    """Of a list, the lowest. A word such as `signals` is no speed."""
    factors = {"": scales.kph if bare_is_kph else 1.0, "mph": scales.mph}

    def speed(cell: str) -> float:
        listed = (
            float(value.replace(",", ".")) * factors.get(unit.lower(), scales.kph)
            for value, unit in _SPEED.findall(cell)
        )
        return min(listed, default=math.nan)

    return np.asarray(table.mapped(column, speed, float))


OSMNX: Producer = Producer(
    name="OSMnx",
    is_gmns=False,
    per_lane=None,
    length_unit="m",
    speed_unit="kph",
    two_way_rows="expect",
    unused=("access", "reversed", "u", "v"),
    before_lookup=_follow_osmnx,
    more="each direction has its own row, lanes are those of both, and travel_time is in seconds",
)
OSM2GMNS: Producer = Producer(name="osm2gmns", per_lane=False, length_unit="m", speed_unit="kph")
EARLY_OSM2GMNS: Producer = Producer(name="osm2gmns before 1.0", length_unit="m", speed_unit="kph")
