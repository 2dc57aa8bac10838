"""What each candidate is worth: alone, given the rest of a plan, and beside each other one.

Here a *plan* is an array of the year in which each project is paid for, or `inf`. Where there are
no stages, that year is 0.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ... import _core
from ...appraisal.accounts import Accounts
from ...appraisal.reasons import Offer, Voice, why_in, why_out
from ...appraisal.spending import attribute_columns, spending_by_column
from ...appraisal.table import BASELINE, AppraisalTable, Columns, ratios
from ...design.decisions import Designs
from ...design.problem import Problem
from ...design.result import Result
from ...evaluation.equilibria import objective_error
from ...evaluation.evaluator import Batch, Evaluator
from ...evaluation.objectives import OutcomeEvaluator
from ...heuristics.ranking import Ranking
from ...model.model import Model
from ...search.limits import LimitReached
from ...search.run import begin
from ...search.search import Search
from ...support.arrays import Flags, Floats, Indices
from ...support.text import listing
from .decisions import ProjectDecisions

# Links times origins times pairs. Where all pairs would take more, the likeliest are tried.
_WORK_ON_PAIRS = 100_000_000
_MOST_PAIRS_TRIED = 2000
_MOST_PAIRS_LISTED = 100
# An interaction below this share of the two projects' benefits is not worth a row.
_SLIGHT = 1e-3


class Trial(NamedTuple):
    """By row: a plan without a project, and the same with it."""

    before: Floats
    after: Floats


class Appraiser(ABC):
    """Solves what matters most first, since the time may run out.

    A *gain* is a fall in the objective.

    Attributes:
        unit: What one unit of the objective is in the table's unit of benefit.
        design: The plan's options: the stage whose budget each project draws on.
        gains: By project and option: its gain given the rest; NaN where it may not take the option.
    """

    unit = 1.0

    def __init__(
        self,
        problem: Problem,
        model: Model,
        plan: Floats,
        evaluator: Evaluator,
        batch: Callable[[], Batch],
    ) -> None:
        assert isinstance(problem.decisions, ProjectDecisions)
        assert isinstance(evaluator, OutcomeEvaluator)
        self.problem, self.model, self.plan, self.batch = problem, model, plan, batch
        self._decisions, self._evaluator = problem.decisions, evaluator
        self._nothing = self._decisions.paid_years(self._decisions.nothing())
        self.design, self.chosen = self._decisions.options_in(plan), plan != self._nothing
        self.everyone = np.arange(len(plan))
        self._names = np.array(self._decisions.names, dtype=object)
        has_stages = self._decisions.has_budget_in_sums
        self._waits = np.array([p.build_years * has_stages for p in self._decisions.projects])
        self.objective = float(self._values(plan[None])[0])
        self.voice = Voice(model.units.currency, self._error_of(evaluator))
        self.gains = np.full(self._decisions.costs.shape, math.nan)
        # By project and other: whether it requires that one, however indirectly, or is its rival.
        self._needs = np.zeros((len(plan),) * 2, dtype=bool)
        self._needs[tuple(self._decisions.requires.T)] = True
        for middle in np.unique(self._decisions.requires[:, 0]):
            self._needs[self._needs[:, middle]] |= self._needs[middle]
        self._rivals = np.zeros_like(self._needs)
        for group in self._decisions.groups:
            self._rivals[np.ix_(group, group)] = group[:, None] != group

    @abstractmethod
    def objectives(self, plans: Floats, evaluator: OutcomeEvaluator) -> Floats:
        """NaN where the time does not suffice."""

    @abstractmethod
    def worth(self, when: Floats, trial: Trial, gains: Floats) -> dict[str, Floats]:
        """The columns that say what each project does in its trial. One is named `ratio`."""

    @abstractmethod
    def benefits(self, when: Floats, gains: Floats) -> Floats:
        """By project: its gain before what it costs, in the unit of the table."""

    def terms(self, when: Floats) -> Columns:
        """The columns that say on what terms each project is judged."""
        return {"cost": self._decisions.costs[:, 1].copy()}

    def by_stage(self) -> Columns:
        """The further columns of the projects that only a programme has."""
        return {}

    def accounts(self) -> tuple[Accounts | None, Columns]:
        """With the table of years."""
        return None, {}

    def year(self, paid: float) -> int | None:
        return None

    def table(self) -> AppraisalTable:
        accounts, years = self.accounts()
        kept, errors = self._gains_of_the_chosen()
        ranking = self._ranking()
        rough_voice, offers = self.voice, self._settled(self._offers())
        is_on_time = self.chosen & (self._decisions.paid_years(self.design) == self.plan)
        self.gains[is_on_time, self.design[is_on_time]] = kept[is_on_time]
        # A project that is left out is judged in its best stage.
        best = np.where(np.isnan(self.gains), -math.inf, self.gains)[:, 1:].argmax(axis=1) + 1
        when = np.where(self.chosen, self.plan, self._decisions.paid_years(best.astype(np.uint8)))
        columns: Columns = {"project": self._names, "chosen": self.chosen, **self.terms(when)}
        benefits = []
        for suffix, rest in (("alone", self._nothing), ("given_rest", self.plan)):
            trial = self.trial(self.everyone, when, rest)
            found = self._gains(trial)
            found = np.where(self.chosen, kept, found) if rest is self.plan else found
            benefits.append(self.benefits(when, found))
            worth = self.worth(when, trial, found)
            columns |= {f"{name}_{suffix}": column for name, column in worth.items()}
        verdicts = list(self._verdicts(offers, kept, errors))
        self.voice = rough_voice
        for at, name in enumerate(("reason", "explanation")):
            columns[name] = np.array([verdict[at] for verdict in verdicts], dtype=object)
        columns |= self.by_stage()
        projects, summed = self._decisions.projects, [limit.sum for limit in self.model.limits]
        return AppraisalTable(
            columns | attribute_columns(projects, columns),
            self._pairs(when, *benefits),
            years,
            ranking,
            accounts,
            spending_by_column(projects, self.chosen, summed),
            tuple(self._decisions.broken_rules(self.plan)) if accounts else (),
        )

    def trial(self, projects: Indices, when: Floats, rest: Floats) -> Trial:
        """Each project joins the rest in place of its rivals, after all that it requires. If the
        rest has it in that year already, nothing else changes."""
        decisions, rows, needs = self._decisions, np.arange(len(projects)), self._needs[projects]
        after = np.tile(rest, (len(projects), 1))
        after[rows, projects] = when
        wanted = decisions.options_in(after)
        staged = decisions.with_requirements(wanted)
        moves = (needs & (staged != wanted)) | self._late_requirements(projects, after)
        after = np.where(moves, decisions.paid_years(staged), after)
        after[self._rivals[projects] | (needs @ self._rivals)] = math.inf
        after[rows, projects] = when
        after[rest[projects] == when] = rest
        before = after.copy()
        before[rows, projects] = math.inf
        return Trial(before, after)

    def _late_requirements(self, projects: Indices, plans: Floats) -> Flags:
        """By row and other project: whether the row's project requires it, and opens before it."""
        opens = plans + self._waits
        is_later = opens > opens[np.arange(len(plans)), projects][:, None]
        return np.asarray(self._needs[projects] & is_later)

    def _error_of(self, evaluator: OutcomeEvaluator) -> float:
        size = abs(self.objective) if math.isfinite(self.objective) else 0.0
        return objective_error(evaluator.equilibria.accuracy.plain) * size

    def _values(self, plans: Floats, evaluator: OutcomeEvaluator | None = None) -> Floats:
        if len(plans):
            with suppress(_core.Stopped):
                return self.objectives(plans, evaluator or self._evaluator)
        return np.full(len(plans), math.nan)

    def _gains(self, trial: Trial, evaluator: OutcomeEvaluator | None = None) -> Floats:
        both = np.stack(trial, axis=1).reshape(2 * len(trial.after), len(self.plan))
        before, after = self._values(both, evaluator).reshape(-1, 2).T
        with np.errstate(invalid="ignore"):
            return np.asarray(before - after)

    def _gains_of_the_chosen(self) -> tuple[Floats, Floats]:
        """By project, with their errors. A search keeps a project of slight gain only if far
        tighter equilibria confirm it, so those settle it here too."""
        gains, errors = np.full(len(self.plan), math.nan), np.full(len(self.plan), self.voice.error)
        projects = np.flatnonzero(self.chosen)
        gains[projects] = self._gains(self.trial(projects, self.plan[projects], self.plan))
        if len(slight := np.flatnonzero((abs(gains) <= errors) & (gains != 0))):
            with self._evaluator.tighter() as tight:
                found = self._gains(self.trial(slight, self.plan[slight], self.plan), tight)
                settled = slight[~np.isnan(found)]
                gains[settled], errors[settled] = found[~np.isnan(found)], self._error_of(tight)
        return gains, errors

    def _offers(self) -> list[list[Offer]]:
        """By project, for each stage that it may take. Fills in the `gains`."""
        decisions, offers = self._decisions, [list[Offer]() for _ in self.plan]
        for option, may in enumerate(self._open_stages().T, 1):
            when = decisions.paid_years(np.full(len(self.plan), option, dtype=np.uint8))
            projects = np.flatnonzero(may & (when != self.plan))
            trial = self.trial(projects, when[projects], self.plan)
            self.gains[projects, option] = self._gains(trial)
            values = self._values(trial.after).tolist()
            obstacles = decisions.obstacles(self.plan, trial.after)
            for row, at in enumerate(projects.tolist()):
                # Where both strand trips, the change leaves them so.
                gain = -math.inf if values[row] == math.inf else self.objective - values[row]
                after = trial.after[row]
                moved = np.flatnonzero(self._needs[at] & self.chosen & (after < self.plan))
                earlier = [(self._names[other], int(after[other])) for other in moved]
                offers[at].append(Offer(self.year(when[at]), gain, obstacles[row], earlier, option))
        return offers

    def _settled(self, offers: list[list[Offer]]) -> list[list[Offer]]:
        """Gains within the solver's error are found again on far tighter equilibria. If the time
        allows that, the error that the sentences name is theirs."""
        slight = [
            (at, place)
            for at, listed in enumerate(offers)
            for place, offer in enumerate(listed)
            if 0 < abs(offer.gain) <= self.voice.error
        ]
        if not slight:
            return offers
        projects = np.array([at for at, _ in slight])
        options = np.array([offers[at][place].option for at, place in slight], dtype=np.uint8)
        when = self._decisions.paid_years(
            np.eye(len(self.plan), dtype=np.uint8)[projects] * options[:, None]
        )
        trial = self.trial(projects, when[np.arange(len(slight)), projects], self.plan)
        with self._evaluator.tighter() as tight:
            gains = self._gains(trial, tight)
            values = self._values(np.vstack([self.plan, trial.after]), tight)
        if np.isnan(gains).any() or np.isnan(values).any():
            return offers
        self.gains[projects, options] = gains
        for (at, place), value in zip(slight, values[1:].tolist(), strict=True):
            offers[at][place] = replace(offers[at][place], gain=float(values[0]) - value)
        self.voice = replace(self.voice, error=self._error_of(tight))
        return offers

    def _open_stages(self) -> Flags:
        """By project and stage: whether it may take it, and its requirements can be open in time.
        If they never can, its stages are all tried, to say so."""
        decisions = self._decisions
        may = decisions.permitted[:, 1:] & ~decisions.baseline[:, None]
        in_time, dependants = may.copy(), np.flatnonzero(self._needs.any(axis=1))
        for stage in range(may.shape[1]):
            when = decisions.paid_years(np.full(len(may), stage + 1, dtype=np.uint8))[dependants]
            after = self.trial(dependants, when, self.plan).after
            in_time[dependants, stage] &= ~self._late_requirements(dependants, after).any(axis=1)
        return np.where(in_time.any(axis=1, keepdims=True), in_time, may)

    def _ranking(self) -> Result | None:
        threads, seconds = self.batch().threads, self.batch().seconds
        search = Search(
            self.problem,
            time_limit=seconds if math.isfinite(seconds) else None,
            threads=threads or None,
            evaluator=self._evaluator,
        )
        with suppress(LimitReached, _core.Stopped):
            begin(search)
            Ranking().run(search)
            return search.result("ranking")
        return None

    def _verdicts(
        self, offers: list[list[Offer]], kept: Floats, errors: Floats
    ) -> Iterator[tuple[str, str]]:
        """By project: the `reason` and the `explanation`."""
        decisions, shut_out = self._decisions, self._decisions.shut_out()
        is_built = self.plan < math.inf
        for at, project in enumerate(decisions.projects):
            if project.baseline:
                opens = decisions.baseline_opens[at]
                when = f" from {opens:g}" if math.isfinite(opens) else ""
                yield BASELINE, f"It is in the baseline, so it is there{when} whatever is decided."
            elif self.chosen[at]:
                yield "", self._why_in(at, offers[at], kept[at], errors[at])
            elif project.name in decisions.excluded:
                yield shut_out[at], "It is excluded on request."
            elif at in shut_out:
                yield shut_out[at], f"It can never be built: {shut_out[at]}."
            else:
                rivals = self._rivals[at] | self._rivals[self._needs[at]].any(axis=0)
                missing = self._names[self._needs[at] & ~is_built].tolist()
                displaced = self._names[rivals & is_built].tolist()
                sentence = why_out(
                    self.voice,
                    offers[at],
                    rivals=displaced,
                    missing=missing,
                    has_stages=decisions.costs.shape[1] > 2,
                )
                if not decisions.permitted[at, 0]:
                    duty = self._duty(at)
                    sentence = f"It {duty}, yet left out; {sentence[0].lower()}{sentence[1:]}"
                    sentence = sentence.replace(", and no rule keeps it out", "")
                yield self._reason(at, offers[at]), sentence

    def _duty(self, project: int) -> str:
        if self._decisions.projects[project].committed:
            return "is committed"
        return "is included on request" * (self._names[project] in self._decisions.included)

    def _why_in(self, project: int, moves: list[Offer], gain: float, error: float) -> str:
        if math.isnan(gain) and self.objective == math.inf:
            return "With or without it, the plan leaves some trips without a route."
        without = np.where(self.everyone == project, math.inf, self.plan)
        one, other = self._decisions.requires.T
        return why_in(
            replace(self.voice, error=error),
            self.year(self.plan[project]),
            gain,
            [move for move in moves if move.gain > self.voice.error],
            duty=self._duty(project),
            dependants=self._names[one[(other == project) & self.chosen[one]]].tolist(),
            without=self._decisions.obstacles(self.plan, without[None])[0],
        )

    def _reason(self, project: int, offers: list[Offer]) -> str:
        """Why it is left out, in a few words."""
        if len(rivals := self._names[self._rivals[project] & (self.design != 0)]):
            return f"a rival is chosen: {listing(rivals)}"
        if len(missing := self._names[self._needs[project] & (self.design == 0)]):
            return f"a missing requirement: {listing(missing)}"
        paying = [offer for offer in offers if offer.gain > self.voice.error]
        if any(not offer.obstacles for offer in paying):
            return "overlooked: it fits, and is worth it"
        if any(math.isnan(o.gain) and not (paying and o.obstacles) for o in offers):
            return "not appraised in the time"
        for first, *_ in (offer.obstacles for offer in paying):
            if first.kind == "limit":
                return f"a limit: {first.rule}"
        return "no money" if paying else "not worth it"

    def _pairs(self, when: Floats, alone: Floats, given_rest: Floats) -> Columns:
        """A pair's interaction is what the one does beside the other, less what it does without."""
        one, other = self._likely_pairs(alone, given_rest)
        rows, singles = np.arange(len(one)), self.trial(self.everyone, when, self._nothing).after
        both = np.where(singles[one] < math.inf, singles[one], singles[other])
        corners = np.repeat(both[:, None], 4, axis=1)
        corners[rows, :, one] = np.where([False, True, False, True], when[one, None], math.inf)
        corners[rows, :, other] = np.where([False, False, True, True], when[other, None], math.inf)
        values = self._values(corners.reshape(4 * len(one), len(when))).reshape(-1, 4)
        values[np.isinf(values)] = math.nan
        gains = (values[:, 1] - values[:, 0]) - (values[:, 3] - values[:, 2])
        interaction, error = gains * self.unit, self.voice.error * self.unit
        least = np.fmax(_SLIGHT * (abs(alone[one]) + abs(alone[other])), error)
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
        work = sum(one.states.size for one in self._evaluator.equilibria.measures)
        most = max(min(_WORK_ON_PAIRS // max(work, 1), _MOST_PAIRS_TRIED), len(alone))
        rows = np.argsort(-shift[one] * shift[other], kind="stable")[:most]
        return one[rows], other[rows]


class HoursAppraiser(Appraiser):
    """For an objective that is travel time."""

    def __init__(
        self,
        problem: Problem,
        model: Model,
        design: Designs,
        evaluator: Evaluator,
        batch: Callable[[], Batch],
    ) -> None:
        super().__init__(problem, model, np.where(design, 0, math.inf), evaluator, batch)
        self.unit = 1 / model.units.per_hour
        self.voice = replace(self.voice, hours=self.unit)

    def objectives(self, plans: Floats, evaluator: OutcomeEvaluator) -> Floats:
        values = np.full(len(plans), math.nan)
        with suppress(_core.Stopped):
            evaluator.evaluate(self._decisions.options_in(plans), values, self.batch())
        return values

    def benefits(self, when: Floats, gains: Floats) -> Floats:
        return gains * self.unit

    def worth(self, when: Floats, trial: Trial, gains: Floats) -> dict[str, Floats]:
        hours = self.benefits(when, gains)
        return {"hours_saved": hours, "ratio": ratios(hours, self.terms(when)["cost"])}
