import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import roadwright as rw
from formulas import FormulaProblem, FormulaProjects, knapsack
from roadwright.methods import AntSystem
from roadwright.problems.projects.ants.colony import Colony
from roadwright.problems.projects.ants.mutation import Round, mutants
from roadwright.search.run import begin

NAMES = ["ant", *(f"ant-h{number}" for number in range(1, 8))]
SAVINGS = [9, 14, 3, 8, 21, 5, 17, 12, 7, 11]
COSTS = [3, 5, 2, 4, 8, 3, 6, 5, 4, 4]


def colony_of(problem):
    search = rw.Search(problem)
    begin(search)
    return Colony(search)


def test_the_names_follow_the_paper():
    switches = ["", "e", "m", "a", "ma", "em", "ea", "ema"]
    for name, on in zip(NAMES, switches, strict=True):
        method = AntSystem(elitist="e" in on, mutation="m" in on, annealing="a" in on)
        assert rw.solve(knapsack([1], [1]), method).method == name


def test_pheromone_lies_on_every_pair_and_evaporates():
    colony = colony_of(knapsack([10, 5, 5, 0], [1, 1, 1, 1]))
    assert colony.visibility.tolist() == [1, 0.5, 0.5, 0]
    # A benefit of 2, less half of a cost of 3 at the price 0.5, is 1.25 units of 4.
    design, value = np.array([[1, 1, 1, 0]], dtype=np.uint8), np.array([980.0])
    for _ in range(2):
        colony.lay(design, value, gamma=0.5, rho=0.5)
    pairs = np.array([[0, 1, 1, 0], [1, 0, 1, 0], [1, 1, 0, 0], [0, 0, 0, 0]])
    assert colony.pheromone == pytest.approx(7.5 * pairs)


def test_steps_are_logit_choices():
    colony = colony_of(knapsack([1, 1, 1], [1, 1, 1], budget=2))
    colony.pheromone = np.tile([0, math.log(3), 0], (3, 1))
    second = [colony.walk(alpha=1, beta=0)[0, 1] for _ in range(2000)]
    assert np.mean(second) == pytest.approx(0.75, abs=0.03)


@pytest.mark.parametrize(("elitist", "laying"), [(False, 10), (True, 3)])
def test_elitism_lets_only_the_best_three_lay(monkeypatch, elitist, laying):
    laid = []
    monkeypatch.setattr(Colony, "lay", lambda _, designs, values, **__: laid.append(values))
    result = rw.solve(knapsack(SAVINGS, COSTS, budget=20), AntSystem(elitist=elitist, rounds=1))
    assert len(laid[0]) == laying
    assert laid[0].min() == result.objective


def test_mutants_trade_the_rarest_project_for_the_most_frequent():
    search = rw.Search(knapsack([1] * 5, [1] * 5, budget=2))
    designs = np.array([[0, 1, 0, 0, 1], [1, 1, 0, 0, 0], [1, 0, 1, 0, 0]], dtype=np.uint8)
    past = [Round(designs, np.array([1.0, 2, 3]))]
    assert mutants(search, past)[0].tolist() == [1, 1, 0, 0, 0]
    search.evaluate(designs)
    found = mutants(search, past)
    assert found[0].tolist() == [0, 1, 1, 0, 0]
    assert len(np.unique(found, axis=0)) == 4
    assert not any(map(search.has_seen, found))
    assert search.unseen(np.vstack([designs, found])).tolist() == np.asarray(found).tolist()


def test_a_mutant_gives_up_several_projects_for_a_dear_one():
    search = rw.Search(knapsack([1, 1, 1], [1, 1, 2], budget=2))
    past = [Round(np.array([[1, 1, 0]], dtype=np.uint8), np.array([1.0]))]
    assert mutants(search, past).tolist() == [[0, 0, 1]]


@pytest.mark.parametrize("goodness", ["frequency", "pheromone"])
def test_the_metropolis_screen_saves_evaluations(goodness):
    def evaluations(**options):
        problem, method = knapsack(SAVINGS, COSTS, budget=20), AntSystem(beta=1, **options)
        return sum(rw.solve(problem, method, seed=seed).evaluations for seed in range(10))

    cold = evaluations(annealing=True, goodness=goodness, temperature=0.01)
    assert cold < 0.9 * evaluations(annealing=True, goodness=goodness, temperature=1e6)


@pytest.mark.parametrize("goodness", ["frequency", "pheromone"])
def test_the_metropolis_screen_spares_the_mutants(monkeypatch, goodness):
    made = []

    def watched(search, past):
        made.extend(found := mutants(search, past))
        return found

    monkeypatch.setattr("roadwright.problems.projects.ants.method.mutants", watched)
    problem = knapsack(SAVINGS, COSTS, budget=20)
    rw.solve(problem, AntSystem(mutation=True, annealing=True, goodness=goodness, temperature=0.01))
    assert len(made) == 10
    assert set(map(bytes, made)) <= set(map(bytes, problem.log))


def test_each_round_is_tabulated():
    problem = knapsack(SAVINGS, COSTS, budget=20)
    result = rw.solve(problem, AntSystem(mutation=True, annealing=True, beta=1), seed=3)
    rounds, (run,) = result.statistics["rounds"], result.statistics["run"]
    assert [row["round"] for row in rounds] == list(range(1, 9))
    assert {row["designs"] for row in rounds} == {10}
    assert [rounds[index]["skipped"] for index in (0, 1, 4)] == [0, 0, 0]
    assert run["skipped"] == sum(row["skipped"] for row in rounds) > 0

    values, done = [problem.objective(design) for design in problem.log], 11
    for row in rounds:
        new, done = values[done : done + row["new"]], done + row["new"]
        assert row["mean_new"] == (pytest.approx(np.mean(new)) if new else None)
        assert row["best"] == min(values[:done])
    assert run["new"] == done - 11 == result.evaluations - 11
    assert run["mean_new"] == pytest.approx(np.mean(values[11:]))
    assert run["best_round"] == next(r["round"] for r in rounds if r["best"] == result.objective)


def test_the_mean_counts_each_ant_and_the_new_designs_count_once():
    # The first two ants build the first two projects, and the third has spent all at its nest.
    result = rw.solve(knapsack([1, 2, 6], [1, 1, 2], budget=2), AntSystem(rounds=2))
    counts = {"designs": 3, "skipped": 0, "mean": 996, "best": 994}
    assert result.statistics["rounds"] == [
        {"round": 1, "new": 1, "mean_new": 997, **counts},
        {"round": 2, "new": 0, "mean_new": None, **counts},
    ]
    assert result.statistics["run"] == [
        counts | {"rounds": 2, "designs": 6, "new": 1, "mean_new": 997, "best_round": 0}
    ]


def test_a_run_that_is_cut_short_tabulates_its_finished_rounds():
    problem = knapsack(SAVINGS, COSTS, budget=20)
    first = rw.solve(problem, AntSystem(beta=1, rounds=1))
    cut = rw.solve(problem, AntSystem(beta=1), max_evaluations=first.evaluations + 1)
    assert cut.evaluations == first.evaluations + 1
    assert cut.statistics == first.statistics


def test_a_start_draws_the_first_ants_to_its_pairs():
    problem = knapsack([1] * 12, [1] * 12, budget=3)
    start = [1, 1, 1] + [0] * 9
    # The ants from its three projects walk it again, and so bring nothing new.
    strong = rw.solve(problem, AntSystem(rounds=1, alpha=10), start=start).statistics["run"][0]
    deaf = rw.solve(problem, AntSystem(rounds=1, alpha=0), start=start).statistics["run"][0]
    assert strong["new"] <= 9 < deaf["new"]


def test_a_start_that_strands_demand_lays_nothing():
    def log(start):
        problem = FormulaProjects([1] * 8, lambda d: math.inf if d[:2].all() else 99 - d.sum())
        problem = problem.with_budget(3)
        rw.solve(problem, AntSystem(alpha=10), start=start)
        return set(map(bytes, problem.log)) - {bytes(start)}

    stranding = [1, 1] + [0] * 6
    assert log(stranding) == log([0] * 8) | {bytes(8)}


@pytest.mark.parametrize("name", NAMES)
def test_units_of_time_and_money_change_nothing(name):
    plain = knapsack(SAVINGS, COSTS, budget=20)
    scaled = FormulaProjects(
        [cost / 64 for cost in COSTS], lambda d: 4096 * plain.objective(d), budget=20 / 64
    )
    assert rw.solve(plain, name).chosen == rw.solve(scaled, name).chosen
    assert np.array_equal(plain.log, scaled.log)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("needed", [[2], [2, 5]])
def test_doing_nothing_may_strand_demand(name, needed):
    def objective(design):
        return 1000.0 - design @ SAVINGS if design[needed].all() else math.inf

    result = rw.solve(FormulaProjects(COSTS, objective, budget=20), name)
    assert (result.baseline, result.status) == (math.inf, "feasible")
    assert result.design[needed].all()


@given(
    st.lists(st.tuples(st.integers(-5, 9), st.integers(0, 9), st.sampled_from([None, "a", "b"]))),
    st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7)), max_size=3),
    st.integers(0, 20),
    st.sampled_from(NAMES),
)
def test_ants_keep_to_the_budget_groups_and_requirements(projects, needs, budget, name):
    savings, costs, groups = ([project[i] for project in projects] for i in range(3))
    requires = {f"P{a}": [f"P{b}"] for a, b in needs if max(a, b) < len(projects) and a != b}
    problem = knapsack(savings, costs, budget=budget, groups=groups, requires=requires)
    result = rw.solve(problem, name)
    assert problem.decisions.allows(np.array(problem.log)).all()
    assert result.objective == min(map(problem.objective, problem.log))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rho": 2}, "rho"),
        ({"elitist": "yes"}, "True or False"),
        ({"mutation": True, "rounds": 4}, "mutation_round"),
        ({"goodness": "pheromone"}, "needs annealing=True"),
    ],
)
def test_bad_parameters_are_named(options, cause):
    with pytest.raises(rw.InputError, match=cause):
        AntSystem(**options)


def test_other_problems_are_refused():
    problem = FormulaProblem(rw.Decisions(["a"], [[0, 0, 0]]), sum)
    with pytest.raises(rw.InputError, match="is for ProjectSelection"):
        rw.solve(problem, "ant")
