"""Which links to build at all, where traffic takes shortest paths."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...assignment.routing import Routing
from ...design.decisions import Decisions, one_design
from ...design.result import Result
from ...design.serving import served_demand
from ...design.shortest import ShortestPathSpace
from ...design.space import NetworkProblem
from ...design.wording import Wording
from ...errors import InputError, RowError
from ...model.demand import Demand
from ...model.network import Network
from ...support.arguments import require_type
from ...support.arrays import Flags, Floats, Indices, frozen, number_column, table_column
from ...support.ids import Id, Ids, id_column
from ...support.text import amount
from .link_rows import columns_of_frame

_MOST_NODES_WITHOUT_DEMAND = 3000
# Leaves room to square and sum costs without overflow.
_LARGEST_OBJECTIVE = 1e100


class FixedCharge(NetworkProblem):
    """Choose the links that give the least sum of building cost and routing cost.

    Give the columns as keywords, or as a data frame or dict with columns of the same names
    (`from`, `to` and `link` also serve). One value stands for all links. A design has a 0 or a 1
    for each link that does not exist yet, in the order given.

    >>> import roadwright as rw
    >>> links = {"from": [1, 2, 1], "to": [2, 3, 3], "unit_cost": 1, "fixed_cost": [5, 5, 30]}
    >>> trips = rw.Demand(origin=[1], destination=[3], volume=[10])
    >>> result = rw.solve(rw.FixedCharge(links, trips))
    >>> result.design.tolist(), result.objective
    ([1, 1, 0], 30.0)

    Args:
        demand: By default one unit between every ordered pair of nodes.
        unit_cost: What one unit of flow pays to use the link.
        fixed_cost: What it costs to build the link.
        directed: Whether flow may only go from `from_node` to `to_node`. By default false.
        existing: Whether the link is there already, in which case it is free and stays open.
        link_ids: Names for the links, by default such as `3-7`, or `3->7` if directed.
        group: At most one link of a group is built. `None` or `""` for no group.
        requires: For each link, the name or names of links that must be built with it.
        coordinates: `(x, y)` by node id, for maps.
        budget: An amount, a share of the cost of all candidates such as `"50%"`, or `None`.
        drop_stranded: Leave out trips that no link gives a route, with a warning.

    Attributes:
        candidates: By decision, the position of its link.
    """

    space: ShortestPathSpace
    wording = Wording(noun="link", action="Build {}", marked="Built", measure="total cost")

    def __init__(
        self,
        table: Any = None,
        demand: Demand | None = None,
        *,
        from_node: ArrayLike | None = None,
        to_node: ArrayLike | None = None,
        unit_cost: ArrayLike | None = None,
        fixed_cost: ArrayLike | None = None,
        directed: ArrayLike | None = None,
        existing: ArrayLike | None = None,
        link_ids: ArrayLike | None = None,
        group: Iterable[Id | None] | None = None,
        requires: Iterable[Id | Sequence[Id] | None] | None = None,
        coordinates: Mapping[Any, tuple[float, float]] | None = None,
        budget: float | str | None = None,
        drop_stranded: bool = False,
    ) -> None:
        if table is not None and directed is None and from_node is None:
            table = columns_of_frame(table)
        ends = Network(
            from_node=table_column(table, from_node, ("from_node", "from")),
            to_node=table_column(table, to_node, ("to_node", "to")),
            capacity=math.inf,
            free_flow_time=0,
            b=0,
            coordinates=coordinates,
        )
        self.from_node, self.to_node, self.nodes = ends.from_node, ends.to_node, ends.nodes
        links = ends.num_links
        if not links:
            raise InputError("there are no links")

        def costs(name: str, given: ArrayLike | None) -> Floats:
            values = table_column(table, given, (name,))
            return number_column(name, values, links, ends.describe_link)

        self.unit_cost = costs("unit_cost", unit_cost)
        self.fixed_cost = costs("fixed_cost", fixed_cost)
        self.directed = _flags("directed", table, directed, links)
        self.existing = _flags("existing", table, existing, links)
        names = table_column(table, link_ids, ("link_ids", "link"), ())
        if isinstance(names, tuple) and not names:
            names = names_by_ends(self.from_node, self.to_node, self.directed)
        self.link_ids = ends.replace(link_ids=names).link_ids
        self.candidates: Indices = frozen(np.flatnonzero(~self.existing))
        groups = _names("group", table, group, links)
        super().__init__(
            self._decisions(groups, _names("requires", table, requires, links), budget)
        )
        self.given_demand = all_pairs(self.nodes) if demand is None else demand
        require_type("demand", self.given_demand, Demand)
        # By arc: one for each link, then one for the way back along each undirected link.
        self.link_of = np.concatenate([np.arange(links), np.flatnonzero(~self.directed)])
        self.full = self._arcs(ends)
        advice = "Building every link gives them none"
        self.demand = served_demand(self.full, self.given_demand, drop=drop_stranded, advice=advice)
        self.space = self._build_space()

    def designed_network(self, design: ArrayLike) -> Network:
        """The existing and the built links, one for each direction, with `unit_cost` as their time.

        The way back along an undirected link has its id followed by ` back`. Assigning `demand` to
        this network gives the routing cost.
        """
        there = self.existing.copy()
        there[self.candidates] = one_design(self.decisions, design)
        names = ("from_node", "to_node", "link_ids", "free_flow_time")
        kept = {name: getattr(self.full, name)[there[self.link_of]] for name in names}
        return Network(**kept, capacity=math.inf, b=0, coordinates=self.full.coordinates)

    def __repr__(self) -> str:
        return f"<FixedCharge: {len(self.nodes):,} nodes, {len(self.decisions):,} candidate links>"

    def report_sections(self, result: Result) -> dict[str, dict[str, str]]:
        facts = {
            "Links built": f"{len(result.chosen):,} of {len(self.decisions):,}",
            "Building": amount(result.cost),
            "Routing": amount(result.objective - result.cost),
        }
        return {"Where the cost lies": facts}

    def _decisions(
        self, groups: list[list[str]], requires: list[list[str]], budget: float | str | None
    ) -> Decisions:
        names = self.link_ids.astype(str)
        for link in np.flatnonzero(self.existing).tolist():
            for column, cells in (("group", groups), ("requires", requires)):
                if cells[link]:
                    complaint = "expected nothing here, since the link exists already"
                    raise RowError(f"{names[link]}, {column}: {complaint}", link, column, complaint)
        if any(len(cell) > 1 for cell in groups):
            raise InputError("group must name one group at most for each link")
        met = set(names[self.existing].tolist())
        return Decisions(
            names[self.candidates].tolist(),
            np.outer(self.fixed_cost[self.candidates], (0, 1)),
            budget=budget,
            groups=[groups[link][0] if groups[link] else None for link in self.candidates],
            requires={
                str(names[link]): [name for name in requires[link] if name not in met]
                for link in self.candidates
            },
        )

    def _arcs(self, ends: Network) -> Network:
        back = ~self.directed
        names = self.link_ids.astype(str).tolist()
        taken = set(names)
        for link in np.flatnonzero(back):
            name = f"{names[link]} back"
            while name in taken:
                name += "'"
            taken.add(name)
            names.append(name)
        return Network(
            from_node=np.concatenate([self.from_node, self.to_node[back]]),
            to_node=np.concatenate([self.to_node, self.from_node[back]]),
            link_ids=names,
            free_flow_time=self.unit_cost[self.link_of],
            capacity=math.inf,
            b=0,
            coordinates=ends.coordinates,
        )

    def _build_space(self) -> ShortestPathSpace:
        with np.errstate(over="ignore", invalid="ignore"):
            most = self.fixed_cost.sum() + self.unit_cost.sum() * max(self.demand.total, 1)
        if not most < _LARGEST_OBJECTIVE:
            raise InputError("the costs and volumes are too large to add up: use larger units")
        existing, weights = self.existing[self.link_of], self.full.free_flow_time
        arcs = np.flatnonzero(~existing)
        decision = np.searchsorted(self.candidates, self.link_of[arcs])
        return ShortestPathSpace(
            Routing.of(self.full, self.demand),
            self.decisions,
            np.where(existing, weights, math.inf),
            np.column_stack([decision, np.ones_like(arcs), arcs]),
            weights[arcs],
            charged=True,
        )


def names_by_ends(tails: Ids, heads: Ids, directed: Flags) -> list[str]:
    """Such as `3-7` or `3->7`. A second link between the same nodes is `3-7#2`."""
    names, uses = [], Counter[str]()
    for tail, head, one_way in zip(tails.tolist(), heads.tolist(), directed, strict=True):
        name = f"{tail}{'->' if one_way else '-'}{head}"
        uses[name] += 1
        names.append(name if uses[name] == 1 else f"{name}#{uses[name]}")
    return names


def _flags(name: str, table: Any, given: ArrayLike | None, links: int) -> Flags:
    values = table_column(table, given, (name,), False)
    column = number_column(name, values, links, lambda row: f"row {row + 1}")
    if not np.isin(column, (0, 1)).all():
        raise InputError(f"{name} must hold true or false")
    return frozen(column.astype(bool))


def _names(name: str, table: Any, given: Any, links: int) -> list[list[str]]:
    """By link, the names in a column whose cells hold none, one or several."""
    cells = table_column(table, given, (name,), [None] * links)
    rows = list(cells) if isinstance(cells, Iterable) and not isinstance(cells, str) else []
    if len(rows) != links:
        raise InputError(f"{name} must be a list with one entry for each of the {links} links")

    def names(cell: Any) -> list[str]:
        if isinstance(cell, str) or not isinstance(cell, Iterable):
            # Data frames mark an empty cell with NaN or NA.
            is_empty = not isinstance(cell, str) and str(cell) in ("None", "nan", "<NA>")
            cell = [] if is_empty or cell == "" else [cell]
        return [str(one) for one in id_column(name, list(cell)).tolist()] if len(cell) else []

    return [names(cell) for cell in rows]


def all_pairs(nodes: Ids) -> Demand:
    if len(nodes) > _MOST_NODES_WITHOUT_DEMAND:
        raise InputError(
            f"{len(nodes):,} nodes are too many for demand between all pairs: give the demand"
        )
    origin, destination = np.nonzero(~np.eye(len(nodes), dtype=bool))
    return Demand(origin=nodes[origin], destination=nodes[destination], volume=1)
