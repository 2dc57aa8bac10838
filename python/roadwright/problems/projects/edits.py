"""Turns the rows of projects into the table of edits that the core combines."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...errors import InputError, RowError
from ...evaluation.edit_table import CORE_COLUMNS, HAS_LANES, MULTIPLIER, EditTable
from ...model.curves import FUNCTIONS, completed, function_numbers, usual_beta
from ...model.link_finder import listed_turns
from ...model.network import Network, is_prefixed, link_table, usual_value
from ...model.periods import differing_columns
from ...model.turns import BANNED, Turn
from ...support.arrays import Floats
from .link_values import ROW_OF_LOOKUP, LinkValueReader, Note, Values
from .links import Layout, Touch, TurnTouch

_TEXTS = ("delay_function", "allowed_uses", "name", "link_type", "geometry")
_CURVE = ("delay_function", "b", "power")
_UNTOUCHED = {"pace": math.nan, "capacity_multiplier": 1.0, "lanes": 1.0}


class _Edit(NamedTuple):
    touch: Touch | TurnTouch
    values: Values


class _Made(NamedTuple):
    """A table, the network that it was made from, and what was noted of its rows."""

    full: Network
    table: EditTable
    notes: list[tuple[Touch, str, str]]


# A table is costly to make, and every design that is built needs it.
_MADE: WeakKeyDictionary[Layout, dict[str | None, list[_Made]]] = WeakKeyDictionary()


def edit_table(
    layout: Layout, full: Network, period: str | None, note: Note | None = None
) -> EditTable:
    """With a link for each of the layout's `targets`.

    Args:
        full: The layout's network with its added links, and with the period's own columns.
        period: Without one, only the rows that hold in every period count.
    """
    is_special = period in layout.named_periods or (full.lookup and period in full.lookup.periods)
    known = _MADE.setdefault(layout, {}).setdefault(period if is_special else None, [])
    made = next((made for made in known if not differing_columns(full, made.full)), None)
    if made is None:
        notes: list[tuple[Touch, str, str]] = []
        table = _table(layout, full, period, lambda *noted: notes.append(noted))
        known.append(made := _Made(full, table, notes))
    if note is not None:
        for noted in made.notes:
            note(*noted)
    return made.table


def _table(layout: Layout, full: Network, period: str | None, note: Note) -> EditTable:
    reader = LinkValueReader(layout, full, period, note)
    links = [target for target in layout.targets if isinstance(target, int)]
    columns = {name: values[links].tolist() for name, values in link_table(full).items()}
    del columns["from_node"], columns["to_node"], columns["link_ids"]
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    today: list[Values] = []
    edits: list[list[_Edit]] = []
    for link, row in zip(links, rows, strict=True):
        touches = layout.touches_of[link]
        if link < layout.network.num_links:
            today.append(reader.of_existing(row, touches))
        else:
            adding = next(touch for touch in touches if touch.change.action == "add")
            added = reader.of_added(row, adding)
            today.append(added | _whole_curve(added, adding.place, full))
        holding = [touch for touch in touches if layout.holds(touch.change, period)]
        # A value that any project gives goes before one that follows from a link type.
        of_types = [_Edit(touch, reader.of_type(touch, today[-1])) for touch in holding]
        of_rows = [_Edit(touch, reader.of_row(touch, today[-1])) for touch in holding]
        edits.append([edit for edit in of_types if edit.values] + of_rows)
    for turn, touches_of_turn in _turns(layout, full):
        today.append(turn)
        of_turn = [touch for touch in touches_of_turn if layout.holds(touch.change, period)]
        edits.append([_Edit(touch, _turn_values(touch)) for touch in of_turn])
    for target, row, of_link in zip(layout.targets, today, edits, strict=True):
        _settle_curves(layout, row, of_link, full)
        if isinstance(target, int):
            _check_link(layout, row, of_link, full)
        else:
            _check_turn(layout, row, of_link)
    return _encoded(layout, today, edits, full)


def _turns(layout: Layout, full: Network) -> list[tuple[Values, list[TurnTouch]]]:
    """Each turn that projects touch, as a link."""
    listed, ends, found = listed_turns(full) if layout.turn_touches else {}, full.topology, []
    for pair, touches in layout.touches_of_turn.items():
        is_banned = ends.tail[pair[0]] == ends.head[pair[1]] and not full.u_turns
        turn = listed.get(pair, Turn(None, None, BANNED if is_banned else 0.0))
        values = {name: getattr(turn, name) for name in ("capacity", "b", "power")}
        found.append((values | {"free_flow_time": turn.penalty}, touches))
    return found


def _turn_values(touch: TurnTouch) -> Values:
    change = touch.change
    if change.action == "close":
        return {"free_flow_time": BANNED}
    penalty = 0.0 if change.action == "add" and change.penalty is None else change.penalty
    return change.columns | ({} if penalty is None else {"free_flow_time": penalty})


def _underlying(layout: Layout, today: Values, edits: Sequence[_Edit], at: int) -> Values:
    """The values that are set before an edit wherever its project is built."""
    project = edits[at].touch.project
    values = dict(today)
    for touch, earlier in edits[:at]:
        if touch.project == project or touch.project in layout.precedence.foundations(project):
            values |= earlier
    return values


def _settle_curves(layout: Layout, today: Values, edits: Sequence[_Edit], full: Network) -> None:
    """Alpha and beta mean nothing without their function. So where functions differ, or beta
    follows alpha, an edit that sets one of the three sets them all."""
    function = _function(today)
    if function != "conical" and all(_function(e.values, function) == function for e in edits):
        for edit in edits:
            edit.values.pop("delay_function", None)
            if math.isnan(edit.values.get("b", 0) + edit.values.get("power", 0)):
                curve = _whole_curve(today | edit.values, edit.touch.place, full)
                edit.values.update({n: curve[n] for n in ("b", "power") if n in edit.values})
        return
    for at, (touch, values) in enumerate(edits):
        if values.keys() & _CURVE:
            old = _underlying(layout, today, edits, at)
            if _function(values, _function(old)) != _function(old):
                old |= {"b": math.nan, "power": math.nan}
            elif _function(old) == "conical" and "b" in values and _has_usual_beta(old):
                old["power"] = math.nan
            values.update(_whole_curve(old | values, touch.place, full))


def _function(values: Values, otherwise: str = "bpr") -> str:
    if "delay_function" not in values:
        return otherwise
    return str(values["delay_function"]).casefold() or "bpr"


def _has_usual_beta(values: Values) -> bool:
    return math.isclose(values["power"], usual_beta(np.array([values["b"]]))[0], rel_tol=1e-5)


def _whole_curve(values: Values, place: str, full: Network) -> Values:
    """With each gap filled as the function has it."""
    name, b, power = values.get("delay_function", ""), values["b"], values["power"]
    if _function(values) == "bpr":
        b, power = (usual_value(n) if math.isnan(values[n]) else values[n] for n in ("b", "power"))
        return {"delay_function": name, "b": b, "power": power}
    try:
        function = function_numbers(np.array([name], dtype=object), full.curves, str)
        b, power = completed(function, np.array([b]), np.array([power]), np.ones(1), str)
    except RowError as error:
        raise InputError(f"{place}, {error.column}: {error.complaint}") from None
    return {"delay_function": name, "b": float(b[0]), "power": float(power[0])}


def _check_turn(layout: Layout, today: Values, edits: Sequence[_Edit]) -> None:
    for at, (touch, values) in enumerate(edits):
        turn = _underlying(layout, today, edits, at) | values
        if values.get("capacity", math.inf) < math.inf and turn["free_flow_time"] == 0:
            raise InputError(
                f"{touch.place}: a turn congests from its penalty up, so give one above 0"
            )


def _check_link(layout: Layout, today: Values, edits: Sequence[_Edit], full: Network) -> None:
    """Refuses a row that lacks what it needs to take effect."""
    for at, (touch, values) in enumerate(edits):
        # Only the row's own edit has these, and not what follows from its link type.
        changes_lanes = HAS_LANES in values and ROW_OF_LOOKUP not in values
        changes_speed = "pace" in values and ROW_OF_LOOKUP not in values
        if not (changes_lanes or changes_speed):
            continue
        # The project's own later rows count too.
        later = [edit for edit in edits[at + 1 :] if edit.touch.project == touch.project]
        old = _underlying(layout, today, [*edits[:at], *later, edits[at]], at + len(later))
        new = old | values
        if changes_speed and not new["length"]:
            raise InputError(f"{touch.place}: the link has no length, so a speed gives no time")
        if not (changes_lanes and (touch.change.lanes or touch.change.lanes_added)):
            continue
        sets_both = "lanes" in values and "capacity" in values
        if not (old[HAS_LANES] or full.capacity_per_lane or sets_both):
            advice = "capacity" if "lanes" in values else "capacity, or a capacity_multiplier"
            raise InputError(
                f"{touch.place}: the network does not say how many lanes the link has, so give "
                f"its {advice}"
            )
        if math.isinf(new["free_flow_time"]) and math.isnan(new["pace"]):
            raise InputError(f"{touch.place}: the link is closed today, so give its free_flow_time")


def _encoded(
    layout: Layout, today: list[Values], by_link: list[list[_Edit]], full: Network
) -> EditTable:
    edits = [edit.values for of_link in by_link for edit in of_link]
    of_added = (row for row in today if row.get("absent"))
    edited = {name for values in (*edits, *of_added) for name in values}
    every = [*CORE_COLUMNS, HAS_LANES, "allowed_uses", *link_table(full), *sorted(edited)]
    names = [name for name in dict.fromkeys(every) if not name.endswith(("_node", "_ids"))]
    names = [name for name in names if name not in ("ref_volume", "attribute:_pace")]
    names.sort(key=lambda name: name.startswith(MULTIPLIER))
    texts = {name: {"": 0} for name in _TEXTS if name in names}
    functions = ["", *FUNCTIONS[1:], *full.curves]
    texts["delay_function"] = {name.casefold(): at for at, name in enumerate(functions)} | {
        "bpr": 0
    }

    def code(name: str, value: Any) -> float:
        if name == "delay_function":
            return texts[name][value.casefold()]
        if name in texts:
            return texts[name].setdefault(value, len(texts[name]))
        if value == value or not is_prefixed(name):
            return float(value)
        return 1.0 if name.startswith(MULTIPLIER) else math.inf

    def matrix(rows: list[Values], blank: list[float]) -> Floats:
        cells, column = np.tile(blank, (len(rows), 1)), {name: at for at, name in enumerate(names)}
        for row, values in zip(cells, rows, strict=True):
            for name in values.keys() & column:
                row[column[name]] = code(name, values[name])
        return cells

    steps = dict.fromkeys(("lanes_added", "absent", "closed", HAS_LANES), 0.0) | _UNTOUCHED
    usual = [steps[name] if name in steps else code(name, usual_value(name)) for name in names]
    matrices = matrix(today, usual), matrix(edits, [math.nan] * len(names))
    return EditTable(
        names,
        *matrices,
        np.repeat(np.arange(len(today)), [len(of_link) for of_link in by_link]),
        np.array([edit.touch.project for of_link in by_link for edit in of_link], dtype=np.intp),
        layout.has_alternatives,
        {name: list(codes) for name, codes in texts.items()} | {"delay_function": functions},
        full.curves,
    )
