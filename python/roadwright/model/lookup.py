"""What a network remembers of how its values were derived, so that projects can follow suit."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..tables.columns import keyword
from ..tables.table import parse_id

# Among a network's attributes. The time for each unit of length, where it came from a speed:
PACE = "_pace"
# The time that the table gives for a link that is closed for want of lanes or uses:
TIME_IF_OPEN = "_time_if_open"
# The link's row of the lookup, and a bit for each of its columns that the link left to it:
LOOKUP_ROW, LEFT_TO_LOOKUP = "_lookup_row", "_left_to_lookup"


@dataclass(frozen=True, eq=False)
class Lookup:
    """A table of defaults for links, as it was read.

    Attributes:
        name: Of its file.
        keys: By row: its cells in the columns that are looked up by, as `lookup_key` gives them.
        type_key: Which of those is the link's type, if one is.
        columns: Its other columns, under the names of a table of links.
        rows: By row and column: the values that are given.
        key_headings: Those of the links' columns that are looked up by.
        periods: By period: the same table, where that period reads other columns of it.
    """

    name: str
    keys: Sequence[tuple[str, ...]]
    type_key: int | None
    columns: Sequence[str]
    rows: Sequence[Mapping[str, float | str]]
    key_headings: Sequence[str] = ()
    periods: dict[str, Lookup] = field(default_factory=dict)

    def rows_of_type(self, link_type: str, like: int | None = None) -> list[int]:
        """Those with the same other keys as the row `like`, if that is given."""
        if (at := self.type_key) is None:
            return []
        wanted = lookup_key(link_type)
        rows = [row for row, keys in enumerate(self.keys) if keys[at] == wanted]
        if like is None:
            return rows
        others = self.keys[like]
        return [row for row in rows if self.keys[row] == (*others[:at], wanted, *others[at + 1 :])]

    def narrowed(self, rows: list[int], cells: Mapping[str, float | str]) -> list[int]:
        """Those of the rows whose keys agree with some `cells`, which are by heading."""
        given = {keyword(heading): cell for heading, cell in cells.items()}
        for at, heading in enumerate(self.key_headings):
            if (cell := given.get(keyword(heading))) is not None:
                key = lookup_key(cell if isinstance(cell, str) else f"{cell:.15g}")
                rows = [row for row in rows if self.keys[row][at] == key]
        return rows


def lookup_key(cell: str) -> str:
    """Of a list, as OSMnx writes one for ways that it has joined, the first value counts."""
    listed = re.match(r"\['([^']*)', ", cell)
    return str(parse_id(listed[1] if listed else cell)).casefold()
