"""The links of a fixed-charge problem: a table, or the Canad format."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.demand import Demand
from ..problems.fixed_charge.link_rows import COSTS, MATTERS, OTHERS, open_rows, shared_columns
from ..problems.fixed_charge.problem import FixedCharge, all_pairs, names_by_ends
from ..support.arguments import require_type
from ..support.atomic_files import FilePath
from ..support.ids import joined
from ..tables.opening import open_table
from ..tables.sheet import Naming
from ..tables.source import Source
from ..tables.table import Row, Table, parse_id
from .options import names_to_ignore
from .readers import read_nodes
from .tables.projects import required_names

_CANAD_COUNTS = re.compile(r"\s*(?:MULTIGEN\S*\s+)?([0-9]{1,9}[ \t]+){2}[0-9]{1,9}[ \t]*(\n|$)")


def read_fixed_charge(
    path: FilePath,
    demand: Demand | None = None,
    *,
    budget: float | str | None = None,
    demand_scale: float | None = None,
    nodes: FilePath | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | Sequence[str] | None = None,
    ignore: Collection[str] = (),
    drop_stranded: bool = False,
) -> FixedCharge:
    """Reads a table with `from`, `to`, `unit_cost` and `fixed_cost`, or a Canad file.

    >>> import roadwright as rw
    >>> trips = rw.read_demand("data/freight/demand.csv")
    >>> problem = rw.read_fixed_charge("data/freight/links.csv", trips)
    >>> rw.solve(problem).status
    'optimal'

    Args:
        demand: By default a Canad file's commodities, or one unit between every ordered pair.
        budget, drop_stranded: As for `FixedCharge`.
        demand_scale: Multiplies every volume.
        nodes, encoding, decimal, sheet, ignore: As for `read_network`.
    """
    source = Source(path, encoding=encoding, decimal=decimal, sheet=sheet)
    is_canad = source.is_text and bool(_CANAD_COUNTS.match(source.text))
    if is_canad:
        table, commodities = _canad_tables(source)
        if demand is None:
            origin, destination = commodities.ids("origin"), commodities.ids("destination")
            demand = Demand(
                origin=origin, destination=destination, volume=commodities.amounts("volume")
            )
    else:
        table = open_table(
            source, (*OTHERS, *COSTS), Naming(ignore=names_to_ignore(ignore)), MATTERS
        )
        table = table.where(open_rows(table))
    columns = _link_columns(table, directed=is_canad)
    node_ids = np.unique(joined(columns["from_node"], columns["to_node"]))
    demand = all_pairs(node_ids) if demand is None else demand
    require_type("demand", demand, Demand)
    if demand_scale is not None:
        demand = demand.scaled(demand_scale)
    points = None if nodes is None else read_nodes(nodes, encoding=encoding, decimal=decimal)
    with table.locating(from_node="from", to_node="to", link_ids="link"):
        return FixedCharge(
            columns, demand, coordinates=points, budget=budget, drop_stranded=drop_stranded
        )


def _link_columns(table: Table, *, directed: bool) -> dict[str, Any]:
    columns = shared_columns(table, two_way=not directed)
    tails, heads, one_way = (columns[name] for name in ("from_node", "to_node", "directed"))
    given = table.optional_ids("link")
    names = [
        by_ends if name is None else str(name)
        for name, by_ends in zip(given, names_by_ends(tails, heads, one_way), strict=True)
    ]
    known = set(names)
    return columns | {
        "link_ids": names,
        "requires": [
            required_names(table, row, _as_name(cell), known, "link") if cell else []
            for row, cell in enumerate(table.names("requires"))
        ],
    }


def _as_name(cell: str) -> str:
    """Data frames write the id 7 as 7.0 in a column with gaps."""
    return str(parse_id(cell))


def _canad_tables(source: Source) -> tuple[Table, Table]:
    """The links and the commodities, after a line that counts nodes, links and commodities."""
    lines = enumerate(source.text.split("\n"), start=1)
    rows: list[Row] = [(n, line.split()) for n, line in lines if line.strip()]
    if rows[0][1][0].startswith("MULTIGEN"):
        rows = rows[1:] if len(rows[0][1]) == 1 else [(rows[0][0], rows[0][1][1:]), *rows[1:]]
    (line, counts), *rows = rows
    links, commodities = int(counts[1]), int(counts[2])
    for row, (number, cells) in enumerate(rows[: links + commodities]):
        if row < links and len(cells) < 5:
            expected = f"link {row + 1} of {links}: from, to, unit cost, capacity and fixed cost"
            raise source.error(number, f"expected {expected}, found {len(cells)} values")
        if row >= links and len(cells) != 3:
            expected = f"commodity {row - links + 1} of {commodities}: origin, destination, volume"
            raise source.error(number, f"expected {expected}, found {len(cells)} values")
    if len(rows) != links + commodities:
        raise InputError(
            f"{source.name}: line {line} announces {links:,} links and {commodities:,} "
            f"commodities, but {len(rows):,} lines follow"
        )

    def table(part: list[Row], positions: dict[str, int]) -> Table:
        return Table.of_rows(
            source.name, part, positions, numeric=list(positions), decimal=source.decimal
        )

    return (
        table(rows[:links], {"from": 0, "to": 1, "unit_cost": 2, "fixed_cost": 4}),
        table(rows[links:], {"origin": 0, "destination": 1, "volume": 2}),
    )
