"""One run of HiGHS, in this process."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError, RoadwrightError
from ..arrays import Floats
from .model import Model, Solution

Options = Mapping[str, bool | int | float | str]


def run(
    model: Model,
    start: Floats | None,
    options: Options,
    report: Callable[[Solution], None] | None = None,
) -> Solution:
    """`report` is told of each better point and each better bound.

    HiGHS keeps a pool of workers for each thread that calls it. The pool's size is fixed by the
    first call, and a forked process waits for ever on workers that the fork did not copy. So each
    run has a thread of its own, and meets no pool of an earlier run or of the caller's.
    """
    outcome: Future[Solution] = Future()

    def work() -> None:
        try:
            outcome.set_result(_run(model, start, options, report))
        except MemoryError:
            outcome.set_exception(RoadwrightError("HiGHS ran out of memory"))
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=work, daemon=False)
    thread.start()
    try:
        return outcome.result()
    finally:
        thread.join()


def _load(highs: Any, model: Model) -> bool:
    """Returns whether the model has integer columns."""
    cost, lower, upper, integer = model.columns()
    rows, columns, values = model.entries()
    height = max(model.num_rows, 1)
    places, which = np.unique(columns.astype(np.int64) * height + rows, return_inverse=True)
    starts = np.searchsorted(places, np.arange(model.num_columns) * height)
    by_column, minimise = 1, 1
    status = highs.passModel(
        *(model.num_columns, model.num_rows, len(places), by_column, minimise, model.offset),
        *(cost, lower, upper, *model.rows()),
        *(starts.astype(np.int32), (places % height).astype(np.int32)),
        *(np.bincount(which, values).astype(np.float64), integer.astype(np.int32)),
    )
    if status.name == "kError":
        raise RoadwrightError("HiGHS refused the model: are some costs or volumes extreme?")
    return bool(integer.any())


def _run(
    model: Model,
    start: Floats | None,
    options: Options,
    report: Callable[[Solution], None] | None,
) -> Solution:
    import highspy

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    for name, value in {"output_flag": False, **options}.items():
        if highs.setOptionValue(name, value).name == "kError":
            raise InputError(f"HiGHS does not take the option {name}={value!r}")
    is_mip = _load(highs, model)
    if start is not None:
        point = highspy.HighsSolution()
        point.col_value = start.tolist()
        highs.setSolution(point)
    if report is not None:
        _subscribe(highs, report)
    try:
        highs.run()
    finally:
        # Here, since Windows can hang if the workers are joined while their owner ends.
        highs.resetGlobalScheduler(True)
    status, info, found = highs.getModelStatus().name, highs.getInfo(), highs.getSolution()
    if status == "kMemoryLimit":
        raise MemoryError
    if status == "kModelEmpty":
        lower, upper = model.rows()
        if (lower <= 0).all() and (upper >= 0).all():
            return Solution("optimal", np.zeros(0), model.offset, model.offset)
    if status in ("kInfeasible", "kUnboundedOrInfeasible", "kObjectiveBound", "kModelEmpty"):
        return Solution("infeasible", bound=math.inf)
    if status != "kOptimal" and not status.endswith("Limit"):
        raise RoadwrightError(f"HiGHS failed ({status[1:]}): are some costs or volumes extreme?")
    solution = Solution("optimal" if status == "kOptimal" else "stopped")
    if status == "kOptimal" or info.primal_solution_status == 2:
        values = np.array(found.col_value)
        solution = replace(solution, values=values, objective=info.objective_function_value)
    if is_mip:
        return replace(solution, bound=info.mip_dual_bound)
    if status == "kOptimal":
        return replace(solution, bound=solution.objective)
    return solution


def _subscribe(highs: Any, report: Callable[[Solution], None]) -> None:
    best_bound = -math.inf

    def on_solution(event: Any) -> None:
        data = event.data_out
        report(Solution("stopped", np.array(data.mip_solution), data.objective_function_value))

    def on_progress(event: Any) -> None:
        nonlocal best_bound
        if best_bound < event.data_out.mip_dual_bound < math.inf:
            best_bound = event.data_out.mip_dual_bound
            report(Solution(bound=best_bound))

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_progress)
