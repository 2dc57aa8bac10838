"""The searches of a study. Each stands alone and pickles, so it can run anywhere."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, takewhile
from typing import TYPE_CHECKING, Any, TypeVar

from ..design.problem import Problem
from ..design.result import Progress, Result
from ..errors import InputError, SearchFailed
from ..evaluation.checkpoint import opened
from ..evaluation.cluster import spread
from ..evaluation.evaluator import Evaluator
from ..methods.catalogue import resolve
from ..search.method import Method, check_suits
from ..search.run import run as run_search
from ..search.search import Search

if TYPE_CHECKING:
    from ..evaluation.cluster.worker import Resident
    from .comparison import Comparison
    from .robustness import HowSure
    from .sweeping import Sweep

_Item = TypeVar("_Item")
_Study = TypeVar("_Study", "Sweep", "Comparison", "HowSure")
StudyProgress = Callable[[int, int], object]


class StudyInterrupted(KeyboardInterrupt):
    """Ctrl-C during `sweep`, `compare` or `how_sure`. `study` holds the runs until then."""

    def __init__(self, study: Sweep | Comparison | HowSure) -> None:
        super().__init__(study)
        self.study = study

    def __str__(self) -> str:
        return "the study was interrupted; this exception's `study` holds its runs so far"


@dataclass(frozen=True)
class Run:
    budget: float
    method: str | Method
    seed: int
    time_limit: float | None
    max_evaluations: int | None
    threads: int | None

    def search(
        self,
        problem: Problem,
        evaluator: Evaluator | None,
        progress: Callable[[Progress], object] | None = None,
    ) -> Search:
        return Search(
            problem.with_budget(self.budget),
            seed=self.seed,
            time_limit=self.time_limit,
            max_evaluations=self.max_evaluations,
            threads=self.threads,
            progress=progress,
            evaluator=evaluator,
        )


@dataclass(frozen=True)
class Performed:
    """The results in order. If something ended the study, the last may be `interrupted`."""

    results: list[Result]
    ended_by: KeyboardInterrupt | SearchFailed | None = None

    def conclude(self, study: _Study) -> _Study:
        """Returns the study, or raises what ended it, with the study attached."""
        if isinstance(self.ended_by, SearchFailed):
            self.ended_by.study = study
            raise self.ended_by
        if self.ended_by is not None:
            raise StudyInterrupted(study)
        return study


def perform_all(
    problem: Problem,
    runs: Sequence[Run],
    *,
    share_cache: bool,
    progress: StudyProgress | None,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Performed:
    # A method that does not suit the problem is refused now, not after hours of other runs.
    for run in {(run.budget, id(run.method)): run for run in runs}.values():
        check_suits(*resolve(run.method), problem.with_budget(run.budget))
    results: dict[int, Result] = {}

    def report() -> None:
        if progress:
            progress(len(results), len(runs))

    try:
        with opened(checkpoint, problem) as stored, spread(executor, problem) as cluster:
            if cluster is not None and stored is None:
                tasks = enumerate(partial(_on_worker, run, share_cache) for run in runs)
                with closing(cluster.outcomes(lambda *_: next(tasks, None), backlog=1)) as outcomes:
                    for outcome in outcomes:
                        results.update([outcome] if outcome else [])
                        report()
            else:
                # A checkpoint is this process's, so the runs stay here and their batches travel.
                evaluator = problem.new_evaluator() if share_cache else None
                for run in runs:
                    report()
                    search = run.search(problem, evaluator)
                    search.evaluators.attach(stored, cluster)
                    results[len(results)] = run_search(search, *resolve(run.method))
    except (KeyboardInterrupt, SearchFailed) as cause:
        finished = [results[index] for index in takewhile(results.__contains__, count())]
        last = getattr(cause, "result", None)
        return Performed(finished + ([last] if last else []), cause)
    return Performed([results[index] for index in range(len(runs))])


def _on_worker(run: Run, share_cache: bool, resident: Resident) -> Result:
    run = replace(run, threads=run.threads or resident.threads)
    evaluator = resident.evaluator if share_cache else None
    return run_search(run.search(resident.problem, evaluator, resident.check), *resolve(run.method))


def several(name: str, given: Iterable[_Item]) -> list[_Item]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{name} must be a list, not {given!r}")
    if not (items := list(given)):
        raise InputError(f"{name} is empty")
    return items
