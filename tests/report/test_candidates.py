import math

import openpyxl

import roadwright as rw
from reports import HOSTILE, Page, numbers, rows

WEST, EAST = HOSTILE[0], HOSTILE[2]


def test_the_first_screen(staged):
    """West saves $30,000 in each of ten years, and East $15,000 in each of five."""
    text = Page(staged).text
    assert "Build 2 projects for $90,000 in 2 stages: the net present value is $285,000." in text
    assert "Benefit over cost 4.17 $375,000 over $90,000" in text
    assert "Time saved 4,500 vehicle-hours in 2039" in text
    assert "Gain over ranking none" in text
    assert Page(staged).rows[1:3] == [
        ["A", WEST, "2030", "2030", "50,000", "3,000", "250,000", "6.00"],
        ["B", EAST, "2034", "2035", "40,000", "1,500", "35,000", "1.88"],
    ]


def verdicts(page):
    return {
        row[at - 1]: (cell, row[at + 1])
        for row in page.rows
        for at, cell in enumerate(row)
        if cell in ("In", "Out", "Baseline")
    }


def test_every_candidate_has_its_reason(staged):
    told = verdicts(Page(staged))
    assert {name for name, (verdict, _) in told.items() if verdict == "In"} == {WEST, EAST}
    assert told.keys() == {WEST, EAST, "Modest", "Dear", "Idle"}
    assert told[WEST][1].startswith("Given the rest, it adds $250,000 when paid for in 2030")
    assert told["Modest"][1].startswith(f"In place of the rival {WEST}")


def test_each_stage_has_its_value_and_each_loser_its_price(staged):
    """Idle costs $1,000 and does nothing. The first stage has no money left for it."""
    page = Page(staged)
    assert ["Idle", "-1,000", "-1,000", "2030"] in [row[:4] for row in page.rows]
    losers = page.text[page.text.index("Why is mine not in?") :]
    assert "Idle 1,000" in losers
    assert "Dear no programme can have it" in losers


def test_the_timeline_and_the_years(staged):
    page = Page(staged)
    assert any({f"A\u2002{WEST}", f"B\u2002{EAST}", "Being built"} <= set(p) for p in page.plots)
    assert ["2034", "3,000", "30,000", "-40,000", "-10,000", "60,000"] in page.rows


def test_the_files(staged):
    assert numbers(staged / "decisions.csv", "lost_without") == [35_000, 250_000]
    assert len(rows(staged / "appraisal.csv")) == 5
    assert len(rows(staged / "appraisal_years.csv")) == 10
    cell = openpyxl.load_workbook(staged / "appraisal.xlsx")["Projects"]["A2"]
    assert (cell.value, cell.data_type) == (EAST, "s")


def parallel_roads(*projects, **options):
    """Each of three pairs has 60 trips on a road of 10 minutes, so a minute off it is an hour."""
    network = rw.Network(from_node=[1, 3, 5], to_node=[2, 4, 6], capacity=1, free_flow_time=10, b=0)
    demand = rw.Demand(origin=[1, 3, 5], destination=[2, 4, 6], volume=60)
    built = [
        rw.Project(
            name, cost, rw.LinkChange("change", link=link, free_flow_time=10 - saved), **more
        )
        for link, (name, cost, saved, more) in enumerate(projects, start=1)
    ]
    return rw.ProjectSelection(network, demand, built, **options)


def test_the_gain_over_ranking(tmp_path):
    problem = parallel_roads(("Tempting", 6, 7, {}), ("B", 5, 5, {}), ("C", 5, 5, {}), budget=10)
    rw.report.write(tmp_path, problem, rw.solve(problem, "enumerate"))
    page = Page(tmp_path)
    assert "Gain over ranking 3 vehicle-hours, 43 % more" in page.text
    assert ["Tempting", "7", "7", "1.17"] in page.rows
    assert "budget" in verdicts(page)["Tempting"][1]
    assert ["Vehicle-hours", "30", "20", "-10", "-33 %"] in page.rows


def test_a_project_that_is_in_for_anothers_sake_or_by_order(tmp_path):
    problem = parallel_roads(
        ("Promised", 1, 2, {"committed": True}),
        ("Detour", 1, -1, {}),
        ("Bridge", 1, 5, {"requires": "Detour"}),
    )
    rw.report.write(tmp_path, problem, rw.solve(problem, "enumerate"))
    page = Page(tmp_path)
    assert "Promised committed" in page.text[: page.text.index("The map")]
    assert "Bridge requires it" in verdicts(page)["Detour"][1]
    assert numbers(tmp_path / "decisions.csv", "lost_without") == [120, 240, 300]


def test_what_the_time_does_not_allow_stays_empty(tmp_path, monkeypatch):
    problem = parallel_roads(("A", 6, 7, {}), ("B", 5, 5, {}), budget=6)
    result = rw.solve(problem, "enumerate")
    monkeypatch.setattr("roadwright.report.pages.network.ChangePage.seconds", 0.0)
    rw.report.write(tmp_path, problem, result)
    assert numbers(tmp_path / "decisions.csv", "lost_without") == [math.nan]
    page = Page(tmp_path)
    assert verdicts(page)["B"] == ("Out", "There was no time to appraise it.")
    assert "this is that of all projects" in page.text
    assert "Gain over ranking" not in page.text


def test_results_show_as_tables_in_a_notebook():
    problem = parallel_roads((HOSTILE[1], 6, 7, {}), ("B", 5, 5, {}), budget=6)
    result = rw.solve(problem, "enumerate")
    shown = [
        result,
        problem.appraise(result.design),
        rw.sweep(problem, [5, 6], "enumerate"),
        rw.compare(problem, {HOSTILE[1]: "enumerate"}, seeds=1),
    ]
    for table in (own._repr_html_() for own in shown):
        assert table.startswith("<table>")
        assert "&lt;img src=x" in table


def test_a_search_cut_short_is_told_what_it_missed(tmp_path):
    problem = parallel_roads(("A", 6, 7, {}), budget=6)
    rw.report.write(tmp_path, problem, rw.solve(problem, "enumerate", max_evaluations=1))
    text = Page(tmp_path).text
    assert "ranking does better" in text
    assert "missed projects that fit and are worth it (A)" in text
