"""Writing a network, and its demand and coordinates, as TNTP."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import numpy as np

from ...model.delays import Delays, closed_links
from ...model.demand import Demand
from ...model.network import Network
from ...support.arguments import require_type
from ...support.atomic_files import FilePath, write_text
from ...support.ids import joined, positions
from ...support.limits import LIMITS
from ...support.messages import warn
from ...support.text import listing
from ...tables.numerals import number_text
from ...tables.writer import write_csv

_LINK_HEADINGS = "init_node term_node capacity length free_flow_time b power speed toll link_type"
_ENTRIES_PER_LINE = 5


def write_tntp(prefix: FilePath, network: Network, demand: Demand | None = None) -> list[Path]:
    """Writes PREFIX_net.tntp and, where there is content, _trips.tntp and _node.tntp.

    Read back, they give the same equilibrium of cars, unless a warning names what TNTP cannot
    hold. If that is the ids of the nodes, they are numbered anew and PREFIX_ids.csv lists the
    numbers. Returns the paths of the files.

    >>> import roadwright as rw
    >>> roads = rw.Network({"from": [1, 2], "to": [2, 3], "capacity": 900, "time": [4, 6]})
    >>> trips = rw.Demand(origin=[1], destination=[3], volume=[1200])
    >>> [path.name for path in rw.write_tntp("road", roads, trips)]
    ['road_net.tntp', 'road_trips.tntp']
    """
    require_type("network", network, Network)
    stem = os.fspath(prefix)
    if lost := _lost(network):
        warn(
            f"{stem}_net.tntp: TNTP cannot hold the {listing(lost)}, so its equilibrium is "
            "another. GMNS can"
        )
    numbering = _Numbering(network, demand)
    paths = [write_text(f"{stem}_net.tntp", _network_text(network, numbering))]
    if demand is not None:
        paths.append(write_text(f"{stem}_trips.tntp", _trips_text(network, demand, numbering)))
    if network.coordinates:
        paths.append(write_text(f"{stem}_node.tntp", _nodes_text(network, numbering)))
    if not numbering.keeps_ids:
        zone_at = {str(node): zone for zone, node in network.zones.items()}
        numbers, zones = numbering.of, map(zone_at.get, numbering.of)
        paths.append(
            write_csv(
                f"{stem}_ids.csv", {"number": numbers.values(), "node": numbers, "zone": zones}
            )
        )
        if demand is None:
            warn(
                f"{paths[0]}: the nodes are numbered anew, as {paths[-1]} lists; demand must be too"
            )
    return paths


def _lost(network: Network) -> list[str]:
    delays = Delays.of(network)
    has = {
        "turns": network.turns,
        "preloads": delays.preload.any(),
        "linear terms": delays.linear_term.any(),
        "tolls by class": network.class_tolls,
    }
    return [
        name for name, there in (has | {"delay functions": delays.function.any()}).items() if there
    ]


class _Numbering:
    """TNTP names nodes by number, zones by their nodes, and closes the nodes below some number."""

    def __init__(self, network: Network, demand: Demand | None) -> None:
        ends = network.nodes[:0] if demand is None else network.zone_nodes(demand.zones)
        zones = {*map(str, ends.tolist()), *map(str, network.zones.values())}
        closed = set(map(str, network.no_through_nodes.tolist()))
        all_ids = joined(network.nodes, ends)
        nodes = list(dict.fromkeys([*map(str, all_ids.tolist()), *sorted(zones)]))
        self.keeps_ids = (
            all_ids.dtype.kind == "i"
            and all(str(zone) == str(node) for zone, node in network.zones.items())
            and all(node.isdecimal() for node in nodes)
            and set(sorted(nodes, key=int)[: len(closed)]) == closed
        )
        if self.keeps_ids:
            self.of = {node: int(node) for node in nodes}
        else:
            nodes.sort(key=lambda node: (node not in closed, node not in zones))
            self.of = {node: number for number, node in enumerate(nodes, 1)}
        lowest = 0 if 0 in self.of.values() else 1
        self.first_thru_node = max((self.of[node] + 1 for node in closed), default=lowest)
        # Other programs size their arrays by these counts, so each is the highest number in use,
        # unless that is out of all proportion.
        last_node = max(self.of.values(), default=0)
        last_zone = max((self.of[node] for node in zones | closed), default=last_node)
        self.node_count = last_node if last_node <= LIMITS["nodes"] else len(nodes)
        self.zone_count = last_zone if last_zone <= LIMITS["zones"] else len(zones) or None


def _tags(tags: Mapping[str, float | None]) -> list[str]:
    given = {tag: value for tag, value in tags.items() if value is not None}
    texts = {tag: v if isinstance(v, int) else number_text(v) for tag, v in given.items()}
    return [*(f"<{tag}> {text}" for tag, text in texts.items()), "<END OF METADATA>", ""]


def _network_text(network: Network, numbering: _Numbering) -> str:
    multiplier = network.demand_multiplier
    lines = _tags(
        {
            "NUMBER OF ZONES": numbering.zone_count,
            "NUMBER OF NODES": numbering.node_count,
            "FIRST THRU NODE": numbering.first_thru_node,
            "NUMBER OF LINKS": network.num_links,
            "TOLL FACTOR": network.toll_factor or None,
            "DISTANCE FACTOR": network.distance_factor or None,
            "DEMAND MULTIPLIER": None if multiplier == 1 else multiplier,
        }
    )
    lines += [f"~ Left out: the {name}" for name in _lost(network)]
    lines.append("\t".join(["~", *_LINK_HEADINGS.split(), ";"]))
    names = ("from_node", "to_node", "capacity", "length", "free_flow_time", "b", "power", "toll")
    delays = Delays.of(network)
    is_barred = closed_links(network) & ~delays.closed
    effective = {
        "capacity": delays.capacity,
        "free_flow_time": np.where(is_barred, math.inf, delays.free_flow_time),
    }
    columns = [effective.get(name, getattr(network, name)).tolist() for name in names]
    kinds = network.link_type.tolist()
    columns.append(list(map(int, kinds)) if all(map(str.isdecimal, kinds)) else [1] * len(kinds))
    for tail, head, *values, toll, kind in zip(*columns, strict=True):
        ends = (str(numbering.of[str(node)]) for node in (tail, head))
        lines.append("\t".join(["", *ends, *map(number_text, (*values, 0, toll, kind)), ";"]))
    return "\n".join(lines) + "\n"


def _trips_text(network: Network, demand: Demand, numbering: _Numbering) -> str:
    lines = _tags(
        {
            "NUMBER OF ZONES": numbering.zone_count,
            "TOTAL OD FLOW": math.fsum(demand.volume),
            "TOLL FACTOR": demand.toll_factor,
            "DISTANCE FACTOR": demand.distance_factor,
            # The volumes are scaled already, and the network's multiplier must not apply.
            "DEMAND MULTIPLIER": 1 if demand.has_multiplier else None,
        }
    )
    zones = demand.zones
    own_numbers = [numbering.of[str(node)] for node in network.zone_nodes(zones).tolist()]
    numbers, rank = np.unique(own_numbers, return_inverse=True)
    origins, destinations = (rank[positions(zones, z)] for z in (demand.origin, demand.destination))
    pairs, which = np.unique(origins * len(numbers) + destinations, return_inverse=True)
    volumes = np.bincount(which, demand.volume, len(pairs)).tolist()
    ends = (numbers[end].tolist() for end in np.divmod(pairs, len(numbers) or 1))
    rows = zip(*ends, volumes, strict=True)
    for origin, of_origin in groupby(rows, key=itemgetter(0)):
        entries = [
            f"{destination} : {number_text(volume)};" for _, destination, volume in of_origin
        ]
        lines.append(f"Origin {origin}")
        for start in range(0, len(entries), _ENTRIES_PER_LINE):
            lines.append("    " + "  ".join(entries[start : start + _ENTRIES_PER_LINE]))
    if not volumes:
        lines.append("Origin 1")
    return "\n".join(lines) + "\n"


def _nodes_text(network: Network, numbering: _Numbering) -> str:
    rows = sorted(
        (numbering.of[str(node)], x, y)
        for node, (x, y) in network.coordinates.items()
        if str(node) in numbering.of
    )
    lines = [f"{node}\t{number_text(x)}\t{number_text(y)}\t;" for node, x, y in rows]
    return "\n".join(["Node\tX\tY\t;", *lines]) + "\n"
