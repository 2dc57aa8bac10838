"""Evaluates every allowed design."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..design.decisions import Decisions
from ..design.listing import all_allowed, count_allowed
from ..design.moves import Poll, no_poll
from ..design.problem import Problem
from ..errors import InputError
from ..search.method import Method
from ..search.search import Search

MAX_DESIGNS = 1 << 24


@dataclass(frozen=True)
class Enumerate(Method):
    """Evaluates every allowed design, and so proves the best one optimal."""

    def check(self, problem: Problem) -> None:
        if not len(problem.decisions.requires):
            _refuse_too_many(problem.decisions, no_poll)

    def run(self, search: Search) -> None:
        # Counting the designs of a chain of requirements may take all the time that there is.
        if len(search.decisions.requires) and not search.has_limit:
            _refuse_too_many(search.decisions, search.check_limits)
        for designs in all_allowed(search.decisions, poll=search.check_limits):
            search.sift(designs)
        search.prove_rest()


def _refuse_too_many(decisions: Decisions, poll: Poll) -> None:
    # Counting millions takes a second, so skip it if even all designs are few enough.
    few = np.log2(decisions.option_counts, dtype=float).sum() <= np.log2(MAX_DESIGNS)
    if not few and count_allowed(decisions, MAX_DESIGNS, poll) > MAX_DESIGNS:
        raise InputError(
            f"there are more than {MAX_DESIGNS:,} designs, too many to enumerate: "
            "use the method auto"
        )
