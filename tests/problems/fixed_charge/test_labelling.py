import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import roadwright as rw
from roadwright.methods import DualAscent
from roadwright.problems.fixed_charge.bounds import CLOSED, FREE, OPEN, Bounds
from roadwright.problems.fixed_charge.dual_ascent import both_ways


@st.composite
def problems(draw):
    """A ring with chords, mostly dear to build, since only then are payments worth sharing."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    nodes = int(rng.integers(3, 7))
    links, pairs = nodes + rng.integers(1, 5), rng.integers(1, 9)
    scale = rng.choice([1, 0.37, 1e-7, 1e9])
    sparse = rw.Demand(
        origin=rng.integers(rng.integers(1, nodes + 1), size=pairs),
        destination=rng.integers(nodes, size=pairs),
        volume=rng.integers(1, 8, size=pairs) / 3,
    )
    return rw.FixedCharge(
        demand=sparse if rng.random() < 0.5 else None,
        from_node=np.append(np.arange(nodes), rng.integers(nodes, size=links - nodes)),
        to_node=np.append(np.roll(np.arange(nodes), 1), rng.integers(nodes, size=links - nodes)),
        unit_cost=scale * rng.integers(5, size=links),
        fixed_cost=scale * rng.integers(rng.choice([20, 300]), size=links),
        directed=rng.random(links) < rng.choice([0, 0, 0.4]),
        existing=rng.random(links) < rng.choice([0, 0.2]),
        budget=rng.choice([None, None, "50%", "70%"]),
    )


def all_designs(problem):
    return np.array(list(itertools.product((0, 1), repeat=len(problem.decisions))), dtype=np.uint8)


@pytest.mark.parametrize("shared", [False, True])
@given(problems(), st.integers(0, 2**32))
def test_no_design_costs_less_than_the_raw_bound_and_its_slacks_promise(shared, problem, seed):
    bounds, designs = Bounds(rw.Search(problem)), all_designs(problem)
    ascend, values = both_ways(bounds, shared), problem.evaluate(designs)
    rng = np.random.default_rng(seed)
    for settled in (0, 0.1, 0.2):
        own = rng.choice(
            [CLOSED, OPEN, FREE], designs.shape[1], p=[settled] * 2 + [1 - 2 * settled]
        )
        states = bounds.states.copy()
        states[problem.candidates] = own
        dual, agrees = ascend(states), ((designs == own) | (own == FREE)).all(axis=1)
        promised = dual.bound + designs @ dual.reduced[problem.candidates]
        assert (dual.reduced >= 0).all()
        assert (promised * (1 - 1e-12) <= values)[agrees].all()
        # The links that are paid for in full serve all demand, if any design does.
        served = math.isfinite(problem.evaluate(bounds.design(dual.usage))[0])
        assert math.isinf(values[agrees].min()) == math.isinf(dual.bound)
        assert served or math.isinf(dual.bound)


@given(problems())
def test_the_links_that_the_cycles_fix_cut_off_no_better_design(problem):
    designs = all_designs(problem)
    best = problem.evaluate(designs[problem.decisions.allows(designs)]).min()
    result = rw.solve(problem, DualAscent(volume_steps=0), threads=1)
    assert result.lower_bound <= best <= result.objective


def test_shared_payments_see_that_a_ring_needs_all_links_but_one():
    ring = {"from_node": [1, 2, 3, 4, 5], "to_node": [2, 3, 4, 5, 1]}
    bounds = Bounds(rw.Search(rw.FixedCharge(ring, unit_cost=0, fixed_cost=10)))
    assert both_ways(bounds, shared=True)(bounds.states).bound == 40
    # Half of every link is enough for the linear relaxation.
    assert both_ways(bounds, shared=False)(bounds.states).bound <= 25


def test_labelling_is_within_the_largest_gap_of_the_thesis_where_building_is_dear():
    problems = [rw.random_fixed_charge(15, degree=8, cost_ratio=50, seed=n) for n in range(5)]
    results = [rw.solve(problem, DualAscent(volume_steps=0), threads=1) for problem in problems]
    assert np.mean([result.objective / result.lower_bound - 1 for result in results]) < 0.039


def test_shared_payments_is_true_or_false():
    with pytest.raises(rw.InputError, match="shared_payments must be a bool"):
        DualAscent(shared_payments="no")
