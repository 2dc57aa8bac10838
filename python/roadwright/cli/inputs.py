"""The flags that say how to read the files."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

import click

from .. import io
from ..errors import InputError
from ..io.counts import counts_from
from ..io.fixed_charge import read_fixed_charge
from ..io.foreign import refuse_foreign
from ..io.models import is_model_file
from ..io.networks import link_file, network_from
from ..io.options import NETWORK_FILES, ZONE_NAMINGS, NetworkOptions
from ..io.readers import projects_from
from ..io.streets import holds_network, read_streets
from ..model.count_sites import count_sites
from ..model.demand import Demand
from ..model.demand_parts import summed
from ..model.effects import rate_columns
from ..model.model import Model
from ..model.network import Network
from ..model.projects import Project
from ..model.streets import Streets
from ..model.units import METRES, METRES_PER_HOUR
from ..problems.fixed_charge.problem import FixedCharge
from ..support.messages import note_given, warn
from ..tables.sheet import Naming
from ..tables.source import Source
from .options import bundle

# The readers name what is wrong with a path, so click does not check it.
FILE = click.Path(path_type=Path, readable=False)
_OF_NETWORKS = (
    "length_unit",
    "speed_unit",
    "zones",
    "through_zones",
    "directed",
    "capacity_per_lane",
)


@dataclass(frozen=True)
class Inputs:
    demand_scale: float | None = None
    encoding: str | None = None
    decimal: str | None = None
    sheet: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    nodes: Path | None = None
    turns: Path | None = None
    lookup: Path | None = None
    length_unit: str | None = None
    speed_unit: str | None = None
    zones: str | None = None
    through_zones: bool | None = None
    directed: bool | None = None
    capacity_per_lane: bool | None = None
    matrix: tuple[str, ...] = ()
    mapping: str | None = None
    priced: bool = False
    counts: Path | None = None
    counts_column: str | None = None

    def __post_init__(self) -> None:
        if context := click.get_current_context(silent=True):
            values = (v if isinstance(v, tuple) else (v,) for v in context.params.values())
            note_given(value for value in chain(*values) if isinstance(value, Path))

    def model(self, net: Path, demand: Path | None, *, has_candidates: bool = False) -> Model:
        """A model file or a folder alone, or else a network with its demand."""
        return self.with_counts(self._model(net, demand, has_candidates))

    def with_counts(self, model: Model) -> Model:
        """`--counts` takes the place of the model's file of counts, and keeps its periods."""
        if self.counts is None:
            if self.counts_column:
                raise InputError("--counts-column is for a file given with --counts")
            return model
        naming = Naming({"count": self.counts_column} if self.counts_column else {}, self.ignore)
        kept = ("periods", "classes", "year") if model.counts else ()
        meaning = {name: getattr(model.counts, name) for name in kept}
        counts = counts_from(self.source(self.counts), naming, **meaning)
        count_sites(counts, model.network, model.classes, model.periods)
        return model.replace(counts=counts)

    def _model(self, net: Path, demand: Path | None, has_candidates: bool) -> Model:
        if not is_whole_model(net, demand):
            if demand is None:
                if net.is_file():
                    refuse_foreign(Source(net))
                raise InputError(f"{net}: give the demand too, or a model file in place of both")
            return Model(self.network(net, has_candidates=has_candidates), self.demand(demand))
        if demand is not None:
            raise InputError(f"{net} names its own demand, so leave out {demand}")
        if self.matrix or self.mapping:
            raise InputError(f"{net}: give matrix and mapping with each [[demand]] of a model file")
        names = (*_OF_NETWORKS, *NETWORK_FILES, "encoding", "decimal", "sheet", "ignore")
        model = io.read_model(net, **{name: getattr(self, name) for name in names})
        return model if self.demand_scale is None else model.scaled(self.demand_scale)

    def network(self, path: Path, *, has_candidates: bool = False) -> Network:
        files = {name: self.source(file) for name in NETWORK_FILES if (file := getattr(self, name))}
        given: dict[str, Any] = files | {name: getattr(self, name) for name in _OF_NETWORKS}
        options = NetworkOptions(
            **given, ignore=self.ignore, has_candidates=has_candidates, priced=self.priced
        )
        return network_from(self.source(Path(link_file(path))), options)

    def demand(self, path: Path) -> Demand:
        if len(set(self.matrix)) < len(self.matrix):
            warn("--matrix names one matrix twice, so its trips count twice")
        options: dict[str, Any] = self.table_options(path) | {
            "mapping": self.mapping,
            "ignore": self.ignore,
        }
        demand = summed(
            [io.read_demand(path, matrix=name, **options) for name in self.matrix or [None]]
        )
        return demand if self.demand_scale is None else demand.scaled(self.demand_scale)

    def projects(self, paths: Sequence[Path], model: Model | None = None) -> list[Project]:
        limits = model.limits if model else ()
        named = [heading for limit in limits for heading in (limit.sum, *limit.where)]
        named += rate_columns(model.effects) if model else []
        return projects_from(list(map(self.source, paths)), self.ignore, named)

    def streets(self, path: Path) -> Streets:
        options = self.table_options(path)
        if self.directed or holds_network(path, options):
            return Streets.from_network(self.network(path))
        replace(self, capacity_per_lane=None)._refuse_network_flags(path)
        options |= {"ignore": self.ignore, "capacity_per_lane": self.capacity_per_lane}
        streets = read_streets(path, **options)
        if self.nodes is not None:
            points = io.read_nodes(self.nodes, **self.table_options(self.nodes))
            streets.network = streets.network.replace(coordinates=points)
        return streets

    def fixed_charge(self, path: Path, demand: Path | None, **options: Any) -> FixedCharge:
        self._refuse_network_flags(path)
        if demand is None and (self.matrix or self.mapping):
            raise InputError("--matrix and --mapping are for an OMX file given with --demand")
        trips = None if demand is None else replace(self, demand_scale=None).demand(demand)
        options |= {"demand_scale": self.demand_scale, "nodes": self.nodes, "ignore": self.ignore}
        return read_fixed_charge(path, trips, **options, **self.table_options(path))

    def source(self, path: Path) -> Source:
        return Source(path, **self.table_options(path))

    def table_options(self, path: Path) -> dict[str, Any]:
        """The keywords that every reader takes. Sheets go only to the files that have any."""
        has_sheets = self.sheet and path.is_file() and not Source(path).is_text
        sheet = self.sheet if has_sheets else None
        return {"encoding": self.encoding, "decimal": self.decimal, "sheet": sheet}

    def _refuse_network_flags(self, path: Path) -> None:
        for name in (*_OF_NETWORKS, "turns", "lookup"):
            if getattr(self, name) is not None:
                raise InputError(
                    f"{path}: --{name.replace('_', '-')} is only for a GMNS network or another "
                    "table of links"
                )


def is_whole_model(net: Path, demand: Path | None) -> bool:
    return is_model_file(net) or (demand is None and net.is_dir())


def model_arguments(command: Any) -> Any:
    """NET and DEMAND, or a model in place of both."""
    command = click.argument("demand", type=FILE, required=False)(command)
    return click.argument("net", type=FILE, metavar="MODEL|NET")(command)


projects_option = click.option(
    "--projects",
    "candidates",
    type=FILE,
    multiple=True,
    help=(
        "The candidate projects. May be repeated.  [default: the model's, or the candidate links "
        "of NET]"
    ),
)

_READING = (
    click.option("--demand-scale", type=float, help="Multiply all trips by this."),
    click.option("--encoding", metavar="NAME", help="Of files that are not Unicode, as cp1251."),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark in the files."),
    click.option(
        "--sheet", multiple=True, metavar="NAME", help="A sheet or layer to read. May be repeated."
    ),
    click.option(
        "--ignore",
        multiple=True,
        metavar="NAME",
        help="A column or GMNS file that is known to be unused. May be repeated.",
    ),
    click.option("--nodes", type=FILE, metavar="FILE", help="The coordinates of the nodes."),
    click.option("--turns", type=FILE, metavar="FILE", help="Turn bans and penalties."),
    click.option(
        "--lookup", type=FILE, metavar="FILE", help="Values for empty cells, such as by link type."
    ),
    click.option("--length-unit", metavar=f"[{'|'.join(METRES)}]", help="Of the links' lengths."),
    click.option("--speed-unit", metavar=f"[{'|'.join(METRES_PER_HOUR)}]", help="Of their speeds."),
    click.option(
        "--zones",
        type=click.Choice(ZONE_NAMINGS),
        help="The GMNS column that the demand names.  [default: zone_id]",
    ),
    click.option(
        "--through-zones/--no-through-zones",
        default=None,
        help="Whether routes may pass through a zone's node.  [default: as the files say]",
    ),
    click.option(
        "--directed",
        is_flag=True,
        default=None,
        help="Every row is one direction, whatever it says.",
    ),
    click.option(
        "--capacity-per-lane/--capacity-per-link",
        default=None,
        help="What the capacity column holds.  [default: the format's rule]",
    ),
    click.option(
        "--matrix",
        multiple=True,
        metavar="NAME",
        help="A matrix of an OMX file, or a column of trips. Repeated, they add up.",
    ),
    click.option("--mapping", metavar="NAME", help="The zone ids of an OMX file, or 1..n."),
)
_COUNTING = (
    click.option("--counts", type=FILE, metavar="FILE", help="Compare with counted volumes."),
    click.option("--counts-column", metavar="NAME", help="The heading of the counts in that file."),
)
input_options = bundle("inputs", Inputs, *_READING, *_COUNTING)
uncounted_input_options = bundle("inputs", Inputs, *_READING)
