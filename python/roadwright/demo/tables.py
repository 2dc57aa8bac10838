"""The demo town's model beyond its streets: classes, periods, turns, counts and prices."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..assignment.equilibrium import assign
from ..model.model import Model
from ..model.projects import Project
from . import town

Table = dict[str, list[Any]]

TITLE_AND_UNITS = f"""\
title = "{town.NAME}"

[units]
time = "minute"
length = "km"
currency = "£"
"""
CLASSES_AND_PERIODS = """\
[classes.car]
value_of_time = 14
cost_per_length = 0.1

[classes.truck]
pce = 2.5
value_of_time = 35
cost_per_length = 0.45

[periods.am]
capacity_factor = 2
per_year = 250

[periods.pm]
capacity_factor = 3
per_year = 250
"""
APPRAISAL_AND_STAGES = """\
[appraisal]
base_year = 2026
last_year = 2060
discount_rate = 0.035
carry_over = true

[[stages]]
year = 2028
budget = 20e6

[[stages]]
year = 2033
budget = 20e6

[[stages]]
year = 2038
budget = 20e6
"""
GROWTH_BY_2045 = 1.15
# By class and period: its trips as a multiple of the peak hour's. The evening's run home.
_TRIPS = {("car", "am"): 1.7, ("truck", "am"): 0.09, ("car", "pm"): 2.4, ("truck", "pm"): 0.09}
_CLOSED_TO_TRUCKS = "College Bridge"
# Three places, the penalty and the capacity.
_TURNS = [
    ((6, 4), (7, 4), (7, 3), "banned", None),
    ((7, 3), (7, 4), (8, 4), 0.5, None),
    ((5, 5), (5, 4), (6, 4), 0.3, 400),
    ((5, 3), (5, 4), (6, 4), 0.4, 300),
    ((7, 2), (7, 1), (6, 1), 0.4, None),
]
_COUNTED = ("Bridge", "High Street", "West Road", "Market Street", "Foundry Road")


def links() -> Table:
    network, labels = town.network(), town.street_labels()
    tails, heads = network.from_node.tolist(), network.to_node.tolist()
    labelled = [labels.get(ends, ("", "connector")) for ends in zip(tails, heads, strict=True)]
    return {
        "link": list(network.link_ids),
        "from": tails,
        "to": heads,
        "capacity": network.capacity.tolist(),
        "free_flow_time": network.free_flow_time.tolist(),
        "length": network.length.tolist(),
        "name": [name for name, _ in labelled],
        "link_type": [link_type for _, link_type in labelled],
        "allowed_uses": ["car" if name == _CLOSED_TO_TRUCKS else "" for name, _ in labelled],
    }


def nodes() -> Table:
    places = town.network().coordinates
    return _table("node x y", [(node, *place) for node, place in places.items()])


def turns() -> Table:
    rows = [(*map(town.node, (a, b, c)), *rest) for a, b, c, *rest in _TURNS]
    return _table("from via to penalty capacity", rows)


def trips(growth: float = 1) -> Table:
    peak = town.demand()
    pairs = list(zip(peak.origin, peak.destination, peak.volume.tolist(), strict=True))
    rows = [
        (
            *((home, work) if period == "am" else (work, home)),
            name,
            period,
            round(growth * factor * volume, 1),
        )
        for (name, period), factor in _TRIPS.items()
        for home, work, volume in pairs
    ]
    return _table("origin destination class period volume", rows)


def counts(model: Model) -> Table:
    """The vehicles of the first year's morning, each off by up to 12 %."""
    network = model.network
    morning = assign(model, period="am", year=model.years[0], gap=1e-10)
    vehicles = morning.classes["car"].flow + morning.classes["truck"].flow
    rows = [
        (
            network.from_node[link],
            network.to_node[link],
            10 * round(vehicles[link] * (1 + 0.12 * math.sin(7 * link)) / 10),
        )
        for link, name in enumerate(network.name)
        if name.endswith(_COUNTED) and vehicles[link] > 100
    ]
    return _table("from to count", rows)


def projects(candidates: Sequence[Project]) -> Table:
    rows = [
        (
            project.name,
            None if row else project.cost,
            change.action,
            change.from_node,
            change.to_node,
            change.capacity,
            change.free_flow_time,
            change.length,
            None if row else project.group,
            None if row else ";".join(project.requires),
        )
        for project in candidates
        for row, change in enumerate(project.changes)
    ]
    return _table("project cost action from to capacity free_flow_time length group requires", rows)


def timed_projects() -> Table:
    """In pounds. A widening takes a year to build, and a new road two."""
    in_pounds = [replace(project, cost=project.cost * 1e6) for project in town.projects()]
    years = [
        None if row else 1 + any(change.action == "add" for change in project.changes)
        for project in in_pounds
        for row in range(len(project.changes))
    ]
    return projects(in_pounds) | {"build_years": years}


def _table(headings: str, rows: Sequence[Sequence[Any]]) -> Table:
    return dict(zip(headings.split(), map(list, zip(*rows, strict=True)), strict=True))
