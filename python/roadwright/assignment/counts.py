"""Modelled volumes against counted or published ones."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.link_finder import LinkFinder
from ..model.model import Model
from ..model.network import Network
from ..support.arguments import require_type
from ..support.arrays import Flags, Floats, Indices
from ..support.messages import and_more, assume, warn
from ..tables.columns import DIRECTIONS, FROM, LINK, TO, Column, text
from ..tables.directions import ways_of
from ..tables.sheet import Sheet, watching
from ..tables.table import Table
from .result import Equilibrium
from .solved import Columns

COUNT_COLUMNS = (
    *(FROM.optional(), TO.optional(), text("link", f"{LINK.synonyms} id", any_of=True)),
    *Column(
        "count",
        "counts counted observed obs_volume aadt aawdt adt volume flow ref_volume",
        numeric=True,
        any_of=True,
    ).by_direction(),
    *DIRECTIONS,
)
# Headings that could change what a count is held against, if they were read.
MATTERS = watching(r"^((vehicle)?class|mode|(time)?period|hour|factor)$|way$|^(ab|ba)")
_GROUP_LIMITS = (0, 500, 1000, 2500, 5000, 10_000, 25_000, 50_000, math.inf)
_WORST = 10
# Totals further apart than this factor are hardly of the same hours.
_SAME_PERIOD = 2.5


class Counts:
    """Volumes on some links: a table of `count`, with `link` or with `from` and `to`.

    A row that says it is two-way counts both directions together, and so does one that names a
    two-way row of the network by its id alone. `count_ba` is the way back. An empty cell or 0
    is no count.
    """

    def __init__(self, table: Any) -> None:
        self.table: Table = (
            table
            if isinstance(table, Table)
            else Sheet.of_frame(table, "counts").table(COUNT_COLUMNS, watch=MATTERS)
        )
        if "link" not in self.table and not ("from" in self.table and "to" in self.table):
            raise InputError(f"{self.table.name}: expected the column link, or from and to")
        self.volume = self.table.amounts("count", default=0.0)
        self.volume_back = self.table.amounts("count_ba", default=0.0)


@dataclass(frozen=True, eq=False)
class CountComparison:
    """How well a model meets the counts.

    Attributes:
        rmse_percent: The root of the mean squared error, over the mean count.
        r_squared: The square of the correlation.
        geh_under_5: The share of counts with a GEH below 5, which is a test for hourly volumes.
        ratio: The modelled total over the counted one.
        links: The columns `link`, `from`, `to`, `name`, `link_type`, `count`, `modelled` and `geh`,
            the worst first.
        by_volume, by_link_type: A row for each `group`: `counts`, `rmse_percent` and `ratio`.
    """

    counts: int
    rmse_percent: float
    r_squared: float | None
    mean_geh: float
    geh_under_5: float
    ratio: float
    links: Columns = field(repr=False)
    by_volume: list[dict[str, Any]] = field(repr=False)
    by_link_type: list[dict[str, Any]] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        worst = zip(*(column[:_WORST].tolist() for column in self.links.values()), strict=True)
        totals = {key: value for key, value in vars(self).items() if key != "links"}
        return totals | {"worst": [dict(zip(self.links, row, strict=True)) for row in worst]}


def compare_counts(
    network: Network | Model,
    equilibrium: Equilibrium | list[Equilibrium],
    counts: Counts | None = None,
) -> CountComparison:
    """Holds the vehicles of an equilibrium, or the sum of several periods', against counts.

    Without `counts` it takes the network's `ref_volume`, and holds the flow in car equivalents
    against it, as that is what models publish.

    >>> import roadwright as rw
    >>> roads = rw.Network({"from": [1, 2], "to": [2, 3], "capacity": 900, "time": [4, 6]})
    >>> trips = rw.Demand(origin=[1], destination=[3], volume=[1200])
    >>> counts = rw.Counts({"from": [1, 2], "to": [2, 3], "count": [1100, 1400]})
    >>> round(rw.compare_counts(roads, rw.assign(roads, trips), counts).ratio, 2)
    0.96
    """
    network = network.network if isinstance(network, Model) else network
    require_type("network", network, Network)
    results = equilibrium if isinstance(equilibrium, list) else [equilibrium]
    for result in results:
        require_type("equilibrium", result, Equilibrium)
        if len(result.flow) != network.num_links:
            raise InputError("the equilibrium is not of this network")
    if counts is None:
        links = np.flatnonzero(~np.isnan(network.ref_volume))
        counted, modelled = network.ref_volume[links], sum(r.flow for r in results)[links]  # type: ignore[index]
    else:
        require_type("counts", counts, Counts)
        flow = np.sum([own.flow for result in results for own in result.classes.values()], axis=0)
        links, backs, counted = _placed(network, counts)
        modelled = flow[links] + np.where(backs >= 0, flow[backs], 0)
    if not counted.any():
        raise InputError("there are no counts above 0 to compare with")
    return _compared(network, links, counted, modelled, is_given=counts is not None)


def _placed(network: Network, counts: Counts) -> tuple[Indices, Indices, Floats]:
    """Each count's link, its way back or -1, and its volume."""
    table, finder, placed, strays = counts.table, LinkFinder(network), [], []
    names, tails, heads = map(table.optional_ids, ("link", "from", "to"))
    has_direction, ways = table.has("direction"), ways_of(table, two_way=False)
    both = ways.forth & ways.back & ("count_ba" not in table)
    is_by_way = bool(ways.is_said.any()) or "count_ba" in table
    for row in np.flatnonzero(counts.volume + counts.volume_back).tolist():
        ends, place = (tails[row], heads[row]), table.place(row)
        try:
            # A table's own numbering need not be the network's, but its nodes are.
            link = finder.one(None if len(finder.between(*ends)) == 1 else names[row], ends, place)
            if not is_by_way and None in ends and len(finder.both_ways(names[row] or "")) > 1:
                if has_direction:
                    raise InputError(
                        f"{place}: a compass point does not say which way of the link "
                        f"{names[row]} was counted; give from and to"
                    )
                both[row] = True
                assume(f"{table.name}: a count on a two-way link is of both directions together")
            if counts.volume[row]:
                back = finder.opposite(link, place) if both[row] else -1
                own = link if ways.forth[row] else finder.opposite(link, place)
                placed.append((own, back, counts.volume[row]))
            if counts.volume_back[row]:
                placed.append((finder.opposite(link, place), -1, counts.volume_back[row]))
        except InputError as error:
            strays.append(error)
    if strays and not placed:
        raise strays[0]
    if strays:
        warn(f"{strays[0]}. This count{and_more(len(strays))} will be left out")
    links, backs, volumes = np.array(placed, dtype=np.float64).reshape(-1, 3).T
    if repeats := len(links) - len(np.unique(links)):
        warn(
            f"{table.name}: some links have several counts ({repeats:,} more than there are "
            "links). They do not add up: each is held against the link's whole volume"
        )
    return links.astype(np.intp), backs.astype(np.intp), volumes


def _compared(
    network: Network, links: Indices, counted: Floats, modelled: Floats, *, is_given: bool
) -> CountComparison:
    def fit(name: str, among: Flags) -> dict[str, Any]:
        mean = float(counted[among].mean())
        rmse = float(np.sqrt(np.mean((modelled[among] - counted[among]) ** 2)))
        shares = {"rmse_percent": 100 * rmse, "ratio": float(modelled[among].mean())}
        return {
            "group": name,
            "counts": int(among.sum()),
            **{k: v / mean if mean else None for k, v in shares.items()},
        }

    total, kinds = modelled + counted, network.link_type[links]
    geh = np.sqrt(
        np.divide(2 * (modelled - counted) ** 2, total, out=np.zeros(len(total)), where=total > 0)
    )
    groups = {
        f"{low:,} to {high:,}" if high < math.inf else f"{low:,} and more": (counted >= low)
        & (counted < high)
        for low, high in pairwise(_GROUP_LIMITS)
    }
    overall, order = fit("", total >= 0), np.argsort(-geh, kind="stable")
    if is_given and not 1 / _SAME_PERIOD < overall["ratio"] < _SAME_PERIOD:
        warn(
            f"the modelled volumes come to {overall['ratio']:.3g} of the counts. Are both "
            "of the same hours?"
        )
    named = {
        "link": network.link_ids,
        "from": network.from_node,
        "to": network.to_node,
        "name": network.name,
    }
    columns = {key: values[links] for key, values in named.items()}
    columns |= {"link_type": kinds, "count": counted, "modelled": modelled, "geh": geh}
    varies = np.ptp(counted) > 0 and np.ptp(modelled) > 0
    return CountComparison(
        counts=len(links),
        rmse_percent=overall["rmse_percent"],
        r_squared=float(np.corrcoef(counted, modelled)[0, 1] ** 2) if varies else None,
        mean_geh=float(geh.mean()),
        geh_under_5=float((geh < 5).mean()),
        ratio=overall["ratio"],
        links={key: values[order] for key, values in columns.items()},
        by_volume=[fit(name, among) for name, among in groups.items() if among.any()],
        by_link_type=[fit(kind, kinds == kind) for kind in sorted(set(kinds.tolist()) - {""})],
    )
