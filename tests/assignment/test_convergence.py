"""The solver reaches its gap on overloaded networks, and however elastic the trips are."""

import numpy as np
import pytest

import roadwright as rw
from hard_cases import overloaded
from models import flows_of
from roadwright import reference
from roadwright.assignment.cases import cases_of
from roadwright.reference.classes import class_gap, least_costs

pytestmark = pytest.mark.filterwarnings("ignore::roadwright.InputWarning")


@pytest.mark.parametrize("scale", [1, 4, 20])
def test_classes_of_several_sizes_converge_on_overloaded_links(scale):
    for seed in range(200):
        model = overloaded(seed, scale)
        found = rw.assign(model, gap=1e-10, max_iterations=60)
        assert found.converged, seed
        if seed % 20 == 0:
            assert class_gap(reference.world_of(model), flows_of(found)) < 1e-6


def solved(case, traffic):
    return traffic.assign(
        case.by_layer(case.links),
        algorithm="paths",
        system=False,
        gap=1e-10,
        max_iterations=300,
        seconds=np.inf,
        start=None,
        threads=1,
        progress=None,
    )


def least_at(model, solution):
    """By class and pair, from the reference."""
    world = reference.world_of(model)
    flows = {name: {} for name in world.classes} | {"c0": dict(enumerate(solution.flow()))}
    return {name: least_costs(world, flows, name) for name in world.classes}


@pytest.mark.parametrize("elasticities", [[-1], [-5], [-50], [-500], [0, -0.01, -1, -20]])
def test_elastic_trips_settle_at_those_that_their_costs_call_for(elasticities):
    for seed in range(30):
        model, rng = overloaded(seed, (0.3, 4)[seed % 2], elasticities), np.random.default_rng(seed)
        factors = rng.choice([1, 1, 0.3, 3], (2, model.network.num_links))
        capacity, time = factors * (model.network.capacity, model.network.free_flow_time)
        built = model.replace(network=model.network.replace(capacity=capacity, free_flow_time=time))
        (case,), (built_case,) = (cases_of(one, one.scenarios()) for one in (model, built))
        today = solved(case, case.traffic)
        found = solved(built_case, today.anchored(1))
        assert found.relative_gap <= 1e-10, seed
        # What the called-for trips pay on their least routes is what the flows pay on the links.
        before, after, paid = least_at(model, today), least_at(built, found), 0.0
        for name, kind in reference.world_of(model).classes.items():
            for pair, trips in kind.trips.items():
                log = model.classes[name].elasticity * np.log(
                    after[name][pair] / before[name][pair]
                )
                paid += kind.pce * trips * np.exp(max(log, np.log(1e-12))) * after[name][pair]
        flows, _ = found.class_flows(1)
        costs = found.time() + built_case.links.surcharge.T
        assert built_case.pces @ (flows * costs).sum(axis=1) == pytest.approx(paid, rel=1e-4), seed
