"""Alderford, the made-up town of `roadwright demo`. data/demo holds the same as files.

Its streets are a bent grid of 12 by 9 junctions. The river runs from north to south between
columns 5 and 6, under three bridges. Times are minutes, lengths kilometres, flows vehicles an hour.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from ..model.demand import Demand
from ..model.network import Network
from ..model.projects import LinkChange, Project

NAME = "Alderford"
BUDGET = 60

Place = tuple[float, float]  # (column, row); row 0 is the south
COLUMNS, ROWS, WEST_BANK = 12, 9, 5


class Road(NamedTuple):
    capacity: float
    speed: float


LANE, STREET, MAIN_ROAD = Road(450, 30), Road(900, 40), Road(1400, 50)
AVENUE, BYPASS = Road(2400, 55), Road(2600, 80)

BRIDGES = {1: STREET, 4: MAIN_ROAD, 6: STREET}  # by row
ROW_ROADS = {1: STREET, 4: MAIN_ROAD, 6: STREET, 8: STREET}
COLUMN_ROADS = {2: STREET, 5: STREET, 7: MAIN_ROAD, 10: STREET}
ROAD_TYPES = {LANE: "lane", STREET: "street", MAIN_ROAD: "main road"}
BRIDGE_NAMES = {1: "Mill Bridge", 4: "Old Bridge", 6: "College Bridge"}
ROW_NAMES = [  # west and east of the river
    ("Meadow Lane", "Wharf Lane"), ("Mill Road", "Foundry Road"), ("Chapel Lane", "Kiln Lane"),
    ("Ferry Lane", "Station Lane"), ("West Road", "High Street"), ("Abbey Lane", "Corn Lane"),
    ("Orchard Road", "College Road"), ("Hazel Lane", "Library Lane"), ("Heath Road", "North Road"),
]  # fmt: skip
COLUMN_NAMES = [
    "Boundary Lane", "Elm Lane", "Church Street", "Park Lane", "School Lane", "Riverside Drive",
    "Quay Lane", "Market Street", "Tanner Lane", "Cemetery Lane", "East Street", "Windmill Lane",
]  # fmt: skip
# Parks, the railway and the cemetery break the grid here.
GAPS = {
    ((0, 2), (1, 2)), ((3, 2), (3, 3)), ((3, 3), (4, 3)), ((1, 6), (1, 7)), ((3, 7), (4, 7)),
    ((4, 4), (4, 5)), ((8, 2), (9, 2)), ((9, 2), (9, 3)), ((8, 6), (8, 7)), ((9, 6), (9, 7)),
    ((11, 6), (11, 7)), ((6, 2), (6, 3)), ((0, 4), (0, 5)), ((8, 0), (8, 1)), ((6, 7), (7, 7)),
}  # fmt: skip

# By the south-west corner of a zone's block: its homes and its jobs.
ZONES = {
    (0, 0): (9, 1), (3, 0): (11, 1), (1, 2): (12, 1), (4, 2): (8, 3), (0, 4): (10, 1),
    (2, 4): (9, 2), (4, 4): (5, 7), (0, 7): (8, 1), (2, 6): (13, 2), (4, 7): (10, 1),
    (6, 0): (3, 5), (9, 0): (1, 17), (7, 2): (5, 4), (10, 2): (6, 3), (6, 3): (3, 15),
    (7, 4): (3, 19), (9, 4): (6, 5), (6, 6): (5, 4), (8, 7): (2, 13), (10, 6): (8, 2),
}  # fmt: skip
TRIPS_PER_HOME = 80
DETERRENCE = 0.2  # per kilometre

# Junctions that only projects build.
NEW_JUNCTIONS: list[Place] = [(4, -0.9), (7.5, -1), (11.9, 1.2), (12.1, 5.5)]


def node(place: Place) -> int:
    if place in NEW_JUNCTIONS:
        return 301 + NEW_JUNCTIONS.index(place)
    return 101 + int(place[1]) * COLUMNS + int(place[0])


def _position(place: Place) -> tuple[float, float]:
    """Kilometres east and north. The streets follow the river's bends, most so near it."""
    column, row = place
    bend = 0.3 * math.sin(0.8 * row + 0.5) * math.exp(-(((column - 5.5) / 4) ** 2))
    river = 0.15 * min(max(column - WEST_BANK, 0), 1)
    east = 0.5 * column + river + bend + 0.04 * math.sin(2.7 * row + 1.9 * column)
    north = 0.48 * row + 0.12 * math.sin(0.6 * column) + 0.04 * math.sin(1.3 * row + 3.1 * column)
    return east, north


def _coordinates(place: Place) -> tuple[float, float]:
    east, north = _position(place)
    return round(-2.9 + east / 68.5, 6), round(52.0 + north / 111.2, 6)


def _link(start: Place, end: Place, road: Road) -> dict[str, float]:
    length = round(math.dist(_position(start), _position(end)), 3)
    time = round(60 * length / road.speed, 3)
    return {"capacity": road.capacity, "free_flow_time": time, "length": length}


def _streets() -> Iterator[tuple[Place, Place, Road]]:
    for row, column in product(range(ROWS), range(COLUMNS)):
        here, east, north = (column, row), (column + 1, row), (column, row + 1)
        if column == WEST_BANK and row in BRIDGES:
            yield here, east, BRIDGES[row]
        elif column not in (WEST_BANK, COLUMNS - 1) and (here, east) not in GAPS:
            yield here, east, ROW_ROADS.get(row, LANE)
        if row + 1 < ROWS and (here, north) not in GAPS:
            yield here, north, COLUMN_ROADS.get(column, LANE)


def network() -> Network:
    links = [(node(a), node(b), _link(a, b, road)) for a, b, road in _streets()]
    places: list[Place] = [*product(range(COLUMNS), range(ROWS)), *NEW_JUNCTIONS]
    coordinates = {node(place): _coordinates(place) for place in places}
    for zone, (column, row) in enumerate(ZONES, start=1):
        centre = (column + 0.5, row + 0.5)
        coordinates[zone] = _coordinates(centre)
        for corner in ((column, row), (column + 1, row + 1)):
            links.append((zone, node(corner), _link(centre, corner, Road(5000, 25))))
    links += [(end, start, parameters) for start, end, parameters in links]
    links.sort(key=lambda link: link[:2])
    columns = {name: [link[2][name] for link in links] for name in links[0][2]}
    return Network(
        columns,
        from_node=[link[0] for link in links],
        to_node=[link[1] for link in links],
        first_thru_node=len(ZONES) + 1,
        coordinates=dict(sorted(coordinates.items())),
    )


def street_labels() -> dict[tuple[int, int], tuple[str, str]]:
    """By a street's two nodes: its name and its link type."""
    labels = {}
    for start, end, road in _streets():
        column, row = map(int, start)
        name = ROW_NAMES[row][column > WEST_BANK] if row == end[1] else COLUMN_NAMES[column]
        if row == end[1] and column == WEST_BANK:
            name = BRIDGE_NAMES[row]
        for ends in ((start, end), (end, start)):
            labels[node(ends[0]), node(ends[1])] = name, ROAD_TYPES[road]
    return labels


def river() -> list[tuple[float, float]]:
    """Its course, for maps."""
    return [_coordinates((WEST_BANK + 0.5, step / 8)) for step in range(-16, 8 * ROWS + 1)]


def demand() -> Demand:
    """Trips from homes to jobs, by a gravity model."""
    origins, destinations, volumes = [], [], []
    for origin, (home, (homes, _)) in enumerate(ZONES.items(), start=1):
        pull = {
            zone: jobs * math.exp(-DETERRENCE * math.dist(_position(home), _position(work)))
            for zone, (work, (_, jobs)) in enumerate(ZONES.items(), start=1)
            if zone != origin
        }
        for destination, share in pull.items():
            origins.append(origin)
            destinations.append(destination)
            volumes.append(round(TRIPS_PER_HOME * homes * share / sum(pull.values())))
    return Demand(origin=origins, destination=destinations, volume=volumes)


def _both_ways(action: str, road: Road | None, *route: Place) -> list[LinkChange]:
    changes = []
    for leg in pairwise(route):
        for start, end in (leg, leg[::-1]):
            given = _link(start, end, road) if road else {}
            changes.append(LinkChange(action, node(start), node(end), **given))  # type: ignore[arg-type]
    return changes


def _along_row(row: int, first: int, last: int) -> list[Place]:
    return [(column, row) for column in range(first, last + 1)]


def _along_column(column: int, first: int, last: int) -> list[Place]:
    return [(column, row) for row in range(first, last + 1)]


def projects() -> list[Project]:
    def build(road: Road, *route: Place) -> list[LinkChange]:
        return _both_ways("add", road, *route)

    def widen(road: Road, route: list[Place]) -> list[LinkChange]:
        return _both_ways("change", road, *route)

    south_west, south, south_east, east = NEW_JUNCTIONS
    north_bridge = _along_row(8, 5, 6)
    return [
        Project("North Bridge, two lanes", 17, build(STREET, *north_bridge), group="North Bridge"),
        Project("North Bridge, four lanes", 26, build(AVENUE, *north_bridge), group="North Bridge"),
        Project("Ferry Lane Bridge", 21, build(MAIN_ROAD, *_along_row(3, 5, 6))),
        Project("Abbey Bridge", 19, build(STREET, *_along_row(5, 5, 6))),
        Project("Widen Old Bridge", 16, widen(AVENUE, _along_row(4, 5, 6))),
        Project("Widen Mill Bridge", 11, widen(AVENUE, _along_row(1, 5, 6))),
        Project("Widen College Bridge", 12, widen(AVENUE, _along_row(6, 5, 6))),
        Project("Southern Bypass", 34, build(BYPASS, (2, 0), south_west, south, (10, 0))),
        Project(
            "Bypass, eastern leg",
            15,
            build(BYPASS, south, south_east, east, (10, 6)),
            requires=["Southern Bypass"],
        ),
        Project("Widen West Road", 9, widen(AVENUE, _along_row(4, 2, 5))),
        Project("Widen High Street", 10, widen(AVENUE, _along_row(4, 6, 8))),
        Project("Widen Foundry Road", 8, widen(AVENUE, _along_row(1, 6, 10))),
        Project("Widen Orchard Road", 7, widen(MAIN_ROAD, _along_row(6, 2, 5))),
        Project("Widen Riverside Drive", 9, widen(MAIN_ROAD, _along_column(5, 1, 6))),
        Project("Campus link", 6, build(MAIN_ROAD, (7, 6), (8, 7))),
        # Its ramps cut the main north-south road, which costs more time than it saves.
        Project(
            "Market flyover",
            5,
            build(AVENUE, (6, 5), (8, 6)) + _both_ways("close", None, *_along_column(7, 5, 6)),
        ),
    ]
