"""Columns of counts that name their class or period in the heading, as `truck_count` does."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import NamedTuple

from ..support.messages import Heading
from ..tables.columns import keyword, words_in
from ..tables.sheet import Sheet
from ..tables.table import Table

EVERY = ("", "all", "total", "any", "day", "daily", "allday", "24h", "24hr", "allvehicles")
_COUNTED = frozenset(("count", "counts", "cnt", "obs", "observed", "aadt", "aawdt", "awdt", "adt"))
# Beside counts under another word, these are a model's volumes.
_VOLUMES = frozenset(("volume", "vol", "flow"))
_SHORT_NAMES = {"truck": "trk", "car": "auto"}

Labels = tuple[tuple[str, ...], tuple[str, ...]]


class WideColumn(NamedTuple):
    """`label` is the rest of the heading, as a keyword. `table` has its cells under `count`."""

    heading: Heading
    label: str
    table: Table

    def labels(self, classes: Collection[str], periods: Collection[str]) -> Labels | None:
        """The class and the period that the heading names, each empty if it names none."""
        for class_word, of_class in _spellings(classes):
            for period_word, of_period in _spellings(periods):
                if self.label in (class_word + period_word, period_word + class_word):
                    return of_class, of_period
        return None


def wide_columns(sheet: Sheet, table: Table) -> list[WideColumn]:
    """Those of the table's unread columns that may be counts. The model's names settle which."""
    main = words_in(table.headings["count"].heading) if "count" in table else []
    counted = _COUNTED | _VOLUMES if not main or _VOLUMES.intersection(main) else _COUNTED
    if _label(main, _COUNTED | _VOLUMES):
        return []  # the user has picked one of several such columns
    found = []
    for entry, cells in table.unread:
        if label := _label(words_in(entry.heading), counted):
            at = list(sheet.headings).index(entry.heading)
            column = Table(sheet.origin, {"count": cells}, {"count": at}, ["count"])
            column.headings["count"] = entry
            found.append(WideColumn(entry, label, column))
    return found


def _label(words: list[str], counted: Collection[str]) -> str:
    """What stands beside a word for counts, unless that is only a year or a direction."""
    rest = keyword("".join(word for word in words if word not in counted))
    is_count = any(word in counted for word in words)
    return rest if is_count and not rest.isdigit() and rest not in ("ab", "ba") else ""


def _spellings(names: Collection[str]) -> Iterator[tuple[str, tuple[str, ...]]]:
    words = {keyword(name): name for name in names}
    words = {_SHORT_NAMES[w]: name for w, name in words.items() if w in _SHORT_NAMES} | words
    for plural in ("", "s"):
        yield from ((word + plural, (name,)) for word, name in words.items())
    yield from ((word, ()) for word in EVERY)
