"""Skims: what a trip between any two zones takes."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..support.arrays import Floats
from ..support.ids import Ids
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
    zones = case.roads.zone_ids(case.roads.zones)
    order = np.argsort(zones, kind="stable")
    of_turns = np.zeros(len(solved.time) - solved.network.num_links)
    columns = [
        solved.time,
        np.append(solved.network.length, of_turns),
        np.append(case.cost_weights.tolls(solved.network)[:, number], of_turns),
        solved.time + case.links.surcharge[:, number],
    ]
    nodes = case.roads.zones[order].astype(np.uint32)
    cells = solved.solution.skims(case.layers[number], nodes, columns, solved.threads)
    return Skims(zones[order], *cells.swapaxes(0, 1))
