"""A model and its candidate projects, as a design space."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...assignment.cases import Case, cases_of
from ...assignment.link_costs import LinkCosts, warn_of_unknown_uses
from ...design.congested import CongestedSpace, Part
from ...evaluation.shared_links import SharedLinks
from ...model.model import Model, Scenario
from ...model.network import Network
from ...model.periods import with_networks
from ...support.arrays import Indices
from .building import built_model, links_alone, rows_alone, shut_as_today
from .edits import edit_table
from .links import Layout


class _Period(NamedTuple):
    """What the years of one period have in common.

    Attributes:
        edited: A link for each of the layout's `pairs`, as it is with that project.
        built: The same without the turns.
    """

    edited: Network
    built: Network
    shared: SharedLinks | None


def project_space(
    model: Model, layout: Layout, scenarios: Sequence[Scenario], gap: float | None
) -> CongestedSpace:
    """Option 1 of each decision builds its project."""
    cases = cases_of(with_networks(model, layout.extended), scenarios, set(layout.touches_of_turn))
    places = _places(layout, cases[0])
    projects, targets = layout.pairs.T
    settings = np.column_stack([projects, np.ones_like(projects), places[targets]])
    by_period = {case.scenario.period: case for case in cases}
    edits = {name: _period(case, layout, places) for name, case in by_period.items()}
    periods = [edits[case.scenario.period] for case in cases]
    return CongestedSpace(
        [_part(case, layout, period) for case, period in zip(cases, periods, strict=True)],
        np.full(len(layout.projects), 2, dtype=np.uint8),
        settings,
        gap,
        [period.built for period in periods],
        [period.shared for period in periods],
    )


def designed_model(model: Model, layout: Layout, design: Sequence[int]) -> Model:
    return built_model(model, layout, design).replace(projects=(), budget=None)


def _places(layout: Layout, case: Case) -> Indices:
    """By target: its place among the links and turns of a case."""
    junctions, turns = case.roads.junctions, {}
    if junctions is not None and layout.turn_touches:
        pairs = zip(junctions.from_link.tolist(), junctions.to_link.tolist(), strict=True)
        turns = {pair: at for at, pair in enumerate(pairs, layout.full.num_links)}
    places = [target if isinstance(target, int) else turns[target] for target in layout.targets]
    return np.array(places, dtype=np.intp)


def _period(case: Case, layout: Layout, places: Indices) -> _Period:
    table, targets = edit_table(layout, case.network, case.scenario.period), layout.pairs[:, 1]
    rows, is_turn = rows_alone(layout, table), targets >= len(layout.touches_of)
    # Stored checkpoints know closed links and free turns by these values.
    is_plain = ~layout.is_shared[targets]
    rows[is_plain] = shut_as_today(table, rows[is_plain], targets[is_plain])
    rows[is_turn & np.isinf(rows[:, table.at("capacity")]), table.at("b")] = 0
    edited = links_alone(layout, table, rows)
    warn_of_unknown_uses(case.model, edited)
    shared = np.flatnonzero(layout.is_shared)
    return _Period(
        edited,
        table.network(rows[~is_turn]) if is_turn.any() else edited,
        SharedLinks(table.of_links(shared), places[shared]) if len(shared) else None,
    )


def _part(case: Case, layout: Layout, period: _Period) -> Part:
    """A link that a project adds is there from the start, but closed."""
    number = layout.pair_numbers
    rows, is_closed = np.arange(len(case.links)), np.zeros(len(number), dtype=bool)
    for project, link, change, _ in layout.touches:
        if change.action == "add":
            rows[link] = len(rows) + number[project, link]
        elif change.action == "close" and layout.holds(change, case.scenario.period):
            is_closed[number[project, link]] = True
    costs = case.costs(period.edited)
    # Stored checkpoints know a link that a project closes by these values.
    nothing = costs.delays.with_each(
        lambda name: np.where(is_closed, 0, getattr(costs.delays, name))
    )
    surcharge = np.where(is_closed[:, None], 0.0, costs.surcharge)
    states = LinkCosts(nothing, surcharge).closed(is_closed)
    return Part(case, LinkCosts.joined(case.links, states)[rows].closed(rows >= len(rows)), states)
