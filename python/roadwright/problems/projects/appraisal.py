"""What each candidate is worth: alone, given the rest of a design, and beside each other one."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ... import _core
from ...design.decisions import Designs, DesignsLike, one_design
from ...design.problem import Problem
from ...design.result import Result
from ...evaluation.evaluator import Batch, Evaluator
from ...evaluation.stacking import Cached
from ...heuristics.ranking import Ranking
from ...search.limits import LimitReached
from ...search.run import begin
from ...search.search import Search
from ...support.arrays import Flags, Floats, Indices
from ...support.text import listing
from .appraisal_table import BASELINE, AppraisalTable, Columns
from .decisions import ProjectDecisions

# Links times origins times pairs. Where all pairs would take more, the likeliest are tried.
_WORK_ON_PAIRS = 100_000_000
_MOST_PAIRS_TRIED = 2000
_MOST_PAIRS_LISTED = 100
# A gain below this share of the objective may be the equilibrium's own error.
_NOISE = 1e-8
# An interaction below this share of the two projects' benefits is not worth a row.
_SLIGHT = 1e-3


class Trial(NamedTuple):
    """By row: a design without a project, and the same with it."""

    before: Designs
    after: Designs


class Appraiser(ABC):
    """Solves what matters most first, since the time may run out.

    A *gain* is a fall in the objective. `work` is that of a design, as links times origins.

    Attributes:
        unit: What one unit of the objective is in the table's unit of benefit.
    """

    def __init__(
        self,
        problem: Problem,
        design: DesignsLike,
        evaluator: Evaluator,
        batch: Callable[[], Batch],
        *,
        work: int,
        unit: float = 1.0,
    ) -> None:
        self.batch, self.unit, self._work = batch, unit, work
        assert isinstance(problem.decisions, ProjectDecisions)
        self._problem, self._decisions = problem, problem.decisions
        self.design = one_design(self._decisions, design)
        self._evaluator, self._cache = evaluator, Cached(evaluator)
        self.everyone = np.arange(len(self.design))
        self._names = np.array(self._decisions.names, dtype=object)
        self._objective = float(self._values(self.design[None])[0])
        self._noise = _NOISE * abs(self._objective) if math.isfinite(self._objective) else 0.0
        # By project and other: whether it requires that one, however indirectly, or is its rival.
        self._needs = np.zeros((len(self.design),) * 2, dtype=bool)
        self._needs[tuple(self._decisions.requires.T)] = True
        for middle in np.unique(self._decisions.requires[:, 0]):
            self._needs[self._needs[:, middle]] |= self._needs[middle]
        self._rivals = np.zeros_like(self._needs)
        for group in self._decisions.groups:
            self._rivals[np.ix_(group, group)] = group[:, None] != group

    @abstractmethod
    def worth(self, options: Designs, trial: Trial, gains: Floats) -> dict[str, Floats]:
        """The columns that say what each project does in its trial. One is named `ratio`."""

    @abstractmethod
    def benefits(self, options: Designs, gains: Floats) -> Floats:
        """By project: its gain before what it costs, in the unit of the table."""

    def terms(self, options: Designs) -> Columns:
        """The columns that say on what terms each project is judged."""
        return {"cost": self._decisions.costs[self.everyone, options]}

    def years(self) -> Columns:
        return {}

    def table(self) -> AppraisalTable:
        years, chosen = self.years(), self.design != self._decisions.nothing()
        # By project and option: the gain given the rest, and whether the rules allow that.
        gains = np.full(self._decisions.costs.shape, math.nan)
        fits = np.zeros(gains.shape, dtype=bool)
        own = self._trial(np.flatnonzero(chosen), self.design[chosen], self.design)
        gains[chosen, self.design[chosen]] = self._gains(own)
        ranking = self._ranking()
        for option in range(1, self._decisions.costs.shape[1]):
            options = np.full(np.count_nonzero(~chosen), option, dtype=np.uint8)
            trial = self._trial(np.flatnonzero(~chosen), options, self.design)
            gains[~chosen, option] = self._gains(trial)
            fits[~chosen, option] = self._decisions.has_room_for(trial.after)
        # A project is judged only in the stages that it may take.
        gains[~self._decisions.permitted & ~chosen[:, None]] = -math.inf
        options = np.where(np.isnan(gains), -math.inf, gains)[:, 1:].argmax(axis=1) + 1
        options = np.where(chosen, self.design, options).astype(np.uint8)
        columns: Columns = {"project": self._names, "chosen": chosen, **self.terms(options)}
        benefits = []
        for suffix, rest in (("alone", self._decisions.nothing()), ("given_rest", self.design)):
            trial = self._trial(self.everyone, options, rest)
            found = self._gains(trial)
            benefits.append(self.benefits(options, found))
            worth = self.worth(options, trial, found)
            columns |= {f"{name}_{suffix}": column for name, column in worth.items()}
        ruled_out = self._decisions.shut_out()
        ruled_out |= dict.fromkeys(np.flatnonzero(self._decisions.baseline).tolist(), BASELINE)
        reasons = [
            ruled_out.get(at) or self._reason(at, gains[at, 1:], fits[at, 1:])
            for at in range(len(chosen))
        ]
        columns["reason"] = np.array(reasons, dtype=object)
        return AppraisalTable(columns, self._pairs(options, *benefits), years, ranking)

    def _values(self, designs: Designs) -> Floats:
        values = np.full(len(designs), math.nan)
        if len(designs):
            with suppress(_core.Stopped):
                self._cache.evaluate(designs, values, self.batch())
        return values

    def _gains(self, trial: Trial) -> Floats:
        both = np.stack(trial, axis=1).reshape(2 * len(trial.after), len(self.design))
        before, after = self._values(both).reshape(-1, 2).T
        with np.errstate(invalid="ignore"):
            return np.asarray(before - after)

    def _trial(self, projects: Indices, options: Designs, rest: Designs) -> Trial:
        """Each project joins the rest in place of its rivals, after all that it requires."""
        rows, needs = np.arange(len(projects)), self._needs[projects]
        wanted = np.tile(rest, (len(projects), 1))
        wanted[rows, projects] = options
        after = np.where(needs, self._decisions.with_requirements(wanted), wanted)
        after[self._rivals[projects] | (needs @ self._rivals)] = 0
        after[rows, projects] = options
        before = after.copy()
        before[rows, projects] = 0
        return Trial(before, after)

    def _ranking(self) -> Result | None:
        threads, seconds = self.batch().threads, self.batch().seconds
        search = Search(
            self._problem,
            time_limit=seconds if math.isfinite(seconds) else None,
            threads=threads or None,
            evaluator=self._evaluator,
        )
        with suppress(LimitReached, _core.Stopped):
            begin(search)
            Ranking().run(search)
            return search.result("ranking")
        return None

    def _reason(self, project: int, gains: Floats, fits: Flags) -> str:
        """Why it is left out. `gains` and `fits` are by the options that build it."""
        if self.design[project]:
            return ""
        if len(rivals := self._names[self._rivals[project] & (self.design != 0)]):
            return f"a rival is chosen: {listing(rivals)}"
        if len(missing := self._names[self._needs[project] & (self.design == 0)]):
            return f"a missing requirement: {listing(missing)}"
        pays = gains > self._noise
        if (pays & fits).any():
            return "overlooked: it fits, and is worth it"
        if np.isnan(gains[fits] if pays.any() else gains).any():
            return "not appraised in the time"
        for option in np.flatnonzero(pays).astype(np.uint8)[:, None] + 1:
            (after,) = self._trial(np.array([project]), option, self.design).after
            if rule := self._decisions.limit_in_the_way(after):
                return f"a limit: {rule}"
        return "no money" if pays.any() else "not worth it"

    def _pairs(self, options: Designs, alone: Floats, given_rest: Floats) -> Columns:
        """A pair's interaction is what the one does beside the other, less what it does without."""
        one, other = self._likely_pairs(alone, given_rest)
        rows, nothing = np.arange(len(one)), self._decisions.nothing()
        singles = self._trial(self.everyone, options, nothing).after
        corners = np.repeat(
            np.where(singles[one], singles[one], singles[other])[:, None], 4, axis=1
        )
        corners[rows, :, one] = options[one, None] * np.array([0, 1, 0, 1], dtype=np.uint8)
        corners[rows, :, other] = options[other, None] * np.array([0, 0, 1, 1], dtype=np.uint8)
        values = self._values(corners.reshape(4 * len(one), len(nothing))).reshape(-1, 4)
        values[np.isinf(values)] = math.nan
        gains = (values[:, 1] - values[:, 0]) - (values[:, 3] - values[:, 2])
        interaction = gains * self.unit
        least = np.fmax(_SLIGHT * (abs(alone[one]) + abs(alone[other])), self._noise * self.unit)
        rows = np.flatnonzero(abs(interaction) > least)
        rows = rows[np.argsort(-abs(interaction[rows]), kind="stable")[:_MOST_PAIRS_LISTED]]
        return {
            "project": self._names[one[rows]],
            "other": self._names[other[rows]],
            "interaction": interaction[rows],
            "effect": np.where(interaction[rows] > 0, "help", "hurt").astype(object),
        }

    def _likely_pairs(self, alone: Floats, given_rest: Floats) -> tuple[Indices, Indices]:
        """First those whose worth depends most on the rest."""
        is_choice = ~self._decisions.baseline
        one, other = np.nonzero(np.triu(~self._rivals & is_choice & is_choice[:, None], 1))
        with np.errstate(invalid="ignore"):
            shift = np.nan_to_num(abs(alone - given_rest) + 0.1 * abs(alone), posinf=0)
        most = max(min(_WORK_ON_PAIRS // max(self._work, 1), _MOST_PAIRS_TRIED), len(alone))
        rows = np.argsort(-shift[one] * shift[other], kind="stable")[:most]
        return one[rows], other[rows]


class HoursAppraiser(Appraiser):
    """For an objective that is travel time. `unit` must turn it into hours."""

    def benefits(self, options: Designs, gains: Floats) -> Floats:
        return gains * self.unit

    def worth(self, options: Designs, trial: Trial, gains: Floats) -> dict[str, Floats]:
        hours = self.benefits(options, gains)
        return {"hours_saved": hours, "ratio": ratios(hours, self.terms(options)["cost"])}


def ratios(benefits: Floats, costs: Floats) -> Floats:
    """NaN for a project that costs nothing."""
    return benefits / np.where(costs > 0, costs, math.nan)
