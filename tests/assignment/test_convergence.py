"""The solver reaches its gap on overloaded networks, and however elastic the trips are."""

import numpy as np
import pytest

import roadwright as rw
from hard_cases import overloaded
from models import flows_of
from roadwright import reference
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


def programme_of(model, rng):
    """Each project makes three links much better or worse."""
    network = model.network
    capacity, time = rng.choice([0.3, 1, 3], (2, network.num_links))
    changes = [
        rw.LinkChange("change", link=link, capacity=cap, free_flow_time=minutes)
        for link, cap, minutes in zip(
            network.link_ids.tolist(),
            capacity * network.capacity,
            time * network.free_flow_time,
            strict=True,
        )
    ]
    projects = [rw.Project(f"p{at}", 1, changes[3 * at : 3 * at + 3]) for at in range(2)]
    appraisal = rw.Appraisal(base_year=2000, last_year=2001, discount_rate=0)
    return rw.Programme(
        model.replace(projects=projects, appraisal=appraisal, stages=[rw.Stage(2000, 9)])
    )


def least_at(world, flow):
    """By class and pair. The first class has a pce of 1, and stands for all the flow."""
    flows = {name: {} for name in world.classes} | {"c0": dict(enumerate(flow))}
    return {name: least_costs(world, flows, name) for name in world.classes}


@pytest.mark.filterwarnings("error::roadwright.ConvergenceWarning")
@pytest.mark.parametrize("elasticities", [[-1], [-5], [-50], [-500], [0, -0.01, -1, -20]])
def test_elastic_trips_settle_at_those_that_their_costs_call_for(elasticities):
    designs = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
    for seed in range(20):
        model = overloaded(seed, (0.3, 4)[seed % 2], elasticities)
        problem = programme_of(model, np.random.default_rng(seed))
        found = problem.outcomes(designs, keep=["flow", "time", "class_flow"], year=2001)
        assert found.relative_gap.max() <= 1e-10, seed
        before = least_at(reference.world_of(model), found.flow[0])
        world = reference.world_of(model, built=problem.projects)
        after, least, paid = least_at(world, found.flow[-1]), 0.0, 0.0
        # What the trips that are called for pay on their best routes is what the flows pay.
        for (name, kind), flow in zip(world.classes.items(), found.class_flow[-1], strict=True):
            paid += kind.pce * flow @ (found.time[-1] + kind.surcharges)
            for pair, trips in kind.trips.items():
                growth = (
                    np.log(after[name][pair] / before[name][pair]) * model.classes[name].elasticity
                )
                least += kind.pce * trips * max(np.exp(growth), 1e-12) * after[name][pair]
        assert paid == pytest.approx(least, rel=1e-4), seed
