"""`start` from a network that has other links, nodes, turns, classes or trips."""

import numpy as np
import pytest
from hypothesis import given, settings

import roadwright as rw
from models import possible_turns, project_models, town
from networks import grid, trips
from roadwright import LinkChange, Project

pytestmark = pytest.mark.filterwarnings("ignore::roadwright.InputWarning")
COLUMNS = ("from_node", "to_node", "capacity", "free_flow_time", "b", "power")


def rebuilt(network, keep=slice(None), added=(), **keywords):
    """`added` are the ends of slow links. Links are numbered anew."""
    rows = list(zip(*(getattr(network, name)[keep] for name in COLUMNS), strict=True))
    rows = [(*ends, 500, 999, 0.15, 4) for ends in added] + rows
    return rw.Network(
        **dict(zip(COLUMNS, map(list, zip(*rows, strict=True)), strict=True)), **keywords
    )


def free_turns(network):
    ends = list(zip(network.from_node.tolist(), network.to_node.tolist(), strict=True))
    start, via, end = np.array(possible_turns(ends)[::9]).T
    return rw.Turns(from_node=start, via=via, to_node=end, penalty=0)


CHANGES = {
    "reordered": lambda network: rebuilt(network, slice(None, None, -1)),
    "link": lambda network: rebuilt(network, added=[(1, 9), (3, 30)]),
    "node": lambda network: rebuilt(network, added=[(0, 5), (5, 0), (7, 999)]),
    "turns": lambda network: rebuilt(network, turns=free_turns(network)),
    "all": lambda network: rebuilt(network, added=[(0, 5), (5, 9)], turns=free_turns(network)),
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
@pytest.mark.parametrize("other", ["reordered", "turns"])
def test_a_change_that_moves_no_trip_needs_no_iteration(change, other):
    network, demand = grid(6)
    networks = CHANGES[other](network), change(network)
    for before, after in (networks, networks[::-1]):
        start, cold = (rw.assign(one, demand, gap=1e-12) for one in (before, after))
        warm = rw.assign(after, demand, start=start, gap=1e-9)
        assert (warm.iterations, cold.iterations > 3) == (0, True)
        assert warm.flow == pytest.approx(cold.flow, abs=1e-3)


def test_a_link_in_use_may_go_and_come():
    network, demand = grid(8)
    networks = network, rebuilt(network, np.arange(network.num_links) != 3)
    colds = [rw.assign(one, demand) for one in networks]
    assert colds[0].flow[3] > 0
    for one, cold, start in zip(networks, colds, colds[::-1], strict=True):
        assert rw.assign(one, demand, start=start).flow == pytest.approx(cold.flow, abs=0.01)
        with pytest.warns(rw.ConvergenceWarning):
            warm, cold = (rw.assign(one, demand, start=s, max_iterations=0) for s in (start, None))
        assert warm.relative_gap < cold.relative_gap / 5


def test_zones_and_pairs_may_be_new():
    network, demand = grid(5)
    larger = rebuilt(network, added=[(0, 5), (5, 0)])
    rows = zip(demand.origin, demand.destination, demand.volume, strict=True)
    more = trips(*list(rows)[7:], (0, 3, 50), (4, 0, 20))
    for before, after in [((network, demand), (larger, more))[::way] for way in (1, -1)]:
        warm = rw.assign(*after, start=rw.assign(*before))
        assert warm.flow == pytest.approx(rw.assign(*after).flow, abs=0.01)


def test_classes_are_matched_by_name():
    model = town()
    backwards = model.replace(classes=dict(reversed(model.classes.items())))
    apart = {"van": rw.VehicleClass(value_of_time=23, pce=1.5)}
    before, after = (one.replace(classes=one.classes | apart) for one in (model, backwards))
    start = rw.assign(before, period="am", gap=1e-12)
    assert rw.assign(after, period="am", start=start, gap=1e-9).iterations == 0


def test_a_start_does_not_hide_trips_that_lose_their_route():
    network = rw.Network(from_node=[1, 2, 3], to_node=[2, 3, 1], capacity=9, free_flow_time=1)
    demand = trips((1, 3, 5))
    with pytest.raises(rw.StrandedDemandError):
        rw.assign(rebuilt(network, [0, 2]), demand, start=rw.assign(network, demand))


@settings(max_examples=30)
@given(project_models())
def test_a_start_from_another_design_gives_the_cold_result(model):
    bypass = [LinkChange("add", *ends, capacity=9, free_flow_time=1) for ends in [(1, 9), (9, 2)]]
    problem = rw.ProjectSelection(
        model.replace(projects=[*model.projects, Project("x", 1, bypass)])
    )
    design = [1] * (len(model.projects) + 1)
    if np.isfinite(problem.evaluate(design)).all():
        models = model, problem.designed_model(design)
        colds = [rw.assign(one, period="am", gap=1e-12) for one in models]
        for one, cold, start in zip(models, colds, colds[::-1], strict=True):
            warm = rw.assign(one, period="am", gap=1e-12, start=start)
            assert warm.flow == pytest.approx(cold.flow, abs=2e-3)
            assert warm.total_travel_time == pytest.approx(cold.total_travel_time, rel=1e-4)
