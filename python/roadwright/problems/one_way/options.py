"""What the options of each street do to its two links."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...model.streets import Streets
from ...support.arrays import Indices

TWO_WAY, FORWARD, BACKWARD = range(3)


class OneWayOptions(NamedTuple):
    """By one-way option: its street, its number, the link it keeps and the link it closes."""

    street: Indices
    option: Indices
    kept: Indices
    closed: Indices

    @classmethod
    def of(cls, streets: Streets) -> OneWayOptions:
        free = np.flatnonzero(~streets.locked)
        forward, backward = streets.forward[free], streets.backward[free]
        options = np.repeat([FORWARD, BACKWARD], len(free))
        links = np.append(forward, backward), np.append(backward, forward)
        return cls(np.tile(free, 2), options, *links)

    def settings(self) -> Indices:
        """The rows (decision, option, link) of the links kept, then of the links closed."""
        links = np.append(self.kept, self.closed)
        return np.column_stack([np.tile(self.street, 2), np.tile(self.option, 2), links])
