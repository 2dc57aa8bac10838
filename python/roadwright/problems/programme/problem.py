"""Which road projects to build, and in which funding stage."""

from __future__ import annotations

import copy
import math
import os
from collections.abc import Callable, Collection, Iterable
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...appraisal.valuation import Valuation
from ...design.congested import CongestedSpace
from ...design.decisions import Designs, one_design
from ...design.result import Result
from ...design.space import NetworkProblem
from ...design.wording import Wording
from ...evaluation.cache import Ledger, Memory
from ...evaluation.link_states import joint_fingerprint
from ...evaluation.measures import Measures
from ...evaluation.resources import Resources
from ...model.model import Model
from ...model.network import Network
from ...model.projects import Project
from ...support.arguments import require_type, whole_number
from ...support.arrays import Floats, Indices
from ...support.text import amount
from ..projects.building import built_network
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
from .result import ProgrammeResult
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
        self.layout, self._gap = laid_out(model, self.projects), gap
        forecasts: list[int | None] = [*model.years] or [None]
        self.timeline = Timeline(self.terms, forecasts, self.decisions, self.projects)
        self.model, self.space = served_doing_nothing(
            model, self.layout, self.timeline, gap, drop=drop_stranded
        )
        self.year, self.demand = forecasts[-1], self.space.parts[-1].case.routings[0].demand
        self.scenarios = [
            [
                Valuation(Measures(states, baseline.astype(np.uint8)))
                for states in self.space.states
                if states.case.scenario.year == year
            ]
            for year, baseline in zip(forecasts, self.timeline.anchors, strict=True)
        ]
        self.memory = Memory()

    @property
    def accuracy(self) -> float:
        return math.sqrt(self.space.accuracy.plain)

    @property
    def equilibria_solved(self) -> int:
        """By all searches, evaluations and appraisals of this problem so far."""
        return self.memory.ledger.solves

    def net_present_value(self, designs: ArrayLike, *, threads: int | None = None) -> Floats:
        """Of each row of `designs`, whether or not it keeps the rules."""
        both = np.vstack([self.decisions.nothing(), self.decisions.checked(designs)])
        values = self.evaluate(both, threads=threads)
        return np.asarray(values[0] - values[1:])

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
        gap = self.space.accuracy.plain
        return ProgrammeEvaluator(self.timeline, self.scenarios, gap, self.memory)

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
        return is_open.astype(np.uint8), year if self.model.years else None

    def _built(self, design: ArrayLike) -> list[int]:
        return [int(year < math.inf) for year in self.opening_years(design)]

    def __repr__(self) -> str:
        return f"<Programme: {len(self.projects)} projects, {len(self.stages)} stages>"

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"memory": Memory()}
