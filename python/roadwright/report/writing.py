"""Writes a result to a folder: what needs no solving first, so that Ctrl-C cannot cost it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..assignment.counts import CountComparison
from ..assignment.result import Equilibrium, scenarios_dict
from ..assignment.select_link import SelectedLink
from ..design.problem import Problem
from ..design.result import Result
from ..errors import InputError
from ..evaluation.resources import Resources
from ..io.appraisal import write_tables
from ..model.demand import Demand
from ..model.model import Model, as_model
from ..model.network import Network
from ..problems.programme.problem import Programme
from ..problems.projects.plans import Plan, plans_in
from ..problems.projects.problem import ProjectSelection
from ..studies import Comparison, HowSure, PlanComparison, Sweep
from ..studies.before_after import by_load, valued
from ..studies.traffic import Traffic, ZonePairs
from ..support.arguments import require_type, thread_count
from ..support.arrays import Floats
from ..support.atomic_files import FilePath, write_text
from ..support.messages import keeping_journal
from ..tables.writer import write_csv
from .blocks import Answer, Note, Section
from .export import tables
from .export.folder import Draft, Folder
from .map.maps import traffic_of
from .page import page
from .pages import plans, studies
from .pages.assignment import AssignmentPage
from .pages.choosing import page_of
from .pages.design import Settings
from .pages.how_sure import HowSurePage
from .pages.trust import Trust

# By kind of study: how its best design is found, and what the page says ahead of that.
_STUDIES: dict[type, tuple[Any, Any]] = {
    Sweep: (studies.best_of_sweep, studies.sweep_lead),
    Comparison: (studies.best_of_comparison, studies.comparison_lead),
}


def write(
    folder: FilePath,
    problem: Problem,
    result: Result | Sweep | Comparison | PlanComparison | Plan | HowSure,
    *,
    quick: bool = False,
    rivers: Sequence[ArrayLike] = (),
    threads: int | None = None,
    checkpoint: FilePath | None = None,
    executor: Any = None,
    progress: Callable[[int], object] | None = None,
) -> list[Path]:
    """Write report.html, result.json, tables and the designed network. Returns their paths.

    For a study, the design shown is its best, and for plans side by side the first. A plan may
    take the place of a result. An earlier report in the folder is replaced; any other file in the
    way is an error. A `HowSure` writes how_sure.html and its tables, beside any report.

    >>> import tempfile
    >>> import roadwright as rw
    >>> network = rw.Network(from_node=[1], to_node=[2], capacity=900, free_flow_time=5)
    >>> demand = rw.Demand(origin=[1], destination=[2], volume=[1200])
    >>> wider = rw.Project("Second lane", 3, [rw.LinkChange("change", 1, 2, capacity=1800)])
    >>> problem = rw.ProjectSelection(network, demand, [wider])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rw.report.write(folder, problem, rw.solve(problem))[-1].name
    'report.html'

    Args:
        quick: Leave out all that needs solving or drawing.
        rivers: Lines of (x, y) points to draw beneath the maps.
        checkpoint, executor: As for `solve`. They serve the equilibria that the report needs.
        progress: Called now and then with the number of equilibria solved.
    """
    require_type("problem", problem, Problem)
    thread_count(threads)
    if isinstance(result, HowSure):
        return _write_how_sure(folder, problem, result)
    resources = Resources(threads, checkpoint=checkpoint, executor=executor, progress=progress)
    settings = Settings(quick, _checked_rivers(rivers), resources)
    if isinstance(problem, Programme | ProjectSelection) and plans_in(result):
        result = valued(problem, result, resources)
    best_of, lead_of = _STUDIES.get(type(result), (None, None))
    if not isinstance(result, Result | Sweep | Comparison | PlanComparison):
        raise InputError(
            f"result must be a Result, Sweep or Comparison, not {type(result).__name__}"
        )
    problem, best = best_of(problem, result) if best_of else (problem, result)
    compared = result if isinstance(result, PlanComparison) else None
    best = compared.first if compared else best
    if not isinstance(best, Result):
        raise InputError("the study has no results to report")
    told = page_of(problem, best, settings)
    out = Folder(folder, told.inputs, told.also)
    with out.drafting() as draft:
        with draft.adding() as scratch:
            tables.write_json(scratch / "result.json", result.to_dict())
            if isinstance(result, Sweep | Comparison):
                tables.write_study(scratch, result)
            plans.write_plans(scratch, out, best, compared)
        with keeping_journal():
            with draft.adding() as scratch:
                told.write_known(scratch)
            if not quick:
                with draft.adding() as scratch:
                    told.write_solved(scratch)
            answer, sections = told.answer(), list(told.sections())
            trust = Trust(told.model)
        if compared:
            answer.blocks += plans.standings(compared, told)
            sections.insert(0, plans.side_by_side(compared, told))
        if lead_of:
            lead = lead_of(result, told)
            sections[:0] = [lead.section, _as_section(answer, "The best design")]
            answer = lead.answer
        answer.blocks += trust.alerts()
        sections.append(trust.section(told.traffics, told.counts))
        title = ": ".join(
            filter(None, (told.model.title if told.model else "", problem.wording.title))
        )
        _write_page(draft, page(title, answer, sections, told.atlas))
    return out.written


def write_assignment(
    folder: FilePath,
    network: Network | Model,
    demand: Demand | None,
    equilibrium: Equilibrium | Sequence[Equilibrium],
    *,
    toll_factor: float | None = None,
    distance_factor: float | None = None,
    rivers: Sequence[ArrayLike] = (),
    threads: int | None = None,
    counts: CountComparison | None = None,
    selected: Sequence[SelectedLink] = (),
) -> list[Path]:
    """As `write`, for a result of `assign`. Repeat any factors that `assign` was given.

    >>> import roadwright as rw
    >>> roads = rw.Network({"from": [1, 2], "to": [2, 3], "capacity": 900, "time": [4, 6]})
    >>> trips = rw.Demand(origin=[1], destination=[3], volume=[1200])
    >>> rw.report.write_assignment("today", roads, trips, rw.assign(roads, trips))[-1].name
    'report.html'

    Args:
        demand: `None` beside a `Model`.
        equilibrium: Of a model, also several: one for each period and year.
        counts: From `compare_counts`.
        selected: From `select_link`: one for each equilibrium.
    """
    model = as_model(network, demand, toll_factor=toll_factor, distance_factor=distance_factor)
    thread_count(threads)
    results = list(equilibrium) if isinstance(equilibrium, Sequence) else [equilibrium]
    if not results or len(selected) not in (0, len(results)):
        raise InputError("give one or more equilibria, and a selected link for each or for none")
    for result in results:
        traffic_of(model.network, result)
    traffics = [Traffic.of(model, result) for result in results]
    scenarios = [traffic.scenario for traffic in traffics if traffic.scenario]
    lines = _checked_rivers(rivers)
    out = Folder(folder, model.network.source_files)
    with out.drafting() as draft:
        with draft.adding() as scratch:
            tables.write_json(scratch / "result.json", scenarios_dict(results, selected, counts))
            links = [tables.link_columns(traffic, valued=True) for traffic in traffics]
            for columns, selection in zip(links, selected, strict=False):
                columns["selected_flow"] = selection.flow.tolist()
            tables.write_links(scratch, tables.stacked(links, scenarios), model.network)
            tables.write_details(scratch, traffics)
            if selected:
                write_csv(
                    scratch / "select_link.csv",
                    tables.stacked([selection.pairs for selection in selected], scenarios),
                )
            if counts:
                write_csv(scratch / "count_results.csv", counts.links)
        busiest = by_load(model, scenarios)
        order = sorted(range(len(traffics)), key=lambda at: busiest.index(scenarios[at]))
        pairs = ZonePairs(model, busiest[0])
        with keeping_journal():
            with draft.adding() as scratch:
                tables.write_network(scratch, model)
                tables.write_zones(
                    scratch, pairs, {"time": pairs.times(traffics[order[0]], threads)}
                )
            selected = [selected[at] for at in order if selected]
            told = AssignmentPage(model, [traffics[at] for at in order], selected, counts, lines)
            _write_page(draft, told.text(float(pairs.trips.sum())))
    return out.written


def _write_how_sure(folder: FilePath, problem: Problem, study: HowSure) -> list[Path]:
    """The other files of a report in the folder stay."""
    require_type("problem", problem, Programme)
    assert isinstance(problem, Programme)
    out = Folder(folder, problem.network.source_files)
    with out.drafting(keep_others=True) as draft:
        with draft.adding() as scratch:
            sheets = {"Cases": study.cases, "Projects": study.projects}
            if len(study.switching_values["what"]):
                sheets["Switching"] = study.switching_values
            write_tables(scratch, "how_sure", sheets)
            tables.write_json(scratch / "how_sure.json", study.to_dict())
            # A report in the folder keeps its own plan.
            if study.results and not (out.path / "result.json").exists():
                plans.write_plans(scratch, out, next(iter(study.results.values())), None)
        with draft.adding() as scratch:
            write_text(scratch / "how_sure.html", HowSurePage(problem, study).text())
    return out.written


def _as_section(answer: Answer, heading: str) -> Section:
    return Section(heading, [Note(answer.sentence, style="lead"), *answer.blocks])


def _write_page(draft: Draft, text: str) -> None:
    with draft.adding() as scratch:
        write_text(scratch / "report.html", text)


def _checked_rivers(rivers: Sequence[ArrayLike]) -> list[Floats]:
    try:
        lines = [np.array(river, dtype=np.float64) for river in rivers]
    except (TypeError, ValueError):
        lines = [np.zeros(0)]
    if any(line.ndim != 2 or line.shape[1] != 2 for line in lines):
        raise InputError("rivers must be a list of lines, each a list of (x, y) points")
    return lines
