"""From the rows of a table of fixed-charge links, in a file or a data frame, to its columns."""

from __future__ import annotations

from itertools import compress
from typing import Any

import numpy as np

from ...model.use_cells import for_cars
from ...support.arrays import Flags, Floats
from ...support.ids import comparable
from ...support.messages import and_more, warn
from ...tables.columns import DIRECTIONS, FROM, LINK, MODES, TO, USES, Column, text
from ...tables.directions import Ways, opposite_rows, ways_of
from ...tables.sheet import Sheet, headings_of, watching
from ...tables.table import Table, is_no_name
from ...tables.typos import warn_of_near_twins

_UNIT_COST = Column("unit_cost", "routing_cost variable_cost flow_cost cost_per_unit", numeric=True)
_FIXED_COST = Column(
    "fixed_cost", "fixed_charge building_cost construction_cost design_cost", numeric=True
)
COSTS = (*_UNIT_COST.by_direction(), *_FIXED_COST.by_direction())
OTHERS = (
    *(FROM, TO, LINK, *DIRECTIONS, USES, MODES),
    text("existing", "exists is_existing"),
    text("group"),
    text("requires", "require depends_on prerequisite prerequisites"),
)
# Headings that could change a result, if they were read.
MATTERS = watching(
    r"cost|charge|cap|lane|way|dir|allow|use[sd]?$|^modes?|exist|group|requir|^(ab|ba)|(ab|ba)$"
    r"|toll|alpha|beta|power|bpr|vdf|revers|closed|commit|built|status"
)
# A data frame may hold lists or objects in these, so they are taken as they are.
_AS_GIVEN = ("link_ids", "link", "requires")


def open_rows(table: Table) -> Flags:
    is_open = for_cars(table)
    if not is_open.all():
        closed = np.flatnonzero(~is_open)
        warn(
            f"{table.place(closed[0])}: not for cars, so this link"
            f"{and_more(len(closed))} will be left out"
        )
    return is_open


def shared_columns(table: Table, *, two_way: bool) -> dict[str, Any]:
    """All but the links' names and what they require. A row that runs back only is turned round."""
    ways = ways_of(table, two_way=two_way)
    tails, heads = comparable(table.ids("from"), table.ids("to"))
    warn_of_near_twins(table.name, np.union1d(tails, heads).tolist(), "nodes")
    warn_of_near_twins(table.name, table.names("group"), "groups")
    existing, both = table.flags("existing", default=False), ways.forth & ways.back
    found = {
        "from_node": np.where(ways.forth, tails, heads),
        "to_node": np.where(ways.forth, heads, tails),
        "directed": ~both,
        "existing": existing,
        "group": table.names("group"),
    }
    for column, is_needed in (("unit_cost", np.ones_like(existing)), ("fixed_cost", ~existing)):
        if column in table:
            costs = _costs(table, column, ways)
            table.refuse(np.isnan(costs) & is_needed, column, "expected a number")
            found[column] = np.where(np.isnan(costs), 0, costs)
    if both.all() and not ways.is_said.any() and (opposite_rows(tails, heads) >= 0).all():
        warn(
            f"{table.name}: every row has its opposite listed too, yet each is read as a link for "
            "both directions. Say which they are in a column named directed"
        )
    return found


def _costs(table: Table, column: str, ways: Ways) -> Floats:
    """By row: the cost in the direction that it runs, or NaN."""
    forth, back = (table.numbers(name, default=np.nan) for name in (column, f"{column}_ba"))
    # Two equal building costs could be one cost said twice, or two halves.
    adds_nothing = np.isnan(back) | (back == (forth if column == "unit_cost" else 0))
    table.refuse(
        ways.forth & ways.back & ~adds_nothing,
        f"{column}_ba",
        f"a link for both directions has one {column}: give each direction a row, or leave "
        "this cell empty",
    )
    return np.where(ways.forth | np.isnan(back), forth, back)


def columns_of_frame(frame: Any) -> dict[str, Any]:
    """A data frame's columns, with its headings and cells read as they are in a file."""
    kept = {name: frame[name] for name in headings_of(frame) if name in _AS_GIVEN}
    sheet = Sheet.of_frame({name: frame[name] for name in headings_of(frame) if name not in kept})
    table = sheet.table([*OTHERS, *(column.optional() for column in COSTS)], watch=MATTERS)
    if not (is_open := open_rows(table)).all():
        table = table.where(is_open)
        kept = {name: list(compress(cells, is_open)) for name, cells in kept.items()}
    if table.has("link"):
        kept["link"] = table.ids("link")
    if table.has("requires"):
        kept["requires"] = table.names("requires")
    if "requires" in kept and not isinstance(kept["requires"], str):
        kept["requires"] = [None if is_no_name(cell) else cell for cell in kept["requires"]]
    return kept | shared_columns(table, two_way=True)
