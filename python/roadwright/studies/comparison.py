"""`compare`: several methods, each from several seeds."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from numbers import Integral
from statistics import fmean
from typing import Any

from ..design.problem import Problem
from ..design.result import Result, finite_or_none
from ..errors import InputError
from ..methods.catalogue import resolve
from ..search.method import Method
from ..search.proof import confronted
from ..support.arguments import number, require_type, signed_number, whole_number
from ..support.text import amount, html_table
from .runs import Run, StudyProgress, perform_all, several


@dataclass(frozen=True)
class MethodScore:
    """How one method did over its seeds.

    Attributes:
        hits: The runs that ended within the tolerance of the best value.
        mean_gap: The objective's share above the best value; `inf` if a run found no design.
    """

    method: str
    runs: int
    hits: int
    mean_gap: float
    worst_gap: float
    mean_evaluations: float
    mean_seconds: float


@dataclass(frozen=True, eq=False)
class Comparison:
    """The runs of each method, by seed, and their scores against the `best` value."""

    best: float
    scores: tuple[MethodScore, ...]
    results: dict[str, tuple[Result, ...]]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        methods = [
            asdict(score)
            | {
                "mean_gap": finite_or_none(score.mean_gap),
                "worst_gap": finite_or_none(score.worst_gap),
            }
            | {"results": [result.to_dict() for result in self.results[score.method]]}
            for score in self.scores
        ]
        return {"best": finite_or_none(self.best), "methods": methods}

    def _repr_html_(self) -> str:
        rows = (
            (
                score.method,
                f"{score.hits} of {score.runs} hits, mean gap {100 * score.mean_gap:.3f} %",
            )
            for score in self.scores
        )
        return html_table(f"Methods against {amount(self.best)}", rows)


def compare(
    problem: Problem,
    methods: Iterable[str | Method] | Mapping[str, str | Method],
    *,
    seeds: int | Iterable[int] = 10,
    best: float | None = None,
    tolerance: float = 1e-6,
    share_cache: bool = False,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    threads: int | None = None,
    progress: StudyProgress | None = None,
    executor: Any = None,
) -> Comparison:
    """Run each method from each seed.

    >>> import roadwright as rw
    >>> study = rw.compare(rw.random_fixed_charge(6), ["exact", "tabu"], seeds=2)
    >>> [(score.method, score.runs) for score in study.scores]
    [('exact', 2), ('tabu', 2)]

    Args:
        methods: Names or method objects; or a dict of them, whose keys label the scores.
        seeds: The seeds, or how many to take from 0 on.
        best: The best objective known from elsewhere. A run that beats it takes its place.
        tolerance: The share above the best value that still counts as a hit.
        share_cache: Solve each design once for all runs. Much faster, and evaluations count as
            before, but times then say nothing about the methods.
        time_limit: For each run, as is `max_evaluations`.
        progress: Called now and then, with the number of runs done and the number of all.
        executor: A Dask `Client`, whose workers then each take a run at a time.

    Raises:
        StudyInterrupted: After Ctrl-C. It is a `KeyboardInterrupt` with the `study` so far.
    """
    require_type("problem", problem, Problem)
    labelled = _labelled(methods)
    known = math.inf if best is None else signed_number("best", best)
    number("tolerance", tolerance)
    if share_cache and time_limit is not None:
        raise InputError("a shared cache under a time limit would favour the later runs: drop one")
    # Seed by seed, so that a study cut short has treated the methods alike.
    plan = [(label, seed) for seed in _seeds(seeds) for label in labelled]
    limits = (time_limit, max_evaluations, threads)
    runs = [Run(problem.budget, labelled[label], seed, *limits) for label, seed in plan]
    performed = perform_all(
        problem, runs, share_cache=share_cache, progress=progress, executor=executor
    )
    results = performed.results
    if performed.ended_by is not None and results and results[-1].status == "interrupted":
        results.pop()

    least = min((result.objective for result in results), default=math.inf)
    found: dict[str, tuple[Result, ...]] = {}
    for (label, _), result in zip(plan, results, strict=False):
        found[label] = (*found.get(label, ()), confronted(result, least, problem))
    known = min(known, least)
    scores = tuple(_score(label, results, known, tolerance) for label, results in found.items())
    return performed.conclude(Comparison(known, scores, found))


def _labelled(
    methods: Iterable[str | Method] | Mapping[str, str | Method],
) -> dict[str, str | Method]:
    if isinstance(methods, Mapping):
        return {str(label): method for label, method in several("methods", methods.items())}
    labelled: dict[str, str | Method] = {}
    for method in several("methods", methods):
        name = resolve(method)[0]
        if name in labelled:
            raise InputError(f"two methods are called {name}: label them, by giving a dict")
        labelled[name] = method
    return labelled


def _seeds(seeds: int | Iterable[int]) -> Sequence[int]:
    if isinstance(seeds, int | Integral):
        return range(whole_number("seeds", seeds, at_least=1, at_most=1_000_000))
    return [whole_number("each of seeds", seed) for seed in several("seeds", seeds)]


def _score(label: str, results: Sequence[Result], best: float, tolerance: float) -> MethodScore:
    gaps = [_gap(result.objective, best) for result in results]
    return MethodScore(
        method=label,
        runs=len(results),
        hits=sum(gap <= tolerance for gap in gaps),
        mean_gap=fmean(gaps),
        worst_gap=max(gaps),
        mean_evaluations=fmean(result.evaluations for result in results),
        mean_seconds=fmean(result.seconds for result in results),
    )


def _gap(objective: float, best: float) -> float:
    if math.isinf(objective) or (objective and not best):
        return math.inf
    return (objective - best) / abs(best) if best else 0.0
