"""The zones of a GMNS node table, and the nodes that are closed to through traffic."""

from __future__ import annotations

import re

import numpy as np

from ...errors import InputError
from ...model.network import Network
from ...support.ids import Id, id_column, joined, positions
from ...support.messages import assume, option, remarks, warn
from ...tables.columns import Column, keyword, text
from ...tables.dialects import aequilibrae, producers, taplite
from ...tables.dialects.producer import Producer
from ...tables.opening import open_table
from ...tables.source import Source
from ...tables.table import Table, parse_id
from ..options import NetworkOptions

ZONE_COLUMNS = (
    text("zone_id", "zone taz"),
    text("node_type"),
    text("is_centroid", "centroid"),
    text("parent_node_id"),
)
# The type of the node at which a written folder has a centroid's trips arrive.
ARRIVALS = "centroid_arrivals"

Members = dict[Id, list[Id]]


def with_zones(
    network: Network,
    files: tuple[Source, Table],
    options: NetworkOptions,
    producer: Producer,
    settings: taplite.Settings,
) -> Network:
    """`files` are the links' source and the table of nodes."""
    links, table = files
    network, table = _rejoined(network, table)
    nodes, zones = table.ids("node"), table.optional_ids("zone_id")
    centroid = table.flags("is_centroid", default=False)
    centroid |= table.mapped("node_type", lambda cell: keyword(cell) == "centroid", bool)
    if producer is producers.TAPLITE:
        zones = [zone or None for zone in zones]
        centroid |= (closed := taplite.closed_nodes(settings, nodes, zones))
        if closed.any() and options.through_zones is None:
            assume(
                f"{links.name}: the {closed.sum():,} leading zones carry no through traffic, as in "
                "TAPLite"
            )
    first = positions(nodes, nodes)
    for row in np.flatnonzero(first != np.arange(len(nodes))).tolist():
        if zones[row] != zones[first[row]]:
            raise table.error(row, "node", f"node {nodes[row]} is listed twice, in different zones")
    linked = positions(network.nodes, nodes) >= 0
    if producer is aequilibrae.PRODUCER and not aequilibrae.closes_centroids(centroid[linked]):
        centroid[:] = False
    names_nodes = options.zones == "node_id" or not (producer.is_gmns or options.zones)
    if names_nodes and options.through_zones is False:
        # A node that is its own zone is a zone, even if no trip starts or ends there.
        centroid |= np.array(list(map(str, zones))) == nodes.astype(str)
    if (centroid & linked).any():
        network = network.replace(no_through_nodes=nodes[centroid & linked].tolist())
    if names_nodes:
        table.set_aside("zone_id")
        if options.zones is None and any(
            zone not in (None, 0, node) for zone, node in zip(zones, nodes.tolist(), strict=True)
        ):
            warn(
                f"{table.name}: its zones are not used, as the demand is taken to name nodes. Say "
                f"which it names: {option('zones', 'zone_id')}, or node_id"
            )
        return network

    rows_of: dict[Id, list[int]] = {}
    for row, zone in enumerate(zones):
        if zone is not None:
            rows_of.setdefault(zone, []).append(row)
    members = {}
    for zone, rows in rows_of.items():
        usable = [row for row in rows if linked[row]] or rows[:1]
        # Beside a centroid, zone_id only says where the other nodes lie.
        centroids = [row for row in usable if centroid[row]]
        if len(centroids) > 1:
            raise table.error(
                centroids[1],
                "zone_id",
                f"zone {zone} has a second centroid. Keep one or, if the demand names nodes, "
                f"give {option('zones', 'node_id')}",
            )
        members[zone] = list(dict.fromkeys(nodes[centroids or usable].tolist()))
    return _connected(network, _listed_zones(links, members, network, options), table.name)


def _rejoined(network: Network, table: Table) -> tuple[Network, Table]:
    """Makes one node again of each centroid that was written as two."""
    is_half = table.mapped("node_type", ARRIVALS.__eq__, bool)
    if not is_half.any():
        return network, table
    halves = table.where(is_half)
    rows = positions(halves.ids("node"), network.to_node)
    heads = joined(network.to_node, halves.ids("parent_node_id"))
    heads = heads[np.where(rows < 0, np.arange(len(rows)), len(rows) + rows)]
    gone = set(map(str, halves.ids("node").tolist()))
    points = {node: point for node, point in network.coordinates.items() if str(node) not in gone}
    return network.replace(to_node=heads, coordinates=points), table.where(~is_half)


def _listed_zones(
    links: Source, members: Members, network: Network, options: NetworkOptions
) -> Members:
    """Path4GMNS lists each zone's nodes in zone.csv."""
    source = links.beside("zone.csv")
    if source is None or options.naming.ignores("zone.csv"):
        return members
    table = open_table(source, (Column("zone_id", "zone"), text("activity_nodes")))
    if not table.has("activity_nodes"):
        if not members:
            warn(
                f"{source.name} is not applied, as it names no nodes: the demand's zones are taken "
                "to be node ids"
            )
        return members
    listed = dict(members)
    for row, (zone, cell) in enumerate(
        zip(table.ids("zone_id").tolist(), table.texts("activity_nodes"), strict=True)
    ):
        nodes = id_column(
            "activity_nodes",
            np.array([parse_id(n) for n in re.split(r"[;,\s]+", cell) if n], dtype=object),
        )
        found = positions(network.nodes, nodes)
        if (found < 0).any():
            raise table.error(row, "activity_nodes", f"no link reaches node {nodes[found < 0][0]}")
        if len(found):
            listed[zone] = network.nodes[found].tolist()
    assume(f"{source.name} gives the zones' nodes, as in Path4GMNS")
    return listed


def _connected(network: Network, members: Members, file_name: str) -> Network:
    """Gives each zone of several nodes a centroid, joined to all of them at no cost."""
    centroids = {zone: f"zone {zone}" for zone, nodes in members.items() if len(nodes) > 1}
    zones = {zone: centroids.get(zone, nodes[0]) for zone, nodes in members.items()}
    if not centroids:
        return network.replace(zones=zones)
    if taken := set(centroids.values()) & set(network.nodes.tolist()):
        raise InputError(f"{file_name}: the node id {min(taken)!r} is needed for a centroid")
    outward = [(name, str(node)) for zone, name in centroids.items() for node in members[zone]]
    ends = outward + [(head, tail) for tail, head in outward]
    remarks.info(
        f"{file_name}: {len(centroids):,} zones have several nodes, "
        f"so each gets a centroid; {len(ends):,} connectors are added"
    )
    points = {str(node): point for node, point in network.coordinates.items()}
    for zone, name in centroids.items():
        if placed := [points[str(node)] for node in members[zone] if str(node) in points]:
            x, y = (np.array(placed) / len(placed)).sum(axis=0).tolist()
            points[name] = x, y
    zero = np.zeros(len(ends))
    added = {
        "from_node": id_column("from_node", [tail for tail, _ in ends]),
        "to_node": id_column("to_node", [head for _, head in ends]),
        "link_ids": id_column("link_ids", [f"{tail} to {head}" for tail, head in ends]),
    }
    numbers = {"capacity": zero + np.inf} | dict.fromkeys(
        ("free_flow_time", "b", "power", "length", "toll"), zero
    )
    connected = network.replace(
        **{name: joined(getattr(network, name), ids) for name, ids in added.items()},
        **{name: np.append(getattr(network, name), values) for name, values in numbers.items()},
    )
    closed = [*map(str, network.no_through_nodes.tolist()), *centroids.values()]
    return connected.replace(zones=zones, coordinates=points, no_through_nodes=closed)
