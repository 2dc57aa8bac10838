"""What a table of links suggests of its own headings, units and conventions."""

from __future__ import annotations

import json
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from ...errors import InputError
from ...model.link_rows import MATTERS, link_columns
from ...model.network import Network
from ...model.parts import VehicleClass
from ...model.units import METRES, METRES_PER_HOUR, PER_HOUR
from ...support.ids import Ids, id_column, joined, positions
from ...support.messages import keeping_journal
from ...tables.cells import says_nothing, values_of
from ...tables.columns import keyword, number
from ...tables.dialects.producers import GMNS, TABLE, TAPLITE, producer_of
from ...tables.dialects.taplite import read_modes
from ...tables.sheet import PLAIN, Naming, match_columns
from ...tables.source import Source
from ..gmns.companion_files import names_beside
from ..gmns.config import Config
from ..gmns.modes import classes_of
from ..kinds import guessed_ends
from ..networks import network_from
from ..options import NetworkOptions
from .survey import Survey
from .unit_guesses import Guess, guessed_units

GUESS = "guess"
_LINK_COLUMNS = [column.optional() for column in link_columns((), PLAIN)]
_MEASURES = {"time": "free_flow_time", "length": "length", "speed": "free_speed"}
# By meaning: what a heading that is not known may look like.
_LIKE = {
    "from": r"^(a|f|from|start|orig\w*)(node|nd|id|n)\w*",
    "to": r"^(b|t|to|end|dest\w*)(node|nd|id|n)\w*",
    "capacity": r"cap",
    "lanes": r"lane|^lns?$",
    "length": r"^(shape)?len|dist|^miles|^km$",
    "free_flow_time": r"(ff|free)\w*t(ime)?$|time|^t0",
    "free_speed": r"speed|spd|^mph|^kph",
    "link_type": r"type$|class$|^fac",
}
# A capacity that is typical of one lane for an hour lies below this.
_LANE_CAPACITY = 2400


def toml_value(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml_value(part)}" for key, part in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


class LinkGuesses:
    def __init__(self, links: Source, survey: Survey) -> None:
        self.links, self.sheet, files = links, survey.sheets.get(links), survey.files
        self.companion_files = {kind: files[kind][0] for kind in ("turns", "lookup") if files[kind]}
        if files["nodes"]:
            self.companion_files["nodes"] = min(
                files["nodes"], key=lambda nodes: nodes.path.suffix != links.path.suffix
            )
        self.headings = list(self.sheet.headings) if self.sheet else []
        self.at = {
            name: at for name, (at, *_) in match_columns(self.headings, _LINK_COLUMNS).items()
        }
        self.columns: dict[str, str] = {}
        ends = None if {"from", "to"} <= self.at.keys() else guessed_ends(self.headings)
        # Lines have ends of their own, and their `from` may well be a milepost.
        if ends and ("geometry" not in self.at or "node" in keyword(ends[0])):
            self.columns = dict(zip(("from", "to"), ends, strict=True))
            self.at |= {end: self.headings.index(heading) for end, heading in self.columns.items()}
        for meaning, pattern in _LIKE.items():
            unknown = (at for at in range(len(self.headings)) if at not in self.at.values())
            like = [at for at in unknown if re.search(pattern, keyword(self.headings[at]))]
            like = [at for at in like if self.sheet and not says_nothing(self.sheet.cells[at])]
            if (
                like
                and meaning not in self.at
                and not (meaning == "free_speed" and "free_flow_time" in self.at)
            ):
                self.at[meaning], self.columns[meaning] = like[0], self.headings[like[0]]
        self.producer = (
            producer_of(self.sheet, set(self.at), names_beside(links)) if self.sheet else None
        )
        self.ignored = self._repeated_ids()
        self.network = self._trial()

    def _repeated_ids(self) -> list[str]:
        """A column that is only called `ID` need not tell the links apart."""
        if self.sheet is None or "link" not in self.at:
            return []
        heading, cells = (
            self.headings[self.at["link"]],
            values_of(self.sheet.cells[self.at["link"]]),
        )
        return [heading] if keyword(heading) == "id" and len(set(cells)) < len(cells) else []

    def _trial(self) -> Network | None:
        """The links with any units at all, each row as one direction."""
        columns = dict(self.columns)
        if "length" in self.at and "lookup" not in self.companion_files:
            # The lengths stand in for what is missing, so that they can still be judged.
            needed = ["capacity"] * self._lacks("capacity", "VDF_cap1")
            needed += ["free_flow_time"] * self._lacks("free_flow_time", "VDF_fftt1", "free_speed")
            columns |= dict.fromkeys(["length", *needed], self.headings[self.at["length"]])
        options = NetworkOptions(
            nodes=self.companion_files.get("nodes"),
            lookup=self.companion_files.get("lookup"),
            columns=columns,
            ignore=self.ignored,
            length_unit="km",
            speed_unit="kph",
            directed=True,
            is_of_model=True,
            capacity_per_lane=False,
        )
        with suppress(InputError), keeping_journal(alone=True), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return network_from(self.links, options)
        return None

    def _lacks(self, *meanings: str) -> bool:
        return self.sheet is not None and self.at.keys().isdisjoint(meanings)

    @property
    def _is_of_matsim(self) -> bool:
        return self.sheet is not None and self.sheet.has("freespeed", "permlanes")

    def _usual_units(self) -> dict[str, Guess]:
        if self._is_of_matsim:
            return {"length": Guess("m", "as in MATSim"), "speed": Guess("m/s", "as in MATSim")}
        if self.producer is None:
            return {}
        try:
            links = self.links if self.producer.is_gmns else None
            config = Config(links, self.links.name, NetworkOptions(), self.producer)
        except InputError:
            return {}
        reason = "from config.csv" if config.is_stated else f"as in {self.producer.name}"
        units = {"length": config.length_unit, "speed": config.speed_unit}
        units |= {"time": config.time_unit} if config.time_unit != "minute" else {}
        return {kind: Guess(unit, reason) for kind, unit in units.items() if unit}

    def modes(self) -> dict[str, tuple[VehicleClass, Source]]:
        """The classes that a TAPLite folder declares, each with its trips."""
        if self.producer is not TAPLITE or not self.links.beside("mode_type.csv"):
            return {}
        return classes_of(read_modes(self.links), METRES[self._units["length"].unit])

    def zone_key(self, zones: Sequence[Ids]) -> Iterator[str]:
        """`zones` are those of each matrix."""
        if self.network is None or not self.network.zones or not zones:
            return
        named = joined(*zones)
        are_zones = positions(id_column("zones", list(self.network.zones)), named) >= 0
        if not are_zones.all() and (positions(self.network.nodes, named) >= 0).all():
            yield f'zones = "node_id"  # {GUESS}: the trips name nodes, and not their zone_id'

    @cached_property
    def _units(self) -> dict[str, Guess]:
        at = {kind: self.at[name] for kind, name in _MEASURES.items() if name in self.at}
        headings, values = {kind: self.headings[place] for kind, place in at.items()}, {}
        for kind, heading in headings.items() if self.sheet else ():
            with suppress(InputError):
                table = self.sheet.table([number(kind)], Naming({kind: heading}))  # type: ignore[union-attr]
                values[kind] = table.numbers(kind, default=math.nan)
        return guessed_units(headings, values, self._usual_units(), self.network)

    def units(self) -> Iterator[str]:
        units = self._units
        is_needed = self._lacks("free_flow_time", "VDF_fftt1")
        for kind, known in (("time", PER_HOUR), ("length", METRES), ("speed", METRES_PER_HOUR)):
            if kind == "length" and kind not in units and not is_needed:
                yield '# length = "km"  # or mile, m, foot'
            elif kind != "speed" or is_needed or "free_speed" in self.at:
                unit, reason = units.get(kind, Guess("km"))
                told = ", ".join(filter(None, (GUESS, reason)))
                yield f'{kind} = "{unit}"  # {told}; one of {", ".join(known)}'

    def keys(self) -> Iterator[str]:
        if self.columns:
            yield f"columns = {toml_value(self.columns)}  # {GUESS}"
        if self._lists_both_ways():
            yield f"directed = true  # {GUESS}: most rows have their opposite listed too"
        is_open = self.producer in (TABLE, GMNS) or (
            self.producer and self.producer.per_lane is None
        )
        has_capacities = "lookup" in self.companion_files or not self._lacks("capacity")
        if self._is_of_matsim:
            yield f"capacity_per_lane = false  # {GUESS}, as in MATSim"
        elif self.network and is_open and has_capacities and (wide := self.network.lanes > 1).any():
            per_lane = np.median(self.network.capacity[wide]) <= _LANE_CAPACITY
            yield (
                f"capacity_per_lane = {str(per_lane).lower()}  # {GUESS}, from the capacities of "
                "roads with several lanes"
            )
        yield "# through_zones = false  # keeps routes from passing through the zones' nodes"
        if self._lacks("capacity", "VDF_cap1") and "lookup" not in self.companion_files:
            yield (
                '# lookup = "link_types.csv"  # no column gives capacities: give them by link type'
            )
        cells = self.sheet.cells if self.sheet else []
        unread = [
            h
            for at, h in enumerate(self.headings)
            if at not in self.at.values() and MATTERS(keyword(h)) and not says_nothing(cells[at])
        ]
        if self.ignored:
            also = f". Not read either: {', '.join(unread)}" * bool(unread)
            yield f"ignore = {toml_value(self.ignored)}  # {GUESS}: its ids repeat{also}"
        elif unread:
            yield (
                f"# ignore = {toml_value(unread)}  # not read: name them under "
                "columns, or ignore them"
            )

    def _lists_both_ways(self) -> bool:
        if self.sheet is None or not self.at.keys() >= {"from", "to"}:
            return False
        if not self.at.keys() & {"direction", "directed", "one_way", "two_way"}:
            return False
        tails, heads = (values_of(self.sheet.cells[self.at[end]]) for end in ("from", "to"))
        pairs = set(zip(tails, heads, strict=True))
        return 2 * len(pairs.intersection(zip(heads, tails, strict=True))) > len(pairs)
