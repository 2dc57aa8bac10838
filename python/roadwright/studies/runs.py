"""The searches of a study. Each stands alone and pickles, so it can run anywhere."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from .. import solving
from ..errors import InputError, Interrupted
from ..methods.base import Method
from ..methods.catalogue import resolve
from ..problems.base import Evaluator, Problem
from ..result import Result
from ..search import Search

if TYPE_CHECKING:
    from .comparison import Comparison
    from .sweeping import Sweep

_Item = TypeVar("_Item")
StudyProgress = Callable[[int, int], object]


class StudyInterrupted(KeyboardInterrupt):
    """Ctrl-C during `sweep` or `compare`. `study` holds the runs until then."""

    def __init__(self, study: Sweep | Comparison) -> None:
        super().__init__(study)
        self.study = study

    def __str__(self) -> str:
        return "the study was interrupted; this exception's `study` holds its runs so far"


@dataclass(frozen=True)
class Run:
    problem: Problem
    method: str | Method
    seed: int
    time_limit: float | None
    max_evaluations: int | None
    threads: int | None


def perform(run: Run, evaluator: Evaluator | None = None) -> Result:
    search = Search(
        run.problem,
        seed=run.seed,
        time_limit=run.time_limit,
        max_evaluations=run.max_evaluations,
        threads=run.threads,
        evaluator=evaluator,
    )
    return solving.run(search, run.method)


def perform_all(
    runs: Sequence[Run], *, share_cache: bool, progress: StudyProgress | None
) -> tuple[list[Result], bool]:
    """The results in order, and whether Ctrl-C ended them; the last may then be `interrupted`."""
    # A method that does not suit the problem is refused now, not after hours of other runs.
    for run in {(id(run.problem), id(run.method)): run for run in runs}.values():
        resolve(run.method)[1].check(run.problem)
    evaluator = runs[0].problem._new_evaluator() if share_cache else None
    results: list[Result] = []
    try:
        for run in runs:
            if progress:
                progress(len(results), len(runs))
            results.append(perform(run, evaluator))
    except Interrupted as interruption:
        return [*results, interruption.result], True
    except KeyboardInterrupt:
        return results, True
    return results, False


def several(name: str, given: Iterable[_Item]) -> list[_Item]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{name} must be a list, not {given!r}")
    if not (items := list(given)):
        raise InputError(f"{name} is empty")
    return items
