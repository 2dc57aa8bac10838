"""Writing a network with its demand, or a whole model, as GMNS."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...model.demand import Demand
from ...model.model import Model
from ...model.network import Network
from ...model.uses import CARS_ALONE
from ...support.arguments import require_type
from ...support.atomic_files import FilePath, write_text
from ...support.ids import Id, joined
from ...support.messages import warn
from ...tables.writer import write_csv
from .written_links import link_columns, movement_columns
from .written_nodes import Nodes

_VERSION = "0.96"
# The schemas want a heading for each of their fields, even where all its cells are empty.
_FIELDS = {
    "link.csv": "name geometry_id geometry parent_link_id dir_flag grade facility_type "
    "bike_facility ped_facility parking allowed_uses jurisdiction row_width",
    "node.csv": "name z_coord ctrl_type parent_node_id",
    "config.csv": "short_length long_length speed crs geometry_field_format currency id_type",
}
FILES = (
    "link.csv",
    "node.csv",
    "config.csv",
    "demand.csv",
    "movement.csv",
    "curve.csv",
    "model.toml",
)


def write_gmns(
    folder: FilePath, network: Network | Model, demand: Demand | None = None
) -> list[Path]:
    """Writes link.csv, node.csv, config.csv and, given demand, demand.csv. Returns their paths.

    Turns go to movement.csv and curves to curve.csv. A `Model` also gets a model.toml, without its
    projects. Read back, they give the same equilibrium. Files of those names are replaced.

    >>> import roadwright as rw
    >>> paths = rw.write_gmns("town", rw.read_model("data/demo/model.toml"))
    """
    folder, model = Path(folder), network if isinstance(network, Model) else None
    if model and demand is not None:
        raise InputError("a Model holds its demand, so give no other")
    roads = model.network if model else network
    require_type("network", roads, Network)
    assert isinstance(roads, Network)
    demands = list(model.demand.values()) if model else [] if demand is None else [demand]
    nodes = Nodes(roads, _zone_by_node(roads, demands))
    tables = {
        "link.csv": link_columns(roads, model.uses if model else CARS_ALONE)
        | {"to_node_id": nodes.heads},
        "node.csv": nodes.columns(),
        "config.csv": _config(folder, roads, model, demands),
    }
    if demands:
        tables["demand.csv"] = _trips(model) if model else _pairs(demands)
    # One from an earlier network would be applied to this one.
    if roads.turns or (folder / "movement.csv").exists():
        tables["movement.csv"] = movement_columns(roads)
    if roads.curves:
        points = [(name, *point) for name, curve in roads.curves.items() for point in curve]
        tables["curve.csv"] = dict(
            zip(("curve", "x", "factor"), zip(*points, strict=True), strict=True)
        )
    settings = _model_text(model, tables["link.csv"]) if model else None
    for name, fields in _FIELDS.items():
        empty = [None] * len(next(iter(tables[name].values())))
        tables[name] |= {field: empty for field in fields.split() if field not in tables[name]}
    paths = [write_csv(folder / name, columns, marked=False) for name, columns in tables.items()]
    return paths if settings is None else [*paths, write_text(folder / "model.toml", settings)]


def _zone_by_node(network: Network, demands: list[Demand]) -> dict[str, Id]:
    zones = joined(*(demand.zones for demand in demands)) if demands else network.nodes[:0]
    network.zone_nodes(zones)  # refuses zones that the network lacks
    if network.zones:
        return {str(node): zone for zone, node in network.zones.items()}
    return {str(zone): zone for zone in zones.tolist()}


def _pairs(demands: list[Demand]) -> dict[str, Any]:
    return {
        "o_zone_id": joined(*(demand.origin for demand in demands)),
        "d_zone_id": joined(*(demand.destination for demand in demands)),
        "volume": np.concatenate([demand.volume for demand in demands]),
    }


def _trips(model: Model) -> dict[str, Any]:
    demands, usual = list(model.demand.values()), model.network.demand_multiplier
    counts = [len(demand.volume) for demand in demands]
    columns = _pairs(demands)
    columns["volume"] *= np.repeat([1 if d.has_multiplier else usual for d in demands], counts)
    for at, label in enumerate(("class", "period", "year")):
        values = [key[at] for key in model.demand]
        if len((model.classes, model.periods, set(values) | {None})[at]) > 1:
            columns[label] = np.repeat(np.array(values, dtype=object), counts)
    return columns


def _config(
    folder: Path, network: Network, model: Model | None, demands: list[Demand]
) -> dict[str, Any]:
    units = model.units if model else network.units
    settings: dict[str, object] = {
        "dataset_name": folder.absolute().name,
        "version_number": _VERSION,
        "toll_factor": network.toll_factor,
        "distance_factor": network.distance_factor,
        "demand_multiplier": network.demand_multiplier,
    }
    for demand in demands[:1]:
        # A table of demand has no place for its own settings.
        of_demand = {"toll_factor": demand.toll_factor, "distance_factor": demand.distance_factor}
        of_demand["demand_multiplier"] = 1.0 if demand.has_multiplier or model else None
        settings |= {name: value for name, value in of_demand.items() if value is not None}
    known = {"long_length": units.length, "speed": units.length and units.speed, "crs": network.crs}
    known |= {
        "currency": units.currency,
        "time_unit": None if units.time == "minute" else units.time,
    }
    return {
        name: [value] for name, value in (settings | {k: v for k, v in known.items() if v}).items()
    }


def _model_text(model: Model, links: dict[str, Any]) -> str:
    """Adds each period's own columns to the `links`."""
    import tomli_w

    periods = {}
    for number, (name, period) in enumerate(model.periods.items(), 1):
        if "turns" in period.columns:
            warn(f"the period {name} has turns of its own, which GMNS files do not keep")
        of_period = link_columns(model.network_in(name), model.uses) if period.columns else {}
        differing = [
            heading
            for heading, values in of_period.items()
            if heading != "to_node_id"
            and list(map(str, values)) != list(map(str, links.get(heading, ())))
        ]
        links |= {f"period{number}_{heading}": of_period[heading] for heading in differing}
        columns = {heading: f"period{number}_{heading}" for heading in differing}
        periods[name] = _given(
            {
                "capacity_factor": period.capacity_factor,
                "per_year": period.per_year,
                "columns": columns or None,
            }
        )
    factors = {"toll_factor": model.toll_factor, "distance_factor": model.distance_factor}
    through = {
        "through_zones": model.network.through_zones,
        "capacity_per_lane": model.network.capacity_per_lane,
    }
    content = {
        "title": model.title or None,
        "units": _given(asdict(model.units)),
        "network": _given({"links": "link.csv", **through, **factors}),
        "classes": {name: _given(asdict(kind)) for name, kind in model.classes.items()},
        "periods": periods,
        "demand": [{"file": "demand.csv"}],
        "appraisal": model.appraisal and _given(asdict(model.appraisal)),
        "stages": [_given(asdict(stage)) for stage in model.stages] or None,
    }
    return tomli_w.dumps(_given(content))


def _given(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {
        k: v.item() if isinstance(v, np.generic) else v for k, v in keys.items() if v is not None
    }
