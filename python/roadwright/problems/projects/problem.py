"""Which road projects to build within a budget."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ...appraisal.doubts import warn_of_what_is_not_appraised
from ...appraisal.table import AppraisalTable
from ...design.congested import CongestedSpace
from ...design.decisions import DesignsLike, one_design
from ...design.result import Result
from ...design.serving import served_space
from ...design.space import NetworkProblem
from ...design.wording import Wording
from ...errors import InputError
from ...evaluation.resources import Resources
from ...model.demand import Demand
from ...model.model import Model, as_model
from ...model.network import Network
from ...model.projects import Project
from ...support.arguments import require_type
from ...support.arrays import Floats
from ...support.limits import check_length
from ...support.messages import assume, warn
from ...support.text import amount, listing
from ...tables.typos import warn_of_near_twins
from .appraisal import HoursAppraiser
from .building import built_network
from .decisions import SelectionDecisions
from .links import Layout
from .plans import PLAN, PlanResult, one_plan
from .row_checks import warn_of_doubtful_rows
from .space import designed_model, project_space


class ProjectSelection(NetworkProblem):
    """Choose the projects that give the least total travel time at user equilibrium.

    Give a network, a demand and the projects; or a `Model`, and the projects unless it has them.
    With several periods the objective is the sum of their totals, each times its `per_year`.

    A design has a 0 or a 1 for each project, in the order given. The names of the projects that
    are built may take its place. Projects that are built on one link combine. If they are all of
    one group, which the design then breaks, the later one holds.

    >>> import roadwright as rw
    >>> roads = rw.Network({"from": [1, 2], "to": [2, 3], "capacity": 900, "time": [4, 6]})
    >>> trips = rw.Demand(origin=[1], destination=[3], volume=[1200])
    >>> first = rw.Project("First", 3, [rw.LinkChange("change", 1, 2, capacity=1800)])
    >>> second = rw.Project("Second", 4, [rw.LinkChange("change", 2, 3, capacity=1800)])
    >>> rw.solve(rw.ProjectSelection(roads, trips, [first, second], budget=5)).chosen
    ['Second']

    Args:
        budget: An amount, a share of the cost of all projects such as `"50%"`, or `None`: the
            model's, if it has one.
        gap: The relative gap of each equilibrium. By default `evaluate` solves to 1e-10, and a
            search screens at 1e-6 and settles close calls at 1e-10. On a large network (links
            times origins above 500,000) 1e-8, or the gap given, takes the place of 1e-10.
        toll_factor: Takes the place of the one that the files gave.
        distance_factor: Takes the place of the one that the files gave.
        year: Which to take, of a model that has several.
        drop_stranded: Leave out trips that no project gives a route, with a warning.
    """

    space: CongestedSpace
    decisions: SelectionDecisions
    wording = Wording(
        title="Road projects",
        noun="project",
        action="Build {}",
        marked="Chosen project",
        measure="total travel time",
        lettered=True,
    )

    def __init__(
        self,
        network: Network | Model,
        demand: Any = None,
        projects: Iterable[Project] | None = None,
        *,
        budget: float | str | None = None,
        gap: float | None = None,
        toll_factor: float | None = None,
        distance_factor: float | None = None,
        year: int | None = None,
        drop_stranded: bool = False,
    ) -> None:
        if isinstance(network, Model) and projects is None and not isinstance(demand, Demand):
            demand, projects = None, demand
        model = as_model(network, demand, toll_factor=toll_factor, distance_factor=distance_factor)
        self.network = model.network
        self.projects = candidates(model, projects)
        scenarios = model.whole_year(year)
        self.year = scenarios[0].year
        budget = model.budget if budget is None else budget
        super().__init__(SelectionDecisions(self.projects, budget, model.limits, self.year))
        self.decisions.warn_of_doubtful_rules()
        _warn_of_what_only_programmes_count(model, self.projects)
        self.layout = laid_out(model, self.projects)
        self.model, self.space = served_space(
            model,
            lambda served: project_space(served, self.layout, scenarios, gap),
            drop=drop_stranded,
            advice="No project gives them one",
        )
        # A project that changes nothing must not be bought for an error of the solver.
        self.noise = min(10 * (self.space.gap or 0.0), 1e-9)
        case = self.space.parts[0].case
        self.demand = case.cost_weights.baked(self.network, case.routings[0].demand)[1]

    def designed_network(self, design: DesignsLike) -> Network:
        """The network with a design built. Assigning `demand` to it gives the objective; for a
        model with classes or periods, see `designed_model`."""
        built = one_design(self.decisions, design).tolist()
        network = built_network(self.layout, self.layout.full, built)
        return (
            self.space.parts[0].case.cost_weights.baked(network, self.demand)[0]
            if self.model.is_plain
            else network
        )

    def designed_model(self, design: DesignsLike) -> Model:
        return designed_model(self.model, self.layout, one_design(self.decisions, design).tolist())

    def value(
        self,
        plan: Iterable[str],
        *,
        threads: int | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        executor: Any = None,
        progress: Callable[[int], object] | None = None,
    ) -> PlanResult:
        """The result of a plan of your own, whether or not it keeps the rules.

        Its status is `feasible` if it keeps them and gives all trips a route, else `infeasible`.

        Args:
            plan: The names of the projects that are built.
            checkpoint, executor, progress: As for `appraise`.
        """
        return self.valued(plan, Resources(threads, math.inf, checkpoint, executor, progress))

    def valued(self, plan: Iterable[str], resources: Resources) -> PlanResult:
        began, design = time.perf_counter(), one_design(self.decisions, one_plan(plan))
        both = np.array([self.decisions.nothing(), design])
        baseline, objective = self.objectives(both, resources).tolist()
        broken = tuple(self.decisions.broken_rules(design))
        result = Result(
            design=design,
            chosen=self.chosen(design),
            objective=objective,
            cost=float(self.decisions.cost(design)),
            baseline=baseline,
            lower_bound=None,
            status="infeasible" if broken or math.isinf(objective) else "feasible",
            method=PLAN,
            seed=0,
            evaluations=1,
            seconds=time.perf_counter() - began,
            history=(),
        )
        return replace(self.concluded(result), broken_rules=broken)

    def objectives(self, plans: DesignsLike, resources: Resources) -> Floats:
        """As `evaluate`, but as tightly as a search's result, and with a checkpoint or cluster."""
        designs = self.decisions.checked(plans)
        values = np.full(len(designs), math.nan)
        with resources.evaluating(self) as (evaluator, batch):
            evaluator.evaluate(designs, values, replace(batch(), tight=True))
        return values

    def concluded(self, result: Result) -> PlanResult:
        given = {field.name: getattr(result, field.name) for field in fields(Result)}
        return PlanResult(**given, plan=dict.fromkeys(result.chosen))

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
        """The hours that each candidate saves, alone and given the rest of a design.

        What `seconds` do not allow is NaN.

        Args:
            checkpoint, executor: As for `solve`.
            progress: Called now and then with the number of equilibria solved.
        """
        resources = Resources(threads, seconds, checkpoint, executor, progress)
        built = one_design(self.decisions, design)
        with resources.evaluating(self) as (evaluator, batch):
            return HoursAppraiser(self, self.model, built, evaluator, batch).table()

    def __repr__(self) -> str:
        return f"<ProjectSelection: {len(self.projects)} projects, budget {self.budget:g}>"

    def report_sections(self, result: Result) -> dict[str, dict[str, str]]:
        facts = {
            "Projects built": f"{len(result.chosen):,} of {(~self.decisions.baseline).sum():,}",
            "Cost of all projects": amount(float(self.decisions.costs.sum())),
            "Spent": amount(result.cost),
        }
        if math.isfinite(self.budget):
            facts["Left over"] = amount(max(self.budget - result.cost, 0))
        return {"The money": facts}


def candidates(model: Model, given: Iterable[Project] | Project | None) -> tuple[Project, ...]:
    if given is None and not model.projects:
        raise InputError("there are no projects: give them, or a model that has them")
    check_length("decisions", given)
    listed = model.projects if given is None else given
    projects = tuple(listed) if isinstance(listed, Iterable) else (listed,)
    for project in projects:
        require_type("each of projects", project, Project)
    warn_of_near_twins("projects", (project.name for project in projects), "projects")
    warn_of_near_twins("projects", (project.group for project in projects), "groups")
    return projects


def laid_out(model: Model, projects: tuple[Project, ...]) -> Layout:
    layout = Layout(model.network, projects, model.units, model.periods)
    warn_of_doubtful_rows(model, layout)
    return layout


def _warn_of_what_only_programmes_count(model: Model, projects: tuple[Project, ...]) -> None:
    if any(kind.elasticity for kind in model.classes.values()):
        warn(
            "elasticity plays no part in choosing by travel time: the trips stay as they are given"
        )
    if any(project.yearly_benefit for project in projects):
        warn("yearly_benefit plays no part in choosing by travel time; a programme counts it")
    warn_of_what_is_not_appraised(model, projects, "choosing by travel time")
    if later := [p.name for p in projects if p.baseline and p.year is not None and not model.years]:
        assume(f"the trips have no year, so {listing(later)} of the baseline is taken as open")
    years = [(p.year, p.earliest_year, p.latest_year) for p in projects if not p.baseline]
    if any(year is not None for given in years for year in given):
        warn(
            "the year, earliest_year and latest_year of candidates play no part in choosing by "
            "travel time; a programme keeps to them"
        )
    for limit in model.limits:
        if limit.stage is not None:
            warn(f"the limit on {limit} plays no part, as only a programme has stages")
    if model.limits and model.appraisal is not None and model.appraisal.inflation:
        warn("inflation plays no part in choosing by travel time: limits are at constant prices")
