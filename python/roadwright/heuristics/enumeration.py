"""Evaluates every allowed design."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..design.decisions import Decisions
from ..design.listing import all_allowed, count_allowed
from ..design.problem import Problem
from ..errors import InputError
from ..search.method import Method
from ..search.search import Search

MAX_DESIGNS = 1 << 24
# Counting designs under long chains of rules is as slow as listing them, and `check` has no time
# limit. So it gives up after this many steps times decisions, and lets the method run.
_MOST_WORK_OF_A_COUNT = 600_000


class _TooSlowToCount(Exception):
    pass


@dataclass(frozen=True)
class Enumerate(Method):
    """Evaluates every allowed design, and so proves the best one optimal."""

    def check(self, problem: Problem) -> None:
        decisions = problem.decisions
        # Counting millions takes a second, so skip it if even all designs are few enough.
        few = np.log2(decisions.option_counts, dtype=float).sum() <= np.log2(MAX_DESIGNS)
        if not few and _are_too_many(decisions):
            raise InputError(
                f"there are more than {MAX_DESIGNS:,} designs, too many to enumerate: "
                "use the method auto"
            )

    def run(self, search: Search) -> None:
        for designs in all_allowed(search.decisions, poll=search.check_limits):
            search.sift(designs)
        search.prove_rest()


def _are_too_many(decisions: Decisions) -> bool:
    steps = iter(range(max(_MOST_WORK_OF_A_COUNT // len(decisions), 200)))

    def poll() -> None:
        if decisions.is_tied and next(steps, None) is None:
            raise _TooSlowToCount

    try:
        return count_allowed(decisions, MAX_DESIGNS, poll) > MAX_DESIGNS
    except _TooSlowToCount:
        return False
