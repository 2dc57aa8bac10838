"""The agencies' method: one project at a time, by benefit over cost."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..design.completion import Completion, Undecided
from ..design.decisions import Decisions, Designs
from ..design.moves import batches
from ..design.problem import Problem
from ..errors import InputError
from ..search.method import Method
from ..search.search import Search
from ..support.arrays import Flags, Floats, Indices

# Of equally good ways to keep the rules, the cheapest is taken: cost weighs this much beside loss.
_TIE_BREAK = 1e-3


@dataclass(frozen=True)
class Ranking(Method):
    """Evaluates each project alone, and takes them by falling benefit over cost while they fit.

    It is the baseline for the other methods, so its result is that design even if it met a better.
    """

    def check(self, problem: Problem) -> None:
        if problem.ranking_method() is None and (problem.decisions.option_counts > 2).any():
            raise InputError("the method ranking is for yes-or-no decisions, and for programmes")

    def run(self, search: Search) -> None:
        if (by_problem := search.problem.ranking_method()) is not None:
            by_problem.run(search)
            return
        design = Ranker(search, search.evaluate, search.decisions.costs).design()
        if math.isfinite(value := search.value(design)):
            search.settle_on(design, value)


class Offers(NamedTuple):
    """By row: a decision, and the designs without it and with it by which it is judged."""

    decisions: Indices
    before: Designs
    after: Designs


class Ranker:
    """Goes through the options from 1 as stages. In each, it takes by falling ratio what gains.

    An offer is a decision with those of its requirements that are not taken yet, so its ratio is
    found anew when one of them is taken. It is judged beside what is committed and nothing else.

    What the rules force is *pending*: a committed decision that has no stage yet, and what must
    still be taken to meet a quota. That is placed where it loses least. An offer may push it
    aside, if the rules can still be kept and the offer gains more than is lost by that.

    Args:
        objectives: Gives the objective of each row of a matrix.
        costs: By decision and option: what the ratios divide by.
    """

    def __init__(
        self, search: Search, objectives: Callable[[Designs], Floats], costs: Floats
    ) -> None:
        self._search, self._objectives, self._costs = search, objectives, costs
        self._decisions = decisions = search.decisions
        self._owed = decisions.needed(decisions.nothing())
        # An allowed design: what is taken, and what is pending.
        self._plan = decisions.least()
        self._taken = self._plan * (self._owed & (decisions.permitted[:, 1:].sum(axis=1) == 1))
        self._losses = np.zeros(costs.shape)

    def design(self) -> Designs:
        if self._has_pending:
            self._weigh_what_may_be_forced()
        for option in range(1, self._costs.shape[1]):
            self._fill(option)
            self._taken = np.where(self._plan <= option, self._plan, self._taken)
        return self._plan

    def first_offers(self) -> Iterator[Offers]:
        """Those of the first stage. The later stages ask after few other sets, as a rule."""
        return self._offers(np.flatnonzero(self._taken == 0), 1)

    @property
    def _has_pending(self) -> bool:
        return bool((self._plan != self._taken).any())

    @cached_property
    def _completion(self) -> Completion:
        return Completion(self._decisions)

    def _fill(self, option: int) -> None:
        # A committed decision waits for the stage that suits it best.
        later = np.where(self._decisions.permitted, self._losses, math.inf)[:, option:]
        waiting = (self._taken == 0) & ~(self._owed & (later.argmin(axis=1) > 0))
        gains, ratios = np.zeros((2, len(waiting)))
        stale = waiting
        while True:
            gains[stale] = ratios[stale] = 0
            for offers in self._offers(np.flatnonzero(stale), option):
                gains[offers.decisions], ratios[offers.decisions] = self._rated(offers)
            for decision in np.argsort(-ratios, kind="stable")[: np.count_nonzero(ratios)].tolist():
                ratios[decision] = 0
                taken = self._take(decision, option, gains[decision])
                waiting = waiting & (self._taken == 0)
                ratios[taken] = 0
                stale = waiting & self._decisions.depending_on(taken)
                if stale.any():
                    break
            else:
                return

    def _take(self, decision: int, option: int, gain: float) -> Flags:
        """By decision: whether it is taken by this. None is if the offer is refused."""
        decisions, refused = self._decisions, np.zeros(len(self._taken), dtype=bool)
        for offers in self._offers(np.array([decision]), option):
            taken = self._taken_with(offers)[0]
            new = taken != self._taken
            joined = np.where(new, taken, self._plan)
            # What was to meet a quota may now be needless.
            has_spare = ((joined != taken) & ~self._owed).any()
            plan = joined if not has_spare and decisions.allows(joined) else self._completed(taken)
            if plan is not None and self._loss(plan, ~new) - self._loss(self._plan, ~new) < gain:
                self._taken, self._plan = taken, plan
                return np.asarray(new)
        return refused

    def _offers(
        self, candidates: Indices, option: int, *, fitting: bool = True
    ) -> Iterator[Offers]:
        """Of the candidates that may take the option, and for which there is room."""
        decisions, taken = self._decisions, self._taken
        candidates = candidates[decisions.permitted[candidates, option]]
        for rows in batches(len(candidates), len(taken)):
            self._search.check_limits()
            offered = candidates[rows]
            alone = np.zeros((len(offered), len(taken)), dtype=np.uint8)
            alone[np.arange(len(offered)), offered] = option
            # One that is committed is itself judged without the others, which have no stage yet.
            beside = self._owed & ~self._owed[offered, None]
            before = np.where(beside, self._plan, taken * decisions.required_by(alone))
            after = decisions.with_prerequisites(np.where(alone, alone, before))
            offers = Offers(offered, before, after)
            if fitting:
                fits = ((after == before) | (taken == 0)).all(axis=1)
                fits &= decisions.has_room_for(self._taken_with(offers))
                offers = Offers(offered[fits], before[fits], after[fits])
            if len(offers.decisions):
                yield offers

    def _taken_with(self, offers: Offers) -> Designs:
        return np.where((offers.before == 0) & (offers.after != 0), offers.after, self._taken)

    def _rated(self, offers: Offers) -> tuple[Floats, Floats]:
        """The gains and the ratios, which are 0 for an offer that gains nothing."""
        before, after = self._objectives(offers.before), self._objectives(offers.after)
        rows, changed = np.nonzero(offers.after != offers.before)
        extra = self._costs[changed, offers.after[rows, changed]]
        extra -= self._costs[changed, offers.before[rows, changed]]
        costs = np.bincount(rows, extra, len(after)).clip(min=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            pays = before - after > self._search.problem.noise * abs(after)
            return np.where(pays, before - after, 0), np.where(pays, (before - after) / costs, 0)

    def _weigh_what_may_be_forced(self) -> None:
        """Finds what each decision that the rules may force loses, given what it requires."""
        decisions = self._decisions
        helpful = decisions.required_by(decisions.sums.helpful.astype(np.uint8)) & ~self._owed
        for forced in (self._owed & (self._taken == 0), helpful):
            for option in range(1, self._costs.shape[1]):
                for offered, _, after in self._offers(
                    np.flatnonzero(forced), option, fitting=False
                ):
                    before = after.copy()
                    before[np.arange(len(offered)), offered] = 0
                    old, new = self._objectives(before), self._objectives(after)
                    with np.errstate(invalid="ignore"):
                        self._losses[offered, option] = new - old
            # What gains is for the ranking to choose, unless it is committed.
            losses = np.where(self._owed[:, None], self._losses, self._losses.clip(min=0))
            worst = 2 * abs(losses[np.isfinite(losses)]).max(initial=0) + self._costs.max()
            self._losses = np.nan_to_num(losses, posinf=worst, neginf=-worst)
            if forced.any() and (plan := self._completed(self._taken)) is not None:
                self._plan = plan

    def _completed(self, taken: Designs) -> Designs | None:
        sizes = abs(self._losses[self._losses != 0])
        token = _TIE_BREAK * (sizes.min() if len(sizes) else 1)
        shares = (self._costs / (self._costs.max() or 1) + _TIE_BREAK) / (1 + _TIE_BREAK)
        losses = (self._losses + token * shares) * (taken == 0)[:, None]
        losses[:, 0] = 0
        try:
            return self._completion.best(losses, taken, self._search.check_limits)
        except Undecided:
            return None

    def _loss(self, plan: Designs, among: Flags) -> float:
        return float(self._losses[np.arange(len(plan)), plan][among].sum())


def ranking_evaluations(search: Search) -> int:
    """How many designs a ranking of yes-or-no decisions has yet to evaluate, at the least."""
    ranker = Ranker(search, search.evaluate, search.decisions.costs)
    return 1 + sum(len(search.unseen(offers.after)) for offers in ranker.first_offers())


def further_evaluations(decisions: Decisions) -> int:
    """How many more it may need: where several requirements meet, and for quotas."""
    branching = np.bincount(decisions.requires[:, 0]).max(initial=0) > 1
    helpful = decisions.required_by(decisions.sums.helpful.astype(np.uint8))
    return int(branching * len(decisions.requires) + np.count_nonzero(helpful))
