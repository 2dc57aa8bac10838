"""The states that designs give the links of one period and year."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..assignment.cases import Case
from ..assignment.link_costs import LinkCosts
from ..model.network import Network
from ..support.arrays import Designs, Flags, Floats
from ..support.pickling import HoldsCore
from .digests import digest, joint_digest, sorted_trips
from .shared_links import SharedLinks


class Part(NamedTuple):
    """One period of a space: its `links` under the all-zero design, and each setting's state."""

    case: Case
    links: LinkCosts
    states: LinkCosts

    @property
    def weight(self) -> float:
        return float(self.case.period.per_year)


class LinkValues(NamedTuple):
    """Something that links have beside their costs, such as a length. The arrays are by link, or
    by one of the `settings` that change it, and may have a further axis. On the `shared` links
    it is the `column` of each design's combined edits."""

    today: Floats
    settings: NDArray[np.uint32]
    built: Floats
    shared: SharedLinks | None = None
    column: Callable[[Network], Floats] | None = None

    def under(self, designs: Designs) -> Floats:
        """By design and link. If no design differs, there is one row for all."""
        if not len(self.settings):
            return self.today[None]
        values = np.repeat(self.today[None], len(designs), axis=0)
        decision, option, link = self.settings.T
        rows, chosen = np.nonzero(designs[:, decision] == option)
        values[rows, link[chosen]] = self.built[chosen]
        if self.shared and self.column:
            values[:, self.shared.places] = self.shared.values(self.column, designs)
        return values

    @property
    def digest(self) -> str:
        found = digest(self.today, self.settings, self.built)
        return joint_digest(found, self.shared.values_digest) if self.shared else found

    def any(self) -> bool:
        return bool(self.today.any() or self.built.any())


class LinkStates(HoldsCore):
    """A part with its decisions.

    Args:
        settings: A row (decision, option, link) for each of the part's states.
        built: A link for each of the first settings, as it is under that option. Without it,
            options change nothing but delays.
        shared: The links that several decisions edit. Their settings' states are those of one
            project with what it stands on, and the core does not use them.

    Attributes:
        size: The work of one equilibrium, as links times origins.
    """

    def __init__(
        self,
        part: Part,
        option_counts: Designs,
        settings: NDArray[np.uint32],
        built: Network | None = None,
        shared: SharedLinks | None = None,
    ) -> None:
        self.part, self.case = part, part.case
        self.option_counts, self.settings, self.built = option_counts, settings, built
        self.shared = shared
        self.case.keep_apart(part.states.surcharge)
        if shared:
            self.case.keep_apart(shared.payments(self.case))
        layers = dict(zip(self.case.layers, self.case.routings, strict=True))
        origins = (np.count_nonzero(np.bincount(routing.origin)) for routing in layers.values())
        self.size = len(part.links) * int(sum(origins))

    @property
    def is_shared(self) -> Flags:
        """By setting: whether its link is shared."""
        return np.isin(self.settings[:, 2], self.shared.places if self.shared else ())

    @cached_property
    def core(self) -> _core.CongestedModel:
        return self.core_with(self.case.traffic)

    def core_with(self, traffic: _core.Traffic) -> _core.CongestedModel:
        links, states = self.case.by_layer(self.part.links), self.case.by_layer(self.part.states)
        decisions = self.option_counts, self.settings, states
        shared = self.shared.core(self.case) if self.shared else None
        with self.case.roads.naming_links():
            return _core.CongestedModel(traffic, links, *decisions, shared)

    def links_with(self, design: NDArray[Any]) -> LinkCosts | None:
        """For designs that are amounts, which the core cannot apply itself."""
        return None

    def values(self, column: Callable[[Network], Floats]) -> LinkValues:
        """A column of the network's links under every design. It must be the same function
        of each link's own values, and must pickle."""
        today = column(self.case.network)
        built = today[:0] if self.built is None else column(self.built)
        settings = self.settings[: len(built)]
        differs = np.any(built != today[settings[:, 2]], axis=tuple(range(1, today.ndim)))
        # Of two options on one link the later holds, even if it gives back today's value.
        kept = np.isin(settings[:, 2], settings[differs, 2])
        shared = self.shared and self.shared.among(settings[kept, 2])
        return LinkValues(today, settings[kept], built[kept], shared, column if shared else None)

    @cached_property
    def digests(self) -> dict[str, str]:
        """Of all that an equilibrium depends on, by part."""
        (case, links, states), topology = self.part, self.case.roads.topology
        decisions = digest(self.option_counts, self.settings, *_columns(states))
        if self.shared:
            decisions = joint_digest(decisions, self.shared.digest(case))
        return {
            "network": digest(topology.tail, topology.head, topology.through, *_columns(links)),
            "demand": digest(
                case.pces,
                [kind.elasticity for kind in case.model.classes.values()],
                *(column for routing in case.routings for column in sorted_trips(routing)),
            ),
            "decisions": decisions,
        }


def joint_fingerprint(scenarios: Sequence[LinkStates], gap: float) -> dict[str, str]:
    every = [states.digests | {"tolerance": digest(gap)} for states in scenarios]
    return {part: joint_digest(*(digests[part] for digests in every)) for part in every[0]}


def _columns(links: LinkCosts) -> list[Any]:
    return [*links.delays.fingerprinted, links.surcharge, *map(np.array, links.delays.curves)]
