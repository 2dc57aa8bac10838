"""Classes and periods as plain tables, or as dicts of their settings."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ..errors import InputError
from ..support.arguments import require_type
from ..tables.columns import Column, number, text
from ..tables.sheet import Sheet, nearest
from .parts import Period, VehicleClass

# By kind: the argument that takes them, the column of their names, and their other columns.
_TABLES: dict[type, tuple[str, Column, tuple[Column, ...]]] = {
    VehicleClass: (
        "classes",
        Column("class", "name"),
        (*map(number, ("pce", "value_of_time", "cost_per_length", "elasticity")), text("use")),
    ),
    Period: (
        "periods",
        Column("period", "name"),
        (number("capacity_factor"), number("per_year")),
    ),
}


def parts_by_name(given: Any, kind: type) -> dict[str, Any]:
    """From a table with a row for each, or a dict of such objects or of their settings."""
    what, key, columns = _TABLES[kind]
    if isinstance(given, Mapping):
        names = given.get(key.name, given.get("name"))
        is_table = not (names is None or isinstance(names, kind | Mapping))
    elif not (is_table := hasattr(given, "columns")):
        raise InputError(f"{what} must be a dict by name or a table, not {type(given).__name__}")
    parts = _rows(given, what, key, columns) if is_table else dict(given)
    for name, part in parts.items():
        require_type(f"each name of {what}", name, str)
        if isinstance(part, Mapping):
            parts[name] = _built(kind, part, f"{what}.{name}")
        require_type(f"{what}[{name!r}]", parts[name], kind)
    return parts


def _rows(frame: Any, what: str, key: Column, columns: tuple[Column, ...]) -> dict[str, Any]:
    table = Sheet.of_frame(frame, what).table((key, *columns), watch=lambda _: True)
    cells: dict[str, list[Any]] = {
        column.name: [
            None if math.isnan(x) else x
            for x in table.numbers(column.name, default=math.nan).tolist()
        ]
        if column.numeric
        else [cell or None for cell in table.texts(column.name)]
        for column in columns
    }
    rows: dict[str, Any] = {}
    for row, name in enumerate(table.texts(key.name)):
        if not name or name in rows:
            raise table.error(row, key.name, "expected a name that no other row has")
        rows[name] = {
            column: values[row] for column, values in cells.items() if values[row] is not None
        }
    return rows


def _built(kind: type, settings: Mapping[str, Any], place: str) -> Any:
    known = [field.name for field in fields(kind)]
    for key in settings:
        if key not in known:
            raise InputError(f"{place}: {key} is not a setting{nearest(str(key), known)}")
    try:
        return kind(**settings)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
