"""The turn restrictions of an AequilibraE project."""

from __future__ import annotations

import os
import sqlite3
from collections import defaultdict
from contextlib import closing
from pathlib import PurePath
from urllib.parse import quote

import numpy as np

from ..assignment.junctions import meeting_links
from ..errors import InputError
from ..model.network import Network
from ..model.turns import BANNED, Turn, Turns
from ..model.uses import CARS_ALONE, Uses
from ..support.arrays import Floats
from ..support.messages import assume, warn
from ..tables.columns import Column, number, text
from ..tables.gis import Layer, layer_size
from ..tables.opening import open_table
from ..tables.source import Source
from ..tables.table import Table
from .options import NetworkOptions

_NODES = ("from_node", "via_node", "to_node")
_TURN_LAYER = "turn_restrictions"
_COLUMNS = (*map(Column, _NODES), number("penalty"), text("modes"))

Nodes = tuple[str, ...]


def read_turn_restrictions(
    project: Source, links: Layer, network: Network, options: NetworkOptions
) -> Network:
    """A restriction holds for all the links between its nodes. An empty penalty is a ban."""
    if options.naming.ignores(_TURN_LAYER) or _TURN_LAYER not in links.others:
        return network
    if not layer_size(project, _TURN_LAYER):
        return network
    source = project.like(project.path)
    source.choose_sheets(_TURN_LAYER)
    table = open_table(source, _COLUMNS)
    by_nodes, turns = _link_pairs(network), []
    for nodes, (row, penalties) in _by_class(table, options.uses or CARS_ALONE).items():
        if nodes not in by_nodes:
            raise table.error(row, None, "no links lead from {} by {} to {}".format(*nodes))
        turns += [Turn(None, pair, float(penalties.min())) for pair in by_nodes[nodes]]
    if not turns:
        return network
    assume(f"{table.name}: penalties are in {network.units.time}s, and an empty one is a ban")
    return network.replace(turns=Turns.of(turns), u_turns=_allows_u_turns(project))


def _by_class(table: Table, uses: Uses) -> dict[Nodes, tuple[int, Floats]]:
    """By turn that restricts any class: its first row, and each class's penalty."""
    modes = np.array(table.texts("modes"), dtype=object)
    holds = np.transpose([uses.allowed(modes, name) for name in uses.aliases])
    penalties = table.amounts("penalty", default=BANNED, infinite=True)
    ends = list(zip(*(table.ids(name).astype(str).tolist() for name in _NODES), strict=True))
    found: dict[Nodes, tuple[int, Floats]] = {}
    for row in np.flatnonzero(holds.any(axis=1)).tolist():
        _, by_class = found.setdefault(ends[row], (row, np.zeros(len(uses.aliases))))
        by_class[holds[row]] = np.maximum(by_class[holds[row]], penalties[row])
    if unlike := [row for row, by_class in found.values() if by_class.min() < by_class.max()]:
        warn(
            f"{table.place(unlike[0], 'modes')}: turns are the same for all classes, so where "
            f"restrictions differ, the mildest holds for all ({len(unlike):,} of {len(found):,})"
        )
    return found


def _link_pairs(network: Network) -> dict[Nodes, list[tuple[int | str, int | str]]]:
    graph, names, ids = network.topology, network.nodes.astype(str), network.link_ids
    ins, outs = meeting_links(graph)
    ends = (names[at].tolist() for at in (graph.tail[ins], graph.head[ins], graph.head[outs]))
    pairs = defaultdict(list)
    for *nodes, into, out in zip(*ends, ids[ins].tolist(), ids[outs].tolist(), strict=True):
        pairs[tuple(nodes)].append((into, out))
    return pairs


def _allows_u_turns(project: Source) -> bool:
    """The setting is in a table without geometry, which GDAL does not list."""
    query = "select 1 from about where infoname = 'allow_uturns' and infovalue = '1'"
    try:
        with closing(sqlite3.connect(read_only_uri(project.path.absolute()), uri=True)) as base:
            has_table = base.execute("select 1 from sqlite_master where name = 'about'").fetchone()
            return bool(has_table and base.execute(query).fetchone())
    except sqlite3.Error as error:
        raise InputError(f"{project.name}: cannot read its table `about`: {error}") from None


def read_only_uri(path: PurePath) -> str:
    """SQLite refuses a host in a URI, so that of a network share goes into the path."""
    text = path.as_posix()
    return f"file://{'' if text.startswith('/') else '/'}{quote(os.fsencode(text), '/:')}?mode=ro"
