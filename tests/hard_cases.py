"""Seeded small models that are hard to solve, and an oracle for ties."""

import numpy as np
from scipy.optimize import linprog

import roadwright as rw
from networks import trips
from roadwright.reference.classes import least_routes
from roadwright.reference.world import world_of


def _ends(rng):
    """A ring with both directions, and some chords."""
    nodes = int(rng.integers(4, 9))
    ring = [(node, node % nodes + 1) for node in range(1, nodes + 1)]
    chords = [tuple(rng.choice(nodes, 2, replace=False) + 1) for _ in range(rng.integers(nodes))]
    tail, head = np.array([*ring, *(pair[::-1] for pair in ring), *chords]).T
    return nodes, {"from_node": tail, "to_node": head}, len(tail)


def _demand(rng, nodes, classes, volume):
    def rows():
        pairs = (rng.choice(nodes, 2, replace=False) + 1 for _ in range(rng.integers(1, 12)))
        return [(*map(int, pair), volume()) for pair in pairs]

    return {(name, "all"): trips(*rows()) for name in classes}


def _model(network, demand, classes):
    return rw.Model(network, demand, classes=classes, periods={"all": rw.Period()})


def overloaded(seed, scale=4.0, elasticities=(0,)):
    """Classes of several sizes, on links at many times their capacity."""
    rng = np.random.default_rng(seed)
    nodes, ends, links = _ends(rng)
    network = rw.Network(
        **ends,
        capacity=rng.uniform(300, 1200, links),
        free_flow_time=rng.uniform(1, 6, links),
        length=rng.uniform(0.5, 5, links),
        b=rng.choice([0.15, 0.5, 1], links),
        power=rng.choice([1, 2, 4, 4, 5.5], links),
    )
    classes = {
        f"c{at}": rw.VehicleClass(
            pce=pce,
            value_of_time=rng.uniform(15, 45),
            cost_per_length=0.1,
            elasticity=float(rng.choice(elasticities)),
        )
        for at, pce in enumerate([1, 1.5, 2.5][: rng.integers(2, 4)])
    }
    demand = _demand(rng, nodes, classes, lambda: scale * rng.uniform(50, 1000))
    return _model(network, demand, classes)


def tied(seed):
    """Whole times and tolls, and many links that do not congest."""
    rng = np.random.default_rng(seed)
    nodes, ends, links = _ends(rng)
    tolls = rng.choice([0.0, 0, 1, 2, 3], (2, links))
    network = rw.Network(
        **ends,
        capacity=20,
        free_flow_time=rng.integers(1, 5, links),
        b=rng.choice([0, 1, 1] if seed % 2 else [1], links),
        power=1,
        toll=tolls[0],
        class_tolls={"c1": np.where(rng.random(links) < rng.choice([0, 0.5, 1]), tolls[1], np.nan)},
    )
    classes = {
        f"c{at}": rw.VehicleClass(
            pce=rng.choice([1, 1.5, 2.5]), value_of_time=rng.choice([60, 60, 30])
        )
        for at in range(rng.integers(2, 4))
    }
    demand = _demand(rng, nodes, classes, lambda: float(rng.integers(1, 15)))
    return _model(network, demand, classes)


def least_travel_time(model, solved):
    """Of all equilibria, by a linear program over the least-cost links at those of `solved`."""
    world, network = world_of(model), model.network
    time, nodes = solved.time, network.nodes.tolist()
    columns, supplies = [], []
    for kind in world.classes.values():
        costs = time + kind.surcharges
        for origin in {origin for origin, _ in kind.trips}:
            tree = least_routes(
                world, lambda step, costs=costs: costs[step] if isinstance(step, int) else 0, origin
            )
            first = len(supplies)
            supplies += [kind.trips.get((origin, node), 0) for node in nodes]
            supplies[first + nodes.index(origin)] -= sum(supplies[first:])
            for link, (tail, head) in enumerate(world.ends):
                if tree[tail][0] + costs[link] <= tree[head][0] + 1e-6:
                    rows = first + nodes.index(tail), first + nodes.index(head)
                    columns.append((link, kind.pce, *rows))
    balance = np.zeros((len(supplies), len(columns)))
    loads = np.zeros((len(time), len(columns)))
    for column, (link, pce, tail, head) in enumerate(columns):
        balance[[tail, head], column], loads[link, column] = (-1, 1), pce
    rising = network.b > 0
    found = linprog(
        [time[link] for link, *_ in columns],
        A_ub=np.vstack([loads[rising], -loads[rising]]),
        b_ub=np.concatenate([solved.flow[rising], -solved.flow[rising]]) + 1e-6,
        A_eq=balance,
        b_eq=supplies,
    )
    assert found.success, found.message
    return found.fun
