"""Plans side by side: what is only in each, what moves in time, and what that is worth."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..design.result import finite_or_none
from ..errors import InputError
from ..evaluation.resources import Resources
from ..problems.programme.problem import Programme
from ..problems.projects.decisions import ProjectDecisions
from ..problems.projects.plans import Plan, PlanResult
from ..problems.projects.problem import ProjectSelection
from ..support.arguments import require_type
from ..support.text import html_table

# The name of the best programme without what is included or excluded on request.
FREE_BEST = "free best"


@dataclass(frozen=True)
class Difference:
    """One way in which two plans differ. Rivals, and projects that require one another, change
    together, and so make one difference.

    Attributes:
        first, other: What each of the two plans does with these projects.
        worth: What the first plan would lose if it did as the other does here, and only here.
    """

    first: Plan
    other: Plan
    worth: float


@dataclass(frozen=True, eq=False)
class PlanComparison:
    """Plans, each set beside the first. Worth is in the unit of the objective, which for a
    programme is net present value; above 0 it favours the first plan.

    Attributes:
        results: By the name of each plan.
        differences: By the name of each plan but the first; the largest come first.
    """

    results: dict[str, PlanResult]
    differences: dict[str, list[Difference]]

    @property
    def first(self) -> PlanResult:
        return next(iter(self.results.values()))

    def lead(self, name: str) -> float:
        """By how much the first plan is better than this one."""
        return self.results[name].objective - self.first.objective

    def interaction(self, name: str) -> float:
        """The part of the `lead` that comes from the differences together, and from none alone."""
        return self.lead(name) - sum(difference.worth for difference in self.differences[name])

    def to_dict(self) -> dict[str, Any]:
        """That of the first plan's result, and under `plans` that of every plan."""
        return self.first.to_dict() | {"plans": list(map(self._entry, self.results))}

    def _entry(self, name: str) -> dict[str, Any]:
        first, other = self.first.plan, self.results[name].plan
        differences = self.differences.get(name, [])
        return {
            "name": name,
            **self.results[name].to_dict(),
            "behind_first": finite_or_none(self.lead(name)),
            "only_in_first": [project for project in first if project not in other],
            "only_here": [project for project in other if project not in first],
            "moved": [p for p in other if p in first and first[p] != other[p]],
            "differences": [
                {"first": dict(d.first), "here": dict(d.other), "worth": finite_or_none(d.worth)}
                for d in differences
            ],
            "interaction": finite_or_none(self.interaction(name)) if differences else 0.0,
        }

    def _repr_html_(self) -> str:
        return html_table("Behind the first", ((name, self.lead(name)) for name in self.results))


def compare_plans(
    problem: Programme | ProjectSelection,
    plans: Mapping[str, Plan | Iterable[str] | PlanResult],
    *,
    threads: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    executor: Any = None,
    progress: Callable[[int], object] | None = None,
) -> PlanComparison:
    """Value plans, and each difference between the first and another. `report.write` takes it.

    >>> import roadwright as rw
    >>> roads = rw.Network({"from": [1, 2], "to": [2, 3], "capacity": 900, "time": [4, 6]})
    >>> trips = rw.Demand(origin=[1], destination=[3], volume=[900])
    >>> first = rw.Project("First", 3, [rw.LinkChange("change", 1, 2, free_flow_time=3)])
    >>> second = rw.Project("Second", 4, [rw.LinkChange("change", 2, 3, free_flow_time=2)])
    >>> problem = rw.ProjectSelection(roads, trips, [first, second], budget=5)
    >>> both = rw.compare_plans(problem, {"best": rw.solve(problem), "board": ["First"]})
    >>> round(both.lead("board"))
    3105

    Args:
        plans: By a name for each: a plan, or a result of this problem.
        checkpoint, executor, progress: As for `Programme.appraise`.
    """
    if not isinstance(problem, Programme | ProjectSelection):
        raise InputError(
            f"only a Programme or a ProjectSelection has plans, not a {type(problem).__name__}"
        )
    require_type("plans", plans, Mapping)
    if not plans:
        raise InputError("there are no plans to compare")
    resources = Resources(threads, math.inf, checkpoint, executor, progress)
    results = {
        str(name): plan if isinstance(plan, PlanResult) else problem.valued(plan, resources)
        for name, plan in plans.items()
    }
    (_, first), *others = results.items()
    differences = {name: _differences(problem, first, other, resources) for name, other in others}
    return PlanComparison(results, differences)


def _differences(
    problem: Programme | ProjectSelection,
    first: PlanResult,
    other: PlanResult,
    resources: Resources,
) -> list[Difference]:
    def part(plan: Plan, names: Iterable[str]) -> dict[str, int | None]:
        return {name: plan[name] for name in names if name in plan}

    bundles = list(_bundles(problem.decisions, first.plan, other.plan))
    if len(bundles) < 2:
        worths = [other.objective - first.objective] * len(bundles)
    else:
        changed = [
            part(first.plan, (name for name in first.plan if name not in names))
            | part(other.plan, names)
            for names in bundles
        ]
        unchanged, *values = problem.objectives([first.plan, *changed], resources).tolist()
        worths = [value - unchanged for value in values]
    found = [
        Difference(part(first.plan, names), part(other.plan, names), worth)
        for names, worth in zip(bundles, worths, strict=True)
    ]
    return sorted(found, key=lambda one: 0 if math.isnan(one.worth) else -abs(one.worth))


def _bundles(decisions: ProjectDecisions, first: Plan, other: Plan) -> Iterator[list[str]]:
    """The projects that the plans treat differently, with those tied by a rule together."""
    names = decisions.names
    bundle_of = {
        at: [at]
        for at, name in enumerate(names)
        if first.get(name, math.inf) != other.get(name, math.inf)
    }
    for tied in (*decisions.groups, *decisions.requires):
        joined = sorted({at for member in tied.tolist() for at in bundle_of.get(member, ())})
        bundle_of.update(dict.fromkeys(joined, joined))
    for at, bundle in bundle_of.items():
        if at == bundle[0]:
            yield [names[member] for member in bundle]
