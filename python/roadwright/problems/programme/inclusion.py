"""Why is mine not in? For each project that a plan leaves out: the best programme that has it,
and the highest cost at which a programme with it would be as good as the plan.

Where few sets of projects are affordable, both are proven by the dynamic program. Elsewhere a model
proposes programmes, and the likeliest are solved. The model takes each project to be worth what it
is given the rest of the plan. Every figure is that of a programme that was solved.
"""

from __future__ import annotations

import copy
import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ... import _core
from ...appraisal.project_costs import ProjectCosts
from ...appraisal.reasons import Voice, in_words
from ...appraisal.table import Columns
from ...design.completion import Undecided
from ...errors import InputError
from ...evaluation.evaluator import Batch
from ...search.limits import LimitReached
from ...search.run import begin
from ...search.search import Search
from ...support.arrays import Designs, Floats
from ..projects.appraisal import Appraiser
from .evaluator import ProgrammeEvaluator
from .packing import StagedQuadratic, promising
from .proof import count_sets, prove
from .stages import StagedDecisions
from .timeline import Timeline

# Effort is counted as in `auto`, so that results do not depend on a clock. All of these are for
# all projects together. Links times origins times the sets that proofs, or guesses, may solve:
_WORK = 60_000_000
# Sets that the proofs may go through, whether solved before or not.
_MOST_SETS = 150_000
# For each project and question: the most programmes of the model that are solved.
_MOST_GUESSES = 100
_STEPS_OF_A_GUESS = 30
_COSTS_GUESSED = 4
# Evaluations that a proof makes of what is solved anyway: its start and its finalists.
_OVERHEAD = 8
# The share of a project's cost to which its break-even cost is proven.
_PRECISION = 1e-6
# The rest of the time is for the pairs.
_SHARE_OF_TIME = 0.6


@dataclass
class _Answer:
    """`loss` is infinite if no programme can have the project. NaN is what was not found."""

    design: Designs | None = None
    loss: float = math.nan
    break_even: float = math.nan
    is_loss_proven: bool = False
    is_cost_proven: bool = False


def inclusion_columns(appraiser: Appraiser, evaluator: ProgrammeEvaluator) -> Columns:
    answers = _Inquiry(appraiser, evaluator).answers()
    decisions = appraiser.problem.decisions
    names, voice = np.array(decisions.names, dtype=object), appraiser.voice
    pushed, sentences = [], []
    for project, answer in enumerate(answers):
        design = appraiser.design if answer.design is None else answer.design
        had, has = appraiser.design != 0, design != 0
        others = appraiser.everyone != project
        changes = {
            "pushes out": names[had & ~has].tolist(),
            "brings in": names[has & ~had & others].tolist(),
            "moves": names[had & has & (design != appraiser.design)].tolist(),
        }
        pushed.append("; ".join(changes["pushes out"]))
        sentences.append(_sentence(voice, answer, changes, float(decisions.costs[project, 1])))
    return {
        "loss_if_included": np.array([answer.loss for answer in answers]),
        "loss_is_proven": np.array([answer.is_loss_proven for answer in answers], dtype=bool),
        "pushes_out": np.array(pushed, dtype=object),
        "break_even_cost": np.array([answer.break_even for answer in answers]),
        "break_even_is_proven": np.array([answer.is_cost_proven for answer in answers], dtype=bool),
        "if_included": np.array(sentences, dtype=object),
    }


class _Inquiry:
    def __init__(self, appraiser: Appraiser, evaluator: ProgrammeEvaluator) -> None:
        decisions = appraiser.problem.decisions
        assert isinstance(decisions, StagedDecisions)
        self._appraiser, self._evaluator, self._decisions = appraiser, evaluator, decisions
        self._deadline = time.perf_counter() + _SHARE_OF_TIME * appraiser.batch().seconds
        is_asked = ~appraiser.chosen & ~decisions.baseline & math.isfinite(appraiser.objective)
        is_asked[list(decisions.shut_out())] = False
        self._asked: list[int] = np.flatnonzero(is_asked).tolist()
        self._solves_left, self._sets_left = _WORK // evaluator.work, _MOST_SETS
        share = self._solves_left / max(len(self._asked), 1) / (2 * len(decisions.years))
        self._guesses = int(np.clip(share, 1, _MOST_GUESSES))
        # Allowed or not at the true costs, each with its loss against the plan.
        self._solved: dict[bytes, tuple[Designs, float]] = {}
        finite = abs(appraiser.gains[np.isfinite(appraiser.gains)]).sum() + 1.0
        self._model = -np.nan_to_num(appraiser.gains, nan=0.0, posinf=finite, neginf=-finite)

    def answers(self) -> list[_Answer]:
        """By project. All losses come first, since the time may run out."""
        answers = [_Answer() for _ in self._appraiser.plan]
        with suppress(LimitReached, _core.Stopped):
            for project in self._asked:
                self._find_loss(project, answers[project])
            for project in self._asked:
                self._take_best(project, answers[project])
                if answers[project].loss > 0 and self._decisions.costs[project, 1] > 0:
                    self._find_break_even(project, answers[project])
        for project in self._asked:
            self._take_best(project, answers[project])
        return answers

    def _find_loss(self, project: int, answer: _Answer) -> None:
        try:
            decisions = self._decisions.including(project)
        except InputError as error:
            if not isinstance(error, Undecided):
                answer.loss, answer.is_loss_proven = math.inf, True
            return
        answer.is_loss_proven = self._prove(decisions, share=len(self._asked))
        if answer.is_loss_proven:
            answer.loss = math.inf
        else:
            self._solve(self._proposals(project, decisions)[: self._guesses])

    def _take_best(self, project: int, answer: _Answer) -> None:
        """Among all that was solved, since the answer for one project may serve another."""
        designs, losses = self._solved_with(project)
        losses = np.where(self._decisions.allows(designs), losses, math.inf)
        if losses.min(initial=math.inf) < math.inf:
            answer.design, answer.loss = designs[losses.argmin()], float(losses.min())
            if answer.loss < 0:
                answer.break_even, answer.is_cost_proven = math.nan, False

    def _find_break_even(self, project: int, answer: _Answer) -> None:
        """A lower cost spoils no programme, unless a limit asks for a least sum of costs. So each
        trial at a cost either finds a programme that is good enough, or rules out all above it."""
        cost, highest = float(self._decisions.costs[project, 1]), self._highest_costs(project)

        def reached() -> float:
            best = float(highest(*self._solved_with(project)).max(initial=-math.inf))
            answer.break_even = best if best >= 0 else math.nan
            return best

        self._solve(self._trials(project))
        step, ceiling, is_halving = _PRECISION * cost, cost, False
        while (low := max(reached(), -step)) + step < ceiling:
            tried = (low + ceiling) / 2 if is_halving and low >= 0 else low + step
            tried, is_halving = max(tried, low + step), not is_halving
            decisions = self._repriced(project, tried)
            if decisions is not None and not self._prove(decisions, share=4 * len(self._asked)):
                self._guess_break_even(project, highest, low, ceiling)
                reached()
                return
            if reached() < tried - step / 2:
                ceiling = tried
        answer.is_cost_proven = not (self._decisions.cost_slopes(project) < 0).any()

    def _guess_break_even(
        self, project: int, highest: Callable[[Designs, Floats], Floats], low: float, high: float
    ) -> None:
        known, pools = low, [self._trials(project)]
        for _ in range(_COSTS_GUESSED):
            tried = max(low + high, 0) / 2
            if (decisions := self._repriced(project, tried)) is not None:
                pools.append(self._proposals(project, decisions))
                low = max(low, highest(pools[-1], self._guessed(pools[-1])).max(initial=low))
            high = tried if low < tried else high
        pool = np.unique(np.vstack(pools), axis=0)
        hopes = highest(pool, self._guessed(pool))
        order = np.argsort(-hopes, kind="stable")[: self._guesses]
        self._solve(pool[order[hopes[order] > known]])

    def _highest_costs(self, project: int) -> Callable[[Designs, Floats], Floats]:
        """A function of designs and their losses: the highest cost of the project at which each
        keeps the budgets and limits and loses nothing, or `-inf`."""
        decisions, sums = self._decisions, self._decisions.sums
        cost, slopes = float(decisions.costs[project, 1]), decisions.cost_slopes(project)
        weights = self._weights_of_cost(project)

        def highest(designs: Designs, losses: Floats) -> Floats:
            stages = designs[:, project]
            rises = np.column_stack([slopes[:, stages].T, weights[stages]])
            room = np.column_stack([sums.most - sums.totals(designs), -losses])
            with np.errstate(divide="ignore", invalid="ignore"):
                bounds = cost + room / rises
            top = np.where(rises > 0, bounds, math.inf).min(axis=1).clip(max=cost)
            bottom = np.where(rises < 0, bounds, 0).max(axis=1).clip(min=0)
            holds = (top >= bottom) & ((rises != 0) | (room >= 0)).all(axis=1)
            # The bounds of the sums have room for rounding, which a cost must not use up.
            return np.where(holds, np.maximum(top - 1e-9 * cost, bottom), -math.inf)

        return highest

    def _weights_of_cost(self, project: int) -> Floats:
        """By option: what one unit of the project's cost adds to the objective."""
        calendar, years = self._evaluator.timeline.calendar, self._evaluator.timeline.paid
        unit = replace(self._decisions.projects[project], cost=1.0)
        streams = ProjectCosts(calendar, [unit] * len(years)).streams(years)
        return np.asarray(-(streams["capital"] + streams["residual"]) @ calendar.discount)

    def _repriced(self, project: int, cost: float) -> StagedDecisions | None:
        try:
            return self._decisions.including(project, cost)
        except Undecided:
            raise LimitReached from None
        except InputError:
            return None

    def _prove(self, decisions: StagedDecisions, share: int) -> bool:
        """Solves the best programme of these decisions, if one `share` of the effort allows it."""
        most = min(_MOST_SETS // share, self._sets_left, 8 * _WORK // self._evaluator.work)
        if self._solves_left < 0 or (sets := count_sets(decisions, most, self._poll)) > most:
            return False
        self._sets_left -= sets
        problem, batch, ours = copy.copy(self._appraiser.problem), self._batch(), self._evaluator
        problem.decisions = decisions
        timeline = Timeline(ours.timeline.calendar, decisions, decisions.projects)
        search = Search(
            problem,
            time_limit=batch.seconds if math.isfinite(batch.seconds) else None,
            max_evaluations=self._solves_left + _OVERHEAD,
            threads=batch.threads or None,
            progress=lambda _: self._poll(),
            evaluator=ProgrammeEvaluator(timeline, ours.figures.valuations, ours.equilibria),
        )
        try:
            begin(search)
            prove(search, decisions)
        except LimitReached:
            self._solves_left = -1
            return False
        self._solves_left -= max(search.evaluations - _OVERHEAD, 0)
        if math.isfinite(search.best_objective):
            self._solve(search.best_design[None])
        return ours.equilibria.is_converged

    def _proposals(self, project: int, decisions: StagedDecisions) -> Designs:
        """Allowed designs, the best by the model first."""
        losses, (count, width) = self._model.copy(), self._model.shape
        cut = self._decisions.costs[project, 1] - decisions.costs[project, 1]
        losses[project] -= cut * self._weights_of_cost(project)
        model = StagedQuadratic(losses, np.zeros((0, count, count)), np.zeros((0, count, width)))
        starts = self._trials(project)
        start = starts[losses[project, starts[:, project]].argmin()] if len(starts) else None
        pool, _ = promising(
            model,
            decisions,
            decisions.least() if start is None else start,
            steps=_STEPS_OF_A_GUESS,
            rng=np.random.default_rng(project),
            poll=self._poll,
        )
        pool = np.unique(np.vstack([pool, starts, decisions.least()]), axis=0)
        pool = pool[decisions.allows(pool)]
        return pool[np.argsort(losses[np.arange(count), pool].sum(axis=1), kind="stable")]

    def _trials(self, project: int) -> Designs:
        """The plan with the project in each stage, where that breaks no rule but those of sums."""
        decisions, appraiser = self._decisions, self._appraiser
        years = decisions.years[decisions.permitted[project, 1:]].astype(np.float64)
        staged = decisions.paid_years(appraiser.design)
        plans = appraiser.trial(np.full(len(years), project), years, staged).after
        return decisions.options_in(plans[[decisions.keeps_ties(plan) for plan in plans]])

    def _guessed(self, designs: Designs) -> Floats:
        """The model's loss against the plan."""
        everyone, design = self._appraiser.everyone, self._appraiser.design
        return np.asarray((self._model[everyone, designs] - self._model[everyone, design]).sum(1))

    def _solve(self, designs: Designs) -> None:
        values = np.full(len(designs), math.nan)
        self._evaluator.evaluate(designs, values, self._batch())
        for design, value in zip(designs, values.tolist(), strict=True):
            if math.isfinite(value):
                self._solved[design.tobytes()] = design, value - self._appraiser.objective
        if np.isnan(values).any():
            raise LimitReached

    def _solved_with(self, project: int) -> tuple[Designs, Floats]:
        found = [entry for entry in self._solved.values() if entry[0][project]]
        designs = np.array([design for design, _ in found], dtype=np.uint8)
        return designs.reshape(len(found), len(self._model)), np.array([loss for _, loss in found])

    def _batch(self) -> Batch:
        if (left := self._deadline - time.perf_counter()) <= 0:
            raise LimitReached
        return replace(self._appraiser.batch(), seconds=left)

    def _poll(self) -> None:
        if poll := self._batch().poll:
            poll()


def _sentence(voice: Voice, answer: _Answer, changes: dict[str, list[str]], cost: float) -> str:
    if math.isnan(answer.loss):
        return ""
    if answer.loss == math.inf:
        text = "No programme that keeps the rules and serves all trips can include it"
    else:
        text = (
            "The best programme with it"
            if answer.is_loss_proven
            else "The best programme found with it"
        )
        if abs(answer.loss) <= voice.error:
            text += " is as good as this one"
        else:
            text += f" is worth {voice.size(answer.loss)} {'less' if answer.loss > 0 else 'more'}"
        told = [f"{verb} {in_words(names)}" for verb, names in changes.items() if names]
        text += f": it {'; it '.join(told)}" if told else ", and changes nothing else"
    if not math.isnan(answer.break_even):
        price = voice.money(_rounded_down(answer.break_even))
        text += f". It would get in at a cost of {price}, in place of {voice.money(cost)}"
        text += "" if answer.is_cost_proven else ", and perhaps at a higher one"
    elif answer.is_cost_proven or (cost == 0 and answer.is_loss_proven and answer.loss > 0):
        text += ". It would not get in even if it cost nothing"
    return f"{text}."


def _rounded_down(value: float) -> float:
    """To three digits, so that what is said of it stays true."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 2) if value > 0 else 1.0
    return math.floor(value / unit + 1e-5) * unit
