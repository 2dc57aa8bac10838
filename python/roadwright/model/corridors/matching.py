"""Map matching: the run of links that best follows a line.

The line and the links near it are cut into short steps. A state pairs a point of the line with a
point of a link. A move advances along the line, along the links, or along both, and costs the
square of their distance for each metre. The cheapest series of moves from the line's start to its
end is the match. This is dynamic time warping on a graph, so hairpins and rings need no rules.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...support.arrays import Flags, Floats, Indices
from .road_map import RoadMap, Run, line_length

# The length of a step in metres, at least and at most, and the steps that a line should have.
_STEP, _STEPS = (8.0, 30.0), 300
# Between its vertices a line cuts corners, so its tolerance grows by this for each metre from one.
_CORNER_CUTTING = 0.3
# The most that it grows to: at first, and for a road that winds far from a line of few vertices.
_MOST_TOLERANCE, _WINDING_TOLERANCE = 120.0, 400.0
# Links further off than so many tolerances are not considered.
_REACH = 3.5
# Costs for each metre, where a metre at the distance of one tolerance costs 1.
_UNEVEN_MOVE, _SKIPPED_END, _RAMP, _CLOSED = 1.0, 6.0, 0.4, 1.0
# The misfit at each end counts as that of so many metres, since ends are drawn with most care.
_END_WEIGHT = 50.0
# The cost of turning into a street of another name, or onto a ramp.
_OTHER_STREET = 40.0
# An end is drawn to a junction, though another node is up to so many metres nearer.
_JUNCTION_PULL = 25.0
# The line's heading is taken over so many steps each way. A link is askew at this angle to it.
_HEADING_STEPS, _ASKEW = 3, np.radians(25)


@dataclass(frozen=True)
class Match:
    """Distances are metres.

    Attributes:
        run: The links of which the line covers more than half.
        cost: What the search minimised.
        offset: The distance between line and links at the line's typical vertex.
        stray: Their greatest distance.
        askew: The share of the run that heads another way than the line does.
        end_gap: The greater of the distances from the line's two ends to the links.
        skipped: The greater of the lengths at the line's two ends that follow no link.
        excess: The greater of the lengths by which the run's two ends miss the line's.
    """

    run: Run
    cost: float
    offset: float
    stray: float
    askew: float
    end_gap: float
    skipped: float
    excess: float


class LineMatcher:
    """Matches a line, given in metres, to the `usable` links.

    Args:
        tolerance: The usual distance in metres between a vertex of the line and its road.
        wide: Looks further between the vertices, which takes longer.
    """

    def __init__(
        self, roads: RoadMap, line: Floats, usable: Flags, tolerance: float, *, wide: bool = False
    ) -> None:
        self.roads, self.length = roads, line_length(line)
        self.step = float(np.clip(self.length / _STEPS, *_STEP)) * (1 + wide)
        # By point of the line: its place, its distance from the start, and its tolerance.
        self.line, self.along = _resampled(line, self.step)
        vertices = _distances_along(line)
        after = np.searchsorted(vertices, self.along).clip(1, len(vertices) - 1)
        self.from_vertex = np.minimum(
            abs(vertices[after] - self.along), abs(self.along - vertices[after - 1])
        )
        grown = tolerance + _CORNER_CUTTING * self.from_vertex
        self.tolerance = np.minimum(grown, _MOST_TOLERANCE)
        if wide:
            self.tolerance = np.minimum(2 * grown - tolerance, _WINDING_TOLERANCE)
        self._cut_links(usable)
        self._pair_points()

    def _cut_links(self, usable: Flags) -> None:
        """By point of a link: its place, its link, and its distance from the link's start."""
        roads, reach = self.roads, _REACH * self.tolerance.max()
        low, high = roads.boxes[:, 0] - reach, roads.boxes[:, 1] + reach
        is_near = np.zeros(len(usable), dtype=bool)
        for piece in np.array_split(self.line, 1 + len(self.line) // 20):
            is_near |= ((low <= piece.max(axis=0)) & (high >= piece.min(axis=0))).all(axis=1)
        self.links = np.flatnonzero(is_near & usable)
        cut = [_resampled(roads.lines[link], self.step) for link in self.links.tolist()]
        counts = np.array([len(points) for points, _ in cut], dtype=np.int64)
        self.points = np.vstack([np.zeros((0, 2)), *(points for points, _ in cut)])
        self.position = np.concatenate([np.zeros(0), *(along for _, along in cut)])
        self.link_of = np.repeat(self.links, counts)
        self.last_point = np.cumsum(counts) - 1
        self.first_point = self.last_point - counts + 1

    def _pair_points(self) -> None:
        """By state, in the order of `keys`: its point of a link, its point of the line."""
        from scipy.spatial import KDTree

        near = KDTree(self.points).query_ball_point(self.line, _REACH * self.tolerance)
        on_line = np.repeat(np.arange(len(near)), list(map(len, near)))
        on_link = np.concatenate(near).astype(np.int64)
        self.keys = np.sort(on_link * len(self.line) + on_line)
        self.on_link, self.on_line = np.divmod(self.keys, len(self.line))
        self.distance = np.hypot(*(self.points[self.on_link] - self.line[self.on_line]).T)

    def _turns(self) -> tuple[Indices, Indices, Floats]:
        """From the last point of a link to the first of the next, and what that costs."""
        roads, names = self.roads, self.roads.network.name
        first = dict(zip(self.links.tolist(), self.first_point.tolist(), strict=True))
        turns = [
            (last, first[b], names[a] != names[b] or roads.is_ramp[a] != roads.is_ramp[b])
            for a, last in zip(self.links.tolist(), self.last_point.tolist(), strict=True)
            for b in roads.leaving[roads.head[a]]
            if b in first and roads.head[b] != roads.tail[a]
        ]
        start, end, is_other = np.array(turns, dtype=np.int64).reshape(-1, 3).T
        return start, end, np.where(is_other, _OTHER_STREET, 0.0)

    @cached_property
    def _moves(self) -> tuple[Indices, Indices, Floats, Floats]:
        """By move: the states that it joins, its metres, and its cost beside the misfit."""
        count, line_step = len(self.line), self.length / (len(self.line) - 1)
        inner = np.flatnonzero(~np.isin(self.on_link, self.last_point))
        link_step = self.position[self.on_link[inner] + 1] - self.position[self.on_link[inner]]
        goes_on = self.on_line < count - 1
        both, line_only = goes_on[inner], np.flatnonzero(goes_on)
        moves: list[tuple[Any, ...]] = [
            (inner[both], count + 1, (link_step[both] + line_step) / 2, 0.0),
            (inner, count, link_step, _UNEVEN_MOVE * link_step),
            (line_only, 1, line_step, _UNEVEN_MOVE * line_step),
        ]
        start, end, cost = self._turns()
        first, stop = np.searchsorted(self.on_link, [start, start + 1])
        turn = np.repeat(np.arange(len(start)), stop - first)
        states = np.arange(len(turn)) - np.searchsorted(turn, turn) + first[turn]
        moves.append((states, (end - start)[turn] * count, 0.0, cost[turn]))
        found = []
        for states, advance, metres, extra in moves:
            wanted = self.keys[states] + advance
            to = np.searchsorted(self.keys, wanted).clip(max=len(self.keys) - 1)
            columns = np.broadcast_arrays(states, to, metres, extra)
            found.append([column[self.keys[to] == wanted] for column in columns])
        start, end, metres, extra = map(np.concatenate, zip(*found, strict=True))
        return start, end, metres, extra

    def best(self, surcharge: Floats | None = None) -> Match | None:
        """`surcharge` is by link: a cost for each metre on it."""
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        states = len(self.keys)
        if not states:
            return None
        by_link = _RAMP * self.roads.is_ramp + _CLOSED * self.roads.is_closed
        by_link = by_link if surcharge is None else by_link + surcharge
        misfit = (self.distance / self.tolerance[self.on_line]) ** 2
        rate = misfit + by_link[self.link_of[self.on_link]]
        start, end, metres, extra = self._moves
        # The search begins at one more state, from which it may skip to any other.
        entry = _SKIPPED_END * self.along[self.on_line] + _END_WEIGHT * misfit
        costs = np.append(metres * rate[end] + extra, entry) + 1e-9
        pairs = np.append(start, np.full(states, states)), np.append(end, np.arange(states))
        graph = csr_matrix((costs, pairs), shape=(states + 1, states + 1))
        totals, before = dijkstra(graph, indices=states, return_predecessors=True)
        totals = totals[:states] + _SKIPPED_END * (self.length - self.along[self.on_line])
        path = [int((totals + _END_WEIGHT * misfit).argmin())]
        while before[path[-1]] != states:
            path.append(int(before[path[-1]]))
        return self._match(np.array(path[::-1]), float(totals[path[0]]))

    def _match(self, path: Indices, cost: float) -> Match:
        on_link, on_line = self.on_link[path], self.on_line[path]
        links = self.link_of[on_link]
        run = links[np.append(True, links[1:] != links[:-1])].tolist()
        # By node of the run: its distance from the run's first node.
        at = np.append(0.0, np.cumsum(self.roads.metres[run]))
        nodes = [int(self.roads.tail[run[0]]), *self.roads.head[run].tolist()]
        pull = _JUNCTION_PULL * np.array(list(map(self.roads.is_junction, nodes)))
        start, end = self.position[on_link[0]], at[-2] + self.position[on_link[-1]]
        first, last = (int((abs(at - place) - pull).argmin()) for place in (start, end))
        if first >= last:
            first = int((np.minimum(at[1:], end) - np.maximum(at[:-1], start)).argmax())
            last = first + 1
        distance = self.distance[path]
        at_vertices = distance[self.from_vertex[on_line] <= self.step]
        return Match(
            run[first:last],
            cost,
            offset=float(np.median(at_vertices if len(at_vertices) else distance)),
            stray=float(distance.max()),
            askew=self._askew(on_link, on_line),
            end_gap=float(np.hypot(*(self.line[[0, -1]] - self.points[on_link[[0, -1]]]).T).max()),
            skipped=float(max(self.along[on_line[0]], self.length - self.along[on_line[-1]])),
            excess=float(max(abs(at[first] - start), abs(at[last] - end))),
        )

    def _askew(self, on_link: Indices, on_line: Indices) -> float:
        """Headings are taken over a few steps, so that a jitter of the line does not count."""
        ends = np.clip(on_link[:, None] + (-1, 1), 0, len(self.points) - 1)
        ends = np.where(self.link_of[ends] == self.link_of[on_link, None], ends, on_link[:, None])
        of_links = np.diff(self.points[ends], axis=1)[:, 0]
        ends = np.clip(on_line[:, None] + (-_HEADING_STEPS, _HEADING_STEPS), 0, len(self.line) - 1)
        of_line = np.diff(self.line[ends], axis=1)[:, 0]
        sizes = np.hypot(*of_links.T) * np.hypot(*of_line.T)
        return float(((of_links * of_line).sum(axis=1) < np.cos(_ASKEW) * sizes).mean())


def _distances_along(line: Floats) -> Floats:
    return np.append(0.0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))


def _resampled(line: Floats, step: float) -> tuple[Floats, Floats]:
    """Evenly spaced points from end to end, and the distance of each from the start."""
    vertices = _distances_along(line)
    along = np.linspace(0, vertices[-1], 1 + max(1, round(vertices[-1] / step)))
    return np.column_stack([np.interp(along, vertices, axis) for axis in line.T]), along
