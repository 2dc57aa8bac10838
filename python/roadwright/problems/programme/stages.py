"""The rules of a programme: a budget for each stage, years, and projects that open in order."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...design.decision_arguments import budget_amount
from ...design.decisions import Designs, as_designs
from ...design.rules import BoundedSum, Restriction
from ...errors import InputError
from ...model.limits import Limit
from ...model.parts import Appraisal, Stage
from ...model.projects import Project
from ...support.arrays import Flags, Floats, Indices, frozen
from ...support.text import amount, listing
from ...tables.columns import keyword
from ..projects.decisions import ProjectDecisions, candidate_costs


@dataclass(frozen=True, eq=False)
class _Window(Restriction):
    """The years in which a project may be paid for. `breach` follows the year that is not one."""

    earliest: float
    latest: float


class StagedDecisions(ProjectDecisions):
    """Option 0 leaves a project unbuilt, and option `k` pays for it in the `k`th stage. A
    project of the baseline stays at option 0, and opens all the same.

    `costs` are at constant prices. Budgets and limits are in the money of their year. The first
    rows of `sums` are the budgets: each bounds what is spent in its stage or, with carry-over, by
    the end of it.

    Attributes:
        budgets: By stage. `budget` is their sum.
        years: By stage.
        prices: By stage: what a unit of money at constant prices comes to in its year.
        opens: By project and option: the year in which it opens, or `inf`. For a project of the
            baseline it is the same at every option, and `-inf` if it is always there.
    """

    has_budget_in_sums = True

    def __init__(
        self,
        projects: Sequence[Project],
        stages: Sequence[Stage],
        terms: Appraisal,
        limits: Sequence[Limit] = (),
        *,
        include: Collection[str] = (),
        exclude: Collection[str] = (),
    ) -> None:
        self._stages, self._terms, self.carry_over = stages, terms, terms.carry_over
        self.years = frozen(np.array([stage.year for stage in stages]))
        self.budgets: Floats = frozen(np.array([stage.budget for stage in stages], dtype=float))
        self.prices = frozen(self._prices_in(self.years))
        self._waits = np.array([project.build_years for project in projects], dtype=float)
        super().__init__(
            projects,
            budget=float(self.budgets.sum()),
            limits=limits,
            options=len(stages),
            include=include,
            exclude=exclude,
        )

    def with_budget(self, budget: float | str | None) -> StagedDecisions:
        stages = funded(self._stages, self.projects, math.inf if budget is None else budget)
        return self._remade(stages, self.included, self.excluded)

    def restricted(self, include: Collection[str], exclude: Collection[str]) -> StagedDecisions:
        """The same, with more projects that must or must not be built."""
        included = (*self.included, *self._named("include", include))
        return self._remade(
            self._stages, included, (*self.excluded, *self._named("exclude", exclude))
        )

    def unrestricted(self) -> StagedDecisions:
        return self._remade(self._stages, (), ())

    def including(self, project: int, cost: float | None = None) -> StagedDecisions:
        """The same, in which a project must be built, and perhaps has another cost."""
        projects, included = list(self.projects), (*self.included, self.names[project])
        if cost is not None:
            projects[project] = replace(projects[project], cost=cost)
        terms = self._stages, self._terms, self._limits
        return StagedDecisions(projects, *terms, include=included, exclude=self.excluded)

    def cost_slopes(self, project: int) -> Floats:
        """By row of `sums` and option: what it gains for each unit of the project's cost."""
        counts = np.sign(self.sums.amounts[:, project]) * self._is_of_cost
        return np.asarray(counts[:, None] * self.sums.weights)

    def spending(self, designs: ArrayLike) -> Floats:
        """By design and stage: what is paid in it, at constant prices."""
        designs, costs = as_designs(self, designs), self.costs[:, 1]
        stages = range(1, len(self.budgets) + 1)
        return np.stack([(designs == stage) @ costs for stage in stages], axis=-1)

    def opening_years(self, designs: ArrayLike) -> Floats:
        """By design and project; `inf` for one that is not built."""
        return np.asarray(self.opens[np.arange(len(self)), as_designs(self, designs)])

    def broken_rules(self, years: ArrayLike, /) -> list[str]:
        """A sentence for each rule that a plan breaks.

        `years` is by project the year in which it is paid for, or `inf`. A year between stages
        draws on the latest stage at or before it, at the prices of its own year.
        """
        paid = np.asarray(years, dtype=np.float64)
        if paid.shape != (len(self),) or not (paid > -math.inf).all():
            raise InputError(f"a plan needs a year, or inf, for each of the {len(self)} projects")
        return [f"The plan {breach}." for breach in self._breaches_in(paid)]

    def has_room_for(self, designs: ArrayLike) -> Flags:
        """As for any decisions; and no project opens before a requirement that is built."""
        designs = as_designs(self, designs)
        fits = super().has_room_for(designs)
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
            & self._may_meet_quotas(designs, decided)
        )

    def in_time(self, one: int, other: int) -> Indices:
        return np.argwhere(self.opens[one, 1:, None] >= self.opens[other, 1:]) + 1

    def with_prerequisites(self, designs: Designs) -> Designs:
        """A requirement that is missing or late gets the last permitted stage that opens it in
        time. If there is none, it gets the first stage."""
        result = np.atleast_2d(designs).copy()
        rows, rules = np.nonzero(self._is_unmet(result))
        # Only the requirements of what has just moved are looked at again, as chains may be long.
        while len(rules):
            one, other = self.requires[rules].T
            is_soon = self.opens[other] <= self.opens[one, result[rows, one]][:, None]
            stages = (is_soon & self.permitted[other]) * np.arange(self.opens.shape[1])
            stage, before = stages.max(axis=1).clip(min=1).astype(np.uint8), result[rows, other]
            moves = (before == 0) | (~is_soon[np.arange(len(rows)), before] & (stage < before))
            rows, other, stage = rows[moves], other[moves], stage[moves]
            result[rows, other] = stage
            np.minimum.at(result, (rows, other), stage)
            rows, moved = np.divmod(np.unique(rows * len(self) + other), len(self))
            first, last = np.searchsorted(self.requires[:, 0], [moved, moved + 1])
            counts = last - first
            rows = np.repeat(rows, counts)
            rules = np.arange(len(rows)) + np.repeat(last - np.cumsum(counts), counts)
        return result.reshape(designs.shape)

    def _years_of_options(self) -> Floats:
        return np.append(math.inf, self.years)

    def _budget_clauses(self) -> list[str]:
        inflated = " at the prices of the day" if self._terms.inflation else ""
        return [
            f"the budgets up to {year} are {{}} short with carry-over{inflated}"
            if self.carry_over and stage
            else f"the budget of {year} is {{}} short{inflated}"
            for stage, year in enumerate(self.years.tolist())
        ]

    def _excesses(self, paid: Floats) -> Floats:
        return self._totals_in(paid) - self.sums.most

    def _option_in(self, project: int, year: int | None) -> int:
        if year not in (years := self.years.tolist()):
            raise InputError(
                f"the plan has {self.names[project]} {f'in {year}' if year else 'without a year'}, "
                f"but here it needs the year of a stage: {listing(years, most=12)}"
            )
        return int(years.index(year)) + 1

    def _is_unmet(self, designs: Designs) -> Flags:
        """By design and row of `requires`."""
        one, other = self.requires.T
        return np.asarray(
            self.opens[one, designs[..., one]] < self.opens[other, designs[..., other]]
        )

    def _remade(
        self, stages: Sequence[Stage], include: Collection[str], exclude: Collection[str]
    ) -> StagedDecisions:
        return StagedDecisions(
            self.projects, stages, self._terms, self._limits, include=include, exclude=exclude
        )

    def _prices_in(self, years: ArrayLike) -> Floats:
        elapsed = np.asarray(years, dtype=np.float64) - self._terms.base_year
        return np.asarray((1.0 + self._terms.inflation) ** elapsed)

    def _settle_rules(self) -> None:
        opens = self._waits[:, None] + np.append(math.inf, self.years)
        self.opens: Floats = frozen(
            np.where(self.baseline[:, None], self.baseline_opens[:, None], opens)
        )
        super()._settle_rules()

    def _timing_rules(self) -> Iterator[Restriction]:
        for at, project in enumerate(self.projects):
            if project.baseline:
                yield self._forbidding(at, "is in the baseline, and so is not paid for")
                continue
            if (year := project.year) is not None:
                yield self._window(at, year, year, f"has the year {year}")
            if (year := project.earliest_year) is not None:
                yield self._window(at, year, math.inf, f"has the earliest_year {year}")
            if (year := project.latest_year) is not None:
                yield self._window(at, -math.inf, year, f"has the latest_year {year}")
        for at, other, opens in self._baseline_requirements():
            reason = f"may not open before {other}, which it requires and which opens in {opens:g}"
            yield self._window(at, opens - self._waits[at], math.inf, reason)

    def _window(self, project: int, earliest: float, latest: float, reason: str) -> _Window:
        options = np.append(True, (earliest <= self.years) & (self.years <= latest))
        rule = f"{self.names[project]} {reason}"
        if not options[1:].any():
            rule += f", while the stages are in {listing(self.years, most=12)}"
        return _Window(project, options, rule, f"but it {reason}", earliest, latest)

    def _bounded_sums(self) -> Iterator[BoundedSum]:
        """Also notes which of them are money, and which sum the projects' costs."""
        inflated = " at the prices of the day" if self._terms.inflation else ""
        options, prices = np.arange(len(self.years) + 1), np.append(0, self.prices)
        self._is_money, self._is_of_cost = [True] * len(self.years), [True] * len(self.years)
        for stage, year in enumerate(self.years.tolist(), 1):
            first = 1 if self.carry_over else stage
            budget = float(self.budgets[first - 1 : stage].sum())
            if first < stage:
                rule = f"with carry-over, the budgets up to {year} come to {amount(budget)}"
                excess = (
                    f"by the end of the stage of {year}, more than the budgets until then, which "
                    f"come to {amount(budget)} with carry-over"
                )
            else:
                rule = f"the budget of {year} is {amount(budget)}"
                excess = f"in the stage of {year}, more than the budget of {amount(budget)}"
            weights = prices * ((first <= options) & (options <= stage))
            breach = "spends ", f"{inflated} {excess}"
            yield BoundedSum(self.costs[:, 1], weights, budget, rule + inflated, breach)
        for limit in self._limits:
            if limit.stage is not None and limit.stage not in self.years:
                raise InputError(
                    f"a limit is on {limit}, but its stage must be the year of a stage: "
                    f"{listing(self.years, most=12)}"
                )
            counts = np.append(False, self.years == limit.stage) | (limit.stage is None)
            weights = counts * (prices if limit.money else np.sign(prices))
            for row in self._sums_of(limit, weights, inflated * limit.money):
                self._is_money.append(limit.money)
                self._is_of_cost.append(keyword(limit.sum) == "cost")
                yield row

    def _breaches(self, design: Designs) -> Iterator[str]:
        return self._breaches_in(self.paid_years(design))

    def _breaches_in(self, paid: Floats) -> Iterator[str]:
        yield from self.sums.breaches(self._totals_in(paid))
        yield from self._broken_ties_in(paid)

    def _totals_in(self, paid: Floats) -> Floats:
        is_paid = np.isfinite(paid)
        stage = np.searchsorted(self.years, paid, side="right").clip(min=1)
        stage_years = self.years[stage - 1]
        # From the prices of its stage's year to those of its own.
        rise = self._prices_in(np.where(is_paid, paid, stage_years)) / self.prices[stage - 1]
        shares = self.sums.weights[:, stage * is_paid] * rise ** np.c_[self._is_money]
        return np.asarray((self.sums.amounts * shares).sum(axis=1))

    def _broken_ties_in(self, paid: Floats) -> Iterator[str]:
        is_paid, names = np.isfinite(paid), self.names
        for at in np.flatnonzero(paid < self.years[0]):
            yield f"pays for {names[at]} in {paid[at]:g}, before the first stage, {self.years[0]}"
        yield from self._broken_ties(is_paid & ~self.baseline)
        opens = paid + self._waits
        for one, other in self.requires[is_paid[self.requires].all(axis=1)]:
            if opens[one] < opens[other]:
                yield (
                    f"opens {names[one]} before {names[other]}, which it requires: in "
                    f"{opens[one]:g} against {opens[other]:g}"
                )
        for rule in self.restrictions:
            year = paid[rule.decision]
            if not isinstance(rule, _Window):
                if not rule.options[int(year < math.inf)]:
                    yield rule.breach
            elif year < math.inf and not rule.earliest <= year <= rule.latest:
                yield f"pays for {names[rule.decision]} in {year:g}, {rule.breach}"


def funded(
    stages: Sequence[Stage], projects: Sequence[Project], budget: float | str | None
) -> tuple[Stage, ...]:
    """The stages with another sum of budgets. They keep their shares, or else get equal ones."""
    budgets = np.array([stage.budget for stage in stages], dtype=float)
    total = budget_amount(budget, candidate_costs(projects)[:, None])
    if budget is None or total == budgets.sum():
        return tuple(stages)
    if not (0 < budgets.sum() < math.inf and math.isfinite(total)):
        budgets = np.ones(len(stages))
    shares = zip(stages, (total * budgets / budgets.sum()).tolist(), strict=True)
    return tuple(Stage(stage.year, share) for stage, share in shares)
