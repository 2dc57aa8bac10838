"""Streets from a table of their own, or from any network."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.link_rows import link_columns
from ..model.street_rows import LOCKED, STREET_COLUMNS, street_rows, street_table
from ..model.streets import Streets
from ..support.atomic_files import FilePath
from ..tables.columns import DIRECTIONS, FREE_FLOW_TIME
from ..tables.dialects.producers import TABLE, producer_of
from ..tables.opening import open_sheet
from ..tables.sheet import PLAIN, Naming, Sheet, match_columns
from ..tables.source import Source
from .gmns.companion_files import names_beside
from .kinds import STREETS
from .options import names_to_ignore
from .readers import read_network
from .tntp.file import is_tntp


def read_streets(
    path: FilePath,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
    ignore: Collection[str] = (),
    capacity_per_lane: bool | None = None,
) -> Streets:
    """Reads a table with `from`, `to` and `length`, or any file that `read_network` reads.

    A table may also have `reverse_length`, `locked`, a direction, `capacity` and
    `reverse_capacity`. One with both `capacity` and `free_flow_time` is a network, if any of its
    rows has an opposite or a direction. For a network that needs more options, use
    `Streets.from_network(read_network(...))`.

    >>> import roadwright as rw
    >>> len(rw.read_streets("data/one-way/streets.csv"))
    17
    """
    options: dict[str, Any] = {"encoding": encoding, "decimal": decimal, "sheet": sheet}
    if holds_network(path, options):
        network = read_network(path, **options, ignore=ignore, capacity_per_lane=capacity_per_lane)
        return Streets.from_network(network)
    source = Source(path, **options)
    naming = Naming(ignore=names_to_ignore(ignore))
    table = street_table(_any_sheet(source), naming, STREET_COLUMNS)
    columns, rows = street_rows(table, per_lane=capacity_per_lane)
    with table.locating(rows, from_node="from", to_node="to"):
        streets = Streets(**columns)
    streets.network.source_files = (source.path.absolute(),)
    return streets


def holds_network(path: FilePath, options: dict[str, Any]) -> bool:
    """Whether a file lists directed links, and not streets."""
    if isinstance(path, str | os.PathLike) and os.path.isdir(path):
        return True
    source = Source(path, **options)
    if is_tntp(source):
        return True
    sheet = _any_sheet(source)
    matches = _matches(sheet)
    if producer_of(sheet, set(matches), names_beside(source)) is not TABLE:
        return True
    if not {"capacity", FREE_FLOW_TIME.name} <= matches.keys():
        return False
    if "locked" in matches:
        raise InputError(
            f"{sheet.place}: capacity and free_flow_time make this a table of links, which has no "
            "column locked. List each street once, with its time under the heading length"
        )
    if not {"from", "to"} <= matches.keys() or any(column.name in matches for column in DIRECTIONS):
        return True
    tails, heads = (
        np.asarray(sheet.cells[matches[end][0]]).astype(str).tolist() for end in ("from", "to")
    )
    return not set(zip(tails, heads, strict=True)).isdisjoint(zip(heads, tails, strict=True))


def _any_sheet(source: Source) -> Sheet:
    columns = [*link_columns((), PLAIN), LOCKED]
    if source.is_gis:  # lines need no from and to
        columns = [column.optional() for column in columns]
    return open_sheet(source, columns, also=lambda _: True, kind=STREETS)


def _matches(sheet: Sheet) -> dict[str, list[int]]:
    return match_columns(sheet.headings, [*link_columns((), PLAIN), LOCKED])
