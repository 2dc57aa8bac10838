"""Designs scored by their total travel time at user equilibrium."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from ..assignment.link_costs import LinkCosts
from ..evaluation.digests import digest, joint_digest, sorted_trips
from ..evaluation.equilibria import Accuracy, Equilibria
from ..evaluation.link_states import LinkStates
from ..evaluation.link_states import Part as Part
from ..evaluation.measures import Measures
from ..evaluation.objectives import TravelTimeEvaluator
from ..evaluation.shared_links import SharedLinks
from ..model.network import Network
from ..support.arrays import Designs, Floats, Indices
from .space import DesignSpace


class CongestedSpace(DesignSpace):
    """The objective is the sum of the parts' total travel times, each times its weight."""

    def __init__(
        self,
        parts: Sequence[Part],
        option_counts: Designs,
        settings: ArrayLike,
        gap: float | None,
        built: Sequence[Network] | None = None,
        shared: Sequence[SharedLinks | None] | None = None,
    ) -> None:
        super().__init__(parts[0].case.roads.network, option_counts, settings)
        self.parts = list(parts)
        nothing = [None] * len(parts)
        self.states = [
            LinkStates(part, option_counts, self.settings, links, of_several)
            for part, links, of_several in zip(
                parts, built or nothing, shared or nothing, strict=True
            )
        ]
        self.size = sum(states.size for states in self.states)
        self.accuracy = Accuracy.choose(gap, max(states.size for states in self.states))
        self.gap = self.accuracy.close
        # Built now, so that bad links are refused now.
        _ = self.cores

    @property
    def cores(self) -> list[_core.CongestedModel]:
        return [states.core for states in self.states]

    def links_of(self, decision: int, option: int) -> Indices:
        """A turn is shown by the two links that make it."""
        links, junctions = super().links_of(decision, option), self.parts[0].case.roads.junctions
        if junctions is None:
            return links
        turns = links[links >= self.network.num_links] - self.network.num_links
        roads = links[links < self.network.num_links]
        return np.concatenate([roads, junctions.from_link[turns], junctions.to_link[turns]])

    def new_evaluator(self) -> TravelTimeEvaluator:
        return TravelTimeEvaluator(Equilibria(list(map(Measures, self.states)), self.accuracy))

    def fingerprint(self) -> dict[str, str]:
        (case, links, states), *others = self.parts
        found = self._fingerprint(case.routings[0], _rows(links), _rows(states), (), repr(self.gap))
        if shared := [states.shared.digest(states.case) for states in self.states if states.shared]:
            found["decisions"] = joint_digest(found["decisions"], *shared)
        is_simple = not others and case.pces == [1] and case.period.per_year == 1
        if (
            is_simple
            and links.delays.is_plain
            and states.delays.is_plain
            and not case.roads.junctions
        ):
            return found
        topology, more = case.roads.topology, {}
        for case, links, states in self.parts:
            trips = (column for routing in case.routings for column in sorted_trips(routing))
            more["network"] = digest(topology.tail, topology.head, *_everything(links))
            more["demand"] = digest(case.pces, case.period.per_year, *trips)
            more["decisions"] = digest(*_everything(states))
            found |= {key: joint_digest(found[key], new) for key, new in more.items()}
        return found


def _rows(links: LinkCosts) -> Floats:
    delays = links.delays
    columns = delays.free_flow_time, delays.capacity, delays.b, delays.power
    return np.column_stack([*columns, links.surcharge])


def _everything(links: LinkCosts) -> list[ArrayLike]:
    return [_rows(links), *links.delays.fingerprinted[4:], *links.delays.curves]
