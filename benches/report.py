"""The size of a report, the time to write it, and the time until Chromium has drawn its map."""

from __future__ import annotations

import shutil
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

from playwright.sync_api import sync_playwright

import roadwright as rw
from common import DATA, THREADS, main, print_table, timed
from instances import city, corridor_projects
from roadwright.report.pages.network import ChangePage
from roadwright.studies.before_after import BeforeAfter, Decided

# The solves are not what is measured here, so they are kept short.
GAP, APPRAISAL_SECONDS = 1e-4, 5.0
SOLVES = [(BeforeAfter, "traffic_under"), (Decided, "appraised"), (Decided, "flows_without")]
HEADER = ["Report", "MB", "Equilibria, s", "All else, s", "Map drawn, s (median of 3)"]
MAP_DRAWN = """new Promise((done) => {
  const observer = new PerformanceObserver((marks) => done(marks.getEntries()[0].startTime));
  observer.observe({ type: "mark", buffered: true });
})"""

Writer = Callable[[Path], object]


def drawn(page: Path) -> float:
    """From the start of loading, in a new tab of a running browser."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        times = []
        for _ in range(3):
            tab = browser.new_page(viewport={"width": 1400, "height": 900})
            tab.goto(page.as_uri())
            times.append(tab.evaluate(MAP_DRAWN))
            tab.close()
    return statistics.median(times) / 1000


def row(name: str, write: Writer) -> list[str]:
    solving = []

    def clocked(solve: Callable[..., Any]) -> Callable[..., Any]:
        def run(*given: Any, **named: Any) -> Any:
            start = time.perf_counter()
            found = solve(*given, **named)
            solving.append(time.perf_counter() - start)
            return found

        return run

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        stack.enter_context(patch.object(ChangePage, "seconds", APPRAISAL_SECONDS))
        for owner, method in SOLVES:
            stack.enter_context(patch.object(owner, method, clocked(getattr(owner, method))))
        seconds, page = timed(lambda: write(folder))[0], folder / "report.html"
        figures = page.stat().st_size / 1e6, sum(solving), seconds - sum(solving), drawn(page)
    return [name, *(f"{figure:.1f}" for figure in figures)]


def of_design(problem: rw.Problem, design: list[int]) -> Writer:
    result = rw.solve(problem, "descent", start=design, max_evaluations=2, threads=THREADS)
    return partial(rw.report.write, problem=problem, result=result, threads=THREADS)


def of_assignment(model: rw.Model) -> Writer:
    found = rw.assign(model, gap=GAP, threads=THREADS)
    return lambda folder: rw.report.write_assignment(folder, model, None, found, threads=THREADS)


def roanoke() -> None:
    def rows() -> Iterator[list[str]]:
        model = rw.read_model(DATA / "agency" / "roanoke" / "model.toml")
        yield row("Assignment", of_assignment(model))
        problem = rw.Programme(model, budget="200%", gap=GAP)
        yield row("Programme of all 20 projects", of_design(problem, [1, 2] * 10))

    print_table(HEADER, rows())


def philadelphia() -> None:
    def rows() -> Iterator[list[str]]:
        network, demand = city("Philadelphia")
        stem = DATA / "tntp" / "Philadelphia" / "Philadelphia"
        placed = rw.read_network(f"{stem}_net.tntp", nodes=f"{stem}_node.tntp")
        model = rw.Model(placed.replace(toll_factor=network.toll_factor), demand)
        yield row("Assignment", of_assignment(model))
        problem = rw.ProjectSelection(model, corridor_projects("Philadelphia", 30), gap=GAP)
        yield row("30 projects", of_design(problem, [1] * 30))

    print_table(HEADER, rows())


if __name__ == "__main__":
    main({"roanoke": roanoke, "philadelphia": philadelphia})
