"""What TAPLite and GMNS Plus add to GMNS: their link columns, settings.csv and mode_type.csv.

Where a folder cannot be read as TAPLite's kernel reads it, or should not be, a warning says so.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...support.arrays import Flags
from ...support.ids import Id, Ids, positions
from ...support.messages import and_more, assume, option, quoted, warn
from ...support.text import listing
from ..columns import Column, keyword, number, text
from ..opening import open_table
from ..sheet import Naming, Sheet, watching
from ..source import Source
from ..table import Table
from .producer import Producer, Scales

# It lists only some movements, and bans those with at least this penalty.
BANNING_PENALTY = 10
NO_U_TURN = text("non_uturn_flag")

_MARKS = ("vdf_fftt", "vdf_length_mi", "vdf_free_speed_mph", "vdf_plf", "vdf_type")
_FUNCTIONS = {"0": "bpr", "1": "conical"}
_START, _END = "demand_period_starting_hours", "demand_period_ending_hours"
_FIRST = "first_through_node_id"
_SETTINGS = (number(_START), number(_END), number(_FIRST))
_MODES = (
    *(Column("mode_type"), Column("demand_file"), text("dedicated_shortest_path")),
    *(number("vot"), number("pce"), number("operating_cost")),
)
# What it assumes where the files say nothing.
_USUAL_HOURS = {_START: 7.0, _END: 8.0}
_USUAL_VALUE_OF_TIME = 10.0


class Settings(NamedTuple):
    hours: float = 1.0
    first_through_node: int | None = None
    place: str = ""


class Mode(NamedTuple):
    name: str
    trips: Source
    value_of_time: float = _USUAL_VALUE_OF_TIME
    pce: float = 1.0
    cost_per_mile: float = 0.0
    place: str = ""


def has_marks(sheet: Sheet, companion_files: Collection[str]) -> bool:
    has_its_files = "mode_type.csv" in companion_files or "settings.csv" in companion_files
    return any(map(sheet.has, _MARKS)) or ("node.csv" in companion_files and has_its_files)


def is_settings(source: Source) -> bool:
    """Other tools have a settings.csv too, in sections."""
    header = source.head.replace(b"\0", b"").lower().lstrip().partition(b"\n")[0]
    names = (_START, _END, _FIRST, "number_of_iterations")
    return b"[" not in header and any(name.encode() in header for name in names)


def _follow(table: Table, scales: Scales) -> None:
    for exact_column, column, scale in (
        ("vdf_length_mi", "length", scales.mile),
        ("vdf_free_speed_mph", "free_speed", scales.mph),
    ):
        if table.has(exact_column):
            exact = scale * table.numbers(exact_column, default=math.nan)
            given = table.numbers(column, default=math.nan)
            differs = (exact >= 0) & ~np.isclose(exact, given, rtol=1e-4)
            table.fill(column, np.where(differs, exact, given))
    if table.has("vdf_type"):
        table.fill("delay_function", table.choices("vdf_type", _FUNCTIONS, default="bpr"))
    if table.has("delay_function"):
        _follow_conic(table, table.mapped("delay_function", "conical".__eq__, bool))
    else:
        table.set_aside("conic_a", "conic_b")
    _warn_of_differences(table)


def _follow_conic(table: Table, is_conic: Flags) -> None:
    """`conic_a` and `conic_b` go before `vdf_alpha` and `vdf_beta`, where they are above 0."""
    if not is_conic.any():
        return
    alpha, beta, conic_a, conic_b = (
        table.amounts(name, default=math.nan) for name in ("b", "power", "conic_a", "conic_b")
    )
    # An empty beta is the usual one for its alpha.
    beta = np.where(is_conic & (conic_a > 1), math.nan, beta)
    beta = np.where(is_conic & (conic_b > 0), conic_b, beta)
    table.fill("b", np.where(is_conic & (conic_a > 0), conic_a, alpha))
    table.fill("power", beta)
    unsaid = is_conic & np.isnan(beta) & ~(conic_a > 1) & table.has("vdf_type")
    _warn(table, unsaid, "power", "an empty beta is here the usual one for alpha, and 4 in TAPLite")


def _warn_of_differences(table: Table) -> None:
    lanes, speed, capacity, preload = (
        table.numbers(name, default=math.nan)
        for name in ("lanes", "free_speed", "capacity", "preload")
    )
    _warn(table, lanes % 1 > 0, "lanes", "a part of a lane counts here, but not in TAPLite")
    _warn(table, preload > 0, "preload", "it adds to the delay here, but not in TAPLite")
    alpha, time = (table.numbers(name, default=math.nan) for name in ("b", "VDF_fftt1"))
    for column, is_skipped in (
        ("free_speed", (speed == 0) & (time >= 0)),
        ("capacity", (capacity == 0) & ((alpha == 0) | (time == 0))),
    ):
        _warn(table, is_skipped & (lanes != 0), column, "TAPLite closes a link for this 0")


def _warn(table: Table, rows: Flags, column: str, difference: str) -> None:
    if rows.any():
        place = table.place(int(rows.argmax()), column)
        warn(f"{place}{and_more(rows.sum())}: {difference}, so the flows may differ")


def warn_of_two_way_rows(table: Table, rows: Flags) -> None:
    column = next(filter(table.has, ("directed", "direction", "two_way", "one_way")), "directed")
    _warn(table, rows, column, "the row runs back too, but TAPLite reads only its way out")


def warn_of_unread_tolls(table: Table, modes: int) -> None:
    """It reads `toll` only for a single mode, and `toll_<mode>` only for several."""
    for column, entry in table.headings.items():
        is_plain, is_by_mode = keyword(entry.heading) == "toll", column.startswith("toll_")
        if is_plain if modes > 1 else is_by_mode:
            wanted = "toll_<mode>" if modes > 1 else "toll"
            difference = f"it is paid here, but TAPLite reads only {wanted} and vdf_toll"
            _warn(table, table.numbers(column, default=0.0) > 0, column, difference)


def admitting(table: Table, cell: str, is_allowed: Mapping[str, bool]) -> str:
    """A cell of uses, with the modes that only TAPLite finds in it: `hov` in `hov2;hov3`.

    `is_allowed` is by mode: whether the cell allows it by the usual rules.
    """
    entry = table.headings.get("allowed_uses")
    if entry is None or cell in ("", "all"):
        return cell
    place = f"{table.name}: {quoted(cell)} under {entry.heading}"
    added = [mode for mode, allowed in is_allowed.items() if mode in cell and not allowed]
    if added:
        assume(f"{place} allows {listing(added)}, as TAPLite looks for a name anywhere in the cell")
    if keyword(entry.heading) == "alloweduses":
        if barred := [mode for mode in is_allowed if not (is_allowed[mode] or mode in added)]:
            warn(f"{place} keeps {listing(barred)} out here, but TAPLite reads only allowed_use")
    elif others := [mode for mode, allowed in is_allowed.items() if allowed and mode not in cell]:
        warn(f"{place} allows {listing(others)} here, but TAPLite looks for that very name")
    return ";".join([cell, *added])


def warn_of_other_lengths(table: Table, unit: str | None) -> None:
    """`unit` is that of config.csv, which TAPLite does not read."""
    if unit not in (None, "m") and table.has("length") and not table.has("vdf_length_mi"):
        warn(
            f"{table.name}: lengths are in the unit {unit} here, as config.csv says, but TAPLite "
            f"reads them as metres. {option('length_unit', str(unit))} silences this"
        )


def rename_shared_link_ids(table: Table) -> None:
    """It lets links share an id, and means the last of them by it in movement.csv."""
    if not table.has("link"):
        return
    ids = table.ids("link")
    last = len(ids) - 1 - positions(ids[::-1], ids)
    if len(shared := np.flatnonzero(last != np.arange(len(ids)))):
        names = ids.astype(str).tolist()
        for row in shared.tolist():
            names[row] += f" (row {row + 1})"
        warn(
            f"{table.place(shared[0], 'link')}: a later link has the id {ids[shared[0]]} too, so "
            f"this one is called {quoted(names[shared[0]])}"
            + (f", and {len(shared) - 1:,} more likewise" if len(shared) > 1 else "")
        )
        table.fill("link", names)


def read_settings(links: Source, naming: Naming) -> Settings:
    source = links.beside("settings.csv")
    if source is None or naming.ignores("settings.csv") or not is_settings(source):
        return Settings()
    watch = watching("delay|basedemand|odmemode")
    table = open_table(source, _SETTINGS, Naming(ignore=naming.ignore), watch)
    if len(table) > 1:
        raise table.error(1, None, "expected one row of settings, found more")
    start, end = (table.amounts(column, default=usual) for column, usual in _USUAL_HOURS.items())
    for column, hour in ((_START, start), (_END, end)):
        table.refuse(hour > 48, column, "expected hours, such as 7.5 for half past seven")
    first = table.numbers(_FIRST, default=-1.0)
    table.refuse(~np.isfinite(first), _FIRST, "expected a node, 0 or -1")
    # A period may run past midnight.
    hours = float(end[0] - start[0]) % 24 or 24.0
    return Settings(hours, int(first[0]) if first[0] >= 0 else None, table.place(0, _FIRST))


def apply_hours(table: Table, settings: Settings) -> None:
    if settings.hours != 1:
        factors = table.amounts("capacity_factor", default=1.0)
        table.fill("capacity_factor", settings.hours * factors)
        assume(
            f"{table.name}: capacity is for an hour, and settings.csv makes the period "
            f"{settings.hours:g} hours"
        )


def closed_nodes(settings: Settings, nodes: Ids, zones: Sequence[Id | None]) -> Flags:
    """By row of node.csv: whether it stands before the first through node."""
    first = settings.first_through_node
    if first is None:
        # Where every node is a zone, as in Sioux Falls, all carry through traffic.
        count = zones.index(None) if None in zones else 0
        if len(set(zones[:count])) < count:
            # Then zone_id says where a node lies, and a centroid has its zone's id.
            count = int(np.argmax([zone != node for zone, node in zip(zones, nodes, strict=True)]))
    else:
        count = int(positions(nodes, np.array([first]))[0]) if first else 0
        if count < 0:
            warn(f"{settings.place}: there is no node {first}, so routes may pass through any node")
    return np.arange(len(nodes)) < count


def read_modes(links: Source) -> list[Mode]:
    source = links.beside("mode_type.csv")
    if source is None:
        trips = links.beside("demand.csv")
        return [Mode("auto", trips)] if trips else []
    table = open_table(source, _MODES, watch=watching("cost|toll|factor"))
    values = zip(
        table.amounts("vot", default=_USUAL_VALUE_OF_TIME).tolist(),
        table.amounts("pce", default=1.0).tolist(),
        table.amounts("operating_cost", default=0.0).tolist(),
        strict=True,
    )
    modes: dict[str, Mode] = {}
    rows = zip(table.texts("mode_type"), table.texts("demand_file"), values, strict=True)
    for row, (name, file, numbers) in enumerate(rows):
        trips = links.beside(file.lower()) or links.like(links.path.parent / file)
        if not name or name in modes:
            raise table.error(row, "mode_type", "expected a name that no other row has")
        if not trips.path.is_file():
            raise table.error(row, "demand_file", f"there is no file {file!r}")
        modes[name] = Mode(name, trips, *numbers, table.place(row))
    follows = ~table.flags("dedicated_shortest_path", default=True) & (np.arange(len(table)) > 0)
    difference = "the mode chooses its own routes here, but takes the first mode's in TAPLite"
    _warn(table, follows, "dedicated_shortest_path", difference)
    return list(modes.values())


def warn_of_repeated_pairs(name: str, origin: Ids, destination: Ids) -> None:
    if origin.dtype.kind != "i" or destination.dtype.kind != "i":
        return
    pairs = origin << 32
    pairs += destination
    if (pairs[1:] <= pairs[:-1]).any():
        pairs.sort()
    if (is_repeat := pairs[1:] == pairs[:-1]).any():
        pair = pairs[is_repeat.argmax()]
        warn(
            f"{name}: the rows from {pair >> 32} to {pair % 2**32} add up here, as do those of any "
            "pair, but TAPLite takes only the last"
        )


PRODUCER: Producer = Producer(
    name="TAPLite or GMNS Plus",
    length_unit="m",
    speed_unit="kph",
    columns=(
        *map(number, ("vdf_length_mi", "vdf_free_speed_mph", "conic_a", "conic_b")),
        text("vdf_type"),
    ),
    unused=("vdf_cp", "vdf_cd", "vdf_n", "vdf_s", "lane_capacity"),
    after_lookup=_follow,
)
