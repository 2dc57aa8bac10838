"""What a design does: the traffic before and after, and the worth of each decision."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..design.neighbours import drops
from ..design.problem import Problem
from ..design.space import NetworkProblem
from ..errors import InputError
from ..evaluation.evaluator import Batch
from ..model.model import Model, Scenario
from ..problems.widening.problem import Widening
from ..support.arguments import require_type, thread_count
from ..support.arrays import Floats, Indices
from .map.layout import Layout
from .traffic import Traffic, ZonePairs, quietly


class Change:
    """A model before and after some of its links change. Each is solved when first asked for.

    Attributes:
        model: After the change.
        full: The network with every link that could exist.
        names, links: By part of the change. The links are those of `full`.
        scenarios: The busiest first.
    """

    names: list[str]
    links: list[Indices]

    def __init__(self, problem: Problem, design: ArrayLike, threads: int | None = None) -> None:
        require_type("problem", problem, Problem)
        if not isinstance(problem, NetworkProblem):
            raise InputError(f"a {type(problem).__name__} has no network to report on")
        self.problem, self.full, self.threads = problem, problem.space.network, threads
        self.model = model = self.designed(design)
        self.scenarios = by_load(model, model.whole_year(problem.year if model.years else None))

    def designed(self, design: ArrayLike) -> Model:
        with quietly():
            return self.problem.space.as_routed(self.problem.designed_model(design))

    @cached_property
    def befores(self) -> list[Traffic]:
        """By scenario."""
        nothing = self.problem.decisions.nothing()
        return self.solved(self.designed(nothing)) if self.names else self.afters

    @cached_property
    def afters(self) -> list[Traffic]:
        return self.solved(self.model)

    @property
    def before(self) -> Traffic:
        """In the busiest period."""
        return self.befores[0]

    @property
    def after(self) -> Traffic:
        return self.afters[0]

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.full)

    @cached_property
    def pairs(self) -> ZonePairs:
        return ZonePairs(self.model, self.scenarios[0])

    @cached_property
    def times(self) -> tuple[Floats, Floats]:
        """By pair of zones: before, and after."""
        before, after = (self.pairs.times(t, self.threads) for t in (self.before, self.after))
        return before, after

    @cached_property
    def zone_means(self) -> tuple[Floats, Floats]:
        """By zone: the mean time of the trips that leave it, before and after."""
        before, after = map(self.pairs.mean_by_origin, self.times)
        return before, after

    def period_of(self, traffic: Traffic) -> str:
        """Its name, if there is a choice."""
        return str(traffic.scenario) * (len(self.scenarios) > 1)

    def solved(self, model: Model) -> list[Traffic]:
        gap = self.problem.space.gap
        return [Traffic.assigned(model, own, gap, self.threads) for own in self.scenarios]


class Effects(Change):
    """The change that a design makes. Its parts are the decisions `taken`."""

    def __init__(self, problem: Problem, design: ArrayLike, threads: int | None = None) -> None:
        super().__init__(problem, design, threads)
        self.design = problem.decisions.checked(design)[0]
        self.taken = np.flatnonzero(self.design != problem.decisions.nothing())
        self.names = problem.chosen(self.design)
        self.links = [self.links_of(int(d), int(self.design[d])) for d in self.taken]
        self.costs: Floats = problem.decisions.costs[self.taken, self.design[self.taken]]

    def links_of(self, decision: int, option: int) -> Indices:
        links = self.problem.links_of(decision, option)
        return links[links < self.full.num_links]

    def losses(self, seconds: float) -> Floats:
        """By decision taken: the objective's rise without it and what requires it.

        NaN for those that are not solved within the time, or that cannot be left out.
        """
        decisions = self.problem.decisions
        without = drops(decisions, self.design, self.design != decisions.nothing()).designs(
            self.design
        )
        designs = np.vstack([self.design, without])
        values = np.full(len(designs), np.nan)
        batch = Batch(thread_count(self.threads), seconds)
        self.problem.new_evaluator().evaluate(designs, values, batch)
        stays = without[np.arange(len(without)), self.taken] != 0
        return np.where(stays, np.nan, values[1:] - float(values[0]))


class Widened(Change):
    """The change that a widening makes. Its parts are the `corridors`, dearest first."""

    def __init__(self, problem: Widening, added: ArrayLike, threads: int | None = None) -> None:
        super().__init__(problem, added, threads)
        self.corridors = problem.corridors(added)
        self.names = [corridor.name for corridor in self.corridors]
        self.links = [corridor.links for corridor in self.corridors]


def change_of(problem: Problem, design: ArrayLike) -> Change:
    return Widened(problem, design) if isinstance(problem, Widening) else Effects(problem, design)


def by_load(model: Model, scenarios: list[Scenario]) -> list[Scenario]:
    """The busiest first."""

    def load(scenario: Scenario) -> float:
        trips = sum(demand.total for demand in model.demand_in(scenario).values())
        return float(trips / model.periods[scenario.period].capacity_factor)

    return sorted(scenarios, key=load, reverse=True)
