"""`assign --out`, with all that it can add to the page."""

import hashlib

import pytest
from click.testing import CliRunner

import roadwright as rw
from reports import Page, numbers, rows
from roadwright.cli import main

FILES = {
    # Braess's network: the short cut is used, and every trip is the slower for it.
    "links.csv": "from,to,name,capacity,free_flow_time,b,power,colour\n"
    "1,2,West,1,1,10,1,red\n1,3,,1,50,0.02,1,\n2,4,,1,50,0.02,1,\n"
    "3,4,East,1,1,10,1,\n2,3,Short cut,1,10,0.1,1,\n",
    "trips.csv": "origin,destination,volume\n1,4,6\n",
    "counts.csv": "from,to,count\n1,2,40\n1,3,20\n2,3,30\n",
}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """Written beside its inputs."""
    folder = tmp_path_factory.mktemp("braess")
    for name, text in FILES.items():
        (folder / name).write_bytes(text.encode())
    links, trips, counts = (str(folder / name) for name in FILES)
    words = ["assign", links, trips, "--counts", counts, "--select-link", "2,3"]
    done = CliRunner().invoke(main, [*words, "--out", str(folder)])
    assert done.exit_code == 0, done.output
    (folder / "stderr.txt").write_text(done.stderr, encoding="utf-8")
    return folder


def test_where_capacity_helps_and_where_it_harms(out):
    slopes = [float(row["sensitivity_to_capacity"]) for row in rows(out / "link_results.csv")]
    assert slopes[0] < 0 < slopes[4]
    helps, harms = Page(out).text.split("Helps most")[1].split("Harms most")
    assert "West, at Short cut" in helps
    assert harms.split("The model against counts")[0].count("\u2192") == 1
    assert "Short cut, from West to East 2 \u2192 3" in harms


def test_counts_and_the_selected_link(out):
    assert sorted(float(row["count"]) for row in rows(out / "count_results.csv")) == [20, 30, 40]
    through = 24 / 13
    assert numbers(out / "link_results.csv", "selected_flow") == [through, 0, 0, through, through]
    page = Page(out)
    assert any({"Counted", "Modelled"} <= set(plot) for plot in page.plots)
    assert "of the mean of 3 counts" in page.text
    assert "1.85 trips use Short cut" in page.text


def test_it_says_what_was_read_and_all_that_was_warned_of(out):
    page = Page(out)
    for name, text in FILES.items():
        assert [name, hashlib.sha256(text.encode()).hexdigest()] in page.rows
    assert ["--select-link", "2,3"] in page.rows
    assert any(row[:1] + row[-1:] == ["links.csv", "colour"] for row in page.rows)
    told = (out / "stderr.txt").read_text(encoding="utf-8").splitlines()
    warned = [line.removeprefix("Warning: ") for line in told if line.startswith("Warning: ")]
    assert warned
    for warning in warned:
        assert warning.replace(str(out / "_")[:-1], "") in page.texts
    assert str(out) not in page.text


def test_a_queue_that_is_cut_into_links_is_one_bottleneck(tmp_path):
    """High Street has a wide link in its middle, and Mill Lane is slower than any of its links."""
    names = ["High Street"] * 5 + ["Mill Lane"]
    links = {"from": range(1, 7), "to": range(2, 8), "name": names, "time": [1, 1, 1, 1, 1, 2]}
    network = rw.Network(links, capacity=[60, 60, 6000, 60, 60, 60], b=1, power=1)
    trips = rw.Demand(origin=[1], destination=[7], volume=[60])
    rw.report.write_assignment(tmp_path, network, trips, rw.assign(network, trips))
    listed = [row[:4] + row[-1:] for row in Page(tmp_path).rows if row[:1] in (["A"], ["B"], ["C"])]
    assert listed == [
        ["A", "High Street, at Mill Lane", "1 \u2013 6", "5", "4.01"],
        ["B", "Mill Lane, at High Street", "6 \u2192 7", "1", "2.00"],
    ]


def test_two_carriageways_are_one_bottleneck(tmp_path):
    points = {1: (0, 0), 2: (900, 0), 3: (900, 30), 4: (0, 30), 5: (0, 9000), 6: (900, 9000)}
    links = {"from": [1, 3, 5], "to": [2, 4, 6], "name": ["Ring Road"] * 3, "time": 1}
    network = rw.Network(links, capacity=60, b=1, power=1, coordinates=points)
    trips = rw.Demand(origin=[1, 3, 5], destination=[2, 4, 6], volume=60)
    rw.report.write_assignment(tmp_path, network, trips, rw.assign(network, trips))
    assert [row[3] for row in Page(tmp_path).rows if row[:1] in (["A"], ["B"], ["C"])] == ["2", "1"]
