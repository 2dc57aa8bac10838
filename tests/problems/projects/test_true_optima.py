"""What is called optimal is the best of all designs, each solved cold and tightly."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import roadwright as rw
from networks import every_design, grid
from roadwright import Batch, LinkChange, Project
from roadwright.evaluation.solver import Terms

TOLL_ROAD = Path(__file__).with_name("toll-road")
PROVING = ["auto", "enumerate", "exact"]


@st.composite
def tolled_problems(draw):
    """Ten or eleven projects in any order. Toll roads save much time, and little cost."""
    network, demand = grid(3, seed=draw(st.integers(0, 99)), zones=draw(st.integers(3, 6)))
    rng = np.random.default_rng(draw(st.integers(0, 9999)))
    tolls, distances = draw(st.sampled_from([(1.0, 0.0), (0.5, 0.3), (0.0, 1.0)]))
    network = network.replace(
        length=rng.uniform(0.1, 1, network.num_links),
        toll=rng.uniform(0, 2, network.num_links) * (rng.random(network.num_links) < 0.1),
        capacity=network.capacity * draw(st.sampled_from([20, 4, 1])),
        toll_factor=tolls,
        distance_factor=distances,
    )
    today = rw.assign(network, demand)
    costs = today.time + tolls * network.toll + distances * network.length
    changes = []
    for pair in rng.choice(len(demand.origin), draw(st.integers(1, 3)), replace=False):
        ends = demand.origin[pair], demand.destination[pair]
        cost = rw.shortest_route(network, *ends, costs=costs).cost
        cost *= 1 - 10 ** rng.uniform(-5, -1)
        paid = rng.uniform(0.4, 0.9) * cost
        price = {"toll": paid / tolls} if tolls else {"length": paid / distances}
        road = {"capacity": 9, "free_flow_time": cost - paid, "b": rng.choice([0, 0.15])}
        changes.append(LinkChange("add", *ends, **road, **price))
    count = draw(st.integers(10, 11))
    for link in rng.choice(network.num_links, count - len(changes), replace=False).tolist():
        kinds = {
            "capacity": 2 * network.capacity[link],
            "free_flow_time": rng.uniform(0.7, 1.1) * network.free_flow_time[link],
            "toll": rng.uniform(0, 2),
            "length": rng.uniform(0.1, 2),
        }
        name = rng.choice(list(kinds))
        changes.append(LinkChange("change", link=link + 1, **{name: kinds[name]}))
    projects = [Project(f"p{n}", int(rng.integers(1, 4)), [c]) for n, c in enumerate(changes)]
    budget = "90%" if count == 10 else "55%"
    return rw.ProjectSelection(network, demand, draw(st.permutations(projects)), budget=budget)


def cold(problem, design):
    network = problem.designed_network(design)
    return rw.assign(network, problem.demand, gap=1e-12, threads=1).total_travel_time


@settings(max_examples=settings().max_examples // 5)
@given(tolled_problems())
def test_proofs_hold_against_cold_solves_of_every_design(problem):
    designs = every_design(len(problem.decisions))
    best = min(cold(problem, design) for design in designs[problem.decisions.allows(designs)])
    for method in PROVING:
        result = rw.solve(problem, method)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(cold(problem, result.design), rel=1e-6)
        assert result.objective <= best * (1 + (1e-4 if method == "exact" else 1e-6))
        assert max(step.lower_bound or 0 for step in result.history) <= best * (1 + 1e-6)


@pytest.mark.parametrize("method", PROVING)
def test_a_toll_road_that_the_warm_start_does_not_use(method):
    problem = rw.ProjectSelection(
        rw.read_network(TOLL_ROAD / "links.csv"),
        rw.read_demand(TOLL_ROAD / "demand.csv"),
        rw.read_projects(TOLL_ROAD / "projects.csv"),
        budget=6,
        toll_factor=1,
    )
    result = rw.solve(problem, method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(50535.3, abs=0.05))
    assert result.lower_bound <= 50535.35


@settings(max_examples=settings().max_examples // 2)
@given(tolled_problems(), st.sampled_from([1e-2, 1e-4, 1e-6]))
def test_the_floor_of_a_rough_solve_is_below_the_equilibrium(problem, gap):
    designs = every_design(len(problem.decisions))[::37]
    # With nothing to beat, every floor is worked out and every solve may end at the first.
    for ceiling in (np.inf, -np.inf):
        equilibria, cells = problem.new_evaluator().equilibria, []
        equilibria.fill([], [(0, designs[:1], ())], Batch(1))
        equilibria.fill(cells, [(0, designs, ())], Batch(1), Terms(gap, 1e-10, -np.inf, ceiling))
        (rough,) = cells
        assert np.isfinite(rough[rough[:, 2] > 1e-10, 1]).all()
        assert (rough[:, 1] <= problem.evaluate(designs) * (1 + 1e-7)).all()
