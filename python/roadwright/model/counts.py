"""A table of traffic counts: on links, at stations and on turns."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..support.arguments import whole_number
from ..support.arrays import Floats
from ..support.messages import warn
from ..tables.cells import values_of
from ..tables.columns import DIRECTIONS, FROM, LINK, TO, Column, text
from ..tables.sheet import PLAIN, Naming, Sheet, match_columns, watching
from ..tables.table import Table
from .turns import TURN_COLUMNS
from .wide_counts import WideColumn, wide_columns

_STATION_HEADINGS = " ".join(
    f"{thing}_{key}"
    for thing in ("station", "count_station", "sta", "stn", "site", "count", "cnt", "counter")
    for key in ("id", "no", "nr", "number", "code")
)
COUNT_COLUMNS = (
    *(FROM.optional(), TO.optional(), text("link", f"{LINK.synonyms} id", any_of=True)),
    *Column(
        "count",
        "counts counted observed obs_volume aadt aawdt adt volume flow ref_volume",
        numeric=True,
        any_of=True,
    ).by_direction(),
    *DIRECTIONS,
)
# What a count is of, beyond one link with all its vehicles.
DETAIL_COLUMNS = (
    *(column for column in TURN_COLUMNS if column.name in ("via", "from_link", "to_link")),
    text("station", f"count_station {_STATION_HEADINGS} site", any_of=True),
    text("screenline", "screenlines screenline_id screenline_no scrnline cutline", any_of=True),
    text("class", "vehicle_class vehicle_type veh_class mode_type mode", any_of=True),
    text("period", "time_period tod time_of_day"),
)
ALL_COLUMNS = tuple(column.optional() for column in (*COUNT_COLUMNS, *DETAIL_COLUMNS))
# Headings that could change what a count is held against, if they were read.
_MATTERS = watching(r"^(hour|factor)$|way$|^(ab|ba)|^(turn|mvmt|movement)|^(via|thru|through)")
# What programs write where nothing was counted.
_NO_COUNT = (-1, -9, -99, -999, -9999, -99999)


class CountTable(NamedTuple):
    """`station_like` is the heading and cells of an unread column that could name stations."""

    table: Table
    station_like: tuple[str, list[str]] | None
    wide: Sequence[WideColumn] = ()


class Counts:
    """Counted vehicles: a table of `count`, with `link` or with `from` and `to`.

    A row that says it is two-way counts both directions together, and so does one that names a
    two-way row of the network by its id alone. `count_ba` is the way back. An empty cell, 0 or -1
    is no count. The columns `via`, `station`, `screenline`, `class` and `period` may say more,
    and a column such as `truck_count` or `am_count` holds the counts of one class or period.

    Args:
        periods, classes: Those whose volumes add up to a count, where its row names none.
            By default all.
        year: The forecast year that was counted. By default the model's first.
    """

    def __init__(
        self,
        table: Any,
        *,
        periods: str | Sequence[str] = (),
        classes: str | Sequence[str] = (),
        year: int | None = None,
    ) -> None:
        self.periods, self.classes = _names("periods", periods), _names("classes", classes)
        self.year = None if year is None else whole_number("year", year)
        if isinstance(table, Table):
            table = CountTable(table, None)
        elif not isinstance(table, CountTable):
            table = count_table(Sheet.of_frame(table, "counts"))
        self.table: Table = table.table
        self.station_like: tuple[str, list[str]] | None = table.station_like
        self.wide: Sequence[WideColumn] = table.wide
        places = ({"link"}, {"from", "to"}, {"from_link", "to_link"})
        if not any(names <= set(self.table) for names in places):
            raise InputError(f"{self.table.name}: expected the column link, or from and to")
        self.volume, self.volume_back = (counted(self.table, c) for c in ("count", "count_ba"))
        self._told: set[str] = set()

    def note_doubt(self, message: str) -> None:
        """Once, though the counts are placed on the network whenever they are used."""
        if message not in self._told:
            self._told.add(message)
            warn(message)


def count_table(sheet: Sheet, naming: Naming = PLAIN) -> CountTable:
    table = sheet.table(ALL_COLUMNS, naming, _MATTERS)
    wide = wide_columns(sheet, table)
    if "count" not in table and not wide:
        raise no_counts(table)
    stations = None if "station" in table else _station_like(sheet, naming, table)
    return CountTable(table, stations, wide)


def no_counts(table: Table) -> InputError:
    return InputError(
        f"{table.name}: no column is named count, AADT or volume. Name the one that holds the "
        'counts with --counts-column NAME (in Python, column="NAME"; in a model file, '
        'columns = { count = "NAME" })'
    )


def _station_like(sheet: Sheet, naming: Naming, table: Table) -> tuple[str, list[str]] | None:
    """The first unread column in which all rows of one value repeat one count."""
    matches = match_columns(sheet.headings, ALL_COLUMNS, naming)
    read, counts = set(chain(*matches.values())), table.texts("count")
    for at, heading in enumerate(sheet.headings):
        if at in read or naming.ignores(heading) or len(sheet.cells[at]) != len(counts):
            continue
        names = values_of(sheet.cells[at])
        rows = [(name, count) for name, count in zip(names, counts, strict=True) if name and count]
        if len({name for name, _ in rows}) == len(set(rows)) < len(rows):
            return heading, names
    return None


def counted(table: Table, column: str) -> Floats:
    volumes = table.numbers(column, default=0.0)
    volumes = np.where(np.isin(volumes, _NO_COUNT), 0.0, volumes)
    table.refuse((volumes < 0) | np.isinf(volumes), column, "expected a finite number of 0 or more")
    return volumes


def _names(what: str, given: object) -> tuple[str, ...]:
    names = (given,) if isinstance(given, str) else given
    if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
        raise InputError(f"{what} must be a list of names, not {given!r}")
    return tuple(dict.fromkeys(names))
