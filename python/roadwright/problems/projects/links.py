"""Finds the links and turns that projects touch, and adds the links that they build."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...model.corridors.finder import CorridorFinder
from ...model.link_finder import LinkFinder, reverse_id
from ...model.model import Model
from ...model.network import Network, keywords_of, link_table, usual_value
from ...model.projects import LinkChange, Project
from ...model.turns import Turn
from ...support.ids import Id, Ids, id_column, joined
from ...support.messages import warn
from ...support.text import listing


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


class Layout:
    """Where some projects lie in a network.

    Attributes:
        full: The network, and after its own links each one that a project adds.
    """

    def __init__(self, network: Network, projects: Sequence[Project]) -> None:
        self.network, self.projects = network, projects
        self.touches: list[Touch] = []
        self.turn_touches: list[TurnTouch] = []
        self._added: list[LinkChange] = []
        self._owners: dict[object, list[int]] = {}
        finder, corridors = LinkFinder(network), CorridorFinder(network)
        for index, change, place in self._changes():
            if change.via is None:
                for one in corridors.per_link(change, place, projects[index].changes):
                    self._touch_links(finder, index, one, place)
        self.full = self.extended(network)
        finder = LinkFinder(self.full)
        for index, change, place in self._changes():
            if change.via is not None:
                self._touch_turns(finder, index, change, place)

    def _changes(self) -> Iterator[tuple[int, LinkChange, str]]:
        for index, project in enumerate(self.projects):
            for change in project.changes:
                yield (
                    index,
                    change,
                    f"{change.source}: " * bool(change.source) + f"project {project.name}",
                )

    def _touch_links(self, finder: LinkFinder, index: int, change: LinkChange, place: str) -> None:
        if change.action == "add":
            name = None if change.link is None else reverse_id(change.link)
            back = replace(change, from_node=change.to_node, to_node=change.from_node, link=name)
            for one in [change, back][: 1 + bool(change.two_way)]:
                self.touches.append(
                    Touch(index, self.network.num_links + len(self._added), one, place)
                )
                self._added.append(one)
            return
        link = finder.one(
            change.link, (change.from_node, change.to_node), place, f" to {change.action}"
        )
        for one_link in [link, finder.opposite(link, place)] if change.two_way else [link]:
            self._claim(one_link, self.network.describe_link(one_link), index, place)
            self.touches.append(Touch(index, one_link, change, place))

    def _touch_turns(self, finder: LinkFinder, index: int, change: LinkChange, place: str) -> None:
        nodes = change.from_node, change.via, change.to_node
        for way in [nodes, nodes[::-1]][: 1 + bool(change.two_way)]:
            turn = Turn(way, None, 0.0)  # type: ignore[arg-type]
            if not (pairs := finder.turning(turn)):
                raise InputError(f"{place}: no two links make {turn}")
            if not self.full.topology.through[self.full.topology.head[pairs[0][0]]]:
                raise InputError(
                    f"{place}: no route makes {turn}, as none passes through that zone"
                )
            for pair in pairs:
                self._claim(pair, str(turn), index, place)
                self.turn_touches.append(TurnTouch(index, pair, change, place))

    def _claim(self, key: object, name: str, index: int, place: str) -> None:
        project = self.projects[index]
        for other in map(self.projects.__getitem__, self._owners.setdefault(key, [])):
            if other is project:
                raise InputError(f"{place} touches {name} twice")
            if project.group is None or project.group != other.group:
                raise InputError(
                    f"{place} touches {name}, as project {other.name} does; "
                    "only projects of one group may touch the same link"
                )
        self._owners[key].append(index)

    def extended(self, network: Network) -> Network:
        """The network, in any period, with the added links. Their touches give their parameters."""
        if not self._added:
            return network
        columns = link_table(network)
        for name, values in columns.items():
            if name == "link_ids":
                columns[name] = _with_new_ids(values, self._added)
            elif name.endswith("_node"):
                columns[name] = joined(
                    values,
                    id_column(
                        name, np.array([getattr(c, name) for c in self._added], dtype=object)
                    ),
                )
            else:
                usual = 1.0 if name in ("capacity", "free_flow_time") else usual_value(name)
                columns[name] = np.append(values, np.full(len(self._added), usual, values.dtype))
        for name in ("name", "link_type", "geometry"):
            if any(labels := [getattr(change, name) or "" for change in self._added]):
                columns[name] = np.append(getattr(network, name), np.array(labels, dtype=object))
        if "capacity_factor" in columns:
            # As a rule it stands for the length of the period, which holds for new links too.
            columns["capacity_factor"][network.num_links :] = np.median(network.capacity_factor)
        return network.replace(**keywords_of(columns))

    def warn_of_dead_ends(self, model: Model) -> None:
        """A new node that leads nowhere is most often a mistyped id."""
        network, full = self.network, self.full
        if full.num_nodes == network.num_nodes:
            return
        zones = (network.zone_nodes(demand.zones) for demand in model.demand.values())
        known = set(map(str, joined(network.nodes, *zones).tolist()))
        neighbours: dict[Id, set[Id]] = {}
        new = slice(network.num_links, None)
        for tail, head in zip(
            full.from_node[new].tolist(), full.to_node[new].tolist(), strict=True
        ):
            neighbours.setdefault(tail, set()).add(head)
            neighbours.setdefault(head, set()).add(tail)
        if ends := [n for n, near in neighbours.items() if str(n) not in known and len(near) < 2]:
            warn(f"projects add links to nodes that lead nowhere: {listing(ends)}")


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
