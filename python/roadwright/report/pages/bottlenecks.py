"""The stretches of road on which most time is lost. A model cuts one queue into many links."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...model.network import Network
from ...support.arrays import Flags, Floats, Indices
from .links import largest

# A stretch goes on while a link's delay is at least this share of that of its worst link...
_LEAST_DELAY = 0.25
# ...or for this many links without, as across a junction.
_LONGEST_GAP = 3
_STARTS_FOR_EACH = 30


def bottlenecks(
    network: Network, lost: Floats, delay: Floats, is_connector: Flags, most: int
) -> list[Indices]:
    """The links of each, in both directions, with the worst first. Those that lose most come first.

    `lost` is by link the time that its vehicles lose, and `delay` the share on top of free flow.
    """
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
    return sorted(stretches, key=lambda links: -lost[links].sum())[:most]
