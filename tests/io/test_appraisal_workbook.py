"""The workbook's formulas, as LibreOffice works them out, against Roadwright's own figures."""

import os
import shutil
import subprocess
from dataclasses import replace

import openpyxl
import pytest

import roadwright as rw
from programmes import by_hand, town

# One project is paid for in a year that is no stage's, and one partly after the last year.
PLAN = {"P0": 2028, "P2": 2030, "P3": 2049}


def programme(discount_rate=0.04):
    model = town(4, 2, rules=False)
    nodes, terms = model.network.nodes.tolist(), {"build_years": 3, "life": 30, "maintenance": 0.5}
    projects = [
        replace(project, name=f"P{at}", cost=project.cost / 5, **terms)
        for at, project in enumerate(model.projects)
    ]
    return rw.Programme(
        model.replace(
            title="Ash & Elm",
            network=model.network.replace(length=1),
            units=rw.Units(length="km", currency="$"),
            projects=projects,
            appraisal=replace(model.appraisal, discount_rate=discount_rate, spread_costs=True),
            effects={"noise": rw.Effect(unit="unit", rate=0.1, value=0.2, value_growth=0.01)},
            zones=rw.Zones({"zone": nodes, "side": [node % 2 for node in nodes]}, areas=["side"]),
        )
    )


def figures(path):
    book = openpyxl.load_workbook(path, data_only=True)
    summary = {row[0]: row[1] for row in book["Summary"].values}
    return summary | {row[:2]: row[2] for row in book["Areas"].values}


def assert_shows(path, accounts):
    shown, values = figures(path), accounts.present_values
    expected = {
        "Net present value, $": accounts.net_present_value,
        "Benefit over cost": accounts.benefit_cost_ratio,
        "Rate of return": accounts.rate_of_return,
        "Payback year, with discounting": accounts.payback_year,
        "Travel time": values["time"],
        "Noise": values["noise"],
        "Residual value": values["residual"],
        "Capital cost": values["capital"],
        ("side", "1"): accounts.areas["side"]["1"],
        ("Vehicle class", "car"): accounts.classes["car"],
    }
    assert all(expected.values())
    assert {key: shown[key] for key in expected} == pytest.approx(expected, rel=1e-6)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    return rw.write_appraisal(tmp_path_factory.mktemp("appraisal"), programme().appraise(PLAN))[-1]


def test_the_results_are_stored_for_programs_that_do_not_calculate(written):
    assert_shows(written, programme().value(PLAN).accounts)


def test_libreoffice_follows_the_discount_rate(written, tmp_path):
    if not (office := shutil.which("soffice")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not installed")
    rates = {"same.xlsx": 0.04, "changed.xlsx": 0.09}
    for name, rate in rates.items():
        book = openpyxl.load_workbook(written)  # Saving it drops every stored result.
        book["Assumptions"]["B2"] = rate
        book.save(tmp_path / name)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", "done", *rates]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    for name, rate in rates.items():
        assert figures(tmp_path / name)["Net present value, $"] is None
        assert_shows(tmp_path / "done" / name, programme(rate).value(PLAN).accounts)


def test_it_is_made_to_be_read_and_printed(written):
    book = openpyxl.load_workbook(written)
    assert book.sheetnames[:5] == ["Summary", "Assumptions", "Years", "Projects", "Areas"]
    assert len(book["Summary"]._charts) == 2
    headings, *rows = book["Projects"].values
    years = {row[0]: row[headings.index("Paid for in")] for row in rows}
    assert years == PLAN | {"P1": None}
    assert "Cost, $" in headings
    for sheet in book.worksheets[1:]:
        assert sheet.print_title_rows == "$1:$1"
        assert not [cell for cell in next(sheet.values) if "_" in str(cell)]


def test_a_broken_rule_and_a_plan_that_builds_nothing(tmp_path):
    problem = rw.Programme(by_hand())
    path = rw.write_appraisal(tmp_path, problem.appraise({"A": 0, "B": 0}))[-1]
    assert [label for label in figures(path) if "The plan spends 800" in str(label)]
    shown = figures(rw.write_appraisal(tmp_path, problem.appraise({}))[-1])
    assert [shown[label] for label in ("Net present value", "Benefit over cost")] == [0, "none"]
