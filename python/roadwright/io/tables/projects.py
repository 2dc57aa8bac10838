"""projects.csv: one row for each link that a project touches."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ...errors import InputError
from ...model.link_finder import reverse_id
from ...model.link_rows import LINK_TYPE, class_toll_columns, settle_a_and_b, uses_in
from ...model.network import LINK_PARAMETERS
from ...model.projects import LinkChange, Project
from ...model.turns import PENALTY, VIA, penalties_in
from ...support.messages import quoted, warn
from ...tables import columns as known
from ...tables.columns import number, text
from ...tables.directions import Ways, opposite_rows, warn_of_listed_twice, ways_of
from ...tables.opening import open_sheet
from ...tables.sheet import Naming, Sheet
from ...tables.source import Source
from ...tables.table import Table
from ..kinds import PROJECT_MARKS

_Value = TypeVar("_Value")

_NUMBERS = (*LINK_PARAMETERS, "lanes", "preload")
_PARAMETERS = [
    replace(column, synonyms=f"{column.synonyms} VDF_fftt1 VDF_fftt")
    if column is known.FREE_FLOW_TIME
    else column
    for column in known.PARAMETERS
]
_COLUMNS = (
    *PROJECT_MARKS,
    *(column.optional() for column in (known.FROM, known.TO, known.LINK, VIA, PENALTY)),
    *(
        half
        for column in (*_PARAMETERS, known.LANES, known.PRELOAD)
        for half in column.optional().by_direction()
    ),
    *(*known.DIRECTIONS, known.USES, known.MODES, known.DELAY_FUNCTION, known.GEOMETRY),
    *(text("street", "street_name link_name road_name", any_of=True), LINK_TYPE),
    text("group"),
    text("requires", "require depends_on prerequisite prerequisites"),
    text("committed"),
    number("build_years"),
    number("yearly_benefit"),
)
# How a heading's brackets say so.
_MULTIPLES = {
    "thousands": r"k|1?,?000'?s?|thousands?",
    "millions": r"m|mn|mi[lo]|millions?",
    "billions": r"bn?|billions?",
}
_ACTIONS = {
    **dict.fromkeys(("add", "new"), "add"),
    **dict.fromkeys(("change", "modify"), "change"),
    **dict.fromkeys(("close", "remove"), "close"),
}


def read_project_table(
    source: Source, naming: Naming, others: Collection[str] | None = ()
) -> list[Project]:
    """`others` are the projects of other files, which these may require; `None` if any may be."""
    return projects_in(open_sheet(source, _COLUMNS, naming, lambda _: True), naming, others)


def projects_in(sheet: Sheet, naming: Naming, others: Collection[str] | None = ()) -> list[Project]:
    naming = settle_a_and_b(sheet, naming)
    columns = [*_COLUMNS, *class_toll_columns(sheet.headings, naming, None)]
    table = sheet.table(columns, naming, lambda _: True)
    rows_of: dict[str, list[int]] = {}
    for row, name in enumerate(table.texts("project")):
        if not name:
            raise table.error(row, "project", "expected a project's name, found an empty cell")
        rows_of.setdefault(name, []).append(row)
    changes = _link_changes(table)
    _warn_of_multiples(table)
    _warn_of_increments(table)
    costs = _optional_numbers(table, "cost")
    groups = [group or None for group in table.names("group")]
    if sum(any(groups[row] == "0" for row in rows) for rows in rows_of.values()) > 1:
        place = table.place(groups.index("0"), "group")
        warn(f"{place}: 0 is read as a group's name. For no group, leave the cell empty")
    requires = [
        required_names(table, row, cell, {*rows_of, *others}) if others is not None else []
        for row, cell in enumerate(table.names("requires"))
    ]
    said = table.texts("committed")
    committed = [
        bool(flag) if cell else None
        for flag, cell in zip(table.flags("committed", default=False), said, strict=True)
    ]
    years = _optional_numbers(table, "build_years")
    table.refuse(
        np.array([(count or 0) % 1 > 0 for count in years]),
        "build_years",
        "expected a whole number",
    )
    benefits = [
        None if math.isnan(x) else x
        for x in table.numbers("yearly_benefit", default=math.nan).tolist()
    ]
    projects = []
    for name, rows in rows_of.items():
        cost = _one_value(table, "cost", costs, rows)
        if cost is None:
            raise table.error(rows[0], "cost", f"expected a cost on a row of project {name}")
        projects.append(
            Project(
                name,
                cost,
                [change for row in rows for change in changes[row]],
                group=_one_value(table, "group", groups, rows),
                requires=list(dict.fromkeys(other for row in rows for other in requires[row])),
                committed=bool(_one_value(table, "committed", committed, rows)),
                build_years=int(_one_value(table, "build_years", years, rows) or 0),
                yearly_benefit=_one_value(table, "yearly_benefit", benefits, rows) or 0.0,
            )
        )
    return projects


def _link_changes(table: Table) -> list[list[LinkChange]]:
    """By row. One whose way back has values of its own makes two changes."""
    actions, ways = table.choices("action", _ACTIONS), ways_of(table, two_way=False)
    tails, heads, links, vias = map(table.optional_ids, ("from", "to", "link", "via"))
    forth: dict[str, Sequence[Any]] = {name: _optional_numbers(table, name) for name in _NUMBERS}
    back = {name: _optional_numbers(table, f"{name}_ba") for name in _NUMBERS}
    forth["penalty"] = [None if math.isnan(time) else time for time in penalties_in(table)]
    forth["allowed_uses"] = [cell or None for cell in uses_in(table, {})]
    forth["delay_function"] = [cell or None for cell in table.texts("delay_function")]
    tolls = {
        n[5:]: _optional_numbers(table, n)
        for n in table
        if n.startswith("toll_") and n != "toll_ba"
    }

    labels = {"name": "street", "link_type": "link_type", "geometry": "geometry"}
    shown = {name: table.texts(column) for name, column in labels.items()}
    ways = _without_doubles(table, ways, (tails, heads), [actions, vias])

    def changes(row: int) -> list[LinkChange]:
        given: dict[str, Any] = {name: values[row] for name, values in forth.items()}
        if actions[row] == "add" and vias[row] is None:
            given |= {name: cells[row] or None for name, cells in shown.items()}
        given |= {"via": vias[row], "source": table.place(row)}
        given["class_tolls"] = {
            name: own[row] for name, own in tolls.items() if own[row] is not None
        }
        own_back: dict[str, Any] = {
            name: values[row] for name, values in back.items() if values[row] is not None
        }
        if not ways.back[row] or (ways.forth[row] and not own_back):
            both = bool(ways.back[row])
            return [
                LinkChange(
                    actions[row], tails[row], heads[row], link=links[row], two_way=both, **given
                )
            ]
        if tails[row] is None:
            raise InputError("a row with a way back of its own needs its from and to nodes")
        name = (
            reverse_id(links[row])
            if actions[row] == "add" and ways.forth[row] and links[row]
            else links[row]
        )
        made = [LinkChange(actions[row], heads[row], tails[row], link=name, **given | own_back)]
        if ways.forth[row]:
            made.insert(
                0, LinkChange(actions[row], tails[row], heads[row], link=links[row], **given)
            )
        return made

    found = []
    for row in range(len(table)):
        try:
            found.append(changes(row))
        except InputError as error:
            raise table.error(row, None, str(error)) from None
    return found


def _warn_of_multiples(table: Table) -> None:
    """A cost in millions beside a value of time in ones would make every project worth building."""
    for column in filter(table.has, ("cost", "yearly_benefit")):
        heading = table.headings[column].heading
        for word, pattern in _MULTIPLES.items():
            if re.search(rf"[(\[].*(?<![a-z0-9])({pattern})(?![a-z0-9])", heading, re.IGNORECASE):
                warn(
                    f"{table.name}: the numbers under {quoted(heading)} are read as they stand, "
                    f"not as {word}. Budgets and values of time must be in the same unit"
                )


def _warn_of_increments(table: Table) -> None:
    for column in (name for name in table if name.removesuffix("_ba") in _NUMBERS):
        cells = table.texts(column)
        for row in [row for row, cell in enumerate(cells) if cell.startswith("+")][:1]:
            warn(
                f"{table.place(row, column)}: {quoted(cells[row])} is read as the new value, not "
                "as an amount to add"
            )


def _without_doubles(
    table: Table, ways: Ways, ends: Sequence[Sequence[object]], alike: list[Sequence[object]]
) -> Ways:
    """A two-way row whose opposite the same project lists too is one direction."""
    tails, heads = (np.array(list(map(str, nodes))) for nodes in ends)
    tails, heads = np.where(ways.forth, [tails, heads], [heads, tails])
    alike = [table.texts("project"), *alike]
    has_opposite = (opposite_rows(tails, heads, *alike) >= 0) & (tails != heads)
    warn_of_listed_twice(table, doubled := ways.forth & ways.back & has_opposite)
    seen = set()
    for row, key in enumerate(zip(*alike, tails, heads, table.texts("link"), strict=True)):
        if key in seen and key[1] == "add":
            warn(
                f"{table.place(row)}: the project adds a second link from {tails[row]} to "
                f"{heads[row]}. If both are meant, give them ids under link"
            )
        seen.add(key)
    return ways._replace(back=ways.back & ~doubled)


def _optional_numbers(table: Table, column: str) -> list[float | None]:
    values = table.amounts(
        column, default=math.nan, infinite=column.startswith("capacity")
    ).tolist()
    return [None if math.isnan(value) else value for value in values]


def _one_value(
    table: Table, column: str, values: Sequence[_Value | None], rows: list[int]
) -> _Value | None:
    """What stands on one of a project's rows, or the same on several."""
    filled = [row for row in rows if values[row] is not None]
    for row in filled:
        if values[row] != values[filled[0]]:
            raise table.error(
                row,
                column,
                f"a project has one {column}: expected {values[filled[0]]} as on its earlier row "
                f"or an empty cell, found {values[row]}",
            )
    return values[filled[0]] if filled else None


def required_names(
    table: Table, row: int, cell: str, known: Collection[str], kind: str = "project"
) -> list[str]:
    """Names may hold separators themselves, so take the first split that gives known names."""
    splits = [
        [name.strip() for name in re.split(separator, cell) if name.strip()]
        for separator in (r"\n", r"[;\n]", r"[;,|\n]", r"[;,|\s]")
    ]
    for names in splits:
        if all(name in known for name in names):
            return names
    unknown = next(name for name in splits[2] if name not in known)
    raise table.error(row, "requires", f"expected a {kind} of this file, found {quoted(unknown)}")
