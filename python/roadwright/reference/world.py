"""One period of a model, with some projects built, as plain Python values."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..model.model import Model
from ..model.network import Network, link_table
from ..model.projects import LinkChange, Project
from .curves import Delay
from .model import Node, Trips, trips_of

# A link by its place, or a turn by the places of its two links.
Step = int | tuple[int, int]
Row = dict[str, Any]


@dataclass(frozen=True)
class Vehicles:
    """One class. `surcharges` are by link, in time, and infinite where it is banned."""

    pce: float
    trips: Trips
    surcharges: list[float]


@dataclass(frozen=True)
class World:
    """`delays` has every link, and every turn that a route could make."""

    ends: list[tuple[Node, Node]]
    delays: dict[Step, Delay]
    classes: dict[str, Vehicles]


def world_of(
    model: Model, period: str | None = None, year: int | None = None, built: Iterable[Project] = ()
) -> World:
    """The links that the `built` projects add come after the network's."""
    (scenario,) = model.scenarios(period=period, year=year)
    network, factor = model.network_in(scenario.period), model.periods[scenario.period]
    columns = {name: values.tolist() for name, values in link_table(network).items()}
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    changes = [one for project in built for change in project.changes for one in _ways(change)]
    rows = _built_rows(rows, [change for change in changes if change.via is None], network)
    delays: dict[Step, Delay] = {at: _delay(row, network) for at, row in enumerate(rows)}
    closed = set(network.no_through_nodes.tolist())
    for turn in _meeting(rows, closed):
        delays[turn] = _turn(rows[turn[0]], rows[turn[1]], network, changes)
    classes = {
        name: Vehicles(
            model.classes[name].pce,
            trips_of(demand, network),
            [_surcharge(row, model, name, demand) for row in rows],
        )
        for name, demand in model.demand_in(scenario).items()
    }
    return World(
        [(row["from_node"], row["to_node"]) for row in rows],
        {s: replace(d, capacity=d.capacity * factor.capacity_factor) for s, d in delays.items()},
        classes,
    )


def _ways(change: LinkChange) -> list[LinkChange]:
    if not change.two_way:
        return [change]
    return [change, replace(change, from_node=change.to_node, to_node=change.from_node, link=None)]


def _built_rows(today: list[Row], changes: list[LinkChange], network: Network) -> list[Row]:
    rows = list(today)
    for change in changes:
        ends, new = {"from_node": change.from_node, "to_node": change.to_node}, change.columns
        if "lanes" in new and "capacity" in new and network.capacity_per_lane:
            new["capacity"] *= new["lanes"]
        if change.action == "add":
            usual = {"b": 0.15, "power": 4.0, "length": 0.0, "toll": 0.0, "link_ids": change.link}
            rows.append(usual | ends | new)
            continue
        wanted = ends if change.link is None else {"link_ids": change.link}
        (at,) = (at for at, row in enumerate(today) if wanted.items() <= row.items())
        if "lanes" in new and "capacity" not in new:
            new["capacity"] = today[at]["capacity"] * new["lanes"] / today[at]["lanes"]
        rows[at] = today[at] | ({"free_flow_time": math.inf} if change.action == "close" else new)
    return rows


def _delay(row: Row, network: Network) -> Delay:
    function = row.get("delay_function") or "bpr"
    return Delay(
        row["free_flow_time"],
        row["capacity"] * row.get("capacity_factor", 1.0),
        row["b"],
        row["power"],
        function,
        row["length"],
        row.get("preload", 0.0),
        network.curves.get(function, ()),
        row.get("linear_term", 0.0),
    )


def _meeting(rows: list[Row], closed: Collection[Node]) -> list[tuple[int, int]]:
    return [
        (one, other)
        for one, before in enumerate(rows)
        for other, after in enumerate(rows)
        if before["to_node"] == after["from_node"] and before["to_node"] not in closed
    ]


def _turn(before: Row, after: Row, network: Network, changes: list[LinkChange]) -> Delay:
    nodes = before["from_node"], before["to_node"], after["to_node"]
    has_turns = network.turns is not None or any(change.via is not None for change in changes)
    is_banned = has_turns and nodes[0] == nodes[2] and not network.u_turns
    today = Delay(math.inf if is_banned else 0.0)
    for turn in network.turns.rows if network.turns else ():
        if turn.nodes == nodes or turn.links == (before["link_ids"], after["link_ids"]):
            today = Delay(turn.penalty, turn.capacity, turn.b, turn.power)
    delay = today
    for change in changes:
        if (change.from_node, change.via, change.to_node) == nodes:
            usual = {"add": 0.0, "change": today.free_flow_time, "close": math.inf}[change.action]
            penalty = usual if change.penalty is None else change.penalty
            delay = replace(today, free_flow_time=penalty, **change.columns)
    return delay


def _surcharge(row: Row, model: Model, name: str, demand: Any) -> float:
    if not model.uses.allowed(np.array([row.get("allowed_uses", "")], dtype=object), name)[0]:
        return math.inf
    kind, own_toll = model.classes[name], row.get(f"toll_{name}", math.nan)
    per_toll = per_length = None
    if kind.value_of_time:
        per_toll = model.units.per_hour / kind.value_of_time
        per_length = per_toll * kind.cost_per_length or None
    per_toll = _first(model.toll_factor, per_toll, demand.toll_factor, model.network.toll_factor)
    per_length = _first(
        model.distance_factor, per_length, demand.distance_factor, model.network.distance_factor
    )
    toll = row["toll"] if math.isnan(own_toll) else own_toll
    return float(per_toll * toll + per_length * row["length"])


def _first(*factors: float | None) -> float:
    return next(factor for factor in factors if factor is not None)
