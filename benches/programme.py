"""Investment programmes: the proven cases, Roanoke, Chicago Sketch, and induced traffic."""

from __future__ import annotations

import csv
import resource
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import roadwright as rw
from common import DATA, THREADS, main, print_table, timed
from instances import city, most_delayed, widening

HEADER = ["Model", "Method", "Net present value", "Over ranking", "Equilibria", "Seconds", "Status"]


def rows(name: str, problem: rw.Programme, method: str = "auto") -> Iterator[list[object]]:
    """Ranking is where the other methods begin, so its figures are from the same search."""
    result = rw.solve(problem, method, threads=THREADS)
    ranking, value = result.statistics["ranking"][0], result.net_present_value
    ranked, seconds = ranking["net_present_value"], f"{ranking['seconds']:.3g}"
    yield [name, "ranking", f"{ranked:,.4f}", "", ranking["equilibria"], seconds, "feasible"]
    gain, seconds = f"{100 * (value / ranked - 1):+.2f} %", f"{result.seconds:.3g}"
    yield [name, method, f"{value:,.4f}", gain, problem.equilibria_solved, seconds, result.status]


def small() -> None:
    def every() -> Iterator[list[object]]:
        for row in csv.DictReader((DATA / "programmes" / "optima.csv").read_text().splitlines()):
            model = rw.read_model(DATA / "programmes" / f"{row['model']}.toml")
            yield from rows(row["model"], rw.Programme(model), "exact")
        yield from rows("Roanoke", rw.Programme(rw.read_model(DATA / "agency/roanoke/model.toml")))

    print_table(HEADER, every())


def corridors() -> None:
    """Projects as an agency writes them. The search has no limit, and ends by itself."""
    model = rw.read_model(DATA / "agency/roanoke-study/corridors.toml")
    print_table(HEADER, rows("Roanoke, 24 corridors", rw.Programme(model)))


def chicago_model(count: int = 60, stages: int = 4) -> rw.Model:
    """Widenings drawn from the 400 most delayed links, with money for 30 % of them."""
    network, demand = city("Chicago Sketch")
    rng = np.random.default_rng(0)
    projects = [
        widening(network, [link], round(2e6 * network.length[link] * rng.uniform(0.5, 1.5)))
        for link in rng.choice(most_delayed("Chicago Sketch", 400), count, replace=False)
    ]
    budget = 0.3 * sum(project.cost for project in projects) / stages
    return rw.Model(
        network,
        {
            ("car", period, year): demand.scaled(share * growth)
            for period, share in (("am", 1.0), ("pm", 0.85))
            for year, growth in ((2030, 1.0), (2045, 1.15))
        },
        classes={"car": rw.VehicleClass(value_of_time=20)},
        periods={"am": rw.Period(per_year=500), "pm": rw.Period(per_year=750)},
        projects=projects,
        appraisal=rw.Appraisal(base_year=2026, last_year=2055, discount_rate=0.04),
        stages=[rw.Stage(2028 + 4 * stage, budget) for stage in range(stages)],
        toll_factor=network.toll_factor,
        distance_factor=network.distance_factor,
    )


def chicago() -> None:
    print_table(HEADER, rows("Chicago Sketch, 60 projects", rw.Programme(chicago_model())))
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.2f} GB")


def elastic() -> None:
    """Each project alone, from the routes with nothing built."""

    def seconds(model: rw.Model, elasticity: float) -> float:
        car = replace(model.classes["car"], elasticity=elasticity)
        problem = rw.Programme(model.replace(classes={"car": car}))
        designs = np.eye(len(model.projects), dtype=np.uint8)
        problem.evaluate(0 * designs[0], threads=THREADS)
        before = problem.equilibria_solved
        took, _ = timed(lambda: problem.evaluate(designs, threads=THREADS))
        return took / (problem.equilibria_solved - before)

    def every() -> Iterator[list[object]]:
        for name, model in (
            ("Sioux Falls", rw.read_model(DATA / "programmes" / "three-stages.toml")),
            ("Roanoke", rw.read_model(DATA / "agency/roanoke/model.toml")),
            ("Chicago Sketch", chicago_model(12, 1).replace(stages=[rw.Stage(2045, np.inf)])),
        ):
            fixed, induced = seconds(model, 0), seconds(model, -0.3)
            yield [name, f"{fixed:.3g}", f"{induced:.3g}", f"{induced / fixed:.2f}"]

    print_table(["Model", "Seconds, fixed", "Seconds, elasticity -0.3", "Ratio"], every())


def effects() -> None:
    """Two effects and two columns of areas may add at most 20 % to an evaluation."""
    plain = rw.read_model(DATA / "agency/roanoke/model.toml")
    rows = list(csv.DictReader((DATA / "agency/roanoke-study/zones.csv").read_text().splitlines()))
    columns = {name: [row[name] for row in rows] for name in ("COUNTY", "FEW_CARS")}
    risk = np.random.default_rng(0).uniform(5e-7, 2e-6, plain.network.num_links)
    network = plain.network.replace(attributes=plain.network.attributes | {"risk": risk})
    rich = plain.replace(
        network=network,
        effects={
            "crashes": rw.Effect(unit="crash", rate="risk", value=160_000),
            "co2": rw.Effect(unit="kg", rate=[(6, 0.55), (40, 0.25), (70, 0.3)], value=0.09),
        },
        zones=rw.Zones({"zone": [row["Z"] for row in rows], **columns}, areas=list(columns)),
    )

    def seconds(model: rw.Model) -> float:
        problem, designs = rw.Programme(model), np.eye(len(model.projects), dtype=np.uint8)
        began = time.process_time()
        problem.evaluate(designs, threads=1)
        return (time.process_time() - began) / len(designs)

    without, with_them = np.min([[seconds(plain), seconds(rich)] for _ in range(5)], axis=0)
    row = [f"{without:.3g}", f"{with_them:.3g}", f"{100 * (with_them / without - 1):+.1f} %"]
    print_table(["CPU seconds for a programme", "With effects and areas", "Change"], [row])


if __name__ == "__main__":
    main(
        {
            "small": small,
            "corridors": corridors,
            "elastic": elastic,
            "effects": effects,
            "chicago": chicago,
        }
    )
