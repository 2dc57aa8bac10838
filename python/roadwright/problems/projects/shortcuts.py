"""What links that are not there yet would save the trips that find them shorter."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ... import _core
from ...assignment.link_costs import LinkCosts
from ...assignment.routing import Routing
from ...support.arrays import Floats, Indices

# More origins than this are sampled.
_MOST_ORIGINS = 300
_FLOWS_TRIED = 24


class Shortcuts:
    """`costs` are by link of the graph, and `ends` the tails and heads of links that may open."""

    def __init__(
        self,
        graph: _core.Graph,
        costs: Floats,
        routings: Sequence[Routing],
        ends: tuple[Indices, Indices],
        threads: int,
    ) -> None:
        origin, destination, volume = (
            np.concatenate([getattr(routing, name) for routing in routings])
            for name in ("origin", "destination", "volume")
        )
        origins = np.flatnonzero(np.bincount(origin))
        origins = origins[:: max(-(-len(origins) // _MOST_ORIGINS), 1)]
        kept = np.isin(origin, origins)
        self._trips = volume[kept] * (volume.sum() / (volume[kept].sum() or 1))
        self._origin = np.searchsorted(origins, origin[kept])
        destinations, self._destination = np.unique(destination[kept], return_inverse=True)
        sources = np.append(origins, ends[1]).astype(np.uint32)
        sinks = np.append(destinations, ends[0]).astype(np.uint32)
        least = graph.distances(costs, sources, sinks, threads)
        zones = len(origins), len(destinations)
        self._today = least[self._origin, self._destination]
        self._to_link, self._from_link = (
            least[: zones[0], zones[1] :],
            least[zones[0] :, : zones[1]],
        )
        self._between = least[zones[0] :, zones[1] :]

    def saving(self, links: Indices, costs: LinkCosts) -> float:
        """Of some of the links together. Trips take them until their own delay eats the gain."""
        empty = costs.delays.empty_times + costs.surcharge[:, 0]
        step = self._between[np.ix_(links, links)] + empty
        # By origin and link: the least cost to its head, and the new links on that way.
        reach = self._to_link[:, links] + empty
        used = np.ones(reach.shape)
        for _ in range(len(links)):
            before = reach.copy()
            for link in range(len(links)):
                onward = reach[:, link, None] + step[link]
                used = np.where(onward < reach, used[:, link, None] + 1, used)
                reach = np.minimum(reach, onward)
            if np.array_equal(before, reach):
                break
        best, last = self._today.copy(), np.full(len(self._today), -1)
        for link, onward in enumerate(self._from_link[links]):
            cost = reach[self._origin, link] + onward[self._destination]
            last[cost < best] = link
            best = np.minimum(best, cost)
        total = 0.0
        for link in np.unique(last[last >= 0]).tolist():
            pairs = np.flatnonzero(last == link)
            pairs = pairs[np.argsort(best[pairs] - self._today[pairs], kind="stable")]
            loaded = np.cumsum(self._trips[pairs])
            flows = np.linspace(0, loaded[-1], _FLOWS_TRIED)
            times = costs[np.full(_FLOWS_TRIED, link)].delays.times(flows)
            delay = np.interp(loaded, flows, times - times[0]) * used[self._origin[pairs], link]
            total += float(
                self._trips[pairs] @ (self._today[pairs] - best[pairs] - delay).clip(min=0)
            )
        return total
