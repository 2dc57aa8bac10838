"""The links and the movements of a written GMNS folder."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...assignment.junctions import meeting_links
from ...model.delays import Delays
from ...model.geometry import node_points
from ...model.link_finder import LinkFinder
from ...model.link_rows import NO_LIMIT
from ...model.network import Network
from ...model.turns import BANNED, Turn
from ...model.units import METRES, METRES_PER_HOUR, PER_HOUR
from ...model.uses import Uses, words_of
from ...support.arrays import Flags, Floats

# The schema's limit.
_TOP_SPEED = 200
_MOVEMENT_HEADINGS = (
    "mvmt_id node_id ib_link_id ob_link_id type penalty capacity alpha beta allowed_uses"
)


def link_columns(network: Network, uses: Uses) -> dict[str, Any]:
    is_open = ~Delays.of(network).closed
    lanes = np.where(np.nan_to_num(network.lanes) % 1 == 0, np.fmax(network.lanes, 1), 1)
    columns: dict[str, Any] = {
        "link_id": network.link_ids,
        "from_node_id": network.from_node,
        "to_node_id": network.to_node,
        "directed": [True] * network.num_links,
        "length": network.length,
        "lanes": np.where(np.isfinite(network.free_flow_time), lanes, 0).astype(int),
        "capacity": np.minimum(network.capacity, NO_LIMIT) / lanes,
        "free_speed": _speeds(network),
        "toll": network.toll,
        "VDF_fftt1": np.where(np.isfinite(network.free_flow_time), network.free_flow_time, np.nan),
        "VDF_cap1": np.minimum(network.capacity, NO_LIMIT),
        "VDF_alpha1": network.b,
        "VDF_beta1": network.power,
    }
    if "allowed_uses" in network.columns or not is_open.all():
        columns["allowed_uses"] = _allowed_uses(network, uses, is_open)
    for name in network.columns:
        if name not in ("lanes", "allowed_uses"):
            columns["facility_type" if name == "link_type" else name] = getattr(network, name)
    return columns | {f"toll_{name}": tolls for name, tolls in network.class_tolls.items()}


def _speeds(network: Network) -> Floats:
    units = network.units
    if not (units.length and units.speed):
        return np.full(network.num_links, np.nan)
    scale = METRES[units.length] / METRES_PER_HOUR[units.speed] * units.per_hour
    with np.errstate(all="ignore"):
        speeds = scale * network.length / network.free_flow_time
    return np.where((speeds > 0) & (speeds <= _TOP_SPEED), speeds, np.nan)


def _allowed_uses(network: Network, uses: Uses, is_open: Flags) -> list[str]:
    """Other programs know cars as `auto` only."""
    cells = network.allowed_uses
    (name, aliases), *others = uses.aliases.items()
    lacking = uses.allowed(cells, name) & ("auto" in aliases and not others)
    return [
        "none"
        if not open_
        else f"{cell};auto"
        if add and cell and "auto" not in words_of(cell)
        else cell
        for cell, open_, add in zip(cells.tolist(), is_open.tolist(), lacking.tolist(), strict=True)
    ]


def movement_columns(network: Network) -> dict[str, Any]:
    """A node that has any rule lists all that is allowed there."""
    graph, finder = network.topology, LinkFinder(network)
    listed = {
        pair: turn
        for turn in (network.turns.rows if network.turns else ())
        for pair in finder.turning(turn)
    }
    ins, outs = meeting_links(graph)
    is_back = graph.tail[ins] == graph.head[outs]
    ruled = [
        *graph.head[[into for into, _ in listed]],
        *graph.head[ins[is_back & (network.u_turns and bool(listed))]],
    ]
    there = np.isin(graph.head[ins], ruled)
    by_node: dict[int, list[tuple[int, int, Turn]]] = {}
    for into, out, back in zip(*(x[there].tolist() for x in (ins, outs, is_back)), strict=True):
        usual = Turn(None, None, BANNED if back and not network.u_turns else 0.0)
        by_node.setdefault(int(graph.head[into]), []).append(
            (into, out, listed.get((into, out), usual))
        )
    ids, points = network.link_ids.tolist(), node_points(network)
    rows: list[tuple[Any, ...]] = []
    seconds = PER_HOUR["second"] / network.units.per_hour
    for node, turns in by_node.items():
        # A node without any row would have no rule.
        for into, out, turn in [one for one in turns if one[2].penalty < BANNED] or turns[:1]:
            kind = _kind_of_turn(
                points[[graph.tail[into], node, graph.head[out]]],
                graph.tail[into] == graph.head[out],
            )
            delay = (turn.capacity, turn.b, turn.power) if turn.capacity < math.inf else (None,) * 3
            rule = (
                (None, *delay, "none")
                if turn.penalty == BANNED
                else (turn.penalty * seconds, *delay, None)
            )
            rows.append(
                (len(rows) + 1, network.nodes[node].item(), ids[into], ids[out], kind, *rule)
            )
    return {
        heading: [row[at] for row in rows] for at, heading in enumerate(_MOVEMENT_HEADINGS.split())
    }


def _kind_of_turn(points: Floats, is_back: bool) -> str:
    (x, y), (next_x, next_y) = np.diff(points, axis=0).tolist()
    angle = math.degrees(math.atan2(x * next_y - y * next_x, x * next_x + y * next_y))
    return "uturn" if is_back else "left" if angle > 35 else "right" if angle < -35 else "thru"
