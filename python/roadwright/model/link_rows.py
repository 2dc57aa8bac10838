"""From the rows of a table of links to directed links, for files and data frames alike."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import InputError
from ..support.arrays import Flags, Floats
from ..support.ids import comparable, joined
from ..support.messages import and_more, assume, remarks, warn
from ..tables import columns as known
from ..tables.cells import are_equal
from ..tables.columns import Column, keyword, number, text
from ..tables.dialects.osm import MAXSPEED
from ..tables.directions import closed_rows
from ..tables.sheet import Naming, Sheet, watching
from ..tables.table import Table
from ..tables.typos import warn_of_near_twins
from .closures import warn_of_closures
from .link_ways import Directed, directed_rows
from .lookup import PACE, TIME_IF_OPEN
from .use_cells import Groups, coded_uses
from .uses import CARS_ALONE, Uses

# A written capacity of this size stands for no limit, as other programs cannot read `inf`.
NO_LIMIT = 1e30

_BY_TYPE = " (a lookup can give one by link type)"
SPEED = number("free_speed", "speed free_flow_speed ff_speed ffs speed_kph speed_mph")
LINK_TYPE = text("link_type", "facility_type factype ftype highway road_type type", any_of=True)
_BY_DIRECTION = (
    *(column.optional() for column in known.PARAMETERS),
    *(known.LANES, known.PRELOAD, SPEED),
    number("linear_term", "vdf_A"),
    number("ref_volume", "reference_volume"),
)
_OTHERS = (
    *(known.FROM, known.TO, *known.DIRECTIONS, known.USES, known.MODES, known.DELAY_FUNCTION),
    text("link", f"{known.LINK.synonyms} id", any_of=True),
    text("dir_flag"),
    text("name", "link_name street_name road_name rte_name street", any_of=True),
    *(LINK_TYPE, MAXSPEED),
    known.GEOMETRY,
    text("geometry_id"),
    number("VDF_fftt1", "VDF_fftt"),
    number("VDF_cap1", "VDF_cap"),
    number("capacity_factor", "vdf_plf"),
)
# Headings of links that could change a result, if they were read.
MATTERS = watching(
    r"toll|cap|lane|time|fft|alpha|beta|power|vdf|bpr|way|direct|^dir|ban|prohib|phb|closed|allow"
    r"|restrict|access|use[sd]?$|^modes?|preload|penalt|delay|turn|plf|phf|hov|truck"
    r"|^(ab|ba)|(ab|ba)$|conic|^trk|hgv|^fee|fare|charge|price|active|enabled|status"
    r"|open|exist|year|built|revers|symm|expon|coef|^a$|cost|^(n|num)?l(ns?)?$|vehic|delet|thr(u|ough)"
    r"|centroid|connector|scenario|^proj|factor|kapa|spur|^limits?$|managed|tsys",
    unless=r"^(cube|ref|obs|osm)|wayid|highway|biway|urban|^vdf(mu|gamma|phf)|capita|^(bike|ped)",
)


@dataclass(frozen=True, kw_only=True)
class Rules:
    """What a producer's convention, or the user, says of a table of links.

    Attributes:
        per_lane: Whether `capacity` is that of one lane; `None` if nothing says.
        directed: Every row is one direction, whatever it says.
        two_way_rows: `trust` that each is a road of its own, or `expect` its opposite to be listed
            too. By default that is looked for, with a warning.
        has_gaps: Whether any cell may be empty that has a default.
        time_of: Turns lengths over speeds into times. It is asked only if some link needs that.
        admitting: Adds to the cells of uses what the producer finds in them.
    """

    per_lane: bool | None = None
    directed: bool = False
    two_way_rows: str = ""
    has_gaps: bool = False
    time_of: Callable[[Table], float] | None = None
    groups: Groups = field(default_factory=dict)
    admitting: Callable[[Table, str, dict[str, bool]], str] | None = None
    uses: Uses = CARS_ALONE


def class_toll_columns(
    headings: Sequence[str], naming: Naming, classes: Uses | None
) -> list[Column]:
    """`toll_<class>`: of the classes if they are known, else of any heading that is written so."""
    taken = {word for column in known.TOLL.by_direction() for word in column.keywords}
    found: dict[str, Column] = {}
    for heading in (*naming.columns, *headings):
        prefix, name = heading[:5].casefold(), heading[5:].strip()
        is_paid = classes is None or any(
            keyword(name) in names for names in classes.aliases.values()
        )
        if prefix in ("toll_", "toll ") and name and keyword(heading) not in taken and is_paid:
            found.setdefault(keyword(name), number(f"toll_{name}"))
    return list(found.values())


def link_columns(
    sheet_headings: Sequence[str], naming: Naming, classes: Uses | None = None
) -> list[Column]:
    pairs = [half for column in _BY_DIRECTION for half in column.by_direction()]
    return [*_OTHERS, *pairs, *class_toll_columns(sheet_headings, naming, classes)]


def settle_a_and_b(sheet: Sheet, naming: Naming) -> Naming:
    """Beside other names for the ends, `a` and `b` may be the ends again, or delay parameters."""
    words = [keyword(heading) for heading in sheet.headings]
    others = [at for at, word in enumerate(words) if word in ("to", "tonode", "tonodeid", "bnode")]
    settled = {*map(keyword, naming.columns.values()), *map(keyword, naming.ignore)}
    if not (others and sheet.has("a", "b")) or settled & {"a", "b"}:
        return naming
    if are_equal(sheet.cells[words.index("b")], sheet.cells[others[0]]):
        return Naming(naming.columns, [*naming.ignore, "a", "b"])
    raise InputError(
        f"{sheet.place}: the columns 'a' and 'b' may be the delay function's alpha and beta, but b "
        "alone means alpha. Give them the headings alpha and beta, or ignore them"
    )


def directed_links(table: Table, rules: Rules) -> tuple[dict[str, Any], Directed]:
    """The keywords of a `Network`, and the rows that its links come from."""
    tails, heads = comparable(table.ids("from"), table.ids("to"))
    if tails.dtype.kind == "U":
        warn_of_near_twins(table.name, np.unique(joined(tails, heads)).tolist(), "nodes")
    links = directed_rows(table, (tails, heads), directed=rules.directed, policy=rules.two_way_rows)
    rows = links.rows
    uses, use_of = coded_uses(table, rules.groups, rules.uses)
    if rules.admitting:
        uses = [rules.admitting(table, cell, rules.uses.verdicts(cell)) for cell in uses]
    names_users, use_of = np.array(list(map(bool, uses)))[use_of], use_of[rows]
    is_open = np.array(list(map(rules.uses.is_for_motors, uses)), dtype=bool)[use_of]
    if not is_open.all():
        remarks.info(f"{table.name}: allowed_uses closes {(~is_open).sum():,} links to cars")
    is_open &= ~closed_rows(table)[rows]
    lanes = links.amounts("lanes")
    if rules.per_lane:
        is_open &= lanes != 0
    # What only vehicles of other kinds would use need not be complete.
    cells = np.array(uses, dtype=object)
    allowed = np.array([rules.uses.allowed(cells, name) for name in rules.uses.aliases])
    classes = allowed.sum(axis=0)[use_of]
    wanted, is_for_all = classes > 0, classes == len(allowed)
    capacity = _capacities(links, lanes, is_open & wanted, rules)
    time, pace = _times(links, is_open, is_open & wanted, rules)
    is_open &= ~np.isnan(capacity) & ~np.isnan(time)
    is_used = np.zeros(len(table), dtype=bool)
    is_used[rows[is_open & is_for_all & (capacity > 0) & np.isfinite(time)]] = True
    warn_of_closures(table, is_used, names_users)

    keywords: dict[str, Any] = {
        "from_node": np.where(links.is_back, heads[rows], tails[rows]),
        "to_node": np.where(links.is_back, tails[rows], heads[rows]),
        "link_ids": links.ids,
        "capacity": np.nan_to_num(capacity, posinf=math.inf),
        "free_flow_time": np.where(is_open, time, math.inf),
        **_parameters(links, rules),
    }
    if table.has("lanes") or table.has("lanes_ba"):
        keywords["lanes"] = lanes
    if any(uses):
        keywords["allowed_uses"] = cells[use_of]
    for name in filter(table.has, ("delay_function", "name", "link_type", "geometry")):
        keywords[name] = table.mapped(name, str)[rows]
    tolls = [name for name in table if name.startswith("toll_") and name != "toll_ba"]
    keywords["class_tolls"] = {name[5:]: links.amounts(name) for name in filter(table.has, tolls)}
    derived = {PACE: pace, TIME_IF_OPEN: np.where(is_open | np.isinf(time), math.nan, time)}
    keywords["attributes"] = {name: v for name, v in derived.items() if not np.isnan(v).all()}
    return keywords | {"capacity_per_lane": bool(rules.per_lane)}, links


def _capacities(links: Directed, lanes: Floats, needed: Flags, rules: Rules) -> Floats:
    table = links.table
    given, whole = (
        links.amounts("capacity", infinite=True),
        links.amounts("VDF_cap1", infinite=True),
    )
    whole[whole == NO_LIMIT] = math.inf
    by_lanes = np.isnan(whole)
    links.refuse(needed & by_lanes & np.isnan(given), "capacity", f"expected a number{_BY_TYPE}")
    if not by_lanes.all():
        with np.errstate(all="ignore"):
            ratio = whole / given
            differs = (abs(ratio - 1) > 0.01) & (abs(ratio / np.fmax(lanes, 1) - 1) > 0.01)
        if (differs & np.isfinite(ratio)).any():
            assume(f"{table.name}: where capacity and VDF_cap1 disagree, VDF_cap1 holds")
    if rules.per_lane is None:
        warn_of_unused_lanes(table, lanes[by_lanes])
    if not rules.per_lane:
        return np.where(by_lanes, given, whole)
    unknown = needed & by_lanes & np.isnan(lanes)
    if "lanes" in table and unknown.any():
        place = table.place(int(links.rows[unknown.argmax()]), "lanes")
        warn(f"{place}: empty, so this link{and_more(unknown.sum())} will have one lane")
    with np.errstate(over="ignore"):
        return np.where(by_lanes, given * np.where(lanes > 0, lanes, 1.0), whole)


def warn_of_unused_lanes(table: Table, lanes: Floats) -> None:
    if ((lanes > 1) | (lanes == 0)).any():
        warn(
            f"{table.name}: lanes are not used, as capacity is taken to be the whole link's. Say "
            "which it is with --capacity-per-lane or --capacity-per-link (in Python and in a model "
            "file, capacity_per_lane)"
        )


def _times(links: Directed, is_open: Flags, needed: Flags, rules: Rules) -> tuple[Floats, Floats]:
    """The times that the table gives or, failing those, the ones from length and speed; and for
    the latter, the time for each unit of length."""
    table, pace = links.table, np.full(len(is_open), math.nan)
    time = links.amounts("VDF_fftt1", infinite=True)
    time = np.where(np.isnan(time), links.amounts("free_flow_time", infinite=True), time)
    if "free_flow_time_ba" in table:
        there = table.amounts("free_flow_time", default=0.0, infinite=True)[links.rows]
        for link in np.flatnonzero(is_open & links.is_back & (time == 0) & (there > 0))[:1]:
            warn(
                f"{table.place(links.rows[link], 'free_flow_time_ba')}: the way back takes no "
                "time. If there is none, give the row the direction 1"
            )
    missing = is_open & np.isnan(time)
    if not missing.any():
        table.set_aside("free_speed", "free_speed_ba")
        return time, pace
    if rules.time_of is None or not (rules.has_gaps or "free_speed" in table):
        links.refuse(missing & needed, "free_flow_time", "expected a number")
        return time, pace
    length, speed = links.amounts("length"), links.amounts("free_speed")
    reason = "as the link has no free flow time"
    links.refuse(missing & needed & np.isnan(length), "length", f"expected a number, {reason}")
    links.refuse(
        missing & needed & ~(speed > 0),
        "free_speed",
        f"expected a number above 0, {reason}{_BY_TYPE}",
    )
    derived = missing & (speed > 0) & ~np.isnan(length)
    if derived.any():
        with np.errstate(over="ignore"):
            factor = rules.time_of(table)
            np.divide(factor, speed, out=pace, where=np.isnan(time) & (speed > 0))
            time[derived] = factor * length[derived] / speed[derived]
        pace[np.isinf(pace)] = math.nan
    return time, pace


def _parameters(links: Directed, rules: Rules) -> dict[str, Floats]:
    """A column that is left out has its default. So has an empty cell, where that is safe."""
    table, found = links.table, {}
    is_bpr = table.mapped("delay_function", lambda c: keyword(c) in ("", "bpr"), bool)[links.rows]
    for name, usual in (("b", 0.15), ("power", 4.0), ("length", 0.0)):
        values = links.amounts(name)
        gaps = np.isnan(values) & (is_bpr | (name == "length"))
        if table.has(name) and not rules.has_gaps:
            links.refuse(gaps, name, "expected a number")
        found[name] = np.where(gaps, usual, values)
    found["toll"] = np.nan_to_num(links.amounts("toll"))
    optional = {"preload": 0.0, "linear_term": 0.0, "capacity_factor": 1.0, "ref_volume": math.nan}
    for name, usual in optional.items():
        if table.has(name) or table.has(f"{name}_ba"):
            found[name] = np.nan_to_num(links.amounts(name), nan=usual)
    return found
