import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import roadwright as rw
from roadwright import reference
from roadwright.methods import Benders, DualAscent, Exact, ImmigrantGenetic
from roadwright.problems.fixed_charge.bounds import CLOSED, OPEN, Bounds
from roadwright.problems.fixed_charge.exact import disaggregate_model
from roadwright.problems.fixed_charge.tree import Tree


@st.composite
def problems(draw):
    """A ring, so that all can be served, with chords, loops, parallel links and every rule."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    nodes = draw(st.integers(2, 6))
    links = nodes + draw(st.integers(1, 5))
    scale = draw(st.sampled_from([1, 1, 0.37, 1e-7, 1e9]))

    def some(chance):
        return rng.random(links) < chance * draw(st.booleans())

    existing = some(0.2)
    pairs = draw(st.integers(1, 10))
    demand = rw.Demand(
        origin=rng.integers(nodes, size=pairs),
        destination=rng.integers(nodes, size=pairs),
        volume=rng.integers(1, 8, size=pairs) / draw(st.sampled_from([1, 3])),
    )
    return rw.FixedCharge(
        demand=draw(st.sampled_from([demand, None])),
        from_node=np.append(np.arange(nodes), rng.integers(nodes, size=links - nodes)),
        to_node=np.append(np.roll(np.arange(nodes), 1), rng.integers(nodes, size=links - nodes)),
        unit_cost=scale * rng.integers(8, size=links),
        fixed_cost=scale * rng.integers(1, 60, size=links) * ~some(0.2),
        directed=some(0.6),
        existing=existing,
        link_ids=np.arange(links),
        group=[rng.choice(["a", "b"]) if tied else None for tied in some(0.4) & ~existing],
        requires=[rng.integers(links) if tied else None for tied in some(0.3) & ~existing],
        budget=draw(st.sampled_from([None, None, "35%", "50%", "70%"])),
    )


def all_designs(problem):
    count = len(problem.decisions)
    return np.array(list(itertools.product((0, 1), repeat=count)), dtype=np.uint8)


def allowed_designs(problem):
    designs = all_designs(problem)
    designs = designs[problem.decisions.allows(designs)]
    return designs, problem.evaluate(designs)


def optimum(problem):
    return allowed_designs(problem)[1].min()


def check_design(problem, result):
    if math.isfinite(result.objective):
        assert problem.decisions.allows(result.design)
        assert result.objective == problem.evaluate(result.design)[0]


@given(problems(), st.data())
def test_the_objective_is_building_plus_routing(problem, data):
    design = data.draw(st.sampled_from(all_designs(problem).tolist()[::-1]))
    options, ends, weights, building = iter(design), [], [], 0
    for link, (tail, head) in enumerate(zip(problem.from_node, problem.to_node, strict=True)):
        if problem.existing[link] or next(options):
            ways = [(tail, head)] if problem.directed[link] else [(tail, head), (head, tail)]
            ends += ways
            weights += [problem.unit_cost[link]] * len(ways)
            building += 0 if problem.existing[link] else problem.fixed_cost[link]
    demand, trips = problem.demand, {}
    for *pair, volume in zip(demand.origin, demand.destination, demand.volume, strict=True):
        trips[tuple(pair)] = trips.get(tuple(pair), 0) + volume
    expected = building + reference.routing_cost(ends, weights, trips)
    assert problem.evaluate(design)[0] == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("method", ["auto", Exact(tolerance=0), Benders(tolerance=0)], ids=str)
@given(problem=problems())
def test_proofs_agree_with_enumeration(method, problem):
    best, result = optimum(problem), rw.solve(problem, method, threads=1)
    check_design(problem, result)
    assert result.objective == pytest.approx(best, rel=1e-9, abs=0)
    assert result.lower_bound <= best
    assert result.status == ("optimal" if math.isfinite(best) else "infeasible")


@pytest.mark.parametrize(
    "method",
    ["drop-add", "dual-ascent", ImmigrantGenetic(population=8, iterations=20, polish=True)],
    ids=["drop-add", "dual-ascent", "immigrant-genetic"],
)
@given(problem=problems())
def test_heuristics_keep_the_rules_and_end_at_a_local_optimum(method, problem):
    result = rw.solve(problem, method, threads=1)
    check_design(problem, result)
    designs, values = allowed_designs(problem)
    assert (result.lower_bound or 0) <= values.min()
    if math.isinf(problem.budget) and not problem.decisions.groups:
        assert math.isfinite(result.objective)
    if method != "dual-ascent" and math.isfinite(result.objective):
        is_near = (designs != result.design).sum(axis=1) == 1
        assert values[is_near].min(initial=math.inf) >= result.objective * (1 - 1e-9)


@given(problems())
def test_no_design_costs_less_than_its_reduced_costs_promise(problem):
    bounds = Bounds(rw.Search(problem))
    designs, values = allowed_designs(problem)
    states = bounds.states[problem.candidates]
    agrees = (designs[:, states == OPEN] == 1).all(axis=1)
    ascent = bounds.ascend(bounds.states)
    for dual in (ascent, bounds.climb(bounds.states, ascent, 300, 0)):
        reduced = np.where(states == OPEN, 0, dual.reduced[problem.candidates])
        promised = dual.bound + designs @ reduced.clip(min=0) - (1 - designs) @ reduced.clip(max=0)
        assert (promised <= values + 1e-9 * abs(promised))[agrees].all()
        assert dual.bound >= ascent.bound * (1 - 1e-9)


@given(problems())
def test_the_tree_alone_finds_and_proves_the_optimum(problem):
    search = rw.Search(problem)
    bounds = Bounds(search)
    bounds.adopt(bounds.ascend(bounds.states))
    tree = Tree(bounds)
    while not bounds.is_closed:
        tree.step()
    assert search.best_objective == pytest.approx(optimum(problem), rel=1e-9, abs=0)


@given(problems())
def test_the_reduced_model_holds_the_optimum_when_the_best_known_is_the_runner_up(problem):
    designs, values = allowed_designs(problem)
    search = rw.Search(problem)
    worse = np.where(values > values.min() * (1 + 1e-6), values, math.inf)
    if math.isfinite(worse.min()):
        search.value(designs[worse.argmin()])
    bounds = Bounds(search)
    bounds.adopt(bounds.climb(bounds.states, bounds.ascend(bounds.states), 100, 0))
    if not bounds.is_closed:
        room = bounds.goal - bounds.dual.bound
        pairs = bounds.core.usable(bounds.states, bounds.dual, room, math.inf)
        disaggregate_model(bounds, *(part.astype(int) for part in pairs)).solve(cutoff=True)
    assert search.best_objective == pytest.approx(values.min(), rel=1e-9, abs=0)
    assert search.lower_bound == pytest.approx(values.min(), rel=1e-7, abs=0)


@given(problems(), st.integers(0, 99))
def test_benders_cuts_hold_for_all_designs_and_are_tight_at_their_own(problem, seed):
    bounds, designs = Bounds(rw.Search(problem)), all_designs(problem)
    built = np.tile(problem.existing.astype(float), (len(designs), 1))
    built[:, problem.candidates] = designs
    routing = problem.evaluate(designs) - built @ bounds.fixed_cost
    margin = 1e-9 * (problem.unit_cost.sum() + problem.fixed_cost.sum())
    own = np.random.default_rng(seed).choice(np.flatnonzero(np.isfinite(routing)))
    core = np.maximum(built[np.isfinite(routing)].mean(axis=0), problem.existing)
    nudged = built[own] + (core - built[own]) / (2 + len(core))
    for point in (core, built[own], nudged):
        levels, routed, _, links, weights = bounds.core.cuts(point, math.inf)
        estimate = levels.sum() - built[:, links] @ weights
        assert routed.all()
        assert (estimate <= routing + margin).all()
        assert point is core or estimate[own] >= routing[own] - margin


def test_a_design_that_strands_demand_gets_the_cut_it_must_cross():
    demand = rw.Demand(origin=[1], destination=[3], volume=5)
    ends = {"from_node": [1, 2, 1], "to_node": [2, 3, 3]}
    problem = rw.FixedCharge(ends, demand, unit_cost=1, fixed_cost=9)
    levels, routed, _, links, weights = Bounds(rw.Search(problem)).core.cuts(np.eye(3)[0], 9)
    assert (levels, routed, links.tolist(), weights.tolist()) == ([1], [False], [1, 2], [1, 1])


def test_dual_ascent_is_exact_for_one_commodity():
    # The best route under unit cost times volume plus fixed cost: 1-2-4 at 2 * (3 + 3) + 4 + 5.
    problem = rw.FixedCharge(
        demand=rw.Demand(origin=[1], destination=[4], volume=2),
        from_node=[1, 2, 1, 3, 1],
        to_node=[2, 4, 3, 4, 4],
        unit_cost=[3, 3, 1, 1, 1],
        fixed_cost=[4, 5, 10, 10, 30],
    )
    result = rw.solve(problem, DualAscent(cycles=1, volume_steps=0))
    assert (result.objective, result.lower_bound, result.chosen) == (21, 21, ["1-2", "2-4"])


def test_the_volume_algorithm_nears_the_linear_relaxation():
    bounds = Bounds(rw.Search(rw.random_fixed_charge(12, degree=6, cost_ratio=30)))
    rw.methods.DropAdd().run(bounds.search)
    pairs = np.indices((len(bounds.commodities), len(bounds.problem.link_of))).reshape(2, -1)
    ascent = bounds.ascend(bounds.states)
    climbed = bounds.climb(bounds.states, ascent, 3000, 0)
    model = disaggregate_model(bounds, *pairs, integer=False)
    model.require_fewest_links()
    model.solve()
    assert ascent.bound < 0.9995 * bounds.search.lower_bound <= climbed.bound
    assert climbed.bound <= bounds.search.lower_bound


def test_volume_steps_close_most_of_the_gap_that_labelling_leaves():
    problem = rw.random_fixed_charge(15, degree=8, cost_ratio=50)
    plain, climbed = (rw.solve(problem, DualAscent(volume_steps=n)) for n in (0, 500))
    best = rw.solve(problem).objective
    assert 0 <= best - climbed.lower_bound < (best - plain.lower_bound) / 2


def test_a_budget_is_met_down_to_the_cost_of_the_spanning_tree():
    free = rw.random_fixed_charge(25, cost_ratio=10)
    ends = {"from_node": free.from_node, "to_node": free.to_node, "fixed_cost": free.fixed_cost}
    least = rw.solve(rw.FixedCharge(**ends, unit_cost=0), "drop-add").cost

    def solved(budget):
        problem = rw.FixedCharge(**ends, unit_cost=free.unit_cost, budget=budget)
        return rw.solve(problem, max_evaluations=20_000)

    assert solved(least).cost == least
    assert solved(least - 1).lower_bound == math.inf


def test_dual_ascent_settles_most_links_where_building_is_cheap():
    search = rw.Search(rw.random_fixed_charge(15, cost_ratio=2))
    bounds = Bounds(search)
    rw.methods.DropAdd().run(search)
    bounds.states = bounds.settled(bounds.states, bounds.ascend(bounds.states))
    assert (bounds.states == CLOSED).sum() > 10


@pytest.mark.parametrize("name", ["genetic", "tabu", "annealing", "descent", "immigrant-genetic"])
def test_the_general_methods_come_close(name):
    problem = rw.random_fixed_charge(10, degree=5, cost_ratio=10)
    result = rw.solve(problem, name, max_evaluations=1500, threads=1)
    assert result.objective <= 1.05 * rw.solve(problem).objective


@pytest.mark.parametrize(
    "name", ["auto", "immigrant-genetic", "drop-add", "dual-ascent", "benders"]
)
def test_an_evaluation_limit_gives_the_same_result_on_any_number_of_threads(name):
    problem = rw.random_fixed_charge(20, cost_ratio=50)
    one, two = (rw.solve(problem, name, max_evaluations=150, threads=n) for n in (1, 2))
    assert one.evaluations <= 150
    assert (one.objective, one.lower_bound) == (two.objective, two.lower_bound)
    assert one.design.tolist() == two.design.tolist()


@pytest.mark.parametrize("name", ["exact", "benders"])
def test_a_model_too_large_for_memory_is_refused(name):
    with pytest.raises(rw.InputError, match="use the method auto"):
        rw.solve(rw.random_fixed_charge(120), name)


@pytest.mark.parametrize("file", ["euclidean/n15_r20.csv", "canad/r10.3.dow", "canad/c33.dat"])
@pytest.mark.parametrize("name", ["auto", "exact", "benders"])
def test_known_optima_are_proven(shared, file, name):
    rows = (shared / "fixed-charge" / "optima.csv").read_text().splitlines()
    known = next(float(row.split(",")[1]) for row in rows if row.startswith(file))
    result = rw.solve(rw.read_fixed_charge(shared / "fixed-charge" / file), name)
    assert (result.objective, result.status) == (known, "optimal")
