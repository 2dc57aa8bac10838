"""Writes the demo town's files to data/demo. Run it after changing `roadwright.demo.town`."""

from __future__ import annotations

import sys
from pathlib import Path

import roadwright as rw
from roadwright.demo import tables
from roadwright.demo import town as demo_town
from roadwright.tables.writer import write_csv

MODEL = f"""\
# Alderford, a made-up town. Its counts, prices and rates are made up too.
{tables.TITLE_AND_UNITS}
[network]
links = "model/links.csv"
nodes = "model/nodes.csv"
turns = "model/turns.csv"
u_turns = true
through_zones = false

{tables.CLASSES_AND_PERIODS}
[[demand]]
file = "model/demand.csv"
year = 2030

[[demand]]
file = "model/demand.csv"
year = 2045
scale = {tables.GROWTH_BY_2045}

[projects]
file = "model/projects.csv"
budget = 60e6

{tables.APPRAISAL_AND_STAGES}
{tables.EFFECTS}
{tables.ZONES.format("model/zones.csv")}"""


def write_demo(folder: Path) -> None:
    written = rw.write_tntp(folder / "town", demo_town.network(), demo_town.demand())
    for path, name in zip(written, ("net", "trips", "nodes"), strict=True):
        path.replace(folder / f"{name}.tntp")
    write_csv(folder / "projects.csv", tables.projects(demo_town.projects()))
    (folder / "model.toml").write_text(MODEL, encoding="utf-8")
    write_csv(folder / "model" / "links.csv", tables.links())
    write_csv(folder / "model" / "nodes.csv", tables.nodes())
    write_csv(folder / "model" / "turns.csv", tables.turns())
    write_csv(folder / "model" / "demand.csv", tables.trips())
    write_csv(folder / "model" / "zones.csv", tables.zones())
    write_csv(folder / "model" / "projects.csv", tables.schemes())
    write_csv(folder / "model" / "counts.csv", tables.counts(rw.read_model(folder / "model.toml")))


if __name__ == "__main__":
    write_demo(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "demo")
