"""A solved case, and what it says of its classes and its turns."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..errors import ConvergenceWarning, InputError
from ..support.arrays import Floats, frozen
from ..support.text import listing
from .cases import Case

Columns = dict[str, NDArray[Any]]

# Class flows that had to be scaled by more than this share of the largest flow are not settled.
_SETTLED = 1e-4


@dataclass(frozen=True, eq=False, kw_only=True)
class ClassResult:
    """The traffic of one class, in vehicles.

    Attributes:
        flow: By link.
        cost: By link: the time, and what toll and length are worth; `inf` where it may not go.
        trips: With those within a zone.
        travel_time: On links and turns.
        total_cost: Its trips times their least costs.
    """

    flow: Floats = field(repr=False)
    cost: Floats = field(repr=False)
    trips: float
    travel_time: float
    distance: float
    total_cost: float

    def to_dict(self) -> dict[str, float]:
        return {
            key: getattr(self, key) for key in ("trips", "travel_time", "distance", "total_cost")
        }


class Solved:
    """Arrays are by the core's links: the network's, and then its turns."""

    def __init__(
        self, case: Case, solution: _core.Solution, threads: int, *, is_system: bool = False
    ) -> None:
        self.case, self.solution, self.threads, self.is_system = case, solution, threads, is_system
        self.network, self.names = case.network, list(case.model.classes)
        self.flow, self.time = solution.flow(), solution.time()

    def class_number(self, name: str | None) -> int:
        if name is None and len(self.names) == 1:
            return 0
        if name not in self.names:
            raise InputError(
                f"vehicle_class must be one of {listing(self.names, most=20)}, not {name!r}"
            )
        return self.names.index(name)

    @cached_property
    def vehicles(self) -> Floats:
        """By class and link."""
        if len(self.names) == 1:
            return self.solution.vehicles()[None]
        return self._split()

    def _split(self) -> Floats:
        flows, error = self.solution.class_flows(self.threads)
        if error > _SETTLED:
            message = (
                f"the split into classes and turns is off by up to {error:.2g} of the largest flow"
            )
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        return flows

    def _total_costs(self) -> list[float]:
        return [totals[1] for totals in self.solution.class_totals(self.threads)]

    @cached_property
    def classes(self) -> dict[str, ClassResult]:
        links, found = self.network.num_links, {}
        costs = self._total_costs()
        for at, (name, flow) in enumerate(zip(self.names, self.vehicles, strict=True)):
            found[name] = ClassResult(
                flow=frozen(flow[:links]),
                cost=self.time[:links] + self.case.links.surcharge[:links, at],
                trips=float(self.case.routings[at].volume.sum()),
                travel_time=float(spent(flow, self.time).sum()),
                distance=float(flow[:links] @ self.network.length),
                total_cost=costs[at],
            )
        return found

    @cached_property
    def turn_vehicles(self) -> Floats:
        """By class and turn."""
        split = self._split() if len(self.names) == 1 else self.vehicles
        return split[:, self.network.num_links :]

    @cached_property
    def turns(self) -> Columns:
        network, junctions = self.network, self.case.roads.junctions
        none = np.zeros(0, dtype=np.intp)
        ins, outs = (none, none) if junctions is None else (junctions.from_link, junctions.to_link)
        of_turns = slice(network.num_links, network.num_links + len(ins))
        vehicles = (self.turn_vehicles if len(ins) else self.vehicles)[:, : len(ins)]
        columns: Columns = {
            **{"from_link": network.link_ids[ins], "to_link": network.link_ids[outs]},
            **{
                "from": network.from_node[ins],
                "via": network.to_node[ins],
                "to": network.to_node[outs],
            },
            **{"flow": np.array(self.case.pces) @ vehicles, "time": self.time[of_turns]},
        }
        by_class = zip(self.names, vehicles, strict=True) if len(self.names) > 1 else ()
        return columns | {f"flow_{name}": flow for name, flow in by_class}

    @cached_property
    def totals(self) -> Columns:
        network, links = self.network, self.network.num_links
        kinds = [*network.link_type.tolist(), *["turns"] * (len(self.time) - links)]
        numbers = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
        kind_of = np.array([numbers[kind] for kind in kinds], dtype=np.intp)
        per_hour, free = self.case.model.units.per_hour, self.case.links.delays.free_flow_time
        is_open = np.isfinite(self.time)
        by_link = {
            "vehicle_hours": self.time / per_hour,
            "vehicle_distance": np.append(network.length, np.zeros(len(self.time) - links)),
            "delay_hours": np.subtract(self.time, free, out=np.zeros(len(free)), where=is_open)
            / per_hour,
        }
        columns: Columns = {
            "class": np.repeat(np.array(self.names, dtype=object), len(numbers)),
            "link_type": np.tile(np.array(list(numbers), dtype=object), len(self.names)),
        }
        for name, values in by_link.items():
            sums = [
                np.bincount(kind_of, spent(flow, values), len(numbers)) for flow in self.vehicles
            ]
            columns[name] = np.concatenate(sums)
        return columns


def spent(flow: Floats, each: Floats) -> Floats:
    """By link: flow times what each vehicle spends, which is nothing on a closed link."""
    return np.asarray(flow * np.where(flow > 0, each, 0))
