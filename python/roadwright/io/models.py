"""Reads a whole model: from a model file, or from a folder that holds one in its own way."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..model.demand_parts import Part, labelled
from ..model.model import Model
from ..model.units import METRES
from ..model.uses import Uses
from ..support.atomic_files import FilePath
from ..support.messages import assume, keeping_journal
from ..tables.dialects import taplite
from ..tables.source import Source
from .gmns.modes import classes_of
from .links import LinkReader
from .model_file.reader import ModelFile
from .networks import link_file, network_from
from .options import NETWORK_FILES, NetworkOptions
from .readers import demand_parts_from

MODEL_FILE = "model.toml"


def read_model(
    path: FilePath,
    *,
    nodes: FilePath | None = None,
    turns: FilePath | None = None,
    lookup: FilePath | None = None,
    length_unit: str | None = None,
    speed_unit: str | None = None,
    zones: str | None = None,
    through_zones: bool | None = None,
    directed: bool | None = None,
    capacity_per_lane: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
    ignore: Collection[str] = (),
) -> Model:
    """Reads a model.toml, a folder that holds one, or a GMNS or TAPLite folder with its demand.

    The keywords are those of `read_network`, and take the place of what the files say.

    >>> import roadwright as rw
    >>> rw.read_model("data/demo/model.toml")
    <Model: 428 links, 2 classes, 2 periods, 2 years>
    """
    given = {name: value for name, value in locals().items() if name != "path"}
    given |= {name: Path(given[name]) for name in NETWORK_FILES if given[name] is not None}
    with keeping_journal() as journal:
        source = Source(path)
        if source.path.is_dir():
            found = Source(source.path / MODEL_FILE).beside(MODEL_FILE)
            if found:
                assume(f"{source.name} is read by its {found.path.name}")
            model = ModelFile(found, given).model() if found else _folder_model(source.path, given)
        elif source.path.is_file() and not is_model_file(source.path):
            raise InputError(
                f"{source.name}: expected a model file, whose name ends in .toml, or a folder"
            )
        else:
            model = ModelFile(source, given).model()
    model.journal = journal
    model.network.source_files = tuple(journal.files)
    return model


def is_model_file(path: FilePath) -> bool:
    return os.fspath(path).lower().endswith(".toml")


def _folder_model(folder: Path, given: Mapping[str, Any]) -> Model:
    links = Source(link_file(folder), encoding=given["encoding"], decimal=given["decimal"])
    keywords = {k: v for k, v in given.items() if k not in ("encoding", "decimal", "sheet")}
    keywords |= {name: links.like(keywords[name]) for name in NETWORK_FILES if keywords[name]}
    options = NetworkOptions(**keywords)
    is_taplite = LinkReader(links, options).producer is taplite.PRODUCER
    modes = taplite.read_modes(links) if is_taplite else []
    if not modes:
        if (demand := links.beside("demand.csv")) is None:
            raise InputError(
                f"{folder}: the folder has no {MODEL_FILE}, mode_type.csv or demand.csv, so give "
                "the demand too"
            )
        return Model(
            network_from(links, options), demand_parts_from(demand, None, None, options.ignore)
        )
    uses = Uses({mode.name: mode.name for mode in modes})
    network = network_from(links, NetworkOptions(**keywords, uses=uses))
    metres = METRES[network.units.length or str(taplite.PRODUCER.length_unit)]
    classes = {name: kind for name, (kind, _) in classes_of(modes, metres).items()}
    parts: list[Part] = []
    for mode in modes:
        found = demand_parts_from(mode.trips, None, None, options.ignore)
        for _, trips in found:
            taplite.warn_of_repeated_pairs(mode.trips.name, trips.origin, trips.destination)
        parts += labelled(found, (mode.name, None, None))
    return Model(network, parts, classes=classes)
