"""Rows that add up although a column that is not read tells them apart."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..support.arrays import Indices
from ..support.ids import numbered
from ..support.messages import quoted, warn
from .cells import Cells, coded, texts_of
from .columns import keyword
from .table import Table

# Headings under which programs number the rows.
_ROW_NUMBERS = re.compile(
    r"|unnamed\d*|index|(row|rec|record|line|object|ogc|f)?(id|no|nr|number)?"
)


def warn_of_merged_rows(table: Table, keys: Sequence[str]) -> None:
    """Rows with the same cells under the `keys` add up."""
    unread = [
        (entry, cells)
        for entry, cells in table.unread
        if not entry.may_matter and not _ROW_NUMBERS.fullmatch(keyword(entry.heading))
    ]
    if not unread:
        return
    group = np.zeros(len(table), dtype=np.int64)
    for key in filter(table.has, keys):
        codes = _codes(table.cells(key))
        group = numbered(group * (codes.max() + 1) + codes)[1]
    if group.max() + 1 == len(table):
        return
    first = np.empty(group.max() + 1, dtype=np.intp)
    first[group[::-1]] = np.arange(len(table))[::-1]
    coded_columns = [(entry, cells, _codes(cells)) for entry, cells in unread]
    # Of several, the one with the fewest values is most likely a label.
    for entry, cells, codes in sorted(coded_columns, key=lambda column: column[2].max()):
        for row in np.flatnonzero(codes != codes[first[group]])[:1].tolist():
            entry.may_matter, other = True, int(first[group[row]])
            values = " and ".join(quoted(texts_of(cells[at : at + 1])[0]) for at in (other, row))
            warn(
                f"{table.place(row)}: its trips are added to those of {table.row_name(other)}, "
                f"though the column {quoted(entry.heading)} tells them apart, as {values}. If that "
                "is their class, period or year, give it that heading. "
                f"--ignore {entry.heading} silences this"
            )
            return


def _codes(cells: Cells) -> Indices:
    return numbered(cells)[1] if isinstance(cells, np.ndarray) else coded(cells)[1]
