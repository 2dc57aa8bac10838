"""What kind of table a file, sheet or layer is.

`kind_of` makes the best guess, for a draft that the user will read. A reader is stricter: it passes
over a sheet only for what it lacks, or for being plainly another kind. Between two that could both
be meant, the user chooses.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from ..model.counts import COUNT_COLUMNS
from ..model.demand import LABELS, LONG_COLUMNS
from ..model.link_rows import link_columns
from ..model.turns import TURN_COLUMNS
from ..problems.widening.expansions import COLUMNS as EXPANSION_COLUMNS
from ..support.messages import assume, option, warn
from ..support.text import listing
from ..tables.cells import values_of
from ..tables.choice import Candidate
from ..tables.columns import NODE, Column, X, Y, keyword, words_in
from ..tables.sheet import PLAIN, Naming, Sheet, match_columns

# The names of the columns that a sheet has, and `line` or `point` for a layer's shape.
Meanings = set[str]

PROJECT_MARKS = (
    Column("project", "project_name project_id name", any_of=True),
    Column("cost", "project_cost building_cost construction_cost", numeric=True),
    Column("action"),
)
_OF_TRIPS = (*LONG_COLUMNS, *LABELS, *COUNT_COLUMNS)
_KNOWN = (
    *(*link_columns((), PLAIN), *TURN_COLUMNS, *PROJECT_MARKS, *EXPANSION_COLUMNS),
    *(*_OF_TRIPS, X, Y),
)
KNOWN_COLUMNS = [column.optional() for column in (*_KNOWN, NODE)]
# The words that tell a link's two ends apart, in headings that are otherwise the same.
_END_WORDS = (
    "from:to f:t i:j a:b o:d start:end begin:end orig:dest origin:destination org:dst src:dst "
    "source:target up:down up:dn von:nach 1:2"
)
_NODE_WORD = r"(stream)?(node|nd|n|jct|junction|knoten|zone|taz|vertex)?(id|no|nr|num)?"
_NO_NODES = re.compile(r"^[xyz]$|lat|lon|^mp$|meas|mile|name|street|year|time|date|elev|cap|lane")
# By kind: what its sheets are called.
_NAMES = {
    "links": "link links network road roads street streets",
    "nodes": "node nodes",
    "turns": "turn turns movement movements turnrestrictions",
    "lookup": "lookup",
    "demand": "demand trips od",
    "counts": "count counts",
    "projects": "project projects",
    "expansions": "expansion expansions",
}


def _named_kind(candidate: Candidate) -> str | None:
    word = keyword(candidate.name)
    return next((kind for kind, names in _NAMES.items() if word in names.split()), None)


def _meanings(candidate: Candidate, naming: Naming) -> Meanings:
    shapes = {shape for shape in ("line", "point") if shape in candidate.shape.lower()}
    return {*match_columns(candidate.headings, _KNOWN, naming), *shapes}


def _holds_only_trips(candidate: Candidate, naming: Naming) -> bool:
    found = match_columns(candidate.headings, _OF_TRIPS, naming)
    read = {at for positions in found.values() for at in positions}
    is_all_read = all(at in read for at, heading in enumerate(candidate.headings) if heading)
    return is_all_read and bool({"volume", "count"} & found.keys()) and not candidate.shape


@dataclass(frozen=True)
class Kind:
    """A kind of table.

    Attributes:
        can_be: Whether a sheet with these columns can be one at all.
        is_whole: Tests in turn: the sheets that pass one are preferred to those that do not.
            Passing over one that passed the first is worth a warning.
    """

    name: str
    can_be: Callable[[Meanings], bool] = lambda _: True
    is_whole: Sequence[Callable[[Meanings], bool]] = ()

    def among(self, file: str, candidates: Sequence[Candidate], naming: Naming) -> list[Candidate]:
        """The candidates that may be meant: one at least."""
        if len(candidates) < 2:
            return list(candidates)
        found = {sheet.place: _meanings(sheet, naming) for sheet in candidates}
        possible = [
            sheet
            for sheet in candidates
            if _named_kind(sheet) == self.name or self.can_be(found[sheet.place])
        ] or list(candidates)
        left = [
            sheet for sheet in possible if not self._is_another(sheet, found[sheet.place], naming)
        ] or possible
        likely = left
        for test in self.is_whole:
            likely = [sheet for sheet in likely if test(found[sheet.place])] or likely
        if len(likely) == 1 < len(left):
            others = [sheet.place for sheet in left if sheet not in likely]
            tell = warn if any(self.is_whole[0](found[place]) for place in others) else assume
            tell(
                f"{file}: the {self.name} are read from {likely[0].place}, which has columns that "
                f"are not in {listing(others)}. Choose another with {option('sheet', 'NAME')}"
            )
        return likely

    def _is_another(self, candidate: Candidate, found: Meanings, naming: Naming) -> bool:
        if kind := _named_kind(candidate) or _marked_kind(found):
            return kind != self.name
        if self.name in ("demand", "counts"):
            return _has_ends(found) and _congests(found) and not {"volume", "count"} & found
        return _holds_only_trips(candidate, naming)


def _marked_kind(found: Meanings) -> str | None:
    """The kind that alone has such columns."""
    if {column.name for column in PROJECT_MARKS} <= found:
        return "projects"
    if {"via", "penalty"} <= found or {"from_link", "to_link"} <= found:
        return "turns"
    if {"unit_cost", "max_added"} <= found:
        return "expansions"
    if _has_points(found) and not (_has_ends(found) or {"volume", "count"} & found):
        return "nodes"
    return None


def kind_of(sheet: Sheet, name: str) -> str:
    """The likeliest kind. What is nothing else may be a matrix, and so demand."""
    headings, words = sheet.headings, {*map(keyword, sheet.headings)}
    first = str(sheet.cells[-1][0]) if sheet.has("geometry") else ""
    shape = next((str(c[0]) for c in sheet.cells if "LINESTRING" in str(c[0])[:20].upper()), first)
    found = _meanings(Candidate(name, name, headings, shape[:20]), PLAIN)
    found |= {"from", "to"} if guessed_ends(headings) and "origin" not in found else set()
    measures = sum(bool(re.search(r"cap|speed|spd|time|lanes|^t0|fft", word)) for word in words)
    if {"project", "action"} <= found or ("project" in words and "cost" in found):
        return "projects"
    if (
        "count" in found
        and (
            words & {"count", "counts", "aadt", "aawdt", "adt", "observed"}
            or re.search(r"(?i)count(?!y)|volumes|flow", name)
            or ("link" in found and "origin" not in words)
        )
        and measures < 2
        and (_has_ends(found) or found & {"link", "from_link"})
    ):
        return "counts"
    if kind := _marked_kind(found):
        return "zones" if kind == "nodes" and not match_columns(headings, [NODE]) else kind
    if _has_ends(found) and measures > ("volume" in found):
        return "links"
    if _has_ends(found) and words & {"linkid", "link"}:
        return "links" if "volume" not in found else "values by link"
    if "origin" in found or (_has_ends(found) and "line" not in found and "volume" in found):
        return "demand"
    if not _has_ends(found) and _lists_zones(sheet):
        return "zones"
    return "links" if _has_ends(found) else "lookup" if measures else "demand"


def _lists_zones(sheet: Sheet) -> bool:
    """A matrix may have the same corner, but then its headings are zones too."""
    corner, *others = sheet.headings
    is_matrix = any(map(str.isdigit, others[:1])) or {*others} & {*values_of(sheet.cells[0])}
    return keyword(corner) in ("zone", "zoneid", "taz", "tazid") and not is_matrix


def tntp_kind(text: str) -> str:
    marks = {"demand": r"(?m)^\s*origin\s+\d", "links": "number of links", "nodes": r"\A\W*node"}
    return next((kind for kind, mark in marks.items() if re.search(mark, text, re.I)), "counts")


def guessed_ends(headings: Sequence[str]) -> tuple[str, str] | None:
    """The headings of a link's two ends, such as `i` and `j`, or `NodeFrom` and `NodeTo`."""
    usable = [h for h in headings if h and not any(map(_NO_NODES.search, words_in(h)))]
    usable.sort(key=lambda heading: not re.search("node|id$|zone|taz", keyword(heading)))
    by_word = {keyword(heading): heading for heading in usable}
    for word, heading in by_word.items():
        for start, end in (pair.split(":") for pair in _END_WORDS.split()):
            rests = word.removeprefix(start), word.removesuffix(start)
            is_plain = start == "from" or any(re.fullmatch(_NODE_WORD, rest) for rest in rests)
            if start in word and is_plain and word != "1":
                for other in (end + rests[0], rests[1] + end, word.replace(start, end)):
                    if other in by_word and other != word:
                        return heading, by_word[other]
    starts, ends = ([h for h in usable if word in words_in(h)] for word in ("from", "to"))
    return (starts[0], ends[0]) if starts and ends and starts[0] != ends[0] else None


def _has_ends(found: Meanings) -> bool:
    return {"from", "to"} <= found or "line" in found


def _has_points(found: Meanings) -> bool:
    return {"x", "y"} <= found or "point" in found


def _has_any(found: Meanings, names: Collection[str]) -> bool:
    return not found.isdisjoint(names)


def _congests(found: Meanings) -> bool:
    return _has_any(found, ("capacity", "VDF_cap1")) and _has_any(
        found, ("free_flow_time", "free_speed", "VDF_fftt1")
    )


def _gives_defaults(found: Meanings) -> bool:
    values = ("capacity", "free_flow_time", "free_speed", "lanes", "b", "power", "delay_function")
    return _has_any(found, (*values, "toll", "allowed_uses")) and not _has_ends(found)


def _has_times(found: Meanings) -> bool:
    return {"capacity", "free_flow_time"} <= found


LINKS = Kind("links", _has_ends, [_congests, _has_times])
# A lookup may supply any of the values.
LINKS_TO_FILL = replace(LINKS, is_whole=())
STREETS = replace(
    LINKS, is_whole=[*LINKS.is_whole, lambda found: _has_any(found, ("length", "free_flow_time"))]
)
NODES = Kind("nodes", lambda found: not _has_ends(found), [_has_points])
TURNS = Kind("turns", lambda found: _has_any(found, ("via", "from_link", "penalty")))
LOOKUP = Kind("lookup", _gives_defaults)
DEMAND = Kind("demand")
COUNTS = Kind("counts", lambda found: {"from", "to"} <= found or "link" in found)
