"""Reads a network in any format, and applies what the user says of it."""

from __future__ import annotations

import os
from pathlib import Path

from ..errors import InputError
from ..model.absurd_links import warn_of_absurd_links
from ..model.network import Network, with_closed_zones
from ..model.units import Units
from ..support.atomic_files import FilePath
from ..support.ids import id_column, positions
from ..support.messages import keeping_journal, option, warn
from ..tables.dialects import aequilibrae
from ..tables.opening import open_table
from ..tables.source import Source
from .foreign import refuse_foreign
from .kinds import NODES
from .links import LinkReader
from .options import NetworkOptions
from .tables.nodes import NODE_COLUMNS, Coordinates, coordinates, open_nodes
from .tntp.file import TntpFile, is_tntp
from .tntp.network import TntpNetwork
from .turns import with_turns

_IN_A_FOLDER = ("link.csv", aequilibrae.PROJECT_FILE)


def link_file(path: FilePath) -> FilePath:
    """The file that holds the links, if the path is a folder."""
    if not (isinstance(path, str | os.PathLike) and os.path.isdir(path)):
        return path
    for name in _IN_A_FOLDER:
        if found := Source(Path(path) / name).beside(name):
            return found.path
    raise InputError(
        f"{path}: expected a GMNS folder or an AequilibraE project, found no link.csv in it"
    )


def network_from(source: Source, options: NetworkOptions) -> Network:
    with keeping_journal() as journal:
        network = _read_links(source, options)
        if options.turns is not None and is_tntp(source):
            network = with_turns(network, options.turns, options)
        if options.u_turns is not None:
            network = network.replace(u_turns=options.u_turns)
        if options.through_zones:
            network = network.replace(first_thru_node=None, no_through_nodes=[])
        elif options.through_zones is False and network.zones:
            network = with_closed_zones(network, id_column("zones", list(network.zones)))
        warn_of_absurd_links(network, source.name)
    network.through_zones, network.journal = options.through_zones, journal
    network.source_files = tuple(dict.fromkeys([source.path.absolute(), *journal.files]))
    return network


def _read_links(source: Source, options: NetworkOptions) -> Network:
    try:
        if is_tntp(source):
            return _read_tntp(source, options)
        return LinkReader(source, options).network()
    except InputError:
        if not options.columns:
            refuse_foreign(source)
        raise


def read_points(source: Source) -> Coordinates:
    if is_tntp(source):
        return coordinates(TntpFile(source).table(NODE_COLUMNS))
    if source.is_gis:
        return coordinates(open_nodes(source)[0])
    return coordinates(open_table(source, NODE_COLUMNS, kind=NODES))


def _read_tntp(source: Source, options: NetworkOptions) -> Network:
    is_model_file = options.is_of_model
    for name in (
        "zones",
        "lookup",
        "columns",
        "capacity_per_lane",
        *("length_unit", "speed_unit") * (not is_model_file),
    ):
        if value := getattr(options, name):
            shown = value if isinstance(value, str) else "..."
            raise InputError(
                f"{source.name}: {option(name, shown)} is only for a GMNS network or another table"
            )
    file = TntpNetwork(source, has_candidates=options.has_candidates)
    network = file.network(priced=options.priced)
    if is_model_file:
        units = Units(
            time=options.time_unit or "minute", length=options.length_unit, speed=options.speed_unit
        )
        network = network.replace(units=units, curves=options.curves, crs=options.crs)
    if options.nodes is None:
        return network
    points = read_points(options.nodes)
    unplaced = network.nodes[positions(id_column("nodes", list(points)), network.nodes) < 0]
    if len(unplaced):
        warn(
            f"{options.nodes.name}: no coordinates for {len(unplaced):,} nodes, such as "
            f"{unplaced[0]}"
        )
    return network.replace(coordinates=points)
