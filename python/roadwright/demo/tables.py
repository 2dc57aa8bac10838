"""The demo town's model beyond its streets: classes, periods, turns, counts and prices."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from ..assignment.equilibrium import assign
from ..model.model import Model
from ..model.projects import LinkChange, Project
from ..support.ids import Id
from . import town

Table = dict[str, list[Any]]

TITLE_AND_UNITS = f"""\
title = "{town.NAME}"

[units]
time = "minute"
length = "km"
speed = "kph"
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
EFFECTS = """\
[effects.crashes]
unit = "crash"
rate = 5e-7
value = 90000

[effects.co2]
unit = "kg"
value = 0.1
value_growth = 0.015
rate.car = [[10, 0.3], [30, 0.19], [60, 0.14], [100, 0.16]]
rate.truck = [[10, 1.4], [30, 0.9], [60, 0.7], [100, 0.8]]
"""
ZONES = """\
[zones]
file = "{}"
areas = ["bank", "income"]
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
_SCHEME_HEADINGS = (
    "project cost action along from to two_way capacity capacity_multiplier free_flow_time length "
    "group requires build_years"
)
# The schemes have this second phase in place of one of the town's projects.
_LEFT_OUT = "Widen Orchard Road"
_SECOND_PHASE = {
    **{"project": "Foundry Road, phase 2", "cost": 7e6, "action": "change", "two_way": "yes"},
    **{"along": "Foundry Road", "from": "Quay Lane", "to": "Tanner Lane"},
    **{"capacity_multiplier": 1.5, "requires": "Widen Foundry Road", "build_years": 1},
}
_NEW_ROADS = {"Bypass, eastern leg": "Eastern Bypass"}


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


def zones() -> Table:
    """Incomes are lower in the south, by the mill and the foundry."""
    rows = [
        (zone, "West" if column <= town.WEST_BANK else "East", "lower" if row <= 2 else "higher")
        for zone, (column, row) in enumerate(town.ZONES, start=1)
    ]
    return _table("zone bank income", rows)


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


def schemes() -> Table:
    """The town's list as a planner writes it: by street, in pounds, and with a second phase.

    A widening takes a year to build, and a new road two.
    """
    rows: list[dict[str, Any]] = []
    for project in (project for project in town.projects() if project.name != _LEFT_OUT):
        first, *others = _scheme_rows(project)
        first |= {"cost": project.cost * 1e6, "group": project.group}
        first |= {
            "requires": ";".join(project.requires),
            "build_years": 1 + (first["action"] == "add"),
        }
        rows += [{"project": project.name, "two_way": "yes"} | row for row in (first, *others)]
        rows += [_SECOND_PHASE] * (project.name == _SECOND_PHASE["requires"])
    return _table(_SCHEME_HEADINGS, [list(map(row.get, _SCHEME_HEADINGS.split())) for row in rows])


def _scheme_rows(project: Project) -> Iterator[dict[str, Any]]:
    """A row for each new link, and one for all that is done along a street."""
    labels = town.street_labels()

    def streets_at(node: Id | None) -> list[str]:
        return sorted({name for ends, (name, _) in labels.items() if node in ends})

    # The changes come in pairs, the second of which is the way back.
    for action, grouped in groupby(project.changes[::2], lambda change: change.action):
        changes = list(grouped)
        if action == "add":
            for change in changes:
                ends = change.from_node, change.to_node
                start, end = (" & ".join(streets_at(node)[:2]) or node for node in ends)
                along = _NEW_ROADS.get(project.name, project.name.partition(",")[0])
                yield {
                    "action": action,
                    "along": along,
                    "from": start,
                    "to": end,
                } | change.parameters
            continue
        street = next(name for (a, b), (name, _) in labels.items() if (a, b) == _ends(changes[0]))
        start, end = (
            next(name for name in streets_at(node) if name != street and "Bridge" not in name)
            for node in (changes[0].from_node, changes[-1].to_node)
        )
        time = round(sum(change.free_flow_time or 0 for change in changes), 3) or None
        where = {"action": action, "along": street, "from": start, "to": end}
        yield where | {"capacity": changes[0].capacity, "free_flow_time": time}


def _ends(change: LinkChange) -> tuple[Id | None, Id | None]:
    return change.from_node, change.to_node


def _table(headings: str, rows: Sequence[Sequence[Any]]) -> Table:
    return dict(zip(headings.split(), map(list, zip(*rows, strict=True)), strict=True))
