"""What `outcomes` returns."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from ..support.arguments import one_of
from ..support.arrays import Floats
from ..support.ids import Ids
from .equilibria import Equilibria
from .evaluator import Batch
from .measures import GAP, TRAVEL_TIME

KEEPABLE = ("flow", "time", "class_flow", "zone_cost")


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcomes:
    """What traffic does under some designs, in one period. Every array has a row for each design.

    Those that were not asked for with `keep` are `None`. Where a design strands trips, its totals
    are infinite, and its other rows are NaN.

    Attributes:
        total_travel_time: Vehicles times time, on links and turns.
        distance: Vehicles times length.
        toll_revenue: In money.
        effects: By the name of each of the model's effects: its amount.
        flow: By link, in car equivalents: the network's links first, then those that projects add.
        time: By link; `inf` where a link is closed or not built.
        class_flow: By class and link, in vehicles.
        zone_cost: By zone: the total cost of the trips that start there, in units of time.
        link_ids, classes, zones: What the columns of those four stand for.
    """

    total_travel_time: Floats
    distance: Floats
    toll_revenue: Floats
    relative_gap: Floats
    effects: dict[str, Floats]
    flow: Floats | None = field(default=None, repr=False)
    time: Floats | None = field(default=None, repr=False)
    class_flow: Floats | None = field(default=None, repr=False)
    zone_cost: Floats | None = field(default=None, repr=False)
    link_ids: Ids = field(repr=False)
    classes: tuple[str, ...] = field(repr=False)
    zones: Ids = field(repr=False)


def outcomes_of(
    equilibria: Equilibria, scenario: int, designs: NDArray[Any], keep: Iterable[str], batch: Batch
) -> Outcomes:
    kept = [
        one_of("keep", name, KEEPABLE) for name in ([keep] if isinstance(keep, str) else keep or ())
    ]
    measures = equilibria.measures[scenario]
    case, classes = measures.case, tuple(measures.case.model.classes)
    is_split = measures.share_ties(case.pces) or measures.differ_within_layers(case.pces)
    by = "class" if is_split or "class_flow" in kept else "layer"
    effects = {name: rates.outcome for name, rates in measures.effects.items()}
    names = (f"{by}_distance", f"{by}_toll", *effects.values(), *dict.fromkeys(kept))
    found = equilibria.outcomes(scenario, designs, names, batch)
    if "class_flow" in kept:
        shape = len(designs), len(classes), case.network.num_links
        found["class_flow"] = found["class_flow"].reshape(shape)
    return Outcomes(
        total_travel_time=found[TRAVEL_TIME][:, 0].copy(),
        distance=found[f"{by}_distance"].sum(axis=1),
        toll_revenue=found[f"{by}_toll"].sum(axis=1),
        relative_gap=found[GAP][:, 0].copy(),
        effects={name: found[outcome][:, 0].copy() for name, outcome in effects.items()},
        link_ids=case.network.link_ids,
        classes=classes,
        zones=case.roads.zone_ids(case.roads.zones),
        **{name: found[name].copy() for name in kept},
    )
