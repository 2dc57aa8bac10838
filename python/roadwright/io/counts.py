"""A file of counts."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..model.counts import ALL_COLUMNS, Counts, count_table
from ..support.messages import assume
from ..tables.columns import FROM, TO, VOLUME
from ..tables.opening import open_sheet
from ..tables.sheet import Naming
from ..tables.source import Source
from .kinds import COUNTS
from .tntp.file import TntpFile, is_tntp


def counts_from(source: Source, naming: Naming, **meaning: Any) -> Counts:
    """`meaning` holds the keywords of `Counts`."""
    if is_tntp(source):
        volume = replace(VOLUME, name="count", synonyms="volume flow")
        return Counts(TntpFile(source).table((FROM, TO, volume)), **meaning)
    sheet = open_sheet(source, ALL_COLUMNS, naming, lambda _: True, kind=COUNTS)
    counts = Counts(count_table(sheet, naming), **meaning)
    if "count" in counts.table and "count" not in naming.columns:
        heading = counts.table.headings["count"].heading
        assume(f"{counts.table.name}: the counts are those under {heading}")
    return counts
