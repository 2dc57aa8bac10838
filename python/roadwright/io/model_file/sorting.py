"""Tells what kind of table each of some files is, for `roadwright init`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...errors import InputError
from ...model.counts import COUNT_COLUMNS
from ...model.demand import LABELS, LONG_COLUMNS
from ...model.link_rows import link_columns
from ...model.turns import TURN_COLUMNS
from ...tables.columns import Column, keyword
from ...tables.opening import open_sheet
from ...tables.sheet import PLAIN, Sheet, match_columns
from ...tables.source import Source
from ..kinds import PROJECT_MARKS, lists_turns
from ..omx import is_omx
from ..readers import demand_parts_from
from ..tables.nodes import PLACED_NODE_COLUMNS
from ..tntp.file import is_tntp

_SUFFIXES = [
    ".csv",
    ".txt",
    ".tsv",
    ".xlsx",
    ".omx",
    ".tntp",
    ".shp",
    ".dbf",
    ".gpkg",
    ".geojson",
    ".sqlite",
]
# GMNS files that are read, or accounted for, with link.csv.
_OF_GMNS = re.compile(
    r"(config|geometry|use_group|use_definition|lane|segment\w*|zone|curve|settings|mode_type|movement|\w+_tod)\.csv"
)
LINK_COLUMNS = [column.optional() for column in link_columns((), PLAIN)]
_ANY = [
    column.optional()
    for column in (
        *LINK_COLUMNS,
        *LONG_COLUMNS,
        *PLACED_NODE_COLUMNS,
        *TURN_COLUMNS,
        *PROJECT_MARKS,
        *COUNT_COLUMNS,
    )
]


@dataclass
class Sorted:
    """By kind: links, nodes, turns, lookup, demand, projects, counts, or unknown."""

    files: dict[str, list[Source]] = field(default_factory=dict)
    sheets: dict[Source, Sheet] = field(default_factory=dict)
    faults: dict[Source, str] = field(default_factory=dict)

    def __getitem__(self, kind: str) -> list[Source]:
        return self.files.get(kind, [])


def sorted_files(paths: Sequence[Path], encoding: str | None, decimal: str | None) -> Sorted:
    found = Sorted()
    for path in _expanded(paths):
        whole = Source(path, encoding=encoding, decimal=decimal)
        _ = whole.head  # refuses a file that is not there
        try:
            parts = list(_sheets_of(whole))
        except InputError as error:
            parts, found.faults[whole] = [], str(error)
        for source in parts:
            try:
                found.files.setdefault(_kind(source, found), []).append(source)
            except InputError as error:
                found.faults[source] = str(error)
    return found


def _expanded(paths: Sequence[Path]) -> list[Path]:
    files: list[Path] = []
    for path in paths:
        inside = sorted(path.iterdir()) if path.is_dir() else []
        files += (
            [own for own in inside if own.suffix.lower() in _SUFFIXES] if path.is_dir() else [path]
        )
    shapes = {path.with_suffix("") for path in files if path.suffix.lower() == ".shp"}
    has_gmns = any(path.name.lower() == "link.csv" for path in files)
    return [
        path
        for path in dict.fromkeys(files)
        if (
            path.suffix.lower() == ".shp"
            or path.with_suffix("") not in shapes
            or path.suffix.lower() in (".csv", ".xlsx")
        )
        and not (has_gmns and _OF_GMNS.fullmatch(path.name.lower()))
    ]


def _sheets_of(source: Source) -> Iterator[Source]:
    from ...tables.gis import layer_names
    from ...tables.workbook import Workbook

    names = []
    if source.path.suffix.lower() == ".gpkg":
        names = layer_names(source)
    elif not is_omx(source) and source.is_workbook:
        names = Workbook(source).sheet_names()
    if len(names) < 2:
        yield source
    for name in names if len(names) > 1 else ():
        yield Source(source.path, encoding=source.encoding, decimal=source.decimal, sheet=name)


def _kind(source: Source, found: Sorted) -> str:
    if is_omx(source):
        return "demand"
    if is_tntp(source):
        if re.search(r"(?im)^\s*origin\s+\d", source.text):
            return "demand"
        return (
            "links"
            if re.search(r"(?i)number of links", source.text)
            else "nodes"
            if re.match(r"(?i)\W*node", source.text)
            else "counts"
        )
    sheet = found.sheets[source] = open_sheet(source, _ANY, also=lambda _: True)

    def has(columns: Sequence[Column], *names: str) -> bool:
        return match_columns(sheet.headings, columns).keys() >= set(names)

    of_links = match_columns(sheet.headings, LINK_COLUMNS).keys()
    is_line = (
        "geometry" in of_links
        and "LINE"
        in str(sheet.cells[match_columns(sheet.headings, LINK_COLUMNS)["geometry"][0]][0]).upper()
    )
    measures = [h for h in sheet.headings if re.search(r"cap|speed|time|lanes|^t0|fft", keyword(h))]
    if has(PROJECT_MARKS, "project", "action"):
        return "projects"
    if lists_turns(set(match_columns(sheet.headings, TURN_COLUMNS))):
        return "turns"
    is_placed = of_links >= {"from", "to"} or is_line
    if is_placed and (len(measures) > 1 or (measures and not has(LONG_COLUMNS, "volume"))):
        return "links"
    named = {keyword(heading) for heading in sheet.headings}
    if has(COUNT_COLUMNS, "count") and (
        named & {"count", "counts", "aadt", "aawdt", "adt", "observed"}
        or "link" in of_links
        or re.search(r"(?i)count|volumes|flow", source.path.name)
    ):
        return "counts"
    if has((*LONG_COLUMNS, *LABELS), "origin", "destination"):
        return "demand"
    if has(PLACED_NODE_COLUMNS, "node") and (
        has(PLACED_NODE_COLUMNS, "x", "y") or has(PLACED_NODE_COLUMNS, "geometry")
    ):
        return "nodes"
    if is_placed:
        return "links"
    if measures:
        return "lookup"
    demand_parts_from(source, None, None, ())  # a matrix, or else this says what was expected
    return "demand"
