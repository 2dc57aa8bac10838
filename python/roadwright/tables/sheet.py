"""Columns under the headings that a file gives them, and which of them means what.

Whatever is filled and not read is accounted for: in the journal, and in a warning if it may matter.
"""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
from ..support.messages import Heading, assume, journals, quoted, warn
from ..support.text import listing
from .cells import (
    Cells,
    are_equal,
    cells_of,
    few_values,
    is_filled,
    is_numeric,
    says_nothing,
    values_of,
)
from .columns import Column, CutHeading, keyword
from .numerals import readings
from .table import Origin, Table

# Tells, by its keyword, whether a heading that is not read could change the result.
# `None` is no opinion.
Watch = Callable[[str], object]
# Its answer for a heading that could, if numbers stand under it.
IF_NUMBERS = object()
# GIS programs number the rows under these headings.
_ROW_KEYS = ("fid", "ogcfid", "objectid")


@dataclass(frozen=True)
class Naming:
    """What the user says of a table's headings.

    Attributes:
        columns: By meaning: the heading that has it.
        ignore: Headings, and names of files, that are known to be unused.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    ignore: Collection[str] = ()

    def ignores(self, name: str) -> bool:
        if not self.ignore:
            return False
        stem = name.removesuffix(".csv")
        return any(keyword(given.removesuffix(".csv")) == keyword(stem) for given in self.ignore)


PLAIN = Naming()


def match_columns(
    headings: Sequence[str], columns: Sequence[Column], naming: Naming = PLAIN
) -> dict[str, list[int]]:
    """By column: the positions of the headings that may name it, the likeliest first."""
    words = list(map(keyword, headings))
    matches: dict[str, list[int]] = {}
    for meaning, heading in naming.columns.items():
        name = next((c.name for c in columns if keyword(meaning) in c.keywords), meaning)
        if found := [at for at, word in enumerate(words) if word == keyword(heading)]:
            matches[name] = found[:1]
    if matches or naming.ignore:
        for at, heading in enumerate(headings):
            if [at] in matches.values() or naming.ignores(heading):
                words[at] = ""
    has_other_end = "to" in matches or {"to", "tonode", "tonodeid", "bnode"} & set(words)
    if "a" in words and "b" in words and not has_other_end:
        # Beside A, the heading B is a link's other end and not its delay parameter.
        words[words.index("b")] = "bnode"
    present = set(words)
    for column in columns:
        if not present.isdisjoint(column.keywords) and column.name not in matches:
            known = filter(present.__contains__, column.keywords)
            ranked = (at for word in known for at, given in enumerate(words) if given == word)
            matches[column.name] = list(ranked)
    for at, heading in enumerate(headings):
        is_cut = isinstance(heading, CutHeading) and words[at] and [at] not in matches.values()
        if is_cut and (whole := _cut_from(heading, columns, matches)):
            matches[whole] = [at]
    return matches


def _cut_from(heading: str, columns: Sequence[Column], found: Collection[str]) -> str | None:
    """The one missing column whose name begins so. A whole word may mean something else."""
    if any(keyword(heading) in column.keywords for column in columns):
        return None
    names = [
        column.name
        for column in columns
        if any(ending != "s" and ending[0] != "_" for ending in column.endings(heading))
    ]
    names = [n for n in names if n not in found and n.removesuffix("_ba") not in {*names} - {n}]
    return names[0] if len(names) == 1 else None


def _may_be_cut_from(heading: str, columns: Sequence[Column]) -> list[str]:
    """Of a heading that a shapefile has cut, and may have numbered to keep it apart."""
    start = re.sub(r"_?\d$", "", heading)
    names = [column.name for column in columns if column.endings(start)]
    return [name for name in names if name.removesuffix("_ba") not in {*names} - {name}]


@dataclass(frozen=True)
class Sheet:
    """`place` names the header in messages. `headings` and `cells` are by position."""

    origin: Origin
    place: str
    headings: Sequence[str]
    cells: Sequence[Cells]

    @classmethod
    def of_frame(cls, frame: Any, name: str = "the table") -> Sheet:
        """A data frame, a structured array, or a dict of columns and single values."""
        if any(getattr(getattr(frame, "index", None), "names", ())):
            frame = frame.reset_index(drop=any(n in frame.columns for n in frame.index.names))
        given = {str(heading): frame[heading] for heading in headings_of(frame)}
        single = {heading for heading, values in given.items() if _is_single(values)}
        lengths = {heading: len(given[heading]) for heading in given.keys() - single}
        rows = max(lengths.values(), default=1)
        for heading in given:
            if lengths.get(heading, rows) != rows:
                raise InputError(f"{heading} must hold {rows} values, not {lengths[heading]}")
        cells = [cells_of([v] * rows if h in single else v) for h, v in given.items()]
        return cls(Origin(name, range(1, rows + 1), ".", row_word="row"), name, list(given), cells)

    def has(self, *headings: str) -> bool:
        """Whether all these headings are there."""
        return set(map(keyword, headings)) <= set(map(keyword, self.headings))

    def has_numbers(self, at: int) -> bool:
        """Whether a column holds numbers, by its first cells."""
        return _are_numbers(self.cells[at])

    def table(
        self, columns: Sequence[Column], naming: Naming = PLAIN, watch: Watch | None = None
    ) -> Table:
        self._check_naming(columns, naming)
        matches = match_columns(self.headings, columns, naming)
        refuse_missing(self.place, self.headings, columns, matches)
        by_name = {column.name: column for column in columns}
        positions = {name: self._choose(by_name[name], found) for name, found in matches.items()}
        cells = {name: self.cells[at] for name, at in positions.items()}
        table = Table(self.origin, cells, positions, [c.name for c in columns if c.numeric])
        meanings = {at: name for name, at in positions.items()}
        unread = {}
        for at, heading in enumerate(self.headings):
            entry = Heading(self.origin.name, heading, meanings.get(at), is_filled(self.cells[at]))
            if at in meanings:
                table.headings[meanings[at]] = entry
                self._tell_of_cut(entry, by_name[meanings[at]], naming)
            elif entry.is_filled and not naming.ignores(heading):
                unread[at] = entry
            for journal in journals() if heading or entry.is_filled else ():
                journal.headings.append(entry)
        table.unread = [(entry, self.cells[at]) for at, entry in unread.items()]
        self._warn_of_unread(unread, columns, (matches, positions), naming, watch)
        return table

    def _tell_of_cut(self, entry: Heading, column: Column, naming: Naming) -> None:
        if isinstance(entry.heading, CutHeading):
            known = (*column.keywords, *map(keyword, naming.columns.values()))
            if keyword(entry.heading) not in known:
                assume(f"{entry.file}: {entry.heading} is {column.name}, cut to ten characters")

    def _check_naming(self, columns: Sequence[Column], naming: Naming) -> None:
        for meaning, heading in naming.columns.items():
            if not any(keyword(meaning) in column.keywords for column in columns):
                hint = nearest(meaning, [column.name for column in columns])
                raise InputError(
                    f"columns: no column of {self.origin.name} is read as {meaning}{hint}"
                )
            if not self.has(heading):
                hint = nearest(heading, self.headings)
                raise InputError(f"{self.place}: no column {heading!r} to read as {meaning}{hint}")

    def _choose(self, column: Column, found: list[int]) -> int:
        """An empty column gives way to a filled one. Of filled ones, the column's own name wins."""
        first, *others = [
            at for at in found if len(found) == 1 or is_filled(self.cells[at])
        ] or found[:1]
        word = keyword(self.headings[first])
        for other in others:
            outranks = word != keyword(self.headings[other]) and (
                column.any_of or word == column.keywords[0]
            )
            if not outranks and not are_equal(self.cells[first], self.cells[other]):
                one, two = sorted((first, other))
                raise InputError(
                    f"{self.place}: columns {one + 1} ({quoted(self.headings[one])}) and "
                    f"{two + 1} ({quoted(self.headings[two])}) could both be {column.name}; "
                    f"leave one of them with the heading {column.name} and rename the other"
                )
        return first

    def _warn_of_unread(
        self,
        unread: Mapping[int, Heading],
        columns: Sequence[Column],
        found: tuple[dict[str, list[int]], dict[str, int]],
        naming: Naming,
        watch: Watch | None,
    ) -> None:
        """Settles which of these columns may matter. `unread` is by position."""
        matches, positions = found
        missing = [column for column in columns if column.name not in matches]
        by_word = {column.keywords[0]: column.name for column in missing}
        quiet = {word for c in columns for word in c.keywords if c.name in naming.columns}
        quiet.update(_ROW_KEYS)
        doubtful = {}
        for at, entry in unread.items():
            heading, word, cells = entry.heading, keyword(entry.heading), self.cells[at]
            if word in quiet:
                continue
            twins = [c for c in columns if at in matches.get(c.name, ())]
            near = [] if twins else difflib.get_close_matches(word, by_word, 1, cutoff=0.85)
            meanings = [by_word[close] for close in near]
            if len(heading) == 10 and not (twins or near or says_nothing(cells)):
                meanings = _may_be_cut_from(heading, missing)
            if meanings:
                entry.may_matter = True
                warn(
                    f"{self.place}: the column {quoted(heading)} is not read; if it means "
                    f"{' or '.join(meanings)}, give it that heading{_holding(heading, cells)}"
                )
            elif watch and _may_matter(watch(word), cells, is_twin=bool(twins)):
                same = (are_equal(cells, self.cells[positions[c.name]]) for c in twins)
                if not (any(c.any_of for c in twins) or any(same)):
                    entry.may_matter = True
                    doubtful[heading or f"number {at + 1}"] = _holding(heading, cells)
        if doubtful:
            many = len(doubtful) > 1
            warn(
                f"{self.place}: the column{'s' * many} {listing(map(quoted, doubtful), most=12)} "
                f"{'are' if many else 'is'} not read, and may matter{''.join(doubtful.values())}. "
                f"Use a heading that is read, or silence this with --ignore {next(iter(doubtful))} "
                "(in Python and in a model file, ignore)"
            )


def _are_numbers(cells: Cells) -> bool:
    return is_numeric(cells) or all(readings(cell) for cell in values_of(cells[:100]) if cell)


def _holding(heading: str, cells: Cells) -> str:
    """A sentence that shows the values of a column of flags or codes."""
    values = few_values(cells)
    shown = listing(map(quoted, values), most=len(values))
    return f". {heading} holds {shown}" if values and heading else ""


def _may_matter(verdict: object, cells: Cells, *, is_twin: bool) -> bool:
    if verdict is None:
        verdict = is_twin
    if verdict is IF_NUMBERS:
        verdict = _are_numbers(cells)
    return bool(verdict) and not says_nothing(cells)


def refuse_missing(
    place: str,
    headings: Sequence[str],
    columns: Sequence[Column],
    matches: Collection[str],
    advice: str = "",
) -> None:
    for column in columns:
        if column.required and column.name not in matches:
            synonyms = ", ".join(column.synonyms.split()[:3])
            raise InputError(
                f"{place}: expected a header with the column {column.name}"
                + (f" (or {synonyms})" if synonyms else "")
                + f", found {listing(map(quoted, headings), most=12)}{advice or column.advice}"
            )


def nearest(word: str, known: Sequence[str] | Collection[str]) -> str:
    """The end of a message that suggests the most similar of the known words, if any is similar."""
    by_case = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), by_case, 1, cutoff=0.6)
    return f". Did you mean {by_case[close[0]]}?" if close else ""


def watching(pattern: str, *, unless: str = "(?!)") -> Watch:
    wanted, harmless = re.compile(pattern), re.compile(unless)
    return lambda word: wanted.search(word) and not harmless.search(word)


def headings_of(frame: Any) -> list[Any]:
    names = getattr(getattr(frame, "dtype", None), "names", None)
    names = names or getattr(frame, "columns", frame if hasattr(frame, "keys") else None)
    if names is None:
        raise InputError("expected a data frame or a dict of columns; give arrays by keyword")
    return list(names)


def _is_single(values: Any) -> bool:
    return (
        isinstance(values, str) or not hasattr(values, "__len__") or getattr(values, "ndim", 1) == 0
    )
