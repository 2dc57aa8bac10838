"""How much capacity to add to each link."""

from __future__ import annotations

import copy
import math
from collections import Counter
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...appraisal.doubts import warn_of_what_is_not_appraised
from ...assignment.cases import cases_of
from ...design.congested import CongestedSpace, Part
from ...design.decisions import one_design
from ...design.result import Result
from ...design.serving import served_space
from ...design.space import NetworkProblem
from ...design.wording import Wording
from ...errors import InputError
from ...evaluation.link_states import joint_fingerprint
from ...model.demand import Demand
from ...model.model import Model, as_model
from ...model.network import Network
from ...model.periods import with_networks
from ...model.projects import LinkChange, Project
from ...support.arguments import number
from ...support.arrays import Floats, Indices, frozen
from ...support.messages import and_more, warn
from ...support.text import amount
from .amounts import Amounts
from .corridors import Corridor, corridors_of
from .evaluator import Sites, WidenedLinks, WideningEvaluator
from .expansions import Expansions
from .result import WideningResult

LANE = "lane"
# Equilibria from different starts differ by about this share, which must not buy capacity.
_NOISE = 1e-9


class Widening(NetworkProblem):
    """Choose how much capacity to add to each link, for the least total travel time at user
    equilibrium plus building cost; or for the least travel time within a budget.

    Give a network, a demand and the expansions; or a `Model` and the expansions. With several
    periods, travel time is the sum of their totals, each times its `per_year`. A design holds the
    capacity added for each row of the expansions.

    >>> import roadwright as rw
    >>> road = rw.Network(from_node=[1], to_node=[2], capacity=900, free_flow_time=5)
    >>> trips = rw.Demand(origin=[1], destination=[2], volume=[1800])
    >>> rows = rw.Expansions(from_node=[1], to_node=[2], unit_cost=3, max_added=1800)
    >>> rw.solve(rw.Widening(road, trips, rows)).added.round()
    array([900.])

    Args:
        expansions: `Expansions`, or a table of them.
        budget: An amount, or a share of the cost of adding all that may be added, such as `"20%"`.
        step: Widen only by whole multiples of this capacity: one number, one for each row, or
            `"lane"` for each link's capacity over its lanes.
        cost_factor: The travel time that one unit of cost is worth: by default 1, and 0 under a
            budget.
        gap: The relative gap of each equilibrium: by default 1e-10, and 1e-8 on a large network.
        toll_factor, distance_factor, year, drop_stranded: As for `ProjectSelection`.
    """

    space: CongestedSpace
    decisions: Amounts
    wording = Wording(
        title="Widening", noun="link", action="Widen {}", marked="Widened", measure="the objective"
    )

    def __init__(
        self,
        network: Network | Model,
        demand: Any = None,
        expansions: Any = None,
        *,
        budget: float | str | None = None,
        step: ArrayLike | None = None,
        cost_factor: float | None = None,
        gap: float | None = None,
        toll_factor: float | None = None,
        distance_factor: float | None = None,
        year: int | None = None,
        drop_stranded: bool = False,
    ) -> None:
        if isinstance(network, Model) and expansions is None and not isinstance(demand, Demand):
            demand, expansions = None, demand
        model = as_model(network, demand, toll_factor=toll_factor, distance_factor=distance_factor)
        if expansions is None:
            raise InputError("there are no expansions: give a table, or Expansions.by_rule(...)")
        self.network = model.network
        self.expansions = (
            expansions if isinstance(expansions, Expansions) else Expansions(expansions)
        )
        self.sites = Sites(*self.expansions.located(self.network))
        # By row: its first link.
        self.links: Indices = self.sites.links[np.unique(self.sites.rows, return_index=True)[1]]
        self._check_capacities()
        super().__init__(Amounts(self._names(), self.expansions, self._steps(step), budget))
        self._check_room()
        self.noise = _NOISE
        self._factor = None if cost_factor is None else number("cost_factor", cost_factor)
        if any(kind.elasticity for kind in model.classes.values()):
            warn("elasticity plays no part in widening: the trips stay as they are given")
        warn_of_what_is_not_appraised(model, (), "widening")
        scenarios = model.whole_year(year)
        self.year = scenarios[0].year

        def space_of(served: Model) -> CongestedSpace:
            parts = [Part(case, case.links, case.links[:0]) for case in cases_of(served, scenarios)]
            return CongestedSpace(parts, np.zeros(0, dtype=np.uint8), [], gap)

        self.model, self.space = served_space(
            model, space_of, drop=drop_stranded, advice="No widening gives them one"
        )
        self._periods = [WidenedLinks(part, self.sites) for part in self.space.parts]
        case = self.space.parts[0].case
        self.demand = case.cost_weights.baked(self.network, case.routings[0].demand)[1]

    def _check_capacities(self) -> None:
        capacity = self.network.capacity[self.sites.links]
        for site in np.flatnonzero((capacity == 0) | np.isinf(capacity))[:1]:
            raise InputError(
                f"{self.expansions.place(self.sites.rows[site])}: "
                f"{self.network.describe_link(self.sites.links[site])} has the capacity "
                f"{capacity[site]:g}, so it cannot be widened. A new road is a project"
            )

    def _names(self) -> list[str]:
        network, links = self.network, self.links
        ends = zip(network.from_node[links].tolist(), network.to_node[links].tolist(), strict=True)
        names = [f"{tail}-{head}" for tail, head in ends]
        counts = Counter(names)
        return [
            name if counts[name] == 1 else f"{name} (link {link})"
            for name, link in zip(names, network.link_ids[links].tolist(), strict=True)
        ]

    def _steps(self, step: Any) -> Floats | None:
        if step is None:
            return None
        if isinstance(step, str) and step == LANE:
            lanes = self.network.lanes[self.links]
            for row in np.flatnonzero(~(lanes > 0))[:1]:
                raise InputError(
                    "the network does not say how many lanes "
                    f"{self.network.describe_link(self.links[row])} has, so give the step as the "
                    "capacity of one lane"
                )
            return frozen(self.network.capacity[self.links] / lanes)
        given = np.asarray(step, dtype=object)
        if given.shape not in ((), self.links.shape):
            raise InputError(f'step must be one number, {len(self.links)} numbers or "{LANE}"')
        steps = [number("step", one, positive=True) for one in given.ravel()]
        return frozen(np.full(len(self.links), steps))

    def _check_room(self) -> None:
        tight = np.flatnonzero((self.decisions.most == 0) & (self.expansions.max_added > 0))
        advice = "Raise max_added or the largest share, or lower the step"
        if len(tight) and not self.decisions.most.any():
            raise InputError(f"no link may gain as much as one step. {advice}")
        if len(tight):
            first = self.network.describe_link(self.links[tight[0]])
            warn(f"one step is more than may be added to {first}{and_more(len(tight))}. {advice}")

    @property
    def cost_factor(self) -> float:
        return float(math.isinf(self.budget)) if self._factor is None else self._factor

    def with_budget(self, budget: float | str | None) -> Widening:
        """The same problem under another budget. Once it has had one, its `cost_factor` stays."""
        other = copy.copy(self)
        other.decisions = self.decisions.with_budget(budget)
        other._factor = self._factor if math.isinf(self.budget) else self.cost_factor
        return other

    def added_by_link(self, added: ArrayLike) -> Floats:
        """A design's amounts, by link of the network."""
        by_link = np.zeros(self.network.num_links)
        by_link[self.sites.links] = self._one(added)[self.sites.rows]
        return by_link

    def designed_network(self, design: ArrayLike) -> Network:
        """The widened network. Assigning `demand` to it gives the travel time; for a model with
        classes or periods, see `designed_model`."""
        network = _widened(self.network, self.added_by_link(design))
        cost_weights = self.space.parts[0].case.cost_weights
        return cost_weights.baked(network, self.demand)[0] if self.model.is_plain else network

    def designed_model(self, design: ArrayLike) -> Model:
        by_link = self.added_by_link(design)
        widened = with_networks(self.model, lambda network: _widened(network, by_link))
        return widened.replace(projects=(), budget=None)

    def corridors(self, added: ArrayLike) -> list[Corridor]:
        """The widened links of a design, joined into runs without branches. Dearest first."""
        added = self._one(added)
        return corridors_of(self.network, self.sites, added, self.decisions.row_costs(added))

    def projects(self, added: ArrayLike) -> list[Project]:
        """A project for each of the `corridors`. Building them all gives the design."""
        network, by_link = self.network, self.added_by_link(added)
        for name in self.model.periods:
            if (self.model.network_in(name).capacity != network.capacity)[by_link > 0].any():
                warn(
                    f"the period {name} has capacities of its own, but a project gives a link one "
                    "capacity in all periods: these projects differ from the widening there"
                )
        ids, tails, heads = (
            x.tolist() for x in (network.link_ids, network.from_node, network.to_node)
        )
        capacity = (network.capacity + by_link).tolist()

        def change(at: int) -> LinkChange:
            return LinkChange("change", tails[at], heads[at], link=ids[at], capacity=capacity[at])

        return [
            Project(corridor.name, corridor.cost, list(map(change, corridor.links.tolist())))
            for corridor in self.corridors(added)
        ]

    def chosen(self, design: ArrayLike) -> list[str]:
        """Each widened row, with what it gains."""
        added, names = self._one(design), self.decisions.names
        return [f"{names[row]} +{amount(added[row])}" for row in np.flatnonzero(added)]

    def links_of(self, decision: int, option: int) -> Indices:
        return np.asarray(self.sites.links[self.sites.rows == decision])

    def _one(self, added: ArrayLike) -> Floats:
        return np.asarray(one_design(self.decisions, added), dtype=np.float64)

    def new_evaluator(self) -> WideningEvaluator:
        gap = self.space.accuracy.plain
        return WideningEvaluator(self._periods, self.decisions, self.cost_factor, gap)

    def concluded(self, result: Result) -> WideningResult:
        known = {field.name: getattr(result, field.name) for field in fields(Result)}
        if self.decisions.step is None:
            # They would be the last steps of a descent, and no alternatives.
            known["runners_up"] = ()
        return WideningResult(**known, cost_factor=self.cost_factor)

    def fingerprint(self) -> dict[str, str]:
        """Costs, limits and the budget play no part: a checkpoint holds travel times."""
        return joint_fingerprint(self._periods, self.space.accuracy.plain)

    def report_sections(self, result: Result) -> dict[str, dict[str, str]]:
        facts = {
            "Links widened": f"{len(result.chosen):,} of {len(self.expansions):,}",
            "Cost of widening all": amount(float(self.decisions.costs.sum())),
            "Spent": amount(result.cost),
        }
        if math.isfinite(self.budget):
            facts["Left over"] = amount(max(self.budget - result.cost, 0))
        return {"The money": facts}

    def __repr__(self) -> str:
        return f"<Widening: {len(self.expansions):,} expansions, budget {self.budget:g}>"


def _widened(network: Network, by_link: Floats) -> Network:
    """A link that is closed for want of capacity stays closed."""
    return network.replace(capacity=network.capacity + np.where(network.capacity > 0, by_link, 0))
