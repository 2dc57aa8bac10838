"""What one row of a project says of a link, by the rules that hold for the network's own rows."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from ...errors import InputError
from ...evaluation.edit_table import HAS_LANES, MULTIPLIER
from ...model.lookup import LEFT_TO_LOOKUP, LOOKUP_ROW, PACE, TIME_IF_OPEN
from ...model.network import ATTRIBUTE, Network, is_prefixed, usual_value
from ...model.units import time_per_unit
from ...support.messages import quoted
from ...support.text import listing
from ...tables.columns import keyword
from ...tables.sheet import nearest
from .links import Layout, Touch

# By column of an `EditTable`, with texts as they are and NaN for a gap.
Values = dict[str, Any]
# Takes a row, the kind of a warning about it, and the words that follow the row's place.
Note = Callable[[Touch, str, str], None]

ROW_OF_LOOKUP, _LEFT = ATTRIBUTE + LOOKUP_ROW, ATTRIBUTE + LEFT_TO_LOOKUP
_WITH_A_DEFAULT = (
    *("b", "power", "linear_term", "delay_function", "preload"),
    *("toll", "allowed_uses", "capacity_factor"),
)
_WITHOUT_A_DEFAULT = ("capacity", "free_flow_time", "length", "lanes", "free_speed")
_OF_A_TYPE = {*_WITH_A_DEFAULT, *_WITHOUT_A_DEFAULT}
_SHOWN_AS = {"b": "alpha", "power": "beta"}


class LinkValueReader:
    """For one period. `network` is that period's, with the links that projects add."""

    def __init__(self, layout: Layout, network: Network, period: str | None, note: Note) -> None:
        self._projects, self._units, self._note = layout.projects, layout.units, note
        self._per_lane = network.capacity_per_lane
        self._attributes = {keyword(n): n for n in network.attributes if not n.startswith("_")}
        self._lookup = network.lookup and network.lookup.periods.get(period or "", network.lookup)

    def of_existing(self, link: Values, touches: list[Touch]) -> Values:
        """From a row of the `link_table`. A link that was closed for want of lanes or of uses has
        its time again, if some row gives it those."""
        time, pace = link["free_flow_time"], link.pop(ATTRIBUTE + PACE, math.nan)
        lanes, changes = link.get("lanes", math.nan), [touch.change for touch in touches]
        has_none = lanes == 0 and math.isinf(time)
        gets_lanes = has_none and any(c.lanes or c.lanes_added for c in changes)
        if gets_lanes or (math.isinf(time) and any(c.allowed_uses for c in changes)):
            times = link.get(ATTRIBUTE + TIME_IF_OPEN, math.nan), pace * link["length"], time
            time = next(known for known in times if not math.isnan(known))
        # A time that was replaced since it was read no longer follows from the speed.
        is_derived = math.isclose(time, pace * link["length"], rel_tol=1e-9)
        is_counted = lanes > 0 or has_none
        return link | {
            "free_flow_time": time,
            "pace": pace if is_derived else math.nan,
            "lanes": lanes if is_counted else 1.0,
            HAS_LANES: float(is_counted),
        }

    def of_added(self, blank: Values, touch: Touch) -> Values:
        """The link that a row adds, which takes what the row lacks from the lookup."""
        given, (row, defaults) = self._given(touch), self._defaults_for_added(touch)
        if given.keys() & {"free_flow_time", "free_speed"}:
            defaults = _without(defaults, "free_flow_time", "free_speed")
        if _function(given, _function(defaults)) != _function(defaults):
            defaults = _without(defaults, "b", "power")
        link = {"b": math.nan, "power": math.nan, **defaults, **given}
        for name, *others in (("capacity",), ("free_flow_time", "free_speed")):
            if not link.keys() & {name, *others}:
                raise InputError(f"{touch.place}: {self._why_missing(touch, name, *others)}")
        if self._per_lane and ("lanes" in given or "capacity" not in given):
            link["capacity"] *= link.get("lanes") or 1
        link["pace"], speed = math.nan, link.pop("free_speed", None)
        if "free_flow_time" not in link:
            if "length" not in link:
                raise InputError(f"{touch.place}: a time follows from a speed only with a length")
            link["pace"] = self._pace(speed, touch)
            link["free_flow_time"] = link["pace"] * link["length"]
        if self._lookup:
            left = (name not in given for name in self._lookup.columns)
            link |= {
                ROW_OF_LOOKUP: row,
                _LEFT: sum(2.0**bit * is_left for bit, is_left in enumerate(left)),
            }
        return blank | {"lanes": 1.0, HAS_LANES: float("lanes" in link), "absent": 1.0} | link

    def of_row(self, touch: Touch, link: Values) -> Values:
        """The edit that a row makes to a link."""
        change = touch.change
        if change.action == "close":
            return {"closed": 1.0}
        edit = {"absent": 0.0} if change.action == "add" else self._given(touch)
        if "lanes" in edit and "capacity" in edit and self._per_lane:
            edit["capacity"] *= edit["lanes"] or 1
        speed = edit.pop("free_speed", None)
        if speed and "free_flow_time" not in edit:
            edit["pace"] = self._pace(speed, touch)
        # A time is all that it takes to open a link that has no lanes.
        if link["lanes"] == 0 and "free_flow_time" in edit and not change.lanes_added:
            edit.setdefault("lanes", 1.0)
        for name in ("lanes_added", "capacity_multiplier"):
            if (value := getattr(change, name)) is not None:
                edit[name] = value
        if "lanes" in edit or "lanes_added" in edit:
            edit[HAS_LANES] = 1.0
        return edit | {MULTIPLIER + name: x for name, x in change.effect_multipliers.items()}

    def of_type(self, touch: Touch, link: Values) -> Values:
        """What follows from a row's `link_type`: the values that the link has from the lookup."""
        change, lookup = touch.change, self._lookup
        if change.action != "change" or change.link_type is None or lookup is None:
            return {}
        old_row = (
            None if math.isnan(link.get(ROW_OF_LOOKUP, math.nan)) else int(link[ROW_OF_LOOKUP])
        )
        rows = lookup.rows_of_type(change.link_type, old_row)
        if not rows:
            self._note(touch, "type", f": {self._no_row(change.link_type)}, so its values stay")
            return {}
        old, new = {} if old_row is None else self._agreed([old_row]), self._agreed(rows)
        names = [name for name in lookup.columns if name in _OF_A_TYPE or is_prefixed(name)]
        following = [name for name in names if self._is_looked_up(link, name, old)]
        if rows == [old_row]:
            new = {}
        elif kept := self._kept(touch, link, _without(new, *following), old):
            self._note(
                touch,
                "kept",
                f": the link keeps its own {listing(kept)}, and does not take what {lookup.name} "
                f"has for {quoted(change.link_type)}. Give the new value in the project's row",
            )
        unknown = [n for n in following if n in old and n not in new and n in _WITHOUT_A_DEFAULT]
        if rows != [old_row] and (lacking := [n for n in unknown if n not in self._given(touch)]):
            self._note(
                touch,
                "lacking",
                f": {lookup.name} has no {listing(lacking)} for {quoted(change.link_type)}, so the "
                "link keeps that of its old type",
            )
        # Even what stays is set, in case an earlier project has given the link another type.
        edit: Values = {ROW_OF_LOOKUP: rows[0]}
        for name in following:
            has_default = rows != [old_row] and (name in _WITH_A_DEFAULT or is_prefixed(name))
            usual = math.nan if name in ("b", "power") else usual_value(name)
            if name in new or has_default:
                edit[name] = new.get(name, usual)
            elif name != "free_speed":
                edit[name] = link.get(name, usual)
        if "free_speed" in following:
            speed = edit.pop("free_speed", None)
            if not ("free_flow_time" in new and "free_flow_time" in following):
                edit["pace"] = self._pace(speed, touch) if speed else link["pace"]
        if edit.keys() & {"capacity", "lanes"}:
            edit |= self._size_of_type(touch, link, {n: new[n] for n in following if n in new})
        return edit

    def _size_of_type(self, touch: Touch, link: Values, new: Values) -> Values:
        lanes, capacity = new.get("lanes", link["lanes"]), link["capacity"]
        if self._per_lane and new.keys() & {"capacity", "lanes"}:
            capacity = new.get("capacity", capacity / (link["lanes"] or 1)) * (lanes or 1)
        elif "capacity" in new:
            # It is that of the whole link, with the lanes that the same row gives it.
            lanes, capacity = touch.change.lanes or lanes, new["capacity"]
        known = {HAS_LANES: 1.0} if "lanes" in new else {}
        return {"lanes": lanes, "capacity": capacity, **known}

    def _is_looked_up(self, link: Values, name: str, old: Values) -> bool:
        """Whether the link left a column to the lookup, and has not been given a value since."""
        columns, left = self._lookup.columns if self._lookup else [], link.get(_LEFT, math.nan)
        if math.isnan(left) or not int(left) >> columns.index(name) & 1:
            return False
        value = self._as_in_lookup(link, name)
        if name not in old or isinstance(value, str):
            return name != "free_speed" or not math.isnan(value)
        return math.isclose(value, old[name], rel_tol=1e-9)

    def _as_in_lookup(self, link: Values, name: str) -> Any:
        if name == "free_speed":
            with suppress(InputError, ZeroDivisionError):
                return self._time_per_unit("") / link["pace"]
            return math.nan
        value = link.get(name, usual_value(name))
        return value / (link["lanes"] or 1) if name == "capacity" and self._per_lane else value

    def _kept(self, touch: Touch, link: Values, not_taken: Values, old: Values) -> list[str]:
        """The columns in which the two types differ, but the link does not follow."""
        given = set(self._given(touch))
        if given & {"free_flow_time", "free_speed"}:
            given |= {"free_flow_time", "free_speed"}
        if touch.change.lanes_added:
            given.add("lanes")
        kept = [
            "free_flow_time" if name == "free_speed" and math.isnan(link["pace"]) else name
            for name, value in not_taken.items()
            if name not in given and value not in (old.get(name), self._as_in_lookup(link, name))
        ]
        return [_SHOWN_AS.get(name, name.removeprefix(ATTRIBUTE)) for name in kept]

    def _given(self, touch: Touch) -> Values:
        change = touch.change
        given = change.columns
        if change.free_speed is not None:
            given["free_speed"] = change.free_speed
        for heading, value in change.attributes.items():
            if name := self._attributes.get(keyword(heading)):
                given[ATTRIBUTE + name] = value
        return given

    def _defaults_for_added(self, touch: Touch) -> tuple[float, Values]:
        """Its row of the lookup, if that is certain, and its values there."""
        change, lookup = touch.change, self._lookup
        if lookup is None:
            return math.nan, {}
        others = {**self._projects[touch.project].attributes, **change.attributes}
        rows = lookup.narrowed(lookup.rows_of_type(change.link_type or ""), others)
        defaults = self._agreed(rows)
        # A time and a capacity are required, but these would take their defaults in silence.
        given = {*self._given(touch), *defaults}
        offered = {name for at in rows or range(len(lookup.rows)) for name in lookup.rows[at]}
        if lacking := [n for n in ("b", "power", "delay_function") if n in offered - given]:
            shown = listing(_SHOWN_AS.get(name, name) for name in lacking)
            self._note(
                touch,
                "defaults",
                f": {self._why_not_looked_up(touch)}, so the new link has the default {shown}",
            )
        return rows[0] if len(rows) == 1 else math.nan, defaults

    def _agreed(self, rows: list[int]) -> Values:
        """The values that all these rows of the lookup have in common."""
        if not rows or self._lookup is None:
            return {}
        first, *others = (self._lookup.rows[at] for at in rows)
        return {
            name: value
            for name, value in first.items()
            if (name in _OF_A_TYPE or is_prefixed(name))
            and all(other.get(name) == value for other in others)
            and not (name == "free_speed" and value == 0)
        }

    def _why_missing(self, touch: Touch, *names: str) -> str:
        return f"to add a link, give its {' or its '.join(names)}: {self._why_not_looked_up(touch)}"

    def _why_not_looked_up(self, touch: Touch) -> str:
        lookup, link_type = self._lookup, touch.change.link_type
        if lookup is None:
            return "the network has no lookup of link types"
        if link_type is None:
            return f"the row has no link_type to look up in {lookup.name}"
        if lookup.rows_of_type(link_type):
            others = [h for at, h in enumerate(lookup.key_headings) if at != lookup.type_key]
            advice = f". Give the row its {listing(others)}" * bool(others)
            return f"{lookup.name} does not have one value for {quoted(link_type)}{advice}"
        return self._no_row(link_type)

    def _no_row(self, link_type: str) -> str:
        lookup = self._lookup
        if lookup is None or lookup.type_key is None:
            return "the lookup is not by link_type"
        hint = nearest(link_type, {keys[lookup.type_key] for keys in lookup.keys})
        hint = hint and f" ({hint[2:].lower()})"
        return f"{lookup.name} has no row for {quoted(link_type)}{hint}"

    def _pace(self, speed: float, touch: Touch) -> float:
        return self._time_per_unit(touch.place) / speed

    def _time_per_unit(self, place: str) -> float:
        units = self._units
        if not (units.length and units.speed):
            raise InputError(
                f"{place}: a time follows from a speed only if the units of length and speed are "
                "known. Give --length-unit and --speed-unit, or [units] in a model file (in "
                "Python, the network's units); or give the free_flow_time"
            )
        return time_per_unit(units.time, units.length, units.speed)


def _function(values: Mapping[str, Any], otherwise: str = "bpr") -> str:
    return str(values.get("delay_function") or otherwise).casefold()


def _without(values: Values, *names: str) -> Values:
    return {name: value for name, value in values.items() if name not in names}
