"""The cheapest way to join up a set of links."""

from __future__ import annotations

import numpy as np

from ...model.spanning import spanning_forest
from ...support.arrays import Flags
from .problem import FixedCharge


def joined_up(problem: FixedCharge, built: Flags) -> Flags:
    """By link: those built, and the cheapest that join their parts, whatever their direction."""
    ends, links = problem.full.topology, len(built)
    order = np.lexsort((problem.fixed_cost, ~problem.existing, ~built))
    return built | spanning_forest(len(problem.nodes), ends.tail[:links], ends.head[:links], order)
