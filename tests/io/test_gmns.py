import math

import pytest

from contents import contents
from roadwright import InputError, InputWarning
from roadwright.io import read_network
from strictness import no_warnings

pytestmark = no_warnings

HEADER = "link_id,from_node_id,to_node_id,directed,length,lanes,capacity,free_speed,allowed_uses\n"
LINKS = HEADER + "main st,a,b,true,2,2,900,60,\nhill rd,b,c,false,1,1,700,30,auto\n"
NODES = "node_id,x_coord,y_coord,zone_id,node_type\na,0,0,1,\nb,2000,0,,\nc,2000,1000,2,\n"


@pytest.fixture
def gmns(save):
    def write(link=LINKS, node=NODES, config="long_length,speed\nkm,kph\n", **others):
        files = {"link": link, "node": node, "config": config, **others}
        paths = [save(text, f"{name}.csv") for name, text in files.items() if text]
        return paths[0].parent

    return write


def test_links(gmns):
    network = read_network(gmns())
    assert network.link_ids.tolist() == ["main st", "hill rd", "hill rd reverse"]
    assert network.from_node.tolist() == ["a", "b", "c"]
    assert network.capacity.tolist() == [1800, 700, 700]
    assert network.free_flow_time.tolist() == [2, 2, 2]
    assert network.zones == {1: "a", 2: "c"}
    assert network.coordinates["c"] == (2000, 1000)
    assert contents(read_network(gmns() / "link.csv")) == contents(network)


def test_units_are_never_guessed(gmns):
    folder = gmns(config=None)
    with pytest.raises(InputError, match=r"--length-unit .* --speed-unit"):
        read_network(folder)
    network = read_network(folder, length_unit="Kilometres", speed_unit="mph")
    assert network.free_flow_time[0] == pytest.approx(2 / 1.609344)
    with pytest.raises(InputError, match="length_unit: expected one of"):
        read_network(folder, length_unit="league")


def test_lengths_are_compared_with_longitude_and_latitude(gmns):
    nodes = "node_id,x_coord,y_coord\na,10,60\nb,10.036,60\nc,10.036,60.009\n"
    assert read_network(gmns(node=nodes)).num_links == 3
    with pytest.warns(InputWarning, match="in the unit mile, .* fit km.*--length-unit km"):
        read_network(gmns(node=nodes, config="long_length,speed\nmile,mph\n"))


def test_vdf_columns_come_first(gmns):
    links = (
        "link_id,from_node_id,to_node_id,length,lanes,capacity,free_speed,"
        "VDF_fftt1,VDF_cap1,VDF_alpha1,VDF_beta1\n1,a,b,2,2,900,60,7,1500,0.5,2\n2,b,a,2,2,900,60,,,,\n"
    )
    read = contents(read_network(gmns(link=links)))
    assert (read["free_flow_time"], read["capacity"]) == ([7, 2], [1500, 1800])
    assert (read["b"], read["power"]) == ([0.5, 0.15], [2, 4])


def test_links_closed_to_cars(gmns):
    rows = ['3,a,c,1,2,,,,"walk,bike"', "4,c,a,1,2,0,900,60,", "5,b,a,1,2,1,900,60,motor"]
    groups = 'use_group,uses\nmotor,"private,bus"\nprivate,"sov,hov2"\n'
    network = read_network(gmns(link=LINKS + "\n".join(rows), use_group=groups))
    assert network.free_flow_time[2:5].tolist() == [math.inf, math.inf, 2]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"movement": "mvmt_id\n1\n"}, r"movement\.csv is not applied"),
        ({"link": LINKS.replace("auto", "pkw")}, "names pkw, taken not to be cars"),
        ({"link": LINKS.replace("true", "").replace("false", "")}, "read as one-way"),
        ({"link": LINKS.replace("2,2,900", "2,,900")}, "have one lane"),
    ],
)
def test_warnings(gmns, files, message):
    with pytest.warns(InputWarning, match=message):
        read_network(gmns(**files))


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"link": None}, r"found no link\.csv"),
        (
            {"link": LINKS.replace("b,c", "b,d")},
            r"line 3, column 3 \(to_node_id\): node d is not in",
        ),
        ({"link": LINKS.replace("700", "")}, r"line 3, column 7 \(capacity\)"),
        ({"link": LINKS.replace(",30,", ",0,")}, r"\(free_speed\): expected a number above 0"),
        ({"config": "long_length,speed\nleague,kph\n"}, r"config\.csv, line 2.*'league'"),
        ({"node": NODES.replace("1,\n", "2,centroid\n").replace("2,\n", "2,centroid\n")}, "second"),
    ],
)
def test_refusals(gmns, files, message):
    with pytest.raises(InputError, match=message):
        read_network(gmns(**files))


def test_a_zone_of_several_nodes_gets_a_centroid(gmns):
    folder = gmns(node=NODES.replace("2000,0,,", "2000,0,1,"))
    network = read_network(folder)
    assert network.zones == {1: "zone 1", 2: "c"}
    assert network.no_through_nodes.tolist() == ["zone 1"]
    assert network.coordinates["zone 1"] == (1000, 0)
    assert network.link_ids[3:5].tolist() == ["zone 1 to a", "zone 1 to b"]
    assert network.free_flow_time[3:].tolist() == [0] * 4
    by_node = read_network(folder, zones="node_id")
    assert (by_node.zones, by_node.num_links) == ({}, 3)


def test_a_centroid_stands_for_its_zone(gmns):
    nodes = NODES.replace("2000,0,,", "2000,0,1,").replace("a,0,0,1,", "a,0,0,1,Centroid")
    network = read_network(gmns(node=nodes))
    assert (network.zones[1], network.no_through_nodes.tolist()) == ("a", ["a"])


def test_sioux_falls_is_the_tntp_network(shared):
    tntp = read_network(shared / "tntp/SiouxFalls/SiouxFalls_net.tntp")
    assert contents(read_network(shared / "gmns/Sioux_Falls")) == contents(tntp)


def test_lima_declares_miles_and_holds_feet(shared):
    with pytest.warns(InputWarning, match="--length-unit foot"):
        read_network(shared / "gmns/Lima")
    network = read_network(shared / "gmns/Lima", length_unit="foot", zones="node_id")
    assert (network.num_links, network.link_ids[0]) == (6095, "1 100002")
    assert network.free_flow_time[0] == pytest.approx(277 / 5280 / 25 * 60)
