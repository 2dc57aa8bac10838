"""The rules of a list of projects: groups, requirements, the baseline and limits."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...appraisal.reasons import Obstacle
from ...design.decisions import Decisions, DesignsLike, as_designs
from ...design.rules import BoundedSum, Restriction
from ...errors import InputError
from ...model.limits import Limit, amounts_in, unmatched_values
from ...model.parts import LAST_YEAR
from ...model.projects import Project
from ...support.arrays import Designs, Flags, Floats, frozen
from ...support.messages import warn
from ...support.text import amount, listing
from ...tables.sheet import nearest
from .plans import places_in, plans_in


class ProjectDecisions(Decisions):
    """Option 0 leaves a project unbuilt, and each of the other `options` builds it.

    A project of the baseline is a decision with nothing to decide. It is free, has the same option
    in every allowed design, and `requires` holds no requirement of it.

    Args:
        include, exclude: The names of projects that must, and that must not, be built.

    Attributes:
        baseline: By project: whether it is in the baseline.
        baseline_opens: By project: the year from which the baseline has it, or `inf`.
    """

    def __init__(
        self,
        projects: Sequence[Project],
        *,
        budget: float | str | None,
        limits: Sequence[Limit] = (),
        options: int = 1,
        include: Collection[str] = (),
        exclude: Collection[str] = (),
    ) -> None:
        self.projects, self._limits = projects, limits
        self._position = {project.name: at for at, project in enumerate(projects)}
        self.included, self.excluded = (
            self._named("include", include),
            self._named("exclude", exclude),
        )
        self.baseline: Flags = frozen(np.array([p.baseline for p in projects], dtype=bool))
        self._has_baseline = bool(self.baseline.any())
        self.baseline_opens: Floats = frozen(np.array(list(map(_baseline_opening, projects))))
        self._check_baseline()
        # Before the rules are settled, since a typo in a limit may be why they clash.
        self._doubts = [text for limit in limits for text in unmatched_values(limit, projects)]
        given = {project.name for project in projects if project.baseline}
        try:
            super().__init__(
                [project.name for project in projects],
                np.outer(candidate_costs(projects), np.arange(options + 1) > 0),
                budget=budget,
                groups=[project.groups for project in projects],
                requires={p.name: [n for n in p.requires if n not in given] for p in projects},
                committed=[p.name for p in projects if p.committed and not p.baseline],
            )
        except InputError as error:
            raise InputError(". Note that ".join([str(error), *self._doubts[:1]])) from None

    def checked(self, designs: DesignsLike) -> Designs:
        """Also takes a plan, or a list of plans."""
        if (plans := plans_in(designs)) is None:
            return super().checked(designs)
        matrix = np.zeros((len(plans), len(self)), dtype=np.uint8)
        for design, plan in zip(matrix, plans, strict=True):
            for project, year in places_in(self.names, plan).items():
                design[project] = 0 if self.baseline[project] else self._option_in(project, year)
        return matrix

    def warn_of_doubtful_rules(self) -> None:
        """Tells of values in limits that no project has, and of projects that a rule shuts out."""
        for message in self._doubts:
            warn(message)
        for project, reason in self.shut_out().items():
            if self.names[project] not in self.excluded:
                warn(f"{self.names[project]} can never be built: {reason}")

    def paid_years(self, designs: ArrayLike) -> Floats:
        """By design and project: the year of its stage; `inf` for one that is not paid for."""
        return np.asarray(self._years_of_options()[as_designs(self, designs)])

    def options_in(self, paid: Floats) -> Designs:
        """The reverse of `paid_years`."""
        return options_of(self._years_of_options(), paid)

    def obstacles(self, plan: Floats, changed: Floats) -> list[list[Obstacle]]:
        """By row of `changed`: the rules that it breaks, and `plan` keeps or misses by less. Both
        are as `paid_years` gives them. Of the budgets only that which lacks most is named."""
        excesses, ties, found = self._excesses(plan), set(self._broken_ties_in(plan)), []
        budgets = self._budget_clauses()
        limits = self.sums.rows[len(budgets) * self.has_budget_in_sums :]
        for paid in changed:
            excess = self._excesses(paid)
            excess[excess <= excesses.clip(min=0) * (1 + 1e-9)] = 0
            row, obstacles = int(excess[: len(budgets)].argmax()), []
            if excess[row]:
                obstacles.append(Obstacle("budget", budgets[row], excess[row]))
            for limit, by in zip(limits, excess[len(budgets) :].tolist(), strict=True):
                if by:
                    clause = f"a limit would be missed by {{}} ({limit.rule})"
                    obstacles.append(Obstacle("limit", clause, by, limit.rule))
            broken = (tie for tie in self._broken_ties_in(paid) if tie not in ties)
            found.append([*obstacles, *(Obstacle("tie", f"the plan then {t}") for t in broken)])
        return found

    def keeps_ties(self, paid: Floats) -> bool:
        """Whether a plan keeps all rules but the budgets and the limits."""
        return not any(self._broken_ties_in(paid))

    def shut_out(self) -> dict[int, str]:
        """By candidate that can never be built: the rules that forbid it by themselves."""
        reasons = {}
        for project in np.flatnonzero(~self.permitted[:, 1:].any(axis=1) & ~self.baseline).tolist():
            rules = [
                r for r in self.restrictions if r.decision == project and not r.options[1:].all()
            ]
            alone = [r for r in rules if not r.options[1:].any()]
            reasons[project] = ", and ".join(r.rule for r in alone[:1] or rules)
        for project in np.unique(self.requires[:, 0]).tolist() if self.groups else ():
            design = np.zeros(len(self), dtype=np.uint8)
            design[project] = 1
            needed = self.required_by(design)
            if self.has_rivals(needed):
                reasons.setdefault(project, self._rivalry(project, needed))
        return reasons

    def _years_of_options(self) -> Floats:
        """Without stages, all is paid for in the year 0."""
        return np.array([math.inf, 0])

    def _budget_clauses(self) -> list[str]:
        return ["the budget is {} short"]

    def _excesses(self, paid: Floats) -> Floats:
        """By budget and then by limit: how far a plan is beyond it. Within it, that is below 0."""
        design = self.options_in(paid)
        over = self.sums.totals(design) - self.sums.most
        return np.append(self.cost(design) - self.spendable, over)

    def _broken_ties_in(self, paid: Floats) -> Iterator[str]:
        taken = paid < math.inf
        yield from self._broken_ties(taken)
        yield from (r.breach for r in self.restrictions if not r.options[int(taken[r.decision])])

    def _option_in(self, project: int, year: int | None) -> int:
        """The option that builds it in a plan's year."""
        return 1

    def _rivalry(self, project: int, needed: Flags) -> str:
        name, group = next(
            (name, group[needed[group]])
            for name, group in zip(self.group_names, self.groups, strict=True)
            if needed[group].sum() > 1
        )
        others = listing(self.names[rival] for rival in group if rival != project)
        which = f"of its own group, {name}" if project in group else f"all of the group {name}"
        return f"it requires {others}, {which}, and at most one project of a group is built"

    def _further_rules(self) -> tuple[list[Restriction], list[BoundedSum]]:
        restrictions = [*self._choices(), *self._baseline_rules(), *self._timing_rules()]
        return restrictions, list(self._bounded_sums())

    def _choices(self) -> Iterator[Restriction]:
        for name in self.included:
            if not self.baseline[project := self._position[name]]:
                breach = f"leaves out {name}, which is to be included"
                building = np.arange(self.costs.shape[1]) > 0
                yield Restriction(project, building, f"{name} is to be included", breach)
        for name in self.excluded:
            if self.baseline[self._position[name]]:
                raise InputError(
                    f"{name} cannot be excluded: it is in the baseline, which is there whatever "
                    "is decided"
                )
            yield self._forbidding(self._position[name], "is to be excluded")

    def _baseline_rules(self) -> Iterator[Restriction]:
        for name, group in zip(self.group_names, self.groups, strict=True):
            if len(given := [self.names[member] for member in group[self.baseline[group]]]) > 1:
                raise InputError(
                    f"{listing(given)} are in the baseline and in the group {name}, but at most "
                    "one project of a group is built"
                )
            for rival in group[~self.baseline[group]].tolist() if given else ():
                yield self._forbidding(
                    rival, f"shares the group {name} with {given[0]} of the baseline"
                )

    def _timing_rules(self) -> Iterator[Restriction]:
        """When projects may be built, and the options of the baseline."""
        raise NotImplementedError

    def _bounded_sums(self) -> Iterator[BoundedSum]:
        raise NotImplementedError

    def _sums_of(self, limit: Limit, weights: Floats, note: str = "") -> Iterator[BoundedSum]:
        amounts = np.array(amounts_in(limit, self.projects))
        for bound, is_minimum in ((limit.at_most, False), (limit.at_least, True)):
            if bound is not None:
                side = f"{'at least' if is_minimum else 'at most'} {amount(bound)}"
                breach = f"brings {limit} to ", f"{note}, but it must be {side}"
                rule = f"{limit} must be {side}{note}"
                yield BoundedSum(amounts, weights, bound, rule, breach, is_minimum)

    def _forbidding(self, project: int, reason: str) -> Restriction:
        name, unbuilt = self.names[project], np.arange(self.costs.shape[1]) == 0
        return Restriction(project, unbuilt, f"{name} {reason}", f"takes {name}, which {reason}")

    def _baseline_requirements(self) -> Iterator[tuple[int, str, float]]:
        """A candidate, a project of the baseline that it requires, and the year that one opens."""
        for at, project in enumerate(self.projects):
            for other in () if project.baseline else project.requires:
                if self.baseline[self._position[other]]:
                    yield at, other, float(self.baseline_opens[self._position[other]])

    def _check_baseline(self) -> None:
        """Doing nothing must keep the requirements of the baseline."""
        for at in np.flatnonzero(self.baseline).tolist():
            name = self.projects[at].name
            for other in filter(self._position.__contains__, self.projects[at].requires):
                opens = self.baseline_opens[self._position[other]]
                if opens > self.baseline_opens[at]:
                    why = "is not" if opens == math.inf else f"opens later, in {opens:g}"
                    raise InputError(
                        f"{name} is in the baseline, but requires {other}, which {why}"
                    )

    def _named(self, argument: str, names: Collection[str]) -> tuple[str, ...]:
        listed = tuple(dict.fromkeys([names] if isinstance(names, str) else names))
        for name in listed:
            if name not in self._position:
                hint = nearest(str(name), self._position)
                raise InputError(f"{argument} names {name}, which is not among the projects{hint}")
        return listed


class SelectionDecisions(ProjectDecisions):
    """Yes or no for each project, in a network that is judged in one year.

    Every design has a 1 for each project of the baseline that is open by then, even doing nothing.
    One that opens later has a 0, and what requires it cannot be built.
    """

    def __init__(
        self,
        projects: Sequence[Project],
        budget: float | str | None,
        limits: Sequence[Limit],
        year: int | None,
    ) -> None:
        self._year = LAST_YEAR if year is None else year
        super().__init__(projects, budget=budget, limits=limits)

    def nothing(self) -> Designs:
        return (self.baseline_opens <= self._year).astype(np.uint8)

    def checked(self, designs: DesignsLike) -> Designs:
        matrix = super().checked(designs)
        return np.where(self.baseline, self.nothing(), matrix) if self._has_baseline else matrix

    def _timing_rules(self) -> Iterator[Restriction]:
        for project in np.flatnonzero(self.baseline).tolist():
            name, opens = self.names[project], self.baseline_opens[project]
            if opens > self._year:
                yield self._forbidding(project, f"is in the baseline only from {opens:g}")
            else:
                breach = f"leaves out {name}, which is in the baseline"
                yield Restriction(
                    project, np.array([False, True]), f"{name} is in the baseline", breach
                )
        for project, other, opens in self._baseline_requirements():
            if opens > self._year:
                yield self._forbidding(project, f"requires {other}, which opens only in {opens:g}")

    def _bounded_sums(self) -> Iterator[BoundedSum]:
        for limit in self._limits:
            if limit.stage is None:
                yield from self._sums_of(limit, np.array([0.0, 1.0]))


def options_of(years: Floats, paid: Floats) -> Designs:
    """The latest stage at or before each year, or else the first. `years` is by option."""
    stages = np.searchsorted(years[1:], paid, side="right").clip(min=1)
    return np.where(paid < math.inf, stages, 0).astype(np.uint8)


def candidate_costs(projects: Sequence[Project]) -> Floats:
    """By project. One of the baseline costs nothing."""
    return np.array([0 if project.baseline else project.cost for project in projects], dtype=float)


def _baseline_opening(project: Project) -> float:
    if not project.baseline:
        return math.inf
    return -math.inf if project.year is None else project.year + project.build_years
