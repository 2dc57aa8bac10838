"""Which road projects to build, and in which funding stage."""

from __future__ import annotations

import copy
import math
import os
from collections.abc import Callable, Collection, Iterable
from dataclasses import fields
from typing import Any, cast

import numpy as np

from ...appraisal.calendar import Calendar, growth_rates
from ...appraisal.doubts import warn_of_doubtful_accounts
from ...appraisal.table import AppraisalTable
from ...appraisal.valuation import Valuation
from ...design.congested import CongestedSpace
from ...design.decisions import Designs, DesignsLike
from ...design.problem import lasting_evaluator
from ...design.result import Result
from ...design.space import NetworkProblem
from ...design.wording import Wording
from ...errors import InputError
from ...evaluation.cache import Ledger, Memory
from ...evaluation.equilibria import Accuracy, Equilibria
from ...evaluation.evaluator import Batch
from ...evaluation.link_states import joint_fingerprint
from ...evaluation.measures import Measures
from ...evaluation.resources import Resources
from ...model.model import Model
from ...model.network import Network
from ...model.projects import Project
from ...support.arguments import require_type, thread_count, whole_number
from ...support.arrays import Flags, Floats, Indices
from ...support.text import amount
from ..projects.building import built_network
from ..projects.links import with_works
from ..projects.plans import Plan, one_plan, plans_in
from ..projects.problem import candidates, laid_out
from ..projects.space import designed_model
from .appraisal import ProgrammeAppraiser
from .checks import (
    checked_terms,
    tell_of_inflated_limits,
    warn_of_idle_projects,
    warn_of_thin_demand,
)
from .doing_nothing import served_doing_nothing
from .evaluator import ProgrammeEvaluator
from .plans import paid_years, plan_of
from .result import ProgrammeResult
from .stages import StagedDecisions, funded
from .timeline import Timeline
from .valuing import valued


class Programme(NetworkProblem):
    """Choose the projects, and a stage for each, that give the highest net present value.

    A design holds 0 for a project that is left out or in the baseline, else the number of its
    stage from 1. The objective is the present value of travel and building costs, less that of the
    projects' yearly benefits. The net present value is what a design takes off the objective.

    A plan may take the place of a design: a dict of the years in which projects are paid for, by
    their names. Only the `start` of a search must keep to the years of the stages.

    >>> import roadwright as rw
    >>> road = rw.Network(from_node=[1], to_node=[2], capacity=1000, free_flow_time=30, b=0)
    >>> bypass = rw.LinkChange("add", 1, 2, capacity=1000, free_flow_time=18, b=0)
    >>> model = rw.Model(
    ...     road,
    ...     {"origin": [1], "destination": [2], "volume": [500]},
    ...     classes={"car": rw.VehicleClass(value_of_time=10)},
    ...     periods={"peak": rw.Period(per_year=100)},
    ...     appraisal=rw.Appraisal(base_year=2030, last_year=2039, discount_rate=0),
    ...     stages=[rw.Stage(2030, 200_000), rw.Stage(2035, 400_000)],
    ... )
    >>> result = rw.solve(rw.Programme(model, [rw.Project("Bypass", 300_000, [bypass])]))
    >>> result.chosen, round(result.net_present_value)
    (['Bypass (2035)'], 200000)

    Args:
        model: With an appraisal, stages, and a value of time for each class.
        projects: By default the model's.
        budget: For all stages together, which keep their shares of it: an amount, or a share of
            the cost of all projects such as `"50%"`. By default each stage has its own.
        gap: The relative gap of each equilibrium. By default 1e-10, and 1e-8 on a large network.
        drop_stranded: Leave out trips that have no route in the baseline, with a warning.
    """

    space: CongestedSpace
    decisions: StagedDecisions
    wording = Wording(
        title="Investment programme",
        noun="project",
        action="Build {}",
        marked="Chosen project",
        measure="present value of costs",
        lettered=True,
    )

    def __init__(
        self,
        model: Model,
        projects: Iterable[Project] | None = None,
        *,
        budget: float | str | None = None,
        gap: float | None = None,
        drop_stranded: bool = False,
    ) -> None:
        require_type("model", model, Model)
        self.terms = checked_terms(model)
        self.network, self.projects = model.network, candidates(model, projects)
        self.stages = funded(model.stages, self.projects, budget)
        model = model if budget is None else model.replace(stages=self.stages)
        warn_of_thin_demand(model)
        super().__init__(StagedDecisions(self.projects, self.stages, self.terms, model.limits))
        warn_of_idle_projects(self.decisions, self.terms)
        tell_of_inflated_limits(model, self.terms)
        self.layout, self._gap = laid_out(model, tuple(with_works(self.projects)[0])), gap
        forecasts: list[int | None] = [*model.years] or [None]
        calendar = Calendar(self.terms, forecasts, growth_rates(model))
        self.timeline = Timeline(calendar, self.decisions, self.projects)
        self.model, self.space = served_doing_nothing(
            model, self.layout, self.timeline, gap, drop=drop_stranded
        )
        self.year, self.demand = forecasts[-1], self.space.parts[-1].case.routings[0].demand
        anchors = dict(zip(forecasts, self._of_space(self.timeline.anchors), strict=True))
        self.valuations = [
            Valuation(Measures(states, anchors[states.case.scenario.year]))
            for states in self.space.states
        ]
        warn_of_doubtful_accounts(self.model, self.projects, self.valuations)
        self.memory = Memory()

    @property
    def accuracy(self) -> float:
        return math.sqrt(self.space.accuracy.plain)

    @property
    def equilibria_solved(self) -> int:
        """By all searches, evaluations and appraisals of this problem so far."""
        return self.memory.ledger.solves

    def evaluate(self, designs: DesignsLike, *, threads: int | None = None) -> Floats:
        if plans_in(designs) is None:
            return super().evaluate(designs, threads=threads)
        paid, batch = self._paid(designs), Batch(thread_count(threads))
        with lasting_evaluator(self) as evaluator:
            return cast(ProgrammeEvaluator, evaluator).objectives(paid, batch)

    def net_present_value(self, designs: DesignsLike, *, threads: int | None = None) -> Floats:
        """Of each row of `designs`, or of each plan, whether or not it keeps the rules."""
        if (plans := plans_in(designs)) is not None:
            results = (self.valued(p, Resources(threads), beside_ranking=False) for p in plans)
            return np.array([result.net_present_value for result in results])
        both = np.vstack([self.decisions.nothing(), self.decisions.checked(designs)])
        values = self.evaluate(both, threads=threads)
        return np.asarray(values[0] - values[1:])

    def value(
        self,
        plan: Plan,
        *,
        threads: int | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        executor: Any = None,
        progress: Callable[[int], object] | None = None,
    ) -> ProgrammeResult:
        """The worth of a plan of your own, whether or not it keeps the rules.

        Its status is `feasible` if it keeps them and gives all trips a route, else `infeasible`.
        Its design has the stage whose budget each project draws on. It has the net present value
        of ranking only if that takes few more equilibria.

        Args:
            plan: By project's name: the year in which it is paid for, which need not be a stage's.
            checkpoint, executor, progress: As for `appraise`.
        """
        return self.valued(plan, Resources(threads, math.inf, checkpoint, executor, progress))

    def valued(
        self, plan: Iterable[str], resources: Resources, *, beside_ranking: bool = True
    ) -> ProgrammeResult:
        paid = paid_years(self.timeline, one_plan(plan))
        with resources.evaluating(self.informed()) as (evaluator, batch):
            assert isinstance(evaluator, ProgrammeEvaluator)
            return valued(self, paid, evaluator, batch, beside_ranking=beside_ranking)

    def objectives(self, plans: DesignsLike, resources: Resources) -> Floats:
        """As `evaluate`, but on all equilibria solved so far, and with a checkpoint or cluster."""
        paid = self._paid(plans)
        with resources.evaluating(self.informed()) as (evaluator, batch):
            return cast(ProgrammeEvaluator, evaluator).objectives(paid, batch())

    def opening_years(self, design: DesignsLike) -> Floats:
        """By project; `inf` for one that is left out."""
        return self.timeline.opening_years(self._paid_in_one(design))

    def open_in(self, design: DesignsLike, year: int) -> Designs:
        """By project: 1 if it is open in that year."""
        return (self.opening_years(design) <= whole_number("year", year)).astype(np.uint8)

    def appraise(
        self,
        design: DesignsLike,
        *,
        threads: int | None = None,
        seconds: float = math.inf,
        checkpoint: str | os.PathLike[str] | None = None,
        executor: Any = None,
        progress: Callable[[int], object] | None = None,
    ) -> AppraisalTable:
        """What each candidate is worth, alone and given the rest of a programme or a plan, why it
        is in or out, and what it would take to get in.

        No equilibrium of an earlier search is solved again. What `seconds` do not allow is NaN.

        Args:
            checkpoint, executor: As for `solve`.
            progress: Called now and then with the number of equilibria solved.
        """
        paid = self._paid_in_one(design)
        resources = Resources(threads, seconds, checkpoint, executor, progress)
        with resources.evaluating(self.informed()) as (evaluator, batch):
            return ProgrammeAppraiser(self, self.model, paid, evaluator, batch).table()

    def revised(self, **changes: Any) -> Programme:
        """The programme of `model.replace(**changes)`. It keeps the equilibria that still hold,
        so another `appraisal`, other `stages` or other project costs solve none of them again."""
        model = self.model.replace(**{"projects": self.projects} | changes)
        other = Programme(model, model.projects, gap=self._gap)
        if self.decisions.included or self.decisions.excluded:
            other = other.restricted(self.decisions.included, self.decisions.excluded)
        other.memory = Memory(self.memory.passed_on().inherited, Ledger(self.memory.ledger.caches))
        return other

    def with_budget(self, budget: float | str | None) -> Programme:
        """The same with another sum of all budgets, of which the stages keep their shares."""
        stages = funded(self.stages, self.projects, math.inf if budget is None else budget)
        if stages == self.stages:
            return self
        other = self.informed()
        other.stages, other.model = stages, self.model.replace(stages=stages)
        other.decisions = self.decisions.with_budget(budget)
        return other

    def restricted(self, include: Collection[str] = (), exclude: Collection[str] = ()) -> Programme:
        """The same problem, in which the projects named must be built, or must not be.

        Its searches know every equilibrium solved so far. The stage of an included project is
        still chosen. If no programme can keep that and the other rules, the error says which clash.
        """
        other = self.informed()
        other.decisions = self.decisions.restricted(include, exclude)
        return other

    def unrestricted(self) -> Programme:
        """The same problem, without what `restricted` has added."""
        other = self.informed()
        other.decisions = self.decisions.unrestricted()
        return other

    def informed(self) -> Programme:
        """A copy whose searches know every equilibrium solved for this problem so far."""
        other = copy.copy(self)
        other.memory = self.memory.passed_on()
        return other

    def new_evaluator(self) -> ProgrammeEvaluator:
        measures = [valuation.measures for valuation in self.valuations]
        equilibria = Equilibria(measures, Accuracy.uniform(self.space.accuracy.plain), self.memory)
        is_polished = self._gap is None
        return ProgrammeEvaluator(
            self.timeline, self.valuations, equilibria, is_polished=is_polished
        )

    def fingerprint(self) -> dict[str, str]:
        """Money and years play no part: a checkpoint holds equilibria, each under its own tag."""
        return joint_fingerprint(self.space.states, self.space.accuracy.plain)

    def designed_network(self, design: DesignsLike) -> Network:
        """The network once all of a programme is open."""
        return built_network(self.layout, self.layout.full, self._built(design))

    def designed_model(self, design: DesignsLike) -> Model:
        return designed_model(self.model, self.layout, self._built(design))

    def links_of(self, decision: int, option: int) -> Indices:
        return self.space.links_of(decision, min(option, 1))

    def option_name(self, decision: int, option: int) -> str:
        name = self.decisions.names[decision]
        return f"{name} ({self.stages[option - 1].year})" if len(self.stages) > 1 else name

    def concluded(self, result: Result) -> ProgrammeResult:
        ranked = result.statistics.get("ranking")
        return ProgrammeResult(
            **{field.name: getattr(result, field.name) for field in fields(Result)},
            ranking_net_present_value=ranked[-1]["net_present_value"] if ranked else None,
            plan=plan_of(self.timeline, self.timeline.paid[result.design]),
        )

    def report_sections(self, result: Result) -> dict[str, dict[str, str]]:
        facts = {
            "Projects built": f"{len(result.chosen):,} of {(~self.decisions.baseline).sum():,}",
            "Net present value": amount(result.baseline - result.objective),
        }
        return {"The money": facts | self.spending_by_stage(getattr(result, "plan", result.design))}

    def spending_by_stage(self, design: DesignsLike) -> dict[str, str]:
        """In words, by a label for each stage, and in the money of the year of payment."""
        paid, terms, carried, told = self._paid_in_one(design), self.terms, 0.0, {}
        drawn_on = self.decisions.options_in(paid)
        for number, stage in enumerate(self.stages, 1):
            years, costs = paid[drawn_on == number], self.decisions.costs[drawn_on == number, 1]
            spent = float(costs @ (1.0 + terms.inflation) ** (years - terms.base_year))
            text, is_on_time = amount(spent), (years == stage.year).all()
            if math.isfinite(stage.budget + carried):
                text += f" of {amount(stage.budget + carried)}"
                if carried:
                    text += f" (a budget of {amount(stage.budget)}, and {amount(abs(carried))} "
                    text += "carried over)" if carried > 0 else "overspent before)"
            if terms.inflation:
                text += f", at the prices of {stage.year if is_on_time else 'the day'}"
            told[f"Spent in {stage.year if is_on_time else f'the stage of {stage.year}'}"] = text
            carried += (stage.budget - spent) if terms.carry_over else 0.0
        return told

    def _paid(self, designs: DesignsLike) -> Floats:
        """By design or plan, and project: the year in which it is paid for, or `inf`."""
        if (plans := plans_in(designs)) is None:
            return np.asarray(self.timeline.paid[self.decisions.checked(designs)])
        return np.array([paid_years(self.timeline, plan) for plan in plans])

    def _paid_in_one(self, design: DesignsLike) -> Floats:
        if len(paid := self._paid(design)) != 1:
            raise InputError(f"expected one design, not {len(paid)}")
        return np.asarray(paid[0])

    def _as_of(self, designs: DesignsLike, year: int | None) -> tuple[Designs, int | None]:
        """Without a year, all that is built is open."""
        opens = self.timeline.opening_years(self._paid(designs))
        is_open = opens < math.inf if year is None else opens <= whole_number("year", year)
        return self._of_space(is_open), year if self.model.years else None

    def _of_space(self, sets: Flags) -> Designs:
        """After the projects, the space has a decision for the works of each that has some."""
        works = len(self.space.option_counts) - len(self.projects)
        return np.pad(sets, ((0, 0), (0, works))).astype(np.uint8)

    def _built(self, design: DesignsLike) -> list[int]:
        return list(self._of_space(self.opening_years(design)[None] < math.inf)[0].tolist())

    def __repr__(self) -> str:
        return f"<Programme: {len(self.projects)} projects, {len(self.stages)} stages>"

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"memory": Memory()}
