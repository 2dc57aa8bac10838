"""The rules of a programme: a budget for each stage, and projects that must open in order."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...design.decisions import BUDGET_ROUNDING, Decisions, Designs, as_designs
from ...errors import InputError
from ...model.parts import Stage
from ...model.projects import Project
from ...support.arrays import Flags, Floats, Indices, frozen
from ...support.text import amount, listing

# Placements tried in search of stages for the committed projects.
_MOST_PLACEMENTS = 50_000


class StagedDecisions(Decisions):
    """Option 0 leaves a project unbuilt, and option `k` pays for it in the `k`th stage.

    Attributes:
        budgets: By stage. `budget` is their sum.
        years: By stage.
        opens: By project and option: the year in which it opens, or `inf`.
        draws: By option and stage: 1 where paying in the one counts against the other's limit.
    """

    def __init__(
        self, projects: Sequence[Project], stages: Sequence[Stage], *, carry_over: bool
    ) -> None:
        count = len(stages)
        self._projects, self._stages, self.carry_over = projects, stages, carry_over
        self.years = frozen(np.array([stage.year for stage in stages]))
        self.budgets: Floats = frozen(np.array([stage.budget for stage in stages], dtype=float))
        waits = np.array([project.build_years for project in projects], dtype=float)
        self.opens: Floats = frozen(waits[:, None] + np.append(math.inf, self.years))
        own = np.triu(np.ones((count, count))) if carry_over else np.eye(count)
        self.draws: Floats = frozen(np.vstack([np.zeros(count), own]))
        self._least = np.zeros(len(projects), dtype=np.uint8)
        super().__init__(
            [project.name for project in projects],
            np.outer([project.cost for project in projects], np.arange(count + 1) > 0),
            budget=float(self.budgets.sum()),
            groups=[";".join(project.groups) or None for project in projects],
            requires={project.name: project.requires for project in projects},
            committed=[project.name for project in projects if project.committed],
        )

    @property
    def is_tied(self) -> bool:
        return len(self.budgets) > 1 or super().is_tied

    @property
    def limits(self) -> Floats:
        """By stage: the most that may be spent in it or, with carry-over, by its end."""
        own = np.cumsum(self.budgets) if self.carry_over else self.budgets
        return np.asarray(own * (1 + BUDGET_ROUNDING))

    def spending(self, designs: ArrayLike) -> Floats:
        """By design and stage: what is paid in it."""
        designs, costs = as_designs(self, designs), self.costs[:, 1]
        stages = range(1, len(self.budgets) + 1)
        return np.stack([(designs == stage) @ costs for stage in stages], axis=-1)

    def drawn(self, designs: ArrayLike) -> Floats:
        spent = self.spending(designs)
        return np.cumsum(spent, axis=-1) if self.carry_over else spent

    def opening_years(self, designs: ArrayLike) -> Floats:
        """By design and project; `inf` for one that is not built."""
        return np.asarray(self.opens[np.arange(len(self)), as_designs(self, designs)])

    def with_budget(self, budget: float | str | None) -> StagedDecisions:
        stages = funded(self._stages, self._projects, math.inf if budget is None else budget)
        return StagedDecisions(self._projects, stages, carry_over=self.carry_over)

    def has_room_for(self, designs: ArrayLike) -> Flags:
        """Whether each design keeps to the budgets and groups, and opens nothing too early."""
        designs = as_designs(self, designs)
        fits = np.asarray((self.drawn(designs) <= self.limits).all(axis=-1))
        for group in self.groups:
            fits &= np.count_nonzero(designs[..., group], axis=-1) <= 1
        if len(self.requires):
            is_built = designs[..., self.requires[:, 1]] != 0
            fits &= ~(self._is_unmet(designs) & is_built).any(axis=-1)
        return fits

    def may_complete(self, designs: Designs, decided: Indices) -> Flags:
        needed = self.needed(designs)
        return np.asarray(
            ~(needed & (designs == 0))[:, decided].any(axis=1)
            & self.has_room_for(designs)
            & (needed @ self.costs[:, 1] <= self.spendable)
        )

    def needed(self, designs: ArrayLike) -> Flags:
        """The projects that are built or committed, and all that they require."""
        return np.asarray(super().with_requirements(designs) != 0)

    def with_requirements(self, designs: ArrayLike) -> Designs:
        """A requirement that is missing or late gets the last stage that opens it in time."""
        given = as_designs(self, designs)
        result = np.atleast_2d(np.where(given == 0, self._least, given))
        while len(self.requires):
            rows, rules = np.nonzero(self._is_unmet(result))
            one, other = self.requires[rules].T
            due = self.opens[one, result[rows, one]]
            stage = np.maximum((self.opens[other] <= due[:, None]).sum(axis=1), 1)
            moved = stage != result[rows, other]
            if not moved.any():
                break
            result[rows[moved], other[moved]] = stage[moved]
        return result.reshape(given.shape)

    def complaint(self, design: Designs) -> str | None:
        drawn, limits = self.drawn(design), self.limits
        for stage in np.flatnonzero(drawn > limits):
            when = f"{'by' if self.carry_over else 'in'} {self.years[stage]}"
            spent, budget = amount(drawn[stage]), amount(limits[stage])
            return f"spends {spent} {when}, more than the budget of {budget}"
        for one, other in self.requires[self._is_unmet(design)]:
            if design[other]:
                return f"opens {self.names[one]} before {self.names[other]}, which it requires"
        return super().complaint(design)

    def _is_unmet(self, designs: Designs) -> Flags:
        """By design and row of `requires`."""
        one, other = self.requires.T
        return np.asarray(
            self.opens[one, designs[..., one]] < self.opens[other, designs[..., other]]
        )

    def _check_committed(self) -> None:
        """Gives each the first stage that leaves room for the others, the dearest first."""
        owed = np.flatnonzero(self.needed(self.nothing()))
        owed = owed[np.argsort(-self.costs[owed, 1], kind="stable")]
        cost = float(self.costs[owed, 1].sum())
        what = f"the committed projects and those that they require ({self._listed(owed)})"
        if cost > self.spendable:
            raise InputError(
                f"{what} cost {amount(cost)}, more than the {amount(self.budget)} of all budgets"
            )
        for group in self.groups:
            if len(rivals := np.intersect1d(group, owed)) > 1:
                raise InputError(f"{what} hold rivals of one group: {self._listed(rivals)}")
        design, depth = self.nothing(), 0
        for _ in range(_MOST_PLACEMENTS):
            if depth == len(owed):
                self._least = design
                return
            if depth < 0:
                raise InputError(
                    f"{what} fit into the stages' budgets in no way"
                    + " that opens each after its requirements" * bool(len(self.requires))
                )
            design[owed[depth]] = (int(design[owed[depth]]) + 1) % (len(self.budgets) + 1)
            depth += int(self.has_room_for(design)) if design[owed[depth]] else -1
        raise InputError(f"no way was found to fit {what} into the stages' budgets")

    def _listed(self, projects: Indices) -> str:
        return listing(self.names[project] for project in projects)


def funded(
    stages: Sequence[Stage], projects: Sequence[Project], budget: float | str | None
) -> tuple[Stage, ...]:
    """The stages with another sum of budgets. They keep their shares, or else get equal ones."""
    budgets = np.array([stage.budget for stage in stages], dtype=float)
    costs = np.array([(0, project.cost) for project in projects]).reshape(-1, 2)
    total = Decisions([project.name for project in projects], costs, budget=budget).budget
    if budget is None or total == budgets.sum():
        return tuple(stages)
    if not (0 < budgets.sum() < math.inf and math.isfinite(total)):
        budgets = np.ones(len(stages))
    shares = zip(stages, (total * budgets / budgets.sum()).tolist(), strict=True)
    return tuple(Stage(stage.year, own) for stage, own in shares)
