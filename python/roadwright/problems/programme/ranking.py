"""The agencies' method, stage by stage."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...design.decisions import Designs
from ...heuristics.auto import Auto
from ...heuristics.exact import Exact
from ...heuristics.ranking import Ranker, Ranking
from ...heuristics.surrogate.method import Surrogate
from ...search.limits import LimitReached
from ...search.method import Method
from ...search.run import begin
from ...search.search import Search
from ...support.arrays import Floats
from .evaluator import evaluator_of, travel_costs
from .open_sets import distinct_requests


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
        if math.isinf(search.max_evaluations) or search.max_evaluations > sets_to_rank(search):
            seconds = max(search.seconds_left / 2, 0)
            apart = Search(
                search.problem,
                time_limit=seconds if math.isfinite(seconds) else None,
                threads=search.threads or None,
                progress=lambda _: search.check_limits(),
                evaluator=search.evaluator,
            )
            with suppress(LimitReached):
                begin(apart)
                ranked(apart)
                search.record("ranking", **apart.result("ranking").statistics["ranking"][0])
        self.method.run(search)


def beside_ranking(method: Method) -> Method:
    """The method, after ranking unless it ranks by itself."""
    return method if type(method) in (Auto, Exact, Ranking, Surrogate) else _BesideRanking(method)


def ranked(search: Search) -> tuple[Designs, float]:
    """Each stage takes the unbuilt projects by falling ratio, while it is above 1 and they fit.

    A ratio is the present benefit of a project alone, from that stage on, over its present cost.
    """
    design = _ranker(search).design()
    value = search.value(design)
    search.record(
        "ranking",
        design=design.tolist(),
        net_present_value=search.baseline - value,
        evaluations=search.evaluations,
        seconds=search.seconds,
        equilibria=sum(len(cache.rows) for cache in evaluator_of(search).equilibria.caches),
    )
    return design, value


def sets_to_rank(search: Search) -> int:
    """Those that the first stage has yet to solve. The later stages need few more, as a rule."""
    evaluator, missing = evaluator_of(search), set[bytes]()
    for _, before, after in _ranker(search).first_offers():
        sets, wanted = evaluator.requests(np.vstack([before, after]))
        firsts, _, wanted = distinct_requests(sets, wanted)
        costs = evaluator.figures.known(sets := sets[firsts], wanted)
        is_new = (np.isnan(costs) & wanted).any(axis=1)
        missing.update(map(bytes, np.packbits(sets[is_new], axis=1)))
    return len(missing)


def _ranker(search: Search) -> Ranker:
    costs = evaluator_of(search).timeline.present_costs
    return Ranker(search, partial(_objectives, search), costs)


def _objectives(search: Search, designs: Designs) -> Floats:
    """Only new sets count as evaluations, since each stage asks after the same ones."""
    evaluator = evaluator_of(search)
    travel_costs(search, *evaluator.requests(designs))
    return evaluator.known(designs)
