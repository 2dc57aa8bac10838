"""Modelled volumes against counted or published ones."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.count_sites import Site, count_sites, merged, station_totals
from ..model.counts import Counts
from ..model.model import Model, Scenario
from ..model.network import Network
from ..support.arguments import require_type
from ..support.arrays import Flags, Floats
from ..support.ids import Ids
from ..support.messages import assume, quoted, warn
from ..support.text import listing
from .result import Equilibrium, with_routes
from .select_link import TurnVolumes
from .solved import Columns

_GROUP_LIMITS = (0, 500, 1000, 2500, 5000, 10_000, 25_000, 50_000, math.inf)
_WORST = 10
# Totals further apart than this factor are hardly of the same hours.
_SAME_PERIOD = 2.5
Groups = list[dict[str, Any]]


@dataclass(frozen=True, eq=False)
class CountComparison:
    """How well a model meets the counts.

    Attributes:
        rmse_percent: The root of the mean squared error, over the mean count.
        r_squared: The square of the correlation.
        geh_under_5: The share of counts with a GEH below 5, which is a test for hourly volumes.
        ratio: The modelled total over the counted one.
        links: The columns `link`, `from`, `to`, `name`, `link_type`, `count`, `modelled` and `geh`,
            the worst first. Where the counts have them, also `via`, `to_link`, `station`,
            `screenline`, `class` and `period`.
        by_volume, by_link_type, by_class, by_period, by_station, by_screenline: A row for each
            `group`: `counts`, `rmse_percent`, the totals `count` and `modelled`, and their `ratio`.
    """

    counts: int
    rmse_percent: float
    r_squared: float | None
    mean_geh: float
    geh_under_5: float
    ratio: float
    links: Columns = field(repr=False)
    by_volume: Groups = field(repr=False)
    by_link_type: Groups = field(repr=False)
    by_class: Groups = field(default_factory=list, repr=False, kw_only=True)
    by_period: Groups = field(default_factory=list, repr=False, kw_only=True)
    by_station: Groups = field(default_factory=list, repr=False, kw_only=True)
    by_screenline: Groups = field(default_factory=list, repr=False, kw_only=True)
    _link_ids: Sequence[Ids] = field(default=(), repr=False, kw_only=True)

    def to_dict(self) -> dict[str, Any]:
        worst = zip(*(column[:_WORST].tolist() for column in self.links.values()), strict=True)
        hidden = ("links", "_link_ids")
        totals = {key: value for key, value in vars(self).items() if key not in hidden}
        return totals | {"worst": [dict(zip(self.links, row, strict=True)) for row in worst]}


def counted_links(comparison: CountComparison) -> Sequence[Ids]:
    """By row of its `links`: the ids of all the links that the count is of; none for a turn."""
    return comparison._link_ids or list(comparison.links["link"].reshape(-1, 1))


def compare_counts(
    network: Network | Model,
    equilibrium: Equilibrium | list[Equilibrium],
    counts: Counts | None = None,
) -> CountComparison:
    """Holds the vehicles of an equilibrium, or the sum of several periods', against counts.

    Without `counts` it takes the model's. If there are none, it takes the network's `ref_volume`,
    and holds the flow in car equivalents against it, as that is what models publish.

    >>> import roadwright as rw
    >>> roads = rw.Network({"from": [1, 2], "to": [2, 3], "capacity": 900, "time": [4, 6]})
    >>> trips = rw.Demand(origin=[1], destination=[3], volume=[1200])
    >>> counts = rw.Counts({"from": [1, 2], "to": [2, 3], "count": [1100, 1400]})
    >>> round(rw.compare_counts(roads, rw.assign(roads, trips), counts).ratio, 2)
    0.96
    """
    model = network if isinstance(network, Model) else None
    network = network.network if isinstance(network, Model) else network
    require_type("network", network, Network)
    results = equilibrium if isinstance(equilibrium, list) else [equilibrium]
    for result in results:
        require_type("equilibrium", result, Equilibrium)
        if len(result.flow) != network.num_links:
            raise InputError("the equilibrium is not of this network")
    if not results:
        raise InputError("give one or more equilibria")
    if counts is None and not (model and model.counts):
        return _against_published(network, results)
    solved = [str(result.period) for result in results]
    periods = list(model.periods) if model else solved
    if counts is None:
        assert model is not None
        assert model.counts is not None
        counts, year, whole = model.counts, _counted_year(model), periods
    else:
        require_type("counts", counts, Counts)
        year, whole = counts.year, solved
    results = [result for result in results if None in (year, result.year) or result.year == year]
    if not results:
        raise InputError(f"the counts are of {year}, but no equilibrium is")
    if len({result.year for result in results}) > 1:
        raise InputError("counts are of one year, but the equilibria are of several")
    sites = count_sites(counts, network, list(results[0].classes), periods)
    volumes = _Volumes(results, whole)
    if not (known := [site for site in sites if volumes.covers(site)]):
        raise InputError(
            f"the counts are of {listing(sites[0].periods or whole)} together: give an "
            "equilibrium of each"
        )
    if len(known) < len(sites):
        assume(f"{counts.table.name}: counts of periods that are not solved are left out")
    known = _with_station_totals(counts, network, known, volumes.of)
    compared = _compared(network, known, np.array(list(map(volumes.of, known))))
    if not 1 / _SAME_PERIOD < compared.ratio < _SAME_PERIOD:
        warn(
            f"the modelled volumes come to {compared.ratio:.3g} of the counts. Are both "
            "of the same hours?"
        )
    return compared


def counted_scenarios(model: Model, among: Sequence[Scenario] | None = None) -> list[Scenario]:
    """Those that the model's counts are held against: none if it has no counts.

    With `among`, only as far as these make up whole counts.
    """
    if model.counts is None:
        return []
    scenarios = model.scenarios(year=_counted_year(model))
    sites = count_sites(model.counts, model.network, model.classes, model.periods)
    at_hand = {s.period for s in scenarios if among is None or s in among}
    wanted = {site.periods or tuple(s.period for s in scenarios) for site in sites}
    periods = {period for needed in wanted if at_hand.issuperset(needed) for period in needed}
    return [scenario for scenario in scenarios if scenario.period in periods]


def _counted_year(model: Model) -> int | None:
    assert model.counts is not None
    if model.counts.year is None and len(model.years) > 1:
        assume(f"the counts are held against {model.years[0]}, the first year of the model")
    if model.years and model.counts.year not in (None, *model.years):
        raise InputError(
            f"the counts are of {model.counts.year}, but the trips of {listing(model.years)}"
        )
    return (model.counts.year or model.years[0]) if model.years else None


class _Volumes:
    """The modelled vehicles at a site. `whole` are the periods of a count that names none."""

    def __init__(self, results: Sequence[Equilibrium], whole: Sequence[str]) -> None:
        self.results, self.whole = results, whole
        self.classes = [result.classes for result in results]
        self.turns: dict[int, TurnVolumes] = {}

    def covers(self, site: Site) -> bool:
        return {str(result.period) for result in self.results} >= {*(site.periods or self.whole)}

    def of(self, site: Site) -> float:
        total = 0.0
        for at, (result, classes) in enumerate(zip(self.results, self.classes, strict=True)):
            if site.periods and result.period not in site.periods:
                continue
            if site.turns and at not in self.turns:
                self.turns[at] = TurnVolumes(with_routes(result, "a count of turns"))
            for name in site.classes or classes:
                if name not in classes:
                    raise InputError(f"the counts are of the class {name}, which the model lacks")
                total += classes[name].flow[list(site.links)].sum()
                total += sum(self.turns[at].of(*turn)[name] for turn in site.turns)
        return float(total)


def _against_published(network: Network, results: Sequence[Equilibrium]) -> CountComparison:
    links = np.flatnonzero(~np.isnan(network.ref_volume))
    if not network.ref_volume[links].any():
        raise InputError("there are no counts above 0 to compare with")
    published = zip(links.tolist(), network.ref_volume[links].tolist(), strict=True)
    sites = [Site(link, volume, (link,)) for link, volume in published]
    return _compared(network, sites, np.sum([result.flow[links] for result in results], axis=0))


def _with_station_totals(
    counts: Counts, network: Network, sites: list[Site], volume: Callable[[Site], float]
) -> list[Site]:
    """A count that a station repeats on its links is their total, unless it was shared out equally.

    The table cannot tell these apart, so a warning says if the model fits the other reading better.
    """

    def fit_as_totals(groups: list[list[int]]) -> bool | None:
        """`None` unless one reading has under half the error of the other."""
        together = apart = 0.0
        for group in groups:
            count, volumes = sites[group[0]].count, [volume(sites[at]) for at in group]
            together += abs(sum(volumes) - count) / (sum(volumes) + count)
            apart += abs(float(np.mean(volumes)) - count) / (float(np.mean(volumes)) + count)
        return None if 2 * min(together, apart) >= max(together, apart) else together < apart

    def road_and_count(site: Site) -> Hashable:
        ends = network.topology.tail[site.links[0]], network.topology.head[site.links[0]]
        return frozenset(ends), site.count

    table = counts.table
    if "station" in table:
        heading = table.headings["station"].heading
        if groups := station_totals(sites, network, lambda site: site.station):
            told = f"{table.name}: a count that is repeated for one {heading} is its links' total"
            if fit_as_totals(groups) is False:
                warn(
                    f"{told}, but the model fits better if each row counts its own link. If so, "
                    f"give --ignore {heading} (in Python and in a model file, ignore)"
                )
            else:
                assume(told)
        return merged(sites, groups)
    heading, names = counts.station_like or ("", [])
    groups = station_totals(sites, network, (lambda s: names[s.row]) if names else road_and_count)
    if 4 * sum(map(len, groups)) >= len(sites) and fit_as_totals(groups):
        which = f"rows with the same {quoted(heading)}" if names else "both directions of a road"
        advice = (
            "give that column the heading station, or name it under [counts] with "
            f'columns = {{ station = "{heading}" }}'
            if names
            else "name each road in a column station"
        )
        warn(
            f"{table.name}: {which} have the same count, and the model fits better if that is "
            f"their total. To add up their links, {advice}"
        )
    return sites


def _compared(network: Network, sites: Sequence[Site], modelled: Floats) -> CountComparison:
    counted = np.array([site.count for site in sites])
    total = modelled + counted
    geh = np.sqrt(
        np.divide(2 * (modelled - counted) ** 2, total, out=np.zeros(len(total)), where=total > 0)
    )
    # A count of some classes or periods is part of any count of all at the same place.
    wholes = {(frozenset(s.links), s.turns, s.classes, s.periods) for s in sites}
    main: Flags = np.array([wholes.isdisjoint(_wholes_of(site)) for site in sites])

    def fit(name: str, rows: Any) -> dict[str, Any]:
        count, volume = counted[rows], modelled[rows]
        mean, rmse = float(count.mean()), float(np.sqrt(np.mean((volume - count) ** 2)))
        return {
            "group": name,
            "counts": len(count),
            "rmse_percent": 100 * rmse / mean if mean else None,
            "ratio": float(volume.mean()) / mean if mean else None,
            "count": float(count.sum()),
            "modelled": float(volume.sum()),
        }

    def grouped(names: Iterable[Iterable[str]], among: Flags | None = main) -> Groups:
        rows: dict[str, list[int]] = {}
        for row, listed in enumerate(names):
            for name in filter(None, listed) if among is None or among[row] else ():
                rows.setdefault(name, []).append(row)
        return [fit(name, rows[name]) for name in sorted(rows)]

    columns = _described(network, sites) | {"count": counted, "modelled": modelled, "geh": geh}
    by_volume = {
        f"{low:,} to {high:,}" if high < math.inf else f"{low:,} and more": main
        & (counted >= low)
        & (counted < high)
        for low, high in pairwise(_GROUP_LIMITS)
    }
    overall, order = fit("", main), np.argsort(-geh, kind="stable")
    varies = np.ptp(counted[main]) > 0 and np.ptp(modelled[main]) > 0
    return CountComparison(
        counts=overall["counts"],
        rmse_percent=overall["rmse_percent"],
        r_squared=float(np.corrcoef(counted[main], modelled[main])[0, 1] ** 2) if varies else None,
        mean_geh=float(geh[main].mean()),
        geh_under_5=float((geh[main] < 5).mean()),
        ratio=overall["ratio"],
        links={key: values[order] for key, values in columns.items()},
        by_volume=[fit(name, rows) for name, rows in by_volume.items() if rows.any()],
        by_link_type=grouped([kind] for kind in columns["link_type"].tolist()),
        by_class=grouped(([name] for name in columns.get("class", ())), None),
        by_period=grouped(([name] for name in columns.get("period", ())), None),
        by_station=grouped([site.station] for site in sites),
        by_screenline=grouped(site.screenlines for site in sites),
        _link_ids=[network.link_ids[list(sites[row].links)] for row in order],
    )


def _wholes_of(site: Site) -> set[Hashable]:
    labels = {((), site.periods), (site.classes, ()), ((), ())} - {(site.classes, site.periods)}
    return {(frozenset(site.links), site.turns, *pair) for pair in labels}


def _described(network: Network, sites: Sequence[Site]) -> Columns:
    """A site goes by its first link. A turn's `to` is the node that it leads to."""
    pairs = [site.turns[0] if site.turns else site.links[:1] * 2 for site in sites]
    first, last = np.array(pairs).T
    is_turn = np.array([bool(site.turns) for site in sites])
    columns: Columns = {
        "link": network.link_ids[first],
        "from": network.from_node[first],
        "to": network.to_node[last],
        "name": network.name[first],
        "link_type": np.where(is_turn, "turns", network.link_type[first]),
    }
    if is_turn.any():
        for name, ids in (("via", network.to_node[first]), ("to_link", network.link_ids[last])):
            columns[name] = np.where(is_turn, ids.astype(object), "")
    details = {
        "station": [site.station for site in sites],
        "screenline": [";".join(site.screenlines) for site in sites],
        "class": [";".join(site.classes) for site in sites],
        "period": [";".join(site.periods) for site in sites],
    }
    return columns | {
        name: np.array(cells, dtype=object) for name, cells in details.items() if any(cells)
    }
