import base64
import json
import math
import subprocess
import sys

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

import roadwright as rw
from reports import Page, numbers, read_back, rows, texts_of
from roadwright.cli import main
from roadwright.report.map.layout import Layout, are_degrees
from roadwright.report.pictures import picture

ODD_NAMES = ["<script>alert(1)</script>", "=SUM(A1)", "$x_1$ \\frac{", "[bold]_道路"]
DEGREES = {1: (10.0, 50.0), 2: (10.1, 50.1), 3: (10.2, 50.0), 4: (10.1, 49.9)}


def roads(**options):
    """A one-way chain 1, 2, 3, with times 1 + x and 2 + 2x."""
    columns = {"from": [1, 2], "to": [2, 3], "capacity": 1, "free_flow_time": [1, 2]}
    return rw.Network(columns, b=1, power=1, **options)


def trips(**options):
    return rw.Demand(origin=[1, 2], destination=[3, 3], volume=[2, 1], **options)


def widening(name, cost, link, **options):
    return rw.Project(name, cost, [rw.LinkChange("change", link=link, capacity=2)], **options)


@pytest.fixture(scope="module")
def problem():
    """Total time is 30 as it is. The first project saves 2, and the second 9."""
    projects = [widening("First", 3, 1), widening("Second", 4, 2)]
    return rw.ProjectSelection(roads(coordinates=DEGREES), trips(), projects)


@pytest.fixture(scope="module")
def out(problem, tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    rw.report.write(folder, problem, rw.solve(problem, "enumerate"))
    return folder


def test_the_tables(out):
    assert json.loads((out / "result.json").read_text())["objective"] == pytest.approx(19)
    assert [row["decision"] for row in rows(out / "decisions.csv")] == ["First", "Second"]
    assert numbers(out / "decisions.csv", "lost_without") == [2, 9]
    assert numbers(out / "link_results.csv", "time_before") == [3, 8]
    assert numbers(out / "link_results.csv", "time") == [2, 5]
    assert numbers(out / "link_results.csv", "flow_over_capacity") == [1, 1.5]
    assert numbers(out / "zone_times.csv", "time") == [2, 7, math.inf, 5, math.inf, math.inf]
    assert numbers(out / "zone_results.csv", "mean_time_before") == [11, 8, math.nan]
    assert read_back(out) == pytest.approx([19, 19])


def test_geojson(out):
    first = json.loads((out / "link_results.geojson").read_text())["features"][0]
    assert first["geometry"]["coordinates"] == [[10, 50], [10.1, 50.1]]
    assert (first["properties"]["decision"], first["properties"]["flow"]) == ("First", 2)


def test_the_page(out):
    page = Page(out)
    assert "Build 2 projects for 7: total travel time falls by 0.183 vehicle-hours" in page.text
    assert "proven the best" in page.text
    assert "quicker from 2 zones" in page.text
    after, *_, progress = page.plots
    assert {"A", "B", "One-way", "Chosen project"} <= set(after)
    assert "Lower bound" in progress


def test_a_loss_includes_the_projects_that_require_it(tmp_path):
    projects = [widening("First", 3, 1), widening("Second", 4, 2, requires=["First"])]
    problem = rw.ProjectSelection(roads(), trips(), projects)
    rw.report.write(tmp_path, problem, rw.solve(problem))
    assert numbers(tmp_path / "decisions.csv", "lost_without") == [11, 9]
    assert not (tmp_path / "link_results.geojson").exists()
    assert "schematic" in Page(tmp_path).text


def test_added_and_closed_links_where_doing_nothing_strands_trips(tmp_path):
    add = [
        rw.LinkChange("add", *ends, capacity=9, free_flow_time=1, b=0) for ends in [(4, 1), (1, 3)]
    ]
    projects = [rw.Project("New", 1, [*add, rw.LinkChange("close", 1, 2)])]
    demand = rw.Demand(origin=[4, 2], destination=[3, 3], volume=[5, 1])
    problem = rw.ProjectSelection(roads(), demand, projects)
    rw.report.write(tmp_path, problem, rw.solve(problem))
    assert numbers(tmp_path / "link_results.csv", "flow") == [math.nan, 1, 5, 5]
    assert numbers(tmp_path / "link_results.csv", "flow_before") == [0, 1, math.nan, math.nan]
    assert numbers(tmp_path / "decisions.csv", "lost_without") == [math.inf]
    assert read_back(tmp_path) == pytest.approx([14, 14])
    assert "Closed" in Page(tmp_path).plots[0]

    poor = rw.ProjectSelection(roads(), demand, projects, budget=0)
    written = rw.report.write(tmp_path, poor, rw.solve(poor))
    assert [path.name for path in written] == ["result.json", "report.html"]
    assert not (tmp_path / "decisions.csv").exists()
    assert "No allowed design gives all trips a route" in Page(tmp_path).text


def test_factors_given_outrank_those_of_the_files(tmp_path):
    columns = {"from": [1, 1], "to": [2, 2], "capacity": 1, "free_flow_time": 1, "toll": [0, 1]}
    network = rw.Network(columns, b=1, power=1, demand_multiplier=2)
    demand = rw.Demand(origin=[1], destination=[2], volume=[2], toll_factor=9)
    equilibrium = rw.assign(network, demand, toll_factor=2)
    rw.report.write_assignment(tmp_path, network, demand, equilibrium, toll_factor=2)
    assert read_back(tmp_path) == pytest.approx([14, 14])
    assert numbers(tmp_path / "zone_times.csv", "time") == [4, math.inf]
    assert "4 trips take 0.233 vehicle-hours, of which 71 % is delay" in Page(tmp_path).text

    problem = rw.ProjectSelection(network, demand, [], toll_factor=2)
    rw.report.write(tmp_path, problem, rw.solve(problem))
    assert read_back(tmp_path) == pytest.approx([14, 14])
    assert "Change nothing" in Page(tmp_path).text


def test_names_show_as_typed(tmp_path):
    nodes = [*ODD_NAMES, "end"]
    network = rw.Network(from_node=nodes[:-1], to_node=nodes[1:], capacity=1, free_flow_time=1)
    demand = rw.Demand(origin=nodes[:-1], destination=["end"] * 4, volume=1)
    projects = [widening(name, 1, link) for link, name in enumerate(ODD_NAMES, start=1)]
    problem = rw.ProjectSelection(network, demand, projects)
    study = rw.compare(problem, dict.fromkeys([*ODD_NAMES, "_low\x07"], "descent"), seeds=1)
    rw.report.write(tmp_path, problem, study)
    page = Page(tmp_path)
    assert page.tags.count("script") == 1
    assert set(ODD_NAMES) <= set(page.texts)
    assert all(set(ODD_NAMES) <= set(plot) for plot in page.plots[:3])
    assert "_low " in page.plots[0]
    written = [row["decision"] for row in rows(tmp_path / "decisions.csv")]
    assert written == [name.replace("=", "'=") for name in ODD_NAMES]
    assert set(rw.read_network(tmp_path / "gmns").nodes) == set(nodes)

    drawn = picture("", lambda ax: rw.report.plot_design(problem, [1] * 4, ax=ax), (6, 6))
    assert f"C  {ODD_NAMES[2]}" in texts_of(base64.b64decode(drawn.source.split(",")[1]))


def test_a_sweep(problem, tmp_path):
    rw.report.write(tmp_path, problem, rw.sweep(problem, [0, 3, 4]))
    assert numbers(tmp_path / "sweep.csv", "objective") == [30, 28, 21]
    assert read_back(tmp_path) == pytest.approx([21, 21])
    assert "Cost 4 of a budget of 4" in Page(tmp_path).text
    assert "Budget" in Page(tmp_path).plots[0]


def test_plots_draw_on_the_axes_given(problem):
    def drawn(plot, *arguments):
        ax = Figure().subplots()
        assert plot(*arguments, ax=ax) is ax
        return ax

    curve = drawn(rw.report.plot_sweep, rw.sweep(problem, [0, 7])).lines[0]
    assert curve.get_xydata() == pytest.approx(np.array([[0, 30], [7, 19]]))
    progress = drawn(rw.report.plot_progress, rw.solve(problem, "descent")).lines[0]
    assert progress.get_ydata()[[0, -1]] == pytest.approx([30, 19])
    study = rw.compare(problem, ["enumerate"], seeds=1, best=9.5)
    assert drawn(rw.report.plot_comparison, study).lines[0].get_xydata()[0] == pytest.approx(
        [4, 100]
    )
    dots = drawn(rw.report.plot_zones, problem, [1, 0]).collections[-1]
    assert sorted(dots.get_array()) == pytest.approx([-100 / 11, 0])
    ax = drawn(rw.report.plot_assignment, problem.network, rw.assign(problem.network, trips()))
    arrows = ax.collections[-1]
    assert (np.sign(arrows.U).tolist(), np.sign(arrows.V).tolist()) == ([1, 1], [1, -1])


@pytest.mark.parametrize("side", [5, 25])
def test_a_grid_without_coordinates_is_laid_out_as_a_grid(side):
    grid = np.arange(side * side).reshape(side, side)
    tail = np.concatenate([grid[:-1].ravel(), grid[:, :-1].ravel()])
    head = np.concatenate([grid[1:].ravel(), grid[:, 1:].ravel()])
    points = Layout(rw.Network(from_node=tail, to_node=head, capacity=1, free_flow_time=1)).points
    true = np.column_stack(np.divmod(grid.ravel(), side))
    apart = [np.linalg.norm(p[:, None] - p, axis=2).ravel() for p in (points, true)]
    assert np.corrcoef(*apart)[0, 1] > 0.97


def test_a_node_without_coordinates_lies_between_its_neighbours():
    assert Layout(roads(coordinates={1: (0, 0), 3: (4, 2)})).points[1].tolist() == [2, 1]


@pytest.mark.parametrize(
    ("corners", "expected"),
    [
        ([(-0.2, 51.4), (0.1, 51.6)], True),
        ([(-124.5, 25.1), (-67.2, 49.3)], True),
        ([(0.3, 1.5), (88.1, 79.2)], False),
        ([(50, 50), (52, 53)], False),
        ([(690309.5, 1976022.5), (683649.5, 1973025.5)], False),
    ],
)
def test_degrees_are_told_from_plane_coordinates(corners, expected):
    assert are_degrees(np.array(corners)) is expected


def run(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def test_files_of_the_user_are_never_replaced(problem, tmp_path):
    result = rw.solve(problem)
    rw.report.write(tmp_path, problem, result, quick=True)
    (tmp_path / "decisions.csv").write_text("my notes")
    with pytest.raises(rw.InputError, match=r"would replace .*decisions\.csv"):
        rw.report.write(tmp_path, problem, result, quick=True)
    assert (tmp_path / "decisions.csv").read_text() == "my notes"
    with pytest.raises(rw.InputError, match="cannot write"):
        rw.report.write(tmp_path / "decisions.csv" / "below", problem, result)


@pytest.mark.parametrize("net", ["gmns", "gmns/link.csv", "tntp/network_net.tntp"])
def test_an_earlier_output_is_not_replaced_while_it_is_an_input(out, net, tmp_path):
    (tmp_path / "trips.csv").write_text("origin,destination,volume\n1,3,2\n")
    refused = run("assign", out / net, tmp_path / "trips.csv", "--out", out)
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert "would replace the input" in refused.stderr
    problem = rw.ProjectSelection(rw.read_network(out / net), trips(), [])
    with pytest.raises(rw.InputError, match="would replace the input"):
        rw.report.write(out, problem, rw.solve(problem))


def test_assign_writes_what_it_prints(out, tmp_path):
    done = run("assign", out / "gmns", out / "gmns/demand.csv", "--json", "--out", tmp_path)
    assert json.loads(done.stdout) == json.loads((tmp_path / "result.json").read_text())
    assert numbers(tmp_path / "link_results.csv", "flow") == [2, 3]


def test_a_failure_leaves_no_part_of_a_file(problem, tmp_path, monkeypatch):
    def fail(path, text):
        path.write_text(text[:100])
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("roadwright.report.writing.write_text", fail)
    with pytest.raises(rw.InputError, match="No space"):
        rw.report.write(tmp_path, problem, rw.solve(problem), quick=True)
    left = {path.name for path in tmp_path.iterdir()}
    assert left == {".roadwright.json", "result.json", "plan.csv", "decisions.csv", "gmns", "tntp"}


def test_ctrl_c_writes_the_best_design_without_more_solving(tmp_path, monkeypatch):
    def interrupted(method, search):
        search.value(np.eye(len(search.decisions), dtype=np.uint8)[0])
        monkeypatch.setattr(rw.ProjectSelection, "new_evaluator", None)
        monkeypatch.setattr("roadwright.studies.traffic.assign", None)
        raise KeyboardInterrupt

    monkeypatch.setattr(rw.methods.Descent, "run", interrupted)
    done = run("demo", "--method", "descent", "--json", "--out", tmp_path)
    printed = json.loads(done.stdout)
    assert (done.exit_code, printed["status"]) == (130, "interrupted")
    assert read_back(tmp_path) == pytest.approx([printed["objective"]] * 2)
    assert printed["chosen"][0] in Page(tmp_path).texts


def test_matplotlib_is_imported_on_first_use():
    code = "import sys, roadwright.cli; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
