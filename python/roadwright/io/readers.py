"""The public readers, which pick a format by a file's content and suffix."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from .._ids import id_column, positions
from ..demand import Demand
from ..errors import InputError
from ..network import Network
from ..project import Project
from .columns import FROM, TO, VOLUME, Column
from .demand_table import read_demand_table
from .messages import warn
from .nodes import NODE_COLUMNS, Coordinates, coordinates
from .project_table import read_project_table
from .source import FilePath, Source
from .table import Table, open_table
from .tntp import TntpFile, is_tntp
from .tntp_network import TntpNetwork
from .tntp_trips import read_tntp_trips

_FLOW_COLUMNS = (FROM, TO, VOLUME, Column("cost", required=False, numeric=True))


def read_network(
    path: FilePath,
    *,
    nodes: FilePath | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Network:
    """Reads a TNTP network, without its candidate links if it has any.

    Args:
        nodes: A file of coordinates, as for `read_nodes`.
        encoding: The text encoding, for a file that is not Unicode.
        decimal: The decimal mark, `"."` or `","`, where the file does not settle it.
    """
    network = TntpNetwork(Source(path, encoding=encoding, decimal=decimal)).network()
    if nodes is None:
        return network
    points = read_nodes(nodes, encoding=encoding, decimal=decimal)
    unplaced = network.nodes[positions(id_column("nodes", list(points)), network.nodes) < 0]
    if len(unplaced):
        warn(f"{nodes}: no coordinates for {len(unplaced):,} nodes, such as {unplaced[0]}")
    return network.replace(coordinates=points)


def read_demand(
    path: FilePath, *, encoding: str | None = None, decimal: str | None = None
) -> Demand:
    """Reads TNTP trips, or a table with the columns `origin`, `destination` and `volume`."""
    source = Source(path, encoding=encoding, decimal=decimal)
    return read_tntp_trips(source) if is_tntp(source) else read_demand_table(source)


def read_projects(
    path: FilePath, *, encoding: str | None = None, decimal: str | None = None
) -> list[Project]:
    """Reads a table of projects, or the candidate links of a TNTP file with a `Cost` column."""
    source = Source(path, encoding=encoding, decimal=decimal)
    if not is_tntp(source):
        return read_project_table(source)
    projects = TntpNetwork(source).projects()
    if not projects:
        raise InputError(
            f"{source.name}: no link has a Cost, so the file holds no projects; "
            "list them in a table of their own"
        )
    return projects


def read_nodes(
    path: FilePath, *, encoding: str | None = None, decimal: str | None = None
) -> Coordinates:
    """Reads `(x, y)` by node id from a TNTP node file or a table with `node`, `x` and `y`."""
    return coordinates(_any_table(Source(path, encoding=encoding, decimal=decimal), NODE_COLUMNS))


def read_flows(
    path: FilePath, *, encoding: str | None = None, decimal: str | None = None
) -> dict[str, NDArray[Any]]:
    """Reads a TNTP flow file, or a table like it, in file order.

    The columns are `from_node`, `to_node`, `flow` and, if the file has it, `cost`.
    """
    table = _any_table(Source(path, encoding=encoding, decimal=decimal), _FLOW_COLUMNS)
    columns = {"from_node": table.ids("from"), "to_node": table.ids("to")}
    columns["flow"] = table.numbers("volume")
    if "cost" in table:
        columns["cost"] = table.numbers("cost")
    return columns


def _any_table(source: Source, columns: Sequence[Column]) -> Table:
    """A table with a header, or TNTP rows with the columns in the order given."""
    if not is_tntp(source):
        return open_table(source, columns)
    return TntpFile(source).table(columns)
