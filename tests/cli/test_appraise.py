import json
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import roadwright as rw
from roadwright.cli import main

# As `by_hand`: 100 trips a year, of which A saves each 1 hour, and B 2. C is A's better rival.
FILES = {
    "links.csv": "link_id,from,to,capacity,free_flow_time,b\n1,1,2,1,180,0\n2,2,3,1,240,0\n",
    "trips.csv": "origin,destination,volume\n1,3,100\n",
    "projects.csv": "project,cost,action,link,free_flow_time,yearly_benefit\n"
    "Ash Road,300,change,1,120,\nBeech Road,500,change,2,120,\nCycle path,400,,,,10\n"
    "Dead end,0,close,2,,\n",
    "model.toml": """
[units]
time = "minute"
[network]
links = "links.csv"
[classes.car]
value_of_time = 1
[[demand]]
file = "trips.csv"
[projects]
file = "projects.csv"
[appraisal]
base_year = 2030
last_year = 2039
discount_rate = 0
carry_over = true
[[stages]]
year = 2030
budget = 600
[[stages]]
year = 2035
budget = 250
""",
    "board.csv": "project,year\nAsh Road,2032\nCycle path,2035\n",
    "greedy.csv": "project,year\nAsh Road,2030\nBeech Road,2030\n",
}
PLAIN = "links.csv trips.csv --projects projects.csv"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def run(line, *more, code=0):
    done = CliRunner().invoke(main, [*line.split(), *more], catch_exceptions=False)
    assert done.exit_code == code, done.output
    return done


def printed(line, *more):
    return json.loads(run(line, *more, "--json").stdout)


def words(text):
    return " ".join(text.split())


def test_a_plan_between_the_stages_has_the_keys_of_a_programme():
    plan = printed("appraise model.toml --plan board.csv --out out")
    assert plan["net_present_value"] == pytest.approx(800 - 300 + 50 - 400)
    assert plan["ranking_net_present_value"] == pytest.approx(1700)
    assert (plan["status"], plan["broken_rules"]) == ("feasible", [])
    assert set(printed("programme model.toml")) <= set(plan)
    assert rw.read_plan("out/plan.csv") == {"Ash Road": 2032, "Cycle path": 2035}
    assert "it adds 500 when paid for in 2032" in Path("out/appraisal.csv").read_text()
    assert "for longer" not in Path("out/report.html").read_text("utf-8")


def test_the_terminal_names_the_carry_over_and_the_present_values():
    text = words(run("programme model.toml").stdout)
    assert "Spent in 2035 300 of 350 (a budget of 250, and 100 carried over)" in text
    assert "Net present value 1,700 Travel time 2,500 Capital cost -800" in text


@pytest.mark.parametrize(
    ("inputs", "rule"),
    [
        ("model.toml", "spends 800 in the stage of 2030, more than the budget of 600"),
        (f"{PLAIN} --budget 600", "costs 800, more than the budget of 600"),
    ],
)
def test_a_plan_that_breaks_a_rule_is_valued_and_the_rule_is_named(inputs, rule):
    assert rule in run(f"appraise {inputs} --plan greedy.csv --out out").stdout
    page, result = Path("out/report.html").read_text("utf-8"), Path("out/result.json").read_text()
    assert page.count(f"The plan {rule}") == 1
    assert "the search" not in page.lower()
    assert json.loads(result)["broken_rules"] == [f"The plan {rule}."]
    assert json.loads(result)["objective"] < json.loads(result)["baseline"]


@pytest.mark.parametrize("inputs", ["model.toml", PLAIN])
def test_a_plan_that_strands_trips_says_so(inputs):
    Path("cut.csv").write_text("project,year\nDead end,2035\n")
    text = run(f"appraise {inputs} --plan cut.csv --plan board.csv --out out").stdout
    assert "infeasible (the plan leaves some trips without a route)" in text
    assert "leaves some trips without a route" in Path("out/report.html").read_text("utf-8")


def test_plans_stand_beside_ours_with_the_worth_of_each_difference():
    ours, board = printed("programme model.toml --plan board.csv --out out")["plans"]
    assert (ours["name"], ours["plan"]) == ("best found", {"Beech Road": 2030, "Ash Road": 2035})
    assert (board["only_in_first"], board["only_here"]) == (["Beech Road"], ["Cycle path"])
    assert (board["moved"], board["behind_first"]) == (["Ash Road"], pytest.approx(1550))
    assert [one["worth"] for one in board["differences"]] == pytest.approx([1500, 350, -300])
    assert "Plans side by side" in Path("out/report.html").read_text("utf-8")
    text = words(run("programme model.toml --plan board.csv").stdout)
    assert "Moves in time Ash Road (2035) Ash Road (2032) -300" in text


def test_without_stages_a_plan_needs_no_year():
    Path("list.csv").write_text("Project\nash  road\n")
    best, mine = printed(f"projects {PLAIN} --budget 500 --plan list.csv")["plans"]
    assert (best["objective"], mine["objective"]) == pytest.approx((30_000, 36_000))
    assert printed(f"appraise {PLAIN} --plan list.csv")["objective"] == mine["objective"]


def test_what_is_included_is_set_beside_the_free_best():
    text = words(run("programme model.toml --include", "Cycle path").stdout)
    assert "Loss 1,350 against the free best (proven)" in text
    assert "Only in the first Cycle path (2035) -350" in text
    found = printed("programme model.toml --exclude", "Beech Road")
    assert (found["plan"], found["plans"][1]["behind_first"]) == ({"Ash Road": 2030}, -1000)


def test_a_plan_in_the_folder_of_the_results_is_neither_replaced_nor_in_the_way():
    value = printed("programme model.toml --out out")["net_present_value"]
    assert (
        printed("appraise model.toml --plan out/plan.csv --out out")["net_present_value"] == value
    )
    assert not Path("out/plan_2.csv").exists()
    before = Path("out/plan.csv").read_bytes()
    done = run("programme model.toml --budget 500 --plan out/plan.csv --out out")
    assert Path("out/plan.csv").read_bytes() == before
    assert "plan_2.csv" in done.stderr
    assert rw.read_plan("out/plan_2.csv") == {"Ash Road": 2030}
    shutil.copy("board.csv", "out/plan.csv")
    run("sweep programme model.toml --budgets 10 --out out")
    assert Path("out/plan.csv").read_text() == FILES["board.csv"]
    assert printed("appraise model.toml --plan out/plan_2.csv")["net_present_value"] == 0


def test_how_sure_writes_the_recommended_plan():
    run("how-sure model.toml --vary-growth 0 --out sure")
    assert rw.read_plan("sure/plan.csv") == {"Beech Road": 2030, "Ash Road": 2035}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("project,year\nAsh Raod,2030", r"line 2.* is no project. Did you mean Ash Road\?"),
        ("project,year\nAsh Road,2030\nAsh Road,2035", "line 3: Ash Road is also in line 2"),
        ("project,year\nAsh Road,2030\nBeech Road,", "line 3.*Beech Road has no year"),
        ("project,year\nAsh Road,2030.5", "expected a year, found '?2030.5"),
        ("project,year\nAsh Road,2", "the appraisal runs from 2030 to 2039"),
        ("project,year\n,2030", "expected a project's name"),
        ("project,opens\nAsh Road,2030", "column year"),
    ],
)
def test_a_bad_plan_is_refused_with_its_line(text, complaint):
    Path("bad.csv").write_text(text + "\n")
    with pytest.raises(rw.InputError, match=complaint):
        rw.read_plan("bad.csv", rw.Programme(rw.read_model("model.toml")))


def test_doubtful_rows_of_a_plan_get_a_warning():
    model = rw.read_model("model.toml")
    there = rw.Project("There", 0, [], baseline=True, year=2031)
    problem = rw.Programme(model, [*model.projects, there])
    for table, doubt in (
        ({"project": ["Ash Road"] * 2, "year": [2030] * 2}, "is built once"),
        ({"project": ["Ash Road", "There"], "year": [2030, 2035]}, "2035 plays no part"),
        ({"project": ["Ash Road"], "year": [2030], "status": ["dropped"]}, "may matter"),
    ):
        with pytest.warns(rw.InputWarning, match=doubt):
            assert rw.read_plan(table, problem) == {"Ash Road": 2030}


def test_in_python_plans_go_by_names_and_years():
    problem, plan = rw.Programme(rw.read_model("model.toml")), {"Ash Road": 2032}
    assert problem.evaluate([{}, plan, {"Ash Road": 2035}]) == pytest.approx([7000, 6500, 6800])
    assert problem.net_present_value([plan, {}]) == pytest.approx([500, 0])
    times = [problem.outcomes(plan, year=year).total_travel_time[0] for year in (2031, 2032)]
    assert times == pytest.approx([42_000, 36_000])
    assert problem.designed_network(plan).free_flow_time.tolist() == [120, 240]
    assert problem.decisions.allows([{"Ash Road": 2030}, {"Beech Road": 2035}]).shape == (2,)
    begun = rw.solve(problem, "descent", start={"Ash Road": 2035}, max_evaluations=1)
    assert begun.plan == {"Ash Road": 2035}
    with pytest.raises(rw.InputError, match=r"start: .* the year of a stage: 2030, 2035"):
        rw.solve(problem, start=plan)
    rw.report.write("out", problem, plan, quick=True)
    assert rw.read_plan("out/plan.csv") == plan


def test_a_programme_of_roanoke_has_the_value_of_its_own_plan(shared):
    model = str(shared / "agency/roanoke/model.toml")
    problem = rw.Programme(rw.read_model(model))
    result = rw.solve(problem, max_evaluations=3)
    rw.report.write("out", problem, result, quick=True)
    value = printed("appraise --plan out/plan.csv", model)["net_present_value"]
    assert value == pytest.approx(result.net_present_value, rel=1e-6)
    assert value > 0
