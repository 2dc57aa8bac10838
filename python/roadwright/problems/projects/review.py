"""The projects as they are coded: each link before and after, overlaps, and what looks wrong."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from ...errors import InputError
from ...model.corridors.road_map import RoadMap
from ...model.model import Model
from ...model.projects import LinkChange, Project
from ...model.units import METRES
from ...support.arrays import Floats, Indices
from ...support.messages import keeping_journal
from ...support.text import amount, listing
from .building import before_and_after
from .links import Layout, Touch, with_works

_COMPARED = ("length", "lanes", "capacity", "free_flow_time", "toll", "link_type", "allowed_uses")
# A cost for each lane and unit of length stands out at so many times the median, or that share of
# it, among at least so many projects.
_COST_FACTOR, _LEAST_COMPARED = 5.0, 4
# In km/h: the free speeds that a road may have.
_SLOWEST, _FASTEST = 3.0, 160.0
# One-way links are the two carriageways of a road if their directions cancel to this share.
_CANCELLING = 0.2


@dataclass(frozen=True)
class Overlap:
    """Two projects, by their positions, and the `links` that they share."""

    one: int
    other: int
    links: Indices
    outcome: str


class Review:
    """A model's projects, laid out as far as they can be.

    Attributes:
        refusals: By position: the error of a project that does not fit, and so has no links here.
        project, link: By row, of which there is one for each link of each project.
        before, after: By column of the links, and by row: its value without and with the project,
            given the baseline and the project's requirements. NaN where the link is not open.
    """

    def __init__(self, model: Model) -> None:
        self.model, self.projects = model, model.projects
        self.refusals: dict[int, str] = {}
        # The warnings have been given where the problems were set up.
        with warnings.catch_warnings(), keeping_journal(alone=True):
            warnings.simplefilter("ignore")
            while error := self._lay_out():
                self._refuse(error)
        self.roads = RoadMap(self.layout.full)

    def _lay_out(self) -> str:
        """Returns the error that stops it, if there is one."""
        model, count = self.model, len(self.projects)
        fitting = [
            replace(project, changes=()) if at in self.refusals else project
            for at, project in enumerate(self.projects)
        ]
        try:
            setting = model.units, model.periods, self.projects
            self.layout = layout = Layout(model.network, fitting, *setting)
            periods = {self._period(touch.change) for touch in layout.touches} | {None}
            states = {
                name: before_and_after(layout, model.network_in(name) if name else None, name)
                for name in periods
            }
            with_them, builders = with_works(fitting)
            works = Layout(model.network, with_them, *setting) if builders else None
        except InputError as error:
            return str(error)
        self.touches: dict[tuple[int, int], list[Touch]] = {}
        sources: dict[tuple[int, int], tuple[str | None, int]] = {}
        for at, touch in enumerate(layout.touches):
            self.touches.setdefault(touch[:2], []).append(touch)
            if touch[:2] not in sources or touch.change.period:
                sources[touch[:2]] = self._period(touch.change), at
        self.project, self.link = np.array(list(sources), dtype=np.intp).reshape(-1, 2).T
        self.before, self.after = (
            _values([(states[name][side], at) for name, at in sources.values()]) for side in (0, 1)
        )
        # By project: the links that are touched while it is being built.
        self.works: dict[int, list[int]] = {}
        for touch in works.touches if works else ():
            if touch.project >= count and touch.link < model.network.num_links:
                self.works.setdefault(builders[touch.project - count], []).append(touch.link)
        return ""

    def _period(self, change: LinkChange) -> str | None:
        return change.period[0] if change.period else None

    def _refuse(self, error: str) -> None:
        left = [at for at in range(len(self.projects)) if at not in self.refusals]
        blamed = [at for at in self.named_in(error) if at in left][:1]
        if not left:
            raise InputError(error)
        self.refusals |= dict.fromkeys(blamed or left, error)

    @cached_property
    def _mentions(self) -> tuple[re.Pattern[str], dict[str, int]]:
        known = {f"project {project.name}": at for at, project in enumerate(self.projects)}
        for at, project in enumerate(self.projects):
            known |= {change.source: at for change in project.changes if change.source}
        longest_first = sorted(known, key=len, reverse=True)
        return re.compile(rf"({'|'.join(map(re.escape, longest_first))})(?!\w)"), known

    def named_in(self, message: str) -> list[int]:
        """The projects that a message names, or whose rows it names, in that order."""
        pattern, known = self._mentions
        return list(dict.fromkeys(known[mention] for mention in pattern.findall(message)))

    @cached_property
    def rows_of(self) -> list[Indices]:
        """By project."""
        return [np.flatnonzero(self.project == at) for at in range(len(self.projects))]

    def actions(self, row: int) -> list[str]:
        touches = self.touches[self.project[row], self.link[row]]
        return list(dict.fromkeys(touch.change.action for touch in touches))

    @cached_property
    def length(self) -> Floats:
        """By row: the link's length once it is built or, if it is closed, before."""
        after, before = self.after["length"], self.before["length"]
        return np.asarray(np.nan_to_num(np.where(np.isnan(after), before, after)))

    @cached_property
    def lane_length(self) -> Floats:
        """By row: the lanes that are added, times the length. NaN where lanes are not known."""
        before, after = (
            np.where(np.isnan(side["length"]), 0.0, side["lanes"])
            for side in (self.before, self.after)
        )
        return np.asarray(np.where(self.length > 0, (after - before) * self.length, np.nan))

    def road_length(self, links: Indices, lengths: Floats) -> float:
        """Along the centre line: the two directions of a road count once."""
        roads = self.roads
        ends = list(zip(roads.tail[links].tolist(), roads.head[links].tolist(), strict=True))
        listed = set(ends)
        is_half = np.array([(head, tail) in listed for tail, head in ends], dtype=bool)
        steps = (roads.points[roads.head[links]] - roads.points[roads.tail[links]])[~is_half]
        if np.hypot(*steps.sum(axis=0)) < _CANCELLING * np.hypot(*steps.T).sum():
            is_half[:] = True
        return float(lengths @ np.where(is_half, 0.5, 1.0))

    def termini(self, links: list[int]) -> str:
        """As in ` between Oak Road and Elm Street`, if the links end at two named streets."""
        roads, names = self.roads, self.layout.full.name
        pairs = {frozenset(roads.nodes_of([link])) for link in links}
        degrees = Counter(node for pair in pairs for node in pair)
        crossings = []
        for node in sorted(node for node, degree in degrees.items() if degree == 1):
            meeting = set(names[[*roads.leaving[node], *roads.entering[node]]].tolist())
            crossings.append(min(meeting - {"", *names[links].tolist()}, default=""))
        ends = list(dict.fromkeys(crossings))
        return " between {} and {}".format(*ends) if len(ends) == 2 and all(ends) else ""

    @cached_property
    def unit_costs(self) -> Floats:
        """By project: its cost for each lane and unit of length that it adds, or NaN."""
        added = np.array([self.lane_length[rows].sum() for rows in self.rows_of])
        costs = np.array([project.cost for project in self.projects])
        return np.asarray(costs / np.where(added > 0, added, np.nan))

    @cached_property
    def overlaps(self) -> list[Overlap]:
        shared: dict[tuple[int, int], list[int]] = {}
        for link, touches in self.layout.touches_of.items():
            for pair in combinations(dict.fromkeys(touch.project for touch in touches), 2):
                shared.setdefault(pair, []).append(link)
        return [
            Overlap(*pair, np.array(links), self._outcome(*pair, links))
            for pair, links in sorted(shared.items())
        ]

    def _outcome(self, earlier: int, later: int, links: list[int]) -> str:
        """What holds on their shared links if both are built."""
        one, other = self.projects[earlier], self.projects[later]
        if set(one.groups) & set(other.groups):
            return "they are alternatives, of one group"
        clashes: set[str] = set()
        for link in links:
            first, second = ([t.change for t in self.touches[p, link]] for p in (earlier, later))
            for project, changes in ((one, first), (other, second)):
                if any(change.action == "close" for change in changes):
                    return f"{project.name} closes what the other changes"
            clashes |= _set_by(first) & _set_by(second)
        if clashes:
            return f"both set {listing(sorted(clashes))}, and {other.name} holds"
        return "their changes combine"

    def doubts(self) -> Iterator[str]:
        """What is allowed, but is more often a mistake."""
        known = self.unit_costs[self.unit_costs > 0]
        usual = float(np.median(known)) if len(known) >= _LEAST_COMPARED else np.nan
        for at, project in enumerate(self.projects):
            told = [*self._doubts_of_links(at)]
            if not project.cost and not project.baseline:
                told.append("it costs nothing")
            if not (project.changes or project.yearly_benefit or self._is_needed(project)):
                told.append("it has no links and no yearly_benefit, so nothing speaks for it")
            ratio = self.unit_costs[at] / usual
            if ratio > _COST_FACTOR or 0 < ratio < 1 / _COST_FACTOR:
                times = amount(float(f"{ratio:.2g}"))
                told.append(
                    f"for the lanes that it adds, it costs {times} times as much as the median "
                    "project. Are its cost and its ends right?"
                )
            yield from (f"project {project.name}: {text}" for text in told)
        for overlap in self.overlaps:
            if self._are_twins(overlap):
                one, other = (self.projects[at].name for at in (overlap.one, overlap.other))
                yield f"project {other} does the same to the same links as project {one}"

    def _is_needed(self, project: Project) -> bool:
        is_required = any(project.name in other.requires for other in self.projects)
        return is_required or project.committed or project.baseline

    def _doubts_of_links(self, project: int) -> Iterator[str]:
        rows, roads, full = self.rows_of[project], self.roads, self.layout.full
        links = self.link[rows]
        changes = [touch.change for link in links.tolist() for touch in self.touches[project, link]]
        is_old = links < self.model.network.num_links
        if len(on_connectors := links[roads.is_connector[links] & is_old]):
            named = listing(map(full.describe_link, on_connectors.tolist()), most=2)
            yield f"it changes a centroid connector, which is no real road: {named}"
        ends = set(zip(roads.tail[links].tolist(), roads.head[links].tolist(), strict=True))
        is_one_direction = not any((head, tail) in ends for tail, head in ends)
        is_plain = all(c.action == "change" and not c.period for c in changes)
        if len(links) and is_one_direction and is_plain and not roads.is_one_way[links].any():
            yield "it changes only one direction of a two-way road. For both, set two_way"
        if (unit := self.model.units.length) and len(rows):
            with np.errstate(all="ignore"):
                before, after = (
                    side["length"][rows] / side["free_flow_time"][rows]
                    for side in (self.before, self.after)
                )
            speeds = after * METRES[unit] / 1000 * self.model.units.per_hour
            is_odd = (speeds > 0) & ((speeds < _SLOWEST) | (speeds > _FASTEST))
            for row in np.flatnonzero(is_odd & ~np.isclose(before, after))[:1].tolist():
                yield (
                    f"its length and time give {full.describe_link(links[row])} a free speed of "
                    f"{amount(speeds[row].round(1))} km/h"
                )

    def _are_twins(self, overlap: Overlap) -> bool:
        pair = overlap.one, overlap.other
        if any(len(self.rows_of[at]) != len(overlap.links) for at in pair):
            return False
        one, other = (self.projects[at] for at in pair)
        if set(one.groups) & set(other.groups) or one.name in other.requires:
            return False
        return all(
            [_said(t.change) for t in self.touches[pair[0], link]]
            == [_said(t.change) for t in self.touches[pair[1], link]]
            for link in overlap.links.tolist()
        )

    def link_columns(self) -> dict[str, Any]:
        """The columns of project_links.csv."""
        full, names = self.layout.full, [project.name for project in self.projects]
        pairs = list(self.touches)
        total = np.bincount(self.project, self.length, len(names))[self.project]
        count = np.bincount(self.project, minlength=len(names))[self.project]
        share = np.divide(self.length, total, out=1 / count, where=total > 0)
        metres = METRES.get(self.model.units.length or "", np.nan)
        columns: dict[str, Any] = {
            "project": [names[at] for at in self.project.tolist()],
            **{"link": full.link_ids[self.link], "from": full.from_node[self.link]},
            **{"to": full.to_node[self.link], "name": full.name[self.link]},
            "action": [";".join(self.actions(row)) for row in range(len(pairs))],
            "period": [
                ";".join(dict.fromkeys(p for t in self.touches[pair] for p in t.change.period))
                for pair in pairs
            ],
        }
        for name in _COMPARED:
            columns |= {f"{name}_before": self.before[name], f"{name}_after": self.after[name]}
        return columns | {
            "lane_km_added": self.lane_length * metres / 1000,
            "cost": np.array([project.cost for project in self.projects])[self.project] * share,
            "shared_with": [
                ";".join(
                    names[other]
                    for other in dict.fromkeys(t.project for t in self.layout.touches_of[link])
                    if other != project
                )
                for project, link in pairs
            ],
        }


def _values(links: Sequence[tuple[Any, int]]) -> dict[str, Any]:
    """The compared columns of links that are each given as a network and a position in it."""
    networks = {id(network): network for network, _ in links}
    is_open = [np.isfinite(network.free_flow_time[at]) for network, at in links]
    found = {}
    for name in _COMPARED:
        columns = {key: getattr(network, name) for key, network in networks.items()}
        values = [columns[id(network)][at] for network, at in links]
        is_text = name in ("link_type", "allowed_uses")
        array = np.array(values, dtype=object if is_text else float)
        found[name] = np.where(is_open, array, "" if is_text else np.nan)
    return found


def _set_by(changes: Sequence[LinkChange]) -> set[str]:
    names = {name for change in changes for name in change.columns} - {"name", "geometry"}
    return names | {"free_speed" for change in changes if change.free_speed is not None}


def _said(change: LinkChange) -> LinkChange:
    """A change without its place."""
    return replace(change, from_node=0, to_node=0, link=None, two_way=False, attributes={})
