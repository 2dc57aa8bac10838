"""The outcomes of an equilibrium by name, and how each follows from what the core reads off it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ..support.arrays import Designs, Floats
from .areas import AreaGrouping
from .digests import digest, joint_digest
from .effects import EffectRates
from .link_states import LinkStates, LinkValues

# Every solve gives these. No exact equilibrium has less travel time than the floor.
TOTALS = TRAVEL_TIME, FLOOR, GAP = ("total_travel_time", "floor", "relative_gap")
# The last axis of the core's tallies.
TRIPS, COST, NET_COST, SURCHARGES = range(4)
_FULL_TALLIES = "tallies_with_surcharges"

Details = Mapping[str, Any]  # arrays by design, under the core's names; and the "designs"


class Measure(NamedTuple):
    """One outcome: `width` numbers for each design, which `compute` finds from the `details`.

    Those that are by link or by zone are too large to be stored.
    """

    details: tuple[str, ...]
    width: int
    compute: Callable[[Details], Floats]
    is_stored: bool = True


class Measures:
    """What can be measured in one period and year. Outcomes are of that period once, not of a year.

    Classes that pay the same form a layer. Telling them apart on a link takes the proportional
    split, which is slow, so the outcomes that need it come both by layer and by class.

    Args:
        reference: The design under which elastic trips are as given. Without it, trips are fixed.
    """

    def __init__(self, states: LinkStates, reference: Designs | None = None) -> None:
        self.states, self.case = states, states.case
        is_elastic = any(kind.elasticity for kind in self.case.model.classes.values())
        self.reference = reference if is_elastic else None

    @cached_property
    def lengths(self) -> LinkValues:
        return self.states.values(_length)

    @cached_property
    def tolls(self) -> LinkValues:
        """By link and class, in money."""
        return self.states.values(self.case.cost_weights.tolls)

    @cached_property
    def effects(self) -> dict[str, EffectRates]:
        return {
            name: EffectRates(name, self.states, self.lengths) for name in self.case.model.effects
        }

    @cached_property
    def areas(self) -> dict[str, AreaGrouping]:
        """By column of the zones."""
        zones = self.case.model.zones
        return {
            column: AreaGrouping(column, self.case) for column in (zones.areas if zones else ())
        }

    @cached_property
    def digest(self) -> str:
        """Of all that the outcomes depend on, but for what their names say."""
        reference = digest(() if self.reference is None else np.append(self.reference, 1))
        values = self.lengths.digest, self.tolls.digest, digest(self.case.layers), reference
        return joint_digest(*self.states.digests.values(), *values)

    def members(self, by: str) -> list[int]:
        """A class that stands for each layer, or each class itself."""
        layers = self.case.layers
        if by == "class":
            return list(range(len(layers)))
        return [layers.index(layer) for layer in range(max(layers) + 1)]

    def differ_within_layers(self, traits: Sequence[object]) -> bool:
        """Whether two classes of one layer differ in a trait, or in the tolls that they pay."""
        tolls = np.vstack([self.tolls.today, self.tolls.built]) + 0.0
        kinds = set(zip(self.case.layers, traits, map(np.ndarray.tobytes, tolls.T), strict=True))
        return len(kinds) > len(set(self.case.layers))

    def share_ties(self, traits: Sequence[object]) -> bool:
        """Whether classes that differ in a trait weigh length alike. Routes of different length
        can then tie for both, and only the split says who takes which."""
        factors = self.case.cost_weights.distance_factors
        return len(set(zip(factors, traits, strict=True))) > len(set(factors))

    def shape(self, detail: str) -> tuple[int, ...]:
        links, classes = len(self.states.part.links), len(self.case.layers)
        if detail.startswith("tallies"):
            return classes, len(self.case.roads.zones), 4
        if detail.endswith("_vehicles"):
            return len(self.members(detail.removesuffix("_vehicles"))), links
        return (len(self.states.option_counts) if detail == "stakes" else links,)

    @cached_property
    def named(self) -> dict[str, Measure]:
        links, classes = self.case.network.num_links, len(self.case.layers)
        zones, tallies = len(self.case.roads.zones), ("tallies",)

        def by_link(detail: str, rows: int = 1) -> Measure:
            return Measure((detail,), rows * links, lambda d: d[detail][..., :links], False)

        def by_turn(detail: str, rows: int = 1) -> Measure:
            turns = len(junctions.turns) if (junctions := self.case.roads.junctions) else 0
            return Measure(
                (detail,), rows * turns, lambda d: d[detail][..., links : links + turns], False
            )

        return {
            "flow": by_link("flow"),
            "time": by_link("time"),
            "class_flow": by_link("class_vehicles", classes),
            "turn_time": by_turn("time"),
            "turn_class_flow": by_turn("class_vehicles", classes),
            "capacity_slope": by_link("slopes"),
            "class_trips": Measure(tallies, classes, lambda d: d["tallies"][..., TRIPS].sum(2)),
            "zone_cost": Measure(tallies, zones, lambda d: d["tallies"][..., COST].sum(1), False),
            "stakes": Measure(("stakes",), len(self.states.option_counts), lambda d: d["stakes"]),
            **self._on_links("layer"),
            **self._on_links("class"),
            **self._by_origin("cost", "tallies", NET_COST),
            **self._by_origin("surcharges", _FULL_TALLIES, SURCHARGES),
        }

    def measure(self, name: str) -> Measure:
        """Effects are looked at only when asked for, as other problems have no use for them."""
        if name not in self.named:
            self.named.update(
                {rates.outcome: self._effect(rates) for rates in self.effects.values()}
            )
        return self.named[name]

    def _effect(self, effect: EffectRates) -> Measure:
        by = (
            "class"
            if self.share_ties(list(zip(effect.rates, self.case.pces, strict=True)))
            else "layer"
        )
        members, links = self.members(by), self.case.network.num_links

        def amounts(details: Details) -> Floats:
            times = details["time"][:, :links] if effect.has_curves else None
            return effect.amounts(details["designs"], self.vehicles(details, by), members, times)

        return Measure((f"{by}_vehicles", *["time"] * effect.has_curves), 1, amounts)

    def _by_origin(self, what: str, detail: str, field: int) -> dict[str, Measure]:
        """For each class in all, and for each class and area."""

        def measure(width: int, sums: Callable[[Floats], Floats]) -> Measure:
            width *= len(self.case.layers)
            return Measure((detail,), width, lambda details: sums(details[detail][..., field]))

        return {
            f"class_{what}": measure(1, partial(np.sum, axis=2)),
            **{
                area.outcome(what): measure(len(area.names), area.sums)
                for area in self.areas.values()
            },
        }

    def vehicles(self, details: Details, by: str) -> Floats:
        """By design, layer or class, and link of the network."""
        return np.asarray(details[f"{by}_vehicles"][..., : self.case.network.num_links])

    def _on_links(self, by: str) -> dict[str, Measure]:
        members, needs = self.members(by), (f"{by}_vehicles",)

        def distance(details: Details) -> Floats:
            lengths = self.lengths.under(details["designs"])
            return np.asarray((self.vehicles(details, by) * lengths[:, None]).sum(axis=2))

        def tolls(details: Details) -> Floats:
            if not self.tolls.any():
                return np.zeros((len(details["designs"]), len(members)))
            rates = self.tolls.under(details["designs"])[..., members].swapaxes(1, 2)
            return np.asarray((self.vehicles(details, by) * rates).sum(axis=2))

        return {
            f"{by}_distance": Measure(needs, len(members), distance),
            f"{by}_toll": Measure(needs, len(members), tolls),
        }

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "named"}


class Selection:
    """Some outcomes side by side in a matrix with a row for each design, the `TOTALS` first."""

    def __init__(self, measures: Measures, names: Sequence[str]) -> None:
        self._chosen = {name: measures.measure(name) for name in names if name not in TOTALS}
        widths = dict.fromkeys(TOTALS, 1) | {name: m.width for name, m in self._chosen.items()}
        self.columns, self.width = _side_by_side(widths)
        self.stored = {
            name: columns
            for name, columns in self.columns.items()
            if name in TOTALS or self._chosen[name].is_stored
        }
        needed = {detail for measure in self._chosen.values() for detail in measure.details}
        self.details = sorted(needed - {"tallies"} if _FULL_TALLIES in needed else needed)
        self._shapes = {detail: measures.shape(detail) for detail in self.details}
        sizes = {detail: math.prod(shape) for detail, shape in self._shapes.items()}
        self._raw_columns, self.raw_width = _side_by_side(dict.fromkeys(TOTALS, 1) | sizes)

    def from_raw(self, designs: Designs, raw: Floats) -> Floats:
        """`raw` has the core's rows of finished designs. Where trips are stranded, totals are
        infinite, and what is by link or zone is NaN."""
        if not self._chosen:
            return raw
        cells = np.empty((len(raw), self.width))
        cells[:, : len(TOTALS)] = raw[:, : len(TOTALS)]
        details: dict[str, Any] = {
            name: raw[:, self._raw_columns[name]].reshape(len(raw), *shape)
            for name, shape in self._shapes.items()
        }
        if _FULL_TALLIES in details:
            details["tallies"] = details[_FULL_TALLIES]
        details["designs"], is_stranded = designs, np.isinf(raw[:, 0])
        for name, measure in self._chosen.items():
            cells[:, self.columns[name]] = measure.compute(details).reshape(len(raw), measure.width)
        if is_stranded.any():
            for name, measure in self._chosen.items():
                cells[is_stranded, self.columns[name]] = math.inf if measure.is_stored else math.nan
        return cells

    def by_name(self, cells: Floats) -> dict[str, Floats]:
        return {name: cells[:, columns] for name, columns in self.columns.items()}


def _side_by_side(widths: Mapping[str, int]) -> tuple[dict[str, slice], int]:
    ends = np.cumsum(list(widths.values())).tolist()
    pairs = zip(widths.items(), ends, strict=True)
    return {name: slice(end - width, end) for (name, width), end in pairs}, ends[-1]


def _length(network: Any) -> Floats:
    return np.asarray(network.length)
