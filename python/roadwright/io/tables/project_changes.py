"""The columns of projects.csv that say where a row is, and what it does there."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...model.link_finder import reverse_id
from ...model.link_rows import LINK_TYPE, SPEED, class_toll_columns
from ...model.network import LINK_PARAMETERS
from ...model.projects import WORKS, LinkChange
from ...model.turns import PENALTY, VIA, penalties_in
from ...model.use_cells import uses_in
from ...model.zero_cells import warn_of_zeros_in_projects
from ...support.ids import Id
from ...support.messages import quoted, warn
from ...tables import columns as known
from ...tables.columns import Column, keyword, number, text
from ...tables.directions import Ways, opposite_rows, warn_of_listed_twice, ways_of
from ...tables.sheet import Naming
from ...tables.table import Table, parse_id

_NEW_VALUES = (*LINK_PARAMETERS, "lanes", "preload", "free_speed")
_NUMBERS = (*_NEW_VALUES, "lanes_added", "capacity_multiplier")
_PARAMETERS = [
    replace(column, synonyms=f"{column.synonyms} VDF_fftt1 VDF_fftt")
    if column is known.FREE_FLOW_TIME
    else column
    for column in known.PARAMETERS
]
_BY_DIRECTION = (
    *(*_PARAMETERS, known.LANES, known.PRELOAD, SPEED),
    number("lanes_added", "added_lanes add_lanes extra_lanes"),
    number("capacity_multiplier"),
)
CHANGE_COLUMNS = (
    replace(known.FROM.optional(), synonyms=f"{known.FROM.synonyms} from_street"),
    replace(known.TO.optional(), synonyms=f"{known.TO.synonyms} to_street"),
    *(column.optional() for column in (known.LINK, VIA, PENALTY)),
    *(half for column in _BY_DIRECTION for half in column.optional().by_direction()),
    *(*known.DIRECTIONS, known.USES, known.MODES, known.DELAY_FUNCTION, known.GEOMETRY),
    *(text("street", "street_name link_name road_name", any_of=True), LINK_TYPE),
    *(text("along"), text("period", "periods"), text("during"), number("works_share")),
)
_ACTIONS = {
    **dict.fromkeys(("add", "new"), "add"),
    **dict.fromkeys(("change", "modify"), "change"),
    **dict.fromkeys(("close", "remove"), "close"),
}
_MULTIPLIER = "_multiplier"
_PLACES = ("from", "to", "link", "via", "along")


def open_ended_columns(headings: Sequence[str], naming: Naming) -> list[Column]:
    """`toll_<class>` and `<effect>_multiplier`, for any name that the headings give."""
    taken = {word for column in CHANGE_COLUMNS for word in column.keywords}
    multipliers = {
        keyword(heading): number(match[1] + _MULTIPLIER)
        for heading in headings
        if (match := re.fullmatch(r"(.+?)[_ ]+multiplier", heading.strip(), re.IGNORECASE))
        and keyword(heading) not in taken
    }
    tolled = [heading for heading in headings if keyword(heading) not in multipliers]
    return [*class_toll_columns(tolled, naming, None), *multipliers.values()]


def link_changes(
    table: Table,
    works_shares: Sequence[float | None],
    attributes: Sequence[Mapping[str, float]],
    crs: str | None,
) -> list[list[LinkChange]]:
    """By row: no change if it has no action, and two if its way back has values of its own."""
    actions = table.choices("action", _ACTIONS, default="")
    tails, heads = _ends(table, "from"), _ends(table, "to")
    links, vias = map(table.optional_ids, ("link", "via"))
    forth = _values(table)
    back: dict[str, list[Any]] = {name: _numbers(table, f"{name}_ba") for name in _NUMBERS}
    during = table.choices("during", {WORKS: WORKS, "construction": WORKS}, default="")
    periods, streets, lines = map(table.texts, ("period", "street", "geometry"))
    alongs, link_types = table.texts("along"), table.texts("link_type")
    _check_rows_without_action(table, actions, forth | {f"{n}_ba": v for n, v in back.items()})
    _warn_of_increments(table)
    warn_of_zeros_in_projects(table, np.array(actions) == "change", _NEW_VALUES)
    ways = _without_doubles(table, (tails, heads), [actions, vias, alongs, periods, during])

    def changes(row: int) -> list[LinkChange]:
        action, tail, head, link = actions[row], tails[row], heads[row], links[row]
        given: dict[str, Any] = {name: values[row] for name, values in forth.items()}
        given |= {"via": vias[row], "along": alongs[row] or None, "source": table.place(row)}
        given |= {"period": periods[row], "attributes": attributes[row]}
        if during[row]:
            given |= {"during": WORKS, "works_share": works_shares[row]}
        if vias[row] is None:
            given["link_type"] = link_types[row] or None
            given["name"] = streets[row] or None if action == "add" else None
            if lines[row] and (action == "add" or (tail is None and link is None)):
                given |= {"geometry": lines[row], "crs": crs}
        of_back = {name: values[row] for name, values in back.items() if values[row] is not None}
        if not ways.back[row] or (ways.forth[row] and not of_back):
            both = bool(ways.back[row]) if ways.is_said[row] else None
            return [LinkChange(action, tail, head, link=link, two_way=both, **given)]
        if tail is None:
            raise InputError("a row with a way back of its own needs its from and to nodes")
        back_id = reverse_id(link) if action == "add" and ways.forth[row] and link else link
        way_back = LinkChange(action, head, tail, link=back_id, **given | of_back)
        if not ways.forth[row]:
            return [way_back]
        return [LinkChange(action, tail, head, link=link, **given), way_back]

    found = []
    for row in range(len(table)):
        try:
            found.append(changes(row) if actions[row] else [])
        except InputError as error:
            raise table.error(row, None, str(error)) from None
    return found


def _ends(table: Table, column: str) -> list[Id | None]:
    """Beside `along` an end may be a street's name, which is no typo among numbers."""
    if not table.has("along"):
        return table.optional_ids(column)
    is_node = [not street for street in table.texts("along")]
    nodes = iter(table.where(is_node).optional_ids(column))
    return [
        next(nodes) if node else parse_id(cell) if cell else None
        for node, cell in zip(is_node, table.texts(column), strict=True)
    ]


def _values(table: Table) -> dict[str, Sequence[Any]]:
    """By keyword of `LinkChange`, and by row."""

    def by_name(columns: Mapping[str, str]) -> list[dict[str, float]]:
        found: list[dict[str, float]] = [{} for _ in range(len(table))]
        for name, column in columns.items():
            for values, value in zip(found, _numbers(table, column), strict=True):
                if value is not None:
                    values[name] = value
        return found

    others = [name for name in table if name.removesuffix("_ba") not in _NUMBERS]
    effects = {n.removesuffix(_MULTIPLIER): n for n in others if n.endswith(_MULTIPLIER)}
    tolls = {n[5:]: n for n in others if n.startswith("toll_") and n not in effects.values()}
    return {
        **{name: _numbers(table, name) for name in _NUMBERS},
        "penalty": [None if math.isnan(time) else time for time in penalties_in(table)],
        "allowed_uses": [cell or None for cell in uses_in(table, {})],
        "delay_function": [cell or None for cell in table.texts("delay_function")],
        "class_tolls": by_name(tolls),
        "effect_multipliers": by_name(effects),
    }


def _numbers(table: Table, column: str) -> list[float | None]:
    return optional_numbers(table, column, signed=column.startswith("lanes_added"))


def optional_numbers(table: Table, column: str, *, signed: bool = False) -> list[float | None]:
    if signed:
        values = table.numbers(column, default=math.nan)
    else:
        is_capacity = column.removesuffix("_ba") == "capacity"
        values = table.amounts(column, default=math.nan, infinite=is_capacity)
    return [None if math.isnan(value) else value for value in values.tolist()]


def _check_rows_without_action(
    table: Table, actions: Sequence[str], values: Mapping[str, Sequence[Any]]
) -> None:
    """Such a row is a project without links, unless its action was forgotten."""
    cells = {**{name: table.texts(name) for name in (*_PLACES, "during")}, **values}
    lines = table.texts("geometry")
    for row in (row for row, action in enumerate(actions) if not action):
        for name in (name for name, column in cells.items() if column[row]):
            raise table.error(
                row,
                "action",
                f"expected add or change or close, found an empty cell. A project without links "
                f"has no {name.replace('_', ' ') if name.endswith('s') else name} either",
            )
        if "LINE" in lines[row].upper():
            warn(f"{table.place(row)}: the row has a line but no action, so it changes no link")


def _warn_of_increments(table: Table) -> None:
    for column in (name for name in table if name.removesuffix("_ba") in _NEW_VALUES):
        cells = table.texts(column)
        advice = ". To add lanes, use the column lanes_added" * column.startswith("lanes")
        for row in [row for row, cell in enumerate(cells) if cell.startswith("+")][:1]:
            warn(
                f"{table.place(row, column)}: {quoted(cells[row])} is read as the new value, not "
                f"as an amount to add{advice}"
            )


def _without_doubles(
    table: Table, ends: Sequence[Sequence[object]], alike: list[Sequence[object]]
) -> Ways:
    """The rows' directions. A two-way row whose opposite the project lists too is one direction."""
    ways = ways_of(table, two_way=False)
    tails, heads = (np.array(list(map(str, nodes))) for nodes in ends)
    tails, heads = np.where(ways.forth, [tails, heads], [heads, tails])
    alike = [table.texts("project"), *alike]
    has_opposite = (opposite_rows(tails, heads, *alike) >= 0) & (tails != heads)
    warn_of_listed_twice(table, doubled := ways.forth & ways.back & has_opposite)
    seen = set()
    for row, key in enumerate(zip(*alike, tails, heads, table.texts("link"), strict=True)):
        if key in seen and key[1] == "add" and ends[0][row] is not None:
            warn(
                f"{table.place(row)}: the project adds a second link from {tails[row]} to "
                f"{heads[row]}. If both are meant, give them ids under link"
            )
        seen.add(key)
    return ways._replace(back=ways.back & ~doubled)
