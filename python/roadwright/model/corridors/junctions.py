"""Streets by their names, and the places on them at which a corridor may end."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...errors import InputError
from ...support.arrays import Flags, Floats
from ...support.ids import Id
from ...support.messages import quoted
from ...support.text import listing
from .by_line import Tell
from .road_map import RoadMap, street_key

# Nodes at which two streets meet are one junction within so many metres: of any kind, where one of
# the streets is divided, and where ramps join them.
_JUNCTION, _DIVIDED_JUNCTION, _INTERCHANGE = 100.0, 300.0, 2000.0
# The most metres, and the most links, of a ramp between two streets.
_RAMP_METRES, _RAMP_LINKS = 1500.0, 12


@dataclass(frozen=True)
class Street:
    """`links` are all of that name. Its `main` line is those that are no ramps, if it has any."""

    name: str
    links: list[int]
    main: list[int]


def street_named(roads: RoadMap, name: object, usable: Flags) -> Street | None:
    links = [link for link in roads.streets.get(street_key(name), ()) if usable[link]]
    if not links:
        return None
    return Street(str(name), links, [link for link in links if not roads.is_ramp[link]] or links)


def known_street(roads: RoadMap, name: object, usable: Flags) -> Street:
    if street := street_named(roads, name, usable):
        return street
    if not roads.streets:
        raise InputError(f"no street is named {quoted(str(name))}: the links have no column name")
    hint = _suggestion(name, roads.network.name[usable].tolist())
    hint = hint or ". If another project adds it, name that project under requires"
    raise InputError(f"the network has no street named {quoted(str(name))}{hint}")


def end_nodes(roads: RoadMap, street: Street, end: Id, usable: Flags, tell: Tell) -> set[int]:
    """The nodes of a street that an end means: a node, a crossing street, or `A & B`."""
    on_street = roads.nodes_of(street.links)
    node, crossing = roads.node_by_id.get(str(end)), street_named(roads, end, usable)
    if node in on_street:
        if crossing and (met := on_street & roads.nodes_of(crossing.links)) and node not in met:
            raise InputError(
                f"{end} is both a node of {street.name} and a street that meets it, at "
                f"{_described(roads, met)}. Write {street.name} & {end} for the street"
            )
        return {node}
    if crossing:
        return junction(roads, street, crossing, usable, tell)
    if nodes := corner(roads, end, usable, tell):
        if nodes & on_street:
            return nodes & on_street
        raise InputError(f"{end} is at {_described(roads, nodes)}, which is not on {street.name}")
    if node is not None:
        distances = {n: np.hypot(*(roads.points[n] - roads.points[node])) for n in on_street}
        nearest = sorted(sorted(on_street), key=distances.__getitem__)
        raise InputError(
            f"{roads.describe_node(node)} is not on {street.name}, whose nodes are "
            f"{listing(roads.network.nodes[nearest], most=8)}"
        )
    hint = _suggestion(end, _streets_met(roads, street)) or _what_meets(roads, street)
    raise InputError(f"the network has no node and no street named {quoted(str(end))}{hint}")


def corner(roads: RoadMap, text: Id, usable: Flags, tell: Tell) -> set[int]:
    """The junction that a text such as `Main Street & Oak Road` names; none for another text."""
    one, mark, other = str(text).partition("&")
    if not mark:
        return set()
    streets = [known_street(roads, name.strip(), usable) for name in (one, other)]
    return junction(roads, streets[0], streets[1], usable, tell)


def junction(
    roads: RoadMap, street: Street, crossing: Street, usable: Flags, tell: Tell
) -> set[int]:
    """The nodes of `street` at the one place where `crossing` meets it."""
    if street_key(street.name) == street_key(crossing.name):
        raise InputError(f"{street.name} cannot end at itself{_what_meets(roads, street)}")
    at_grade = roads.nodes_of(street.main) & roads.nodes_of(crossing.main)
    by_ramps = _reached_by_ramps(roads, crossing, usable) & roads.nodes_of(street.main) - at_grade
    if not at_grade and not by_ramps:
        at_grade = roads.nodes_of(street.links) & roads.nodes_of(crossing.links)
    if not at_grade and not by_ramps:
        raise InputError(
            f"{crossing.name} does not meet {street.name}{_why(roads, street, crossing)}"
        )
    places = _places(roads, (street, crossing), at_grade, by_ramps)
    if len(places) > 1:
        choices = "; ".join(_described(roads, place) for place in places[:8])
        raise InputError(
            f"{crossing.name} meets {street.name} in {len(places)} places: {choices}. Give the "
            "node that you mean in place of the name"
        )
    if not at_grade:
        tell(
            f"{street.name} meets {crossing.name} only by ramps, so the corridor ends at the "
            "nearest of them. To include the interchange, give a node beyond it"
        )
    elif (spread := np.hypot(*np.ptp(roads.points[list(at_grade)], axis=0))) > _JUNCTION:
        tell(
            f"{crossing.name} meets {street.name} at nodes up to {spread:,.0f} m apart, and the "
            f"corridor ends at the nearest: {_described(roads, at_grade)}"
        )
    return at_grade or by_ramps


def _reached_by_ramps(roads: RoadMap, crossing: Street, usable: Flags) -> set[int]:
    """Where links have no types, a ramp is known as a one-way link without a name."""
    is_ramp = roads.is_ramp | (roads.is_one_way & (roads.network.name == ""))
    is_ramp &= usable & ~roads.is_connector
    reached: set[int] = set()
    for links_at, far_end in ((roads.leaving, roads.head), (roads.entering, roads.tail)):
        front = dict.fromkeys(roads.nodes_of(crossing.main), 0.0)
        for _ in range(_RAMP_LINKS):
            front = {
                int(far_end[link]): metres + roads.metres[link]
                for node, metres in front.items()
                for link in links_at[node]
                if is_ramp[link] and not metres + roads.metres[link] > _RAMP_METRES
            }
            reached.update(front)
    return reached


def _places(
    roads: RoadMap, streets: tuple[Street, Street], at_grade: set[int], by_ramps: set[int]
) -> list[set[int]]:
    """Groups the nodes at which two streets meet into junctions."""
    divided = [roads.nodes_of([a for a in s.main if roads.is_one_way[a]]) for s in streets]
    links = [*streets[0].main, *streets[1].main]
    lengths = {frozenset(roads.nodes_of([link])): roads.metres[link] for link in links}

    def are_one(pair: set[int]) -> bool:
        apart = float(np.hypot(*np.subtract(*roads.points[list(pair)])))
        apart = lengths.get(frozenset(pair), np.nan) if np.isnan(apart) else apart
        # Without distances, `apart` is NaN, and the kind of the nodes decides alone.
        if pair & by_ramps:
            return not apart > _INTERCHANGE
        if any(pair <= nodes for nodes in divided):
            return not apart > _DIVIDED_JUNCTION
        return apart <= _JUNCTION

    place_of = {node: {node} for node in sorted(at_grade | by_ramps)}
    for one, other in combinations(place_of, 2):
        if place_of[one] is not place_of[other] and are_one({one, other}):
            both = place_of[one] | place_of[other]
            place_of |= dict.fromkeys(both, both)
    return list({id(place): place for place in place_of.values()}.values())


def _why(roads: RoadMap, street: Street, crossing: Street) -> str:
    """Names the links that it passes over or under, if there are any."""
    others = np.vstack([_segments(roads.lines[link]) for link in crossing.main])
    passed = [a for a in street.main if _cross(_segments(roads.lines[a]), others)]
    if not passed:
        return _what_meets(roads, street)
    nodes = _described(roads, roads.nodes_of(passed))
    return f" at any node, but passes it on a bridge. Give one of the nodes beside that: {nodes}"


def _segments(line: Floats) -> Floats:
    return np.stack([line[:-1], line[1:]], axis=1)


def _cross(ones: Floats, others: Floats) -> bool:
    def straddles(segments: Floats, ends: Floats) -> Flags:
        step = (segments[:, 1] - segments[:, 0])[:, None, None]
        offset = ends[None] - segments[:, 0, None, None]
        side = step[..., 0] * offset[..., 1] - step[..., 1] * offset[..., 0]
        return np.asarray(side.prod(axis=2) <= 0)

    return bool((straddles(ones, others) & straddles(others, ones).T).any())


def _streets_met(roads: RoadMap, street: Street) -> list[str]:
    nodes = sorted(roads.nodes_of(street.links))
    links = [link for node in nodes for link in (*roads.leaving[node], *roads.entering[node])]
    names = roads.network.name[links].tolist()
    return sorted({name for name in names if street_key(name) not in ("", street_key(street.name))})


def _what_meets(roads: RoadMap, street: Street) -> str:
    names = _streets_met(roads, street)
    return f". The streets that meet {street.name} are {listing(names, most=20)}" if names else ""


def _described(roads: RoadMap, nodes: set[int]) -> str:
    return listing(map(roads.describe_node, sorted(nodes)), most=4)


def _suggestion(name: object, names: Iterable[str]) -> str:
    """The end of a message. A GIS file cuts names short, so a shared beginning counts too."""
    key = street_key(name)
    by_key = {street_key(known): known for known in sorted(set(names)) if street_key(known)}
    close = [k for k in by_key if min(len(k), len(key)) > 3 and key[: len(k)] == k[: len(key)]]
    close += difflib.get_close_matches(key, by_key, 3, cutoff=0.6)
    suggested = [by_key[k] for k in dict.fromkeys(close)][:4]
    return f". Did you mean {' or '.join(suggested)}?" if suggested else ""
