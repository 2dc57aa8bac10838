"""Small models: Hypothesis strategies for random ones, and a seeded one with everything in it."""

import math

import numpy as np
from hypothesis import strategies as st

import roadwright as rw
from networks import grid, trips, widenings

CURVES = {
    "steepening": [[0, 1], [0.6, 1.1], [1, 1.6], [1.5, 4]],
    "flattening": [[0, 1], [0.5, 1.1], [0.9, 4], [2, 4.5]],
}
# By delay function: its alphas and betas.
SHAPES = {
    "bpr": [(0.15, 4.0), (1.0, 1.0), (0.5, 2.5)],
    "conical": [(4.0, 7 / 6), (2.0, 1.5), (5.0, 1.0)],
    "akcelik": [(3.0, 0.8), (15.0, 2.0)],
    "steepening": [(0.15, 4.0)],
    "flattening": [(0.15, 4.0)],
}
SMOOTH = ("bpr", "conical", "akcelik")
CONVEX = (*SMOOTH, "steepening")
NAMES = ("car", "van", "truck")


@st.composite
def link_rows(draw, functions):
    """Every time rises with flow, so that volumes are unique."""
    function = draw(st.sampled_from(functions))
    b, power = draw(st.sampled_from(SHAPES[function]))
    return {
        "capacity": draw(st.sampled_from([5.0, 11.0, 23.0])),
        "free_flow_time": float(draw(st.integers(1, 9))),
        "delay_function": function,
        "b": b,
        "power": power,
        "length": float(draw(st.integers(1, 3))),
        "toll": draw(st.sampled_from([0.0, 0.0, 1.0])),
        "preload": draw(st.sampled_from([0.0, 0.0, 4.0])),
    }


@st.composite
def models(draw, *, functions=tuple(SHAPES), classes=3, periods=1, turns=True, pces=(1, 1.5, 2.5)):
    """The last links join every node to the last one. They are open to all, by any turn."""
    nodes = draw(st.integers(3, 5))
    node = st.integers(1, nodes)
    pair = st.tuples(node, node).filter(lambda ends: ends[0] != ends[1])
    others = draw(st.lists(pair, min_size=nodes, max_size=2 * nodes))
    ends = others + [end for one in range(1, nodes) for end in ((one, nodes), (nodes, one))]
    rows = [draw(link_rows(functions)) for _ in ends]
    names = NAMES[: draw(st.integers(1, classes))]
    uses = [draw(st.sampled_from(["", "", "car", "van;truck"])) for _ in others]
    own_tolls = [draw(st.sampled_from([math.nan, math.nan, 0.0, 2.0])) for _ in ends]
    network = rw.Network(
        **{name: [row[name] for row in rows] for name in rows[0]},
        from_node=[tail for tail, _ in ends],
        to_node=[head for _, head in ends],
        lanes=2,
        linear_term=[draw(st.sampled_from([0.0, 0.0, 0.5])) for _ in ends],
        first_thru_node=draw(st.integers(1, 2)),
        curves=CURVES,
        allowed_uses=uses + [""] * (len(ends) - len(others)),
        class_tolls={names[-1]: own_tolls},
        turns=draw(turn_tables(ends, nodes)) if turns else None,
        u_turns=draw(st.booleans()),
    )
    kinds = {
        name: rw.VehicleClass(
            pce=draw(st.sampled_from(pces)),
            value_of_time=draw(st.sampled_from([20, 20, 47])),
            cost_per_length=draw(st.sampled_from([0, 0, 0.3])),
        )
        for name in names
    }
    times = {
        name: rw.Period(
            capacity_factor=draw(st.sampled_from([1, 2])),
            per_year=draw(st.sampled_from([1, 250, 0.5])),
            columns={"toll": network.toll[::-1]} if draw(st.booleans()) else {},
        )
        for name in ("am", "pm")[: draw(st.integers(1, periods))]
    }
    row = st.tuples(node, node, st.integers(1, 45).map(lambda thirds: thirds / 3))
    demand = {
        (name, period): trips(*draw(st.lists(row, min_size=2, max_size=5)))
        for name in kinds
        for period in times
    }
    return rw.Model(network, demand, classes=kinds, periods=times)


def possible_turns(ends):
    return sorted({(a, b, d) for a, b in ends for c, d in ends if b == c})


@st.composite
def turn_tables(draw, ends, hub):
    chosen = draw(st.lists(st.sampled_from(possible_turns(ends)), max_size=6, unique=True))
    if not chosen:
        return None
    start, via, end = zip(*chosen, strict=True)
    penalty = [draw(st.sampled_from([0.5, 3.0, *[math.inf] * (node != hub)])) for node in via]
    capacity = [draw(st.sampled_from([math.inf, 6.0])) for _ in via]
    return rw.Turns(from_node=start, via=via, to_node=end, penalty=penalty, capacity=capacity)


@st.composite
def project_models(draw, *, most=4, functions=tuple(SHAPES), **keywords):
    """With projects on links, lanes, uses, tolls and turns, of which no two touch the same."""
    model = draw(models(functions=functions, periods=2, **keywords))
    network = model.network
    ends = list(zip(network.from_node.tolist(), network.to_node.tolist(), strict=True))
    links = list(draw(st.permutations(network.link_ids.tolist())))
    closed = network.no_through_nodes
    turns = list(draw(st.permutations([t for t in possible_turns(ends) if t[1] not in closed])))

    def change():
        kind = draw(st.sampled_from(["lanes", "add", "turn", "toll", "uses", "anew", "close"]))
        if kind == "turn" and turns:
            start, via, end = turns.pop()
            penalty = draw(st.sampled_from([0.2, 4.0, math.inf]))
            return rw.LinkChange("change", start, end, via=via, penalty=penalty)
        if kind == "add" or not links:
            added = draw(st.permutations(network.nodes.tolist()))[:2]
            return rw.LinkChange("add", *added, **draw(link_rows(functions)))
        if kind == "close":
            return rw.LinkChange("close", link=links.pop())
        given = {
            "toll": {"class_tolls": {"car": draw(st.sampled_from([0.0, 1.5]))}},
            "uses": {"allowed_uses": draw(st.sampled_from(["all", "car"]))},
            "anew": draw(link_rows(functions)),
        }
        return rw.LinkChange("change", link=links.pop(), **given.get(kind, {"lanes": 4}))

    projects = [
        rw.Project(f"p{at}", 1 + at % 3, [change() for _ in range(draw(st.integers(1, 2)))])
        for at in range(draw(st.integers(1, most)))
    ]
    return model.replace(projects=projects)


def flows_of(result):
    """As `roadwright.reference` takes them. The links' ids must be 1, 2, 3 and so on."""
    turns = result.turns
    steps = list(
        zip((turns["from_link"] - 1).tolist(), (turns["to_link"] - 1).tolist(), strict=True)
    )
    flows = {}
    for name, own in result.classes.items():
        in_vehicles = own.flow.sum() / (result.flow.sum() or 1)
        turning = turns.get(f"flow_{name}", turns["flow"] * in_vehicles)
        flows[name] = dict(enumerate(own.flow.tolist())) | dict(zip(steps, turning, strict=True))
    return flows


def town(side=4, zones=None, projects=6):
    """A grid with three classes, two periods, turns, tolls, bans and every smooth curve."""
    network, demand = grid(side, zones=zones)
    rng, links = np.random.default_rng(1), network.num_links
    function = rng.choice(SMOOTH, links)
    b, power = np.array([SHAPES[name][0] for name in function]).T
    ends = list(zip(network.from_node.tolist(), network.to_node.tolist(), strict=True))
    start, via, end = np.array([t for t in possible_turns(ends) if t[0] != t[2]][::7]).T
    network = network.replace(
        delay_function=function,
        b=b,
        power=power,
        length=rng.uniform(0.2, 1, links),
        toll=np.where(np.arange(links) % 5, 0, 0.3),
        allowed_uses=np.where(np.arange(links) == side + 1, "car;van", ""),
        link_type=np.where(np.arange(links) % 2, "street", "avenue"),
        turns=rw.Turns(from_node=start, via=via, to_node=end, penalty=rng.uniform(0, 1, len(via))),
    )
    classes = {
        "car": rw.VehicleClass(value_of_time=15),
        "van": rw.VehicleClass(value_of_time=15, pce=1.5),
        "truck": rw.VehicleClass(value_of_time=40, pce=2.5, cost_per_length=0.4),
    }
    periods = {"am": rw.Period(per_year=250), "pm": rw.Period(capacity_factor=2, per_year=100)}
    shares = {"car": 0.6, "van": 0.15, "truck": 0.1}
    demand = {
        (name, period): demand.scaled(share * scale)
        for name, share in shares.items()
        for period, scale in (("am", 1), ("pm", 1.7))
    }
    candidates = widenings(network, projects)
    return rw.Model(
        network, demand, classes=classes, periods=periods, projects=candidates, budget="50%"
    )
