"""The agencies' method, stage by stage."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...design.decisions import Designs
from ...heuristics.auto import Auto
from ...heuristics.exact import Exact
from ...heuristics.ranking import Ranking
from ...heuristics.surrogate.method import Surrogate
from ...search.limits import LimitReached
from ...search.method import Method
from ...search.run import begin
from ...search.search import Search
from ...support.arrays import Floats
from .equilibria import distinct_requests
from .evaluator import evaluator_of, travel_costs
from .stages import StagedDecisions


@dataclass(frozen=True)
class RankingByStage(Method):
    def run(self, search: Search) -> None:
        design, value = ranked(search)
        if math.isfinite(value):
            search.settle_on(design, value)


@dataclass(frozen=True)
class _BesideRanking(Method):
    """Ranking is a search of its own, so the method neither sees its designs nor counts them.

    It gets half of the time, and is left out if it needs more evaluations than are allowed.
    """

    method: Method

    def run(self, search: Search) -> None:
        if search.max_evaluations > sets_to_rank(search):
            seconds = max(search.seconds_left / 2, 0)
            own = Search(
                search.problem,
                time_limit=seconds if math.isfinite(seconds) else None,
                threads=search.threads or None,
                progress=lambda _: search.check_limits(),
                evaluator=search.evaluator,
            )
            with suppress(LimitReached):
                begin(own)
                ranked(own)
                search.record("ranking", **own.result("ranking").statistics["ranking"][0])
        self.method.run(search)


def beside_ranking(method: Method) -> Method:
    """The method, after ranking unless it ranks by itself."""
    return method if type(method) in (Auto, Exact, Ranking, Surrogate) else _BesideRanking(method)


def stages_of(search: Search) -> StagedDecisions:
    assert isinstance(search.decisions, StagedDecisions)
    return search.decisions


def ranked(search: Search) -> tuple[Designs, float]:
    """Each stage takes the unbuilt projects by falling ratio, while it is above 1 and they fit.

    A ratio is the present benefit of a project alone, from that stage on, over its present cost.
    What is committed is taken as built, and a requirement that is still missing as part of it.
    """
    decisions = stages_of(search)
    design, present_costs = decisions.least(), evaluator_of(search).timeline.present_costs
    for stage in range(1, len(decisions.budgets) + 1):
        without, alone = _offers(decisions, design, stage)
        with np.errstate(invalid="ignore"):
            gains = _objectives(search, without) - _objectives(search, alone)
        costs = ((alone != without) * present_costs[np.arange(len(design)), alone]).sum(axis=1)
        for row in _by_ratio(gains, costs):
            if decisions.allows(trial := np.where(design == 0, alone[row], design)):
                design = trial
    value = search.value(design)
    search.record(
        "ranking",
        design=design.tolist(),
        net_present_value=search.baseline - value,
        evaluations=search.evaluations,
        seconds=search.seconds,
        equilibria=len(evaluator_of(search).equilibria.known),
    )
    return design, value


def sets_to_rank(search: Search) -> int:
    """Those that the first stage has yet to solve. The later stages need few more, as a rule."""
    decisions, evaluator = stages_of(search), evaluator_of(search)
    sets, wanted = evaluator.requests(np.vstack(_offers(decisions, decisions.least(), 1)))
    firsts, _, wanted = distinct_requests(sets, wanted)
    costs = evaluator.equilibria.yearly(sets[firsts], wanted)
    return int(np.count_nonzero((np.isnan(costs) & wanted).any(axis=1)))


def _objectives(search: Search, designs: Designs) -> Floats:
    """Only new sets count as evaluations, since each stage asks after the same ones."""
    evaluator = evaluator_of(search)
    travel_costs(search, *evaluator.requests(designs))
    return evaluator.objectives(designs)


def _offers(decisions: StagedDecisions, design: Designs, stage: int) -> tuple[Designs, Designs]:
    """For each project that the stage could add: what it is judged on, and that with it built."""
    unbuilt = np.flatnonzero(design == 0)
    added = np.zeros((len(unbuilt), len(design)), dtype=np.uint8)
    added[np.arange(len(unbuilt)), unbuilt] = stage
    grown = decisions.with_requirements(design + added)
    fits = decisions.allows(grown) & ((grown == design) | (design == 0)).all(axis=1)
    alone = (grown * decisions.needed(added))[fits]
    return alone * (design != 0), alone


def _by_ratio(gains: Floats, costs: Floats) -> list[int]:
    """The rows that gain, best first. A gain is net: its share of the cost is the ratio less 1."""
    rows = np.flatnonzero(gains > 0)
    with np.errstate(divide="ignore"):
        return [int(row) for row in rows[np.argsort(-gains[rows] / costs[rows], kind="stable")]]
