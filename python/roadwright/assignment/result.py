"""What `assign` returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
from ..model.model import DAY
from ..support.arrays import Floats
from ..support.ids import Id
from ..support.text import html_table
from .select_link import SelectedLink, select_link
from .sensitivity import Sensitivity, sensitivity
from .skims import Skims, skims
from .solved import ClassResult, Columns, Solved

_KEPT_IN_A_PICKLE = ("classes", "turns", "totals")


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """The result of `assign`. `flow` and `time` have one value per link, in the network's order.

    Attributes:
        flow: In car equivalents, without the preload.
        total_travel_time: Vehicles times time, on links and turns.
    """

    flow: Floats = field(repr=False)
    time: Floats = field(repr=False)
    total_travel_time: float
    beckmann: float
    relative_gap: float
    converged: bool
    iterations: int
    seconds: float
    intrazonal_trips: float
    dropped_trips: float
    period: str | None = None
    year: int | None = None
    _solved: Solved | None = field(default=None, repr=False)
    _kept: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def classes(self) -> dict[str, ClassResult]:
        """By name. Classes that are indifferent between the same routes split in one proportion."""
        return dict(self._part("classes"))

    @property
    def turns(self) -> Columns:
        """The columns `from_link`, `to_link`, `from`, `via`, `to`, `flow` and `time`, and with
        several classes `flow_<class>`: for each allowed turn of the junctions with a rule."""
        return dict(self._part("turns"))

    @property
    def totals(self) -> Columns:
        """`vehicle_hours`, `vehicle_distance` and `delay_hours`, by `class` and `link_type`."""
        return dict(self._part("totals"))

    def select_link(self, *links: Id | tuple[Id, Id]) -> SelectedLink:
        """The trips that use any of these links, each given by its id or by its two nodes."""
        return select_link(with_routes(self, "select_link"), links)

    def skims(self, vehicle_class: str | None = None) -> Skims:
        """Time, distance, toll and cost between all zones, for one class."""
        return skims(self._whole("skims"), vehicle_class)

    def sensitivity(self) -> Sensitivity:
        """How total travel time answers to each link's capacity, free-flow time and toll."""
        return sensitivity(with_routes(self, "sensitivity"))

    def to_dict(self) -> dict[str, Any]:
        """The totals, as `roadwright assign --json` prints them."""
        keys = ("total_travel_time", "beckmann", "relative_gap", "iterations", "converged")
        totals = {key: getattr(self, key) for key in (*keys, "seconds", "period", "year")}
        known = self.classes if self._solved or self._kept else {}
        return totals | {"classes": {name: of_class.to_dict() for name, of_class in known.items()}}

    def _repr_html_(self) -> str:
        known = self.classes if self._solved or self._kept else {}
        rows = [
            ("Period", self.period if self.period != DAY else None),
            ("Year", self.year and str(self.year)),
            ("Total travel time", self.total_travel_time),
            *((f"Trips, {name}", of_class.trips) for name, of_class in known.items()),
            ("Relative gap", f"{self.relative_gap:.2g}"),
            ("Converged", "yes" if self.converged else "no"),
        ]
        return html_table("Equilibrium", rows)

    def _whole(self, purpose: str) -> Solved:
        if self._solved is None:
            raise InputError(f"only a result that comes straight from assign has {purpose}")
        return self._solved

    def _part(self, name: str) -> Any:
        return self._kept[name] if name in self._kept else getattr(self._whole(name), name)

    def __getstate__(self) -> dict[str, Any]:
        # Routes can be a thousand times the size of the rest.
        kept = (
            {name: self._part(name) for name in _KEPT_IN_A_PICKLE} if self._solved else self._kept
        )
        return self.__dict__ | {"_solved": None, "_kept": kept}


def equilibrium_of(
    solved: Solved, converged: bool, seconds: float, dropped: float = 0.0
) -> Equilibrium:
    solution, links = solved.solution, solved.network.num_links
    return Equilibrium(
        flow=solved.flow[:links].copy(),
        time=solved.time[:links].copy(),
        total_travel_time=solution.total_travel_time,
        beckmann=solution.beckmann,
        relative_gap=solution.relative_gap,
        converged=converged,
        iterations=solution.iterations,
        seconds=seconds,
        intrazonal_trips=sum(routing.intrazonal for routing in solved.case.routings),
        dropped_trips=dropped,
        period=solved.case.scenario.period,
        year=solved.case.scenario.year,
        _solved=solved,
    )


def scenarios_dict(
    results: Sequence[Equilibrium], selected: Sequence[SelectedLink], counts: Any
) -> dict[str, Any]:
    """What `roadwright assign --json` prints. `selected` is empty, or has one for each result."""
    each = [result.to_dict() for result in results]
    for told, selection in zip(each, selected, strict=False):
        told["select_link"] = selection.to_dict()
    whole = each[0] if len(each) == 1 else {"scenarios": each}
    return whole if counts is None else whole | {"counts": counts.to_dict()}


def solved_of(result: Equilibrium) -> Solved | None:
    return result._solved


def with_routes(result: Equilibrium, purpose: str) -> Solved:
    solved = result._solved
    if solved is None or not solved.solution.has_routes:
        raise InputError(
            f"{purpose} has no routes: only a paths result has them, until it is pickled"
        )
    return solved
