"""Shapefiles, GeoPackages, GeoJSON, DBF and SpatiaLite as tables, through pyogrio."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..support.extras import import_extra
from ..support.messages import option, quoted
from ..support.text import listing
from .cells import cells_of
from .choice import Candidate, Chooser
from .columns import Column
from .sheet import Naming, Sheet, match_columns
from .source import Source
from .table import Origin

# By suffix: how such a file starts. GDAL would open anything else by its content, also text that
# only points to other files or to the network.
_STARTS = {
    ".shp": (b"\x00\x00\x27\x0a",),
    ".dbf": (b"\x02", b"\x03", b"\x04", b"\x30", b"\x31", b"\x83", b"\x8b", b"\xf5"),
    ".gpkg": (b"SQLite format 3",),
    ".sqlite": (b"SQLite format 3",),
}


@dataclass(frozen=True)
class Layer(Sheet):
    crs: str | None = None
    # The names of the file's other layers.
    others: Sequence[str] = ()


def read_layer(
    source: Source, columns: Sequence[Column], naming: Naming, kind: Chooser | None
) -> Layer:
    """The layer that the source's sheet names, or else the one that has the columns."""
    pyogrio = import_extra("pyogrio", "gis", f"{source.name}: reading a GIS file")
    shapely = import_extra("shapely", "gis", f"{source.name}: reading a GIS file")
    path = _checked_path(source)
    with _reading(source):
        layers = pyogrio.list_layers(path).tolist()
        layer = _choose(
            source,
            layers,
            lambda name: pyogrio.read_info(path, layer=name)["fields"],
            columns,
            naming,
            kind,
        )
        is_dbase = source.path.suffix.lower() in (".shp", ".dbf")
        options = {"encoding": source.encoding} if is_dbase and source.encoding else {}
        meta, ids, shapes, fields = pyogrio.raw.read(
            path, layer=layer, force_2d=True, return_fids=True, **options
        )
        headings, cells = list(meta["fields"]), list(map(cells_of, fields))
        # A GeoPackage may keep the links' own ids as its key.
        key = "" if is_dbase else pyogrio.read_info(path, layer=layer).get("fid_column")
        if key and key not in headings:
            headings, cells = [*headings, key], [*cells, cells_of(ids)]
        if shapes is not None:
            geometry = shapely.from_wkb(shapes, on_invalid="ignore")
            several = shapely.get_type_id(geometry) == shapely.GeometryType.MULTILINESTRING
            geometry[several] = shapely.line_merge(geometry[several], directed=True)
            headings, cells = (
                [*headings, "geometry"],
                [*cells, cells_of(shapely.to_wkt(geometry, rounding_precision=-1))],
            )
    name = source.name if len(layers) == 1 else f"{source.name}, layer {quoted(layer)}"
    if not len(ids):
        raise InputError(f"{name}: expected rows, found none")
    origin = Origin(name, np.arange(1, len(ids) + 1), source.decimal, row_word="feature")
    others = [other for other, _ in layers if other != layer]
    return Layer(origin, name, headings, cells, meta["crs"], others)


def layer_names(source: Source) -> list[str]:
    pyogrio = import_extra("pyogrio", "gis", f"{source.name}: reading a GIS file")
    with _reading(source):
        return [name for name, _ in pyogrio.list_layers(_checked_path(source)).tolist()]


def layer_size(source: Source, name: str) -> int:
    pyogrio = import_extra("pyogrio", "gis", f"{source.name}: reading a GIS file")
    with _reading(source):
        info = pyogrio.read_info(_checked_path(source), layer=name, force_feature_count=True)
    return int(info["features"])


def _checked_path(source: Source) -> str:
    suffix, path = source.path.suffix.lower(), str(source.path.absolute())
    if suffix not in _STARTS:
        if not source.head.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{"):
            raise InputError(f"{source.name}: expected GeoJSON in UTF-8")
        return f"GeoJSON:{path}"
    if not source.head.startswith(_STARTS[suffix]):
        raise InputError(f"{source.name}: not a {suffix} file, or a damaged one")
    for companion in (".dbf", ".shx") if suffix == ".shp" else ():
        if (found := source.beside(source.path.stem.lower() + companion)) is None:
            raise InputError(f"{source.name}: a shapefile needs its {companion} file beside it")
        found.open().close()  # for the journal
    return path


def _choose(
    source: Source,
    layers: list[list[str]],
    fields: Any,
    columns: Sequence[Column],
    naming: Naming,
    kind: Chooser | None,
) -> str:
    names = [name for name, _ in layers]
    wanted = {sheet.casefold() for sheet in source.sheets}
    if wanted and len(layers) > 1:
        layers = [layer for layer in layers if layer[0].casefold() in wanted]
    if not layers:
        raise InputError(
            f"{source.name}: no layer {listing(map(quoted, source.sheets))}; it has "
            f"{listing(map(quoted, names))}"
        )
    if len(layers) == 1:
        return layers[0][0]
    found = [
        Candidate(name, f"layer {quoted(name)}", list(fields(name)), shape or "")
        for name, shape in layers
    ]
    required = {column.name for column in columns if column.required}
    fits = [len(required & match_columns(own.headings, columns, naming).keys()) for own in found]
    best = [own for own, fit in zip(found, fits, strict=True) if fit == max(fits)]
    best = kind.among(source.name, best, naming) if kind else best
    if len(best) > 1:
        raise InputError(
            f"{source.name}: the table could be the layer {listing(quoted(b.name) for b in best)}. "
            f"Choose one with {option('sheet', 'NAME')}"
        )
    return best[0].name


@contextmanager
def _reading(source: Source) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except UnicodeDecodeError:
        raise InputError(
            f"{source.name}: its text is not as it declares. Name its encoding, such as "
            f"{option('encoding', 'cp1252')}"
        ) from None
    except Exception as error:  # GDAL and GEOS have many kinds
        raise InputError(f"{source.name}: cannot be read as a GIS file: {error}") from None
