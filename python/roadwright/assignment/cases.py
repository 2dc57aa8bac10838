"""One period of one year of a model, ready for the core."""

from __future__ import annotations

import copy
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from ..model.model import Model, Scenario
from ..model.network import Network
from ..model.periods import changing_turns
from ..support.arrays import Floats
from .link_costs import CostWeights, LinkCosts, warn_of_unknown_uses
from .routing import Roads, Routing


class ClassTrips(NamedTuple):
    origin: Any
    destination: Any
    volume: Floats
    layer: int
    pce: float
    elasticity: float


class Case:
    """Lists are by class.

    Attributes:
        network: With the period's own columns.
        links: Its costs, and then those of the turns.
        layers: Classes that pay the same everywhere have the same number here, and share trees.
    """

    def __init__(self, model: Model, scenario: Scenario, routings: dict[str, Routing]) -> None:
        self.model, self.scenario = model, scenario
        self.period = model.periods[scenario.period]
        self.network = model.network_in(scenario.period)
        self.routings = list(routings.values())
        self.roads = self.routings[0].roads
        self.pces = [float(kind.pce) for kind in model.classes.values()]
        self.cost_weights = CostWeights(
            model, {name: routing.demand for name, routing in routings.items()}
        )
        warn_of_unknown_uses(model, self.network)
        self.links = self.roads.with_turns(self.costs(self.network), self.period.capacity_factor)
        self.layers = [0] * len(routings)
        self.keep_apart(self.links.surcharge)

    def costs(self, network: Network) -> LinkCosts:
        return self.cost_weights.costs(network, self.period.capacity_factor)

    def keep_apart(self, payments: Floats) -> None:
        """Splits the layers further, by a matrix with a column for each class."""
        if len(self.layers) > 1:
            # Of classes that pay, the smaller vehicles get the quicker way in a tie.
            pays = ((payments > 0) & np.isfinite(payments)).any(axis=0)
            columns = map(np.ndarray.tobytes, payments.T + 0.0)
            keys = list(
                zip(self.layers, columns, np.where(pays, self.pces, 0).tolist(), strict=True)
            )
            self.layers = [list(dict.fromkeys(keys)).index(key) for key in keys]
            self.__dict__.pop("traffic", None)

    def by_layer(self, links: LinkCosts) -> LinkCosts:
        """As the core takes them."""
        if len(self.layers) == 1:
            return links
        return links.of_classes([self.layers.index(at) for at in range(max(self.layers) + 1)])

    def changed(self, **attributes: Any) -> Case:
        case = copy.copy(self)
        case.__dict__.update(attributes)
        return case

    @cached_property
    def traffic(self) -> _core.Traffic:
        kinds = zip(self.routings, self.layers, self.pces, self.model.classes.values(), strict=True)
        classes = [
            ClassTrips(
                routing.origin, routing.destination, routing.volume, layer, pce, kind.elasticity
            )
            for routing, layer, pce, kind in kinds
        ]
        return _core.Traffic(self.roads.core, classes, self.roads.turns)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "traffic"}


def cases_of(
    model: Model, scenarios: Sequence[Scenario], changing: Collection[tuple[int, int]] = ()
) -> list[Case]:
    """They share one topology. `changing` is as for `Roads`."""
    demands = [model.demand_in(scenario) for scenario in scenarios]
    every = [demand for by_class in demands for demand in by_class.values()]
    changing = {*changing, *changing_turns(model)}
    roads = dict.fromkeys(model.periods, Roads(model.network, every, changing=changing))
    for name in {scenario.period for scenario in scenarios}:
        if "turns" in model.periods[name].columns:
            roads[name] = Roads(model.network_in(name), every, changing=changing)
    return [
        Case(model, at, {name: roads[at.period].routing(trips) for name, trips in by_class.items()})
        for at, by_class in zip(scenarios, demands, strict=True)
    ]
