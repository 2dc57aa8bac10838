"""Moves of several streets at once: loops, corridors and districts."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

import numpy as np

from ...design.decisions import Designs
from ...design.moves import Moves
from ...model.streets import Streets
from ...support.arrays import Flags

# By option: the option that runs the other way.
OPPOSITE = np.array([0, 2, 1], dtype=np.uint8)
_LONGEST_ROUTE = 8
_CORRIDORS_PER_STREET = 4

# A street, and the option that makes it one-way along a route.
_Step = tuple[int, int]


class StreetMap:
    """The streets that may change, as a graph."""

    def __init__(self, streets: Streets, rng: np.random.Generator) -> None:
        self.rng = rng
        self.count = len(streets)
        self.free: list[int] = np.flatnonzero(~streets.locked).tolist()
        network = streets.network
        ends = np.column_stack(
            [network.topology.tail[streets.forward], network.topology.head[streets.forward]]
        )
        self.ends: list[list[int]] = ends.tolist()
        # By node: each step away from it, and the node where that ends.
        self.exits: list[list[tuple[_Step, int]]] = [[] for _ in range(network.num_nodes)]
        for street in self.free:
            tail, head = self.ends[street]
            self.exits[tail].append(((street, 1), head))
            self.exits[head].append(((street, 2), tail))

    def routes(self) -> Moves:
        """Moves that make a short loop or a corridor one-way, each in both directions."""
        found = (
            route
            for street in self.free
            for route in (*self._loops(street), *self._corridors(street))
        )
        moves = Moves.of({frozenset(s for s, _ in r): r for r in found if len(r) > 1}.values())
        return moves + Moves(moves.decisions, OPPOSITE[moves.options])

    def district(self, size: int) -> Flags:
        """The `size` streets nearest to a random one, or as many as are joined to it."""
        queue, inside = deque(self.ends[self.rng.choice(self.free)]), set[int]()
        while queue and len(inside) < size:
            for (street, _), node in self.exits[queue.popleft()]:
                if street not in inside:
                    inside.add(street)
                    queue.append(node)
        flags = np.zeros(self.count, dtype=bool)
        flags[list(inside)] = True
        return flags

    def _loops(self, street: int) -> Iterator[list[_Step]]:
        """The loops of fewest streets through this one, for its first two ways back."""
        tail, head = self.ends[street]
        queue, seen, wanted = deque([(head, [(street, 1)])]), {head}, 2
        while queue and wanted > 0:
            node, route = queue.popleft()
            for step, end in self.exits[node]:
                if end == tail and step[0] != street:
                    wanted -= 1
                    yield [*route, step]
                elif end != tail and end not in seen and len(route) + 1 < _LONGEST_ROUTE:
                    seen.add(end)
                    queue.append((end, [*route, step]))

    def _corridors(self, street: int) -> Iterator[list[_Step]]:
        """Random ways on from this street, which do not end where the road has no junction."""
        for attempt, draws in enumerate(
            self.rng.random((_CORRIDORS_PER_STREET, _LONGEST_ROUTE - 1))
        ):
            option, length = 1 + attempt % 2, 2 + attempt // 2
            route, nodes = [(street, option)], self.ends[street][:: 1 if option == 1 else -1]
            for draw in draws.tolist():
                exits = [(step, end) for step, end in self.exits[nodes[-1]] if end not in nodes]
                if not exits or (len(route) >= length and len(exits) > 1):
                    break
                step, end = exits[int(draw * len(exits))]
                route.append(step)
                nodes.append(end)
            yield route


def against(routes: Moves, design: Designs) -> Moves:
    """The routes along which no street points yet: reversals, and new loops and corridors."""
    return routes[(design[routes.decisions] != routes.options).all(axis=1)]
