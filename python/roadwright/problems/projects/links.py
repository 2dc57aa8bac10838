"""Finds the links and turns that projects touch, and adds the links that they build."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count, islice
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...errors import InputError
from ...model.corridors.finder import CorridorFinder
from ...model.demand_parts import label_among
from ...model.geometry import line_text, points_of
from ...model.link_finder import LinkFinder, reverse_id
from ...model.network import Network, keywords_of, link_table, usual_value
from ...model.projects import LinkChange, Project
from ...model.turns import Turn
from ...model.units import Units
from ...support.arrays import Flags, Indices
from ...support.ids import Ids, id_column, joined
from .precedence import Precedence


class Touch(NamedTuple):
    """One project's change to one link. `place` names it in messages."""

    project: int
    link: int
    change: LinkChange
    place: str


class TurnTouch(NamedTuple):
    """One project's change to the turn between two `links`."""

    project: int
    links: tuple[int, int]
    change: LinkChange
    place: str


_AnyTouch = TypeVar("_AnyTouch", Touch, TurnTouch)


class Layout:
    """Where some projects lie in a network. Rows that hold only during works are left out.

    Args:
        units: Those of the model, where it knows more than the network does.
        periods: The model's. Without them, the periods that rows name are not checked.
        among: All projects, if these are only some. A new road may end where another begins.

    Attributes:
        existing: Finds the network's own links.
        full: The network, and after its own links each one that a project adds.
        touches, turn_touches: In the order of the projects and their rows.
        touches_of, touches_of_turn: By link or turn, in their order of precedence.
        targets: All links that are touched, in rising order, and then all turns.
    """

    def __init__(
        self,
        network: Network,
        projects: Sequence[Project],
        units: Units | None = None,
        periods: Collection[str] = (),
        among: Sequence[Project] = (),
    ) -> None:
        self.network, self.projects, self.periods = network, projects, tuple(periods)
        known, more = network.units, units or network.units
        self.units = replace(
            known, length=known.length or more.length, speed=known.speed or more.speed
        )
        self.precedence = Precedence(projects)
        rows = list(self._rows())
        self.existing, corridors = LinkFinder(network), CorridorFinder(network, among or projects)
        self._added: list[Touch] = []
        by_row = [self._add_links(corridors, *row) for row in rows]
        self.full = self.extended(network)
        places = _Places(self, corridors, self._added)
        for at in sorted(range(len(rows)), key=lambda at: self.precedence.rank[rows[at][0]]):
            if rows[at][1].via is None and rows[at][1].action != "add":
                by_row[at] = places.links(*rows[at])
        self.touches = [touch for touches in by_row for touch in touches]
        self.turn_touches = [
            touch for row in rows if row[1].via is not None for touch in places.turns(*row)
        ]
        self.touches_of: dict[int, list[Touch]] = self._by_target(self.touches)
        self.touches_of_turn: dict[tuple[int, int], list[TurnTouch]] = self._by_target(
            self.turn_touches
        )
        self.targets: list[int | tuple[int, int]] = [
            *sorted(self.touches_of),
            *self.touches_of_turn,
        ]

    def holds(self, change: LinkChange, period: str | None) -> bool:
        """Whether a row holds in a period or, for `None`, in all of them."""
        wanted = self.periods if period is None else [period]
        return not change.period or (bool(wanted) and set(wanted) <= set(change.period))

    @cached_property
    def named_periods(self) -> set[str]:
        """Those that some row is limited to."""
        touches: list[Touch | TurnTouch] = [*self.touches, *self.turn_touches]
        return {period for touch in touches for period in touch.change.period}

    @cached_property
    def pairs(self) -> Indices:
        """A row (project, place among the `targets`) for each link or turn of each project."""
        number = {target: at for at, target in enumerate(self.targets)}
        touches: list[Touch | TurnTouch] = [*self.touches, *self.turn_touches]
        pairs = dict.fromkeys((touch.project, number[touch[1]]) for touch in touches)
        return np.array(list(pairs), dtype=np.intp).reshape(-1, 2)

    @cached_property
    def pair_numbers(self) -> dict[tuple[int, object], int]:
        """By project and link or turn: its row of the `pairs`."""
        pairs = enumerate(self.pairs.tolist())
        return {(project, self.targets[target]): row for row, (project, target) in pairs}

    @cached_property
    def has_alternatives(self) -> Flags:
        """By target: whether it has several projects, of which at most one can be built."""
        projects_of: list[list[int]] = [[] for _ in self.targets]
        for project, target in self.pairs.tolist():
            projects_of[target].append(project)
        are = self.precedence.are_alternatives
        return np.array([len(some) > 1 and are(some) for some in projects_of], dtype=bool)

    @cached_property
    def is_shared(self) -> Flags:
        """By target: whether several projects can edit it together."""
        counts = np.bincount(self.pairs[:, 1], minlength=len(self.targets))
        return np.asarray((counts > 1) & ~self.has_alternatives)

    def _rows(self) -> Iterator[tuple[int, LinkChange, str]]:
        for index, project in enumerate(self.projects):
            for change in (change for change in project.changes if change.during is None):
                place = f"{change.source}: " * bool(change.source) + f"project {project.name}"
                try:
                    for period in change.period if self.periods else ():
                        label_among("period", period, self.periods)
                except InputError as error:
                    raise InputError(f"{place}: {error}") from None
                yield index, change, place

    def _add_links(
        self, corridors: CorridorFinder, index: int, change: LinkChange, place: str
    ) -> list[Touch]:
        first = len(self._added)
        if change.action == "add" and change.via is None:
            (change,) = corridors.per_link(change, place)
            name = None if change.link is None else reverse_id(change.link)
            back = replace(change, from_node=change.to_node, to_node=change.from_node, link=name)
            ends = {str(change.from_node), str(change.to_node)}
            # Between two new nodes, only the line tells which end is which.
            points = points_of(change.geometry or "")
            if len(points) > 1 and ends.isdisjoint(corridors.roads.node_by_id):
                back = replace(back, geometry=line_text(points[::-1]))
            for one in [change, back][: 1 + bool(change.two_way)]:
                link = self.network.num_links + len(self._added)
                self._added.append(Touch(index, link, one, place))
        return self._added[first:]

    def _by_target(self, touches: Sequence[_AnyTouch]) -> dict[Any, list[_AnyTouch]]:
        found: dict[Any, list[_AnyTouch]] = {touch[1]: [] for touch in touches}
        for touch in sorted(touches, key=lambda touch: self.precedence.rank[touch.project]):
            for earlier in reversed(found[touch[1]]):
                if earlier.project != touch.project:
                    break
                if _clash(earlier.change, touch.change):
                    raise InputError(f"{touch.place} touches {self._describe(touch)} twice")
            found[touch[1]].append(touch)
        return found

    def _describe(self, touch: Touch | TurnTouch) -> str:
        if isinstance(touch, Touch):
            return self.full.describe_link(touch.link)
        return "the turn from {} to {}".format(*map(self.full.describe_link, touch.links))

    def extended(self, network: Network) -> Network:
        """The network, in any period, with the added links. Their touches give their parameters."""
        if not self._added:
            return network
        if network is self.network and "full" in vars(self):
            return self.full
        columns, added = link_table(network), [touch.change for touch in self._added]
        for name, values in columns.items():
            if name == "link_ids":
                columns[name] = _with_new_ids(values, added)
            elif name.endswith("_node"):
                columns[name] = joined(
                    values,
                    id_column(name, np.array([getattr(c, name) for c in added], dtype=object)),
                )
            else:
                usual = 1.0 if name in ("capacity", "free_flow_time") else usual_value(name)
                columns[name] = np.append(values, np.full(len(added), usual, values.dtype))
        columns["length"][network.num_links :] = [change.length or 0.0 for change in added]
        for name in ("name", "link_type", "geometry"):
            if any(labels := [getattr(change, name) or "" for change in added]):
                columns[name] = np.append(getattr(network, name), np.array(labels, dtype=object))
        if "capacity_factor" in columns:
            # As a rule it stands for the length of the period, which holds for new links too.
            columns["capacity_factor"][network.num_links :] = np.median(network.capacity_factor)
        return network.replace(**keywords_of(columns))


class _Places:
    """Finds what the rows of a project name: links of the network, or of the projects that it
    stands on. It takes the projects in their order of precedence."""

    def __init__(self, layout: Layout, corridors: CorridorFinder, added: Sequence[Touch]) -> None:
        self._layout, self._added = layout, added
        self._existing, self._full = layout.existing, LinkFinder(layout.full)
        self._corridors, self._new_corridors = corridors, CorridorFinder(layout.full)
        self._adders = {touch.project for touch in added}
        # By project: the links that it closes at all times.
        self._closes: dict[int, set[int]] = {}

    def links(self, index: int, change: LinkChange, place: str) -> list[Touch]:
        layout, touches = self._layout, []
        foundations, siblings = layout.precedence.foundations(index), layout.projects[index].changes
        if foundations.isdisjoint(self._adders):
            changes, gone = self._corridors.per_link(change, place, siblings), set()
        else:
            gone = set().union(*(self._closes.get(other, ()) for other in foundations))
            usable = np.ones(layout.full.num_links, dtype=bool)
            usable[layout.network.num_links :] = [t.project in foundations for t in self._added]
            usable[list(gone)] = False
            changes = self._new_corridors.per_link(change, place, siblings, usable)
        for one in changes:
            links = [self._one(index, one, gone, place)]
            if one.two_way or (change.two_way is None and self._is_added_both_ways(links[0])):
                links.append(self._opposite(index, one, links[0], gone, place))
            touches += [Touch(index, link, one, place) for link in links]
        if change.action == "close" and layout.holds(change, None):
            self._closes.setdefault(index, set()).update(touch.link for touch in touches)
        return touches

    def turns(self, index: int, change: LinkChange, place: str) -> Iterator[TurnTouch]:
        topology, nodes = self._layout.full.topology, (change.from_node, change.via, change.to_node)
        for way in [nodes, nodes[::-1]][: 1 + bool(change.two_way)]:
            turn = Turn(way, None, 0.0)  # type: ignore[arg-type]
            if not (pairs := self._full.turning(turn)):
                raise InputError(f"{place}: no two links make {turn}")
            if not topology.through[topology.head[pairs[0][0]]]:
                raise InputError(
                    f"{place}: no route makes {turn}, as none passes through that zone"
                )
            yield from (TurnTouch(index, pair, change, place) for pair in pairs)

    def _one(self, index: int, change: LinkChange, gone: set[int], place: str) -> int:
        """A link of the network goes before one that is added between the same nodes, unless a
        project that this one stands on has closed it."""
        ends, purpose = (change.from_node, change.to_node), f" to {change.action}"
        if change.link is None:
            is_existing = not gone.issuperset(self._existing.between(*ends))
        else:
            is_existing = str(change.link) in self._existing.by_id
        if is_existing or not self._added:
            return self._existing.one(change.link, ends, place, purpose)
        if change.link is None:
            added = [at for at in self._full.between(*ends) if self._adder(at) is not None]
        else:
            added = [self._full.one(change.link, ends, place, purpose)]
        builders = {index, *self._layout.precedence.foundations(index)}
        visible = [link for link in added if self._adder(link) in builders]
        if added and not visible and not self._existing.between(*ends):
            adder = self._layout.projects[self._adder(added[0]) or 0].name
            raise InputError(
                f"{place}: {self._layout.full.describe_link(added[0])} is there only once project "
                f"{adder} is built. To {change.action} it, name {adder} under requires"
            )
        if len(visible) == 1:
            return visible[0]
        return (self._full if visible else self._existing).one(change.link, ends, place, purpose)

    def _opposite(
        self, index: int, change: LinkChange, link: int, gone: set[int], place: str
    ) -> int:
        full = self._layout.full
        ends = full.to_node[link], full.from_node[link]
        is_plain = self._adder(link) is None and not gone and self._existing.between(*ends)
        if is_plain or not self._added:
            return self._existing.opposite(link, place)
        if (back := self._full.by_id.get(reverse_id(full.link_ids[link]))) is not None:
            return back
        way_back = replace(change, from_node=ends[0], to_node=ends[1], link=None)
        return self._one(index, way_back, gone, place)

    def _is_added_both_ways(self, link: int) -> bool:
        name = reverse_id(self._layout.full.link_ids[link])
        return self._adder(link) is not None and name in self._full.by_id

    def _adder(self, link: int) -> int | None:
        place = link - self._layout.network.num_links
        return self._added[place].project if place >= 0 else None


def with_works(projects: Sequence[Project]) -> tuple[list[Project], list[int]]:
    """The projects, and after them the works of each as a project of its own; and for each of
    those, the place of the project that it builds."""
    builders = [at for at, one in enumerate(projects) if any(c.during for c in one.changes)]
    works = [
        Project(
            f"{project.name} (works)",
            0,
            [replace(c, during=None, works_share=None) for c in project.changes if c.during],
            requires=project.requires,
        )
        for project in map(projects.__getitem__, builders)
    ]
    return [*projects, *works], builders


def _clash(one: LinkChange, other: LinkChange) -> bool:
    """Whether two rows of one project say the same thing of a link in the same period."""
    if one.period and other.period and set(one.period).isdisjoint(other.period):
        return False
    actions = {one.action, other.action}
    if one.via is None and "add" in actions:
        return "close" in actions and not (one.period or other.period)
    return actions != {"change"} or not _said(one).isdisjoint(_said(other))


def _said(change: LinkChange) -> set[str]:
    others = ("penalty", "lanes_added", "capacity_multiplier", "free_speed")
    said = {name for name in others if getattr(change, name) is not None}
    return said | set(change.columns) | {f"{name}_multiplier" for name in change.effect_multipliers}


def _with_new_ids(ids: Ids, added: list[LinkChange]) -> Ids:
    taken = set(map(str, ids.tolist()))
    for change in added:
        if change.link is not None and str(change.link) in taken:
            place = f"{change.source}: " if change.source else ""
            raise InputError(f"{place}the id {change.link} of a link to add is in use already")
        taken.add(str(change.link))
    free = (number for number in count(len(ids) + 1) if str(number) not in taken)
    fresh = list(islice(free, len(added)))
    new = [name if c.link is None else c.link for c, name in zip(added, fresh, strict=True)]
    return joined(ids, id_column("link", np.array(new, dtype=object)))
