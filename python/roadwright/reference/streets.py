"""The links of a street network under a design."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from .model import Link


def directed_links(
    streets: Sequence[tuple[Link, Link]], design: Sequence[int], alpha: float
) -> list[Link]:
    """A street is its link as listed and its link back. Option 1 keeps the one, 2 the other."""
    links: list[Link] = []
    for (listed, back), option in zip(streets, design, strict=True):
        if option == 0:
            links += [listed, back]
        else:
            kept = listed if option == 1 else back
            capacity = listed.capacity + back.capacity
            links.append(
                replace(kept, free_flow_time=alpha * kept.free_flow_time, capacity=capacity)
            )
    return links
