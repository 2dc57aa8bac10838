"""The stretches of road on which most time is lost. A model cuts one queue into many links."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...support.arrays import Floats, Indices
from ..map.layout import Layout
from .links import largest

# A stretch goes on while a link's delay is at least this share of that of its worst link...
_LEAST_DELAY = 0.25
# ...or for this many links without, as across a junction.
_LONGEST_GAP = 3
_STARTS_FOR_EACH = 30


def bottlenecks(layout: Layout, lost: Floats, delay: Floats, most: int) -> list[Indices]:
    """The links of each, in both directions, with the worst first. Those that lose most come first.

    `lost` is by link the time that its vehicles lose, and `delay` the share on top of free flow.
    """
    network, is_connector = layout.network, layout.is_connector
    tail, head = network.topology.tail.tolist(), network.topology.head.tolist()
    roads = list(zip(network.name.tolist(), network.link_type.tolist(), strict=True))
    # A named road keeps its name where its type changes. One without is known by its type alone.
    kinds = [(name, "" if name else kind) for name, kind in roads]
    meeting: dict[tuple[int, tuple[str, str]], list[int]] = defaultdict(list)
    for link in np.flatnonzero(~is_connector).tolist():
        for node in (tail[link], head[link]):
            meeting[node, kinds[link]].append(link)

    def next_to(link: int) -> list[int]:
        found = []
        for node in (tail[link], head[link]) if not is_connector[link] else ():
            others = meeting[node, kinds[link]]
            arms = {tail[other] + head[other] for other in others}
            if kinds[link][0] or len(arms) <= 2:
                found += others
            else:
                found += [o for o in others if tail[o] + head[o] == tail[link] + head[link]]
        return found

    is_taken, stretches = np.zeros(len(lost), dtype=bool), []
    for start in largest(lost, most * _STARTS_FOR_EACH).tolist():
        if is_taken[start]:
            continue
        links: dict[int, None] = {}
        # Each link that is reached, with the links of little delay that lead to it.
        waiting, seen = [(start, list[int]())], {start}
        for link, gap in waiting:
            gap = [*gap, link]
            if delay[link] >= _LEAST_DELAY * delay[start] or link == start:
                links |= dict.fromkeys(gap)
                gap = []
            if len(gap) <= _LONGEST_GAP:
                new = [o for o in dict.fromkeys(next_to(link)) if o not in seen and not is_taken[o]]
                seen.update(new)
                waiting += [(other, gap) for other in new]
        stretches.append(np.array(list(links), dtype=np.intp))
        is_taken[stretches[-1]] = True
    return sorted(_with_namesakes(layout, stretches), key=lambda links: -lost[links].sum())[:most]


def _with_namesakes(layout: Layout, stretches: list[Indices]) -> list[Indices]:
    """Joins those of one name that come within a link's length, as two carriageways do."""
    names, middles = layout.network.name, layout.boxes.mean(axis=1)
    spans = np.linalg.norm(np.ptp(layout.boxes, axis=1), axis=1)

    def are_one_road(links: Indices, others: Indices) -> bool:
        if not names[links[0]] or names[links[0]] != names[others[0]]:
            return False
        apart = np.linalg.norm(middles[links, None] - middles[others], axis=2)
        return bool(apart.min() < np.median(spans[np.append(links, others)]))

    joined: list[Indices] = []
    for links in stretches:
        at = next((at for at, others in enumerate(joined) if are_one_road(links, others)), None)
        if at is None:
            joined.append(links)
        else:
            joined[at] = np.append(joined[at], links)
    return joined
