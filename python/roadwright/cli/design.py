"""What the design commands share: run the search, and print its result."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click
from numpy.typing import ArrayLike

from .. import report
from ..design.problem import Problem
from ..design.result import Result
from ..design.wording import bound_note, no_design_note
from ..evaluation.cluster import connected
from ..problems.projects.plans import PLAN, Plan
from ..studies.plans import FREE_BEST, PlanComparison
from ..support.text import amount
from .options import SearchOptions, search_options
from .output import check_out, ending, print_json, print_rows, writing
from .plans import broken_rows, plan_option, print_comparison, read_plans
from .searching import searched

_MOST_LISTED = 40
Outcome = Callable[[Any, Any, str], Iterator[tuple[str, str]]]  # of a problem, result and measure


class ProblemCommand(click.Command):
    """Solves the problem that `reader` builds from its own arguments and options.

    With `takes_plans` it has the flag `--plan`. The other keywords are those of `solve_and_print`.
    """

    def __init__(
        self, reader: click.Command, *, takes_plans: bool = False, **keywords: Any
    ) -> None:
        @search_options
        def search_and_print(
            problem: Any, search: SearchOptions, plans: Sequence[Path] = ()
        ) -> None:
            given = read_plans(plans, problem) if plans else None
            solve_and_print(problem, search, plans=given, **keywords)

        with_flags = plan_option("to set beside the best") if takes_plans else lambda plain: plain
        action = click.command(help=reader.help)(with_flags(search_and_print))
        self.reader = reader
        whole = self.feeding(action, name=str(reader.name))
        super().__init__(whole.name, params=whole.params, callback=whole.callback, help=whole.help)

    def feeding(
        self, action: click.Command, *, name: str, without: Sequence[str] = ()
    ) -> click.Command:
        """A command that reads the problem, and hands it to `action` as the argument `problem`."""
        kept = [param for param in self.reader.params if param.name not in without]

        def callback(**arguments: Any) -> None:
            assert self.reader.callback is not None
            assert action.callback is not None
            given = {str(p.name): arguments.pop(str(p.name), None) for p in self.reader.params}
            action.callback(problem=self.reader.callback(**given), **arguments)

        return click.Command(name, params=kept + action.params, callback=callback, help=action.help)


def problem_command(
    name: str, **keywords: Any
) -> Callable[[Callable[..., Problem]], ProblemCommand]:
    """Makes a design command of a function that takes click's parameters and returns a problem."""
    return lambda read: ProblemCommand(click.command(name)(read), **keywords)


def solve_and_print(
    problem: Problem,
    options: SearchOptions,
    *,
    verb: str,
    measure: str,
    rivers: Sequence[ArrayLike] = (),
    outcome: Outcome | None = None,
    plans: dict[str, Plan] | None = None,
) -> None:
    """`verb` heads the list of what was chosen, and `measure` names the objective. `outcome`
    gives rows in place of the objective before and after."""
    check_out(options.out, problem)
    with connected(options.scheduler) as client:
        result, compared, ended_by = searched(problem, options, plans or {}, client)
        if options.as_json:
            print_json((compared or result).to_dict())
        else:
            print_rows(
                [
                    *summary(problem, result, verb, measure, outcome or before_and_after),
                    *_loss_by_restriction(compared),
                ]
            )
            if compared:
                print_comparison(compared)
        with ending(ended_by):
            if options.out is not None:
                with writing(options.out) as solved:
                    report.write(
                        options.out,
                        problem,
                        compared or result,
                        quick=ended_by is not None,
                        rivers=rivers,
                        threads=options.threads,
                        checkpoint=options.checkpoint,
                        executor=client,
                        progress=solved,
                    )


def summary(
    problem: Problem, result: Result, verb: str, measure: str, outcome: Outcome
) -> Iterator[tuple[str, str]]:
    is_plan = result.method == PLAN
    if math.isfinite(result.objective) or is_plan:
        yield from listed(verb, result.chosen)
        budget = f" of {amount(problem.budget)}" if math.isfinite(problem.budget) else ""
        if getattr(getattr(problem, "terms", None), "inflation", 0):
            # The budgets are in other money, and have rows of their own.
            budget = ", at constant prices"
        yield "Cost" if problem.wording.has_costs else "Changes", amount(result.cost) + budget
    if math.isfinite(result.objective):
        yield from outcome(problem, result, measure)
    yield "Status", result.status + _status_note(result)
    yield from broken_rows(result)
    if not is_plan:
        stored = f" and {result.recalled:,} from the checkpoint" * bool(result.recalled)
        designs = f"{result.evaluations:,} designs{stored}"
        yield "Search", f"{result.method}, {designs}, {result.seconds:.3g} s"


def _loss_by_restriction(compared: PlanComparison | None) -> Iterator[tuple[str, str]]:
    if compared and FREE_BEST in compared.differences:
        is_proven = compared.first.status == compared.results[FREE_BEST].status == "optimal"
        loss = amount(0.0 - compared.lead(FREE_BEST))
        yield "Loss", f"{loss} against the {FREE_BEST} ({'proven' if is_proven else 'not proven'})"


def listed(label: str, names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """A row for each name, of which the first has the label."""
    for row, name in enumerate(names[:_MOST_LISTED] or ["nothing"]):
        yield "" if row else label, name
    if len(names) > _MOST_LISTED:
        yield "", f"and {len(names) - _MOST_LISTED:,} more (--json lists all)"


def before_and_after(_: Problem, result: Result, measure: str) -> Iterator[tuple[str, str]]:
    before = "some trips have no route" if math.isinf(result.baseline) else None
    yield f"{measure} before", before or amount(result.baseline)
    yield f"{measure} after", amount(result.objective) + change(result.baseline, result.objective)


def change(before: float, after: float) -> str:
    if not 0 < before < math.inf or after < 0:
        return ""
    return f" ({100 * (after / before - 1):+.2f} %)"


def _status_note(result: Result) -> str:
    if math.isinf(result.objective):
        return f" ({no_design_note(result)})"
    if result.method == PLAN:
        return " (it keeps every rule)" * (result.status == "feasible")
    return f" ({note})" if (note := bound_note(result)) else ""
