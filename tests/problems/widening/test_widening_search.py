"""The methods for widening: known answers, limits, seeds and studies."""

import csv
import itertools
import pickle

import numpy as np
import pytest

import roadwright as rw
from networks import grid
from roadwright.problems.widening.bound import SystemOptimum


def roads(volumes, unit_cost=3, **keywords):
    """Separate roads, on which drivers have no choice."""
    tails = 2 * np.arange(len(volumes)) + 1
    network = rw.Network(from_node=tails, to_node=tails + 1, capacity=900, free_flow_time=5)
    demand = rw.Demand(origin=tails, destination=tails + 1, volume=volumes)
    rows = {"link": network.link_ids, "unit_cost": unit_cost, "max_added": 1800}
    return rw.Widening(network, demand, rows, **keywords)


def town(links=None, **keywords):
    network, demand = grid(3)
    rows = {"link": network.link_ids[:links], "unit_cost": 0.5}
    rows["max_added"] = network.capacity[:links]
    return rw.Widening(network, demand.scaled(2), rows, **keywords)


def test_roads_without_choice_get_the_capacity_of_the_formula_with_a_proof():
    # At this unit cost the best capacity equals the volume.
    result = rw.solve(roads([1800, 1200, 500, 5000]))
    assert result.added == pytest.approx([900, 300, 0, 1800], abs=5)
    assert result.status == "optimal"
    assert result.travel_time == pytest.approx(result.objective - 3 * result.added.sum())


@pytest.mark.parametrize("money", [1e-4, 1, 1e6])
def test_a_budget_evens_out_the_load_in_any_currency(money):
    result = rw.solve(roads([1800, 1200, 500], unit_cost=3 * money, budget=2100 * money))
    assert result.added == pytest.approx([600, 100, 0], abs=3)
    assert result.objective == result.travel_time


def test_a_budget_is_not_spent_on_what_saves_nothing_or_does_harm():
    braess = rw.Network(
        from_node=[1, 1, 2, 3, 2, 4],
        to_node=[2, 3, 4, 4, 3, 1],
        capacity=1,
        free_flow_time=[1e-3, 50, 50, 1e-3, 10, 1],
        b=[1e4, 0.02, 0.02, 1e4, 0.1, 1],
        power=1,
    )
    demand = rw.Demand(origin=[1], destination=[4], volume=[6])
    rows = {"link": [2, 5, 6], "unit_cost": 1, "max_added": 5}
    result = rw.solve(rw.Widening(braess, demand, rows, budget=100), start=[0, 5, 5])
    assert result.added.tolist() == [5, 0, 0]


@pytest.mark.parametrize("budget", [None, "15%"])
def test_the_search_in_steps_finds_the_best_of_all_designs(budget):
    step = town(7).expansions.max_added / 2
    problem = town(7, step=step, budget=budget)
    designs = np.array(list(itertools.product(range(3), repeat=7))) * step
    least = problem.evaluate(designs[problem.decisions.allows(designs)]).min()
    result = rw.solve(problem, max_evaluations=250)
    assert result.objective == pytest.approx(least, rel=1e-7)
    assert result.objective < result.baseline


def test_a_seed_gives_one_result_on_any_number_of_threads():
    problem = pickle.loads(pickle.dumps(town(budget="10%")))
    one, two = (rw.solve(problem, seed=3, max_evaluations=200, threads=n) for n in (1, 2))
    assert one.added.tolist() == two.added.tolist()


@pytest.mark.parametrize("method", ["auto", "quasi-newton"])
@pytest.mark.parametrize("keywords", [{}, {"budget": "10%"}, {"step": 3}])
def test_few_evaluations_already_give_a_gain_and_never_lose_the_start(method, keywords):
    problem = town(**keywords)
    first = rw.solve(problem, method, max_evaluations=12)
    assert first.objective < first.baseline
    for most in (1, 2, 3, 20):
        again = rw.solve(problem, method, start=first.added, max_evaluations=most)
        assert again.evaluations <= most
        assert again.objective <= first.objective * (1 + 1e-7)


def test_no_time_gives_no_design():
    assert rw.solve(town(), time_limit=0).status == "interrupted"


def test_ctrl_c_keeps_the_best_design_so_far():
    def stop(state):
        if state.evaluations > 5:
            raise KeyboardInterrupt

    problem = town()
    with pytest.raises(rw.Interrupted) as caught:
        rw.solve(problem, progress=stop, max_evaluations=10**6)
    result = caught.value.result
    assert result.status == "interrupted"
    assert problem.evaluate(result.added)[0] == pytest.approx(result.objective)
    assert result.objective < result.baseline


def test_a_sweep_leaves_the_cost_out_at_every_budget():
    problem = roads([1800, 1200])
    study = rw.sweep(problem, [900, "50%", np.inf])
    for result in study.results:
        assert result.objective == pytest.approx(
            problem.evaluate(result.added)[0] - result.cost, rel=1e-9
        )
    assert [r.cost for r in study.results] == pytest.approx([900, 5400, 10800], rel=1e-3)


@pytest.mark.parametrize("share_cache", [False, True])
def test_methods_can_be_compared(share_cache):
    methods = ["auto", rw.methods.QuasiNewton(restarts=1)]
    study = rw.compare(town(4), methods, seeds=2, max_evaluations=60, share_cache=share_cache)
    assert [score.method for score in study.scores] == ["auto", "quasi-newton"]
    assert all(score.worst_gap < 1e-3 for score in study.scores)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"method": "tabu"}, "use auto or quasi-newton"),
        ({"method": "exact"}, "use auto or quasi-newton"),
        ({"start": [2000]}, "may gain 0 to 1800"),
        ({"start": [np.nan]}, "may gain 0 to 1800"),
        ({"start": [450]}, "no whole number of steps"),
        ({"start": [1800]}, "more than the budget"),
    ],
)
def test_what_does_not_suit_is_refused(options, complaint, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(rw.InputError, match=complaint):
        rw.solve(roads([1800], step=900, budget=3000), **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("row", range(3))
def test_the_best_known_designs_are_found(shared, row):
    folder = shared / "widening"
    known = list(csv.DictReader((folder / "optima.csv").read_text().splitlines()))[row]
    problem = rw.Widening(
        rw.read_network(folder / known["links"]),
        rw.read_demand(folder / known["trips"]),
        rw.read_expansions(folder / known["expansions"]),
    )
    result = rw.solve(problem, seed=row)
    assert result.baseline == pytest.approx(float(known["baseline"]), rel=1e-6)
    assert result.objective == pytest.approx(float(known["objective"]), rel=1e-4)
    assert 0.95 * result.objective < result.lower_bound < result.objective


@pytest.mark.parametrize("budget", [None, 2100])
@pytest.mark.parametrize("added", [0, 400, 1800])
def test_a_system_optimum_far_from_the_best_design_still_gives_a_true_bound(budget, added):
    problem = roads([1800, 1200, 500], budget=budget)
    best = problem.evaluate([900, 300, 0] if budget is None else [600, 100, 0])[0]
    search = rw.Search(problem)
    search.value([0, 0, 0])
    SystemOptimum(search, problem)(np.full(3, float(added)))
    assert 0 <= search.lower_bound <= best


def test_the_bound_is_of_time_alone_whatever_the_tolls():
    # With the toll counted, the system optimum would take 43.75 against the equilibrium's 40.
    links = {"capacity": 1, "free_flow_time": [1, 10], "b": [1, 0], "power": 1, "toll": [4, 0]}
    network = rw.Network(links, from_node=[1, 1], to_node=[2, 2], toll_factor=1)
    demand = rw.Demand(origin=[1], destination=[2], volume=[6])
    problem = rw.Widening(network, demand, {"link": 1, "unit_cost": 1000, "max_added": 1})
    result = rw.solve(problem, max_evaluations=40)
    assert (result.objective, result.lower_bound) == pytest.approx((40, 39.75), rel=1e-4)
