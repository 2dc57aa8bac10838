"""The one-way street problem, its methods and its command."""

import csv
import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import roadwright as rw
from roadwright import reference
from roadwright.cli import main
from roadwright.design.moves import Moves
from roadwright.design.neighbours import changes
from roadwright.heuristics.tabu_list import TabuList
from roadwright.problems.one_way.breeding import breed
from roadwright.problems.one_way.exact import prove_streets
from roadwright.search.run import begin

SAMPLE = Path(__file__).parents[3] / "data" / "one-way"
PUBLISHED = ["greedy", "tabu-fixed", "tabu-alternating", "tabu-varying", "tabu-diversifying"]
seeds = st.integers(0, 2**32)


def ring(size, **options):
    """One trip from each node to the next but one, which is quickest going round as listed."""
    nodes = np.arange(size)
    streets = rw.Streets(from_node=nodes, to_node=np.roll(nodes, -1), length=10)
    demand = rw.Demand(origin=nodes, destination=np.roll(nodes, -2), volume=1)
    return rw.StreetDirections(streets, demand, **options)


def town(seed, count=7, **options):
    """Five nodes, with parallel, locked, lopsided and zero-length streets."""
    rng = np.random.default_rng(seed)
    tails = np.append(np.arange(5), rng.integers(5, size=count - 5))
    heads = (tails + np.append(np.ones(5, dtype=int), rng.integers(1, 5, count - 5))) % 5
    streets = rw.Streets(
        from_node=tails,
        to_node=heads,
        length=rng.integers(0, 9, count),
        reverse_length=rng.integers(1, 9, count),
        locked=rng.random(count) < 0.2,
        capacity=rng.integers(2, 9, count),
        reverse_capacity=rng.integers(2, 9, count),
    )
    origin, destination = rng.integers(5, size=(2, 9))
    demand = rw.Demand(origin=origin, destination=destination, volume=rng.integers(1, 5, 9))
    problem = rw.StreetDirections(streets, demand, **{"alpha": 0.6, **options})
    return problem, rng.integers(problem.decisions.option_counts).astype(np.uint8)


def reference_links(problem, design):
    links = reference.links_of(problem.network)
    pairs = zip(problem.streets.forward, problem.streets.backward, strict=True)
    return reference.directed_links([(links[f], links[b]) for f, b in pairs], design, problem.alpha)


def by_reference(problem, design):
    links = reference_links(problem, design)
    ends, times = [(x.tail, x.head) for x in links], [x.free_flow_time for x in links]
    return reference.routing_cost(ends, times, reference.trips_of(problem.demand))


def test_a_triangle_by_hand():
    problem = ring(3, alpha=0.4)
    designs = [[0, 0, 0], [1, 1, 1], [2, 2, 2], [1, 0, 0], [1, 2, 0]]
    assert problem.evaluate(designs).tolist() == [30, 24, 12, 40, math.inf]
    result = rw.solve(problem)
    assert (result.chosen, result.cost) == (["1 to 0", "2 to 1", "0 to 2"], 3)
    assert (result.objective, result.baseline, result.status) == (12, 30, "optimal")


@given(seeds)
def test_all_neighbours_equal_whole_designs_and_the_reference(seed):
    problem, design = town(seed, 9)
    moves = changes(problem.decisions, design)
    expected = [by_reference(problem, neighbour) for neighbour in moves.designs(design)]
    assert rw.Search(problem).evaluate_moves(design, moves) == pytest.approx(expected)
    assert problem.evaluate(moves.designs(design)) == pytest.approx(expected)


@settings(max_examples=25)
@given(seeds)
def test_a_congested_design_equals_a_cold_assignment_of_the_reference_links(seed):
    problem, design = town(seed, congested=True)
    network, value = problem.designed_network(design), problem.evaluate(design)[0]
    assert sorted(map(repr, reference.links_of(network))) == sorted(
        map(repr, reference_links(problem, design))
    )
    if math.isinf(by_reference(problem, design)):
        assert value == math.inf
    else:
        cold = rw.assign(network, problem.demand, gap=1e-12).total_travel_time
        assert value == pytest.approx(cold, rel=1e-4)


@settings(max_examples=25)
@given(seeds, st.sampled_from([None, 0, 2]))
def test_exact_agrees_with_enumeration(seed, max_changes):
    problem, _ = town(seed, max_changes=max_changes)
    optimum = rw.solve(problem, "enumerate").objective
    # Without the search for a start, so that HiGHS has to find the design too.
    search = rw.Search(problem)
    begin(search)
    prove_streets(search, problem, 0)
    assert search.is_proven
    assert search.best_objective == pytest.approx(optimum)
    assert search.lower_bound <= optimum * (1 + 1e-9)


@pytest.mark.parametrize(("seed", "max_changes"), [(0, None), (2, 2)])
def test_the_search_under_congestion_equals_enumeration(seed, max_changes):
    problem, _ = town(seed, 6, congested=True, alpha=0.9, max_changes=max_changes)
    search = rw.Search(problem, max_evaluations=10**6)
    begin(search)
    breed(search, problem)
    assert search.best_objective == pytest.approx(rw.solve(problem, "enumerate").objective)


def test_auto_turns_a_loop_that_single_moves_cannot():
    nodes = np.arange(8)
    streets = rw.Streets(from_node=nodes, to_node=np.roll(nodes, -1), length=10)
    origin, destination = np.tile(nodes, 2), np.append(np.roll(nodes, -1), np.roll(nodes, 1))
    demand = rw.Demand(origin=origin, destination=destination, volume=np.repeat([3, 1], 8))
    problem = rw.StreetDirections(streets, demand, alpha=0.3)
    assert rw.solve(problem, "greedy").chosen == []
    # Too few evaluations to list the designs.
    assert rw.solve(problem, max_evaluations=300).design.tolist() == [1] * 8


def test_auto_leaves_streets_that_nobody_uses_two_way():
    streets, _ = rw.random_streets(16, 24, layout="grid")
    problem = rw.StreetDirections(
        streets, rw.Demand(origin=[1, 4], destination=[4, 1], volume=1), alpha=0.5
    )
    result = rw.solve(problem)
    undone = Moves.single(np.flatnonzero(result.design), np.zeros(len(result.chosen)))
    assert len(undone) >= 3
    assert (problem.evaluate(undone.designs(result.design)) > result.objective).all()


@pytest.mark.parametrize("method", [*PUBLISHED, "tabu", "annealing", "auto"])
def test_methods_keep_the_rules_and_ignore_the_thread_count(method):
    problem = rw.StreetDirections(*rw.random_streets(20, 36, seed=3), alpha=0.6, max_changes=5)
    one, two = (
        rw.solve(copy, method, seed=4, max_evaluations=3000, threads=threads)
        for copy, threads in ((problem, 1), (pickle.loads(pickle.dumps(problem)), 2))
    )
    assert (one.design.tolist(), one.evaluations) == (two.design.tolist(), two.evaluations)
    assert one.objective == problem.evaluate(one.design)[0] < one.baseline
    assert one.cost == np.count_nonzero(one.design) <= 5


def test_the_tabu_list_remembers_directions():
    tabu = TabuList(ring(3, alpha=0.5))
    design = np.array([1, 0, 2], dtype=np.uint8)
    tabu.record(np.array([0, 1, 1], dtype=np.uint8), design)
    moves = Moves.of([[move] for move in [(0, 0), (0, 2), (1, 1), (1, 2), (2, 0), (2, 1)]])
    assert tabu.ages(design, moves).tolist() == [1, 1, 1, math.inf, 1, 1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "alpha is missing"),
        ({"alpha": 70}, "alpha must be"),
        ({"alpha": 0}, "alpha must be"),
        ({"alpha": 0.7, "gap": 1e-4}, "gap applies only under congestion"),
        ({"alpha": 0.7, "max_changes": -1}, "max_changes"),
        ({"congested": True}, "needs capacities"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(rw.InputError, match=message):
        ring(3, **options)


def test_demand_without_a_route_today_is_refused():
    streets = rw.Streets(from_node=[1, 3], to_node=[2, 4], length=1)
    with pytest.raises(rw.StrandedDemandError, match="1 to 4"):
        rw.StreetDirections(streets, rw.Demand(origin=[1], destination=[4], volume=2), alpha=0.5)


def test_a_network_with_no_two_way_street_is_optimal_as_it_is():
    network = rw.Network(from_node=[1, 2, 3], to_node=[2, 3, 1], free_flow_time=1, capacity=1)
    problem = rw.StreetDirections(
        network, rw.Demand(origin=[1], destination=[3], volume=1), alpha=0.5
    )
    assert [rw.solve(problem, method).objective for method in ("auto", "tabu", "annealing")] == [
        2
    ] * 3


@pytest.mark.parametrize("flags", [["--alpha", "0.7"], ["--congested", "--max-evaluations", "200"]])
def test_the_command_solves_the_sample(flags):
    files = [str(SAMPLE / "streets.csv"), str(SAMPLE / "demand.csv")]
    outcome = CliRunner().invoke(main, ["one-way", *files, *flags, "--max-changes", "4", "--json"])
    result = json.loads(outcome.stdout)
    assert (len(result["design"]), result["design"][0]) == (17, 0)
    assert len(result["chosen"]) == result["cost"] <= 4
    assert result["objective"] <= result["baseline"]


def test_auto_finds_the_proven_optima(shared):
    folder = shared / "one-way"
    streets = rw.read_streets(folder / "small_streets.csv")
    demand = rw.read_demand(folder / "small_demand.csv")
    rows = [
        r
        for r in csv.DictReader((folder / "optima.csv").read_text().splitlines())
        if r["status"] == "proven"
    ]
    assert len(rows) == 5
    for row in rows:
        result = rw.solve(rw.StreetDirections(streets, demand, alpha=float(row["alpha"])))
        assert result.lower_bound <= result.objective == pytest.approx(float(row["objective"]))


def test_the_diversifying_search_finds_the_optimum_beyond_a_short_descent(shared):
    streets = rw.read_streets(shared / "one-way" / "small_streets.csv")
    demand = rw.read_demand(shared / "one-way" / "small_demand.csv")
    for alpha, optimum in [(0.7, 62954.1), (0.9, 66637.2)]:
        problem = rw.StreetDirections(streets, demand, alpha=alpha)
        greedy, tabu = (rw.solve(problem, method) for method in ("greedy", "tabu-diversifying"))
        assert tabu.objective == pytest.approx(optimum)
        # The same seed gives both the same single descent.
        (start,) = tabu.statistics["starts"]
        assert start["descent_objective"] == pytest.approx(greedy.objective)
        assert greedy.objective > optimum + 1


@pytest.mark.parametrize("congested", [False, True])
def test_exact_proves_a_small_network(congested):
    problem, _ = town(5, 6, congested=congested)
    result = rw.solve(problem, "exact")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(rw.solve(problem, "enumerate").objective)


def test_exact_routes_no_trip_through_a_zone():
    tails, heads = [1, 2, 1, 4, 2, 3, 3, 4], [2, 1, 4, 1, 3, 2, 4, 3]
    times = [1, 1, 1, 1, 10, 10, 10, 10]
    network = rw.Network(
        from_node=tails, to_node=heads, free_flow_time=times, capacity=1, first_thru_node=2
    )
    demand = rw.Demand(origin=[2, 4], destination=[4, 2], volume=1)
    result = rw.solve(rw.StreetDirections(network, demand, alpha=0.5), "exact")
    assert (result.objective, result.status) == (40, "optimal")


def test_exact_refuses_a_large_network_at_once():
    with pytest.raises(rw.InputError, match="use the method auto"):
        rw.solve(rw.StreetDirections(*rw.random_streets(60, 120), alpha=0.7), "exact")


def test_a_gain_within_the_noise_of_the_equilibrium_changes_no_street():
    streets = rw.Streets(from_node=[1, 2], to_node=[2, 3], length=[1e-9, 1], capacity=1e9)
    demand = rw.Demand(origin=[1, 3], destination=[3, 2], volume=1)
    problem = rw.StreetDirections(streets, demand, alpha=0.5, congested=True)
    assert problem.evaluate([1, 0]) < problem.evaluate([0, 0])
    assert [rw.solve(problem, method).chosen for method in ("auto", "tabu")] == [[], []]
