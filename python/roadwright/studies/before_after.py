"""What a design does: the traffic before and after, and the worth of each decision.

All the solving that a report needs is here. Under congestion it goes through the problem's own
evaluator, so it has the warm starts, the checkpoint, the cluster and the induced traffic.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..appraisal.table import AppraisalTable
from ..assignment.cases import cases_of
from ..assignment.counts import CountComparison, compare_counts, counted_scenarios
from ..design.neighbours import drops
from ..design.problem import Problem
from ..design.result import Result
from ..design.space import NetworkProblem, once_built
from ..errors import InputError
from ..evaluation.equilibria import Equilibria
from ..evaluation.evaluator import Batch, Evaluator
from ..evaluation.measures import TRAVEL_TIME
from ..evaluation.objectives import OutcomeEvaluator
from ..evaluation.resources import Resources
from ..model.model import Model, Scenario
from ..problems.programme.problem import Programme
from ..problems.projects.plans import Plan, one_plan
from ..problems.projects.problem import ProjectSelection
from ..problems.widening.problem import Widening
from ..support.arguments import require_type
from ..support.arrays import Floats, Indices
from .traffic import OUTCOMES, Traffic, ZonePairs, quietly

Solving = tuple[Evaluator, Callable[[], Batch]]


class BeforeAfter:
    """A model before and after some of its links change. Each is solved when first asked for.

    Attributes:
        model: After the change.
        full: The network with every link that could exist.
        names, links: By part of the change. The links are those of `full`.
        scenarios: The busiest first.
    """

    names: list[str]
    links: list[Indices]

    def __init__(self, problem: Problem, design: ArrayLike, resources: Resources) -> None:
        require_type("problem", problem, Problem)
        if not isinstance(problem, NetworkProblem):
            raise InputError(f"a {type(problem).__name__} has no network to report on")
        self.problem, self.full, self.resources = problem, problem.space.network, resources
        self.design: NDArray[Any] = problem.decisions.checked(design)[0]
        self.model = model = self.designed(design)
        self.scenarios = by_load(model, model.whole_year(problem.year if model.years else None))
        self._solving: Solving | None = None
        self._solves = 0

    @contextmanager
    def solving(self) -> Iterator[Solving]:
        """All solves in the block share one evaluator."""
        if self._solving:
            yield self._solving
            return
        problem = self.problem.informed() if isinstance(self.problem, Programme) else self.problem
        with replace(self.resources, progress=self._counter()).evaluating(problem) as solving:
            self._solving = solving
            try:
                yield solving
            finally:
                self._solving = None

    def designed(self, design: ArrayLike) -> Model:
        with quietly():
            return self.problem.space.as_routed(self.problem.designed_model(design))

    @cached_property
    def befores(self) -> list[Traffic]:
        """By scenario."""
        return self.traffic_under(self.problem.decisions.nothing()) if self.names else self.afters

    @cached_property
    def afters(self) -> list[Traffic]:
        return self.traffic_under(self.design)

    @property
    def before(self) -> Traffic:
        """In the busiest period."""
        return self.befores[0]

    @property
    def after(self) -> Traffic:
        return self.afters[0]

    @cached_property
    def pairs(self) -> ZonePairs:
        return ZonePairs(self.model, self.scenarios[0])

    @cached_property
    def times(self) -> tuple[Floats, Floats]:
        """By pair of zones: before, and after."""
        threads = self.resources.threads
        return self.pairs.times(self.before, threads), self.pairs.times(self.after, threads)

    @cached_property
    def zone_means(self) -> tuple[Floats, Floats]:
        """By zone: the mean time of the trips that leave it, before and after."""
        before, after = map(self.pairs.mean_by_origin, self.times)
        return before, after

    def period_of(self, traffic: Traffic) -> str:
        """Its name, if there is a choice."""
        return str(traffic.scenario) * (len(self.scenarios) > 1)

    def traffic_under(self, design: NDArray[Any]) -> list[Traffic]:
        """By scenario, once all that a design decides is open."""
        model = self.model if design is self.design else self.designed(design)
        return self._traffic(model, once_built(self.problem, design[None]), self.scenarios)

    def against_counts(self, model: Model) -> CountComparison | None:
        """Counts are of today's network, without the baseline, and maybe of another year."""
        if model.counts:
            scenarios, today = counted_scenarios(model), np.zeros_like(self.design)[None]
            is_elastic = any(kind.elasticity for kind in model.classes.values())
            # The evaluator keeps no routes for counts of turns, and may not keep trips as given.
            if is_elastic or {"via", "to_link"} & set(model.counts.table.headings):
                traffics = [self._assigned(model, scenario) for scenario in scenarios]
            else:
                states = np.zeros_like(once_built(self.problem, today))
                traffics = self._traffic(model, states, scenarios)
            return compare_counts(model, [t.equilibrium for t in traffics if t.equilibrium])
        before = self.before
        if len(self.befores) == 1 and before.equilibrium and np.nansum(before.network.ref_volume):
            return compare_counts(before.network, before.equilibrium)
        return None

    def _traffic(
        self, model: Model, states: NDArray[Any], scenarios: Sequence[Scenario]
    ) -> list[Traffic]:
        """`states` has one row: the design of the problem's space that gives the `model`."""
        if self.problem.space.gap is None or not model.network.num_links:
            return [self._assigned(model, scenario) for scenario in scenarios]
        with self.solving() as (evaluator, batch), quietly():
            equilibria, cells = _equilibria(evaluator), list[Floats]()
            places = _places(equilibria)
            known = [scenario for scenario in scenarios if scenario in places]
            equilibria.fill(cells, [(places[one], states, OUTCOMES) for one in known], batch())
            traffics = {}
            for scenario, matrix in zip(known, cells, strict=True):
                named = equilibria.selection(places[scenario], OUTCOMES).by_name(matrix)
                if np.isfinite(named[TRAVEL_TIME]).all():
                    traffics[scenario] = Traffic.from_outcomes(
                        cases_of(model, [scenario])[0],
                        equilibria.measures[places[scenario]].case,
                        {name: rows[0] for name, rows in named.items()},
                        equilibria.accuracy.plain,
                    )
        # The evaluator knows no other year than the problem's, and no flows if trips are stranded.
        return [traffics.get(one) or self._assigned(model, one) for one in scenarios]

    def _assigned(self, model: Model, scenario: Scenario) -> Traffic:
        return Traffic.assigned(model, scenario, self.problem.space.gap, self.resources.threads)

    def _counter(self) -> Callable[[int], None]:
        """The progress of one more evaluator, which counts its solves from 0."""
        earlier = self._solves

        def count(solves: int) -> None:
            self._solves = earlier + solves
            if self.resources.progress:
                self.resources.progress(self._solves)

        return count


class Decided(BeforeAfter):
    """The change that a design makes. Its parts are the decisions `taken`."""

    def __init__(self, problem: Problem, design: ArrayLike, resources: Resources) -> None:
        super().__init__(problem, design, resources)
        self.taken = np.flatnonzero(self.design != problem.decisions.nothing())
        self.names = problem.chosen(self.design)
        self.links = [self.links_of(int(d), int(self.design[d])) for d in self.taken]
        self.costs: Floats = problem.decisions.costs[self.taken, self.design[self.taken]]

    def links_of(self, decision: int, option: int) -> Indices:
        links = self.problem.links_of(decision, option)
        return links[links < self.full.num_links]

    def appraised(self, seconds: float, plan: Plan | None = None) -> AppraisalTable:
        """It opens the checkpoint itself, so call it outside `solving`. The design's `plan` may
        have years between the stages."""
        assert isinstance(self.problem, ProjectSelection | Programme)
        given = vars(replace(self.resources, seconds=seconds, progress=self._counter()))
        return self.problem.appraise(plan or self.design, **given)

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
        with self.solving() as (evaluator, batch):
            evaluator.evaluate(designs, values, replace(batch(), seconds=seconds))
        stays = without[np.arange(len(without)), self.taken] != 0
        return np.where(stays, np.nan, values[1:] - float(values[0]))

    def flows_without(self, seconds: float) -> Floats:
        """By decision taken and link of `full`: the flow in the busiest period without that
        decision and what requires it. NaN where that strands trips, or the time did not suffice."""
        flows = np.full((len(self.taken), self.full.num_links), np.nan)
        if self.problem.space.gap is None or not len(self.taken):
            return flows
        dropped = self.taken[:, None] == np.arange(len(self.design))
        dropped = self.problem.decisions.depending_on(dropped)
        states = once_built(self.problem, self.design * ~dropped)
        with self.solving() as (evaluator, batch):
            equilibria = _equilibria(evaluator)
            scenario, limited = (
                _places(equilibria)[self.scenarios[0]],
                replace(batch(), seconds=seconds),
            )
            return equilibria.outcomes(scenario, states, ("flow",), limited)["flow"]


class Widened(BeforeAfter):
    """The change that a widening makes. Its parts are the `corridors`, dearest first."""

    def __init__(self, problem: Widening, added: ArrayLike, resources: Resources) -> None:
        super().__init__(problem, added, resources)
        self.corridors = problem.corridors(added)
        self.names = [corridor.name for corridor in self.corridors]
        self.links = [corridor.links for corridor in self.corridors]


def before_after(problem: Problem, design: ArrayLike) -> BeforeAfter:
    if isinstance(problem, Widening):
        return Widened(problem, design, Resources())
    return Decided(problem, design, Resources())


def valued(problem: ProjectSelection | Programme, plan: object, resources: Resources) -> Result:
    return problem.valued(one_plan(plan), resources)


def by_load(model: Model, scenarios: list[Scenario]) -> list[Scenario]:
    """The busiest first."""

    def load(scenario: Scenario) -> float:
        trips = sum(demand.total for demand in model.demand_in(scenario).values())
        return float(trips / model.periods[scenario.period].capacity_factor)

    return sorted(scenarios, key=load, reverse=True)


def _equilibria(evaluator: Evaluator) -> Equilibria:
    assert isinstance(evaluator, OutcomeEvaluator)
    return evaluator.equilibria


def _places(equilibria: Equilibria) -> dict[Scenario, int]:
    return {measures.case.scenario: at for at, measures in enumerate(equilibria.measures)}
