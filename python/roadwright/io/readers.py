"""The public readers, which pick a format by a file's content and suffix."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from numpy.typing import NDArray

from ..errors import InputError
from ..model.counts import Counts
from ..model.demand import Demand
from ..model.demand_parts import Part, summed
from ..model.network import Network
from ..model.projects import Project
from ..support.atomic_files import FilePath
from ..support.messages import keeping_journal, option, warn
from ..tables.columns import FROM, TO, VOLUME, number
from ..tables.opening import open_table
from ..tables.sheet import Naming, Sheet
from ..tables.source import Source
from .counts import counts_from
from .foreign import refuse_foreign
from .networks import link_file, network_from, read_points
from .omx import is_omx, read_omx
from .options import NETWORK_FILES, NetworkOptions, names_to_ignore
from .tables.demand import read_demand_table
from .tables.nodes import Coordinates
from .tables.projects import projects_in, read_project_table
from .tntp.file import TntpFile, is_tntp
from .tntp.network import TntpNetwork
from .tntp.trips import read_tntp_trips

_FLOW_COLUMNS = (FROM, TO, VOLUME, number("cost"))


def read_network(
    path: FilePath,
    *,
    nodes: FilePath | None = None,
    length_unit: str | None = None,
    speed_unit: str | None = None,
    zones: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
    turns: FilePath | None = None,
    u_turns: bool | None = None,
    through_zones: bool | None = None,
    directed: bool | None = None,
    capacity_per_lane: bool | None = None,
    lookup: FilePath | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Collection[str] = (),
    curves: Mapping[str, Any] | None = None,
    priced: bool = False,
    attributes: Collection[str] = (),
) -> Network:
    """Reads a table or GIS file of links, a GMNS folder, an AequilibraE project or a TNTP file.

    Candidate links are left out. The keywords from `turns` on mean what they do in a model file.

    >>> import roadwright as rw
    >>> rw.read_network("data/demo/model/links.csv", nodes="data/demo/model/nodes.csv").num_links
    428

    Args:
        nodes: A file of coordinates, as for `read_nodes`. For GMNS it replaces node.csv.
        length_unit: `mile`, `km`, `m` or `foot`, whatever the files say.
        speed_unit: `mph`, `kph` or `m/s`, whatever the files say.
        zones: For GMNS, what the demand names: `zone_id`, the default, or `node_id`.
        encoding: The text encoding, for a file that is not Unicode.
        decimal: The decimal mark, `"."` or `","`, where the file does not settle it.
        sheet: The sheet of a workbook or the layer of a GeoPackage, or several to look among.
        through_zones: False closes only the zones that the network knows of. In a `Model` it
            closes all that the demand names.
        priced: For TNTP: links with a `cost` exist, and that is the cost of widening them.
        attributes: Other columns of numbers to read from the links or the lookup, such as the rate
            of an `Effect`.
    """
    paths = link_file(path), nodes, turns, lookup
    source, *others = (
        None if p is None else Source(p, encoding=encoding, decimal=decimal) for p in paths
    )
    if source is None:
        raise InputError("expected the path of a file, not NoneType")
    if sheet:
        sheeted = [file for file in (source, *others) if file and not file.is_text]
        for file in sheeted or [source]:
            file.choose_sheets(sheet)
    options = NetworkOptions(
        **dict(zip(NETWORK_FILES, others, strict=True)),  # type: ignore[arg-type]
        length_unit=length_unit,
        speed_unit=speed_unit,
        zones=zones,
        u_turns=u_turns,
        through_zones=through_zones,
        directed=directed,
        capacity_per_lane=capacity_per_lane,
        columns=columns or {},
        ignore=ignore,
        curves=curves or {},
        priced=priced,
        attributes=[attributes] if isinstance(attributes, str) else attributes,
    )
    return network_from(source, options)


def read_demand(
    path: FilePath,
    *,
    matrix: str | None = None,
    mapping: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
    ignore: Collection[str] = (),
) -> Demand:
    """Reads TNTP trips, OMX, a square matrix or a table of `origin`, `destination` and `volume`.

    >>> import roadwright as rw
    >>> rw.read_demand("data/demo/trips.tntp").total
    10969.0

    Args:
        matrix: The matrix of an OMX file, or the column of a table, if there are several.
        mapping: For OMX, the lookup that holds the zone ids, or `"1..n"` to number the rows.
        encoding, decimal, sheet, ignore: As for `read_network`.
    """
    source = Source(path, encoding=encoding, decimal=decimal, sheet=sheet)
    return all_together(source, demand_parts_from(source, matrix, mapping, names_to_ignore(ignore)))


def demand_parts_from(
    source: Source,
    matrix: str | None,
    mapping: str | None,
    ignore: Collection[str],
    columns: Mapping[str, str] | None = None,
) -> list[Part]:
    if columns and (is_omx(source) or is_tntp(source)):
        raise InputError(f"{source.name}: columns is only for a table")
    if is_omx(source):
        return [((None, None, None), read_omx(source, matrix, mapping))]
    refuse_foreign(source)
    unusable = {"mapping": mapping, "matrix": matrix if is_tntp(source) else None}
    for name, value in unusable.items():
        if value is not None:
            raise InputError(f"{source.name}: {option(name, value)} is only for an OMX file")
    if is_tntp(source):
        return [((None, None, None), read_tntp_trips(source))]
    return read_demand_table(source, matrix, Naming(columns or {}, ignore))


def all_together(source: Source, parts: Sequence[Part]) -> Demand:
    for at, label in enumerate(("class", "period", "year")):
        if len({key[at] for key, _ in parts}) > 1:
            warn(
                f"{source.name}: the column {label} is not used, so its trips add up. A model file "
                "keeps them apart"
            )
    return summed([trips for _, trips in parts])


def read_projects(
    path: FilePath | Any,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
    ignore: Collection[str] = (),
) -> list[Project]:
    """Reads a table of projects, or the candidate links of a TNTP file with a `Cost` column.

    The table may be a file, a data frame or a dict of columns.

    >>> import roadwright as rw
    >>> [project.name for project in rw.read_projects("data/demo/projects.csv")][2:4]
    ['Ferry Lane Bridge', 'Abbey Bridge']
    """
    if hasattr(path, "keys") or hasattr(path, "columns"):
        return projects_in(Sheet.of_frame(path, "projects"), Naming(ignore=names_to_ignore(ignore)))
    source = Source(path, encoding=encoding, decimal=decimal, sheet=sheet)
    return projects_from([source], names_to_ignore(ignore))


def projects_from(
    sources: Sequence[Source], ignore: Collection[str], named: Collection[str] = ()
) -> list[Project]:
    """Those of one file may require those of another. Limits and effects use `named` headings."""

    def read(source: Source, others: Collection[str] | None) -> list[Project]:
        if not is_tntp(source):
            return read_project_table(source, Naming(ignore=ignore), others, named)
        if projects := TntpNetwork(source).projects():
            return projects
        raise InputError(
            f"{source.name}: no link has a Cost, so the file holds no projects; "
            "list them in a table of their own"
        )

    names: list[str] = []
    if len(sources) > 1:
        with keeping_journal(alone=True), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            names = [project.name for source in sources for project in read(source, None)]
    return [project for source in sources for project in read(source, names)]


def read_counts(
    path: FilePath,
    *,
    column: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
    ignore: Collection[str] = (),
) -> Counts:
    """Reads counted or published volumes, by `link` or by `from` and `to`.

    >>> import roadwright as rw
    >>> counts = rw.read_counts("data/demo/model/counts.csv")

    Args:
        column: The heading of the counts, where it is none of the usual ones.
    """
    source = Source(path, encoding=encoding, decimal=decimal, sheet=sheet)
    return counts_from(source, Naming({"count": column} if column else {}, names_to_ignore(ignore)))


def read_nodes(
    path: FilePath,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
) -> Coordinates:
    """Reads `(x, y)` by node id from a TNTP node file or a table with `node`, `x` and `y`.

    >>> import roadwright as rw
    >>> rw.read_nodes("data/demo/nodes.tntp")[1]
    (-2.895196, 52.002768)
    """
    return read_points(Source(path, encoding=encoding, decimal=decimal, sheet=sheet))


def read_flows(
    path: FilePath,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
) -> dict[str, NDArray[Any]]:
    """Reads a TNTP flow file, or a table like it, in file order.

    The columns are `from_node`, `to_node`, `flow` and, if the file has it, `cost`.

    >>> import roadwright as rw
    >>> from pathlib import Path
    >>> _ = Path("flows.csv").write_text("from,to,volume\\n1,2,700\\n2,3,80")
    >>> rw.read_flows("flows.csv")["flow"].tolist()
    [700.0, 80.0]
    """
    source = Source(path, encoding=encoding, decimal=decimal, sheet=sheet)
    table = (
        TntpFile(source).table(_FLOW_COLUMNS)
        if is_tntp(source)
        else open_table(source, _FLOW_COLUMNS)
    )
    columns = {"from_node": table.ids("from"), "to_node": table.ids("to")}
    columns["flow"] = table.numbers("volume")
    if "cost" in table:
        columns["cost"] = table.numbers("cost")
    return columns
