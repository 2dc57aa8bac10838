"""One period of a model, with some projects built, as plain Python values."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..model.model import Model
from ..model.network import Network
from ..model.projects import Project
from .curves import Delay
from .edits import Edit, Row, built_rows, edits_of, open_changes
from .model import Node, Trips, trips_of

# A link by its place, or a turn by the places of its two links.
Step = int | tuple[int, int]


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
    model: Model,
    period: str | None = None,
    year: int | None = None,
    built: Iterable[Project] = (),
    design: Sequence[int] | None = None,
) -> World:
    """The links that the `built` projects add come after the network's.

    With a `design`, only those of the projects are built for which it has a 1.
    """
    (scenario,) = model.scenarios(period=period, year=year)
    network, factor = model.network_in(scenario.period), model.periods[scenario.period]
    projects = list(built)
    design = [1] * len(projects) if design is None else design
    edits = edits_of(network, projects, design, scenario.period)
    rows = built_rows(network, edits)
    delays: dict[Step, Delay] = {at: _delay(row, network) for at, row in enumerate(rows)}
    closed = set(network.no_through_nodes.tolist())
    for turn in _meeting(rows, closed):
        delays[turn] = _turn(rows[turn[0]], rows[turn[1]], network, edits)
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


def _turn(before: Row, after: Row, network: Network, edits: list[Edit]) -> Delay:
    nodes = before["from_node"], before["to_node"], after["to_node"]
    has_turns = network.turns is not None or any(
        c.via is not None and holds for _, c, holds in edits
    )
    is_banned = has_turns and nodes[0] == nodes[2] and not network.u_turns
    today = Delay(math.inf if is_banned else 0.0)
    for turn in network.turns.rows if network.turns else ():
        if turn.nodes == nodes or turn.links == (before["link_ids"], after["link_ids"]):
            today = Delay(turn.penalty, turn.capacity, turn.b, turn.power)
    delay = today
    of_turn = [edit for edit in edits if (edit[1].from_node, edit[1].via, edit[1].to_node) == nodes]
    for change in open_changes(of_turn):
        usual = {"add": 0.0, "change": delay.free_flow_time, "close": math.inf}[change.action]
        penalty = usual if change.penalty is None else change.penalty
        delay = replace(delay, free_flow_time=penalty, **change.columns)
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
