"""The shortest-path evaluator and its moves, against whole designs and the reference."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import roadwright as rw
from roadwright import reference
from roadwright.assignment.routing import Routing
from roadwright.design.decisions import Decisions
from roadwright.design.moves import Moves
from roadwright.design.shortest import ShortestPathEvaluator, ShortestPathSpace
from roadwright.evaluation.evaluator import Evaluator
from roadwright.search.limits import LimitReached

seeds = st.integers(0, 2**32)


class Tangle(rw.Problem):
    """Random links, with zones, parallels, loops, zero weights and options that overlap."""

    def __init__(self, seed, nodes=None, **rules):
        rng = np.random.default_rng(seed)
        nodes = nodes or int(rng.choice([2, 4, 7, 20]))
        ring = np.arange(1, nodes + 1)
        tail = np.concatenate([ring, rng.integers(1, nodes + 1, 4 * nodes)])
        head = np.concatenate([np.roll(ring, 1), rng.integers(1, nodes + 1, 4 * nodes)])
        self.zones = range(1, int(rng.choice([1, 3])))
        network = rw.Network(
            from_node=tail,
            to_node=head,
            capacity=1,
            free_flow_time=1,
            first_thru_node=self.zones.stop,
        )
        origin, destination = rng.integers(1, nodes + 1, (2, 3 * nodes))
        self.demand = rw.Demand(
            origin=origin, destination=destination, volume=rng.choice([0, 0.3, 2], 3 * nodes)
        )
        self.ends = list(zip(tail.tolist(), head.tolist(), strict=True))
        count = nodes + 2
        costs = rng.random((count, 3)) * [0, 1, 1]
        super().__init__(Decisions([f"d{d}" for d in range(count)], costs, **rules))
        settings = rng.integers(0, [count, 3, len(tail)], (6 * count, 3))
        settings = settings[np.argsort(settings[:, 0], kind="stable")].astype(np.uint32)
        palette = [0, 0.1, 0.7, 1, 1, 2.3, math.inf, math.inf]
        weights, states = rng.choice(palette, len(tail)), rng.choice(palette, len(settings))
        if nodes > 20:
            weights, states = np.minimum(weights, 5), np.minimum(states, 9)
        self.model = ShortestPathSpace(
            Routing.of(network, self.demand),
            self.decisions,
            weights,
            settings,
            states,
            charged=seed % 2 == 0,
        )
        self.design = rng.integers(0, 3, count).astype(np.uint8)
        self.moves = Moves.of(
            [(d, rng.integers(3)) for d in rng.choice(count, rng.integers(1, 4), replace=False)]
            for _ in range(3 * count)
        )
        self.slack = rng.exponential(2, len(self.moves))

    def new_evaluator(self):
        return ShortestPathEvaluator(self.model)

    def by_reference(self, design):
        weights = self.model.weights.tolist()
        for (decision, option, link), state in zip(
            self.model.settings, self.model.states, strict=True
        ):
            if design[decision] == option:
                weights[link] = state
        cost = reference.routing_cost(
            self.ends, weights, reference.trips_of(self.demand), self.zones
        )
        return cost + self.model.charged * self.decisions.cost(design)


class WholeDesigns(Evaluator):
    def __init__(self, problem):
        self.problem = problem

    def evaluate(self, designs, values, batch):
        values[:] = self.problem.evaluate(designs)


def both_searches(problem, **limits):
    return rw.Search(problem, **limits), rw.Search(
        problem, evaluator=WholeDesigns(problem), **limits
    )


@given(seeds)
def test_designs_equal_the_reference(seed):
    problem = Tangle(seed)
    designs = problem.moves[:5].designs(problem.design)
    assert problem.evaluate(designs) == pytest.approx([problem.by_reference(d) for d in designs])


@given(seeds)
def test_moves_equal_whole_designs_at_every_step(seed):
    problem = Tangle(seed)
    search, design = rw.Search(problem), problem.design
    for row in range(8):
        expected = problem.evaluate(problem.moves.designs(design))
        assert search.evaluate_moves(design, problem.moves) == pytest.approx(expected, rel=1e-12)
        design = problem.moves.made(design, row)
    assert search.evaluations == 8 * len(problem.moves)
    if math.isfinite(search.best_objective):
        assert search.best_objective == problem.evaluate(search.best_design)[0]


@given(seeds)
def test_an_early_stop_ends_at_the_first_value_below(seed):
    problem = Tangle(seed)
    whole = problem.evaluate(problem.moves.designs(problem.design))
    threshold = np.sort(whole)[2] + 1e-6
    count = [*np.flatnonzero(whole < threshold), len(whole) - 1][0] + 1
    for search in both_searches(problem):
        values = search.evaluate_moves(problem.design, problem.moves, stop_below=threshold)
        assert values == pytest.approx(whole[:count])


@given(seeds, st.sampled_from([None, "40%"]))
def test_a_walk_in_the_core_equals_one_over_whole_designs(seed, budget):
    problem = Tangle(seed, budget=budget)
    start = problem.decisions.nothing()
    quick, plain = both_searches(problem)
    quick.value(start)
    design, value = quick.walk(start, problem.moves, problem.slack)
    assert design.tolist() == plain.walk(start, problem.moves, problem.slack)[0].tolist()
    assert value == problem.evaluate(design)[0]
    assert quick.best_objective == plain.best_objective


@given(seeds, st.sampled_from([{}, {"groups": ["g", "g"], "requires": {"d2": ["d3"]}}]))
def test_only_allowed_moves_give_the_best_design(seed, rules):
    problem = Tangle(seed, budget="30%", **rules)
    start, search = problem.decisions.nothing(), rw.Search(problem)
    designs = problem.moves.designs(start)
    allowed = problem.decisions.allows(designs)
    assert problem.moves.allowed(problem.decisions, start).tolist() == allowed.tolist()
    search.evaluate_moves(start, problem.moves)
    least = problem.evaluate(designs[allowed]).min(initial=math.inf)
    assert search.best_objective == pytest.approx(least)
    assert problem.decisions.allows(search.walk(start, problem.moves, problem.slack)[0])


def test_threads_change_no_bit():
    problem = pickle.loads(pickle.dumps(Tangle(2, nodes=330)))
    outcomes = []
    for threads in (1, 3):
        search = rw.Search(problem, threads=threads)
        values = search.evaluate_moves(problem.design, problem.moves[:300])
        search.evaluate_moves(problem.design, problem.moves, stop_below=values.min() + 1e-6)
        design, value = search.walk(problem.design, problem.moves[:200], problem.slack[:200])
        assert value == problem.evaluate(design, threads=threads)[0] < math.inf
        outcomes.append((values.tolist(), value, search.evaluations, search.best_objective))
    assert outcomes[0] == outcomes[1]


def test_limits_end_moves_and_walks():
    problem = Tangle(4, nodes=30)
    for call in (
        lambda search: search.evaluate_moves(problem.design, problem.moves),
        lambda search: search.walk(problem.design, problem.moves, problem.slack),
    ):
        for search in both_searches(problem, max_evaluations=7):
            with pytest.raises(LimitReached):
                call(search)
            assert search.evaluations == 7
        with pytest.raises(LimitReached):
            call(rw.Search(problem, time_limit=0))


@pytest.mark.parametrize("setting", [(-1, 0), (99, 0), (0, 3)])
def test_a_move_to_no_such_option_is_refused(setting):
    problem = Tangle(0)
    with pytest.raises(rw.InputError, match="no such option"):
        rw.Search(problem).evaluate_moves(problem.design, Moves.of([[setting]]))


def test_moves_of_different_lengths_join_and_round_trip():
    design = np.array([0, 1, 0], dtype=np.uint8)
    moves = Moves.of([[(0, 2)]]) + Moves.of([[(2, 1), (1, 0)], [(1, 1)]])
    designs = moves.designs(design)
    assert designs.tolist() == [[2, 1, 0], [0, 0, 1], [0, 1, 0]]
    assert moves.changing(design).tolist() == [True, True, False]
    assert Moves.towards(design, designs).designs(design).tolist() == designs.tolist()
