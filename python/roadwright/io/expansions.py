"""Reads what may be widened, and writes what a widening adds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..problems.widening.expansions import COLUMNS, USUAL_SHARE, WATCHED, Expansions
from ..problems.widening.problem import Widening
from ..support.arguments import number, require_type
from ..support.atomic_files import FilePath
from ..tables.opening import open_table
from ..tables.sheet import Naming
from ..tables.source import Source
from ..tables.writer import write_csv
from .options import names_to_ignore
from .tntp.file import is_tntp
from .tntp.network import TntpNetwork


def read_expansions(
    path: FilePath,
    *,
    max_share: float | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
    ignore: Collection[str] = (),
) -> Expansions:
    """Reads a table of expansions, or a TNTP network whose `cost` column prices its links.

    Read the network of such a TNTP file with `read_network(path, priced=True)`.

    >>> import roadwright as rw
    >>> from pathlib import Path
    >>> _ = Path("wider.csv").write_text("from,to,unit_cost,max_added\\n154,155,4000,900")
    >>> rw.read_expansions("wider.csv")
    <Expansions: 1 rows>

    Args:
        max_share: For TNTP: the most to add, as a share of a link's capacity. By default 0.5.
        encoding, decimal, sheet, ignore: As for `read_network`.
    """
    source = Source(path, encoding=encoding, decimal=decimal, sheet=sheet)
    if is_tntp(source):
        share = USUAL_SHARE if max_share is None else number("max_share", max_share, positive=True)
        return _priced_links(source, share)
    if max_share is not None:
        raise InputError(
            f"{source.name}: a table gives each row's max_added, so leave out --max-share (in "
            "Python, max_share)"
        )
    return Expansions(open_table(source, COLUMNS, Naming(ignore=names_to_ignore(ignore)), WATCHED))


def _priced_links(source: Source, share: float) -> Expansions:
    network, costs = TntpNetwork(source).priced()
    if not costs.any():
        raise InputError(
            f"{source.name}: no link has a cost, so the file does not say what may be widened. "
            "Give a table with --expansions, or a rule with --unit-cost"
        )
    ends = list(zip(network.from_node.tolist(), network.to_node.tolist(), strict=True))
    counts, priced = Counter(ends), np.flatnonzero(costs)
    # An id is only a line's number, so it is used only where the ends are not enough.
    ids = [network.link_ids[at] if counts[ends[at]] > 1 else None for at in priced]
    return Expansions(
        {
            "from": network.from_node[priced],
            "to": network.to_node[priced],
            "link": ids,
            "unit_cost": costs[priced],
            "max_added": share * network.capacity[priced],
        }
    )


def write_widening(folder: FilePath, problem: Widening, added: ArrayLike) -> list[Path]:
    """Writes expansions.csv, with what each row adds; and projects.csv, with a project for each
    corridor, if anything is added. Returns their paths.

    >>> import roadwright as rw
    >>> roads = rw.Network({"from": [1, 2], "to": [2, 3], "capacity": 900, "time": [4, 6]})
    >>> trips = rw.Demand(origin=[1], destination=[3], volume=[1200])
    >>> rows = rw.Expansions(from_node=[1], to_node=[2], unit_cost=3, max_added=900)
    >>> paths = rw.write_widening("wider", rw.Widening(roads, trips, rows), [450])
    """
    require_type("problem", problem, Widening)
    network, rows, links = problem.network, problem.expansions, problem.links
    projects, amounts = problem.projects(added), problem.added_by_link(added)[links]
    corridor_of = {
        row: corridor.name
        for corridor in problem.corridors(added)
        for row in corridor.rows.tolist()
    }
    columns: dict[str, Any] = {
        "link": network.link_ids[links],
        "from": network.from_node[links],
        "to": network.to_node[links],
        "two_way": np.bincount(problem.sites.rows) > 1,
        "unit_cost": rows.unit_cost,
        "cost_power": rows.cost_power,
        "max_added": rows.max_added,
        "capacity": network.capacity[links],
        "added": amounts,
        "building_cost": problem.decisions.row_costs(amounts),
        "corridor": map(corridor_of.get, range(len(rows))),
    }
    written = [write_csv(Path(folder) / "expansions.csv", columns)]
    changes = [
        (
            project.name,
            None if at else project.cost,
            "change",
            c.link,
            c.from_node,
            c.to_node,
            c.capacity,
        )
        for project in projects
        for at, c in enumerate(project.changes)
    ]
    if changes:
        headings = "project", "cost", "action", "link", "from", "to", "capacity"
        columns = dict(zip(headings, zip(*changes, strict=True), strict=True))
        written.append(write_csv(Path(folder) / "projects.csv", columns))
    return written
