"""Search guided by a model of the objective, for networks where each equilibrium is dear."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...design.decisions import Decisions, Designs
from ...design.listing import all_allowed, count_allowed, random_design
from ...design.problem import Problem
from ...errors import InputError
from ...search.method import Method
from ...search.search import Search
from ...support.arguments import number, whole_number
from ...support.arrays import Floats
from ..starts import given_start, serving_design
from .interactions import InteractionModel, logs
from .quadratic import promising

MAX_DECISIONS = 1000
# Fitting is cubic in the designs, so only this many of the best join those that it began with.
_MOST_FITTED = 400
# Up to this many designs are all scored; of more, the model is searched for its best.
_FEW_DESIGNS = 1024
_DRAWN_AT_ONCE = 16


@dataclass(frozen=True, kw_only=True)
class Surrogate(Method):
    """Fits pairwise interactions to the designs seen, and evaluates the most promising ones.

    It begins with each project alone. When the model finds nothing better, it begins anew from the
    best design's neighbours, and it ends when that brings nothing either.

    Args:
        batch: Designs evaluated between fits. By default 2 to 32, growing with the projects,
            or as many as a cluster has threads.
        exploration: How many standard deviations of a prediction count in a design's favour.
        patience: Designs without an improvement before it begins anew. By default 20 plus the
            number of projects.
    """

    batch: int | None = None
    exploration: float = 1.0
    patience: int | None = None

    def __post_init__(self) -> None:
        number("exploration", self.exploration)
        for name, value in (("batch", self.batch), ("patience", self.patience)):
            if value is not None:
                whole_number(name, value, at_least=1)

    def check(self, problem: Problem) -> None:
        if (specific := self._method_for(problem)) is not None:
            specific.check(problem)
        elif len(problem.decisions) > MAX_DECISIONS or (problem.decisions.option_counts != 2).any():
            raise InputError(
                f"the method surrogate takes up to {MAX_DECISIONS} yes-or-no decisions"
            )

    def _method_for(self, problem: Problem) -> Method | None:
        return problem.surrogate_method(self.batch, self.exploration, self.patience)

    def run(self, search: Search) -> None:
        if (specific := self._method_for(search.problem)) is not None:
            specific.run(search)
            return
        serving_design(search)
        centre = given_start(search)
        if centre is None:
            least = search.decisions.least()
            centre = least if math.isfinite(search.value(least)) else search.best_design
        before = math.inf
        while 0 < search.best_objective < before and len(search.decisions):
            before = search.value(centre)
            self._explore(search, centre)
            centre = search.best_design

    def _explore(self, search: Search, centre: Designs) -> None:
        decisions, origin = search.decisions, search.value(centre)
        batch = self.batch or max(int(np.clip(len(decisions) // 6, 2, 32)), search.width)
        patience = self.patience or 20 + len(decisions)
        designs, values, effects = _first_designs(search, centre)
        first, fruitless = len(designs), 0
        few = count_allowed(decisions, _FEW_DESIGNS, search.check_limits) <= _FEW_DESIGNS
        everything = (
            np.vstack(list(all_allowed(decisions, poll=search.check_limits))) if few else None
        )
        while first and fruitless < patience and search.best_objective > 0:
            later = first + np.argsort(values[first:], kind="stable")[:_MOST_FITTED]
            fitted = np.concatenate([np.arange(first), later])
            model = InteractionModel(centre, effects, designs[fitted], logs(values[fitted], origin))
            mean = model.mean()
            pool = everything
            if pool is None:
                pool = promising(
                    mean, decisions, search.best_design, search.rng, search.check_limits
                )
            pool = search.unseen(pool)
            if not len(pool):
                return
            hope = mean.values(pool) - self.exploration * model.standard_deviation(pool)
            chosen = pool[np.argsort(hope, kind="stable")[:batch]]
            before = search.best_objective
            designs, values = (
                np.vstack([designs, chosen]),
                np.append(values, search.evaluate(chosen)),
            )
            fruitless = 0 if search.best_objective < before else fruitless + len(chosen)


def _first_designs(search: Search, centre: Designs) -> tuple[Designs, Floats, Floats]:
    """The designs to fit first, their values, and a guess at each decision's effect."""
    decisions, origin = search.decisions, search.value(centre)
    flipped = _flips(decisions, centre)
    # A project that is too dear even alone is of no interest.
    usable = decisions.has_room_for(_flips(decisions, decisions.nothing()))
    unseen = len(search.unseen(flipped[usable]))
    affordable = _affordable_evaluations(search)
    if 1.5 * unseen <= affordable:
        values = search.evaluate(flipped[usable])
        effects = np.zeros(len(decisions))
        effects[usable] = logs(values, origin) / (flipped[usable] != centre).sum(axis=1)
        return flipped[usable], values, effects
    # Too few evaluations to try each project: take full designs, and guess effects from costs.
    sample = [search.best_design]
    for _ in range(max(int(affordable) // 4, 2)):
        sample.append(random_design(decisions, search.rng, poll=search.check_limits))
        # Drawing may be slow, and a time limit must find some of them evaluated.
        if len(sample) % (_DRAWN_AT_ONCE * search.width) == 0:
            search.evaluate(sample[-_DRAWN_AT_ONCE * search.width :])
    designs = np.array(sample)
    values = search.evaluate(designs)
    costs = decisions.costs[:, 1] + 0.01 * (decisions.costs[:, 1].mean() or 1)
    per_cost = np.abs(logs(values, origin)).mean() / max((designs @ costs).mean(), costs.min())
    return designs, values, per_cost * costs * (2.0 * centre - 1)


def _flips(decisions: Decisions, centre: Designs) -> Designs:
    """By decision: the design with it changed, and with what groups and requirements then force."""
    designs = centre ^ np.eye(len(decisions), dtype=np.uint8)
    for group in decisions.groups:
        taken = group[centre[group] == 0]
        designs[np.ix_(taken, group)] = taken[:, None] == group
    added = centre == 0
    designs[added] = decisions.with_requirements(designs[added])
    return decisions.without_dependants(designs)


def _affordable_evaluations(search: Search) -> float:
    if math.isinf(search.time_limit):
        return search.evaluations_left
    # Warm starts and threads make later designs some three times quicker than the first few.
    pace = 3 * search.evaluations / search.seconds
    return min(search.evaluations_left, max(pace * search.seconds_left, 0))
