"""Open Matrix (OMX) files: HDF5, with matrices under /data and zone ids under /lookup."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..errors import InputError
from ..model.demand import Demand, with_listed_zones
from ..support.extras import import_extra
from ..support.ids import Ids, id_column, positions
from ..support.limits import LIMITS, check_count
from ..support.messages import option, quoted, warn
from ..support.text import listing
from ..tables.source import Source
from ..tables.table import parse_id

# A small compressed file may claim any shape.
MAX_ZONES = 30_000
NUMBERED = "1..n"
_CELLS_AT_ONCE = 2_000_000


def is_omx(source: Source) -> bool:
    return source.path.suffix.lower() == ".omx" or source.head.startswith(b"\x89HDF\r\n\x1a\n")


def read_omx(source: Source, matrix: str | None, mapping: str | None) -> Demand:
    h5py = import_extra("h5py", "omx", f"{source.name}: reading OMX")
    with source.open() as stream:
        try:
            with h5py.File(stream, "r") as file:
                trips = _choose(_datasets(h5py, file, "data"), "matrix", matrix)
                if trips.ndim != 2:
                    raise InputError(f"expected a matrix, found the shape {trips.shape}")
                if max(trips.shape) > MAX_ZONES:
                    raise InputError(
                        f"{max(trips.shape):,} zones are over the limit of {MAX_ZONES:,}"
                    )
                if trips.dtype.kind not in "iuf":
                    raise InputError("expected a matrix of numbers")
                origins, destinations = _ends(_datasets(h5py, file, "lookup"), mapping, trips.shape)
                return _read_blocks(source, trips, origins, destinations)
        except MemoryError:
            raise
        except InputError as error:
            raise InputError(f"{source.name}: {error}") from None
        except Exception as error:  # HDF5 reports damage through many built-in exceptions
            raise InputError(f"{source.name}: not an OMX file, or a damaged one: {error}") from None


def names_in(source: Source, group: str) -> list[str]:
    """The file's matrices (`data`), or its mappings (`lookup`)."""
    h5py = import_extra("h5py", "omx", f"{source.name}: reading OMX")
    try:
        with source.open() as stream, h5py.File(stream, "r") as file:
            return list(_datasets(h5py, file, group))
    except (OSError, KeyError, RuntimeError) as error:
        raise InputError(f"{source.name}: not an OMX file, or a damaged one: {error}") from None


def _datasets(h5py: Any, file: Any, group: str) -> dict[str, Any]:
    """A group's datasets, without those that lead to other files."""

    def members(parent: Any, kind: type) -> dict[str, Any]:
        inside = [
            name for name in parent if isinstance(parent.get(name, getlink=True), h5py.HardLink)
        ]
        return {name: parent[name] for name in inside if isinstance(parent[name], kind)}

    found = members(members(file, h5py.Group).get(group, {}), h5py.Dataset)
    return {name: data for name, data in found.items() if not (data.external or data.is_virtual)}


def _choose(datasets: dict[str, Any], kind: str, name: str | None) -> Any:
    if name in datasets:
        return datasets[name]
    if not datasets:
        raise InputError(f"the file holds no {kind}")
    if name is None and len(datasets) == 1:
        return next(iter(datasets.values()))
    problem = f"it has more than one {kind}" if name is None else f"no {kind} {name!r}"
    raise InputError(
        f"{problem}. Choose among {listing(map(quoted, datasets), most=20)}, "
        f"as in {option(kind, next(iter(datasets)))}"
    )


def _read_blocks(source: Source, trips: Any, origins: Ids, destinations: Ids) -> Demand:
    """Most cells of a large matrix are empty, so only the others are kept."""
    step = max(_CELLS_AT_ONCE // max(len(destinations), 1), 1)
    step = max(step // trips.chunks[0], 1) * trips.chunks[0] if trips.chunks else step
    marker = _marker(trips)
    parts, unknown = [(origins[:0], destinations[:0], np.zeros(0))], 0
    # Counted first only where it could be too many, as that reads the matrix twice.
    if trips.size > LIMITS["pairs with trips"]:
        blocks = (trips[first : first + step] for first in range(0, len(origins), step))
        pairs = sum(np.count_nonzero(_has_trips(block, marker)) for block in blocks)
        check_count("pairs with trips", int(pairs))
    for first in range(0, len(origins), step):
        block = trips[first : first + step]
        unknown += int(np.isnan(block).sum())
        rows, columns = np.nonzero(_has_trips(block, marker))
        parts.append((origins[first + rows], destinations[columns], block[rows, columns]))
    if unknown:
        warn(f"{source.name}: NaN is read as no trips, in {unknown:,} of the cells")
    origin, destination, volume = map(np.concatenate, zip(*parts, strict=True))
    demand = Demand(origin=origin, destination=destination, volume=volume)
    return with_listed_zones(demand, origins, destinations)


def _has_trips(block: Any, marker: Any) -> Any:
    return (block != 0) & ~np.isnan(block) & (block != marker)


def _marker(trips: Any) -> Any:
    """What stands for a missing value, in the precision of the cells; NaN if nothing does."""
    try:
        marker = float(np.ravel(trips.attrs["NA"])[0])
    except (KeyError, IndexError, TypeError, ValueError):
        return np.nan
    with np.errstate(over="ignore"):
        return trips.dtype.type(marker) if trips.dtype.kind == "f" else marker


def _ends(lookups: dict[str, Any], mapping: str | None, shape: tuple[int, int]) -> list[Ids]:
    """The zones of the rows and of the columns. A lookup's `DIM` says that it is only for one."""
    dims = {
        name: np.ravel(lookup.attrs.get("DIM", [])).tolist() for name, lookup in lookups.items()
    }
    if shape[0] != shape[1] and not any(dims.values()):
        raise InputError(f"expected a square matrix, found the shape {shape}")
    found = []
    for axis, size in enumerate(shape):
        fitting = {name: lookups[name] for name, axes in dims.items() if axes in ([], [axis])}
        if lookups and not fitting and mapping != NUMBERED:
            raise InputError(f"no lookup says which zones the {('rows', 'columns')[axis]} are")
        named = None if mapping in lookups.keys() - fitting.keys() else mapping
        found.append(_zones(fitting, named, size))
        for zone in found[-1][positions(found[-1], found[-1]) != np.arange(size)]:
            raise InputError(f"zone {zone} is repeated")
    return found


def _zones(lookups: dict[str, Any], mapping: str | None, size: int) -> Ids:
    if mapping == NUMBERED:
        return np.arange(1, size + 1)
    if not lookups:
        raise InputError(
            f"it does not say which zone each row is. If they are the zones 1 to {size} "
            f"in order, say so with {option('mapping', NUMBERED)}"
        )
    lookup = _choose(lookups, "mapping", mapping)
    if lookup.shape != (size,):
        raise InputError(f"expected a mapping of {size} zones, found the shape {lookup.shape}")
    if lookup.dtype.kind in "SO":
        return id_column("mapping", np.array([parse_id(z.strip()) for z in lookup.asstr("utf-8")]))
    return id_column("mapping", lookup[()])
