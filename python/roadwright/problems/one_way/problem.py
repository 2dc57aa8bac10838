"""Which streets to make one-way, and in which direction."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np
from numpy.typing import ArrayLike

from ...assignment.cases import Case, cases_of
from ...assignment.link_costs import CostWeights, LinkCosts
from ...assignment.plausibility import warn_of_zero_capacities
from ...assignment.routing import Routing
from ...design.congested import CongestedSpace, Part
from ...design.decisions import Decisions, one_design
from ...design.result import Result
from ...design.serving import served_demand, served_space
from ...design.shortest import ShortestPathSpace
from ...design.space import NetworkProblem
from ...design.wording import Wording
from ...errors import InputError
from ...model.delays import Delays, open_times
from ...model.demand import Demand
from ...model.model import Model, as_model
from ...model.network import LINK_PARAMETERS, Network
from ...model.periods import with_networks
from ...model.streets import Streets
from ...support.arguments import number, require_type, whole_number
from ...support.arrays import Indices
from ...support.messages import warn
from .options import FORWARD, OneWayOptions


class StreetDirections(NetworkProblem):
    """Choose the one-way streets that give the least total travel time.

    A design has one option for each street: 0 two-way, 1 one-way as listed, 2 one-way reversed.
    A locked street has the option 0 alone. The cost of a design is the number of streets changed.

    >>> import roadwright as rw
    >>> ring = rw.Streets(from_node=[1, 2, 3], to_node=[2, 3, 1], length=4)
    >>> trips = rw.Demand(origin=[1, 2, 3], destination=[2, 3, 1], volume=[10, 10, 10])
    >>> result = rw.solve(rw.StreetDirections(ring, trips, alpha=0.5))
    >>> result.baseline, result.objective
    (120.0, 60.0)

    Args:
        streets: Streets; or a network or a `Model`, whose opposite links are paired into streets.
        alpha: A one-way street takes this share of its two-way free-flow time. Under congestion
            it is 1 by default.
        congested: Drivers reach equilibrium, and a one-way street has the capacity of both
            directions. Otherwise every trip takes its shortest route at free-flow times.
        max_changes: The most streets that may become one-way.
        gap, toll_factor, distance_factor, year: Under congestion, as for `ProjectSelection`.
        drop_stranded: Leave out trips that have no route today, with a warning.
    """

    wording = Wording(
        title="One-way streets",
        noun="street",
        action="Make {} one-way",
        measure="total travel time",
        has_costs=False,
    )

    def __init__(
        self,
        streets: Streets | Network | Model,
        demand: Demand | None = None,
        *,
        alpha: float | None = None,
        congested: bool = False,
        max_changes: int | None = None,
        gap: float | None = None,
        toll_factor: float | None = None,
        distance_factor: float | None = None,
        year: int | None = None,
        drop_stranded: bool = False,
    ) -> None:
        if not isinstance(streets, Network | Model):
            require_type("streets", streets, Streets)
        world = streets.network if isinstance(streets, Streets) else streets
        self.model = as_model(
            world, demand, toll_factor=toll_factor, distance_factor=distance_factor
        )
        self.streets = (
            streets if isinstance(streets, Streets) else Streets.from_network(self.model.network)
        )
        require_type("congested", congested, bool)
        self.network = self.streets.network
        self.congested = congested
        self._check_options(
            alpha, gap=gap, toll_factor=toll_factor, distance_factor=distance_factor
        )
        self.alpha = number("alpha", 1 if alpha is None else alpha, positive=True, at_most=1)
        super().__init__(
            Decisions(
                _names(self.streets),
                np.outer(~self.streets.locked, [0, 1, 1]),
                option_counts=np.where(self.streets.locked, 1, 3),
                budget=None if max_changes is None else whole_number("max_changes", max_changes),
            )
        )
        if not len(self.streets):
            warn(
                "there are no two-way streets to choose among: "
                "no two links run opposite ways between through nodes"
            )
        self._options = OneWayOptions.of(self.streets)
        scenarios = self.model.whole_year(year)
        self.year, advice = scenarios[0].year, "One-way streets cannot give them one"
        if congested:
            self.model, self.space = served_space(
                self.model,
                lambda served: self._congested_space(cases_of(served, scenarios), gap),
                drop=drop_stranded,
                advice=advice,
            )
        else:
            self._check_free_model(len(scenarios))
            (trips,) = self.model.demand_in(scenarios[0]).values()
            trips = served_demand(self.network, trips, drop=drop_stranded, advice=advice)
            self.model, self.space = (
                Model(self.network, trips, units=self.model.units, title=self.model.title),
                self._free_space(Routing.of(self.network, trips)),
            )
        by_class = self.model.demand_in(self.model.whole_year(self.year if congested else None)[0])
        self._fares = CostWeights(self.model, by_class)
        self.demand = self._fares.baked(self.network, next(iter(by_class.values())))[1]
        # Many streets carry no traffic, and none should change for an error of the solver.
        self.noise = min(100 * (self.space.gap or 0.0), 1e-6)

    def designed_network(self, design: ArrayLike) -> Network:
        """The network under a design, without the links that it closes.

        Its shortest routes, or under congestion its equilibrium, give the objective.
        """
        network = self._with_directions(self.network, design)
        return self._fares.baked(network, self.demand)[0] if self.model.is_plain else network

    def designed_model(self, design: ArrayLike) -> Model:
        return with_networks(self.model, lambda network: self._with_directions(network, design))

    @property
    def routing(self) -> Routing:
        """The trips as they take shortest paths."""
        return Routing.of(self.network, self.demand)

    def _with_directions(self, network: Network, design: ArrayLike) -> Network:
        street, option, kept, closed = self._options
        taken = one_design(self.decisions, design)[street] == option
        kept, closed = kept[taken], closed[taken]
        names = ("from_node", "to_node", "link_ids", *LINK_PARAMETERS)
        columns = {name: getattr(network, name).copy() for name in names}
        columns["free_flow_time"][kept] *= self.alpha
        columns["capacity"][kept] += columns["capacity"][closed]
        return network.replace(
            **{name: np.delete(column, closed) for name, column in columns.items()}
        )

    def _check_free_model(self, periods: int) -> None:
        if len(self.model.classes) > 1 or periods > 1:
            raise InputError(
                "a model with several classes or periods needs --congested "
                "(in Python, congested=True)"
            )
        if self.network.turns is not None:
            warn("turns are applied only under congestion: see --congested")
        warn_of_zero_capacities(self.network, Delays.of(self.network).closed)

    def __repr__(self) -> str:
        routing = ", congested" if self.congested else ""
        return f"<StreetDirections: {len(self.streets):,} streets, alpha {self.alpha:g}{routing}>"

    def _check_options(self, alpha: float | None, **of_congestion: float | None) -> None:
        if self.congested:
            if self.network.num_links and np.isinf(self.network.capacity).all():
                raise InputError("congestion needs capacities: give the streets a column capacity")
            return
        if alpha is None:
            raise InputError(
                "alpha is missing: the share of its time that a street takes once it is one-way, "
                "such as 0.7. Only under congestion may it be left out"
            )
        for name, value in of_congestion.items():
            if value is not None:
                raise InputError(f"{name} applies only under congestion")

    def option_name(self, decision: int, option: int) -> str:
        ends = (self.streets.from_node[decision], self.streets.to_node[decision])
        start, end = ends if option == FORWARD else ends[::-1]
        return f"{start} to {end}" + self.decisions.names[decision].removeprefix(_name(*ends))

    def option_states(self) -> Indices:
        """Whether each direction is open, as in the paper's tabu list."""
        return np.array([[1, 1], [1, 0], [0, 1]])

    def report_sections(self, result: Result) -> dict[str, dict[str, str]]:
        changed, locked = len(result.chosen), int(np.count_nonzero(self.streets.locked))
        counts = {
            "Made one-way": changed,
            "Left two-way": len(self.streets) - changed - locked,
            "Not free to change": locked,
        }
        return {"The streets": {label: f"{count:,}" for label, count in counts.items()}}

    def _free_space(self, routing: Routing) -> ShortestPathSpace:
        times, kept = open_times(self.network), self._options.kept
        states = np.append(self.alpha * times[kept], np.full(len(kept), math.inf))
        return ShortestPathSpace(routing, self.decisions, times, self._options.settings(), states)

    def _congested_space(self, cases: list[Case], gap: float | None) -> CongestedSpace:
        def part(case: Case) -> Part:
            kept, shut = case.links[self._options.kept], case.links[self._options.closed]
            capacity, factor = case.network.capacity, case.network.capacity_factor
            joined = capacity[self._options.kept] + capacity[self._options.closed]
            widened = kept.with_delays(
                free_flow_time=self.alpha * kept.delays.free_flow_time,
                capacity=joined * (case.period.capacity_factor * factor[self._options.kept]),
            )
            return Part(case, case.links, LinkCosts.joined(widened, shut.closed()))

        return CongestedSpace(
            list(map(part, cases)), self.decisions.option_counts, self._options.settings(), gap
        )


def _name(one: object, other: object) -> str:
    return f"{one} - {other}"


def _names(streets: Streets) -> list[str]:
    """Streets between the same two nodes are told apart by their place in the list."""
    ends = list(zip(streets.from_node.tolist(), streets.to_node.tolist(), strict=True))
    counts = Counter(_name(*pair) for one, other in ends for pair in ((one, other), (other, one)))
    names = [_name(*pair) for pair in ends]
    return [f"{n} (street {row})" if counts[n] > 1 else n for row, n in enumerate(names, 1)]
