"""AequilibraE's projects: their links, centroids, turn restrictions and settings."""

from __future__ import annotations

import math
import os
from contextlib import closing
from pathlib import PurePath
from typing import NamedTuple
from urllib.parse import quote

from ...errors import InputError
from ...support.arrays import Flags, Floats
from ...support.messages import assume
from ..columns import Column, number, text
from ..gis import Layer, layer_size
from ..opening import open_table
from ..sheet import Naming, Sheet
from ..source import Source
from ..table import Table
from .producer import Producer

PROJECT_FILE = "project_database.sqlite"
PRODUCER: Producer = Producer(
    name="AequilibraE",
    is_gmns=False,
    per_lane=False,
    length_unit="m",
    speed_unit="kph",
    two_way_rows="trust",
    more="direction 0 is both ways",
)
_TURN_LAYER = "turn_restrictions"
_TURN_NODES = ("from_node", "via_node", "to_node")
_TURN_COLUMNS = (*map(Column, _TURN_NODES), number("penalty"), text("modes"))


class Restrictions(NamedTuple):
    """By row: the turn's three nodes, its modes, and its penalty, infinite for a ban."""

    table: Table
    nodes: list[tuple[str, ...]]
    modes: list[str]
    penalties: Floats


def has_marks(sheet: Sheet) -> bool:
    return sheet.has("a_node", "b_node", "direction", "modes")


def closes_centroids(is_centroid: Flags) -> bool:
    """Not if every node is one, as no route could then pass any node."""
    return not is_centroid.all()


def turn_restrictions(project: Source, links: Layer, naming: Naming) -> Restrictions | None:
    if naming.ignores(_TURN_LAYER) or _TURN_LAYER not in links.others:
        return None
    if not layer_size(project, _TURN_LAYER):
        return None
    source = project.like(project.path)
    source.choose_sheets(_TURN_LAYER)
    table = open_table(source, _TURN_COLUMNS)
    nodes = zip(*(table.ids(name).astype(str).tolist() for name in _TURN_NODES), strict=True)
    penalties = table.amounts("penalty", default=math.inf, infinite=True)
    return Restrictions(table, list(nodes), list(table.texts("modes")), penalties)


def tell_of_penalties(table: Table, time_unit: str) -> None:
    assume(f"{table.name}: penalties are in {time_unit}s, and an empty one is a ban")


def allows_u_turns(project: Source) -> bool:
    """The setting is in a table without geometry, which GDAL does not list."""
    import sqlite3

    query = "select 1 from about where infoname = 'allow_uturns' and infovalue = '1'"
    try:
        with closing(sqlite3.connect(read_only_uri(project.path.absolute()), uri=True)) as base:
            has_table = base.execute("select 1 from sqlite_master where name = 'about'").fetchone()
            return bool(has_table and base.execute(query).fetchone())
    except sqlite3.Error as error:
        raise InputError(f"{project.name}: cannot read its table `about`: {error}") from None


def read_only_uri(path: PurePath) -> str:
    """SQLite refuses a host in a URI, so that of a network share goes into the path."""
    text = path.as_posix()
    return f"file://{'' if text.startswith('/') else '/'}{quote(os.fsencode(text), '/:')}?mode=ro"
