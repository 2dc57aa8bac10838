"""The flags that say how to read the files."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import click

from .. import io
from ..demand import Demand
from ..network import Network
from ..project import Project
from .options import bundle

# The readers name what is wrong with a path, so click does not check it.
FILE = click.Path(path_type=Path, readable=False)


@dataclass(frozen=True)
class Inputs:
    demand_scale: float | None = None

    def network(self, path: Path) -> Network:
        return io.read_network(path)

    def demand(self, path: Path) -> Demand:
        demand = io.read_demand(path)
        return demand if self.demand_scale is None else demand.scaled(self.demand_scale)

    def projects(self, path: Path) -> list[Project]:
        return io.read_projects(path)


input_options = bundle(
    "inputs",
    Inputs,
    click.option("--demand-scale", type=float, help="Multiply all trips by this."),
)
