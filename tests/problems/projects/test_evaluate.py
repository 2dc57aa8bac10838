import math

import numpy as np
import pytest
from hypothesis import given

import roadwright as rw
from networks import (
    braess,
    every_design,
    grid,
    linear_network,
    plain,
    project_cases,
    trips,
    widenings,
)
from roadwright import LinkChange, Project, reference

ROADS = linear_network((1, 2, 10, 1), (1, 2, 20, 0.5), (2, 3, 5, 0))
DEMAND = trips((1, 3, 40))


def problem_of(*projects, **options):
    return rw.ProjectSelection(ROADS, DEMAND, projects, **options)


def test_add_change_and_close_by_hand():
    problem = problem_of(
        Project("add", 1, [LinkChange("add", 1, 3, capacity=1, free_flow_time=3, b=0)]),
        Project("change", 1, [LinkChange("change", 2, 3, free_flow_time=1)]),
        Project("close", 1, [LinkChange("close", link=2)]),
        budget=0,
    )
    values = problem.evaluate([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 1, 1]])
    assert values == pytest.approx(40 * np.array([35, 3, 31, 55, 51]))


def test_a_design_that_strands_demand_is_infinite():
    problem = problem_of(Project("close", 1, [LinkChange("close", 2, 3)]))
    assert problem.evaluate([[1], [0], [1]]) == pytest.approx([math.inf, 1400, math.inf])


def test_projects_may_build_new_nodes_and_reach_new_zones():
    road = {"capacity": 1, "free_flow_time": 2, "b": 0}
    spur = Project("spur", 1, [LinkChange("add", 3, 8, **road), LinkChange("add", 8, 9, **road)])
    problem = rw.ProjectSelection(ROADS, trips((2, 9, 10)), [spur])
    assert problem.evaluate([[0], [1]]) == pytest.approx([math.inf, 90])
    with pytest.warns(rw.InputWarning, match="lead nowhere: 9"):
        problem_of(spur)
    with pytest.raises(rw.StrandedDemandError, match=r"3 to 1 .*No project"):
        rw.ProjectSelection(ROADS, trips((3, 1, 10), (2, 9, 1)), [spur])


def test_a_given_factor_outranks_the_demands_in_the_designed_network_too():
    demand = rw.Demand(origin=[1], destination=[3], volume=[40], toll_factor=1)
    problem = rw.ProjectSelection(ROADS.replace(toll=[5, 0, 0]), demand, [], toll_factor=3)
    after = rw.assign(problem.designed_network([]), problem.demand)
    assert after.flow[:2] == pytest.approx([10, 30])
    assert problem.evaluate([]) == pytest.approx([after.total_travel_time])


def test_repeats_come_from_the_cache():
    network, demand, shortcut = braess()
    problem = rw.ProjectSelection(network, demand, [shortcut])
    problem.evaluate([[0], [1], [1], [0], [1]])
    assert problem.evaluate([[1], [0]]) == pytest.approx([552, 498])
    assert problem._evaluator.equilibria.solves == 2


def closing(name, **link):
    return Project(name, 1, [LinkChange("close", **link)])


@pytest.mark.parametrize(
    ("projects", "message"),
    [
        ([closing("a", from_node=1, to_node=2)], "several links run from 1 to 2.*: 1, 2"),
        ([closing("a", from_node=3, to_node=1)], "project a: the network has no link from 3 to 1"),
        ([closing("a", link=7)], "no link with the id 7"),
        ([closing("a", link=1, from_node=2, to_node=3)], "is not from 2 to 3"),
        ([closing("a", link=1), closing("a", link=2)], "name a is used twice"),
        ([Project("a", 1, [], requires=["z"])], "a requires z"),
        (["a"], "must be a Project"),
    ],
)
def test_bad_projects_are_named(projects, message):
    with pytest.raises(rw.InputError, match=message):
        problem_of(*projects)


@pytest.mark.parametrize("budget", [-1, math.nan, "half", "-5%"])
def test_bad_budgets_are_refused(budget):
    with pytest.raises(rw.InputError, match="budget"):
        problem_of(budget=budget)


@pytest.mark.parametrize(
    ("designs", "message"),
    [
        ([[0, 1, 0]], r"shape \(n, 2\)"),
        ([[[0, 1]]], r"shape \(n, 2\)"),
        ([[0, 2]], "gives b the option 2"),
        ([[0, 0], [-1, 0]], "design 1 gives a the option -1"),
        ([[256, 0]], "option 256"),
        ([[0.5, 0]], "option 0.5"),
        ([[math.nan, 0]], "option nan"),
        ([["0", "1"]], "'0', which is no project"),
        (np.array([["0", "1"]]), "option numbers"),
        ([[0], [0, 1]], "matrix"),
    ],
)
def test_bad_designs_are_named(designs, message):
    with pytest.raises(rw.InputError, match=message):
        problem_of(closing("a", link=1), closing("b", link=2)).evaluate(designs)


@given(project_cases(most=3))
def test_batch_equals_one_by_one_equals_the_reference(case):
    network, demand, projects = case
    problem = rw.ProjectSelection(*case, gap=1e-12)
    designs = every_design(len(projects))
    _, pairs, zones = plain(network, demand)
    for design, value in zip(designs, problem.evaluate(designs), strict=True):
        alone = rw.ProjectSelection(*case, gap=1e-12).evaluate(design)
        assert alone == pytest.approx([value], rel=1e-5)
        if not problem.decisions.allows(design):
            continue
        links = reference.built_links(network, projects, design)
        if math.isinf(value):
            assert reference.evaluate_projects(*case, design) == math.inf
            continue
        # The reference is too slow to converge here, so it checks the flows of a cold solve.
        flows = rw.assign(problem.designed_network(design), demand, gap=1e-12).flow
        assert reference.relative_gap(links, pairs, flows, zones) < 1e-11
        assert reference.total_travel_time(links, flows) == pytest.approx(value, rel=1e-5)


def test_reference_evaluation_of_braess():
    network, demand, shortcut = braess()
    values = [reference.evaluate_projects(network, demand, [shortcut], [built]) for built in (0, 1)]
    assert values == pytest.approx([498, 552], rel=1e-4)


def test_reference_evaluation_minds_zones_multiplier_and_the_demands_factors():
    network = ROADS.replace(zones={7: 1, 8: 3}, demand_multiplier=2, toll=[5, 0, 0])
    demand = rw.Demand(origin=[7], destination=[8], volume=[20], toll_factor=3)
    expected = pytest.approx(10 * 20 + 30 * 35 + 40 * 5)
    assert reference.evaluate_projects(network, demand, [], []) == expected
    assert rw.assign(network, demand).total_travel_time == expected


def test_same_bits_on_any_number_of_threads():
    network, demand = grid(5)
    projects, designs = widenings(network, 8), every_design(8)
    values = [
        rw.ProjectSelection(network, demand, projects, gap=1e-4).evaluate(designs, threads=threads)
        for threads in (1, 2, 4)
    ]
    assert len({batch.tobytes() for batch in values}) == 1
