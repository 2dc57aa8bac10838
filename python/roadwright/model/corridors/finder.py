"""From a change that names a corridor to the changes of its links."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary, proxy

import numpy as np

from ...errors import InputError
from ...support.arrays import Flags
from ...support.messages import warn
from ..link_finder import reverse_id
from ..network import Network
from ..projects import LinkChange, Project
from .by_line import Tell, runs_by_line
from .by_name import StreetSearch, link_sizes
from .junctions import known_street
from .new_nodes import new_nodes
from .new_roads import new_road
from .road_map import RoadMap, Run

# What a row gives for a whole corridor. Every other value holds on each of its links.
_TOTALS = ("length", "free_flow_time", "toll")
# By network, for as long as it lives: its map, and by place the runs found and what was told of
# them. `check`, sweeps and appraisals lay the same projects out many times.
_KNOWN: WeakKeyDictionary[Network, tuple[RoadMap, dict[object, tuple[list[Run], list[str]]]]]
_KNOWN = WeakKeyDictionary()


class CorridorFinder:
    """Places changes in one network. Changes that name their link by its ends cost nothing.

    The new roads of `projects` may meet at nodes that the network lacks.
    """

    def __init__(self, network: Network, projects: Sequence[Project] = ()) -> None:
        self.network = network
        if network not in _KNOWN:
            _KNOWN[network] = RoadMap(proxy(network)), {}
        self.roads, self._matched = _KNOWN[network]
        self._new_nodes = new_nodes(self.roads, projects)

    def per_link(
        self,
        change: LinkChange,
        place: str,
        siblings: Sequence[LinkChange] = (),
        usable: Flags | None = None,
    ) -> list[LinkChange]:
        """Changes that each name one link, and mean together what `change` means.

        Args:
            place: Begins every error and warning.
            siblings: The changes of the same project.
            usable: By link: whether a corridor may run on it. By default all may.
        """
        if change.two_way is None:
            return [replace(change, two_way=self._names_both_ways(change, siblings))]
        is_drawn = change.geometry and (change.action == "add" or _has_no_ends(change))
        if change.along is None and not is_drawn:
            return [change]
        if usable is None:
            usable = np.ones(self.roads.network.num_links, dtype=bool)
        told: list[str] = []
        try:
            if change.action == "add":
                changes = [new_road(self.roads, change, usable, self._new_nodes, told.append)]
            else:
                where = change.along, change.from_node, change.to_node, change.geometry, change.crs
                key = *where, change.two_way, np.flatnonzero(~usable).tobytes()
                if key not in self._matched:
                    self._matched[key] = self._runs(change, usable, told.append), told.copy()
                runs, told[:] = self._matched[key]
                changes = [one for run in runs for one in self._spread(change, run, told.append)]
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        for message in dict.fromkeys(told):
            warn(f"{place}: {message}")
        return changes

    def _names_both_ways(self, change: LinkChange, siblings: Sequence[LinkChange]) -> bool:
        """The id of a two-way row does, unless the project has a row for the way back too."""
        back = reverse_id(change.link)
        return back in self.roads.link_ids and not any(
            (other.link, other.period, other.during) == (back, change.period, change.during)
            for other in siblings
        )

    def _runs(self, change: LinkChange, usable: Flags, tell: Tell) -> list[Run]:
        roads, two_way = self.roads, bool(change.two_way)
        if change.along is None:
            usable = usable & ~roads.is_connector
        else:
            search = StreetSearch(roads, known_street(roads, change.along, usable), usable, tell)
            if change.from_node is not None and change.to_node is not None:
                return search.runs(change.from_node, change.to_node, two_way=two_way)
            usable = search.is_named | (usable & ~roads.is_connector & (roads.network.name == ""))
        line = roads.in_metres(roads.drawn(change.geometry or "", change.crs))
        return runs_by_line(roads, line, usable, tell, two_way=two_way)

    def _spread(self, change: LinkChange, run: Run, tell: Tell) -> list[LinkChange]:
        """A length, a time or a toll is of the whole run, and its links share it by length."""
        network = self.roads.network
        run = list(dict.fromkeys(run))
        sizes = link_sizes(self.roads, run)[run]
        totals = {n: change.parameters[n] for n in _TOTALS if n in change.parameters}
        if len(run) > 1 and (change.toll or any(change.class_tolls.values())):
            tell(
                "the toll is read as that of the whole corridor, and shared among its links by "
                "length. To charge it at one point, give that link a row"
            )
        changes = []
        for link, share in zip(run, (sizes / sizes.sum()).tolist(), strict=True):
            values: dict[str, Any] = {name: total * share for name, total in totals.items()}
            values["class_tolls"] = {name: x * share for name, x in change.class_tolls.items()}
            values |= {
                "link": network.link_ids[link : link + 1].tolist()[0],
                "from_node": network.from_node[link : link + 1].tolist()[0],
                "to_node": network.to_node[link : link + 1].tolist()[0],
            }
            changes.append(
                replace(change, **values, two_way=False, along=None, geometry=None, crs=None)
            )
        return changes


def _has_no_ends(change: LinkChange) -> bool:
    return change.from_node is None and change.link is None
