"""Which links or turn, classes and periods of a model each count is of."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..support.arrays import Floats
from ..support.messages import and_more, assume, quoted
from ..support.text import listing
from ..tables.cells import values_of
from ..tables.columns import keyword
from ..tables.directions import ways_of
from ..tables.table import parse_id
from .counts import Counts, counted, no_counts
from .demand_parts import label_among
from .link_finder import LinkFinder
from .network import Network
from .turns import Turn
from .wide_counts import EVERY, Labels


@dataclass(frozen=True)
class Site:
    """One count. The volumes of its `links`, or of its `turns`, add up to it.

    Attributes:
        turns: Pairs of links. There are several only where links are parallel.
        classes, periods: Empty for all.
    """

    row: int
    count: float
    links: tuple[int, ...] = ()
    turns: tuple[tuple[int, int], ...] = ()
    classes: tuple[str, ...] = ()
    periods: tuple[str, ...] = ()
    station: str = ""
    screenlines: tuple[str, ...] = ()

    @property
    def place(self) -> Hashable:
        return frozenset(self.links), self.turns, self.periods


def count_sites(
    counts: Counts, network: Network, classes: Collection[str], periods: Collection[str]
) -> list[Site]:
    """A site for each count. Those that fit nothing in the model are left out, with a warning."""
    table, places, sites, strays = counts.table, _Places(counts, network), [], []
    of_class = _Labels(counts, "class", classes, counts.classes)
    of_period = _Labels(counts, "period", periods, counts.periods)
    stations, screenlines = table.names("station"), table.names("screenline")
    spellings: dict[str, str] = {}
    places.doubt_unread_via()

    def spelled(name: str) -> str:
        return spellings.setdefault(unicodedata.normalize("NFKC", name).casefold(), name)

    columns = [(counts.volume, ((), ())), *_wide_counts(counts, classes, periods)]
    if "count" not in table and len(columns) == 1:
        raise no_counts(table)
    cells = (
        (row, float(volumes[row]), named)
        for volumes, named in columns
        for row in np.flatnonzero(volumes + counts.volume_back).tolist()
    )
    for row, volume, (named_class, named_period) in cells:
        # Model networks hold 0 where a link has no station or screenline.
        lines = tuple(spelled(name) for name in _listed(screenlines[row]) if name != "0")
        station = "" if stations[row] == "0" else spelled(stations[row])
        try:
            labels = named_class or of_class.of(row), named_period or of_period.of(row)
            sites += [Site(row, *at, *labels, station, lines) for at in places.of(row, volume)]
        except InputError as error:
            strays.append(error)
    if strays and not sites:
        raise strays[0]
    if strays:
        counts.note_doubt(f"{strays[0]}. This count{and_more(len(strays))} will be left out")
    if not sites:
        raise InputError(f"{table.name}: there are no counts above 0 to compare with")
    if repeats := len(sites) - len({(site.place, site.classes) for site in sites}):
        counts.note_doubt(
            f"{table.name}: some links have several counts ({repeats:,} more than there are "
            "links). They do not add up: each is held against the link's whole volume"
        )
    return sites


def _wide_counts(
    counts: Counts, classes: Collection[str], periods: Collection[str]
) -> Iterator[tuple[Floats, Labels]]:
    """The columns whose headings name a class or a period of the model."""
    table = counts.table
    for column in counts.wide:
        labels, heading = column.labels(classes, periods), column.heading.heading
        if labels is None or (not any(labels) and "count" in table):
            continue
        if "count_ba" in table:
            counts.note_doubt(
                f"{table.name}: the column {quoted(heading)} is not compared, as the other counts "
                "are by direction and it is not. Give each direction its own row, or silence this "
                f"with --ignore {heading} (in Python and in a model file, ignore)"
            )
            continue
        what = " in ".join(names[0] for names in labels if names)
        column.heading.meaning = f"count of {what}" if what else "count"
        assume(f"{table.name}: {heading} is the {column.heading.meaning}")
        yield counted(column.table, "count"), labels


def station_totals(
    sites: Sequence[Site], network: Network, station_of: Callable[[Site], Hashable]
) -> list[list[int]]:
    """The groups of sites that repeat one count on several links across a road.

    There are none if any station has two different counts, as each row then counts its own link.
    """
    stations: dict[Hashable, list[int]] = {}
    for at, site in enumerate(sites):
        if site.links and (station := station_of(site)):
            stations.setdefault((station, site.classes, site.periods), []).append(at)
    if any(len({sites[at].count for at in group}) > 1 for group in stations.values()):
        return []
    tail, head = network.topology.tail, network.topology.head
    groups: list[list[int]] = []
    for group in stations.values():
        ends = {(tail[link], head[link]) for at in group for link in sites[at].links}
        # Links that follow one another carry the same vehicles, so they do not add up.
        is_along = any(b == c and a != d for a, b in ends for c, d in ends)
        sections: dict[Hashable, list[int]] = {}
        for at in group:
            link = sites[at].links[0]
            sections.setdefault(is_along and frozenset((tail[link], head[link])), []).append(at)
        groups += [s for s in sections.values() if len({sites[at].place for at in s}) > 1]
    return groups


def merged(sites: Sequence[Site], groups: Sequence[Sequence[int]]) -> list[Site]:
    """With each group as one site, in the place of its first."""
    result: list[Site | None] = list(sites)
    for group in groups:
        links = tuple(dict.fromkeys(link for at in group for link in sites[at].links))
        lines = tuple(dict.fromkeys(name for at in group for name in sites[at].screenlines))
        for at in group:
            result[at] = None
        result[group[0]] = replace(sites[group[0]], links=links, screenlines=lines)
    return [site for site in result if site]


def _listed(cell: str) -> list[str]:
    return [name.strip() for name in re.split(r"[;,+|]", cell) if name.strip()]


class _Labels:
    """The classes or the periods that each row names. `usual` holds where it names none."""

    def __init__(
        self, counts: Counts, column: str, known: Collection[str], usual: tuple[str, ...]
    ) -> None:
        self.table, self.column, self.known, self.usual = counts.table, column, known, usual
        self.by_word: Mapping[str, str] = {
            keyword(name) + plural: name for plural in ("s", "") for name in known
        }
        for name in usual:
            label_among(column, name, known)
        self.cells = self.table.texts(column)
        words = {keyword(name) for cell in set(self.cells) for name in _listed(cell)}
        if (named := words - {*EVERY}) and named.isdisjoint(self.by_word) and named == words:
            heading = self.table.headings[column].heading
            counts.note_doubt(
                f"{self.table.name}: the column {quoted(heading)} is not read, as it names no "
                f"{column} of the model ({listing(known)}). Each count is held against all of "
                f"them. Silence this with --ignore {heading} (in Python and in a model file, "
                "ignore)"
            )
            self.table.set_aside(column)
            self.cells = [""] * len(self.cells)

    def of(self, row: int) -> tuple[str, ...]:
        cell, names = self.cells[row], []
        for name in [cell] if keyword(cell) in self.by_word else _listed(cell):
            if keyword(name) in self.by_word:
                names.append(self.by_word[keyword(name)])
            elif keyword(name) in EVERY:
                return ()
            else:
                complaint = f"the model has no {self.column} {name!r}, only {listing(self.known)}"
                raise self.table.error(row, None, complaint)
        return tuple(dict.fromkeys(names)) or self.usual


_Found = tuple[float, tuple[int, ...], tuple[tuple[int, int], ...]]


class _Places:
    """Finds a row's counts, each with its links or its turns."""

    def __init__(self, counts: Counts, network: Network) -> None:
        self.counts, self.finder, table = counts, LinkFinder(network), counts.table
        names = ("link", "from", "to", "via", "from_link", "to_link")
        self.ids = list(zip(*map(table.optional_ids, names), strict=True))
        self.has_direction, self.ways = table.has("direction"), ways_of(table, two_way=False)
        self.is_by_way = bool(self.ways.is_said.any()) or "count_ba" in table

    def of(self, row: int, volume: float) -> Iterator[_Found]:
        _, tail, head, via, from_link, to_link = self.ids[row]
        if from_link is not None and to_link is not None:
            return self._turn(row, volume, Turn(None, (from_link, to_link), 0.0))
        if via is not None and tail is not None and head is not None and via not in (tail, head):
            return self._turn(row, volume, Turn((tail, via, head), None, 0.0))
        return self._links(row, volume)

    def doubt_unread_via(self) -> None:
        """Names an unread column whose node, in every row, lies between the row's two nodes."""
        table = self.counts.table
        if "via" in table or not (table.has("from") and table.has("to")):
            return
        for entry, cells in table.unread:
            turns = (
                Turn((ids[1], parse_id(cell), ids[2]), None, 0.0)
                for ids, cell in zip(self.ids, values_of(cells), strict=False)
            )
            if all(map(self.finder.turning, turns)):
                entry.may_matter = True
                self.counts.note_doubt(
                    f"{table.name}: the column {quoted(entry.heading)} is not read, but each of "
                    "its nodes lies between from and to. If these are counts of turns, give it "
                    "the heading via"
                )

    def _turn(self, row: int, volume: float, turn: Turn) -> Iterator[_Found]:
        table = self.counts.table
        if not (pairs := self.finder.turning(turn)):
            raise table.error(row, None, f"the network has no two links that make {turn}")
        if self.counts.volume_back[row] or self.ways.back[row]:
            raise table.error(row, None, "a turn has one direction: give each its own row")
        yield volume, (), tuple(pairs)

    def _links(self, row: int, volume: float) -> Iterator[_Found]:
        counts, finder, table = self.counts, self.finder, self.counts.table
        name, ends, place = self.ids[row][0], self.ids[row][1:3], table.place(row)
        # A table's own numbering need not be the network's, but its nodes are.
        link = finder.one(None if len(finder.between(*ends)) == 1 else name, ends, place)
        is_both = self.ways.forth[row] and self.ways.back[row] and "count_ba" not in table
        if not self.is_by_way and None in ends and len(finder.both_ways(name or "")) > 1:
            if self.has_direction:
                raise InputError(
                    f"{place}: a compass point does not say which way of the link "
                    f"{name} was counted; give from and to"
                )
            is_both = True
            assume(f"{table.name}: a count on a two-way link is of both directions together")
        if volume:
            forth = (link,) if self.ways.forth[row] else ()
            back = (finder.opposite(link, place),) if is_both or not forth else ()
            yield volume, forth + back, ()
        if volume := float(counts.volume_back[row]):
            yield volume, (finder.opposite(link, place),), ()
