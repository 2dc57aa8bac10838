"""A model and its candidate projects, as a design space."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...assignment.cases import Case, cases_of
from ...assignment.junctions import turn_delays
from ...assignment.link_costs import LinkCosts, warn_of_unknown_uses
from ...design.congested import CongestedSpace, Part
from ...model.model import Model, Scenario
from ...model.network import Network
from ...model.periods import with_networks
from .building import built_network, built_turn, touched_links
from .links import Layout


def project_space(
    model: Model, layout: Layout, scenarios: Sequence[Scenario], gap: float | None
) -> CongestedSpace:
    """Option 1 of each decision builds its project."""
    cases = cases_of(
        with_networks(model, layout.extended),
        scenarios,
        {touch.links for touch in layout.turn_touches},
    )
    junctions, turns = cases[0].roads.junctions, []
    if junctions is not None and layout.turn_touches:
        pairs = zip(junctions.from_link.tolist(), junctions.to_link.tolist(), strict=True)
        number = {pair: at for at, pair in enumerate(pairs)}
        turns = [number[touch.links] for touch in layout.turn_touches]
    settings = [(touch.project, 1, touch.link) for touch in layout.touches]
    settings += [
        (t.project, 1, layout.full.num_links + at)
        for t, at in zip(layout.turn_touches, turns, strict=True)
    ]
    counts = np.full(len(layout.projects), 2, dtype=np.uint8)
    built = [touched_links(case.network, layout.touches) for case in cases]
    parts = [_part(case, links, layout, turns) for case, links in zip(cases, built, strict=True)]
    return CongestedSpace(parts, counts, settings, gap, built)


def _part(case: Case, built: Network, layout: Layout, turns: Sequence[int]) -> Part:
    warn_of_unknown_uses(case.model, built)
    is_closed = np.array([touch.change.action == "close" for touch in layout.touches], dtype=bool)
    states = case.costs(built)
    # Stored checkpoints know a closed link by these values.
    nothing = states.delays.with_each(
        lambda name: np.where(is_closed, 0, getattr(states.delays, name))
    )
    states = LinkCosts(nothing, np.where(is_closed[:, None], 0.0, states.surcharge)).closed(
        is_closed
    )
    if (junctions := case.roads.junctions) and turns:
        changed = [
            built_turn(junctions.turns[at], t)
            for at, t in zip(turns, layout.turn_touches, strict=True)
        ]
        free = np.zeros((len(turns), len(case.pces)))
        states = LinkCosts.joined(
            states, LinkCosts(turn_delays(changed, case.period.capacity_factor), free)
        )
    rows = np.arange(len(case.links))
    added = [row for row, touch in enumerate(layout.touches) if touch.change.action == "add"]
    new = slice(layout.network.num_links, layout.full.num_links)
    rows[new] = len(rows) + np.array(added, dtype=np.intp)
    return Part(case, LinkCosts.joined(case.links, states)[rows].closed(rows >= len(rows)), states)


def designed_model(model: Model, layout: Layout, design: Sequence[int]) -> Model:
    built = with_networks(
        model, lambda network: built_network(layout, layout.extended(network), design)
    )
    return built.replace(projects=(), budget=None)
