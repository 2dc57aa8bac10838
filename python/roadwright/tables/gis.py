"""Shapefiles, GeoPackages, GeoJSON, DBF and SpatiaLite as tables, through pyogrio."""

from __future__ import annotations

import json
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..support.extras import import_extra
from ..support.messages import option, quoted
from ..support.text import listing
from .cells import Cells, cells_of
from .choice import Candidate, Chooser
from .columns import Column, CutHeading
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
_DBF_HEADING = 10
_FIRST_FEATURE_WITHIN = 1 << 18


@dataclass(frozen=True)
class Layer(Sheet):
    crs: str | None = None
    # The names of the file's other layers.
    others: Sequence[str] = ()
    # In GeoJSON: the `id` that each feature has beside its properties.
    feature_ids: Cells | None = None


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
        if is_dbase:
            headings = [CutHeading(h) if len(h) == _DBF_HEADING else h for h in headings]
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
    rows = np.arange(1, len(ids) + 1)
    origin = Origin(name, rows, source.decimal, row_word="feature", zero_may_be_empty=is_dbase)
    others = [other for other, _ in layers if other != layer]
    return Layer(origin, name, headings, cells, meta["crs"], others, _feature_ids(source))


def _feature_ids(source: Source) -> Cells | None:
    """GDAL makes them a column only if they are text."""
    if source.path.suffix.lower() in _STARTS:
        return None
    with source.open() as stream:
        start = stream.read(_FIRST_FEATURE_WITHIN).decode("utf-8", "ignore")
    found = re.search(r'"features"\s*:\s*\[\s*', start)
    with suppress(ValueError, AttributeError, KeyError, RecursionError):
        if found and json.JSONDecoder().raw_decode(start, found.end())[0].get("id") is None:
            return None
    with suppress(ValueError, AttributeError, KeyError, RecursionError):
        ids = [feature.get("id") for feature in json.loads(source.data)["features"]]
        if all(isinstance(number, int) for number in ids) and len(set(ids)) == len(ids):
            return cells_of(ids)
    return None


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
    # pyogrio splits a path at these, as it would a URL, unless it is of a kind of GDAL's own.
    return f"/vsisubfile/0,{path}" if "!" in path or ";" in path else path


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
    fits = [
        len(required & match_columns(layer.headings, columns, naming).keys()) for layer in found
    ]
    best = [layer for layer, fit in zip(found, fits, strict=True) if fit == max(fits)]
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
