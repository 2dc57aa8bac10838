"""The default method: picks what suits the problem and the limits."""

from __future__ import annotations

from dataclasses import dataclass

from ..design.listing import count_allowed
from ..search.method import Method
from ..search.search import Search
from .descent import Descent
from .enumeration import Enumerate

_FEW_DESIGNS = 4096


@dataclass(frozen=True)
class Auto(Method):
    """The best mix of methods for the problem's kind and size. It stops by itself."""

    takes_amounts = True

    def run(self, search: Search) -> None:
        method = search.problem.auto_method()
        if method is None:
            few = int(min(_FEW_DESIGNS, search.max_evaluations))
            is_small = count_allowed(search.decisions, few, search.check_limits) <= few
            method = Enumerate() if is_small else Descent(restarts=10)
        method.run(search)
