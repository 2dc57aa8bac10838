"""The tools that write tables of links, each known by its marks."""

from __future__ import annotations

from collections.abc import Collection

from ..sheet import Sheet
from . import aequilibrae, osm, taplite
from .producer import Producer

TABLE = Producer(name="", is_gmns=False, per_lane=None)
GMNS = Producer(name="GMNS")
PATH4GMNS = Producer(name="Path4GMNS", length_unit="mile", speed_unit="mph")
AEQUILIBRAE = aequilibrae.PRODUCER
TAPLITE = taplite.PRODUCER


def producer_of(sheet: Sheet, matched: set[str], companion_files: Collection[str] = ()) -> Producer:
    """`matched` are the sheet's columns, and `companion_files` the GMNS files beside it."""
    is_folder = "node.csv" in companion_files
    if taplite.has_marks(sheet, companion_files):
        return TAPLITE
    if aequilibrae.has_marks(sheet):
        return AEQUILIBRAE
    if producer := osm.producer_of(sheet):
        return producer
    if any(map(sheet.has, ("VDF_fftt1", "VDF_cap1", "VDF_alpha1"))) and (
        is_folder or "free_flow_time" not in matched
    ):
        return PATH4GMNS
    by_speed = "free_speed" in matched and "free_flow_time" not in matched
    return GMNS if is_folder or by_speed else TABLE
