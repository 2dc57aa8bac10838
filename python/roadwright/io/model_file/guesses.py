"""What a table of links suggests of its own headings, units and conventions."""

from __future__ import annotations

import json
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...errors import InputError
from ...model.geometry import is_in_degrees, node_points
from ...model.link_rows import MATTERS
from ...model.network import Network
from ...model.producers import producer_of
from ...model.units import METRES, unit_in_heading, units_that_fit
from ...support.arrays import Floats
from ...support.messages import keeping_journal
from ...tables.cells import says_nothing, values_of
from ...tables.columns import keyword
from ...tables.sheet import match_columns
from ...tables.source import Source
from ..gmns.companion_files import names_beside
from ..networks import network_from
from ..options import NetworkOptions
from .sorting import LINK_COLUMNS, Sorted

GUESS = "guess"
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


class LinkGuesses:
    def __init__(self, links: Source, found: Sorted) -> None:
        self.links, self.sheet = links, found.sheets.get(links)
        self.companion_files = {kind: found[kind][0] for kind in ("turns", "lookup") if found[kind]}
        if found["nodes"]:
            self.companion_files["nodes"] = min(
                found["nodes"], key=lambda s: s.path.suffix != links.path.suffix
            )
        self.headings = list(self.sheet.headings) if self.sheet else []
        self.at = {
            name: at for name, (at, *_) in match_columns(self.headings, LINK_COLUMNS).items()
        }
        self.columns: dict[str, str] = {}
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
        options = NetworkOptions(
            nodes=self.companion_files.get("nodes"),
            lookup=self.companion_files.get("lookup"),
            columns=self.columns,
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

    def units(self) -> Iterator[str]:
        yield f'time = "minute"  # {GUESS}; or hour, second'
        length, reason = (
            self.producer.length_unit if self.producer else None,
            "as is usual in such a file",
        )
        if "length" in self.at and (
            own := unit_in_heading(self.headings[self.at["length"]], METRES)
        ):
            length, reason = own, "from its heading"
        if self.network is not None and len(fitting := _fitting_units(self.network)) in (1, 2):
            length, reason = length if length in fitting else fitting[0], "from the coordinates"
        is_needed = self.sheet is not None and not self.at.keys() & {"free_flow_time", "VDF_fftt1"}
        if length is None and not is_needed:
            yield '# length = "km"  # or mile, m, foot'
            return
        yield (
            f'length = "{length or "km"}"  # {GUESS}{f", {reason}" * bool(length)}; one of km, '
            "mile, m, foot"
        )
        if is_needed:
            yield (
                f'speed = "{"mph" if length in ("mile", "foot") else "kph"}"  # {GUESS}; kph or mph'
            )

    def keys(self) -> Iterator[str]:
        if self.columns:
            pairs = ", ".join(
                f"{name} = {json.dumps(h, ensure_ascii=False)}" for name, h in self.columns.items()
            )
            yield f"columns = {{ {pairs} }}  # {GUESS}"
        if self._lists_both_ways():
            yield f"directed = true  # {GUESS}: most rows have their opposite listed too"
        if self.network is not None and (wide := self.network.lanes > 1).any():
            per_lane = np.median(self.network.capacity[wide]) <= _LANE_CAPACITY
            yield (
                f"capacity_per_lane = {str(per_lane).lower()}  # {GUESS}, from the capacities of "
                "roads with several lanes"
            )
        yield "# through_zones = false  # keeps routes from passing through the zones' nodes"
        if (
            self.sheet is not None
            and not self.at.keys() & {"capacity", "VDF_cap1"}
            and "lookup" not in self.companion_files
        ):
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
            yield f"ignore = {json.dumps(self.ignored)}  # {GUESS}: its ids repeat{also}"
        elif unread:
            yield (
                f"# ignore = {json.dumps(unread, ensure_ascii=False)}  # not read: name them under "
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


def _fitting_units(network: Network) -> list[str]:
    points: Floats = node_points(network)
    placed = points[~np.isnan(points[:, 0])]
    if not len(placed) or math.isclose(network.length.sum(), 0):
        return []
    ends = points[network.topology.tail], points[network.topology.head]
    return units_that_fit(network.length, *ends, degrees=is_in_degrees(network.crs, placed))
