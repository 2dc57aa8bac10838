"""Demand that no design can serve: it is refused, or left out if the user says so."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..assignment.plausibility import warn_of_cases, warn_of_shortcuts
from ..assignment.routing import Routing
from ..assignment.stranded import DROP, Stranded, stranded_error, stranded_in, without
from ..model.delays import closed_links
from ..model.demand import Demand
from ..model.model import Model
from ..model.network import Network
from ..support.messages import warn
from .congested import CongestedSpace


def served_space(
    model: Model, build: Callable[[Model], CongestedSpace], *, drop: bool, advice: str
) -> tuple[Model, CongestedSpace]:
    """The space of a model, which is given back too: without those trips, if they are dropped."""
    space = build(model)
    cases, found = [part.case for part in space.parts], []
    for case, links, states in space.parts:
        barred = links.barred
        np.logical_and.at(barred, space.settings[:, 2], states.barred)
        found.append(stranded_in(case, barred))
    if any(map(any, found)):
        if not drop:
            raise stranded_error(
                [one for by_class in found for one in by_class], f"{advice}. {DROP}"
            )
        model = without(cases, found, model)
        space = build(model)
    warn_of_cases([part.case for part in space.parts])
    if model.network.through_zones is None:
        warn_of_shortcuts(cases[0].routings)
    return model, space


def served_demand(network: Network, demand: Demand, *, drop: bool, advice: str) -> Demand:
    """For trips that take shortest paths over a network with every link that could exist."""
    stranded = Stranded.of(Routing.of(network, demand), closed_links(network))
    if not stranded:
        return demand
    if not drop:
        raise stranded_error([stranded], f"{advice}. {DROP}")
    warn(f"{stranded}. They are left out")
    return demand.where(~stranded.rows)
