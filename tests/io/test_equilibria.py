"""Every format, and every written copy, gives the same equilibrium."""

import csv
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import roadwright as rw
from contents import contents


def through_tntp(folder, network, demand):
    rw.write_tntp(folder / "town", network, demand)
    return rw.read_network(folder / "town_net.tntp"), rw.read_demand(folder / "town_trips.tntp")


def through_gmns(folder, network, demand):
    rw.write_gmns(folder, network, demand)
    return rw.read_network(folder), rw.read_demand(folder / "demand.csv")


@st.composite
def towns(draw):
    """A ring with chords, some of them parallel or closed, around nodes that may be closed."""
    ids = draw(st.sampled_from([[1, 2, 3, 4], [40, 0, 7, -2], ["=a", "b c", "007", "Süd, 1"]]))
    node = st.sampled_from(ids)
    chords = draw(st.lists(st.tuples(node, node), max_size=5))
    tails, heads = zip(*zip(ids, ids[1:] + ids[:1], strict=True), *chords, strict=True)

    def column(*values):
        return [draw(st.sampled_from(values)) for _ in tails]

    zones = draw(st.sampled_from([None, dict(zip([2, 1, 4, 3], ids, strict=True))]))
    network = rw.Network(
        from_node=tails,
        to_node=heads,
        link_ids=[f"-{link} st" for link in range(len(tails))],
        capacity=column(1.125, 30, math.inf),
        free_flow_time=column(1 / 3, 2, 5, math.inf),
        b=column(0.15, 1),
        power=column(1, 4.5),
        length=column(0, 2.5),
        toll=column(0, 3),
        no_through_nodes=draw(st.sets(node, max_size=2)),
        zones=zones,
        toll_factor=draw(st.sampled_from([0, 0.5])),
        distance_factor=draw(st.sampled_from([0, 0.125])),
        demand_multiplier=draw(st.sampled_from([1, 2])),
    )
    zone = st.sampled_from(list(zones or ids))
    origins, destinations = zip(*draw(st.lists(st.tuples(zone, zone), min_size=1)), strict=True)
    return network, rw.Demand(
        origin=origins,
        destination=destinations,
        volume=1.125,
        multiplier=draw(st.sampled_from([None, 3])),
        toll_factor=draw(st.sampled_from([None, 0, 2])),
    )


@pytest.mark.filterwarnings(
    "error", "ignore:.*have no route|no trip is loaded|routes pass|there are tolls|unclosed <socket"
)
@pytest.mark.parametrize("copy", [through_tntp, through_gmns])
@given(town=towns())
def test_a_written_copy(tmp_path_factory, copy, town):
    copied = copy(tmp_path_factory.mktemp("copy"), *town)
    expected, found = (rw.assign(*both, gap=1e-10, drop_stranded=True) for both in (town, copied))
    assert found.beckmann == pytest.approx(expected.beckmann, rel=1e-8)
    assert found.total_travel_time == pytest.approx(expected.total_travel_time, rel=1e-4)
    assert found.dropped_trips == pytest.approx(expected.dropped_trips)
    assert found.intrazonal_trips == pytest.approx(expected.intrazonal_trips)


def two_links(ids, **options):
    points = dict(zip(ids, [(0.5, 1), (2, 3), (4, 5)], strict=True))
    links = {"from": ids[:2], "to": ids[1:], "capacity": 9, "free_flow_time": 1}
    return rw.Network(links, coordinates=points, **options)


def test_tntp_keeps_the_ids_that_it_can_hold(tmp_path):
    network = two_links([5, 20, 30], no_through_nodes=[5])
    net, nodes = rw.write_tntp(tmp_path / "town", network)
    copy = rw.read_network(net, nodes=nodes)
    assert (contents(copy), copy.coordinates) == (contents(network), network.coordinates)


def test_tntp_lists_new_numbers(tmp_path):
    with pytest.warns(rw.InputWarning, match="numbered anew"):
        *_, ids = rw.write_tntp(tmp_path / "town", two_links(["a", "b", "c"], no_through_nodes="c"))
    rows = list(csv.DictReader(ids.read_text().splitlines()))
    assert [(row["number"], row["node"]) for row in rows] == [("1", "c"), ("2", "a"), ("3", "b")]


def test_gmns_keeps_every_id(tmp_path):
    network = two_links(["=a", "b", "c"], link_ids=["x y", "@z"], zones={7: "c"})
    rw.write_gmns(tmp_path, network)
    copy = rw.read_network(tmp_path)
    assert contents(copy) == contents(network)
    assert (copy.coordinates, copy.zones) == (network.coordinates, {7: "c"})


def test_demand_names_zones_where_the_network_has_them():
    network = two_links([1, 2, 3], zones={3: 1, 1: 2})
    assert rw.assign(network, rw.Demand(origin=[3], destination=[1], volume=4)).flow.tolist() == [
        4,
        0,
    ]
    with pytest.raises(rw.StrandedDemandError, match=r"1 to 3 \(4 trips\)"):
        rw.assign(network, rw.Demand(origin=[1], destination=[3], volume=4))
    with pytest.raises(rw.InputError, match=r"lacks: 2\. .*--zones node_id"):
        rw.assign(network, rw.Demand(origin=[2], destination=[3], volume=4))


def test_trips_use_the_nearest_node_of_their_zone_and_never_cut_through_it(save):
    save("node_id,zone_id\n1,A\n2,Z\n3,Z\n4,B\n", "node.csv")
    links = save(
        "from_node_id,to_node_id,capacity,VDF_fftt1\n1,2,9,1\n2,3,9,5\n3,4,9,1", "link.csv"
    )
    demand = rw.Demand(origin=["A", "Z"], destination=["B", "B"], volume=[1, 2])
    assert rw.assign(rw.read_network(links), demand).flow[:3].tolist() == [1, 1, 3]


@pytest.mark.parametrize(
    ("network", "demand"),
    [
        ("gmns/Sioux_Falls", "gmns/Sioux_Falls/demand.csv"),
        ("tntp/SiouxFalls/SiouxFalls_net.tntp", "omx/SiouxFalls.omx"),
    ],
)
def test_sioux_falls(shared, network, demand):
    result = rw.assign(
        rw.read_network(shared / network), rw.read_demand(shared / demand), gap=1e-10
    )
    assert result.beckmann == pytest.approx(4231335.287107, rel=1e-9)


@pytest.mark.parametrize("copy", [through_tntp, through_gmns])
def test_a_written_anaheim(shared, tmp_path, copy):
    network = rw.read_network(shared / "tntp/Anaheim/Anaheim_net.tntp")
    demand = rw.read_demand(shared / "tntp/Anaheim/Anaheim_trips.tntp")
    result = rw.assign(*copy(tmp_path, network, demand), gap=1e-10)
    assert result.beckmann == pytest.approx(1286032.171096, rel=1e-9)


def test_lima_assigns_once_its_demand_names_nodes(shared):
    folder = shared / "gmns/Lima"
    demand = rw.read_demand(folder / "demand.csv")
    with pytest.raises(rw.InputError, match="--zones node_id"):
        rw.assign(rw.read_network(folder, length_unit="foot"), demand)
    result = rw.assign(rw.read_network(folder, length_unit="foot", zones="node_id"), demand)
    assert result.converged
    assert 2 < result.total_travel_time / demand.total < 20  # minutes, across a small town
