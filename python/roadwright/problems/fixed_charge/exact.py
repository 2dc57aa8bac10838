"""What `exact` does for fixed-charge design: reduce the problem, and hand the rest to HiGHS."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...design.problem import Problem
from ...search.method import Method
from ...search.search import Search
from ...support.arrays import Indices
from .auto import Alternation
from .bounds import OPEN, Bounds
from .mip import LEAST_TOLERANCE, DesignModel, refuse_if_larger
from .problem import FixedCharge

# HiGHS needs two or three kilobytes for each.
_MOST_FLOWS = 2_000_000


@dataclass(frozen=True)
class ExactLinks(Method):
    tolerance: float

    def check(self, problem: Problem) -> None:
        refuse_if_larger(self._require(problem, FixedCharge), _MOST_FLOWS, "exact")

    def run(self, search: Search) -> None:
        search.incumbent.proof.rounding = LEAST_TOLERANCE
        search.prove(0, tolerance=self.tolerance)
        bounds = Bounds(search)
        Alternation(bounds).start()
        if not search.is_proven:
            dual = bounds.dual
            room = bounds.goal * (1 + LEAST_TOLERANCE) - dual.bound
            commodity, arc = bounds.core.usable(bounds.states, dual, room, search.seconds_left)
            model = disaggregate_model(bounds, commodity.astype(np.intp), arc.astype(np.intp))
            model.require_fewest_links()
            model.solve(0.99 * search.incumbent.relative_gap(self.tolerance), cutoff=True)


def disaggregate_model(
    bounds: Bounds, commodity: Indices, arc: Indices, *, integer: bool = True
) -> DesignModel:
    """Has a column for the share of `commodity[i]` on `arc[i]`, which only a built link carries."""
    problem, model = bounds.problem, DesignModel(bounds, integer=integer)
    link, nodes, links = problem.link_of[arc], len(problem.nodes), len(bounds.states)
    volume = bounds.commodities[commodity, 2]
    flows = model.add_columns(model.scale * volume * problem.unit_cost[link], upper=1)

    # Flow is conserved at each node that the commodity can touch.
    first = nodes * np.arange(len(bounds.commodities))
    ends = (first[:, None] + bounds.commodities[:, :2].astype(np.intp)).T
    sides = nodes * commodity + np.stack(
        [problem.full.topology.tail[arc], problem.full.topology.head[arc]]
    )
    places = np.union1d(ends, sides)
    supply = np.isin(places, ends[0]).astype(float) - np.isin(places, ends[1])
    conserved = model.add_rows(len(places), lower=supply, upper=supply)
    model.add_entries(conserved[np.searchsorted(places, sides)], flows, [[1], [-1]])

    # A route takes a link in one direction at most, so both directions share a row.
    unsure = bounds.states[link] != OPEN
    uses, which = np.unique((commodity * links + link)[unsure], return_inverse=True)
    forcing = model.add_rows(len(uses), upper=0)
    model.add_entries(forcing[which], flows[unsure], 1)
    model.add_entries(forcing, uses % links, -1)
    return model
