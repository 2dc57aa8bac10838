"""What links and turns are like once projects have changed them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError, RowError
from ...evaluation.edit_table import EditTable
from ...model.link_finder import listed_turns
from ...model.model import Model
from ...model.network import Network, keywords_of, link_table, usual_value
from ...model.periods import differing_columns
from ...model.turns import Turn, Turns
from ...support.arrays import Flags, Floats, Indices
from .edits import edit_table
from .link_values import Note
from .links import Layout


def rows_alone(layout: Layout, table: EditTable, *, built: bool = True) -> Floats:
    """A row of the table for each of the layout's `pairs`: its link with the projects that its
    project stands on, and with or without that project itself."""
    projects, targets = layout.pairs.T
    foundations = layout.precedence.foundations

    def is_open(pair: Indices, project: Indices) -> Flags:
        is_itself = project == projects[pair]
        found = is_itself & built
        for at in np.flatnonzero(~is_itself & layout.is_shared[targets[pair]]).tolist():
            found[at] = project[at] in foundations(projects[pair[at]])
        return np.asarray(found)

    return table.combined(targets, is_open)


def shut_as_today(table: EditTable, rows: Floats, links: Indices) -> Floats:
    """The rows of some links, in which a closed link has all its other values of today."""
    closed = rows[:, table.at("closed")]
    rows = np.where(closed[:, None] > 0, table.today[links], rows)
    rows[:, table.at("closed")] = closed
    return rows


def links_alone(layout: Layout, table: EditTable, rows: Floats) -> Network:
    """Rows for the layout's `pairs` as links. An error names the project's row."""
    try:
        return table.network(rows)
    except RowError as error:
        project, target = layout.pairs[error.row].tolist()
        touches: Any = layout.touches_of | layout.touches_of_turn
        place = next(t.place for t in touches[layout.targets[target]] if t.project == project)
        raise InputError(f"{place}, {error.column}: {error.complaint}") from None


def before_and_after(
    layout: Layout,
    network: Network | None = None,
    period: str | None = None,
    note: Note | None = None,
) -> tuple[Network, Network]:
    """A link for each of the layout's `touches`, without and with its project. The baseline and
    the project's requirements are built in both. A link that is not there has an infinite time.

    Args:
        network: The period's own, if it has columns of its own.
        note: Is told what the rows leave to defaults.
    """
    full = layout.extended(network or layout.network)
    table = edit_table(layout, full, period, note)
    rows = [layout.pair_numbers[touch.project, touch.link] for touch in layout.touches]
    links_alone(layout, table, after := rows_alone(layout, table))
    return table.network(rows_alone(layout, table, built=False)[rows]), table.network(after[rows])


def built_network(
    layout: Layout, full: Network, design: Sequence[int], period: str | None = None
) -> Network:
    """`full` is the layout's, in any period. Links that no period has are left out."""
    table, links = edit_table(layout, full, period), np.array(sorted(layout.touches_of), np.intp)
    options = np.array(design, dtype=bool)
    rows = shut_as_today(table, table.under(options[None].astype(np.uint8)), np.arange(len(table)))
    is_closed = rows[:, table.at("closed")] > 0
    is_edited = np.bincount(table.link, options[table.project], len(table)) > 0
    is_written = is_edited[: len(links)] | (links >= layout.network.num_links)
    columns = {name: values.copy() for name, values in link_table(full).items()}
    for name, values in table.columns(rows[: len(links)][is_written]).items():
        _write(columns, name, links[is_written], values)

    exists = np.arange(full.num_links) < layout.network.num_links
    touches = [touch for touch in layout.touches if design[touch.project]]
    exists[[touch.link for touch in touches if touch.change.action == "add"]] = True
    for at in np.flatnonzero(is_closed[: len(links)]).tolist():
        open_touches = [t for t in layout.touches_of[links[at]] if design[t.project]]
        if open_touches and table.has_alternatives[at]:
            open_touches = [t for t in open_touches if t.project == open_touches[-1].project]
        if any(t.change.action == "close" and layout.holds(t.change, None) for t in open_touches):
            exists[links[at]] = False
    if is_edited[len(links) :].any():
        turns = table.columns(rows[len(links) :])
        full = full.replace(turns=_built_turns(layout, full, turns, is_edited[len(links) :]))
    return full.replace(**keywords_of({name: values[exists] for name, values in columns.items()}))


def built_model(model: Model, layout: Layout, design: Sequence[int]) -> Model:
    network = built_network(layout, layout.extended(model.network), design)
    periods = dict(model.periods)
    for name, period in model.periods.items():
        if period.columns or name in layout.named_periods:
            built = built_network(layout, layout.extended(model.network_in(name)), design, name)
            periods[name] = replace(period, columns=differing_columns(built, network))
    return model.replace(network=network, periods=periods)


def _write(columns: dict[str, Any], name: str, links: Indices, values: Any) -> None:
    """A column that the network lacks is added only if the values say something."""
    usual = usual_value(name)
    is_usual = values != values if usual != usual else values == usual
    if name not in columns:
        if is_usual.all():
            return
        columns[name] = np.full(len(columns["capacity"]), usual, dtype=values.dtype)
    if name == "lanes":
        # An open link may list 0 lanes, which says as little as a gap.
        links, values = links[~is_usual], values[~is_usual]
    columns[name][links] = values


def _built_turns(layout: Layout, full: Network, columns: dict[str, Any], is_edited: Flags) -> Turns:
    built, ids = listed_turns(full), full.link_ids.tolist()
    for at, pair in enumerate(layout.touches_of_turn):
        if is_edited[at]:
            values: Any = {name: float(columns[name][at]) for name in ("capacity", "b", "power")}
            built[pair] = Turn(None, None, float(columns["free_flow_time"][at]), **values)
    return Turns.of(
        replace(turn, nodes=None, links=(ids[a], ids[b])) for (a, b), turn in built.items()
    )
