import json
import math
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import roadwright as rw
from roadwright.cli import main

FREIGHT = Path(__file__).parents[3] / "data" / "freight"
TRIANGLE = {"from": [1, 2, 1], "to": [2, 3, 3], "unit_cost": [1, 2, 4], "fixed_cost": [10, 20, 5]}
CANAD = "3 3 2\n1 2 1 99 10 1 1\n2 3 2 99 20 1 2\n1 3 4 99 5 1 3\n1 3 7\n1 2 2\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "links").write_text(text)
        return rw.read_fixed_charge(tmp_path / "links", **options)

    return read


def test_one_unit_travels_between_every_ordered_pair():
    values = rw.FixedCharge(TRIANGLE).evaluate([[1, 1, 0], [1, 0, 1], [1, 0, 0]])
    assert values.tolist() == [30 + 2 * (1 + 2 + 3), 15 + 2 * (1 + 4 + 5), math.inf]


def test_only_pairs_with_demand_need_a_route():
    problem = rw.FixedCharge(TRIANGLE, rw.Demand(origin=[3], destination=[1], volume=2))
    result = rw.solve(problem)
    assert (result.chosen, result.objective, result.cost) == (["1-3"], 13, 5)


def test_an_existing_link_is_free_and_no_decision():
    problem = rw.FixedCharge(TRIANGLE, existing=[False, True, False])
    assert problem.decisions.names == ("1-2", "1-3")
    assert problem.evaluate([1, 0]).tolist() == [10 + 12]


@pytest.mark.parametrize(
    "method", ["auto", "drop-add", "dual-ascent", "benders", "immigrant-genetic"]
)
def test_there_may_be_nothing_to_decide_or_to_carry(method):
    assert rw.solve(rw.FixedCharge(TRIANGLE, existing=True), method).objective == 12
    nobody = rw.Demand(origin=[1], destination=[1], volume=1)
    assert rw.solve(rw.FixedCharge(TRIANGLE, nobody), method).objective == 0


def test_pairs_that_even_the_full_network_strands_are_named():
    with pytest.raises(rw.StrandedDemandError, match="3 to 1") as error:
        rw.FixedCharge(TRIANGLE, directed=True)
    assert {pair[:2] for pair in error.value.pairs} == {(2, 1), (3, 1), (3, 2)}


def test_a_budget_too_small_is_proven_infeasible():
    result = rw.solve(rw.FixedCharge(TRIANGLE, budget=14))
    assert (result.status, result.lower_bound) == ("infeasible", math.inf)


def test_assigning_to_the_designed_network_gives_the_routing_cost():
    problem = rw.FixedCharge(TRIANGLE, directed=[False, False, True])
    network = problem.designed_network([1, 1, 1])
    assert network.link_ids.tolist() == ["1-2", "2-3", "1->3", "1-2 back", "2-3 back"]
    assert rw.assign(network, problem.demand).total_travel_time == 12


def test_a_data_frame_may_have_gaps_in_its_rules():
    rules = {"link": [7, 8, 9], "group": ["g", None, "g"], "requires": [None, 7, None]}
    problem = pickle.loads(pickle.dumps(rw.FixedCharge(pd.DataFrame(TRIANGLE | rules))))
    assert problem.decisions.requires.tolist() == [[1, 0]]
    assert rw.solve(problem).chosen == ["7", "8"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unit_cost": [1, -2, 3]}, r"link 2 \(2 to 3\), unit_cost"),
        ({"fixed_cost": [1, 2]}, "fixed_cost must hold 3"),
        ({"fixed_cost": 1e308}, "too large"),
        ({"directed": [0, 2, 1]}, "true or false"),
        ({"group": "g"}, "one entry for each"),
        ({"requires": ["9-9", None, None]}, "1-2 requires 9-9"),
        ({"existing": True, "group": ["g", "", ""]}, "exists already"),
        ({"link_ids": ["a", "a", "b"]}, "used twice"),
        ({"demand": "trips.csv"}, "must be a Demand"),
        ({"from_node": [], "to_node": []}, "no links"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(rw.InputError, match=message):
        rw.FixedCharge(TRIANGLE, **options)


def test_a_table_names_parallel_and_directed_links(read):
    problem = read(
        "From;To;Unit cost;Fixed cost;Directed;Requires\n"
        "a;b;1,5;3;;\na;b;1;9;no;a-b, b->a\nb;a;1;2;yes;\n"
    )
    assert problem.decisions.names == ("a-b", "a-b#2", "b->a")
    assert problem.decisions.requires.tolist() == [[1, 0], [1, 2]]
    assert problem.unit_cost.tolist() == [1.5, 1, 1]


def test_names_that_differ_by_a_slip_are_pointed_out(read):
    with pytest.warns(rw.InputWarning, match="'PORT' and 'Port' are read as two nodes"):
        read("from,to,unit_cost,fixed_cost\nPort,Mill,1,1\nMill,PORT,1,1\n")


@pytest.mark.parametrize("title", ["", "MULTIGEN.DAT:\n"])
def test_a_canad_file_is_directed_and_brings_its_demand(read, title):
    problem = read(title + CANAD, demand_scale=2)
    assert problem.directed.all()
    assert problem.evaluate([1, 1, 0]).tolist() == [30 + 2 * (7 * 3 + 2 * 1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CANAD.removesuffix("1 2 2\n"), "3 links and 2 commodities, but 4 lines"),
        (CANAD.replace("1 3 4 99 5 1 3\n", ""), "line 4: expected link 3 of 3"),
        (CANAD.replace("3 3 2", "3 2 3"), "line 4: expected commodity 1 of 3"),
        (CANAD.replace("1 3 7", "1 3 -7"), r"line 5, column 3 \(volume\)"),
        ("from,to,unit_cost\n1,2,3\n", "fixed_cost"),
        ("from,to,unit_cost,fixed_cost\n1,2,3,\n", r"line 2, column 4 \(fixed_cost\)"),
        ("from,to,unit_cost,fixed_cost\n1,2,-3,1\n", r"line 2, column 3 \(unit_cost\)"),
        ("from,to,unit_cost,fixed_cost,requires\n1,2,3,1,x\n", "expected a link of this file"),
    ],
)
def test_bad_files_are_refused_with_the_place(read, text, message):
    with pytest.raises(rw.InputError, match=message):
        read(text)


def test_the_command_solves_the_sample():
    files = [str(FREIGHT / "links.csv"), "--demand", str(FREIGHT / "demand.csv")]

    def answer(*flags):
        return json.loads(
            CliRunner().invoke(main, ["fixed-charge", *files, *flags, "--json"]).stdout
        )

    best = answer()
    assert best["status"] == "optimal"
    assert best["objective"] == answer("--method", "enumerate")["objective"]
    assert answer("--budget", "1100")["cost"] <= 1100 < best["cost"]
    assert answer("--demand-scale", "2")["objective"] > best["objective"]


@pytest.mark.parametrize("points", ["uniform", "clustered"])
@pytest.mark.parametrize(("nodes", "degree", "links"), [(10, 5, 25), (35, 10, 175), (2, 4, 1)])
def test_the_generator_gives_the_sizes_of_the_thesis(nodes, degree, links, points):
    problem = rw.random_fixed_charge(nodes, degree=degree, cost_ratio=20, points=points, seed=3)
    assert (len(problem.nodes), len(problem.decisions)) == (nodes, links)
    assert len(problem.demand.volume) == nodes * (nodes - 1)
    assert np.array_equal(problem.fixed_cost, 20 * problem.unit_cost)


def test_the_generator_follows_its_seed_and_clusters_shorten_links():
    def costs(**options):
        return rw.random_fixed_charge(60, degree=4, **options).unit_cost

    assert costs(seed=1).tolist() == costs(seed=1).tolist() != costs(seed=2).tolist()
    assert np.quantile(costs(points="clustered"), 0.25) < np.quantile(costs(), 0.25)
