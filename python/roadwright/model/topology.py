"""A network's links as positions, which is how kernels, bounds and maps take them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Flags, Indices


@dataclass(frozen=True, eq=False)
class Topology:
    """Nodes are positions in the network's `nodes`.

    Attributes:
        tail, head: By link: the node that it leaves, and the one that it enters.
        through: By node: whether routes may pass it.
    """

    tail: Indices
    head: Indices
    through: Flags

    def is_like(self, other: Topology) -> bool:
        pairs = (self.tail, other.tail), (self.head, other.head), (self.through, other.through)
        return all(np.array_equal(*pair) for pair in pairs)
