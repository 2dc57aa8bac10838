"""A network with its traffic on it, and what trips between zones take there."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..assignment.cases import Case, cases_of
from ..assignment.equilibrium import assign
from ..assignment.result import Equilibrium, solved_of
from ..assignment.routing import core_graph
from ..assignment.sensitivity import Sensitivity
from ..assignment.solved import Columns, Solved, spent
from ..errors import InputWarning
from ..evaluation.measures import GAP, TRAVEL_TIME
from ..model.delays import Delays, closed_links
from ..model.model import Model, Scenario
from ..model.network import Network
from ..support.arguments import thread_count
from ..support.arrays import Flags, Floats, Indices
from ..support.ids import Ids, joined, positions
from ..support.messages import keeping_journal

# What `Traffic.from_outcomes` takes.
OUTCOMES = ("flow", "time", "class_flow", "turn_time", "turn_class_flow", "capacity_slope")
# Above this many pairs of zones, only those with trips are listed.
_ALL_PAIRS = 1_000_000
_ORIGINS_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Traffic:
    """`flow` and `time` are by link. Without a `model`, the vehicles are taken to be cars.

    Attributes:
        measured: Its case and its `capacity_slopes`, if it is made of an evaluator's outcomes.
    """

    network: Network
    flow: Floats
    time: Floats
    equilibrium: Equilibrium | None = None
    model: Model | None = None
    scenario: Scenario | None = None
    measured: tuple[Case, Floats] | None = None

    @classmethod
    def of(cls, model: Model, found: Equilibrium) -> Traffic:
        is_named = found.period in model.periods and not model.is_plain
        scenario = (
            model.scenarios(period=found.period, year=found.year)[0]
            if is_named
            else model.scenarios()[0]
        )
        return cls(
            model.network_in(scenario.period), found.flow, found.time, found, model, scenario
        )

    @classmethod
    def assigned(
        cls, model: Model, scenario: Scenario, gap: float | None, threads: int | None
    ) -> Traffic:
        if not model.network.num_links:
            return cls(model.network, np.zeros(0), np.zeros(0), None, model, scenario)
        with quietly():
            return cls.of(
                model,
                assign(model, **scenario._asdict(), gap=gap, drop_stranded=True, threads=threads),
            )

    @classmethod
    def from_outcomes(
        cls, case: Case, of_space: Case, found: Mapping[str, Floats], gap: float
    ) -> Traffic:
        """`case` is of a designed model. The `OUTCOMES` that were `found` for that design to the
        `gap` are by the links and turns of its space, which has all that could exist."""
        links = positions(of_space.network.link_ids, case.network.link_ids)
        solved, reached = _Measured(case, of_space, found, links), float(found[GAP][0])
        equilibrium = Equilibrium(
            flow=found["flow"][links],
            time=found["time"][links],
            total_travel_time=float(found[TRAVEL_TIME][0]),
            beckmann=math.nan,
            relative_gap=reached,
            converged=reached <= gap,
            iterations=0,
            seconds=0.0,
            intrazonal_trips=sum(routing.intrazonal for routing in case.routings),
            dropped_trips=0.0,
            **case.scenario._asdict(),
            _kept={part: getattr(solved, part) for part in ("classes", "turns", "totals")},
        )
        factor = case.period.capacity_factor * case.network.capacity_factor
        measured = case, factor * found["capacity_slope"][links]
        return replace(cls.of(case.model, equilibrium), measured=measured)

    @cached_property
    def case(self) -> Case:
        assert self.model
        assert self.scenario
        if self.measured:
            return self.measured[0]
        if self.equilibrium and (solved := solved_of(self.equilibrium)):
            return solved.case
        with quietly():
            return cases_of(self.model, [self.scenario])[0]

    @cached_property
    def delays(self) -> Delays:
        return Delays.of(self.network, self.case.period.capacity_factor if self.model else 1.0)

    @cached_property
    def is_open(self) -> Flags:
        if self.model is None:
            return ~closed_links(self.network) | (self.flow > 0)
        return np.asarray(~self.case.links.barred[: self.network.num_links].all(axis=1))

    @property
    def has_details(self) -> bool:
        """Whether it has classes, turns and totals: an `Equilibrium` made by hand has none."""
        return bool(self.equilibrium and self.equilibrium.to_dict()["classes"])

    @cached_property
    def totals(self) -> Columns:
        return self.equilibrium.totals if self.equilibrium and self.has_details else {}

    @cached_property
    def vehicles(self) -> Floats:
        """By link. `flow` counts a lorry as several cars."""
        if not (self.equilibrium and self.has_details):
            return self.flow
        return np.asarray(sum(kind.flow for kind in self.equilibrium.classes.values()))

    @cached_property
    def class_flows(self) -> dict[str, Floats]:
        """Empty unless there are several classes."""
        if (
            not (self.model and self.equilibrium and self.has_details)
            or len(self.model.classes) < 2
        ):
            return {}
        return {name: kind.flow for name, kind in self.equilibrium.classes.items()}

    @cached_property
    def sensitivity(self) -> Sensitivity | None:
        solved = self.equilibrium and solved_of(self.equilibrium)
        if (
            not solved
            or solved.is_system
            or not solved.solution.has_routes
            or not self.is_congestible
        ):
            return None
        assert self.equilibrium
        return self.equilibrium.sensitivity()

    @property
    def capacity_slopes(self) -> Floats | None:
        """By link: the derivative of total travel time by its capacity, where that is known."""
        if self.measured:
            return self.measured[1] if self.is_congestible else None
        return self.sensitivity.capacity if self.sensitivity else None

    @property
    def is_congestible(self) -> bool:
        return bool(self.delays.congestible.any())

    @property
    def delay(self) -> Floats:
        """By link: the time on top of free flow, as a share of it."""
        free = self.network.free_flow_time
        known = self.is_open & (free > 0)
        return np.asarray(np.divide(self.time, free, out=np.ones(len(free)), where=known) - 1)

    @property
    def saturation(self) -> Floats:
        """By link: flow over capacity, or NaN where capacity plays no part."""
        delays = self.delays
        known = (
            (delays.capacity > 0)
            & np.isfinite(delays.capacity)
            & ((delays.b > 0) | (delays.function > 0) | (delays.linear_term > 0))
        )
        volume = self.flow + delays.preload
        return np.asarray(
            np.divide(volume, delays.capacity, out=np.full(len(known), np.nan), where=known)
        )


class _Measured(Solved):
    """Outcomes in the place of a solution of the core, for the tables that follow from one."""

    def __init__(
        self, case: Case, of_space: Case, found: Mapping[str, Floats], links: Indices
    ) -> None:
        self.case, self.network, self.names = case, case.network, list(case.model.classes)
        classes, places = len(self.names), {t: at for at, t in enumerate(_turns(of_space))}
        turns = np.array([places[turn] for turn in _turns(case)], dtype=np.intp)
        ways = len(case.links) - len(links) - len(turns)  # into and out of zones; they take no time
        self.time = np.concatenate([found["time"][links], found["turn_time"][turns], [0] * ways])
        self.vehicles = np.hstack(
            [
                found["class_flow"].reshape(classes, -1)[:, links],
                found["turn_class_flow"].reshape(classes, len(places))[:, turns],
                np.zeros((classes, ways)),
            ]
        )

    def _split(self) -> Floats:
        return self.vehicles

    def _total_costs(self) -> list[float]:
        costs = self.time + self.case.links.surcharge.T
        return list(spent(self.vehicles, costs).sum(axis=1).tolist())


def _turns(case: Case) -> list[tuple[str, str]]:
    """By the ids of their links."""
    if (junctions := case.roads.junctions) is None:
        return []
    ins, outs = (case.network.link_ids[at] for at in (junctions.from_link, junctions.to_link))
    return list(zip(map(str, ins.tolist()), map(str, outs.tolist()), strict=True))


@contextmanager
def quietly() -> Iterator[None]:
    """The problem has warned of its input, and the report says where trips are stranded."""
    with keeping_journal(alone=True), warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        yield


class ZonePairs:
    """Pairs of different zones, in order of origin. Their ends are positions in `zones`."""

    def __init__(self, model: Model, scenario: Scenario) -> None:
        demands = model.demand_in(scenario).values()
        self.zones: Ids = np.unique(joined(*(demand.zones for demand in demands)))
        count, usual = len(self.zones), model.network.demand_multiplier
        travelled = [
            positions(self.zones, demand.origin).astype(np.int64) * count
            + positions(self.zones, demand.destination)
            for demand in demands
        ]
        keys = np.arange(count**2) if count**2 <= _ALL_PAIRS else np.sort(np.concatenate(travelled))
        keys = keys[np.diff(keys, prepend=-1) > 0]
        by_class = [
            np.bincount(
                np.searchsorted(keys, made),
                d.volume * (1 if d.has_multiplier else usual),
                len(keys),
            )
            for made, d in zip(travelled, demands, strict=True)
        ]
        origin, destination = np.divmod(keys, max(count, 1))
        apart = origin != destination
        self.origin: Indices = origin[apart]
        self.destination: Indices = destination[apart]
        self._by_class: Floats = np.array(by_class, dtype=np.float64)[:, apart]
        self.trips: Floats = self._by_class.sum(axis=0)
        self.nodes: Ids = model.network.zone_nodes(self.zones)

    def times(self, traffic: Traffic, threads: int | None) -> Floats:
        """By pair: the least cost that drivers weigh, or `inf` where there is no route.

        With several classes it is their mean by trips, or the first one's where there are none.
        """
        if not traffic.network.num_links:
            return np.full(len(self.trips), math.inf)
        case = traffic.case
        time = case.links.delays.empty_times
        time[: len(traffic.time)] = traffic.time
        if case.roads.junctions and traffic.equilibrium:
            of_turns = traffic.equilibrium.turns["time"]
            time[len(traffic.time) :][: len(of_turns)] = of_turns
        least = {
            layer: self._least(
                case, time + case.links.surcharge[:, case.layers.index(layer)], threads
            )
            for layer in set(case.layers)
        }
        if len(least) == 1:
            return least[0]
        total = sum(
            spent(trips, least[layer])
            for trips, layer in zip(self._by_class, case.layers, strict=True)
        )
        return np.asarray(np.divide(total, self.trips, out=least[0], where=self.trips > 0))

    def _least(self, case: Case, costs: Floats, threads: int | None) -> Floats:
        nodes = positions(case.network.nodes, self.nodes)
        present = np.flatnonzero(nodes >= 0)
        column = np.full(len(self.zones), -1)
        column[present] = np.arange(len(present))
        row, column = column[self.origin], column[self.destination]
        times, graph = np.full(len(self.trips), math.inf), core_graph(case.roads.topology)
        ends = nodes[present].astype(np.uint32)
        for first in range(0, len(present), _ORIGINS_AT_ONCE):
            origins = ends[first : first + _ORIGINS_AT_ONCE]
            found = graph.distances(costs, origins, ends, thread_count(threads))
            here = (row >= first) & (row < first + len(origins)) & (column >= 0)
            times[here] = found[row[here] - first, column[here]]
        return times

    @property
    def trips_out(self) -> Floats:
        return np.bincount(self.origin, self.trips, len(self.zones)).astype(np.float64)

    def mean_by_origin(self, times: Floats) -> Floats:
        """By zone: the mean time of the trips that leave it; NaN if none do."""
        total, trips = (
            np.bincount(self.origin, spent(self.trips, times), len(self.zones)),
            self.trips_out,
        )
        return np.asarray(np.divide(total, trips, out=np.full(len(trips), np.nan), where=trips > 0))
