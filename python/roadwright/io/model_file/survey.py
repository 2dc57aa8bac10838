"""The files, sheets and layers that `roadwright init` is given, sorted by their kind."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from ...errors import InputError
from ...tables.gis import layer_names
from ...tables.opening import open_sheet
from ...tables.sheet import Sheet
from ...tables.source import Source
from ...tables.workbook import Workbook
from ..foreign import refuse_foreign
from ..kinds import KNOWN_COLUMNS, kind_of, tntp_kind
from ..omx import is_omx
from ..tntp.file import is_tntp

_READ = re.compile(r"\.(csv|txt|tsv|xlsx|omx|tntp|shp|dbf|gpkg|geojson|sqlite)")
# GMNS files that are read, or accounted for, with link.csv.
_OF_GMNS = re.compile(
    r"(config|geometry|use_group|use_definition|lane|segment\w*|zone|curve|settings|mode_type"
    r"|movement|\w+_tod)\.csv"
)


class Survey:
    """`files` are by kind. `left_out` holds the reason for each file that cannot be used."""

    def __init__(self, paths: Sequence[Path], encoding: str | None, decimal: str | None) -> None:
        self.files: dict[str, list[Source]] = defaultdict(list)
        self.sheets: dict[Source, Sheet] = {}
        self.left_out: dict[Source, str] = {}
        for path in _expanded(paths):
            whole = Source(path, encoding=encoding, decimal=decimal)
            _ = whole.head  # refuses a file that is not there
            self._add(whole, is_wanted=path in paths or bool(_READ.fullmatch(path.suffix.lower())))

    def _add(self, source: Source, *, is_wanted: bool = True) -> None:
        try:
            refuse_foreign(source)
            if not is_wanted:
                return
            if len(names := _sheet_names(source)) < 2:
                self.files[self._kind(source)].append(source)
                return
            for name in names:
                part = source.like(source.path)
                part.choose_sheets(name)
                self._add(part)
        except InputError as error:
            self.left_out[source] = str(error)

    def _kind(self, source: Source) -> str:
        if is_omx(source):
            return "demand"
        if is_tntp(source):
            return tntp_kind(source.text)
        sheet = self.sheets[source] = open_sheet(source, KNOWN_COLUMNS, also=lambda _: True)
        return kind_of(sheet, " ".join([source.path.stem, *source.sheets]))


def _sheet_names(source: Source) -> list[str]:
    if source.sheets or is_omx(source):
        return []
    if source.path.suffix.lower() == ".gpkg":
        return layer_names(source)
    is_book = source.path.suffix.lower() != ".nwp" and source.is_workbook
    return Workbook(source).sheet_names() if is_book else []


def _expanded(paths: Sequence[Path]) -> list[Path]:
    files = [
        file
        for path in paths
        for file in (filter(Path.is_file, sorted(path.iterdir())) if path.is_dir() else [path])
    ]
    shapes = {path.with_suffix("") for path in files if path.suffix.lower() == ".shp"}
    has_gmns = any(path.name.lower() == "link.csv" for path in files)
    return [
        path
        for path in dict.fromkeys(files)
        if (path.suffix.lower() in (".shp", ".csv", ".xlsx") or path.with_suffix("") not in shapes)
        and not (has_gmns and _OF_GMNS.fullmatch(path.name.lower()))
    ]
