"""Skims: what a trip between any two zones takes."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from .. import _core
from ..model.delays import Delays
from ..model.demand import Demand
from ..model.zone_list import all_zones
from ..support.arrays import Floats
from ..support.ids import Ids, joined, positions
from .cases import Case
from .link_costs import LinkCosts
from .routing import Roads
from .solved import Solved

SKIMS = ("time", "distance", "toll", "cost")


@dataclass(frozen=True, eq=False)
class Skims:
    """Each matrix has a row for each origin among the `zones`, and `inf` where there is no route.

    Where several routes cost the same, a cell holds their mean, as the trips split among them.
    """

    zones: Ids
    time: Floats = field(repr=False)
    distance: Floats = field(repr=False)
    toll: Floats = field(repr=False)
    cost: Floats = field(repr=False)


def skims(solved: Solved, vehicle_class: str | None) -> Skims:
    case, number = solved.case, solved.class_number(vehicle_class)
    found = _between_zones(case, solved.solution, solved.time, number, solved.threads)
    zones = all_zones(solved.network, case.model.demand.values())
    if (positions(found.zones, zones) >= 0).all():
        return found
    # The solver knows only the zones that have trips. The others take the same link times.
    wider, times = _with_zones(solved, joined(zones, found.zones))
    solution = wider.traffic.assign(
        wider.by_layer(wider.links),
        algorithm="paths",
        system=False,
        gap=1.0,
        max_iterations=1,
        seconds=math.inf,
        start=None,
        threads=solved.threads,
        progress=None,
    )
    whole = _between_zones(wider, solution, times, number, solved.threads)
    known = positions(whole.zones, found.zones)
    for name in SKIMS:
        getattr(whole, name)[np.ix_(known, known)] = getattr(found, name)
    return whole


def _between_zones(
    case: Case, solution: _core.Solution, time: Floats, number: int, threads: int
) -> Skims:
    zones = case.roads.zone_ids(case.roads.zones)
    order = np.argsort(zones, kind="stable")
    of_turns = np.zeros(len(time) - case.network.num_links)
    columns = [
        time,
        np.append(case.network.length, of_turns),
        np.append(case.cost_weights.tolls(case.network)[:, number], of_turns),
        time + case.links.surcharge[:, number],
    ]
    nodes = case.roads.zones[order].astype(np.uint32)
    cells = solution.skims(case.layers[number], nodes, columns, threads)
    return Skims(zones[order], *cells.swapaxes(0, 1))


def _with_zones(solved: Solved, zones: Ids) -> tuple[Case, Floats]:
    """A case of these zones and no trips, whose links always take the solved times."""
    case, junctions = solved.case, solved.case.roads.junctions
    turns = list(zip(junctions.from_link, junctions.to_link, strict=True)) if junctions else []
    staying = Demand(origin=zones, destination=zones, volume=np.ones(len(zones)))
    roads = Roads(case.roads.network, [staying], changing=turns)
    kept, links = case.network.num_links + len(turns), len(roads.topology.tail)
    times, surcharge = np.zeros(links), np.zeros((links, len(case.routings)))
    times[:kept] = np.where(case.links.delays.closed, math.inf, solved.time)[:kept]
    surcharge[:kept] = case.links.surcharge[:kept]
    delays = Delays.bpr(times, np.ones(links), np.zeros(links), np.ones(links))
    routings = [roads.routing(staying)] * len(case.routings)
    wider = case.changed(roads=roads, routings=routings, links=LinkCosts(delays, surcharge))
    vars(wider).pop("traffic", None)
    return wider, times
