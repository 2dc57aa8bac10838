"""What `roadwright demo --files` writes: shapefiles and spreadsheets, for the tutorial."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..io.models import read_model
from ..support.atomic_files import scratch_folder, write_text
from ..support.extras import import_extra
from ..support.text import listing
from ..tables.writer import write_csv
from . import tables, town

FINISHED_MODEL = "finished.toml"
_MODEL = f"""\
{tables.TITLE_AND_UNITS}
[network]
links = "roads.shp"
nodes = "nodes.shp"
turns = "turns.csv"
columns = {{ capacity = "CAP_HOUR", free_flow_time = "TIME_FF", allowed_uses = "OPEN_TO" }}
u_turns = true
through_zones = false

{tables.CLASSES_AND_PERIODS}
[[demand]]
file = "trips_2026.xlsx"
year = 2026

[[demand]]
file = "trips_2045.xlsx"
year = 2045

[projects]
file = "schemes.xlsx"

{tables.APPRAISAL_AND_STAGES}
{tables.EFFECTS}
{tables.ZONES.format("zones.csv")}"""
# A shapefile's headings have at most ten letters, and every agency has its own.
_HEADINGS = {
    "from": "A",
    "to": "B",
    "capacity": "CAP_HOUR",
    "free_flow_time": "TIME_FF",
    "length": "LENGTH",
    "name": "NAME",
    "link_type": "LINK_TYPE",
    "allowed_uses": "OPEN_TO",
}


def write_files(folder: Path) -> list[Path]:
    """Writes nothing if any of the files is there already, as it may have been edited."""
    for module, extra in (("pyogrio", "gis"), ("shapely", "gis"), ("python_calamine", "excel")):
        import_extra(module, extra, "making the town's shapefiles and spreadsheets")
    try:
        with scratch_folder(folder) as draft:
            _write_all(draft)
            names = sorted(os.listdir(draft))
            if taken := [name for name in names if os.path.lexists(folder / name)]:
                raise InputError(f"{folder} has {listing(taken)} already: name another folder")
            return [(draft / name).replace(folder / name) for name in names]
    except OSError as error:
        raise InputError(f"{folder}: cannot write the files: {error.strerror or error}") from None


def _write_all(folder: Path) -> None:
    import shapely  # type: ignore[import-untyped]

    places, links = town.network().coordinates, tables.links()
    ends = np.array([links["from"], links["to"]]).T
    # Every street is two-way, and has one row.
    once = ends[:, 0] < ends[:, 1]
    fields = {heading: np.array(links[name])[once] for name, heading in _HEADINGS.items()}
    fields["ONEWAY"] = np.full(once.sum(), "no")
    lines = shapely.linestrings([[places[a], places[b]] for a, b in ends[once].tolist()])
    _write_shapefile(folder / "roads.shp", "LineString", shapely.to_wkb(lines), fields)
    points = shapely.to_wkb(shapely.points(list(places.values())))
    _write_shapefile(folder / "nodes.shp", "Point", points, {"NODE": np.array(list(places))})

    _write_workbook(folder / "trips_2026.xlsx", "Trips", tables.trips())
    _write_workbook(folder / "trips_2045.xlsx", "Trips", tables.trips(tables.GROWTH_BY_2045))
    _write_workbook(folder / "schemes.xlsx", "Schemes", tables.schemes())
    write_csv(folder / "turns.csv", tables.turns())
    write_csv(folder / "zones.csv", tables.zones())
    model = read_model(write_text(folder / FINISHED_MODEL, _MODEL))
    write_csv(folder / "counts.csv", tables.counts(model))


def _write_shapefile(path: Path, kind: str, shapes: Any, fields: dict[str, Any]) -> None:
    from pyogrio.raw import write  # type: ignore[import-untyped]

    cells = [
        field.astype(object) if field.dtype.kind == "U" else field for field in fields.values()
    ]
    write(str(path), shapes, cells, list(fields), geometry_type=kind, crs="EPSG:4326")


def _write_workbook(path: Path, title: str, table: tables.Table) -> None:
    from xlsxwriter import Workbook

    with Workbook(path) as book:
        sheet, bold = book.add_worksheet(title), book.add_format({"bold": True})
        for at, (name, cells) in enumerate(table.items()):
            sheet.write(0, at, name.replace("_", " ").capitalize(), bold)
            sheet.write_column(1, at, cells)
        sheet.freeze_panes(1, 0)
        sheet.autofit()
