"""One period of one forecast year: what its travel costs under any set of open projects."""

from __future__ import annotations

import math
import time

import numpy as np

from ... import _core
from ...assignment.link_costs import LinkCosts
from ...design.congested import CongestedSpace, Part
from ...design.space import digest, sorted_trips
from ...model.network import Network
from ...support.arrays import Flags, Floats
from ..projects.building import touched_links
from ..projects.links import Layout

# The figures of an equilibrium, as a checkpoint keeps them. From COSTS on there is one for each
# class: its trips times their least costs, in units of time. With induced traffic it is that
# with nothing built, less the gain by the rule of a half.
GAP, TRAVEL_TIME, TRIPS, TRANSFERS, COSTS = range(5)
_MOST_ROUNDS = 1000
_ROUNDING = 1e-9


class Scenario:
    """A *transfer* is what drivers weigh but society does not lose: a toll, as a rule.

    Attributes:
        worth: By class: the money that a unit of its time is worth.
        size: The work of one equilibrium, as links times origins.
        digests: Of all that the figures depend on, by part.
        tag: The same in short.
    """

    def __init__(self, space: CongestedSpace, part: Part, layout: Layout, gap: float) -> None:
        self.space, self.part, self.gap = space, part, gap
        case, model = part.case, part.case.model
        kinds = list(model.classes.values())
        self.worth = np.array([kind.value_of_time for kind in kinds], float) / model.units.per_hour
        self.is_elastic = any(kind.elasticity for kind in kinds)
        self._per_length = np.array([kind.cost_per_length for kind in kinds], dtype=float)
        self._today = self._transfers(part.links, case.network)
        self._built = self._transfers(part.states, touched_links(case.network, layout.touches))
        case.keep_apart(np.vstack([self._today, self._built]))
        self._project, _, self._link = space.settings.T.astype(np.intp)
        self.watched = np.union1d(
            np.flatnonzero(self._today.any(axis=1)), self._link[self._built.any(axis=1)]
        )
        self.size = space.size // len(space.parts)
        topology = case.roads.topology
        self.digests = {
            "network": digest(topology.tail, topology.head, topology.through, *_all(part.links)),
            "demand": digest(
                case.pces,
                [kind.elasticity for kind in kinds],
                *(column for routing in case.routings for column in sorted_trips(routing)),
            ),
            "decisions": digest(space.option_counts, space.settings, *_all(part.states)),
            # As single floats, so that the rounding of a value of time plays no part.
            "transfers": digest(np.vstack([self._today, self._built]).astype(np.float32)),
            "tolerance": digest(gap),
        }
        self.tag = bytes.fromhex(joint_digest(*self.digests.values()))[:12]

    def money(self, figures: Floats) -> Floats:
        """By row: the travel cost of a year of this period."""
        return np.asarray(
            self.part.weight * (figures[:, COSTS:] @ self.worth - figures[:, TRANSFERS])
        )

    def hours(self, figures: Floats) -> Floats:
        """By row: the vehicle-hours of a year of this period."""
        return self.part.weight * figures[:, TRAVEL_TIME] / self.part.case.model.units.per_hour

    def transfers(self, is_open: Flags, vehicles: Floats) -> float:
        """`vehicles` is by layer and watched link."""
        if not len(self.watched):
            return 0.0
        rates, layers = self._today.copy(), self.part.case.layers
        for touch in np.flatnonzero(is_open[self._project]):
            rates[self._link[touch]] = self._built[touch]
        members = [layers.index(layer) for layer in range(max(layers) + 1)]
        return float((rates[self.watched][:, members].T.ravel() * vehicles).sum())

    def _transfers(self, links: LinkCosts, network: Network) -> Floats:
        """By link and class, in money. Turns come after the network's links, and have none."""
        length = np.append(network.length, np.zeros(len(links) - network.num_links))
        weighed = np.where(links.barred, 0, links.surcharge) * self.worth
        transfers = weighed - length[:, None] * self._per_length
        return np.where(links.barred | (np.abs(transfers) <= _ROUNDING * weighed), 0, transfers)


class Solver:
    """Solves a scenario's equilibria, each from the routes of the nearest one before."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._model: _core.CongestedModel | None = None
        self._appraiser: _core.Appraiser | None = None
        self._costs_today: Floats | None = None

    def solve(self, sets: Flags, seconds: float, threads: int) -> Floats:
        """The figures of each set, or `_core.Stopped`. Costs are `inf` where trips are stranded."""
        scenario, deadline = self.scenario, time.perf_counter() + seconds
        if self._appraiser is None:
            self._model = self._model or self._prepared(deadline, threads)
            self._appraiser = _core.Appraiser(self._model, scenario.watched.astype(np.uint32))
        left = deadline - time.perf_counter()
        solved = self._appraiser.solve(sets.astype(np.uint8), scenario.gap, left, threads)
        figures = np.zeros((len(sets), COSTS + len(scenario.worth)))
        for row, is_open, found in zip(figures, sets, solved, strict=True):
            if found is None:
                row[TRAVEL_TIME] = row[COSTS:] = math.inf
                continue
            row[GAP], row[TRAVEL_TIME], classes, vehicles = found
            trips, costs, gains = np.array(classes).T
            row[TRIPS], row[TRANSFERS] = (
                trips.sum(),
                scenario.transfers(is_open, np.array(vehicles)),
            )
            row[COSTS:] = costs if self._costs_today is None else self._costs_today - gains
        return figures

    def forget_routes(self) -> None:
        self._appraiser = None

    def _prepared(self, deadline: float, threads: int) -> _core.CongestedModel:
        """Elastic trips answer to changes from their costs with nothing built."""
        scenario, part = self.scenario, self.scenario.part
        if not scenario.is_elastic:
            return scenario.space.core_of(part, part.case.traffic)
        today = part.case.traffic.assign(
            part.case.by_layer(part.links),
            algorithm="paths",
            system=False,
            gap=scenario.gap,
            max_iterations=_MOST_ROUNDS,
            seconds=deadline - time.perf_counter(),
            start=None,
            threads=threads,
            progress=None,
        )
        if time.perf_counter() >= deadline:
            raise _core.Stopped
        self._costs_today = np.array([cost for _, cost in today.class_totals(threads)])
        return scenario.space.core_of(part, today.anchored(threads))


def joint_digest(*digests: str) -> str:
    return digest(list("".join(digests).encode()))


def _all(links: LinkCosts) -> list[Floats]:
    return [*links.delays.fingerprinted, links.surcharge, *map(np.array, links.delays.curves)]
