"""A network from any table of links, with the files that belong to it."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..model import producers
from ..model.link_rows import Rules, directed_links, link_columns, settle_a_and_b
from ..model.lookup import Lookup
from ..model.network import ATTRIBUTE, Network
from ..model.osmnx import follow_osmnx
from ..model.units import PER_HOUR, Units, warn_of_other_units
from ..model.uses import CARS_ALONE
from ..support.arrays import Floats
from ..support.ids import id_column, positions
from ..support.messages import option, warn
from ..tables.columns import Column, keyword, number
from ..tables.gis import Layer
from ..tables.opening import open_sheet
from ..tables.sheet import Naming, Sheet, match_columns, refuse_missing, watching
from ..tables.source import Source
from ..tables.table import Table
from .aequilibrae import read_turn_restrictions
from .gmns import companion_files, taplite
from .gmns.config import Config
from .gmns.groups import use_groups
from .gmns.movements import read_movements
from .gmns.zones import ZONE_COLUMNS, with_zones
from .kinds import LINKS, LINKS_TO_FILL, NODES
from .line_ends import name_ends, points_from_lines
from .options import RENAMING, NetworkOptions
from .tables.lookup import fill_from, open_lookup
from .tables.nodes import NODE_COLUMNS, PLACED_NODE_COLUMNS, Coordinates, coordinates
from .tntp.file import TntpFile, is_tntp

_OF_NODES = watching(r"centroid|through|thru|delay|penalt|ban|toll")
_LINKS_THAT_TELL_UNITS = 5000


class LinkReader:
    def __init__(self, source: Source, options: NetworkOptions) -> None:
        self.source, self.options, self._is_derived = source, options, False
        self._remembered: tuple[Lookup | None, dict[str, Floats]] = None, {}
        columns = self._columns(())
        self.lookup = options.lookup and open_lookup(options.lookup, columns)
        key = {keyword(self.lookup.headings[0])} if self.lookup else set()
        self.sheet = open_sheet(
            source,
            columns,
            options.naming,
            lambda h: keyword(h) in key | {"a", "b"} or keyword(h).startswith("toll"),
            kind=LINKS_TO_FILL if self.lookup else LINKS,
        )
        self.matched = set(match_columns(self.sheet.headings, columns, options.naming))
        self.producer = producers.producer_of(
            self.sheet, self.matched, companion_files.names_beside(source)
        )

    def _columns(self, headings: Any) -> list[Column]:
        columns = [
            *link_columns(headings, self.options.naming, self.options.uses),
            *producers.TAPLITE_COLUMNS,
            *(number(ATTRIBUTE + name, keyword(name)) for name in self.options.attributes),
        ]
        if self.source.is_gis:
            return [column.optional() for column in columns]
        return [replace(c, advice=RENAMING) if c.required else c for c in columns]

    def network(self) -> Network:
        options, producer = self.options, self.producer
        table = self._table()
        config = Config(
            self.source if producer.is_gmns else None, self.source.name, options, producer
        )
        node_table, crs = self._node_table()
        crs = options.crs or getattr(self.sheet, "crs", None) or crs or config.crs
        points = {} if node_table is None else coordinates(node_table)
        if "from" not in table or "to" not in table:
            points = name_ends(table, points)
        elif node_table is None and table.has("geometry"):
            points = points_from_lines(table)
        elif node_table is not None:
            self._check_ends(table, node_table, points)
        if producer.is_gmns:
            companion_files.apply(self.source, table, options)
        if producer is producers.TAPLITE:
            taplite.apply(self.source, table, config)
        curves = {
            **(companion_files.read_curves(self.source) if producer.is_gmns else {}),
            **options.curves,
        }
        rules = self._rules(table, config, points, crs)
        keywords, rows = directed_links(table, rules)
        lookup, by_row = self._remembered
        for name in (name for name in options.attributes if ATTRIBUTE + name in table):
            by_row[name] = table.amounts(ATTRIBUTE + name, default=math.nan)
        keywords["attributes"] |= {name: values[rows] for name, values in by_row.items()}
        units = Units(
            time=config.time_unit,
            length=config.length_unit if self._is_derived or config.is_stated else None,
            speed=config.speed_unit,
        )
        with table.locating(rows, link_ids="link"):
            network = Network(
                **keywords,
                **config.factors(),
                coordinates=points,
                curves=curves,
                units=units,
                crs=crs,
            )
        network.lookup = lookup
        times = f"times are from lengths in {config.length_unit} and speeds in {config.speed_unit}"
        producer.tell(self.source.name, times * self._is_derived, per_lane=bool(rules.per_lane))
        warn_of_other_units(table.headings.values(), time=config.time_unit)
        self._warn_of_idle_options(network, has_nodes=node_table is not None)
        if options.uses is None and "allowed_uses" in network.columns:
            CARS_ALONE.warn_of_unknown(network.allowed_uses)
        if producer.is_gmns and options.turns is None:
            network = read_movements(
                self.source, network, options, is_taplite=producer is producers.TAPLITE
            )
        if isinstance(self.sheet, Layer) and options.turns is None:
            network = read_turn_restrictions(self.source, self.sheet, network, options)
        if node_table is None:
            return network
        return with_zones(network, (self.source, node_table), options, producer)

    def _table(self) -> Table:
        options, sheet = self.options, self.sheet
        columns = self._columns(sheet.headings)
        keys = [self.lookup.headings[0]] if self.lookup else []
        naming = settle_a_and_b(sheet, options.naming)
        quiet, matters = set(map(keyword, keys)), self.producer.matters
        table = sheet.table(columns, naming, lambda word: word not in quiet and matters(word))
        if self.producer is producers.OSMNX:
            follow_osmnx(table, PER_HOUR[options.time_unit or "minute"])
        if self.lookup:
            plain = Naming(naming.columns, naming.ignore)
            self._remembered = fill_from(self.lookup, (sheet, table), columns, plain)
        if not self.producer.is_gmns:
            needed = [Column("capacity", "cap"), Column("free_flow_time", "fft time free_speed")]
            present = {*table, *["free_flow_time"] * ("free_speed" in table)}
            refuse_missing(sheet.place, sheet.headings, needed, present, RENAMING)
        return table

    def _node_table(self) -> tuple[Table | None, str | None]:
        source, nodes = self.source, self.options.nodes
        if nodes is None and self.producer.is_gmns:
            nodes = source.beside("node.csv")
        if nodes is None and isinstance(self.sheet, Layer):
            names = [name for name in self.sheet.others if keyword(name) in ("node", "nodes")]
            if names:
                nodes = source.like(source.path)
                nodes.choose_sheets(names[0])
        if nodes is None:
            return None, None
        if is_tntp(nodes):
            return TntpFile(nodes).table(NODE_COLUMNS), None
        columns = (*PLACED_NODE_COLUMNS, *ZONE_COLUMNS)
        sheet: Sheet = open_sheet(nodes, columns, kind=NODES)
        own, other = (getattr(one, "crs", None) for one in (self.sheet, sheet))
        if own and other and own != other:
            raise InputError(
                f"{nodes.name}: its crs, {other[:40]}, is not that of the links, {own[:40]}"
            )
        return sheet.table(columns, Naming(ignore=self.options.ignore), _OF_NODES), other

    def _check_ends(self, table: Table, nodes: Table, points: Coordinates) -> None:
        known = nodes.ids("node") if self.producer.is_gmns else id_column("nodes", list(points))
        for column in ("from", "to"):
            ids = table.ids(column)
            for row in np.flatnonzero(positions(known, ids) < 0)[:1].tolist():
                if self.producer.is_gmns:
                    raise table.error(row, column, f"node {ids[row]} is not in {nodes.name}")
                ends = np.unique(np.append(table.ids("from"), table.ids("to")))
                unplaced = np.count_nonzero(positions(known, ends) < 0)
                warn(f"{nodes.name}: no coordinates for {unplaced:,} nodes, such as {ids[row]}")
                return

    def _rules(self, table: Table, config: Config, points: Coordinates, crs: str | None) -> Rules:
        options, producer = self.options, self.producer

        def time_of(table: Table) -> float:
            self._is_derived = True
            headings = table.headings.values()
            warn_of_other_units(headings, length=config.length_unit, speed=config.speed_unit)
            sample = slice(None, None, len(table) // _LINKS_THAT_TELL_UNITS + 1)
            lengths = table.amounts("length", default=math.nan)[sample]
            return config.time_per_unit(lengths, _sampled_ends(table, points, sample), crs)

        if options.capacity_per_lane and not (table.has("lanes") or table.has("lanes_ba")):
            warn(
                f"{table.name}: capacity is said to be per lane, but no column gives lanes, "
                "so each link has one"
            )
        return Rules(
            per_lane=producer.per_lane
            if options.capacity_per_lane is None
            else options.capacity_per_lane,
            directed=bool(options.directed),
            two_way_rows="trust" if options.directed is False else producer.two_way_rows,
            has_gaps=producer is not producers.TABLE or self.source.is_gis,
            time_of=time_of,
            groups=use_groups(self.source)
            if producer.is_gmns and table.has("allowed_uses")
            else {},
            uses=options.uses or CARS_ALONE,
        )

    def _warn_of_idle_options(self, network: Network, *, has_nodes: bool) -> None:
        # A model file states its units whether they are needed or not.
        options, are_asked = self.options, not self.options.is_of_model
        for name, is_idle, reason in (
            ("speed_unit", are_asked and not self._is_derived, "every link has its time"),
            ("length_unit", are_asked and not network.length.any(), "no link has a length"),
            ("zones", options.zones == "zone_id" and not has_nodes, "there is no table of nodes"),
        ):
            if is_idle and (value := getattr(options, name)):
                given = option(name, value)
                warn(f"{self.source.name}: {given} has nothing to act on, as {reason}")


def _sampled_ends(table: Table, points: Coordinates, sample: slice) -> tuple[Floats, Floats]:
    nodes, listed = id_column("nodes", list(points)), [*points.values(), (math.nan, math.nan)]
    starts, ends = (
        np.array([listed[at] for at in positions(nodes, table.ids(end)[sample]).tolist()])
        for end in ("from", "to")
    )
    return starts, ends
