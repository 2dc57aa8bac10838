"""The links of a network once some projects are built, as plain dicts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..model.corridors.finder import CorridorFinder
from ..model.lookup import LEFT_TO_LOOKUP, LOOKUP_ROW, PACE, TIME_IF_OPEN
from ..model.network import ATTRIBUTE, Network, link_table, usual_value
from ..model.projects import LinkChange, Project
from ..model.units import time_per_unit

Row = dict[str, Any]
# A project, one direction of one of its rows, and whether the project is built.
Edit = tuple[Project, LinkChange, bool]


def edits_of(
    network: Network, projects: Sequence[Project], design: Sequence[int], period: str | None
) -> list[Edit]:
    """Baseline projects first, then by the table, and each after those that it requires."""
    waiting = sorted(zip(projects, design, strict=True), key=lambda pair: not pair[0].baseline)
    edits, corridors = [], CorridorFinder(network)
    while waiting:
        names = {project.name for project, _ in waiting}
        ready = (pair for pair in waiting if names.isdisjoint(pair[0].requires))
        project, is_built = chosen = next(ready, waiting[0])
        waiting = [pair for pair in waiting if pair is not chosen]
        for row in (row for row in project.changes if row.during is None):
            holds = bool(is_built) and (not row.period or period in row.period)
            for change in [row] if row.via else corridors.per_link(row, project.name):
                edits.append((project, change, holds))
                if change.two_way:
                    edits.append((project, _way_back(change), holds))
    return edits


def built_rows(network: Network, edits: Sequence[Edit]) -> list[Row]:
    """The network's links, and then those that are added. A closed one has an infinite time."""
    columns = {name: values.tolist() for name, values in link_table(network).items()}
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    edits = [edit for edit in edits if edit[1].via is None]
    adding = [edit for edit in edits if edit[1].action == "add"]
    rows += [_new_row(network, change) for _, change, _ in adding]
    edits_by_row: list[list[Edit]] = [[] for _ in range(network.num_links)]
    edits_by_row += [[edit] for edit in adding]
    for edit in (edit for edit in edits if edit[1].action != "add"):
        edits_by_row[next(at for at, row in enumerate(rows) if _names(edit[1], row))].append(edit)
    is_there = [True] * network.num_links + [holds for _, _, holds in adding]
    return [
        _edited(network, row, open_changes(of_row))
        for row, of_row, there in zip(rows, edits_by_row, is_there, strict=True)
        if there
    ]


def open_changes(edits: Sequence[Edit]) -> list[LinkChange]:
    """Of one link or turn. If all its projects are of one group, only the last counts."""
    built = [(project, change) for project, change, holds in edits if holds]
    if built and set.intersection(*(set(project.groups) for project, _, _ in edits)):
        return [change for project, change in built if project is built[-1][0]]
    return [change for _, change in built]


def _way_back(change: LinkChange) -> LinkChange:
    has_only_an_id = change.from_node is None
    link = f"{change.link} reverse" if has_only_an_id or change.action == "add" else None
    link = None if change.link is None else link
    return replace(change, from_node=change.to_node, to_node=change.from_node, link=link)


def _names(change: LinkChange, row: Row) -> bool:
    if change.link is not None:
        return str(change.link) == str(row["link_ids"])
    return (str(change.from_node), str(change.to_node)) == (
        str(row["from_node"]),
        str(row["to_node"]),
    )


def _new_row(network: Network, change: LinkChange) -> Row:
    """With all its values still left to the lookup, or to the row that adds it."""
    row: Row = {name: usual_value(name) for name in ("b", "power", "length", "toll")}
    row |= {"from_node": change.from_node, "to_node": change.to_node, "link_ids": change.link}
    return row | {"capacity": math.nan, "free_flow_time": math.nan, ATTRIBUTE + LEFT_TO_LOOKUP: -1}


def _edited(network: Network, today: Row, changes: Sequence[LinkChange]) -> Row:
    if not changes:
        return today
    row, pace = dict(today), today.get(ATTRIBUTE + PACE, math.nan)
    lanes = today.get("lanes", math.nan)
    if lanes == 0 and math.isinf(row["free_flow_time"]):
        row["free_flow_time"] = today.get(ATTRIBUTE + TIME_IF_OPEN, math.inf)
    elif not lanes > 0:
        lanes = 1
    per_lane = row["capacity"] / (lanes or 1)

    # First, values are set: those that follow from the last link type, and then those given.
    looked_up = _looked_up(network, today, changes)
    for values, is_given in [(looked_up, False), *((_values(change), True) for change in changes)]:
        lanes = values.get("lanes", lanes)
        if "capacity" in values:
            is_of_a_lane = network.capacity_per_lane and ("lanes" in values or not is_given)
            per_lane = values["capacity"] / (1 if is_of_a_lane else lanes or 1)
        if "free_flow_time" in values:
            pace = math.nan
        elif "free_speed" in values:
            units = network.units
            factor = time_per_unit(units.time, str(units.length), str(units.speed))
            pace = factor / values["free_speed"]
        row |= values
    for change in changes:
        row |= {ATTRIBUTE + name: value for name, value in change.attributes.items()}
    row["effect_multipliers"] = [pair for c in changes for pair in c.effect_multipliers.items()]
    # Then lanes are added, and last the capacity is multiplied.
    lanes += sum(change.lanes_added or 0 for change in changes)
    multipliers = [c.capacity_multiplier for c in changes if c.capacity_multiplier is not None]
    if any(change.action == "close" for change in changes):
        return row | {"free_flow_time": math.inf, "removed": True}
    if lanes <= 0 or 0 in multipliers:
        return row | {"free_flow_time": math.inf}
    time = row["free_flow_time"] if math.isnan(pace) else pace * row["length"]
    return row | {"capacity": per_lane * lanes * math.prod(multipliers), "free_flow_time": time}


def _values(change: LinkChange) -> Row:
    return change.columns | ({"free_speed": change.free_speed} if change.free_speed else {})


def _looked_up(network: Network, today: Row, changes: Sequence[LinkChange]) -> Row:
    types, lookup = [change.link_type for change in changes if change.link_type], network.lookup
    if not types or lookup is None:
        return {}
    like = today.get(ATTRIBUTE + LOOKUP_ROW, math.nan)
    rows = lookup.rows_of_type(types[-1], None if math.isnan(like) else int(like))
    left = int(today[ATTRIBUTE + LEFT_TO_LOOKUP])
    values = {n: x for at in rows[:1] for n, x in lookup.rows[at].items()}
    values = {name: x for name, x in values.items() if left >> lookup.columns.index(name) & 1}
    has_given_time = math.isnan(today.get(ATTRIBUTE + PACE, math.nan)) and left >= 0
    return {name: x for name, x in values.items() if not (name == "free_speed" and has_given_time)}
