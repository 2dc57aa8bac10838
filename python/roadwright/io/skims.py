"""Skims as CSV or OMX."""

from __future__ import annotations

import io
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ..assignment.result import Equilibrium
from ..assignment.skims import SKIMS, Skims
from ..errors import InputError
from ..support.arguments import require_type
from ..support.atomic_files import FilePath, write_bytes
from ..support.extras import import_extra
from ..tables.writer import write_csv


def check_skims_path(path: FilePath) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in (".csv", ".omx"):
        raise InputError(f"{path}: skims are written as .csv or as .omx")
    if suffix == ".omx":
        import_extra("h5py", "omx", f"{path}: writing OMX")


def write_skims(path: FilePath, equilibrium: Equilibrium) -> Path:
    """Writes time, distance, toll and cost between all zones, for each class.

    A CSV file has a row for each class and pair, with empty cells where there is no route. An OMX
    file has matrices such as `truck_time`, with NaN there, and the lookup `zone`.

    >>> import roadwright as rw
    >>> roads = rw.Network({"from": [1, 2], "to": [2, 3], "capacity": 900, "time": [4, 6]})
    >>> trips = rw.Demand(origin=[1], destination=[3], volume=[1200])
    >>> written = rw.write_skims("skims.csv", rw.assign(roads, trips))
    """
    require_type("equilibrium", equilibrium, Equilibrium)
    check_skims_path(path)
    by_class = {name: equilibrium.skims(name) for name in equilibrium.classes}
    if Path(path).suffix.lower() == ".omx":
        return write_bytes(path, _as_omx(by_class))
    zones = next(iter(by_class.values())).zones
    columns = {
        "class": np.repeat(list(by_class), len(zones) ** 2),
        "origin": np.tile(np.repeat(zones, len(zones)), len(by_class)),
        "destination": np.tile(zones, len(zones) * len(by_class)),
    }
    for kind in SKIMS:
        columns[kind] = np.concatenate([_cells(skims, kind).ravel() for skims in by_class.values()])
    return write_csv(path, columns)


def _cells(skims: Skims, kind: str) -> np.ndarray:
    matrix = getattr(skims, kind)
    return np.where(np.isfinite(matrix), matrix, np.nan)


def _as_omx(by_class: Mapping[str, Skims]) -> bytes:
    h5py, buffer = import_extra("h5py", "omx", "writing OMX"), io.BytesIO()
    zones = next(iter(by_class.values())).zones
    with h5py.File(buffer, "w") as file:
        file.attrs["OMX_VERSION"] = np.bytes_("0.2")
        file.attrs["SHAPE"] = np.array([len(zones)] * 2, dtype=np.int32)
        file["lookup/zone"] = np.char.encode(zones) if zones.dtype.kind == "U" else zones
        for name, skims in by_class.items():
            for kind in SKIMS:
                title = f"data/{name.replace('/', '_')}_{kind}"
                matrix = file.create_dataset(
                    title, data=_cells(skims, kind), compression="gzip", compression_opts=1
                )
                matrix.attrs["NA"] = np.nan
    return buffer.getvalue()
