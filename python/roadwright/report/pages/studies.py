"""What the page says of a sweep and a comparison, ahead of their best design."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ...design.problem import Problem
from ...design.result import Result
from ...studies import Comparison, Sweep
from ..blocks import (
    Answer,
    Block,
    Column,
    Group,
    Note,
    Picture,
    Section,
    Table,
    measured,
    numbers,
    shares,
    words,
)
from ..charts.searches import in_units, plot_comparison, plot_sweep
from ..pictures import CHART_SIZE, picture
from ..quantities import counted, names
from ..wording import saving_of
from .design import DesignPage

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass
class Lead:
    answer: Answer
    section: Section


def best_of_sweep(problem: Problem, study: Sweep) -> tuple[Problem, Result | None]:
    if not study.results:
        return problem, None
    return problem.with_budget(study.budgets[-1]), study.results[-1]


def best_of_comparison(problem: Problem, study: Comparison) -> tuple[Problem, Result | None]:
    runs = sorted((run for own in study.results.values() for run in own), key=lambda r: r.objective)
    tied = [run for run in runs if math.isclose(run.objective, runs[0].objective, rel_tol=1e-7)]
    return problem, min(tied, key=lambda run: run.status != "optimal", default=None)


def sweep_lead(study: Sweep, best: DesignPage) -> Lead:
    measure, money, named = best.measure, best.money, best.wording.measure.capitalize()
    pairs = zip(study.budgets, study.results, strict=True)
    found = [(budget, result) for budget, result in pairs if math.isfinite(result.objective)]

    def outcome(budget: float, result: Result) -> str:
        spent = f"a budget of {money.say(budget)}" if budget < math.inf else "an unlimited budget"
        if math.isnan(saving := saving_of(result)):
            return f"{spent} brings {best.wording.measure} to {measure.say(result.objective)}"
        return f"{spent} {best.gained(saving)}"

    def draw(ax: Axes) -> None:
        plot_sweep(study, ax=ax)
        in_units(ax.xaxis, money, "Budget")
        in_units(ax.yaxis, measure, named)

    sentence = ", and ".join(outcome(*pair) for pair in found[:1] + found[1:][-1:])
    sentence = sentence or "no budget gave a design in which all trips have a route"
    results = study.results
    budgets = measured("Budget", money, study.budgets, digits=6)
    served = [result if math.isfinite(result.objective) else None for result in results]
    columns = [
        Column(budgets.heading, [text or "no limit" for text in budgets.texts], budgets.keys),
        measured("Cost", money, (own.cost if own else None for own in served), digits=6),
        measured(named, measure, (r.objective for r in results), digits=4),
        measured(best.gain.capitalize(), measure, map(saving_of, results)),
        shares("Share", (saving_of(r) / r.baseline if r.baseline > 0 else None for r in results)),
        words("Status", (result.status for result in results)),
        words("Chosen", (own and (names(own.chosen, most=12) or "nothing") for own in served)),
    ]
    blocks: list[Block] = (
        [] if best.settings.quick else [picture("The budget curve", draw, CHART_SIZE)]
    )
    answer = Answer(f"{sentence[0].upper()}{sentence[1:]}.")
    return Lead(answer, Section("What each budget buys", [*blocks, Table(columns)]))


def comparison_lead(study: Comparison, best: DesignPage) -> Lead:
    scores = study.scores
    if math.isinf(study.best) or not scores:
        answer = Answer("No run found a design in which all trips have a route.")
    else:
        top = min(
            scores, key=lambda s: (-s.hits / s.runs, round(s.mean_gap, 6), s.mean_evaluations)
        )
        answer = Answer(
            f"{top.method} did best: it reached {best.reached(study.best)} in {top.hits} of "
            f"{counted(top.runs, 'run')}, with {top.mean_evaluations:,.0f} evaluations on average.",
            [
                Note(
                    "Methods are ranked by hits of the best value, then mean gap, then evaluations."
                )
            ],
        )

    def gaps(heading: str, values: list[float]) -> Column:
        column = shares(heading, values)
        return Column(heading, [text or "no design" for text in column.texts], column.keys)

    def effort_chart(effort: str) -> Picture:
        return picture(
            f"By {effort}", lambda ax: plot_comparison(study, effort=effort, ax=ax), (4, 3)
        )

    columns = [
        words("Method", (score.method for score in scores)),
        Column("Hits", [f"{s.hits} of {s.runs}" for s in scores], [s.hits for s in scores]),
        gaps("Mean gap", [score.mean_gap for score in scores]),
        gaps("Worst gap", [score.worst_gap for score in scores]),
        shares(
            f"Mean share of the {best.gain} lost",
            (best.share(s.mean_gap * abs(study.best)) for s in scores),
        ),
        numbers("Evaluations", (score.mean_evaluations for score in scores), digits=4),
        numbers("Seconds", (score.mean_seconds for score in scores)),
    ]
    blocks: list[Block] = [Table(columns)]
    if not best.settings.quick:
        blocks.append(Note("Large marks are means, small ones single runs. Lower left is better."))
        blocks.append(Group("pair", [effort_chart("evaluations"), effort_chart("seconds")]))
    return Lead(answer, Section("Effort against accuracy", blocks))
