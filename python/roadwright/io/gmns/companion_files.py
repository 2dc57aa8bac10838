"""The other files of a GMNS folder: those that are applied to the links, and those that are not."""

from __future__ import annotations

from ...support.messages import warn, was_given
from ...tables.columns import GEOMETRY, Column
from ...tables.dialects import taplite
from ...tables.opening import open_table
from ...tables.source import Source
from ...tables.table import Table
from ..options import NetworkOptions

# What stays as link.csv has it.
_NOT_APPLIED = {
    "link_tod.csv": "links keep their values at all times of day. Give those as a period's columns",
    "segment.csv": "a link has the same lanes and capacity all along",
    "segment_tod.csv": "a link has the same lanes and capacity all along, at all times of day",
    "lane.csv": "all of a link's lanes are open to the same vehicles",
    "lane_tod.csv": "all of a link's lanes are open to the same vehicles, at all times of day",
    "movement_tod.csv": "turns are the same at all times of day",
    "signal_timing_plan.csv": "signals add no delay. Give it as the penalties of movement.csv",
    "segment_lane.csv": "a link has the same lanes all along",
    "segment_lane_tod.csv": "a link has the same lanes all along, at all times of day",
    "link_type.csv": "it is read only as a --lookup",
    "toll.csv": "tolls are those of link.csv",
    "turns.csv": "it is read only as --turns",
    **dict.fromkeys(
        ("settings.yml", "demand_period.csv", "demand_file_list.csv", "agent_type.csv"),
        "classes and periods come from a model file",
    ),
}


def apply(links: Source, table: Table, options: NetworkOptions) -> None:
    given = [file.path.resolve() for file in (options.turns, options.lookup) if file]
    replaced = {"movement.csv": "other turns are given"} if options.turns else {}
    if not _has_taplite_settings(links):
        replaced["settings.csv"] = "it is not TAPLite's, and periods come from a model file"
    for name, result in (_NOT_APPLIED | replaced).items():
        found = links.beside(name)
        if (
            found
            and found.path.resolve() not in given
            and not was_given(found.path)
            and not options.naming.ignores(name)
            and found.head.strip().count(b"\n")
        ):
            warn(f"{found.name} is not applied: {result}. --ignore {name} silences this")
    if options.uses is None and not options.naming.ignores("mode_type.csv"):
        found = links.beside("mode_type.csv")
        if found and found.head.strip():
            warn(
                f"{found.name} is not applied: all trips are cars'. For its classes, give the "
                "folder alone, or use read_model. --ignore mode_type.csv silences this"
            )
    if table.has("geometry_id") and (found := links.beside("geometry.csv")):
        shapes = open_table(found, (Column("geometry_id"), GEOMETRY))
        by_id = dict(zip(shapes.texts("geometry_id"), shapes.texts("geometry"), strict=True))
        rows = zip(table.texts("geometry"), table.texts("geometry_id"), strict=True)
        table.fill("geometry", [line or by_id.get(name, "") for line, name in rows])


def read_curves(links: Source) -> dict[str, list[tuple[float, float]]]:
    """Those of a folder that Roadwright wrote."""
    curves: dict[str, list[tuple[float, float]]] = {}
    if found := links.beside("curve.csv"):
        table = open_table(
            found, (Column("curve"), Column("x", numeric=True), Column("factor", numeric=True))
        )
        for name, x, factor in zip(
            table.texts("curve"), table.numbers("x"), table.numbers("factor"), strict=True
        ):
            curves.setdefault(name, []).append((x, factor))
    return curves


def names_beside(links: Source) -> list[str]:
    """Those that tell which tool wrote a link.csv."""
    is_gmns = links.path.name.lower() == "link.csv"
    names = [name for name in ("node.csv", "mode_type.csv") if is_gmns and links.beside(name)]
    return names + ["settings.csv"] * bool(names and _has_taplite_settings(links))


def _has_taplite_settings(links: Source) -> bool:
    return bool((found := links.beside("settings.csv")) and taplite.is_settings(found))
