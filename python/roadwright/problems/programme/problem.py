"""Which road projects to build, and in which funding stage."""

from __future__ import annotations

import copy
import math
import os
import time
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ...appraisal.calendar import Calendar, growth_rates
from ...appraisal.valuation import Valuation
from ...design.congested import CongestedSpace
from ...design.decisions import Designs, one_design
from ...design.result import Result
from ...design.space import NetworkProblem
from ...design.wording import Wording
from ...evaluation.cache import Ledger, Memory
from ...evaluation.equilibria import Accuracy, Equilibria
from ...evaluation.link_states import joint_fingerprint
from ...evaluation.measures import Measures
from ...evaluation.resources import Resources
from ...model.model import Model
from ...model.network import Network
from ...model.projects import Project
from ...support.arguments import require_type, whole_number
from ...support.arrays import Flags, Floats, Indices
from ...support.text import amount
from ..projects.building import built_network
from ..projects.links import with_works
from ..projects.problem import candidates, laid_out
from ..projects.space import designed_model
from .checks import (
    checked_terms,
    tell_of_inflated_limits,
    warn_of_idle_projects,
    warn_of_thin_demand,
)
from .doing_nothing import served_doing_nothing
from .evaluator import ProgrammeEvaluator
from .plans import Plan, paid_years, plan_of, stages_drawn_on
from .result import PLAN, ProgrammeResult
from .stages import StagedDecisions, funded
from .timeline import Timeline

if TYPE_CHECKING:
    from ..projects.appraisal_table import AppraisalTable


class Programme(NetworkProblem):
    """Choose the projects, and a stage for each, that give the highest net present value.

    A design holds 0 for a project that is left out or in the baseline, else the number of its
    stage from 1. The objective is the present value of travel and building costs, less that of the
    projects' yearly benefits. The net present value is what a design takes off the objective.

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
        self.memory = Memory()

    @property
    def accuracy(self) -> float:
        return math.sqrt(self.space.accuracy.plain)

    @property
    def equilibria_solved(self) -> int:
        """By all searches, evaluations and appraisals of this problem so far."""
        return self.memory.ledger.solves

    def net_present_value(self, designs: ArrayLike | Plan, *, threads: int | None = None) -> Floats:
        """Of each row of `designs`, or of one plan, whether or not it keeps the rules."""
        if isinstance(designs, Mapping):
            return np.array([self.value(designs, threads=threads).net_present_value])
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
        Its design has the stage whose budget each project draws on.

        Args:
            plan: By project's name: the year in which it is paid for, which need not be a stage's.
            checkpoint, executor, progress: As for `appraise`.
        """
        require_type("plan", plan, Mapping)
        began, paid = time.perf_counter(), paid_years(self.timeline, plan)
        design, named = stages_drawn_on(self.timeline, paid), plan_of(self.timeline, paid)
        broken = tuple(self.decisions.broken_rules(paid))
        resources = Resources(threads, math.inf, checkpoint, executor, progress)
        with resources.evaluating(self.informed()) as (evaluator, batch):
            assert isinstance(evaluator, ProgrammeEvaluator)
            evaluator.plans.accounts(paid, batch())
            both = np.array([np.full(len(paid), math.inf), paid])
            baseline, objective = evaluator.plans.objectives(both, batch()).tolist()
            names = np.array(self.decisions.names, dtype=object)[paid < math.inf]
            result = ProgrammeResult(
                design=design,
                chosen=[f"{name} ({named[name]})" for name in names],
                objective=objective,
                cost=float(self.decisions.cost(design)),
                baseline=baseline,
                lower_bound=None,
                status="infeasible" if broken or math.isinf(objective) else "feasible",
                method=PLAN,
                seed=0,
                evaluations=1,
                seconds=0.0,
                history=(),
                plan=named,
                broken_rules=broken,
            )
            result = cast(ProgrammeResult, evaluator.concluded(result, batch))
        return replace(result, seconds=time.perf_counter() - began)

    def opening_years(self, design: ArrayLike) -> Floats:
        """By project; `inf` for one that is left out."""
        return self.decisions.opening_years(one_design(self.decisions, design))

    def open_in(self, design: ArrayLike, year: int) -> Designs:
        """By project: 1 if it is open in that year."""
        return (self.opening_years(design) <= whole_number("year", year)).astype(np.uint8)

    def appraise(
        self,
        design: ArrayLike,
        *,
        threads: int | None = None,
        seconds: float = math.inf,
        checkpoint: str | os.PathLike[str] | None = None,
        executor: Any = None,
        progress: Callable[[int], object] | None = None,
    ) -> AppraisalTable:
        """What each candidate is worth, alone and given the rest of a programme.

        No equilibrium of an earlier search is solved again. What `seconds` do not allow is NaN.

        Args:
            checkpoint, executor: As for `solve`.
            progress: Called now and then with the number of equilibria solved.
        """
        from .appraisal import ProgrammeAppraiser

        resources = Resources(threads, seconds, checkpoint, executor, progress)
        with resources.evaluating(self.informed()) as (evaluator, batch):
            return ProgrammeAppraiser(self, design, evaluator, batch).table()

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

    def designed_network(self, design: ArrayLike) -> Network:
        """The network once all of a programme is open."""
        return built_network(self.layout, self.layout.full, self._built(design))

    def designed_model(self, design: ArrayLike) -> Model:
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
        return {"The money": facts | self.spending_by_stage(result.design)}

    def spending_by_stage(self, design: ArrayLike) -> dict[str, str]:
        """In words, by a label for each stage, and in the money of its year."""
        paid = self.decisions.spending(design) * self.decisions.prices
        return {
            f"Spent in {stage.year}": amount(float(spent))
            + (f" of {amount(stage.budget)}" if math.isfinite(stage.budget) else "")
            + (f", at the prices of {stage.year}" if self.terms.inflation else "")
            for stage, spent in zip(self.stages, paid, strict=True)
        }

    def _as_of(self, designs: Designs, year: int | None) -> tuple[Designs, int | None]:
        """Without a year, all that is built is open."""
        opens = self.decisions.opening_years(designs)
        is_open = opens < math.inf if year is None else opens <= whole_number("year", year)
        return self._of_space(is_open), year if self.model.years else None

    def _of_space(self, sets: Flags) -> Designs:
        """After the projects, the space has a decision for the works of each that has some."""
        works = len(self.space.option_counts) - len(self.projects)
        return np.pad(sets, ((0, 0), (0, works))).astype(np.uint8)

    def _built(self, design: ArrayLike) -> list[int]:
        return list(self._of_space(self.opening_years(design)[None] < math.inf)[0].tolist())

    def __repr__(self) -> str:
        return f"<Programme: {len(self.projects)} projects, {len(self.stages)} stages>"

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"memory": Memory()}
