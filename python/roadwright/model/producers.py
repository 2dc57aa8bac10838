"""The tools that write tables of links, known by their marks, and the rules that each follows."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..support.messages import assume
from ..tables.columns import keyword, number, text
from ..tables.sheet import Sheet
from ..tables.table import Table
from .link_rows import MATTERS
from .osmnx import OSMNX_RULES, is_of_osmnx
from .units import METRES, METRES_PER_HOUR


@dataclass(frozen=True, kw_only=True)
class Producer:
    """What holds unless the user, or a config.csv, says otherwise.

    Attributes:
        is_gmns: Whether node.csv and the other GMNS files beside the links belong to them.
        per_lane, two_way_rows: As in `Rules`.
        unused: Its own headings that are known to change nothing.
    """

    name: str
    is_gmns: bool = True
    per_lane: bool | None = True
    length_unit: str | None = None
    speed_unit: str | None = None
    two_way_rows: str = ""
    unused: tuple[str, ...] = ()
    more: str = ""

    def matters(self, word: str) -> object:
        return word not in map(keyword, self.unused) and MATTERS(word)

    def tell(self, name: str, *facts: str, per_lane: bool) -> None:
        if self.name:
            rule = "capacity is per lane" if per_lane else "capacity is the whole link's"
            told = "; ".join(filter(None, (rule, self.more, *facts)))
            assume(f"{name} is read by the rules of {self.name}: {told}")


TABLE = Producer(name="", is_gmns=False, per_lane=None)
GMNS = Producer(name="GMNS")
TAPLITE = Producer(
    name="TAPLite or GMNS Plus",
    length_unit="m",
    speed_unit="kph",
    unused=("vdf_cp", "vdf_cd", "vdf_n", "vdf_s", "lane_capacity"),
)
PATH4GMNS = Producer(name="Path4GMNS", length_unit="mile", speed_unit="mph")
OSM2GMNS = Producer(name="osm2gmns", per_lane=False, length_unit="m", speed_unit="kph")
EARLY_OSM2GMNS = Producer(name="osm2gmns before 1.0", length_unit="m", speed_unit="kph")
AEQUILIBRAE = Producer(
    name="AequilibraE",
    is_gmns=False,
    per_lane=False,
    length_unit="m",
    speed_unit="kph",
    two_way_rows="trust",
    more="direction 0 is both ways",
)
OSMNX = Producer(
    name="OSMnx",
    is_gmns=False,
    per_lane=None,
    length_unit="m",
    speed_unit="kph",
    two_way_rows="expect",
    unused=("access", "reversed", "u", "v"),
    more=OSMNX_RULES,
)
TAPLITE_COLUMNS = (number("vdf_length_mi"), number("vdf_free_speed_mph"), text("vdf_type"))
_TAPLITE_FUNCTIONS = {"0": "bpr", "1": "conical"}
_TAPLITE_MARKS = ("vdf_fftt", "vdf_length_mi", "vdf_free_speed_mph", "vdf_plf", "vdf_type")


def producer_of(sheet: Sheet, matched: set[str], companion_files: Collection[str] = ()) -> Producer:
    """`matched` are the sheet's columns, and `companion_files` the GMNS files beside it."""
    is_folder = "node.csv" in companion_files
    if any(map(sheet.has, _TAPLITE_MARKS)) or (is_folder and "mode_type.csv" in companion_files):
        return TAPLITE
    if sheet.has("a_node", "b_node", "direction", "modes"):
        return AEQUILIBRAE
    if is_of_osmnx(sheet):
        return OSMNX
    if sheet.has("osm_way_id"):
        return (
            EARLY_OSM2GMNS if sheet.has("link_type_name") or sheet.has("from_biway") else OSM2GMNS
        )
    if any(map(sheet.has, ("VDF_fftt1", "VDF_cap1", "VDF_alpha1"))) and (
        is_folder or "free_flow_time" not in matched
    ):
        return PATH4GMNS
    by_speed = "free_speed" in matched and "free_flow_time" not in matched
    return GMNS if is_folder or by_speed else TABLE


def follow_taplite(table: Table, length_unit: str, speed_unit: str) -> None:
    """Turns TAPLite's own columns into the usual ones."""
    if table.has("vdf_type"):
        table.fill("delay_function", table.choices("vdf_type", _TAPLITE_FUNCTIONS, default="bpr"))
    for own, usual, scale in (
        ("vdf_length_mi", "length", METRES["mile"] / METRES[length_unit]),
        ("vdf_free_speed_mph", "free_speed", METRES_PER_HOUR["mph"] / METRES_PER_HOUR[speed_unit]),
    ):
        if table.has(own):
            exact = scale * table.numbers(own, default=math.nan)
            given = table.numbers(usual, default=math.nan)
            differs = (exact >= 0) & ~np.isclose(exact, given, rtol=1e-4)
            table.fill(usual, np.where(differs, exact, given))
