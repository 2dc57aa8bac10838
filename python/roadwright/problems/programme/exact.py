"""What `exact` does for a programme."""

from __future__ import annotations

from dataclasses import dataclass

from ...design.problem import Problem
from ...errors import InputError
from ...search.method import Method
from ...search.search import Search
from .problem import Programme
from .proof import MAX_SETS, count_sets, prove
from .ranking import ranked


@dataclass(frozen=True)
class ExactProgramme(Method):
    def check(self, problem: Problem) -> None:
        if count_sets(self._require(problem, Programme).decisions, MAX_SETS) > MAX_SETS:
            raise InputError(
                f"the budgets can pay for more than {MAX_SETS:,} sets of projects, too many to "
                "solve them all: use the method auto"
            )

    def run(self, search: Search) -> None:
        ranked(search)
        prove(search, self._require(search.problem, Programme).decisions)
