"""The words in which a problem's results are told."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .result import Result

# A bound that allows more than this many times the saving found is of no use to a reader.
_WIDEST = 10
_SAYS_NOTHING = "the bound says nothing of how good this is"


@dataclass(frozen=True, kw_only=True)
class Wording:
    """What a report calls things.

    Attributes:
        title: Of the page.
        noun: One decision. An `s` makes the plural.
        action: What a design does; `{}` stands for the count and the noun.
        marked: The links of the decisions taken, in a map's legend.
        measure: The objective.
        lettered: Whether decisions get letters on the map.
        has_costs: Whether costs are worth showing, and not just a count of changes.
    """

    title: str = "Network design"
    noun: str = "decision"
    action: str = "Take {}"
    marked: str = "Changed"
    measure: str = "the objective"
    lettered: bool = False
    has_costs: bool = True


def no_design_note(result: Result) -> str:
    """Why a result has no design."""
    if result.method == "plan":
        return "the plan leaves some trips without a route"
    if result.status == "interrupted":
        which = "the first design" if math.isnan(result.baseline) else "a design that works"
        return f"the search ended before {which} was solved: allow it more time or evaluations"
    if result.lower_bound == math.inf:
        return "no allowed design gives all trips a route"
    return "no design that gives all trips a route was found"


def bound_note(result: Result) -> str:
    """What the lower bound says of a design that it does not prove; empty if there is none.

    It is told by the saving against doing nothing: a bound within 1 % of a city's travel time may
    still allow several times what any project saves.
    """
    bound, objective = result.lower_bound, result.objective
    if bound is None or result.status == "optimal" or not math.isfinite(objective):
        return ""
    if math.isinf(bound) or bound == 0 < objective:
        return _SAYS_NOTHING
    saving, room = result.baseline - objective, objective - bound
    if not 0 < saving < math.inf:
        if not objective or room >= abs(objective):
            return _SAYS_NOTHING
        return f"no design is more than {rounded_up(100 * room / abs(objective)):g} % better"
    if room > (_WIDEST - 1) * saving:
        return _SAYS_NOTHING
    if room > saving:
        times = rounded_up(1 + room / saving)
        return f"the bound is weak: it allows {times:g} times this saving"
    return f"no design saves more than {rounded_up(100 * room / saving):g} % more"


def rounded_up(value: float, digits: int = 3) -> float:
    """To so many digits, so that what is said of it stays true."""
    if value <= 0:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(value)) + 1 - digits)
    return math.ceil(round(value / unit, 6)) * unit
