"""What the design commands share: run the search, and print its result."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import click
from numpy.typing import ArrayLike

from .. import report
from ..design.problem import Problem
from ..design.result import Result
from ..design.wording import bound_note, no_design_note
from ..errors import Interrupted, SearchFailed
from ..evaluation.cluster import connected
from ..methods.solving import solve
from ..support.text import amount
from .options import SearchOptions, search_options
from .output import check_out, ending, print_json, print_rows, writing
from .progress import search_bar

_MOST_LISTED = 40
Outcome = Callable[[Any, Any, str], Iterator[tuple[str, str]]]  # of a problem, result and measure


class ProblemCommand(click.Command):
    """Solves the problem that `reader` builds from its own arguments and options.

    The keywords are those of `solve_and_print`.
    """

    def __init__(self, reader: click.Command, **keywords: Any) -> None:
        @click.command(help=reader.help)
        @search_options
        def action(problem: Problem, search: SearchOptions) -> None:
            solve_and_print(problem, search, **keywords)

        self.reader = reader
        whole = self.feeding(action, name=str(reader.name))
        super().__init__(whole.name, params=whole.params, callback=whole.callback, help=whole.help)

    def feeding(
        self, action: click.Command, *, name: str, without: Sequence[str] = ()
    ) -> click.Command:
        """A command that reads the problem, and hands it to `action` as the argument `problem`."""
        own = [param for param in self.reader.params if param.name not in without]

        def callback(**arguments: Any) -> None:
            assert self.reader.callback is not None
            assert action.callback is not None
            given = {str(p.name): arguments.pop(str(p.name), None) for p in self.reader.params}
            action.callback(problem=self.reader.callback(**given), **arguments)

        return click.Command(name, params=own + action.params, callback=callback, help=action.help)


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
) -> None:
    """`verb` heads the list of what was chosen, and `measure` names the objective. `outcome`
    gives rows in place of the objective before and after."""
    check_out(options.out, problem)
    ended_by: BaseException | None = None
    try:
        with (
            connected(options.scheduler) as client,
            search_bar(options.time_limit, options.max_evaluations) as progress,
        ):
            result = solve(
                problem,
                options.method,
                seed=options.seed,
                time_limit=options.time_limit,
                max_evaluations=options.max_evaluations,
                threads=options.threads,
                progress=progress,
                checkpoint=options.checkpoint,
                executor=client,
            )
    except (Interrupted, SearchFailed) as cause:
        if cause.result is None:
            raise
        result, ended_by = cause.result, cause
    if options.as_json:
        print_json(result.to_dict())
    else:
        print_rows(_summary(problem, result, verb, measure, outcome or _before_and_after))
    with ending(ended_by):
        if options.out is not None:
            with writing(options.out):
                report.write(
                    options.out,
                    problem,
                    result,
                    quick=ended_by is not None,
                    rivers=rivers,
                    threads=options.threads,
                )


def _summary(
    problem: Problem, result: Result, verb: str, measure: str, outcome: Outcome
) -> Iterator[tuple[str, str]]:
    if math.isfinite(result.objective):
        yield from listed(verb, result.chosen)
        budget = f" of {amount(problem.budget)}" if math.isfinite(problem.budget) else ""
        yield (
            "Cost" if problem.wording.has_costs else "Changes",
            amount(result.cost) + budget,
        )
        yield from outcome(problem, result, measure)
    yield "Status", result.status + _status_note(result)
    yield "Search", f"{result.method}, {result.evaluations:,} designs, {result.seconds:.3g} s"


def listed(label: str, names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """A row for each name, of which the first has the label."""
    for row, name in enumerate(names[:_MOST_LISTED] or ["nothing"]):
        yield "" if row else label, name
    if len(names) > _MOST_LISTED:
        yield "", f"and {len(names) - _MOST_LISTED:,} more (--json lists all)"


def _before_and_after(_: Problem, result: Result, measure: str) -> Iterator[tuple[str, str]]:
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
    return f" ({note})" if (note := bound_note(result)) else ""
