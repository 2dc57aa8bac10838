"""Equilibrium as a linear program, after Nagendra (2015), sections 2.1 and 2.2."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

from ..support import highs
from ..support.arguments import number, whole_number
from .model import Link, Node, Trips


def linear_program(
    links: Sequence[Link],
    trips: Trips,
    no_through: Collection[Node] = (),
    *,
    system: bool = False,
    segments: int = 100,
    max_flow: float | None = None,
) -> list[float] | None:
    """The link flows that minimise a piecewise-linear Beckmann objective, found by HiGHS.

    It uses no shortest paths, so it checks the other solvers from outside. `None` if some trip
    has no route.

    Args:
        system: Minimise total cost instead.
        segments: The straight pieces, of equal width, for each link. Flows are right to about
            one width.
        max_flow: Where the pieces end; by default at the total of all trips. The last piece
            runs on beyond it.
    """
    whole_number("segments", segments, at_least=1)
    top = sum(trips.values()) if max_flow is None else number("max_flow", max_flow, positive=True)
    if not top:
        return [0.0] * len(links)
    width = top / segments
    model = highs.Model()

    # A row for each origin and node: what comes in, less what goes out, ends there.
    origins = list(dict.fromkeys(origin for origin, _ in trips))
    ends = [*trips, *((link.tail, link.head) for link in links)]
    nodes = list(dict.fromkeys(node for pair in ends for node in pair))
    ending = {(origin, node): 0.0 for origin in origins for node in nodes}
    for (origin, destination), volume in trips.items():
        ending[origin, destination] += volume
        ending[origin, origin] -= volume
    volumes = list(ending.values())
    rows = model.add_rows(len(volumes), lower=volumes, upper=volumes)
    balance = dict(zip(ending, rows.tolist(), strict=True))

    columns_of: dict[int, list[int]] = {}
    for index, link in enumerate(links):
        users = [o for o in origins if link.tail == o or link.tail not in no_through]
        if math.isinf(link.cost(0.0)) or not users:
            continue
        flows = model.add_columns([0.0] * len(users))
        model.add_entries([balance[origin, link.head] for origin in users], flows, 1.0)
        model.add_entries([balance[origin, link.tail] for origin in users], flows, -1.0)
        # The slopes rise, so the pieces fill in order with no binary variable to make them.
        areas = [_area(link, point * width, system) for point in range(segments + 1)]
        slopes = [(areas[piece + 1] - areas[piece]) / width for piece in range(segments)]
        pieces = model.add_columns(slopes, upper=[width] * (segments - 1) + [math.inf])
        total = model.add_rows(1, lower=0.0, upper=0.0)
        model.add_entries(total, flows, 1.0)
        model.add_entries(total, pieces, -1.0)
        columns_of[index] = flows.tolist()

    values = highs.solve(model).values
    if values is None:
        return None
    return [max(0.0, float(values[columns_of.get(i, [])].sum())) for i in range(len(links))]


def _area(link: Link, flow: float, system: bool) -> float:
    """The link's term of the objective: the area under its cost, from no flow to this one."""
    delay = link.delay(flow)
    fixed = link.cost(0.0) - link.delay(0.0)
    return flow * (fixed + (delay if system else delay / (link.power + 1)))
