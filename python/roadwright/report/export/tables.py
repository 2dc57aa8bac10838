"""The CSV and GeoJSON files."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from ...assignment.link_costs import CostWeights
from ...errors import InputError
from ...io import write_gmns, write_tntp
from ...model.geometry import link_lines, node_points, to_wgs_84
from ...model.model import Model, Scenario
from ...model.network import Network
from ...studies import Comparison, MethodScore, Sweep
from ...studies.before_after import BeforeAfter, Decided
from ...studies.traffic import Traffic, ZonePairs, quietly
from ...support.arrays import Floats
from ...support.atomic_files import write_text
from ...support.ids import positions
from ...support.messages import warn
from ...tables.writer import write_csv
from ..map.layout import are_degrees

Columns = dict[str, list[Any]]
_NAMING = ("name", "link_type")


def write_json(path: Path, value: object, indent: int | None = None) -> None:
    write_text(path, json.dumps(value, allow_nan=False, indent=indent) + "\n")


def write_decisions(folder: Path, change: Decided, losses: Floats) -> None:
    columns = {"decision": change.names, "option": change.design[change.taken].tolist()}
    write_csv(folder / "decisions.csv", columns | {"cost": change.costs, "lost_without": losses})


def write_study(folder: Path, study: Sweep | Comparison) -> None:
    if isinstance(study, Comparison):
        rows = [asdict(score) for score in study.scores]
        names = [field.name for field in fields(MethodScore)]
        write_csv(folder / "comparison.csv", {name: [row[name] for row in rows] for name in names})
        return
    names = ["cost", "objective", "lower_bound", "status"]
    columns = {name: [getattr(result, name) for result in study.results] for name in names}
    chosen = ["; ".join(result.chosen) for result in study.results]
    write_csv(folder / "sweep.csv", {"budget": study.budgets, **columns, "chosen": chosen})


def link_columns(traffic: Traffic, *, valued: bool = False) -> Columns:
    """With `valued`, also what more capacity, time or toll does to total travel time."""
    network = traffic.network
    arrays = {
        "link": network.link_ids,
        "from": network.from_node,
        "to": network.to_node,
        **{name: getattr(network, name) for name in _NAMING if name in network.columns},
        "capacity": network.capacity,
        "free_flow_time": network.free_flow_time,
        "flow": traffic.flow,
        "time": traffic.time,
        "flow_over_capacity": traffic.saturation,
        **{f"flow_{name}": flow for name, flow in traffic.class_flows.items()},
    }
    if valued and traffic.sensitivity:
        arrays |= {
            f"sensitivity_to_{name}": values for name, values in vars(traffic.sensitivity).items()
        }
    return {name: values.tolist() for name, values in arrays.items()}


def compared_link_columns(change: BeforeAfter, traffics: tuple[Traffic, Traffic]) -> Columns:
    """A row for each link that exists before or after. Cells are empty where it does not."""
    full = change.full
    before, after = map(link_columns, traffics)
    row_before, row_after = (
        positions(traffic.network.link_ids, full.link_ids) for traffic in traffics
    )
    kept = np.flatnonzero((row_before >= 0) | (row_after >= 0))
    decided = {
        link: name
        for name, links in zip(change.names, change.links, strict=True)
        for link in links.tolist()
    }
    columns: Columns = {
        "link": full.link_ids[kept].tolist(),
        "from": full.from_node[kept].tolist(),
        "to": full.to_node[kept].tolist(),
        **{name: getattr(full, name)[kept].tolist() for name in _NAMING if name in full.columns},
        "decision": [decided.get(link) for link in kept.tolist()],
    }
    measures = [name for name in after if name not in columns]
    for suffix, table, rows in (("", after, row_after), ("_before", before, row_before)):
        for name in measures:
            columns[name + suffix] = [
                table[name][row] if row >= 0 else None for row in rows[kept].tolist()
            ]
    return columns


def stacked(tables: Sequence[Mapping[str, Any]], scenarios: Sequence[Scenario | None]) -> Columns:
    """One table below another. Where there are several, columns say whose each row is."""
    columns: Columns = {name: [] for table in tables for name in table}
    for table, scenario in zip(tables, scenarios, strict=True):
        rows = len(next(iter(table.values())))
        for name in list(columns):
            if name in table:
                columns[name] += list(table[name])
            elif name not in Scenario._fields:
                columns[name] += [None] * rows
        for name, label in scenario._asdict().items() if scenario and len(tables) > 1 else ():
            if label is not None:
                columns.setdefault(name, []).extend([label] * rows)
    return columns


def write_links(folder: Path, columns: Columns, network: Network) -> None:
    """The CSV file; and GeoJSON, if the links can be placed on the earth."""
    write_csv(folder / "link_results.csv", columns)
    lines = _on_the_earth(network)
    if lines is None:
        return
    by_id = dict(zip(map(str, network.link_ids.tolist()), lines, strict=True))
    features = []
    for row in zip(*columns.values(), strict=True):
        properties = dict(zip(columns, map(_json_value, row), strict=True))
        points = by_id[str(properties["link"])]
        line = (
            {"type": "LineString", "coordinates": points.tolist()}
            if np.isfinite(points).all()
            else None
        )
        features.append({"type": "Feature", "geometry": line, "properties": properties})
    write_json(folder / "link_results.geojson", {"type": "FeatureCollection", "features": features})


def _on_the_earth(network: Network) -> list[Floats] | None:
    """By link: its line in WGS 84, which is all that GeoJSON may hold."""
    points = node_points(network)
    known = points[~np.isnan(points[:, 0])]
    if not len(known) or not (network.crs or are_degrees(known)):
        return None
    lines = link_lines(network)
    if not network.crs:
        return lines
    try:
        moved = to_wgs_84(network.crs, np.concatenate(lines))
    except InputError as error:
        warn(f"link_results.geojson is not written: {error}")
        return None
    return np.split(moved, np.cumsum([len(line) for line in lines])[:-1])


def write_details(folder: Path, traffics: Sequence[Traffic]) -> None:
    """Totals by class and link type, and turning volumes."""
    solved = [traffic for traffic in traffics if traffic.has_details]
    for name, part in (("totals.csv", "totals"), ("turn_results.csv", "turns")):
        tables = [getattr(traffic.equilibrium, part) for traffic in solved]
        if any(len(column) for table in tables for column in table.values()):
            write_csv(folder / name, stacked(tables, [traffic.scenario for traffic in solved]))


def write_zones(folder: Path, pairs: ZonePairs, times: dict[str, Floats]) -> None:
    """`times` are by pair, under the names of their columns."""
    ends = {"origin": pairs.zones[pairs.origin], "destination": pairs.zones[pairs.destination]}
    by_pair = {**ends, "trips": pairs.trips, **times}
    means = {f"mean_{name}": pairs.mean_by_origin(values) for name, values in times.items()}
    by_zone = {"zone": pairs.zones, "trips_out": pairs.trips_out, **means}
    for name, columns in (("zone_times.csv", by_pair), ("zone_results.csv", by_zone)):
        write_csv(folder / name, columns)


def write_network(folder: Path, model: Model) -> None:
    """TNTP has room for one class and period, and its file says what else it lacks."""
    if not model.is_plain:
        write_gmns(folder / "gmns", model)
        return
    trips = model.demand_in(model.scenarios()[0])
    network, demand = CostWeights(model, trips).baked(model.network, *trips.values())
    demand.toll_factor = demand.distance_factor = None
    write_gmns(folder / "gmns", network, demand)
    with quietly():
        write_tntp(folder / "tntp" / "network", network, demand)


def _json_value(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value
