"""`outcomes` is held against a cold `assign` of each design."""

import numpy as np
import pytest

import programmes
import roadwright as rw
from models import town
from networks import braess, every_design, grid, widenings

ALL = ["flow", "time", "class_flow", "zone_cost"]


def assert_like_assign(out, row, model, **scenario):
    cold = rw.assign(model, gap=1e-11, **scenario)
    network = model.network_in(cold.period)
    at = [out.link_ids.tolist().index(link) for link in network.link_ids.tolist()]
    assert out.total_travel_time[row] == pytest.approx(cold.total_travel_time, rel=1e-6)
    assert out.flow[row, at] == pytest.approx(cold.flow, abs=1e-3)
    assert not np.delete(out.flow[row], at).any()
    assert out.time[row, at] == pytest.approx(cold.time, rel=1e-5)
    classes = [cold.classes[name] for name in out.classes]
    assert out.class_flow[row][:, at] == pytest.approx(
        np.array([c.flow for c in classes]), abs=0.02
    )
    assert out.distance[row] == pytest.approx(sum(c.distance for c in classes), rel=1e-4)
    revenue = sum(c.flow @ network.toll for c in classes)
    assert out.toll_revenue[row] == pytest.approx(revenue, rel=1e-4)
    assert out.zone_cost[row].sum() == pytest.approx(sum(c.total_cost for c in classes), rel=1e-6)


def test_projects_with_classes_turns_tolls_and_new_links():
    model = town(projects=2)
    road = rw.LinkChange("add", 1, 16, capacity=30, free_flow_time=2, length=3, toll=0.4)
    longer = rw.LinkChange("change", link=3, length=5, toll=0.1)
    more = [rw.Project("New", 1, [road]), rw.Project("Longer", 1, [longer])]
    problem = rw.ProjectSelection(model, [*model.projects, *more])
    designs = every_design(4)[::3]
    out = problem.outcomes(designs, keep=ALL, period="pm")
    assert out.flow[designs[:, 2] == 1, -1].all()
    for row, design in enumerate(designs):
        assert_like_assign(out, row, problem.designed_model(design), period="pm")
    totals = problem.outcomes(designs, period="pm")
    assert totals.flow is None
    assert totals.distance == pytest.approx(out.distance, rel=1e-4)
    am = problem.outcomes(designs, period="am").total_travel_time
    assert problem.evaluate(designs) == pytest.approx(250 * am + 100 * totals.total_travel_time)


def test_each_zone_has_the_cost_of_its_own_trips():
    roads = rw.Network(from_node=[7, 3], to_node=[3, 5], capacity=1, free_flow_time=[4, 6], b=0)
    trips = rw.Demand(origin=[7, 3], destination=[5, 5], volume=[2, 1])
    out = rw.ProjectSelection(roads, trips, []).outcomes([], keep="zone_cost")
    assert dict(zip(out.zones.tolist(), out.zone_cost[0], strict=True)) == {7: 20, 3: 6, 5: 0}


def test_a_widening():
    model = town()
    problem = rw.Widening(model, rw.Expansions.by_rule(model, 1))
    designs = problem.decisions.most * np.random.default_rng(0).random((2, len(problem.decisions)))
    out = problem.outcomes(designs, keep=ALL, period="am")
    for row, design in enumerate(designs):
        assert_like_assign(out, row, problem.designed_model(design), period="am")


def test_a_programme_has_what_is_open_in_the_year():
    problem = rw.Programme(programmes.town(4, 2, rules=False))
    out = problem.outcomes([1, 2, 0, 2], keep=ALL, year=2030)
    assert_like_assign(out, 0, problem.designed_model([1, 0, 0, 0]), year=2030)
    out = problem.outcomes([1, 2, 0, 2], keep=ALL, year=2040)
    assert_like_assign(out, 0, problem.designed_model([1, 2, 0, 2]), year=2040)
    with pytest.raises(rw.InputError, match="its years are 2030"):
        problem.outcomes([0, 0, 0, 0], year=2035)


def test_one_way_streets_have_outcomes_only_under_congestion():
    network, demand = grid(3)
    problem = rw.StreetDirections(network, demand, alpha=0.6, congested=True)
    design = np.eye(len(problem.decisions), dtype=int)[0]
    out = problem.outcomes(design, keep=["flow"])
    assert out.total_travel_time == pytest.approx(problem.evaluate(design))
    assert (out.flow == 0).any()
    with pytest.raises(rw.InputError, match="shortest paths"):
        rw.StreetDirections(network, demand, alpha=0.6).outcomes(design)


def test_a_design_that_strands_trips_has_no_flows():
    roads = rw.Network(from_node=[1], to_node=[2], capacity=1, free_flow_time=4, b=0)
    shut = rw.Project("Shut", 1, [rw.LinkChange("close", 1, 2)])
    problem = rw.ProjectSelection(roads, rw.Demand(origin=[1], destination=[2], volume=[2]), [shut])
    out = problem.outcomes([[1], [0], [1]], keep=["flow"])
    assert out.total_travel_time.tolist() == [np.inf, 8, np.inf]
    assert out.flow.ravel() == pytest.approx([np.nan, 2, np.nan], nan_ok=True)


def test_what_cannot_be_answered_is_refused():
    network, demand, shortcut = braess()
    with pytest.raises(rw.InputError, match=r"keep.*flows"):
        rw.ProjectSelection(network, demand, [shortcut]).outcomes([0], keep=["flows"])
    with pytest.raises(rw.InputError, match="choose with period"):
        rw.ProjectSelection(town()).outcomes([0] * 6)


def test_the_threads_change_nothing():
    network, demand = grid(5)

    def flows(threads):
        problem = rw.ProjectSelection(network, demand, widenings(network, 7))
        return problem.outcomes(every_design(7), keep=["flow"], threads=threads).flow

    assert np.array_equal(flows(1), flows(3))


def test_flows_on_chicago_sketch_with_added_links(shared):
    stem = shared / "tntp" / "Chicago-Sketch" / "ChicagoSketch"
    network, demand = rw.read_network(f"{stem}_net.tntp"), rw.read_demand(f"{stem}_trips.tntp")
    network = network.replace(toll_factor=0.02, distance_factor=0.04)
    delayed = np.argsort(-rw.assign(network, demand, gap=1e-3).time + network.free_flow_time)[:4]
    ends = np.column_stack([network.from_node, network.to_node])[delayed].tolist()
    changes = [
        rw.LinkChange("add", *pair, capacity=2000, free_flow_time=1, length=1) for pair in ends[:2]
    ]
    changes += [rw.LinkChange("change", *pair, capacity=20_000) for pair in ends[2:]]
    projects = [rw.Project(f"{at}", 1, [change]) for at, change in enumerate(changes)]
    # On nearly empty roads routes all but tie, and only a very tight gap fixes their flows.
    problem = rw.ProjectSelection(network, demand, projects, gap=1e-13)
    designs = np.array([[1, 0, 0, 1], [0, 1, 1, 1], [1, 1, 0, 0]])
    out = problem.outcomes(designs, keep=["flow"])
    assert ((out.flow[:, network.num_links :] > 0) == designs[:, :2]).all()
    for design, flow in zip(designs, out.flow, strict=True):
        built = problem.designed_network(design)
        cold = rw.assign(built, demand, gap=1e-13).flow
        assert flow[np.isin(out.link_ids, built.link_ids)] == pytest.approx(cold, abs=1e-3)
