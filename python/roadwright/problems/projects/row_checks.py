"""Warnings of project rows that do less, or other, than they seem to say."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...model.geometry import is_in_degrees, node_points
from ...model.link_finder import listed_turns
from ...model.model import Model
from ...model.network import Network
from ...model.turns import BANNED
from ...model.units import METRES
from ...support.arrays import Floats
from ...support.ids import Id, joined
from ...support.messages import warn
from ...support.text import amount, listing
from .building import before_and_after
from .links import Layout, Touch

_WIDENS = re.compile(r"(?i)widen|expan|upgrad|dual|(add|extra|third|fourth|second).*lane")
_METRES_PER_DEGREE = 111_195.0
# A link is too short below this share of the straight line between its ends.
_LEAST_LENGTH = 0.5
# More lanes than this many times as many are likely to be those of both directions.
_MOST_LANES = 3
# A new link whose time is within this share of an existing one's may be meant as that link.
_SAME_ROAD = 0.2

# A kind of warning, and the words that follow the row's place.
Finding = tuple[str, str]


def warn_of_doubtful_rows(model: Model, layout: Layout) -> None:
    """Gives one warning of each kind, which names every project that it applies to."""
    found: dict[str, dict[int, str]] = {}

    def note(touch: Touch, kind: str, words: str) -> None:
        found.setdefault(kind, {}).setdefault(touch.project, touch.place + words)

    named = layout.named_periods
    special = [name for name, period in model.periods.items() if period.columns or name in named]
    usual = [name for name in model.periods if name not in special][:1]
    states = {
        name: before_and_after(layout, model.network_in(name), name, note)
        for name in (*special, *usual)
    }
    checks = _RowChecks(model, layout, states)
    for row, touch in enumerate(layout.touches):
        for kind, words in checks.findings(row, touch):
            note(touch, kind, words)
    for touch, words in _lost_turns(layout):
        note(touch, "turns", words)
    for by_project in found.values():
        first, *others = sorted(by_project)
        names = listing(layout.projects[at].name for at in others)
        warn(by_project[first] + f". The like holds for {names}" * bool(others))
    _warn_of_dead_ends(model, layout)


class _RowChecks:
    """`states` has by period a link for each touch, before and after its project."""

    def __init__(
        self, model: Model, layout: Layout, states: dict[str, tuple[Network, Network]]
    ) -> None:
        self.model, self.layout, self.full, self.states = model, layout, layout.full, states

    def findings(self, row: int, touch: Touch) -> Iterator[Finding]:
        change = touch.change
        periods = [name for name in self.states if self.layout.holds(change, name)]
        if change.action == "close":
            return
        if change.allowed_uses:
            yield from self._of_uses(change.allowed_uses)
        if change.length is not None:
            yield from self._of_length(touch, change.length)
        if (change.lanes or 0) > 1 and change.capacity is not None and not self._counts_lanes:
            yield (
                "unused lanes",
                ": its lanes are not used, as the network has none and its capacities are of whole "
                "links. --ignore lanes silences this",
            )
        if change.action == "add":
            yield from self._of_new_link(row, touch, self.states[periods[0]][1])
            return
        times = [links.free_flow_time[row] for name in periods for links in self.states[name]]
        if min(times) == math.inf:
            yield self._of_link_that_stays_closed(touch)
            return
        if cut := list(self._of_periods(row, touch, periods)):
            yield from cut
        for period in periods:
            before, after = self.states[period]
            if math.isinf(after.free_flow_time[row]):
                yield from self._of_lanes_taken(touch, before.lanes[row])
                continue
            if (change.lanes_added or 0) < 0:
                yield from self._of_lanes_taken_together(touch, after.lanes[row], period)
            yield from self._of_values_left(row, touch, before, after)
            if not cut:
                yield from self._of_size(row, touch, before, after)

    @cached_property
    def _counts_lanes(self) -> bool:
        return self.full.capacity_per_lane or "lanes" in self.full.columns

    def _of_uses(self, cell: str) -> Iterator[Finding]:
        """A use such as `bus` may rightly have no class, as long as others can use the link."""
        uses, classes = self.model.uses, self.model.classes
        is_shut = not any(uses.allowed(np.array([cell], dtype=object), n)[0] for n in classes)
        claimed = set().union(*uses.aliases.values())
        strays = uses.named_in(cell) - claimed - set(uses.unknown([cell]))
        for use in sorted(use for use in strays if len(use) > 1 and uses.is_for_motors(use)):
            is_everyone = uses.allowed(np.array([use], dtype=object), next(iter(classes)))[0]
            is_alike = any(
                name.startswith(use) or use.startswith(name) for name in claimed - {"a", "c"}
            )
            if not is_everyone and (is_shut or is_alike):
                yield (
                    "uses",
                    f": allowed_uses names {use}, which is no class of the model, so it lets none "
                    f"in. The classes are {listing(classes, most=12)}",
                )

    def _of_length(self, touch: Touch, length: float) -> Iterator[Finding]:
        straight, least = (values[touch.link] for values in self._straight_lines)
        if length < least:
            unit = f" {self.layout.units.length}" if self.layout.units.length else ""
            yield (
                "short",
                f" gives {self.full.describe_link(touch.link)} the length {length:g}{unit}, but "
                f"its nodes are about {amount(float(f'{straight:.3g}'))}{unit} apart. Check the "
                "nodes and the unit",
            )

    @cached_property
    def _straight_lines(self) -> tuple[Floats, Floats]:
        """By link, in the unit of length: how far apart its ends are, and the least length that is
        credible. The network's own links tell how far its coordinates can be trusted."""
        full, points = self.full, node_points(self.full)
        start, end = points[full.topology.tail], points[full.topology.head]
        step, unit = end - start, self.layout.units.length
        is_degrees = is_in_degrees(full.crs, points[np.isfinite(points).all(axis=1)])
        if is_degrees:
            step[:, 0] *= np.cos(np.radians((start[:, 1] + end[:, 1]) / 2))
        spans, existing = np.hypot(*step.T), slice(self.layout.network.num_links)
        is_known = (spans[existing] > 0) & (full.length[existing] > 0)
        if not is_known.any():
            return spans, np.zeros(len(spans))
        ratios = full.length[existing][is_known] / spans[existing][is_known]
        low, scale = np.quantile(ratios, [0.05, 0.5])
        if is_degrees and unit and 0.75 < scale * METRES[unit] / _METRES_PER_DEGREE < 1.5:
            scale = _METRES_PER_DEGREE / METRES[unit]
        return spans * scale, spans * min(low, scale) * _LEAST_LENGTH

    def _of_new_link(self, row: int, touch: Touch, built: Network) -> Iterator[Finding]:
        change, link = touch.change, self.full.describe_link(touch.link)
        length, time = built.length[row], built.free_flow_time[row]
        if change.length is None and not length and self._is_length_priced:
            yield (
                "no length",
                f" gives the new {link} no length, so it costs nothing to drive, although length "
                "has a price on other links. Give its length, even if that is 0",
            )
        marks = change.link, change.allowed_uses, change.toll, change.name, change.geometry
        if all(mark is None for mark in marks) and not change.class_tolls:
            for twin in self.layout.existing.between(change.from_node, change.to_node):
                is_same_road = (
                    math.isclose(time, self.full.free_flow_time[twin], rel_tol=_SAME_ROAD)
                    or 0 < length == self.full.length[twin]
                    or _WIDENS.search(self.layout.projects[touch.project].name)
                )
                if is_same_road and not self._is_gone(twin, touch):
                    yield (
                        "exists",
                        f" adds a link beside {self.full.describe_link(twin)}, which exists and "
                        "stays. To alter that one, use the action change. If a second link is "
                        "meant, give it an id under link",
                    )

    @cached_property
    def _is_length_priced(self) -> bool:
        model = self.model
        factors = [model.distance_factor, model.network.distance_factor]
        factors += [demand.distance_factor for demand in model.demand.values()]
        factors += [kind.cost_per_length for kind in model.classes.values()]
        return bool(model.network.length.any()) and any([*factors, model.effects])

    def _is_gone(self, link: int, touch: Touch) -> bool:
        closers = {touch.project, *self.layout.precedence.foundations(touch.project)}
        return math.isinf(self.full.free_flow_time[link]) or any(
            other.change.action == "close" and other.project in closers
            for other in self.layout.touches_of.get(link, ())
        )

    def _of_lanes_taken(self, touch: Touch, lanes: float) -> Iterator[Finding]:
        link = self.full.describe_link(touch.link)
        if (touch.change.lanes_added or 0) < -lanes:
            yield (
                "negative",
                f" takes more lanes from {link} than the {lanes:g} that it has in one direction, "
                "which closes it",
            )
        elif (touch.change.lanes_added or 0) < 0:
            yield (
                "last lane",
                f" takes the last lane from {link}, which closes it. If that is meant, use the "
                "action close",
            )

    def _of_lanes_taken_together(self, touch: Touch, left: float, period: str) -> Iterator[Finding]:
        """`left` is what the row leaves. Each project may leave a lane, and all of them none."""
        layout, takers = self.layout, [touch.project]
        foundations, groups = layout.precedence.foundations, layout.projects[touch.project].groups
        for other in layout.touches_of[touch.link]:
            taken, project = -(other.change.lanes_added or 0), layout.projects[other.project]
            # Of a project and its requirement, the later one's own row tells.
            is_apart = other.project not in (touch.project, *foundations(touch.project))
            is_apart &= touch.project not in foundations(other.project)
            may_join = is_apart and set(groups).isdisjoint(project.groups)
            if taken > 0 and may_join and layout.holds(other.change, period):
                left, groups = left - taken, (*groups, *project.groups)
                takers.append(other.project)
        if left <= 0 and len(takers) > 1 and touch.project == min(takers):
            others = listing(f"project {layout.projects[at].name}" for at in takers[1:])
            yield (
                "last lane together",
                f" and {others} together take the last lane from "
                f"{self.full.describe_link(touch.link)}, which closes it. To allow only one of "
                "them, give them one group",
            )

    def _of_link_that_stays_closed(self, touch: Touch) -> Finding:
        link, layout = self.full.describe_link(touch.link), self.layout
        foundations = layout.precedence.foundations(touch.project)
        for other in layout.touches_of[touch.link]:
            if other.project in foundations and other.change.action == "close":
                closer = layout.projects[other.project]
                told = f" changes {link}, which project {closer.name} closes"
                if closer.baseline and closer.year is not None:
                    year = closer.year + closer.build_years
                    return "closed", f"{told} in {year}, so the change counts only until then"
                return "closed", f"{told}. It stays closed; to bring it back, add it"
        return "closed", f" changes {link}, which is closed, and gives it nothing that opens it"

    def _of_periods(self, row: int, touch: Touch, periods: list[str]) -> Iterator[Finding]:
        """One value for periods that have values of their own."""
        for name, worse, advice in (
            ("capacity", "lowers", "Give a capacity_multiplier, or"),
            ("free_flow_time", "raises", "Give"),
        ):
            if len(periods) < 2 or getattr(touch.change, name) is None:
                continue
            old, new = np.array(
                [[getattr(state, name)[row] for state in self.states[at]] for at in periods]
            ).T
            is_worse = new < old if name == "capacity" else new > old
            if is_worse.any() and not is_worse.all():
                at = int(is_worse.argmax())
                yield (
                    "periods",
                    f" sets one {name} for all periods, which {worse} that of "
                    f"{self.full.describe_link(touch.link)} in the period {periods[at]} from "
                    f"{old[at]:g} to {new[at]:g}. {advice} a row for each period",
                )

    def _of_values_left(
        self, row: int, touch: Touch, before: Network, after: Network
    ) -> Iterator[Finding]:
        change = touch.change
        if change.toll is not None and before.toll[row] != change.toll:
            set_too = {name for t in self._rows_beside(touch) for name in t.change.class_tolls}
            kept = [
                f"toll_{name}"
                for name, tolls in after.class_tolls.items()
                if name not in set_too and not math.isnan(tolls[row]) and tolls[row] != change.toll
            ]
            if kept:
                yield (
                    "class tolls",
                    f" sets the toll of {self.full.describe_link(touch.link)}, but leaves "
                    f"{listing(kept)}, which that class pays in its place. Give that column too",
                )
        is_as_quick = before.free_flow_time[row] == after.free_flow_time[row] > 0
        if change.length is not None and before.length[row] != change.length and is_as_quick:
            beside = [other.change for other in self._rows_beside(touch)]
            if not any(c.free_flow_time is not None or c.free_speed for c in beside):
                yield (
                    "time stays",
                    f" changes the length of {self.full.describe_link(touch.link)}, but its time "
                    "was given and not derived, so that stays. Give its free_flow_time or its "
                    "free_speed too",
                )
        does_more = change.lanes_added or change.capacity_multiplier or change.free_speed
        if change.columns.keys() == {"link_type"} and not (does_more or self.full.lookup):
            yield "label", ": without a lookup, a new link_type changes no capacity or speed"

    def _rows_beside(self, touch: Touch) -> list[Touch]:
        """The project's rows for the same link."""
        return [t for t in self.layout.touches_of[touch.link] if t.project == touch.project]

    def _of_size(
        self, row: int, touch: Touch, before: Network, after: Network
    ) -> Iterator[Finding]:
        change, lanes = touch.change, before.lanes[row]
        if (change.lanes or change.lanes_added) and after.lanes[row] > _MOST_LANES * lanes > 0:
            column = "lanes" if change.lanes else "lanes_added"
            yield (
                "both ways",
                f" takes {self.full.describe_link(touch.link)} from {lanes:g} to "
                f"{after.lanes[row]:g} lanes. The column {column} counts one direction, not both",
            )
        old, new = before.capacity[row], after.capacity[row]
        if change.capacity is not None and new < old and not after.lanes[row] < lanes:
            # A capacity that was meant for one lane is the usual cause.
            by_lane = self.full.capacity_per_lane and lanes > 1 and change.lanes is None
            if by_lane or change.lanes or _WIDENS.search(self.layout.projects[touch.project].name):
                yield (
                    "narrowing",
                    f" lowers the capacity of {self.full.describe_link(touch.link)} from {old:g} "
                    f"to {new:g}. It is read as the whole link's, unless the row gives lanes and "
                    "the network's are by lane",
                )


def _lost_turns(layout: Layout) -> Iterator[tuple[Touch, str]]:
    """A turn's ban or penalty goes with its link, if a project replaces that link by a new one."""
    full, rows_of = layout.full, dict[int, list[Touch]]()
    for touch in layout.touches:
        rows_of.setdefault(touch.project, []).append(touch)
    closing = [touch for touch in layout.touches if touch.change.action == "close"]
    turns_of: dict[int, list[tuple[int, int]]] = {}
    listed = listed_turns(full) if closing else {}
    for pair in (pair for pair, turn in listed.items() if turn.penalty > 0):
        for link in pair:
            turns_of.setdefault(link, []).append(pair)
    for touch in closing:
        builders = (touch.project, *layout.precedence.foundations(touch.project))
        rows = [row for project in builders for row in rows_of.get(project, ())]
        added = [row.link for row in rows if row.change.action == "add"]
        closed = {row.link for row in rows if row.change.action == "close"}
        for into, out in turns_of.get(touch.link, ()):
            via = full.topology.head[into]
            ins = (
                [at for at in added if full.topology.head[at] == via] if into in closed else [into]
            )
            outs = [at for at in added if full.topology.tail[at] == via] if out in closed else [out]
            new = [(one, other) for one in ins for other in outs]
            if new and layout.touches_of_turn.keys().isdisjoint(new):
                rule = "ban on" if listed[into, out].penalty == BANNED else "penalty of"
                yield (
                    touch,
                    f" replaces {full.describe_link(touch.link)}, and the {rule} "
                    f"{_turn_by_nodes(full, into, out)} goes with it. To keep that, give the "
                    f"project a row for {_turn_by_nodes(full, *new[0])}",
                )


def _turn_by_nodes(full: Network, into: int, out: int) -> str:
    return f"the turn from {full.from_node[into]} by {full.to_node[into]} to {full.to_node[out]}"


def _warn_of_dead_ends(model: Model, layout: Layout) -> None:
    """A new node that leads nowhere is most often a mistyped id."""
    network, full = layout.network, layout.full
    if full.num_nodes == network.num_nodes:
        return
    zones = (network.zone_nodes(demand.zones) for demand in model.demand.values())
    known = set(map(str, joined(network.nodes, *zones).tolist()))
    neighbours: dict[Id, set[Id]] = {}
    new = slice(network.num_links, None)
    for tail, head in zip(full.from_node[new].tolist(), full.to_node[new].tolist(), strict=True):
        neighbours.setdefault(tail, set()).add(head)
        neighbours.setdefault(head, set()).add(tail)
    if ends := [n for n, near in neighbours.items() if str(n) not in known and len(near) < 2]:
        warn(f"projects add links to nodes that lead nowhere: {listing(ends)}")
