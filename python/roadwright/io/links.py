"""A network from any table of links, with the files that belong to it."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.absurd_links import open_roads
from ..model.geometry import are_same_crs
from ..model.link_rows import MATTERS, Rules, directed_links, link_columns, settle_a_and_b
from ..model.link_ways import Directed
from ..model.lookup import Lookup
from ..model.network import ATTRIBUTE, Network
from ..model.units import Units, scales_of, warn_of_other_units
from ..model.use_cells import uses_heading
from ..model.uses import CARS_ALONE
from ..model.zero_cells import warn_of_zeros
from ..support.arrays import Floats
from ..support.ids import id_column, positions
from ..support.messages import assume, option, warn
from ..tables.columns import Column, keyword, number
from ..tables.dialects import osm, producers, taplite
from ..tables.gis import Layer
from ..tables.opening import open_sheet
from ..tables.sheet import Naming, match_columns, refuse_missing, watching
from ..tables.source import Source
from ..tables.table import Table
from .gmns import companion_files
from .gmns.config import Config
from .gmns.groups import use_groups
from .gmns.movements import read_movements, without_u_turns
from .gmns.zones import ZONE_COLUMNS, with_zones
from .kinds import LINKS, LINKS_TO_FILL
from .line_ends import lie_apart, name_ends, points_from_lines
from .options import RENAMING, NetworkOptions
from .tables.lookup import fill_from, key_positions, open_lookup
from .tables.nodes import NODE_COLUMNS, Coordinates, coordinates, open_nodes
from .tntp.file import TntpFile, is_tntp
from .turn_restrictions import read_turn_restrictions
from .turns import with_turns

_OF_NODES = watching(r"centroid|through|thru|delay|penalt|ban|toll")
_LINKS_THAT_TELL_UNITS = 5000


class LinkReader:
    def __init__(self, source: Source, options: NetworkOptions) -> None:
        self.source, self.options, self._is_derived = source, options, False
        self._remembered: tuple[Lookup | None, dict[str, Floats]] = None, {}
        columns = self._columns(())
        self.lookup = options.lookup and open_lookup(options.lookup, columns)
        keys = set(map(keyword, self.lookup.headings)) if self.lookup else set()
        self.sheet = open_sheet(
            source,
            columns,
            options.naming,
            lambda h: keyword(h) in keys | {"a", "b"} or keyword(h).startswith("toll"),
            kind=LINKS_TO_FILL if self.lookup else LINKS,
        )
        self.matched = set(match_columns(self.sheet.headings, columns, options.naming))
        self.producer = producers.producer_of(
            self.sheet, self.matched, companion_files.names_beside(source)
        )

    def _columns(self, headings: Any) -> list[Column]:
        columns = [
            *link_columns(headings, self.options.naming, self.options.uses),
            *(*taplite.PRODUCER.columns, taplite.NO_U_TURN),
            *(number(ATTRIBUTE + name, keyword(name)) for name in self.options.attributes),
        ]
        if self.source.is_gis:
            return [column.optional() for column in columns]
        return [replace(c, advice=RENAMING) if c.required else c for c in columns]

    def network(self) -> Network:
        options, producer = self.options, self.producer
        config = Config(
            self.source if producer.is_gmns else None, self.source.name, options, producer
        )
        table, written = self._table(config)
        node_table, node_crs = self._node_table()
        crs = options.crs or getattr(self.sheet, "crs", None) or node_crs or config.crs
        points = self._points(table, node_table, node_crs)
        settings = taplite.Settings()
        if producer.is_gmns:
            companion_files.apply(self.source, table, options)
            config.convert_tolls(table)
        if producer is producers.TAPLITE:
            settings = taplite.read_settings(self.source, options.naming)
            taplite.apply_hours(table, settings)
            if not options.directed:
                taplite.rename_shared_link_ids(table)
        rules = self._rules(table, config, points, crs)
        keywords, links = directed_links(table, rules)
        network = self._built(keywords | {"coordinates": points, "crs": crs}, links, config)
        times = f"times are from lengths in {config.length_unit} and speeds in {config.speed_unit}"
        producer.tell(self.source.name, times * self._is_derived, per_lane=bool(rules.per_lane))
        warn_of_other_units(table.headings.values(), time=config.time_unit)
        self._warn_of_idle_options(network, has_nodes=node_table is not None)
        if "allowed_uses" in network.columns:
            rules.uses.warn_of_unknown(network.allowed_uses, uses_heading(table))
        if producer is producers.TAPLITE:
            taplite.warn_of_two_way_rows(table, np.bincount(links.rows, links.is_back) > 0)
        if rules.admitting:  # the folder is read as a whole model of TAPLite's
            taplite.warn_of_unread_tolls(table, len(rules.uses.aliases))
            taplite.warn_of_other_lengths(
                table, None if options.length_unit else config.length_unit
            )
        network = self._with_turns(network, links)
        if node_table is not None:
            network = with_zones(network, (self.source, node_table), options, producer, settings)
        is_road = open_roads(network)[: len(links.rows)]
        warn_of_zeros(links, written, is_road, per_lane=rules.per_lane)
        return network

    def _table(self, config: Config) -> tuple[Table, Table]:
        """With the producer's rules and the lookup applied, and as it is before the lookup."""
        options, sheet, producer = self.options, self.sheet, self.producer
        columns = self._columns(sheet.headings)
        if producer is not producers.TAPLITE:
            columns = [column for column in columns if column not in taplite.PRODUCER.columns]
        naming = settle_a_and_b(sheet, options.naming)
        keys = key_positions(self.lookup, sheet, columns, naming) if self.lookup else []
        quiet = {keyword(sheet.headings[at]) for at in keys}
        table = sheet.table(
            columns,
            naming,
            lambda word: word not in quiet and producer.may_use(word) and MATTERS(word),
        )
        ids = sheet.feature_ids if isinstance(sheet, Layer) and not naming.ignores("id") else None
        if ids is not None and not table.has("link"):
            table.fill("link", ids)
        if osm.names_speed_units(table):
            config.speed_unit = config.speed_unit or "kph"
        scales = scales_of(config.time_unit, config.length_unit, config.speed_unit)
        osm.convert_written_speeds(table, scales)
        producer.before_lookup(table, scales)
        written = copy(table)
        if self.lookup:
            self._remembered = fill_from(self.lookup, (sheet, table), keys, columns, naming)
        osm.fill_from_speed_limits(table, scales, producer)
        producer.after_lookup(table, scales)
        if not producer.is_gmns:
            needed = [Column("capacity", "cap"), Column("free_flow_time", "fft time free_speed")]
            present = {*table, *["free_flow_time"] * ("free_speed" in table)}
            refuse_missing(sheet.place, sheet.headings, needed, present, RENAMING)
        return table, written

    def _points(self, table: Table, nodes: Table | None, node_crs: str | None) -> Coordinates:
        """Names the links' ends too, if the table does not."""
        points = {} if nodes is None else coordinates(nodes)
        crs = getattr(self.sheet, "crs", None)
        if nodes is not None and crs and node_crs and not are_same_crs(node_crs, crs, points):
            raise InputError(
                f"{nodes.name}: its crs, {node_crs[:40]}, is not that of the links, {crs[:40]}"
            )
        if "from" not in table or "to" not in table:
            return name_ends(table, points, self.options.crs or crs)
        if nodes is None:
            return points_from_lines(table) if table.has("geometry") else {}
        self._check_ends(table, nodes, points)
        if crs and not node_crs and lie_apart(table, points):
            assume(f"{nodes.name} is not in the crs of the links, so their lines place the nodes")
            return points_from_lines(table)
        return points

    def _built(self, keywords: dict[str, Any], links: Directed, config: Config) -> Network:
        options, table = self.options, links.table
        lookup, by_row = self._remembered
        for name in (name for name in options.attributes if ATTRIBUTE + name in table):
            by_row[name] = table.amounts(ATTRIBUTE + name, default=math.nan)
        keywords["attributes"] |= {name: values[links.rows] for name, values in by_row.items()}
        curves = companion_files.read_curves(self.source) if self.producer.is_gmns else {}
        units = Units(
            time=config.time_unit,
            length=config.length_unit if self._is_derived or config.is_stated else None,
            speed=config.speed_unit,
        )
        with table.locating(links.rows, link_ids="link"):
            network = Network(
                **keywords, **config.factors(), curves={**curves, **options.curves}, units=units
            )
        network.lookup = lookup
        return network

    def _with_turns(self, network: Network, links: Directed) -> Network:
        """Those of the network's own files. Turns that the user gives take their place."""
        options, table = self.options, links.table
        if options.turns is not None:
            network = with_turns(network, options.turns, options)
        elif self.producer.is_gmns:
            is_taplite = self.producer is producers.TAPLITE
            network = read_movements(self.source, network, options, is_taplite=is_taplite)
        if options.turns is None and isinstance(self.sheet, Layer):
            network = read_turn_restrictions(self.source, self.sheet, network, options)
        flagged = table.flags(taplite.NO_U_TURN.name, default=False)[links.rows]
        if not flagged.any():
            return network
        return without_u_turns(network, flagged, unless_listed=options.turns is not None)

    def _node_table(self) -> tuple[Table | None, str | None]:
        """Also its crs."""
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
        return open_nodes(nodes, ZONE_COLUMNS, Naming(ignore=self.options.ignore), _OF_NODES)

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
        has_its_modes = options.uses is not None and not options.is_of_model
        return Rules(
            per_lane=producer.per_lane
            if options.capacity_per_lane is None
            else options.capacity_per_lane,
            directed=bool(options.directed),
            two_way_rows="trust" if options.directed is False else producer.two_way_rows,
            has_gaps=producer is not producers.TABLE or self.source.is_gis,
            time_of=time_of,
            groups=use_groups(self.source)
            if producer.is_gmns and (table.has("allowed_uses") or table.has("modes"))
            else {},
            uses=options.uses or CARS_ALONE,
            admitting=taplite.admitting
            if producer is producers.TAPLITE and has_its_modes
            else None,
        )

    def _warn_of_idle_options(self, network: Network, *, has_nodes: bool) -> None:
        # A model file states its units whether they are needed or not.
        options, are_asked = self.options, not self.options.is_of_model
        # With lengths in a known unit, a project may give a link a speed.
        has_speeds = self._is_derived or bool(options.length_unit and network.length.any())
        for name, is_idle, reason in (
            ("speed_unit", are_asked and not has_speeds, "every link has its time"),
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
