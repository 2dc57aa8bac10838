"""Traffic assignment: the user equilibrium or the system optimum of one network."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Callable

from .. import _core
from ..errors import ConvergenceWarning, InputError
from ..model.demand import Demand
from ..model.model import Model, as_model
from ..model.network import Network
from ..support.arguments import number, one_of, require_type, thread_count, whole_number
from ..support.messages import warn
from ..support.text import listing
from .cases import Case, cases_of
from .plausibility import warn_of_cases, warn_of_shortcuts
from .result import Equilibrium, equilibrium_of, with_routes
from .solved import Solved
from .stranded import DROP, stranded_error, stranded_in, without
from .warm_start import Start, start_from

# By algorithm: the default gap and iteration limit. Frank-Wolfe crawls below 1e-4.
ALGORITHMS = {
    "paths": (1e-8, 1_000),
    "fw": (1e-4, 20_000),
    "cfw": (1e-4, 20_000),
    "bfw": (1e-4, 20_000),
}
OBJECTIVES = ("user", "system")
# A gap of 1e-8 can hide dozens of vehicles on nearly empty roads. Up to this many links times
# zones, one more iteration takes no time to speak of, so by default `paths` goes on.
_SMALL, _SMALL_GAP = 100_000, 1e-10


def assign(
    network: Network | Model,
    demand: Demand | None = None,
    *,
    period: str | None = None,
    year: int | None = None,
    gap: float | None = None,
    algorithm: str = "paths",
    objective: str = "user",
    toll_factor: float | None = None,
    distance_factor: float | None = None,
    drop_stranded: bool = False,
    start: Equilibrium | None = None,
    max_iterations: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[float], object] | None = None,
) -> Equilibrium:
    """Route a demand over a network, or one period and year of a `Model`.

    A solve that stops short of `gap` warns, and its `converged` is false.

    >>> import roadwright as rw
    >>> roads = rw.Network(from_node=[1, 1], to_node=[2, 2], capacity=100, free_flow_time=[5, 6])
    >>> rw.assign(roads, rw.Demand(origin=[1], destination=[2], volume=[200])).flow.round()
    array([117.,  83.])

    Args:
        period, year: Which to solve, of a model that has several.
        gap: The relative gap to reach: by default 1e-8 for `paths`, which on a small network goes
            on to 1e-10; else 1e-4.
        algorithm: `paths`, or Frank-Wolfe: plain (`fw`), conjugate (`cfw`), bi-conjugate (`bfw`).
        objective: `user` equilibrium, or `system` optimum: the least total of the cost that
            drivers weigh, with each vehicle counted as its car equivalents.
        toll_factor: Takes the place of the one that the files gave.
        distance_factor: Takes the place of the one that the files gave.
        drop_stranded: Leave out trips that have no route, with a warning instead of an error.
        start: An earlier `paths` result to start from. It may have fewer or more links, and
            other link parameters, turns, classes and trips.
        time_limit: Seconds after which to end with the current iteration.
        threads: By default all cores. The result does not depend on it.
        progress: Called now and then with the gap reached.
    """
    began = time.perf_counter()
    model = as_model(network, demand, toll_factor=toll_factor, distance_factor=distance_factor)
    default_gap, default_iterations = ALGORITHMS[one_of("algorithm", algorithm, ALGORITHMS)]
    target = default_gap if gap is None else number("gap", gap, at_most=1)
    system = one_of("objective", objective, OBJECTIVES) == "system"
    iterations = whole_number(
        "max_iterations", default_iterations if max_iterations is None else max_iterations
    )
    seconds = math.inf if time_limit is None else number("time_limit", time_limit)
    cores = thread_count(threads)
    case, dropped = _case_of(model, period, year, drop_stranded=drop_stranded)
    is_small = len(case.links) * len(case.roads.zones) <= _SMALL
    aim = _SMALL_GAP if is_small and gap is None and algorithm == "paths" else target
    if system:
        _warn_of_system_optimum(case)
    try:
        with case.roads.naming_links():
            solution = case.traffic.assign(
                case.by_layer(case.links),
                algorithm=algorithm,
                system=system,
                gap=aim,
                max_iterations=iterations,
                seconds=seconds - (time.perf_counter() - began),
                start=_routes_of(start, algorithm, case),
                threads=cores,
                progress=progress,
            )
    except _core.Stranded:
        raise stranded_error(stranded_in(case, case.links.barred), DROP) from None

    converged = solution.relative_gap <= target
    if not converged:
        warnings.warn(
            f"the assignment stopped at gap {solution.relative_gap:.3g}, short of {target:g}, "
            f"after {solution.iterations:,} iterations",
            ConvergenceWarning,
            stacklevel=2,
        )
    if case.network.through_zones is None:
        warn_of_shortcuts(case.routings, solution.vehicles()[: case.network.num_links])
    solved = Solved(case, solution, cores, is_system=system)
    return equilibrium_of(solved, converged, time.perf_counter() - began, dropped)


def _case_of(
    model: Model, period: str | None, year: int | None, *, drop_stranded: bool
) -> tuple[Case, float]:
    """Also the trips that were dropped."""
    scenarios = model.scenarios(period=period, year=year)
    if len(scenarios) > 1:
        raise InputError(
            f"the model has {listing(scenarios, most=12)}: choose with period and year"
        )
    (case,), dropped = cases_of(model, scenarios), 0.0
    if drop_stranded and any(found := stranded_in(case, case.links.barred)):
        (case,) = cases_of(without([case], [found], model), scenarios)
        dropped = sum(stranded.trips for stranded in found)
    warn_of_cases([case])
    return case, dropped


def _warn_of_system_optimum(case: Case) -> None:
    if len(set(case.pces)) > 1:
        warn("the system optimum counts each vehicle's cost as often as its pce")
    if not case.links.delays.has_convex_total.all():
        warn("a curve that flattens as it rises can make this system optimum only a local one")


def _routes_of(start: Equilibrium | None, algorithm: str, case: Case) -> Start | None:
    if start is None:
        return None
    require_type("start", start, Equilibrium)
    if algorithm != "paths":
        raise InputError(f"only the paths algorithm takes a start, not {algorithm}")
    return start_from(with_routes(start, "start"), case)
