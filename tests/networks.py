"""Small networks: some to check by hand, and Hypothesis strategies for random ones."""

import itertools

import numpy as np
from hypothesis import strategies as st

import roadwright as rw
from roadwright import reference


def linear_network(*links, **keywords):
    """Links as (from, to, time when empty, added time per vehicle)."""
    tail, head, empty, slope = map(np.array, zip(*links, strict=True))
    empty = np.maximum(empty, 1e-9)
    return rw.Network(
        from_node=tail,
        to_node=head,
        free_flow_time=empty,
        b=slope / empty,
        capacity=1,
        power=1,
        **keywords,
    )


def trips(*rows):
    origin, destination, volume = zip(*rows, strict=True)
    return rw.Demand(origin=origin, destination=destination, volume=volume)


def braess():
    """Six trips take 83 each, or 92 once the shortcut is built."""
    network = linear_network((1, 3, 0, 10), (1, 4, 50, 1), (3, 2, 50, 1), (4, 2, 0, 10))
    shortcut = rw.LinkChange("add", 3, 4, capacity=1, free_flow_time=10, b=0.1, power=1)
    return network, trips((1, 2, 6)), rw.Project("shortcut", 1, [shortcut])


def grid(side, seed=0, zones=None):
    """A congested two-way grid, with trips between all its zones."""
    rng = np.random.default_rng(seed)
    node = np.arange(side * side).reshape(side, side) + 1
    tail = np.concatenate([node[:, :-1].ravel(), node[:-1].ravel()])
    head = np.concatenate([node[:, 1:].ravel(), node[1:].ravel()])
    ends = rng.choice(node.ravel(), zones or side * side, replace=False)
    origin, destination = np.array(list(itertools.permutations(ends, 2))).T
    network = rw.Network(
        from_node=np.concatenate([tail, head]),
        to_node=np.concatenate([head, tail]),
        free_flow_time=rng.uniform(1, 3, 2 * len(tail)),
        capacity=rng.uniform(0.5, 1.5, 2 * len(tail)) * len(origin) / side / 4,
    )
    volume = rng.uniform(0, 2, len(origin))
    return network, rw.Demand(origin=origin, destination=destination, volume=volume)


def widenings(network, count, seed=0):
    rng = np.random.default_rng(seed)
    return [
        rw.Project(
            f"widen {link}",
            int(rng.integers(1, 10)),
            [rw.LinkChange("change", link=link + 1, capacity=2 * network.capacity[link])],
        )
        for link in rng.choice(network.num_links, count, replace=False).tolist()
    ]


def every_design(decisions):
    return np.array(list(itertools.product([0, 1], repeat=decisions)), dtype=np.uint8)


def _parameters(tolls):
    return st.fixed_dictionaries(
        {
            "capacity": st.sampled_from([2.0, 5.0, 11.0, 40.0]),
            "free_flow_time": st.integers(0, 9).map(float),
            "b": st.sampled_from([0.15, 1.0, 0.0]),
            "power": st.sampled_from([4.0, 1.0, 2.0, 2.5, 0.5, 0.0]),
            "toll": st.integers(0, 3 * tolls).map(float),
            "length": st.integers(0, 3 * tolls).map(float),
        }
    )


@st.composite
def cases(draw, *, stranded=False, tolls=False, most_nodes=10):
    """A network and its demand: with parallel links, loops, zero times and closed zones."""
    nodes = draw(st.integers(2, most_nodes))
    node = st.integers(1, nodes)
    ends = draw(st.lists(st.tuples(node, node), min_size=nodes, max_size=4 * nodes))
    first_thru_node = draw(st.integers(1, 1 + nodes // 2))
    if not stranded:
        ends += [pair for other in range(1, nodes) for pair in ((other, nodes), (nodes, other))]
    rows = [draw(_parameters(tolls)) for _ in ends]
    network = rw.Network(
        {name: [row[name] for row in rows] for name in rows[0]},
        from_node=[tail for tail, _ in ends],
        to_node=[head for _, head in ends],
        first_thru_node=first_thru_node,
        toll_factor=0.7 * tolls,
        distance_factor=0.3 * tolls,
    )
    volume = st.integers(0, 60).map(lambda tenths: tenths / 3)
    rows = draw(st.lists(st.tuples(node, node, volume), min_size=1, max_size=3 * nodes))
    return network, trips(*rows)


@st.composite
def project_cases(draw, *, most=5, tolls=False):
    """A network, its demand, and projects that add, change and close, in groups and in chains."""
    network, demand = draw(cases(most_nodes=6, tolls=tolls))
    node = st.sampled_from(network.nodes.tolist())
    count = draw(st.integers(1, most))
    owner, projects = {}, []
    for index in range(count):
        group = draw(st.sampled_from([None, None, "a", "b"]))
        changes = {}
        for _ in range(draw(st.integers(1, 3))):
            action = draw(st.sampled_from(["add", "change", "widen", "close"]))
            link = draw(st.integers(1, network.num_links))
            given = draw(_parameters(tolls))
            if action == "add" or owner.setdefault(link, group or index) != (group or index):
                changes[object()] = rw.LinkChange("add", draw(node), draw(node), **given)
            elif action == "widen":
                wider = 3 * network.capacity[link - 1]
                changes[link] = rw.LinkChange("change", link=link, capacity=wider)
            else:
                given = given if action == "change" else {}
                changes[link] = rw.LinkChange(action, link=link, **given)
        requires = draw(st.lists(st.integers(0, 4 * count), max_size=1))
        needed = [f"p{other}" for other in requires if other < count]
        cost = draw(st.integers(0, 5))
        projects.append(
            rw.Project(f"p{index}", cost, list(changes.values()), group=group, requires=needed)
        )
    return network, demand, projects


def plain(network, demand):
    """The arguments that `roadwright.reference` takes."""
    zones = set(network.no_through_nodes.tolist())
    return reference.links_of(network), reference.trips_of(demand), zones
