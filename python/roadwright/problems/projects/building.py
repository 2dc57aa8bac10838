"""What links and turns are like once a project has changed them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError, RowError
from ...model.curves import usual_beta
from ...model.link_finder import LinkFinder
from ...model.network import Network, keywords_of, link_table, usual_value
from ...model.turns import BANNED, Turn, Turns
from ...support.arrays import Indices
from ...support.messages import warn
from .links import Layout, Touch, TurnTouch

_WIDENS = re.compile(r"(?i)widen|expan|upgrad|dual|(add|extra|third|fourth|second).*lane")


def touched_links(full: Network, touches: Sequence[Touch]) -> Network:
    """A link for each touch, as it is once built. One that is closed has an infinite time."""
    columns = {name: values[[t.link for t in touches]] for name, values in link_table(full).items()}
    _apply(columns, full, touches, np.arange(len(touches)))
    keywords = keywords_of(columns | {"link_ids": np.arange(len(touches))})
    try:
        return Network(**keywords, curves=full.curves)
    except RowError as error:
        raise InputError(f"{touches[error.row].place}, {error.column}: {error.complaint}") from None


def built_network(layout: Layout, full: Network, design: Sequence[int]) -> Network:
    """`full` is the layout's, in any period. Links that are closed or not built are left out."""
    touches = [touch for touch in layout.touches if design[touch.project]]
    columns = {name: values.copy() for name, values in link_table(full).items()}
    _apply(columns, full, touches, np.array([touch.link for touch in touches], dtype=np.intp))
    exists = np.arange(full.num_links) < layout.network.num_links
    for touch in touches:
        exists[touch.link] = touch.change.action != "close"
    if turned := [touch for touch in layout.turn_touches if design[touch.project]]:
        full = full.replace(turns=_built_turns(full, turned))
    return full.replace(**keywords_of({name: values[exists] for name, values in columns.items()}))


def built_turn(today: Turn, touch: TurnTouch) -> Turn:
    change = touch.change
    if change.action == "close":
        return replace(today, penalty=BANNED)
    opened = 0.0 if change.action == "add" else today.penalty
    turn = replace(
        today, penalty=opened if change.penalty is None else change.penalty, **change.columns
    )
    if turn.capacity < math.inf and turn.penalty == 0 and "capacity" in change.columns:
        raise InputError(f"{touch.place}: a turn congests from its penalty up, so give one above 0")
    return turn


def _built_turns(full: Network, touches: Sequence[TurnTouch]) -> Turns:
    finder, ids, own = LinkFinder(full), full.link_ids.tolist(), full.topology
    today = {
        pair: turn
        for turn in (full.turns.rows if full.turns else ())
        for pair in finder.turning(turn)
    }
    built = dict(today)
    for touch in touches:
        is_banned = own.tail[touch.links[0]] == own.head[touch.links[1]] and not full.u_turns
        usual = Turn(None, None, BANNED if is_banned else 0.0)
        built[touch.links] = built_turn(today.get(touch.links, usual), touch)
    return Turns.of(
        replace(turn, nodes=None, links=(ids[a], ids[b])) for (a, b), turn in built.items()
    )


def _apply(columns: dict[str, Any], full: Network, touches: Sequence[Touch], rows: Indices) -> None:
    """Each touch starts from the link as it is today, so that of two the later holds."""
    size, today = len(columns["capacity"]), link_table(full)
    for touch, row in zip(touches, rows.tolist(), strict=True):
        old = {name: values[touch.link] for name, values in today.items()}
        for name, value in (old | _new_values(old, touch, full.capacity_per_lane)).items():
            if name not in columns:
                usual = usual_value(name)
                columns[name] = np.full(
                    size, usual, dtype=object if isinstance(usual, str) else None
                )
            columns[name][row] = value
        for name in columns.keys() - old.keys() - touch.change.columns.keys():
            columns[name][row] = usual_value(name)


def _new_values(old: dict[str, Any], touch: Touch, per_lane: bool) -> dict[str, Any]:
    change, new = touch.change, touch.change.columns
    if change.action == "close" or new.get("lanes") == 0:
        return {"free_flow_time": math.inf}
    function = new.get("delay_function", old.get("delay_function", "")).casefold() or "bpr"
    if function != (old.get("delay_function", "").casefold() or "bpr"):
        new = {"b": math.nan, "power": math.nan} | new
    elif (
        function == "conical"
        and "b" in new
        and math.isclose(old["power"], usual_beta(old["b"]), rel_tol=1e-5)
    ):
        new = {"power": math.nan} | new
    if "lanes" in new:
        new["capacity"] = _capacity(old, new, touch.place, per_lane)
        if math.isinf(new.get("free_flow_time", old["free_flow_time"])):
            raise InputError(f"{touch.place}: the link is closed today, so give its free_flow_time")
    return new


def _capacity(old: dict[str, Any], new: dict[str, Any], place: str, per_lane: bool) -> float:
    if "capacity" in new:
        return float(new["capacity"] * (new["lanes"] if per_lane else 1))
    lanes = old.get("lanes", math.nan)
    if not (lanes > 0 or per_lane):
        raise InputError(
            f"{place}: the network does not say how many lanes the link has, so give its capacity"
        )
    return float(old["capacity"] / (lanes if lanes > 0 else 1) * new["lanes"])


def warn_of_narrowing(layout: Layout, built: Network) -> None:
    """A capacity that was meant for one lane is the usual cause."""
    full = layout.full
    for row, (project, link, change, place) in enumerate(layout.touches):
        old, new = full.capacity[link], built.capacity[row]
        has_rule = full.capacity_per_lane or "lanes" in full.columns
        if (change.lanes or 0) > 1 and change.capacity is not None and not has_rule:
            warn(
                f"{place}: its lanes are not used, as the network has none and its capacities are "
                "of whole links. --ignore lanes silences this"
            )
            return
        if (
            change.action == "change"
            and new < old
            and not (change.lanes or math.inf) < full.lanes[link]
        ):
            by_lane = full.capacity_per_lane and full.lanes[link] > 1 and change.lanes is None
            if by_lane or change.lanes or _WIDENS.search(layout.projects[project].name):
                warn(
                    f"{place} lowers the capacity of {full.describe_link(link)} from {old:g} to "
                    f"{new:g}. It is read as the whole link's, unless the row gives lanes and the "
                    "network's are by lane"
                )
                return
