"""What must be known of a tool to read its tables of links."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ...support.messages import assume
from ..columns import Column, keyword
from ..table import Table


class Scales(NamedTuple):
    """How much one of each of these units is in the network's own."""

    mile: float
    mph: float
    kph: float
    second: float


def _as_it_is(table: Table, scales: Scales) -> None:
    pass


@dataclass(frozen=True, kw_only=True)
class Producer:
    """What holds unless the user, or a config.csv, says otherwise.

    Attributes:
        is_gmns: Whether node.csv and the other GMNS files beside the links belong to them.
        per_lane: Whether `capacity` is that of one lane; `None` if nothing says.
        two_way_rows: `trust` that each is a road of its own, or `expect` its opposite too.
        columns: Those that only this tool has.
        unused: Its own headings that are known to change nothing.
        before_lookup, after_lookup: They turn its own cells and columns into the usual ones.
        more: The rest of its rules, as the user is told of them.
    """

    name: str
    is_gmns: bool = True
    per_lane: bool | None = True
    length_unit: str | None = None
    speed_unit: str | None = None
    two_way_rows: str = ""
    columns: tuple[Column, ...] = ()
    unused: tuple[str, ...] = ()
    before_lookup: Callable[[Table, Scales], None] = _as_it_is
    after_lookup: Callable[[Table, Scales], None] = _as_it_is
    more: str = ""

    def may_use(self, word: str) -> bool:
        """Of a heading, by its keyword."""
        return word not in map(keyword, self.unused)

    def tell(self, name: str, *facts: str, per_lane: bool) -> None:
        if self.name:
            rule = "capacity is per lane" if per_lane else "capacity is the whole link's"
            told = "; ".join(filter(None, (rule, self.more, *facts)))
            assume(f"{name} is read by the rules of {self.name}: {told}")
