"""projects.csv: one row for each link or corridor that a project touches."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from ...errors import InputError
from ...model.link_rows import settle_a_and_b
from ...model.projects import Project
from ...support.messages import quoted, warn
from ...tables.cells import ERROR_CELLS, texts_of
from ...tables.columns import keyword, number, text
from ...tables.gis import Layer
from ...tables.opening import open_sheet
from ...tables.sheet import Naming, Sheet, match_columns
from ...tables.source import Source
from ...tables.table import Table
from ..kinds import PROJECT_MARKS
from .project_changes import CHANGE_COLUMNS, link_changes, open_ended_columns, optional_numbers

_Value = TypeVar("_Value")

_YEARS = ("build_years", "year", "earliest_year", "latest_year")
_COLUMNS = (
    *PROJECT_MARKS,
    *CHANGE_COLUMNS,
    text("group", "groups"),
    text("requires", "require depends_on prerequisite prerequisites"),
    *map(text, ("committed", "baseline")),
    *map(number, (*_YEARS, "yearly_benefit", "maintenance", "life")),
)
# How a heading's brackets say so.
_MULTIPLES = {
    "thousands": r"k|1?,?000'?s?|thousands?",
    "millions": r"m|mn|mi[lo]|millions?",
    "billions": r"bn?|billions?",
}


def read_project_table(
    source: Source, naming: Naming, others: Collection[str] | None = (), named: Collection[str] = ()
) -> list[Project]:
    return projects_in(open_sheet(source, _COLUMNS, naming, lambda _: True), naming, others, named)


def projects_in(
    sheet: Sheet, naming: Naming, others: Collection[str] | None = (), named: Collection[str] = ()
) -> list[Project]:
    """The projects of a table, in the order of their first rows.

    Args:
        others: The projects of other files, which these may require; `None` if any may be.
        named: The headings that a model's limits and effects name, which are therefore read.
    """
    table, attributes = _table_and_attributes(sheet, settle_a_and_b(sheet, naming), named)
    rows_of: dict[str, list[int]] = {}
    for row, name in enumerate(table.texts("project")):
        if not name:
            raise table.error(row, "project", "expected a project's name, found an empty cell")
        rows_of.setdefault(name, []).append(row)
    numeric = {h: cells for h, cells in attributes.items() if not naming.ignores(h)}
    changes = link_changes(
        table,
        _works_shares(table, rows_of),
        [
            {h: cells[row] for h, cells in numeric.items() if isinstance(cells[row], int | float)}
            for row in range(len(table))
        ],
        sheet.crs if isinstance(sheet, Layer) else None,
    )
    _warn_of_multiples(table)
    columns = _project_values(table, rows_of)
    known = None if others is None else {*rows_of, *others}
    requires = [
        required_names(table, row, cell, known) if known is not None else []
        for row, cell in enumerate(table.names("requires"))
    ]
    projects = []
    for name, rows in rows_of.items():
        values = {key: _one_value(table, key, cells, rows) for key, cells in columns.items()}
        given: dict[str, Any] = {key: value for key, value in values.items() if value is not None}
        if "cost" not in given and not given.get("baseline"):
            raise table.error(rows[0], "cost", f"expected a cost on a row of project {name}")
        given.setdefault("cost", 0.0)
        given["changes"] = [change for row in rows for change in changes[row]]
        given["requires"] = list(dict.fromkeys(other for row in rows for other in requires[row]))
        given["attributes"] = _attributes_of(attributes, rows)
        try:
            projects.append(Project(name, **given))
        except InputError as error:
            raise table.error(rows[0], None, str(error)) from None
    return projects


def _table_and_attributes(
    sheet: Sheet, naming: Naming, named: Collection[str]
) -> tuple[Table, dict[str, list[Any]]]:
    """The known columns; and by heading, the cells of every other one, as numbers or as text."""
    columns = [*_COLUMNS, *open_ended_columns(sheet.headings, naming)]
    matches = match_columns(sheet.headings, columns, naming)
    # Where a project has both a name and an id, the one that is not its name is kept too.
    known = {at for name, found in matches.items() for at in found if name != "project"}
    positions = {h: at for at, h in enumerate(sheet.headings) if h and at not in known}
    wanted = set(map(keyword, named)) - {word for column in columns for word in column.keywords}
    columns += [text(heading) for heading in positions if keyword(heading) in wanted]
    table = sheet.table(columns, naming, lambda _: True)
    positions.pop(table.headings["project"].heading, None)
    cells = {heading: sheet.cells[at] for heading, at in positions.items()}
    # The costs may settle the decimal mark of the others.
    cells[""] = sheet.cells[matches["cost"][0]]
    rest = Table(sheet.origin, cells, positions, [""])
    return table, {
        h: numbers_or_texts(rest, h, texts_of(cells[h])) for h in positions if rest.has(h)
    }


def numbers_or_texts(table: Table, column: str, written: list[str]) -> list[Any]:
    """`None` for an empty cell. A column of codes with leading zeros stays text. So does a
    spreadsheet's error, so that no limit takes it for 0."""
    errors = [cell if cell in ERROR_CELLS else None for cell in written]
    cells: list[Any] = [a or b for a, b in zip(table.texts(column), errors, strict=True)]
    if any(re.match(r"0[0-9]", cell or "") for cell in cells):
        return cells
    is_number = np.array([bool(cell) and not cell[0].isalpha() for cell in table.texts(column)])
    with suppress(InputError):
        numbers = table.where(is_number).numbers(column).tolist()
        for row, value in zip(np.flatnonzero(is_number), numbers, strict=True):
            cells[row] = int(value) if value.is_integer() else value
    return cells


def _attributes_of(attributes: Mapping[str, list[Any]], rows: list[int]) -> dict[str, Any]:
    """Values that differ between a project's rows are listed with semicolons."""
    found = {}
    for heading, cells in attributes.items():
        if values := list(dict.fromkeys(cells[row] for row in rows if cells[row] is not None)):
            found[heading] = values[0] if len(values) == 1 else "; ".join(map(str, values))
    return found


def _project_values(table: Table, rows_of: Mapping[str, list[int]]) -> dict[str, Sequence[Any]]:
    """By keyword of `Project`, and by row: what is said once for a whole project."""
    values: dict[str, Sequence[Any]] = {
        name: optional_numbers(table, name, signed=name == "yearly_benefit")
        for name in ("cost", "yearly_benefit", "maintenance", "life")
    }
    for name in _YEARS:
        years = optional_numbers(table, name)
        table.refuse(np.array([(x or 0) % 1 > 0 for x in years]), name, "expected a whole number")
        # A GIS field of numbers often holds 0 where it was left empty.
        is_date = name != "build_years"
        values[name] = [None if x is None or (is_date and x == 0) else int(x) for x in years]
    values["life"] = [life or None for life in values["life"]]
    for name in ("committed", "baseline"):
        flags = zip(table.flags(name, default=False).tolist(), table.texts(name), strict=True)
        values[name] = [flag if cell else None for flag, cell in flags]
    values["group"] = groups = [group or None for group in table.names("group")]
    if sum(any(groups[row] == "0" for row in rows) for rows in rows_of.values()) > 1:
        place = table.place(groups.index("0"), "group")
        warn(f"{place}: 0 is read as a group's name. For no group, leave the cell empty")
    return values


def _works_shares(table: Table, rows_of: Mapping[str, list[int]]) -> list[float | None]:
    """By row: its project's share, which may stand on any of the project's rows."""
    given = optional_numbers(table, "works_share")
    shares = {name: _one_value(table, "works_share", given, rows) for name, rows in rows_of.items()}
    return [shares[name] for name in table.texts("project")]


def _warn_of_multiples(table: Table) -> None:
    """A cost in millions beside a value of time in ones would make every project worth building."""
    for column in filter(table.has, ("cost", "yearly_benefit", "maintenance")):
        heading = table.headings[column].heading
        for word, pattern in _MULTIPLES.items():
            if re.search(rf"[(\[].*(?<![a-z0-9])({pattern})(?![a-z0-9])", heading, re.IGNORECASE):
                warn(
                    f"{table.name}: the numbers under {quoted(heading)} are read as they stand, "
                    f"not as {word}. Budgets and values of time must be in the same unit"
                )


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
