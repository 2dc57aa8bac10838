"""The road network: directed links and their travel time functions."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from copy import copy
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..support.arguments import number, require_type, whole_number
from ..support.arrays import (
    Flags,
    Floats,
    Indices,
    Texts,
    frozen,
    number_column,
    table_column,
    text_column,
)
from ..support.ids import Id, Ids, id_column, joined, numbered, positions
from ..support.limits import check_count, check_length
from ..support.messages import Journal
from ..support.text import html_table, listing
from ..tables.sheet import headings_of
from ..tables.typos import check_text_ends
from .absurd_links import open_roads, warn_of_absurd_links
from .curves import BPR_DEFAULTS, checked_curves, completed, function_numbers
from .link_finder import LinkFinder
from .link_frames import links_of_frame, spare_columns
from .lookup import Lookup
from .network_ids import checked_coordinates, checked_zones, unique_link_ids
from .topology import Topology
from .turns import Turns
from .units import Units
from .zero_cells import warn_of_zeros

LINK_PARAMETERS = ("capacity", "free_flow_time", "b", "power", "length", "toll")
DEFAULT_PARAMETERS = BPR_DEFAULTS | {"length": 0.0, "toll": 0.0}
# The columns that most networks lack, each with what a link has then.
OPTIONAL_COLUMNS: dict[str, float | str] = {
    **{"preload": 0.0, "capacity_factor": 1.0, "lanes": math.nan, "ref_volume": math.nan},
    "linear_term": 0.0,
    **dict.fromkeys(("delay_function", "allowed_uses", "name", "link_type", "geometry"), ""),
}
_PLAIN_HEADINGS = {"from_node", "from", "to_node", "to", "link_ids", "link", *LINK_PARAMETERS}
_SETTINGS = (
    *("first_thru_node", "zones", "toll_factor", "distance_factor"),
    *("demand_multiplier", "curves", "u_turns", "capacity_per_lane", "units", "crs"),
)
_NO_UNITS = Units()
# In a `link_table`, the entries of these keywords stand under a prefix and their own names.
ATTRIBUTE = "attribute:"
_PREFIXES = {"class_tolls": "toll_", "attributes": ATTRIBUTE}


class Network:
    """Directed links, by default with time `free_flow_time * (1 + b * (flow / capacity) ** power)`.

    Give the columns as keywords, or as a data frame or dict, whose headings mean what they do in
    a file of links. One value stands for all links. The arrays are copied.

    A link with an infinite time, or with no capacity where its time depends on flow, is closed.

    >>> import roadwright as rw
    >>> rw.Network(from_node=[1, 2], to_node=[2, 3], capacity=900, free_flow_time=[4, 6])
    <Network: 3 nodes, 2 links>

    Args:
        b, power: The delay function's alpha and beta.
        link_ids: Names for the links, by default 1, 2, 3 and so on.
        first_thru_node: Nodes with a lower number start and end trips but carry no through traffic.
        no_through_nodes: More such nodes, by id.
        coordinates: `(x, y)` by node id, for maps.
        zones: The node of each zone, if demand names zones and not nodes.
        toll_factor: Time that drivers give to save one unit of toll.
        distance_factor: Time that drivers give to save one unit of length.
        demand_multiplier: Scales any demand that has no multiplier of its own.
        delay_function: `bpr`, `conical`, `akcelik` or the name of one of the `curves`.
        curves: By name: points (flow over capacity, factor on the free-flow time).
        linear_term: Adds `linear_term * flow / capacity` within the brackets of the BPR function.
        preload: Traffic that is always there, in car equivalents.
        capacity_factor: Multiplies the capacity, as a period's does.
        allowed_uses: The classes that may use a link, such as `"car;bus"`; empty for all.
        class_tolls: By class: its toll on each link, or NaN where it pays `toll`.
        turns: A `Turns`, or a table of them.
        u_turns: Whether, among `turns`, a U-turn that is not listed is allowed.
        capacity_per_lane: Whether the table's capacities, and a project's that gives `lanes`, are
            of one lane. The attribute `capacity` is always the whole link's.
        ref_volume: Counted or published volumes, NaN where there is none.
        name, link_type: Shown with the results.
        geometry: Each link's line, as well-known text in the coordinates of `crs`.
        attributes: By name: any other number for each link, such as an effect's rate, or NaN.
            Names that begin with an underscore are the readers' own.
    """

    linear_term: Floats
    preload: Floats
    capacity_factor: Floats
    lanes: Floats
    ref_volume: Floats
    delay_function: Texts
    allowed_uses: Texts
    name: Texts
    link_type: Texts
    geometry: Texts

    def __init__(
        self,
        table: Any = None,
        *,
        from_node: ArrayLike | None = None,
        to_node: ArrayLike | None = None,
        capacity: ArrayLike | None = None,
        free_flow_time: ArrayLike | None = None,
        b: ArrayLike | None = None,
        power: ArrayLike | None = None,
        length: ArrayLike | None = None,
        toll: ArrayLike | None = None,
        link_ids: ArrayLike | None = None,
        first_thru_node: int | None = None,
        no_through_nodes: Iterable[Id] = (),
        coordinates: Mapping[Any, tuple[float, float]] | None = None,
        zones: Mapping[Any, Id] | None = None,
        toll_factor: float = 0.0,
        distance_factor: float = 0.0,
        demand_multiplier: float = 1.0,
        delay_function: ArrayLike | None = None,
        curves: Mapping[str, Any] | None = None,
        linear_term: ArrayLike | None = None,
        preload: ArrayLike | None = None,
        capacity_factor: ArrayLike | None = None,
        allowed_uses: ArrayLike | None = None,
        class_tolls: Mapping[str, ArrayLike] | None = None,
        turns: Any = None,
        u_turns: bool = False,
        lanes: ArrayLike | None = None,
        capacity_per_lane: bool | None = None,
        ref_volume: ArrayLike | None = None,
        name: ArrayLike | None = None,
        link_type: ArrayLike | None = None,
        geometry: ArrayLike | None = None,
        attributes: Mapping[str, ArrayLike] | None = None,
        units: Units = _NO_UNITS,
        crs: str | None = None,
    ) -> None:
        arguments = locals()
        names = ("from_node", "to_node", "link_ids", *LINK_PARAMETERS, *OPTIONAL_COLUMNS)
        given = {column: arguments[column] for column in names if arguments[column] is not None}
        require_type("units", units, Units)
        is_like_a_file = table is not None and not _PLAIN_HEADINGS.issuperset(headings_of(table))
        if is_like_a_file:
            given |= {f"toll_{key}": values for key, values in (class_tolls or {}).items()}
            given, links = links_of_frame(table, given, capacity_per_lane, units)
            table, per_lane = None, capacity_per_lane
            class_tolls, capacity_per_lane = given["class_tolls"], given["capacity_per_lane"]
            attributes = {**given["attributes"], **(attributes or {})}
        self._set_ends(table, given)
        self.curves = checked_curves(curves or {})
        self._set_columns(table, given, class_tolls or {})
        self.attributes = {
            str(key): number_column(key, values, self.num_links, self.describe_link, gaps=True)
            for key, values in (attributes or {}).items()
        }

        if first_thru_node is not None:
            first_thru_node = whole_number("first_thru_node", first_thru_node)
        self.first_thru_node = first_thru_node
        through = self._through_flags(id_column("no_through_nodes", list(no_through_nodes)))
        self.topology = Topology(self._ends[0], self._ends[1], through)
        self.coordinates = checked_coordinates(coordinates or {})
        self.zones = checked_zones(zones or {})
        self.toll_factor = number("toll_factor", toll_factor)
        self.distance_factor = number("distance_factor", distance_factor)
        self.demand_multiplier = number("demand_multiplier", demand_multiplier)
        require_type("u_turns", u_turns, bool)
        self.u_turns, self.capacity_per_lane = u_turns, bool(capacity_per_lane)
        self.units, self.crs = units, crs
        self.turns: Turns | None = (
            turns if turns is None or isinstance(turns, Turns) else Turns(turns)
        )
        self._check_turns()
        # The files that it was read from, which a report must not replace.
        self.source_files: tuple[Path, ...] = ()
        self.journal = Journal()
        self.lookup: Lookup | None = None
        # What the user said of routes through zones, which a reader has applied.
        self.through_zones: bool | None = None
        # Those of a frame's other columns that a model's effects name become `attributes`.
        self.spare_columns = spare_columns(links) if is_like_a_file else {}
        if is_like_a_file:
            warn_of_zeros(links, links.table, open_roads(self), per_lane=per_lane)
            warn_of_absurd_links(self, "the table")

    def _set_ends(self, table: Any, given: Mapping[str, Any]) -> None:
        from_node = table_column(table, given.get("from_node"), ("from_node", "from"))
        to_node = table_column(table, given.get("to_node"), ("to_node", "to"))
        check_length("links", from_node, to_node)
        tails, heads = id_column("from_node", from_node), id_column("to_node", to_node)
        links = len(tails)
        if len(heads) != links:
            raise InputError(f"from_node has {links} values but to_node has {len(heads)}")
        if table is not None:
            check_text_ends(("from_node", "to_node"), tails, heads, "nodes")
        nodes, ends = numbered(joined(tails, heads))
        check_count("nodes", len(nodes))
        self._ends = frozen(ends.reshape(2, links))
        self.nodes: Ids = frozen(nodes)
        self.from_node: Ids = frozen(nodes[ends[:links]])
        self.to_node: Ids = frozen(nodes[ends[links:]])
        ids = table_column(
            table, given.get("link_ids"), ("link_ids", "link"), np.arange(1, links + 1)
        )
        self.link_ids: Ids = unique_link_ids(ids, links)

    def _set_columns(self, table: Any, given: Mapping[str, Any], tolls: Mapping[str, Any]) -> None:
        links, describe = self.num_links, self.describe_link

        def column(name: str, usual: float | None, **allowed: bool) -> Floats:
            values = table_column(table, given.get(name), (name,), usual)
            return number_column(name, values, links, describe, **allowed)

        self.capacity = column("capacity", None, infinite=True)
        self.free_flow_time = column("free_flow_time", None, infinite=True)
        self.length, self.toll = column("length", 0.0), column("toll", 0.0)
        # The optional columns that it has.
        self.columns = tuple(name for name in OPTIONAL_COLUMNS if name in given)
        for name in self.columns:
            usual = OPTIONAL_COLUMNS[name]
            if isinstance(usual, str):
                setattr(self, name, text_column(name, given[name], links))
            else:
                setattr(self, name, column(name, None, gaps=math.isnan(usual)))
        self.class_tolls = {
            str(name): number_column(f"toll_{name}", values, links, describe, gaps=True)
            for name, values in tolls.items()
        }
        if "delay_function" in self.columns:
            function = function_numbers(self.delay_function, self.curves, describe)
            b, power = (column(name, math.nan, gaps=True) for name in BPR_DEFAULTS)
            self.b, self.power = completed(function, b, power, self.length, describe)
        else:
            self.b, self.power = (column(name, usual) for name, usual in BPR_DEFAULTS.items())

    def __getattr__(self, name: str) -> Any:
        if name not in OPTIONAL_COLUMNS:
            raise AttributeError(f"a Network has no attribute {name!r}")
        usual = OPTIONAL_COLUMNS[name]
        return frozen(
            np.full(self.num_links, usual, dtype=object if isinstance(usual, str) else None)
        )

    @property
    def num_links(self) -> int:
        return len(self.link_ids)

    @property
    def num_nodes(self) -> int:
        return len(self.nodes)

    @property
    def no_through_nodes(self) -> Ids:
        return self.nodes[~self.topology.through]

    def replace(self, **changes: Any) -> Network:
        """A copy with some of the constructor's keywords changed.

        Where `link_ids` drops, adds or reorders links, the optional columns and the turns that are
        not given follow their links.
        """
        if changes.keys() == {"zones"}:
            changed = copy(self)
            changed.zones = checked_zones(changes["zones"] or {})
            return changed
        columns = link_table(self)
        if "link_ids" in changes:
            rows = positions(self.link_ids, id_column("link_ids", changes["link_ids"]))
            if len(rows) != self.num_links or (rows >= 0).all():
                optional = [name for name in columns if name in self.columns or is_prefixed(name)]
                columns |= {name: _taken(columns[name], name, rows) for name in optional}
        keywords = (
            {name: getattr(self, name) for name in _SETTINGS} | keywords_of(columns) | changes
        )
        if "no_through_nodes" not in changes:
            ends = joined(*(id_column(name, keywords[name]) for name in ("from_node", "to_node")))
            listed = self.nodes[~self.topology.through & ~self._below_first_thru_node()]
            keywords["no_through_nodes"] = listed[positions(ends, listed) >= 0]
        changed = Network(**keywords)
        if changes.keys().isdisjoint(("from_node", "to_node", "link_ids")):
            changed.spare_columns = self.spare_columns
        if "coordinates" not in changes:
            changed.coordinates = dict(self.coordinates)
        if "turns" not in changes and self.turns is not None:
            changed.turns = self.turns
            if changes.keys() & {"from_node", "to_node", "link_ids"}:
                changed.turns = Turns.of(filter(LinkFinder(changed).turning, self.turns.rows))
        changed.source_files, changed.journal = self.source_files, self.journal
        changed.through_zones, changed.lookup = self.through_zones, self.lookup
        return changed

    def __repr__(self) -> str:
        return f"<Network: {self.num_nodes:,} nodes, {self.num_links:,} links>"

    def _repr_html_(self) -> str:
        rows = {"Nodes": self.num_nodes, "Links": self.num_links, "Zones": len(self.zones) or None}
        rows["Turns with a rule"] = len(self.turns) if self.turns else None
        return html_table("Network", [*rows.items(), ("Also", ", ".join(self.columns) or None)])

    def describe_link(self, link: int) -> str:
        """The link at a position, as messages name it."""
        return f"link {self.link_ids[link]} ({self.from_node[link]} to {self.to_node[link]})"

    def node_positions(self, name: str, ids: ArrayLike) -> Indices:
        """Where the ids stand in `nodes`. An error calls them `name`."""
        wanted = id_column(name, ids)
        found = positions(self.nodes, wanted)
        if (found < 0).any():
            raise InputError(f"{name}: the network has no node {listing(wanted[found < 0])}")
        return found

    def zone_nodes(self, zones: Ids) -> Ids:
        """The node at which each zone's trips start and end."""
        if not self.zones:
            return zones
        found = positions(id_column("zones", list(self.zones)), zones)
        if (found < 0).any():
            raise InputError(
                f"the demand names zones that the network lacks: "
                f"{listing(np.unique(zones[found < 0]))}. If it names nodes, read the network "
                'with --zones node_id (in Python, zones="node_id")'
            )
        return id_column("zones", list(self.zones.values()))[found]

    def _check_turns(self) -> None:
        finder, seen = LinkFinder(self), set[tuple[int, int]]()
        for turn in self.turns.rows if self.turns else ():
            place = f"{turn.source}: " if turn.source else ""
            if not (pairs := finder.turning(turn)):
                raise InputError(f"{place}the network has no two links that make {turn}")
            if not seen.isdisjoint(pairs):
                raise InputError(f"{place}{turn} is listed twice")
            seen.update(pairs)

    def _below_first_thru_node(self) -> Flags:
        if self.first_thru_node is None:
            return np.zeros(self.num_nodes, dtype=bool)
        if self.nodes.dtype.kind == "i":
            return self.nodes < self.first_thru_node
        first = self.first_thru_node
        return np.array([node.isdecimal() and int(node) < first for node in self.nodes.tolist()])

    def _through_flags(self, listed: Ids) -> Flags:
        through = ~self._below_first_thru_node()
        through[self.node_positions("no_through_nodes", listed)] = False
        return frozen(through)


def link_table(network: Network) -> dict[str, Any]:
    """Every column that the network has, with `toll_<class>` and `attribute:<name>`."""
    names = ("from_node", "to_node", "link_ids", *LINK_PARAMETERS, *network.columns)
    table = {name: getattr(network, name) for name in names}
    for keyword, prefix in _PREFIXES.items():
        table |= {prefix + name: values for name, values in getattr(network, keyword).items()}
    return table


def keywords_of(columns: Mapping[str, Any]) -> dict[str, Any]:
    """Some columns of a `link_table` as the keywords of a `Network`."""
    keywords = {name: values for name, values in columns.items() if not is_prefixed(name)}
    for keyword, prefix in _PREFIXES.items():
        names = (name for name in columns if name.startswith(prefix))
        keywords[keyword] = {name.removeprefix(prefix): columns[name] for name in names}
    return keywords


def is_prefixed(column: str) -> bool:
    """Whether a column of a `link_table` is a class's toll or an attribute."""
    return column.startswith(tuple(_PREFIXES.values()))


def with_closed_zones(network: Network, zones: Ids) -> Network:
    """The network with no through traffic at these zones."""
    nodes = positions(network.nodes, network.zone_nodes(zones))
    through = network.topology.through.copy()
    through[nodes[nodes >= 0]] = False
    is_same = np.array_equal(through, network.topology.through)
    return network if is_same else network.replace(no_through_nodes=network.nodes[~through])


def usual_value(column: str) -> float | str:
    """What a link has in a column that says nothing of it."""
    return (DEFAULT_PARAMETERS | OPTIONAL_COLUMNS).get(column, math.nan)


def _taken(values: Any, column: str, rows: Indices) -> Any:
    """The row -1 is a new link."""
    return np.append(values, np.array([usual_value(column)], dtype=values.dtype))[rows]
